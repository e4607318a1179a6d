//! The table on standard output, `results.md` with the same table, and `report.md` with its pictures too.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use splitmhd_plot::Figure;
use splitmhd_simulation::{Error, Result};

use super::cases::Case;
use super::check::{Check, Verdict};
use super::lab::Findings;

const HEADINGS: [&str; 5] = ["Quantity", "Paper", "Ours", "Tolerance", "Verdict"];

pub(super) struct Report {
    directory: PathBuf,
    /// The options of the command that affect the results.
    options: String,
    rows: Vec<(&'static str, Check)>,
    /// Markdown that shows each case's pictures.
    gallery: String,
}

impl Report {
    pub(super) fn new(directory: &Path, is_quick: bool, sets: &[String]) -> Self {
        let quick = is_quick.then(|| " --quick".to_owned());
        let sets = sets.iter().map(|set| format!(" --set {set}"));
        Self {
            directory: directory.to_owned(),
            options: quick.into_iter().chain(sets).collect(),
            rows: Vec::new(),
            gallery: String::new(),
        }
    }

    pub(super) fn path(&self) -> PathBuf {
        self.directory.join("report.md")
    }

    /// Fails before any run if the report cannot be written.
    pub(super) fn create_directory(&self) -> Result<()> {
        let probe = || {
            fs::File::options()
                .append(true)
                .create(true)
                .open(self.path())
        };
        let created = fs::create_dir_all(&self.directory).and_then(|()| probe());
        created
            .map(drop)
            .map_err(|cause| Error::input(cannot_write(&self.path(), cause)))
    }

    pub(super) fn add(&mut self, case: &Case, findings: &Findings) {
        self.rows.extend(
            findings
                .checks
                .iter()
                .map(|check| (case.name, check.clone())),
        );
        self.gallery += &format!("\n## {}\n\n{}.\n\n", case.name, case.summary);
        for (stem, _) in &findings.pictures {
            self.gallery += &format!("![{stem}]({stem}.png)\n");
        }
        for (name, _) in &findings.tables {
            self.gallery += &format!("\nEvery figure is in [{name}]({name}).\n");
        }
    }

    /// Prints a case and brings the files up to date, so an interrupted validation leaves a report.
    pub(super) fn publish(
        &self,
        case: &Case,
        findings: &Findings,
        print: fn(&str) -> Result<()>,
    ) -> Result<()> {
        print(&text_table(case, &findings.checks))?;
        self.write("results.md", &self.markdown())?;
        self.write("report.md", &(self.markdown() + &self.gallery))?;
        for (name, text) in &findings.tables {
            self.write(name, text)?;
        }
        for (stem, panels) in &findings.pictures {
            let figure = panels.iter().cloned().fold(Figure::new(""), Figure::panel);
            figure
                .save(self.directory.join(format!("{stem}.png")))
                .map_err(Error::failed)?;
        }
        Ok(())
    }

    pub(super) fn has_misses(&self) -> bool {
        self.rows
            .iter()
            .any(|(_, check)| check.verdict() == Verdict::Miss)
    }

    pub(super) fn tally(&self) -> String {
        let with = |verdict| {
            self.rows
                .iter()
                .filter(move |row| row.1.verdict() == verdict)
        };
        let judged = self.rows.len() - with(Verdict::Reported).count();
        let (good, known) = (
            with(Verdict::Pass).count(),
            with(Verdict::KnownMiss).count(),
        );
        let noun = if known == 1 { "miss" } else { "misses" };
        let passed = format!("{good} of {judged} checks pass, {known} known {noun}");
        let mut missed: Vec<&str> = with(Verdict::Miss).map(|row| row.0).collect();
        missed.dedup();
        if missed.is_empty() {
            passed
        } else {
            format!("{passed}, with new misses in {}", missed.join(", "))
        }
    }

    fn markdown(&self) -> String {
        let mut text = format!(
            "# Validation of splitmhd {}\n\n`splitmhd validate{}`: {}.\n\n| Case | {} |\n|---|---|--:|--:|---|---|\n",
            env!("CARGO_PKG_VERSION"),
            self.options,
            self.tally(),
            HEADINGS.join(" | "),
        );
        let mut previous = "";
        for (case, check) in &self.rows {
            let label = if *case == previous { "" } else { case };
            text += &format!("| {label} | {} |\n", check.columns().join(" | "));
            previous = case;
        }
        text
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.directory.join(name);
        fs::write(&path, text).map_err(|cause| Error::failed(cannot_write(&path, cause)))
    }
}

fn cannot_write(path: &Path, cause: impl Display) -> String {
    format!("cannot write {}: {cause}", path.display())
}

fn text_table(case: &Case, checks: &[Check]) -> String {
    let line = |[quantity, paper, ours, tolerance, verdict]: [String; 5]| {
        format!("  {quantity:<66} {paper:>9} {ours:>10}  {tolerance:<17} {verdict}\n")
    };
    let rows: String = checks.iter().map(Check::columns).map(line).collect();
    format!(
        "{}: {}\n{}{rows}\n",
        case.name,
        case.summary,
        line(HEADINGS.map(String::from))
    )
}

#[cfg(test)]
mod tests {
    use super::super::cases::CASES;
    use super::*;

    #[test]
    fn a_miss_is_counted_and_shown() {
        let mut checks = [1.0, 3.0, 2.5, 9.0]
            .map(|ours| Check::new("Error", ours))
            .to_vec();
        checks[0].at_most(2.0);
        checks[1].paper(1.0).at_most(2.0);
        checks[2].at_most(2.0).known_miss(0.0..=2.6);
        let mut report = Report::new(Path::new("unused"), true, &[]);
        report.add(
            &CASES[0],
            &Findings {
                checks,
                ..Findings::default()
            },
        );
        assert!(report.has_misses());
        assert_eq!(
            report.tally(),
            "1 of 3 checks pass, 1 known miss, with new misses in alfven-wave"
        );
        assert!(
            report
                .markdown()
                .contains("|  | Error | 1 | 3 | ≤ 2 | MISS |")
        );
    }
}
