//! Draws snapshots as profiles or maps, with each field on one scale for all of them.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use splitmhd_fields::Field;
use splitmhd_grid::{Geometry, Grid};
use splitmhd_plot::{Axis, Colours, Figure, LinePlot, Panel, Projection, Series, axis_of};
use splitmhd_simulation::{Error, Result, words};

use super::arguments::Args;
use super::cut::Cut;
use super::particles::Overlay;
use super::values::Values;

/// A field that passes through zero has no least magnitude, so its logarithm spans this ratio.
const SIGNED_LOG_RANGE: f64 = 1e-6;
/// A profile with more cells than this is drawn without markers.
const MAX_MARKERS: usize = 120;

/// A field and its extremes over all the snapshots.
struct Quantity {
    name: String,
    label: String,
    least: f64,
    most: f64,
    least_magnitude: f64,
}

/// A file as it was when the scales were found.
struct Frame {
    path: PathBuf,
    grid: Grid,
    stamp: Option<(u64, SystemTime)>,
}

/// The size and the date of a file.
fn stamp(path: &Path) -> Option<(u64, SystemTime)> {
    let status = path.metadata().ok()?;
    Some((status.len(), status.modified().ok()?))
}

pub(super) struct Painter<'a> {
    args: &'a Args,
    frames: Vec<Frame>,
    quantities: Vec<Quantity>,
    overlay: Overlay,
}

impl<'a> Painter<'a> {
    /// Reads all the `files` once, to find the scales and any mistake before anything is written.
    /// Only files in different directories may have different grids.
    pub fn new(args: &'a Args, files: Vec<PathBuf>) -> Result<Self> {
        let first = Values::open(&files[0])?;
        if first.file.field_names().is_empty() {
            let path = files[0].display();
            return Err(Error::input(format!(
                "{path} has no fields; draw particles over a snapshot, with --particles"
            )));
        }
        let cut = Cut::new(first.grid(), &args.slices)?;
        let names = match args.fields.len() {
            0 => default_fields(&first, &cut),
            _ => args
                .fields
                .iter()
                .map(|name| name.trim().to_lowercase())
                .collect(),
        };
        let mut quantities: Vec<Quantity> = names
            .into_iter()
            .map(|name| Quantity::new(name, first.grid().geometry))
            .collect();
        let overlay = Overlay::new(args, &files, cut.axes.len())?;
        let mut frames: Vec<Frame> = Vec::new();
        for path in files {
            let (stamp, values) = (stamp(&path), Values::open(&path)?);
            values.verify()?;
            let grid = *values.grid();
            let own = Cut::new(&grid, &args.slices)?;
            if let Some(previous) = frames.last().filter(|previous| {
                let is_same_run = previous.path.parent() == path.parent();
                own.axes != cut.axes || is_same_run && previous.grid != grid
            }) {
                let (path, previous) = (path.display(), previous.path.display());
                return Err(Error::input(format!(
                    "{path} has another grid than {previous}"
                )));
            }
            for quantity in &mut quantities {
                quantity.include(&values.get(&quantity.name, &own.region)?);
            }
            frames.push(Frame { path, grid, stamp });
        }
        for quantity in quantities.iter().filter(|q| args.log && q.largest() == 0.0) {
            log::warn!(
                "{} is zero everywhere, so its scale is linear",
                quantity.name
            );
        }
        Ok(Self {
            args,
            frames,
            quantities,
            overlay,
        })
    }

    /// The fields' names, for naming files.
    pub fn name(&self) -> String {
        let names: Vec<&str> = self.quantities.iter().map(|q| q.name.as_str()).collect();
        names.join("_")
    }

    fn open(&self, frame: usize) -> Result<Values> {
        let Frame { path, grid, .. } = &self.frames[frame];
        let values = Values::open(path)?;
        if stamp(path) != self.frames[frame].stamp || values.grid() != grid {
            let path = path.display();
            return Err(Error::input(format!(
                "{path} changed while it was being drawn"
            )));
        }
        Ok(values)
    }

