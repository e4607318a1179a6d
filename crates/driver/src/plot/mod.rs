//! The `plot` command: pictures of a snapshot, of a whole run, or of its history.

mod arguments;
mod cut;
mod history;
mod picture;
mod values;

use std::path::{Path, PathBuf};

use splitmhd_io::{Family, HISTORY};
use splitmhd_plot::{Animation, Figure};
use splitmhd_simulation::{Error, Result};

use crate::console;
pub(crate) use arguments::Args;
use picture::Painter;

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
    if args.stream.is_some() && !path.is_dir() {
        return Err(Error::input("--stream needs a run's directory"));
    }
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
    let family = args.stream.as_deref().map_or(Family::SNAPSHOTS, Family::of);
    let snapshots = family.list(&args.path).map_err(Error::input)?;
    let (numbers, files): (Vec<u64>, Vec<PathBuf>) = snapshots.into_iter().unzip();
    if files.is_empty() {
        return Err(Error::input(format!(
            "{} holds no snapshots, such as {}",
            args.path.display(),
            family.name(0)
        )));
    }
    let painter = Painter::new(args, &files)?;
    let output = args.output.clone().unwrap_or(args.path.join("plots"));
    let (frames, movie, last) = if output.is_dir() || output.extension().is_none() {
        let stem = output.join(args.stream.iter().fold(painter.name(), |fields, stream| {
            format!("{stream}_{fields}")
        }));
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
