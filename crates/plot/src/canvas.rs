//! Anti-aliased drawing in pixel coordinates, with y pointing down.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform,
};

use crate::text;

/// Red, green, blue and opacity.
pub(crate) type Colour = [u8; 4];
pub(crate) type Point = [f32; 2];

pub(crate) const BLACK: Colour = [0, 0, 0, 255];
pub(crate) const WHITE: Colour = [255; 4];

/// Which part of a text is at its given point.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Left,
    Centre,
    Right,
    /// The centre of a text that runs upwards.
    Upright,
}

/// An opaque picture that starts white.
pub(crate) struct Canvas(Pixmap);

impl Canvas {
    pub fn new([width, height]: [usize; 2]) -> Self {
        let pixmap = Pixmap::new(width.max(1) as u32, height.max(1) as u32);
        let mut pixmap = pixmap.expect("a figure has a modest size");
        pixmap.fill(Color::WHITE);
        Self(pixmap)
    }

    /// A picture with the colour that `colour_at` gives for each column and row.
    pub fn painted(size: [usize; 2], colour_at: impl Fn(usize, usize) -> Colour) -> Self {
        let mut canvas = Self::new(size);
        for (index, pixel) in canvas.pixels_mut().iter_mut().enumerate() {
            *pixel = colour_at(index % size[0], index / size[0]);
        }
        canvas
    }

    pub fn size(&self) -> [usize; 2] {
        [self.0.width() as usize, self.0.height() as usize]
    }

    /// The rows from top to bottom.
    pub fn pixels(&self) -> &[Colour] {
        self.0.data().as_chunks().0
    }

    fn pixels_mut(&mut self) -> &mut [Colour] {
        self.0.data_mut().as_chunks_mut().0
    }

    /// Copies in a picture that fits, with its top left corner at `[left, top]`.
    pub fn paste(&mut self, other: &Self, [left, top]: [usize; 2]) {
        let stride = self.size()[0];
        for (index, row) in other.pixels().chunks(other.size()[0]).enumerate() {
            self.pixels_mut()[(top + index) * stride + left..][..row.len()].copy_from_slice(row);
        }
    }

    /// Joins the points, leaving a gap at each that is not finite.
    pub fn line(&mut self, points: &[Point], colour: Colour, width: f32, is_dashed: bool) {
        let mut path = PathBuilder::new();
        for piece in points.split(|point| !point.iter().all(|x| x.is_finite())) {
            if let [[x, y], rest @ ..] = piece {
                path.move_to(*x, *y);
                rest.iter().for_each(|&[x, y]| path.line_to(x, y));
            }
        }
        let stroke = Stroke {
            width,
            line_cap: LineCap::Square,
            line_join: LineJoin::Bevel,
            dash: StrokeDash::new(vec![8.0, 7.0], 0.0).filter(|_| is_dashed),
            ..Stroke::default()
        };
        if let Some(path) = path.finish() {
            let identity = Transform::identity();
            self.0
                .stroke_path(&path, &paint(colour), &stroke, identity, None);
        }
    }

    /// Fills a regular polygon with a corner at the top; many corners make a disc.
    pub fn polygon(&mut self, [x, y]: Point, radius: f32, corners: usize, colour: Colour) {
        let mut path = PathBuilder::new();
        path.move_to(x, y - radius);
        for corner in 1..corners {
            let (sine, cosine) = (std::f32::consts::TAU * corner as f32 / corners as f32).sin_cos();
            path.line_to(x + radius * sine, y - radius * cosine);
        }
        self.fill(path.finish(), colour, Transform::identity());
    }

    pub fn rectangle(&mut self, [x, y]: Point, [width, height]: Point, colour: Colour) {
        let path = tiny_skia::Rect::from_xywh(x, y, width, height).map(PathBuilder::from_rect);
        self.fill(path, colour, Transform::identity());
    }

    /// Writes in black, with the middle of the text's height at the point.
    pub fn text(&mut self, text: &str, [x, y]: Point, size: f32, anchor: Anchor) {
        let (path, width) = text::outline(text, size);
        let place = Transform::from_translate(x, y);
        let transform = match anchor {
            Anchor::Left => place,
            Anchor::Centre => place.pre_translate(-0.5 * width, 0.0),
            Anchor::Right => place.pre_translate(-width, 0.0),
            Anchor::Upright => place.pre_rotate(-90.0).pre_translate(-0.5 * width, 0.0),
        };
        self.fill(path, BLACK, transform);
    }

    fn fill(&mut self, path: Option<tiny_skia::Path>, colour: Colour, transform: Transform) {
        if let Some(path) = path {
            self.0
                .fill_path(&path, &paint(colour), FillRule::Winding, transform, None);
        }
    }
}

fn paint([red, green, blue, opacity]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}
