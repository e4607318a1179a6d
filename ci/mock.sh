# shellcheck shell=bash
# Sourced by hosts.sh and slurm.sh, with the directory $scratch for its files.
# shellcheck disable=SC2154

# mocked NAME=VALUE...: prints the path of a splitmhd whose disk and clock are those of
# tests/support/mock_system.c, with these settings.
mocked() {
    local library=$scratch/mock_system.so program
    [[ -e $library ]] || cc -shared -fPIC -o "$library" "$REPOSITORY/tests/support/mock_system.c" -ldl
    program=$(mktemp "$scratch/mocked-XXXXXX")
    {
        echo '#!/usr/bin/env bash'
        printf '%q ' exec env "LD_PRELOAD=$library" "$@" "$SPLITMHD"
        echo '"$@"'
    } >"$program"
    chmod +x "$program"
    echo "$program"
}

# A splitmhd on a fast clock. Its writes are asynchronous, as Open MPI's large ones are, and do not
# finish while the file $scratch/slow exists.
with_slow_writes() {
    touch "$scratch/slow"
    mocked MOCK_CLOCK_SPEED=9 MOCK_SLOW=aio "MOCK_WHILE=$scratch/slow" \
        OMPI_MCA_fcoll=vulcan OMPI_MCA_fcoll_vulcan_async_io=1
}

# finish_slow_write LOG: after 54 s on that clock.
finish_slow_write() {
    wait_for "a slow write" grep -qs 'aio is slow' "$1"
    sleep 6
    rm "$scratch/slow"
}
