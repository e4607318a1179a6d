//! Line plots and colour maps as PNG or GIF files, with no display and no system fonts.
//!
//! This crate is internal: the stable interface is that of the `splitmhd` crate.
//! Labels may hold Greek letters, `_{subscripts}` and `^{superscripts}`.
//!
//! ```
//! use splitmhd_plot::{Axis, Figure, LinePlot, Map, Series};
//!
//! let cells = [20.0, 40.0, 80.0];
//! let errors = LinePlot::new(Axis::log("cells").ticks(&cells), Axis::log("L_{1} error"))
//!     .series(Series::markers("measured", &cells, &[2.6e-2, 3.1e-3, 3.8e-4]))
//!     .series(Series::dashed("third order", &cells, &cells.map(|n| 200.0 / (n * n * n))).black());
//! let (x, y) = (Axis::linear("x").range(0.0, 3.0), Axis::linear("y").range(0.0, 2.0));
//! let density = Map::new(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [3, 2], x, y, Axis::linear("ρ"));
//!
//! let directory = tempfile::tempdir()?;
//! Figure::new("A test").panel(errors).panel(density).save(directory.path().join("test.png"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;
mod axis;
mod canvas;
mod field_lines;
mod figure;
mod frame;
mod image;
mod lines;
mod map;
mod projection;
#[cfg(test)]
mod tests;
mod text;
mod ticks;

pub use animation::Animation;
pub use axis::Axis;
pub use figure::{Figure, Panel};
pub use image::PlotError;
pub use lines::{LinePlot, Series};
pub use map::{Colours, Map};
pub use projection::{Projection, axis_of};
