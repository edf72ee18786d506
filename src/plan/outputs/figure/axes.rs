//! Reads what a figure's axes show, where that is not just a formula: logarithmic scales, texts,
//! and the settings of a heat map.
//!
//! The `Selector` holds the config's grid points, and `points` are indexes into them.

use crate::error::Result;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;
use crate::plan::outputs::selector::Selector;
use crate::theory::params::Value;

/// The most texts on an x axis. With more, the markers of neighbours would cover each other.
const MAX_AXIS_TEXTS: usize = 1024;

/// Which scales of a figure its key `log` makes logarithmic.
#[derive(Default)]
pub(super) struct LogScales {
    pub(super) x: bool,
    pub(super) y: bool,
    pub(super) color: bool,
}

impl LogScales {
    /// Reads the key `log` of a figure.
    pub(super) fn new(table: &TomlTable, is_heat_map: bool) -> Result<Self> {
        let mut scales = Self::default();
        let Some(node) = table.get("log") else {
            return Ok(scales);
        };
        match node.text()?.as_str() {
            "color" if is_heat_map => scales.color = true,
            axes @ ("" | "x" | "y" | "xy") => {
                scales.x = axes.contains('x');
                scales.y = axes.contains('y');
            }
            _ => {
                let error = node.origin.error("`log` names the logarithmic axes");
                let help = "write \"x\", \"y\" or \"xy\"; or in a heat map, \"color\"";
                return Err(error.help(help));
            }
        }
        Ok(scales)
    }
}

/// If an axis is just a key that has text at all the `points`: its distinct texts, in their order.
pub(super) fn texts_of_key(
    axis: &TomlNode,
    selector: &Selector,
    points: &[usize],
) -> Result<Vec<String>> {
    let key = axis.text()?;
    let mut texts = Vec::new();
    for &point in points {
        let Some(Value::Text(text)) = selector.points[point].values.get(key.trim()) else {
            return Ok(Vec::new());
        };
        if !texts.contains(text) {
            texts.push(text.clone());
        }
        if texts.len() > MAX_AXIS_TEXTS {
            let cause = format!("this axis has more than the limit of {MAX_AXIS_TEXTS} names");
            return Err(axis.origin.error(cause).help("select cells with `where`"));
        }
    }
    Ok(texts)
}

/// Refuses the keys of a figure that need numbers on its x axis.
pub(super) fn check_suits_text_axis(table: &TomlTable, log_scales: &LogScales) -> Result<()> {
    let mut refused = Vec::from_iter(table.get("x_range"));
    refused.extend(table.get("log").filter(|_| log_scales.x));
    for curve in table.tables("curve")? {
        refused.extend(curve.get("x"));
    }
    match refused.first() {
        Some(node) => {
            let error = node
                .origin
                .error("this needs numbers on the x axis, which has text");
            Err(error.help("remove it, or plot against a number"))
        }
        None => Ok(()),
    }
}

/// Reads the `x` or `y` of a heat map: a key, whose values may be text, or a formula of keys.
pub(super) fn read_heat_map_axis(
    node: &TomlNode,
    selector: &Selector,
    points: &[usize],
) -> Result<Formula> {
    let is_key = |name: &str| {
        let has_key = |&point: &usize| selector.points[point].values.contains_key(name);
        points.iter().all(has_key)
    };
    let formula = node.formula()?;
    for name in formula.names() {
        selector
            .check_is_known_now(name)
            .map_err(|error| error.at(node.origin.place()))?;
    }
    if is_key(formula.text().trim()) {
        return Ok(formula);
    }
    let formula = selector.trial_formula(node, points)?;
    if let Some(name) = formula.names().find(|name| !is_key(name)) {
        let cause = format!("a heat map's axes are settings, but `{name}` is a result of trials");
        let help = "put what is measured in `color`";
        return Err(node.origin.error(cause).help(help));
    }
    Ok(formula)
}
