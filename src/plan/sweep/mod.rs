//! One `[[sweep]]` of a config: its families, its algorithms, and the product of its lists.
//!
//! `aside.rs` and `overrides.rs` change the sweep's TOML table before it is read. A [`Sweep`] then
//! has an axis for each key, and a [`Scope`] works out the values at one of its grid points.
//!
//! - An *axis* is a key with its list of values.
//! - A *flattened* table has dotted keys such as `let.m` in place of nested tables.
//! - The *stopping keys* are `min_trials` and `precision`.
//!
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - An *origin* is the place in the config at which a key or a value was written.

mod aside;
mod axis;
mod overrides;
mod scope;
mod table;
mod template;

pub(super) use aside::{AsideFilter, is_aside, mark_asides};
pub(super) use axis::{Axis, mentioned_names, read_axes, takes_integers};
pub(super) use overrides::apply_overrides;
pub(super) use scope::{Scope, to_operand};
pub(super) use table::{SweepTable, check_spelling, named_declarations};

use self::axis::nonempty_items;
use crate::error::{Error, Result};
use crate::plan::Registry;
use crate::plan::config::keys::{
    ALGORITHM, BOUND_KEYS, BOUND_RATIO, FAMILY, LOWER_BOUND, MIN_TRIALS, STOPPING_KEYS, TRIALS,
};
use crate::plan::config::{Origin, TomlNode, TomlTable};
use crate::theory::algorithms::Algorithm;
use crate::theory::families::Family;
use crate::theory::params::Declaration;

/// A sweep whose keys have been checked. It has a grid point for each choice of a family, an
/// algorithm, and one value on each axis.
pub(super) struct Sweep<'a> {
    pub(super) origin: &'a Origin,
    pub(super) families: Vec<SweepMember<'a, Family>>,
    pub(super) algorithms: Vec<SweepMember<'a, Algorithm>>,
    /// The declarations of the families, and then those of the algorithms.
    pub(super) declarations: Vec<&'a Declaration>,
    /// The parameters and helpers, the `bound_keys`, `trials`, and then the `stopping_keys`.
    pub(super) axes: Vec<Axis<'a>>,
    /// Which of `min_trials` and `precision` are set, and mean that cells may stop early.
    pub(super) stopping_keys: Vec<&'static str>,
    /// Which of `bound.ratio` and `bound.success` are set. With any, the sweep has `lower_bound`.
    pub(super) bound_keys: Vec<&'static str>,
}

/// A family or an algorithm of a sweep, with the place where the config names it.
pub(super) struct SweepMember<'a, T> {
    pub(super) item: &'a T,
    pub(super) origin: &'a Origin,
}

impl<'a> Sweep<'a> {
    /// Reads a flattened table. `trials` and the stopping keys may also be set at the config's
    /// `top`.
    pub(super) fn new(
        table: &'a TomlTable,
        top: &'a TomlTable,
        registry: &'a Registry,
    ) -> Result<Self> {
        // The families and algorithms. The error for a missing key suggests the example value.
        let example_family = "\"boxes\"";
        let family_names = table.require(FAMILY, example_family)?;
        let families = look_up_members(family_names, |name| registry.family(name))?;
        let example_algorithm = "\"rpe\"";
        let algorithm_names = table.require(ALGORITHM, example_algorithm)?;
        let algorithms = look_up_members(algorithm_names, |name| registry.algorithm(name))?;
        let mut declarations = Vec::new();
        declarations.extend(families.iter().map(|each| &each.item.declaration));
        declarations.extend(algorithms.iter().map(|each| &each.item.declaration));

        // The parameters and the helpers, which are all keys but the `fixed_keys` that this
        // function reads itself.
        let free_keys = free_stopping_keys(table, &declarations);
        let mut bound_keys = BOUND_KEYS.to_vec();
        bound_keys.retain(|key| !is_parameter(key, &declarations));
        let fixed_keys = [&[FAMILY, ALGORITHM, TRIALS], &free_keys[..], &bound_keys].concat();
        let mut axes = read_axes(table, &fixed_keys, &declarations, registry)?;

        // The goal of the lower bound.
        bound_keys.retain(|key| table.get(key).is_some());
        if !bound_keys.is_empty() {
            let example_ratio = "\"1 + eps\"";
            let ratio = table.require(BOUND_RATIO, example_ratio)?;
            let is_taken = axes.iter().any(|axis| axis.name == LOWER_BOUND);
            if is_taken || is_parameter(LOWER_BOUND, &declarations) {
                return Err(lower_bound_is_taken(&ratio.origin));
            }
        }
        for &key in &bound_keys {
            if let Some(node) = table.get(key) {
                axes.push(Axis::numeric(key, node, false)?);
            }
        }

        // The number of trials.
        let here_or_at_top = |key| table.get(key).or(top.get(key));
        let example_trials = "1000, here or at the top of the config";
        let trials = match here_or_at_top(TRIALS) {
            Some(node) => node,
            None => table.require(TRIALS, example_trials)?,
        };
        axes.push(Axis::numeric(TRIALS, trials, true)?);

        // The keys that let cells stop early.
        let mut stopping_keys = Vec::new();
        for key in free_keys {
            let Some(node) = here_or_at_top(key) else {
                continue;
            };
            if axes.iter().any(|axis| axis.name == key) {
                let error = node.origin.error(format!("a helper is named `{key}` too"));
                return Err(error.help("rename the helper"));
            }
            axes.push(Axis::numeric(key, node, key == MIN_TRIALS)?);
            stopping_keys.push(key);
        }

        Ok(Self {
            origin: &table.origin,
            families,
            algorithms,
            declarations,
            axes,
            stopping_keys,
            bound_keys,
        })
    }

