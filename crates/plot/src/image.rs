//! Writes pictures with a palette of 256 colours, which makes the files several times smaller.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::canvas::{Canvas, Colour, WHITE};

type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A picture could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", path.display())]
pub struct PlotError {
    path: PathBuf,
    cause: Cause,
}

/// Runs `write`, and names the file if it fails.
pub(crate) fn writing<T>(
    path: &Path,
    write: impl FnOnce() -> Result<T, Cause>,
) -> Result<T, PlotError> {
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

/// A palette of red, green and blue bytes, and each pixel's index in it.
///
/// The palette grows by the colour whose pixels are worst served so far. It holds only colours
/// of the picture, so flat areas stay exact.
pub(crate) fn quantise(pixels: &[Colour]) -> (Vec<u8>, Vec<u8>) {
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
