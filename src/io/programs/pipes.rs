//! The loops in which threads read a program's stdout and stderr, until the pipe closes.
//!
//! The program is a user's. An algorithm's stdout has one message to a line, and is read by
//! `read_lines`. A generator prints a whole table, which is read by `read_blocks`. Stderr is either
//! shown as it comes, or its end is kept for an error message.

use std::io::{BufRead as _, BufReader, Read};
use std::process::ChildStdout;
use std::sync::Mutex;

use crossbeam_channel::Sender;

use super::process::lock;
use super::run_state::ShowLine;
use crate::error::quote::one_line;

/// The longest message of the protocol, so that a program that never ends its line cannot fill the
/// memory. Like the other sizes in this file, it is a rough choice.
pub(super) const MAX_LINE_BYTES: u64 = 64 << 20;

/// How much of the end of a program's stderr is kept for an error message.
const STDERR_BYTES: usize = 4096;

/// Sends on each line that is not blank. A line that is too long is cut just beyond the limit.
pub(super) fn read_lines(pipe: ChildStdout, lines: &Sender<Vec<u8>>) {
    let mut reader = BufReader::new(pipe);
    loop {
        let mut line = Vec::new();
        let read = (&mut reader)
            .take(MAX_LINE_BYTES + 1)
            .read_until(b'\n', &mut line);
        if read.is_err() || line.is_empty() {
            return;
        }
        let is_blank = line.trim_ascii().is_empty();
        if !is_blank && lines.send(line).is_err() {
            return;
        }
    }
}

/// Sends on the bytes as they come.
pub(super) fn read_blocks(mut pipe: ChildStdout, blocks: &Sender<Vec<u8>>) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(count @ 1..) = pipe.read(&mut buffer) {
        if blocks.send(buffer[..count].to_vec()).is_err() {
            return;
        }
    }
}

/// Shows every line, without its control characters. A very long one is shown in pieces.
pub(super) fn show_lines(pipe: impl Read, show: ShowLine) {
    const LONGEST_PIECE: u64 = 1 << 20;
    let mut reader = BufReader::new(pipe);
    let mut line = Vec::new();
    while let Ok(1..) = (&mut reader)
        .take(LONGEST_PIECE)
        .read_until(b'\n', &mut line)
    {
        show(&one_line(String::from_utf8_lossy(&line).trim_end()));
        line.clear();
    }
}

/// Keeps the last [`STDERR_BYTES`] bytes.
pub(super) fn keep_tail(mut pipe: impl Read, kept: &Mutex<Vec<u8>>) {
    let mut buffer = [0; STDERR_BYTES];
    while let Ok(count @ 1..) = pipe.read(&mut buffer) {
        let mut kept = lock(kept);
        kept.extend(&buffer[..count]);
        let excess = kept.len().saturating_sub(STDERR_BYTES);
        kept.drain(..excess);
    }
}
