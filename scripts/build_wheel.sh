#!/usr/bin/env bash
# build_wheel.sh [PYTHON]: makes a wheel in dist/ that holds its libraries, their data and the GPU code.
# Needs Debian 12 and nvcc. It keeps its work in build-dist/, so a wheel for a further Python takes little time.
set -euo pipefail
cd "$(dirname "$0")/.."
python=${1:-/usr/bin/python3}
work=$PWD/build-dist
[ ! -x /usr/local/cuda/bin/nvcc ] || PATH=$PATH:/usr/local/cuda/bin
if ! command -v nvcc > /dev/null; then
  echo "The wheel holds the GPU code. Install the CUDA toolkit, and put its nvcc on PATH." >&2
  exit 2
fi
scripts/setup.sh python3-dev python3-venv libudunits2-data
packaging/small_libraries.sh "$work"

rm -rf "$work"/{tools,data,plain,repaired,unpacked,peatvox.build}
"$python" -m venv "$work/tools"
PATH=$work/tools/bin:$PATH
pip install --quiet auditwheel patchelf pybind11 scikit-build-core wheel
mkdir -p "$work/data" dist
cp -rL "$work"/prefix/share/{gdal,proj} /usr/share/xml/udunits "$work/data/"

CMAKE_PREFIX_PATH=$work/prefix CMAKE_BUILD_PARALLEL_LEVEL=$(nproc) CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1 \
  pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$work/plain" . --config-settings build-dir="$work/peatvox.build" \
  --config-settings=cmake.define.PEATVOX_{ALL_GPUS=ON,MPI=OFF,BUNDLED_DATA="$work/data"} \
  --config-settings=cmake.define.CMAKE_SHARED_LINKER_FLAGS="@$work/linker_flags"
LD_LIBRARY_PATH=$work/prefix/lib auditwheel repair --plat manylinux_2_34_x86_64 --wheel-dir "$work/repaired" "$work"/plain/*.whl
wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl
python scripts/wheel_notices.py "$work"/unpacked/* "$work" "$(dirname "$(realpath "$(command -v nvcc)")")/.."
wheel pack --dest-dir dist "$work"/unpacked/*
