//! The yield: how many programs got how far.

use galrun::Language;
use libtest_mimic::Failed;

/// Fewer programs than this say too little about the generator.
const ENOUGH_PROGRAMS: u64 = 100;

/// Something that a program does in its tiered run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    Finishes,
    Fails,
    TiersUp,
    ReplacesALoop,
    ReplacesThreeLoops,
    FailsAfterReplacing,
    TakesASideExit,
    HasAParallelLoop,
}

#[derive(Default)]
pub struct Tally {
    programs: u64,
    events: [u64; Event::ALL.len()],
}

impl Event {
    /// In the order of their declaration.
    pub const ALL: [Event; 8] = [
        Event::Finishes,
        Event::Fails,
        Event::TiersUp,
        Event::ReplacesALoop,
        Event::ReplacesThreeLoops,
        Event::FailsAfterReplacing,
        Event::TakesASideExit,
        Event::HasAParallelLoop,
    ];

    /// Its words in the report, and the least percentage that shows a healthy generator.
    fn expectation(self, language: Language) -> (&'static str, f64) {
        match self {
            Event::Finishes => ("finish", 60.0),
            Event::Fails => ("fail", 2.0),
            Event::TiersUp => ("tier up", 50.0),
            Event::ReplacesALoop => ("replace a loop", 40.0),
            Event::ReplacesThreeLoops => ("replace three", 5.0),
            Event::FailsAfterReplacing => ("fail after replacing", 0.5),
            Event::TakesASideExit => ("take a side exit", 30.0),
            Event::HasAParallelLoop if language == Language::Gal => ("have a parallel loop", 10.0),
            Event::HasAParallelLoop => ("have a parallel loop", 0.0),
        }
    }
}

impl Tally {
    pub fn count(&mut self, events: &[Event]) {
        self.programs += 1;
        events.iter().for_each(|&event| self.events[event as usize] += 1);
    }

    /// Fails if the programs have stopped reaching what they are meant to test.
    pub fn report(&self, language: Language) -> Result<(), Failed> {
        let (mut shares, mut lacking) = (Vec::new(), Vec::new());
        for (event, count) in Event::ALL.into_iter().zip(self.events) {
            let (words, least) = event.expectation(language);
            let percent = 100.0 * count as f64 / self.programs.max(1) as f64;
            shares.extend((count > 0).then(|| format!("{percent:.1}% {words}")));
            lacking.extend((percent < least && self.programs >= ENOUGH_PROGRAMS).then_some(words));
        }
        println!("{language}: {} programs: {}", self.programs, shares.join(", "));
        if lacking.is_empty() {
            Ok(())
        } else {
            Err(format!("too few {}", lacking.join(", ")).into())
        }
    }
}
