#!/usr/bin/env bash
# usage: slurm.sh BINARY SET
# Interrupts a benchmark of four runs, cancels one of its jobs and lets another die unheard of.
set -euo pipefail
bench=("$1" bench "$2" --slurm --format=json --out "odd %A 'folder'" --timeout=60
    --config=value-classic --config=value-sliced)

"${bench[@]}" --sbatch=--hold 2>first.log &
until grep -qs submitted first.log; do
    kill -0 $!
    sleep 0.1
done
kill $!
wait $! || true
job=$(squeue --noheader --format=%F)

scancel "${job}_0"
# In another folder, this job fails without a result.
mkdir elsewhere
scontrol update "JobId=${job}_1" "WorkDir=$PWD/elsewhere"

exec 3< <("${bench[@]}" 2>&1 >summary.json; echo "exit $?")
while read -r line <&3; do
    echo "$line" >&2
    [[ $line != waiting* ]] || scontrol release "$job"
    last=$line
done
cat summary.json
[[ $last == "exit 0" ]]
