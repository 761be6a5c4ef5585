//! The `ratiocert` program.

fn main() -> std::process::ExitCode {
    ratiocert::run_command_line()
}
