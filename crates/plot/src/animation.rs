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
    /// Starts a file whose frames have `size` pixels. Each is shown for `seconds`.
    pub fn start(path: &Path, size: [usize; 2], seconds: f64) -> Result<Self, PlotError> {
        let encoder = writing(path, || {
            let file = BufWriter::new(File::create(path)?);
            let mut encoder =
                gif::Encoder::new(file, size[0].try_into()?, size[1].try_into()?, &[])?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            Ok(encoder)
        })?;
        Ok(Self {
            path: path.to_owned(),
            encoder,
            size,
            hundredths: (100.0 * seconds).round() as u16,
        })
    }

    /// Adds a frame. A smaller one gets white margins to its right and below it.
    pub fn add(&mut self, frame: &Figure) -> Result<(), PlotError> {
        let (picture, mut canvas) = (frame.render(), Canvas::new(self.size));
        writing(&self.path, || {
            if (0..2).any(|axis| picture.size()[axis] > self.size[axis]) {
                return Err("a frame is larger than the animation".into());
            }
            canvas.paste(&picture, [0, 0]);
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
