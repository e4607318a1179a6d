//! The `grid` section, and the checks among its keys.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize, Serializer};
use splitmhd_core::BoundaryKind;
use splitmhd_grid::{Geometry, Grid};

use crate::error::{Cause, ConfigError, require};
use crate::shape::{self, SpacingConfig};
use crate::tree::{Node, Value};

/// Far beyond any machine, yet small enough that no count of bytes overflows 64 bits.
const MAX_CELLS: usize = 1 << 48;

/// Each list has one entry for each axis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GridConfig {
    pub cells: Vec<usize>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    #[serde(default)]
    boundary: Vec<Sides>,
    #[serde(default, skip_serializing_if = "is_cartesian")]
    pub coordinates: Geometry,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spacing: Vec<SpacingConfig>,
    /// The three-velocity of the conductors, as formulas of the position and the time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub wall_velocity: Option<[String; 3]>,
}

fn is_cartesian(geometry: &Geometry) -> bool {
    !geometry.is_curved()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Boundary {
    Periodic,
    Outflow,
    Reflect,
    Fixed,
    OutflowOnly,
    Conductor,
    Mirror,
    Axis,
}

impl Boundary {
    /// The solver's name for it.
    pub fn kind(self) -> BoundaryKind {
        match self {
            Self::Periodic => BoundaryKind::Periodic,
            Self::Outflow => BoundaryKind::Outflow,
            Self::Reflect => BoundaryKind::Reflect,
            Self::Fixed => BoundaryKind::Fixed,
            Self::OutflowOnly => BoundaryKind::OutflowOnly,
            Self::Conductor => BoundaryKind::Conductor,
            Self::Mirror => BoundaryKind::Mirror,
            Self::Axis => BoundaryKind::Axis,
        }
    }
}

/// The lower and upper boundary of an axis, written as one name when they are the same.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Vec<Boundary>")]
struct Sides([Boundary; 2]);

impl TryFrom<Vec<Boundary>> for Sides {
    type Error = &'static str;

    fn try_from(sides: Vec<Boundary>) -> Result<Self, Self::Error> {
        match sides[..] {
            [both] => Ok(Self([both; 2])),
            [lower, upper] if (lower == Boundary::Periodic) != (upper == Boundary::Periodic) => {
                Err("an axis is periodic on both sides or on neither")
            }
            [lower, upper] => Ok(Self([lower, upper])),
            _ => Err("expected one name, or a [lower, upper] pair"),
        }
    }
}

impl Serialize for Sides {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            [lower, upper] if lower == upper => lower.serialize(serializer),
            pair => pair.serialize(serializer),
        }
    }
}

impl GridConfig {
    pub fn dims(&self) -> usize {
        self.cells.len()
    }

    /// The boundaries by axis and side. An axis that the grid lacks counts as periodic.
    pub fn boundaries(&self) -> [[Boundary; 2]; 3] {
        padded(&self.boundary, Sides([Boundary::Periodic; 2])).map(|sides| sides.0)
    }

    pub(crate) fn sides(&self) -> [[BoundaryKind; 2]; 3] {
        self.boundaries().map(|sides| sides.map(Boundary::kind))
    }

    /// The grid that these settings describe.
    pub fn build(&self) -> Grid {
        let mut grid =
            Grid::new(&self.cells, &self.lower, &self.upper).with_geometry(self.coordinates);
        for (axis, spacing) in self.spacing.iter().enumerate() {
            grid.spacing[axis] = spacing.resolve(&grid, axis);
        }
        grid
    }

    /// Takes π written in digits for the pole, unless that side is given another boundary than `axis`.
    fn move_to_poles(&mut self) {
        const DIGITS: f64 = 1e-4;
        if self.coordinates != Geometry::Spherical {
            return;
        }
        for (side, (corner, pole)) in [(&mut self.lower, 0.0), (&mut self.upper, PI)]
            .into_iter()
            .enumerate()
        {
            let is_axis = self
                .boundary
                .get(1)
                .is_none_or(|sides| sides.0[side] == Boundary::Axis);
            if let Some(theta) = corner
                .get_mut(1)
                .filter(|theta| is_axis && (**theta - pole).abs() < DIGITS)
            {
                *theta = pole;
            }
        }
    }

    pub(crate) fn fill_defaults(&mut self) {
        let dims = self.dims();
        self.move_to_poles();
        if self.boundary.is_empty() {
            let grid =
                Grid::new(&self.cells, &self.lower, &self.upper).with_geometry(self.coordinates);
            let usual = |axis, side| {
                if axis < 3 && shape::is_on_axis(&grid, axis, side) {
                    Boundary::Axis
                } else {
                    Boundary::Outflow
                }
            };
            self.boundary = (0..dims)
                .map(|axis| Sides([usual(axis, 0), usual(axis, 1)]))
                .collect();
        }
        if self.spacing == vec![SpacingConfig::Uniform; dims] {
            self.spacing.clear();
        }
    }

