//! Checksums that are sums of one term for each value, so that ranks can add theirs in any order.
//! They are part of the file format and must never change.

use splitmhd_domain::World;
use splitmhd_grid::{Grid, Region};

/// The term for the 64 `bits` at place `index`: SplitMix64's output function, which is one to
/// one, so a change to any single value changes the sum.
fn term(index: u64, bits: u64) -> u64 {
    let mut z = bits.wrapping_add((index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// The checksum of `words` that start at place `first`.
pub(crate) fn of_words(first: u64, words: impl IntoIterator<Item = u64>) -> u64 {
    let terms = (first..).zip(words).map(|(index, bits)| term(index, bits));
    terms.fold(0, u64::wrapping_add)
}

/// The share of a field's checksum that comes from its `values` in `region`.
pub(crate) fn of_region(grid: &Grid, region: &Region, values: &[f64]) -> u64 {
    let rows = values.chunks(region.cells[0].max(1)).enumerate();
    rows.map(|(row, values)| {
        let first = grid.whole().offset(region.row_start(row)) as u64;
        of_words(first, values.iter().map(|value| value.to_bits()))
    })
    .fold(0, u64::wrapping_add)
}

/// The checksum of a whole array.
pub(crate) fn of_numbers(values: &[f64]) -> u64 {
    of_words(0, values.iter().map(|value| value.to_bits()))
}

/// Adds the ranks' shares of checksums, in halves because MPI does not promise to wrap.
pub(crate) fn over_ranks(world: &World, shares: &[u64]) -> Vec<u64> {
    let halves = |share: &u64| [share >> 32, share & 0xffff_ffff];
    let sums = world.sum(&shares.iter().flat_map(halves).collect::<Vec<_>>());
    let joined = |halves: &[u64]| (halves[0] << 32).wrapping_add(halves[1]);
    sums.chunks(2).map(joined).collect()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn terms_are_the_published_splitmix64_sequence() {
        assert_eq!(term(0, 0), 0xe220_a839_7b1d_cdaf);
        assert_eq!(term(1, 0), 0x6e78_9e6a_a1b9_65f4);
    }

    #[test]
    fn sums_ignore_the_division_but_notice_any_flipped_bit_or_swap() {
        let mut random = SmallRng::seed_from_u64(3);
        let grid = Grid::new(&[7, 5, 3], &[0.0; 3], &[1.0; 3]);
        let values: Vec<f64> = (0..105).map(|_| random.random()).collect();
        let sum = |values: &[f64], limit| {
            let shares = grid.whole().slabs(limit).into_iter().map(|slab| {
                let values = &values[grid.whole().offset(slab.start)..][..slab.count()];
                of_region(&grid, &slab, values)
            });
            shares.fold(0, u64::wrapping_add)
        };
        let whole = sum(&values, 105);
        for limit in 1..105 {
            assert_eq!(sum(&values, limit), whole);
            let mut changed = values.clone();
            changed[limit] = f64::from_bits(values[limit].to_bits() ^ (1 << (limit % 64)));
            assert_ne!(sum(&changed, limit), whole);
            changed.clone_from(&values);
            changed.swap(0, limit);
            assert_ne!(sum(&changed, limit), whole);
        }
    }
}
