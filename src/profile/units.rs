//! Figures as people read them.

use super::data::{Place, Time};
use std::fmt;

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&seconds(self.0.as_secs_f64()))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", &self.file[self.folder..], self.line)
    }
}

/// Two or three digits, in the largest unit that leaves at least 1.
pub fn seconds(seconds: f64) -> String {
    const UNITS: [&str; 4] = ["ns", "us", "ms", "s"];
    let (mut amount, mut unit) = (seconds * 1e9, 0);
    while amount >= 999.5 && unit + 1 < UNITS.len() {
        (amount, unit) = (amount / 1000.0, unit + 1);
    }
    let decimals = usize::from(amount < 9.95 && (unit > 0 || amount.fract() != 0.0));
    format!("{amount:.decimals$} {}", UNITS[unit])
}

pub fn count(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_two_or_three_digits() {
        let times = [0.0, 1.26e-9, 0.000_999_7, 0.0421, 4000.0].map(seconds);
        assert_eq!(times, ["0 ns", "1.3 ns", "1.0 ms", "42 ms", "4000 s"]);
        assert_eq!([7, 1000, 12_003_040].map(count), ["7", "1,000", "12,003,040"]);
    }
}
