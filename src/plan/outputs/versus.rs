//! `versus`: gives each grid point of a claim, a figure or a table a partner, which is a grid point
//! whose cell meets the same instances. Formulas then compare the two trial by trial, as in
//! `probes - versus.probes`.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.
//! - A *filter* selects grid points, by wanted values such as `{ algorithm = "rpe" }` or by a
//!   condition.

use std::collections::{BTreeMap, BTreeSet};

use super::selector::Selector;
use crate::error::Result;
use crate::plan::GridPoint;
use crate::plan::columns::name_for_partner;
use crate::plan::config::keys::{ALGORITHM, VERSUS};
use crate::plan::config::{TomlNode, TomlTable, TomlValue};

impl Selector<'_> {
    /// Adds a copy of each of the `points` that knows its partner, and returns the copies' indexes.
    ///
    /// The filter `versus` selects the partners among the `visible` grid points. A grid point that
    /// the filter selects gets no copy, since it would be compared with itself. `visible` holds the
    /// grid points that this output may use, and must be in ascending order, since the partners are
    /// found by binary search.
    pub(super) fn pair_with_partners(
        &mut self,
        mut points: Vec<usize>,
        versus: &TomlNode,
        visible: &[usize],
    ) -> Result<Vec<usize>> {
        check_is_filter(versus)?;
        let partners = self.filter(Some(versus), visible)?;
        points.retain(|point| partners.binary_search(point).is_err());
        if points.is_empty() {
            let cause = "this selects every cell that is to be compared with it";
            let help = "name the other algorithm here, and select yours with `where`";
            return Err(versus.origin.error(cause).help(help));
        }

        let mut partners_by_instances: BTreeMap<[u8; 32], Vec<usize>> = BTreeMap::new();
        for partner in partners {
            let key = self.instance_key(partner);
            partners_by_instances.entry(key).or_default().push(partner);
        }

        let mut copies = Vec::new();
        for point in points {
            let key = self.instance_key(point);
            let candidates = partners_by_instances.entry(key).or_default();
            let partner = self.choose_partner(point, candidates, versus)?;
            let mut copy = copy_with_partner(&self.points[point], &self.points[partner]);
            copy.bound_partner = self.points[partner].bound.is_some().then_some(partner);
            copies.push(self.points.len());
            self.points.push(copy);
        }
        Ok(copies)
    }

    /// A hash that is the same for two grid points if their cells meet the same instances.
    fn instance_key(&self, point: usize) -> [u8; 32] {
        self.prepared[self.points[point].cell].instance_key
    }

    /// The partner of a grid point, among `candidates` that meet its instances. It is an error
    /// unless the candidates that suit it best have exactly one cell.
    fn choose_partner(
        &self,
        point: usize,
        candidates: &[usize],
        versus: &TomlNode,
    ) -> Result<usize> {
        let own = &self.points[point];
        let mut best = self.agreeing_candidates(own, candidates);
        // If no candidate agrees, all stay in the running.
        if best.is_empty() {
            best = candidates.to_vec();
        }

        let cells: BTreeSet<usize> = best.iter().map(|&each| self.points[each].cell).collect();
        let describe = |cell: usize| self.cells[cell].describe();
        match Vec::from_iter(cells)[..] {
            [_] => Ok(best[0]),
            [] => {
                let cause = format!(
                    "{} has no partner: nothing that this selects meets its instances",
                    describe(own.cell)
                );
                Err(versus.origin.error(cause).help(
                    "run both algorithms on the same family with the same parameters, \
                     or leave the cell out with `where`",
                ))
            }
            [first, second, ..] => {
                let cause = format!(
                    "{} has several partners, such as {}, and {}",
                    describe(own.cell),
                    describe(first),
                    describe(second)
                );
                let help = "add to `versus` the key in which they differ";
                Err(versus.origin.error(cause).help(help))
            }
        }
    }

    /// The candidates that agree with `point` in every key that tells the candidates apart. If the
    /// candidates have several values of `eps`, say, only those with the `eps` of `point` remain.
    fn agreeing_candidates(&self, point: &GridPoint, candidates: &[usize]) -> Vec<usize> {
        let mut agreeing = candidates.to_vec();
        for (key, own_value) in &point.values {
            let value_at = |candidate: usize| self.points[candidate].values.get(key);
            let is_as_first = |&candidate: &usize| value_at(candidate) == value_at(candidates[0]);
            if !candidates.iter().all(is_as_first) {
                agreeing.retain(|&candidate| value_at(candidate) == Some(own_value));
            }
        }
        agreeing
    }
}

/// Refuses a `versus` that is a formula but no condition, as in `versus = "rpe"`.
fn check_is_filter(versus: &TomlNode) -> Result<()> {
    if let Ok(formula) = versus.formula()
        && !formula.is_condition()
    {
        let cause = "`versus` selects cells, as `where` does";
        let help = "write it like versus = { algorithm = \"rpe\" }";
        return Err(versus.origin.error(cause).help(help));
    }
    Ok(())
}

/// A copy of a grid point that also has its partner's cell, and the partner's values as
/// `versus.KEY`.
fn copy_with_partner(point: &GridPoint, partner: &GridPoint) -> GridPoint {
    let mut copy = point.clone();
    copy.versus = Some(partner.cell);
    for (key, value) in &partner.values {
        copy.values.insert(name_for_partner(key), value.clone());
    }
    for (key, fraction) in &partner.exact {
        copy.exact.insert(name_for_partner(key), fraction.clone());
    }
    copy
}

/// The `versus` of a claim, a figure or a table in words, as in "rpe" or "coreset, eps = 0.5 or 1".
pub(super) fn describe_versus(output: &TomlTable) -> Result<Option<String>> {
    let Some(node) = output.get(VERSUS) else {
        return Ok(None);
    };
    let TomlValue::Table(wanted) = &node.value else {
        return Ok(Some(node.text()?));
    };
    let mut parts = Vec::new();
    for entry in wanted.flattened().entries {
        let texts = entry.node.items().iter().map(TomlNode::text);
        let values = texts.collect::<Result<Vec<_>>>()?.join(" or ");
        if entry.key == ALGORITHM {
            parts.push(values);
        } else {
            parts.push(format!("{} = {values}", entry.key));
        }
    }
    Ok(Some(parts.join(", ")))
}
