//! PNG plots for splitmhd that need no display.
