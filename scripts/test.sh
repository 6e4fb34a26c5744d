#!/usr/bin/env bash
# test.sh [quick]: installs what is missing, builds, and runs every test and linter, or only the unit tests.
set -euo pipefail
cd "$(dirname "$0")/.."
if [ "${1:-quick}" != quick ] || [ $# -gt 1 ]; then
  echo "Usage: scripts/test.sh [quick]" >&2
  exit 2
fi
scripts/setup_dev.sh
build/tests/unit_tests
[ $# -eq 0 ] || exit 0

scripts/build.sh build-sanitize unit_tests -DPEATVOX_TESTS=ON -DPEATVOX_SANITIZE=ON -DPEATVOX_CUDA=OFF -DPEATVOX_MPI=OFF
build-sanitize/tests/unit_tests
.venv/bin/pytest
scripts/lint.sh
