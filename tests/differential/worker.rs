//! Runs cases in another process, so that a crash or an endless loop is a fault like any other,
//! and shrinks.
//!
//! The worker is this same executable. Each request and each reply is text that ends with a NUL.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, ExitCode, Stdio};
use std::time::Duration;

use galrun_tests::generator::{DIALECTS, Dialect, Seed};
use galrun_tests::modes::{Mode, Script};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use rustix::time::{ClockId, clock_gettime};
use tempfile::TempDir;

use crate::search::Case;
use crate::tally::Event;
use crate::{comparison, regression};

/// Holds the name of the language, in a worker.
const ROLE: &str = "GALRUN_FUZZ_WORKER";
/// Of processor time for one case, so that a busy machine makes no difference.
const MOST_SECONDS: u64 = 30;
const STDERR: &str = "stderr.txt";

pub struct Worker {
    dialect: &'static Dialect,
    /// Its working directory, where programs save their files.
    folder: TempDir,
    /// `None` before the first request and after a crash.
    process: Option<(Child, BufReader<ChildStdout>)>,
}

impl Worker {
    pub fn new(dialect: &'static Dialect) -> io::Result<Worker> {
        Ok(Worker { dialect, folder: tempfile::tempdir()?, process: None })
    }

    /// As [`comparison::compare`].
    pub fn compare(&mut self, case: &Case) -> Result<Vec<Event>, String> {
        let digits = self.ask("compare", case)?;
        Ok(digits.bytes().map(|digit| Event::ALL[usize::from(digit - b'0')]).collect())
    }

    /// Whether the program is accepted, and soon comes to its end in the reference mode.
    pub fn ends(&mut self, case: &Case) -> bool {
        self.ask("end", case).is_ok()
    }

    /// As [`regression::test_program`].
    pub fn test_program(&mut self, case: &Case) -> Result<String, String> {
        self.ask("annotate", case)
    }

    fn ask(&mut self, task: &str, case: &Case) -> Result<String, String> {
        let reply = self.exchange(&format!("{task} {} {}", case.seed.0, case.source));
        match reply.as_ref().map(|reply| reply.split_once(' ')) {
            Ok(Some(("ok", answer))) => Ok(answer.to_owned()),
            Ok(Some(("fault", fault))) => Err(fault.to_owned()),
            _ => {
                let ending = self.stop().map_err(|error| error.to_string())?;
                let remarks = std::fs::read_to_string(self.folder.path().join(STDERR));
                Err(format!("the process ended with {ending}\n{}", remarks.unwrap_or_default()))
            }
        }
    }

    fn exchange(&mut self, request: &str) -> io::Result<String> {
        let (child, replies) = match &mut self.process {
            Some(process) => process,
            none => {
                let mut child = Command::new(std::env::current_exe()?)
                    .env(ROLE, self.dialect.language.name())
                    .current_dir(&self.folder)
                    .stdin(Stdio::piped())
                    .stdout(Stdio::piped())
                    .stderr(File::create(self.folder.path().join(STDERR))?)
                    .spawn()?;
                let replies = BufReader::new(child.stdout.take().expect("it is piped"));
                none.insert((child, replies))
            }
        };
        send(child.stdin.as_mut().expect("it is piped"), request)?;
        receive(replies)
    }

    /// Closes its input, and says how it ended.
    fn stop(&mut self) -> io::Result<std::process::ExitStatus> {
        self.process.take().ok_or(io::Error::other("no worker could be started"))?.0.wait()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.stop();
    }
}

/// If this process is a worker, answers requests until there are no more.
pub fn serve_if_asked() -> Option<ExitCode> {
    let language = std::env::var(ROLE).ok()?;
    let dialect = DIALECTS.into_iter().find(|dialect| dialect.language.name() == language)?;
    let (mut requests, mut replies) = (io::stdin().lock(), io::stdout().lock());
    limit(Resource::Core, 0);
    while let Ok(request) = receive(&mut requests) {
        limit(Resource::Cpu, clock_gettime(ClockId::ProcessCPUTime).tv_sec as u64 + MOST_SECONDS);
        let reply = match answer(dialect, &request) {
            Ok(answer) => format!("ok {answer}"),
            Err(fault) => format!("fault {fault}"),
        };
        if send(&mut replies, &reply).is_err() {
            break;
        }
    }
    Some(ExitCode::SUCCESS)
}

fn answer(dialect: &'static Dialect, request: &str) -> Result<String, String> {
    let [task, seed, source] = request.splitn(3, ' ').collect::<Vec<_>>()[..] else {
        unreachable!("a request has three parts")
    };
    let seed = Seed(seed.parse().expect("a seed is a number"));
    let case = Case { dialect, source: source.to_owned(), seed };
    let digit = |event| char::from(b'0' + event as u8);
    match task {
        "compare" => Ok(comparison::compare(&case)?.into_iter().map(digit).collect()),
        "annotate" => regression::test_program(&case),
        _ => {
            // If the machine is too busy for this, a program only shrinks less.
            let script = Script { timeout: Some(Duration::from_millis(500)), ..case.script() };
            let run = script.agreed_run(&[Mode::REFERENCE]).map_err(|it| it.to_string())?;
            run.outcome
                .error
                .filter(|error| error.contains("timed out"))
                .map_or(Ok(String::new()), Err)
        }
    }
}

fn limit(resource: Resource, amount: u64) {
    // This fails only where a stricter limit holds already.
    _ = setrlimit(resource, Rlimit { current: Some(amount), ..getrlimit(resource) });
}

fn send(pipe: &mut impl Write, text: &str) -> io::Result<()> {
    pipe.write_all((text.replace('\0', "\\0") + "\0").as_bytes())?;
    pipe.flush()
}

fn receive(pipe: &mut impl BufRead) -> io::Result<String> {
    let mut bytes = Vec::new();
    pipe.read_until(0, &mut bytes)?;
    bytes.pop_if(|last| *last == 0).ok_or(io::ErrorKind::UnexpectedEof)?;
    String::from_utf8(bytes).map_err(io::Error::other)
}
