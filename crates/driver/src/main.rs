//! The `splitmhd` command.

fn main() -> std::process::ExitCode {
    splitmhd::main()
}
