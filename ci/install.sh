#!/usr/bin/env bash
# Checks both ways to install: from a git URL, and from the crates that `cargo package` builds.
# Each binary must run a preset outside the checkout.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
install_build_tools
install_packages git
use_local_mpi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The dependencies come from the tests' build. Our own crates are compiled anew from each copy,
# with little optimisation, since it is their files that are in question.
options=(--debug --quiet --config profile.dev.opt-level=1 --config profile.dev.debug=false)
for crate in splitmhd splitmhd-{config,core,domain,fields,formula,grid,io,particles,plot,problems,regrid,simd,simulation,validate,watchdog}; do
    options+=(--config "profile.dev.package.$crate.opt-level=0")
done

# `cargo install` builds where the tests' binary is; put that back afterwards.
if [[ -e $TARGET/debug/splitmhd ]]; then
    cp -p "$TARGET/debug/splitmhd" "$scratch/tested"
    trap 'mv "$scratch/tested" "$TARGET/debug/splitmhd"; rm -rf "$scratch"' EXIT
fi

try_binary() (
    mkdir "$1/empty"
    cd "$1/empty"
    ../bin/splitmhd --version
    ../bin/splitmhd run blast --set 'grid.cells=[24,24]' --set time.end=1 --out out
    grep -q '"status": "finished"' out/summary.json
)

# A repository of its own also covers uncommitted changes, and a source tree without git.
say "Installing from a git URL"
mkdir "$scratch/repository"
tar -C "$REPOSITORY" --exclude=.git --exclude=./target --exclude=./out --exclude=./.venv -c . |
    tar -C "$scratch/repository" -x --no-same-owner
cd "$scratch/repository"
git init --quiet
git add --all
git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit --quiet -m test
cd "$scratch"
cargo install "${options[@]}" --locked --git "file://$scratch/repository" --root "$scratch/from-git"
try_binary "$scratch/from-git"

say "Installing from the packaged crates"
(cd repository && cargo package --workspace --locked --no-verify --quiet --target-dir ../packaged)
mkdir crates
for archive in packaged/package/splitmhd*.crate; do
    tar -C crates -xzf "$archive"
done
# The patches stand in for the registry that the inner crates would be published to.
for directory in "$scratch"/crates/splitmhd-[a-z]*; do
    name=$(basename "${directory%-*}")
    options+=(--config "patch.crates-io.$name.path='$directory'")
done
driver=(crates/splitmhd-[0-9]*)
rm -rf repository
cargo install "${options[@]}" --locked --path "${driver[0]}" --root "$scratch/from-crates"
try_binary "$scratch/from-crates"
