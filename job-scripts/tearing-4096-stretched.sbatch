#!/bin/bash
# The tearing instability on 4096 x 1024 cells, as fine at the sheet as 4096 x 4096, requeued.
#   job-scripts/submit job-scripts/tearing-4096-stretched.sbatch OUT [SPLITMHD OPTION]...
#SBATCH --job-name=tearing-4096-stretched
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
run_to_the_end tearing-stretched "$1" --set 'grid.cells=[4096,1024]' \
    --set 'grid.spacing[1].finest=2/4096' --set output.precision=f32 "${@:2}"
