//! `versus`: for each cell of a claim, a figure or a table, the partner that meets the same instances.

use std::collections::{BTreeMap, BTreeSet};

use super::selector::Selector;
use crate::error::Result;
use crate::plan::GridPoint;
use crate::plan::config::{TomlNode, TomlTable, TomlValue};

/// A name that starts so is the partner's.
pub(crate) const VERSUS: &str = "versus.";

/// The `NAME` of `versus.NAME`, by which a formula asks for a column of the partner's.
pub(crate) fn partner_column(name: &str) -> Option<&str> {
    name.strip_prefix(VERSUS)
}

/// The column that a name in a formula stands for, whether it is the cell's or the partner's.
pub(crate) fn column_of_either(name: &str) -> &str {
    name.trim_start_matches(VERSUS)
}

impl GridPoint {
    /// Its cell, and its partner's.
    pub(crate) fn cells(&self) -> impl Iterator<Item = usize> + use<> {
        [self.cell].into_iter().chain(self.versus)
    }
}

impl Selector<'_> {
    /// The grid points that a table's `where` selects. With `versus` they are new ones, which know their partners, and
    /// the partners themselves are left out.
    pub(super) fn points_of(&mut self, table: &TomlTable) -> Result<Vec<usize>> {
        let mut points = self.select(table.get("where"), self.seen_by(table)?)?;
        let Some(versus) = table.get("versus") else {
            return Ok(points);
        };
        if !matches!(versus.value, TomlValue::Table(_))
            && versus
                .formula()
                .is_ok_and(|formula| !formula.is_condition())
        {
            let error = versus
                .origin
                .error("`versus` selects cells, as `where` does");
            return Err(error.help("write it like versus = { algorithm = \"rpe\" }"));
        }
        let partners = self.select(Some(versus), self.seen_by(table)?)?;
        points.retain(|point| partners.binary_search(point).is_err());
        if points.is_empty() {
            let error = versus
                .origin
                .error("this selects every cell that is to be compared with it");
            return Err(error.help("name the other algorithm here, and select yours with `where`"));
        }
        let mut by_instances: BTreeMap<[u8; 32], Vec<usize>> = BTreeMap::new();
        for partner in partners {
            by_instances
                .entry(self.instances[self.points[partner].cell])
                .or_default()
                .push(partner);
        }
        let mut paired = Vec::new();
        for point in points {
            let candidates = by_instances
                .get(&self.instances[self.points[point].cell])
                .map_or(&[][..], Vec::as_slice);
            let partner = &self.points[self.partner(point, candidates, versus)?];
            let mut new = GridPoint {
                versus: Some(partner.cell),
                ..self.points[point].clone()
            };
            new.values.extend(
                partner
                    .values
                    .iter()
                    .map(|(key, value)| (format!("{VERSUS}{key}"), value.clone())),
            );
            new.exact.extend(
                partner
                    .exact
                    .iter()
                    .map(|(key, value)| (format!("{VERSUS}{key}"), value.clone())),
            );
            paired.push(self.points.len());
            self.points.push(new);
        }
        Ok(paired)
    }

    /// Of several candidates, it is the one that agrees with the point in the keys in which they differ.
    fn partner(&self, point: usize, candidates: &[usize], versus: &TomlNode) -> Result<usize> {
        let own = &self.points[point];
        let value =
            |candidate: usize, key: &str| self.points[candidates[candidate]].values.get(key);
        let differs =
            |key: &&String| (1..candidates.len()).any(|other| value(other, key) != value(0, key));
        let keys: Vec<&String> = own.values.keys().filter(differs).collect();
        let agrees = |&candidate: &usize| {
            keys.iter()
                .all(|&key| self.points[candidate].values.get(key) == own.values.get(key))
        };
        let agreeing: Vec<usize> = candidates.iter().copied().filter(agrees).collect();
        let left = if agreeing.is_empty() {
            candidates
        } else {
            &agreeing
        };

        let cells: BTreeSet<usize> = left
            .iter()
            .map(|&candidate| self.points[candidate].cell)
            .collect();
        let about = self.cells[own.cell].describe();
        match Vec::from_iter(cells)[..] {
            [_] => Ok(left[0]),
            [] => Err(versus.origin.error(format!("{about} has no partner: nothing that this selects meets its instances")).help(
                "run both algorithms on the same family with the same parameters, or leave the cell out with `where`",
            )),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|cell| self.cells[cell].describe());
                let error = versus.origin.error(format!("{about} has several partners, such as {first}, and {second}"));
                Err(error.help("add to `versus` the key in which they differ"))
            }
        }
    }
}

/// A table's `versus` in words, as in `algorithm = rpe`.
pub(super) fn statement(table: &TomlTable) -> Result<Option<String>> {
    let Some(node) = table.get("versus") else {
        return Ok(None);
    };
    let TomlValue::Table(keys) = &node.value else {
        return node.text().map(Some);
    };
    let mut parts = Vec::new();
    for entry in keys.flattened().entries {
        let values = entry
            .node
            .items()
            .iter()
            .map(TomlNode::text)
            .collect::<Result<Vec<_>>>()?
            .join(" or ");
        parts.push(if entry.key == "algorithm" {
            values
        } else {
            format!("{} = {values}", entry.key)
        });
    }
    Ok(Some(parts.join(", ")))
}
