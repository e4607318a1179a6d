//! The quantities that have a value in each cell: the state, what follows from it, and tracers.

use splitmhd_core::{EquationOfState, State};
use splitmhd_grid::Geometry;

macro_rules! fields {
    (@names $name:literal) => { [$name; 3] };
    (@names $name:literal x) => { [concat!($name, "x"), concat!($name, "r"), concat!($name, "r")] };
    (@names $name:literal y) => { [concat!($name, "y"), concat!($name, "phi"), concat!($name, "theta")] };
    (@names $name:literal z) => { [concat!($name, "z"), concat!($name, "z"), concat!($name, "phi")] };
    (@names $name:literal $curved:literal) => { [$name, $curved, $curved] };
    ($($variant:ident($($name:tt)*),)*) => {
        /// A quantity with one value in each cell. `docs/output.md` has the definitions.
        ///
        /// On a curved grid, x, y and z stand for a vector's first, second and third component.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)] // The names say it all.
        pub enum Field { $($variant,)* Tracer(usize), Derived(usize) }

        impl Field {
            /// Every field but the user's own, with its name in each geometry.
            pub const BUILT_IN: &[([&str; 3], Self)] = &[$((fields!(@names $($name)*), Self::$variant),)*];
        }
    };
}

// The first are those of `State::NAMES`, and then come the others that follow from a state.
fields! {
    Rho("rho"), P("p"), Ux("u" x), Uy("u" y), Uz("u" z), Bx("b" x), By("b" y), Bz("b" z), Phi("phi"),
    Vx("v" x), Vy("v" y), Vz("v" z), Lorentz("lorentz"), Sigma("sigma"), Entropy("entropy"),
    Ex("e" x), Ey("e" y), Ez("e" z), Jx("j" x), Jy("j" y), Jz("j" z), DivB("div_b"),
    Er("er" "error_parameter"),
    B1x("b1" x), B1y("b1" y), B1z("b1" z), E1x("e1" x), E1y("e1" y), E1z("e1" z),
    TransferHeating("transfer_heating"), InteractionHeating("interaction_heating"),
    Resistivity("resistivity"), OhmicHeating("ohmic_heating"),
}

impl Field {
    /// Every field of a run with these tracers, and its name.
    pub fn all<'a>(
        geometry: Geometry,
        tracers: impl IntoIterator<Item = &'a String>,
    ) -> impl Iterator<Item = (&'a str, Self)> {
        let tracers = tracers
            .into_iter()
            .map(String::as_str)
            .zip((0..).map(Self::Tracer));
        let built_in = Self::BUILT_IN
            .iter()
            .map(move |(names, field)| (names[geometry as usize], *field));
        built_in.chain(tracers)
    }

    /// The built-in field with this name.
    pub fn from_name(geometry: Geometry, name: &str) -> Option<Self> {
        Self::all(geometry, [])
            .find(|field| field.0 == name)
            .map(|field| field.1)
    }

    /// What [`State::NAMES`] are called in a geometry.
    pub fn state_names(geometry: Geometry) -> [&'static str; State::NAMES.len()] {
        std::array::from_fn(|variable| Self::BUILT_IN[variable].0[geometry as usize])
    }

    /// The place of this field among those that the solver stores: [`State::NAMES`], then tracers.
    pub fn variable(self) -> Option<usize> {
        match self {
            Self::Tracer(number) => Some(State::NAMES.len() + number),
            _ => Self::BUILT_IN[..State::NAMES.len()]
                .iter()
                .position(|field| field.1 == self),
        }
    }

    /// The value in a cell, if it follows from the cell's state alone.
    pub fn of_state(self, state: &State, eos: EquationOfState) -> Option<f64> {
        Some(match self {
            Self::Vx => state.velocity().x,
            Self::Vy => state.velocity().y,
            Self::Vz => state.velocity().z,
            Self::Lorentz => state.lorentz(),
            Self::Sigma => eos.sigma(state),
            Self::Entropy => eos.entropy(state.rho, state.p),
            Self::Ex => state.electric_field().x,
            Self::Ey => state.electric_field().y,
            Self::Ez => state.electric_field().z,
            _ => *state.to_array().get(self.variable()?)?,
        })
    }

    /// Whether this tells what the last step did, rather than what the state is.
    pub fn is_step_detail(self) -> bool {
        use Field::*;
        matches!(
            self,
            B1x | B1y | B1z | E1x | E1y | E1z | TransferHeating | InteractionHeating
        )
    }

    /// Whether a field of the user's own may take this name, and so hide the built-in one. Scripts
    /// that are older than the name must keep working.
    pub fn can_be_hidden(self) -> bool {
        matches!(self, Self::Resistivity | Self::OhmicHeating)
    }

    /// Whether [`Field::of_state`] has a value.
    pub fn follows_from_state(self) -> bool {
        self.of_state(&State::default(), EquationOfState::default())
            .is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_fields_are_the_state_and_the_tracers() {
        let tracers = ["dye".to_owned()];
        let stored = Field::all(Geometry::Cartesian, &tracers)
            .filter_map(|(name, field)| Some((field.variable()?, name)));
        assert!(stored.eq(State::NAMES.into_iter().chain(["dye"]).enumerate()));
    }
}
