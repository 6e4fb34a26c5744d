#!/usr/bin/env bash
# Prints the registers and spills of each CUDA kernel, per architecture, as the build compiles it.
set -euo pipefail
cd "$(dirname "$0")/.."
for arch in 75 80 86 89 90; do
  nvcc -std=c++17 -O3 -DNDEBUG -I. -arch="sm_$arch" --maxrregcount=255 -Xptxas -v --cubin cuda/gpu.cu -o /dev/null 2>&1
done | c++filt | awk '
  /Compiling entry/ {
    arch = $NF; name = "Thrust: fill and set-up"
    if (match($0, /AdvanceYear<[a-z]+>|AddStock|SumLanes|KeepRow|ReadSubsidence|ShareAreaStatistic/)) name = substr($0, RSTART, RLENGTH)
    else if ($0 ~ /ReduceByKey/) name = "Thrust: reduce_by_key"
    else if ($0 ~ /MergeSort/) name = "Thrust: sort"
    key = name "\t" arch
  }
  /spill stores/ { spills[key] += $5 }
  /Used [0-9]+ registers/ { if ($5 > most[key]) most[key] = $5 }
  END { for (key in most) print key "\t" most[key] " registers\t" spills[key] " bytes spilled" }' | sort
