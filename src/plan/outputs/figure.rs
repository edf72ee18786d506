//! The `[[figure]]` tables of a config.

use serde::{Deserialize, Serialize};

use super::keys::{self, by_algorithm, check_alone, series};
use super::look::Look;
use super::selector::Selector;
use super::versus;
use crate::error::Result;
use crate::plan::GridPoint;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;

#[rustfmt::skip]
const KEYS: [&str; 20] = [
    "name", "title", "x", "y", "x_label", "y_label", "series", "log", "where", "curve", "versus", "quantile", "panels",
    "color", "color_label", "lines", "x_range", "y_range", "width", "aside",
];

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
    /// Its partners, in words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) versus: Option<String>,
    /// Of y, or of a heat map's colour, in place of the mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) quantile: Option<f64>,
    /// If it is a heat map, whose x and y are settings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) color: Option<Color>,
    #[serde(default, skip_serializing_if = "Look::is_plain")]
    pub(crate) look: Look,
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Color {
    pub(crate) of: Formula,
    pub(crate) label: Option<String>,
    pub(crate) is_log: bool,
}

impl Figure {
    pub(crate) fn all(tables: &[&TomlTable], selector: &mut Selector) -> Result<Vec<Self>> {
        let names = keys::file_names(tables, "figure")?;
        tables
            .iter()
            .zip(names)
            .map(|(table, name)| Self::new(name, table, selector))
            .collect()
    }

    fn new(name: String, table: &TomlTable, selector: &mut Selector) -> Result<Self> {
        table.check_keys("a figure", &KEYS)?;
        let points = selector.points_of(table)?;
        let selector = &*selector;
        let is_map = table.get("color").is_some();
        let axis = |node: &TomlNode| {
            if is_map {
                setting(node, selector, &points)
            } else {
                selector.formula(node, &points)
            }
        };
        let x = axis(table.require("x", "\"w * Log(n / w)\"")?)?;
        let [x_is_log, y_is_log, is_log] = logarithmic(table)?;
        let color = |node| {
            Ok(Color {
                of: selector.formula(node, &points)?,
                label: table.text("color_label")?,
                is_log,
            })
        };
        let curve = |table: &TomlTable| Curve::new(table, &x, selector, &points);
        let figure = Self {
            name,
            title: table.text("title")?,
            curves: if is_map {
                Vec::new()
            } else {
                table
                    .tables("curve")?
                    .into_iter()
                    .map(curve)
                    .collect::<Result<_>>()?
            },
            y: axis(table.require("y", "\"probes\"")?)?,
            x,
            x_label: table.text("x_label")?,
            y_label: table.text("y_label")?,
            log: [x_is_log, y_is_log],
            series: series(table, selector, &points)?
                .unwrap_or_else(|| by_algorithm(selector, &points)),
            versus: versus::statement(table)?,
            quantile: keys::quantile(table)?,
            color: table.get("color").map(color).transpose()?,
            look: Look::new(table, [x_is_log, y_is_log], selector, &points)?,
            points,
        };
        figure.check_kind(table, selector).map(|()| figure)
    }

    /// Refuses the keys of the other kind of figure, and two cells on one tile.
    fn check_kind(&self, table: &TomlTable, selector: &Selector) -> Result<()> {
        let (others, cause): (&[&str], _) = match self.color {
            Some(_) => (
                &["series", "curve", "lines", "x_range", "y_range"],
                "does not go with `color`",
            ),
            None => (&["color_label"], "needs `color`"),
        };
        if let Some(entry) = table
            .entries
            .iter()
            .find(|entry| others.contains(&entry.key.as_str()))
        {
            let error = entry.key_origin.error(format!("`{}` {cause}", entry.key));
            return Err(
                error.help("`color` makes a heat map, with one tile for each cell; `panels` sets several side by side")
            );
        }
        let Some((node, color)) = table.get("color").zip(self.color.as_ref()) else {
            return Ok(());
        };
        let tile = |point: &GridPoint| {
            format!(
                "{}\n{}\n{}",
                point.setting(&self.x),
                point.setting(&self.y),
                point.group_name(&self.look.panels)
            )
        };
        check_alone(selector, &self.points, tile, &color.of, "tile").map_err(|error| {
            error
                .at(node.origin.place())
                .help("add that to `panels`, or select cells with `where`")
        })
    }
}

impl Curve {
    fn new(table: &TomlTable, x: &Formula, selector: &Selector, points: &[usize]) -> Result<Self> {
        table.check_keys("a curve", &["label", "x", "y", "series", "where"])?;
        let points = selector.select(table.get("where"), points.to_vec())?;
        let y = selector.formula(table.require("y", "\"2 * k_star\"")?, &points)?;
        Ok(Self {
            label: table.text("label")?.unwrap_or_else(|| y.text().to_owned()),
            x: table
                .get("x")
                .map_or_else(|| Ok(x.clone()), |node| selector.formula(node, &points))?,
            y,
            series: series(table, selector, &points)?.unwrap_or_default(),
            points,
        })
    }
}

/// For x, y and the colour.
fn logarithmic(table: &TomlTable) -> Result<[bool; 3]> {
    let Some(node) = table.get("log") else {
        return Ok([false; 3]);
    };
    let is_map = table.get("color").is_some();
    match node.text()?.as_str() {
        "color" if is_map => Ok([false, false, true]),
        axes @ ("" | "x" | "y" | "xy") => Ok([axes.contains('x'), axes.contains('y'), false]),
        _ => Err(node
            .origin
            .error("`log` names the logarithmic axes")
            .help("write \"x\", \"y\" or \"xy\"; or in a heat map, \"color\"")),
    }
}

/// A key, which may be text, or a formula of keys.
fn setting(node: &TomlNode, selector: &Selector, points: &[usize]) -> Result<Formula> {
    let formula = node.formula()?;
    let is_set = |name: &str| {
        points
            .iter()
            .all(|&point| selector.points[point].values.contains_key(name))
    };
    if is_set(formula.text().trim()) {
        return Ok(formula);
    }
    let formula = selector.formula(node, points)?;
    let measured = formula
        .names()
        .find(|name| !is_set(name))
        .map(str::to_owned);
    measured.map_or(Ok(formula), |name| {
        let error = node.origin.error(format!(
            "a heat map's axes are settings, but `{name}` is a result of trials"
        ));
        Err(error.help("put what is measured in `color`"))
    })
}
