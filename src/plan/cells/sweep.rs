//! One `[[sweep]]`: its keys, and the product of its lists.

use std::collections::BTreeSet;

use super::template;
use crate::error::Result;
use crate::error::quote::clipped;
use crate::error::suggest::{did_you_mean, nearest};
use crate::plan::config::{Origin, TomlEntry, TomlNode, TomlTable};
use crate::plan::formula::Formula;
use crate::plan::{Registry, is_name};
use crate::theory::algorithms::Algorithm;
use crate::theory::families::Family;
use crate::theory::params::{Declaration, ParamKind, SweepKey};

/// The keys at the top of a config that bear on every sweep.
pub(crate) const TOP_LEVEL_KEYS: [&str; 3] = ["title", "seed", "trials"];
/// These let cells stop early, and stand at the top or in a sweep. A helper or parameter so named keeps its own meaning.
pub(crate) const STOPPING: [&str; 2] = ["min_trials", "precision"];

/// A key of a sweep, with its one value or its list.
pub(crate) struct Axis<'a> {
    /// Without `let.`.
    pub(crate) name: &'a str,
    pub(super) is_helper: bool,
    pub(crate) values: &'a [TomlNode],
}

pub(crate) struct Sweep<'a> {
    pub(crate) origin: &'a Origin,
    pub(crate) families: Vec<(&'a Family, &'a TomlNode)>,
    pub(crate) algorithms: Vec<(&'a Algorithm, &'a TomlNode)>,
    /// The parameters, the helpers, `trials` and the `stopping` keys.
    pub(crate) axes: Vec<Axis<'a>>,
    /// Those of the keys that let a cell stop early which it has.
    pub(crate) stopping: Vec<&'static str>,
}

impl<'a> Sweep<'a> {
    /// Checks the keys of a flattened table. Some have their defaults at the config's `top`.
    pub(crate) fn new(
        table: &'a TomlTable,
        top: &'a TomlTable,
        registry: &'a Registry,
    ) -> Result<Self> {
        let families = named(table.require("family", "\"boxes\"")?, |name| {
            registry.family(name)
        })?;
        let algorithms = named(table.require("algorithm", "\"rpe\"")?, |name| {
            registry.algorithm(name)
        })?;
        let takers: Vec<&Declaration> = families
            .iter()
            .map(|f| &f.0.declaration)
            .chain(algorithms.iter().map(|a| &a.0.declaration))
            .collect();
        let mentioned = mentioned(table, &takers);
        let is_free = |key: &&str| {
            !mentioned.contains(*key) && takers.iter().all(|taker| taker.param(key).is_none())
        };
        let mut stopping: Vec<&str> = STOPPING.into_iter().filter(is_free).collect();
        let mut axes = axes(
            table,
            &[&["family", "algorithm", "trials"], &stopping[..]].concat(),
            &takers,
            registry,
        )?;
        let trials = match table.get("trials").or(top.get("trials")) {
            Some(node) => node,
            None => table.require("trials", "1000, here or at the top of the config")?,
        };
        axes.push(Axis {
            name: "trials",
            is_helper: false,
            values: listed(trials)?,
        });
        stopping.retain(|key| table.get(key).or(top.get(key)).is_some());
        for &name in &stopping {
            let node = table
                .get(name)
                .or(top.get(name))
                .expect("it was kept for having one");
            if axes.iter().any(|axis| axis.name == name) {
                return Err(node
                    .origin
                    .error(format!("a helper is named `{name}` too"))
                    .help("rename the helper"));
            }
            axes.push(Axis {
                name,
                is_helper: false,
                values: listed(node)?,
            });
        }
        Ok(Self {
            origin: &table.origin,
            families,
            algorithms,
            axes,
            stopping,
        })
    }

    /// Points at a misspelling of `family` or `algorithm`. Without them, no other key of a sweep can be judged.
    pub(crate) fn check_spelling(table: &TomlTable, registry: &Registry) -> Result<()> {
        let missing: Vec<&str> = ["family", "algorithm"]
            .into_iter()
            .filter(|key| table.get(key).is_none())
            .collect();
        let is_parameter = |key: &str| {
            registry
                .declarations()
                .any(|declaration| declaration.param(key).is_some())
        };
        for TomlEntry {
            key, key_origin, ..
        } in table
            .entries
            .iter()
            .filter(|entry| !is_parameter(&entry.key))
        {
            if let Some(meant) = nearest(key, &missing) {
                let error = key_origin.error(format!("a sweep has no key `{}`", clipped(key)));
                return Err(error.help(format!("did you mean `{meant}`?")));
            }
        }
        Ok(())
    }

    /// The keys that a sweep's families and algorithms take, as far as they are known.
    pub(crate) fn keys_taken(table: &TomlTable, registry: &Registry) -> Vec<String> {
        let chosen = |key| {
            table
                .get(key)
                .map_or(&[][..], TomlNode::items)
                .iter()
                .filter_map(|node| node.text().ok())
        };
        let names: Vec<String> = chosen("family").chain(chosen("algorithm")).collect();
        let takers = registry
            .declarations()
            .filter(|declaration| names.contains(&declaration.name));
        takers
            .flat_map(|declaration| &declaration.params)
            .map(|param| param.name())
            .chain(["family", "algorithm"])
            .map(str::to_owned)
            .collect()
    }

