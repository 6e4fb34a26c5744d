#!/usr/bin/env bash
# Formatters, linters and the type checker; every finding is an error. Needs the build of setup_dev.sh.
set -euo pipefail
cd "$(dirname "$0")/.."
folders=(base model cuda io host app python tests bench examples)

find "${folders[@]}" -name '*.cpp' -o -name '*.hpp' -o -name '*.cu' | xargs clang-format --dry-run --Werror
.venv/bin/ruff format --check .
.venv/bin/ruff check .
.venv/bin/mypy
if find build -name '*.warnings' -exec grep --with-filename . {} + | grep .; then
  echo "The compilers warned of the above." >&2
  exit 1
fi
.venv/bin/python scripts/tidy.py build
