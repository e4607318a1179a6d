//! Turns a label into outlines, with the font that is built into the binary.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, OutlineBuilder};

static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is valid"));

/// The outline of `text`, with the middle of its digits at height zero, and its width.
pub(crate) fn outline(text: &str, size: f32) -> (Option<Path>, f32) {
    let unit = size / f32::from(FONT.units_per_em());
    let baseline = 0.36 * size;
    let mut pen = Pen {
        path: PathBuilder::new(),
        x: 0.0,
        y: baseline,
        scale: unit,
    };
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '^' | '_' if chars.next_if_eq(&'{').is_some() => {
                let drop = if c == '^' { -0.38 } else { 0.2 };
                (pen.y, pen.scale) = (baseline + drop * size, 0.72 * unit);
            }
            '}' if pen.scale < unit => (pen.y, pen.scale) = (baseline, unit),
            _ => {
                let glyph = FONT.glyph_index(c).unwrap_or_default();
                FONT.outline_glyph(glyph, &mut pen);
                pen.x += pen.scale * f32::from(FONT.glyph_hor_advance(glyph).unwrap_or(0));
            }
        }
    }
    (pen.path.finish(), pen.x)
}

pub(crate) fn width(text: &str, size: f32) -> f32 {
    outline(text, size).1
}

/// The largest size up to `size` at which `text` is no wider than `room`.
pub(crate) fn fitting_size(text: &str, size: f32, room: f32) -> f32 {
    size * (room / width(text, size)).min(1.0)
}

/// Draws glyphs, whose y points up, at a place in the picture, whose y points down.
struct Pen {
    path: PathBuilder,
    x: f32,
    y: f32,
    scale: f32,
}

impl Pen {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (self.x + self.scale * x, self.y - self.scale * y)
    }
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) =
            (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
