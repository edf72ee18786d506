//! Bytes that are appended and read back, and that move from memory to a temporary file.
//!
//! The file has no name, so the system removes it however the process ends.

use std::fs::File;
use std::io::{self, Read as _, Seek as _, SeekFrom, Write as _};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Result};

/// A sequence of pieces of bytes. The earlier pieces may be in a file, and the others in memory.
#[derive(Default)]
pub(super) struct Spool {
    file: Option<Mutex<File>>,
    /// The folder in which the file was made.
    folder: PathBuf,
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
            let folder = self.folder.display();
            let cause = format!("cannot write a temporary file in {folder}: {error}");
            let help =
                "free some space there and run the same command again; what was saved is kept";
            Error::run(cause).help(help).with_source(error)
        })
    }

    fn write_tail(&mut self, folder: &Path) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                self.folder = folder.to_owned();
                let file = tempfile::tempfile_in(folder).or_else(|_| {
                    self.folder = std::env::temp_dir();
                    tempfile::tempfile_in(&self.folder)
                })?;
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
    /// If the file cannot be read, this unwinds to [`catch_read_failure`], since no result may rest
    /// on a part of the rows.
    pub(super) fn read(&self, place: &Range<u64>, buffer: &mut Vec<u8>) {
        let length = (place.end - place.start) as usize;
        buffer.clear();
        match &self.file {
            Some(file) if place.start < self.file_length => {
                buffer.resize(length, 0);
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let sought = file.seek(SeekFrom::Start(place.start));
                if let Err(error) = sought.and_then(|_| file.read_exact(buffer)) {
                    let folder = self.folder.display();
                    let cause = format!("cannot read a temporary file in {folder}: {error}");
                    let help = "run the same command again; the trials are saved";
                    let error = Error::run(cause).help(help).with_source(error);
                    panic::resume_unwind(Box::new(ReadFailure(error)));
                }
            }
            _ => {
                let start = (place.start - self.file_length) as usize;
                buffer.extend_from_slice(&self.tail[start..start + length]);
            }
        }
    }
}

/// What a failed read of a spool's file unwinds with.
struct ReadFailure(Error);

/// Does some `work` that reads sorted rows, and fails if their temporary file cannot be read.
///
/// The analysis reads rows in its innermost loops, and could do nothing about such a failure but
/// pass it on. So the failure unwinds, and every entry to the analysis turns it into an error here.
pub(crate) fn catch_read_failure<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => result,
        Err(payload) => match payload.downcast::<ReadFailure>() {
            Ok(failure) => Err(failure.0),
            Err(other) => panic::resume_unwind(other),
        },
    }
}

#[test]
fn a_file_that_fails_is_an_error_that_names_the_folder_where_it_is() {
    let scratch = tempfile::tempdir().unwrap();
    let absent = scratch.path().join("absent");
    let mut spool = Spool::default();
    let place = spool.append(|bytes| bytes.push(1));
    spool.spill(&absent).unwrap();

    // An empty file that is open for reading can neither grow nor give the byte back.
    let empty = tempfile::NamedTempFile::new().unwrap();
    spool.file = Some(Mutex::new(File::open(empty.path()).unwrap()));
    spool.append(|bytes| bytes.push(2));
    let write = spool.spill(&absent);
    let read = catch_read_failure(|| {
        spool.read(&place, &mut Vec::new());
        Ok(())
    });
    let folder = std::env::temp_dir();
    for (result, verb) in [(write, "write"), (read, "read")] {
        let start = format!("cannot {verb} a temporary file in {}: ", folder.display());
        assert!(result.unwrap_err().to_string().starts_with(&start));
    }
}
