//! Adds up samples, counts and compilations by function, loop and line.

use super::data::*;
use super::hints::{self, EdgeListScan};
use super::sampler::{Activity, Sample, Sampler, Weight};
use crate::compiler::Job;
use crate::tiers::Tiers;
use galrun_ir::{Location, Locations, Scan, SiteKind, Span, Tally};
use galrun_runtime::TaskRecord;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// What has a row of its own.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Subject<'s> {
    Function(&'s str),
    Loop(u32),
    Line(Place),
}

#[derive(Clone, Copy, Default)]
struct LoopCounts {
    entries: u64,
    trips: u64,
    /// Those of inner loops too.
    edges: u64,
}

struct Summary<'s> {
    sampler: &'s Sampler<'s>,
    locations: &'s Locations<'s>,
    costs: BTreeMap<Subject<'s>, Cost>,
    hidden: BTreeMap<Place, HiddenCosts>,
    loops: Vec<LoopCounts>,
    stacks: BTreeMap<Vec<Frame>, Time>,
}

pub(super) fn report(mut sampler: Sampler, tiers: &Tiers, status: u8) -> Report {
    let (timeline, sampler) = (std::mem::take(&mut sampler.timeline), &sampler);
    let (program, locations) = (sampler.program, &sampler.program.module().locations);
    let loops = vec![LoopCounts::default(); locations.loops.len()];
    let (costs, hidden, stacks) = Default::default();
    let mut summary = Summary { sampler, locations, costs, hidden, loops, stacks };
    sampler.weights.iter().for_each(|(sample, weight)| summary.add_sample(sample, weight));
    summary.add_counts();
    let compilations =
        tiers.finished_jobs().iter().filter_map(|job| summary.add_job(job)).collect();
    let tasks = sampler.recorder.take_tasks();
    let mut report = Report {
        version: VERSION,
        program: program.sources.main_file().to_owned(),
        status,
        threads: sampler.recorder.thread_count(),
        samples: sampler.count,
        peak_memory: sampler.peak_memory,
        phases: summary.phases(&tasks),
        functions: summary.functions(),
        loops: summary.loops(),
        lines: summary.lines(),
        builtins: summary.builtins(tasks),
        hints: Vec::new(),
        compilations,
        stacks: summary
            .stacks
            .iter()
            .map(|(frames, &time)| Stack { frames: frames.clone(), time })
            .collect(),
        timeline,
        files: summary.files(),
    };
    report.hints = hints::find(&report, &summary.edge_list_scans());
    report
}

impl<'s> Summary<'s> {
    fn place(&self, span: Span) -> Place {
        let position = self.sampler.program.sources.position(span);
        let folder = self.sampler.program.sources.main_file().trim_end_matches(|it| it != '/');
        let folder = if position.file.starts_with(folder) { folder.len() } else { 0 };
        Place { file: position.file.to_owned(), line: position.line, folder }
    }

    fn innermost(&self, site: u32) -> Option<&'s Location<'s>> {
        self.locations.frames_of(self.sampler.probes.sites[site as usize]).next()
    }

