//! Writes a run's files. Every method is collective, and an error reaches all ranks.

use std::path::{Path, PathBuf};

use splitmhd_grid::Region;
use splitmhd_io::{Contents, Directory, Entry, Family, Header, IoError, STOP, SUMMARY, Storage};
use splitmhd_io::{OutOfRange, Source, Ticks, replace_file, write_snapshot};
use splitmhd_simulation::{
    Error, Job, ParticleTable, Plan, Result, Simulation, Stream, Summary, agree, words,
};

use super::checkpoint::{RunState, Written};
use super::definitions;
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
        let mut written = match start {
            Start::Resume(checkpoint) => checkpoint.state.written.clone(),
            _ => Written::default(),
        };
        written.definitions.extend(definitions::of(&plan.config));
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

    /// Whether the stream or the species of this name, or else the snapshots, have no file yet.
    pub fn has_no_file(&self, series: Option<&str>) -> bool {
        self.written.count(series).files == 0
    }

    pub fn has_no_row(&self, histogram: &str) -> bool {
        !self.written.histograms.contains_key(histogram)
    }

    fn on_root(
        &mut self,
        act: impl FnOnce(&Directory, &mut Records) -> std::result::Result<(), IoError>,
    ) -> Result<()> {
        let (world, directory) = (&self.job.world, &self.directory);
        let what = format!("writing into {}", directory.path().display());
        self.job.watchdog.during(what, 0.0, || {
            let done = self.records.as_mut().map_or(Ok(()), |records| {
                directory.confirm_claim()?;
                act(directory, records)
            });
            agree(world, done.map_err(|error| Error::failed(world.tag(error))))
        })
    }

    /// Adds a row to the history, unless this step has one.
    pub fn history(&mut self, simulation: &Simulation<'_>) -> Result<()> {
        let step = Some(simulation.steps());
        if std::mem::replace(&mut self.written.last_history_step, step) == step {
            return Ok(());
        }
        let (built_in, integrals) = (simulation.history_row().words(), simulation.integrals());
        let integrals = integrals.iter().map(|value| format!("{value:?}"));
        let words = simulation.plan().in_history_order(built_in, integrals);
        self.on_root(|_, records| records.history.append(&words))
    }

    /// Adds a row to the histogram with this place in the plan, unless this step has one.
    pub fn histogram(&mut self, simulation: &mut Simulation<'_>, place: usize) -> Result<()> {
        let (name, step) = (
            simulation.plan().histograms[place].name.clone(),
            Some(simulation.steps()),
        );
        let rows = self.written.histograms.entry(name).or_default();
        if std::mem::replace(&mut rows.last_step, step) == step {
            return Ok(());
        }
        rows.files += 1;
        let values = [simulation.time()]
            .into_iter()
            .chain(simulation.histogram_row(place));
        let words = Vec::from_iter(values.map(|value| format!("{value:?}")));
        self.on_root(|_, records| records.histograms[place].append(&words))
    }

    /// Writes the next file of the species with this place in the plan, unless this step has one.
    pub fn species(&mut self, simulation: &mut Simulation<'_>, place: usize) -> Result<()> {
        let name = simulation.plan().species[place].name.clone();
        let count = self.written.count(Some(&name));
        if count.last_step != Some(simulation.steps()) {
            let (path, table) = (
                self.directory.file(&Family::of(&name).name(count.files)),
                simulation.output_table(place),
            );
            let no_fields = Stream {
                fields: Vec::new(),
                storage: Storage::EXACT,
                ..simulation.plan().snapshots().clone()
            };
            self.write(simulation, &path, (&no_fields, &[table]), None)?;
            self.written.add_file(Some(&name), simulation.steps());
        }
        Ok(())
    }

    /// Writes the next file of the stream with this place in the plan, unless this step has one.
    pub fn stream(&mut self, simulation: &Simulation<'_>, place: usize) -> Result<()> {
        let stream = &simulation.plan().streams[place];
        if self.written.count(stream.name.as_deref()).last_step != Some(simulation.steps()) {
            let path = self.next_file(simulation, place, stream)?;
            // Streams are frequent, and would flood the log.
            let level = if stream.name.is_none() {
                log::Level::Info
            } else {
                log::Level::Debug
            };
            log::log!(
                level,
                "wrote {} at t = {}",
                path.display(),
                words::number(simulation.time())
            );
        }
        Ok(())
    }

    /// Writes the next snapshot with the whole state at full precision, whatever the settings.
    pub fn post_mortem(&mut self, simulation: &Simulation<'_>) -> Result<PathBuf> {
        let (plan, storage) = (simulation.plan(), Storage::EXACT);
        let derived = plan
            .snapshots()
            .fields
            .iter()
            .filter(|field| field.variable().is_none());
        let fields = plan
            .stored_fields()
            .into_iter()
            .chain(derived.copied())
            .collect();
        self.history(simulation)?;
        self.next_file(
            simulation,
            0,
            &Stream {
                fields,
                storage,
                ..plan.snapshots().clone()
            },
        )
    }

    fn next_file(
        &mut self,
        simulation: &Simulation<'_>,
        place: usize,
        stream: &Stream,
    ) -> Result<PathBuf> {
        let path = self.directory.file(
            &stream
                .family()
                .name(self.written.count(stream.name.as_deref()).files),
        );
        let entry = self.write(simulation, &path, (stream, &[]), None)?;
        self.written
            .add_file(stream.name.as_deref(), simulation.steps());
        self.on_root(|_, records| records.series[place].add(entry))?;
        Ok(path)
    }

    /// Writes a checkpoint, then removes the oldest. Returns its path.
    pub fn checkpoint(&mut self, simulation: &Simulation<'_>) -> Result<PathBuf> {
        let state = RunState {
            clock: simulation.clock(),
            totals: simulation.totals(),
            written: self.written.clone(),
        };
        let restart = serde_json::to_string(&state).expect("plain data");
        let path = self.directory.checkpoint(simulation.steps());
        self.on_root(|_, records| {
            records
                .histograms
                .iter()
                .chain([&records.history])
                .try_for_each(|file| file.sync())
        })?;
        let (plan, storage) = (simulation.plan(), Storage::EXACT);
        let whole = Stream {
            fields: plan.stored_fields(),
            storage,
            ..plan.snapshots().clone()
        };
        self.write(
            simulation,
            &path,
            (&whole, &simulation.checkpoint_tables()),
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
        Ok(path)
    }

    fn write(
        &mut self,
        simulation: &Simulation<'_>,
        path: &Path,
        (stream, particles): (&Stream, &[ParticleTable]),
        restart: Option<String>,
    ) -> Result<Entry> {
        let (plan, Stream { fields, view, .. }) = (simulation.plan(), stream);
        let names: Vec<&str> = fields.iter().map(|&field| plan.name_of(field)).collect();
        let contents = Contents {
            header: Header {
                time: simulation.time(),
                step: simulation.steps(),
                grid: view.apply(&plan.grid),
                config: self.config.clone(),
                restart,
            },
            ticks: &Ticks::of(&plan.grid, view),
            periodic: [0, 1, 2].map(|axis| {
                plan.periodic[axis] && view.source.cells[axis] == plan.grid.cells[axis]
            }),
            fields: &names,
            storage: stream.storage,
            tables: &Vec::from_iter(particles.iter().map(|particles| particles.table.clone())),
        };
        let watchdog = &self.job.watchdog;
        let owned = view.owned_by(&simulation.block());
        let write = || {
            let merges = view.factors != [1; 3];
            let averages = Vec::from_iter(
                fields
                    .iter()
                    .filter(|_| merges)
                    .map(|&field| simulation.average(field, view)),
            );
            let sample = |field: usize, slab: &Region, values: &mut [f64]| match averages.get(field)
            {
                Some(means) => {
                    values.copy_from_slice(&means[owned.offset(slab.start)..][..slab.count()])
                }
                None => simulation.sample(
                    fields[field],
                    &Region {
                        start: view.source.global(slab.start),
                        ..*slab
                    },
                    values,
                ),
            };
            write_snapshot(
                &self.job.world,
                &self.directory,
                path,
                &contents,
                Source {
                    block: &owned,
                    field: &sample,
                    column: &|table, column| particles[table].column(simulation, column),
                },
                &|error| watchdog.record_failure(error),
            )
        };
        let written = watchdog.during_io(
            format!("writing {}", path.display()),
            contents.bytes(),
            write,
        );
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
