#!/usr/bin/env bash
# test_install.sh [wheel] [git] [deb]: installs and runs each of these, by default all. Needs root.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
geotop=${PEATVOX_DATA:-$root/../shared/data}/geotop/utrecht_science_park.nc
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work"' EXIT
cd "$work"

try() {
  "$1" demo --out demo | tail -n 2
  if [ -f "$geotop" ]; then
    "$1" run "$root/tests/data/reference/deep_peat.toml" --set subsurface.profile= --set "subsurface.geotop=$geotop" --out real | tail -n 1
  else
    echo "skipped the real GeoTOP file: $geotop is not there"
  fi
}

install_wheel() {
  "$root/scripts/build_wheel.sh"
  mkdir files
  cp "$root/dist/$(basename "$root"/build-dist/repaired/*.whl)" "$root"/examples/*.ipynb "$root/packaging/try_wheel.sh" files/
  "$root/scripts/in_bare_root.sh" "$work/bare" ca-certificates,python3,python3-venv files \
    'useradd --create-home user; runuser -u user -- /src/try_wheel.sh'

  # Its libraries are other builds than those of the tests, so it takes the tests too.
  "$root/scripts/setup_dev.sh"
  "$root/.venv/bin/pip" install --quiet --no-deps --target installed files/*.whl
  cd "$root"
  PEATVOX=$work/installed/peatvox/peatvox PYTHONPATH=$work/installed .venv/bin/pytest --quiet \
    --override-ini "pythonpath=tests scripts" tests/io tests/python tests/app tests/host/places
  cd "$work"
}

install_git() {
  "$root/scripts/setup.sh" git python3-dev python3-venv
  /usr/bin/python3 -m venv venv
  venv/bin/pip install --quiet "git+file://$root"
  try venv/bin/peatvox
  venv/bin/python -c "import peatvox; print(peatvox.__file__, peatvox.run('demo/scenario.toml').summary.net_t_co2e[0])"
}

install_deb() {
  "$root/scripts/setup.sh" dpkg-dev file
  "$root/scripts/build.sh" build-deb all -DPEATVOX_ALL_GPUS=ON
  cpack --config "$root/build-deb/CPackConfig.cmake" -B . > /dev/null
  trap 'dpkg --purge peatvox > /dev/null 2>&1; rm -rf --one-file-system "$work"' EXIT
  dpkg --install peatvox_*.deb
  try /usr/bin/peatvox
  cmake -S "$root/examples/cpp" -B linked -G Ninja --log-level=WARNING
  cmake --build linked
  linked/first_year demo/scenario.toml
}

[ $# -gt 0 ] || set -- wheel git deb
for kind in "$@"; do
  "install_$kind"
  echo "The install of the $kind runs."
done
