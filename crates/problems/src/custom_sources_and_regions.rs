//! Sources, regions, tracers and resistivities written in Rust.

use splitmhd_core::{
    CellRow, Fault, MAX_TRACERS, Regions, Resistivity, SourceRow, Sources, State, Vec3,
};

use crate::relaxation::{relaxed, remaining_share};

/// One cell at one time, as a term sees it.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The cell's centre.
    pub position: Vec3,
    /// The time.
    pub time: f64,
    /// The cell's state.
    pub state: State,
    tracers: [f64; MAX_TRACERS],
    tracer_count: usize,
}

impl Sample {
    /// The run's tracers, in the alphabetical order of their names.
    pub fn tracers(&self) -> &[f64] {
        &self.tracers[..self.tracer_count]
    }

    /// The same, for a region to change.
    pub fn tracers_mut(&mut self) -> &mut [f64] {
        &mut self.tracers[..self.tracer_count]
    }

    fn of(cells: &CellRow<'_>, i: usize, tracer_count: usize) -> Self {
        let mut tracers = [0.0; MAX_TRACERS];
        (0..tracer_count).for_each(|n| tracers[n] = cells.line(State::NAMES.len() + n)[i]);
        Self {
            position: cells.position(i),
            time: cells.time,
            state: cells.state(i),
            tracers,
            tracer_count,
        }
    }
}

type Law<T> = Box<dyn Fn(&Sample) -> T + Send + Sync>;
/// Gives η from a cell and its current.
type OhmsLaw = Box<dyn Fn(&Sample, f64) -> f64 + Send + Sync>;
/// Turns a cell into its target, and gives the rate.
type Edit = Box<dyn Fn(&mut Sample) -> f64 + Send + Sync>;
/// A tracer's value at a position and a time.
pub type TracerValue = Box<dyn Fn(Vec3, f64) -> f64 + Send + Sync>;

/// What a problem adds to the equations: the keys `sources`, `regions`, `tracers` and
/// `physics.resistivity`, in Rust.
///
/// Like a problem's states, each function must depend on its arguments alone.
#[derive(Default)]
pub struct Terms {
    heating: Vec<Law<f64>>,
    forces: Vec<Law<Vec3>>,
    resistivities: Vec<OhmsLaw>,
    /// Each region, and whether it holds the state.
    regions: Vec<(Edit, bool)>,
    tracers: Vec<(String, TracerValue)>,
}

impl Terms {
    /// Adds energy per unit volume and time, in the plasma's frame. A negative value cools.
    pub fn heating(mut self, law: impl Fn(&Sample) -> f64 + Send + Sync + 'static) -> Self {
        self.heating.push(Box::new(law));
        self
    }

    /// Adds a force per unit volume, in the grid's frame. It does work, and adds no heat.
    pub fn force(mut self, law: impl Fn(&Sample) -> Vec3 + Send + Sync + 'static) -> Self {
        self.forces.push(Box::new(law));
        self
    }

