//! An input is a line of load options, and then a graph file.

#![no_main]

#[path = "../../../formats/tests/files/soundness.rs"]
mod soundness;

/// The formats in which no number is a count of vertices.
const WITHOUT_COUNTS: [&str; 6] = ["edgelist", "csv", "graphml", "gml", "dot", "json"];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let line_end = input.iter().position(|&byte| byte == b'\n').unwrap_or(input.len());
    let options = String::from_utf8_lossy(&input[..line_end]);
    let content = input.get(line_end + 1..).unwrap_or_default();
    if !may_claim_many_vertices(&options, content) {
        let file = tempfile::NamedTempFile::new().expect("a file can be made");
        std::fs::write(&file, content).expect("the file can be written");
        let path = file.path().to_string_lossy();
        soundness::assert_sound(galrun_formats::load(&path, &options));
    }
});

/// A short file can be a valid graph of gigabytes. Still larger counts are refused.
fn may_claim_many_vertices(options: &str, content: &[u8]) -> bool {
    let format = options.strip_prefix("format=").and_then(|rest| rest.split(',').next());
    let mut numbers = content.split(|byte| !byte.is_ascii_digit());
    !format.is_some_and(|format| WITHOUT_COUNTS.contains(&format))
        && numbers.any(|digits| (6..=10).contains(&digits.len()))
}
