//! The `galrun` command.

fn main() -> std::process::ExitCode {
    galrun::command_line_main()
}
