//! The formulas of tracers, sources and regions, compiled for the solver.

use std::cell::RefCell;
use std::collections::BTreeMap;

use splitmhd_core::{
    CellRow, Fault as CellFault, Regions, SourceRow, Sources, State, Vec3, WallVelocity,
};
use splitmhd_fields::{CellFormulas, CellScope, Field, TIME};
use splitmhd_formula::{Expression, FormulaError};

use super::error::Fault;
use super::resistivity::{self, FormulaResistivity};
use super::settings::{RegionFormulas, SourceFormulas};
use crate::context::Context;
use crate::relaxation::{relaxed, remaining_share};

thread_local! {
    /// The rows of a region's condition, and of the other formulas.
    static RESULTS: RefCell<[Vec<f64>; 2]> = RefCell::default();
}

/// All the formulas outside `problem`.
#[derive(Debug)]
pub struct FormulaTerms {
    /// The tracers' initial and boundary values.
    pub tracers: FormulaTracers,
    /// `None` if there is neither heating nor a force.
    pub sources: Option<FormulaSources>,
    /// In the order in which they act.
    pub regions: Vec<FormulaRegion>,
    /// `None` if the walls are at rest.
    pub wall_velocity: Option<FormulaWallVelocity>,
    /// `None` if the plasma is a perfect conductor.
    pub resistivity: Option<FormulaResistivity>,
    /// The constants that none of these uses.
    pub unused: Vec<String>,
}

/// Compiles formulas, and remembers them all.
struct Compiler {
    scope: CellScope,
    all: Vec<Expression>,
}

impl Compiler {
    fn link<'a>(
        &mut self,
        texts: impl IntoIterator<Item = (String, &'a String)>,
        known: fn(Field) -> bool,
    ) -> Result<CellFormulas, FormulaError> {
        let mut formulas = Vec::new();
        for (key, text) in texts {
            let expression = self
                .scope
                .compile(&key, text, known)
                .map_err(FormulaError::outside_problem)?;
            self.all.push(expression.clone());
            formulas.push((key, expression));
        }
        Ok(self.scope.link(formulas))
    }

    fn resistivity(&mut self, text: &str) -> Result<Option<FormulaResistivity>, FormulaError> {
        let expression = self.scope.compile_with_current(resistivity::KEY, text);
        let expression = expression.map_err(FormulaError::outside_problem)?;
        self.all.push(expression.clone());
        FormulaResistivity::new(self.scope.link(vec![(resistivity::KEY.into(), expression)]))
    }
}

/// The keys and texts of a vector's components, if it is given.
fn components<'a>(key: &str, texts: &'a Option<[String; 3]>) -> Vec<(String, &'a String)> {
    let texts = texts.iter().flatten().enumerate();
    texts
        .map(|(axis, text)| (format!("{key}[{axis}]"), text))
        .collect()
}

impl FormulaTerms {
    /// Compiles every formula. They share the `constants` of a formula problem.
    pub fn new(
        constants: &BTreeMap<String, String>,
        tracers: &BTreeMap<String, String>,
        sources: &SourceFormulas,
        regions: &[RegionFormulas],
        wall_velocity: &Option<[String; 3]>,
        resistivity: Option<&str>,
        context: &Context,
    ) -> Result<Self, FormulaError> {
        let names: Vec<String> = tracers.keys().cloned().collect();
        let mut compiler = Compiler {
            scope: CellScope::new(constants, &names, &context.grid, context.eos)?,
            all: Vec::new(),
        };
        let texts = tracers
            .iter()
            .map(|(name, text)| (format!("tracers.{name}"), text));
        let tracers = FormulaTracers(compiler.link(texts, Field::follows_from_state)?);

        let heating = sources
            .heating
            .iter()
            .map(|text| ("sources.heating".to_owned(), text));
        let formulas = compiler.link(
            heating.chain(components("sources.force", &sources.force)),
            |_| true,
        )?;
        let has_heating = sources.heating.is_some();
        let sources = (!formulas.keys.is_empty()).then_some(FormulaSources {
            formulas,
            has_heating,
        });

        let regions = regions.iter().enumerate();
        let regions = regions
            .map(|(number, region)| FormulaRegion::new(number, region, &names, &mut compiler));
        let regions = regions.collect::<Result<_, _>>()?;
        let formulas = compiler.link(components("grid.wall_velocity", wall_velocity), |_| false)?;
        let wall_velocity = wall_velocity.as_ref().map(|texts| FormulaWallVelocity {
            formulas,
            components: texts.each_ref().map(|text| text.trim().parse() != Ok(0.0)),
        });
        let resistivity = compiler.resistivity(resistivity.unwrap_or("0"))?;
        let unused = compiler.scope.scope.unused_constants(&compiler.all);
        Ok(Self {
            tracers,
            sources,
            regions,
            wall_velocity,
            resistivity,
            unused,
        })
    }
}

