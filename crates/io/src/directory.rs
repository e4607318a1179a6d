//! The names in an output directory, and safe ways to replace and remove its files.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind::NotFound};
use std::path::{Path, PathBuf};

use splitmhd_domain::World;

use crate::claim::{CLAIM, ClaimFile, is_gone};
use crate::error::{During, IoError, agree, on_root};
use crate::heartbeat::Heartbeat;
use crate::lock::{self, Lock};
use crate::partial::{PARTIAL, fresh_name};

/// The resolved configuration.
pub const CONFIG: &str = "config.yaml";
/// Volume integrals and extrema against time.
pub const HISTORY: &str = "history.csv";
/// The run that this one was started from.
pub const PARENT: &str = "parent.yaml";
/// How the last job ended.
pub const SUMMARY: &str = "summary.json";
/// The file with which a user asks a run to stop.
pub const STOP: &str = "STOP";

/// A series of numbered HDF5 files: the snapshots, the checkpoints or a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family<'a> {
    stem: &'a str,
    least_digits: usize,
}

impl<'a> Family<'a> {
    /// The snapshots.
    pub const SNAPSHOTS: Self = Self::of("snapshot");
    /// The checkpoints, which are numbered by their steps.
    pub const CHECKPOINTS: Self = Self {
        stem: "checkpoint",
        least_digits: 9,
    };

    /// The files of the stream with this name.
    pub const fn of(stem: &'a str) -> Self {
        Self {
            stem,
            least_digits: 5,
        }
    }

    /// The name of one of its files.
    pub fn name(&self, number: u64) -> String {
        format!(
            "{}_{number:0width$}.h5",
            self.stem,
            width = self.least_digits
        )
    }

    /// The name of its time series, for viewers.
    pub fn series(&self) -> String {
        format!(
            "{}{}.xdmf",
            self.stem,
            if *self == Self::SNAPSHOTS { "s" } else { "" }
        )
    }

    /// The number in a file's name, if the file is one of these.
    pub fn number_of(&self, name: &str) -> Option<u64> {
        let digits = name.strip_prefix(self.stem)?.strip_prefix('_')?;
        let number = digits.strip_suffix(".h5")?.parse().ok()?;
        (self.name(number) == name).then_some(number)
    }

    /// Its files in a directory with their numbers, oldest first.
    pub fn list(&self, directory: &Path) -> Result<Vec<(u64, PathBuf)>, IoError> {
        let numbered = |name: &String| Some((self.number_of(name)?, directory.join(name)));
        let mut files: Vec<_> = names_in(directory)?.iter().filter_map(numbered).collect();
        files.sort();
        Ok(files)
    }
}

fn names_in(directory: &Path) -> Result<Vec<String>, IoError> {
    let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
    let names = fs::read_dir(directory).and_then(|entries| entries.map(name).collect());
    names.during("read the directory", directory)
}

/// The snapshots in a directory with their numbers, oldest first.
pub fn list_snapshots(directory: &Path) -> Result<Vec<(u64, PathBuf)>, IoError> {
    Family::SNAPSHOTS.list(directory)
}

/// The checkpoints in a directory with their steps, oldest first.
pub fn list_checkpoints(directory: &Path) -> Result<Vec<(u64, PathBuf)>, IoError> {
    Family::CHECKPOINTS.list(directory)
}

/// An output directory, which need not exist yet.
pub struct Directory {
    path: PathBuf,
    /// Only rank 0 has one.
    claim: Option<Claim>,
}

struct Claim {
    file: ClaimFile,
    lock: Option<Lock>,
    /// The directories that were made for it, innermost first.
    made: Vec<PathBuf>,
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.file.path());
        // A rank may exit before it has withdrawn the heartbeat of a last slow write.
        for heartbeat in Heartbeat::list(&self.file).unwrap_or_default() {
            let _ = heartbeat.withdraw(&self.file);
        }
        self.lock = None;
        // These are still empty only if the job was refused.
        let _ = self.made.iter().try_for_each(fs::remove_dir);
    }
}

impl Directory {
    /// Names a directory without touching it.
    pub fn new(path: &Path) -> Self {
        let path = path.to_owned();
        Self { path, claim: None }
    }

    /// Where the directory is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The path of a file in it.
    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The path of a step's checkpoint.
    pub fn checkpoint(&self, step: u64) -> PathBuf {
        self.file(&Family::CHECKPOINTS.name(step))
    }

    /// Creates the directory if need be, keeps other jobs out until this is dropped, and has every
    /// rank show that it can write there. Collective.
    pub fn claim(&mut self, world: &World) -> Result<ClaimFile, IoError> {
        let name = world
            .first_text(Some(&fresh_name(CLAIM)))
            .expect("every rank has a name");
        let file = agree(
            world,
            ClaimFile::new(&self.file(&name)).during("find", &self.path),
        )?;
        self.claim = on_root(world, || self.take(&file))?;
        if world.size() > 1 {
            let reached = file.open().map_err(|error| match error.kind() {
                NotFound => io::Error::other(format!(
                    "it does not see the directory that {} sees; all ranks need one file system",
                    world.hosts().describe(0)
                )),
                _ => error,
            });
            let usable = reached.and_then(|opened| lock::check_for_mpi_io(&opened));
            agree(world, usable.during("write into", &self.path))?;
        }
        Ok(file)
    }

    fn take(&self, file: &ClaimFile) -> Result<Claim, IoError> {
        let missing = self.path.ancestors().take_while(|path| !path.exists());
        let mut claim = Claim {
            file: file.clone(),
            lock: None,
            made: missing.map(Path::to_owned).collect(),
        };
        fs::create_dir_all(&self.path).during("create the directory", &self.path)?;
        claim.lock = Some(Lock::acquire(&self.path)?);
        fs::File::create_new(file.path()).during("write into", &self.path)?;
        Ok(claim)
    }

