//! One entry of `output.streams`, and the cells that it stands for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use splitmhd_grid::{Grid, Reduction};

use crate::error::{Cause, ConfigError, choices, require, shorten};

/// The floating-point type of a file's fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    F64,
    F32,
}

/// What is left out is as for the snapshots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StreamConfig {
    /// Simulation time between files.
    pub every: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fields: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<Precision>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compression: Option<u8>,
    /// The names of axes, each with the place at which it is cut.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    slice: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    coarsen: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    average: Vec<String>,
}

/// Refuses a name in a `section` that would not make a file name of its own.
pub(crate) fn check_name(section: &str, name: &str) -> Result<(), ConfigError> {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.len() <= 64
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    let message = match name.to_lowercase().as_str() {
        "snapshot" | "snapshots" | "checkpoint" => "the run's own files have this name",
        "history" if section == "output.histograms" => "the run's own files have this name",
        _ if !is_word => "a name is a letter, and then up to 63 letters, digits, `_` and `-`",
        _ => return Ok(()),
    };
    Err(Cause::Invalid(message.into()).at(format!("{section}.{name}")))
}

impl StreamConfig {
    /// What the stream `name` keeps of a grid.
    pub fn reduction(&self, name: &str, grid: &Grid) -> Result<Reduction, ConfigError> {
        let key = |part: &str| format!("output.streams.{name}.{part}");
        let refuse = |part: &str, message: String| Err(Cause::Invalid(message).at(key(part)));
        let axes = grid.axes();
        let axis_of = |part: &str, name: &str| {
            let unknown = || {
                Cause::UnknownName {
                    name: shorten(name),
                    hint: choices(name, &axes),
                }
                .at(key(part))
            };
            axes.iter()
                .position(|axis| axis.eq_ignore_ascii_case(name))
                .ok_or_else(unknown)
        };
        let lower = per_axis(&key("lower"), &self.lower, grid.lower, grid.dims)?;
        let upper = per_axis(&key("upper"), &self.upper, grid.upper, grid.dims)?;
        let factors = per_axis(&key("coarsen"), &self.coarsen, [1; 3], grid.dims)?;
        let mut reduction = Reduction {
            source: grid.whole(),
            factors,
        };

        for (axis, name) in axes.iter().enumerate() {
            let first = centres_before(grid, axis, |centre| centre < lower[axis]);
            let end = centres_before(grid, axis, |centre| centre <= upper[axis]);
            if end <= first {
                let message = format!(
                    "no cell has its centre between {name} = {:?} and {:?}",
                    lower[axis], upper[axis]
                );
                return refuse(
                    if self.lower.is_some() {
                        "lower"
                    } else {
                        "upper"
                    },
                    message,
                );
            }
            (reduction.source.start[axis], reduction.source.cells[axis]) = (first, end - first);
        }
        for name in &self.average {
            let axis = axis_of("average", name)?;
            reduction.factors[axis] = reduction.source.cells[axis];
        }
        for (name, &place) in &self.slice {
            let axis = axis_of("slice", name)?;
            if self
                .average
                .iter()
                .any(|other| other.eq_ignore_ascii_case(name))
            {
                return refuse(
                    "slice",
                    format!("{name} cannot be both sliced and averaged"),
                );
            }
            let Some(index) = grid.cell_at(axis, place) else {
                return refuse(
                    "slice",
                    format!(
                        "{name} = {place:?} is outside the grid, {:?} to {:?}",
                        grid.lower[axis], grid.upper[axis]
                    ),
                );
            };
            (
                reduction.source.start[axis],
                reduction.source.cells[axis],
                reduction.factors[axis],
            ) = (index, 1, 1);
        }
        for (axis, name) in axes.iter().enumerate() {
            let (cells, factor) = (reduction.source.cells[axis], reduction.factors[axis]);
            let rule = format!(
                "a divisor of the {cells} cells that the stream has along {name}; a list gives each axis its own"
            );
            require(
                &key("coarsen"),
                factor,
                factor > 0 && cells.is_multiple_of(factor),
                &rule,
            )?;
        }
        Ok(reduction)
    }
}

/// The number of cells along an axis whose centres are `before` some place.
fn centres_before(grid: &Grid, axis: usize, before: impl Fn(f64) -> bool) -> usize {
    let (mut low, mut high) = (0, grid.cells[axis]);
    while low < high {
        let middle = low.midpoint(high);
        if before(grid.centre(axis, middle as isize)) {
            low = middle + 1
        } else {
            high = middle
        }
    }
    low
}

/// One value for each axis. A single one holds for all.
fn per_axis<T: Copy + std::fmt::Debug>(
    key: &str,
    list: &Option<Vec<T>>,
    mut values: [T; 3],
    dims: usize,
) -> Result<[T; 3], ConfigError> {
    if let Some(list) = list {
        require(
            key,
            list,
            [1, dims].contains(&list.len()),
            &format!("one number, or a list of {dims}"),
        )?;
        values[..dims]
            .iter_mut()
            .zip(list.iter().cycle())
            .for_each(|(value, given)| *value = *given);
    }
    Ok(values)
}
