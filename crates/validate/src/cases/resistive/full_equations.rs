//! The full resistive equations in 1D, with E evolved and nothing expanded in η, as a reference.
//!
//! B is along y, E along z and the flow along x, in a gas with Γ = 4/3. The solution must be smooth,
//! and the steps shorter than η.

/// ργ, the plasma's momentum and energy, B and E.
type Cell = [f64; 5];

/// The speed and the pressure.
fn plasma(&[mass, momentum, energy, ..]: &Cell) -> (f64, f64) {
    let mut p = energy / 3.0;
    for _ in 0..30 {
        let v = momentum / (energy + p);
        p = (energy - momentum * v - mass * (1.0 - v * v).sqrt()) / 3.0;
    }
    (momentum / (energy + p), p)
}

/// The rates of change. The two cells at each end stay as they are.
fn rates(cells: &[Cell], eta: f64, dx: f64) -> Vec<Cell> {
    let (fluxes, sources): (Vec<Cell>, Vec<Cell>) = (cells.iter())
        .map(|cell @ &[mass, momentum, _, b, e]| {
            let (v, p) = plasma(cell);
            let j = (e + v * b) / (eta * (1.0 - v * v).sqrt());
            (
                [mass * v, momentum * v + p, momentum, -e, -b],
                [0.0, -j * b, j * e, 0.0, -j],
            )
        })
        .unzip();
    let mut rates = vec![[0.0; 5]; cells.len()];
    for (i, f) in (2..).zip(fluxes.windows(5)) {
        let slope = |n: usize| (8.0 * (f[3][n] - f[1][n]) - (f[4][n] - f[0][n])) / (12.0 * dx);
        rates[i] = std::array::from_fn(|n| sources[i][n] - slope(n));
    }
    rates
}

/// B at the time `end`, for plasma that starts at rest with each cell's ρ, p and B.
pub(super) fn field_after(start: &[[f64; 3]], eta: f64, dx: f64, end: f64) -> Vec<f64> {
    let at_rest = |&[rho, p, b]: &[f64; 3]| [rho, 0.0, rho + 3.0 * p, b, 0.0];
    let mut cells: Vec<Cell> = start.iter().map(at_rest).collect();
    // The plasma follows the field at the rate (1 + σ)/η.
    let sigma = (start.iter().map(|[rho, p, b]| b * b / (rho + 4.0 * p))).fold(0.0, f64::max);
    let steps = (end / (0.5 * dx).min(eta / (1.0 + sigma))).ceil();
    for _ in 0..steps as usize {
        let before = cells.clone();
        // Jameson, Schmidt and Turkel's four stages.
        for share in [1.0 / 4.0, 1.0 / 3.0, 1.0 / 2.0, 1.0] {
            let rates = rates(&cells, eta, dx);
            for ((cell, before), rate) in cells.iter_mut().zip(&before).zip(rates) {
                *cell = std::array::from_fn(|n| before[n] + share * end / steps * rate[n]);
            }
        }
    }
    cells.iter().map(|&[.., b, _]| b).collect()
}
