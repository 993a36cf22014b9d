#!/usr/bin/env bash
# Runs a command beside a one-node Slurm of its own, which listens on loopback and keeps everything
# in a temporary folder. Exits with 77, and says why, where that cannot be done.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
lifetime=540 # s: the daemons end by themselves even if this script is killed

skip() {
    echo "$*" >&2
    exit 77
}

for program in munged mungekey slurmctld slurmd sbatch ss; do
    command -v "$program" >/dev/null || skip "$program is not installed; run ci/setup test"
done

# The daemons bind to the address of the host's name.
address=$(getent -s files ahostsv4 "$(uname -n)" | awk 'NR == 1 { print $1 }') || true
if [[ $address != 127.* ]]; then
    if [[ $(uname -n) == localhost ]] || ! unshare --uts true 2>/dev/null; then
        skip "the host's name is not a loopback address, and only root can give the test another"
    fi
    exec unshare --uts sh -c 'hostname localhost && exec bash "$@"' sh "$0" "$@"
fi

home=$(mktemp -d /tmp/spindrift-slurm.XXXXXX) # short, as sockets' paths must be
for name in $(compgen -e | grep -E '^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO)_'); do unset "$name"; done
export SLURM_CONF=$home/slurm.conf
daemons=()

stop() {
    local status=$?
    set +e
    if ((${#daemons[@]} == 3)); then
        timeout 10 scancel --user="$(id -u)"
        for _ in {1..50}; do
            [[ $(timeout 5 squeue --noheader) ]] || break
            sleep 0.2
        done
    fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
        kill "${daemons[i]}"
        wait "${daemons[i]}"
    done
    ((status == 0)) || tail -n 8 "$home"/*.log >&2
    rm -rf "$home"
    exit "$status"
}
trap stop EXIT
trap 'exit 1' INT TERM HUP

start() {
    timeout --kill-after=10 "$lifetime" "$@" >"$home/$1.log" 2>&1 &
    daemons+=($!)
}

await() {
    for _ in {1..150}; do
        "$@" 2>/dev/null && return
        sleep 0.2
    done
    echo "gave up waiting for: $*" >&2
    exit 1
}

node_is_idle() {
    [[ $(timeout 5 sinfo --noheader --format=%t) == idle ]]
}

until port=$((20000 + RANDOM % 10000)) && [[ ! $(ss -Htan "sport = $port or sport = $((port + 1))") ]]; do :; done

chmod 755 "$home"
mkdir "$home/state" "$home/spool"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(uname -n | cut -d. -f1)($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
PlugStackConfig=$home/plugstack.conf
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MaxArraySize=4
KillWait=5
NodeName=node NodeHostname=$(uname -n | cut -d. -f1) NodeAddr=$address CPUs=3
PartitionName=main Nodes=node Default=YES
END

mungekey --create --keyfile="$home/munge.key"
start munged --foreground --socket="$home/munge.socket" --key-file="$home/munge.key" \
    --pid-file="$home/munged.pid" --seed-file="$home/munged.seed" --log-file="$home/munged.log" \
    --origin="$address"
await test -S "$home/munge.socket"
start slurmctld -D -f "$SLURM_CONF"
start slurmd -D -N node -f "$SLURM_CONF"
await node_is_idle

listening=$(ss -Htln "sport = $port or sport = $((port + 1))" | awk '{ print $4 }' | sort | xargs)
if [[ $listening != "$address:$port $address:$((port + 1))" ]]; then
    echo "Slurm listens on '$listening', and not on loopback alone" >&2
    exit 1
fi

timeout $((lifetime - 60)) "$@" &
wait $!
