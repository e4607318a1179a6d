//! The route of a sweep through a tile, and the rows that it holds in scratch on the way.

use super::input::StageInput;
use crate::{
    cell_box::{CellBox, shifted},
    pool::{Pool, PooledRow},
    settings::Settings,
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
            lead: lead(settings) as isize,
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

/// The loaded rows that a sweep still needs.
pub struct LoadedRows {
    /// The rows on the march along the last axis. The ring is just long enough, so that each new
    /// row takes the place of the one that was last updated, which is still in cache.
    ring: Vec<PooledRow>,
    /// In 3D, the rows below and above the tile along y, in the current plane.
    beside: Vec<PooledRow>,
    route: Route,
    /// How much of the ring the current tile uses.
    period: usize,
}

impl LoadedRows {
    /// The lengths of `ring` and `beside`, for a 3D tile with this many `rows` in a plane.
    fn lengths(settings: &Settings, rows: usize) -> [usize; 2] {
        let depth = lead(settings).max(2 * settings.reconstruction_reach());
        match settings.block.dims {
            1 => [1, 0],
            2 => [depth + 1, 0],
            _ => [depth * rows + 1, 2 * lead(settings)],
        }
    }

    pub fn count(settings: &Settings) -> usize {
        Self::lengths(settings, rows_per_plane(settings))
            .iter()
            .sum()
    }

    pub fn new(settings: &Settings, pool: &mut Pool) -> Self {
        let [ring, beside] = Self::lengths(settings, rows_per_plane(settings))
            .map(|len| (0..len).map(|_| pool.take()).collect());
        let route = Route::new(settings, CellBox::interior(&settings.block));
        Self {
            ring,
            beside,
            route,
            period: 1,
        }
    }

    pub fn begin(&mut self, settings: &Settings, route: Route) {
        (self.route, self.period) = (route, Self::lengths(settings, route.tile.len(1))[0]);
    }

    pub fn tile(&self) -> CellBox {
        self.route.tile
    }

    #[inline(always)]
    fn place(&self, [_, j, k]: RowStart) -> Place {
        let Route { tile, dims, lead } = self.route;
        let (j, k, rows) = (
            j - tile.start[1],
            k - tile.start[2],
            tile.end[1] - tile.start[1],
        );
        match dims {
            ..3 => Place::Ring((j + lead) as usize % self.period),
            _ if j < 0 => Place::Beside((j + lead) as usize),
            _ if j >= rows => Place::Beside((j - rows + lead) as usize),
            _ => Place::Ring(((k + lead) * rows + j) as usize % self.period),
        }
    }

    #[inline(always)]
    pub fn get(&self, row: RowStart) -> &PooledRow {
        match self.place(row) {
            Place::Ring(n) => &self.ring[n],
            Place::Beside(n) => &self.beside[n],
        }
    }

    #[inline(always)]
    pub fn beside(&self, row: RowStart, axis: usize, distance: isize) -> &PooledRow {
        self.get(shifted(row, axis, distance))
    }

    pub fn load(&mut self, input: &StageInput<'_>, row: RowStart) {
        let tile = self.tile();
        // Only the tile's own rows are swept along x.
        let margin = if tile.contains(row) {
            input.settings.ghosts()
        } else {
            0
        };
        let room = match self.place(row) {
            Place::Ring(n) => &mut self.ring[n],
            Place::Beside(n) => &mut self.beside[n],
        };
        input.load(row, tile.len(0), margin, room);
    }
}

enum Place {
    Ring(usize),
    Beside(usize),
}

/// A cell's update needs the faces within DER's reach, and each of those the reconstruction of
/// the cell beyond it.
fn lead(settings: &Settings) -> usize {
    settings.reconstruction_reach() + settings.der_reach() + 1
}

/// The most rows in one plane of a tile that march along z.
pub fn rows_per_plane(settings: &Settings) -> usize {
    if settings.block.dims == 3 {
        settings.block.cells[1].min(settings.tile_rows)
    } else {
        0
    }
}
