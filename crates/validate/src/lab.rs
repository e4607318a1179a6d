//! What a case works with: it starts runs, and records measurements and pictures.

use std::cell::Cell;
use std::rc::Rc;

use splitmhd_config::Config;
use splitmhd_plot::Panel;
use splitmhd_simulation::{Error, HistoryRow, Job, Result};

use super::check::Check;
use super::trial::Trial;

/// Every rank runs the same case and comes to the same findings.
pub(super) struct Lab<'a> {
    job: &'a Job,
    is_quick: bool,
    /// The user's changes to every run. A case's own come after them.
    sets: &'a [String],
    /// The cells that the case's runs have repaired so far.
    pub(super) repairs: Rc<Cell<u64>>,
    pub(super) findings: Findings,
}

/// The results of one case.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) checks: Vec<Check>,
    /// File stems, and the panels of each picture.
    pub(super) pictures: Vec<(&'static str, Vec<Panel>)>,
    /// Names and contents of text files.
    pub(super) tables: Vec<(&'static str, String)>,
}

impl<'a> Lab<'a> {
    pub(super) fn new(job: &'a Job, is_quick: bool, sets: &'a [String]) -> Self {
        Self {
            job,
            is_quick,
            sets,
            repairs: Rc::default(),
            findings: Findings::default(),
        }
    }

    pub(super) fn is_quick(&self) -> bool {
        self.is_quick
    }

    /// `full`, or `quick` under `--quick`.
    pub(super) fn pick<T>(&self, full: T, quick: T) -> T {
        if self.is_quick { quick } else { full }
    }

    /// Sets up `preset` with `changes`, which are `--set` arguments separated by spaces.
    pub(super) fn start(&self, preset: &str, changes: &str) -> Result<Trial<'a>> {
        self.start_with(preset, changes, &[])
    }

    /// The same, with `more` arguments that hold spaces.
    pub(super) fn start_with(
        &self,
        preset: &str,
        changes: &str,
        more: &[&str],
    ) -> Result<Trial<'a>> {
        let sets: Vec<&str> = (self.sets.iter().map(String::as_str))
            .chain(changes.split_whitespace())
            .chain(more.iter().copied())
            .collect();
        Trial::new(
            self.job,
            Config::from_preset(preset, &sets).map_err(Error::failed)?,
            self.repairs.clone(),
        )
    }

    /// Sets up a whole configuration.
    pub(super) fn start_yaml(&self, text: &str) -> Result<Trial<'a>> {
        self.start_yaml_with(text, "")
    }

    /// The same with `changes`, which are `--set` arguments separated by semicolons.
    pub(super) fn start_yaml_with(&self, text: &str, changes: &str) -> Result<Trial<'a>> {
        let own = changes
            .split_terminator(';')
            .map(|set| set.trim().to_owned());
        let sets: Vec<String> = self.sets.iter().cloned().chain(own).collect();
        let config = Config::from_yaml_with(text, &sets).map_err(Error::failed)?;
        Trial::new(self.job, config, self.repairs.clone())
    }

    /// Like [`Lab::start_yaml`], and runs it to its end time.
    pub(super) fn run_yaml(&self, text: &str) -> Result<Trial<'a>> {
        let mut trial = self.start_yaml(text)?;
        trial.finish()?;
        Ok(trial)
    }

    /// Like [`Lab::start`], and runs it to its end time.
    pub(super) fn run(&self, preset: &str, changes: &str) -> Result<Trial<'a>> {
        let mut trial = self.start(preset, changes)?;
        trial.finish()?;
        Ok(trial)
    }

    /// Adds a row to the report. It is not judged until it is given a tolerance.
    pub(super) fn measure(&mut self, quantity: impl Into<String>, ours: f64) -> &mut Check {
        let checks = &mut self.findings.checks;
        let row = checks.len();
        checks.push(Check::new(quantity, ours));
        &mut checks[row]
    }

    /// Adds a row that counts the warnings of a run, which must have `expected` of them.
    pub(super) fn count_warnings(&mut self, name: &str, trial: &Trial, expected: usize) {
        let (ours, expected) = (trial.warnings() as f64, expected as f64);
        self.measure(format!("{name}: warnings"), ours)
            .between(expected, expected);
    }

    /// Adds a row for what the history's budgets leave unexplained, of the mass or the energy.
    pub(super) fn close_budgets(&mut self, name: &str, start: &HistoryRow, end: &HistoryRow) {
        let mass = (end.mass - end.mass_regions - end.mass_boundaries) / start.mass - 1.0;
        let added =
            end.energy_sources + end.energy_regions + end.energy_boundaries - end.energy_lost;
        let energy = (end.energy_total - added) / start.energy_total - 1.0;
        self.measure(
            format!("{name}: gap in the budgets of mass and energy"),
            mass.abs() + energy.abs(),
        )
        .at_most(1e-12);
    }

    /// Adds a panel to the picture `stem`.png.
    pub(super) fn draw(&mut self, stem: &'static str, panel: impl Into<Panel>) {
        let pictures = &mut self.findings.pictures;
        match pictures.iter_mut().find(|picture| picture.0 == stem) {
            Some((_, panels)) => panels.push(panel.into()),
            None => pictures.push((stem, vec![panel.into()])),
        }
    }
}
