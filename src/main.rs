//! The `galrun` command.

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: galrun_runtime::Allocator = galrun_runtime::Allocator;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    galrun_runtime::Allocator::tune_system();
    galrun::command_line_main()
}
