//! The `[[figure]]` tables of a config.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::GridPoint;
use super::selector::Selector;
use crate::config::document::Table;
use crate::error::Result;
use crate::error::quote::clipped;
use crate::formula::Formula;

/// Beyond this, two series would share colour and marker.
const MAX_SERIES: usize = 42;

/// A plot with a point for each grid point. Both axes are formulas over a trial's columns, averaged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Figure {
    pub(crate) name: String,
    pub(crate) title: Option<String>,
    pub(crate) x: Formula,
    pub(crate) y: Formula,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    /// For x and for y.
    pub(crate) log: [bool; 2],
    /// The keys whose values tell the series apart.
    pub(crate) series: Vec<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
    pub(crate) curves: Vec<Curve>,
}

/// A dashed line through a formula's values at some of the figure's grid points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub(crate) label: String,
    pub(crate) x: Formula,
    pub(crate) y: Formula,
    /// The keys whose values get a line each, for a formula that is no function of x alone.
    pub(crate) series: Vec<String>,
    pub(crate) points: Vec<usize>,
}

impl Figure {
    pub(super) fn all(tables: &[&Table], selector: &mut Selector) -> Result<Vec<Self>> {
        let mut figures: Vec<Self> = Vec::new();
        for table in tables {
            let figure = Self::new(table, selector)?;
            if figures.iter().any(|other| other.name.to_lowercase() == figure.name.to_lowercase()) {
                let error = table
                    .get("name")
                    .map_or(&table.origin, |node| &node.origin)
                    .error(format!("two figures are named `{}`", figure.name));
                return Err(error.help("each needs its own name, which is that of its files"));
            }
            figures.push(figure);
        }
        Ok(figures)
    }

    fn new(table: &Table, selector: &mut Selector) -> Result<Self> {
        table.allow(
            "a figure",
            &["name", "title", "x", "y", "x_label", "y_label", "series", "log", "where", "curve", "versus"],
        )?;
        let name_node = table.require("name", "\"cost\"")?;
        let name = name_node.text()?;
        if !is_file_name(&name) {
            let error = name_node.origin.error(format!("`{}` cannot name a figure's files", clipped(&name)));
            return Err(error.help("use up to 100 letters, digits, spaces and - _ . and put the rest in `title`"));
        }
        let log = match table.get("log").map(|node| node.text().map(|text| (text, node))).transpose()? {
            None => [false; 2],
            Some((axes, _)) if ["", "x", "y", "xy"].contains(&axes.as_str()) => {
                ['x', 'y'].map(|axis| axes.contains(axis))
            }
            Some((_, node)) => {
                return Err(node.origin.error("`log` names the logarithmic axes").help("write \"x\", \"y\" or \"xy\""));
            }
        };
        let points = selector.points_of(table)?;
        let selector = &*selector;
        let x = selector.formula(table.require("x", "\"w * Log(n / w)\"")?, &points)?;
        let curve = |table: &Table| {
            table.allow("a curve", &["label", "x", "y", "series", "where"])?;
            let points = selector.select(table.get("where"), points.clone())?;
            let y = selector.formula(table.require("y", "\"2 * k_star\"")?, &points)?;
            Ok(Curve {
                label: table.text("label")?.unwrap_or_else(|| y.text().to_owned()),
                x: table.get("x").map_or_else(|| Ok(x.clone()), |node| selector.formula(node, &points))?,
                y,
                series: series(table, selector, &points)?.unwrap_or_default(),
                points,
            })
        };
        Ok(Self {
            name,
            title: table.text("title")?,
            curves: table.tables("curve")?.into_iter().map(curve).collect::<Result<_>>()?,
            x,
            y: selector.formula(table.require("y", "\"probes\"")?, &points)?,
            x_label: table.text("x_label")?,
            y_label: table.text("y_label")?,
            log,
            series: series(table, selector, &points)?.unwrap_or_else(|| by_algorithm(selector, &points)),
            points,
        })
    }
}

/// The keys that tell algorithms apart: programs that share a name differ in their commands.
pub(super) fn by_algorithm(selector: &Selector, points: &[usize]) -> Vec<String> {
    let supplied = points
        .iter()
        .map(|&i| &selector.points[i])
        .filter_map(|point| Some((point, selector.supplied(&selector.cells[point.cell])?.defined_by)));
    let (supplied, defining): (Vec<&GridPoint>, BTreeSet<&str>) = supplied.unzip();
    let keys: Vec<String> = ["algorithm"].into_iter().chain(defining).map(str::to_owned).collect();
    let count = |keys: &[String]| supplied.iter().map(|point| point.series(keys)).collect::<BTreeSet<_>>().len();
    if count(&keys) > count(&keys[..1]) { keys } else { keys[..1].to_vec() }
}

/// Whether a name stays inside its folder, on any system.
pub(crate) fn is_file_name(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name.len() <= 100
        && name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c))
}

pub(super) fn series(table: &Table, selector: &Selector, points: &[usize]) -> Result<Option<Vec<String>>> {
    let Some(node) = table.get("series") else { return Ok(None) };
    let mut keys = Vec::new();
    for item in node.items() {
        let key = item.text()?;
        if let Some((cause, help)) = selector.refuse_key(&key) {
            return Err(item.origin.error(cause).help(help));
        }
        keys.push(key);
    }
    let distinct: BTreeSet<String> = points.iter().map(|&i| selector.points[i].series(&keys)).collect();
    if distinct.len() > MAX_SERIES {
        let error =
            node.origin.error(format!("this makes {} series, more than the limit of {MAX_SERIES}", distinct.len()));
        return Err(error.help("use fewer keys, or select cells with `where`"));
    }
    Ok(Some(keys))
}

impl GridPoint {
    /// The name of its series: the values of `keys`, each after its key unless it is text.
    pub(crate) fn series(&self, keys: &[String]) -> String {
        let part = |key: &String| {
            self.values
                .get(key)
                .map(|value| if value.number().is_some() { format!("{key} = {value}") } else { value.to_string() })
        };
        keys.iter().filter_map(part).collect::<Vec<_>>().join(", ")
    }
}
