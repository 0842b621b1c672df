//! The options and subcommands, and their help.

use super::profile::Destination;
use crate::{Language, Tier};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, Subcommand, ValueEnum, ValueHint};
use galrun_runtime::Limits;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  galrun bfs.gal votes.txt       Run a program, and pass it a file's name
  galrun --profile bfs.gal       See where its time goes
  galrun --interp bfs.gal        Run it without compiling anything
  galrun -e 'print(load(arg(1)))' votes.txt
                                 Run a few statements with no file
  galrun check bfs.gal rank.gal  Look for errors without running
  galrun info roads.csv          See how a graph file is read
  galrun convert a.csv a.svg     Draw a graph, or change its format

Exit status: 0 success, 1 run-time error, 2 rejected before running, 130 Ctrl-C.";

const LOAD_OPTIONS: &str = "As for `load`: directed, undirected, simple, unweighted, format=, \
source=, target=, weight=, header=, separator=, decimal=, encoding=";

const INFO_EXAMPLES: &str = "\
Examples:
  galrun info votes.txt.gz
  galrun info roads.csv undirected weight=miles";

const CONVERT_EXAMPLES: &str = "\
Examples:
  galrun convert votes.txt votes.graphml
  galrun convert roads.csv roads.svg undirected weight=miles";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(galrun completions bash)
  galrun completions fish > ~/.config/fish/completions/galrun.fish";

/// Runs graph programs at the speed of C.
#[derive(Parser)]
#[command(
    name = "galrun",
    version,
    after_help = EXAMPLES,
    override_usage = "galrun [OPTIONS] PROGRAM [ARGS]...\n       galrun [OPTIONS] -e STATEMENTS [ARGS]...\n       galrun <COMMAND>",
    arg_required_else_help = true,
    subcommand_negates_reqs = true,
    disable_help_subcommand = true
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,

    /// Compile what gets hot (the default), or with =eager each function before it first runs
    #[arg(long, value_name = "WHEN", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "hot", hide_possible_values = true)]
    jit: Option<When>,

    /// Never compile
    #[arg(long, conflicts_with = "jit")]
    interp: bool,

    /// Compile a function at its Nth call, and a loop at its Nth trip
    #[arg(long, value_name = "N")]
    jit_threshold: Option<u64>,

    /// Skip the optimiser
    #[arg(long)]
    pub no_opt: bool,

    /// Leave out safepoints, so that the benchmark can measure their cost
    #[arg(long = "no-polls", hide = true)]
    pub no_safepoints: bool,

    /// Leave every parallel loop to rayon, for the benchmark that measures the dispatcher
    #[arg(long, hide = true)]
    pub no_dispatcher: bool,

    /// The program's language, if its extension does not tell
    #[arg(long, global = true, value_name = "LANGUAGE", value_parser = language_parser())]
    pub lang: Option<Language>,

    /// How many threads share the work [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub threads: Option<NonZeroUsize>,

    /// Stop with an error after this many seconds
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    #[arg(allow_negative_numbers = true)]
    timeout: Option<Duration>,

    /// Stop with an error rather than take more memory than this, as in 512M or 8G
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,

    /// Show where the time went, or with =FILE write a report: a .html page or .json data
    #[arg(long, value_name = "FILE", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "-", value_parser = Destination::parse, value_hint = ValueHint::FilePath)]
    pub profile: Option<Destination>,

    /// Name compiled code for Linux's perf, in /tmp/perf-PID.map
    #[arg(long)]
    pub perf_map: bool,

    /// Print this form of the program and stop
    #[arg(long, value_name = "FORM")]
    pub emit: Option<Form>,

    /// Run these GAL statements as the body of `main`, with whatever follows as arguments
    #[arg(short = 'e', value_names = ["STATEMENTS", "ARGS"], num_args = 1.., allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["program", "lang"])]
    pub statements: Vec<OsString>,

    /// The program, and then whatever it should get as arguments
    #[arg(value_name = "PROGRAM", required_unless_present = "statements", trailing_var_arg = true, value_hint = ValueHint::FilePath)]
    pub program: Vec<OsString>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Parse and type-check programs without running them
    Check {
        #[arg(value_name = "PROGRAM", required = true)]
        programs: Vec<PathBuf>,
    },
    /// Show how a graph file is read, and what it holds
    #[command(after_help = INFO_EXAMPLES)]
    Info {
        /// The file, or - for standard input
        #[arg(value_name = "GRAPH", value_hint = ValueHint::FilePath)]
        graph: String,
        #[arg(value_name = "LOAD-OPTIONS", help = LOAD_OPTIONS)]
        options: Vec<String>,
    },
    /// Save a graph file in another format, or draw it
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert {
        /// The file to load, or - for standard input
        #[arg(value_name = "IN", value_hint = ValueHint::FilePath)]
        input: String,
        /// The file to write: .txt, .csv, .tsv, .mtx, .graphml, .dot, .json or .svg, and then
        /// perhaps .gz or .zst
        #[arg(value_name = "OUT", value_hint = ValueHint::FilePath)]
        output: String,
        #[arg(value_name = "LOAD-OPTIONS", help = LOAD_OPTIONS)]
        options: Vec<String>,
    },
    /// Print a shell's script for completing galrun's arguments
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum When {
    Hot,
    Eager,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Form {
    Ir,
    OptIr,
    Clif,
    Asm,
}

impl Arguments {
    pub fn limits(&self) -> Limits {
        Limits { timeout: self.timeout, max_memory: self.max_memory, ..Limits::default() }
    }

    pub fn tier(&self) -> Tier {
        let threshold = self.jit_threshold.map(|count| u32::try_from(count).unwrap_or(u32::MAX));
        match self.jit {
            _ if self.interp => Tier::Interpret,
            Some(When::Eager) => Tier::Eager,
            Some(When::Hot) | None => Tier::Tiered { threshold },
        }
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0 && seconds.is_finite());
    let seconds = seconds.ok_or("expected a number of seconds above 0, as in 30 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text).ok();
    bytes.filter(|&bytes| bytes > 0).ok_or("expected a size above 0, as in 512M or 8G")
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    let names = Language::ALL.iter().map(|language| language.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Language>())
}
