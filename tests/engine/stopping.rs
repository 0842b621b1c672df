//! Runs that end early, through the embedding API.

use galrun::{CompileOptions, Outcome, Program, RunOptions};
use galrun_tests::modes::{Mode, Script};
use galrun_tests::rendered_error::RenderedError;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

fn compile(body: &str) -> Program {
    let source = format!("void main() {{ {body} }}");
    Program::from_source("test.gal", source, &CompileOptions::default()).unwrap()
}

#[track_caller]
fn assert_ended(outcome: Outcome, status: u8, words: &str) {
    let error = &RenderedError::parse_all(&outcome.error.unwrap())[0];
    assert_eq!((outcome.status, error.line), (status, Some(1)));
    assert!(error.mentions(words));
}

#[test]
fn a_timeout_ends_only_its_own_run() {
    let program = compile("while (arg_count() > 0) {} print('done');");
    let mut options = RunOptions::default();
    options.args = vec!["spin".to_owned()];
    options.timeout = Some(Duration::from_millis(20));
    assert_ended(program.run(&options, &mut io::sink()), 1, "time limit of 0.02 s");

    let mut output = Vec::new();
    assert_eq!(program.run(&RunOptions::default(), &mut output).status, 0);
    assert_eq!(output, b"done\n");
}

#[test]
fn a_memory_limit_ends_the_run() {
    let mut options = RunOptions::default();
    options.max_memory = Some(64 << 20);
    let outcome = compile("print(len(repeat(0, 200000000)));").run(&options, &mut io::sink());
    assert_ended(outcome, 1, "limit of 64 MiB");
}

/// Sets its flag when it is first written to.
struct Trigger(Arc<AtomicBool>);

impl Write for Trigger {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.store(true, Ordering::Relaxed);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_flag_interrupts_the_run_and_no_signal_handler_is_installed() {
    let mut options = RunOptions::default();
    let flag = options.interrupt.insert(Arc::default()).clone();
    let program = compile("print(range(10000)); while (true) {}");
    assert_ended(program.run(&options, &mut Trigger(flag)), 130, "interrupted");

    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    let caught = u64::from_str_radix(caught.trim(), 16).unwrap();
    // SIGINT, SIGABRT and SIGXFSZ, which the command handles.
    assert!([2, 6, 25].iter().all(|signal| caught >> (signal - 1) & 1 == 0), "{caught:x}");
}

#[test]
fn an_early_failure_stops_later_iterations_that_never_end() {
    for endless in ["while (i > 0) {}", "n += len(pagerank(g, 0.5, 9000000000000000000));"] {
        // The second iteration is endless by the time that the third fails, and then the first.
        let source = format!(
            "void main() {{ graph g = grid(2, 2, 1); int n; parallel for (i in range(64)) {{
                if (i == 0) {{ for (j in range(1000000)) {{ n += j % 2; }} n += 1 / i; }}
                if (i == 2) {{ for (j in range(100000)) {{ n += j % 2; }} n += [0][i]; }}
                {endless}
            }} }}"
        );
        let run = Script::gal(source).agreed_run(&Mode::STANDARD).unwrap();
        let error = &RenderedError::parse_all(&run.outcome.error.unwrap())[0];
        assert!(error.mentions("division by zero") && error.line == Some(2));
    }
}
