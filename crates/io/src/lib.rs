//! Parallel HDF5 snapshots and checkpoints, XDMF and history files for splitmhd.
