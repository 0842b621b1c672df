//! What Linux says about memory, in bytes. Elsewhere nothing is known.

use super::control_group;
use std::fs::{File, read_to_string};
use std::io::Read;
use std::sync::LazyLock;

/// The most that is left to other processes, and to what a run takes between two looks.
const LARGEST_MARGIN: u64 = 256 << 20;

/// The process's resident memory, without the pages of files.
pub fn resident() -> Option<u64> {
    // No allocation, since there may be no room for one.
    let mut text = [0; 128];
    let length = File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;
    let mut pages = str::from_utf8(&text[..length]).ok()?.split(' ').map(str::parse::<u64>);
    let (all, of_files) = (pages.nth(1)?.ok()?, pages.next()?.ok()?);
    Some(all.saturating_sub(of_files) * rustix::param::page_size() as u64)
}

/// The most memory that the process has had resident, with the pages of files such as its code.
pub fn peak_resident() -> Option<u64> {
    figure(&read_to_string("/proc/self/status").ok()?, "VmHWM:")
}

/// The bytes that a line of the kernel's gives in KiB.
fn figure(text: &str, label: &str) -> Option<u64> {
    Some(text.split_once(label)?.1.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// How much more the process can use without being killed for it.
pub(super) fn available() -> Option<u64> {
    static GROUP_LIMIT: LazyLock<Option<u64>> = LazyLock::new(control_group::memory_limit);
    available_given(&read_to_string("/proc/meminfo").ok()?, *GROUP_LIMIT, resident()?)
}

fn available_given(meminfo: &str, group_limit: Option<u64>, resident: u64) -> Option<u64> {
    let figure = |label| figure(meminfo, label);
    let free = figure("MemAvailable:")? + figure("SwapFree:").unwrap_or(0);
    let allowed = group_limit.unwrap_or(u64::MAX);
    let margin = LARGEST_MARGIN.min(figure("MemTotal:")?.min(allowed) / 16);
    Some(free.min(allowed.saturating_sub(resident)).saturating_sub(margin))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_machine_or_the_group_bounds_what_is_available() {
        let meminfo = "MemTotal:  8388608 kB\nMemAvailable:  2097152 kB\nSwapFree:  1048576 kB\n";
        assert_eq!(available_given(meminfo, None, 100 << 20), Some((3072 - 256) << 20));
        assert_eq!(available_given(meminfo, Some(512 << 20), 100 << 20), Some((412 - 32) << 20));
        assert_eq!(available_given(meminfo, Some(512 << 20), 500 << 20), Some(0));
    }
}
