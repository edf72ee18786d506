//! The journal's file: locking it, parsing its lines, and adding to it.

use std::fs::{self, File, TryLockError};
use std::io::{Read as _, Write as _};
use std::path::{Path, PathBuf};

use super::line::{JournalHeader, JournalLine, NEWEST_FORMAT, PROGRAM, to_json_line};
use crate::error::{Error, Place, Result};
use crate::io::system::files;

/// The most that is read of a journal: room for some ten million answers.
const MAX_BYTES: u64 = 1 << 31;

/// A journal's file, which is locked while this value lives.
pub(super) struct JournalFile {
    pub(super) path: PathBuf,
    file: File,
}

impl JournalFile {
    /// Opens the file, or creates an empty one.
    pub(super) fn lock(path: &Path) -> Result<Self> {
        let opened = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path);
        let file = opened.map_err(|error| files::cannot_write(path, &error))?;
        // A file system without locks leaves it to the user not to label twice at once.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            let cause = format!("{} is in use by another `label`", path.display());
            return Err(Error::input(cause).help("quit that one first"));
        }
        Ok(Self {
            path: path.to_owned(),
            file,
        })
    }

    /// The text of a file that was just opened.
    pub(super) fn read(&self) -> Result<String> {
        let mut bytes = Vec::new();
        let read = (&self.file).take(MAX_BYTES).read_to_end(&mut bytes);
        read.map_err(|error| files::cannot_read(&self.path, &error))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Adds text at the end. With `sync`, it waits for the disk.
    pub(super) fn append(&mut self, text: &str, sync: bool) -> Result<()> {
        let cannot_write = |error| files::cannot_write(&self.path, &error);
        self.file.write_all(text.as_bytes()).map_err(cannot_write)?;
        if sync {
            self.file.sync_data().map_err(cannot_write)?;
        }
        Ok(())
    }

    /// Cuts the file off after this many bytes.
    pub(super) fn truncate(&mut self, len: usize) -> Result<()> {
        let truncated = self.file.set_len(len as u64);
        truncated.map_err(|error| files::cannot_write(&self.path, &error))
    }

    /// Replaces the file, whole or not at all, by a header and the lines after it.
    pub(super) fn replace(&mut self, header: &JournalHeader, body: &[u8]) -> Result<()> {
        files::write(&self.path, [to_json_line(header).as_bytes(), body].concat())?;
        *self = Self::lock(&self.path)?;
        Ok(())
    }

    /// Replaces the first line, and keeps the bytes of all others.
    pub(super) fn replace_header(&mut self, header: &JournalHeader) -> Result<()> {
        let bytes = fs::read(&self.path).map_err(|error| files::cannot_read(&self.path, &error))?;
        let header_end = bytes.iter().position(|&byte| byte == b'\n');
        let body_start = header_end.map_or(bytes.len(), |end| end + 1);
        self.replace(header, &bytes[body_start..])
    }
}

/// Parses a journal's first line. A `seed` from the user must be the one in it.
pub(super) fn parse_header(path: &Path, line: &str, seed: Option<u64>) -> Result<JournalHeader> {
    let name = path.display();
    let line = line.trim_start_matches('\u{feff}');
    let json: serde_json::Value = serde_json::from_str(line).unwrap_or_default();

    // A newer format may have other fields, so it is refused by its number first.
    if json["journal"] == PROGRAM
        && let Some(format) = json["format"].as_u64()
    {
        files::check_format(path, format, NEWEST_FORMAT)?;
    }
    let header = match serde_json::from_value::<JournalHeader>(json) {
        Ok(header) if header.journal == PROGRAM && header.format > 0 => header,
        _ => {
            let error = Error::input(format!("{name} is no journal"));
            return Err(error.help("choose another name for --journal"));
        }
    };
    if seed.is_some_and(|seed| seed != header.seed) {
        let cause = format!(
            "{name} was started with --seed {}, and another seed asks other questions",
            header.seed
        );
        return Err(Error::input(cause).help("leave out --seed, or start a new journal"));
    }
    Ok(header)
}

/// Parses the lines after the header, and refuses one that is not JSON or fails `is_valid`.
///
/// A last line that a crash has cut short is left out. The second result is the number of bytes
/// before such a line, or else of the whole text.
pub(super) fn parse_lines(
    path: &Path,
    text: &str,
    is_valid: impl Fn(&JournalLine) -> bool,
) -> Result<(Vec<JournalLine>, usize)> {
    let mut lines = Vec::new();
    let mut end = 0;
    for line in text.split_inclusive('\n') {
        let start = end;
        end += line.len();
        let is_header = start == 0;
        if is_header || line.trim().is_empty() {
            continue;
        }
        // After bytes that are not UTF-8, offsets in the text are not those in the file, so it is
        // not safe to cut the file there.
        let may_be_cut_off =
            || !line.ends_with('\n') && !text[..start].contains(char::REPLACEMENT_CHARACTER);
        match serde_json::from_str(line) {
            Ok(parsed) if is_valid(&parsed) => lines.push(parsed),
            Err(_) if may_be_cut_off() => return Ok((lines, start)),
            _ => {
                let place = Place::new(&path.display().to_string(), text, start..end);
                let error = Error::input("this line of the journal is damaged").at(place);
                return Err(error.help("delete it; its question is then asked again"));
            }
        }
    }
    Ok((lines, end))
}
