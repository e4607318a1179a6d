//! Writes pictures with a palette of 256 colours, which makes the files several times smaller.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::canvas::{Canvas, Colour, WHITE};
use crate::figure::Figure;

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A picture could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct PlotError {
    path: PathBuf,
    cause: Cause,
}

/// Runs `write`, and names the file if it fails.
fn writing<T>(path: &Path, write: impl FnOnce() -> Result<T, Cause>) -> Result<T, PlotError> {
    write().map_err(|cause| PlotError {
        path: path.to_owned(),
        cause,
    })
}

pub(crate) fn write_png(canvas: &Canvas, path: &Path) -> Result<(), PlotError> {
    writing(path, || {
        let (palette, indices) = quantise(canvas.pixels());
        let [width, height] = canvas.size();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width.try_into()?, height.try_into()?);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
        encoder.set_compression(png::Compression::High);
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&indices)?;
        writer.finish()?;
        Ok(std::fs::write(path, bytes)?)
    })
}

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

/// A palette of red, green and blue bytes, and each pixel's index in it.
///
/// The palette grows by the colour whose pixels are worst served so far. It holds only colours
/// of the picture, so flat areas stay exact.
fn quantise(pixels: &[Colour]) -> (Vec<u8>, Vec<u8>) {
    struct Entry {
        colour: Colour,
        pixels: u64,
        index: u8,
        error: u64,
    }
    let mut known: HashMap<Colour, usize> = HashMap::new();
    let mut entries: Vec<Entry> = Vec::new();
    let mut runs = Vec::new();
    for run in pixels.chunk_by(|a, b| a == b) {
        let entry = *known.entry(run[0]).or_insert(entries.len());
        if entry == entries.len() {
            entries.push(Entry {
                colour: run[0],
                pixels: 0,
                index: 0,
                error: u64::MAX,
            });
        }
        entries[entry].pixels += run.len() as u64;
        runs.push((entry, run.len()));
    }

    let (mut palette, mut chosen) = (Vec::new(), WHITE);
    for index in 0..=u8::MAX {
        palette.extend(&chosen[..3]);
        for entry in &mut entries {
            let error = (0..3)
                .map(|i| u64::from(entry.colour[i].abs_diff(chosen[i])).pow(2))
                .sum();
            if error < entry.error {
                (entry.index, entry.error) = (index, error);
            }
        }
        match entries
            .iter()
            .max_by_key(|entry| entry.error * entry.pixels)
        {
            Some(worst) if worst.error > 0 => chosen = worst.colour,
            _ => break,
        }
    }
    let indices = runs
        .iter()
        .flat_map(|&(entry, len)| std::iter::repeat_n(entries[entry].index, len));
    (palette, indices.collect())
}
