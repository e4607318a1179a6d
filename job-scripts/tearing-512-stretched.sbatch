#!/bin/bash
# The tearing instability on 512 x 128 x 512 cells, as fine at the sheet as 512 cubed, requeued.
#   job-scripts/submit job-scripts/tearing-512-stretched.sbatch OUT [SPLITMHD OPTION]...
#SBATCH --job-name=tearing-512-stretched
#SBATCH --ntasks=128
#SBATCH --mem-per-cpu=1G
#SBATCH --hint=nomultithread
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=job-scripts/common.sh
source "${JOB_SCRIPTS:-job-scripts}/common.sh" || exit 2
usage $# 1 'OUT [SPLITMHD OPTION]...'
run_to_the_end tearing-3d-stretched "$1" --set 'grid.cells=[512,128,512]' \
    --set 'grid.spacing[1].finest=2/512' --set output.precision=f32 "${@:2}"
