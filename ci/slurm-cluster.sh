# shellcheck shell=bash
# A one-node SLURM in the directory $scratch. Sourced by slurm.sh inside its private namespaces.
# shellcheck disable=SC2154

daemons=()

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

start_cluster() {
    ip link set lo up
    # Name look-up fails when 127.0.0.1 is the only address.
    ip address add 127.0.0.2/8 dev lo
    local host state=$scratch/cluster
    host=$(hostname -s)
    mkdir -p "$state"/{controller,node}

    (umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
    munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
        --pid-file="$state/munge.pid" --seed-file="$state/munge.seed" &>"$state/munged.log" &
    daemons+=($!)
    wait_for munged test -S "$state/munge.socket"

    export SLURM_CONF=$state/slurm.conf
    cat >"$SLURM_CONF" <<CONFIGURATION
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
TmpFS=$TMPDIR
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 Sockets=1 CoresPerSocket=4 ThreadsPerCore=2 RealMemory=8000
PartitionName=test Nodes=ALL Default=YES State=UP
CONFIGURATION
    slurmctld -D &>"$state/slurmctld.log" &
    daemons+=($!)
    slurmd -D &>"$state/slurmd.log" &
    daemons+=($!)
    wait_for "the node to come up" node_is_idle
}

# slurmd can ignore TERM. Whatever else is left ends with the PID namespace.
stop_cluster() {
    ((${#daemons[@]})) || return 0
    disown "${daemons[@]}" 2>/dev/null || true
    kill -KILL "${daemons[@]}" 2>/dev/null || true
}
