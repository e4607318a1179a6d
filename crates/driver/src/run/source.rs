//! What `--from` names: a checkpoint, a run's directory, or several checkpoints of one run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use splitmhd_io::{Directory, Family, list_checkpoints};
use splitmhd_simulation::{Error, Job, Plan, Result};

use super::checkpoint::Checkpoint;
use super::parent::{Parent, real_path};

/// Gives each file that a shell's pattern has put after `--from` an option of its own. Letting the
/// option take any number of values would swallow a `CONFIG` that follows it.
pub(crate) fn repeat_from_option(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut result: Vec<OsString> = Vec::new();
    for word in words {
        let name = Path::new(&word).file_name().unwrap_or_default();
        // A file that was set aside has a label after its extension.
        let is_hdf5 = (name.to_string_lossy().split('.').skip(1)).any(|part| part == "h5");
        if is_hdf5 && matches!(&result[..], [.., option, _] if option == "--from") {
            result.push("--from".into());
        }
        result.push(word);
    }
    result
}

/// The checkpoint to start from: the one that was named, or else the newest sound one. Collective.
pub(super) fn open(job: &Job, plan: &Plan, from: &[PathBuf], regrids: bool) -> Result<Checkpoint> {
    let mut files = job.on_root(|| candidates(from))?;
    loop {
        let newest = files.pop().expect("at least one candidate");
        match Checkpoint::open(job, plan, &newest, regrids)? {
            Ok(checkpoint) => return Ok(checkpoint),
            Err(damage) if files.is_empty() => return Err(Error::input(damage)),
            Err(damage) => log::warn!("skipping a checkpoint: {damage}"),
        }
    }
}

/// Oldest first, and never none.
fn candidates(from: &[PathBuf]) -> Result<Vec<PathBuf>> {
    if let Some(other) = from.iter().find(|path| run_of(path) != run_of(&from[0])) {
        return Err(Error::input(format!(
            "--from: {} and {} are not in one directory, so neither is the newest of a run",
            from[0].display(),
            other.display(),
        )));
    }
    let mut numbered = match from {
        [directory] if directory.is_dir() => list_checkpoints(directory).map_err(Error::input)?,
        [file] if file.to_str().is_none() => {
            return Err(Error::input("--from: HDF5 needs a path in UTF-8"));
        }
        [file] => return Ok(vec![file.clone()]),
        // The run may have removed its older checkpoints since the pattern was expanded.
        files => (files.iter().filter(|file| file.exists()))
            .filter_map(|file| Some((step_of(file)?, file.clone())))
            .collect(),
    };
    numbered.sort();
    if numbered.is_empty() {
        let place = run_of(&from[0]);
        let place = place.display();
        return Err(Error::input(match from {
            [_] => format!("--from: {place} holds no checkpoint"),
            _ => format!(
                "--from: none of these files is a checkpoint that is still in {place}; give that directory, or one file"
            ),
        }));
    }
    Ok(numbered.into_iter().map(|(_, path)| path).collect())
}

fn step_of(file: &Path) -> Option<u64> {
    Family::CHECKPOINTS.number_of(file.file_name()?.to_str()?)
}

/// Whether a path that may no longer exist is meant as a file.
fn is_file(path: &Path) -> bool {
    path.is_file() || (!path.exists() && path.to_string_lossy().contains(".h5"))
}

/// The real path of the directory that `path` is or lies in.
fn run_of(path: &Path) -> PathBuf {
    let mut place = real_path(path);
    if is_file(path) {
        place.pop();
    }
    place
}

/// Refuses to resume a run that began elsewhere, since `--from` would then be ignored. The source
/// itself is not needed any more, and may be gone.
pub(super) fn check_is_parent(from: &[PathBuf], directory: &Directory) -> Result<()> {
    let is_named = |parent: &Parent| match from {
        [file] if is_file(file) => real_path(file).ends_with(&parent.checkpoint),
        _ => true,
    };
    let origin = match Parent::read(directory) {
        Some(parent) if parent.is_at(&run_of(&from[0]), directory) && is_named(&parent) => {
            return Ok(());
        }
        Some(parent) => format!("from {}/{}", parent.directory, parent.checkpoint),
        None => "without a parent.yaml".into(),
    };
    Err(Error::input(format!(
        "--from {}: {} holds another run, which was started {origin}; leave out --from to continue \
         that run, or choose another --out",
        from[0].display(),
        directory.path().display(),
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_hdf5_files_that_follow_the_option_join_it() {
        let repeat = |line: &str| {
            let words = repeat_from_option(line.split(' ').map(OsString::from));
            words.join(" ".as_ref()).into_string().unwrap()
        };
        assert_eq!(
            repeat("run --from o/a.h5 o/b.h5.damaged o/c.h5 my.yaml"),
            "run --from o/a.h5 --from o/b.h5.damaged --from o/c.h5 my.yaml"
        );
        for kept in ["run --from a.h5 blast --out b.h5", "diff a.h5 b.h5"] {
            assert_eq!(repeat(kept), kept);
        }
    }
}
