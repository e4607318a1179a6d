//! Current sheets under changes that must not matter: the plasma gains what is dissipated.

use splitmhd_simulation::Result;

use crate::lab::Lab;

/// Two or more static sheets in a periodic unit box.
#[derive(Clone, Copy)]
struct Sheets {
    /// The number of wavelengths along each axis, which sets the sheets' normal.
    waves: [u32; 3],
    cells: &'static str,
    /// How far the sheets are moved along their normal.
    shift: &'static str,
    b0: f64,
    p: f64,
    /// Further keys of the grid and of the scheme.
    grid: &'static str,
    scheme: &'static str,
}

/// Sheets two cells wide, between two rows of cells, at σ = 5e4.
const USUAL: Sheets = Sheets {
    waves: [0, 1, 0],
    cells: "[4, 96]",
    shift: "0",
    b0: 500.0,
    p: 1.0,
    grid: "",
    scheme: "",
};

/// Each change, and whether the sheets must dissipate as much as the usual ones. The others have
/// another numerical resistivity, or more sheets.
#[rustfmt::skip]
const CHANGES: [(&str, Sheets, bool); 14] = [
    ("as usual", USUAL, true),
    ("on the cells' centres", Sheets { shift: "1/192", ..USUAL }, true),
    ("97 rows", Sheets { cells: "[4, 97]", ..USUAL }, true),
    ("at 27°", Sheets { waves: [1, 2, 0], cells: "[72, 72]", ..USUAL }, false),
    ("at 45°", Sheets { waves: [1, 1, 0], cells: "[72, 72]", ..USUAL }, false),
    ("half the step", Sheets { scheme: "cfl: 0.25", ..USUAL }, true),
    ("σ = 10", Sheets { b0: 7.07, ..USUAL }, false),
    ("σ = 1e9", Sheets { b0: 7.07e4, ..USUAL }, true),
    ("cold plasma", Sheets { p: 1e-4, ..USUAL }, true),
    ("cold plasma at σ = 100", Sheets { b0: 10.0, p: 1e-4, ..USUAL }, false),
    ("weno5", Sheets { scheme: "reconstruction: weno5", shift: "1/192", ..USUAL }, false),
    ("stretched", Sheets { cells: "[4, 97]", grid: STRETCHED, ..USUAL }, false),
    ("in 3D", Sheets { waves: [0, 0, 1], cells: "[4, 1, 96]", ..USUAL }, true),
    ("at 45° in 3D", Sheets { waves: [1, 0, 1], cells: "[73, 1, 73]", ..USUAL }, false),
];
const STRETCHED: &str = "spacing: [uniform, {type: sinh, centre: 0.5, finest: 0.008}]";

impl Sheets {
    /// Harris sheets, or force-free ones with this `guide` field, in units of the reversing one.
    fn config(self, guide: Option<f64>) -> String {
        let Self {
            waves: [l, m, n],
            cells,
            shift,
            b0,
            p,
            grid,
            scheme,
        } = self;
        let (pressure, along) = match guide {
            None => ("b0^2*(1 - f^2)/2".to_owned(), "0".to_owned()),
            Some(guide) => ("0".to_owned(), format!("b0*sqrt({guide}^2 + 1 - f^2)")),
        };
        // The normal lies in the plane of x and y, or of x and z. So does the reversing field.
        let field = if n == 0 {
            format!("[b0*f*{m}/norm, -b0*f*{l}/norm, along]")
        } else {
            format!("[b0*f*{n}/norm, along, -b0*f*{l}/norm]")
        };
        format!(
            "
problem:
  type: formula
  constants:
    b0: {b0}
    norm: sqrt({l}^2 + {m}^2 + {n}^2)
    kw: 2*pi*norm*0.02
    f: tanh(sin(2*pi*({l}*x + {m}*y + {n}*z - {shift}))/kw)/tanh(1/kw)
    along: {along}
  rho: 1
  p: {p} + {pressure}
  b: {field}
grid: {{cells: {cells}, lower: 0, upper: 1, boundary: periodic, {grid}}}
scheme: {{{scheme}}}
time: {{end: 3}}"
        )
    }
}

pub(super) fn run(lab: &mut Lab) -> Result<()> {
    for (kind, guide, tolerance) in [
        ("Harris sheet", None, 0.03),
        ("Guide field 1", Some(1.0), 0.05),
    ] {
        let (mut usual, mut furthest, mut troubles) = (None, 0.0_f64, 0.0);
        for (change, sheets, dissipates_alike) in CHANGES {
            let mut trial = lab.start_yaml(&sheets.config(guide))?;
            let start = trial.totals();
            trial.finish()?;
            let end = trial.totals();
            // The box is closed, so nothing but the field can heat the plasma.
            let dissipated = start.energy_em - end.energy_em;
            let share = (end.energy_plasma - start.energy_plasma) / dissipated;
            lab.measure(format!("{kind}, {change}: the plasma's share"), share)
                .near(1.0, tolerance);
            if dissipates_alike {
                let fraction = dissipated / start.energy_em;
                furthest = furthest.max((fraction / *usual.get_or_insert(fraction) - 1.0).abs());
            }
            troubles += trial.warnings() as f64 + end.repaired_cells as f64;
        }
        let name = format!("{kind}: largest change of the dissipation with rows, step, σ or p");
        lab.measure(name, furthest).at_most(0.1);
        lab.measure(format!("{kind}: warnings and repairs"), troubles)
            .at_most(0.0);
    }
    Ok(())
}
