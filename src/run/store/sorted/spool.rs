//! Bytes that are appended and read back, and that move from memory to a temporary file.
//!
//! The file has no name, so the system removes it however the process ends.

use std::fs::File;
use std::io::{self, Read as _, Seek as _, SeekFrom, Write as _};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Result};

/// A sequence of pieces of bytes. The earlier pieces may be in a file, and the others in memory.
#[derive(Default)]
pub(super) struct Spool {
    file: Option<Mutex<File>>,
    file_length: u64,
    /// The bytes that follow those in the file.
    tail: Vec<u8>,
}

impl Spool {
    /// Adds the piece that `write` appends to a buffer, and returns its place in the spool.
    pub(super) fn append(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Range<u64> {
        let start = self.file_length + self.tail.len() as u64;
        write(&mut self.tail);
        start..self.file_length + self.tail.len() as u64
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.tail.len()
    }

    /// Moves the bytes that are in memory to the file. The file is made in `folder`, or in the
    /// system's temporary folder if that one cannot be written to.
    pub(super) fn spill(&mut self, folder: &Path) -> Result<()> {
        self.write_tail(folder).map_err(|error| {
            let cause = format!(
                "cannot write a temporary file in {}: {error}",
                folder.display()
            );
            let help = "free some space and run the same command again; what was saved is kept";
            Error::run(cause).help(help).with_source(error)
        })
    }

    fn write_tail(&mut self, folder: &Path) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                let file = tempfile::tempfile_in(folder).or_else(|_| tempfile::tempfile())?;
                self.file.insert(Mutex::new(file))
            }
        };
        let file = file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.file_length))?;
        file.write_all(&self.tail)?;
        // A network file system may tell of a full disk only when the file is synced.
        file.sync_data()?;
        self.file_length += self.tail.len() as u64;
        self.tail.clear();
        Ok(())
    }

    /// Replaces the content of `buffer` by the piece at this `place`.
    ///
    /// # Panics
    /// If the file cannot be read. No other process can reach the file, so that is a failure of the
    /// disk, which is treated like one of the memory: no result may rest on a part of the rows.
    pub(super) fn read(&self, place: &Range<u64>, buffer: &mut Vec<u8>) {
        let length = (place.end - place.start) as usize;
        buffer.clear();
        match &self.file {
            Some(file) if place.start < self.file_length => {
                buffer.resize(length, 0);
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(place.start))
                    .and_then(|_| file.read_exact(buffer))
                    .expect("the disk gives back the temporary file of sorted rows");
            }
            _ => {
                let start = (place.start - self.file_length) as usize;
                buffer.extend_from_slice(&self.tail[start..start + length]);
            }
        }
    }
}
