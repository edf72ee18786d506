//! The axes of a sweep: each key with its list of values, as a parameter or as a helper.
//!
//! `w = [1, 4]` is an axis with two values. A *parameter* is a key that a family or an algorithm
//! takes. A *helper*, such as `let.m`, is a variable of the user's own, for use in formulas.
//!
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - The *registry* lists the families and algorithms that a config can name.
//! - A *flattened* table has dotted keys such as `let.m` in place of nested tables.
//! - A *template* is a path or a command in which `{name}` stands for the value of a key. A
//!   *generator* is here a user's command that prints a table of points.
//! - A key `params.NAME` is a parameter for a user's program, and `draw.NAME` is a random value
//!   that the family `formula` draws in each trial.

use std::collections::BTreeSet;

use super::{is_parameter, template};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::keys::SEED;
use crate::plan::config::{TomlEntry, TomlNode, TomlTable, TomlValue};
use crate::plan::{Registry, is_name};
use crate::theory::params::{Declaration, ParamKind, SweepKey};

/// A key of a sweep, with its one value or its list.
pub(crate) struct Axis<'a> {
    /// The key, without the `let.` of a helper.
    pub(crate) name: &'a str,
    pub(crate) is_helper: bool,
    /// The values as they are written, with numbers in place of ranges. There is at least one.
    pub(crate) values: Vec<TomlNode>,
}

impl<'a> Axis<'a> {
    /// The axis of a key that takes numbers, and is no helper. If it `wants_integers`, the values
    /// of a range are rounded.
    pub(super) fn numeric(name: &'a str, node: &TomlNode, wants_integers: bool) -> Result<Self> {
        nonempty_items(node)?;
        Ok(Self {
            name,
            is_helper: false,
            values: node.items_with_ranges(wants_integers)?,
        })
    }

    /// The axis of a parameter of some of the `declarations`.
    fn parameter(entry: &'a TomlEntry, declarations: &[&Declaration]) -> Result<Self> {
        let name = entry.key.as_str();
        let params = declarations.iter().filter_map(|each| each.param(name));
        let kinds: Vec<&ParamKind> = params.map(|param| &param.kind).collect();
        if kinds.iter().any(|kind| is_plain_text(kind)) {
            return Ok(Self {
                name,
                is_helper: false,
                values: nonempty_items(&entry.node)?.to_vec(),
            });
        }
        Self::numeric(name, &entry.node, kinds.into_iter().any(takes_integers))
    }

    /// The axis of the helper that an entry defines. Its name must mean nothing else.
    fn helper(
        name: &'a str,
        entry: &'a TomlEntry,
        declarations: &[&Declaration],
        registry: &Registry,
    ) -> Result<Self> {
        let named_like = |other: &str| {
            let cause = format!("the helper `{}` is named like {other}", clipped(name));
            entry.key_origin.error(cause)
        };
        if is_parameter(name, declarations) {
            let help = format!("write {name} = … to set it, or choose another name");
            return Err(named_like("a parameter, which a helper never sets").help(help));
        }
        if registry.is_reserved(name) {
            return Err(named_like("a result or a word of the config").help("choose another name"));
        }
        if !is_name(name) {
            let help = "use letters, digits and _";
            return Err(named_like("nothing that a formula can use").help(help));
        }
        Ok(Self {
            is_helper: true,
            ..Self::numeric(name, &entry.node, false)?
        })
    }
}

/// Whether a parameter of this kind takes any text as it is, even one that looks like a range.
fn is_plain_text(kind: &ParamKind) -> bool {
    matches!(
        kind,
        ParamKind::Text | ParamKind::Path | ParamKind::Command | ParamKind::Generator
    )
}

/// Whether the values of a range are rounded for a parameter of this kind.
pub(crate) fn takes_integers(kind: &ParamKind) -> bool {
    matches!(kind, ParamKind::Count { .. })
}

