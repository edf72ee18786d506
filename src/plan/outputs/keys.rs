//! What claims, figures and tables share: their names, and the keys that tell their cells apart.

use std::collections::{BTreeMap, BTreeSet};

use super::selector::{Selector, operand};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::plan::GridPoint;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::{ComputedValue, Formula, InputValue, Literal, Operand};
use crate::theory::params::Value;

/// Beyond this, two series would share colour and marker.
const MAX_SERIES: usize = 42;

/// Whether a name stays inside its folder, on any system.
pub(crate) fn is_file_name(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.len() <= 100
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_. ".contains(c))
}

/// The `name` of each figure, or of each table.
pub(super) fn file_names(tables: &[&TomlTable], kind: &str) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    for table in tables {
        let node = table.require("name", "\"cost\"")?;
        let name = node.text()?;
        if !is_file_name(&name) {
            let error = node
                .origin
                .error(format!("`{}` cannot name a {kind}'s files", clipped(&name)));
            return Err(error.help(
                "use up to 100 letters, digits, spaces and - _ . and put the rest in `title`",
            ));
        } else if names
            .iter()
            .any(|other| other.to_lowercase() == name.to_lowercase())
        {
            let error = node.origin.error(format!("two {kind}s are named `{name}`"));
            return Err(error.help("each needs its own name, which is that of its files"));
        }
        names.push(name);
    }
    Ok(names)
}

pub(super) fn quantile(table: &TomlTable) -> Result<Option<f64>> {
    let read = |node: &TomlNode| {
        let level = Some(node.exact()?.to_f64()).filter(|&level| 0.0 < level && level < 1.0);
        level.ok_or_else(|| {
            node.origin
                .error("a quantile lies between 0 and 1")
                .help("write 0.5 for the median, or 0.9")
        })
    };
    table.get("quantile").map(read).transpose()
}

/// The keys that tell algorithms apart: programs that share a name differ in their commands.
pub(super) fn by_algorithm(selector: &Selector, points: &[usize]) -> Vec<String> {
    let supplied = points
        .iter()
        .map(|&i| &selector.points[i])
        .filter_map(|point| {
            Some((
                point,
                selector.supplied(&selector.cells[point.cell])?.defined_by,
            ))
        });
    let (supplied, defining): (Vec<&GridPoint>, BTreeSet<&str>) = supplied.unzip();
    let keys: Vec<String> = ["algorithm"]
        .into_iter()
        .chain(defining)
        .map(str::to_owned)
        .collect();
    let count = |keys: &[String]| {
        supplied
            .iter()
            .map(|point| point.group_name(keys))
            .collect::<BTreeSet<_>>()
            .len()
    };
    if count(&keys) > count(&keys[..1]) {
        keys
    } else {
        keys[..1].to_vec()
    }
}

pub(super) fn series(
    table: &TomlTable,
    selector: &Selector,
    points: &[usize],
) -> Result<Option<Vec<String>>> {
    table
        .get("series")
        .map(|node| grouping(node, selector, points, (MAX_SERIES, "series")))
        .transpose()
}

/// A key or a list of keys, whose values split the points into at most so many of some things.
pub(super) fn grouping(
    node: &TomlNode,
    selector: &Selector,
    points: &[usize],
    (most, things): (usize, &str),
) -> Result<Vec<String>> {
    let mut keys = Vec::new();
    for item in node.items() {
        let key = item.text()?;
        if let Some((cause, help)) = selector.refuse_key(&key) {
            return Err(item.origin.error(cause).help(help));
        }
        keys.push(key);
    }
    let count = first_of_each_group(&selector.points, points, &keys).len();
    if count > most {
        let error = node.origin.error(format!(
            "this makes {count} {things}, more than the limit of {most}"
        ));
        return Err(error.help("use fewer keys, or select cells with `where`"));
    }
    Ok(keys)
}

/// The first of the `points` with each value of some keys, in the order of the config.
pub(crate) fn first_of_each_group<'a>(
    all: &'a [GridPoint],
    points: &[usize],
    keys: &[String],
) -> Vec<&'a GridPoint> {
    let mut seen = BTreeSet::new();
    points
        .iter()
        .map(|&point| &all[point])
        .filter(|point| seen.insert(point.group_name(keys)))
        .collect()
}

/// Refuses two grid points in one `place`, which is a `thing`, unless `value` is the same at both by construction.
pub(super) fn check_alone(
    selector: &Selector,
    points: &[usize],
    place: impl Fn(&GridPoint) -> String,
    value: &Formula,
    thing: &str,
) -> Result<()> {
    let mut taken: BTreeMap<String, &GridPoint> = BTreeMap::new();
    for point in points.iter().map(|&point| &selector.points[point]) {
        let first = *taken.entry(place(point)).or_insert(point);
        if !first.cells().eq(point.cells())
            || value
                .names()
                .any(|name| first.values.get(name) != point.values.get(name))
        {
            let keys = ["family", "algorithm"].into_iter().chain(
                point
                    .values
                    .keys()
                    .chain(first.values.keys())
                    .map(String::as_str),
            );
            let differing: Vec<&str> = keys
                .filter(|&key| first.values.get(key) != point.values.get(key))
                .collect();
            let key = differing
                .iter()
                .find(|&&key| key != "n")
                .or(differing.first())
                .unwrap_or(&"a parameter");
            let about = selector.cells[point.cell].describe();
            return Err(Error::input(format!(
                "{about} would share its {thing} with a cell that differs in `{key}`"
            )));
        }
    }
    Ok(())
}

impl GridPoint {
    /// The name of its series: the values of `keys`, each after its key unless it is text.
    pub(crate) fn group_name(&self, keys: &[String]) -> String {
        let part = |key: &String| {
            self.values.get(key).map(|value| {
                if value.number().is_some() {
                    format!("{key} = {value}")
                } else {
                    value.to_string()
                }
            })
        };
        keys.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    }

    /// The value of a formula of keys, given their floats. A key whose float drops digits has its exact value instead.
    pub(crate) fn evaluate<'a>(
        &self,
        formula: &Formula,
        in_floats: impl Fn(usize) -> Operand<'a, f64>,
    ) -> ComputedValue {
        let exact: Vec<_> = formula
            .names()
            .map(|name| Literal::from_stored(self.exact.get(name)?))
            .collect();
        formula.value(&|i| {
            in_floats(i).map(|float| {
                exact[i]
                    .as_ref()
                    .map_or(InputValue::Number(float), InputValue::Literal)
            })
        })
    }

    /// The value of a key, or of a formula of keys.
    pub(crate) fn setting(&self, formula: &Formula) -> Value {
        if let Some(value) = self.values.get(formula.text().trim()) {
            return value.clone();
        }
        let names: Vec<&str> = formula.names().collect();
        let in_floats = |i: usize| {
            self.values
                .get(names[i])
                .map_or(Operand::Number(f64::NAN), operand)
        };
        let value = self.evaluate(formula, in_floats).value;
        // Two ways to the same number may round differently.
        Value::Real(format!("{value:.11e}").parse().unwrap_or(f64::NAN))
    }
}
