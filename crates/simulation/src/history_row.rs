//! The columns of `history.csv` that every run has.

macro_rules! history_row {
    ($($name:ident: $kind:ty,)*) => {
        /// One row of the history. `docs/output.md` defines the columns.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct HistoryRow { $(pub $name: $kind,)* }

        impl HistoryRow {
            pub const COLUMNS: &[&str] = &[$(stringify!($name),)*];

            /// The values as text that reads back to the same bits.
            pub fn words(&self) -> Vec<String> {
                vec![$(format!("{:?}", self.$name),)*]
            }
        }
    };
}

// Scripts count columns, so new ones go at the end.
history_row! {
    step: u64, time: f64, mass: f64, energy_em: f64, energy_plasma: f64, energy_total: f64,
    max_lorentz: f64, max_sigma: f64, max_abs_by: f64, retried_cells: u64, repaired_cells: u64,
    energy_magnetic: f64, energy_electric: f64, momentum_x: f64, momentum_y: f64, momentum_z: f64,
    total_entropy: f64, transfer_heating: f64, interaction_heating: f64,
    min_rho: f64, min_p: f64, max_abs_bx: f64, max_abs_bz: f64, max_div_b: f64, max_er: f64,
    energy_lost: f64, mass_regions: f64, mass_boundaries: f64, energy_sources: f64,
    energy_regions: f64, energy_boundaries: f64, cooling_withheld: f64, angular_momentum: f64,
    ohmic_heating: f64,
}

impl HistoryRow {
    /// The user's integrals stand after this many columns, so that new columns do not move them.
    pub(crate) const BEFORE_INTEGRALS: usize = 33;

    /// The energy that the grid has taken from the field, whether or not the plasma got it.
    pub fn numerical_dissipation(&self) -> f64 {
        self.transfer_heating + self.energy_lost
    }

    /// The energy that the plasma has gained from the field.
    pub fn heating(&self) -> f64 {
        self.transfer_heating + self.interaction_heating + self.ohmic_heating
    }
}
