//! The `diff` command: compares the fields of two files.

use std::path::PathBuf;

use clap::ValueHint;
use splitmhd_grid::Geometry;
use splitmhd_io::{IoError, SLAB_CELLS, Snapshot};
use splitmhd_simulation::{Error, Result, words};

use crate::console;

const EXAMPLES: &str = "\
Examples:
  splitmhd diff out/a/snapshot_00004.h5 out/b/snapshot_00004.h5
  splitmhd diff double.h5 single.h5 --tolerance 1e-7

The status is 0 if the fields agree, and 1 if they differ.";

/// Compare the fields of two snapshots or checkpoints
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The two files
    #[arg(value_name = "FILE", num_args = 2, required = true, action = clap::ArgAction::Set)]
    #[arg(value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// The difference allowed, as a fraction of the field's largest magnitude
    #[arg(long, value_name = "X", default_value = "0", value_parser = parse_tolerance)]
    #[arg(allow_negative_numbers = true)]
    tolerance: f64,
}

fn parse_tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    let tolerance = text
        .parse()
        .ok()
        .filter(|value| (0.0..f64::INFINITY).contains(value));
    tolerance.ok_or("expected a number that is 0 or above")
}

/// How one field differs.
struct Difference {
    name: String,
    /// Cells whose values are not equal.
    cells: u64,
    /// Infinite where a NaN meets a number.
    largest: f64,
    largest_at: [usize; 3],
    magnitude: f64,
}

/// The place of each table of particles that both files have, and how it differs, if it does.
fn compare_tables(
    [first, second]: [&Snapshot; 2],
    tolerance: f64,
) -> std::result::Result<Vec<(String, Option<String>)>, IoError> {
    let (others, mut found) = (second.tables()?, Vec::new());
    for table in first.tables()? {
        let Some(other) = others.iter().find(|other| other.place == table.place) else {
            continue;
        };
        if table.rows != other.rows {
            found.push((
                table.place,
                Some(format!("{} and {} particles", table.rows, other.rows)),
            ));
            continue;
        }
        let mut differing = Vec::new();
        for name in table
            .columns
            .iter()
            .filter(|name| other.columns.contains(name))
        {
            let (mut largest, mut magnitude) = (0.0_f64, 0.0_f64);
            for start in (0..table.rows).step_by(SLAB_CELLS) {
                let rows = start..table.rows.min(start + SLAB_CELLS);
                let ours = first.read_column(&table, name, rows.clone())?;
                for (a, b) in ours.into_iter().zip(second.read_column(other, name, rows)?) {
                    let gap = if a.is_nan() == b.is_nan() {
                        (a - b).abs()
                    } else {
                        f64::INFINITY
                    };
                    (largest, magnitude) = (largest.max(gap), magnitude.max(a.abs()).max(b.abs()));
                }
            }
            if largest
                > if name == "id" {
                    0.0
                } else {
                    tolerance * magnitude
                }
            {
                differing.push(format!("{name} differs by up to {largest:.3e}"));
            }
        }
        found.push((
            table.place,
            (!differing.is_empty()).then(|| differing.join(", ")),
        ));
    }
    Ok(found)
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let open = |path: &PathBuf| Snapshot::open(path).map_err(Error::input);
    let (first, second) = (open(&args.files[0])?, open(&args.files[1])?);
    // A damaged file is still compared, which shows where the damage is.
    let faults = [&first, &second].map(|file| file.verify_unless_edited().err());
    for fault in faults.iter().flatten() {
        log::warn!("{fault}");
    }
    let grid = first.header.grid;
    if grid != second.header.grid {
        let (first, second) = (words::grid(&grid), words::grid(&second.header.grid));
        return Err(Error::failed(format!(
            "the grids differ: {first}, against {second}"
        )));
    }
    let (names, others) = (first.field_names(), second.field_names());
    let shared = names.iter().filter(|name| others.contains(name));
    let differences = shared.map(|name| compare(&first, &second, name));
    let differences = differences.collect::<Result<Vec<_>>>()?;
    let tables = compare_tables([&first, &second], args.tolerance).map_err(Error::input)?;
    if differences.is_empty() && tables.is_empty() {
        return Err(Error::input("the files have no field in common"));
    }

    let mut lines = Vec::new();
    let times = [&first, &second].map(|file| file.header.time);
    if times[0] != times[1] {
        lines.push(format!(
            "the times differ: {:?} and {:?}",
            times[0], times[1]
        ));
    }
    let is_unshared = |name: &&String| !(names.contains(name) && others.contains(name));
    for name in names.iter().chain(&others).filter(is_unshared) {
        lines.push(format!("{name:<8} is in only one file"));
    }
    let mut beyond = Vec::new();
    for field in differences.iter().filter(|field| field.cells > 0) {
        let relative = field.largest / scale(grid.geometry, &differences, &field.name);
        if args.tolerance == 0.0 || relative > args.tolerance {
            beyond.push(field.name.as_str());
        }
        lines.push(format!(
            "{:<8} differs in {}, by up to {:.3e} ({relative:.3e} relative) in {}",
            field.name,
            words::count(field.cells as usize, "cell"),
            field.largest,
            words::place(&grid, field.largest_at),
        ));
    }
    for (place, cause) in &tables {
        lines.push(format!(
            "/{place}: {}",
            cause.as_deref().unwrap_or("the same")
        ));
        beyond.extend(cause.as_ref().map(|_| place.as_str()));
    }
    let fields = words::count(differences.len(), "field");
    if differences.is_empty() {
        // These are files of particles.
    } else if differences.iter().all(|field| field.cells == 0) {
        lines.push(format!("identical in {fields}"));
    } else if beyond.is_empty() {
        lines.push(format!("within {:e} in {fields}", args.tolerance));
    }
    console::print(&lines.join("\n"))?;
    if beyond.is_empty() {
        let fault = faults.into_iter().flatten().next();
        return fault.map_or(Ok(()), |fault| Err(Error::failed(fault)));
    }
    Err(Error::failed(format!(
        "the files differ in {}",
        beyond.join(", ")
    )))
}

