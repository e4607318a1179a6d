//! What follows from a configuration and a number of ranks, before anything is allocated.

use std::collections::BTreeMap;
use std::sync::Arc;

use splitmhd_config::{Boundary, Config};
use splitmhd_core::{Block, BoundaryKind, Coordinates, Simd, Solver};
use splitmhd_domain::{Layout, World};
use splitmhd_fields::{Field, FormulaOutputs, ParticleFormula, ParticleQuantity};
use splitmhd_grid::Grid;
use splitmhd_io::{SLAB_CELLS, Storage, Table};
use splitmhd_particles::{Fields, Mesh, Particle};

use crate::error::{Error, Result};
use crate::histogram::Histogram;
use crate::history_row::HistoryRow;
use crate::particles::species::Species;
use crate::stream::Stream;
use crate::words;
use splitmhd_domain::machine;

/// Overrides `parallel.simd`, for tests that run one configuration on each instruction set.
const SIMD_VARIABLE: &str = "SPLITMHD_SIMD";

#[derive(Clone)]
pub struct Plan {
    pub config: Config,
    pub grid: Grid,
    pub periodic: [bool; 3],
    pub layout: Layout,
    pub simd: Simd,
    /// The length of a whole step, unless the resistivity shortens it.
    pub dt: f64,
    /// Whether the configuration has a resistivity. A problem in Rust may bring its own.
    pub is_resistive: bool,
    /// The snapshots, and then the other streams.
    pub streams: Vec<Stream>,
    pub species: Vec<Species>,
    pub histograms: Vec<Histogram>,
    pub(crate) formulas: Arc<FormulaOutputs>,
    /// The quantity and the weight of each histogram of particles.
    pub(crate) particle_formulas: Arc<BTreeMap<String, [ParticleFormula; 2]>>,
    /// Whether any particle feels or records B or E.
    pub(crate) particles_need_b: bool,
}

impl Plan {
    /// The plan for these ranks, placed by node.
    pub fn for_world(config: &Config, world: &World) -> Result<Self> {
        Ok(Self::new(config, world.size())?.on_nodes(world.hosts().nodes()))
    }

    /// The same plan, given the node of each rank.
    pub fn on_nodes(mut self, node_of_rank: Vec<usize>) -> Self {
        self.layout = self.layout.on_nodes(node_of_rank);
        self
    }

    /// The plan for a number of ranks on one node.
    pub fn new(config: &Config, ranks: usize) -> Result<Self> {
        let grid = config.grid.build();
        let periodic = (config.grid.boundaries()).map(|sides| sides[0] == Boundary::Periodic);
        let thickness = config.scheme.reconstruction.ghost_cells();
        check_integrals(config)?;
        let wanted = config.parallel.ranks.as_deref();
        let mut plan = Self {
            config: config.clone(),
            grid,
            periodic,
            layout: Layout::new(&grid, periodic, thickness, ranks, wanted).map_err(Error::input)?,
            simd: choose_simd(config)?,
            dt: config.cfl() * grid.smallest_length(),
            is_resistive: config
                .build_terms()
                .map_err(Error::input)?
                .resistivity
                .is_some(),
            streams: Stream::all(config, &grid)?,
            species: Species::all(config),
            histograms: Histogram::all(config),
            formulas: Arc::new(config.build_outputs().map_err(Error::input)?),
            particle_formulas: Arc::new(config.build_particle_formulas().map_err(Error::input)?),
            particles_need_b: false,
        };
        let is_b_or_e = |field| {
            matches!(
                field,
                Field::Bx | Field::By | Field::Bz | Field::Ex | Field::Ey | Field::Ez
            )
        };
        let has_charges = plan.species.iter().any(|species| species.charge.is_some());
        plan.particles_need_b = has_charges || plan.fields_at_particles().any(is_b_or_e);
        Ok(plan)
    }

