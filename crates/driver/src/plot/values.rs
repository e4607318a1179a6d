//! The values of a field in a snapshot: stored, or derived from those that are.

use std::path::{Path, PathBuf};

use splitmhd_core::{State, Vec3};
use splitmhd_grid::{Grid, Region};
use splitmhd_io::{IoError, SLAB_CELLS, Snapshot};

use splitmhd_config::Config;
use splitmhd_fields::{Field, central_gradient};
use splitmhd_simulation::{Error, Result};

use crate::stream_view::StreamView;

pub(super) struct Values {
    pub file: Snapshot,
    pub view: StreamView,
    path: PathBuf,
    stored: Vec<String>,
    /// The file's own, unless it has been edited beyond reading.
    config: Result<Config>,
}

impl Values {
    pub fn open(path: &Path) -> Result<Self> {
        let file = Snapshot::open(path).map_err(Error::input)?;
        let (own, config) = (file.header.grid, Config::from_yaml(&file.header.config));
        let run = config.as_ref().map_or(own, |config| config.grid.build());
        Ok(Self {
            view: StreamView::new(own, run),
            stored: file.field_names(),
            config: config.map_err(Error::input),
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

    /// The name of a component of B.
    pub fn magnetic(&self, component: usize) -> &'static str {
        let variable = Field::Bx.variable().expect("a part of the state");
        Field::state_names(self.grid().geometry)[variable + component]
    }

    pub fn stores(&self, name: &str) -> bool {
        self.stored.iter().any(|stored| stored == name)
    }

    /// Whether [`Values::get`] can give this field.
    pub fn has(&self, name: &str) -> bool {
        self.get(name, &Region::of([1; 3])).is_ok()
    }

    fn has_ingredients(&self, field: Field) -> bool {
        if field.is_derivative() {
            let components = field.differentiated_components(self.grid());
            return components.iter().all(|&b| self.stores(self.magnetic(b)));
        }
        // A NaN in place of each missing number shows which fields depend on it.
        let probe = Field::state_names(self.grid().geometry)
            .map(|name| if self.stores(name) { 1.0 } else { f64::NAN });
        let value = field.of_state(
            &State::from_array(probe),
            splitmhd_core::EquationOfState::default(),
        );
        value.is_some_and(f64::is_finite)
    }

    /// Why the solver's value of a field does not follow from this file, whatever it stores.
    fn why_withheld(&self, field: Field) -> Option<&'static str> {
        if self.view.is_average() && field.variable().is_none() {
            Some(
                "holds averages, and a quantity computed from averages is not the average of that quantity",
            )
        } else if field.is_derivative() && !self.view.has_neighbours() {
            Some("is one cell thick, and a derivative needs the neighbouring cells")
        } else {
            None
        }
    }

    /// The fields that the file stores, or from which they follow.
    pub fn offered(&self) -> Vec<&str> {
        let geometry = self.grid().geometry;
        let offers = |&(name, field): &(&str, Field)| {
            self.stores(name) || self.has_ingredients(field) && self.why_withheld(field).is_none()
        };
        let built_in = Field::all(geometry, []).filter(offers).map(|field| field.0);
        let others = self
            .stored
            .iter()
            .filter(|name| Field::from_name(geometry, name).is_none());
        built_in.chain(others.map(String::as_str)).collect()
    }

    /// The values in `region`, with x fastest.
    pub fn get(&self, name: &str, region: &Region) -> Result<Vec<f64>> {
        if self.stores(name) {
            return self.read(name, region);
        }
        if let Ok(config) = &self.config
            && let Some((_, field)) = config.fields().find(|field| field.0 == name)
        {
            if let Some(reason) = self.why_withheld(field) {
                return Err(Error::input(format!(
                    "--field: `{name}` is withheld: {} {reason}. List it in the stream's `fields`, \
                     and the solver will compute it on the full grid",
                    self.path.display()
                )));
            }
            if let Field::Derived(number) = field {
                return self.of_formula(config, number, region);
            }
        }
        let offered = self.offered();
        let geometry = self.grid().geometry;
        let field = Field::from_name(geometry, name).filter(|_| offered.contains(&name));
        let field = field
            .ok_or_else(|| super::arguments::unknown_field(geometry, name, &self.path, &offered))?;
        let mut values = Vec::with_capacity(region.count());
        for slab in region.slabs(SLAB_CELLS) {
            values.extend(match field.is_derivative() {
                true => self.derivatives(field, &slab)?,
                false => self.of_states(field, &slab)?,
            });
        }
        Ok(values)
    }

    /// One of `output.derived`, from the fields that its formula reads.
    fn of_formula(&self, config: &Config, number: usize, region: &Region) -> Result<Vec<f64>> {
        let formula = &config.build_outputs().map_err(Error::input)?.derived[number];
        let names = formula
            .reads()
            .filter_map(|read| config.fields().find(|field| field.1 == read));
        let inputs = names
            .map(|(name, _)| self.get(name, region))
            .collect::<Result<Vec<_>>>()?;
        let (mut values, len) = (vec![0.0; region.count()], region.cells[0]);
        for (row, values) in values.chunks_mut(len).enumerate() {
            let [i, j, k] = region.row_start(row);
            let rest = [
                self.file.centres(1)[j],
                self.file.centres(2)[k],
                self.file.header.time,
            ];
            let rows = inputs.iter().map(|input| &input[row * len..][..len]);
            formula.evaluate(&self.file.centres(0)[i..][..len], rest, rows, values);
        }
        Ok(values)
    }

    fn read(&self, name: &str, region: &Region) -> Result<Vec<f64>> {
        self.file.read(name, region).map_err(Error::input)
    }

    fn of_states(&self, field: Field, region: &Region) -> Result<Vec<f64>> {
        let config = self.config.clone()?;
        let mut states = vec![[0.0; 9]; region.count()];
        for (variable, name) in Field::state_names(self.grid().geometry).iter().enumerate() {
            if self.stores(name) {
                let values = self.read(name, region)?;
                states
                    .iter_mut()
                    .zip(values)
                    .for_each(|(state, value)| state[variable] = value);
            }
        }
        let value = |state| field.of_state(&State::from_array(state), config.physics.eos());
        Ok(states.into_iter().filter_map(value).collect())
    }

    /// Central differences, and one-sided ones at the edges of the grid.
    fn derivatives(&self, field: Field, region: &Region) -> Result<Vec<f64>> {
        let (grid, start) = (
            self.grid(),
            region.start.map(|first| first.saturating_sub(1)),
        );
        let cells = [0, 1, 2].map(|axis| region.start[axis] + region.cells[axis] + 1 - start[axis]);
        let wider = Region { start, cells }.intersection(&grid.whole());
        let mut b = [(); 3].map(|()| vec![0.0; wider.count()]);
        for component in field.differentiated_components(grid) {
            b[component] = self.read(self.magnetic(component), &wider)?;
        }
        let b = |cell| Vec3::from(b.each_ref().map(|values| values[wider.offset(cell)]));
        let mut values = Vec::with_capacity(region.count());
        region.for_each_cell(|cell| {
            let position = [0, 1, 2].map(|axis| self.file.centres(axis)[cell[axis]]);
            let gradient = central_gradient(grid, position, b(cell), |axis| {
                let ([mut below, mut above], centres) = ([cell; 2], self.file.centres(axis));
                below[axis] = below[axis].saturating_sub(1);
                above[axis] = (above[axis] + 1).min(grid.cells[axis] - 1);
                let span = (centres[above[axis]] - centres[below[axis]]).max(f64::MIN_POSITIVE);
                ([b(below), b(above)], span.recip())
            });
            values.extend(field.of_gradient(&gradient));
        });
        Ok(values)
    }
}
