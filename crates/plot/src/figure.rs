//! Arranges panels in rows under a title.

use std::path::Path;

use crate::canvas::{Anchor, Canvas};
use crate::image::{PlotError, write_png};
use crate::lines::LinePlot;
use crate::map::Map;
use crate::text::fitting_size;

/// One plot in a figure.
#[derive(Clone, Debug)]
pub enum Panel {
    /// Curves.
    Lines(LinePlot),
    /// Colours on a plane.
    Map(Map),
}

impl From<LinePlot> for Panel {
    fn from(plot: LinePlot) -> Self {
        Self::Lines(plot)
    }
}

impl From<Map> for Panel {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}

/// A picture of one or more panels.
#[derive(Clone, Debug)]
pub struct Figure {
    title: String,
    panels: Vec<Panel>,
    columns: Option<usize>,
}

impl Figure {
    /// A figure with no panels. The title may be empty.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            panels: Vec::new(),
            columns: None,
        }
    }

    /// Adds a panel; rows fill from the left.
    pub fn panel(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// Sets the number of panels in a row. By default the figure is about square.
    pub fn columns(mut self, columns: usize) -> Self {
        self.columns = Some(columns);
        self
    }

    /// Writes a PNG file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PlotError> {
        write_png(&self.render(), path.as_ref())
    }

    /// The width and the height in pixels.
    pub fn size(&self) -> [usize; 2] {
        self.render().size()
    }

    pub(crate) fn render(&self) -> Canvas {
        let render = |panel: &Panel| match panel {
            Panel::Lines(plot) => plot.render(),
            Panel::Map(map) => map.render(),
        };
        let panels: Vec<Canvas> = self.panels.iter().map(render).collect();
        let count = panels.len().max(1);
        let squarish = if count <= 3 {
            count
        } else {
            (count - 1).isqrt() + 1
        };
        let columns = self.columns.unwrap_or(squarish).clamp(1, count);
        let largest = |i: usize, panels: &mut dyn Iterator<Item = &Canvas>| {
            panels.map(|panel| panel.size()[i]).max().unwrap_or(0)
        };
        let column = |first: usize| largest(0, &mut panels.iter().skip(first).step_by(columns));
        let widths: Vec<usize> = (0..columns).map(column).collect();
        let heights: Vec<usize> = panels
            .chunks(columns)
            .map(|row| largest(1, &mut row.iter()))
            .collect();

        let header = if self.title.is_empty() { 0 } else { 36 };
        let width = widths.iter().sum();
        let mut canvas = Canvas::new([width, header + heights.iter().sum::<usize>()]);
        for (index, panel) in panels.iter().enumerate() {
            let left = widths[..index % columns].iter().sum();
            let top = heights[..index / columns].iter().sum::<usize>();
            canvas.paste(panel, [left, header + top]);
        }
        let size = fitting_size(&self.title, 22.0, 0.97 * width as f32);
        canvas.text(
            &self.title,
            [0.5 * width as f32, 22.0],
            size,
            Anchor::Centre,
        );
        canvas
    }
}
