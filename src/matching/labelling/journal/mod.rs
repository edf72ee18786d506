//! The journal: a file that keeps every answer, and is only ever added to.
//!
//! Opening a journal works out which answers are *live*, that is, neither replaced nor taken back,
//! and which element of today's table each answer is about. The table may differ from the one in
//! which an answer was given.
//!
//! The terms that this file borrows:
//!
//! - The *table* is the point file that is being labelled. The journal's first line, its *header*,
//!   has a hash of the table on which the journal was started.
//! - An answer's *record* is what the journal keeps of the row's content, by which the row is found
//!   again in another table.
//! - A *skip* is an answer without a label.
//! - `label --eps` asks for a *certificate*, a bound on the classifier's ratio. It writes a
//!   *checkpoint* line before each random draw of questions.
//! - Format 1 is the first release's. Format 2, `PLAIN_FORMAT`, is that of a new journal, until
//!   `--eps` writes to it and raises it to 3.

mod basis;
mod checkpoints;
mod file;
mod line;
mod record;

use std::collections::{HashMap, HashSet};
use std::path::Path;

pub(super) use self::basis::BasisHash;
use self::checkpoints::CheckpointLog;
use self::file::JournalFile;
use self::line::{AnswerLine, JournalHeader, JournalLine, PLAIN_FORMAT, UndoLine, to_json_line};
pub(super) use self::line::{Checkpoint, CheckpointPosition, StoredCertificate};
use self::record::RecordReader;
use crate::error::{Error, Result};
use crate::io::tables::PointFile;
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::problem::Label;

/// An answer that has not been taken back.
struct LiveAnswer {
    /// The hash of the table in which the answer was given, unless that is the header's table.
    table: Option<String>,
    /// Its row in that table.
    row: usize,
    /// Its element in today's table, if it has one.
    element: Option<u64>,
    /// The label, or `None` for a skip.
    answer: Option<Label>,
    /// Whether `--eps` asked for it.
    is_for_certificate: bool,
}

/// An open journal, matched against today's table.
pub(crate) struct Journal<'a> {
    file: JournalFile,
    header: JournalHeader,
    points: &'a PointFile,
    records: RecordReader<'a>,
    /// The hash of today's table, unless that is the header's table.
    table: Option<String>,
    /// All answers in force, oldest first.
    live: Vec<LiveAnswer>,
    /// The live answers that are about an element of today's table, oldest first.
    answers: Vec<ProbeAnswer>,
    /// The same `answers`, by their element. `None` is a skip.
    by_element: HashMap<u64, Option<Label>>,
    checkpoints: CheckpointLog,
    /// Lines that wait for the next answer. See [`Self::store`].
    postponed: Vec<JournalLine>,
    /// Whether the journal was created, or has gained or lost an answer, since it was opened.
    is_changed: bool,
    /// Whether each answer waits for the disk, and so survives a power cut as well as a kill.
    pub(crate) syncs: bool,
    /// Warnings about what was mended or left out on opening it.
    pub(crate) notes: Vec<String>,
}

impl<'a> Journal<'a> {
    /// Resumes a journal, or starts one. A `seed` must be the one that it was started with.
    pub(crate) fn open(path: &Path, points: &'a PointFile, seed: Option<u64>) -> Result<Self> {
        let file = JournalFile::lock(path)?;
        let text = file.read()?;
        let digest = points.table.digest_in(&text);
        let header = match text.lines().next() {
            Some(first_line) => file::parse_header(path, first_line, seed)?,
            None => JournalHeader::new(digest.clone(), seed.unwrap_or(0)),
        };
        let mut journal = Self {
            file,
            table: (digest != header.table).then_some(digest),
            header,
            points,
            records: RecordReader::new(points),
            live: Vec::new(),
            answers: Vec::new(),
            by_element: HashMap::new(),
            checkpoints: CheckpointLog::default(),
            postponed: Vec::new(),
            is_changed: text.is_empty(),
            syncs: true,
            notes: Vec::new(),
        };
        if text.is_empty() {
            // `true` waits until the header is on the disk.
            journal.file.append(&to_json_line(&journal.header), true)?;
        } else {
            journal.load(&text)?;
        }
        Ok(journal)
    }

