//! A histogram's file. Its columns are the time, one for each bin, and what fell outside the bins.

use std::path::Path;

use crate::error::{During, IoError};
use crate::history::{History, HistoryWriter, whole_lines};

/// The last columns: the weight below and above the range, and where the quantity is no number.
const OUTSIDE: [&str; 3] = ["below", "above", "undefined"];

/// The contents of a histogram's file.
#[derive(Clone, Debug, PartialEq)]
pub struct HistogramFile {
    /// One more than there are bins.
    pub edges: Vec<f64>,
    /// The time of each row.
    pub times: Vec<f64>,
    /// The bins of each row.
    pub rows: Vec<Vec<f64>>,
}

impl HistogramFile {
    /// The name of the file of the histogram `name`.
    pub fn name(name: &str) -> String {
        format!("{name}.csv")
    }

    /// Opens the file for further rows, after the first `kept` of those that it has. A bin's column
    /// is named by its edges, as `lower:upper`.
    pub fn writer(path: &Path, edges: &[f64], kept: u64) -> Result<HistoryWriter, IoError> {
        let bins = edges
            .windows(2)
            .map(|pair| format!(",{:?}:{:?}", pair[0], pair[1]));
        let mut text = format!("time{},{}\n", bins.collect::<String>(), OUTSIDE.join(","));
        if kept > 0 {
            let old = match std::fs::read_to_string(path) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => String::new(),
                read => read.during("read", path)?,
            };
            let rows: Vec<&str> = whole_lines(&old).skip(1).take(kept as usize).collect();
            if rows.len() < kept as usize {
                log::warn!("{} lacks rows from before the checkpoint", path.display());
            }
            text.extend(rows.into_iter().flat_map(|row| [row, "\n"]));
        }
        HistoryWriter::starting_with(path, &text, 0)
    }

    /// The histogram in a table of numbers, if that is what it holds.
    pub fn of(table: &History) -> Option<Self> {
        let (first, bins) = table.columns.split_first()?;
        let (bins, outside) = bins.split_last_chunk::<3>()?;
        if first != "time" || *outside != OUTSIDE {
            return None;
        }
        let lower = bins.iter().map(|name| name.split_once(':')?.0.parse().ok());
        let last = bins.last()?.split_once(':')?.1.parse().ok();
        Some(Self {
            edges: lower.chain([last]).collect::<Option<_>>()?,
            times: table.rows.iter().map(|row| row[0]).collect(),
            rows: table
                .rows
                .iter()
                .map(|row| row[1..=bins.len()].to_vec())
                .collect(),
        })
    }
}