/// The compiled `tracers`, in the order of their names.
#[derive(Debug)]
pub struct FormulaTracers(CellFormulas);

impl FormulaTracers {
    /// The value of each tracer in a cell with this state.
    pub fn values(&self, position: Vec3, time: f64, state: &State) -> Vec<f64> {
        self.0.evaluate_cell(position, time, state)
    }

    /// Whether no formula uses the time.
    pub fn are_steady(&self) -> bool {
        !self.0.program.reads(TIME)
    }
}

/// The compiled `grid.wall_velocity`.
#[derive(Debug)]
pub struct FormulaWallVelocity {
    formulas: CellFormulas,
    components: [bool; 3],
}

impl WallVelocity for FormulaWallVelocity {
    fn at(&self, position: Vec3, time: f64) -> Vec3 {
        let v = self
            .formulas
            .evaluate_cell(position, time, &State::default());
        Vec3::new(v[0], v[1], v[2])
    }

    fn components(&self) -> [bool; 3] {
        self.components
    }
}

/// The compiled `sources`.
#[derive(Debug)]
pub struct FormulaSources {
    formulas: CellFormulas,
    has_heating: bool,
}

/// Refuses the first value that is not finite, in one row for each of the `formulas`.
fn require_finite(
    formulas: &CellFormulas,
    rows: &[f64],
    cells: &CellRow<'_>,
) -> Result<(), CellFault> {
    // Unlike a search, this is vectorised.
    if rows.iter().fold(true, |all, value| all & value.is_finite()) {
        return Ok(());
    }
    let (place, len) = (
        rows.iter()
            .position(|value| !value.is_finite())
            .unwrap_or(0),
        cells.x.len(),
    );
    Err(cells.fault(
        place % len,
        format!("{} is {}", formulas.keys[place / len], rows[place]),
    ))
}

impl Sources for FormulaSources {
    fn has_force(&self) -> bool {
        self.formulas.keys.len() > usize::from(self.has_heating)
    }

    fn evaluate(&self, cells: &CellRow<'_>, out: &mut SourceRow<'_>) -> Result<(), CellFault> {
        RESULTS.with_borrow_mut(|[results, _]| {
            self.formulas.evaluate(cells, results);
            require_finite(&self.formulas, results, cells)?;
            let mut rows = results.chunks(cells.x.len());
            let fill = |line: &mut [f64], row: Option<&[f64]>| match row {
                Some(row) => line.copy_from_slice(row),
                None => line.fill(0.0),
            };
            fill(
                out.heating(),
                if self.has_heating { rows.next() } else { None },
            );
            (0..3).for_each(|axis| fill(out.force(axis), rows.next()));
            Ok(())
        })
    }
}

/// One compiled entry of `regions`.
#[derive(Debug)]
pub struct FormulaRegion {
    condition: CellFormulas,
    /// The target of each of the `variables`, and then the rate if there is one.
    targets: CellFormulas,
    variables: Vec<usize>,
    /// The place of the first component of a three-velocity among the targets.
    velocity: Option<usize>,
}

