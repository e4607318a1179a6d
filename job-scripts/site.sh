# shellcheck shell=bash disable=SC2034
# Everything that depends on your cluster. The other scripts need no editing.

# Options for every submission, such as (--account=abc123 --partition=compute).
SITE_OPTIONS=()

# Loads the MPI and HDF5 that splitmhd was built with.
load_modules() {
    : # For example: module load gcc openmpi hdf5-parallel
}

# The program: a full path, or a name on PATH.
SPLITMHD=${SPLITMHD:-splitmhd}

# srun, or mpirun (Open MPI's).
LAUNCHER=${LAUNCHER:-srun}

# How srun talks to MPI: pmix for Open MPI, pmi2 for MPICH. `srun --mpi=list` shows the choices.
# With "auto" it is pmix, unless the site's default is cray_shasta. With "site" it is that default.
SRUN_MPI=${SRUN_MPI:-auto}

# A run that has been requeued this often is left for a person to look at.
MAX_REQUEUES=${MAX_REQUEUES:-100}
