//! The route of a sweep through a tile, and the rows that it holds in scratch on the way.

use super::{input::StageInput, settings::Settings, tiling::MAX_TILE_ROWS};
use crate::{
    cell_box::{CellBox, shifted},
    kernels::row::Row,
};

/// The first cell of a row along x.
pub type RowStart = [isize; 3];

/// A sweep visits rows in storage order. It takes a run-up along y and z, to solve the faces
/// below the tile, and it loads each row `lead` rows (in 3D, planes) before updating it.
#[derive(Clone, Copy)]
pub struct Route {
    pub tile: CellBox,
    dims: usize,
    lead: isize,
}

impl Route {
    pub fn new(settings: &Settings, tile: CellBox) -> Self {
        Self {
            tile,
            dims: settings.block.dims,
            lead: (settings.interpolation_reach() + settings.der_reach() + 1) as isize,
        }
    }

    pub fn rows(self) -> impl Iterator<Item = RowStart> {
        let mut cells = self.tile;
        (1..self.dims).for_each(|axis| cells.start[axis] -= 2 * self.lead);
        cells.rows().filter(move |&row| {
            self.marches_along(1, row) || self.marches_along(2, row) || self.dims == 1
        })
    }

    /// Whether the march along `axis` (y or z) moves on at `row`.
    pub fn marches_along(self, axis: usize, row: RowStart) -> bool {
        let across = 3 - axis;
        axis < self.dims && row[across] >= self.tile.start[across]
    }

    /// The rows to load on reaching `row`.
    pub fn loads(self, row: RowStart) -> impl Iterator<Item = RowStart> {
        let (along_y, along_z) = (shifted(row, 1, self.lead), shifted(row, 2, self.lead));
        // In 3D the march along z has already loaded the rows within the tile.
        let loaded = self.dims == 3 && self.tile.contains(along_y);
        let loads = [
            (self.dims == 1).then_some(row),
            (self.marches_along(1, row) && !loaded).then_some(along_y),
            self.marches_along(2, row).then_some(along_z),
        ];
        loads.into_iter().flatten()
    }
}

/// The loaded rows that a sweep still needs, in a ring.
pub struct LoadedRows {
    rows: Vec<Box<Row>>,
    /// The length of the ring along y and along z.
    periods: [usize; 2],
}

impl LoadedRows {
    fn periods(settings: &Settings) -> [usize; 2] {
        let ghosts = settings.ghosts();
        match settings.block.dims {
            1 => [1, 1],
            2 => [ghosts + 1, 1],
            _ => [rows_per_plane(settings) + 2 * ghosts, ghosts + 1],
        }
    }

    pub fn count(settings: &Settings) -> usize {
        Self::periods(settings).iter().product()
    }

    pub fn new(settings: &Settings) -> Self {
        Self {
            rows: (0..Self::count(settings)).map(|_| Row::new()).collect(),
            periods: Self::periods(settings),
        }
    }

    fn slot(&self, [_, j, k]: RowStart) -> usize {
        let [along_y, along_z] = self.periods.map(|period| period as isize);
        (k.rem_euclid(along_z) * along_y + j.rem_euclid(along_y)) as usize
    }

    pub fn get(&self, row: RowStart) -> &Row {
        &self.rows[self.slot(row)]
    }

    pub fn load(&mut self, input: &StageInput<'_>, tile: CellBox, row: RowStart) {
        // Only the tile's own rows are swept along x.
        let margin = if tile.contains(row) {
            input.settings.ghosts()
        } else {
            0
        };
        let slot = self.slot(row);
        input.load(row, tile.len(0), margin, &mut self.rows[slot]);
    }
}

/// The most rows in one plane of a tile that march along z.
pub fn rows_per_plane(settings: &Settings) -> usize {
    if settings.block.dims == 3 {
        settings.block.cells[1].min(MAX_TILE_ROWS)
    } else {
        0
    }
}
