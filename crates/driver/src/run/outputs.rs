//! Writes a run's files. Every method is collective, and an error reaches all ranks.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use splitmhd_io::{Contents, Directory, Entry, Header, IoError, STOP, SUMMARY, Storage};
use splitmhd_io::{OutOfRange, Ticks, replace_file, write_snapshot};
use splitmhd_problems::Field;
use splitmhd_simulation::{Error, Job, Plan, Result, Simulation, Summary, agree, words};

use super::checkpoint::{RunState, Written};
use super::prepare::{Records, prepare};
use super::startup::Start;

pub(super) struct Outputs<'j> {
    job: &'j Job,
    directory: Directory,
    /// Only rank 0 has them.
    records: Option<Records>,
    written: Written,
    config: String,
    /// The fields whose values have been reported as too large or small for f32.
    out_of_range: Vec<String>,
}

impl<'j> Outputs<'j> {
    pub fn open(job: &'j Job, directory: Directory, start: &Start, plan: &Plan) -> Result<Self> {
        let written = match start {
            Start::Resume(checkpoint) => checkpoint.state.written,
            _ => Written::default(),
        };
        let records = (job.world.is_root()).then(|| prepare(&directory, start, plan, &written));
        let records = records
            .transpose()
            .map_err(|error| Error::failed(job.world.tag(error)));
        Ok(Self {
            records: agree(&job.world, records)?,
            job,
            directory,
            written,
            config: plan.config.to_yaml(),
            out_of_range: Vec::new(),
        })
    }

    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    /// Whether the first state is still to be written.
    pub fn is_empty(&self) -> bool {
        self.written.snapshots == 0
    }

    fn on_root(
        &mut self,
        act: impl FnOnce(&Directory, &mut Records) -> std::result::Result<(), IoError>,
    ) -> Result<()> {
        let (world, directory) = (&self.job.world, &self.directory);
        let done = self.records.as_mut().map_or(Ok(()), |records| {
            directory.confirm_claim()?;
            act(directory, records)
        });
        agree(world, done.map_err(|error| Error::failed(world.tag(error))))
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
        let fields: Vec<Field> = simulation
            .plan()
            .stored_fields()
            .into_iter()
            .chain(derived.copied())
            .collect();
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
        let entry = self.write(simulation, &path, fields, storage, None)?;
        self.written.snapshots += 1;
        self.written.last_snapshot_step = Some(simulation.steps());
        self.on_root(|_, records| records.series.add(entry))?;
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
            &simulation.plan().stored_fields(),
            Storage::EXACT,
            Some(restart),
        )?;
        let keep = simulation.plan().config.checkpoint.keep;
        self.on_root(|directory, Records { checkpoints, .. }| {
            checkpoints.retain(|earlier| *earlier != path);
            checkpoints.push_back(path.clone());
            let mut surplus = checkpoints.drain(..checkpoints.len().saturating_sub(keep));
            surplus.try_for_each(|old| directory.remove(&old).map(drop))
        })?;
        log::info!("wrote {}", path.display());
        Ok((path, began.elapsed()))
    }

    fn write(
        &mut self,
        simulation: &Simulation<'_>,
        path: &Path,
        fields: &[Field],
        storage: Storage,
        restart: Option<String>,
    ) -> Result<Entry> {
        let names: Vec<&str> = fields
            .iter()
            .map(|&field| simulation.plan().name_of(field))
            .collect();
        let contents = Contents {
            header: Header {
                time: simulation.time(),
                step: simulation.steps(),
                grid: *simulation.grid(),
                config: self.config.clone(),
                restart,
            },
            ticks: &Ticks::of(simulation.grid()),
            periodic: simulation.plan().periodic,
            fields: &names,
            storage,
        };
        let (world, block) = (&self.job.world, simulation.block());
        let sample = |field: usize, region: &_, values: &mut _| {
            simulation.sample(fields[field], region, values);
        };
        let write = || write_snapshot(world, &self.directory, path, &contents, &block, &sample);
        let bytes = storage.file_bytes(simulation.grid(), fields.len());
        let written =
            (self.job.watchdog).during_io(format!("writing {}", path.display()), bytes, write);
        for OutOfRange { field, magnitude } in written.map_err(Error::failed)? {
            self.report_out_of_range(path, names[field], magnitude);
        }
        Ok(Entry::of(path, &contents))
    }

    fn report_out_of_range(&mut self, path: &Path, field: &str, magnitude: f64) {
        if self.out_of_range.iter().any(|known| known == field) {
            return;
        }
        self.out_of_range.push(field.to_owned());
        let (fault, stored) = match magnitude > 1.0 {
            true => ("overflows", "infinity"),
            false => ("underflows", "zero"),
        };
        log::warn!(
            "{} reaches {}, which {fault} f32: {} and perhaps later snapshots hold {stored} there. \
             Set output.precision to f64; the run itself and its checkpoints are not affected",
            field,
            words::number(magnitude),
            path.display(),
        );
    }

    /// Removes the `STOP` file as the job ends, so that it cannot stop the next one too. Returns
    /// whether there was one.
    pub fn take_stop_file(&self) -> Result<bool> {
        let directory = &self.directory;
        (self.job).on_root(|| {
            directory
                .remove(&directory.file(STOP))
                .map_err(Error::failed)
        })
    }

    pub fn summary(&mut self, summary: &Summary) -> Result<()> {
        self.on_root(|directory, _| {
            replace_file(&directory.file(SUMMARY), &summary.to_json()).map(drop)
        })
    }
}
