//! Which grid points a claim or a figure speaks of, and whether its formulas make sense there.

use std::collections::BTreeSet;

use crate::error::Result;
use crate::error::quote::clipped;
use crate::error::suggest::{did_you_mean, nearest};
use crate::plan::aside::is_aside;
use crate::plan::config::{TomlEntry, TomlNode, TomlTable, TomlValue};
use crate::plan::formula::{ComputedValue, Formula, Operand, PrecisionLoss};
use crate::plan::{Cell, GridPoint, RESULT_COLUMNS, Registry, VERSUS};
use crate::theory::algorithms::SuppliedProgram;
use crate::theory::params::Value;

pub(crate) struct Selector<'a> {
    pub(crate) cells: &'a [Cell],
    /// For each cell, what decides its instances.
    pub(crate) instances: Vec<[u8; 32]>,
    /// Those of the sweeps, and then the copies that `versus` has made.
    pub(crate) points: Vec<GridPoint>,
    /// For each point of the sweeps, whether its sweep is an aside.
    of_aside: Vec<bool>,
    registry: &'a Registry,
    /// The names that have a value at some grid point.
    keys: BTreeSet<String>,
}

impl<'a> Selector<'a> {
    pub(crate) fn new(
        cells: &'a [Cell],
        instances: Vec<[u8; 32]>,
        points: Vec<GridPoint>,
        of_aside: Vec<bool>,
        registry: &'a Registry,
    ) -> Self {
        let keys: BTreeSet<&String> = points
            .iter()
            .flat_map(|point| point.values.keys())
            .collect();
        let keys = keys.into_iter().cloned().collect();
        Self {
            cells,
            instances,
            of_aside,
            points,
            registry,
            keys,
        }
    }

    pub(crate) fn supplied(&self, cell: &Cell) -> Option<SuppliedProgram> {
        self.registry.algorithm(&cell.algorithm.name).ok()?.supplied
    }

    /// The points that a claim, a figure or a table chooses from. Only an aside sees those of other asides.
    pub(super) fn seen_by(&self, table: &TomlTable) -> Result<Vec<usize>> {
        let sees_all = is_aside(table)?;
        Ok((0..self.of_aside.len())
            .filter(|&i| sees_all || !self.of_aside[i])
            .collect())
    }

    /// The points, of `among`, that a `where` selects.
    pub(super) fn select(
        &self,
        filter: Option<&TomlNode>,
        mut among: Vec<usize>,
    ) -> Result<Vec<usize>> {
        let Some(filter) = filter else {
            return Ok(among);
        };
        if let TomlValue::Table(table) = &filter.value {
            for entry in table.flattened().entries {
                let wanted = self.wanted(&entry)?;
                let name = entry.key.strip_prefix("let.").unwrap_or(&entry.key);
                among.retain(|&i| {
                    self.points[i]
                        .values
                        .get(name)
                        .is_some_and(|value| wanted.iter().any(|wanted| is_same(value, wanted)))
                });
            }
        } else {
            let holds = self.condition(filter)?;
            among.retain(|&i| holds[i]);
        }
        if among.is_empty() {
            return Err(filter
                .origin
                .error("this selects no cell")
                .help("compare it with the sweeps' values; --dry-run lists the cells"));
        }
        Ok(among)
    }

    /// The cause and the fix, if a name cannot select cells or tell series apart.
    pub(super) fn refuse_key(&self, name: &str) -> Option<(String, String)> {
        match (self.keys.contains(name), RESULT_COLUMNS.contains(&name)) {
            (true, _) => None,
            (_, true) => Some((
                format!("`{name}` is a result of trials, and not fixed for a cell"),
                "use parameters and helpers here".to_owned(),
            )),
            _ => Some((
                format!("no sweep has a key `{}`", clipped(name)),
                did_you_mean(name, &self.keys),
            )),
        }
    }

    /// The cause and the fix, if a name has text values and `text` is none of them.
    fn refuse_text(&self, name: &str, text: &str) -> Option<(String, String)> {
        let texts: BTreeSet<String> = self
            .points
            .iter()
            .filter_map(|point| point.values.get(name))
            .map(Value::to_string)
            .collect();
        // A family or an algorithm that is not in the grid may have been taken out with --set. A typo is near one that is.
        if texts.contains(text) {
            return None;
        }
        let texts = Vec::from_iter(texts);
        let meant = nearest(text, &texts)?;
        Some((
            format!("no cell has {name} = `{}`", clipped(text)),
            format!("did you mean `{meant}`?"),
        ))
    }

    fn wanted(
        &self,
        TomlEntry {
            key,
            key_origin,
            node,
        }: &TomlEntry,
    ) -> Result<Vec<Value>> {
        let name = key.strip_prefix("let.").unwrap_or(key);
        if let Some((cause, help)) = self.refuse_key(name) {
            return Err(key_origin.error(cause).help(help));
        }
        let is_text = self
            .points
            .iter()
            .any(|point| matches!(point.values.get(name), Some(Value::Text(_))));
        let has_numbers = self
            .points
            .iter()
            .any(|point| point.values.get(name).and_then(Value::number).is_some());
        let value = |node: &TomlNode| match is_text
            && (!has_numbers || matches!(node.value, TomlValue::Text(_)))
        {
            true => {
                let text = node.text()?;
                self.refuse_text(name, &text)
                    .map_or(Ok(Value::Text(text)), |(cause, help)| {
                        Err(node.origin.error(cause).help(help))
                    })
            }
            false => Ok(Value::Real(node.exact()?.to_f64())),
        };
        node.items().iter().map(value).collect()
    }

