#!/usr/bin/env bash
# Formatters, linters and the type checker; every finding is an error. Needs the build of setup_dev.sh.
set -euo pipefail
cd "$(dirname "$0")/.."
folders=(base model cuda io host app python tests bench examples)

find "${folders[@]}" -name '*.cpp' -o -name '*.hpp' -o -name '*.cu' | xargs clang-format --dry-run --Werror
.venv/bin/ruff format --check .
.venv/bin/ruff check .
.venv/bin/mypy
# clang-tidy cannot parse CUDA 13, so it sees the kernels as cuda/thrust_host.cpp builds them.
find "${folders[@]}" -name '*.cpp' | xargs -P "$(nproc)" -n 1 clang-tidy -p build --quiet 2>&1 |
  { grep -v 'warnings\? generated' || true; }
