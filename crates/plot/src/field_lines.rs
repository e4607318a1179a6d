//! Curves that follow a vector field on a plane.

/// Points as fractions of the domain's width and height.
pub(crate) type Curve = Vec<[f64; 2]>;

/// The number of flux contours, and of streamlines across the domain.
const LINES: usize = 24;

/// A field at the cell centres of a plane, with x fastest.
pub(crate) struct Plane<'a> {
    pub components: [&'a [f64]; 2],
    pub cells: [usize; 2],
    pub size: [f64; 2],
}

/// The flux function A, with B = (∂A/∂y, −∂A/∂x): the mean of two paths from the first cell.
pub(crate) fn flux([bx, by]: [&[f64]; 2], [x, y]: [&[f64]; 2]) -> Vec<f64> {
    let (nx, count) = (x.len(), bx.len());
    let (mut x_first, mut y_first) = (vec![0.0; count], vec![0.0; count]);
    for n in 1..count {
        let (i, j) = (n % nx, n / nx);
        let from_left = |a: &[f64]| a[n - 1] - 0.5 * (x[i] - x[i - 1]) * (by[n - 1] + by[n]);
        let from_below = |a: &[f64]| a[n - nx] + 0.5 * (y[j] - y[j - 1]) * (bx[n - nx] + bx[n]);
        x_first[n] = if j == 0 {
            from_left(&x_first)
        } else {
            from_below(&x_first)
        };
        y_first[n] = if i == 0 {
            from_below(&y_first)
        } else {
            from_left(&y_first)
        };
    }
    x_first
        .iter()
        .zip(y_first)
        .map(|(a, b)| 0.5 * (a + b))
        .collect()
}

/// The value at a place that is counted in cells from the plane's corner.
pub(crate) fn bilinear(values: &[f64], cells: [usize; 2], place: [f64; 2]) -> f64 {
    let [(i, s), (j, t)] = [0, 1].map(|axis| {
        let last = cells[axis] - 1;
        let place = (place[axis] - 0.5).clamp(0.0, last as f64);
        (
            [place as usize, (place as usize + 1).min(last)],
            place.fract(),
        )
    });
    let [below, above] =
        j.map(|j| (1.0 - s) * values[j * cells[0] + i[0]] + s * values[j * cells[0] + i[1]]);
    (1.0 - t) * below + t * above
}

impl Plane<'_> {
    pub fn flux(&self) -> Vec<f64> {
        let [x, y] = [0, 1].map(|axis| {
            let cells = self.cells[axis];
            Vec::from_iter((0..cells).map(|i| i as f64 * self.size[axis] / cells as f64))
        });
        flux(self.components, [&x, &y])
    }

    /// The unit direction at a point, in fractions of the domain; `None` where there is none.
    fn direction(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let place = [0, 1].map(|axis| point[axis] * self.cells[axis] as f64);
        let [u, v] =
            [0, 1].map(|axis| bilinear(self.components[axis], self.cells, place) / self.size[axis]);
        let length = u.hypot(v);
        length.is_normal().then(|| [u / length, v / length])
    }
}

/// Contours of a flux function by marching squares, as separate segments. They end at a NaN.
pub(crate) fn contours(flux: &[f64], [nx, ny]: [usize; 2]) -> Vec<Curve> {
    let lowest = flux.iter().copied().fold(f64::INFINITY, f64::min);
    let step = (flux.iter().copied().fold(lowest, f64::max) - lowest) / LINES as f64;
    if !step.is_normal() {
        return Vec::new();
    }
    // Contours lie at whole values of the height. Cells finer than a pixel are skipped.
    let corner = |i: usize, j: usize| {
        let place = [(i as f64 + 0.5) / nx as f64, (j as f64 + 0.5) / ny as f64];
        (place, (flux[j * nx + i] - lowest) / step - 0.5)
    };
    let [di, dj] = [nx, ny].map(|cells| cells.div_ceil(600));
    let mut segments = Vec::new();
    for j in (dj..ny).step_by(dj) {
        for i in (di..nx).step_by(di) {
            let square = [
                corner(i - di, j - dj),
                corner(i, j - dj),
                corner(i, j),
                corner(i - di, j),
            ];
            if square.iter().any(|corner| corner.1.is_nan()) {
                continue;
            }
            let bottom = square.iter().map(|c| c.1).fold(f64::INFINITY, f64::min);
            let top = square.iter().map(|c| c.1).fold(bottom, f64::max);
            for level in bottom.ceil() as i32..=top.floor() as i32 {
                let crossings: Curve = (0..4)
                    .filter_map(|edge| {
                        let ((p, a), (q, b)) = (square[edge], square[(edge + 1) % 4]);
                        let (a, b) = (a - f64::from(level), b - f64::from(level));
                        let crosses = (a < 0.0) != (b < 0.0);
                        crosses.then(|| [0, 1].map(|k| p[k] + a / (a - b) * (q[k] - p[k])))
                    })
                    .collect();
                segments.extend(crossings.chunks_exact(2).map(<[_]>::to_vec));
            }
        }
    }
    segments
}

/// Follows the field both ways from a lattice of seeds, until a curve meets another's square.
pub(crate) fn streamlines(plane: &Plane<'_>) -> Vec<Curve> {
    let mut is_taken = vec![false; LINES * LINES];
    let mut curves = Vec::new();
    for seed in 0..LINES * LINES {
        if is_taken[seed] {
            continue;
        }
        let start = [seed % LINES, seed / LINES].map(|i| (i as f64 + 0.5) / LINES as f64);
        let mut taken = is_taken.clone();
        taken[seed] = true;
        let mut curve = follow(plane, start, -1.0, &mut taken);
        curve.reverse();
        curve.push(start);
        curve.extend(follow(plane, start, 1.0, &mut taken));
        // Stubs only clutter the picture.
        if curve.len() > 3 * STEPS_PER_SQUARE {
            curves.push(curve);
            is_taken = taken;
        }
    }
    curves
}

const STEPS_PER_SQUARE: usize = 12;

/// Integrates by the midpoint rule, marking the squares on the way.
fn follow(plane: &Plane<'_>, start: [f64; 2], sense: f64, is_taken: &mut [bool]) -> Curve {
    let step = sense / (STEPS_PER_SQUARE * LINES) as f64;
    let square = |point: [f64; 2]| {
        let [i, j] = point.map(|x| (x * LINES as f64) as usize);
        j * LINES + i
    };
    let (mut curve, mut point) = (Vec::new(), start);
    let mut steps_in_square = 0;
    while steps_in_square < 3 * STEPS_PER_SQUARE {
        let moved = |direction: [f64; 2], by: f64| [0, 1].map(|i| point[i] + by * direction[i]);
        let midpoint = plane
            .direction(point)
            .map(|direction| moved(direction, 0.5 * step));
        let next = midpoint
            .and_then(|at| plane.direction(at))
            .map(|d| moved(d, step));
        let Some(next) = next.filter(|next| next.iter().all(|x| (0.0..1.0).contains(x))) else {
            break;
        };
        steps_in_square += 1;
        if square(next) != square(point) {
            if std::mem::replace(&mut is_taken[square(next)], true) {
                break;
            }
            steps_in_square = 0;
        }
        curve.push(next);
        point = next;
    }
    curve
}
