//! The XDMF time series that ParaView and VisIt open.
//!
//! It names each snapshot by its bare file name, so the directory can be moved, and the
//! characters in its path do not matter.

use std::path::Path;

use crate::directory::replace_file;
use crate::error::IoError;
use crate::snapshot::Snapshot;
use crate::viewers::drawn_box;

const HEAD: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="snapshots" GridType="Collection" CollectionType="Temporal">
"#;
const TAIL: &str = "</Grid>\n</Domain>\n</Xdmf>\n";

/// The description of a run's snapshots.
#[derive(Default)]
pub struct Series {
    grids: String,
}

impl Series {
    /// Adds the snapshot at `path`, which has one of the run's numbered names.
    pub fn add(&mut self, path: &Path) -> Result<(), IoError> {
        let snapshot = Snapshot::open(path)?;
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let (grid, time) = (&snapshot.header.grid, snapshot.header.time);
        let [nx, ny, nz] = grid.cells;
        let (origin, spacing) = drawn_box(grid);
        // XDMF lists z first, here as in the arrays' shapes.
        let triple = |[x, y, z]: [f64; 3]| {
            format!(
                r#"<DataItem Dimensions="3" Precision="8" Format="XML">{z:?} {y:?} {x:?}</DataItem>"#
            )
        };
        let nodes = format!("{} {} {}", nz + 1, ny + 1, nx + 1);
        let mut lines = vec![
            format!(r#"<Grid Name="{file}" GridType="Uniform">"#),
            format!(r#"<Time Value="{time:?}"/>"#),
            format!(r#"<Topology TopologyType="3DCoRectMesh" Dimensions="{nodes}"/>"#),
            r#"<Geometry GeometryType="ORIGIN_DXDYDZ">"#.into(),
            triple(origin),
            triple(spacing),
            "</Geometry>".into(),
        ];
        let is_plain = |name: &String| name.chars().all(|c| c.is_alphanumeric() || c == '_');
        for name in snapshot.field_names().into_iter().filter(is_plain) {
            let precision = snapshot.precision(&name)?;
            lines.push(format!(
                "<Attribute Name=\"{name}\" AttributeType=\"Scalar\" Center=\"Cell\">\
                 <DataItem Dimensions=\"{nz} {ny} {nx}\" NumberType=\"Float\" \
                 Precision=\"{precision}\" Format=\"HDF\">{file}:/fields/{name}</DataItem>\
                 </Attribute>"
            ));
        }
        self.grids += &(lines.join("\n  ") + "\n</Grid>\n");
        Ok(())
    }

    /// Writes the series beside its snapshots.
    pub fn write(&self, path: &Path) -> Result<(), IoError> {
        replace_file(path, &[HEAD, &self.grids, TAIL].concat())
    }
}