    /// A panel for each field. `panel` is given the field's number and the panel's own title.
    fn titled(&self, title: &str, panel: impl Fn(usize, &str) -> Result<Panel>) -> Result<Figure> {
        let title = title.replace(" -", " −");
        let (above_all, above_each) = match self.quantities.len() {
            1 => ("", &*title),
            _ => (&*title, ""),
        };
        let mut figure = Figure::new(above_all);
        for number in 0..self.quantities.len() {
            figure = figure.panel(panel(number, above_each)?);
        }
        Ok(figure)
    }

    /// The picture of one of the files.
    pub fn figure(&self, frame: usize) -> Result<Figure> {
        let values = self.open(frame)?;
        let cut = Cut::new(values.grid(), &self.args.slices)?;
        let mut title = format!(
            "t = {}{}",
            words::number(values.file.header.time),
            cut.place
        );
        for phrase in values.view.describe() {
            title += &format!(", {phrase}");
        }
        self.titled(&title, |number, title| {
            self.panel(&values, &cut, &self.quantities[number], title)
        })
    }

    /// The size in pixels that holds the picture of any of the files.
    pub fn largest_size(&self) -> Result<[usize; 2]> {
        let mut largest = [0; 2];
        for frame in 0..self.frames.len() {
            if frame == 0 || self.frames[frame].grid != self.frames[frame - 1].grid {
                let size = self.figure(frame)?.size();
                largest = [0, 1].map(|axis| largest[axis].max(size[axis]));
            }
        }
        Ok(largest)
    }

    pub fn is_one_point(&self) -> bool {
        (self.frames.iter()).all(|frame| frame.grid.whole().count() == 1)
    }

    /// The curves of files that each hold one point.
    pub fn against_time(&self) -> Result<Figure> {
        let (mut times, mut curves) = (Vec::new(), vec![Vec::new(); self.quantities.len()]);
        let mut places = Vec::new();
        for frame in 0..self.frames.len() {
            let values = self.open(frame)?;
            times.push(values.file.header.time);
            places.push(values.view.describe().join(", "));
            for (quantity, curve) in self.quantities.iter().zip(&mut curves) {
                curve.extend(values.get(&quantity.name, &values.grid().whole())?);
            }
        }
        places.dedup();
        self.titled(&places.join("; then "), |number, title| {
            let mut data = curves[number].clone();
            let (scale, _) = self.quantities[number].scale(self.args, false, &mut data);
            let plot = LinePlot::new(Axis::linear("t"), scale).title(title);
            Ok(plot.series(line(&times, &data)).into())
        })
    }

    fn panel(&self, values: &Values, cut: &Cut, quantity: &Quantity, title: &str) -> Result<Panel> {
        let (grid, region) = (values.grid(), &cut.region);
        let mut data = values.get(&quantity.name, region)?;
        let is_map = cut.axes.len() == 2;
        let (scale, colours) = quantity.scale(self.args, is_map, &mut data);
        let [across, up] = cut.axes[..] else {
            let plot = LinePlot::new(axis_of(grid, cut.axes[0]), scale).title(title);
            return Ok(plot
                .series(line(values.file.centres(cut.axes[0]), &data))
                .into());
        };
        let projection = Projection::new(grid, [across, up]);
        let map = projection.map(&data, scale).colours(colours).title(title);
        let map = self.overlay.draw(map, grid, cut, values.file.header.time)?;
        let components = [across, up].map(|axis| values.magnetic(grid.geometry.direction(axis)));
        if self.args.no_lines || !components.iter().all(|name| values.stores(name)) {
            return Ok(map.into());
        }
        let [first, second] = components.map(|name| values.get(name, region));
        // Only without a third dimension does the field in the plane have a flux function.
        Ok(
            match *region == grid.whole() && values.view.has_neighbours() {
                true => projection.field_lines(map, &first?, &second?).into(),
                false => projection.streamlines(map, &first?, &second?).into(),
            },
        )
    }
}

fn line(x: &[f64], y: &[f64]) -> Series {
    match Series::line("", x, y) {
        line if x.len() <= MAX_MARKERS => line.with_markers(),
        line => line,
    }
}

