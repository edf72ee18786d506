//! The tree of a TOML document, in which every key and value knows its [`Origin`], the place where
//! it was written.
//!
//! `parse.rs` builds the tree, and `read_value.rs` reads a value as a text, a number or a formula.

use super::origin::Origin;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};

/// A TOML value, with the place where it was written.
#[derive(Clone, Debug)]
pub(crate) struct TomlNode {
    pub(crate) value: TomlValue,
    pub(crate) origin: Origin,
}

/// A TOML value. There are no dates, since no key takes one.
#[derive(Clone, Debug)]
pub(crate) enum TomlValue {
    /// The decimal digits of a number as they were written, so that none is lost to a float.
    Number(String),
    Flag(bool),
    Text(String),
    List(Vec<TomlNode>),
    Table(TomlTable),
}

/// One `key = value` of a table.
#[derive(Clone, Debug)]
pub(crate) struct TomlEntry {
    pub(crate) key: String,
    pub(crate) key_origin: Origin,
    pub(crate) node: TomlNode,
}

/// A TOML table: a whole config, a section such as `[[sweep]]`, or some `KEY=VALUE` arguments.
#[derive(Clone, Debug)]
pub(crate) struct TomlTable {
    pub(crate) entries: Vec<TomlEntry>,
    pub(crate) origin: Origin,
}

impl TomlNode {
    /// The items of a list. Any other value counts as a list of one.
    pub(crate) fn items(&self) -> &[TomlNode] {
        match &self.value {
            TomlValue::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The value as a table. If it is none, the error shows the `example`.
    pub(crate) fn table(&self, example: &str) -> Result<&TomlTable> {
        match &self.value {
            TomlValue::Table(table) => Ok(table),
            _ => Err(self.wrong_kind("a table", example)),
        }
    }

    /// The error for a value that is not of the `expected` kind.
    pub(super) fn wrong_kind(&self, expected: &str, example: &str) -> Error {
        let error = self.origin.error(format!("{expected} belongs here"));
        error.help(format!("write it like {example}"))
    }
}

impl TomlTable {
    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.key.as_str())
    }

    pub(crate) fn get(&self, key: &str) -> Option<&TomlNode> {
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        Some(&entry.node)
    }

    /// The value of a key that must be there. If it is not, the error shows the `example` value.
    pub(crate) fn require(&self, key: &str, example: &str) -> Result<&TomlNode> {
        self.get(key).ok_or_else(|| {
            let error = self.origin.error(format!("`{key}` is missing here"));
            error.help(format!("add {key} = {example}"))
        })
    }

    /// The value of a key that may be missing, as `reader` reads it.
    pub(crate) fn optional<T>(
        &self,
        key: &str,
        reader: impl FnOnce(&TomlNode) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(reader).transpose()
    }

    /// The items of a key's list, or its single value, or nothing if the key is missing.
    fn items(&self, key: &str) -> &[TomlNode] {
        self.get(key).map_or(&[], TomlNode::items)
    }

    /// The value of a key that may be missing, as text.
    pub(crate) fn text(&self, key: &str) -> Result<Option<String>> {
        self.optional(key, TomlNode::text)
    }

    /// The texts that a key lists. An item that is no text is skipped, not refused.
    pub(crate) fn texts(&self, key: &str) -> impl Iterator<Item = String> {
        self.items(key).iter().filter_map(|node| node.text().ok())
    }

    /// The tables that are written as `[[key]]`.
    pub(crate) fn tables(&self, key: &str) -> Result<Vec<&TomlTable>> {
        let example = format!("[[{key}]]");
        let nodes = self.items(key).iter();
        nodes.map(|node| node.table(&example)).collect()
    }

    /// Replaces the entry that has the same key, or else adds the entry.
    pub(crate) fn set(&mut self, entry: TomlEntry) {
        match self.entries.iter_mut().find(|old| old.key == entry.key) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }

    /// Refuses any key but the `known` ones. The error calls the table `subject`, as in "a claim".
    pub(crate) fn check_keys(&self, subject: &str, known: &[&str]) -> Result<()> {
        for entry in &self.entries {
            let key = entry.key.as_str();
            if !known.contains(&key) {
                let cause = format!("{subject} has no key `{}`", clipped(key));
                return Err(entry.key_origin.error(cause).help(did_you_mean(key, known)));
            }
        }
        Ok(())
    }

    /// A copy in which nested tables are dissolved into dotted keys, such as `let.m`.
    pub(crate) fn flattened(&self) -> Self {
        let mut entries = Vec::new();
        for entry in &self.entries {
            if let TomlValue::Table(nested) = &entry.node.value {
                for inner in nested.flattened().entries {
                    let key = format!("{}.{}", entry.key, inner.key);
                    entries.push(TomlEntry { key, ..inner });
                }
            } else {
                entries.push(entry.clone());
            }
        }
        Self {
            entries,
            origin: self.origin.clone(),
        }
    }
}
