# shellcheck shell=bash
# The functions behind the job scripts. Site settings are in site.sh.

# A signal between launches must not end the job.
trap : USR1

# shellcheck source=job-scripts/site.sh
source "$(dirname "${BASH_SOURCE[0]}")/site.sh"
load_modules
# Only now, since module systems often use unset variables.
set -euo pipefail

THREADS=${SLURM_CPUS_PER_TASK:-1}
RANKS=${SLURM_NTASKS:?submit this script with sbatch, and give --ntasks or --ntasks-per-node}
if ((RANKS < SLURM_JOB_NUM_NODES * ${SLURM_NTASKS_PER_NODE:-0})); then
    echo "warning: --ntasks=$RANKS wins over --nodes and --ntasks-per-node; give it too," \
        "or use job-scripts/submit" >&2
fi

# For one task of an array, the plain id means the whole array.
JOB=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

if [[ $SRUN_MPI == auto ]]; then
    SRUN_MPI=pmix
    [[ ! $(scontrol show config) =~ MpiDefault\ *=\ *cray_shasta ]] || SRUN_MPI=site
fi

# Whether the last launch ended in a stall. Its log tells, since the directory may be what hung.
STALLED=false
has_stalled() { grep -q 'error: stalled for' -- "$1"; }

# end_if_stalled LOG PID: a launcher that has lost a node would wait for it for many minutes.
end_if_stalled() {
    until has_stalled "$1"; do sleep 5; done
    sleep 20
    kill -KILL "$2"
}

# usage GIVEN NEEDED TEXT: refuses too few arguments.
usage() {
    if (($1 < $2)); then
        echo "usage: job-scripts/submit [SBATCH OPTION]... SCRIPT $3" >&2
        exit 2
    fi
}

# launch RANKS ARGUMENT...: runs splitmhd on the fewest of the job's nodes that hold the ranks.
launch() {
    local ranks=$1 launcher
    shift
    local nodes=$(((ranks * SLURM_JOB_NUM_NODES + RANKS - 1) / RANKS))
    case $LAUNCHER in
        srun)
            launcher=(srun --nodes="$nodes" --ntasks="$ranks"
                --cpus-per-task="$THREADS" --kill-on-bad-exit=1)
            [[ $SRUN_MPI == site ]] || launcher+=(--mpi="$SRUN_MPI")
            ;;
        mpirun)
            launcher=(mpirun -n "$ranks")
            ((THREADS == 1)) || launcher+=(--map-by "slot:PE=$THREADS")
            ;;
        *)
            echo "LAUNCHER is '$LAUNCHER', but must be srun or mpirun" >&2
            exit 2
            ;;
    esac

    # SLURM signals this shell, which handles signals only while it waits for a background job.
    local log
    log=$(mktemp)
    "${launcher[@]}" "$SPLITMHD" "$@" --threads "$THREADS" 2>"$log" &
    local child=$! status interrupted=true
    trap 'interrupted=true; kill -USR1 "$child" 2>/dev/null || true' USR1 TERM
    (trap '' USR1 TERM && exec tail -n +1 -s 0.2 -f --pid="$child" -- "$log" >&2) &
    local relay=$!
    end_if_stalled "$log" "$child" &>/dev/null &
    local guard=$!
    while $interrupted; do
        interrupted=false status=0
        wait "$child" || status=$?
    done
    trap : USR1
    kill "$guard" 2>/dev/null || true
    wait "$relay" || true
    trap - TERM
    if has_stalled "$log"; then STALLED=true; else STALLED=false; fi
    rm -f -- "$log"
    return "$status"
}

# run CONFIG OUT [OPTION]...: starts the run, or continues it if OUT holds a checkpoint.
run() {
    usage $# 2 'CONFIG OUT [SPLITMHD OPTION]...'
    launch "$RANKS" run "$1" --out "$2" --resume "${@:3}" || return
    # srun exits with 0 when a step is aborted before its tasks start.
    if ! grep -qs '"status": "finished"' -- "$2/summary.json"; then
        echo "The launcher reported success, but the run has not finished." >&2
        return 75
    fi
}

# Like run, but returns to the queue after a signal, the time limit, a stall or an aborted launch.
run_to_the_end() {
    usage $# 2 'CONFIG OUT [SPLITMHD OPTION]...'
    local before after status=0
    before=$(cat -- "$2/summary.json" 2>/dev/null || true)
    run "$@" || status=$?
    after=$(cat -- "$2/summary.json" 2>/dev/null || true)

    # The summary decides, since a launcher may report a rank that it killed in place of status 75.
    local wants_more='"stop_reason": "(signal|walltime)"'
    if $STALLED && [[ $after != *'"status": "finished"'* ]]; then
        echo "The job has stalled." >&2
    elif [[ $after == "$before" ]]; then
        ((status == 75)) || return "$status"
    elif [[ ! $after =~ $wants_more ]]; then
        return "$status"
    fi
    if [[ $(scontrol show job "$JOB") != *JobState=RUNNING* ]]; then
        echo "Not requeued: the job was cancelled, or SLURM is already requeuing it." >&2
    elif ((${SLURM_RESTART_COUNT:-0} >= MAX_REQUEUES)); then
        echo "Not requeued: the job has reached MAX_REQUEUES = $MAX_REQUEUES." >&2
    else
        echo "Requeuing job $JOB." >&2
        scontrol requeue "$JOB"
    fi
    return 75
}

# measure RANKS OUT ARGUMENT...: one point of a sweep. One that fails, perhaps for lack of memory
# on few ranks, is left out.
measure() {
    local ranks=$1 result=$2/ranks-$1-threads-$THREADS.json
    mkdir -p -- "$2"
    if launch "$ranks" bench "${@:3}" --steps "${STEPS:-50}" --json >"$result.partial"; then
        mv -- "$result.partial" "$result"
    else
        rm -f -- "$result.partial"
        echo "The measurement on $ranks ranks FAILED and is left out." >&2
    fi
}

# report OUT: the table and plot of a sweep.
report() {
    "$SPLITMHD" scaling "$1" --output "$1/scaling.png" | tee -- "$1/scaling.md"
}
