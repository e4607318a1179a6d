#!/bin/bash
# A plasmoid chain at a Lundquist number of 3e4, on 4096 x 1024 cells, requeued.
#   job-scripts/submit job-scripts/plasmoid-chain.sbatch OUT [SPLITMHD OPTION]...
#SBATCH --job-name=plasmoid-chain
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
run_to_the_end plasmoid-chain "$1" --set 'grid.cells=[4096,1024]' --set physics.resistivity=3e-5 \
    --set 'grid.spacing[1].finest=1.5e-4' --set problem.constants.width=0.008 \
    --set output.precision=f32 "${@:2}"
