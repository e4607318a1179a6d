//! Curves and markers on a pair of axes, with a legend.

use crate::axis::{Axis, Scale};
use crate::canvas::{Anchor, BLACK, Canvas, Colour, Point};
use crate::frame::{NUMBER_SIZE, framed};
use crate::text;

const SIZE: [usize; 2] = [540, 380];

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [Colour; 7] = [
    [0, 114, 178, 255],
    [213, 94, 0, 255],
    [0, 158, 115, 255],
    [204, 121, 167, 255],
    [230, 159, 0, 255],
    [86, 180, 233, 255],
    [110, 110, 110, 255],
];

/// One set of points. An empty label keeps it out of the legend.
#[derive(Clone, Debug)]
pub struct Series {
    label: String,
    points: Vec<[f64; 2]>,
    has_line: bool,
    has_markers: bool,
    is_dashed: bool,
    colour: Option<Colour>,
}

impl Series {
    /// A solid line, with a gap at any point that is not finite.
    pub fn line(label: impl Into<String>, x: &[f64], y: &[f64]) -> Self {
        Self {
            label: label.into(),
            points: x.iter().zip(y).map(|(&x, &y)| [x, y]).collect(),
            has_line: true,
            has_markers: false,
            is_dashed: false,
            colour: None,
        }
    }

    /// A dashed line.
    pub fn dashed(label: impl Into<String>, x: &[f64], y: &[f64]) -> Self {
        Self {
            is_dashed: true,
            ..Self::line(label, x, y)
        }
    }

    /// Markers that are not joined.
    pub fn markers(label: impl Into<String>, x: &[f64], y: &[f64]) -> Self {
        Self {
            has_line: false,
            ..Self::line(label, x, y).with_markers()
        }
    }

    /// Adds markers to a line.
    pub fn with_markers(mut self) -> Self {
        self.has_markers = true;
        self
    }

    /// Draws in black, as suits an exact solution.
    pub fn black(mut self) -> Self {
        self.colour = Some(BLACK);
        self
    }

    /// Draws in the colour that the series number `index` has by default.
    pub fn colour(mut self, index: usize) -> Self {
        self.colour = Some(COLOURS[index % COLOURS.len()]);
        self
    }

    fn draw(&self, canvas: &mut Canvas, line: &[Point], markers: &[Point], index: usize) {
        let colour = self.colour.unwrap_or(BLACK);
        if self.has_line {
            let width = if colour == BLACK { 1.4 } else { 2.0 };
            canvas.line(line, colour, width, self.is_dashed);
        }
        // A line through a single point would be invisible.
        if self.has_markers || self.points.len() == 1 {
            let (corners, radius) = match self.points.len() {
                ..=25 => [(24, 5.0), (4, 6.3), (3, 7.0)][index % 3],
                26..=120 => (24, 3.2),
                _ => (12, 2.3),
            };
            for &point in markers
                .iter()
                .filter(|p| p[0].is_finite() && p[1].is_finite())
            {
                canvas.polygon(point, radius, corners, colour);
            }
        }
    }
}

/// A panel of curves.
#[derive(Clone, Debug)]
pub struct LinePlot {
    title: String,
    axes: [Axis; 2],
    series: Vec<Series>,
    colours_used: usize,
}

