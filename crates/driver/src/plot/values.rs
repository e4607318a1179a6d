//! The values of a field in a snapshot: stored, or derived from those that are.

use std::path::{Path, PathBuf};

use splitmhd_core::State;
use splitmhd_domain::{Grid, Region};
use splitmhd_io::{IoError, SLAB_CELLS, Snapshot};

use splitmhd_config::Config;
use splitmhd_problems::Field;
use splitmhd_simulation::{Error, Result};

pub(super) const MAGNETIC: [&str; 3] = ["bx", "by", "bz"];

pub(super) struct Values {
    pub file: Snapshot,
    path: PathBuf,
    stored: Vec<String>,
}

/// The terms of a field made of derivatives: the sign, the component of B and the axis.
fn derivative_terms(field: Field) -> Option<&'static [(f64, usize, usize)]> {
    match field {
        Field::Jx => Some(&[(1.0, 2, 1), (-1.0, 1, 2)]),
        Field::Jy => Some(&[(1.0, 0, 2), (-1.0, 2, 0)]),
        Field::Jz => Some(&[(1.0, 1, 0), (-1.0, 0, 1)]),
        Field::DivB => Some(&[(1.0, 0, 0), (1.0, 1, 1), (1.0, 2, 2)]),
        _ => None,
    }
}

impl Values {
    pub fn open(path: &Path) -> Result<Self> {
        let file = Snapshot::open(path).map_err(Error::input)?;
        Ok(Self {
            stored: file.field_names(),
            path: path.to_owned(),
            file,
        })
    }

    /// Reads the whole file, to check it against its checksums.
    pub fn verify(&self) -> Result<()> {
        self.file
            .verify_unless_edited()
            .map_err(|error| match error {
                IoError::Damaged { .. } => Error::input(format!(
                    "{error}; to draw it all the same, delete that part's `checksum` attribute"
                )),
                _ => Error::input(error),
            })
    }

    pub fn grid(&self) -> &Grid {
        &self.file.header.grid
    }

    pub fn stores(&self, name: &str) -> bool {
        self.stored.iter().any(|stored| stored == name)
    }

    /// The fields that the file stores or has the ingredients of.
    pub fn offered(&self) -> Vec<&str> {
        // A NaN in place of each missing number shows which fields depend on it.
        let probe = State::NAMES.map(|name| if self.stores(name) { 1.0 } else { f64::NAN });
        let derives = |field: Field| match derivative_terms(field) {
            Some(terms) => terms
                .iter()
                .all(|&(_, b, axis)| axis >= self.grid().dims || self.stores(MAGNETIC[b])),
            None => field
                .of_state(&State::from_array(probe), splitmhd_core::Gas::default())
                .is_some_and(f64::is_finite),
        };
        let offers = |&(name, field): &(&str, Field)| self.stores(name) || derives(field);
        let built_in = Field::all([]).filter(offers).map(|field| field.0);
        let others = self
            .stored
            .iter()
            .filter(|name| Field::from_name(name).is_none());
        built_in.chain(others.map(String::as_str)).collect()
    }

    /// The values in `region`, with x fastest.
    pub fn get(&self, name: &str, region: &Region) -> Result<Vec<f64>> {
        if self.stores(name) {
            return self.read(name, region);
        }
        let offered = self.offered();
        let field = Field::from_name(name).filter(|_| offered.contains(&name));
        let field =
            field.ok_or_else(|| super::arguments::unknown_field(name, &self.path, &offered))?;
        let mut values = Vec::with_capacity(region.count());
        for slab in region.slabs(SLAB_CELLS) {
            values.extend(match derivative_terms(field) {
                Some(terms) => self.derivatives(terms, &slab)?,
                None => self.of_states(field, &slab)?,
            });
        }
        Ok(values)
    }

    fn read(&self, name: &str, region: &Region) -> Result<Vec<f64>> {
        self.file.read(name, region).map_err(Error::input)
    }

    fn of_states(&self, field: Field, region: &Region) -> Result<Vec<f64>> {
        let config = Config::from_yaml(&self.file.header.config).map_err(Error::input)?;
        let mut states = vec![[0.0; 9]; region.count()];
        for (variable, name) in State::NAMES.iter().enumerate() {
            if self.stores(name) {
                let values = self.read(name, region)?;
                states
                    .iter_mut()
                    .zip(values)
                    .for_each(|(state, value)| state[variable] = value);
            }
        }
        let value = |state| field.of_state(&State::from_array(state), config.physics.gas());
        Ok(states.into_iter().filter_map(value).collect())
    }

    /// Central differences, and one-sided ones at the edges of the grid.
    fn derivatives(&self, terms: &[(f64, usize, usize)], region: &Region) -> Result<Vec<f64>> {
        let grid = self.grid();
        let mut sums = vec![0.0; region.count()];
        for &(sign, component, axis) in terms.iter().filter(|term| grid.cells[term.2] > 1) {
            let last = grid.cells[axis] - 1;
            let mut wider = *region;
            wider.start[axis] = region.start[axis].saturating_sub(1);
            wider.cells[axis] =
                (region.start[axis] + region.cells[axis]).min(last) + 1 - wider.start[axis];
            let b = self.read(MAGNETIC[component], &wider)?;
            for (offset, sum) in sums.iter_mut().enumerate() {
                let [mut below, mut above] = [region.cell(offset); 2];
                below[axis] = below[axis].saturating_sub(1);
                above[axis] = (above[axis] + 1).min(last);
                let distance = (above[axis] - below[axis]) as f64 * grid.spacing()[axis];
                *sum += sign * (b[wider.offset(above)] - b[wider.offset(below)]) / distance;
            }
        }
        Ok(sums)
    }
}
