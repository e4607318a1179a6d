use rand::Rng;

use super::seeded;
use crate::{
    Block, BoundaryKind, Scheme, Simd,
    cell_box::CellBox,
    kernels::row::WIDTH,
    settings::Settings,
    stage::flux_correction::private_box,
    tiling::{Columns, Tiling},
};

/// Threads write tiles through raw pointers, so this is also a safety condition.
#[test]
fn tiles_cover_every_cell_once() {
    let mut rng = seeded(8);
    let mut overlapped = 0;
    for _ in 0..300 {
        let dims = rng.random_range(1..=3);
        let longest = [1000, 300, 90][dims - 1];
        let cells = std::array::from_fn(|axis| {
            if axis < dims {
                rng.random_range(3..longest)
            } else {
                1
            }
        });
        let sides = [(); 3].map(|()| {
            [(); 2].map(|()| {
                if rng.random() {
                    BoundaryKind::Neighbour
                } else {
                    BoundaryKind::Outflow
                }
            })
        });
        let block = Block {
            dims,
            cells,
            sides,
            geometry: Default::default(),
        };
        let settings = Settings {
            tile_rows: rng.random_range(8..=32),
            ..Settings::new(
                block,
                Scheme::default(),
                Simd::detect(),
                rng.random_range(1..6),
            )
        };
        let private = private_box(&settings);
        let tiling = Tiling::new(&settings, private);

        let inner: Vec<_> = tiling
            .inner
            .iter()
            .flat_map(|batch| batch.as_slice())
            .collect();
        assert!(
            inner
                .iter()
                .all(|&tile| tile.intersection(&private) == *tile)
        );
        overlapped += usize::from(!inner.is_empty());
        let tiles: Vec<_> = tiling.rim.as_slice().iter().chain(inner).collect();
        let columns = Columns::new(&block);
        assert!((0..cells[0] as isize).all(|i| columns.range(columns.with(i)).contains(&i)));
        let interior = CellBox::interior(&block);
        for (n, tile) in tiles.iter().enumerate() {
            assert!(tile.volume() > 0 && tile.intersection(&interior) == **tile);
            assert!(tile.len(0) <= WIDTH && (dims < 3 || tile.len(1) <= settings.tile_rows));
            assert!(
                tiles[..n]
                    .iter()
                    .all(|other| other.intersection(tile).volume() == 0)
            );
        }
        assert_eq!(
            tiles.iter().map(|tile| tile.volume()).sum::<usize>(),
            interior.volume()
        );
    }
    assert!(
        overlapped > 100,
        "only {overlapped} blocks overlap their messages with work"
    );
}
