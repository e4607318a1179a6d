#!/usr/bin/env bash
# Submits the scripts of job-scripts/ to a real one-node SLURM. The cluster lives in network and
# PID namespaces of its own, so it sees only loopback and leaves no process behind.
# SPLITMHD names the binary, and SLOW=1 adds a test that waits for a real time limit.
# Exits with 77 if the machine does not allow the test.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=ci/slurm-cluster.sh
source "$REPOSITORY/ci/slurm-cluster.sh"
# shellcheck source=ci/mock.sh
source "$REPOSITORY/ci/mock.sh"
SPLITMHD=$(realpath "${SPLITMHD:-$TARGET/debug/splitmhd}")

if [[ ${1:-} != --inside ]]; then
    isolate=(unshare --net --pid --fork --kill-child --mount-proc)
    ((EUID == 0)) || skip SLURM "it needs root; run sudo ci/slurm.sh"
    "${isolate[@]}" true || skip SLURM "this machine allows no network and PID namespaces"
    install_packages slurmctld slurmd slurm-client munge iproute2 procps
    # Settings inherited from a real cluster must not reach the test's jobs.
    unset "${!SLURM_@}" "${!SBATCH_@}"
    exec "${isolate[@]}" "$0" --inside
fi
(($$ == 1)) || die "--inside is for this script's own use"

