#!/bin/bash
# Times one grid on 1, 2, 4, ... ranks, up to --ntasks, for STEPS steps each (default 50).
#   job-scripts/submit job-scripts/strong-scaling.sbatch CONFIG OUT [SPLITMHD OPTION]...
#SBATCH --job-name=strong-scaling
#SBATCH --ntasks=64
#SBATCH --exclusive
#SBATCH --hint=nomultithread
#SBATCH --time=01:00:00
#SBATCH --output=%x-%j.log

# shellcheck source=job-scripts/common.sh
source "${JOB_SCRIPTS:-job-scripts}/common.sh" || exit 2
usage $# 2 'CONFIG OUT [SPLITMHD OPTION]...'

for ((ranks = 1; ranks < RANKS; ranks *= 2)); do
    measure "$ranks" "$2" "$1" "${@:3}"
done
measure "$RANKS" "$2" "$1" "${@:3}"
report "$2"
