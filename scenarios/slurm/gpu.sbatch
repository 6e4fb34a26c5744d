#!/bin/bash
# sbatch gpu.sbatch SCENARIO.toml DIR [run|ensemble]
# One rank per GPU; each takes the GPU of its rank on the node. This script has not yet run on GPUs.
#SBATCH --job-name=peatvox
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=4
#SBATCH --mem=32G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
set -euo pipefail

exec mpirun --bind-to none "${PEATVOX:-peatvox}" "${3:-ensemble}" "$1" --out "$2" \
  --backend cuda --threads "$SLURM_CPUS_PER_TASK" --resume
