//! Reading a file into the ranks' blocks, with proof that all of them read the same file.

use std::path::Path;

use splitmhd_domain::{Layout, World};
use splitmhd_grid::{Grid, Region};

use crate::checksum;
use crate::error::{IoError, agree, on_root};
use crate::field_file::FieldFile;
use crate::slab::SLAB_CELLS;

/// Takes the values of a field in a region.
type Sink<'a> = &'a mut (dyn FnMut(&str, &Region, &[f64]) + 'a);

/// A file that every rank has open.
pub struct BlockReader<'a> {
    world: &'a World,
    layout: &'a Layout,
    file: FieldFile,
    checksums: Vec<(String, u64)>,
}

impl<'a> BlockReader<'a> {
    /// Opens a file whose fields should cover `grid`. Collective.
    pub fn open(
        world: &'a World,
        path: &Path,
        grid: &Grid,
        layout: &'a Layout,
    ) -> Result<Self, IoError> {
        let opened = FieldFile::open(path, grid).and_then(|file| Ok((file.checksums()?, file)));
        let (checksums, file) = agree(world, opened)?;
        let reader = Self {
            world,
            layout,
            file,
            checksums,
        };
        let own = format!("{:?} {:?}", reader.file.names(), reader.checksums);
        let is_same = world.first_text(Some(&own)) == Some(own);
        reader.refuse_difference(0, (!is_same).then(|| world.rank()), "its fields")?;
        Ok(reader)
    }

    /// This rank's own access to the file.
    pub fn file(&self) -> &FieldFile {
        &self.file
    }

    /// Hands this rank's block of the named fields to `sink`, a slab at a time. The values are
    /// held to their checksums, or else to what rank 0 reads. Other fields that have checksums
    /// are verified too. Collective.
    pub fn read(&self, names: &[&str], sink: Sink<'_>) -> Result<(), IoError> {
        for name in names {
            self.read_field(name, sink)?;
        }
        let sealed = self.checksums.iter().map(|(name, _)| name.as_str());
        let mut others = sealed.filter(|name| !names.contains(name));
        others.try_for_each(|name| self.read_field(name, &mut |_, _, _| {}))
    }

    fn read_field(&self, name: &str, sink: Sink<'_>) -> Result<(), IoError> {
        let (world, file) = (self.world, &self.file);
        let own = self.slabs(world.rank()).iter().try_fold(0, |sum, slab| {
            let values = file.read(name, slab)?;
            sink(name, slab, &values);
            Ok(checksum::of_region(&file.grid, slab, &values).wrapping_add(sum))
        });
        let own = agree(world, own)?;
        let stored = self.checksums.iter().find(|(field, _)| field == name);
        let expected = match stored {
            Some(&(_, stored)) => stored,
            None if world.size() == 1 => return Ok(()),
            None => {
                let whole = on_root(world, || file.sum(name, &file.pieces(name)?))?;
                checksum::over_ranks(world, &[whole.unwrap_or(0)])[0]
            }
        };
        if checksum::over_ranks(world, &[own]) == [expected] {
            return Ok(());
        }
        let shares = world.gather(&[own]);
        for reference in world
            .hosts()
            .near_and_far()
            .iter()
            .filter_map(|ranks| ranks.first())
        {
            self.compare_readers(name, &shares, *reference)?;
        }
        Err(file.damaged(name))
    }

    /// Has one rank read every block of a field again, to find a rank that read it otherwise.
    fn compare_readers(&self, name: &str, shares: &[u64], reference: usize) -> Result<(), IoError> {
        let find = || {
            for (rank, &share) in shares.iter().enumerate() {
                if self.file.sum(name, &self.slabs(rank))? != share {
                    return Ok(Some(rank));
                }
            }
            Ok(None)
        };
        let found = (self.world.rank() == reference)
            .then(find)
            .unwrap_or(Ok(None));
        self.refuse_difference(
            reference,
            agree(self.world, found)?,
            &format!("/fields/{name}"),
        )
    }

    /// Fails on every rank if any knows of a `differing` rank, which disagrees with `reference`.
    fn refuse_difference(
        &self,
        reference: usize,
        differing: Option<usize>,
        part: &str,
    ) -> Result<(), IoError> {
        let first = (self.world).min(differing.map_or(f64::INFINITY, |rank| rank as f64));
        if first.is_infinite() {
            return Ok(());
        }
        Err(IoError::Differs {
            path: self.file.path.clone(),
            part: part.to_owned(),
            readers: [reference, first as usize].map(|rank| self.world.hosts().describe(rank)),
        })
    }

    fn slabs(&self, rank: usize) -> Vec<Region> {
        self.layout.block(rank).slabs(SLAB_CELLS)
    }
}
