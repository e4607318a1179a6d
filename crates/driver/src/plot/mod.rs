//! The `plot` command: pictures of a snapshot, of a whole run, or of its history.

mod arguments;
mod cut;
mod histogram;
mod history;
mod lineage;
mod particles;
mod picture;
mod values;

use std::path::{Path, PathBuf};

use splitmhd_fields::Field;
use splitmhd_io::{Family, HISTORY, HistogramFile, read_history};
use splitmhd_plot::{Animation, Figure};
use splitmhd_simulation::{Error, Result};

use crate::console;
pub(crate) use arguments::Args;
use lineage::{Part, lineage};
use picture::Painter;
use values::Values;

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
    if let Some(name) = &args.histogram {
        return plot_histogram(args, name);
    }
    if path.is_dir() {
        let parts = parts_of(args, path)?;
        return match wants_history(args) {
            true => plot_history(args, &path.join(HISTORY), &parts),
            false => plot_run(args, &parts),
        };
    }
    if args.join {
        let directory = path.parent().filter(|_| path.ends_with(HISTORY));
        let directory = directory
            .ok_or_else(|| Error::input("--join needs a run's directory, or its history.csv"))?;
        return plot_history(args, path, &lineage(directory)?);
    }
    let figure = if has_extension(path, "csv") {
        let table = read_history(path).map_err(Error::input)?;
        match HistogramFile::of(&table) {
            Some(histogram) => histogram::figure(args, path, &histogram)?,
            None => history::figure(args, path, &[table])?,
        }
    } else {
        Painter::new(args, vec![path.clone()])?.figure(0)?
    };
    save_one(args, path, &figure)
}

fn parts_of(args: &Args, directory: &Path) -> Result<Vec<Part>> {
    match args.join {
        true => lineage(directory),
        false => Ok(vec![Part::whole(directory)]),
    }
}

fn family(args: &Args) -> Family<'_> {
    args.stream.as_deref().map_or(Family::SNAPSHOTS, Family::of)
}

/// Whether `--field` names a column of the directory's history. A field of that name comes first.
fn wants_history(args: &Args) -> bool {
    let path = args.path.join(HISTORY);
    let mut names = Vec::from_iter(args.fields.iter().map(String::as_str));
    names.retain(|name| Field::from_name(Default::default(), name).is_none());
    if names.is_empty() {
        return false;
    }
    let columns = read_history(&path).map_or(Vec::new(), |history| history.columns);
    names.retain(|name| columns.iter().any(|column| column == name));
    let last = family(args).list(&args.path).unwrap_or_default().pop();
    let last = last.and_then(|(_, file)| Values::open(&file).ok());
    if (names.iter()).any(|name| !last.as_ref().is_some_and(|values| values.has(name))) {
        return true;
    }
    for name in names {
        let path = path.display();
        log::info!("drawing the field {name}; for the column of that name, plot {path}");
    }
    false
}

fn plot_histogram(args: &Args, name: &str) -> Result<()> {
    let read = |directory: &Path| {
        let path = directory.join(HistogramFile::name(name));
        let table =
            read_history(&path).map_err(|error| Error::input(format!("--histogram: {error}")))?;
        HistogramFile::of(&table)
            .ok_or_else(|| Error::input(format!("--histogram: {} is no histogram", path.display())))
    };
    let mut whole = read(&args.path)?;
    for part in parts_of(args, &args.path)?.iter().rev().skip(1) {
        let earlier = read(&part.directory)?;
        if earlier.edges != whole.edges {
            return Err(Error::input(format!(
                "--join: {name} has other bins in {}",
                part.directory.display()
            )));
        }
        let kept = earlier
            .times
            .partition_point(|time| whole.times.first().is_none_or(|first| time < first));
        whole
            .times
            .splice(..0, earlier.times.into_iter().take(kept));
        whole.rows.splice(..0, earlier.rows.into_iter().take(kept));
    }
    let path = args.path.join(HistogramFile::name(name));
    save_one(args, &path, &histogram::figure(args, &path, &whole)?)
}

fn plot_history(args: &Args, path: &Path, parts: &[Part]) -> Result<()> {
    let parts = parts
        .iter()
        .map(Part::history)
        .collect::<Result<Vec<_>>>()?;
    save_one(args, path, &history::figure(args, path, &parts)?)
}

/// The end of a default file name, which keeps joined pictures apart from the run's own.
fn suffix(args: &Args) -> &'static str {
    if args.join { "_joined" } else { "" }
}

fn save_one(args: &Args, data: &Path, figure: &Figure) -> Result<()> {
    let mut name = data.file_stem().unwrap_or_default().to_owned();
    args.fields
        .iter()
        .for_each(|field| name.push(format!("_{field}")));
    name.push(format!("{}.png", suffix(args)));
    let path = match &args.output {
        None => data.with_file_name(name),
        Some(directory) if directory.is_dir() => directory.join(name),
        Some(file) if has_extension(file, "png") => file.clone(),
        Some(file) => return Err(bad_output(file, "a .png file")),
    };
    save(figure, &path)
}

/// The files of the snapshots or the stream, each with the number of its frame.
fn numbered_files(args: &Args, parts: &[Part]) -> Result<Vec<(u64, PathBuf)>> {
    let (family, mut files) = (family(args), Vec::new());
    for (place, part) in parts.iter().enumerate().rev() {
        if family
            .list(&part.directory)
            .map_err(Error::input)?
            .is_empty()
        {
            let (directory, example) = (part.directory.display(), family.name(0));
            let message = format!("{directory} holds no snapshots, such as {example}");
            if place + 1 == parts.len() {
                return Err(Error::input(message));
            }
            log::warn!("{message}, so it is left out");
        }
        files.splice(..0, part.files(family)?);
    }
    if args.join {
        (0..).zip(&mut files).for_each(|(n, file)| file.0 = n);
    }
    Ok(files)
}

/// Writes numbered frames, an animation, or both. A single point is drawn against time.
fn plot_run(args: &Args, parts: &[Part]) -> Result<()> {
    let (numbers, files): (Vec<u64>, Vec<PathBuf>) =
        numbered_files(args, parts)?.into_iter().unzip();
    let painter = Painter::new(args, files)?;
    let output = args.output.clone().unwrap_or(args.path.join("plots"));
    let (frames, movie, last) = if output.is_dir() || output.extension().is_none() {
        let stream = (args.stream.as_ref()).map_or(String::new(), |name| format!("{name}_"));
        let stem = output.join(format!("{stream}{}{}", painter.name(), suffix(args)));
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

    if let Some(stem) = frames.as_ref().filter(|_| painter.is_one_point()) {
        let path = last.unwrap_or_else(|| stem.with_extension("png"));
        return save(&painter.against_time()?, &path);
    }

    let seconds = (MOVIE_SECONDS / numbers.len() as f64).clamp(FRAME_SECONDS[0], FRAME_SECONDS[1]);
    let mut animation = None;
    if let Some(path) = &movie {
        let size = painter.largest_size()?;
        make_parent(path)?;
        animation = Some(Animation::start(path, size, seconds).map_err(Error::failed)?);
    }
    for (frame, number) in numbers.iter().enumerate() {
        let figure = painter.figure(frame)?;
        if let Some(stem) = &frames {
            let mut name = stem.clone().into_os_string();
            name.push(format!("_{number:05}.png"));
            save(&figure, Path::new(&name))?;
        }
        if let Some(animation) = &mut animation {
            animation.add(&figure).map_err(Error::failed)?;
        }
        if let Some(path) = last.as_ref().filter(|_| frame + 1 == numbers.len()) {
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
