//! The journal: a file of [entries](self::entry) that is only ever added to, and the answers that stand in it.

mod checkpoints;
pub(crate) mod entry;
mod record;

use std::collections::{HashMap, HashSet};
use std::fs::{File, TryLockError};
use std::io::{Read as _, Write as _};
use std::path::{Path, PathBuf};

use self::checkpoints::Checkpoints;
use self::entry::{
    Checkpoint, Entry, Head, NEWEST_FORMAT, PLAIN_FORMAT, PROGRAM, Position, StoredCertificate,
    line,
};
use self::record::Records;
use crate::error::{Error, Place, Result};
use crate::io::system::files;
use crate::io::tables::PointFile;
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::problem::Label;

const MAX_BYTES: u64 = 1 << 31;

/// An answer that has not been taken back.
struct Standing {
    /// The table in which it was given, unless that is the header's, and its row there.
    place: (Option<String>, usize),
    answer: Option<Label>,
    /// In today's table.
    element: Option<u64>,
    /// Whether `--eps` asked for it.
    is_for_certificate: bool,
}

pub(crate) struct Journal<'a> {
    path: PathBuf,
    file: File,
    records: Records<'a>,
    head: Head,
    /// Today's table, unless it is the header's.
    table: Option<String>,
    /// Oldest first.
    standing: Vec<Standing>,
    /// Those that are about an element here, in order and by element.
    answers: Vec<ProbeAnswer>,
    by_element: HashMap<u64, Option<Label>>,
    checkpoints: Checkpoints,
    /// Whether it was created, or has gained or lost an answer, since it was opened.
    is_changed: bool,
    /// Whether each answer waits for the disk, and so survives a power cut as well as a kill.
    pub(crate) syncs: bool,
    /// What was mended or left out on opening it.
    pub(crate) notes: Vec<String>,
}

impl<'a> Journal<'a> {
    /// Resumes a journal, or starts one. A `seed` must be the one that it was started with.
    pub(crate) fn open(path: &Path, points: &'a PointFile, seed: Option<u64>) -> Result<Self> {
        let file = locked(path)?;
        let mut bytes = Vec::new();
        (&file)
            .take(MAX_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|error| files::cannot_read(path, &error))?;
        let text = String::from_utf8_lossy(&bytes);
        let digest = points.table.digest_in(&text);
        let mut journal = Self {
            path: path.to_owned(),
            file,
            records: Records::new(points),
            head: Head {
                format: PLAIN_FORMAT,
                journal: PROGRAM.to_owned(),
                table: digest.clone(),
                seed: seed.unwrap_or(0),
            },
            table: None,
            standing: Vec::new(),
            answers: Vec::new(),
            by_element: HashMap::new(),
            checkpoints: Checkpoints::default(),
            is_changed: false,
            syncs: true,
            notes: Vec::new(),
        };
        let Some(first) = text.lines().next() else {
            journal.is_changed = true;
            return journal.write(&line(&journal.head)).map(|()| journal);
        };
        journal.head = read_head(path, first, seed)?;
        journal.table = Some(digest).filter(|digest| *digest != journal.head.table);
        if journal.head.format == 1 && journal.table.is_some() {
            let cause = "it has format 1, which knows its answers only by their row numbers";
            let help = "run `label` once on the file that it was started on, and quit; after that its answers carry over";
            return Err(journal.of_another_file(cause).help(help));
        }
        let (entries, length) = journal.parse(&text)?;
        journal.replay(&entries)?;
        if journal.head.format == 1 {
            journal.add_records(entries)?;
        } else if length < text.len() {
            journal
                .file
                .set_len(length as u64)
                .map_err(|error| files::cannot_write(path, &error))?;
        } else if !text.ends_with('\n') {
            journal.write("\n")?;
        }
        Ok(journal)
    }

    fn of_another_file(&self, cause: &str) -> Error {
        let (journal, table) = (self.path.display(), &self.records.file.table.name);
        Error::input(format!(
            "{journal} is the journal of another file than {table}: {cause}"
        ))
    }

