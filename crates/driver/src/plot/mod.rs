//! The `plot` command: pictures of a snapshot, of a whole run, or of its history.

mod cut;
mod history;
mod picture;
mod values;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use splitmhd_io::{HISTORY, list_snapshots};
use splitmhd_plot::{Animation, Axis, Figure};
use splitmhd_problems::formula::{evaluate_constant, nearest_name};

use crate::console;
use crate::error::{Error, Result};
use crate::fields::Field;
use cut::Slice;
use picture::Painter;

const EXAMPLES: &str = "\
Examples:
  splitmhd plot out/blast/snapshot_00004.h5 --field rho,p --log
  splitmhd plot out/blast/snapshot_00004.h5 --field lorentz --slice y=0
  splitmhd plot out/tearing --field jz --output tearing.gif
  splitmhd plot out/tearing/history.csv --field max_abs_by --log";

/// Draw a snapshot, every snapshot of a run on one scale, or the history
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A snapshot, a checkpoint, a run's directory, or its history.csv
    #[arg(value_hint = ValueHint::AnyPath)]
    path: PathBuf,
    /// The field or history column; several make a panel each
    #[arg(long = "field", value_name = "NAME", value_delimiter = ',')]
    fields: Vec<String>,
    /// Use a logarithmic scale, of the magnitude if there are negative values
    #[arg(long)]
    log: bool,
    /// A .png file; for a run also a .gif file or a directory [default: beside the data]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// Cut across an axis, as in y=0 [default in 3D: the middle of z]
    #[arg(long = "slice", value_name = "AXIS[=POSITION]", value_delimiter = ',')]
    slices: Vec<Slice>,
    /// Fix the ends of the scale
    #[arg(long, value_name = "MIN,MAX", allow_hyphen_values = true, value_parser = parse_range)]
    range: Option<[f64; 2]>,
    /// Leave out the magnetic field lines
    #[arg(long)]
    no_lines: bool,
}

/// An animation aims to last this long, within the bounds on one frame's time.
const MOVIE_SECONDS: f64 = 6.0;
const FRAME_SECONDS: [f64; 2] = [0.04, 0.5];
/// More panels make a picture too large to look at.
const MAX_PANELS: usize = 36;

pub(crate) fn execute(args: &Args) -> Result<()> {
    if args.log && args.range.is_some_and(|[lower, _]| lower <= 0.0) {
        return Err(Error::input("--range must be positive with --log"));
    }
    if args.fields.len() > MAX_PANELS {
        return Err(Error::input(format!(
            "--field: at most {MAX_PANELS} fit in a picture"
        )));
    }
    let path = &args.path;
    let history = path.join(HISTORY);
    if has_extension(path, "csv") && !path.is_dir() {
        save_one(args, path, &history::figure(args, path)?)
    } else if !path.is_dir() {
        save_one(
            args,
            path,
            &Painter::new(args, std::slice::from_ref(path))?.figure(path)?,
        )
    } else if args
        .fields
        .iter()
        .any(|name| history::is_column(&history, name))
    {
        save_one(args, &history, &history::figure(args, &history)?)
    } else {
        plot_run(args)
    }
}

fn save_one(args: &Args, data: &Path, figure: &Figure) -> Result<()> {
    let mut name = data.file_stem().unwrap_or_default().to_owned();
    args.fields
        .iter()
        .for_each(|field| name.push(format!("_{field}")));
    name.push(".png");
    let path = match &args.output {
        None => data.with_file_name(name),
        Some(directory) if directory.is_dir() => directory.join(name),
        Some(file) if has_extension(file, "png") => file.clone(),
        Some(file) => return Err(bad_output(file, "a .png file")),
    };
    save(figure, &path)
}

/// Writes numbered frames, an animation, or both.
fn plot_run(args: &Args) -> Result<()> {
    let snapshots = list_snapshots(&args.path).map_err(Error::input)?;
    let (numbers, files): (Vec<u64>, Vec<PathBuf>) = snapshots.into_iter().unzip();
    if files.is_empty() {
        return Err(Error::input(format!(
            "{} holds no snapshots",
            args.path.display()
        )));
    }
    let painter = Painter::new(args, &files)?;
    let output = args.output.clone().unwrap_or(args.path.join("plots"));
    let (frames, movie, last) = if output.is_dir() || output.extension().is_none() {
        let stem = output.join(painter.name());
        (Some(stem.clone()), Some(stem.with_extension("gif")), None)
    } else if has_extension(&output, "gif") {
        (None, Some(output), None)
    } else if has_extension(&output, "png") {
        (Some(output.with_extension("")), None, Some(output))
    } else {
        return Err(bad_output(
            &output,
            "a .gif file, a .png file or a directory",
        ));
    };

    let seconds = (MOVIE_SECONDS / files.len() as f64).clamp(FRAME_SECONDS[0], FRAME_SECONDS[1]);
    let mut animation: Option<Animation> = None;
    for (number, file) in numbers.iter().zip(&files) {
        let figure = painter.figure(file)?;
        if let Some(stem) = &frames {
            let mut name = stem.clone().into_os_string();
            name.push(format!("_{number:05}.png"));
            save(&figure, Path::new(&name))?;
        }
        if let Some(animation) = &mut animation {
            animation.add(&figure).map_err(Error::failed)?;
        } else if let Some(path) = &movie {
            make_parent(path)?;
            animation = Some(Animation::start(path, &figure, seconds).map_err(Error::failed)?);
        }
        if let Some(path) = last.as_ref().filter(|_| Some(file) == files.last()) {
            save(&figure, path)?;
        }
    }
    if let Some((animation, path)) = animation.zip(movie) {
        animation.finish().map_err(Error::failed)?;
        console::print(&format!("{}\n", path.display()))?;
    }
    Ok(())
}

/// Writes a picture and prints its path.
fn save(figure: &Figure, path: &Path) -> Result<()> {
    make_parent(path)?;
    figure.save(path).map_err(Error::failed)?;
    console::print(&format!("{}\n", path.display()))
}

fn make_parent(path: &Path) -> Result<()> {
    let parent = path.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(parent)
        .map_err(|error| Error::failed(format!("cannot create {}: {error}", parent.display())))
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn bad_output(path: &Path, wanted: &str) -> Error {
    Error::input(format!("--output {}: expected {wanted}", path.display()))
}

fn unknown_field(name: &str, file: &Path, known: &[&str]) -> Error {
    let hint = match nearest_name(name, known.iter().copied()) {
        _ if Field::from_name(name).is_some() => {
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

impl Args {
    /// The axis or colour bar for a quantity. With `--log`, a signed one shows its magnitude.
    fn value_axis(&self, label: &str, is_signed: bool) -> Axis {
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

fn parse_number(text: &str) -> std::result::Result<f64, String> {
    match evaluate_constant(text) {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(format!("`{text}` is not a finite number")),
    }
}

fn parse_range(text: &str) -> std::result::Result<[f64; 2], String> {
    let (lower, upper) = text.split_once(',').ok_or("expected MIN,MAX, as in -1,1")?;
    match [parse_number(lower)?, parse_number(upper)?] {
        [lower, upper] if lower < upper => Ok([lower, upper]),
        _ => Err("the minimum must be below the maximum".into()),
    }
}