impl LinePlot {
    /// An empty plot.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self {
            title: String::new(),
            axes: [x, y],
            series: Vec::new(),
            colours_used: 0,
        }
    }

    /// Sets the text above the panel.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Adds a series on top of the earlier ones, in the next colour unless it has its own.
    pub fn series(mut self, mut series: Series) -> Self {
        if series.colour.is_none() {
            series = series.colour(self.colours_used);
            self.colours_used += 1;
        }
        self.series.push(series);
        self
    }

    pub(crate) fn render(&self) -> Canvas {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let has_sparse_markers = |s: &Series| s.has_markers && s.points.len() <= 25;
        let margin = if self.series.iter().any(has_sparse_markers) {
            0.05
        } else {
            0.0
        };
        let x = self.axes[0].scale(points().map(|point| point[0]), margin);
        let visible = points().filter(|point| (-1e-9..=1.0 + 1e-9).contains(&x.fraction(point[0])));
        let y = self.axes[1].scale(visible.map(|point| point[1]), 0.05);

        let mut picture = Canvas::new(SIZE);
        let curves: Vec<Vec<Point>> = self.series.iter().map(|s| pixels(s, &x, &y)).collect();
        for (index, (series, curve)) in self.series.iter().zip(&curves).enumerate() {
            series.draw(&mut picture, curve, curve, index);
        }
        self.legend(&mut picture, &curves);
        framed(
            &picture,
            &self.title,
            [(&self.axes[0], &x), (&self.axes[1], &y)],
            32,
        )
    }

    fn legend(&self, picture: &mut Canvas, curves: &[Vec<Point>]) {
        const ROW: f32 = 23.0;
        const SAMPLE: f32 = 50.0;
        let labelled = self
            .series
            .iter()
            .enumerate()
            .filter(|(_, s)| !s.label.is_empty());
        let labelled: Vec<_> = labelled.collect();
        let widths = labelled
            .iter()
            .map(|(_, series)| text::width(&series.label, NUMBER_SIZE));
        let Some(widest) = widths.reduce(f32::max) else {
            return;
        };
        let size = [SAMPLE + widest + 8.0, ROW * labelled.len() as f32 + 8.0];
        let [left, top] = emptiest_corner(size, curves);
        picture.rectangle([left, top], size, [255, 255, 255, 215]);
        for (row, (index, series)) in labelled.into_iter().enumerate() {
            let y = top + 4.0 + ROW * (row as f32 + 0.5);
            let (start, end) = (left + 8.0, left + SAMPLE - 9.0);
            series.draw(
                picture,
                &[[start, y], [end, y]],
                &[[0.5 * (start + end), y]],
                index,
            );
            picture.text(&series.label, [left + SAMPLE, y], NUMBER_SIZE, Anchor::Left);
        }
    }
}

fn pixels(series: &Series, x: &Scale, y: &Scale) -> Vec<Point> {
    // The rasteriser needs modest coordinates, even for points far outside a fixed range.
    let near = |fraction: f64| match fraction.is_finite() {
        true => fraction.clamp(-50.0, 50.0) as f32,
        false => f32::NAN,
    };
    let place = |point: &[f64; 2]| {
        let (across, up) = (near(x.fraction(point[0])), near(y.fraction(point[1])));
        [across * SIZE[0] as f32, (1.0 - up) * SIZE[1] as f32]
    };
    series.points.iter().map(place).collect()
}

/// The top left corner of the place along the edge where a box of `size` hides the least.
fn emptiest_corner(size: Point, curves: &[Vec<Point>]) -> Point {
    let segments = curves.iter().flat_map(|curve| curve.windows(2));
    let ink: Vec<Point> = segments
        .flat_map(|ends| {
            let (a, b) = (ends[0], ends[1]);
            let steps = ((b[0] - a[0]).hypot(b[1] - a[1]) / 8.0).clamp(1.0, 100.0) as usize;
            let along = (0..=steps).map(move |step| step as f32 / steps as f32);
            along.map(move |t| [0, 1].map(|i| a[i] + t * (b[i] - a[i])))
        })
        .collect();
    let places = [
        [1.0, 0.0],
        [0.0, 0.0],
        [1.0, 1.0],
        [0.0, 1.0],
        [1.0, 0.5],
        [0.0, 0.5],
        [0.5, 1.0],
        [0.5, 0.0],
    ];
    let corners =
        places.map(|at| [0, 1].map(|i| (6.0 + at[i] * (SIZE[i] as f32 - size[i] - 12.0)).round()));
    let hidden = |corner: &Point| {
        let covers =
            |p: &&Point| (0..2).all(|i| (-5.0..size[i] + 5.0).contains(&(p[i] - corner[i])));
        ink.iter().filter(covers).count()
    };
    corners.into_iter().min_by_key(hidden).unwrap_or_default()
}
