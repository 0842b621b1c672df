//! Turns a finding into a file that can be added to `programs/`.

use std::path::Path;

use galrun_tests::expectations::{CommentStyle, Expectations};
use galrun_tests::generator::{ARGUMENT, Dialect};
use galrun_tests::modes::{Mode, Run};
use galrun_tests::rendered_error::RenderedError;
use libtest_mimic::Failed;

use crate::comparison::threshold;
use crate::reduction::reduce;
use crate::search::{Case, Finding, search, shrink_steps};
use crate::worker::Worker;

/// Writes the file, and returns the report of the finding.
pub fn save(finding: Finding, worker: &mut Worker) -> std::io::Result<String> {
    let Finding { mut case, mut fault, passed } = finding;
    if shrink_steps() > 0 {
        case = reduce(case, worker, |worker, case| {
            worker.compare(case).map_err(|new| fault = new).is_err()
        });
    }
    // Where even the reference gives no result, the bare source has to do.
    let program = worker.test_program(&case).unwrap_or_else(|_| case.source.clone());
    let name = format!("{}-{:016x}.{}", case.dialect.language, case.seed.0, case.dialect.extension);
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, &program)?;
    Ok(format!("after {passed} programs: {fault}\n\n{}:\n{program}", path.display()))
}

/// The source, with comments that expect what the reference mode does.
pub fn test_program(case: &Case) -> Result<String, String> {
    let (Run { stdout, outcome }, style) = (reference_run(case)?, style(case));
    let mut lines: Vec<String> = case.source.lines().map(String::from).collect();
    let error = outcome.error.as_deref().unwrap_or_default();
    if let Some(number) = RenderedError::parse_all(error).first().and_then(|error| error.line)
        && let Some(line) = lines.get_mut(number - 1)
    {
        let message = error.lines().next().unwrap_or_default().trim_start_matches("error: ");
        *line += &format!(" {}", style.comment(&format!("fails: {message}")));
    }
    let settings = [
        format!("args: {ARGUMENT}"),
        format!("threshold: {}", threshold(case)),
        format!("status: {}", outcome.status),
    ];
    let output = stdout.lines().map(|line| format!("expect: {line}"));
    lines.extend(settings.into_iter().chain(output).map(|text| style.comment(&text)));
    Ok(lines.join("\n") + "\n")
}

/// With a run-time error in a long program standing in for a fault of the engine.
pub fn check_shrinking(dialect: &'static Dialect) -> Result<(), Failed> {
    let fails = |case: &Case| reference_run(case).is_ok_and(|run| run.outcome.error.is_some());
    let (mut worker, mut is_found) = (Worker::new(dialect)?, false);
    let finding = search(dialect, 1_000, |case| {
        // This runs outside the worker's folder, so it must write no file.
        let is_eligible = is_found || case.source.lines().count() > 60;
        let writes = ["save(", "write("].iter().any(|call| case.source.contains(call));
        let is_faulty = is_eligible && !writes && fails(case);
        is_found |= is_faulty;
        if is_faulty { Err("it fails".to_owned()) } else { Ok(()) }
    });
    let case = reduce(finding.ok_or("no long program fails")?.case, &mut worker, |_, it| fails(it));
    if case.source.lines().count() > 30 {
        return Err(format!("it shrinks only to\n{}", case.source).into());
    }
    let source = worker.test_program(&case)?;
    let expected = Expectations::parse(&source, style(&case), Path::new(""));
    Ok(expected.check_run(&reference_run(&Case { source, ..case })?)?)
}

fn reference_run(case: &Case) -> Result<Run, String> {
    case.script().agreed_run(&[Mode::REFERENCE]).map_err(|problem| problem.to_string())
}

fn style(case: &Case) -> CommentStyle {
    CommentStyle::of_language(case.dialect.language.name()).expect("each language has a folder")
}
