//! Writes a run's files. Every method is collective, and an error reaches all ranks.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use splitmhd_io::{Contents, Directory, Header, IoError, STOP, SUMMARY, Storage, XDMF};
use splitmhd_io::{list_checkpoints, replace_file, write_snapshot};

use super::checkpoint::{RunState, Written};
use super::prepare::{Records, prepare};
use super::startup::Start;
use crate::error::{Error, Result};
use crate::fields::Field;
use crate::job::{Job, agree};
use crate::simulation::{Plan, Simulation};
use crate::summary::Summary;
use crate::words;

pub(super) struct Outputs<'j> {
    job: &'j Job,
    directory: Directory,
    /// Only rank 0 has them.
    records: Option<Records>,
    written: Written,
    config: String,
}

impl<'j> Outputs<'j> {
    pub fn open(job: &'j Job, directory: Directory, start: &Start, plan: &Plan) -> Result<Self> {
        let written = match start {
            Start::Resume(checkpoint) => checkpoint.state.written,
            _ => Written::default(),
        };
        let records = (job.world.is_root()).then(|| prepare(&directory, start, plan, &written));
        Ok(Self {
            records: agree(&job.world, records.transpose().map_err(Error::failed))?,
            job,
            directory,
            written,
            config: plan.config.to_yaml(),
        })
    }

    /// Whether the first state is still to be written.
    pub fn is_empty(&self) -> bool {
        self.written.snapshots == 0
    }

    fn on_root(
        &mut self,
        act: impl FnOnce(&Directory, &mut Records) -> std::result::Result<(), IoError>,
    ) -> Result<()> {
        let done = self
            .records
            .as_mut()
            .map(|records| act(&self.directory, records));
        agree(
            &self.job.world,
            done.unwrap_or(Ok(())).map_err(Error::failed),
        )
    }

    /// Adds a row to the history, unless this step has one.
    pub fn history(&mut self, simulation: &Simulation<'_>) -> Result<()> {
        let step = Some(simulation.steps());
        if std::mem::replace(&mut self.written.last_history_step, step) == step {
            return Ok(());
        }
        let row = simulation.history_row();
        self.on_root(|_, records| records.history.append(&row.words()))
    }

    /// Writes the next snapshot, unless this step has one.
    pub fn snapshot(&mut self, simulation: &Simulation<'_>) -> Result<()> {
        if self.written.last_snapshot_step != Some(simulation.steps()) {
            let plan = simulation.plan();
            let path = self.next_snapshot(simulation, &plan.fields, plan.storage())?;
            log::info!(
                "wrote {} at t = {}",
                path.display(),
                words::number(simulation.time())
            );
        }
        Ok(())
    }

    /// Writes the next snapshot with the whole state at full precision, whatever the settings.
    pub fn post_mortem(&mut self, simulation: &Simulation<'_>) -> Result<PathBuf> {
        let chosen = simulation.plan().fields.iter();
        let derived = chosen.filter(|field| field.variable().is_none());
        let fields: Vec<Field> = Field::STATE.iter().chain(derived).copied().collect();
        self.history(simulation)?;
        self.next_snapshot(simulation, &fields, Storage::EXACT)
    }

    fn next_snapshot(
        &mut self,
        simulation: &Simulation<'_>,
        fields: &[Field],
        storage: Storage,
    ) -> Result<PathBuf> {
        let path = self.directory.snapshot(self.written.snapshots);
        self.write(simulation, &path, fields, storage, None)?;
        self.written.snapshots += 1;
        self.written.last_snapshot_step = Some(simulation.steps());
        self.on_root(|directory, records| {
            records.series.add(&path)?;
            records.series.write(&directory.file(XDMF))
        })?;
        Ok(path)
    }

    /// Writes a checkpoint, then removes the oldest. Returns its path and the time that it took.
    pub fn checkpoint(&mut self, simulation: &Simulation<'_>) -> Result<(PathBuf, Duration)> {
        let began = Instant::now();
        let state = RunState {
            clock: simulation.clock(),
            totals: simulation.totals(),
            written: self.written,
        };
        let restart = serde_json::to_string(&state).expect("plain data");
        let path = self.directory.checkpoint(simulation.steps());
        self.on_root(|_, records| records.history.sync())?;
        self.write(
            simulation,
            &path,
            Field::STATE,
            Storage::EXACT,
            Some(restart),
        )?;
        let keep = simulation.plan().config.checkpoint.keep;
        self.on_root(|directory, _| {
            let newest_first = list_checkpoints(directory.path())?.into_iter().rev();
            let past = newest_first.filter(|(step, _)| *step <= state.clock.step);
            past.skip(keep)
                .try_for_each(|(_, path)| directory.remove(&path))
        })?;
        log::info!("wrote {}", path.display());
        Ok((path, began.elapsed()))
    }

    fn write(
        &self,
        simulation: &Simulation<'_>,
        path: &Path,
        fields: &[Field],
        storage: Storage,
        restart: Option<String>,
    ) -> Result<()> {
        let names: Vec<&str> = fields.iter().map(|field| field.name()).collect();
        let contents = Contents {
            header: Header {
                time: simulation.time(),
                step: simulation.steps(),
                grid: *simulation.grid(),
                config: self.config.clone(),
                restart,
            },
            periodic: simulation.plan().periodic,
            fields: &names,
            storage,
        };
        let (world, block) = (&self.job.world, simulation.block());
        write_snapshot(world, path, &contents, &block, &|field, region, values| {
            simulation.sample(fields[field], region, values);
        })
        .map_err(Error::failed)
    }

    /// Removes the `STOP` file once it has been obeyed, so that the run can be resumed.
    pub fn remove_stop_file(&mut self) -> Result<()> {
        self.on_root(|directory, _| directory.remove(&directory.file(STOP)))
    }

    pub fn summary(&mut self, summary: &Summary) -> Result<()> {
        self.on_root(|directory, _| replace_file(&directory.file(SUMMARY), &summary.to_json()))
    }
}
