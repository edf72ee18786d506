//! Groups grid points by the values of some keys: into series, panels, rows or columns.
//!
//! With the keys `algorithm` and `w`, say, each pair of their values is one *group*. Series
//! (markers of one colour and shape) and panels (plots side by side) are the groups of a figure,
//! and rows and columns those of a table.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.

use std::collections::{BTreeMap, BTreeSet};

use super::selector::Selector;
use crate::error::{Error, Result};
use crate::plan::config::keys::{ALGORITHM, FAMILY};
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;
use crate::plan::{GridPoint, first_of_each_group};

/// The most series in a figure: 7 colours times 6 shapes of marker. With more, two series would
/// have the same colour and marker.
const MAX_SERIES: usize = 42;

impl Selector<'_> {
    /// Reads a key or a list of keys, whose values split the `points` into at most `max_groups`.
    /// The error calls the groups by the word `groups`, such as "rows".
    pub(super) fn grouping_keys(
        &self,
        node: &TomlNode,
        points: &[usize],
        max_groups: usize,
        groups: &str,
    ) -> Result<Vec<String>> {
        let mut keys = Vec::new();
        for item in node.items() {
            let key = item.text()?;
            self.check_is_key(&key)
                .map_err(|error| error.at(item.origin.place()))?;
            keys.push(key);
        }
        let count = self.count_groups(points, &keys);
        if count > max_groups {
            let cause = format!("this makes {count} {groups}, more than the limit of {max_groups}");
            let help = "use fewer keys, or select cells with `where`";
            return Err(node.origin.error(cause).help(help));
        }
        Ok(keys)
    }

    /// The keys that the `series` of a figure, a curve or a claim names, if it has that key.
    pub(super) fn series_keys(
        &self,
        output: &TomlTable,
        points: &[usize],
    ) -> Result<Option<Vec<String>>> {
        output.optional("series", |node| {
            for item in node.items() {
                self.check_is_known_now(&item.text()?)
                    .map_err(|error| error.at(item.origin.place()))?;
            }
            self.grouping_keys(node, points, MAX_SERIES, "series")
        })
    }

    /// The keys that tell the algorithms at some grid points apart. That is `algorithm` alone,
    /// unless two of the user's programs share a name and differ in their commands.
    pub(super) fn algorithm_keys(&self, points: &[usize]) -> Vec<String> {
        // Find the grid points that run a user's program, and the keys that hold the commands.
        let mut program_points = Vec::new();
        let mut defining_keys = BTreeSet::new();
        for &point in points {
            if let Some(program) = self.supplied_program(&self.cells[self.points[point].cell]) {
                program_points.push(point);
                defining_keys.insert(program.defined_by);
            }
        }

        let name_only = vec![ALGORITHM.to_owned()];
        let mut with_command = name_only.clone();
        with_command.extend(defining_keys.into_iter().map(str::to_owned));
        let count = |keys: &[String]| self.count_groups(&program_points, keys);
        if count(&with_command) > count(&name_only) {
            with_command
        } else {
            name_only
        }
    }

    /// The number of groups into which the values of `keys` split the `points`.
    pub(super) fn count_groups(&self, points: &[usize], keys: &[String]) -> usize {
        first_of_each_group(&self.points, points, keys).len()
    }

    /// Refuses two grid points that fall on the same position of a table or a heat map, unless the
    /// formula `shown` is sure to have the same value at both. The error calls a position by the
    /// word `position`, such as "tile".
    pub(super) fn check_one_value_per_position(
        &self,
        points: &[usize],
        position_of: impl Fn(&GridPoint) -> String,
        shown: &Formula,
        position: &str,
    ) -> Result<()> {
        let mut first_by_position: BTreeMap<String, &GridPoint> = BTreeMap::new();
        for &point in points {
            let point = &self.points[point];
            let first = *first_by_position.entry(position_of(point)).or_insert(point);
            let has_same_cells = first.cells().eq(point.cells());
            if !has_same_cells || shown.names().any(|name| differ_in(name, first, point)) {
                return Err(Error::input(format!(
                    "{} would share its {position} with a cell that differs in `{}`",
                    self.cells[point.cell].describe(),
                    self.key_to_blame(point, first)
                )));
            }
        }
        Ok(())
    }

    /// The key that best tells the user how two grid points differ. A proved bound only follows
    /// from such a key.
    fn key_to_blame<'p>(&self, a: &'p GridPoint, b: &'p GridPoint) -> &'p str {
        let mut keys = vec![FAMILY, ALGORITHM];
        keys.extend(a.values.keys().chain(b.values.keys()).map(String::as_str));
        keys.retain(|key| differ_in(key, a, b) && self.check_is_known_now(key).is_ok());
        // `n` is the last choice, since it is often a formula of the key that was swept.
        let other_than_n = keys.iter().find(|&&key| key != "n");
        let best = other_than_n.or(keys.first());
        best.copied().unwrap_or("a parameter")
    }
}

/// Whether a key has different values at two grid points.
fn differ_in(key: &str, a: &GridPoint, b: &GridPoint) -> bool {
    a.values.get(key) != b.values.get(key)
}
