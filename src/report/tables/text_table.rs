//! A `[[table]]` as people read it: headings, rounded entries and notes.
//!
//! An *entry* is the number at one row and column of the table. In the code, a `[[table]]` is
//! called a `Pivot`.
//!
//! A `Pivot`'s `rows` and `columns` name the sweep's *keys* whose values head the table's rows and
//! columns. `PivotEntries` has a grid point with those values for each row and each column. The
//! *statistic* is what an entry shows of the table's formula: its mean or a quantile.
//!
//! An *interval* is an entry's confidence interval. An interval is *approximate* if it is
//! Student's, which has no guarantee for every distribution. A *caveat* is a remark that must stand
//! beside the results, such as that a setting is outside a theorem's proof.

use std::collections::BTreeSet;

use super::bold;
use super::rounding::{round_entries, shows_lower_bound};
use crate::analysis::{Measurements, PivotEntries};
use crate::plan::Plan;
use crate::report::settings::SettingTexts;
use crate::report::{optima, typeset};

/// What stands where the table has no entry.
const MISSING: &str = "–";

/// A table of plain text, which the page and LaTeX each escape in their own way.
#[derive(Default)]
pub(crate) struct TextTable {
    pub(crate) title: Option<String>,
    /// The rows of headings. There is at least one, and all rows of the table are equally long.
    pub(crate) head: Vec<Vec<String>>,
    pub(crate) body: Vec<Vec<String>>,
    /// How many of the first columns hold the values of keys. The others hold numbers.
    pub(crate) key_columns: usize,
    /// The sentences that go below the table.
    pub(crate) notes: Vec<String>,
    /// The `[row, column]` of each text in `body` that is set in bold.
    pub(crate) bold: BTreeSet<[usize; 2]>,
}

/// A sign after an entry, and the note that explains it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Footnote {
    sign: &'static str,
    note: &'static str,
}

const TOO_WIDE: Footnote = Footnote {
    sign: "†",
    note: "Its interval is too wide to support a digit.",
};

const APPROXIMATE: Footnote = Footnote {
    sign: "‡",
    note: "Its interval is approximate.",
};

impl TextTable {
    pub(crate) fn new(table: &PivotEntries, measured: &Measurements) -> Self {
        let pivot = table.pivot;
        let settings = SettingTexts::new(measured.plan, pivot.rows.iter().chain(&pivot.columns));
        let (body, footnotes) = body_rows(table, &settings);

        let mut notes = Vec::from_iter(pivot.wording.note.clone());
        notes.push(describe_entries(table, measured.plan));
        notes.extend(bold::note(table));
        for Footnote { sign, note } in footnotes {
            notes.push(format!("{sign} {note}"));
        }
        notes.extend(caveats(table, measured));
        for note in optima::notes_on_table(measured.plan, pivot) {
            notes.push(typeset::sentence(&note));
        }

        let key_columns = pivot.rows.len();
        let in_body = |[row, column]: [usize; 2]| [row, key_columns + column];
        Self {
            title: pivot.title.clone(),
            head: heading_rows(table, &settings),
            body,
            key_columns,
            notes,
            bold: bold::bold_entries(table).into_iter().map(in_body).collect(),
        }
    }

    pub(super) fn column_count(&self) -> usize {
        self.head[0].len()
    }

    /// The column types for LaTeX's `tabular`: keys to the left, and numbers to the right.
    pub(crate) fn alignment(&self) -> String {
        let number_columns = self.column_count() - self.key_columns;
        "l".repeat(self.key_columns) + &"r".repeat(number_columns)
    }
}

/// A row of headings for each key in the config's `columns`. Without such keys, one row names the
/// statistic.
fn heading_rows(table: &PivotEntries, settings: &SettingTexts) -> Vec<Vec<String>> {
    let pivot = table.pivot;
    let blank_key_columns = vec![String::new(); pivot.rows.len()];
    let mut head = Vec::new();
    for key in &pivot.columns {
        let mut row = blank_key_columns.clone();
        for point in &table.columns {
            let label = pivot.wording.label_at(point, key);
            row.push(label.unwrap_or_else(|| settings.key_and_value(point, key)));
        }
        head.push(row);
    }
    if head.is_empty() {
        let mut row = blank_key_columns;
        row.push(typeset::statistic(&pivot.value, pivot.quantile));
        head.push(row);
    }

    // The last row also names the key columns.
    let last = head.len() - 1;
    for (column, key) in pivot.rows.iter().enumerate() {
        head[last][column] = typeset::formula(key);
    }
    head
}

/// The rows below the headings, and the footnotes that their entries refer to.
fn body_rows(
    table: &PivotEntries,
    settings: &SettingTexts,
) -> (Vec<Vec<String>>, BTreeSet<Footnote>) {
    let rounded = round_entries(table);
    let mut body = Vec::new();
    let mut footnotes = BTreeSet::new();
    for (i, point) in table.rows.iter().enumerate() {
        let mut row = Vec::new();
        for key in &table.pivot.rows {
            let label = table.pivot.wording.label_at(point, key);
            row.push(label.unwrap_or_else(|| settings.value(point, key)));
        }
        for j in 0..table.columns.len() {
            let Some((_, estimate)) = table.entries.get(&[i, j]) else {
                row.push(MISSING.to_owned());
                continue;
            };
            let entry = &rounded[&[i, j]];
            let mut text = entry.text.clone();
            if entry.is_too_wide {
                text += TOO_WIDE.sign;
                footnotes.insert(TOO_WIDE);
            }
            if estimate.is_approximate {
                text += APPROXIMATE.sign;
                footnotes.insert(APPROXIMATE);
            }
            row.push(text);
        }
        body.push(row);
    }
    (body, footnotes)
}

/// The note that says what a table's entries are.
fn describe_entries(table: &PivotEntries, plan: &Plan) -> String {
    let pivot = table.pivot;
    let statistic = typeset::statistic(&pivot.value, pivot.quantile);
    let mut note = format!("Each entry: {statistic}");
    if let Some(versus) = &pivot.versus {
        note += &format!(", versus {versus}");
    }
    if shows_lower_bound(table) {
        note += ", rounded down";
    } else if pivot.digits.is_none() && !shows_exact_costs(table, plan) {
        note += ", to the last digit that its 95% interval supports";
    }
    note + "."
}

/// Whether every entry follows from a `lower_bound` or a `least_cost`, and has no interval.
fn shows_exact_costs(table: &PivotEntries, plan: &Plan) -> bool {
    table.entries.values().all(|(point, estimate)| {
        estimate.margin() == 0.0 && !plan.goals_at(point, &[&table.pivot.value]).is_empty()
    })
}

/// A sentence if trials are missing, and one for each different caveat of the table's cells.
fn caveats(table: &PivotEntries, measured: &Measurements) -> Vec<String> {
    let cells = table.entries.values().flat_map(|(point, _)| point.cells());
    let cell_caveats: BTreeSet<&String> = cells
        .filter_map(|cell| measured.plan.cells[cell].caveat.as_ref())
        .collect();

    let mut sentences = Vec::new();
    if let Some(partial) = measured.partial_results_warning() {
        sentences.push(typeset::sentence(&partial));
    }
    for caveat in cell_caveats {
        sentences.push(typeset::sentence(caveat));
    }
    sentences
}