    /// Fails on rank 0 if the directory at this path is no longer the one that it claimed.
    pub fn confirm_claim(&self) -> Result<(), IoError> {
        match self.claim.as_ref().map(|claim| claim.file.open()) {
            Some(Err(error)) if is_gone(&error) => {
                let (path, cause) = (self.path.clone(), error.to_string());
                Err(IoError::Disowned { path, cause })
            }
            opened => opened
                .transpose()
                .map(drop)
                .during("write into", &self.path),
        }
    }

    /// The files that have the names of the results of a run with these streams.
    pub fn results(&self, streams: &[String]) -> Result<Vec<PathBuf>, IoError> {
        let streams = streams.iter().map(|name| Family::of(name));
        let (mut numbered, mut fixed) = (Vec::new(), vec![HISTORY.to_owned()]);
        for family in [Family::SNAPSHOTS].into_iter().chain(streams) {
            numbered.extend(family.list(&self.path)?);
            fixed.push(family.series());
        }
        numbered.extend(list_checkpoints(&self.path)?);
        fixed.extend([SUMMARY, CONFIG].map(String::from));
        let present = fixed
            .iter()
            .map(|name| self.file(name))
            .filter(|path| path.exists());
        Ok(numbered
            .into_iter()
            .map(|(_, path)| path)
            .chain(present)
            .collect())
    }

    /// The files that are numbered like a stream's, grouped by what would be its name.
    pub fn numbered_files(&self) -> Result<BTreeMap<String, Vec<PathBuf>>, IoError> {
        let mut families = BTreeMap::<_, Vec<_>>::new();
        for name in names_in(&self.path)? {
            if let Some((stem, _)) = name.rsplit_once('_')
                && Family::of(stem).number_of(&name).is_some()
            {
                let files = families.entry(stem.to_owned()).or_default();
                files.push(self.file(&name));
            }
        }
        Ok(families)
    }

    /// Removes a file, and tells whether it was there.
    pub fn remove(&self, path: &Path) -> Result<bool, IoError> {
        self.confirm_claim()?;
        match fs::remove_file(path) {
            Err(error) if error.kind() == NotFound => Ok(false),
            removed => removed.map(|()| true).during("remove", path),
        }
    }

    /// Removes what other jobs were in the middle of writing, and their claims. One that still
    /// lives, because no lock kept us out, thereby learns that it must stop.
    pub fn remove_leftovers(&self) -> Result<(), IoError> {
        let own = self.claim.as_ref().map(|claim| claim.file.name());
        for prefix in [CLAIM, PARTIAL] {
            for name in names_in(&self.path)? {
                if name.starts_with(prefix) && own.is_none_or(|own| !name.starts_with(own)) {
                    self.remove(&self.file(&name))?;
                }
            }
        }
        Ok(())
    }

    /// Takes a file out of the run without losing it, by adding `label` to its name.
    pub fn set_aside(&self, path: &Path, label: &str) -> Result<PathBuf, IoError> {
        let mut aside = PathBuf::from(format!("{}.{label}", path.display()));
        let mut copies = 1;
        while aside.exists() {
            copies += 1;
            aside = PathBuf::from(format!("{}.{label}{copies}", path.display()));
        }
        self.confirm_claim()?;
        fs::rename(path, &aside).during("rename", path)?;
        Ok(aside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::partial::replace_file;

    #[test]
    fn only_exact_names_count_as_results() {
        let scratch = tempfile::tempdir().unwrap();
        let ours = ["snapshot_99999.h5", "snapshot_100000.h5", HISTORY];
        let theirs = [
            "snapshot_1.h5",
            "snapshot_+0001.h5",
            "snapshot_00001.h5.bak",
        ];
        let directory = Directory::new(scratch.path());
        for name in ours.iter().chain(&theirs) {
            replace_file(&directory.file(name), "").unwrap();
        }
        let expected = ours.map(|name| directory.file(name));
        assert_eq!(directory.results(&[]).unwrap(), expected);
    }

    #[test]
    fn a_job_whose_claim_was_removed_by_its_successor_touches_nothing() {
        let scratch = tempfile::tempdir().unwrap();
        // Locks never keep a process from itself, just as on a file system without them.
        let [old, new] = [(); 2].map(|()| {
            let mut directory = Directory::new(scratch.path());
            let file = ClaimFile::new(&directory.file(&fresh_name(CLAIM))).unwrap();
            directory.claim = Some(directory.take(&file).unwrap());
            directory
        });
        old.confirm_claim().unwrap();
        new.remove_leftovers().unwrap();
        new.confirm_claim().unwrap();
        let path = new.checkpoint(1);
        replace_file(&path, "").unwrap();
        assert!(matches!(old.remove(&path), Err(IoError::Disowned { .. })));
        assert!(old.set_aside(&path, "damaged").is_err() && path.exists());
    }

    #[test]
    fn a_file_set_aside_never_replaces_another() {
        let scratch = tempfile::tempdir().unwrap();
        let directory = Directory::new(scratch.path());
        let aside = ["first", "second"].map(|text| {
            replace_file(&directory.checkpoint(1), text).unwrap();
            directory
                .set_aside(&directory.checkpoint(1), "old")
                .unwrap()
        });
        let texts = aside.map(|path| fs::read_to_string(path).unwrap());
        assert_eq!(texts, ["first", "second"]);
    }
}
