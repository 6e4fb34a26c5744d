#!/bin/sh
# Runs a compiler and keeps what it says beside the object, where scripts/lint.sh looks.
# So one build serves users, whom a warning must not stop, and the tests, which it must.
for word; do
  [ "$previous" != -o ] || said=$word.warnings
  previous=$word
done
"$@" 2> "$said"
status=$?
cat "$said" >&2
exit $status
