#!/bin/bash
# Returns to the queue until the run ends, through time limits, pre-emption, stalls and failed nodes.
#   job-scripts/submit job-scripts/requeue.sbatch CONFIG OUT [SPLITMHD OPTION]...
#SBATCH --job-name=splitmhd
#SBATCH --ntasks=64
#SBATCH --hint=nomultithread
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=job-scripts/common.sh
source "${JOB_SCRIPTS:-job-scripts}/common.sh" || exit 2
run_to_the_end "$@"
