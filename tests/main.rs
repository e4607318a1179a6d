//! End-to-end tests of the real binary, under a real `mpirun`. They form one test program, since
//! each program costs a link.

mod branches;
mod commands;
mod diagnostics;
mod failures;
mod fixtures;
mod formula;
mod full_disk;
mod grids;
mod initial_file;
mod interruptions;
mod kills;
mod layouts;
mod output_cost;
mod outputs;
mod particles;
mod pins;
mod refusals;
mod resistivity;
mod restarts;
mod scaling;
mod slow_jobs;
mod stalls;
mod streams;
mod support;
mod terms;
mod validate;
mod walls;
mod warnings;
