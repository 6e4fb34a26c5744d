#!/usr/bin/env bash
# Installs what is missing, builds build/peatvox and runs the demo into demo/. Arguments go to `peatvox demo`.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
scripts/build.sh build peatvox
build/peatvox demo "$@"