/// A vector's components share one scale, so that a component of mere rounding error passes.
fn scale(geometry: Geometry, differences: &[Difference], name: &str) -> f64 {
    let vector = |name: &str| {
        let stems = geometry
            .components()
            .map(|component| name.strip_suffix(component));
        stems
            .into_iter()
            .flatten()
            .next()
            .unwrap_or(name)
            .to_owned()
    };
    let related = differences
        .iter()
        .filter(|other| vector(&other.name) == vector(name));
    related.map(|field| field.magnitude).fold(0.0, f64::max)
}

fn compare(first: &Snapshot, second: &Snapshot, name: &str) -> Result<Difference> {
    let mut difference = Difference {
        name: name.to_owned(),
        cells: 0,
        largest: 0.0,
        largest_at: [0; 3],
        magnitude: 0.0,
    };
    for slab in first.header.grid.whole().slabs(SLAB_CELLS) {
        let read = |file: &Snapshot| file.read(name, &slab).map_err(Error::input);
        for (index, (a, b)) in read(first)?.into_iter().zip(read(second)?).enumerate() {
            for value in [a, b].into_iter().filter(|value| value.is_finite()) {
                difference.magnitude = difference.magnitude.max(value.abs());
            }
            if a == b || (a.is_nan() && b.is_nan()) {
                continue;
            }
            let gap = if (a - b).is_nan() {
                f64::INFINITY
            } else {
                (a - b).abs()
            };
            difference.cells += 1;
            if gap > difference.largest {
                (difference.largest, difference.largest_at) = (gap, slab.cell(index));
            }
        }
    }
    Ok(difference)
}
