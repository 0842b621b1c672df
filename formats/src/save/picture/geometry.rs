//! Points and rectangles, in pixels.

use std::fmt;
use std::ops::{Add, Mul, Sub};

/// A point in the picture. It also serves as a vector, or as a width and a height.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Rectangle {
    pub center: Point,
    pub size: Point,
}

impl Point {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub fn at_angle(angle: f64) -> Self {
        Self::new(angle.cos(), angle.sin())
    }

    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-9))
    }

    /// The vector after a quarter turn.
    pub fn turned(self) -> Self {
        Self::new(-self.y, self.x)
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }
}

impl Rectangle {
    /// The smallest that holds all `points`, or an empty one.
    pub fn around(points: impl Iterator<Item = Point>) -> Self {
        let extremes = points.map(|point| (point, point)).reduce(|(low, high), (point, _)| {
            let low = Point::new(low.x.min(point.x), low.y.min(point.y));
            (low, Point::new(high.x.max(point.x), high.y.max(point.y)))
        });
        let (low, high) = extremes.unwrap_or_default();
        Self { center: (low + high) * 0.5, size: high - low }
    }

    /// The top left corner.
    pub fn corner(self) -> Point {
        self.center - self.size * 0.5
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { size: self.size + Point::new(margin, margin) * 2.0, ..self }
    }

    pub fn overlaps(self, other: Self) -> bool {
        let (gap, reach) = (self.center - other.center, (self.size + other.size) * 0.5);
        gap.x.abs() < reach.x && gap.y.abs() < reach.y
    }

    pub fn holds(self, point: Point) -> bool {
        self.overlaps(Self { center: point, size: Point::default() })
    }

    /// Where a ray from the centre leaves the rectangle, once its ends are rounded to half circles.
    pub fn rim(self, direction: Point) -> Point {
        let (direction, radius) = (direction.unit(), self.size.y / 2.0);
        let straight = self.size.x / 2.0 - radius;
        let (across, up) = (direction.x.abs(), direction.y.abs());
        let distance = if radius * across <= straight * up {
            radius / up.max(1e-9)
        } else {
            straight * across + (radius.powi(2) - (straight * up).powi(2)).max(0.0).sqrt()
        };
        self.center + direction * distance
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:.1},{:.1}", self.x, self.y)
    }
}
