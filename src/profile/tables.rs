//! A report as rows of text, for both the terminal and the page.

use super::data::{Cost, HiddenCosts, Place, Report, Task, Time};
use super::units::{count, percent, seconds};
use galrun_text::format_bytes;

/// A line that raises the peak by less is not worth a row.
const NOTABLE_GROWTH: u64 = 4 << 20;
/// Nor is one with fewer allocations or calls of the runtime.
const NOTABLE_COUNT: u64 = 1000;
/// With fewer samples than this, a percentage can be off by ten points.
const ENOUGH_SAMPLES: u64 = 100;

/// The last column names the row's subject, and the others hold figures.
pub(super) struct Table {
    pub title: &'static str,
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    pub omitted: usize,
}

/// The report's tables that have any rows, each cut to the given number of rows.
pub(super) fn tables(report: &Report, most: [usize; 5]) -> Vec<Table> {
    let all = [functions, loops, lines, builtins, hidden_costs].into_iter().zip(most);
    all.map(|(table, most)| table(report, most)).filter(|table| !table.rows.is_empty()).collect()
}

pub(super) fn overview(report: &Report) -> String {
    let phases = &report.phases;
    let memory = report.peak_memory.map(|peak| format!("; peak memory {}", format_bytes(peak)));
    let load =
        if phases.load.0.is_zero() { String::new() } else { format!(", load {}", phases.load) };
    let (parse, compile, run) = (phases.parse, phases.compile, phases.run);
    format!("parse {parse}, compile {compile}{load}, run {run}{}", memory.unwrap_or_default())
}

pub(super) fn caveat(report: &Report) -> Option<String> {
    let text =
        || format!("The run gave few samples ({}), so its percentages are rough.", report.samples);
    (report.samples < ENOUGH_SAMPLES).then(text)
}

/// The sizes of a search's frontiers, in runs of one direction.
pub(super) fn levels(task: &Task, most_in_a_run: usize) -> String {
    let runs = task.levels.chunk_by(|a, b| a.direction == b.direction).map(|run| {
        let sizes = run.iter().map(|level| level.frontier);
        let shown = match run.len() <= most_in_a_run {
            true => sizes.map(|size| count(size.into())).collect::<Vec<_>>().join(" / "),
            false => {
                format!("{} levels of up to {}", run.len(), count(sizes.max().unwrap_or(0).into()))
            }
        };
        format!("{} {shown}", run[0].direction)
    });
    format!("Frontiers of bfs at {}: {}", task.place, runs.collect::<Vec<_>>().join("; "))
}

const COST: [&str; 5] = ["self", "total", "tier", "jit at", "jit cost"];

fn cost(report: &Report, cost: &Cost) -> Vec<String> {
    let share = |time: Time| percent(time.share_of(report.sampled_time()));
    let in_code = Time(cost.interpreted_time.0 + cost.compiled_time.0);
    let tier = match (cost.compiled_time.share_of(in_code), cost.compiled_at) {
        (_, Some(_)) if in_code.0.is_zero() => "jit".to_owned(),
        (..0.005, _) => "interp".to_owned(),
        (0.995.., _) => "jit".to_owned(),
        (compiled, _) => format!("{} jit", percent(compiled)),
    };
    let [at, spent] = cost.compiled_at.map_or_else(
        || ["-"; 2].map(String::from),
        |at| [at, cost.compile_cost].map(|time| time.to_string()),
    );
    vec![share(cost.self_time), share(cost.total_time), tier, at, spent]
}