    /// Reads the lines after the header, and mends the file so that lines can be added to it.
    fn load(&mut self, text: &str) -> Result<()> {
        if self.header.format == 1 && self.table.is_some() {
            let cause = "it has format 1, which knows its answers only by their row numbers";
            return Err(self.other_table_error(cause).help(
                "run `label` once on the file that it was started on, and quit; after that its \
                 answers carry over",
            ));
        }
        // A row number can be checked only if the line is about today's table.
        let has_row = |table: &Option<String>, row: usize| {
            *table != self.table || row < self.points.table.rows()
        };
        let is_valid = |line: &JournalLine| line.is_valid(has_row);
        // `whole_len` is the length of the text without a last line that was cut short.
        let (lines, whole_len) = file::parse_lines(&self.file.path, text, is_valid)?;
        let name = self.file.path.display().to_string();
        if whole_len < text.len() {
            self.notes.push(format!(
                "the last line of {name} was cut short; its question is asked again"
            ));
        }

        for line in &lines {
            self.checkpoints.add(line);
        }
        if self.checkpoints.has_gap() {
            self.notes.push(format!(
                "a checkpoint line is missing from {name}, so --eps needs a new random draw"
            ));
        }
        self.live = self.find_live_answers(&lines);
        self.rebuild_index();
        self.check_unmatched_answers()?;

        if self.header.format == 1 {
            self.migrate_from_format_1(lines)?;
        } else if whole_len < text.len() {
            self.file.truncate(whole_len)?;
        } else if !text.ends_with('\n') {
            self.file.append("\n", self.syncs)?;
        }
        Ok(())
    }

    /// The answers that no later line replaces or takes back, with their elements in today's table.
    fn find_live_answers(&self, lines: &[JournalLine]) -> Vec<LiveAnswer> {
        // For each row of each table, the line that last answered it, and that line's number.
        let mut latest = HashMap::new();
        for (line_number, line) in lines.iter().enumerate() {
            match line {
                JournalLine::Answer(answer) => {
                    latest.insert((&answer.table, answer.row), (line_number, answer));
                }
                JournalLine::Undo(undo) => {
                    latest.remove(&(&undo.table, undo.row));
                }
                JournalLine::Checkpoint(_) | JournalLine::Certificate(_) => {}
            }
        }
        let mut latest: Vec<(usize, &AnswerLine)> = latest.into_values().collect();
        latest.sort_unstable_by_key(|&(line_number, _)| line_number);

        // An answer from another table is found again by its record.
        let mut foreign_records = Vec::new();
        for (_, line) in &latest {
            if line.table != self.table {
                foreign_records.push(&line.record);
            }
        }
        // One item for each of `foreign_records`, in order: its element today, if it has one.
        let mut foreign_elements = self.records.find(&foreign_records).into_iter();

        let mut live = Vec::with_capacity(latest.len());
        for (_, line) in latest {
            let element = if line.table == self.table {
                self.records.element(line.row)
            } else {
                foreign_elements.next().flatten()
            };
            live.push(LiveAnswer::new(line, element));
        }
        live
    }

    /// Derives `answers` and `by_element` from `live`. Of two answers for one element, the later
    /// counts.
    fn rebuild_index(&mut self) {
        self.answers.clear();
        self.by_element.clear();
        for live in self.live.iter().rev() {
            if let Some(element) = live.element
                && !self.by_element.contains_key(&element)
            {
                self.by_element.insert(element, live.answer);
                self.answers.push((element, live.answer));
            }
        }
        self.answers.reverse();
    }

    /// Warns of answers that have no element in today's table, and refuses a table that fits none.
    fn check_unmatched_answers(&mut self) -> Result<()> {
        let unmatched = self
            .live
            .iter()
            .filter(|live| live.element.is_none())
            .count();
        if unmatched == 0 {
            return Ok(());
        }
        if self.answers.is_empty() && self.table.is_some() {
            let error = self.other_table_error("none of its answers is about a record there");
            return Err(error.help("give the file that it was started on, or start a new journal"));
        }
        self.notes.push(format!(
            "for {unmatched} of the journal's {} answers, {} has no such record; they are kept",
            self.live.len(),
            self.points.table.name
        ));
        Ok(())
    }

    fn other_table_error(&self, cause: &str) -> Error {
        Error::input(format!(
            "{} is the journal of another file than {}: {cause}",
            self.file.path.display(),
            self.points.table.name
        ))
    }

    /// Rewrites a journal of the first release with the record of each answer.
    fn migrate_from_format_1(&mut self, lines: Vec<JournalLine>) -> Result<()> {
        let mut body = String::new();
        for mut line in lines {
            if let JournalLine::Answer(answer) = &mut line
                && answer.table.is_none()
            {
                answer.record = self.records.read(answer.row);
            }
            body += &to_json_line(&line);
        }
        self.header.format = PLAIN_FORMAT;
        self.file.replace(&self.header, body.as_bytes())?;
        self.notes.push(format!(
            "{} now has format {PLAIN_FORMAT}, which earlier releases do not read",
            self.file.path.display()
        ));
        Ok(())
    }

