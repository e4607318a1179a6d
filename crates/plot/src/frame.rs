//! What surrounds the data in a panel: the box, ticks, labels and title.

use crate::axis::{Axis, Scale};
use crate::canvas::{Anchor, BLACK, Canvas};
use crate::text::{fitting_size, width};
use crate::ticks::Ticks;

pub(crate) const NUMBER_SIZE: f32 = 16.0;
const LABEL_SIZE: f32 = 19.0;

/// The margins do not depend on the data, so that panels and the frames of a movie line up.
pub(crate) const LEFT: usize = 108;
pub(crate) const TOP: usize = 42;
const BOTTOM: usize = 68;

/// A box on a canvas.
pub(crate) struct Frame {
    corner: [f32; 2],
    size: [f32; 2],
}

impl Frame {
    /// Pastes `picture` at `corner` and draws a box around it.
    pub fn around(canvas: &mut Canvas, picture: &Canvas, corner: [usize; 2]) -> Self {
        canvas.paste(picture, corner);
        let (corner, size) = (corner.map(|x| x as f32), picture.size().map(|x| x as f32));
        let [left, top] = corner.map(|x| x - 0.5);
        let (right, bottom) = (left + size[0] + 1.0, top + size[1] + 1.0);
        let outline = [
            [left, top],
            [right, top],
            [right, bottom],
            [left, bottom],
            [left, top],
        ];
        canvas.line(&outline, BLACK, 1.0, false);
        Self { corner, size }
    }

    fn horizontal_axis(&self, canvas: &mut Canvas, axis: &Axis, scale: &Scale) {
        let ([left, top], [length, height]) = (self.corner, self.size);
        let ticks = Ticks::new(axis, scale, (length / 70.0) as usize);
        let (place, bottom) = (
            |fraction: f64| left + length * fraction as f32,
            top + height,
        );
        let mut tick = |fraction, reach| {
            let x = (place(fraction) - 0.5).round();
            canvas.rectangle([x, bottom], [1.0, reach], BLACK);
        };
        ticks.minor.iter().for_each(|&fraction| tick(fraction, 4.0));
        ticks
            .major
            .iter()
            .for_each(|&(fraction, _)| tick(fraction, 8.0));
        let mut free_from = f32::NEG_INFINITY;
        for (fraction, text) in &ticks.major {
            let (x, half) = (place(*fraction), 0.5 * width(text, NUMBER_SIZE));
            if x - half > free_from {
                canvas.text(text, [x, bottom + 21.0], NUMBER_SIZE, Anchor::Centre);
                free_from = x + half + 6.0;
            }
        }
        let size = fitting_size(&ticks.label, LABEL_SIZE, length + 40.0);
        canvas.text(
            &ticks.label,
            [place(0.5), bottom + 47.0],
            size,
            Anchor::Centre,
        );
    }

    /// Draws an axis along the left edge, or along the right.
    pub fn vertical_axis(&self, canvas: &mut Canvas, axis: &Axis, scale: &Scale, on_right: bool) {
        let ([left, top], [breadth, length]) = (self.corner, self.size);
        let ticks = Ticks::new(axis, scale, (length / 48.0) as usize);
        let place = |fraction: f64| top + length * (1.0 - fraction as f32);
        let (edge, outward, anchor) = match on_right {
            true => (left + breadth, 1.0, Anchor::Left),
            false => (left, -1.0, Anchor::Right),
        };
        let mut tick = |fraction, reach: f32| {
            let y = (place(fraction) - 0.5).round();
            canvas.rectangle([edge.min(edge + outward * reach), y], [reach, 1.0], BLACK);
        };
        ticks.minor.iter().for_each(|&fraction| tick(fraction, 4.0));
        ticks
            .major
            .iter()
            .for_each(|&(fraction, _)| tick(fraction, 8.0));
        let mut widest = 0f32;
        for (fraction, text) in &ticks.major {
            canvas.text(
                text,
                [edge + outward * 12.0, place(*fraction)],
                NUMBER_SIZE,
                anchor,
            );
            widest = widest.max(width(text, NUMBER_SIZE));
        }
        let x = edge + outward * (widest + 30.0).min(LEFT as f32 - 13.0);
        let size = fitting_size(&ticks.label, LABEL_SIZE, length + 60.0);
        // A lone letter on its side is easily misread: p looks like d.
        let is_short = width(&ticks.label, size) < 24.0;
        let anchor = if is_short {
            Anchor::Centre
        } else {
            Anchor::Upright
        };
        canvas.text(&ticks.label, [x, place(0.5)], size, anchor);
    }
}

/// A panel: `picture` with its axes and title, and a margin of `right` pixels on that side.
pub(crate) fn framed(
    picture: &Canvas,
    title: &str,
    [x, y]: [(&Axis, &Scale); 2],
    right: usize,
) -> Canvas {
    let [width, height] = picture.size();
    let mut canvas = Canvas::new([LEFT + width + right, TOP + height + BOTTOM]);
    let frame = Frame::around(&mut canvas, picture, [LEFT, TOP]);
    frame.horizontal_axis(&mut canvas, x.0, x.1);
    frame.vertical_axis(&mut canvas, y.0, y.1, false);
    let size = fitting_size(title, LABEL_SIZE, (width + 2 * right.min(LEFT) - 8) as f32);
    let centre = [(LEFT + width / 2) as f32, TOP as f32 - 19.0];
    canvas.text(title, centre, size, Anchor::Centre);
    canvas
}
