//! Centred rarefactions, integrated from the simple-wave equations.
//!
//! Across the fan the state moves along the magnetosonic eigenvector. With n the wave's unit normal
//! in the plasma's frame, c its speed there, and b = bₙn + bₜ the field in that frame,
//!
//! ```text
//! du / d ln ρ = c (n − bₙ (1 − c²) bₜ / (c² (w + bₙ²) − bₙ²)).
//! ```
//!
//! The flow is adiabatic, and the induction equation gives the field in the grid's frame.

use splitmhd_core::{EquationOfState, State, Vec3};

use crate::magnetosonic::{Family, Medium, bisect};

/// Runge-Kutta steps across a fan. Linear interpolation between them is good to about 1e-6.
const STEPS: usize = 4000;

/// A rarefaction that runs towards −x, as a function of x/t.
#[derive(Clone, Debug)]
pub struct Fan {
    /// Wave speeds in rising order, with their states.
    samples: Vec<(f64, State)>,
}

impl Fan {
    /// Expands `head` until its pressure is `end_pressure` or its By vanishes. Returns `None` if
    /// the wave stops spreading first, as it does where two wave speeds meet.
    pub(crate) fn new(
        head: State,
        family: Family,
        eos: EquationOfState,
        end_pressure: f64,
    ) -> Option<Self> {
        let wave = Wave { family, eos };
        let expansion = wave.expansion(head, end_pressure);
        let mut samples = vec![(wave.speed(head), head)];
        let mut state = head;
        for _ in 0..STEPS {
            state = wave.advance(state, expansion / STEPS as f64);
            samples.push((wave.speed(state), state));
        }
        let spreads = samples.windows(2).all(|pair| pair[0].0 <= pair[1].0);
        (spreads && state.is_physical()).then_some(Self { samples })
    }

    /// The speed of the leading front, and the state ahead of it.
    pub fn head(&self) -> (f64, State) {
        self.samples[0]
    }

    /// The speed of the trailing front, and the state behind it.
    pub fn tail(&self) -> (f64, State) {
        self.samples[self.samples.len() - 1]
    }

    /// The state at x/t = `speed`.
    pub(crate) fn state(&self, speed: f64) -> State {
        let next = self.samples.partition_point(|sample| sample.0 <= speed);
        if next == 0 {
            return self.head().1;
        }
        let Some(&(high, after)) = self.samples.get(next) else {
            return self.tail().1;
        };
        let (low, before) = self.samples[next - 1];
        let weight = (speed - low) / (high - low);
        let (before, after) = (before.to_array(), after.to_array());
        State::from_array(std::array::from_fn(|i| {
            before[i] + weight * (after[i] - before[i])
        }))
    }
}

#[derive(Clone, Copy)]
struct Wave {
    family: Family,
    eos: EquationOfState,
}

/// A front that crosses the grid at some speed, as the plasma sees it. Vectors are the spatial
/// parts of four-vectors.
struct Front {
    /// The front's speed through the plasma.
    speed: f64,
    normal: Vec3,
    normal_field: f64,
    tangent_field: Vec3,
}

impl Front {
    fn new(state: State, grid_speed: f64) -> Self {
        let time_field = state.u.dot(state.b);
        let field = (state.b + state.u * time_field) / state.lorentz();
        let inflow = state.u.x - grid_speed * state.lorentz();
        let length = (1.0 - grid_speed * grid_speed + inflow * inflow).sqrt();
        let normal = (Vec3::new(1.0, 0.0, 0.0) + state.u * inflow) / length;
        let normal_field = (field.x - grid_speed * time_field) / length;
        Self {
            speed: -inflow / length,
            normal,
            normal_field,
            tangent_field: field - normal * normal_field,
        }
    }
}

impl Wave {
    /// The change in ln ρ from `head` to the end of the fan.
    fn expansion(self, head: State, end_pressure: f64) -> f64 {
        let whole = self
            .eos
            .adiabatic_compression(head.rho, head.p, end_pressure);
        let step = whole / STEPS as f64;
        let is_switched_off = |state: State| state.b.y * head.b.y <= 0.0;
        let mut state = head;
        for done in 0..STEPS {
            let next = self.advance(state, step);
            if is_switched_off(next) {
                let part = bisect(0.0, 1.0, |part| {
                    is_switched_off(self.advance(state, part * step))
                });
                return (done as f64 + part) * step;
            }
            state = next;
        }
        whole
    }

    /// The speed across the grid of the wave that runs towards −x through the plasma.
    fn speed(self, state: State) -> f64 {
        let field_squared = self.eos.sigma(&state) * self.eos.plain_enthalpy(state.rho, state.p);
        bisect(-1.0, state.velocity().x, |grid_speed| {
            let front = Front::new(state, grid_speed);
            let medium = Medium {
                eos: self.eos,
                rho: state.rho,
                p: state.p,
                normal_squared: front.normal_field.powi(2),
                tangent_squared: field_squared - front.normal_field.powi(2),
            };
            let four_speed = medium.four_speed(self.family);
            -front.speed < four_speed / four_speed.hypot(1.0)
        })
    }

    /// The derivatives of u and B with respect to ln ρ.
    fn slope(self, state: State) -> (Vec3, Vec3) {
        let grid_speed = self.speed(state);
        let front = Front::new(state, grid_speed);
        let (c, bn) = (front.speed, front.normal_field);
        let detuning = c * c * (self.eos.plain_enthalpy(state.rho, state.p) + bn * bn) - bn * bn;
        let du = (front.normal - front.tangent_field * (bn * (1.0 - c * c) / detuning)) * c;
        let v = state.velocity();
        let dv = (du - v * v.dot(du)) / state.lorentz();
        let dby = (state.b.x * dv.y - state.b.y * dv.x) / (v.x - grid_speed);
        (du, Vec3::new(0.0, dby, 0.0))
    }

    /// One classical Runge-Kutta step in ln ρ.
    fn advance(self, start: State, step: f64) -> State {
        let moved = |(du, db): (Vec3, Vec3), by: f64| {
            let rho = start.rho * by.exp();
            let p = self.eos.adiabatic_pressure(start.rho, start.p, by.exp());
            State::new(rho, p, start.u + du * by, start.b + db * by)
        };
        let k1 = self.slope(start);
        let k2 = self.slope(moved(k1, 0.5 * step));
        let k3 = self.slope(moved(k2, 0.5 * step));
        let k4 = self.slope(moved(k3, step));
        let mean = |a: Vec3, b: Vec3, c: Vec3, d: Vec3| (a + (b + c) * 2.0 + d) / 6.0;
        let slope = (mean(k1.0, k2.0, k3.0, k4.0), mean(k1.1, k2.1, k3.1, k4.1));
        moved(slope, step)
    }
}
