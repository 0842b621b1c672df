//! What a load promises, whatever the file holds. The fuzz target checks this too.

use std::collections::HashSet;

use galrun_formats::{FileError, GraphFile};

pub fn assert_sound(loaded: Result<GraphFile, FileError>) {
    let graph = match loaded {
        Ok(graph) => graph,
        Err(error) => return assert_eq!(error.to_string().lines().count(), 1, "{error}"),
    };
    let count = graph.names.len();
    let names: HashSet<_> = (0..count).map(|index| graph.names.spelling(index)).collect();
    assert_eq!(names.len(), count);
    assert!(graph.notes.iter().all(|note| !note.contains('\n')));
    let used: HashSet<u32> = graph.edges.as_flattened().iter().copied().collect();
    assert!(used.iter().all(|&end| (end as usize) < count));
    assert!(used.len() == count || graph.decisions.table.is_none());
    if let Some(weights) = &graph.weights {
        assert_eq!(weights.len(), graph.edges.len());
        assert!(!weights.iter().any(|weight| weight.is_nan()));
    }
}
