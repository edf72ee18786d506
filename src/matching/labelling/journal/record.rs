//! What an answer is about, so that its row can be found again in another table.
//!
//! A person labels the rows of a table, and the journal stores each answer with the row's
//! [`Record`]. If the table is made again, with its rows in another order, the record finds the
//! row. A row's *features* are the columns that serve as its coordinates. A table of pairs also has
//! columns `left_*` and `right_*`, with the ids and texts of the two records. A row with a missing
//! feature may be dropped, so `PointFile::rows` lists the row of each element, ascending.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::io::system::files::spreadsheet_safe;
use crate::io::tables::{DataTable, PointFile};

/// The values of a row's fields, by their names.
type Fields = BTreeMap<String, String>;

/// What identifies a row: a record, or a pair of records.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Record {
    /// The cells `left_id` and `right_id`, or `id`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    ids: Vec<String>,
    /// A hash of each other `left_*` and `right_*` cell.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    text: Fields,
    /// The features. Empty for a row that has no id and shares its features with another, and so
    /// cannot be recognised.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    features: Fields,
}

impl Record {
    /// Whether two rows describe the same record.
    ///
    /// Equal ids are not enough, since two tables may both count from 1. So the texts that both
    /// rows have must agree too; or, if there are none, their features.
    fn matches(&self, other: &Self) -> bool {
        if self.ids != other.ids {
            return false;
        }
        match common_fields_agree(&self.text, &other.text) {
            Some(agree) => agree,
            None => common_fields_agree(&self.features, &other.features) == Some(true),
        }
    }

    /// A key that the same record has in any table: its ids, or else its features.
    fn key(&self) -> Vec<String> {
        if !self.ids.is_empty() {
            return self.ids.clone();
        }
        let mut key = Vec::new();
        for (name, value) in &self.features {
            key.extend([name.clone(), value.clone()]);
        }
        key
    }
}

/// Whether the fields that both rows have are equal. `None` if they have no field in common.
fn common_fields_agree(first: &Fields, second: &Fields) -> Option<bool> {
    let mut agreement = None;
    for (name, value) in first {
        match second.get(name) {
            Some(other) if other != value => return Some(false),
            Some(_) => agreement = Some(true),
            None => {}
        }
    }
    agreement
}

/// Reads the record of each row of a point file.
pub(super) struct RecordReader<'a> {
    file: &'a PointFile,
    /// The file's table, or that table as an earlier release read it.
    table: &'a DataTable,
    id_columns: Vec<usize>,
    text_columns: Vec<usize>,
}

impl<'a> RecordReader<'a> {
    pub(super) fn new(file: &'a PointFile) -> Self {
        Self::for_table(file, &file.table)
    }

    fn for_table(file: &'a PointFile, table: &'a DataTable) -> Self {
        let find = |name: &str| table.find_readable(name).ok();
        let id_columns = match (find("left_id"), find("right_id"), find("id")) {
            (Some(left), Some(right), _) => vec![left, right],
            (_, _, Some(id)) => vec![id],
            _ => Vec::new(),
        };
        let is_text = |&column: &usize| {
            let key = table.columns[column].key();
            let is_of_a_side = key.starts_with("left_") || key.starts_with("right_");
            is_of_a_side && !id_columns.contains(&column) && table.check_readable(column).is_ok()
        };
        let text_columns = (0..table.columns.len()).filter(is_text).collect();
        Self {
            file,
            table,
            id_columns,
            text_columns,
        }
    }

    /// The element of a row. `None` if the row was dropped for a missing value.
    pub(super) fn element(&self, row: usize) -> Option<u64> {
        let position = self.file.rows.binary_search(&row).ok()?;
        Some(position as u64)
    }

    pub(super) fn read(&self, row: usize) -> Record {
        // A cell that a spreadsheet would take for a formula gets a leading apostrophe when it is
        // written to CSV, but not to Parquet. `spreadsheet_safe` gives one form for both.
        let cell = |column: usize| spreadsheet_safe(self.table.cell(row, column));
        let mut record = Record::default();
        for &column in &self.id_columns {
            record.ids.push(cell(column));
        }
        for &column in &self.text_columns {
            let hash = format!("{:.12x}", Sha256::digest(cell(column)));
            record.text.insert(self.table.columns[column].key(), hash);
        }
        if let Some(element) = self.element(row)
            && (!record.ids.is_empty() || self.has_unique_features(element))
        {
            record.features = self.features(element);
        }
        record
    }

    fn has_unique_features(&self, element: u64) -> bool {
        let locations = self.file.points.locations();
        let location = locations.location_of(element as u32);
        locations.members(location).len() == 1
    }

    /// An element's features as the table has them: as words where they are words.
    fn features(&self, element: u64) -> Fields {
        let mut fields = Fields::new();
        for (feature, &coordinate) in self
            .file
            .features
            .iter()
            .zip(self.file.points.point(element))
        {
            // `oriented` undoes the change of sign of a decreasing feature. A feature of words
            // lists them in `levels`, and its value is the word's position there.
            let value = feature.oriented(coordinate);
            let word = feature.levels.get(value as usize).cloned();
            fields.insert(
                feature.name.clone(),
                word.unwrap_or_else(|| value.to_string()),
            );
        }
        fields
    }

    /// For each of some records from other tables, its element here, if exactly one row matches it.
    ///
    /// A record that an earlier release wrote has the text that it read, so that text is tried too.
    pub(super) fn find(&self, wanted: &[&Record]) -> Vec<Option<u64>> {
        let mut found = self.find_in_own_table(wanted);
        if found.contains(&None)
            && let Some(former) = self.table.former()
        {
            let found_in_former = Self::for_table(self.file, former).find_in_own_table(wanted);
            for (element, former_element) in found.iter_mut().zip(found_in_former) {
                *element = element.or(former_element);
            }
        }
        found
    }

    fn find_in_own_table(&self, wanted: &[&Record]) -> Vec<Option<u64>> {
        if wanted.is_empty() {
            return Vec::new();
        }
        let mut wanted_by_key: HashMap<Vec<String>, Vec<usize>> = HashMap::new();
        for (index, record) in wanted.iter().enumerate() {
            wanted_by_key.entry(record.key()).or_default().push(index);
        }
        // For each wanted record, all elements that match it.
        let mut matches = vec![Vec::new(); wanted.len()];
        for (element, &row) in (0..).zip(&self.file.rows) {
            let record = self.read(row);
            let Some(indexes) = wanted_by_key.get(&record.key()) else {
                continue;
            };
            for &index in indexes {
                if record.matches(wanted[index]) {
                    matches[index].push(element);
                }
            }
        }
        let only_match = |elements: Vec<u64>| (elements.len() == 1).then(|| elements[0]);
        matches.into_iter().map(only_match).collect()
    }
}
