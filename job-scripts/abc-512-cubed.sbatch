#!/bin/bash
# The three-dimensional ABC field on 512 x 512 x 512 cells, requeued until it ends.
#   job-scripts/submit job-scripts/abc-512-cubed.sbatch OUT [SPLITMHD OPTION]...
#SBATCH --job-name=abc-512-cubed
#SBATCH --ntasks=512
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
run_to_the_end abc-3d "$1" --set 'grid.cells=[512,512,512]' --set output.precision=f32 "${@:2}"
