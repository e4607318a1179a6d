//! Finding the flags at the start of a step: tile by tile, and across ranks.

use crate::{
    array::{Array, ArrayTile, Strides},
    boundary::BoundaryKind,
    cell_box::{CellBox, shifted},
    ghosts::{
        copies::fill_own_sides,
        exchange::{GhostExchange, Selection},
    },
    halo::Halo,
    kernels::flagging::{DerivedRow, Neighbourhood, derive_fields, flag_row},
    physics::{
        detectors::FRONT_REACH,
        flags::{Flags, HOT, SHEET, SPREADING, TENUOUS, ZONE},
    },
    prefetch::Prefetch,
    settings::Settings,
    stage::route::{RowStart, rows_per_plane},
    tiling::{Tiles, Tiling},
};
use splitmhd_simd::vectorised;

const REACH: isize = FRONT_REACH as isize;
/// The planes, or in 2D the rows, that one cell's search reads.
const SPAN: usize = 2 * FRONT_REACH + 1;

/// The means to flag a block.
pub struct Flagger {
    /// The flags before they are widened.
    found: Array<Flags>,
    /// The tiles whose flags other ranks wait for.
    rim: Tiles,
    /// The others, in one batch for each of the two exchanges.
    inner: [Vec<Tiles>; 2],
    workers: Vec<TileFlagger>,
}

impl Flagger {
    pub fn new(settings: &Settings) -> Self {
        let private = settings.away_from_neighbours(settings.ghosts() + SPREADING.len());
        let Tiling { rim, inner } = Tiling::new(settings, private);
        let halves = inner
            .iter()
            .map(|tiles| tiles.halves(settings.block.dims - 1).into());
        Self {
            found: Array::new(Strides::new(&settings.block, settings.ghosts(), 1)),
            rim,
            inner: halves.unzip::<_, _, Vec<_>, Vec<_>>().into(),
            workers: (0..settings.threads)
                .map(|_| TileFlagger::new(settings))
                .collect(),
        }
    }

    pub fn scratch_bytes(settings: &Settings) -> usize {
        settings.threads * TileFlagger::rows(settings) * size_of::<DerivedRow>()
    }

    /// Writes the `flags` of `state`, ghost cells too. All ranks call this together.
    pub fn flag(
        &mut self,
        settings: &Settings,
        state: &Array<f64>,
        flags: &mut Array<Flags>,
        exchange: &mut GhostExchange,
        halo: &mut dyn Halo,
    ) {
        let Self {
            found,
            rim,
            inner,
            workers,
        } = self;
        let mut flag_tile = |tiles: &Tiles, found: &mut Array<Flags>| {
            let found = found.shared();
            tiles.share(workers, |worker, tile| {
                // SAFETY: `Tiles` are disjoint parts of the interior, and each is handed out once.
                worker.flag_tile(settings, state, tile, &mut unsafe { found.tile(tile) });
            });
        };
        let mut inner = inner.each_ref().map(|batches| batches.iter());
        flag_tile(rim, found);
        exchange.pack(&[found], Selection::ALL);
        exchange.transfer(halo, None, &mut || {
            inner[0]
                .next()
                .map(|tiles| flag_tile(tiles, found))
                .is_some()
        });
        exchange.unpack(&mut [found]);

        // The outer layers need only the rim's flags, so they can be widened and sent first.
        let (interior, block) = (CellBox::interior(&settings.block), &settings.block);
        if block
            .sides_of_kind(BoundaryKind::Neighbour)
            .next()
            .is_some()
        {
            fill_own_sides(settings, found);
        }
        for (axis, side) in block.sides_of_kind(BoundaryKind::Neighbour) {
            widen(
                settings,
                found,
                interior.layers_inside(axis, side, settings.ghosts()),
                flags,
            );
        }
        exchange.pack(&[flags], Selection::ALL);
        exchange.transfer(halo, None, &mut || {
            inner[1]
                .next()
                .map(|tiles| flag_tile(tiles, found))
                .is_some()
        });
        exchange.unpack(&mut [flags]);

        fill_own_sides(settings, found);
        widen(settings, found, interior, flags);
        fill_own_sides(settings, flags);
    }