    /// The number of grid points. It is a float, since there may be far too many to list.
    pub(super) fn size(&self) -> f64 {
        let lengths = self.axes.iter().map(|axis| axis.values.len() as f64);
        lengths.product::<f64>() * (self.families.len() * self.algorithms.len()) as f64
    }

    /// Every choice of one value on each axis. The last axis changes fastest.
    pub(super) fn combinations(&self) -> impl Iterator<Item = Vec<&TomlNode>> {
        let count = self.axes.iter().map(|axis| axis.values.len()).product();
        (0..count).map(|index| self.combination(index))
    }

    /// The combination with a given index, which is read as a number with one digit for each axis.
    /// With axes of 2 and 3 values, index 5 = 1·3 + 2 takes value 1 of the first and value 2 of the
    /// second, counted from 0.
    fn combination(&self, mut index: usize) -> Vec<&TomlNode> {
        let mut values = Vec::new();
        for axis in self.axes.iter().rev() {
            values.push(&axis.values[index % axis.values.len()]);
            index /= axis.values.len();
        }
        values.reverse();
        values
    }
}

/// The error for a config that has `bound.ratio` at some `origin`, and a `lower_bound` of its own.
pub(super) fn lower_bound_is_taken(origin: &Origin) -> Error {
    let cause = format!("`{BOUND_RATIO}` defines `{LOWER_BOUND}`, but so does another key");
    origin
        .error(cause)
        .help("rename that key, so that no reader takes it for a proved bound")
}

/// Looks up each name that the value of `family` or `algorithm` lists.
fn look_up_members<'a, T>(
    names: &'a TomlNode,
    look_up: impl Fn(&str) -> Result<&'a T>,
) -> Result<Vec<SweepMember<'a, T>>> {
    let mut members = Vec::new();
    for node in nonempty_items(names)? {
        let origin = &node.origin;
        match look_up(&node.text()?) {
            Ok(item) => members.push(SweepMember { item, origin }),
            Err(error) => return Err(node.suggest_list(error).at(origin.place())),
        }
    }
    Ok(members)
}

/// The stopping keys that have no other meaning in a sweep, as a parameter or as a helper.
fn free_stopping_keys(table: &TomlTable, declarations: &[&Declaration]) -> Vec<&'static str> {
    let mentioned = mentioned_names(table, declarations);
    let is_free = |key: &&str| !mentioned.contains(*key) && !is_parameter(key, declarations);
    STOPPING_KEYS.into_iter().filter(is_free).collect()
}

/// Whether one of the `declarations` has a parameter with this name.
fn is_parameter(name: &str, declarations: &[&Declaration]) -> bool {
    declarations.iter().any(|each| each.param(name).is_some())
}
