#!/usr/bin/env bash
# test_bare.sh [FOLDER]: runs both README commands on the last commit in a new Debian 12 root. Needs root.
# The root takes this computer's name servers, certificates and pip settings, and nothing else.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh debootstrap
bare=${1:-$PWD/build-bare}
[ -d "$bare" ] || debootstrap --variant=minbase --include=ca-certificates bookworm "$bare"
cp --dereference /etc/resolv.conf /etc/hosts "$bare/etc/"
cp -r /usr/local/share/ca-certificates "$bare/usr/local/share/"
[ ! -f /etc/pip.conf ] || cp /etc/pip.conf "$bare/etc/"
mkdir -p "$bare/src/peatvox"
git archive HEAD | tar -x -C "$bare/src/peatvox"

# The mounts live in a namespace of their own, and go with it.
unshare --mount sh -euc '
  mount -t proc proc "$1/proc"
  mount --rbind /dev "$1/dev"
  mount --rbind /sys "$1/sys"
  chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin PIP_CERT=/etc/ssl/certs/ca-certificates.crt \
    sh -euc "update-ca-certificates; cd /src/peatvox; scripts/demo.sh; scripts/test.sh"' sh "$bare"
