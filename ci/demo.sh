#!/usr/bin/env bash
# Installs what is missing, builds splitmhd, runs an explosion at sigma = 4.5e9 under MPI, and
# plots it. Arguments go to `splitmhd run`. SPLITMHD names a binary to use in place of a new build.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
cd "$REPOSITORY"
out=${DEMO_OUT:-out/demo}

if [[ -z ${SPLITMHD:-} ]]; then
    install_build_tools
    say "Building; the first time takes a few minutes"
    cargo build --release --locked --package splitmhd
    SPLITMHD=$TARGET/release/splitmhd
fi

say "Running the explosion on two ranks"
use_local_mpi
mpirun -n 2 "$SPLITMHD" run blast --set problem.b0=1000 --set 'grid.cells=[200,200]' \
    --out "$out" --overwrite "$@"

say "Plotting"
snapshots=("$out"/snapshot_*.h5)
"$SPLITMHD" plot "${snapshots[-1]}" --field rho,p --log --output "$out/explosion.png"
say "Done. The program is $SPLITMHD; docs/tutorial.md is the next step."
