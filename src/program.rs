//! From source text to a module that is ready to run.

use bumpalo::Bump;
use galrun_frontend::{Color, Diagnostic, Language, Sources};
use galrun_ir::{Module, Probes, passes};
use self_cell::{MutBorrow, self_cell};
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A program that has been checked and can be run any number of times, from any thread.
#[derive(Clone)]
pub struct Program {
    pub(crate) code: Arc<Code>,
    pub(crate) sources: Arc<Sources>,
    /// The profiler's probes, if the program is compiled to be profiled.
    pub(crate) probes: Option<Arc<Probes>>,
    /// How long it took to parse, and then to compile.
    pub(crate) preparation: [Duration; 2],
}

self_cell!(
    /// A module, with the arena that holds it.
    pub(crate) struct Code {
        owner: MutBorrow<Bump>,
        #[covariant]
        dependent: Module,
    }
);

/// How a program is compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompileOptions {
    /// By default, the file's extension and content decide.
    pub language: Option<Language>,
    /// Whether the optimiser runs. It does by default.
    pub optimize: bool,
    /// Whether the IR is verified after each pass, which is for testing galrun itself.
    pub verify: bool,
    /// Whether each run is profiled, and ends with an [`Outcome::profile`](crate::Outcome::profile).
    pub profile: bool,
    /// Whether safepoints are inserted. It is off only in the benchmark that measures their cost.
    pub(crate) safepoints: bool,
    /// Whether the source is the body of GAL's `main`, as `-e` takes it.
    pub(crate) is_statements: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        CompileOptions {
            language: None,
            optimize: true,
            verify: false,
            profile: false,
            safepoints: true,
            is_statements: false,
        }
    }
}

/// Why a program cannot run. It displays as the errors with their source lines.
pub struct Rejection(Box<Reason>);

enum Reason {
    Errors(Sources, Vec<Diagnostic>),
    Other(String),
}

impl Program {
    /// Reads and compiles a file.
    pub fn from_file(
        path: impl AsRef<Path>,
        options: &CompileOptions,
    ) -> Result<Program, Rejection> {
        let name = path.as_ref().to_string_lossy();
        let bytes = galrun_frontend::read_source(path.as_ref())
            .map_err(|error| Rejection::other(format!("cannot read {name}: {error}")))?;
        Program::from_source(&name, bytes, options)
    }

    /// Compiles `source`. Errors call it `name`, and its includes are relative to that path.
    pub fn from_source(
        name: &str,
        source: impl AsRef<[u8]>,
        options: &CompileOptions,
    ) -> Result<Program, Rejection> {
        let (mut sources, mut probes) = (Sources::default(), None);
        let (started, mut parsing) = (Instant::now(), Duration::ZERO);
        let code = Code::try_new(MutBorrow::new(Bump::new()), |arena| {
            let arena = &*arena.borrow_mut();
            let bytes = source.as_ref();
            let parsed = match options.is_statements {
                true => galrun_frontend::parse_statements(arena, &mut sources, name, bytes),
                false => galrun_frontend::parse(arena, &mut sources, name, bytes, options.language),
            };
            parsing = started.elapsed();
            let module = parsed.lower(&mut sources, options.profile).map_err(|errors| {
                Rejection(Box::new(Reason::Errors(std::mem::take(&mut sources), errors)))
            })?;
            let mut module = run_passes(arena, module, options)?;
            if options.profile {
                let line_of = |span| sources.line_start(span);
                probes = Some(Arc::new(passes::insert_probes(arena, &mut module, &line_of)));
                if options.verify {
                    galrun_ir::verify(&module).map_err(Rejection::internal)?;
                }
            }
            Ok::<_, Rejection>(module)
        })?;
        let preparation = [parsing, started.elapsed() - parsing];
        Ok(Program { code: Arc::new(code), sources: Arc::new(sources), probes, preparation })
    }

    /// What the language allows but is very likely a mistake, as text with its source lines.
    pub fn warnings(&self) -> String {
        self.render_warnings(Color::Never)
    }

    pub(crate) fn render_warnings(&self, color: Color) -> String {
        self.sources.warnings.iter().map(|warning| self.sources.render(warning, color)).collect()
    }

    pub(crate) fn module(&self) -> &Module<'_> {
        self.code.borrow_dependent()
    }
}

fn run_passes<'a>(
    arena: &'a Bump,
    mut module: Module<'a>,
    options: &CompileOptions,
) -> Result<Module<'a>, Rejection> {
    let all = if options.optimize { passes::OPTIMIZING } else { passes::REQUIRED };
    for pass in all.iter().filter(|pass| options.safepoints || pass.name != passes::SAFEPOINTS.name)
    {
        if options.verify {
            pass.run_verified(arena, &mut module).map_err(Rejection::internal)?;
        } else {
            pass.run(arena, &mut module);
        }
    }
    Ok(module)
}

impl Rejection {
    fn other(message: String) -> Rejection {
        Rejection(Box::new(Reason::Other(message)))
    }

    fn internal(error: galrun_ir::VerifyError) -> Rejection {
        Rejection::other(format!("internal error in galrun: {error}"))
    }

    pub(crate) fn render(&self, color: Color) -> String {
        match &*self.0 {
            Reason::Errors(sources, errors) => errors
                .iter()
                .map(|error| sources.render(error, color))
                .collect::<Vec<_>>()
                .join("\n"),
            Reason::Other(message) => format!("error: {message}\n"),
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Color::Never))
    }
}

impl fmt::Debug for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Rejection {}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").finish_non_exhaustive()
    }
}