    /// Adds to the resistivity η. `law` is given a cell, and the size of the current density in the
    /// plasma's frame.
    pub fn resistivity(
        mut self,
        law: impl Fn(&Sample, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.resistivities.push(Box::new(law));
        self
    }

    /// Adds a region that holds whatever `edit` changes in a cell, or in a ghost cell.
    pub fn hold(mut self, edit: impl Fn(&mut Sample) + Send + Sync + 'static) -> Self {
        let edit = move |cell: &mut Sample| {
            edit(cell);
            0.0
        };
        self.regions.push((Box::new(edit), true));
        self
    }

    /// Adds a region in which `edit` turns a cell into its target, and returns the rate at which
    /// the cell relaxes to that.
    pub fn relax(mut self, edit: impl Fn(&mut Sample) -> f64 + Send + Sync + 'static) -> Self {
        self.regions.push((Box::new(edit), false));
        self
    }

    /// Adds a tracer. `value` gives it at a position, at time zero and in `fixed` boundaries.
    pub fn tracer(
        mut self,
        name: &str,
        value: impl Fn(Vec3, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.tracers.push((name.to_owned(), Box::new(value)));
        self
    }
}

/// [`Terms`] in the forms that the solver takes.
pub struct RustTerms {
    /// `None` if there is neither heating nor a force.
    pub sources: Option<Box<dyn Sources>>,
    /// `None` if the problem has no law for it.
    pub resistivity: Option<Box<dyn Resistivity>>,
    /// In the order in which they act.
    pub regions: Vec<Box<dyn Regions>>,
    /// Each tracer's name and value.
    pub tracers: Vec<(String, TracerValue)>,
}

impl RustTerms {
    /// The terms for a run with this many tracers in all.
    pub fn new(
        Terms {
            heating,
            forces,
            resistivities,
            regions,
            tracers,
        }: Terms,
        tracer_count: usize,
    ) -> Self {
        let region = |(edit, holds)| {
            Box::new(RustRegion {
                edit,
                holds,
                tracer_count,
            }) as _
        };
        let has_sources = !(heating.is_empty() && forces.is_empty());
        Self {
            sources: has_sources.then(|| {
                Box::new(RustSources {
                    heating,
                    forces,
                    tracer_count,
                }) as _
            }),
            resistivity: (!resistivities.is_empty()).then(|| {
                Box::new(RustResistivity {
                    laws: resistivities,
                    tracer_count,
                }) as _
            }),
            regions: regions.into_iter().map(region).collect(),
            tracers,
        }
    }
}

struct RustSources {
    heating: Vec<Law<f64>>,
    forces: Vec<Law<Vec3>>,
    tracer_count: usize,
}

impl Sources for RustSources {
    fn has_force(&self) -> bool {
        !self.forces.is_empty()
    }

    fn evaluate(&self, cells: &CellRow<'_>, out: &mut SourceRow<'_>) -> Result<(), Fault> {
        for i in 0..cells.x.len() {
            let cell = Sample::of(cells, i, self.tracer_count);
            let heating: f64 = self.heating.iter().map(|law| law(&cell)).sum();
            let force = (self.forces.iter())
                .fold(Vec3::ZERO, |sum, law| sum + law(&cell))
                .to_array();
            if !(heating.is_finite() && force.iter().all(|part| part.is_finite())) {
                return Err(cells.fault(
                    i,
                    format!("the problem's heating is {heating}, and its force {force:?}"),
                ));
            }
            out.heating()[i] = heating;
            (0..3).for_each(|axis| out.force(axis)[i] = force[axis]);
        }
        Ok(())
    }
}

struct RustResistivity {
    laws: Vec<OhmsLaw>,
    tracer_count: usize,
}

impl Resistivity for RustResistivity {
    fn evaluate(
        &self,
        cells: &CellRow<'_>,
        currents: &[f64],
        out: &mut [f64],
    ) -> Result<(), Fault> {
        for (i, (eta, &current)) in out.iter_mut().zip(currents).enumerate() {
            let cell = Sample::of(cells, i, self.tracer_count);
            *eta = self.laws.iter().map(|law| law(&cell, current)).sum();
        }
        cells.check_resistivity(out, "the problem's resistivity")
    }
}

struct RustRegion {
    edit: Edit,
    holds: bool,
    tracer_count: usize,
}

impl Regions for RustRegion {
    fn apply(&self, cells: &mut CellRow<'_>, dt: Option<f64>) -> Result<bool, Fault> {
        if dt.is_none() && !self.holds {
            return Ok(false);
        }
        for i in 0..cells.x.len() {
            let mut target = Sample::of(cells, i, self.tracer_count);
            let rate = (self.edit)(&mut target);
            let are_finite = target
                .tracers()
                .iter()
                .chain([&rate])
                .all(|value| value.is_finite());
            if !(target.state.is_physical() && are_finite && rate >= 0.0) {
                let cause = format!(
                    "a region of the problem gives {:?}, the tracers {:?} and the rate {rate}",
                    target.state,
                    target.tracers()
                );
                return Err(cells.fault(i, cause));
            }
            let remaining = remaining_share((!self.holds).then_some(rate), dt.unwrap_or(0.0));
            for (variable, &target) in target
                .state
                .to_array()
                .iter()
                .chain(target.tracers())
                .enumerate()
            {
                let own = &mut cells.line_mut(variable)[i];
                *own = relaxed(*own, target, remaining);
            }
        }
        Ok(true)
    }

    fn any_holds(&self) -> bool {
        self.holds
    }
}
