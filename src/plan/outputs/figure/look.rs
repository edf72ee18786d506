//! Reads the keys of a figure that change how it looks, but none of its numbers.
//!
//! The limits on sizes in this file are rough choices.
//!
//! A *panel* is one of several plots side by side in a figure, and a *series* is a set of markers
//! of one colour and shape.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::outputs::common_keys::read_flag;
use crate::plan::outputs::selector::Selector;

/// The most panels in a figure. With more, each panel would be too small to read.
const MAX_PANELS: usize = 64;

/// The widths that a figure may have, in inches: from part of a column to a poster.
const WIDTH_INCHES: RangeInclusive<f64> = 2.0..=20.0;

/// The width of a figure that gives none: 560 points, of which 72 make an inch.
const DEFAULT_WIDTH_INCHES: f64 = 560.0 / 72.0;

/// The part of a figure's width that the y axis and its labels take.
const Y_AXIS_INCHES: f64 = 0.8;

/// The least width that a panel needs.
const MIN_PANEL_INCHES: f64 = 0.6;

/// The sizes that the ends of an axis may have, so that scaling them cannot overflow a float.
const AXIS_MAGNITUDES: Range<f64> = 1e-250..1e250;

/// The least length of an axis, relative to its larger end, so that its ticks can be told apart.
const MIN_RELATIVE_LENGTH: f64 = 1e-9;

/// How a figure is laid out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct FigureLook {
    /// The keys whose values get a panel each. Of two keys, the first gives the columns of panels
    /// and the second the rows.
    pub(crate) panels: Vec<String>,
    /// Whether the points of a series are joined by lines.
    pub(crate) lines: bool,
    /// The ends of the x axis and those of the y axis, where the config fixes them.
    pub(crate) ranges: [Option<[f64; 2]>; 2],
    /// The width of the figure in inches, if the config gives one.
    pub(crate) width: Option<f64>,
    #[serde(default, skip_serializing_if = "FigureFont::is_default")]
    pub(crate) font: FigureFont,
}

/// The kind of font for all the text of a figure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FigureFont {
    #[default]
    Sans,
    Serif,
}

impl FigureFont {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

impl FigureLook {
    /// Reads the look of a figure with some `points`, whose axes may be logarithmic.
    pub(super) fn new(
        table: &TomlTable,
        [x_is_log, y_is_log]: [bool; 2],
        selector: &Selector,
        points: &[usize],
    ) -> Result<Self> {
        let width = table.optional("width", read_width)?;
        let lines = read_flag(table, "lines")?;
        let panels = match table.get("panels") {
            Some(node) => read_panels(node, width, selector, points)?,
            None => Vec::new(),
        };
        let x_range = table.optional("x_range", |node| read_range(node, x_is_log))?;
        let y_range = table.optional("y_range", |node| read_range(node, y_is_log))?;
        Ok(Self {
            panels,
            lines,
            ranges: [x_range, y_range],
            width,
            font: table.optional("font", read_font)?.unwrap_or_default(),
        })
    }

    /// Whether the config sets none of these keys, or only to their defaults.
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the look is one that can be drawn. The look in an edited manifest may not be.
    pub(crate) fn is_sound(&self) -> bool {
        let mut ranges = self.ranges.iter().flatten();
        self.panels.len() <= 2
            && self.width.is_none_or(|width| WIDTH_INCHES.contains(&width))
            && ranges.all(|&[low, high]| is_drawable_range(low, high))
    }
}

/// Reads `width`, in inches.
fn read_width(node: &TomlNode) -> Result<f64> {
    let width = node.number()?.to_f64();
    if !WIDTH_INCHES.contains(&width) {
        let cause = format!(
            "a width is in inches, from {} to {}",
            WIDTH_INCHES.start(),
            WIDTH_INCHES.end()
        );
        let help = "write 3.3 for a column, or 7 for a page";
        return Err(node.origin.error(cause).help(help));
    }
    Ok(width)
}

/// Reads `font`.
fn read_font(node: &TomlNode) -> Result<FigureFont> {
    match node.text()?.as_str() {
        "sans" => Ok(FigureFont::Sans),
        "serif" => Ok(FigureFont::Serif),
        _ => {
            let error = node
                .origin
                .error("`font` names one of the two embedded fonts");
            Err(error.help("write \"serif\" or \"sans\""))
        }
    }
}

/// Reads `panels`, and checks that the columns of panels fit into the figure's `width`.
fn read_panels(
    node: &TomlNode,
    width: Option<f64>,
    selector: &Selector,
    points: &[usize],
) -> Result<Vec<String>> {
    let keys = selector.grouping_keys(node, points, MAX_PANELS, "panels")?;
    if keys.len() > 2 {
        let error = node.origin.error("`panels` takes one key, or two");
        return Err(error.help("write it like [\"w\", \"eps\"], for columns and rows"));
    }
    // Only two keys fix the number of columns. The panels of one key can wrap into more rows.
    if keys.len() == 2 {
        let columns = selector.count_groups(points, &keys[..1]);
        let room = width.unwrap_or(DEFAULT_WIDTH_INCHES) - Y_AXIS_INCHES;
        let fitting_columns = (room / MIN_PANEL_INCHES) as usize;
        if columns > fitting_columns {
            let cause =
                format!("this makes {columns} columns, but only {fitting_columns} fit the width");
            let help = "swap the two keys, or raise `width`";
            return Err(node.origin.error(cause).help(help));
        }
    }
    Ok(keys)
}

/// Reads `x_range` or `y_range`.
fn read_range(node: &TomlNode, is_log: bool) -> Result<[f64; 2]> {
    let mut ends = Vec::new();
    for end in node.items() {
        ends.push(end.number()?.to_f64());
    }
    match ends[..] {
        [low, _] if is_log && low < AXIS_MAGNITUDES.start => {
            let error = node.origin.error("a logarithmic axis starts above 0");
            Err(error.help("raise its lower end, or remove `log`"))
        }
        [low, high] if is_drawable_range(low, high) => Ok([low, high]),
        _ => {
            let cause = "a range is two numbers, of which the first is less";
            Err(node.origin.error(cause).help("write it like [0, 2.5]"))
        }
    }
}

/// Whether an axis can run from `low` to `high`.
fn is_drawable_range(low: f64, high: f64) -> bool {
    let magnitude = low.abs().max(high.abs());
    AXIS_MAGNITUDES.contains(&magnitude) && high - low > MIN_RELATIVE_LENGTH * magnitude
}