    pub(crate) fn check(&self, ghost_cells: usize) -> Result<(), ConfigError> {
        let (cells, dims) = (&self.cells, self.dims());
        require(
            "grid.cells",
            cells,
            (1..=3).contains(&dims),
            "a list of 1, 2 or 3 counts",
        )?;
        require(
            "grid.cells",
            cells,
            !cells.contains(&0),
            "at least 1 on each axis",
        )?;
        let total = cells
            .iter()
            .try_fold(1, |total: usize, &n| total.checked_mul(n));
        if total.is_none_or(|total| total > MAX_CELLS) {
            let total: f64 = cells.iter().map(|&n| n as f64).product();
            let message = format!("{cells:?} makes {total:.1e} cells, which fit in no memory");
            return Err(Cause::Invalid(message).at("grid.cells"));
        }
        self.check_lengths()?;

        for (axis, &count) in cells.iter().enumerate() {
            let (lower, upper) = (self.lower[axis], self.upper[axis]);
            let key = format!("grid.upper[{axis}]");
            require(
                &key,
                upper,
                upper > lower,
                &format!("above grid.lower, {lower:?}"),
            )?;
            if let Some(spacing) = self.spacing.get(axis) {
                spacing.check([lower, upper], count, axis)?;
            }
        }
        let grid = self.build();
        shape::check_geometry(&grid, self.sides())?;
        if self.wall_velocity.is_some()
            && !self
                .sides()
                .as_flattened()
                .contains(&BoundaryKind::Conductor)
        {
            let message = "only a `conductor` can move, and grid.boundary has none";
            return Err(Cause::Invalid(message.into()).at("grid.wall_velocity"));
        }
        for (axis, (&lower, &upper)) in self.lower.iter().zip(&self.upper).enumerate() {
            let key = format!("grid.upper[{axis}]");
            let spacing = grid
                .with_geometry(Geometry::Cartesian)
                .extreme_lengths(axis)[0];
            let is_resolved = spacing > 8.0 * f64::EPSILON * lower.abs().max(upper.abs());
            if !(is_resolved && (1e-100..=1e100).contains(&spacing)) {
                let message = format!(
                    "cells of size {spacing:e} between {lower:?} and {upper:?} are beyond double \
                     precision; choose other units or another origin"
                );
                return Err(Cause::Invalid(message).at(key));
            }
            let has_wall = self.boundary[axis]
                .0
                .iter()
                .any(|boundary| boundary.kind().needs_thickness());
            let rule = format!(
                "at least {ghost_cells} on an axis with a reflecting wall or another mirror image"
            );
            require(
                "grid.cells",
                cells,
                !has_wall || cells[axis] >= ghost_cells,
                &rule,
            )?;
        }
        Ok(())
    }

    /// Lists of the wrong length come from changing the number of axes, so offer the remedy.
    fn check_lengths(&self) -> Result<(), ConfigError> {
        let dims = self.dims();
        let lists = [
            resized("grid.lower", &self.lower, dims),
            resized("grid.upper", &self.upper, dims),
            resized("grid.boundary", &self.boundary, dims),
            resized("grid.spacing", &self.spacing, dims).filter(|_| !self.spacing.is_empty()),
        ];
        let wrong: Vec<_> = lists.into_iter().flatten().collect();
        let Some(&(key, length, _)) = wrong.first() else {
            return Ok(());
        };
        let sets = wrong
            .iter()
            .map(|(key, _, list)| format!(" --set '{key}={list}'"));
        let remedy = match (key, dims, length) {
            ("grid.boundary", 1, 2) => "; a [lower, upper] pair needs brackets of its own".into(),
            _ if length > dims && self.lower.len() != self.upper.len() => {
                "; a decimal comma would split a number in two".into()
            }
            _ => format!("; for example,{}", sets.collect::<String>()),
        };
        let message = format!("the list has {length}, but grid.cells has {dims}");
        Err(Cause::Invalid(format!("one entry is needed per axis: {message}{remedy}")).at(key))
    }
}

/// For a list of the wrong length: its key, its length, and the list cut or extended to `dims`.
fn resized<T: Serialize>(
    key: &'static str,
    list: &[T],
    dims: usize,
) -> Option<(&'static str, usize, String)> {
    let extended = list.iter().chain(list.first().into_iter().cycle());
    let fitted: Vec<&T> = extended.take(dims).collect();
    (list.len() != dims).then(|| (key, list.len(), crate::emit::inline(&fitted)))
}

fn padded<T: Copy>(values: &[T], absent: T) -> [T; 3] {
    std::array::from_fn(|axis| values.get(axis).copied().unwrap_or(absent))
}

/// Makes `boundary: periodic` or `lower: 0`, without brackets, hold for every axis.
pub(crate) fn spread_single_values(tree: &mut Node) {
    let Some(grid) = tree.child_mut("grid") else {
        return;
    };
    let Some(Value::List(cells)) = grid.child("cells").map(|cells| &cells.value) else {
        return;
    };
    let dims = cells.len().min(3);
    for key in ["lower", "upper", "boundary", "spacing"] {
        if let Some(node) = grid.child_mut(key)
            && (matches!(&node.value, Value::Text(text) if !text.contains(','))
                || (key == "spacing" && matches!(node.value, Value::Map(_))))
        {
            node.value = Value::List(vec![node.clone(); dims]);
        }
    }
}
