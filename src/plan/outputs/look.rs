//! The keys of a figure that change how it looks, and no number in it.

use serde::{Deserialize, Serialize};

use super::keys::{first_of_each_group, grouping};
use super::selector::Selector;
use crate::error::Result;
use crate::plan::config::{TomlNode, TomlTable, TomlValue};

const MAX_PANELS: usize = 64;
const INCHES: std::ops::RangeInclusive<f64> = 2.0..=20.0;
/// The width of a figure that gives none.
const USUAL_INCHES: f64 = 560.0 / 72.0;
/// What the y axis takes of the width, and the least that a panel needs.
const AXIS_INCHES: f64 = 0.8;
const PANEL_INCHES: f64 = 0.6;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Look {
    /// No key, one, or one for the columns and one for the rows.
    pub(crate) panels: Vec<String>,
    /// Whether a series' points are joined.
    pub(crate) lines: bool,
    /// The ends of x and of y.
    pub(crate) ranges: [Option<[f64; 2]>; 2],
    /// In inches.
    pub(crate) width: Option<f64>,
}

impl Look {
    pub(crate) fn new(
        table: &TomlTable,
        log: [bool; 2],
        selector: &Selector,
        points: &[usize],
    ) -> Result<Self> {
        let width = table.get("width").map(inches).transpose()?;
        let range = |key, is_log| table.get(key).map(|node| range(node, is_log)).transpose();
        let lines = match table.get("lines") {
            None => false,
            Some(TomlNode {
                value: TomlValue::Flag(flag),
                ..
            }) => *flag,
            Some(node) => {
                return Err(node
                    .origin
                    .error("true or false belongs here")
                    .help("write lines = true"));
            }
        };
        Ok(Self {
            panels: table
                .get("panels")
                .map_or(Ok(Vec::new()), |node| panels(node, width, selector, points))?,
            lines,
            ranges: [range("x_range", log[0])?, range("y_range", log[1])?],
            width,
        })
    }

    pub(crate) fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// What drawing takes for granted. A manifest may have been edited.
    pub(crate) fn is_sound(&self) -> bool {
        self.panels.len() <= 2
            && self.width.is_none_or(|width| INCHES.contains(&width))
            && self.ranges.iter().flatten().all(|&ends| is_range(ends))
    }
}

fn inches(node: &TomlNode) -> Result<f64> {
    Some(node.exact()?.to_f64())
        .filter(|width| INCHES.contains(width))
        .ok_or_else(|| {
            let error = node.origin.error(format!(
                "a width is in inches, from {} to {}",
                INCHES.start(),
                INCHES.end()
            ));
            error.help("write 3.3 for a column, or 7 for a page")
        })
}

fn is_range([low, high]: [f64; 2]) -> bool {
    let size = low.abs().max(high.abs());
    (1e-250..1e250).contains(&size) && high - low > 1e-9 * size
}

fn range(node: &TomlNode, is_log: bool) -> Result<[f64; 2]> {
    let ends = node
        .items()
        .iter()
        .map(|end| Ok(end.exact()?.to_f64()))
        .collect::<Result<Vec<f64>>>()?;
    match ends[..] {
        [low, _] if is_log && low < 1e-250 => Err(node
            .origin
            .error("a logarithmic axis starts above 0")
            .help("raise its lower end, or remove `log`")),
        [low, high] if is_range([low, high]) => Ok([low, high]),
        _ => Err(node
            .origin
            .error("a range is two numbers, of which the first is less")
            .help("write it like [0, 2.5]")),
    }
}

fn panels(
    node: &TomlNode,
    width: Option<f64>,
    selector: &Selector,
    points: &[usize],
) -> Result<Vec<String>> {
    let keys = grouping(node, selector, points, (MAX_PANELS, "panels"))?;
    let count = |key: &String| {
        first_of_each_group(&selector.points, points, std::slice::from_ref(key)).len()
    };
    let fitting = ((width.unwrap_or(USUAL_INCHES) - AXIS_INCHES) / PANEL_INCHES) as usize;
    match &keys[..] {
        [columns, _] if count(columns) > fitting => {
            let error = node.origin.error(format!(
                "this makes {} columns, but only {fitting} fit the width",
                count(columns)
            ));
            Err(error.help("swap the two keys, or raise `width`"))
        }
        [] | [_] | [_, _] => Ok(keys),
        _ => Err(node
            .origin
            .error("`panels` takes one key, or two")
            .help("write it like [\"w\", \"eps\"], for columns and rows")),
    }
}
