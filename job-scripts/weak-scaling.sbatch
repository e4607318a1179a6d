#!/bin/bash
# Times 1, 2, 4, ... ranks, up to --ntasks, with the same number of cells on each rank.
# BLOCK is the grid of one rank, such as 64,64,64. Each point takes STEPS steps (default 50).
#   job-scripts/submit job-scripts/weak-scaling.sbatch CONFIG OUT BLOCK [SPLITMHD OPTION]...
#SBATCH --job-name=weak-scaling
#SBATCH --ntasks=64
#SBATCH --exclusive
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00
#SBATCH --output=%x-%j.log

# shellcheck source=job-scripts/common.sh
source "${JOB_SCRIPTS:-job-scripts}/common.sh" || exit 2
arguments='CONFIG OUT BLOCK [SPLITMHD OPTION]..., with a BLOCK such as 64,64,64'
usage $# 3 "$arguments"
[[ $3 =~ ^[1-9][0-9]*(,[1-9][0-9]*){0,2}$ ]] || usage 0 1 "$arguments"
IFS=, read -ra cells <<<"$3"

axis=0
for ((ranks = 1; ranks <= RANKS; ranks *= 2)); do
    measure "$ranks" "$2" "$1" "${@:4}" --set "grid.cells=[$(IFS=, && echo "${cells[*]}")]"
    # Double the axes in turn, from the last to x.
    axis=$(((axis + ${#cells[@]} - 1) % ${#cells[@]}))
    cells[axis]=$((2 * cells[axis]))
done
report "$2"
