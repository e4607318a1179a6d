//! One Runge-Kutta stage on a block: which kernel runs on which cells, and in what order.
//!
//! Start at [`stage_solver`], which calls [`sweep`]. That leads to [`fluxes`] and [`update`].

pub mod budgets;
pub mod flux_correction;
pub mod fluxes;
pub mod input;
pub mod march;
pub mod repair;
pub mod route;
pub mod runge_kutta;
pub mod sources_and_regions;
pub mod stage_solver;
pub mod sweep;
pub mod update;
