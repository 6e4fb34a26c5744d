#!/usr/bin/env bash
# kernel_registers.sh [ARCHITECTURE]...: prints the registers, stack and spills of each CUDA kernel.
set -euo pipefail
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- 75 80 86 89 90
for arch in "$@"; do
  nvcc -std=c++17 -O3 -DNDEBUG -I. -arch="sm_$arch" --fmad=false -Xptxas -v --cubin cuda/gpu.cu -o /dev/null 2>&1
done | c++filt | awk '
  /Compiling entry/ {
    arch = $NF; name = "CUB: scan"
    if (match($0, /kernels::(Run<[a-z, ]+>|[A-Za-z]+)/)) name = substr($0, RSTART + 9, RLENGTH - 9)
    key = name "\t" arch
  }
  /spill stores/ { stack[key] += $1; spills[key] += $5 }
  /Used [0-9]+ registers/ { if ($5 > most[key]) most[key] = $5 }
  END { for (key in most) print key "\t" most[key] " registers\t" stack[key] " bytes of stack\t" spills[key] " bytes spilled" }' | sort
