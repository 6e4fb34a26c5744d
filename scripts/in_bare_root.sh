#!/usr/bin/env bash
# in_bare_root.sh FOLDER PACKAGES FILES COMMAND: runs a shell command in a new Debian 12 root. Needs root.
# The root has these packages (with commas), a copy of the folder FILES as /src, and of this computer only its name
# servers, certificates and pip settings.
set -euo pipefail
"$(dirname "$0")/setup.sh" debootstrap
bare=$1
[ -d "$bare" ] || debootstrap --variant=minbase --include="$2" bookworm "$bare" > /dev/null
cp --dereference /etc/resolv.conf /etc/hosts "$bare/etc/"
cp -r /usr/local/share/ca-certificates "$bare/usr/local/share/"
[ ! -f /etc/pip.conf ] || cp /etc/pip.conf "$bare/etc/"
mkdir -p "$bare/src"
cp -r "$3/." "$bare/src/"
chmod -R a+rX "$bare/src"

# The mounts live in a namespace of their own, and go with it.
unshare --mount sh -euc '
  mount -t proc proc "$1/proc"
  mount --rbind /dev "$1/dev"
  mount --rbind /sys "$1/sys"
  chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin PIP_CERT=/etc/ssl/certs/ca-certificates.crt \
    sh -euc "update-ca-certificates > /dev/null; cd /src; $2"' sh "$bare" "$4"
