//! Checks that the two examples of each language answer as GAL's do.
//!
//! A language's examples are in the folder that has its name.

use galrun::Language;
use galrun_tests::modes::output_difference;
use libtest_mimic::{Failed, Trial};

use crate::real_graphs::{self, BFS, Figure, SHORTEST_PATHS};
use crate::{ANSWERS, examples_folder, run_on, runs_with_no_file, scrambled_graph};

/// Each example's name, that of its twin in GAL, and all that it prints.
const EXAMPLES: [(&str, &str, &[Figure]); 2] =
    [("bfs", "bfs", BFS), ("shortest_paths", "dijkstra", SHORTEST_PATHS)];

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for language in Language::ALL.iter().filter(|language| **language != Language::Gal) {
        for (stem, twin, figures) in EXAMPLES {
            let example = find(language.name(), stem);
            trials.push(real_graphs::trial("wiki-Vote.txt", &example, figures));
            let copy = example.clone();
            trials.push(Trial::test(format!("{copy}/no_file"), move || runs_with_no_file(&copy)));
            trials.push(Trial::test(format!("{example}/known_answer"), move || {
                answers_as(&example, twin, figures)
            }));
        }
    }
    trials
}

/// The example's path, whatever its extension. If it is missing, its tests fail to read it.
fn find(folder: &str, stem: &str) -> String {
    let entries = std::fs::read_dir(examples_folder().join(folder)).into_iter().flatten().flatten();
    let mut names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let name = names.find(|name| name.split('.').next() == Some(stem));
    format!("{folder}/{}", name.as_deref().unwrap_or(stem))
}

fn answers_as(example: &str, twin: &str, figures: &[Figure]) -> Result<(), Failed> {
    let (_, answer) = ANSWERS.iter().find(|(name, _)| *name == twin).ok_or("no known answer")?;
    let is_shared = |line: &&str| figures.iter().any(|(label, _)| line.starts_with(label));
    let expected: String = answer.split_inclusive('\n').filter(is_shared).collect();
    let run = run_on(example, &scrambled_graph())?;
    assert_eq!(run.outcome.error, None);
    output_difference(&expected, &run.stdout).map_or(Ok(()), |problem| Err(problem.into()))
}
