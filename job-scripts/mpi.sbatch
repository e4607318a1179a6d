#!/bin/bash
# One rank on each core. Submit it again to continue a run that stopped.
#   job-scripts/submit job-scripts/mpi.sbatch CONFIG OUT [SPLITMHD OPTION]...
#SBATCH --job-name=splitmhd
#SBATCH --ntasks=64
#SBATCH --hint=nomultithread
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

# shellcheck source=job-scripts/common.sh
source "${JOB_SCRIPTS:-job-scripts}/common.sh" || exit 2
run "$@"
