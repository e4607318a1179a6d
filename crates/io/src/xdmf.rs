//! The XDMF time series that ParaView and VisIt open.
//!
//! It names each snapshot by its bare file name, so the directory can be moved, and the
//! characters in its path do not matter. It lists the faces along each axis, because readers
//! disagree on the order of an origin's and a spacing's components.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::claim::is_gone;
use crate::contents::{Contents, Header};
use crate::error::{During, IoError};
use crate::grid_group::{NODES, faces_place, needs_nodes};
use crate::partial::replace_file;
use crate::snapshot::Snapshot;
use crate::viewers::drawn_box;

const HEAD: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">
"#;
const TAIL: &str = "</Grid>\n</Domain>\n</Xdmf>\n";

/// The description of one snapshot.
pub struct Entry(String);

impl Entry {
    /// Describes the snapshot at `path`, which has one of the run's numbered names.
    pub fn read(path: &Path) -> Result<Self, IoError> {
        let snapshot = Snapshot::open(path)?;
        let names = snapshot.field_names();
        let fields = (names.iter()).map(|name| Ok((name.as_str(), snapshot.precision(name)?)));
        let fields = fields.collect::<Result<_, IoError>>()?;
        Ok(Self::new(
            path,
            &snapshot.header,
            fields,
            snapshot.has_faces(),
        ))
    }

    /// The same for a snapshot that has just been written.
    pub fn of(path: &Path, contents: &Contents<'_>) -> Self {
        let fields = (contents.fields.iter()).map(|&name| (name, contents.storage.precision));
        Self::new(path, &contents.header, fields.collect(), true)
    }

    fn new(path: &Path, header: &Header, mut fields: Vec<(&str, usize)>, has_faces: bool) -> Self {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let (grid, time) = (&header.grid, header.time);
        let [nx, ny, nz] = grid.cells;
        let faces = |axis: usize| {
            let (format, values) = if axis >= grid.dims {
                let half = 0.5 * drawn_box(grid).1[axis];
                ("XML", format!("{:?} {half:?}", -half))
            } else if has_faces {
                ("HDF", format!("{file}:{}", faces_place(grid, axis)))
            } else {
                let numbers = grid.faces(axis).into_iter().map(|face| format!("{face:?}"));
                ("XML", numbers.collect::<Vec<_>>().join(" "))
            };
            item(&(grid.cells[axis] + 1).to_string(), 8, format, &values)
        };
        let (topology, nodes, geometry, items) = if needs_nodes(grid) {
            let nodes = format!("{} {}", ny + 1, nx + 1);
            let items = NODES.map(|name| item(&nodes, 4, "HDF", &format!("{file}:/grid/{name}")));
            ("2DSMesh", nodes, "X_Y", items.to_vec())
        } else {
            (
                "3DRectMesh",
                format!("{} {} {}", nz + 1, ny + 1, nx + 1),
                "VXVYVZ",
                (0..3).map(faces).collect(),
            )
        };
        let mut lines = vec![
            format!(r#"<Grid Name="{file}" GridType="Uniform">"#),
            format!(r#"<Time Value="{time:?}"/>"#),
            format!(r#"<Topology TopologyType="{topology}" Dimensions="{nodes}"/>"#),
            format!(r#"<Geometry GeometryType="{geometry}">"#),
        ];
        lines.extend(items);
        lines.push("</Geometry>".into());
        fields.retain(|(name, _)| name.chars().all(|c| c.is_alphanumeric() || c == '_'));
        fields.sort();
        for (name, precision) in fields {
            let shape = if needs_nodes(grid) {
                format!("{ny} {nx}")
            } else {
                format!("{nz} {ny} {nx}")
            };
            let place = format!("{file}:/fields/{name}");
            lines.push(format!(
                r#"<Attribute Name="{name}" AttributeType="Scalar" Center="Cell">{}</Attribute>"#,
                item(&shape, precision, "HDF", &place)
            ));
        }
        Self(lines.join("\n  ") + "\n</Grid>\n")
    }
}

fn item(shape: &str, precision: usize, format: &str, values: &str) -> String {
    format!(
        "<DataItem Dimensions=\"{shape}\" NumberType=\"Float\" Precision=\"{precision}\" \
         Format=\"{format}\">{values}</DataItem>"
    )
}

/// The file that describes a run's snapshots. It exists once there is one. It is open only while it
/// is written, since a run may have more streams than it may have open files.
pub struct Series {
    path: PathBuf,
    /// Where its closing tags begin.
    end: Option<u64>,
}

impl Series {
    /// Starts the series anew with the snapshots that a run already has.
    pub fn open(path: &Path, entries: Vec<Entry>) -> Result<Self, IoError> {
        let path = path.to_owned();
        let mut series = Self { path, end: None };
        if !entries.is_empty() {
            series.add(Entry(entries.into_iter().map(|entry| entry.0).collect()))?;
        }
        Ok(series)
    }

    /// Adds a snapshot in place, so that the cost does not grow with their number.
    pub fn add(&mut self, Entry(entry): Entry) -> Result<(), IoError> {
        let Some((file, end)) = self.reopen().during("write", &self.path)? else {
            replace_file(&self.path, &[HEAD, &entry, TAIL].concat())?;
            self.end = Some((HEAD.len() + entry.len()) as u64);
            return Ok(());
        };
        let written = file.write_all_at([&entry, TAIL].concat().as_bytes(), end);
        if written.is_ok() {
            self.end = Some(end + entry.len() as u64);
        } else {
            let _ = file.write_all_at(TAIL.as_bytes(), end);
            let _ = file.set_len(end + TAIL.len() as u64);
        }
        written
            .and_then(|()| file.sync_data())
            .during("write", &self.path)
    }

    /// The file and the place of the next entry, or `None` if it must be started anew.
    fn reopen(&self) -> std::io::Result<Option<(File, u64)>> {
        let Some(end) = self.end else {
            return Ok(None);
        };
        match File::options().write(true).open(&self.path) {
            Ok(file) if file.metadata()?.len() == end + TAIL.len() as u64 => Ok(Some((file, end))),
            Err(error) if !is_gone(&error) => Err(error),
            _ => {
                log::warn!(
                    "{} was removed or edited; it lists only later files until the next restart",
                    self.path.display()
                );
                Ok(None)
            }
        }
    }
}
