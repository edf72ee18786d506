//! Reads the `[[figure]]` tables of a config.
//!
//! Only what a figure is to show is read and checked here. `report/charts/` draws it once there are
//! rows. A *series* is a set of markers of one colour and shape, a *panel* is one of several plots
//! side by side, and a *tile* is one rectangle of a heat map.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.
//! - A *trial formula* may use both keys and a trial's columns, as `probes / w` does.

mod axes;
mod fit;
mod look;

use serde::{Deserialize, Serialize};

use self::axes::{LogScales, check_suits_text_axis, read_heat_map_axis, texts_of_key};
use self::fit::FitConditions;
pub(crate) use self::look::FigureFont;
use self::look::FigureLook;
use super::common_keys::{read_file_names, read_quantile};
use super::selector::Selector;
use super::versus::describe_versus;
use super::wording::Wording;
use crate::error::Result;
use crate::plan::GridPoint;
use crate::plan::config::keys::{ASIDE, LOWER_BOUND, TITLE, VERSUS, WHERE};
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;
use crate::theory::params::Value;

/// The keys that a figure may have.
#[rustfmt::skip]
const FIGURE_KEYS: [&str; 24] = [
    "name", TITLE, "x", "y", "x_label", "y_label", "series", "log", WHERE, "curve", VERSUS,
    "quantile", "panels", "color", "color_label", "lines", "x_range", "y_range", "width", ASIDE,
    "font", "fit", "labels", "note",
];

/// The keys that a heat map may not have.
const SCATTER_KEYS: [&str; 5] = ["series", "curve", "lines", "x_range", "y_range"];

/// The keys that only a heat map may have, beside `color` itself.
const HEAT_MAP_KEYS: [&str; 1] = ["color_label"];

/// A scatter plot with a marker for each grid point, at the means of the formulas `x` and `y`. If
/// it has a `color`, it is a heat map instead, whose `x` and `y` depend on keys alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Figure {
    /// The name of the figure's files, without their extensions.
    pub(crate) name: String,
    pub(crate) title: Option<String>,
    pub(crate) x: Formula,
    pub(crate) y: Formula,
    /// If a scatter plot's `x` is a key with text, such as `input`: the texts from left to right.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) x_texts: Vec<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    /// Whether the x axis is logarithmic, and whether the y axis is.
    pub(crate) log: [bool; 2],
    /// The keys whose values tell the series apart.
    pub(crate) series: Vec<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
    pub(crate) curves: Vec<Curve>,
    /// The partners with which the cells are compared, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) versus: Option<String>,
    /// The quantile of `y`, or of a heat map's colour, that is shown in place of the mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) quantile: Option<f64>,
    /// What the colours show, if the figure is a heat map.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) color: Option<Color>,
    #[serde(default, skip_serializing_if = "FigureLook::is_default")]
    pub(crate) look: FigureLook,
    /// Whether each series gets a power law.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) fit: bool,
    #[serde(default, skip_serializing_if = "Wording::is_empty")]
    pub(crate) wording: Wording,
}

/// A dashed line through the values of a formula, such as a proved bound, at some of the figure's
/// grid points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub(crate) label: String,
    pub(crate) x: Formula,
    pub(crate) y: Formula,
    /// The keys whose values get a line each, for a formula that is no function of x alone.
    pub(crate) series: Vec<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
}

/// The quantity that a heat map shows by the colour of its tiles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Color {
    pub(crate) of: Formula,
    pub(crate) label: Option<String>,
    /// Whether the scale of colours is logarithmic.
    pub(crate) is_log: bool,
}

impl Figure {
    /// Reads all `[[figure]]` tables of a config, and selects their grid points. The config
    /// `is_as_written` if no `--set` has changed it.
    pub(crate) fn read_all(
        tables: &[&TomlTable],
        selector: &mut Selector,
        is_as_written: bool,
    ) -> Result<Vec<Self>> {
        let names = read_file_names(tables, "figure")?;
        let mut figures = Vec::new();
        for (table, name) in tables.iter().zip(names) {
            table.check_keys("a figure", &FIGURE_KEYS)?;
            let points = selector.select_points(table)?;
            let mut figure = Self::new(name, table, selector, points)?;
            figure.check_keys_suit_kind(table)?;
            let fit_conditions = FitConditions {
                log: figure.log,
                grouping_keys: figure.grouping_keys(),
                points: &figure.points,
                is_as_written,
            };
            figure.fit = fit_conditions.read(table, selector)?;
            figure.wording = Wording::new(table, &figure.named_keys(), selector, &figure.points)?;
            figure.check_one_value_per_tile(table, selector)?;
            figures.push(figure);
        }
        Ok(figures)
    }

    /// The keys of `series`, and then those of `panels`.
    pub(crate) fn grouping_keys(&self) -> Vec<String> {
        [&self.series[..], &self.look.panels].concat()
    }

    /// Whether the figure has a key that came with format 3 of the manifest.
    pub(crate) fn has_publishing_keys(&self) -> bool {
        self.fit || !self.look.font.is_default() || !self.wording.is_empty()
    }

    /// The place of a grid point on an x axis of texts, counted from 0.
    pub(crate) fn text_position(&self, point: &GridPoint) -> Option<usize> {
        let Some(Value::Text(text)) = point.values.get(self.x.text().trim()) else {
            return None;
        };
        self.x_texts.iter().position(|each| each == text)
    }

