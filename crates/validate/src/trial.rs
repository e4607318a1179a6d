//! One run, with no files, and the views of it that the cases need.
//!
//! Methods that look at the fields gather them from all ranks, so every rank must call them.

use std::cell::Cell;
use std::rc::Rc;

use splitmhd_config::{Config, ProblemConfig};
use splitmhd_core::{EquationOfState, State, Vec3};
use splitmhd_fields::Field;
use splitmhd_grid::Grid;
use splitmhd_particles::Particle;
use splitmhd_plot::{Axis, LinePlot, Map, Projection, Series};
use splitmhd_problems::{Setup, Solution};
use splitmhd_simulation::{Error, HistoryRow, Job, Requests, Result, Simulation};

use super::measure::{BX, BY, BZ, Quantity, l1, mean, values};

pub(super) struct Trial<'j> {
    simulation: Simulation<'j>,
    config: Config,
    /// Only built-in problems have one.
    solution: Option<Solution>,
    /// The case's count of repaired cells.
    repairs: Rc<Cell<u64>>,
}

impl Drop for Trial<'_> {
    fn drop(&mut self) {
        self.repairs
            .update(|earlier| earlier + self.simulation.counts().repaired_cells);
    }
}

impl<'j> Trial<'j> {
    pub(super) fn new(job: &'j Job, config: Config, repairs: Rc<Cell<u64>>) -> Result<Self> {
        let solution = match &config.problem {
            ProblemConfig::BuiltIn(setup) => Some(setup.solution(&config.context())),
            _ => None,
        };
        Ok(Self {
            solution: solution.transpose().map_err(Error::failed)?,
            simulation: Simulation::fitted(job, &config)?,
            config,
            repairs,
        })
    }

    pub(super) fn run_to(&mut self, time: f64) -> Result<()> {
        self.simulation.run_to(time)
    }

    /// Takes one step towards `end`.
    pub(super) fn step(&mut self, end: f64) -> Result<()> {
        self.simulation.advance(end, Requests::default())?;
        self.simulation.settle()
    }

    /// The particles of the first species, in the order of their ids.
    pub(super) fn particles(&self) -> Vec<Particle> {
        self.simulation.gather_particles(0)
    }

    pub(super) fn set_states(&mut self, states: &[State]) {
        self.simulation.scatter_states(states);
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        self.run_to(self.config.time.end)
    }

    /// Runs to `end`, and returns the totals now and after each of `rate` equal steps per unit time.
    pub(super) fn record(&mut self, end: f64, rate: usize) -> Result<Vec<HistoryRow>> {
        let start = self.time();
        let count = ((end - start) * rate as f64).round() as usize;
        let mut history = vec![self.totals()];
        for row in 1..=count {
            self.run_to(start + (end - start) * row as f64 / count as f64)?;
            history.push(self.totals());
        }
        Ok(history)
    }

    /// Runs to the end, and returns the relative gain of the plasma's energy.
    pub(super) fn plasma_gain(&mut self) -> Result<f64> {
        let start = self.totals().energy_plasma;
        self.finish()?;
        Ok(self.totals().energy_plasma / start - 1.0)
    }

    /// The plasma's share of the energy that has been dissipated so far.
    pub(super) fn plasma_share(&mut self) -> f64 {
        let totals = self.totals();
        let gained = totals.heating();
        gained / (gained + totals.energy_lost)
    }

    pub(super) fn setup(&self) -> Option<&Setup> {
        match &self.config.problem {
            ProblemConfig::BuiltIn(setup) => Some(setup),
            _ => None,
        }
    }

    /// How many kinds of warning the run has raised.
    pub(super) fn warnings(&self) -> usize {
        self.simulation.totals().warnings.raised().count()
    }

    /// How many of the run's warnings hold these words.
    pub(super) fn warnings_of(&self, words: &str) -> usize {
        let warnings = self.simulation.totals().warnings.raised();
        warnings
            .filter(|&(warning, occurrence)| {
                warning.message(self.grid(), occurrence).contains(words)
            })
            .count()
    }

    pub(super) fn eos(&self) -> EquationOfState {
        self.config.physics.eos()
    }

    pub(super) fn time(&self) -> f64 {
        self.simulation.time()
    }

    pub(super) fn end_time(&self) -> f64 {
        self.config.time.end
    }

    pub(super) fn grid(&self) -> &Grid {
        self.simulation.grid()
    }

    pub(super) fn dims(&self) -> usize {
        self.simulation.grid().dims
    }

