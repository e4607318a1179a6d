//! Decomposition, halo exchange and reductions for splitmhd.
