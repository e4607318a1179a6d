//! What a snapshot or checkpoint holds, and how it is stored.

use splitmhd_grid::{Grid, Spacing};

use crate::alignment::{ALIGNED_FROM, ALIGNMENT, padded};
use crate::checksum;
use crate::grid_group::{Ticks, needs_nodes};
use crate::table::Table;

/// Cells in a compressed chunk, which then fits HDF5's default chunk cache.
const CHUNK_CELLS: usize = 1 << 16;

/// A compressed chunk's cells along x and y. It is one plane thick, so that slabs of whole planes
/// write each chunk once.
pub(crate) fn chunk_shape(grid: &Grid) -> [usize; 2] {
    let [nx, ny, _] = grid.cells;
    let along_x = nx.min(CHUNK_CELLS / ny.min(256));
    [along_x, ny.min(CHUNK_CELLS / along_x)]
}

/// The latest version of the format. This release reads it and every earlier one.
pub const FORMAT_VERSION: u64 = 3;

/// All that a snapshot holds apart from its fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// The simulation time.
    pub time: f64,
    /// The number of steps taken.
    pub step: u64,
    /// The grid of the fields.
    pub grid: Grid,
    /// The resolved configuration, as YAML.
    pub config: String,
    /// The rest of the run's state, as JSON. Only a checkpoint has it.
    pub restart: Option<String>,
}

impl Header {
    /// The checksum of the header and of the cell centres that go with it.
    pub(crate) fn checksum(&self, centres: &[Vec<f64>]) -> u64 {
        let corners = self.grid.lower.iter().chain(&self.grid.upper);
        let numbers = corners.chain(centres.iter().flatten()).chain([&self.time]);
        let restart = self.restart.as_deref().unwrap_or_default();
        let text = self.config.bytes().chain(restart.bytes()).map(u64::from);
        let numbers = numbers.map(|number| number.to_bits());
        let shape = (!self.grid.is_plain()).then(|| self.shape_words());
        checksum::of_words(
            0,
            numbers
                .chain([self.step])
                .chain(text)
                .chain(shape.into_iter().flatten()),
        )
    }

    /// The coordinate system's number, and for each axis that of its spacing and its parameters.
    fn shape_words(&self) -> Vec<u64> {
        let words = self
            .grid
            .spacing
            .into_iter()
            .flat_map(|spacing| match spacing {
                Spacing::Uniform => [0; 3],
                Spacing::Log => [1, 0, 0],
                Spacing::Sinh { centre, scale } => [2, centre.to_bits(), scale.to_bits()],
            });
        [self.grid.geometry as u64]
            .into_iter()
            .chain(words)
            .collect()
    }
}

/// How fields are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Storage {
    /// Bytes for each value: 4 or 8.
    pub precision: usize,
    /// The deflate level, or 0 for none.
    pub compression: u8,
}

impl Storage {
    /// Every bit, at full speed.
    pub const EXACT: Self = Self {
        precision: 8,
        compression: 0,
    };

    /// An upper estimate of the size of a file with this many fields on this grid.
    pub fn file_bytes(&self, grid: &Grid, fields: usize) -> u128 {
        let cells = grid.cells.map(|cells| cells as u128);
        let nodes = if needs_nodes(grid) {
            8 * (cells[0] + 1) * (cells[1] + 1)
                + 2 * u128::from(ALIGNED_FROM <= 4 * grid.whole().count() as u64)
                    * u128::from(ALIGNMENT)
        } else {
            0
        };
        let values = cells.iter().product::<u128>() * self.precision as u128;
        // Compressed chunks have an index, and noise grows a little when it is deflated.
        let [along_x, along_y] = chunk_shape(grid).map(|cells| cells as u128);
        let chunks = cells[0].div_ceil(along_x) * cells[1].div_ceil(along_y) * cells[2];
        let overhead = u128::from(self.compression > 0) * (4096 + 320 * chunks);
        let field = padded(values) + overhead;
        field * fields as u128 + nodes + 16 * cells.iter().sum::<u128>() + 16_384
    }
}

/// What goes into a file. It must be the same on every rank.
pub struct Contents<'a> {
    /// All but the fields.
    pub header: Header,
    /// The coordinates of the grid's cells.
    pub ticks: &'a Ticks,
    /// Which axes are periodic, for viewers.
    pub periodic: [bool; 3],
    /// The names of the fields.
    pub fields: &'a [&'a str],
    /// How the fields are stored.
    pub storage: Storage,
    /// The particles.
    pub tables: &'a [Table],
}

impl Contents<'_> {
    /// The oldest format that describes the file, so that older releases read what they can.
    pub(crate) fn format_version(&self) -> u64 {
        match (self.tables, self.header.grid.is_plain()) {
            ([], true) => 1,
            ([], false) => 2,
            _ => 3,
        }
    }

    /// An upper estimate of the file's size, without its texts.
    pub fn bytes(&self) -> u128 {
        let tables = self
            .tables
            .iter()
            .map(|table| Table::bytes(table.rows as u64, table.columns.len()));
        self.storage
            .file_bytes(&self.header.grid, self.fields.len())
            + tables.sum::<u128>()
    }
}
