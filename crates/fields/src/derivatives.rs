//! The fields that are derivatives of B. The curl and the divergence themselves are [`Gradient`]'s.

use splitmhd_core::Vec3;
use splitmhd_grid::{Gradient, Grid};

use crate::field::Field;

/// The derivatives of B by central differences, in the cell at `position` whose field is `b`.
///
/// For each axis of the grid, `neighbours` gives B in the cells below and above, and the
/// reciprocal of the difference of their coordinates.
#[inline]
pub fn central_gradient(
    grid: &Grid,
    position: [f64; 3],
    b: Vec3,
    neighbours: impl Fn(usize) -> ([Vec3; 2], f64),
) -> Gradient {
    let mut partials = [[0.0; 3]; 3];
    for (axis, partial) in partials.iter_mut().enumerate().take(grid.dims) {
        let ([below, above], per_span) = neighbours(axis);
        *partial = ((above - below) * per_span).to_array();
    }
    Gradient::new(grid.geometry, position, b.to_array(), partials)
}

impl Field {
    /// Whether [`Field::of_gradient`] has a value.
    pub fn is_derivative(self) -> bool {
        matches!(self, Self::Jx | Self::Jy | Self::Jz | Self::DivB)
    }

    /// The value in a cell, if it follows from the derivatives of B there.
    #[inline]
    pub fn of_gradient(self, gradient: &Gradient) -> Option<f64> {
        match self {
            Self::Jx => Some(gradient.curl()[0]),
            Self::Jy => Some(gradient.curl()[1]),
            Self::Jz => Some(gradient.curl()[2]),
            Self::DivB => Some(gradient.divergence()),
            _ => None,
        }
    }

    /// The components of B whose values a derivative needs on this grid.
    pub fn differentiated_components(self, grid: &Grid) -> Vec<usize> {
        // A NaN in one component shows whether the result depends on it.
        let is_needed = |&component: &usize| {
            let b = Vec3::from([0, 1, 2].map(|n| if n == component { f64::NAN } else { 0.0 }));
            let gradient = central_gradient(grid, [1.0; 3], b, |_| ([b; 2], 1.0));
            self.of_gradient(&gradient).is_some_and(f64::is_nan)
        };
        (0..3).filter(is_needed).collect()
    }
}

#[cfg(test)]
mod tests {
    use splitmhd_grid::Geometry;

    use super::*;

    #[test]
    fn a_derivative_needs_only_the_components_in_its_formula() {
        let [line, plane] = [1, 2].map(|n| Grid::new(&[8; 2][..n], &[1.0; 2][..n], &[2.0; 2][..n]));
        let sphere = plane.with_geometry(Geometry::Spherical);
        for (field, grid, needed) in [
            (Field::Jx, line, &[][..]),
            (Field::Jz, line, &[1]),
            (Field::Jz, plane, &[0, 1]),
            (Field::Jx, plane, &[2]),
            (Field::DivB, sphere, &[0, 1]),
            (Field::Jy, sphere, &[2]),
        ] {
            assert_eq!(field.differentiated_components(&grid), needed, "{field:?}");
        }
    }
}
