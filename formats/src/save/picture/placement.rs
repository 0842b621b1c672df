//! Places the vertices, so that distances in the picture follow distances in the graph.
//!
//! Every two vertices of a component are joined by a spring as long as the path between them. The
//! components are then set in rows. The same graph always gives the same places.

use std::collections::VecDeque;

use fjadra::{Collide, Link, Node, SimulationBuilder};

use super::geometry::{Point, Rectangle};
use galrun_graph::limits::checkpoint;

/// The least room between the boxes of two vertices.
const VERTEX_GAP: f64 = 24.0;
/// The space around a component, which leaves room for a self-loop.
const COMPONENT_MARGIN: f64 = 40.0;

/// The centre of each vertex, given the size of its box.
pub(super) fn place(sizes: &[Point], edges: &[[usize; 2]], edge_length: f64) -> Vec<Point> {
    let mut neighbors = vec![Vec::new(); sizes.len()];
    for &[from, to] in edges {
        neighbors[from].push(to);
        neighbors[to].push(from);
    }
    let hops: Vec<_> = (0..sizes.len()).map(|start| hops_from(start, &neighbors)).collect();
    let mut components: Vec<Vec<usize>> = (0..sizes.len())
        .filter(|&first| hops[first][..first].iter().all(Option::is_none))
        .map(|first| (first..sizes.len()).filter(|&other| hops[first][other].is_some()).collect())
        .collect();
    components.sort_by_key(|members| std::cmp::Reverse(members.len()));

    let mut centers = vec![Point::default(); sizes.len()];
    let mut bounds = Vec::new();
    for members in &components {
        let sizes: Vec<Point> = members.iter().map(|&vertex| sizes[vertex]).collect();
        let hops = |a: usize, b: usize| hops[members[a]][members[b]].unwrap_or(1);
        let places = relax(&sizes, hops, edge_length);
        members.iter().zip(&places).for_each(|(&vertex, &place)| centers[vertex] = place);
        let corners = places.iter().zip(sizes).flat_map(|(&at, s)| [at - s * 0.5, at + s * 0.5]);
        bounds.push(Rectangle::around(corners).grown(COMPONENT_MARGIN));
    }
    for (members, shift) in components.iter().zip(shifts_into_rows(&bounds)) {
        members.iter().for_each(|&vertex| centers[vertex] = centers[vertex] + shift);
    }
    centers
}

fn hops_from(start: usize, neighbors: &[Vec<usize>]) -> Vec<Option<u32>> {
    let mut hops = vec![None; neighbors.len()];
    hops[start] = Some(0);
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((vertex, depth)) = queue.pop_front() {
        for &next in &neighbors[vertex] {
            if hops[next].is_none() {
                hops[next] = Some(depth + 1);
                queue.push_back((next, depth + 1));
            }
        }
    }
    hops
}

/// Places one component.
fn relax(sizes: &[Point], hops: impl Fn(usize, usize) -> u32, edge_length: f64) -> Vec<Point> {
    let count = sizes.len();
    if count == 1 {
        return vec![Point::default()];
    }
    let pairs: Vec<_> = (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    let lengths: Vec<f64> = pairs.iter().map(|&(a, b)| f64::from(hops(a, b))).collect();
    let springs = |strength: fn(f64) -> f64| {
        let (for_distance, for_strength) = (lengths.clone(), lengths.clone());
        Link::new(pairs.iter().copied())
            .distance(move |_: &_, pair: usize| for_distance[pair] * edge_length)
            .strength(move |_: &_, pair: usize| strength(for_strength[pair]))
    };
    let radii: Vec<f64> = sizes.iter().map(|size| size.x / 2.0 + VERTEX_GAP).collect();

    // Long springs first pull as hard as short ones, which unfolds the graph. Then near vertices
    // count for more.
    let mut simulation = SimulationBuilder::new()
        .with_alpha_decay(0.04)
        .build((0..count).map(|_| Node::default()))
        .add_force("springs", springs(|_| 0.5));
    simulation.tick(30);
    simulation.set_alpha(0.5);
    let mut simulation = simulation
        .add_force("springs", springs(|hops| hops.powi(-2)))
        .add_force("vertices", Collide::new().radius(move |vertex| radii[vertex]));
    while !simulation.is_finished() {
        checkpoint();
        simulation.tick(1);
    }
    simulation.positions().map(|[x, y]| Point::new(x, y)).collect()
}

/// How far each rectangle moves, so that together they fill rows of a landscape page.
fn shifts_into_rows(bounds: &[Rectangle]) -> Vec<Point> {
    let area: f64 = bounds.iter().map(|bounds| bounds.size.x * bounds.size.y).sum();
    let row_width = bounds.iter().map(|bounds| bounds.size.x).fold((area * 1.5).sqrt(), f64::max);
    let (mut corner, mut row_height) = (Point::default(), 0.0_f64);
    let shift = |bounds: &Rectangle| {
        if corner.x + bounds.size.x > row_width {
            (corner, row_height) = (Point::new(0.0, corner.y + row_height), 0.0);
        }
        let shift = corner - bounds.corner();
        corner.x += bounds.size.x;
        row_height = row_height.max(bounds.size.y);
        shift
    };
    bounds.iter().map(shift).collect()
}
