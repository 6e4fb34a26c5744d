#!/usr/bin/env bash
# fuzz.sh [SECONDS]: runs libFuzzer with ASan and UBSan on each parser, from the seeds in tests/fuzz/seeds.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh clang libclang-rt-dev libomp-dev
cmake -S tests/fuzz -B build-fuzz -G Ninja -DCMAKE_CXX_COMPILER=clang++ --log-level=WARNING
cmake --build build-fuzz --parallel "$(nproc)"
for seeds in tests/fuzz/seeds/*; do
  target=$(basename "$seeds")
  mkdir -p "build-fuzz/corpus/$target"
  echo "fuzzing $target"
  PEATVOX_FUZZ=$target build-fuzz/fuzzer -max_total_time="${1:-60}" -timeout=20 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
    -artifact_prefix=build-fuzz/ "build-fuzz/corpus/$target" "$seeds"
done