    fn loops_from(&self, within: Option<u32>) -> impl Iterator<Item = u32> + use<'s> {
        let loops = &self.locations.loops;
        std::iter::successors(within, move |&id| loops[id as usize].parent)
    }

    /// The line, the loops around it, and their function.
    fn subjects(&self, frame: &'s Location<'s>) -> impl Iterator<Item = Subject<'s>> + use<'s> {
        let loops = self.loops_from(frame.within).map(Subject::Loop);
        [Subject::Line(self.place(frame.span))]
            .into_iter()
            .chain(loops)
            .chain([Subject::Function(frame.function)])
    }

    fn add_sample(&mut self, Sample { sites, activity }: &Sample, weight: &Weight) {
        let site = |&site: &u32| self.sampler.probes.sites[site as usize];
        let Some((current, callers)) = sites.split_first() else { return };
        // The body of a parallel loop stands for the frame that started it.
        let callers = callers.iter().flat_map(|caller| self.locations.frames(site(caller).loc));
        let frames: Vec<_> = self.locations.frames_of(site(current)).chain(callers).collect();
        let (own, place) = (frames[0], self.place(frames[0].span));
        self.hidden.entry(place.clone()).or_default().peak_memory_growth +=
            weight.peak_memory_growth;

        let subjects: Vec<_> = frames.iter().flat_map(|frame| self.subjects(frame)).collect();
        for subject in BTreeSet::from_iter(subjects.iter().cloned()) {
            let is_own = match &subject {
                Subject::Function(name) => *name == own.function,
                Subject::Loop(id) => Some(*id) == own.within,
                Subject::Line(line) => *line == place,
            };
            let cost = self.costs.entry(subject).or_default();
            cost.total_time += weight.time;
            if is_own {
                cost.self_time += weight.time;
                match activity {
                    Activity::Interpreted => cost.interpreted_time += weight.time,
                    Activity::Compiled => cost.compiled_time += weight.time,
                    Activity::Builtin(_) | Activity::Compiling => {}
                }
            }
        }
        let mut stack: Vec<_> =
            subjects.into_iter().rev().filter_map(|it| self.frame(it)).collect();
        stack.push(Frame::Line(place));
        if let Activity::Builtin(name) = activity {
            stack.push(Frame::Builtin { name });
        }
        *self.stacks.entry(stack).or_default() += weight.time;
    }

    /// Only the innermost line is a frame.
    fn frame(&self, subject: Subject) -> Option<Frame> {
        match subject {
            Subject::Function(name) => Some(Frame::Function { name: name.to_owned() }),
            Subject::Loop(id) => {
                Some(Frame::Loop(self.place(self.locations.loops[id as usize].header)))
            }
            Subject::Line(_) => None,
        }
    }

    fn add_counts(&mut self) {
        let Sampler { probes, recorder, .. } = self.sampler;
        for (word, &(site, tally)) in (probes.first_counter as usize..).zip(&probes.counters) {
            let count = recorder.total(word);
            let Some(frame) = self.innermost(site).filter(|_| count > 0) else { continue };
            let scans = |id: u32| self.locations.loops[id as usize].scan != Scan::Nothing;
            if tally == Tally::Trips && frame.within.is_some_and(scans) {
                self.loops_from(frame.within).for_each(|id| self.loops[id as usize].edges += count);
            }
            let place = self.place(frame.span);
            match (tally, frame.within) {
                (Tally::Entries, Some(id)) => self.loops[id as usize].entries += count,
                (Tally::Trips, Some(id)) => self.loops[id as usize].trips += count,
                (Tally::Searches, _) => {
                    self.hidden.entry(place).or_default().list_searches += count
                }
                (Tally::SearchedLength, _) => {
                    self.hidden.entry(place).or_default().searched_length += count
                }
                _ => {}
            }
        }
        for site in 0..probes.sites.len() {
            let [copies, bytes] = recorder.copies(site);
            if let Some(frame) = self.innermost(site as u32).filter(|_| copies > 0) {
                let hidden = self.hidden.entry(self.place(frame.span)).or_default();
                (hidden.copies, hidden.copied_bytes) =
                    (hidden.copies + copies, hidden.copied_bytes + bytes);
            }
        }
    }

    /// Charges a compilation to all that has code in it.
    fn add_job(&mut self, job: &Job) -> Option<Compilation> {
        let &(started, time) = job.timing.get()?;
        let start = Time(started - self.sampler.started);
        let function = &self.sampler.program.module()[job.function];
        let blocks = job
            .region
            .as_ref()
            .map_or_else(|| function.block_ids().collect(), |it| it.blocks.clone());
        let insts = blocks.iter().flat_map(|&block| function[block].insts);
        let locs: BTreeSet<_> =
            insts.filter(|inst| !inst.op.is_constant()).map(|inst| inst.loc.0).collect();
        let frames = locs.into_iter().flat_map(|loc| self.locations.frames(galrun_ir::Loc(loc)));
        let subjects: BTreeSet<_> = frames.flat_map(|frame| self.subjects(frame)).collect();
        for subject in subjects.into_iter().filter(|_| job.is_used()) {
            let cost = self.costs.entry(subject).or_default();
            cost.compiled_at.get_or_insert(Time(start.0 + time));
            cost.compile_cost += time;
        }
        Some(Compilation {
            name: job.name(self.sampler.program),
            start,
            time: Time(time),
            used: job.is_used(),
        })
    }

    /// A language's own `load` goes on after the builtin has returned, which only samples show.
    fn phases(&self, tasks: &BTreeMap<(u32, &str), TaskRecord>) -> Phases {
        let Sampler { program, probes, weights, elapsed, .. } = self.sampler;
        let sampled = |counts: &dyn Fn(&Sample) -> bool| -> Duration {
            weights.iter().filter(|(sample, _)| counts(sample)).map(|(_, weight)| weight.time).sum()
        };
        let waiting = sampled(&|sample| sample.activity == Activity::Compiling);
        let is_load = |&site: &u32| probes.sites[site as usize].kind == SiteKind::Load;
        let loading = sampled(&|it| it.sites.first().is_some_and(is_load));
        let reading =
            tasks.iter().filter(|((_, name), _)| *name == "load").map(|(_, task)| task.time);
        let load = loading.max(reading.sum());
        let [parse, compile] = program.preparation;
        let run = elapsed.saturating_sub(load + waiting);
        Phases {
            parse: Time(parse),
            compile: Time(compile + waiting),
            load: Time(load),
            run: Time(run),
        }
    }

    fn cost(&self, subject: Subject<'s>) -> Cost {
        self.costs.get(&subject).cloned().unwrap_or_default()
    }

    fn functions(&self) -> Vec<Function> {
        let rows = self.costs.iter().filter_map(|(subject, cost)| match subject {
            Subject::Function(name) => {
                Some(Function { name: (*name).to_owned(), cost: cost.clone() })
            }
            _ => None,
        });
        sorted(rows, |row| row.cost.rank())
    }

    fn loops(&self) -> Vec<Loop> {
        let rows =
            (0..).zip(&self.locations.loops).zip(&self.loops).map(|((id, source), counts)| Loop {
                place: self.place(source.header),
                column: self.sampler.program.sources.position(source.header).column,
                function: source.function.to_owned(),
                trips: counts.trips,
                edges: counts.edges,
                cost: self.cost(Subject::Loop(id)),
            });
        let rows = rows.filter(|row| row.trips > 0 || !row.cost.total_time.0.is_zero());
        sorted(rows, |row| (row.cost.rank(), row.trips))
    }

    fn lines(&self) -> Vec<Line> {
        let timed = self.costs.iter().filter_map(|(subject, cost)| match subject {
            Subject::Line(place) if !cost.total_time.0.is_zero() => Some(place),
            _ => None,
        });
        let rows =
            BTreeSet::from_iter(timed.chain(self.hidden.keys())).into_iter().map(|place| Line {
                place: place.clone(),
                hidden: self.hidden.get(place).cloned().unwrap_or_default(),
                cost: self.cost(Subject::Line(place.clone())),
            });
        sorted(rows, |row| row.cost.rank())
    }

    fn builtins(&self, tasks: BTreeMap<(u32, &'static str), TaskRecord>) -> Vec<Task> {
        let mut rows = BTreeMap::new();
        for ((site, name), record) in tasks {
            let Some(place) = self.innermost(site).map(|frame| self.place(frame.span)) else {
                continue;
            };
            let (time, busy_time, levels) = Default::default();
            let row = rows.entry((place.clone(), name)).or_insert(Task {
                name,
                place,
                calls: 0,
                time,
                busy_time,
                levels,
            });
            if record.time >= row.time.0 {
                let direction = |is_bottom_up| if is_bottom_up { "bottom-up" } else { "top-down" };
                let levels = record.levels.iter();
                row.levels = levels
                    .map(|it| Level {
                        frontier: it.frontier,
                        direction: direction(it.is_bottom_up),
                    })
                    .collect();
            }
            row.calls += record.calls;
            row.time += record.time;
            row.busy_time += record.busy;
        }
        sorted(rows.into_values(), |row| row.time)
    }

    fn files(&self) -> Vec<File> {
        let sources = &self.sampler.program.sources;
        let frames =
            self.sampler.probes.sites.iter().flat_map(|&site| self.locations.frames_of(site));
        let others: BTreeSet<_> = frames.map(|frame| sources.position(frame.span).file).collect();
        let main = sources.main_file();
        let names = [main].into_iter().chain(others.into_iter().filter(|&name| name != main));
        names
            .map(|name| File { name: name.to_owned(), text: sources.text_of(name).to_owned() })
            .collect()
    }

    fn edge_list_scans(&self) -> Vec<EdgeListScan> {
        let loops =
            self.locations.loops.iter().zip(&self.loops).filter(|(_, counts)| counts.entries > 0);
        let scans = loops.map(|(source, counts)| EdgeListScan {
            place: self.place(source.header),
            passes: counts.entries,
            edges: counts.trips,
        });
        scans.collect()
    }
}

/// The greatest first.
fn sorted<T, K: Ord>(rows: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|row| Reverse(key(row)));
    rows
}
