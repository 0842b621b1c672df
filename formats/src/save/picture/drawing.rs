//! Routes the edges around the vertices, and finds a free place on each edge for its weight.

use std::f64::consts::{FRAC_PI_4, PI};

use foldhash::HashMap;

use super::geometry::{Point, Rectangle};
use super::placement::place;

/// A crowded picture is spread by each of these in turn, until no label covers another.
const SPREADS: [f64; 5] = [1.0, 1.3, 1.7, 2.2, 3.0];
/// How far an edge may bow to pass a vertex, in the order tried.
const DETOURS: [f64; 7] = [0.0, 18.0, -18.0, 36.0, -36.0, 56.0, -56.0];
/// Where along its edge a weight may stand, in the order tried.
const WEIGHT_POSITIONS: [f64; 13] =
    [0.5, 0.44, 0.56, 0.38, 0.62, 0.32, 0.68, 0.26, 0.74, 0.2, 0.8, 0.14, 0.86];
/// Between edges that join the same two vertices, unless their weights need more.
const MIN_LANE_WIDTH: f64 = 26.0;
const ARROW_LENGTH: f64 = 11.0;

pub(super) struct Drawing {
    pub vertices: Vec<Rectangle>,
    pub strokes: Vec<Stroke>,
    /// The boxes of the weights: one for each stroke, or none if no weights are shown.
    pub weights: Vec<Rectangle>,
}

/// A cubic Bézier curve, from the rim of one vertex to that of another.
pub(super) struct Stroke(pub [Point; 4]);

impl Drawing {
    pub fn new(vertex_sizes: &[Point], edges: &[[usize; 2]], weight_sizes: &[Point]) -> Self {
        let mean_width = |sizes: &[Point]| {
            sizes.iter().map(|size| size.x).sum::<f64>() / sizes.len().max(1) as f64
        };
        let crowding = (edges.len() as f64 / vertex_sizes.len().max(1) as f64).clamp(1.5, 12.0);
        let edge_length =
            (50.0 + mean_width(vertex_sizes) + mean_width(weight_sizes)) * (crowding / 1.5).sqrt();
        let centers = place(vertex_sizes, edges, edge_length);
        let lane_width =
            weight_sizes.iter().map(|size| size.x + 6.0).fold(MIN_LANE_WIDTH, f64::max);
        let draw = |spread: f64| {
            let boxes = centers.iter().zip(vertex_sizes);
            let vertices: Vec<_> =
                boxes.map(|(&center, &size)| Rectangle { center: center * spread, size }).collect();
            let strokes = route(&vertices, edges, lane_width);
            let weights = place_weights(&vertices, &strokes, weight_sizes);
            Self { vertices, strokes, weights }
        };
        let [tighter @ .., widest] = SPREADS;
        tighter.into_iter().map(draw).find(Self::is_legible).unwrap_or_else(|| draw(widest))
    }

    pub fn bounds(&self) -> Rectangle {
        let corners = self.labels().flat_map(|label| [label.corner(), label.corner() + label.size]);
        Rectangle::around(corners.chain(self.strokes.iter().flat_map(Stroke::samples)))
    }

    fn labels(&self) -> impl Iterator<Item = Rectangle> {
        self.vertices.iter().chain(&self.weights).copied()
    }

    fn is_legible(&self) -> bool {
        let mut labels = self.labels().enumerate();
        labels.all(|(index, label)| !self.labels().take(index).any(|other| other.overlaps(label)))
    }
}

fn route(vertices: &[Rectangle], edges: &[[usize; 2]], lane_width: f64) -> Vec<Stroke> {
    let pair = |&[from, to]: &[usize; 2]| [from.min(to), from.max(to)];
    let mut lane_counts: HashMap<[usize; 2], usize> = HashMap::default();
    let next_lane = |edge| {
        let count = lane_counts.entry(pair(edge)).or_default();
        std::mem::replace(count, *count + 1)
    };
    let lanes: Vec<usize> = edges.iter().map(next_lane).collect();
    let stroke = |(&[from, to], lane): (&[usize; 2], usize)| {
        if from == to {
            let height = 16.0 + (lane as f64 + 0.5) * lane_width;
            return Stroke::self_loop(vertices[from], free_angle(from, vertices, edges), height);
        }
        // Lanes count from the same side whichever way the edge points.
        let side = if from < to { 1.0 } else { -1.0 };
        let bowed = |bow: f64| Stroke::between(vertices[from], vertices[to], bow * side);
        match lane_counts[&pair(&[from, to])] {
            1 => clearest(DETOURS.map(bowed), [from, to], vertices),
            count => bowed((lane as f64 - (count - 1) as f64 / 2.0) * lane_width),
        }
    };
    edges.iter().zip(lanes).map(stroke).collect()
}

