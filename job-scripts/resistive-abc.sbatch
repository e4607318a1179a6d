#!/bin/bash
# The grid of ropes with a resistivity of 1e-4, on 4096 x 4096 cells, requeued.
#   job-scripts/submit job-scripts/resistive-abc.sbatch OUT [SPLITMHD OPTION]...
#SBATCH --job-name=resistive-abc
#SBATCH --ntasks=64
#SBATCH --mem-per-cpu=500M
#SBATCH --hint=nomultithread
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=job-scripts/common.sh
source "${JOB_SCRIPTS:-job-scripts}/common.sh" || exit 2
usage $# 1 'OUT [SPLITMHD OPTION]...'
run_to_the_end resistive-abc "$1" --set 'grid.cells=[4096,4096]' --set physics.resistivity=1e-4 \
    --set output.precision=f32 "${@:2}"
