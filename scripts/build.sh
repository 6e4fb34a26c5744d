#!/usr/bin/env bash
# build.sh FOLDER TARGET [CMAKE OPTION]...: configures and builds.
set -euo pipefail
cd "$(dirname "$0")/.."
export CCACHE_BASEDIR=${CCACHE_BASEDIR:-$PWD} CCACHE_NOHASHDIR=1
[ ! -x /usr/local/cuda/bin/nvcc ] || PATH=$PATH:/usr/local/cuda/bin

# A compiler takes up to 1.5 GB.
jobs=$(awk -v cores="$(nproc)" '/MemTotal/ { n = int($2 / 1500000); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
generator=(-G Ninja)
[ ! -f "$1/CMakeCache.txt" ] || generator=()
cmake -S . -B "$1" "${generator[@]}" --log-level=WARNING "${@:3}"
cmake --build "$1" --target "$2" --parallel "$jobs"
