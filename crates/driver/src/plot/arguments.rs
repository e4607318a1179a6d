//! The arguments of the `plot` command.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use splitmhd_fields::Field;
use splitmhd_formula::nearest_name;
use splitmhd_grid::Geometry;
use splitmhd_plot::Axis;
use splitmhd_simulation::Error;

use super::cut::{Slice, parse_number};

const EXAMPLES: &str = "\
Examples:
  splitmhd plot out/blast/snapshot_00004.h5 --field rho,p --log
  splitmhd plot out/blast/snapshot_00004.h5 --field lorentz --slice y=0
  splitmhd plot out/tearing --field jz --output tearing.gif
  splitmhd plot out/abc-3d --stream midplane --field p --output midplane.gif
  splitmhd plot out/finer --join --field jz --output whole.gif
  splitmhd plot out/sheet --histogram spectrum --log
  splitmhd plot out/sheet --field jz --tracks electrons --output tracks.gif
  splitmhd plot out/tearing/history.csv --field max_abs_by --log";

/// Draw a snapshot, every snapshot of a run on one scale, the history or a histogram
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A snapshot, a checkpoint, a run's directory, or one of its .csv files
    #[arg(value_hint = ValueHint::AnyPath)]
    pub path: PathBuf,
    /// The field or history column; several make a panel each
    #[arg(long = "field", value_name = "NAME", value_delimiter = ',')]
    pub fields: Vec<String>,
    /// For a run's directory: draw the files of this stream, and not the snapshots
    #[arg(long, value_name = "NAME")]
    pub stream: Option<String>,
    /// For a run that was started with --from: begin with the runs that it came from
    #[arg(long)]
    pub join: bool,
    /// Use a logarithmic scale, of the magnitude if there are negative values
    #[arg(long)]
    pub log: bool,
    /// A .png file; for a run also a .gif file or a directory [default: beside the data]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,
    /// Cut across an axis, as in y=0 [default in 3D: the middle of z]
    #[arg(long = "slice", value_name = "AXIS[=POSITION]", value_delimiter = ',')]
    pub(super) slices: Vec<Slice>,
    /// Fix the ends of the scale
    #[arg(long, value_name = "MIN,MAX", allow_hyphen_values = true, value_parser = parse_range)]
    pub range: Option<[f64; 2]>,
    /// Leave out the magnetic field lines
    #[arg(long)]
    pub no_lines: bool,
    /// For a run's directory: draw this histogram over time
    #[arg(long, value_name = "NAME", conflicts_with_all = ["stream", "particles", "tracks"])]
    pub histogram: Option<String>,
    /// Draw the particles of this species over the map
    #[arg(long, value_name = "SPECIES")]
    pub particles: Option<String>,
    /// Draw tracks of this species over the map
    #[arg(long, value_name = "SPECIES")]
    pub tracks: Option<String>,
    /// With --tracks: take this many of the particles that are fastest at the end
    #[arg(long, value_name = "N", default_value = "1", requires = "tracks")]
    pub fastest: u8,
    /// With --tracks: take the particles with these ids
    #[arg(
        long = "id",
        value_name = "ID",
        value_delimiter = ',',
        requires = "tracks",
        conflicts_with = "fastest"
    )]
    pub ids: Vec<u64>,
}

impl Args {
    /// The axis or colour bar for a quantity. With `--log`, a signed one shows its magnitude.
    pub fn value_axis(&self, label: &str, is_signed: bool) -> Axis {
        let axis = match self.log {
            true if is_signed => Axis::log(format!("|{label}|")),
            true => Axis::log(label),
            false => Axis::linear(label),
        };
        match self.range {
            Some([lower, upper]) => axis.range(lower, upper),
            None => axis,
        }
    }
}

fn parse_range(text: &str) -> std::result::Result<[f64; 2], String> {
    let (lower, upper) = text.split_once(',').ok_or("expected MIN,MAX, as in -1,1")?;
    match [parse_number(lower)?, parse_number(upper)?] {
        [lower, upper] if lower < upper => Ok([lower, upper]),
        _ => Err("the minimum must be below the maximum".into()),
    }
}

pub(super) fn unknown_field(geometry: Geometry, name: &str, file: &Path, known: &[&str]) -> Error {
    let hint = match nearest_name(name, known.iter().copied()) {
        _ if Field::from_name(geometry, name).is_some() => {
            " A run saves it if output.fields lists it.".into()
        }
        Some(near) => format!(" Did you mean `{near}`?"),
        None => String::new(),
    };
    let (file, known) = (file.display(), known.join(", "));
    Error::input(format!(
        "--field: {file} has no `{name}`.{hint} It offers: {known}"
    ))
}