    /// Reads the keys of one figure, whose grid points have been selected.
    fn new(
        name: String,
        table: &TomlTable,
        selector: &Selector,
        points: Vec<usize>,
    ) -> Result<Self> {
        let is_heat_map = table.get("color").is_some();
        let read_axis = |key: &str, example: &str| {
            let node = table.require(key, example)?;
            if is_heat_map {
                read_heat_map_axis(node, selector, &points)
            } else {
                selector.trial_formula(node, &points)
            }
        };

        // The errors for a missing `x` or `y` suggest these values.
        let example_x = "\"w * Log(n / w)\"";
        let example_y = "\"probes\"";
        let x_node = table.require("x", example_x)?;
        let x_texts = if is_heat_map {
            Vec::new()
        } else {
            texts_of_key(x_node, selector, &points)?
        };
        let x = if x_texts.is_empty() {
            read_axis("x", example_x)?
        } else {
            x_node.formula()?
        };
        let log_scales = LogScales::new(table, is_heat_map)?;
        if !x_texts.is_empty() {
            check_suits_text_axis(table, &log_scales)?;
        }
        let log = [log_scales.x, log_scales.y];
        let title = table.text(TITLE)?;
        let mut curves = Vec::new();
        if !is_heat_map {
            for curve in table.tables("curve")? {
                curves.push(Curve::new(curve, &x, selector, &points)?);
            }
        }
        let read_color = |node: &TomlNode| {
            Ok(Color {
                of: selector.trial_formula(node, &points)?,
                label: table.text("color_label")?,
                is_log: log_scales.color,
            })
        };
        Ok(Self {
            name,
            title,
            x,
            x_texts,
            y: read_axis("y", example_y)?,
            x_label: table.text("x_label")?,
            y_label: table.text("y_label")?,
            log,
            series: match selector.series_keys(table, &points)? {
                Some(keys) => keys,
                // By default, each algorithm is a series.
                None => selector.algorithm_keys(&points),
            },
            curves,
            versus: describe_versus(table)?,
            quantile: table.optional("quantile", read_quantile)?,
            color: table.optional("color", read_color)?,
            look: FigureLook::new(table, log, selector, &points)?,
            // The last two depend on the other keys, and `read_all` fills them in.
            fit: false,
            wording: Wording::default(),
            points,
        })
    }

    /// The keys whose values the figure names: in its legend, above its panels, or along an axis.
    fn named_keys(&self) -> Vec<String> {
        let key_of = |axis: &Formula| axis.text().trim().to_owned();
        if self.color.is_some() {
            let mut keys = self.look.panels.clone();
            let axes = [&self.x, &self.y].into_iter().filter(|axis| axis.is_name());
            keys.extend(axes.map(key_of));
            return keys;
        }
        let mut keys = self.grouping_keys();
        if !self.x_texts.is_empty() {
            keys.push(key_of(&self.x));
        }
        keys
    }

    /// Refuses the keys of a scatter plot in a heat map, and the other way round.
    fn check_keys_suit_kind(&self, table: &TomlTable) -> Result<()> {
        let (refused_keys, reason) = match self.color {
            Some(_) => (&SCATTER_KEYS[..], "does not go with `color`"),
            None => (&HEAT_MAP_KEYS[..], "needs `color`"),
        };
        for entry in &table.entries {
            if refused_keys.contains(&entry.key.as_str()) {
                let error = entry.key_origin.error(format!("`{}` {reason}", entry.key));
                return Err(error.help(
                    "`color` makes a heat map, with one tile for each cell; \
                     `panels` sets several side by side",
                ));
            }
        }
        Ok(())
    }

    /// Refuses a heat map in which two cells would fall on the same tile.
    fn check_one_value_per_tile(&self, table: &TomlTable, selector: &Selector) -> Result<()> {
        let (Some(color), Some(node)) = (&self.color, table.get("color")) else {
            return Ok(());
        };
        // A text that is the same for two grid points if they fall on the same tile.
        let panel_keys = selector.known_now(&self.look.panels);
        let tile_of = |point: &GridPoint| {
            let x = point.setting(&self.x);
            let y = point.setting(&self.y);
            let panel = point.group_name(&panel_keys);
            format!("{x}\n{y}\n{panel}")
        };
        let help = "add that to `panels`, or select cells with `where`";
        selector
            .check_one_value_per_position(&self.points, tile_of, &color.of, "tile")
            .map_err(|error| error.at(node.origin.place()).help(help))
    }
}

impl Curve {
    /// Reads a `[[figure.curve]]`. Its `x` and its grid points default to those of its figure.
    fn new(
        table: &TomlTable,
        figure_x: &Formula,
        selector: &Selector,
        figure_points: &[usize],
    ) -> Result<Self> {
        table.check_keys("a curve", &["label", "x", "y", "series", WHERE])?;
        let points = selector.filter(table.get(WHERE), figure_points)?;
        let example_y = "\"2 * k_star\"";
        let y = selector.trial_formula(table.require("y", example_y)?, &points)?;
        let is_proved = |&point: &usize| selector.points[point].bound.is_some();
        let label = match table.text("label")? {
            Some(label) => label,
            None if y.text().trim() == LOWER_BOUND && points.iter().all(is_proved) => {
                "proved lower bound".to_owned()
            }
            None => y.text().to_owned(),
        };
        let x = match table.get("x") {
            Some(node) => selector.trial_formula(node, &points)?,
            None => figure_x.clone(),
        };
        Ok(Self {
            label,
            x,
            y,
            series: selector.series_keys(table, &points)?.unwrap_or_default(),
            points,
        })
    }
}