/// The axes of a flattened table, except for the `fixed_keys`: keys with a fixed meaning, such as
/// `family` and `trials`, which the caller reads itself.
///
/// Every other key must be a parameter of one of the `declarations`, or a helper. A helper starts
/// with `let.`, unless it is among the [`mentioned_names`].
pub(crate) fn read_axes<'a>(
    table: &'a TomlTable,
    fixed_keys: &[&str],
    declarations: &[&Declaration],
    registry: &Registry,
) -> Result<Vec<Axis<'a>>> {
    let mentioned = mentioned_names(table, declarations);
    let mut axes = Vec::new();
    for entry in &table.entries {
        let key = entry.key.as_str();
        if fixed_keys.contains(&key) {
            continue;
        }
        let is_declared = is_parameter(key, declarations);
        let axis = match SweepKey::parse(key) {
            SweepKey::Helper(name) => Axis::helper(name, entry, declarations, registry)?,
            // A helper without its `let.`, such as `size` beside `path = "{size}.csv"`.
            _ if mentioned.contains(key) && !is_declared => {
                Axis::helper(key, entry, declarations, registry)?
            }
            SweepKey::ProgramParam(name) | SweepKey::Draw(name) if !is_name(name) => {
                let cause = format!("`{}` cannot name a parameter", clipped(key));
                let help = "use letters, digits and _ after the dot";
                return Err(entry.key_origin.error(cause).help(help));
            }
            _ if is_declared => Axis::parameter(entry, declarations)?,
            _ => return Err(unknown_key(entry, fixed_keys, declarations, registry)),
        };
        axes.push(axis);
    }
    Ok(axes)
}

/// The names that a sweep may define as helpers without `let.`. These are the names that stand as
/// `{name}` in a path or a generator, and, if the family takes a formula, the names in any formula.
pub(crate) fn mentioned_names(
    table: &TomlTable,
    declarations: &[&Declaration],
) -> BTreeSet<String> {
    let takes_formula = declarations.iter().any(|each| each.has_formula());
    let mut names = BTreeSet::new();
    for entry in &table.entries {
        let is_template = declarations
            .iter()
            .filter_map(|declaration| declaration.param(&entry.key))
            .any(|param| matches!(param.kind, ParamKind::Path | ParamKind::Generator));
        // A faulty value is skipped here, and refused when it is evaluated.
        for node in entry.node.items() {
            if is_template {
                if let Ok(text) = node.text() {
                    names.extend(template::keys(&text).map(str::to_owned));
                }
            } else if takes_formula && let Ok(formula) = node.formula() {
                names.extend(formula.names().map(str::to_owned));
            }
        }
    }
    names
}

/// The items of a list, which must have some, or a single value as a list of one.
pub(super) fn nonempty_items(node: &TomlNode) -> Result<&[TomlNode]> {
    let items = node.items();
    if items.is_empty() {
        let cause = "this list is empty, so the sweep has no cells";
        return Err(node.origin.error(cause).help("give it a value"));
    }
    Ok(items)
}

/// The error for a key that is neither a parameter nor a helper.
fn unknown_key(
    entry: &TomlEntry,
    fixed_keys: &[&str],
    declarations: &[&Declaration],
    registry: &Registry,
) -> Error {
    let key = entry.key.as_str();
    let help = if let Some(other) = registry.declaration_with(key) {
        // As a helper, a flag such as `each_input` would be accepted and do nothing.
        let is_flag = |node: &TomlNode| matches!(node.value, TomlValue::Flag(_));
        let advice = if entry.node.items().iter().any(is_flag) {
            format!("remove it, or use {} in this sweep", other.name)
        } else {
            format!(
                "for a variable of your own, write {}",
                SweepKey::Helper(key)
            )
        };
        format!("it is a parameter of {}; {advice}", other.name)
    } else if key == SEED {
        "the seed goes at the top of the config, or after --seed".to_owned()
    } else {
        let params = declarations.iter().flat_map(|each| &each.params);
        let mut known: Vec<&str> = params.map(|param| param.name()).collect();
        known.extend(fixed_keys);
        did_you_mean(key, known)
    };
    let owners: Vec<&str> = declarations.iter().map(|each| each.name.as_str()).collect();
    let owners = owners.join(" or ");
    let cause = format!("`{}` is no parameter of {owners}", clipped(key));
    entry.key_origin.error(cause).help(help)
}
