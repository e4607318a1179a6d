//! End-to-end tests of the real binary, under a real `mpirun`. They form one test program, since
//! each program costs a link.

mod commands;
mod support;
