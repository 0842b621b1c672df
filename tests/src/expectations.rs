//! Reads what a test program expects from its comments, and checks a result against that.
//!
//! | comment | meaning |
//! |---|---|
//! | `expect: TEXT` | The next line of output. |
//! | `error: WORDS` | The program is rejected, with an error on this line that has each word. |
//! | `fails: WORDS` | The run ends with an error on this line that has each word. |
//! | `stack: NAME:LINE ...` | That error's calls, innermost first. |
//! | `status: N` | The exit status, where it is not 0 (or 1 after `fails`). |
//! | `args: A B ...` | The program's arguments. `{dir}` stands for its folder. |
//! | `threshold: N` | It also runs tiered at that threshold. |
//! | `only included` | The file is part of another test. |

use std::path::Path;

use crate::modes::{Run, output_difference};
use crate::rendered_error::RenderedError;

/// Everything that one test program states.
#[derive(Debug, Default)]
pub struct Expectations {
    pub is_only_included: bool,
    pub args: Vec<String>,
    pub threshold: Option<u32>,
    stdout: String,
    rejections: Vec<ExpectedError>,
    failures: Vec<ExpectedError>,
    stack: Option<String>,
    status: Option<u8>,
}

#[derive(Debug)]
struct ExpectedError {
    line: usize,
    words: String,
}

/// How a language writes a comment that fits on one line.
#[derive(Clone, Copy)]
pub struct CommentStyle {
    open: &'static str,
    close: &'static str,
}

/// The comment style of each language, by the name of its folder of tests.
const COMMENT_STYLES: &[(&str, CommentStyle)] = &[
    ("gal", CommentStyle { open: "//", close: "" }),
    ("gal-tabs", CommentStyle { open: "#", close: "" }),
    ("dots", CommentStyle { open: "#", close: "" }),
    ("yagl", CommentStyle { open: "/*", close: "*/" }),
    ("gpl", CommentStyle { open: "//", close: "" }),
];

impl CommentStyle {
    pub fn of_language(folder: &str) -> Option<CommentStyle> {
        COMMENT_STYLES.iter().find(|(name, _)| *name == folder).map(|(_, style)| *style)
    }

    pub fn comment(self, text: &str) -> String {
        let close = if self.close.is_empty() { String::new() } else { format!(" {}", self.close) };
        format!("{} {text}{close}", self.open)
    }

    /// What follows `keyword`, if a comment on this line starts with it.
    fn text_after<'a>(self, keyword: &str, line: &'a str) -> Option<&'a str> {
        let (_, text) = line.split_once(&format!("{} {keyword}", self.open))?;
        let text = text.strip_suffix(&format!(" {}", self.close)).unwrap_or(text);
        Some(text.strip_prefix(' ').unwrap_or(text))
    }
}

impl Expectations {
    pub fn parse(source: &str, style: CommentStyle, folder: &Path) -> Expectations {
        let folder = folder.display().to_string();
        let mut expected = Expectations::default();
        for (line, text) in (1..).zip(source.lines()) {
            let after = |keyword| style.text_after(keyword, text);
            let error = |words: &str| ExpectedError { line, words: words.to_owned() };
            if let Some(output) = after("expect:") {
                expected.stdout += output;
                expected.stdout.push('\n');
            } else if let Some(words) = after("error:") {
                expected.rejections.push(error(words));
            } else if let Some(words) = after("fails:") {
                expected.failures.push(error(words));
            } else if let Some(frames) = after("stack:") {
                expected.stack = Some(frames.to_owned());
            } else if let Some(status) = after("status:") {
                expected.status = Some(status.parse().expect("a status is from 0 to 255"));
            } else if let Some(args) = after("args:") {
                expected.args = args.split(' ').map(|arg| arg.replace("{dir}", &folder)).collect();
            } else if let Some(count) = after("threshold:") {
                expected.threshold = Some(count.parse().expect("a threshold is a count"));
            } else if after("only included").is_some() {
                expected.is_only_included = true;
            }
        }
        expected
    }

    pub fn check_rejection(&self, rendered: &str) -> Result<(), String> {
        check_errors(&self.rejections, rendered)
    }

    pub fn check_run(&self, run: &Run) -> Result<(), String> {
        if let Some(rejection) = self.rejections.first() {
            return Err(format!("accepted, despite the error on line {}", rejection.line));
        }
        let rendered = run.outcome.error.as_deref().unwrap_or("");
        check_errors(&self.failures, rendered)?;
        self.check_stack(rendered)?;
        let status = self.status.unwrap_or(u8::from(!self.failures.is_empty()));
        if run.outcome.status != status {
            return Err(format!("the status is {} instead of {status}", run.outcome.status));
        }
        output_difference(&self.stdout, &run.stdout).map_or(Ok(()), Err)
    }

    fn check_stack(&self, rendered: &str) -> Result<(), String> {
        let Some(expected) = &self.stack else { return Ok(()) };
        match RenderedError::parse_all(rendered).first() {
            Some(error) if error.stack.join(" ") == *expected => Ok(()),
            _ => Err(format!("the stack is not `{expected}`:\n{rendered}")),
        }
    }
}

/// Checks that each expected error is there, and that no other line has one.
fn check_errors(expected: &[ExpectedError], rendered: &str) -> Result<(), String> {
    let actual = RenderedError::parse_all(rendered);
    for ExpectedError { line, words } in expected {
        if !actual.iter().any(|error| error.line == Some(*line) && error.mentions(words)) {
            return Err(format!("no error on line {line} mentions `{words}`:\n{rendered}"));
        }
    }
    let is_expected = |line| expected.iter().any(|error| Some(error.line) == line);
    if actual.iter().any(|error| !is_expected(error.line)) {
        return Err(format!("an error is not expected:\n{rendered}"));
    }
    Ok(())
}
