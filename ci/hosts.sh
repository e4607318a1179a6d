#!/usr/bin/env bash
# Runs jobs across four hosts, and breaks their ranks, links and file systems. The hosts are network
# namespaces inside a PID namespace, so they reach nothing else and leave no process behind.
# SPLITMHD names the binary. Exits with 77 if the machine does not allow the test.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=ci/hosts-network.sh
source "$REPOSITORY/ci/hosts-network.sh"
# shellcheck source=ci/mock.sh
source "$REPOSITORY/ci/mock.sh"
SPLITMHD=$(realpath "${SPLITMHD:-$TARGET/debug/splitmhd}")

if [[ ${1:-} != --inside ]]; then
    isolate=(unshare --net --mount --uts --pid --fork --kill-child --mount-proc)
    ((EUID == 0)) || skip MULTI-HOST "it needs root; run sudo ci/hosts.sh"
    install_packages iproute2 hdf5-tools
    "${isolate[@]}" sh -c 'ip link add name switch type bridge && ip link add type veth' ||
        skip MULTI-HOST "this machine allows no namespaces with bridges and veth links"
    unset "${!SLURM_@}"
    exec timeout --signal=KILL 1200 "${isolate[@]}" "$0" --inside
fi
(($$ == 1)) || die "--inside is for this script's own use"