finish() {
    local status=$?
    ((status == 0)) || tail -n 25 "$scratch"/cluster/*.log ./*.log >&2 || true
    stop_cluster
    rm -rf "$scratch"
}
scratch=$(mktemp -d)
trap finish EXIT
trap 'exit 1' INT TERM
export TMPDIR=$scratch/tmp OMPI_MCA_btl_vader_backing_directory=$scratch/tmp
mkdir "$TMPDIR"
use_local_mpi
start_cluster

# Every path has a space, both quotes and an ampersand.
home="$scratch/it's \"a\" & b"
mkdir "$home"
cd "$home"
cp -r "$REPOSITORY/job-scripts" .
ln -s "$SPLITMHD" splitmhd
export SPLITMHD=$home/splitmhd
end_at() { sed "s/^  end:.*/  end: $1/" "$REPOSITORY/configs/tearing.yaml" >"my run.yaml"; }
small=(--set 'grid.cells=[48,40]' --set problem.width=0.1 --set 'problem.modes=[1,3]'
    --set output.snapshot_every=null)

# submit SCRIPT [SBATCH OPTION]... -- ARGUMENT...: sets $job.
submit() {
    local script=$1 options=()
    while shift && [[ $1 != -- ]]; do options+=("$1"); done
    job=$(job-scripts/submit --parsable "${options[@]}" "$home/job-scripts/$script.sbatch" "${@:2}")
}

job_has() { [[ $(scontrol show job "$job") =~ $1 ]]; }
has_ended() { job_has 'JobState=(COMPLETED|FAILED|CANCELLED|TIMEOUT)'; }

# Cuts the two minutes that a requeued job waits, though not to nothing: the node refuses a job
# whose last run it is still clearing away.
has_ended_in_a_hurry() {
    if job_has JobState=PENDING; then
        sleep 3
        scontrol update JobId="$job" StartTime=now 2>/dev/null
    fi
    has_ended
}

ends_as() {
    wait_for "job $job to end" has_ended
    job_has "$1" || die "expected $1 in: $(scontrol show job "$job")"
}

summary_has() { grep -q "$2" "$1/summary.json" || die "no $2 in $(cat "$1/summary.json")"; }

same_bits() {
    summary_has "$2" '"status": "finished"'
    "$SPLITMHD" diff "$1/snapshot_00001.h5" "$2/snapshot_00001.h5" --tolerance 0
}

history_rows() { if [[ -e $1/history.csv ]]; then wc -l <"$1/history.csv"; else echo 0; fi; }
has_more_rows() { (($(history_rows "$1") > $2 + 2)); }
wait_for_progress() { wait_for "job $job to make progress" has_more_rows "$1" "$(history_rows "$1")"; }

say "Pure MPI and hybrid jobs give the bits of a plain run"
end_at 1
"$SPLITMHD" run "my run.yaml" --out short "${small[@]}" --threads 1
job=$(sbatch --parsable --ntasks=4 job-scripts/mpi.sbatch "my run.yaml" mpi "${small[@]}")
ends_as JobState=COMPLETED
summary_has mpi '"ranks": 4,'
job_has 'NumCPUs=8 NumTasks=4 ' || die "4 ranks should have 4 cores, which are 8 hardware threads"
same_bits short mpi
# The script's own --ntasks=16 must give way.
submit hybrid --nodes 1 --ntasks-per-node=2 --cpus-per-task=2 -- "$home/my run.yaml" "$home/hybrid" "${small[@]}"
ends_as JobState=COMPLETED
summary_has hybrid '"ranks": 2,'
summary_has hybrid '"threads": 2,'
same_bits short hybrid

for launcher in srun mpirun; do
    say "Under $launcher, a signalled job requeues itself and ends with the same bits"
    # The end is out of reach until the signal has arrived, however fast the machine is.
    end_at 1e5
    LAUNCHER=$launcher submit requeue --ntasks=2 -- "$home/my run.yaml" "$home/$launcher" "${small[@]}"
    wait_for_progress "$launcher"
    scancel --batch --signal=USR1 "$job"
    wait_for "job $job to requeue" job_has 'JobState=PENDING.*Restarts=1'
    summary_has "$launcher" '"stop_reason": "signal"'
    end_at "$(sed -n 's/^  "time": \(.*\),/\1 + 2/p' "$launcher/summary.json")"
    "$SPLITMHD" run "my run.yaml" --out unbroken --overwrite "${small[@]}" --threads 1
    wait_for "job $job to end" has_ended_in_a_hurry
    ends_as JobState=COMPLETED
    same_bits unbroken "$launcher"
done

say "A job regrids once, outlasts a suspension, requeues itself and ends with the same bits"
end_at 1e5
fine=("${small[@]}" --from short --regrid --set 'grid.cells=[64,56]')
SPLITMHD=$(mocked "MOCK_CLOCK_JUMP=$scratch/later") \
    submit requeue --ntasks=2 --time=30 --output=fine.log -- "my run.yaml" fine "${fine[@]}"
wait_for_progress fine
scontrol suspend "$job"
wait_for "the ranks to stop" pgrep --runstates T --exact splitmhd >/dev/null
# On the job's clock, the suspension lasts for twice its time limit.
touch "$scratch/later"
scontrol resume "$job"
wait_for_progress fine
job_has 'JobState=RUNNING.*Restarts=0' || die "the suspended time was counted"
scancel --batch --signal=USR1 "$job"
wait_for "job $job to requeue" job_has 'JobState=PENDING.*Restarts=1'
summary_has fine '"stop_reason": "signal"'
end_at "$(sed -n 's/^  "time": \(.*\),/\1 + 1/p' fine/summary.json)"
"$SPLITMHD" run "my run.yaml" --out unbroken --overwrite "${fine[@]}" --threads 1
wait_for "job $job to end" has_ended_in_a_hurry
ends_as JobState=COMPLETED
same_bits unbroken fine
(($(grep -c resampling fine.log) == 1)) || die "the job did not regrid exactly once"

say "A slow asynchronous write is no stall, and a full disk is not requeued"
end_at 1
SPLITMHD=$(with_slow_writes) submit requeue --ntasks=2 --output=slow.log -- "my run.yaml" slow "${small[@]}"
slow_job=$job
SPLITMHD=$(mocked MOCK_WRITES_LEFT=16) \
    submit requeue --ntasks=2 --output=full.log -- "my run.yaml" full "${small[@]}" --set output.compression=1
finish_slow_write slow.log
ends_as 'JobState=FAILED.*Restarts=0'
grep -q 'No space left on device' full.log
job=$slow_job
ends_as 'JobState=COMPLETED.*Restarts=0'
same_bits short slow

say "A job that is cancelled, or stopped by a STOP file, saves its state and stays out of the queue"
end_at 1e5
submit requeue --ntasks=2 -- "my run.yaml" halted "${small[@]}"
wait_for_progress halted
scancel "$job"
ends_as 'JobState=CANCELLED.*Restarts=0'
summary_has halted '"stop_reason": "signal"'
submit requeue --ntasks=3 -- "my run.yaml" halted "${small[@]}"
wait_for_progress halted
touch halted/STOP
ends_as 'JobState=FAILED.*Restarts=0'
summary_has halted '"stop_reason": "stop_file"'

say "A stalled task of an array requeues itself, and leaves the other task alone"
cat >array.sbatch <<'SCRIPT'
#!/bin/bash
#SBATCH --requeue --hint=nomultithread --output=array-%a.log
source "$JOB_SCRIPTS/common.sh"
run_to_the_end "my run.yaml" "task-$SLURM_ARRAY_TASK_ID" "$@"
SCRIPT
array=$(job-scripts/submit --parsable --array=1-2 --ntasks=2 array.sbatch "${small[@]}" \
    --set parallel.stall_seconds=10)
job=${array}_2
wait_for_progress task-1
wait_for_progress task-2
job_has "JobId=$array " || die "the last task should hold the array's own id"
kill -STOP "$(pgrep --newest --full -- '^[^ ]*/it.s .*/splitmhd run .*--out task-2 ')"
wait_for "job $job to requeue" job_has 'JobState=PENDING.*Restarts=1'
grep -q 'No sign of life from rank' array-2.log
summary_has task-2 '"stop_reason": "stall"'
job=${array}_1
job_has 'JobState=RUNNING.*Restarts=0' || die "the other task was disturbed"
scancel "$array"
ends_as JobState=CANCELLED

say "Each task of a farm can be a run of its own, and a site's default MPI is left in place"
# shellcheck disable=SC2016
SPLITMHD_ALONE=1 srun --ntasks=2 sh -c 'exec "$0" "$@" --out "farm-$SLURM_PROCID"' \
    "$SPLITMHD" run "my run.yaml" "${small[@]}" --set time.end=1 --threads 1
same_bits short farm-0
same_bits short farm-1
mkdir cray
printf '#!/bin/sh\necho "MpiDefault     = cray_shasta"\n' >cray/scontrol
printf '#!/bin/sh\necho "$*" >srun-options\nexit 2\n' >cray/srun
chmod +x cray/*
PATH=$home/cray:$PATH submit mpi --ntasks=1 -- "my run.yaml" unlaunched
ends_as 'JobState=FAILED.*ExitCode=2:0'
[[ $(<srun-options) != *--mpi* ]] || die "srun was given $(<srun-options)"

if [[ -n ${SLOW:-} ]]; then
    say "A job sees its time limit coming, with no signal, and requeues itself"
    submit requeue --ntasks=1 --time=1 --signal=B:CONT@1 -- "my run.yaml" limited "${small[@]}"
    wait_for "job $job to requeue" job_has 'JobState=PENDING.*Restarts=1'
    summary_has limited '"stop_reason": "walltime"'
    scancel "$job"
fi

say "Bad input fails the job and is not requeued"
submit requeue --ntasks=2 -- "my run.yaml" bad --set scheme.cfl=-1
ends_as 'JobState=FAILED.*Restarts=0.*ExitCode=2:0'

say "A launch that claims success without running is not taken for the end of the run"
mkdir idle-launcher
ln -s /bin/true idle-launcher/srun
PATH=$home/idle-launcher:$PATH submit requeue --ntasks=1 -- "my run.yaml" unlaunched
wait_for "job $job to requeue" job_has 'JobState=PENDING.*Restarts=1'
scancel "$job"

say "The sweeps make their tables and plots"
STEPS=5 submit strong-scaling --ntasks=3 -- "my run.yaml" "$home/strong" "${small[@]}"
ends_as JobState=COMPLETED
STEPS=5 submit weak-scaling --ntasks=4 -- abc-3d "$home/weak" 12,12,12
ends_as JobState=COMPLETED
cat {strong,weak}/scaling.md
grep -q '^Strong scaling' strong/scaling.md
grep -Eq '^\| +3 \| +1 \| +48 x 40 ' strong/scaling.md
grep -q '^Weak scaling' weak/scaling.md
grep -Eq '^\| +4 \| +1 \| +12 x 24 x 24 ' weak/scaling.md
test -s strong/scaling.png -a -s weak/scaling.png

say "The production scripts run, on small grids"
for size in tearing-4096:24,24 tearing-4096-stretched:8,400 tearing-512-stretched:4,64,4 \
    tearing-512-cubed:12,12,12 abc-512-cubed:12,12,12; do
    submit "${size%:*}" --ntasks=2 -- "$home/${size%:*}" --set "grid.cells=[${size#*:}]" --set time.end=0.1
    ends_as JobState=COMPLETED
    summary_has "${size%:*}" '"status": "finished"'
done
say "The SLURM test passed"
