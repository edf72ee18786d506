//! What the tables show of a grid point, and what the formulas of claims and figures see of it.
//!
//! The two differ. If a sweep runs two algorithms and only one takes `eps`, the tables show no
//! `eps` for the other, but a figure can still plot both against `eps`.
//!
//! - An *axis* is a key of a sweep with its list of values, such as `w = [1, 4]`.
//! - A `Scope` holds the keys of one grid point, and evaluates their formulas on demand.
//! - The *stopping keys* are `min_trials` and `precision`, which let a cell stop early.
//! - A key `params.NAME` is a parameter for a user's own program, which runs as an algorithm. Its
//!   *alias* is the bare `NAME`.

use std::collections::BTreeSet;

use super::factory::CellDefinition;
use crate::compat::added_flags;
use crate::error::Result;
use crate::plan::config::keys::{ALGORITHM, FAMILY, TRIALS};
use crate::plan::families::file;
use crate::plan::sweep::{Scope, Sweep};
use crate::plan::{RESULT_COLUMNS, Values};
use crate::theory::params::{Value, variable_name};
use crate::theory::problem::Shape;

/// The result columns that can be known before any instance is drawn, and that a family may take.
pub(super) const SIZE_KEYS: [&str; 2] = ["n", "w"];

/// The two sets of values that a grid point has.
pub(super) struct PointValues {
    /// What the tables show: `family`, `algorithm`, their arguments, and the helpers.
    pub(super) columns: Values,
    /// What formulas may use: the columns, `n` and `w`, and the keys that only other families and
    /// algorithms of the sweep take.
    pub(super) values: Values,
}

impl PointValues {
    /// Evaluates all keys in `scope`. The `shape` is that of the cell's instances.
    pub(super) fn new(
        sweep: &Sweep,
        scope: &mut Scope,
        cell: &CellDefinition,
        shown_name: String,
        shape: &Shape,
    ) -> Result<Self> {
        // The arguments, except for `n` and `w`, which are shown among the results instead.
        let mut columns = Values::new();
        for (key, value) in cell.family_args.0.iter().chain(&cell.algorithm_args.0) {
            let name = variable_name(key);
            if !RESULT_COLUMNS.contains(&name) {
                columns.insert(name.to_owned(), value.clone());
            }
        }

        // The keys of the sweep. Only helpers and the goal of a bound become columns here, since
        // the parameters that this cell takes were added above.
        let mut values = Values::new();
        for axis in &sweep.axes {
            let name = axis.name;
            if name == TRIALS || SIZE_KEYS.contains(&name) || sweep.stopping_keys.contains(&name) {
                continue;
            }
            if scope.is_deferred(name) {
                continue;
            }
            let value = scope.value(name)?;
            if axis.is_helper || sweep.bound_keys.contains(&name) {
                columns.insert(name.to_owned(), value);
            } else {
                values.insert(name.to_owned(), value);
            }
        }

        // Formulas see every column, and the true `n` and `w` of the instances.
        let family_name = cell.family.name().to_owned();
        columns.insert(FAMILY.to_owned(), Value::Text(family_name));
        columns.insert(ALGORITHM.to_owned(), Value::Text(shown_name));
        values.extend(columns.clone());
        values.insert("n".to_owned(), Value::Int(shape.n as i64));
        if let Some(w) = shape.w() {
            values.insert("w".to_owned(), Value::Int(w as i64));
        }

        // A cell that meets one input of a file can also be selected and grouped by its `k*`.
        if file::is_built_in(cell.family) && cell.family_args.text(file::INPUT).is_ok() {
            values.insert(
                "k_star".to_owned(),
                Value::Int(*shape.k_star.start() as i64),
            );
        }

        // Formulas know `params.NAME` by both its names, and the tables only by the short one.
        for (&alias, &key) in scope.aliases() {
            if let Some(value) = values.get(key).cloned() {
                values.insert(alias.to_owned(), value);
            }
            if let Some(value) = columns.remove(key) {
                columns.insert(alias.to_owned(), value);
            }
        }
        // The name of a user's program is already in the column `algorithm`, so the key that gave
        // the name, `named_by`, needs no column.
        if let Some(program) = cell.algorithm.supplied {
            columns.remove(program.named_by);
        }
        Ok(Self { columns, values })
    }

    /// Leaves out each flag that is newer than the last release and is false, unless it is among
    /// the `written_keys` of the config's sweeps.
    pub(super) fn without_unused_flags(
        mut self,
        cell: &CellDefinition,
        written_keys: &BTreeSet<&str>,
    ) -> Self {
        let mut flags = added_flags::unset(&cell.family.declaration, &cell.family_args);
        flags.extend(added_flags::unset(
            &cell.algorithm.declaration,
            &cell.algorithm_args,
        ));
        for flag in flags {
            if !written_keys.contains(flag) {
                self.columns.remove(flag);
                self.values.remove(flag);
            }
        }
        self
    }
}