finish() {
    local status=$?
    ((status == 0)) || tail -n 25 "$scratch"/*.log >&2 || true
    rm -rf "$scratch"
}
scratch=$(mktemp -d)
trap finish EXIT
trap 'exit 1' INT TERM
mkdir "$scratch"/{tmp,work,work/shared}
export TMPDIR=$scratch/tmp RAYON_NUM_THREADS=1
start_hosts
ln -s "$SPLITMHD" "$scratch/splitmhd"
SPLITMHD=$scratch/splitmhd
cd "$scratch/work"

ALL=node0,node1,node2,node3
TEARING=(tearing --set 'grid.cells=[48,40]' --set problem.width=0.1 --set 'problem.modes=[1,3]')
ENDLESS=("${TEARING[@]}" --set time.end=1e5 --set output.snapshot_every=null --resume)
LOG=$scratch/job.log

# start HOSTS ARGUMENT...: a run in the background, with its messages in $LOG. Sets $job.
start() {
    : >"$LOG"
    on "${1%%[,:]*}" mpirun --host "$1" "$SPLITMHD" run "${@:2}" </dev/null &>"$LOG" &
    job=$! began=$SECONDS
}

has_ended() { ! kill -0 "$job" 2>/dev/null; }
is_idle() { [[ -z $(processes_on "$1" splitmhd) ]]; }
all_ranks() { for host in ${ALL//,/ }; do processes_on "$host" splitmhd; done; }
has_written() { has_ended || (($(grep -c wrote "$LOG") >= $1)); }
says() { grep -Eq -- "$1" "$LOG"; }
expect() { says "$1" || die "the log lacks: $1"; }

# ends_with STATUS [MESSAGE]: within a minute of the start, or of the last fault.
ends_with() {
    local status=0
    wait_for "the job to end" has_ended
    wait "$job" || status=$?
    echo "status $status after $((SECONDS - began)) s"
    ((status == $1)) || die "expected status $1"
    (($1 == 0 || $1 == 75 || SECONDS - began < 60)) || die "that took more than a minute"
    expect "${2:-.}"
    grep -A 2 '^error' "$LOG" | grep -E '^(error|  )' || true
}

newest() { find "$1" -name 'checkpoint_*.h5' | sort | tail -n 1; }
fingerprint() { find "$1" -type f -exec sha256sum {} + | sort; }
same_bits() { "$SPLITMHD" diff "$(newest "$1")" "$(newest "$2")" --tolerance 0; }
alone() { OMPI_MCA_btl=self "$SPLITMHD" run "$@" 2>"$scratch/alone.log" || (($? == 75)); }

# resumes_exactly OUT: continues an endless run on fewer hosts, and compares it with an unbroken one.
resumes_exactly() {
    local step
    step=$(basename "$(newest "$1")" | tr -dc 0-9)
    local limit=(--set "time.max_steps=$((10#${step%5} + 10))")
    start node0:2,node1 "${ENDLESS[@]}" --out "$1" "${limit[@]}"
    ends_with 75 'continuing from'
    ! says 'skipping|damaged' || die "a checkpoint was lost"
    rm -rf unbroken
    alone "${ENDLESS[@]}" --out unbroken "${limit[@]}"
    same_bits unbroken "$1"
}

# start_endless OUT OPTION...: returns once the run has a checkpoint.
start_endless() {
    start "$ALL" "${ENDLESS[@]}" --set checkpoint.every_steps=25 --out "$@"
    wait_for "a checkpoint" says 'wrote .*checkpoint_'
    began=$SECONDS
}

# refuses OUT MESSAGE OPTION...: the job ends with status 2, and leaves every file as it was.
refuses() {
    local before
    before=$(fingerprint "$1")
    start "$ALL" "${TEARING[@]}" --set time.end=1e5 --out "$1" "${@:3}"
    ends_with 2 "$2"
    ! says 'damaged|overwrite' || die "the message misleads"
    [[ $(fingerprint "$1") == "$before" ]] || die "files in $1 have changed"
}

say "Tearing and 3D ABC give the bits of one rank, also when resumed on fewer hosts"
alone "${TEARING[@]}" --set time.end=1 --out tearing-1
start "$ALL" "${TEARING[@]}" --set time.end=1 --out tearing-4
ends_with 0 'on 4 ranks'
same_bits tearing-1 tearing-4
ABC=(abc-3d --set 'grid.cells=[14,12,16]' --set output.compression=1 --set time.max_steps=12)
alone "${ABC[@]}" --out abc-1
start node0:2,node1,node2:2,node3 "${ABC[@]}" --out abc-6 --set time.max_steps=5
ends_with 75 'on 6 ranks'
start node2,node3 "${ABC[@]}" --out abc-6 --resume
ends_with 75 'continuing from'
same_bits abc-1 abc-6

say "Each host takes a compact part of the grid, however the ranks are dealt"
STRIPS=("${TEARING[@]}" --set time.end=1 --set 'parallel.ranks=[1,4]')
OMPI_MCA_rmaps_base_mapping_policy=node PRTE_MCA_rmaps_default_mapping_policy=node \
    start node0:2,node1:2 "${STRIPS[@]}" --out dealt
ends_with 0 'over 2 nodes'
same_bits tearing-1 dealt
bytes() { sed -n "s/.*\"halo_bytes_$1_nodes\": \([0-9]*\).*/\1/p" dealt/summary.json; }
# In the order of the ranks, all three cuts would lie between the hosts.
(($(bytes between) > 0 && $(bytes within) == 2 * $(bytes between))) ||
    die "$(bytes between) bytes went between the hosts, and $(bytes within) stayed within them"

say "A frozen rank ends the job, with the default limit, and is named"
# Without outputs, so that it freezes in a step. A write would be given ten minutes more.
alone "${ENDLESS[@]}" --out shared/out --set time.max_steps=25
start "$ALL" "${ENDLESS[@]}" --out shared/out --set output.history_every=null
wait_for "some steps" says 'cell steps/s'
kill -STOP "$(processes_on node2 splitmhd)"
began=$SECONDS
ends_with 1 'No sign of life from rank 2 on node2\.'
resumes_exactly shared/out

say "So does a link that goes down"
start_endless shared/out --set parallel.stall_seconds=10
set_link node3 down
# mpirun waits for the lost host until the job kills it.
ends_with 137 'a link may be down'
wait_for "the rank that is cut off to end" is_idle node3
set_link node3 up
resumes_exactly shared/out

say "And a rank that freezes among writes"
start_endless shared/out --set checkpoint.every_steps=1 --set parallel.stall_seconds=6
kill -STOP "$(processes_on node1 splitmhd)"
ends_with 1 'No sign of life from rank 1 on node1\.'
resumes_exactly shared/out

say "A slow asynchronous write does not end the job"
SPLITMHD=$(with_slow_writes) start "$ALL" "${TEARING[@]}" --set time.end=1 --out slow
finish_slow_write "$LOG"
ends_with 0
same_bits tearing-1 slow

say "Nor does a suspension beyond the time limit, from which the hosts wake one by one"
SPLITMHD=$(mocked "MOCK_CLOCK_JUMP=$scratch/later") start_endless suspended --walltime 00:30:00
mapfile -t ranks < <(all_ranks)
kill -STOP "${ranks[@]}"
touch "$scratch/later"
for rank in "${ranks[@]}"; do
    sleep 0.7
    kill -CONT "$rank"
done
written=$(grep -c wrote "$LOG")
wait_for "more checkpoints" has_written $((written + 3))
touch suspended/STOP
ends_with 75 'a STOP file was found'

say "A disk that fills during a compressed write is named at once"
mkdir small
mount -t tmpfs -o size=2m small small
touch "$scratch/slow"
SPLITMHD=$(mocked MOCK_SLOW=open "MOCK_WHILE=$scratch/slow") \
    start "$ALL" "${ENDLESS[@]}" --out small/out --set output.compression=1
wait_for "a write" says 'open is slow'
cat /dev/zero >small/other 2>/dev/null || true
rm "$scratch/slow"
ends_with 1 'cannot write small/out/snapshot_00000.h5: No space left on device'
! says stalled || die "the job scripts would requeue it"
umount --lazy small

say "A directory that is read-only or missing on one host is refused, and nothing is touched"
set_profile node1 "mount --bind -o ro '$PWD/shared' '$PWD/shared'"
refuses shared/out 'rank 1 on node1: cannot write into shared/out: Read-only' --resume
set_profile node1 "mount -t tmpfs empty '$PWD/shared'"
for option in --resume --overwrite; do
    refuses shared/out 'rank 1 on node1: cannot write into shared/out: it does not see' "$option"
done
set_profile node1 :

say "A checkpoint that only one host reads wrongly is not called damaged"
checkpoint=$PWD/$(newest shared/out)
cp "$checkpoint" copy.h5
dd if=/dev/urandom of=copy.h5 bs=1k seek=40 count=40 conv=notrunc status=none
for host in node0 node2; do
    set_profile "$host" "mount --bind '$PWD/copy.h5' '$checkpoint'"
    refuses shared/out "rank . on $host" --resume
    set_profile "$host" :
done
resumes_exactly shared/out

say "A job whose directory has gone to another job writes nothing more"
start_endless taken --set checkpoint.keep=1
mapfile -t ranks < <(all_ranks)
kill -STOP "${ranks[@]}"
rm -r taken
alone "${ENDLESS[@]}" --out taken --set time.max_steps=3
before=$(fingerprint taken)
kill -CONT "${ranks[@]}"
began=$SECONDS
ends_with 1 'no longer owns|cannot write'
[[ $(fingerprint taken) == "$before" ]] || die "the old job has changed the new one's files"
resumes_exactly taken

say "A start file that differs between hosts is refused, with checksums or without"
from_file=("${TEARING[@]}" --set 'problem={type: file, path: start.h5}' --set time.max_steps=5 --resume)
for number in 0 1; do
    cp "tearing-1/snapshot_0000$number.h5" "sealed-$number.h5"
    h5copy -i "sealed-$number.h5" -o "plain-$number.h5" -s fields -d fields -f noattr
done
for kind in sealed plain; do
    cp "$kind-0.h5" start.h5
    set_profile node3 "mount --bind '$PWD/$kind-1.h5' '$PWD/start.h5'"
    start "$ALL" "${from_file[@]}" --out mixed
    ends_with 2 'start.h5 is not the same file for rank 0 on node0 and rank 3 on node3'
    [[ ! -e mixed ]] || die "the refused job has left its directory"
done
set_profile node3 :
start "$ALL" "${from_file[@]}" --out mixed
ends_with 75
alone "${from_file[@]}" --out unmixed
same_bits unmixed mixed
say "The multi-host test passed"
