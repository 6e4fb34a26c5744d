#!/bin/bash
# job=$(sbatch --parsable --array=1-20 array.sbatch SCENARIO.toml DIR [run|ensemble])
# sbatch --dependency=afterok:$job --wrap "peatvox merge DIR"
# To repeat some tasks, keep their N: SHARDS=20 sbatch --array=3,7 array.sbatch ...
#SBATCH --job-name=peatvox
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
set -euo pipefail

exec "${PEATVOX:-peatvox}" "${3:-ensemble}" "$1" --out "$2" --threads "$SLURM_CPUS_PER_TASK" \
  --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" --resume
