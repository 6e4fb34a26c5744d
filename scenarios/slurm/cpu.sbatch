#!/bin/bash
# sbatch cpu.sbatch SCENARIO.toml DIR [run|ensemble]
# One rank per node, with all its cores. Submit it again to go on after the time limit.
#SBATCH --job-name=peatvox
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=8G
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
set -euo pipefail

# After exec the warning of the time limit reaches mpirun, which passes it to the ranks.
exec mpirun --bind-to none "${PEATVOX:-peatvox}" "${3:-run}" "$1" --out "$2" \
  --backend cpu --threads "$SLURM_CPUS_PER_TASK" --resume
