//! The warnings of a run that has left the range in which the scheme is known to be right.

use serde::{Deserialize, Serialize};
use splitmhd_grid::Grid;

use crate::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warning {
    FastShock,
    SharpStart,
    Lorentz,
    Precision,
    Units,
    Cooling,
    Vacuum,
    Centre,
    MissingHeat,
    ExcessHeat,
    CappedResistivity,
    UnresolvedResistivity,
    Gyroradius,
    Substeps,
}

/// Where and when a warning first arose.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Occurrence {
    pub step: u64,
    pub time: f64,
    pub cell: [usize; 3],
}

/// The warnings of a run so far. This is part of a checkpoint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Warnings {
    fast_shock: Option<Occurrence>,
    sharp_start: Option<Occurrence>,
    lorentz: Option<Occurrence>,
    precision: Option<Occurrence>,
    units: Option<Occurrence>,
    cooling: Option<Occurrence>,
    vacuum: Option<Occurrence>,
    centre: Option<Occurrence>,
    missing_heat: Option<Occurrence>,
    excess_heat: Option<Occurrence>,
    capped_resistivity: Option<Occurrence>,
    unresolved_resistivity: Option<Occurrence>,
    gyroradius: Option<Occurrence>,
    substeps: Option<Occurrence>,
    /// The step since which there has always been a current sheet,
    pub(crate) sheets_since: Option<u64>,
    /// and the one since which the plasma's share of the dissipated energy has been wrong.
    pub(crate) imbalance_since: Option<u64>,
    /// The step since which every check has found a smeared fast front.
    pub(crate) front_since: Option<u64>,
}

impl Warning {
    pub const ALL: [Self; 14] = [
        Self::FastShock,
        Self::SharpStart,
        Self::Lorentz,
        Self::Precision,
        Self::Units,
        Self::Cooling,
        Self::Vacuum,
        Self::Centre,
        Self::MissingHeat,
        Self::ExcessHeat,
        Self::CappedResistivity,
        Self::UnresolvedResistivity,
        Self::Gyroradius,
        Self::Substeps,
    ];

    /// The warning, with its place and what to do.
    pub fn message(self, grid: &Grid, occurrence: Occurrence) -> String {
        let (finding, consequence) = match self {
            Self::FastShock => (
                "a fast shock at sigma above 70 is too smeared to be heated rightly",
                "The pressure behind it can be wrong many times over, on any grid. If it moves at \
                 nearly the speed of light, work in a frame in which it is slow; otherwise lower \
                 sigma or raise the temperature ahead of it",
            ),
            Self::SharpStart => (
                "a moving shock starts as a jump between two cells",
                "Its field energy there dwarfs the pressure, so it can leave a hot sheet some tens \
                 of cells wide. Measure only plasma that is shocked later, or work in a frame in \
                 which the shock is slow",
            ),
            Self::Lorentz => (
                "the Lorentz factor is too high for the grid",
                "The flow turns so sharply between cells that truncation errors heat it. Refine \
                 the grid, or use scheme.reconstruction=weno5 with a lower scheme.cfl",
            ),
            Self::Precision => (
                "the pressure is beyond double precision",
                "It is lost in the rounding of the kinetic and electric energy. Raise the pressure, \
                 or work in a frame in which this plasma is slower",
            ),
            Self::Units => (
                "the units are beyond double precision",
                "Choose units in which rho, p and B^2 lie between 1e-80 and 1e80",
            ),
            Self::Cooling => (
                "cooling is faster than a step can follow, or has no heat left to take",
                "It is cut back so that p stays positive, and the history's cooling_withheld counts \
                 the difference. Lower scheme.cfl, let the cooling end at some temperature, or use \
                 a region, which relaxes at any rate",
            ),
            Self::Vacuum => (
                "magnetised plasma expands into near vacuum through a front that the grid does not resolve",
                "The Lorentz factor behind it is too low, by a third or more near the front, until \
                 the flow has crossed several times sigma cells. Refine the grid, and compare two \
                 resolutions",
            ),
            Self::Centre => (
                "plasma flows through the centre of a sphere",
                "The cells there are too coarse to pass it on, so it piles up, is heated and leaves \
                 a wake, on any grid. Use a cylindrical grid",
            ),
            Self::MissingHeat => (
                "the energy does not balance: the plasma has gained under 80% of what was \
                 dissipated, and there is a current sheet",
                "The plasma is too cold by the history's energy_lost. Use scheme.heating=adaptive. \
                 If you already do, the grid is diffusing the field outside the sheets too: \
                 refine it, or use scheme.reconstruction=weno5",
            ),
            Self::ExcessHeat => (
                "the energy does not balance: the plasma has gained over 110% of what was \
                 dissipated, and there is a current sheet",
                "The false heat is the history's negative energy_lost. It thickens sheets and can \
                 stop their tearing. Use scheme.heating=adaptive, or if you already do, \
                 refine the grid",
            ),
            Self::CappedResistivity => (
                "the resistivity is too high for the time step, and is capped",
                "The field diffuses too slowly there; the field `resistivity` shows what was used. \
                 The step follows η every 16 steps, down to a thousandth of its usual length. Let η \
                 rise more slowly, give it a ceiling with min(), or lower scheme.cfl",
            ),
            Self::UnresolvedResistivity => (
                "the numerical dissipation is over a fifth of the Ohmic, so the resistivity is not \
                 resolved; the current is strongest",
                "The results depend on the grid, and the Lundquist number is lower than η says. \
                 Refine the grid, use scheme.reconstruction=weno5, or raise physics.resistivity",
            ),
            Self::Gyroradius => (
                "most charges of a species have a gyroradius below a cell",
                "Their gyration and their drift with E x B are right, but the grid does not resolve \
                 what else they meet on that scale, such as a sheet's electric field. Lower \
                 charge_to_mass, or raise their temperature",
            ),
            Self::Substeps => (
                "a charge needs more sub-steps than its species' max_substeps allows",
                "It keeps its drift, but its gyration is too slow. Raise max_substeps, or lower \
                 charge_to_mass",
            ),
        };
        format!(
            "{finding}, in {} at t = {} (step {}). {consequence}.",
            words::place(grid, occurrence.cell),
            words::number(occurrence.time),
            occurrence.step,
        )
    }
}

impl Warnings {
    pub fn of(&mut self, warning: Warning) -> &mut Option<Occurrence> {
        match warning {
            Warning::FastShock => &mut self.fast_shock,
            Warning::SharpStart => &mut self.sharp_start,
            Warning::Lorentz => &mut self.lorentz,
            Warning::Precision => &mut self.precision,
            Warning::Units => &mut self.units,
            Warning::Cooling => &mut self.cooling,
            Warning::Vacuum => &mut self.vacuum,
            Warning::Centre => &mut self.centre,
            Warning::MissingHeat => &mut self.missing_heat,
            Warning::ExcessHeat => &mut self.excess_heat,
            Warning::CappedResistivity => &mut self.capped_resistivity,
            Warning::UnresolvedResistivity => &mut self.unresolved_resistivity,
            Warning::Gyroradius => &mut self.gyroradius,
            Warning::Substeps => &mut self.substeps,
        }
    }

    pub fn raised(mut self) -> impl Iterator<Item = (Warning, Occurrence)> {
        (Warning::ALL.into_iter()).filter_map(move |warning| Some((warning, (*self.of(warning))?)))
    }
}