    /// The number of grid points, which may be far too many to list.
    pub(crate) fn size(&self) -> f64 {
        self.axes
            .iter()
            .map(|axis| axis.values.len() as f64)
            .product::<f64>()
            * (self.families.len() * self.algorithms.len()) as f64
    }

    /// Every choice of one value on each axis; the last axis turns fastest.
    pub(super) fn combinations(&self) -> impl Iterator<Item = Vec<&'a TomlNode>> {
        (0..self.axes.iter().map(|axis| axis.values.len()).product()).map(|mut number: usize| {
            let mut next = |axis: &Axis<'a>| {
                let value = &axis.values[number % axis.values.len()];
                number /= axis.values.len();
                value
            };
            let mut choice: Vec<&TomlNode> = self.axes.iter().rev().map(&mut next).collect();
            choice.reverse();
            choice
        })
    }
}

fn listed(node: &TomlNode) -> Result<&[TomlNode]> {
    match node.items() {
        [] => Err(node
            .origin
            .error("this list is empty, so the sweep has no cells")
            .help("give it a value")),
        items => Ok(items),
    }
}

fn named<'a, T>(
    node: &'a TomlNode,
    find: impl Fn(&str) -> Result<&'a T>,
) -> Result<Vec<(&'a T, &'a TomlNode)>> {
    listed(node)?
        .iter()
        .map(|node| {
            Ok((
                find(&node.text()?)
                    .map_err(|error| node.suggest_list(error).at(node.origin.place()))?,
                node,
            ))
        })
        .collect()
}

/// The names that a construction in a table speaks of.
fn mentioned(table: &TomlTable, takers: &[&Declaration]) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let has_formula = takers.iter().any(|taker| taker.has_formula());
    for TomlEntry { key, node, .. } in &table.entries {
        let mut params = takers.iter().filter_map(|taker| taker.param(key));
        let is_template =
            params.any(|param| matches!(param.kind, ParamKind::Path | ParamKind::Generator));
        for node in node.items() {
            if is_template {
                names.extend(
                    node.text()
                        .iter()
                        .flat_map(|text| template::keys(text))
                        .map(str::to_owned),
                );
            } else if has_formula {
                names.extend(
                    node.formula()
                        .iter()
                        .flat_map(Formula::names)
                        .map(str::to_owned),
                );
            }
        }
    }
    names
}

/// The parameters and helpers of a table, but for its `own` keys. Every key must have a taker, or be a helper: one
/// that starts with `let.`, or that a construction speaks of.
pub(crate) fn axes<'a>(
    table: &'a TomlTable,
    own: &[&str],
    takers: &[&Declaration],
    registry: &Registry,
) -> Result<Vec<Axis<'a>>> {
    let is_taken = |name: &str| takers.iter().any(|taker| taker.param(name).is_some());
    let mentioned = mentioned(table, takers);
    let axis = |TomlEntry {
                    key,
                    key_origin,
                    node,
                }: &'a TomlEntry| {
        let bare = (mentioned.contains(key) && !is_taken(key)).then_some(key.as_str());
        let Some(name) = key.strip_prefix("let.").or(bare) else {
            if match SweepKey::parse(key) {
                SweepKey::ProgramParam(name) => Some(name),
                _ => None,
            }
            .or(match SweepKey::parse(key) {
                SweepKey::Draw(name) => Some(name),
                _ => None,
            })
            .is_some_and(|own| !is_name(own))
            {
                return Err(key_origin
                    .error(format!("`{}` cannot name a parameter", clipped(key)))
                    .help("use letters, digits and _ after the dot"));
            } else if is_taken(key) {
                return Ok(Axis {
                    name: key,
                    is_helper: false,
                    values: listed(node)?,
                });
            }
            let names: Vec<&str> = takers.iter().map(|taker| taker.name.as_str()).collect();
            let known = takers
                .iter()
                .flat_map(|taker| &taker.params)
                .map(|param| param.name())
                .chain(own.iter().copied());
            let help = match registry
                .declarations()
                .find(|other| other.param(key).is_some())
            {
                Some(other) => {
                    format!(
                        "it is a parameter of {}; for a variable of your own, write let.{key}",
                        other.name
                    )
                }
                None if key == "seed" => {
                    "the seed goes at the top of the config, or after --seed".to_owned()
                }
                None => did_you_mean(key, known),
            };
            return Err(key_origin
                .error(format!(
                    "`{}` is no parameter of {}",
                    clipped(key),
                    names.join(" or ")
                ))
                .help(help));
        };
        let (cause, help) = if is_taken(name) {
            (
                "a parameter, which a helper never sets",
                format!("write {name} = … to set it, or choose another name"),
            )
        } else if registry.is_reserved(name) {
            (
                "a result or a word of the config",
                "choose another name".to_owned(),
            )
        } else if !is_name(name) {
            (
                "nothing that a formula can use",
                "use letters, digits and _".to_owned(),
            )
        } else {
            return Ok(Axis {
                name,
                is_helper: true,
                values: listed(node)?,
            });
        };
        Err(key_origin
            .error(format!(
                "the helper `{}` is named like {cause}",
                clipped(name)
            ))
            .help(help))
    };
    table
        .entries
        .iter()
        .filter(|entry| !own.contains(&entry.key.as_str()))
        .map(axis)
        .collect()
}
