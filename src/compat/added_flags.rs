//! For the first and the second release: flags that built-in families and algorithms gained later.
//!
//! While such a flag is false, a cell is what it was in those releases. So the flag is left out of
//! the stored plan, where an older release would take it for damage, and out of the tables, whose
//! columns stay as they were.

use crate::theory::params::{Args, Declaration, Value};

/// Pairs of `(owner, flag)`, where the owner is a built-in family or algorithm.
const ADDED_FLAGS: [(&str, &str); 3] = [
    ("file", "all_labellings"),
    ("file", "each_input"),
    ("optimal", "every_input"),
];

/// The added flags of a family or an algorithm that have the given `value` in `args`.
fn with_value(owner: &str, args: &Args, value: bool) -> Vec<&'static str> {
    let mut flags = Vec::new();
    for (name, flag) in ADDED_FLAGS {
        if name == owner && args.0.get(flag) == Some(&Value::Flag(value)) {
            flags.push(flag);
        }
    }
    flags
}

/// The added flags that are false in the `args` of a family or an algorithm.
pub(crate) fn unset(declaration: &Declaration, args: &Args) -> Vec<&'static str> {
    // What a Rust program has added under a built-in's name has flags of its own.
    if declaration.is_added {
        return Vec::new();
    }
    with_value(&declaration.name, args, false)
}

/// Whether an added flag is true in the `args` of the family or algorithm `owner`.
pub(crate) fn is_any_set(owner: &str, args: &Args) -> bool {
    !with_value(owner, args, true).is_empty()
}