    /// The entries, and the bytes that they take. A last line that was cut short is left out.
    fn parse(&mut self, text: &str) -> Result<(Vec<Entry>, usize)> {
        let is_row = |row: usize, table: &Option<String>| {
            *table != self.table || row < self.records.file.table.rows()
        };
        let is_position = |position: Position| position.epoch.max(position.audits) < 1 << 32;
        let is_delta = |delta: f64| delta > 0.0 && delta < 1.0;
        let is_sound = |entry: &Entry| match entry {
            Entry::Answer {
                row,
                label,
                table,
                after,
                ..
            } => (-1..=1).contains(label) && is_row(*row, table) && after.is_none_or(is_position),
            Entry::Undo { undo, table } => is_row(*undo, table),
            Entry::Checkpoint(checkpoint) => {
                is_position(checkpoint.position()) && checkpoint.delta.is_none_or(is_delta)
            }
            Entry::Certificate(stored) => is_delta(stored.delta),
        };
        let mut entries = Vec::new();
        let mut end = 0;
        for line in text.split_inclusive('\n') {
            let start = end;
            end += line.len();
            match serde_json::from_str(line) {
                _ if start == 0 || line.trim().is_empty() => {}
                Ok(entry) if is_sound(&entry) => entries.push(entry),
                Err(_)
                    if !line.ends_with('\n')
                        && !text[..start].contains(char::REPLACEMENT_CHARACTER) =>
                {
                    let name = self.path.display();
                    self.notes.push(format!(
                        "the last line of {name} was cut short; its question is asked again"
                    ));
                    return Ok((entries, start));
                }
                _ => {
                    let place = Place::new(&self.path.display().to_string(), text, start..end);
                    let error = Error::input("this line of the journal is damaged").at(place);
                    return Err(error.help("delete it; its question is then asked again"));
                }
            }
        }
        Ok((entries, end))
    }

    /// Works out which answers stand, and their elements in today's table.
    fn replay(&mut self, entries: &[Entry]) -> Result<()> {
        // For each row of each table, the number of the line that last answered it.
        let mut latest: HashMap<(&Option<String>, usize), usize> = HashMap::new();
        for (number, entry) in entries.iter().enumerate() {
            self.checkpoints.add(entry);
            match entry {
                Entry::Answer { row, table, .. } => _ = latest.insert((table, *row), number),
                Entry::Undo { undo, table } => _ = latest.remove(&(table, *undo)),
                Entry::Checkpoint(_) | Entry::Certificate(_) => {}
            }
        }
        let mut numbers: Vec<usize> = latest.into_values().collect();
        numbers.sort_unstable();

        // An answer from another table is found again by its record.
        let mut foreign_answers = Vec::new();
        let mut foreign_records = Vec::new();
        for number in numbers {
            let Entry::Answer {
                row,
                label,
                table,
                record,
                after,
            } = &entries[number]
            else {
                continue;
            };
            let mut element = None;
            if *table == self.table {
                element = self.records.element(*row);
            } else {
                foreign_answers.push(self.standing.len());
                foreign_records.push(record);
            }
            let answer = (*label != 0).then_some(Label::from(*label > 0));
            let place = (table.clone(), *row);
            self.standing.push(Standing {
                place,
                answer,
                element,
                is_for_certificate: after.is_some(),
            });
        }
        for (index, element) in foreign_answers
            .into_iter()
            .zip(self.records.find(&foreign_records))
        {
            self.standing[index].element = element;
        }
        if self.checkpoints.has_gap() {
            let name = self.path.display();
            self.notes.push(format!(
                "a checkpoint line is missing from {name}, so --eps needs a new random draw"
            ));
        }
        self.index();
        let lost = self
            .standing
            .iter()
            .filter(|standing| standing.element.is_none())
            .count();
        if lost > 0 && self.answers.is_empty() && self.table.is_some() {
            let error = self.of_another_file("none of its answers is about a record there");
            return Err(error.help("give the file that it was started on, or start a new journal"));
        } else if lost > 0 {
            let (all, table) = (self.standing.len(), &self.records.file.table.name);
            self.notes
                .push(format!("for {lost} of the journal's {all} answers, {table} has no such record; they are kept"));
        }
        Ok(())
    }

    /// Where an element was answered in two tables, the later answer counts.
    fn index(&mut self) {
        let newest_first = self
            .standing
            .iter()
            .rev()
            .filter_map(|standing| Some((standing.element?, standing.answer)));
        self.answers.clear();
        self.by_element.clear();
        for (element, answer) in newest_first {
            if let std::collections::hash_map::Entry::Vacant(vacant) =
                self.by_element.entry(element)
            {
                self.answers.push((element, *vacant.insert(answer)));
            }
        }
        self.answers.reverse();
    }

    /// Migrates a journal of format 1, by adding the record of each answer.
    fn add_records(&mut self, entries: Vec<Entry>) -> Result<()> {
        let mut body = String::new();
        for mut entry in entries {
            if let Entry::Answer {
                row,
                record,
                table: None,
                ..
            } = &mut entry
            {
                *record = self.records.of(*row);
            }
            body += &line(&entry);
        }
        self.rewrite(PLAIN_FORMAT, body.as_bytes())?;
        let name = self.path.display();
        self.notes.push(format!(
            "{name} now has format {PLAIN_FORMAT}, which earlier releases do not read"
        ));
        Ok(())
    }

    /// Replaces the file, whole or not at all, by a header of some `format` and the lines after it.
    fn rewrite(&mut self, format: u64, body: &[u8]) -> Result<()> {
        self.head.format = format;
        files::write(&self.path, [line(&self.head).as_bytes(), body].concat())?;
        self.file = locked(&self.path)?;
        Ok(())
    }

    pub(crate) fn seed(&self) -> u64 {
        self.head.seed
    }

