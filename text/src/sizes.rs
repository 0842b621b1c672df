//! Numbers of bytes as people read them.

const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];

/// A round size, such as a limit, is shown as it would be typed: "64 MiB", "10.5 GiB". Any other
/// has a decimal only while it is under ten units: "3.0 GiB", "884 KiB".
pub fn format_bytes(bytes: u64) -> String {
    let power = (bytes.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    let unit = (1u64 << (10 * power)) as f64;
    let amount = bytes as f64 / unit;
    let to_a_tenth = (amount * 10.0).round() / 10.0;
    let is_round = (to_a_tenth * unit - bytes as f64).abs() < 1.0;
    if is_round {
        format!("{to_a_tenth} {}", UNITS[power])
    } else {
        format!("{amount:.*} {}", usize::from(to_a_tenth < 10.0), UNITS[power])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_size_is_shown_as_typed() {
        let sizes = [0, 800, 1536, 64 << 20, 1000 << 20, 21 << 29, 1 << 50];
        let shown = ["0 B", "800 B", "1.5 KiB", "64 MiB", "1000 MiB", "10.5 GiB", "1024 TiB"];
        assert_eq!(sizes.map(format_bytes), shown);
    }

    #[test]
    fn any_other_size_is_rounded() {
        let sizes = [(3 << 30) + 5000, 905_000, (10 << 20) - 5000, u64::MAX - (1 << 30)];
        assert_eq!(sizes.map(format_bytes), ["3.0 GiB", "884 KiB", "10 MiB", "16777216 TiB"]);
    }
}
