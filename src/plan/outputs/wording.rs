//! Reads `labels` and `note`, with which a figure or a table explains itself to a reader who has
//! not seen the config.
//!
//! `labels.algorithm.sprt = "sequential test"` says what legends and headings call one value of a
//! key. The `Selector` holds the config's grid points, and `points` are indexes into them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::selector::Selector;
use crate::error::Result;
use crate::error::quote::clipped;
use crate::plan::GridPoint;
use crate::plan::config::{TomlEntry, TomlNode, TomlTable, TomlValue};
use crate::theory::params::Value;

/// What the errors suggest.
const EXAMPLE: &str = "labels.algorithm.rpe = \"random probes\"";

/// A config's own words in a figure or a table, beside its title.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Wording {
    /// For each key, the label of each value. A value is stored as its `to_string()`.
    labels: BTreeMap<String, BTreeMap<String, String>>,
    /// The text in small print below the figure or the table.
    pub(crate) note: Option<String>,
}

impl Wording {
    /// Reads the wording of an `output`, which names the values of some `keys` at its `points`.
    pub(super) fn new(
        output: &TomlTable,
        keys: &[String],
        selector: &Selector,
        points: &[usize],
    ) -> Result<Self> {
        let mut wording = Self {
            labels: BTreeMap::new(),
            note: output.optional("note", read_text)?,
        };
        let Some(node) = output.get("labels") else {
            return Ok(wording);
        };
        for entry in &node.table(EXAMPLE)?.flattened().entries {
            let (key, written) = split_key(entry, keys)?;
            selector
                .check_is_known_now(key)
                .map_err(|error| error.at(entry.key_origin.place()))?;
            let values = points
                .iter()
                .filter_map(|&i| selector.points[i].values.get(key));
            let value = matching_value(written, entry, values);
            let label = read_text(&entry.node)?;
            let labels = wording.labels.entry(key.to_owned()).or_default();
            if labels.values().any(|other| *other == label) {
                let cause = format!("two values of `{key}` have this label");
                let help = "give each its own, so that a reader can tell them apart";
                return Err(entry.node.origin.error(cause).help(help));
            }
            labels.insert(value, label);
        }
        Ok(wording)
    }

    /// Whether the config has neither key.
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The label of one value of a key, if the config gives one.
    pub(crate) fn label_of(&self, key: &str, value: &Value) -> Option<String> {
        self.labels.get(key)?.get(&value.to_string()).cloned()
    }

    /// The label of the value that a key has at a grid point, if the config gives one.
    pub(crate) fn label_at(&self, point: &GridPoint, key: &str) -> Option<String> {
        self.label_of(key, point.values.get(key)?)
    }

    /// Each of the texts, after the key under which the config gives it.
    pub(crate) fn texts(&self) -> Vec<(&'static str, &String)> {
        let labels = self.labels.values().flat_map(BTreeMap::values);
        let mut texts = Vec::from_iter(labels.map(|label| ("labels.KEY.VALUE", label)));
        texts.extend(self.note.iter().map(|note| ("note", note)));
        texts
    }

    /// A warning for each label of a value that none of the `points` has. That is no error, since
    /// `--full` and `--set` change which values there are.
    pub(crate) fn unused_label_warnings(&self, points: &[&GridPoint]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (key, labels) in &self.labels {
            let values = points.iter().filter_map(|point| point.values.get(key));
            let present = BTreeSet::from_iter(values.map(Value::to_string));
            for value in labels.keys().filter(|&value| !present.contains(value)) {
                let value = clipped(value);
                warnings.push(format!(
                    "`labels.{key}.{value}` is not used, since none of its cells has that `{key}`"
                ));
            }
        }
        warnings
    }
}

/// Splits the dotted key of a label into one of the `keys` and a value. Both may have dots.
fn split_key<'a>(entry: &'a TomlEntry, keys: &'a [String]) -> Result<(&'a str, &'a str)> {
    let split_after = |key: &'a String| {
        let value = entry.key.strip_prefix(key.as_str())?.strip_prefix('.')?;
        Some((key.as_str(), value))
    };
    if let Some(parts) = keys.iter().find_map(split_after) {
        return Ok(parts);
    }
    let cause = format!(
        "`{}` is not a key that is shown here, followed by its value",
        clipped(&entry.key)
    );
    let names = Vec::from_iter(keys.iter().map(|key| format!("`{key}`")));
    let help = if names.is_empty() {
        "no key's values are shown here; remove `labels`".to_owned()
    } else {
        format!(
            "write it like {EXAMPLE}; the keys here are {}",
            names.join(", ")
        )
    };
    Err(entry.key_origin.error(cause).help(help))
}

/// The `to_string()` of the one among some `values` that is `written` in the key of a label, such
/// as 1000 for `1e3`. If there is none, the text as it is written.
fn matching_value<'a>(
    written: &str,
    entry: &TomlEntry,
    mut values: impl Iterator<Item = &'a Value> + Clone,
) -> String {
    if values.clone().any(|value| value.to_string() == written) {
        return written.to_owned();
    }
    let as_node = TomlNode {
        value: TomlValue::Text(written.to_owned()),
        origin: entry.key_origin.clone(),
    };
    let Ok(number) = as_node.number() else {
        return written.to_owned();
    };
    let equal = values.find(|value| value.number() == Some(number.to_f64()));
    equal.map_or(written.to_owned(), Value::to_string)
}

/// Reads a label or a note.
fn read_text(node: &TomlNode) -> Result<String> {
    let text = node.text()?;
    if text.trim().is_empty() {
        let error = node.origin.error("this text is empty");
        return Err(error.help("write the words to show, or remove the line"));
    }
    Ok(text)
}
