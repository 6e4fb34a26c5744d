#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages that are missing: those to build, and any named as arguments.
set -euo pipefail

packages=(
  ca-certificates g++ cmake ninja-build ccache pkg-config
  libgdal-dev libhdf5-dev libnetcdf-dev libhwy-dev libisal-dev libxxhash-dev libudunits2-dev libcminpack-dev libopenmpi-dev openmpi-bin
  libthrust-dev librandom123-dev libtomlplusplus-dev libcli11-dev libfmt-dev nlohmann-json3-dev libcpp-httplib-dev
  libjs-leaflet libjs-chart.js "$@"
)
if ! command -v apt-get >/dev/null; then
  echo "No apt-get here. Going on; the build needs the equivalents of: ${packages[*]}" >&2
  exit 0
fi
missing=()
for package in "${packages[@]}"; do
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update || echo "Some package lists could not be updated; trying with those there are." >&2
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