/// The first of the strokes that pass behind the fewest vertices.
fn clearest<const N: usize>(strokes: [Stroke; N], ends: [usize; 2], boxes: &[Rectangle]) -> Stroke {
    let reach = Rectangle::around(strokes.iter().flat_map(|stroke| stroke.0));
    let others = (0..boxes.len()).filter(|vertex| !ends.contains(vertex));
    let near: Vec<Rectangle> =
        others.map(|at| boxes[at].grown(5.0)).filter(|other| other.overlaps(reach)).collect();
    let crossed = |stroke: &Stroke| {
        let samples = stroke.samples();
        near.iter().filter(|other| samples.iter().any(|&point| other.holds(point))).count()
    };
    first_cheapest(strokes.into_iter(), crossed)
}

/// The direction from `vertex` that is farthest from its edges.
fn free_angle(vertex: usize, boxes: &[Rectangle], edges: &[[usize; 2]]) -> f64 {
    let others = edges.iter().filter(|ends| ends.contains(&vertex)).flatten();
    let taken: Vec<Point> = (others.filter(|&&other| other != vertex))
        .map(|&other| (boxes[other].center - boxes[vertex].center).unit())
        .collect();
    let nearness = |angle: &f64| {
        taken.iter().map(|taken| taken.dot(Point::at_angle(*angle))).fold(-1.0, f64::max)
    };
    let angles = (0..8).map(|step| f64::from(step) * FRAC_PI_4 - PI / 2.0);
    angles.min_by(|a, b| nearness(a).total_cmp(&nearness(b))).unwrap_or_default()
}

/// A weight keeps clear of other labels above all, and then of other edges.
fn place_weights(vertices: &[Rectangle], strokes: &[Stroke], sizes: &[Point]) -> Vec<Rectangle> {
    let paths: Vec<Vec<Point>> = strokes.iter().take(sizes.len()).map(Stroke::samples).collect();
    let extents: Vec<_> =
        paths.iter().map(|path| Rectangle::around(path.iter().copied())).collect();
    let mut taken: Vec<Rectangle> = vertices.iter().map(|vertex| vertex.grown(8.0)).collect();
    for (edge, (stroke, &size)) in strokes.iter().zip(sizes).enumerate() {
        let cost = |label: &Rectangle| {
            let room = label.grown(2.0);
            if taken.iter().any(|other| other.overlaps(room)) {
                return usize::MAX;
            }
            let near = (0..paths.len()).filter(|&at| at != edge && extents[at].overlaps(room));
            near.filter(|&at| paths[at].iter().any(|&point| room.holds(point))).count()
        };
        let places = WEIGHT_POSITIONS.iter().map(|&t| Rectangle { center: stroke.at(t), size });
        taken.push(first_cheapest(places, cost));
    }
    taken.split_off(vertices.len())
}

/// Stops at a candidate that costs nothing. There is at least one.
fn first_cheapest<T>(candidates: impl Iterator<Item = T>, cost: impl Fn(&T) -> usize) -> T {
    let mut priced = Vec::new();
    for candidate in candidates {
        match cost(&candidate) {
            0 => return candidate,
            cost => priced.push((cost, candidate)),
        }
    }
    priced.into_iter().min_by_key(|&(cost, _)| cost).expect("there is a candidate").1
}

impl Stroke {
    /// The middle lies about `bow` to the side of the straight line.
    fn between(from: Rectangle, to: Rectangle, bow: f64) -> Self {
        let span = to.center - from.center;
        let apex = from.center + span * 0.5 + span.unit().turned() * (2.0 * bow);
        let (start, end) = (from.rim(apex - from.center), to.rim(apex - to.center));
        let apex = if bow == 0.0 { (start + end) * 0.5 } else { apex };
        let toward_apex = |point: Point| point + (apex - point) * (2.0 / 3.0);
        Self([start, toward_apex(start), toward_apex(end), end])
    }

    /// The curve of a self-loop, which rises about `height` from the vertex's rim.
    fn self_loop(vertex: Rectangle, angle: f64, height: f64) -> Self {
        let (outward, reach) = (Point::at_angle(angle), height * 1.65);
        let anchor = vertex.rim(outward);
        let [start, end] = [-1.0, 1.0].map(|side| {
            let foot = vertex.rim(anchor + outward.turned() * (9.0 * side) - vertex.center);
            (foot, foot + Point::at_angle(angle + 0.6 * side) * reach)
        });
        Self([start.0, start.1, end.1, end.0])
    }

    /// The tip, and the two other corners.
    pub fn arrowhead(&self) -> [Point; 3] {
        let [.., before, tip] = self.0;
        let back = (before - tip).unit() * ARROW_LENGTH;
        [tip, tip + back + back.turned() * 0.38, tip + back - back.turned() * 0.38]
    }

    fn at(&self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * s.powi(3) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * t.powi(3)
    }

    /// Points along the curve, about as close together as a label is high.
    fn samples(&self) -> Vec<Point> {
        let length: f64 = self.0.windows(2).map(|leg| (leg[1] - leg[0]).length()).sum();
        let steps = (length / 12.0).clamp(4.0, 100.0) as u32;
        (0..=steps).map(|step| self.at(f64::from(step) / f64::from(steps))).collect()
    }
}
