#!/usr/bin/env bash
# test_bare.sh [FOLDER]: runs both README commands on the last commit in a new Debian 12 root. Needs root.
set -euo pipefail
cd "$(dirname "$0")/.."
files=$(mktemp -d)
trap 'rm -rf "$files"' EXIT
git archive --prefix=peatvox/ HEAD | tar -x -C "$files"
scripts/in_bare_root.sh "${1:-$PWD/build-bare}" ca-certificates "$files" 'cd peatvox; scripts/demo.sh; scripts/test.sh'
