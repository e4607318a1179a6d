//! The built-in problems, a file for each.

mod abc;
mod alfven_wave;
mod blast;
mod degenerate_alfven;
mod force_free_wave;
mod harris_sheet;
mod kelvin_helmholtz;
mod magnetic_rope;
mod orszag_tang;
mod rarefaction;
mod riemann;
mod rotor;
mod shock;
mod tearing;

pub use abc::Abc;
pub use alfven_wave::AlfvenWave;
pub use blast::Blast;
pub use degenerate_alfven::DegenerateAlfven;
pub use force_free_wave::ForceFreeWave;
pub use harris_sheet::HarrisSheet;
pub use kelvin_helmholtz::KelvinHelmholtz;
pub use magnetic_rope::MagneticRope;
pub use orszag_tang::OrszagTang;
pub use rarefaction::Rarefaction;
pub use riemann::Riemann;
pub use rotor::Rotor;
pub use shock::Shock;
pub use tearing::Tearing;