    pub(crate) fn seed(&self) -> u64 {
        self.header.seed
    }

    /// Whether the journal was created, or has gained or lost an answer, since it was opened.
    pub(crate) fn is_changed(&self) -> bool {
        self.is_changed
    }

    pub(super) fn checkpoints(&self) -> &CheckpointLog {
        &self.checkpoints
    }

    /// The answers that are in force and about an element of today's table, oldest first.
    pub(crate) fn answers(&self) -> &[ProbeAnswer] {
        &self.answers
    }

    /// The answer for an element: `None` if it was not asked for, and `Some(None)` for a skip.
    pub(crate) fn get(&self, element: u64) -> Option<Option<Label>> {
        self.by_element.get(&element).copied()
    }

    /// The number of [answers](Self::answers) up to and including the last label that `--eps` did
    /// not ask for.
    pub(super) fn answers_until_last_uncertified(&self) -> usize {
        // Walk back from the newest answer, and collect the elements answered after that label.
        let mut later = HashSet::new();
        for live in self.live.iter().rev() {
            if let Some(element) = live.element
                && !later.contains(&element)
            {
                if !live.is_for_certificate && live.answer.is_some() {
                    break;
                }
                later.insert(element);
            }
        }
        self.answers.len() - later.len()
    }

    /// Writes an answer to disk. It replaces an earlier one for the element, and counts as the
    /// newest.
    pub(super) fn record(
        &mut self,
        (element, answer): ProbeAnswer,
        is_for_certificate: bool,
    ) -> Result<()> {
        let row = self.points.rows[element as usize];
        let line = AnswerLine {
            row,
            label: answer.map_or(0, Label::sign),
            table: self.table.clone(),
            record: self.records.read(row),
            after: self.checkpoints.furthest().filter(|_| is_for_certificate),
        };
        let live = LiveAnswer::new(&line, Some(element));
        self.append(JournalLine::Answer(line))?;

        self.is_changed = true;
        self.live.push(live);
        self.answers.push((element, answer));
        let replaces_an_answer = self.by_element.insert(element, answer).is_some();
        if replaces_an_answer {
            self.rebuild_index();
        }
        Ok(())
    }

    /// Takes back the last answer, if there is one, in all the tables in which it was given.
    pub(super) fn undo(&mut self) -> Result<Option<ProbeAnswer>> {
        let Some(&(element, answer)) = self.answers.last() else {
            return Ok(None);
        };
        let is_for_element = |live: &mut LiveAnswer| live.element == Some(element);
        let undone: Vec<LiveAnswer> = self.live.extract_if(.., is_for_element).collect();
        for LiveAnswer { table, row, .. } in undone {
            self.append(JournalLine::Undo(UndoLine { row, table }))?;
        }
        self.is_changed = true;
        self.rebuild_index();
        Ok(Some((element, answer)))
    }

    pub(super) fn store_checkpoint(&mut self, checkpoint: Checkpoint) -> Result<()> {
        self.store(JournalLine::Checkpoint(checkpoint))
    }

    pub(super) fn store_certificate(&mut self, certificate: StoredCertificate) -> Result<()> {
        self.store(JournalLine::Certificate(certificate))
    }

    /// Adds a checkpoint or a certificate.
    ///
    /// Replaying the `--eps` run of a journal of format 2 yields such lines too. They are postponed
    /// until an answer changes, so that merely opening the journal leaves it as it is.
    fn store(&mut self, line: JournalLine) -> Result<()> {
        let is_old_run = self.header.format == PLAIN_FORMAT && self.checkpoints.last().is_some();
        if is_old_run && !self.is_changed {
            self.checkpoints.add(&line);
            self.postponed.push(line);
            return Ok(());
        }
        self.append(line)
    }

    /// Adds a line, after those that were postponed.
    fn append(&mut self, line: JournalLine) -> Result<()> {
        for earlier in std::mem::take(&mut self.postponed) {
            self.write(&earlier)?;
        }
        self.write(&line)?;
        self.checkpoints.add(&line);
        Ok(())
    }

    /// Writes a line, after raising the header's format if the line needs that.
    fn write(&mut self, line: &JournalLine) -> Result<()> {
        if self.header.format < line.format() {
            self.header.format = line.format();
            self.file.replace_header(&self.header)?;
        }
        self.file.append(&to_json_line(line), self.syncs)
    }
}

impl LiveAnswer {
    fn new(line: &AnswerLine, element: Option<u64>) -> Self {
        Self {
            table: line.table.clone(),
            row: line.row,
            element,
            answer: (line.label != 0).then_some(Label::from(line.label > 0)),
            is_for_certificate: line.after.is_some(),
        }
    }
}