    /// Keeps the settings of a checkpoint's configuration that this one leaves open.
    pub fn continue_from(&mut self, stored: &Config) {
        self.config.continue_from(stored);
        self.dt = self.config.cfl() * self.grid.smallest_length();
    }

    /// The fields that files and histograms need at particles.
    fn fields_at_particles(&self) -> impl Iterator<Item = Field> {
        let written = self
            .species
            .iter()
            .flat_map(|species| species.columns.iter().map(|column| column.1));
        let read = self
            .particle_formulas
            .values()
            .flatten()
            .flat_map(ParticleFormula::reads);
        written.chain(read).filter_map(|quantity| match quantity {
            ParticleQuantity::Field(field) => Some(field),
            ParticleQuantity::Own(_) => None,
        })
    }

    /// The memory for a rank's fields at particles, and for an even share of the particles.
    pub fn particle_memory(&self, rank: usize) -> u128 {
        if self.species.is_empty() {
            return 0;
        }
        let nodes = Mesh::new(&self.grid, self.layout.block(rank).start, &self.block(rank)).count();
        let ranks = self.layout.ranks().iter().product::<usize>() as u64;
        let members = self
            .species
            .iter()
            .map(|species| Species::memory(species.config.count.div_ceil(ranks)));
        (nodes * Fields::bytes_per_node(self.particles_need_b, self.is_resistive)) as u128
            + members.sum::<u128>()
    }

    /// The solver's view of a rank's cells.
    pub fn block(&self, rank: usize) -> Block {
        let (neighbours, boundaries) =
            (self.layout.neighbours(rank), self.config.grid.boundaries());
        let side = |axis: usize, side: usize| match neighbours[axis][side] {
            Some(_) => BoundaryKind::Neighbour,
            None => boundaries[axis][side].kind(),
        };
        Block {
            dims: self.grid.dims,
            geometry: self.grid.geometry,
            cells: self.layout.block(rank).cells,
            sides: [0, 1, 2].map(|axis| [side(axis, 0), side(axis, 1)]),
        }
    }

    /// Where a rank's cells lie.
    pub fn coordinates(&self, rank: usize) -> Coordinates {
        Coordinates::new(&self.grid, self.layout.block(rank).start, &self.block(rank))
    }

    /// The memory that a rank needs for its solver, its output buffer and its particles.
    pub fn memory(&self, rank: usize, threads: usize) -> u128 {
        let buffer = 8 * self.layout.block(rank).count().min(SLAB_CELLS);
        Solver::memory_bytes(
            &self.block(rank),
            &self.config.scheme(),
            self.is_resistive,
            threads,
        ) + buffer as u128
            + self.particle_memory(rank)
    }

    /// Refuses a run in which this rank needs `own` bytes, and its machine `shared` bytes.
    pub fn check_memory(&self, own: u128, shared: u128) -> Result<()> {
        let cells = format!("grid.cells = {:?}", self.config.grid.cells);
        match self
            .species
            .iter()
            .max_by_key(|species| species.config.count)
        {
            Some(Species { name, config, .. }) => {
                let what = format!("particles.{name}.count = {} on {cells}", config.count);
                Self::check_room(own, shared, &what, "particles or cells")
            }
            None => Self::check_room(own, shared, &cells, "cells"),
        }
    }

    /// The same for `what` needs them, which has too many `parts`.
    pub(crate) fn check_room(own: u128, shared: u128, what: &str, parts: &str) -> Result<()> {
        for (needed, limit, place) in [
            (shared, machine::available_memory(), "on this machine"),
            (
                own,
                machine::address_space_left(),
                "in one process (ulimit -v)",
            ),
        ] {
            if let Some(limit) = limit.map(u128::from).filter(|&limit| needed > limit) {
                return Err(Error::input(format!(
                    "{what} needs {} of memory {place}, but only {} is available; \
                     use fewer {parts}, or more ranks on more machines",
                    words::bytes(needed),
                    words::bytes(limit),
                )));
            }
        }
        Ok(())
    }

    pub fn snapshots(&self) -> &Stream {
        &self.streams[0]
    }