/// Makes only the rows that are shown.
fn table<T>(
    title: &'static str,
    headings: &[&[&'static str]],
    mut items: impl Iterator<Item = T>,
    most: usize,
    row: impl Fn(T) -> Vec<String>,
) -> Table {
    let rows = items.by_ref().take(most).map(row).collect();
    Table { title, headings: headings.concat(), rows, omitted: items.count() }
}

fn functions(report: &Report, most: usize) -> Table {
    let rows = report.functions.iter().filter(|row| !row.cost.total_time.0.is_zero());
    table("Functions", &[&COST, &["function"]], rows, most, |row| {
        [cost(report, &row.cost), vec![row.name.clone()]].concat()
    })
}

fn loops(report: &Report, most: usize) -> Table {
    table(
        "Loops",
        &[&COST, &["trips", "edges", "per edge", "loop"]],
        report.loops.iter(),
        most,
        |row| {
            let time = row.cost.total_time.0.as_secs_f64();
            let edges = if row.edges > 0 { count(row.edges) } else { "-".to_owned() };
            let each = if row.edges > 0 && time > 0.0 {
                seconds(time / row.edges as f64)
            } else {
                "-".to_owned()
            };
            [
                cost(report, &row.cost),
                vec![count(row.trips), edges, each, quoted(report, &row.place)],
            ]
            .concat()
        },
    )
}

fn quoted(report: &Report, place: &Place) -> String {
    format!("{place}  {}", report.source_line(place))
}

fn lines(report: &Report, most: usize) -> Table {
    let rows = report.lines.iter().filter(|row| !row.cost.total_time.0.is_zero());
    table("Lines", &[&COST, &["line"]], rows, most, |row| {
        [cost(report, &row.cost), vec![quoted(report, &row.place)]].concat()
    })
}

fn builtins(report: &Report, most: usize) -> Table {
    let headings = ["time", "calls", "busy threads", "built-in or parallel loop"];
    table("Built-ins and parallel loops", &[&headings], report.builtins.iter(), most, |task| {
        vec![
            task.time.to_string(),
            count(task.calls),
            format!("{:.1} of {}", task.busy_time.share_of(task.time), report.threads),
            format!("{} at {}", task.name, task.place),
        ]
    })
}

/// A column of the table of hidden costs.
struct Figure {
    heading: &'static str,
    of: fn(&HiddenCosts) -> u64,
    show: fn(u64) -> String,
    /// The least that earns a line a row.
    notable: u64,
    /// Roughly how many bytes can be copied in the time that one takes. It orders the rows.
    weight: u64,
}

#[rustfmt::skip]
const FIGURES: [Figure; 6] = [
    Figure { heading: "copies",        of: |it| it.copies,             show: count,        notable: 1,              weight: 0 },
    Figure { heading: "copied",        of: |it| it.copied_bytes,       show: format_bytes, notable: 1,              weight: 1 },
    Figure { heading: "allocations",   of: |it| it.allocations,        show: count,        notable: NOTABLE_COUNT,  weight: 100 },
    Figure { heading: "runtime calls", of: |it| it.runtime_calls,      show: count,        notable: NOTABLE_COUNT,  weight: 50 },
    Figure { heading: "side exits",    of: |it| it.side_exits,         show: count,        notable: 1,              weight: 1000 },
    Figure { heading: "peak grew",     of: |it| it.peak_memory_growth, show: format_bytes, notable: NOTABLE_GROWTH, weight: 1 },
];

/// A column of zeros is left out, which leaves more room for the source.
fn hidden_costs(report: &Report, most: usize) -> Table {
    let is_notable = |hidden| FIGURES.iter().any(|it| (it.of)(hidden) >= it.notable);
    let weight = |hidden| {
        FIGURES.iter().map(|it| u128::from((it.of)(hidden)) * u128::from(it.weight)).sum::<u128>()
    };
    let mut rows: Vec<_> = report.lines.iter().filter(|row| is_notable(&row.hidden)).collect();
    rows.sort_by_key(|&row| std::cmp::Reverse(weight(&row.hidden)));
    let is_shown = |it: &&Figure| rows.iter().take(most).any(|row| (it.of)(&row.hidden) > 0);
    let figures: Vec<_> = FIGURES.iter().filter(is_shown).collect();
    let headings: Vec<_> = figures.iter().map(|it| it.heading).collect();
    table("Hidden costs", &[&headings, &["line"]], rows.iter(), most, |row| {
        let cells = figures.iter().map(|it| (it.show)((it.of)(&row.hidden)));
        cells.chain([quoted(report, &row.place)]).collect()
    })
}