    /// The number of cells along x.
    pub(super) fn width(&self) -> usize {
        self.simulation.grid().cells[0]
    }

    /// The size of a cell along x.
    pub(super) fn spacing(&self) -> f64 {
        self.simulation.grid().width(0, 0)
    }

    pub(super) fn centres(&self, axis: usize) -> Vec<f64> {
        self.grid().centres(axis)
    }

    pub(super) fn positions(&self) -> Vec<Vec3> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.centres(axis));
        let rows = z.iter().flat_map(|&z| y.iter().map(move |&y| (y, z)));
        rows.flat_map(|(y, z)| x.iter().map(move |&x| Vec3::new(x, y, z)))
            .collect()
    }

    pub(super) fn totals(&mut self) -> HistoryRow {
        self.simulation.history_row()
    }

    pub(super) fn states(&self) -> Vec<State> {
        self.simulation.gather_states()
    }

    pub(super) fn values(&self, quantity: Quantity) -> Vec<f64> {
        values(&self.states(), quantity)
    }

    pub(super) fn field(&self, field: Field) -> Vec<f64> {
        self.simulation.gather(field)
    }

    /// The tracer with this place in the order of their names.
    pub(super) fn tracer(&self, number: usize) -> Vec<f64> {
        self.field(Field::Tracer(number))
    }

    /// Values on the line between the two middle rows of a plane.
    pub(super) fn middle_row(&self, quantity: Quantity) -> Vec<f64> {
        let plane = self.values(quantity);
        let (below, above) = plane.split_at(plane.len() / 2);
        let pairs = below[below.len() - self.width()..].iter().zip(above);
        pairs.map(|(below, above)| 0.5 * (below + above)).collect()
    }

    /// Values on the line between the two middle columns of a plane.
    pub(super) fn middle_column(&self, quantity: Quantity) -> Vec<f64> {
        let half = self.width() / 2;
        let middle = |row: &[f64]| mean(&row[half - 1..=half]);
        self.values(quantity)
            .chunks(self.width())
            .map(middle)
            .collect()
    }

    /// The exact solution. It is NaN, which fails any check, if the problem has none.
    pub(super) fn exact_state(&self, position: Vec3, time: f64) -> State {
        let exact = self
            .solution
            .as_ref()
            .and_then(|solution| solution.exact_state(position, time));
        exact.unwrap_or(State::from_array([f64::NAN; 9]))
    }

    /// The same in every cell, now.
    pub(super) fn exact_states(&self) -> Vec<State> {
        self.positions()
            .into_iter()
            .map(|position| self.exact_state(position, self.time()))
            .collect()
    }

    /// The L1 error against the exact solution.
    pub(super) fn error(&self, quantity: Quantity) -> f64 {
        l1(
            &self.values(quantity),
            &values(&self.exact_states(), quantity),
        )
    }

    /// The mean length of the error in B, which does not depend on the direction of a wave.
    pub(super) fn field_error(&self) -> f64 {
        let pairs = self.states().into_iter().zip(self.exact_states());
        mean(
            &pairs
                .map(|(ours, exact)| (ours.b - exact.b).norm())
                .collect::<Vec<_>>(),
        )
    }

    /// A 1D run as markers on its exact solution.
    pub(super) fn against_exact(&self, title: &str, label: &str, quantity: Quantity) -> LinePlot {
        let (x, exact) = (self.centres(0), values(&self.exact_states(), quantity));
        LinePlot::new(Axis::linear("x"), Axis::linear(label))
            .title(self.with_time(title))
            .series(Series::markers("splitmhd", &x, &self.values(quantity)))
            .series(Series::line("exact", &x, &exact).black())
    }

    /// A picture of a 2D run.
    pub(super) fn map(&self, title: &str, bar: Axis, values: &[f64]) -> Map {
        Projection::new(self.grid(), [0, 1])
            .map(values, bar)
            .title(self.with_time(title))
    }

    pub(super) fn map_with_field_lines(&self, title: &str, bar: Axis, values: &[f64]) -> Map {
        let projection = Projection::new(self.grid(), [0, 1]);
        let second = [BY, BZ][self.grid().geometry.direction(1) - 1];
        let map = projection.map(values, bar).title(self.with_time(title));
        projection.field_lines(map, &self.values(BX), &self.values(second))
    }

    fn with_time(&self, title: &str) -> String {
        format!("{title}, t = {}", super::check::number(self.time()))
    }
}
