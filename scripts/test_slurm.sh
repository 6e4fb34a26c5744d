#!/usr/bin/env bash
# Tries the CPU batch scripts on a single-node Slurm of its own, on loopback. Needs root and build/peatvox.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh slurmctld slurmd slurm-client munge
scripts=$PWD/scenarios/slurm
work=$(mktemp -d)
export PEATVOX=$PWD/build/peatvox SLURM_CONF=$work/slurm.conf OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_btl=self,vader
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
cd "$work"
chmod 755 .

cat > slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work
SlurmdSpoolDir=$work
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
mungekey --create --keyfile munge.key
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" --pid-file "$work/munge.pid" \
  --seed-file "$work/munge.seed" 2> munge.log &
sleep 1
slurmctld -D > slurmctld.log 2>&1 &
slurmd -D > slurmd.log 2>&1 &
sleep 3

"$PEATVOX" demo --out demo > /dev/null
submit() { timeout 300 sbatch --wait --cpus-per-task=1 "$@" || { cat ./*.log slurm-*.out; exit 1; }; }
submit --nodes=1 --ntasks-per-node=2 "$scripts/cpu.sbatch" demo/scenario.toml ranks
submit --array=1-3 "$scripts/array.sbatch" demo/scenario.toml shards run
submit --wrap "$PEATVOX merge shards"
grep -q '"ranks": 2' ranks/run.json
cmp ranks/totals.csv demo/totals.csv
cmp shards/totals.csv demo/totals.csv
echo "Slurm: the MPI job and the job array give the demo's totals."
