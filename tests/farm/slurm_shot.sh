#!/usr/bin/env bash
# Run by slurm.c under with_slurm.sh, beside small.yaml and its local run in `local`.
#
#     slurm_shot.sh killed|timed|broken
set -euo pipefail
trap 'echo "line $LINENO failed" >&2; tail -n 3 "$jobs"/*.log >&2' ERR
shot=$'it\'s a "shot" $HOME `id` %j \\ ;\nend'
[[ $1 == killed ]] || shot=$'it\'s a "shot" $HOME' # whose logs Slurm opens
jobs=$shot/slurm/1

# The first job to come by stands still after three frames, until Slurm ends it.
cat >stalling <<'END'
#!/bin/sh
if [ "$1" = run ] && mkdir "$(dirname "$0")/stalled" 2>/dev/null; then
    spindrift "$1" "$2" "$3" "$4" --frames 1-3 || exit
    echo "$SLURM_JOB_ID" >"$(dirname "$0")/stalled/job"
    exec sleep 300
fi
case "$*" in *"render --frames 3-4"*)
    mkdir "$(dirname "$0")/crashed" 2>/dev/null && kill -KILL "$PPID" $$ ;;
esac
exec spindrift "$@"
END
chmod +x stalling

drain() {
    while [[ $(squeue --noheader) ]]; do sleep 0.5; done
}

state_of() {
    squeue --noheader --states=all --jobs="$1" --format=%T
}

expect_local_result() {
    grep -q whole "$jobs"/finish.*.log
    [[ ! -e $jobs/failed.txt ]]
    spindrift diff local "$shot"
    diff -r -x log.jsonl -x settings.txt -x slurm local "$shot"
}

case $1 in
killed)
    spindrift submit small.yaml -o "$shot" --program ./stalling --shards 3 --frames-per-task 1 \
        --export "whitewater=$shot out/foam.####.ply" --export-up z --partition main --cpus 1
    until [[ -s stalled/job ]]; do
        [[ $(squeue --noheader) ]]
        sleep 0.5
    done
    spindrift submit small.yaml -o "$shot" --attempts 1 --array-attempts 1
    scancel "$(<stalled/job)"
    drain
    [[ $(state_of "$(<stalled/job)") == CANCELLED && -d crashed ]]
    grep -q '3 kept' "$jobs"/simulate.*.log
    grep -q 'from 3 shards' "$jobs"/merge.*.log
    grep -q 'up to date' "$shot"/slurm/2/simulate.*.log
    expect_local_result
    spindrift export local --layer whitewater -o 'local out/foam.####.ply' --up z
    for frame in 1 2 3 4 5 6; do cmp {local,"$shot"}" out/foam.000$frame.ply"; done
    spindrift submit small.yaml -o "$shot" | grep 'nothing to submit'
    ;;
timed)
    spindrift submit small.yaml -o "$shot" --program ./stalling --time 1
    drain
    [[ $(state_of "$(<stalled/job)") == TIMEOUT ]]
    grep -q '3 kept' "$jobs"/simulate.*.log
    expect_local_result
    ;;
broken)
    spindrift submit small.yaml -o "$shot" --device 'no such device'
    drain
    grep -q 'simulate.0: failed' "$jobs/failed.txt"
    (($(cat "$jobs"/*.log | grep -c 'no such device') <= 2))
    [[ ! -e $shot/liquid ]]
    ;;
esac
