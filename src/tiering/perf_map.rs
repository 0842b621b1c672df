//! The file from which Linux's `perf` takes the names of compiled code.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::OpenOptionsExt;

pub(crate) struct PerfMap(File);

impl PerfMap {
    /// `perf` fixes the path. Others can write to its folder, so a link there is not followed.
    pub fn open() -> Result<PerfMap, String> {
        let path = format!("/tmp/perf-{}.map", std::process::id());
        let file = File::options()
            .create(true)
            .append(true)
            .custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK)
            .open(&path);
        file.map(PerfMap).map_err(|error| format!("cannot write {path}: {error}"))
    }

    pub fn add(&self, code: Range<usize>, name: &str) -> io::Result<()> {
        let line = format!("{:x} {:x} {name}\n", code.start, code.len());
        (&self.0).write_all(line.as_bytes())
    }
}
