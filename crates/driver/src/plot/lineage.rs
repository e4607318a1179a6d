//! The runs that a run came from, found through the `parent.yaml` that `--from` leaves.

use std::path::{Path, PathBuf};

use splitmhd_config::{self as config, Config};
use splitmhd_io::{CONFIG, Family, HISTORY, History, PARENT, Snapshot, read_history};
use splitmhd_simulation::{Error, Result};

use crate::run::parent::Parent;

/// A run's directory, and the step at which the next run takes over from it.
pub(super) struct Part {
    pub directory: PathBuf,
    end: Option<u64>,
}

impl Part {
    pub fn whole(directory: &Path) -> Self {
        Self {
            directory: directory.to_owned(),
            end: None,
        }
    }

    /// The files of a series up to the part's end, with their numbers.
    pub fn files(&self, family: Family<'_>) -> Result<Vec<(u64, PathBuf)>> {
        let mut files = family.list(&self.directory).map_err(Error::input)?;
        while let Some(((_, last), end)) = files.last().zip(self.end)
            && Snapshot::open(last).map_err(Error::input)?.header.step >= end
        {
            files.pop();
        }
        Ok(files)
    }

    /// The history up to the part's end.
    pub fn history(&self) -> Result<History> {
        let mut history = read_history(&self.directory.join(HISTORY)).map_err(Error::input)?;
        (history.rows).retain(|row| self.end.is_none_or(|end| row[0] < end as f64));
        Ok(history)
    }
}

/// The runs that led to the one in `directory`, oldest first, and then that one.
pub(super) fn lineage(directory: &Path) -> Result<Vec<Part>> {
    let mut parts = vec![Part::whole(directory)];
    while parts[0].directory.join(PARENT).exists() {
        let (parent, step) = parent_of(&parts[0].directory)?;
        if parts.iter().any(|part| part.directory == parent) {
            let parent = parent.display();
            return Err(Error::input(format!(
                "--join: {parent} descends from itself"
            )));
        }
        let end = Some(parts[0].end.map_or(step, |end| end.min(step)));
        parts.insert(
            0,
            Part {
                directory: parent,
                end,
            },
        );
    }
    Ok(parts)
}

fn read_text(path: &Path) -> Result<String> {
    std::fs::read_to_string(path)
        .map_err(|error| Error::input(format!("cannot read {}: {error}", path.display())))
}

/// The directory that `child` came from, and the step at which it left.
fn parent_of(child: &Path) -> Result<(PathBuf, u64)> {
    let path = child.join(PARENT);
    let link: Parent = serde_yaml::from_str(&read_text(&path)?)
        .map_err(|error| Error::input(format!("{} is damaged: {error}", path.display())))?;
    let config = Config::from_yaml(&read_text(&child.join(CONFIG))?).map_err(Error::input)?;
    let mut faults = Vec::new();
    for place in [&link.relative, &link.directory].map(|place| child.join(place)) {
        let place = place.canonicalize().unwrap_or(place);
        match why_not_parent(&place, &link, &config)? {
            None => {
                warn_of_redefinitions(&place, &config)?;
                return Ok((place, link.step));
            }
            Some(fault) => faults.push(format!("{} {fault}", place.display())),
        }
    }
    faults.dedup();
    Err(Error::input(format!(
        "cannot join {} to the run that it came from: {}. If that run has moved, correct \
         `directory` in {}",
        child.display(),
        faults.join("; "),
        path.display()
    )))
}

fn warn_of_redefinitions(parent: &Path, child: &Config) -> Result<()> {
    for change in config::changes(&read_text(&parent.join(CONFIG))?, child) {
        let is_in_both = !(change.old.is_null() || change.new.is_null());
        if is_in_both && change.is_in(&["output.derived.", "output.integrals."]) {
            let parent = parent.display();
            log::warn!("{change} since {parent}, so its meaning changes where the runs are joined");
        }
    }
    Ok(())
}

/// A directory may have been moved, or have been reused for another run.
fn why_not_parent(place: &Path, link: &Parent, child: &Config) -> Result<Option<String>> {
    if !place.join(CONFIG).is_file() {
        return Ok(Some("holds no run".into()));
    }
    let mut changes = config::changes(&read_text(&place.join(CONFIG))?, child).into_iter();
    if let Some(change) = changes.find(|change| {
        change.is_in(&["problem.", "physics."])
            && !change.is_in(&["problem.path", "physics.resistivity"])
    }) {
        return Ok(Some(format!("now holds a run with another {}", change.key)));
    }
    let (Parent { time, step, .. }, rows) = (link, Part::whole(place).history()?.rows);
    let is_out_of_step =
        |row: &Vec<f64>| matches!(row[..], [n, t, ..] if (n < *step as f64) != (t < *time));
    let fault = format!("now holds a run that did not reach t = {time} at step {step}");
    Ok(rows.iter().any(is_out_of_step).then_some(fault))
}
