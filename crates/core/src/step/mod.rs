//! The order of work in a time step: which kernel runs on which cells, and when ghost cells move.

pub mod faces;
pub mod ghosts;
pub mod initial_field;
pub mod input;
pub mod ledger;
pub mod march;
pub mod marks;
pub mod messages;
pub mod open_sides;
pub mod pool;
pub mod prescribed;
pub mod rescue;
pub mod retry;
pub mod route;
pub mod search;
pub mod settings;
pub mod stage;
pub mod stepper;
pub mod storage;
pub mod sweep;
pub mod terms;
pub mod tiling;
pub mod update;
pub mod walls;
