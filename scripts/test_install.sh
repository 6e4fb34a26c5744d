#!/usr/bin/env bash
# Installs the .deb, a wheel and the git checkout's last commit outside the checkout, and runs each.
# Needs root, for the .deb, and the build of setup_dev.sh.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh dpkg-dev file
root=$PWD
geotop=${PEATVOX_DATA:-$root/../shared/data}/geotop/utrecht_science_park.nc
work=$(mktemp -d)
trap 'dpkg --purge peatvox > /dev/null 2>&1; rm -rf "$work"' EXIT
cd "$work"

try() {
  "$1" demo --out demo | tail -n 2
  if [ -f "$geotop" ]; then
    "$1" run "$root/tests/data/reference/deep_peat.toml" --set subsurface.profile= --set "subsurface.geotop=$geotop" --out real | tail -n 1
  else
    echo "skipped the real GeoTOP file: $geotop is not there"
  fi
}

"$root/scripts/build.sh" build all -DPEATVOX_ALL_GPUS=ON
cpack --config "$root/build/CPackConfig.cmake" -B . > /dev/null
dpkg --install peatvox_*.deb
try /usr/bin/peatvox
cmake -S "$root/examples/cpp" -B linked -G Ninja --log-level=WARNING
cmake --build linked
linked/first_year demo/scenario.toml
dpkg --purge peatvox

/usr/bin/python3 -m venv venv
venv/bin/pip wheel --quiet --no-deps "$root"
for source in peatvox-*.whl "git+file://$root"; do
  venv/bin/pip install --quiet "$source"
  try venv/bin/peatvox
  venv/bin/python -c "import peatvox; print(peatvox.__file__, peatvox.run('demo/scenario.toml').summary.net_t_co2e[0])"
  venv/bin/pip uninstall --quiet --yes peatvox
done
echo "The .deb, the wheel and the git install all run."
