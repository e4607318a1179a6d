//! One stage on one tile, as a march through its rows.
//!
//! Each row is loaded a few rows (in 3D, planes) before it is updated. In between, it serves the
//! faces along y and z. So interpolation, fluxes, divergence and conversion all work from cache,
//! and nothing the size of the grid is stored for faces.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{
    Setup,
    cells::{CellScratch, StageInput, StageOutput},
    faces::{AxisKernels, FaceScratch, March},
    retry::Failure,
    stage::StageState,
    tiling::{MAX_TILE_ROWS, Tiles},
};
use crate::{kernels::row::Row, region::Region};

/// The loaded rows that a march still needs.
struct LoadedRows {
    rows: Vec<Box<Row>>,
    /// The length of the ring along y and along z.
    periods: [usize; 2],
}

impl LoadedRows {
    fn periods(setup: &Setup) -> [usize; 2] {
        let (lead, ghosts) = (setup.ghosts() + 1, setup.ghosts());
        match setup.block.dims {
            1 => [1, 1],
            2 => [lead, 1],
            _ => [tile_rows(setup) + 2 * ghosts, lead],
        }
    }

    fn slot(&self, j: isize, k: isize) -> usize {
        let [along_y, along_z] = self.periods.map(|period| period as isize);
        (k.rem_euclid(along_z) * along_y + j.rem_euclid(along_y)) as usize
    }

    fn get(&self, j: isize, k: isize) -> &Row {
        &self.rows[self.slot(j, k)]
    }

    fn load(&mut self, input: &StageInput<'_>, tile: &Region, j: isize, k: isize) {
        // Only the tile's own rows are swept along x.
        let margin = if tile.contains([tile.start[0], j, k]) {
            input.setup.ghosts()
        } else {
            0
        };
        let slot = self.slot(j, k);
        input.load(
            [tile.start[0], j, k],
            tile.len(0),
            margin,
            &mut self.rows[slot],
        );
    }
}

/// The most rows in one plane of a tile that march along z.
fn tile_rows(setup: &Setup) -> usize {
    if setup.block.dims == 3 {
        setup.block.cells[1].min(MAX_TILE_ROWS)
    } else {
        0
    }
}

/// One thread's scratch.
struct Sweeper {
    loaded: LoadedRows,
    along_y: March,
    along_z: Vec<March>,
    faces: FaceScratch,
    cells: CellScratch,
    failures: Vec<Failure>,
}

impl Sweeper {
    fn new(setup: &Setup) -> Self {
        let periods = LoadedRows::periods(setup);
        Self {
            loaded: LoadedRows {
                rows: (0..periods[0] * periods[1]).map(|_| Row::new()).collect(),
                periods,
            },
            along_y: March::new(setup),
            along_z: (0..tile_rows(setup)).map(|_| March::new(setup)).collect(),
            faces: FaceScratch::new(),
            cells: CellScratch::new(),
            failures: Vec::new(),
        }
    }

    fn sweep(
        &mut self,
        input: &StageInput<'_>,
        kernels: &[AxisKernels<'_>; 3],
        tile: Region,
        output: &mut StageOutput<'_>,
    ) {
        let Self {
            loaded,
            along_y,
            along_z,
            faces,
            cells,
            failures,
        } = self;
        let (dims, len, [i, first_j, first_k]) = (input.setup.block.dims, tile.len(0), tile.start);
        let lead = (input.setup.interpolation_reach() + input.setup.der_reach() + 1) as isize;
        cells.clear_change();
        let run_up = |axis: usize| if axis < dims { 2 * lead } else { 0 };

        for k in first_k - run_up(2)..tile.end[2] {
            for j in first_j - run_up(1)..tile.end[1] {
                if dims == 3 && j >= first_j {
                    loaded.load(input, &tile, j, k + lead);
                    let march = &mut along_z[(j - first_j) as usize];
                    march.advance(
                        &kernels[2],
                        faces,
                        |k| loaded.get(j, k).view(),
                        [first_k, k],
                        len,
                    );
                }
                if k < first_k {
                    continue;
                }
                if dims == 1 {
                    loaded.load(input, &tile, j, k);
                } else {
                    if dims == 2 || !tile.range(1).contains(&(j + lead)) {
                        loaded.load(input, &tile, j + lead, k);
                    }
                    along_y.advance(
                        &kernels[1],
                        faces,
                        |j| loaded.get(j, k).view(),
                        [first_j, j],
                        len,
                    );
                }
                if j < first_j {
                    continue;
                }

                let row = loaded.get(j, k);
                faces.sweep_row(&kernels[0], row, &mut cells.change, len);
                if dims >= 2 {
                    along_y.add_divergence(&kernels[1], j, &mut cells.change, len);
                }
                if dims == 3 {
                    along_z[(j - first_j) as usize].add_divergence(
                        &kernels[2],
                        k,
                        &mut cells.change,
                        len,
                    );
                }
                cells.update(input, row, [i, j, k], len, failures);
                cells.store(input, [i, j, k], output);
            }
        }
    }
}

/// The scratch of all threads.
pub struct Sweepers(Vec<Sweeper>);

impl Sweepers {
    pub fn new(setup: &Setup) -> Self {
        Self((0..setup.threads).map(|_| Sweeper::new(setup)).collect())
    }

    pub fn bytes(setup: &Setup) -> usize {
        let loaded: usize = LoadedRows::periods(setup).iter().product();
        let marches = (1 + tile_rows(setup)) * March::rows(setup);
        setup.threads
            * (loaded + marches + FaceScratch::ROWS + CellScratch::ROWS)
            * size_of::<Row>()
    }

    /// Computes the stage on `tiles`, and adds the cells that failed to `failures`.
    pub fn sweep(
        &mut self,
        input: &StageInput<'_>,
        tiles: &Tiles,
        result: &mut StageState,
        failures: &mut Vec<Failure>,
    ) {
        let kernels =
            [0, 1, 2].map(|axis| AxisKernels::new(input.setup, input.stage, input.dt, axis));
        let (base, extra) = (result.base.shared(), result.extra.shared());
        let next = AtomicUsize::new(0);
        let work = |sweeper: &mut Sweeper| {
            while let Some(&tile) = tiles.as_slice().get(next.fetch_add(1, Ordering::Relaxed)) {
                // SAFETY: `Tiles` are disjoint parts of the interior, and each is handed out once.
                let mut output = unsafe {
                    StageOutput {
                        base: base.tile(tile),
                        extra: extra.tile(tile),
                    }
                };
                sweeper.sweep(input, &kernels, tile, &mut output);
            }
        };
        if self.0.len() == 1 || tiles.as_slice().len() <= 1 {
            work(&mut self.0[0]);
        } else {
            self.0.par_iter_mut().with_max_len(1).for_each(work);
        }
        for sweeper in &mut self.0 {
            failures.append(&mut sweeper.failures);
        }
    }
}
