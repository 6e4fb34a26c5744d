#!/usr/bin/env bash
# Installs what is missing, builds, and runs every test and linter.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup_dev.sh

build/tests/unit_tests
scripts/build.sh build-sanitize unit_tests -DPEATVOX_TESTS=ON -DPEATVOX_SANITIZE=ON -DPEATVOX_CUDA=OFF -DPEATVOX_MPI=OFF
build-sanitize/tests/unit_tests
.venv/bin/pytest
scripts/lint.sh
