//! The `galrun` command, run as a user runs it.

mod docs;
mod faults;
mod first_release;
mod graph_files;
mod profile;
mod program_files;
mod saving_in_languages;
mod terminal;
mod text_files;

use std::fs::{self, File};
use std::process::{Command, Output};

use tempfile::TempDir;

const SQUARES: &str = "
int square(int n) { return n * n; }
int main() {
    int total;
    for (i in range(1000)) { total += square(i); }
    print(total);
    return (1);
}";
const FAILING: &str = "void main() {\n    print('before');\n    print(1 / arg_count());\n}\n";
const ILL_TYPED: &str = "void main() {\n    print('before');\n    int n = \"text\";\n}\n";
const TIER_FLAGS: [&[&str]; 7] = [
    &[],
    &["--jit"],
    &["--jit=eager"],
    &["--interp"],
    &["--jit-threshold", "1"],
    &["--no-opt"],
    &["--jit=eager", "--no-opt"],
];

/// A temporary folder of programs, in which `galrun` runs.
struct Folder(TempDir);

#[derive(Debug, PartialEq)]
struct Finished {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        Folder(folder)
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_galrun"));
        command.current_dir(self.0.path()).args(args);
        command
    }

    fn galrun(&self, args: &[&str]) -> Finished {
        self.command(args).output().unwrap().into()
    }
}

