//! Verifying a file on many ranks. A few of them read it in contiguous ranges, so that the work
//! depends on its size, and not on the number or the layout of the ranks.

use std::path::Path;

use splitmhd_domain::World;
use splitmhd_grid::Grid;

use crate::checksum;
use crate::error::{During, IoError, agree};
use crate::field_file::FieldFile;
use crate::snapshot::Snapshot;

const BYTES_PER_READER: u64 = 16 << 20;
const MOST_READERS: u64 = 64;

/// The state of a file that all ranks read alike.
#[derive(Debug)]
pub enum Integrity {
    /// It matches its checksums.
    Sound,
    /// It does not, for this reason.
    Damaged(IoError),
}

/// Verifies a snapshot or checkpoint. It counts as damaged only if two hosts find it so; a file
/// that a host cannot read, or reads differently, is an error. Collective.
pub fn check_integrity(world: &World, path: &Path) -> Result<Integrity, IoError> {
    let check = |ranks: &[usize]| match verify_by(world, path, ranks) {
        Ok(()) => Ok(Integrity::Sound),
        Err(error) if error.is_damage() => Ok(Integrity::Damaged(error)),
        Err(error) => Err(error),
    };
    let first = check(&Vec::from_iter(0..world.size()))?;
    if matches!(first, Integrity::Sound) || world.size() == 1 {
        return Ok(first);
    }
    let groups = world.hosts().near_and_far();
    match [check(&groups[0])?, check(&groups[1])?] {
        [Integrity::Damaged(_), Integrity::Damaged(_)] => Ok(first),
        _ => Err(IoError::Differs {
            path: path.to_owned(),
            part: "it".into(),
            readers: groups.map(|ranks| world.hosts().describe(ranks[0])),
        }),
    }
}

/// Checks the header and every field of a file, which some of `ranks` read. Collective.
pub(crate) fn verify_by(world: &World, path: &Path, ranks: &[usize]) -> Result<(), IoError> {
    let leader = (world.rank() == ranks[0]).then(|| read_sizes(path));
    let (leader, facts) = agree(world, leader.transpose())?.unzip();
    let [bytes, fields, columns, nx, ny, nz] = world.sum(&facts.unwrap_or_default())[..] else {
        unreachable!("a sum keeps its length");
    };
    let readers = choose_readers(ranks, bytes);
    let place = readers.iter().position(|&rank| rank == world.rank());
    // The corners play no part in a field's checksum.
    let grid = Grid::new(&[nx, ny, nz].map(|n| n as usize), &[0.0; 3], &[1.0; 3]);
    let file = place.map(|_| leader.map_or_else(|| FieldFile::open(path, &grid), Ok));
    let file = agree(world, file.transpose())?;
    let stored = agree(world, file.as_ref().map(FieldFile::checksums).transpose())?;

    let mut shares = Vec::new();
    for field in 0..fields as usize {
        let share = || {
            let name = stored.as_ref()?.get(field).map(|(name, _)| name)?;
            Some(share_of(file.as_ref()?, name, place?, readers.len()))
        };
        shares.push(agree(world, share().unwrap_or(Ok(0)))?);
    }
    let sums = checksum::over_ranks(world, &shares);
    let mut compared = stored.iter().flatten().zip(sums);
    let wrong = compared.find(|((_, stored), sum)| stored != sum);
    let damage = wrong
        .zip(file.as_ref())
        .map(|(((name, _), _), file)| file.damaged(name));
    agree(world, damage.map_or(Ok(()), Err))?;
    if columns == 0 {
        return Ok(());
    }
    verify_tables(
        world,
        columns as usize,
        file.as_ref().zip(place),
        readers.len(),
    )
}

/// Checks all the `columns` of a file's tables. A reader has the file, and its place among the `readers`.
fn verify_tables(
    world: &World,
    columns: usize,
    reader: Option<(&FieldFile, usize)>,
    readers: usize,
) -> Result<(), IoError> {
    let tables =
        agree(world, reader.map(|(file, _)| file.tables()).transpose())?.unwrap_or_default();
    let mut own = tables
        .iter()
        .flat_map(|table| table.columns.iter().map(move |name| (table, name)));
    for _ in 0..columns {
        let column = reader.zip(own.next());
        let share = column
            .map(|((file, place), (table, name))| file.column_sum(table, name, place, readers));
        let sum = checksum::over_ranks(world, &[agree(world, share.unwrap_or(Ok(0)))?])[0];
        let confirmed =
            column.map(|((file, _), (table, name))| file.confirm_column(table, name, sum));
        agree(world, confirmed.unwrap_or(Ok(())))?;
    }
    Ok(())
}

/// Checks the header, and finds the file's size and its numbers of fields, columns and cells.
fn read_sizes(path: &Path) -> Result<(FieldFile, [u64; 6]), IoError> {
    let snapshot = Snapshot::open(path)?;
    snapshot.verify_header()?;
    let bytes = std::fs::metadata(path).during("read", path)?.len();
    let [nx, ny, nz] = snapshot.header.grid.cells.map(|cells| cells as u64);
    let fields = snapshot.field_names().len() as u64;
    let columns = snapshot
        .fields
        .tables()?
        .iter()
        .map(|table| table.columns.len() as u64)
        .sum();
    Ok((snapshot.fields, [bytes, fields, columns, nx, ny, nz]))
}

/// Spreads the readers evenly, and so over as many hosts as possible.
fn choose_readers(ranks: &[usize], bytes: u64) -> Vec<usize> {
    let count = ranks
        .len()
        .min((bytes / BYTES_PER_READER).clamp(1, MOST_READERS) as usize);
    (0..count).map(|n| ranks[n * ranks.len() / count]).collect()
}

fn share_of(file: &FieldFile, name: &str, place: usize, readers: usize) -> Result<u64, IoError> {
    let pieces = file.pieces(name)?;
    let edge = |place: usize| place * pieces.len() / readers;
    file.sum(name, &pieces[edge(place)..edge(place + 1)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_readers_depend_on_the_file_and_not_on_the_ranks() {
        let readers = |ranks, bytes| choose_readers(&Vec::from_iter(0..ranks), bytes);
        assert_eq!(readers(4096, 1 << 20), [0]);
        assert_eq!(readers(4096, 64 << 20), [0, 1024, 2048, 3072]);
        assert_eq!(readers(3, 1 << 40), [0, 1, 2]);
        assert_eq!(readers(100_000, 1 << 40).len(), 64);
    }
}
