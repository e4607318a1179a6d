//! The `info` command: what a snapshot or checkpoint holds, and whether it is sound.

use std::path::PathBuf;

use clap::ValueHint;
use splitmhd_config::Config;
use splitmhd_io::{IoError, SLAB_CELLS, Snapshot};
use splitmhd_simulation::{Error, Result, words};

use crate::console;
use crate::stream_view::StreamView;

/// Describe a snapshot or checkpoint, and verify its checksums
#[derive(clap::Args)]
#[command(after_help = "Example:\n  splitmhd info out/blast/snapshot_00004.h5")]
pub(crate) struct Args {
    /// The snapshot or checkpoint
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let file = Snapshot::open(&args.file).map_err(Error::input)?;
    file.verify().map_err(Error::failed)?;
    console::print(&describe(&file).map_err(Error::failed)?)
}

fn describe(file: &Snapshot) -> std::result::Result<String, IoError> {
    let (header, grid) = (&file.header, &file.header.grid);
    let kind = if header.restart.is_some() {
        "checkpoint"
    } else if file.field_names().is_empty() {
        "particles"
    } else {
        "snapshot"
    };
    // The configuration is long, so it comes first and the rest stays on the screen.
    let mut lines = vec![
        header.config.clone(),
        format!("kind:           {kind}"),
        format!("time:           {:?}", header.time),
        format!("step:           {}", header.step),
        format!("cells:          {}", words::shape(&grid.cells[..grid.dims])),
        format!("lower:          {}", words::list(&grid.lower[..grid.dims])),
        format!("upper:          {}", words::list(&grid.upper[..grid.dims])),
        format!("coordinates:    {}", grid.geometry.name()),
        format!(
            "spacing:        {}",
            grid.spacing.map(|spacing| spacing.name())[..grid.dims].join(", ")
        ),
        format!("format_version: {}", file.format_version),
        format!("code_version:   {}", file.code_version()?),
        "checksums:      sound".into(),
    ];
    let run = Config::from_yaml(&header.config).map_or(*grid, |config| config.grid.build());
    let view = StreamView::new(*grid, run).describe();
    if !view.is_empty() {
        lines.push(format!("holds:          {}", view.join(", ")));
    }
    for table in file.tables()? {
        let (place, columns) = (&table.place, table.columns.join(", "));
        lines.push(format!(
            "particles:      {} in /{place}, with {columns}; {} have left",
            table.rows, table.left
        ));
    }
    lines.push(format!(
        "\n{:<20} type {:>13} {:>13}",
        "field", "minimum", "maximum"
    ));
    for name in file.field_names() {
        let (mut least, mut most, mut not_finite) = (f64::NAN, f64::NAN, 0_u64);
        for slab in grid.whole().slabs(SLAB_CELLS) {
            for value in file.read(&name, &slab)? {
                (least, most) = (least.min(value), most.max(value));
                not_finite += u64::from(!value.is_finite());
            }
        }
        let bits = 8 * file.precision(&name)?;
        let mut line = format!("{name:<20} f{bits}  {least:>13.5e} {most:>13.5e}");
        if not_finite > 0 {
            line += &format!("  {not_finite} not finite");
        }
        lines.push(line);
    }
    Ok(lines.join("\n") + "\n")
}
