//! What a profile holds. The JSON report is these structures, as `docs/profiler.md` describes them.

use serde::{Serialize, Serializer};
use std::time::Duration;

/// The JSON schema's version. It grows only if a member is removed or changes its meaning.
pub const VERSION: u32 = 1;

/// Each list but `files`, `compilations` and `stacks` has the costliest first.
#[derive(PartialEq, Eq, Serialize)]
pub struct Report {
    pub version: u32,
    pub program: String,
    pub status: u8,
    pub threads: usize,
    pub samples: u64,
    /// The most bytes that the whole process has had resident.
    pub peak_memory: Option<u64>,
    pub phases: Phases,
    pub functions: Vec<Function>,
    pub loops: Vec<Loop>,
    pub lines: Vec<Line>,
    pub builtins: Vec<Task>,
    pub hints: Vec<Hint>,
    pub compilations: Vec<Compilation>,
    pub stacks: Vec<Stack>,
    pub timeline: Timeline,
    pub files: Vec<File>,
}

/// A duration, which the JSON gives as a number of seconds.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub Duration);

#[derive(PartialEq, Eq, Serialize)]
pub struct Phases {
    pub parse: Time,
    pub compile: Time,
    pub load: Time,
    pub run: Time,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    /// The bytes of `file` that tables leave out, since the program's own name starts with them.
    #[serde(skip)]
    pub folder: usize,
}

#[derive(Clone, Default, PartialEq, Eq, Serialize)]
pub struct Cost {
    pub self_time: Time,
    pub total_time: Time,
    /// With `compiled_time`, the part of `self_time` that did not go to long builtins.
    pub interpreted_time: Time,
    pub compiled_time: Time,
    pub compiled_at: Option<Time>,
    pub compile_cost: Time,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Function {
    pub name: String,
    #[serde(flatten)]
    pub cost: Cost,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Loop {
    #[serde(flatten)]
    pub place: Place,
    pub column: usize,
    pub function: String,
    pub trips: u64,
    pub edges: u64,
    #[serde(flatten)]
    pub cost: Cost,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Line {
    #[serde(flatten)]
    pub place: Place,
    #[serde(flatten)]
    pub hidden: HiddenCosts,
    #[serde(flatten)]
    pub cost: Cost,
}

#[derive(Clone, Default, PartialEq, Eq, Serialize)]
pub struct HiddenCosts {
    pub copies: u64,
    pub copied_bytes: u64,
    pub list_searches: u64,
    pub searched_length: u64,
    pub peak_memory_growth: u64,
    pub allocations: u64,
    pub runtime_calls: u64,
    pub side_exits: u64,
}

/// A long builtin or a parallel loop, on one line.
#[derive(PartialEq, Eq, Serialize)]
pub struct Task {
    pub name: &'static str,
    #[serde(flatten)]
    pub place: Place,
    pub calls: u64,
    pub time: Time,
    pub busy_time: Time,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub levels: Vec<Level>,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Level {
    pub frontier: u32,
    pub direction: &'static str,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Hint {
    pub kind: &'static str,
    #[serde(flatten)]
    pub place: Place,
    pub text: String,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Compilation {
    pub name: String,
    pub start: Time,
    pub time: Time,
    pub used: bool,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct Stack {
    /// The frames of the call stack, the outermost first.
    pub frames: Vec<Frame>,
    pub time: Time,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Frame {
    Function { name: String },
    Loop(Place),
    Line(Place),
    Builtin { name: &'static str },
}

#[derive(Default, PartialEq, Eq, Serialize)]
pub struct Timeline {
    pub step: Time,
    pub slices: Vec<Slice>,
}

/// How one step of the timeline was spent. All but `other_threads` are the main thread's times.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Slice {
    pub interpreted: Time,
    pub compiled: Time,
    pub builtin: Time,
    pub compiling: Time,
    pub other_threads: Time,
}

#[derive(PartialEq, Eq, Serialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

impl Report {
    /// The time that the samples cover, which is what the report's percentages are of.
    pub fn sampled_time(&self) -> Time {
        Time(self.stacks.iter().map(|stack| stack.time.0).sum())
    }

    pub fn source_line(&self, place: &Place) -> &str {
        let file = self.files.iter().find(|file| file.name == place.file);
        file.and_then(|file| file.text.lines().nth(place.line - 1)).unwrap_or_default().trim()
    }
}

impl Cost {
    /// What rows are ordered by. Of those with little time of their own, the costly callers lead.
    pub fn rank(&self) -> Duration {
        3 * self.self_time.0 + self.total_time.0
    }
}

impl Time {
    /// This time as a fraction of `whole`, or 0 if `whole` is zero.
    pub fn share_of(self, whole: Time) -> f64 {
        if whole.0.is_zero() { 0.0 } else { self.0.div_duration_f64(whole.0) }
    }
}

impl std::ops::AddAssign<Duration> for Time {
    fn add_assign(&mut self, more: Duration) {
        self.0 += more;
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.0.as_nanos() as f64 / 1e9)
    }
}
