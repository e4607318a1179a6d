//! The keys that stretch or curve a grid, and the rules that they must keep.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};
use splitmhd_core::BoundaryKind;
use splitmhd_grid::{Geometry, Grid, Spacing};

use crate::error::{Cause, ConfigError, require};

/// Beyond this ratio between neighbouring cells, short waves are reflected and accuracy is lost.
const ABRUPT_GROWTH: f64 = 1.1;

/// One entry of `grid.spacing`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SpacingConfig {
    Uniform,
    Log,
    Sinh {
        #[serde(default)]
        centre: f64,
        finest: f64,
    },
}

impl SpacingConfig {
    /// The mapping along an axis of `grid`.
    pub fn resolve(self, grid: &Grid, axis: usize) -> Spacing {
        match self {
            Self::Uniform => Spacing::Uniform,
            Self::Log => Spacing::Log,
            Self::Sinh { centre, finest } => Spacing::sinh(
                [grid.lower[axis], grid.upper[axis]],
                grid.cells[axis],
                centre,
                finest,
            ),
        }
    }

    pub fn check(
        self,
        [lower, upper]: [f64; 2],
        cells: usize,
        axis: usize,
    ) -> Result<(), ConfigError> {
        let key = |name: &str| format!("grid.spacing[{axis}].{name}");
        match self {
            Self::Uniform => Ok(()),
            Self::Log => require(
                &format!("grid.lower[{axis}]"),
                lower,
                lower > 0.0,
                "above 0 with `log` spacing",
            ),
            Self::Sinh { centre, finest } => {
                let rule = format!("on the grid, from {lower:?} to {upper:?}");
                require(
                    &key("centre"),
                    centre,
                    (lower..=upper).contains(&centre),
                    &rule,
                )?;
                let mean = (upper - lower) / cells as f64;
                let rule = format!("between 1e-12 and 1 times the size of uniform cells, {mean:?}");
                require(
                    &key("finest"),
                    finest,
                    (1e-12..=1.0 + 1e-9).contains(&(finest / mean)),
                    &rule,
                )
            }
        }
    }
}

/// Whether a side of the grid lies on the symmetry axis, or at the centre of a sphere.
pub(crate) fn is_on_axis(grid: &Grid, axis: usize, side: usize) -> bool {
    grid.arm(axis, [grid.lower, grid.upper][side][axis]) == 0.0
}

/// Checks the corners of a curved grid, and that `axis` boundaries are just those on the axis.
pub(crate) fn check_geometry(
    grid: &Grid,
    sides: [[BoundaryKind; 2]; 3],
) -> Result<(), ConfigError> {
    let refuse = |key: &str, message: String| Err(Cause::Invalid(message).at(key));
    let (geometry, Grid { lower, upper, .. }) = (grid.geometry, *grid);
    if geometry.is_curved() {
        if grid.dims == 3 {
            let ([first, second, _], name) = (geometry.axes(), geometry.name());
            let message = format!(
                "a {name} grid is ({first}) or ({first}, {second}), with all three vector components; 3D needs `cartesian`"
            );
            return refuse("grid.coordinates", message);
        }
        require(
            "grid.lower[0]",
            lower[0],
            lower[0] >= 0.0,
            "at least 0, since it is a radius",
        )?;
    }
    let has_theta = geometry == Geometry::Spherical && grid.dims == 2;
    if has_theta {
        require(
            "grid.lower[1]",
            lower[1],
            lower[1] >= 0.0,
            "at least 0, since theta runs from 0 to pi",
        )?;
        require(
            "grid.upper[1]",
            upper[1],
            upper[1] <= PI,
            "at most `pi`, since theta is in radians",
        )?;
        let is_whole = lower[1] == 0.0
            && upper[1] == PI
            && (grid.centre(1, 0) + grid.centre(1, grid.cells[1] as isize - 1) - PI).abs() < 1e-9;
        if lower[0] == 0.0 && !is_whole {
            let message = "a spherical grid that reaches r = 0 needs all of theta, from 0 to pi, spaced alike in both hemispheres";
            return refuse("grid.lower", message.into());
        }
    }
    for (axis, side) in (0..grid.dims).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        let (name, kind) = (geometry.axes()[axis], sides[axis][side]);
        let place = format!("the side at {name} = {:?}", [lower, upper][side][axis]);
        let message = match (kind, is_on_axis(grid, axis, side)) {
            (BoundaryKind::Axis, true) => continue,
            (BoundaryKind::Axis, false) if !geometry.is_curved() => {
                "`axis` needs grid.coordinates: cylindrical or spherical".into()
            }
            (BoundaryKind::Axis, false) => format!(
                "{place} is not on the axis; `axis` belongs at r = 0, and at theta = 0 or `pi`"
            ),
            (_, true) => format!("{place} lies on the axis, so its boundary must be `axis`"),
            (BoundaryKind::Periodic, _) if geometry.is_curved() && name != "z" => {
                format!("{name} cannot be periodic")
            }
            _ => continue,
        };
        return refuse(&format!("grid.boundary[{axis}]"), message);
    }
    Ok(())
}

/// Warnings of sides that lie within a cell of a pole, but are not the axis.
pub(crate) fn sides_near_poles(grid: &Grid) -> Vec<String> {
    let has_theta = grid.geometry == Geometry::Spherical && grid.dims == 2;
    let poles = [
        (grid.lower[1], 0.0, 0, "0"),
        (grid.upper[1], PI, grid.cells[1] as isize - 1, "pi"),
    ];
    let is_near = |&(theta, pole, cell, _): &(f64, f64, isize, &str)| {
        has_theta && theta != pole && (theta - pole).abs() < grid.width(1, cell)
    };
    (poles.into_iter().filter(is_near))
        .map(|(theta, _, _, pole)| format!("the side at theta = {theta:?} is within a cell of the pole, but is not the axis, and will disturb the flow there; write `{pole}` with the boundary `axis`"))
        .collect()
}

/// Warnings of cells that differ much from their neighbours.
pub(crate) fn abrupt_growth(grid: &Grid, sides: [[BoundaryKind; 2]; 3]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (axis, name) in grid.axes().into_iter().enumerate() {
        let growth = grid.growth(axis);
        if growth > ABRUPT_GROWTH {
            warnings.push(format!(
                "cells along {name} grow abruptly, by up to {:.0}% from one to the next; keep below {:.0}% with more cells or less stretching",
                100.0 * (growth - 1.0), 100.0 * (ABRUPT_GROWTH - 1.0),
            ));
        }
        let seam = grid.width(axis, 0) / grid.width(axis, grid.cells[axis] as isize - 1);
        if sides[axis][0] == BoundaryKind::Periodic && seam.max(1.0 / seam) > ABRUPT_GROWTH {
            warnings.push(format!(
                "cells along {name} grow abruptly across the periodic boundary, by a factor of {:.2}; stretch it symmetrically",
                seam.max(1.0 / seam)
            ));
        }
    }
    warnings
}
