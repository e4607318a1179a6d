//! A field on a plane as colours, with a colour bar and field lines.

use std::ops::Range;

use crate::axis::{Axis, Scale};
use crate::canvas::{Canvas, Colour, Point, WHITE};
use crate::field_lines::{self, Curve, Plane};
use crate::frame::{Frame, LEFT, TOP, framed};

/// The pixels along the longer side of a map.
const SIDE: f64 = 600.0;
/// A domain more slender than this is stretched.
const MAX_ASPECT: f64 = 4.0;
/// Fewer steps than a palette holds, which leaves room for text and lines. Odd, to have a middle.
const LEVELS: usize = 161;
const NO_VALUE: Colour = [150, 150, 150, 255];
/// Greens and cyans, which the usual scales lack.
const DOT: Colour = [0, 220, 160, 255];
const TRACKS: [Colour; 4] = [
    [0, 255, 255, 255],
    [90, 255, 60, 255],
    [140, 190, 255, 255],
    [0, 170, 110, 255],
];

/// A perceptually uniform colour scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colours {
    /// Black through red to yellow.
    #[default]
    Inferno,
    /// Purple through green to yellow.
    Viridis,
    /// Blue through white to red. Unless the range is fixed, white is zero.
    Diverging,
}

impl Colours {
    fn table(self) -> Vec<Colour> {
        let colour = |level: usize| {
            let t = level as f64 / (LEVELS - 1) as f64;
            let colour = match self {
                Self::Inferno => colorous::INFERNO.eval_continuous(t),
                Self::Viridis => colorous::VIRIDIS.eval_continuous(t),
                Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - t),
            };
            [colour.r, colour.g, colour.b, 255]
        };
        (0..LEVELS).map(colour).collect()
    }
}

/// A panel that shows one value per cell. A cell whose value has no place on the scale is grey.
#[derive(Clone, Debug)]
pub struct Map {
    title: String,
    values: Vec<f64>,
    /// The cells that are no part of the domain, if there are any.
    blank: Vec<bool>,
    cells: [usize; 2],
    axes: [Axis; 2],
    bar: Axis,
    colours: Colours,
    is_square: bool,
    lines: Vec<Curve>,
    /// These two are in the coordinates of the axes.
    dots: Vec<[f64; 2]>,
    tracks: Vec<Curve>,
}

impl Map {
    /// `values` runs along `x` first. The ranges of `x` and `y` are the edges of the domain.
    ///
    /// # Panics
    /// If there is not one value for each cell, or no cell.
    pub fn new(values: &[f64], cells: [usize; 2], x: Axis, y: Axis, bar: Axis) -> Self {
        assert!(!values.is_empty() && values.len() == cells[0] * cells[1]);
        Self {
            title: String::new(),
            values: values.to_vec(),
            blank: Vec::new(),
            cells,
            axes: [x, y],
            bar,
            colours: Colours::default(),
            is_square: false,
            lines: Vec::new(),
            dots: Vec::new(),
            tracks: Vec::new(),
        }
    }

    /// Sets the text above the panel.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Makes the picture square, for axes that have different units.
    pub fn square(self) -> Self {
        Self {
            is_square: true,
            ..self
        }
    }

    /// Sets the colour scale.
    pub fn colours(mut self, colours: Colours) -> Self {
        self.colours = colours;
        self
    }

    /// Draws the lines of a field with no divergence in the plane, at equal steps of flux.
    pub fn field_lines(self, along_x: &[f64], along_y: &[f64]) -> Self {
        let flux = self.plane(along_x, along_y).flux();
        self.contours(&flux)
    }

    /// Draws `dots` and `tracks` on top, in the coordinates of the axes. A NaN breaks a track.
    pub fn particles(self, dots: Vec<[f64; 2]>, tracks: Vec<Vec<[f64; 2]>>) -> Self {
        Self {
            dots,
            tracks,
            ..self
        }
    }

    pub(crate) fn contours(mut self, flux: &[f64]) -> Self {
        self.lines = field_lines::contours(flux, self.cells);
        self
    }

    pub(crate) fn blank(self, blank: Vec<bool>) -> Self {
        Self { blank, ..self }
    }

    /// Draws evenly spaced curves along any field, such as the part of a 3D one in a slice.
    pub fn streamlines(mut self, along_x: &[f64], along_y: &[f64]) -> Self {
        self.lines = field_lines::streamlines(&self.plane(along_x, along_y));
        self
    }

    fn plane<'a>(&self, along_x: &'a [f64], along_y: &'a [f64]) -> Plane<'a> {
        assert!(along_x.len() == self.values.len() && along_y.len() == self.values.len());
        Plane {
            components: [along_x, along_y],
            cells: self.cells,
            size: self.scales().map(|scale| scale.end - scale.start),
        }
    }

