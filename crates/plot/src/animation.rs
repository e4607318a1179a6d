//! Figures as the frames of a GIF.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::canvas::Canvas;
use crate::figure::Figure;
use crate::image::{PlotError, quantise, writing};

/// A looping GIF, written one frame at a time.
pub struct Animation {
    path: PathBuf,
    encoder: gif::Encoder<BufWriter<File>>,
    size: [usize; 2],
    hundredths: u16,
}

impl Animation {
    /// Starts the file with its first frame. Each frame is shown for `seconds`.
    pub fn start(path: &Path, first: &Figure, seconds: f64) -> Result<Self, PlotError> {
        let canvas = first.render();
        let size = canvas.size();
        let encoder = writing(path, || {
            let file = BufWriter::new(File::create(path)?);
            let mut encoder =
                gif::Encoder::new(file, size[0].try_into()?, size[1].try_into()?, &[])?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            Ok(encoder)
        })?;
        let mut animation = Self {
            path: path.to_owned(),
            encoder,
            size,
            hundredths: (100.0 * seconds).round() as u16,
        };
        animation.write(&canvas)?;
        Ok(animation)
    }

    /// Adds a frame of the same size as the first.
    pub fn add(&mut self, frame: &Figure) -> Result<(), PlotError> {
        self.write(&frame.render())
    }

    fn write(&mut self, canvas: &Canvas) -> Result<(), PlotError> {
        writing(&self.path, || {
            if canvas.size() != self.size {
                return Err("the frames differ in size".into());
            }
            let (palette, indices) = quantise(canvas.pixels());
            let [width, height] = self.size.map(|pixels| pixels as u16);
            let mut frame = gif::Frame::from_palette_pixels(width, height, indices, palette, None);
            frame.delay = self.hundredths;
            Ok(self.encoder.write_frame(&frame)?)
        })
    }

    /// Completes the file.
    pub fn finish(self) -> Result<(), PlotError> {
        writing(&self.path, || Ok(self.encoder.into_inner()?.flush()?))
    }
}