fn default_fields(values: &Values, cut: &Cut) -> Vec<String> {
    let offered = values.offered();
    let usual: &[&str] = match cut.axes[..] {
        [0] if values.grid().geometry.is_curved() => &["rho", "p", "vr", "bphi"],
        [0] => &["rho", "p", "vx", "by"],
        [1] => &["rho", "p", "vy", "bx"],
        [2] => &["rho", "p", "vz", "bx"],
        _ => &["rho"],
    };
    // Averages give no three-velocity, unless it was stored.
    let stand_in = |name: &'static str| match name {
        _ if offered.contains(&name) => name,
        "vx" => "ux",
        "vy" => "uy",
        "vz" => "uz",
        "vr" => "ur",
        _ => name,
    };
    let mut names: Vec<&str> = usual
        .iter()
        .map(|&name| {
            if values.view.is_average() {
                stand_in(name)
            } else {
                name
            }
        })
        .filter(|name| offered.contains(name))
        .collect();
    if names.is_empty() {
        names.push(offered.first().unwrap_or(&"rho"));
    }
    names.into_iter().map(String::from).collect()
}

impl Quantity {
    fn new(name: String, geometry: Geometry) -> Self {
        Self {
            label: symbol(&name, geometry),
            name,
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
            least_magnitude: f64::INFINITY,
        }
    }

    fn include(&mut self, values: &[f64]) {
        for &value in values.iter().filter(|value| value.is_finite()) {
            (self.least, self.most) = (self.least.min(value), self.most.max(value));
            self.least_magnitude = self.least_magnitude.min(value.abs());
        }
    }

    fn largest(&self) -> f64 {
        self.most.max(-self.least).max(0.0)
    }

    /// The scale and its colours. For a logarithmic one, `data` become magnitudes within it.
    fn scale(&self, args: &Args, is_map: bool, data: &mut [f64]) -> (Axis, Colours) {
        let (label, largest) = (self.label.clone(), self.largest());
        if args.log && largest == 0.0 {
            return (Axis::linear(label), Colours::Inferno);
        }
        let axis = args.value_axis(&label, self.least < 0.0);
        let margin = if is_map { 0.0 } else { 0.05 };
        let (mut lower, mut upper) = (self.least, self.most);
        let has_both_signs = !args.log && self.most.min(-self.least) > 0.05 * largest;
        if args.log {
            let floor = if self.least > 0.0 {
                0.0
            } else {
                SIGNED_LOG_RANGE * largest
            };
            let floor = args
                .range
                .map_or(self.least_magnitude.max(floor), |range| range[0]);
            for value in data.iter_mut().filter(|value| value.is_finite()) {
                *value = value.abs().max(floor);
            }
            let room = (largest / floor).powf(margin);
            (lower, upper) = (floor / room, largest * room);
        } else if has_both_signs && is_map {
            (lower, upper) = (-largest, largest);
        } else {
            let room = margin * (upper - lower);
            (lower, upper) = (lower - room, upper + room);
        }
        let [lower, upper] = args.range.unwrap_or([lower, upper]);
        let colours = if lower == -upper && upper > 0.0 {
            Colours::Diverging
        } else {
            Colours::Inferno
        };
        (axis.range(lower, upper), colours)
    }
}

/// How a field is written in a paper.
fn symbol(name: &str, geometry: Geometry) -> String {
    let is_component = Field::from_name(geometry, name).is_some()
        && geometry
            .components()
            .iter()
            .any(|part| name.ends_with(part))
        && !name.contains('_');
    match name {
        "rho" => "ρ".into(),
        "phi" => "Φ".into(),
        "sigma" => "σ".into(),
        "lorentz" => "Lorentz factor".into(),
        "div_b" => "div B".into(),
        "entropy" => name.into(),
        _ if is_component => {
            let (vector, part) = (
                &name[..1],
                name[1..].replace("theta", "θ").replace("phi", "φ"),
            );
            let vector = if "uv".contains(vector) {
                vector.into()
            } else {
                vector.to_uppercase()
            };
            format!("{vector}_{{{part}}}")
        }
        "er" => "Er".into(),
        _ => name.replace('_', " "),
    }
}