    /// The first cell at the peak of a current sheet. Shocks have such peaks too, and so do slow
    /// waves in plasma that is neither hot nor tenuous; they do not count.
    pub fn first_sheet(&self, settings: &Settings, flags: &Array<Flags>) -> Option<[usize; 3]> {
        let (mut rows, len) = (
            CellBox::interior(&settings.block).rows(),
            settings.block.cells[0],
        );
        rows.find_map(|first @ [_, j, k]| {
            let own = self.found.line(0, first, len);
            if own.iter().fold(0, |any, flags| any | flags) & SHEET == 0 {
                return None;
            }
            let i = (own.iter().zip(flags.line(0, first, len))).position(|(own, widened)| {
                own & SHEET != 0 && own & (HOT | TENUOUS) != 0 && widened & ZONE == 0
            })?;
            Some([i, j as usize, k as usize])
        })
    }
}

/// Gives `cells` their own flags, and those that spread from their neighbours.
fn widen(settings: &Settings, found: &Array<Flags>, cells: CellBox, flags: &mut Array<Flags>) {
    let strides = flags.strides;
    settings.for_each_chunk(flags.values_mut(), strides.line, |row, line| {
        let [_, j, k] = strides.row_start(row);
        let (first, len) = ([cells.start[0], j, k], cells.len(0));
        if !cells.contains(first) {
            return;
        }
        let out = &mut line[strides.ghosts[0] + first[0] as usize..][..len];
        out.copy_from_slice(found.line(0, first, len));
        for axis in 0..settings.block.dims {
            for (distance, spreading) in (1..).zip(SPREADING) {
                let [below, above] =
                    [-distance, distance].map(|by| found.line(0, shifted(first, axis, by), len));
                for ((flag, below), above) in out.iter_mut().zip(below).zip(above) {
                    *flag |= (below | above) & spreading;
                }
            }
        }
    });
}

/// One thread's scratch: the derived fields of the rows around the one that it searches.
struct TileFlagger {
    derived: Vec<DerivedRow>,
    ahead: Prefetch,
}

impl TileFlagger {
    fn rows(settings: &Settings) -> usize {
        match settings.block.dims {
            3 => SPAN * (rows_per_plane(settings) + 2 * FRONT_REACH),
            _ => SPAN,
        }
    }

    fn new(settings: &Settings) -> Self {
        Self {
            derived: vec![DerivedRow::default(); Self::rows(settings)],
            ahead: Prefetch::default(),
        }
    }

    /// Marches through a tile, and derives each row's fields just before they are needed.
    fn flag_tile(
        &mut self,
        settings: &Settings,
        state: &Array<f64>,
        tile: CellBox,
        found: &mut ArrayTile<'_, Flags>,
    ) {
        let Settings {
            simd,
            scheme,
            block,
            ..
        } = settings;
        let (last, len) = (block.dims - 1, tile.len(0));
        let place = |[_, j, k]: RowStart| match last {
            2 => (j - tile.start[1] + REACH) as usize * SPAN + (k + REACH) as usize % SPAN,
            _ => (j + REACH) as usize % SPAN,
        };
        let lead = if last > 0 { REACH } else { 0 };
        let route = tile.with_range(last, tile.start[last] - 2 * lead..tile.end[last]);
        let mut rows = route.rows().peekable();
        while let Some(row) = rows.next() {
            let mut derive = |row: RowStart| {
                let out = &mut self.derived[place(row)];
                vectorised!(simd, |R| derive_fields::<R>(state, row, len, out));
            };
            derive(shifted(row, last, lead));
            if !tile.contains(row) {
                continue;
            }
            if last == 2 && row[1] == tile.start[1] {
                let beside = (1..=REACH).flat_map(|by| [tile.start[1] - by, tile.end[1] - 1 + by]);
                beside.for_each(|j| derive([row[0], j, row[2]]));
            }
            self.ahead.restart(len + 2 * FRONT_REACH);
            if let Some(&next) = rows.peek() {
                state.prefetch(
                    shifted(shifted(next, last, lead), 0, -REACH),
                    &mut self.ahead,
                );
            }
            let mut derived = [[&self.derived[place(row)]; SPAN]; 3];
            for (axis, rows) in derived.iter_mut().enumerate().take(last + 1).skip(1) {
                for (distance, beside) in (-REACH..).zip(rows) {
                    *beside = &self.derived[place(shifted(row, axis, distance))];
                }
            }
            let around = Neighbourhood {
                state,
                first: row,
                len,
                derived,
            };
            let (flags, ahead) = (found.line_mut(0, row), &mut self.ahead);
            vectorised!(simd, |R| flag_row::<R>(
                scheme, block, &around, ahead, flags
            ));
        }
    }
}
