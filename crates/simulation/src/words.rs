//! Numbers, places and states as messages show them.

use splitmhd_core::{Fault, State, Vec3};
pub use splitmhd_grid::numbers::{list, number};
use splitmhd_grid::{Grid, Region, Spacing};

/// "1 rank" or "2 ranks".
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "400 x 200".
pub fn shape(counts: &[usize]) -> String {
    let counts: Vec<String> = counts.iter().map(usize::to_string).collect();
    counts.join(" x ")
}

pub fn bytes(bytes: u128) -> String {
    let units = ["B", "kB", "MB", "GB", "TB", "PB"];
    let power = (bytes.max(1).ilog10() as usize / 3).min(units.len() - 1);
    let amount = bytes as f64 / 1000_f64.powi(power as i32);
    format!("{amount:.*} {}", usize::from(power > 0), units[power])
}

/// A time span as `[D-]HH:MM:SS`, which `--walltime` and SLURM take.
pub fn duration(seconds: f64) -> String {
    let all = seconds.round() as u64;
    let clock = format!(
        "{:02}:{:02}:{:02}",
        all / 3600 % 24,
        all / 60 % 60,
        all % 60
    );
    match all / 86_400 {
        0 => clock,
        days => format!("{days}-{clock}"),
    }
}

/// "8 x 4 cells from [0, 0] to [2, 1]", and whatever is not uniform and Cartesian.
pub fn grid(grid: &Grid) -> String {
    let [lower, upper] = [grid.lower, grid.upper].map(|corner| list(&corner[..grid.dims]));
    let mut text = format!(
        "{} cells from {lower} to {upper}",
        shape(&grid.cells[..grid.dims])
    );
    if grid.geometry.is_curved() {
        text += &format!(", {}", grid.geometry.name());
    }
    for (axis, name) in grid.axes().into_iter().enumerate() {
        if grid.spacing[axis] != Spacing::Uniform {
            text += &format!(
                ", {} in {name} from a length of {}",
                grid.spacing[axis].name(),
                number(grid.extreme_lengths(axis)[0])
            );
        }
    }
    text
}

/// A cell's indices and position.
pub fn place(grid: &Grid, cell: [usize; 3]) -> String {
    any_place(grid, cell.map(|index| index as isize))
}

/// The same for a cell that may lie beyond the grid.
fn any_place(grid: &Grid, cell: [isize; 3]) -> String {
    let position = grid.position(cell);
    let (cell, position) = (&cell[..grid.dims], list(&position[..grid.dims]));
    format!("cell {cell:?} at position {position}")
}

/// A fault in a cell of `block`.
pub fn fault(grid: &Grid, block: &Region, Fault { cell, time, cause }: &Fault) -> String {
    let cell = [0, 1, 2].map(|axis| block.start[axis] as isize + cell[axis]);
    format!(
        "{cause}, at t = {} in {}",
        number(*time),
        any_place(grid, cell)
    )
}

pub fn state(state: &State) -> String {
    let vector = |vector: Vec3| list(&vector.to_array());
    let (rho, p) = (number(state.rho), number(state.p));
    let (u, b) = (vector(state.u), vector(state.b));
    format!("rho = {rho}, p = {p}, u = {u}, b = {b}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_are_short_and_readable() {
        let numbers = [0.1 + 0.2, 4.5e9, -3e-5, f64::NAN].map(number);
        assert_eq!(numbers, ["0.3", "4.5e9", "-3e-5", "NaN"]);
        assert_eq!([0, 999, 1_260_000].map(bytes), ["0 B", "999 B", "1.3 MB"]);
        assert_eq!([59.6, 90_061.0].map(duration), ["00:01:00", "1-01:01:01"]);
    }
}
