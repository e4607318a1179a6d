//! The quantities that have a value in each cell: the state, what follows from it, and tracers.

use splitmhd_core::{Gas, State};

macro_rules! fields {
    ($($variant:ident $name:literal,)*) => {
        /// A quantity with one value in each cell. `docs/output.md` has the definitions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)] // The names say it all.
        pub enum Field { $($variant,)* Tracer(usize) }

        impl Field {
            /// Every field but the tracers, with its name.
            pub const BUILT_IN: &[(&str, Self)] = &[$(($name, Self::$variant),)*];
        }
    };
}

// The first are those of `State::NAMES`, and then come the others that follow from a state.
// Those from `B1x` on are the details of a step.
fields! {
    Rho "rho", P "p", Ux "ux", Uy "uy", Uz "uz", Bx "bx", By "by", Bz "bz", Phi "phi",
    Vx "vx", Vy "vy", Vz "vz", Lorentz "lorentz", Sigma "sigma", Entropy "entropy",
    Ex "ex", Ey "ey", Ez "ez", Jx "jx", Jy "jy", Jz "jz", DivB "div_b", Er "er",
    B1x "b1x", B1y "b1y", B1z "b1z", E1x "e1x", E1y "e1y", E1z "e1z",
    TransferHeating "transfer_heating", InteractionHeating "interaction_heating",
}

impl Field {
    /// Every field of a run with these tracers, and its name.
    pub fn all<'a>(
        tracers: impl IntoIterator<Item = &'a String>,
    ) -> impl Iterator<Item = (&'a str, Self)> {
        let tracers = tracers
            .into_iter()
            .map(String::as_str)
            .zip((0..).map(Self::Tracer));
        Self::BUILT_IN.iter().copied().chain(tracers)
    }

    /// The built-in field with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::BUILT_IN
            .iter()
            .find(|field| field.0 == name)
            .map(|field| field.1)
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
    pub fn of_state(self, state: &State, gas: Gas) -> Option<f64> {
        Some(match self {
            Self::Vx => state.velocity().x,
            Self::Vy => state.velocity().y,
            Self::Vz => state.velocity().z,
            Self::Lorentz => state.lorentz(),
            Self::Sigma => gas.sigma(state),
            Self::Entropy => gas.entropy(state.rho, state.p),
            Self::Ex => state.electric_field().x,
            Self::Ey => state.electric_field().y,
            Self::Ez => state.electric_field().z,
            _ => *state.to_array().get(self.variable()?)?,
        })
    }

    /// Whether this tells what the last step did, rather than what the state is.
    pub fn is_step_detail(self) -> bool {
        let details = Self::BUILT_IN
            .iter()
            .skip_while(|field| field.1 != Self::B1x);
        details.map(|field| field.1).any(|field| field == self)
    }

    /// Whether [`Field::of_state`] has a value.
    pub fn follows_from_state(self) -> bool {
        self.of_state(&State::default(), Gas::default()).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_fields_are_the_state_and_the_tracers() {
        let tracers = ["dye".to_owned()];
        let stored =
            Field::all(&tracers).filter_map(|(name, field)| Some((field.variable()?, name)));
        assert!(stored.eq(State::NAMES.into_iter().chain(["dye"]).enumerate()));
    }
}
