//! What a snapshot or checkpoint holds, and how it is stored.

use splitmhd_domain::Grid;

use crate::checksum;

/// The names of the faces' coordinates in `/grid`. Files of release 0.1 lack them.
pub(crate) const FACES: [&str; 3] = ["x_faces", "y_faces", "z_faces"];

/// A field of at least this many bytes starts at a multiple of [`ALIGNMENT`].
pub(crate) const ALIGNED_FROM: u64 = 32 << 20;
/// The usual size of a Lustre stripe.
pub(crate) const ALIGNMENT: u64 = 1 << 20;

/// The version of the files that this release writes. It reads this and every earlier one.
pub const FORMAT_VERSION: u64 = 1;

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
        checksum::of_words(0, numbers.chain([self.step]).chain(text))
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

    /// An upper estimate of the size of a file with this many fields on a grid of `cells`.
    pub fn file_bytes(&self, cells: [usize; 3], fields: usize) -> u128 {
        let cells = cells.map(|cells| cells as u128);
        let values = cells.iter().product::<u128>() * self.precision as u128;
        let padding = if values < ALIGNED_FROM.into() {
            0
        } else {
            ALIGNMENT
        };
        let field = values + u128::from(padding) + 1024;
        field * fields as u128 + 16 * cells.iter().sum::<u128>() + 16_384
    }
}

/// What goes into a file. It must be the same on every rank.
pub struct Contents<'a> {
    /// All but the fields.
    pub header: Header,
    /// Which axes are periodic, for viewers.
    pub periodic: [bool; 3],
    /// The names of the fields.
    pub fields: &'a [&'a str],
    /// How the fields are stored.
    pub storage: Storage,
}