impl From<Output> for Finished {
    fn from(output: Output) -> Finished {
        Finished {
            status: output
                .status
                .code()
                .unwrap_or_else(|| panic!("a signal has ended galrun: {output:?}")),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Finished {
    fn printing(stdout: &str) -> Finished {
        Finished { status: 0, stdout: stdout.to_owned(), stderr: String::new() }
    }

    #[track_caller]
    fn assert_rejected(&self, mention: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (2, ""), "{self:?}");
        assert!(self.stderr.contains(mention), "{self:?}");
    }
}

/// Runs `source` as `program.gal`, with `flags` before it.
fn run(flags: &[&str], source: &str) -> Finished {
    Folder::with(&[("program.gal", source)]).galrun(&[flags, &["program.gal"]].concat())
}

#[test]
fn every_tier_prints_the_output_and_nothing_else() {
    for flags in TIER_FLAGS {
        assert_eq!(run(flags, SQUARES), Finished::printing("332833500\n"), "{flags:?}");
    }
}

#[test]
fn everything_after_the_program_is_the_programs() {
    let echo = "void main() { for (i in range(arg_count())) { print(arg(i + 1)); } }";
    let folder = Folder::with(&[("echo.gal", echo)]);
    let finished =
        folder.galrun(&["--jit", "echo.gal", "--help", "--interp", "a b", "-1", "check"]);
    assert_eq!(finished, Finished::printing("--help\n--interp\na b\n-1\ncheck\n"));
}

#[test]
fn main_and_exit_set_the_status() {
    let cases = [("return 0;", 0), ("return 1;", 0), ("return 7;", 7), ("exit(1);", 1)];
    for (statement, status) in cases {
        let finished = run(&[], &format!("int main() {{ print_str('open line'); {statement} }}"));
        assert_eq!(finished, Finished { status, ..Finished::printing("open line") });
    }
}

#[test]
fn a_status_that_does_not_fit_is_an_error() {
    let finished = run(&[], "int main() { return 256; }");
    assert_eq!(finished.status, 1);
    assert!(finished.stderr.contains("256"), "{finished:?}");
}

#[test]
fn a_run_time_error_is_the_same_in_every_tier() {
    let finished = run(&[], FAILING);
    assert_eq!((finished.status, finished.stdout.as_str()), (1, "before\n"));
    for part in ["--> program.gal:3:", "print(1 / arg_count());", "^", "in main at program.gal:3:"]
    {
        assert!(finished.stderr.contains(part), "{part} is not in {finished:?}");
    }
    for flags in TIER_FLAGS {
        assert_eq!(run(flags, FAILING), finished, "{flags:?}");
    }
}

#[test]
fn an_error_comes_after_earlier_output() {
    let folder = Folder::with(&[("program.gal", FAILING)]);
    let path = folder.0.path().join("both.txt");
    let both = File::create(&path).unwrap();
    let mut command = folder.command(&["program.gal"]);
    command.stdout(both.try_clone().unwrap()).stderr(both).status().unwrap();
    let text = fs::read_to_string(path).unwrap();
    assert!(text.starts_with("before\nerror: "), "{text}");
}

#[test]
fn an_error_names_the_included_file() {
    let folder = Folder::with(&[
        ("main.gal", "include \"part.gal\"\nvoid main() { invert(0); }"),
        ("part.gal", "\n\nint invert(int n) { return 1 / n; }"),
    ]);
    let stderr = folder.galrun(&["main.gal"]).stderr;
    for part in ["--> part.gal:3:", "in invert at part.gal:3:", "in main at main.gal:2:"] {
        assert!(stderr.contains(part), "{part} is not in {stderr}");
    }
}

#[test]
fn a_rejected_program_does_not_start() {
    run(&[], ILL_TYPED).assert_rejected("--> program.gal:3:");
    run(&[], "void main() { print(1) }").assert_rejected("--> program.gal:1:");
}

#[test]
fn check_reports_on_every_program_and_runs_none() {
    let folder = Folder::with(&[("fine.gal", FAILING), ("a.gal", ILL_TYPED), ("b.gal", ILL_TYPED)]);
    assert_eq!(folder.galrun(&["check", "fine.gal"]), Finished::printing(""));
    let finished = folder.galrun(&["check", "a.gal", "b.gal", "fine.gal"]);
    finished.assert_rejected("--> a.gal:3:");
    finished.assert_rejected("--> b.gal:3:");
}

#[test]
fn emit_prints_each_form_and_runs_nothing() {
    let forms = ["ir", "opt-ir", "clif", "asm"].map(|form| {
        let finished = run(&["--emit", form], SQUARES);
        assert_eq!((finished.status, finished.stderr.as_str()), (0, ""), "{form}");
        assert!(finished.stdout.contains("main"), "{finished:?}");
        assert!(!finished.stdout.lines().any(|line| line == "332833500"), "{finished:?}");
        finished.stdout
    });
    assert!(forms.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn lang_overrides_the_extension() {
    let folder = Folder::with(&[("program.gpl", SQUARES)]);
    assert_eq!(folder.galrun(&["--lang", "gal", "program.gpl"]), Finished::printing("332833500\n"));
}

#[test]
fn bad_usage_is_rejected() {
    run(&["--fast"], SQUARES).assert_rejected("--fast");
    run(&["--jit=lazy"], SQUARES).assert_rejected("lazy");
    run(&["--jit-threshold", "hot"], SQUARES).assert_rejected("hot");
    run(&["--emit", "wasm"], SQUARES).assert_rejected("wasm");
    run(&["--lang", "cobol"], SQUARES).assert_rejected("cobol");
    run(&["--interp", "--jit=eager"], SQUARES).assert_rejected("--interp");
    Folder::with(&[]).galrun(&[]).assert_rejected("Usage");
    Folder::with(&[]).galrun(&["absent.gal"]).assert_rejected("absent.gal");
}

#[test]
fn help_lists_the_options() {
    let help = Folder::with(&[]).galrun(&["--help"]);
    assert_eq!(help.status, 0);
    for option in ["--jit", "--interp", "--jit-threshold", "--no-opt", "--lang", "--emit", "check"]
    {
        assert!(help.stdout.contains(option), "{option} is not in {}", help.stdout);
    }
}

#[test]
fn bash_completes_options_and_their_values() {
    let folder = Folder::with(&[]);
    let script = folder.galrun(&["completions", "bash"]).stdout;
    let completed = |line: &str, count: usize, [word, previous]: [&str; 2]| {
        let call =
            format!("COMP_WORDS=({line}); COMP_CWORD={count}; _galrun galrun {word} {previous}");
        let script = format!("{script}\n{call}; echo ${{COMPREPLY[@]}}");
        Finished::from(Command::new("bash").args(["-c", &script]).output().unwrap()).stdout
    };
    assert_eq!(completed("galrun --pro", 1, ["--pro", "galrun"]), "--profile\n");
    assert_eq!(completed("galrun --emit o", 2, ["o", "--emit"]), "opt-ir\n");
}

#[test]
fn a_program_with_a_hash_bang_line_is_a_command() {
    let source = format!("#!{}\nvoid main() {{ print(arg(1)); }}", env!("CARGO_BIN_EXE_galrun"));
    let folder = Folder::with(&[("text", &source)]);
    // The shell makes the file, so no other test's child can still have it open for writing.
    let script = "cp text greet && chmod +x greet && ./greet hello";
    let output = Command::new("sh").args(["-c", script]).current_dir(folder.0.path()).output();
    assert_eq!(Finished::from(output.unwrap()), Finished::printing("hello\n"));
}

#[test]
fn a_graph_is_loaded_from_standard_input() {
    let program = "void main() { print(edges(load(\"-\"))); }";
    let folder = Folder::with(&[("program.gal", program), ("input", "digraph { a -> b }")]);
    let input = File::open(folder.0.path().join("input")).unwrap();
    let output = folder.command(&["program.gal"]).stdin(input).output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "[|a, 1, b|]\n");
}
