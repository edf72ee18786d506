//! The journal: JSON lines that are only ever added to. Rows count from 0, as the table has them.
//!
//! ```text
//! {"format":1,"journal":"monoprobe","table":"<SHA-256 of its cells>","seed":0}
//! {"row":17,"label":1}
//! {"undo":17}
//! ```

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{Read as _, Write as _};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::data::Table;
use crate::error::{Error, Place, Result};
use crate::problem::Label;
use crate::system::files;

const FORMAT: u64 = 1;
const MAX_BYTES: u64 = 1 << 31;

#[derive(Serialize, Deserialize)]
struct Head {
    format: u64,
    journal: String,
    table: String,
    seed: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum Entry {
    Answer { row: usize, label: i8 },
    Undo { undo: usize },
}

pub(crate) struct Journal {
    path: PathBuf,
    file: File,
    seed: u64,
    answers: HashMap<usize, Label>,
    /// The rows answered, oldest first.
    order: Vec<usize>,
    /// Whether each answer waits for the disk, and so survives a power cut as well as a kill.
    pub(crate) syncs: bool,
    /// What was mended on opening it.
    pub(crate) notes: Vec<String>,
}

impl Journal {
    /// Resumes the journal of a table, or starts one. A `seed` must be the one that it was started with.
    pub(crate) fn open(path: &Path, table: &Table, seed: Option<u64>) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .map_err(|error| files::cannot_write(path, &error))?;
        // A file system without locks leaves it to the user not to label twice at once.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(Error::input(format!("{name} is in use by another `label`")).help("quit that one first"));
        }
        let mut bytes = Vec::new();
        (&file).take(MAX_BYTES).read_to_end(&mut bytes).map_err(|error| files::cannot_read(path, &error))?;
        let text = String::from_utf8_lossy(&bytes);
        let digest = table.digest();
        let mut journal = Self {
            path: path.to_owned(),
            file,
            seed: seed.unwrap_or(0),
            answers: HashMap::new(),
            order: Vec::new(),
            syncs: true,
            notes: Vec::new(),
        };
        let Some(first) = text.lines().next() else {
            journal.append(&Head {
                format: FORMAT,
                journal: "monoprobe".to_owned(),
                table: digest,
                seed: journal.seed,
            })?;
            return Ok(journal);
        };

        let head: serde_json::Value = serde_json::from_str(first.trim_start_matches('\u{feff}')).unwrap_or_default();
        files::check_format(
            path,
            head["format"].as_u64().filter(|_| head["journal"] == "monoprobe").unwrap_or(0),
            FORMAT,
        )?;
        let head: Head = serde_json::from_value(head)
            .ok()
            .filter(|head: &Head| head.journal == "monoprobe" && head.format > 0)
            .ok_or_else(|| Error::input(format!("{name} is no journal")).help("choose another name for --journal"))?;
        if head.table != digest {
            let error = Error::input(format!(
                "{name} is the journal of another file than {}, or of this one before it was changed",
                table.name
            ));
            return Err(error.help("give the file that it was started on, or start a new journal"));
        } else if seed.is_some_and(|seed| seed != head.seed) {
            let error = Error::input(format!(
                "{name} was started with --seed {}, and another seed asks other questions",
                head.seed
            ));
            return Err(error.help("leave out --seed, or start a new journal"));
        }
        journal.seed = head.seed;
        journal.replay(&text, table.rows()).map(|()| journal)
    }

    fn replay(&mut self, text: &str, rows: usize) -> Result<()> {
        let mut end = 0;
        for line in text.split_inclusive('\n') {
            let start = end;
            end += line.len();
            match serde_json::from_str(line) {
                _ if start == 0 || line.trim().is_empty() => {}
                Ok(Entry::Answer { row, label: label @ (1 | -1) }) if row < rows => {
                    self.note(row, Some(Label::from(label > 0)))
                }
                Ok(Entry::Undo { undo }) if undo < rows => self.note(undo, None),
                Err(_) if !line.ends_with('\n') && !text[..start].contains(char::REPLACEMENT_CHARACTER) => {
                    self.notes.push(format!(
                        "the last line of {} was cut short; its question is asked again",
                        self.path.display()
                    ));
                    return self.file.set_len(start as u64).map_err(|error| files::cannot_write(&self.path, &error));
                }
                _ => {
                    let place = Place::new(&self.path.display().to_string(), text, start..end);
                    return Err(Error::input("this line of the journal is damaged")
                        .at(place)
                        .help("delete it; its question is then asked again"));
                }
            }
        }
        if text.ends_with('\n') { Ok(()) } else { self.write("\n") }
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of answers that stand.
    pub(crate) fn len(&self) -> u64 {
        self.order.len() as u64
    }

    pub(crate) fn get(&self, row: usize) -> Option<Label> {
        self.answers.get(&row).copied()
    }

    /// Returns when the answer is on disk.
    pub(super) fn record(&mut self, row: usize, label: Label) -> Result<()> {
        if self.get(row) != Some(label) {
            self.append(&Entry::Answer { row, label: label.sign() })?;
            self.note(row, Some(label));
        }
        Ok(())
    }

    /// Takes back the last answer, if there is one.
    pub(crate) fn undo(&mut self) -> Result<()> {
        let Some(&row) = self.order.last() else { return Ok(()) };
        self.append(&Entry::Undo { undo: row }).map(|()| self.note(row, None))
    }

    fn note(&mut self, row: usize, label: Option<Label>) {
        if self.answers.remove(&row).is_some() {
            self.order.retain(|&other| other != row);
        }
        self.answers.extend(label.map(|label| (row, label)));
        self.order.extend(label.map(|_| row));
    }

    fn append(&mut self, line: &impl Serialize) -> Result<()> {
        self.write(&(serde_json::to_string(line).expect("plain values serialise") + "\n"))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let written =
            self.file.write_all(text.as_bytes()).and_then(|()| if self.syncs { self.file.sync_data() } else { Ok(()) });
        written.map_err(|error| files::cannot_write(&self.path, &error))
    }
}
