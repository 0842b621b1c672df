//! Adds up samples, counts and compilations by function, loop and line.

use super::data::*;
use super::sampler::{Activity, Sample, Sampler, Weight};
use crate::tiering::compiler::Job;
use galrun_ir::{Location, Locations, Scan, Span, Tally};
use galrun_runtime::Event;
use std::collections::{BTreeMap, BTreeSet};

/// What has a row of its own.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject<'s> {
    Function(&'s str),
    Loop(u32),
    Line(Place),
}

#[derive(Clone, Copy, Default)]
pub struct LoopCounts {
    /// Counted only for a loop that can earn a hint.
    pub entries: u64,
    pub trips: u64,
    /// The entries and the trips of those instances that run over a list of edges.
    pub edge_list_scans: [u64; 2],
    /// The edges that each loop scans, with those that its inner loops scan.
    pub edges: u64,
}

pub struct Summary<'s> {
    pub sampler: &'s Sampler<'s>,
    pub locations: &'s Locations<'s>,
    pub costs: BTreeMap<Subject<'s>, Cost>,
    pub hidden: BTreeMap<Place, HiddenCosts>,
    /// A loop's counts are those of its first instance.
    pub loops: Vec<LoopCounts>,
    pub stacks: BTreeMap<Vec<Frame>, Time>,
}

impl<'s> Summary<'s> {
    pub fn of(sampler: &'s Sampler<'s>) -> Self {
        let locations = &sampler.program.module().locations;
        let loops = vec![LoopCounts::default(); locations.loops.len()];
        let (costs, hidden, stacks) = Default::default();
        let mut summary = Summary { sampler, locations, costs, hidden, loops, stacks };
        sampler.weights.iter().for_each(|(sample, weight)| summary.add_sample(sample, weight));
        summary.add_counts();
        summary.add_events();
        summary
    }

    pub fn place(&self, span: Span) -> Place {
        let position = self.sampler.program.sources.position(span);
        let folder = self.sampler.program.sources.main_file().trim_end_matches(|it| it != '/');
        let folder = if position.file.starts_with(folder) { folder.len() } else { 0 };
        Place { file: position.file.to_owned(), line: position.line, folder }
    }

    pub fn innermost(&self, site: u32) -> Option<&'s Location<'s>> {
        self.locations.frames_of(self.sampler.probes.sites[site as usize]).next()
    }

    /// The first instances of that loop and of those around it.
    pub fn loops_from(&self, within: Option<u32>) -> impl Iterator<Item = u32> + use<'s> {
        let loops = &self.locations.loops;
        let first = within.map(|id| loops[id as usize].first);
        std::iter::successors(first, move |&id| loops[id as usize].parent)
    }

    /// The line, the loops around it, and their function.
    fn subjects(&self, frame: &'s Location<'s>) -> impl Iterator<Item = Subject<'s>> + use<'s> {
        let loops = self.loops_from(frame.within).map(Subject::Loop);
        [Subject::Line(self.place(frame.span))]
            .into_iter()
            .chain(loops)
            .chain([Subject::Function(frame.function)])
    }

    /// The user's call stack, innermost first.
    pub fn frames(&self, sample: &Sample) -> Vec<&'s Location<'s>> {
        let site = |&site: &u32| self.sampler.probes.sites[site as usize];
        let Some((current, callers)) = sample.sites.split_first() else { return Vec::new() };
        // The body of a parallel loop stands for the frame that started it.
        let callers = callers.iter().flat_map(|caller| self.locations.frames(site(caller).loc));
        self.locations.frames_of(site(current)).chain(callers).collect()
    }

    fn add_sample(&mut self, sample @ Sample { activity, .. }: &Sample, weight: &Weight) {
        let frames = self.frames(sample);
        let Some(&own) = frames.first() else { return };
        let place = self.place(own.span);
        self.hidden.entry(place.clone()).or_default().peak_memory_growth +=
            weight.peak_memory_growth;

        let subjects: Vec<_> = frames.iter().flat_map(|frame| self.subjects(frame)).collect();
        for subject in BTreeSet::from_iter(subjects.iter().cloned()) {
            let is_own = match &subject {
                Subject::Function(name) => *name == own.function,
                Subject::Loop(id) => Some(*id) == self.loops_from(own.within).next(),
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
            if tally == Tally::Edges || tally == Tally::Trips && frame.within.is_some_and(scans) {
                self.loops_from(frame.within).for_each(|id| self.loops[id as usize].edges += count);
            }
            let place = self.place(frame.span);
            match (tally, frame.within.map(|id| self.locations.loops[id as usize])) {
                (Tally::Entries | Tally::Trips, Some(source)) => {
                    let LoopCounts { entries, trips, edge_list_scans: [passes, edges], .. } =
                        &mut self.loops[source.first as usize];
                    let (all, scanning) =
                        if tally == Tally::Entries { (entries, passes) } else { (trips, edges) };
                    *all += count;
                    *scanning += if source.scan == Scan::EdgeList { count } else { 0 };
                }
                (Tally::Searches, _) => {
                    self.hidden.entry(place).or_default().list_searches += count
                }
                (Tally::SearchedLength, _) => {
                    self.hidden.entry(place).or_default().searched_length += count
                }
                _ => {}
            }
        }
    }

    fn add_events(&mut self) {
        type Figure = fn(&mut HiddenCosts) -> &mut u64;
        let Sampler { probes, recorder, .. } = self.sampler;
        let figures: [(Event, Figure); _] = [
            (Event::Copy, |it| &mut it.copies),
            (Event::CopiedByte, |it| &mut it.copied_bytes),
            (Event::Allocation, |it| &mut it.allocations),
            (Event::RuntimeCall, |it| &mut it.runtime_calls),
            (Event::SideExit, |it| &mut it.side_exits),
        ];
        for site in 0..probes.sites.len() as u32 {
            for (event, figure) in figures {
                let count = recorder.events(site, event);
                if let Some(frame) = self.innermost(site).filter(|_| count > 0) {
                    *figure(self.hidden.entry(self.place(frame.span)).or_default()) += count;
                }
            }
        }
    }

    /// Charges a compilation to all that has code in it.
    pub fn add_job(&mut self, job: &Job) -> Option<Compilation> {
        let &(started, time) = job.timing.get()?;
        let start = Time(started - self.sampler.started);
        let function = &self.sampler.program.module()[job.version.function];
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
}
