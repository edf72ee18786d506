//! A `[[sweep]]` table before it is read, and what can be told of it even if it has faults.
//!
//! Overrides and asides work on this raw TOML, and need to know which keys a sweep could take.
//!
//! - A *flattened* table has dotted keys such as `let.m` in place of nested tables.
//! - The *registry* lists the families and algorithms that a config can name.
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.

use crate::error::Result;
use crate::error::quote::clipped;
use crate::error::suggest::nearest;
use crate::plan::Registry;
use crate::plan::config::TomlTable;
use crate::plan::config::keys::{ALGORITHM, BOUND_RATIO, BOUND_SUCCESS, FAMILY};
use crate::theory::params::Declaration;

/// The families whose sweeps gain a `lower_bound` from `--set bound.ratio=…`.
pub(super) const FAMILIES_WITH_BOUNDS: [&str; 3] = ["formula", "bernoulli", "boxes"];

/// The flattened table of a sweep, with its key `aside` taken out.
#[derive(Clone)]
pub(crate) struct SweepTable {
    pub(crate) table: TomlTable,
    pub(crate) is_aside: bool,
}

/// The declarations of the families and algorithms that a sweep names. A name that the registry
/// does not know is skipped.
pub(crate) fn named_declarations<'a>(
    table: &TomlTable,
    registry: &'a Registry,
) -> Vec<&'a Declaration> {
    let names: Vec<String> = table.texts(FAMILY).chain(table.texts(ALGORITHM)).collect();
    let declarations = registry.declarations();
    declarations
        .filter(|each| names.contains(&each.name))
        .collect()
}

/// The keys that a sweep can take: the parameters of its families and algorithms, the two keys
/// `family` and `algorithm`, and those of a lower bound.
pub(super) fn accepted_keys(table: &TomlTable, registry: &Registry) -> Vec<String> {
    let mut keys = Vec::new();
    for declaration in named_declarations(table, registry) {
        keys.extend(declaration.params.iter().map(|param| param.name.clone()));
    }
    keys.extend([FAMILY, ALGORITHM].map(str::to_owned));
    if table
        .texts(FAMILY)
        .all(|family| FAMILIES_WITH_BOUNDS.contains(&family.as_str()))
    {
        keys.push(BOUND_RATIO.to_owned());
    }
    if table.get(BOUND_RATIO).is_some() {
        keys.push(BOUND_SUCCESS.to_owned());
    }
    keys
}

/// Refuses a misspelling of the key `family` or `algorithm`, such as `familly`. This check comes
/// first, since no other key of a sweep can be judged without those two.
pub(crate) fn check_spelling(table: &TomlTable, registry: &Registry) -> Result<()> {
    let mut missing = vec![FAMILY, ALGORITHM];
    missing.retain(|key| table.get(key).is_none());
    for entry in &table.entries {
        if registry.declaration_with(&entry.key).is_none()
            && let Some(meant) = nearest(&entry.key, &missing)
        {
            let cause = format!("a sweep has no key `{}`", clipped(&entry.key));
            let help = format!("did you mean `{meant}`?");
            return Err(entry.key_origin.error(cause).help(help));
        }
    }
    Ok(())
}
