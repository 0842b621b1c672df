//! Makes the report's rows from the sums.

use super::data::*;
use super::hints::{self, EdgeListScan};
use super::sampler::{Activity, Sample, Sampler};
use super::summary::{Subject, Summary};
use crate::tiering::Tiers;
use galrun_ir::SiteKind;
use galrun_runtime::TaskRecord;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

pub(super) fn report(mut sampler: Sampler, tiers: &Tiers, status: u8) -> Report {
    let (timeline, sampler) = (std::mem::take(&mut sampler.timeline), &sampler);
    let (program, mut summary) = (sampler.program, Summary::of(sampler));
    let compilations =
        tiers.finished_jobs().iter().filter_map(|job| summary.add_job(job)).collect();
    let tasks = sampler.recorder.take_tasks();
    let serial_loops = summary.serial_loops(&tasks);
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
    report.hints = hints::find(&report, &summary.edge_list_scans(), &serial_loops);
    report
}

impl<'s> Summary<'s> {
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
        let scans = self.locations.loops.iter().zip(&self.loops).filter_map(|(source, counts)| {
            let [passes, edges] = counts.edge_list_scans;
            (passes > 0).then(|| EdgeListScan { place: self.place(source.header), passes, edges })
        });
        scans.collect()
    }
}

/// Sorts rows so that the one with the greatest key comes first.
fn sorted<T, K: Ord>(rows: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by_key(|row| Reverse(key(row)));
    rows
}