    /// Whether any output needs what the last step did.
    pub(crate) fn needs_details(&self) -> bool {
        let written = self
            .streams
            .iter()
            .flat_map(|stream| stream.fields.iter().copied());
        let formulas = self.formulas.derived.iter().chain(&self.formulas.integrals);
        written
            .chain(
                formulas
                    .chain(self.formulas.others.values())
                    .flat_map(|formula| formula.reads()),
            )
            .chain(self.fields_at_particles())
            .any(Field::is_step_detail)
    }

    /// The fields that the solver stores, and a checkpoint holds.
    pub fn stored_fields(&self) -> Vec<Field> {
        let fields = self.config.fields().map(|field| field.1);
        fields.filter(|field| field.variable().is_some()).collect()
    }

    /// The columns of `history.csv`.
    pub fn history_columns(&self) -> Vec<&str> {
        let integrals = self.config.output.integrals.keys().map(String::as_str);
        self.in_history_order(HistoryRow::COLUMNS.to_vec(), integrals)
    }

    /// Merges one item for each of [`HistoryRow::COLUMNS`] with one for each integral. An integral
    /// hides a later column of its name.
    pub fn in_history_order<T>(
        &self,
        mut built_in: Vec<T>,
        integrals: impl Iterator<Item = T>,
    ) -> Vec<T> {
        let later = built_in.split_off(HistoryRow::BEFORE_INTEGRALS).into_iter();
        let later = later.zip(&HistoryRow::COLUMNS[HistoryRow::BEFORE_INTEGRALS..]);
        let later = later.filter(|(_, name)| !self.config.output.integrals.contains_key(**name));
        built_in.extend(integrals.chain(later.map(|(item, _)| item)));
        built_in
    }

    /// The name of a field of this run.
    pub fn name_of(&self, field: Field) -> &str {
        let found = self.config.fields().find(|known| known.1 == field);
        found.expect("a field of this run").0
    }

    /// An upper estimate of a checkpoint's size.
    pub fn checkpoint_bytes(&self) -> u128 {
        let tables = self
            .species
            .iter()
            .map(|species| Table::bytes(species.config.count, Particle::NAMES.len()));
        Storage::EXACT.file_bytes(&self.grid, self.stored_fields().len()) + tables.sum::<u128>()
    }

    /// "400 x 400 cells on 4 ranks (1 x 4) of 2 threads, avx2".
    pub fn describe(&self, threads: usize) -> String {
        let layout = &self.layout.ranks()[..self.grid.dims];
        let nodes = match self.layout.nodes() {
            1 => String::new(),
            nodes => format!(", over {nodes} nodes"),
        };
        format!(
            "{} cells on {} ({}) of {}, {}{nodes}",
            words::shape(&self.config.grid.cells),
            words::count(layout.iter().product(), "rank"),
            words::shape(layout),
            words::count(threads, "thread"),
            self.simd.name(),
        )
    }
}

fn check_integrals(config: &Config) -> Result<()> {
    for name in config.output.integrals.keys() {
        let fault = if HistoryRow::COLUMNS[..HistoryRow::BEFORE_INTEGRALS].contains(&name.as_str())
        {
            "the history has this column already"
        } else if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
            "a column's name has only letters, digits and `_`"
        } else {
            continue;
        };
        return Err(Error::input(format!("output.integrals.{name}: {fault}")));
    }
    Ok(())
}

fn choose_simd(config: &Config) -> Result<Simd> {
    let variable = std::env::var(SIMD_VARIABLE).unwrap_or_default();
    let (key, name) = match variable.to_lowercase().as_str() {
        "" | "auto" => (
            "parallel.simd",
            config.parallel.simd.name().map(String::from),
        ),
        name => (SIMD_VARIABLE, Some(name.to_owned())),
    };
    let chosen = name.map_or(Ok(Simd::detect()), |name| Simd::from_name(&name));
    chosen.map_err(|error| Error::input(format!("{key}: {error}")))
}
