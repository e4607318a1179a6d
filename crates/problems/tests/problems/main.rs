//! The built-in problems against the paper's tables and the equations themselves.

mod equations;
mod parameters;
mod rarefactions;
mod shocks;
mod smooth;

use splitmhd_problems::{Context, ProblemError, Setup, Solution};

const GAMMA: f64 = 4.0 / 3.0;

/// The problem `kind` with YAML `parameters`, on the box (−1, 1) in `dims` dimensions.
fn try_solution(kind: &str, parameters: &str, dims: usize) -> Result<Solution, ProblemError> {
    let setup: Setup = serde_yaml::from_str(&format!("!{kind} {{{parameters}}}")).unwrap();
    setup.solution(&Context {
        eos: splitmhd_core::EquationOfState::ideal(GAMMA),
        grid: splitmhd_grid::Grid {
            dims,
            ..splitmhd_grid::Grid::new(&[16; 3], &[-1.0; 3], &[1.0; 3])
        },
    })
}

fn solution(kind: &str, parameters: &str, dims: usize) -> Solution {
    try_solution(kind, parameters, dims).unwrap()
}

#[track_caller]
fn assert_close(ours: f64, expected: f64, relative: f64) {
    let allowed = relative * expected.abs();
    assert!(
        (ours - expected).abs() <= allowed,
        "{ours} is not {expected} to {relative:e}"
    );
}
