//! The history file: one header line, then comma-separated numbers with the step first.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::directory::replace_file;
use crate::error::{During, IoError};

/// The contents of a history file.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    /// The names in the header line.
    pub columns: Vec<String>,
    /// One number for each column in each row.
    pub rows: Vec<Vec<f64>>,
}

/// The lines that are complete. A running or killed job may have written only part of the last.
fn whole_lines(text: &str) -> impl Iterator<Item = &str> {
    text[..text.rfind('\n').unwrap_or(0)].lines()
}

/// Reads a history file.
pub fn read_history(path: &Path) -> Result<History, IoError> {
    let text = std::fs::read_to_string(path).during("read", path)?;
    let bad = |line, cause| IoError::BadLine {
        path: path.to_owned(),
        line,
        cause,
    };
    let mut lines = whole_lines(text.trim_start_matches('\u{feff}'));
    let header = lines.next().ok_or_else(|| bad(1, "no header".into()))?;
    let columns: Vec<String> = header.split(',').map(|name| name.trim().into()).collect();
    let mut rows = Vec::new();
    for (number, line) in (2..).zip(lines).filter(|(_, line)| !line.trim().is_empty()) {
        let parse = |word: &str| {
            (word.trim().parse()).map_err(|_| bad(number, format!("{word:?} is not a number")))
        };
        let row = line.split(',').map(parse).collect::<Result<Vec<_>, _>>()?;
        if row.len() != columns.len() {
            let cause = format!("{} values for {} columns", row.len(), columns.len());
            return Err(bad(number, cause));
        }
        rows.push(row);
    }
    Ok(History { columns, rows })
}

/// Appends rows to a history file.
pub struct HistoryWriter {
    path: PathBuf,
    file: File,
    length: u64,
}

impl HistoryWriter {
    /// Starts a history. With `keep_until`, the rows of an existing file stay up to that step;
    /// columns that those rows lack become `NaN`.
    pub fn open(path: &Path, columns: &[&str], keep_until: Option<u64>) -> Result<Self, IoError> {
        let mut text = columns.join(",") + "\n";
        if let Some(last) = keep_until {
            let old = match std::fs::read(path) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
                read => read.during("read", path)?,
            };
            let rows = rows_until(&String::from_utf8_lossy(&old), columns, last);
            if rows.last().map(|(step, _)| *step) != Some(last) {
                log::warn!("{} lacks rows from before the checkpoint", path.display());
            }
            text.extend(rows.into_iter().map(|(_, row)| row + "\n"));
        }
        replace_file(path, &text)?;
        Ok(Self {
            path: path.to_owned(),
            file: (File::options().append(true).open(path)).during("write", path)?,
            length: text.len() as u64,
        })
    }

    /// Adds a row, wholly or not at all.
    pub fn append(&mut self, values: &[String]) -> Result<(), IoError> {
        let line = values.join(",") + "\n";
        let written = self.file.write_all(line.as_bytes());
        match written {
            Ok(()) => self.length += line.len() as u64,
            Err(_) => drop(self.file.set_len(self.length)),
        }
        written.during("write", &self.path)
    }

    /// Puts the rows on the disk, so that they outlast a crash as a checkpoint does.
    pub fn sync(&self) -> Result<(), IoError> {
        self.file.sync_data().during("write", &self.path)
    }
}

/// The rows of `text` up to step `last` with their steps, rearranged into `columns`.
fn rows_until(text: &str, columns: &[&str], last: u64) -> Vec<(u64, String)> {
    let mut lines = whole_lines(text);
    let header: Vec<&str> = lines.next().unwrap_or_default().split(',').collect();
    let places: Vec<Option<usize>> = (columns.iter())
        .map(|column| header.iter().position(|name| name == column))
        .collect();
    let rearranged = |line: &str| {
        let words: Vec<&str> = line.split(',').collect();
        let step = words[0].parse().ok().filter(|&step| step <= last)?;
        let word = |place: &Option<usize>| place.and_then(|place| words.get(place).copied());
        let words: Vec<&str> = places.iter().map(|p| word(p).unwrap_or("NaN")).collect();
        Some((step, words.join(",")))
    };
    lines.filter_map(rearranged).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_restart_drops_later_and_torn_rows_and_adds_new_columns() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("history.csv");
        std::fs::write(&path, "step,mass\n0,1.5\n10,2.5\n20,3.5\n3").unwrap();
        assert_eq!(read_history(&path).unwrap().rows.len(), 3);
        let mut writer = HistoryWriter::open(&path, &["step", "new", "mass"], Some(10)).unwrap();
        writer.append(&["15", "1", "2"].map(String::from)).unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        assert_eq!(text, "step,new,mass\n0,NaN,1.5\n10,NaN,2.5\n15,1,2\n");
    }

    #[test]
    fn a_bad_row_is_reported_with_its_line() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("history.csv");
        for (row, cause) in [("1,x", "\"x\" is not"), ("1", "1 values for 2")] {
            std::fs::write(&path, format!("step,mass\n0,1\n{row}\n")).unwrap();
            let message = read_history(&path).unwrap_err().to_string();
            assert!(message.contains(&format!("line 3: {cause}")), "{message}");
        }
    }
}
