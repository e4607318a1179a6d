# shellcheck shell=bash
# Hosts node0 to node3 on one switch, with no route out. Sourced by hosts.sh inside its private
# namespaces, with the directory $scratch for its files.
# shellcheck disable=SC2154

# The remote shell. Each login starts from the first process's mounts, which the host's profile may change.
write_remote_shell() {
    cat >"$scratch/rsh" <<'SHELL'
#!/bin/sh
host=$1
shift
exec nsenter --target 1 --mount --wd ip netns exec "$host" unshare --uts \
    sh -ec "hostname $host; . '${0%/*}/$host.profile'; set +e; $*"
SHELL
    chmod +x "$scratch/rsh"
}

start_hosts() {
    local number host
    mount -t tmpfs hosts /run
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo
    ip link add name switch up type bridge
    echo '127.0.0.1 localhost' >"$scratch/names"
    for number in 0 1 2 3; do
        host=node$number
        ip netns add "$host"
        ip link add name "$host" up master switch type veth peer name cable netns "$host"
        ip -n "$host" -batch - <<COMMANDS
address add 10.99.0.$((number + 1))/24 dev cable
link set cable up
link set lo up
COMMANDS
        echo "10.99.0.$((number + 1)) $host" >>"$scratch/names"
        set_profile "$host" :
    done
    mount --bind "$scratch/names" /etc/hosts
    write_remote_shell

    use_local_mpi
    export OMPI_MCA_plm_rsh_agent=$scratch/rsh OMPI_MCA_plm_rsh_no_tree_spawn=1
    export OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=cable OMPI_MCA_oob_tcp_if_include=cable
    # The daemons would share one file for the machine's topology.
    export OMPI_MCA_rtc=^hwloc
    export OMPI_MCA_odls_base_sigkill_timeout=0
}

# set_profile HOST TEXT: shell text that each later login to the host runs first.
set_profile() { echo "$2" >"$scratch/$1.profile"; }

# on HOST COMMAND...
on() { "$scratch/rsh" "$1" "$(printf "'%s' " "${@:2}")"; }

# set_link HOST up|down
set_link() { ip link set "$1" "$2"; }

# processes_on HOST NAME: their ids.
processes_on() {
    local id
    for id in $(ip netns pids "$1"); do
        [[ $(cat "/proc/$id/comm" 2>/dev/null) != "$2" ]] || echo "$id"
    done
}