    pub(crate) fn is_changed(&self) -> bool {
        self.is_changed
    }

    pub(super) fn checkpoints(&self) -> &Checkpoints {
        &self.checkpoints
    }

    /// The answers that stand and are about an element here, oldest first.
    pub(crate) fn answers(&self) -> &[ProbeAnswer] {
        &self.answers
    }

    pub(crate) fn get(&self, element: u64) -> Option<Option<Label>> {
        self.by_element.get(&element).copied()
    }

    /// The number of [answers](Self::answers) up to and including the last one that `--eps` did not ask for.
    pub(super) fn answers_until_last_uncertified(&self) -> usize {
        let mut later = HashSet::new();
        for standing in self.standing.iter().rev() {
            let Some(element) = standing.element.filter(|element| !later.contains(element)) else {
                continue;
            };
            if !standing.is_for_certificate {
                break;
            }
            later.insert(element);
        }
        self.answers.len() - later.len()
    }

    /// Returns when the answer is on disk. It replaces an earlier answer for the element, and counts as the newest.
    pub(super) fn record(
        &mut self,
        (element, answer): ProbeAnswer,
        is_for_certificate: bool,
    ) -> Result<()> {
        let row = self.records.file.rows[element as usize];
        let label = answer.map_or(0, Label::sign);
        let after = self.checkpoints.furthest().filter(|_| is_for_certificate);
        self.append(Entry::Answer {
            row,
            label,
            table: self.table.clone(),
            record: self.records.of(row),
            after,
        })?;
        self.is_changed = true;

        let place = (self.table.clone(), row);
        self.standing.push(Standing {
            place,
            answer,
            element: Some(element),
            is_for_certificate: after.is_some(),
        });
        self.answers.push((element, answer));
        if self.by_element.insert(element, answer).is_some() {
            self.index();
        }
        Ok(())
    }

    /// Takes back the last answer, if there is one, in whichever tables it was given.
    pub(super) fn undo(&mut self) -> Result<Option<ProbeAnswer>> {
        let Some(&last) = self.answers.last() else {
            return Ok(None);
        };
        let taken: Vec<Standing> = self
            .standing
            .extract_if(.., |standing| standing.element == Some(last.0))
            .collect();
        for Standing {
            place: (table, undo),
            ..
        } in taken
        {
            self.append(Entry::Undo { undo, table })?;
        }
        self.is_changed = true;
        self.index();
        Ok(Some(last))
    }

    pub(super) fn store_checkpoint(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.append(Entry::Checkpoint(checkpoint))
    }

    pub(super) fn store_certificate(&mut self, certificate: StoredCertificate) -> Result<()> {
        self.append(Entry::Certificate(certificate))
    }

    /// Adds a line, after raising the header's format if the line needs that.
    fn append(&mut self, entry: Entry) -> Result<()> {
        if self.head.format < entry.format() {
            let bytes = std::fs::read(&self.path)
                .map_err(|error| files::cannot_read(&self.path, &error))?;
            let body_start = bytes
                .iter()
                .position(|&byte| byte == b'\n')
                .map_or(bytes.len(), |end| end + 1);
            self.rewrite(entry.format(), &bytes[body_start..])?;
        }
        self.write(&line(&entry))?;
        self.checkpoints.add(&entry);
        Ok(())
    }

    fn write(&mut self, text: &str) -> Result<()> {
        let written = self.file.write_all(text.as_bytes()).and_then(|()| {
            if self.syncs {
                self.file.sync_data()
            } else {
                Ok(())
            }
        });
        written.map_err(|error| files::cannot_write(&self.path, &error))
    }
}

fn locked(path: &Path) -> Result<File> {
    let file = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(path);
    let file = file.map_err(|error| files::cannot_write(path, &error))?;
    // A file system without locks leaves it to the user not to label twice at once.
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(
            Error::input(format!("{} is in use by another `label`", path.display()))
                .help("quit that one first"),
        );
    }
    Ok(file)
}

fn read_head(path: &Path, line: &str, seed: Option<u64>) -> Result<Head> {
    let name = path.display();
    let head: serde_json::Value =
        serde_json::from_str(line.trim_start_matches('\u{feff}')).unwrap_or_default();
    files::check_format(
        path,
        head["format"]
            .as_u64()
            .filter(|_| head["journal"] == PROGRAM)
            .unwrap_or(0),
        NEWEST_FORMAT,
    )?;
    let head = serde_json::from_value(head)
        .ok()
        .filter(|head: &Head| head.journal == PROGRAM && head.format > 0);
    let head = head.ok_or_else(|| {
        Error::input(format!("{name} is no journal")).help("choose another name for --journal")
    })?;
    if seed.is_some_and(|seed| seed != head.seed) {
        let cause = format!(
            "{name} was started with --seed {}, and another seed asks other questions",
            head.seed
        );
        return Err(Error::input(cause).help("leave out --seed, or start a new journal"));
    }
    Ok(head)
}