impl FormulaRegion {
    fn new(
        number: usize,
        region: &RegionFormulas,
        tracers: &[String],
        compiler: &mut Compiler,
    ) -> Result<Self, FormulaError> {
        let key = |name: &str| format!("regions[{number}].{name}");
        let refuse = |fault: Fault, name: &str| Err(fault.at(key(name)).outside_problem());
        if region.v.is_some() && region.u.is_some() {
            return refuse(Fault::Both("v", "u"), "u");
        }
        let (mut texts, mut fields) = (Vec::new(), Vec::new());
        for (name, text, field) in [("rho", &region.rho, Field::Rho), ("p", &region.p, Field::P)] {
            texts.extend(text.iter().map(|text| (key(name), text)));
            fields.extend(text.iter().map(|_| field));
        }
        let velocity = region.v.is_some().then_some(fields.len());
        let (motion, field) = (
            [Field::Ux, Field::Uy, Field::Uz],
            [Field::Bx, Field::By, Field::Bz],
        );
        for (name, vector, three) in [
            ("v", &region.v, motion),
            ("u", &region.u, motion),
            ("b", &region.b, field),
        ] {
            texts.extend(components(&key(name), vector));
            fields.extend(vector.iter().flat_map(|_| three));
        }
        for (name, text) in &region.tracers {
            let place = format!("tracers.{name}");
            let Some(tracer) = tracers.iter().position(|known| known == name) else {
                return refuse(Fault::UnknownTracer, &place);
            };
            texts.push((key(&place), text));
            fields.push(Field::Tracer(tracer));
        }
        if fields.is_empty() {
            return refuse(Fault::NoTarget, "where");
        }
        texts.extend(region.rate.iter().map(|text| (key("rate"), text)));
        Ok(Self {
            condition: compiler.link([(key("where"), &region.condition)], |_| true)?,
            targets: compiler.link(texts, |_| true)?,
            variables: fields.into_iter().filter_map(Field::variable).collect(),
            velocity,
        })
    }

    /// Moves cell `i` towards its targets, given a row of each.
    fn apply_to_cell(
        &self,
        cells: &mut CellRow<'_>,
        rows: &[f64],
        i: usize,
        dt: f64,
    ) -> Result<(), CellFault> {
        let (len, keys) = (cells.x.len(), &self.targets.keys);
        let value = |n: usize| rows[n * len + i];
        for (n, key) in keys.iter().enumerate() {
            let rule = match self.variables.get(n) {
                _ if !value(n).is_finite() => "",
                Some(&variable) if Some(variable) <= Field::P.variable() && value(n) <= 0.0 => {
                    ", but must be positive"
                }
                None if value(n) < 0.0 => ", but must not be negative",
                _ => continue,
            };
            return Err(cells.fault(i, format!("{key} is {}{rule}", value(n))));
        }
        let mut lorentz = 1.0;
        if let Some(first) = self.velocity {
            let squared: f64 = (first..first + 3).map(|n| value(n) * value(n)).sum();
            if squared >= 1.0 {
                let key = keys[first].trim_end_matches("[0]");
                return Err(cells.fault(
                    i,
                    format!(
                        "{key} has the speed {}, but must be below 1",
                        squared.sqrt()
                    ),
                ));
            }
            lorentz = (1.0 - squared).sqrt().recip();
        }
        let remaining =
            remaining_share((!self.any_holds()).then(|| value(self.variables.len())), dt);
        for (n, &variable) in self.variables.iter().enumerate() {
            let is_velocity = self
                .velocity
                .is_some_and(|first| (first..first + 3).contains(&n));
            let own = &mut cells.line_mut(variable)[i];
            *own = relaxed(
                *own,
                value(n) * if is_velocity { lorentz } else { 1.0 },
                remaining,
            );
        }
        Ok(())
    }
}

impl Regions for FormulaRegion {
    fn apply(&self, cells: &mut CellRow<'_>, dt: Option<f64>) -> Result<bool, CellFault> {
        if dt.is_none() && !self.any_holds() {
            return Ok(false);
        }
        RESULTS.with_borrow_mut(|[inside, targets]| {
            self.condition.evaluate(cells, inside);
            require_finite(&self.condition, inside, cells)?;
            if inside.iter().all(|&inside| inside == 0.0) {
                return Ok(false);
            }
            self.targets.evaluate(cells, targets);
            for i in (0..inside.len()).filter(|&i| inside[i] != 0.0) {
                self.apply_to_cell(cells, targets, i, dt.unwrap_or(0.0))?;
            }
            Ok(true)
        })
    }

    fn any_holds(&self) -> bool {
        self.targets.keys.len() == self.variables.len()
    }
}
