//! The validation cases, a file for each.

mod abc;
mod alfven_wave;
mod balsara;
mod curved;
mod explosion_sweep;
mod explosions;
mod fast_drift;
mod field_at_sides;
mod field_lines;
mod force_free;
mod harris_sheet;
mod high_sigma;
mod invariance;
mod magnetic_rope;
mod magnetospheres;
mod numerical_resistivity;
mod particles;
mod rarefactions;
mod reconnection;
mod regions;
mod resistive;
mod set_ups;
mod shock_map;
mod shocks;
mod sources;
mod stretched;
mod taub;
mod tearing;
mod tracers;
mod units;
mod vortices;
mod walls;
mod weno5;
mod winds;

use splitmhd_simulation::Result;

use super::lab::Lab;

/// One group of runs and checks.
pub struct Case {
    /// Its name on the command line.
    pub name: &'static str,
    /// What it shows, in one line.
    pub summary: &'static str,
    pub(super) run: fn(&mut Lab) -> Result<()>,
}

/// The paper's tests in its order, then those that go beyond it.
pub const CASES: &[Case] = &[
    Case {
        name: "alfven-wave",
        summary: "Convergence, and how the errors grow with σ",
        run: alfven_wave::run,
    },
    Case {
        name: "harris-sheet",
        summary: "The energy budget of numerical heating",
        run: harris_sheet::run,
    },
    Case {
        name: "degenerate-alfven",
        summary: "Numerical resistivity along an axis",
        run: numerical_resistivity::along_an_axis,
    },
    Case {
        name: "oblique-alfven",
        summary: "Numerical resistivity at 45°",
        run: numerical_resistivity::along_the_diagonal,
    },
    Case {
        name: "rarefactions",
        summary: "Fast and slow fans against the simple-wave equations",
        run: rarefactions::run,
    },
    Case {
        name: "shocks",
        summary: "The paper's five shocks against the jump conditions",
        run: shocks::run,
    },
    Case {
        name: "magnetic-rope",
        summary: "A force-free rope, moving and at rest",
        run: magnetic_rope::run,
    },
    Case {
        name: "explosions",
        summary: "Cylindrical explosions against standard mode and hydrodynamics",
        run: explosions::run,
    },
    Case {
        name: "tearing",
        summary: "Growth rates, plasmoids and the reconnection rate",
        run: tearing::run,
    },
    Case {
        name: "abc",
        summary: "Collapse of x-points in a grid of ropes",
        run: abc::run,
    },
    Case {
        name: "force-free",
        summary: "Exact waves and a Riemann problem in force-free mode",
        run: force_free::run,
    },
    Case {
        name: "balsara",
        summary: "Balsara's five Riemann problems",
        run: balsara::run,
    },
    Case {
        name: "orszag-tang",
        summary: "The relativistic Orszag-Tang vortex",
        run: vortices::orszag_tang,
    },
    Case {
        name: "rotor",
        summary: "The relativistic rotor",
        run: vortices::rotor,
    },
    Case {
        name: "kelvin-helmholtz",
        summary: "A magnetised shear layer",
        run: vortices::kelvin_helmholtz,
    },
    Case {
        name: "explosion-sweep",
        summary: "Explosions from weak to extreme fields, along an axis and oblique",
        run: explosion_sweep::run,
    },
    Case {
        name: "weno5",
        summary: "Fifth-order reconstruction on waves, shocks and explosions",
        run: weno5::run,
    },
    Case {
        name: "high-sigma",
        summary: "Sheared fields, sheets and winds at any σ, and in any units",
        run: high_sigma::run,
    },
    Case {
        name: "field-lines",
        summary: "Heat and density stay on their field lines",
        run: field_lines::run,
    },
    Case {
        name: "invariance",
        summary: "The heating of current sheets, under changes that must not matter",
        run: invariance::run,
    },
    Case {
        name: "reconnection",
        summary: "Tearing on odd rows, with guide fields and in cold plasma; nulls and turbulence",
        run: reconnection::run,
    },
    Case {
        name: "fast-drift",
        summary: "Fronts, winds and jets at nearly the speed of light",
        run: fast_drift::run,
    },
    Case {
        name: "shock-map",
        summary: "Fast and slow shocks over σ, Mach number, field angle and frame",
        run: shock_map::run,
    },
    Case {
        name: "sources",
        summary: "Cooling and forces against exact solutions",
        run: sources::run,
    },
    Case {
        name: "walls",
        summary: "Conductors, mirrors, one-way sides and driven sides",
        run: walls::run,
    },
    Case {
        name: "field-at-sides",
        summary: "Dipoles, arcades and atmospheres beside every kind of side",
        run: field_at_sides::run,
    },
    Case {
        name: "regions",
        summary: "Absorbing layers, a nozzle and a floor",
        run: regions::run,
    },
    Case {
        name: "tracers",
        summary: "Totals, bounds and order of tracers",
        run: tracers::run,
    },
    Case {
        name: "taub",
        summary: "The relativistic gas at shocks and in smooth flow",
        run: taub::run,
    },
    Case {
        name: "set-ups",
        summary: "Open reconnection, driven turbulence and other presets with added terms",
        run: set_ups::run,
    },
    Case {
        name: "resistive-decay",
        summary: "Force-free fields decay at ηk², on every kind of grid",
        run: resistive::decay::run,
    },
    Case {
        name: "resistive-sheets",
        summary: "Sheets diffuse, at rest and in motion, and under a threshold law",
        run: resistive::sheets::run,
    },
    Case {
        name: "resistive-waves",
        summary: "The damping of waves, against the full resistive equations",
        run: resistive::waves::run,
    },
    Case {
        name: "resistive-tearing",
        summary: "Tearing rates, against the eigenvalues of the full equations",
        run: resistive::tearing::run,
    },
    Case {
        name: "resistive-flows",
        summary: "Merging ropes, shocks and explosions with a resistivity",
        run: resistive::flows::run,
    },
    Case {
        name: "particles",
        summary: "Gyration, drifts, mirrors and markers against exact orbits",
        run: particles::run,
    },
    Case {
        name: "stretched",
        summary: "Order, conservation and tearing on stretched grids",
        run: stretched::run,
    },
    Case {
        name: "curved",
        summary: "Equilibria, conservation and explosions on cylindrical and spherical grids",
        run: curved::run,
    },
    Case {
        name: "monopole",
        summary: "Michel's rotating monopole",
        run: magnetospheres::monopole,
    },
    Case {
        name: "pulsar",
        summary: "The luminosity and the current sheet of an aligned dipole",
        run: magnetospheres::pulsar,
    },
    Case {
        name: "jet",
        summary: "The budgets of a magnetised jet",
        run: magnetospheres::jet,
    },
];
