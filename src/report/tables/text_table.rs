//! A `[[table]]` as people read it, and its CSV.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::builder::TableBuilder;
use super::rounding::rounded;
use super::{limit, write_flags};
use crate::analysis::{Estimate, Measurements, PivotEntries};
use crate::error::Result;
use crate::report::settings::SettingTexts;
use crate::report::typeset;

const MISSING: &str = "–";

/// Plain text in rows, which the page and LaTeX each escape in their own way.
pub(crate) struct TextTable {
    pub(crate) title: Option<String>,
    pub(crate) head: Vec<Vec<String>>,
    pub(crate) body: Vec<Vec<String>>,
    /// How many of the columns are keys.
    pub(crate) key_columns: usize,
    pub(crate) notes: Vec<String>,
}

/// The text of each entry, and whether its interval is too wide to support any digit.
fn entry_texts(table: &PivotEntries) -> BTreeMap<[usize; 2], (String, bool)> {
    let estimates: Vec<Estimate> = table
        .entries
        .values()
        .map(|(_, estimate)| *estimate)
        .collect();
    table
        .entries
        .keys()
        .copied()
        .zip(rounded(&estimates, table.pivot.digits))
        .collect()
}

impl TextTable {
    pub(crate) fn new(table: &PivotEntries, measured: &Measurements) -> Self {
        let pivot = table.pivot;
        let what = typeset::statistic(&pivot.value, pivot.quantile);
        let settings = SettingTexts::new(measured.plan, pivot.rows.iter().chain(&pivot.columns));
        let mut head: Vec<Vec<String>> = Vec::new();
        for key in &pivot.columns {
            let names = table
                .columns
                .iter()
                .map(|point| settings.key_and_value(point, key));
            head.push(
                pivot
                    .rows
                    .iter()
                    .map(|_| String::new())
                    .chain(names)
                    .collect(),
            );
        }
        if head.is_empty() {
            head.push([vec![String::new(); pivot.rows.len()], vec![what.clone()]].concat());
        }
        let last = head.len() - 1;
        head[last]
            .iter_mut()
            .zip(&pivot.rows)
            .for_each(|(cell, key)| *cell = typeset::formula(key));

        let texts = entry_texts(table);
        let mut marks = BTreeSet::new();
        let mut entry = |place: [usize; 2]| {
            let Some((_, estimate)) = table.entries.get(&place) else {
                return MISSING.to_owned();
            };
            let (mut text, is_unsupported) = texts[&place].clone();
            for (applies, mark, note) in [
                (
                    is_unsupported,
                    "†",
                    "Its interval is too wide to support a digit.",
                ),
                (estimate.is_approximate, "‡", "Its interval is approximate."),
            ] {
                if applies {
                    text += mark;
                    marks.insert(format!("{mark} {note}"));
                }
            }
            text
        };
        let mut body = Vec::new();
        for (i, point) in table.rows.iter().enumerate() {
            let keys = pivot.rows.iter().map(|key| settings.value(point, key));
            body.push(
                keys.chain((0..table.columns.len()).map(|j| entry([i, j])))
                    .collect(),
            );
        }

        let versus = pivot
            .versus
            .as_ref()
            .map_or(String::new(), |versus| format!(", versus {versus}"));
        let rounding = if pivot.digits.is_none() {
            ", to the last digit that its 95% interval supports"
        } else {
            ""
        };
        let cells = table.entries.values().flat_map(|(point, _)| point.cells());
        let caveats: BTreeSet<&String> = cells
            .filter_map(|cell| measured.plan.cells[cell].caveat.as_ref())
            .collect();
        let caveats = measured
            .partial_results_warning()
            .into_iter()
            .chain(caveats.into_iter().cloned())
            .map(|note| typeset::sentence(&note));
        let notes = [format!("Each entry: {what}{versus}{rounding}.")]
            .into_iter()
            .chain(marks)
            .chain(caveats)
            .collect();
        Self {
            title: pivot.title.clone(),
            head,
            body,
            key_columns: pivot.rows.len(),
            notes,
        }
    }

    /// For LaTeX: keys to the left, and numbers to the right.
    pub(crate) fn alignment(&self) -> String {
        "l".repeat(self.key_columns) + &"r".repeat(self.head[0].len() - self.key_columns)
    }
}

/// A row for each entry, with all its digits.
pub(crate) fn write_csv(path: &Path, table: &PivotEntries, measured: &Measurements) -> Result<()> {
    const OWN: [&str; 9] = [
        "cell",
        "versus",
        "trials",
        "value",
        "lo",
        "hi",
        "shown",
        "approximate",
        "partial",
    ];
    let pivot = table.pivot;
    let each = || table.entries.values();
    let id = |cell: usize| &measured.plan.cells[cell].id;
    let mut csv = TableBuilder::for_csv();
    let mut keys = BTreeSet::new();
    for key in pivot
        .rows
        .iter()
        .chain(&pivot.columns)
        .filter(|&key| keys.insert(key))
    {
        let name = if OWN.contains(&key.as_str()) {
            format!("{key}_")
        } else {
            key.clone()
        };
        csv.values(
            &name,
            &each()
                .map(|(point, _)| point.values.get(key))
                .collect::<Vec<_>>(),
        );
    }
    csv.add_texts("cell", each().map(|(point, _)| Some(id(point.cell))));
    if pivot.versus.is_some() {
        csv.add_texts("versus", each().map(|(point, _)| point.versus.map(id)));
    }
    csv.add_counts("trials", each().map(|(_, estimate)| estimate.sample.count));
    csv.add_reals("value", each().map(|(_, estimate)| estimate.value));
    csv.add_reals("lo", each().map(|(_, estimate)| limit(estimate.lo)));
    csv.add_reals("hi", each().map(|(_, estimate)| limit(estimate.hi)));
    csv.add_texts(
        "shown",
        entry_texts(table).into_values().map(|(text, _)| Some(text)),
    );
    write_flags(
        &mut csv,
        "approximate",
        each()
            .map(|(_, estimate)| estimate.is_approximate)
            .collect(),
    );
    csv.mark_partial(measured);
    csv.write_csv(path)
}
