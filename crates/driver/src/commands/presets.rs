//! The `presets` command.

use splitmhd_config::presets::{listing, names, text};
use splitmhd_formula::nearest_name;
use splitmhd_simulation::{Error, Result};

use crate::console;

/// List the presets, or print one as a starting point
#[derive(clap::Args)]
#[command(after_help = "Examples:
  splitmhd presets
  splitmhd presets tearing > my-tearing.yaml")]
pub(crate) struct Args {
    /// The preset to print; without it, all are listed
    name: Option<String>,
}

pub(crate) fn execute(args: &Args) -> Result<()> {
    let output = match &args.name {
        None => listing(),
        Some(name) => text(&name.to_lowercase())
            .ok_or_else(|| unknown(name))?
            .to_owned(),
    };
    console::print(&output)
}

fn unknown(name: &str) -> Error {
    let hint = match nearest_name(name, names()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "`splitmhd presets` lists them".to_owned(),
    };
    Error::input(format!("there is no preset `{name}`; {hint}"))
}
