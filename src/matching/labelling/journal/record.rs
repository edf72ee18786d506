//! What an answer is about, so that it can be found again in another table.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::io::system::files::spreadsheet_safe;
use crate::io::tables::{PointFile, Table};

/// A record, or a pair of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Record {
    /// `left_id` and `right_id`, or `id`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ids: Vec<String>,
    /// A hash of each other `left_*` and `right_*` cell.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    text: BTreeMap<String, String>,
    /// Empty for a row that has no id and shares its features with another, and so cannot be recognised.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    features: BTreeMap<String, String>,
}

impl Record {
    /// Equal ids are not enough: two tables may both count from 1.
    fn is(&self, other: &Self) -> bool {
        let agree = |a: &BTreeMap<String, String>, b: &BTreeMap<String, String>| {
            let mut common = a
                .iter()
                .filter_map(|(name, value)| Some(value == b.get(name)?))
                .peekable();
            common
                .peek()
                .is_some()
                .then(|| common.all(|is_equal| is_equal))
        };
        self.ids == other.ids
            && agree(&self.text, &other.text)
                .or_else(|| agree(&self.features, &other.features))
                .unwrap_or(false)
    }

    /// What the same record must have in any table.
    fn key(&self) -> Vec<String> {
        if self.ids.is_empty() {
            self.features
                .iter()
                .flat_map(|(name, value)| [name.clone(), value.clone()])
                .collect()
        } else {
            self.ids.clone()
        }
    }
}

/// The records of a point file.
pub(super) struct Records<'a> {
    pub(crate) file: &'a PointFile,
    /// The file's table, or that table as an earlier release read it.
    table: &'a Table,
    ids: Vec<usize>,
    text: Vec<usize>,
}

impl<'a> Records<'a> {
    pub(crate) fn new(file: &'a PointFile) -> Self {
        Self::in_table(file, &file.table)
    }

    fn in_table(file: &'a PointFile, table: &'a Table) -> Self {
        let find = |names: &[&str]| {
            names
                .iter()
                .map(|name| table.find_readable(name).ok())
                .collect::<Option<Vec<usize>>>()
        };
        let ids = find(&["left_id", "right_id"])
            .or_else(|| find(&["id"]))
            .unwrap_or_default();
        let is_text = |column: &usize| {
            let key = table.columns[*column].key();
            (key.starts_with("left_") || key.starts_with("right_"))
                && !ids.contains(column)
                && table.check_readable(*column).is_ok()
        };
        let text = (0..table.columns.len()).filter(is_text).collect();
        Self {
            file,
            table,
            ids,
            text,
        }
    }

    /// `None` if the row was dropped.
    pub(crate) fn element(&self, row: usize) -> Option<u64> {
        self.file
            .rows
            .binary_search(&row)
            .ok()
            .map(|element| element as u64)
    }

    pub(crate) fn of(&self, row: usize) -> Record {
        let table = self.table;
        // The same in CSV, where it may have got an apostrophe, and in Parquet.
        let cell = |column: usize| spreadsheet_safe(table.cell(row, column));
        let hashed = |&column: &usize| {
            (
                table.columns[column].key(),
                format!("{:.12x}", Sha256::digest(cell(column))),
            )
        };
        let locations = self.file.points.locations();
        let is_known = |&element: &u64| {
            !self.ids.is_empty()
                || locations
                    .members(locations.location_of(element as u32))
                    .len()
                    == 1
        };
        Record {
            ids: self.ids.iter().copied().map(cell).collect(),
            text: self.text.iter().map(hashed).collect(),
            features: self
                .element(row)
                .filter(is_known)
                .map(|element| self.features(element))
                .unwrap_or_default(),
        }
    }

    fn features(&self, element: u64) -> BTreeMap<String, String> {
        let values = self
            .file
            .features
            .iter()
            .zip(self.file.points.point(element));
        let named = values.map(|(feature, &x)| {
            let x = feature.oriented(x);
            (
                feature.name.clone(),
                feature
                    .levels
                    .get(x as usize)
                    .cloned()
                    .unwrap_or_else(|| x.to_string()),
            )
        });
        named.collect()
    }

    /// For each of some records from other tables, its element here, if exactly one row is that record.
    ///
    /// A record that an earlier release wrote has the text that it read, so that text is tried too.
    pub(crate) fn find(&self, wanted: &[&Record]) -> Vec<Option<u64>> {
        let found = self.find_in_own_table(wanted);
        let Some(former) = self.table.former().filter(|_| found.contains(&None)) else {
            return found;
        };
        let found_in_former = Self::in_table(self.file, former).find_in_own_table(wanted);
        found
            .into_iter()
            .zip(found_in_former)
            .map(|(today, formerly)| today.or(formerly))
            .collect()
    }

    fn find_in_own_table(&self, wanted: &[&Record]) -> Vec<Option<u64>> {
        let mut by_key: HashMap<Vec<String>, Vec<usize>> = HashMap::new();
        wanted
            .iter()
            .enumerate()
            .for_each(|(i, record)| by_key.entry(record.key()).or_default().push(i));
        let mut found = vec![Vec::new(); wanted.len()];
        for (element, &row) in (0..)
            .zip(&self.file.rows)
            .take_while(|_| !wanted.is_empty())
        {
            let record = self.of(row);
            for &i in by_key
                .get(&record.key())
                .into_iter()
                .flatten()
                .filter(|&&i| record.is(wanted[i]))
            {
                found[i].push(element);
            }
        }
        found
            .into_iter()
            .map(|elements| elements.first().copied().filter(|_| elements.len() == 1))
            .collect()
    }
}