    fn scales(&self) -> [Scale; 2] {
        [0, 1].map(|i| self.axes[i].scale([0.0, self.cells[i] as f64].into_iter(), 0.0))
    }

    fn colour_scale(&self) -> Scale {
        let values = self.values.iter().copied();
        match self.colours {
            Colours::Diverging => self
                .bar
                .scale(values.flat_map(|value| [value, -value]), 0.0),
            _ => self.bar.scale(values, 0.0),
        }
    }

    pub(crate) fn render(&self) -> Canvas {
        let [x, y] = self.scales();
        let aspect = ((x.end - x.start) / (y.end - y.start)).clamp(1.0 / MAX_ASPECT, MAX_ASPECT);
        let aspect = if self.is_square { 1.0 } else { aspect };
        let longer = SIDE * aspect.max(1.0 / aspect).powf(0.3);
        let size = [aspect, 1.0 / aspect].map(|ratio| (longer * ratio.min(1.0)).round() as usize);

        let (scale, table) = (self.colour_scale(), self.colours.table());
        let colour_of = |fraction: f64| match fraction.is_finite() {
            true => table[(fraction.clamp(0.0, 1.0) * (LEVELS - 1) as f64).round() as usize],
            false => NO_VALUE,
        };
        let mut picture = Canvas::painted(size, |column, row| {
            let columns = cells_under(column, size[0], self.cells[0]);
            let rows = cells_under(size[1] - 1 - row, size[1], self.cells[1]);
            let count = (columns.len() * rows.len()) as f64;
            let cells = rows.flat_map(|j| columns.clone().map(move |i| j * self.cells[0] + i));
            if cells
                .clone()
                .any(|cell| self.blank.get(cell) == Some(&true))
            {
                return WHITE;
            }
            colour_of(
                cells
                    .map(|cell| scale.fraction(self.values[cell]))
                    .sum::<f64>()
                    / count,
            )
        });
        self.draw_lines(&mut picture);
        self.draw_particles(&mut picture);

        let axes = [(&self.axes[0], &x), (&self.axes[1], &y)];
        let mut canvas = framed(&picture, &self.title, axes, 40 + LEFT);
        let height = size[1] as f64;
        let bar = Canvas::painted([22, size[1]], |_, row| {
            colour_of(1.0 - (row as f64 + 0.5) / height)
        });
        let frame = Frame::around(&mut canvas, &bar, [LEFT + size[0] + 18, TOP]);
        frame.vertical_axis(&mut canvas, &self.bar, &scale, true);
        canvas
    }

    fn draw_particles(&self, picture: &mut Canvas) {
        let ([across, up], [width, height]) =
            (self.scales(), picture.size().map(|pixels| pixels as f64));
        let place = |&[x, y]: &[f64; 2]| {
            [
                (across.fraction(x) * width) as f32,
                ((1.0 - up.fraction(y)) * height) as f32,
            ]
        };
        for dot in &self.dots {
            picture.polygon(place(dot), 1.6, 8, DOT);
        }
        for (track, colour) in self.tracks.iter().zip(TRACKS.iter().cycle()) {
            let points: Vec<Point> = track.iter().map(place).collect();
            picture.line(&points, [0, 0, 0, 160], 3.4, false);
            picture.line(&points, *colour, 1.8, false);
            if let Some(&head) = points.last().filter(|head| head[0].is_finite()) {
                picture.polygon(head, 4.5, 12, *colour);
            }
        }
    }

    fn draw_lines(&self, picture: &mut Canvas) {
        let [width, height] = picture.size().map(|pixels| pixels as f32);
        let place = |&[x, y]: &[f64; 2]| [x as f32 * width, (1.0 - y as f32) * height];
        // One path with gaps, so that the joints of translucent pieces are no darker.
        let points = self
            .lines
            .iter()
            .flat_map(|line| line.iter().map(place).chain([[f32::NAN; 2]]));
        let points: Vec<Point> = points.collect();
        if self.colours == Colours::Diverging {
            picture.line(&points, [0, 0, 0, 170], 1.1, false);
        } else {
            // A dark rim keeps white lines visible on the bright end of the scale.
            picture.line(&points, [0, 0, 0, 50], 2.2, false);
            picture.line(&points, [255, 255, 255, 190], 1.1, false);
        }
    }
}

/// The cells that a pixel averages: those with their centre in it, or else the one under it.
fn cells_under(pixel: usize, pixels: usize, cells: usize) -> Range<usize> {
    if cells <= pixels {
        let cell = (2 * pixel + 1) * cells / (2 * pixels);
        return cell..cell + 1;
    }
    let edge = |pixel: usize| (2 * pixel * cells + pixels) / (2 * pixels);
    edge(pixel)..edge(pixel + 1)
}
