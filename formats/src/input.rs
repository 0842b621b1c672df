//! Opens a file, a pipe or standard input, so that neither reading nor waiting holds up a run
//! that is to stop.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::FileError;
use crate::compression::Input;
use galrun_graph::limits::checkpoint;

const LONGEST_WAIT: Timespec = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };

/// Opens `path` for reading. `-` is standard input.
pub(crate) fn open(path: &str) -> Result<Input, FileError> {
    if path == "-" {
        return Ok(Box::new(Awaited(io::stdin())));
    }
    // Without `O_NONBLOCK`, opening a named pipe waits for its writer.
    let file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
    Ok(if file.metadata()?.is_file() { Box::new(file) } else { Box::new(Awaited(file)) })
}

/// Reads only once there is something to read.
struct Awaited<R>(R);

impl<R: Read + AsFd> Read for Awaited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            checkpoint();
            match poll(&mut [PollFd::new(&self.0, PollFlags::IN)], Some(&LONGEST_WAIT)) {
                Ok(0) | Err(Errno::INTR) => {}
                _ => match self.0.read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    read => return read,
                },
            }
        }
    }
}
