//! Runs one program in several modes, and checks that they agree.

use galrun::{CompileOptions, Outcome, Program, Rejection, RunOptions, Tier};

/// One way to run a program.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub optimize: bool,
    pub tier: Tier,
    pub threads: usize,
    pub profile: bool,
    /// The seed from which guards fail at random.
    pub failing_guards: Option<u64>,
}

impl Mode {
    /// The mode with the fewest moving parts, which the others must match.
    pub const REFERENCE: Mode = Mode { optimize: false, threads: 1, ..Mode::INTERPRETED };
    pub const INTERPRETED: Mode = Mode {
        optimize: true,
        tier: Tier::Interpret,
        threads: 7,
        profile: false,
        failing_guards: None,
    };
    pub const EAGER: Mode = Mode { tier: Tier::Eager, threads: 2, ..Mode::INTERPRETED };
    pub const DEFAULT: Mode = Mode { tier: Tier::Tiered { threshold: None }, ..Mode::EAGER };
    pub const PROFILED: Mode =
        Mode { profile: true, failing_guards: Some(1), ..Mode::tiered_at(50) };
    /// The modes that every test program runs in.
    pub const STANDARD: [Mode; 5] =
        [Mode::REFERENCE, Mode::INTERPRETED, Mode::EAGER, Mode::tiered_at(1), Mode::PROFILED];

    pub const fn tiered_at(threshold: u32) -> Mode {
        Mode { tier: Tier::Tiered { threshold: Some(threshold) }, ..Mode::INTERPRETED }
    }
}

/// A program's source and arguments.
pub struct Script {
    /// Decides the language, and where included files are.
    pub path: String,
    pub source: String,
    pub args: Vec<String>,
    /// Whether the IR is verified after each pass, which makes compiling several times slower.
    pub verify: bool,
    pub timeout: Option<std::time::Duration>,
}

/// What one run did.
pub struct Run {
    pub stdout: String,
    pub outcome: Outcome,
}

/// Why a script has no agreed result.
#[derive(Debug)]
pub enum Problem {
    /// The rendered errors.
    Rejected(String),
    /// The engine is at fault: two modes differ, or one leaks.
    Unsound(String),
}

impl Script {
    pub fn new(path: impl Into<String>, source: impl Into<String>) -> Script {
        let (path, source) = (path.into(), source.into());
        Script { path, source, args: Vec::new(), verify: true, timeout: None }
    }

    pub fn gal(source: impl Into<String>) -> Script {
        Script::new("test.gal", source)
    }

    pub fn read(path: &std::path::Path) -> std::io::Result<Script> {
        Ok(Script::new(path.display().to_string(), std::fs::read_to_string(path)?))
    }

    /// One run for each mode, provided that all behave as the first does and none leaks.
    pub fn run_in_all(&self, modes: &[Mode]) -> Result<Vec<Run>, Problem> {
        // Compiling is most of a short test's time, so modes share a program where they can.
        let mut compiled = [[None, None], [None, None]];
        let mut runs = Vec::new();
        for &mode in modes {
            let program = match &mut compiled[usize::from(mode.optimize)][usize::from(mode.profile)]
            {
                Some(program) => program,
                empty => empty.insert(self.compile(mode)?),
            };
            let run = self.run(program, mode);
            if let Some(fault) = run.fault_against(runs.first().unwrap_or(&run)) {
                return Err(Problem::Unsound(format!("in {mode:?}, {fault}")));
            }
            runs.push(run);
        }
        Ok(runs)
    }

    /// The first mode's run, which stands for them all.
    pub fn agreed_run(&self, modes: &[Mode]) -> Result<Run, Problem> {
        Ok(self.run_in_all(modes)?.swap_remove(0))
    }

    fn compile(&self, mode: Mode) -> Result<Program, Rejection> {
        let mut options = CompileOptions::default();
        options.optimize = mode.optimize;
        options.profile = mode.profile;
        options.verify = self.verify;
        Program::from_source(&self.path, &self.source, &options)
    }

    fn run(&self, program: &Program, mode: Mode) -> Run {
        let mut options = RunOptions::default();
        options.tier = mode.tier;
        options.failing_guards = mode.failing_guards;
        options.threads = std::num::NonZeroUsize::new(mode.threads);
        options.args = self.args.clone();
        options.timeout = self.timeout;
        let mut stdout = Vec::new();
        let outcome = program.run(&options, &mut stdout);
        Run { stdout: String::from_utf8(stdout).expect("programs print UTF-8"), outcome }
    }
}

impl Run {
    fn fault_against(&self, reference: &Run) -> Option<String> {
        let (expected, actual) = (&reference.outcome, &self.outcome);
        if actual.error != expected.error {
            let [actual, expected] =
                [actual, expected].map(|outcome| outcome.error.as_deref().unwrap_or("(none)"));
            Some(format!("the error is\n{actual}\ninstead of\n{expected}"))
        } else if actual.status != expected.status {
            Some(format!("the status is {} instead of {}", actual.status, expected.status))
        } else if actual.stats.leaked_objects != 0 {
            Some(format!("{} objects leak", actual.stats.leaked_objects))
        } else {
            output_difference(&reference.stdout, &self.stdout)
        }
    }
}

/// Describes the first line at which two outputs differ.
pub fn output_difference(expected: &str, actual: &str) -> Option<String> {
    let (mut expected, mut actual) = (expected.split_inclusive('\n'), actual.split_inclusive('\n'));
    (1..)
        .map(|number| (number, expected.next(), actual.next()))
        .take_while(|(_, expected, actual)| expected.is_some() || actual.is_some())
        .find(|(_, expected, actual)| expected != actual)
        .map(|(number, expected, actual)| {
            let [expected, actual] = [expected, actual].map(|line| line.unwrap_or("(the end)"));
            format!("output line {number} is {actual:?} instead of {expected:?}")
        })
}

impl From<Rejection> for Problem {
    fn from(rejection: Rejection) -> Problem {
        Problem::Rejected(rejection.to_string())
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Problem::Rejected(errors) => write!(formatter, "rejected:\n{errors}"),
            Problem::Unsound(fault) => formatter.write_str(fault),
        }
    }
}
