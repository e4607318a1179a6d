//! The history file: one header line, then comma-separated numbers with the step first.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::error::{During, IoError};
use crate::partial::replace_file;

/// The contents of a history file.
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    /// The names in the header line.
    pub columns: Vec<String>,
    /// One number for each column in each row.
    pub rows: Vec<Vec<f64>>,
}

/// The lines that are complete. A running or killed job may have written only part of the last.
pub(crate) fn whole_lines(text: &str) -> impl Iterator<Item = &str> {
    let text = text.trim_start_matches('\u{feff}');
    text[..text.rfind('\n').map_or(0, |end| end + 1)].lines()
}

/// Reads a history file.
pub fn read_history(path: &Path) -> Result<History, IoError> {
    let text = std::fs::read_to_string(path).during("read", path)?;
    let bad = |line, cause| IoError::BadLine {
        path: path.to_owned(),
        line,
        cause,
    };
    let mut lines = whole_lines(&text);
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
    /// The number of columns at the end that only earlier jobs filled.
    abandoned: usize,
}

impl HistoryWriter {
    /// Starts a history. With `keep_until`, the rows of an existing file stay up to that step;
    /// a column that either those rows or the new ones lack becomes `nan` there.
    pub fn open(path: &Path, columns: &[&str], keep_until: Option<u64>) -> Result<Self, IoError> {
        let (mut text, mut abandoned) = (columns.join(",") + "\n", 0);
        if let Some(last) = keep_until {
            let old = match std::fs::read(path) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
                read => read.during("read", path)?,
            };
            let old = String::from_utf8_lossy(&old);
            let header = whole_lines(&old)
                .next()
                .filter(|line| line.starts_with("step,"))
                .unwrap_or_default();
            let earlier = header
                .split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty() && !columns.contains(name));
            let all: Vec<&str> = columns.iter().copied().chain(earlier).collect();
            (text, abandoned) = (all.join(",") + "\n", all.len() - columns.len());
            let rows = rows_until(&old, &all, last);
            if rows.last().map(|(step, _)| *step) != Some(last) {
                log::warn!("{} lacks rows from before the checkpoint", path.display());
            }
            text.extend(rows.into_iter().map(|(_, row)| row + "\n"));
        }
        Self::starting_with(path, &text, abandoned)
    }

    pub(crate) fn starting_with(
        path: &Path,
        text: &str,
        abandoned: usize,
    ) -> Result<Self, IoError> {
        Ok(Self {
            path: path.to_owned(),
            file: replace_file(path, text)?,
            length: text.len() as u64,
            abandoned,
        })
    }

    /// Adds a row, wholly or not at all.
    pub fn append(&mut self, values: &[String]) -> Result<(), IoError> {
        let line = values.join(",") + &",nan".repeat(self.abandoned) + "\n";
        let written = self.file.write_all_at(line.as_bytes(), self.length);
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
        .map(|column| header.iter().position(|name| name.trim() == *column))
        .collect();
    let rearranged = |line: &str| {
        let words: Vec<&str> = line.split(',').collect();
        let step = words[0].parse().ok().filter(|&step| step <= last)?;
        let word = |place: &Option<usize>| place.and_then(|place| words.get(place).copied());
        let words: Vec<&str> = places.iter().map(|p| word(p).unwrap_or("nan")).collect();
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
        assert_eq!(text, "step,new,mass\n0,nan,1.5\n10,nan,2.5\n15,1,2\n");
    }

    #[test]
    fn a_history_of_release_0_1_keeps_its_rows_under_a_longer_header() {
        let released = "step,time,mass,energy_em,energy_plasma,energy_total,max_lorentz,max_sigma,\
            max_abs_by,retried_cells,repaired_cells,energy_magnetic,energy_electric,momentum_x,\
            momentum_y,momentum_z,total_entropy,transfer_heating,interaction_heating,min_rho,\
            min_p,max_abs_bx,max_abs_bz,max_div_b,max_er";
        let rows = [0, 2].map(|step| format!("{step}{}", ",3.849633004970976e-5".repeat(24)));
        let columns: Vec<&str> = released.split(',').chain(["new", "newer"]).collect();
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("history.csv");
        // As written, and as a spreadsheet saves it.
        for (mark, end) in [("", "\n"), ("\u{feff}", "\r\n")] {
            let old = [mark, released, end, &rows[0], end, &rows[1], end].concat();
            std::fs::write(&path, old).unwrap();
            let mut writer = HistoryWriter::open(&path, &columns, Some(2)).unwrap();
            writer.append(&vec!["4".into(); 27]).unwrap();
            let expected = format!(
                "{released},new,newer\n{},nan,nan\n{},nan,nan\n4,",
                rows[0], rows[1]
            );
            assert!(
                std::fs::read_to_string(&path)
                    .unwrap()
                    .starts_with(&expected)
            );
            let history = read_history(&path).unwrap();
            assert!(history.rows[1][26].is_nan() && history.rows[2] == [4.0; 27]);
        }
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