    /// For each grid point, whether a condition is true there. Where a name has no value, it is not.
    fn condition(&self, node: &TomlNode) -> Result<Vec<bool>> {
        let formula = node.formula()?;
        let names: Vec<&str> = formula.names().collect();
        let fail = |i: usize, (cause, help): (String, String)| {
            Err(node
                .origin
                .fault(formula.text(), formula.error_at_name(i, cause, help)))
        };
        let comparisons = formula.text_comparisons();
        let unknown = names
            .iter()
            .enumerate()
            .filter_map(|(i, name)| Some((i, self.refuse_key(name)?)));
        if let Some((i, refusal)) = unknown
            .chain(
                comparisons
                    .iter()
                    .filter_map(|&(i, text)| Some((i, self.refuse_text(names[i], text)?))),
            )
            .next()
        {
            return fail(i, refusal);
        }
        let holds = |point: &GridPoint| {
            let operand = |i: usize| match point.values.get(names[i]) {
                Some(value) => operand(value),
                None if comparisons.iter().any(|comparison| comparison.0 == i) => Operand::Text(""),
                None => Operand::Number(f64::NAN),
            };
            formula
                .evaluate(&operand)
                .map_err(|fault| node.origin.fault(formula.text(), fault))?;
            let ComputedValue {
                value: truth,
                precision_loss,
                ..
            } = point.evaluate(&formula, operand);
            if let Some((cause, help)) = precision_loss.map(PrecisionLoss::cause_and_help) {
                let cell = self.cells[point.cell].describe();
                return Err(node
                    .origin
                    .error(format!("for {cell}, this condition {cause}"))
                    .help(help));
            }
            match names
                .iter()
                .position(|&name| name == "w" && !point.values.contains_key("w"))
            {
                Some(i) if truth.is_nan() => {
                    let cause =
                        format!("`w` is not fixed for {}", self.cells[point.cell].describe());
                    fail(
                        i,
                        (
                            cause,
                            "rule that family out first, as in family == 'boxes' and w > 1"
                                .to_owned(),
                        ),
                    )
                    .map(|_| false)
                }
                _ => Ok(truth != 0.0 && !truth.is_nan()),
            }
        };
        self.points.iter().map(holds).collect()
    }

    /// A formula over a trial's columns, all of whose names have values at all the `points`.
    pub(crate) fn formula(&self, node: &TomlNode, points: &[usize]) -> Result<Formula> {
        let formula = node.formula()?;
        let names: Vec<&str> = formula.names().collect();
        for point in points.iter().map(|&i| &self.points[i]) {
            for (i, name) in names.iter().enumerate() {
                if let Some((cause, help)) = self.refuse_name(name, point) {
                    return Err(node
                        .origin
                        .fault(formula.text(), formula.error_at_name(i, cause, help)));
                }
            }
            let kinds = formula.evaluate(&|i| {
                point
                    .values
                    .get(names[i])
                    .map_or(Operand::Number(1.0), operand)
            });
            let extremes = formula.check_min_and_max(|name| !point.values.contains_key(name));
            kinds
                .and(extremes)
                .map_err(|fault| node.origin.fault(formula.text(), fault))?;
        }
        Ok(formula)
    }

    /// The cause and the fix, if a name in a formula has no value at a grid point.
    fn refuse_name(&self, name: &str, point: &GridPoint) -> Option<(String, String)> {
        let (cell, short) = match (name.strip_prefix(VERSUS), point.versus) {
            (Some(short), Some(partner)) => (&self.cells[partner], short),
            (Some(_), None) => {
                let help = "add a line like versus = { algorithm = \"rpe\" }".to_owned();
                return Some((
                    format!(
                        "`{}` is a partner's value, but there is no partner",
                        clipped(name)
                    ),
                    help,
                ));
            }
            (None, _) => (&self.cells[point.cell], name),
        };
        let has_width = cell.columns.get("width") != Some(&Value::Flag(false));
        let results = RESULT_COLUMNS
            .into_iter()
            .filter(|&name| name != "w" || has_width);
        let results: Vec<&str> = results
            .chain(cell.extras.iter().map(|extra| extra.name.as_str()))
            .collect();
        // A supplied algorithm's extras are not declared, so any name that is nothing else may be one.
        let may_be_extra =
            self.supplied(cell).is_some() && short != "w" && !self.keys.contains(short);
        if results.contains(&short) || point.values.contains_key(name) || may_be_extra {
            return None;
        }
        let is_elsewhere = self.keys.contains(short)
            || self
                .cells
                .iter()
                .flat_map(|cell| &cell.extras)
                .any(|extra| extra.name == short);
        let help = match short {
            "w" => "set width = true".to_owned(),
            _ if is_elsewhere => "select the cells that have it with `where`".to_owned(),
            _ => did_you_mean(
                short,
                results
                    .into_iter()
                    .chain(point.values.keys().map(String::as_str)),
            ),
        };
        Some((
            format!("`{}` has no value for {}", clipped(short), cell.describe()),
            help,
        ))
    }
}

pub(crate) fn operand(value: &Value) -> Operand<'_, f64> {
    match value {
        Value::Text(text) => Operand::Text(text),
        number => Operand::Number(number.number().unwrap_or(f64::NAN)),
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    a == b || (a.number().is_some() && a.number() == b.number())
}
