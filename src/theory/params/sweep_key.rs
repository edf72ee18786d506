//! The keys of a sweep, and the prefixes that give some of them a special meaning.
//!
//! A key is the left side of a line in a `[[sweep]]`, such as `n` or `let.m`. The user chooses what
//! follows a prefix, so such keys cannot be declared one by one. A family or an algorithm declares
//! one *placeholder* parameter instead: `draw.NAME` stands for `draw.a`, `draw.b` and so on.

use std::fmt;

/// The name of the parameter that stands for every key `params.NAME`.
pub(crate) const PARAMS_PLACEHOLDER: &str = "params.NAME";

/// The name of the parameter that stands for every key `order.COLUMN`.
pub(crate) const ORDER_PLACEHOLDER: &str = "order.COLUMN";

/// The name of the parameter that stands for every key `draw.NAME`.
pub(crate) const DRAW_PLACEHOLDER: &str = "draw.NAME";

/// The ending of an [`exact_value_key`].
#[cfg(feature = "harness")]
const EXACT_SUFFIX: &str = ".exact";

/// A key of a sweep, or of a cell's arguments, split at its prefix. It is displayed whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SweepKey<'a> {
    /// A key without a known prefix, such as `n` or `family`.
    Plain(&'a str),
    /// `let.NAME`: a variable of the config's own. A parameter that is a formula also receives the
    /// value of each key that it names as an argument `let.NAME`.
    Helper(&'a str),
    /// `params.NAME`: a parameter that is passed on to a user's program.
    ProgramParam(&'a str),
    /// `draw.NAME`: a random integer that the family `formula` draws for each chain.
    Draw(&'a str),
    /// `order.COLUMN`: the words of a file's column, from least to greatest.
    Order(&'a str),
}

impl<'a> SweepKey<'a> {
    pub(crate) fn parse(key: &'a str) -> Self {
        match key.split_once('.') {
            Some(("let", name)) => Self::Helper(name),
            Some(("params", name)) => Self::ProgramParam(name),
            Some(("draw", name)) => Self::Draw(name),
            Some(("order", column)) => Self::Order(column),
            _ => Self::Plain(key),
        }
    }

    /// The name of the parameter that declares all keys with this prefix, such as `draw.NAME`.
    pub(crate) fn declared_as(self) -> Option<&'static str> {
        match self {
            Self::ProgramParam(_) => Some(PARAMS_PLACEHOLDER),
            Self::Draw(_) => Some(DRAW_PLACEHOLDER),
            Self::Order(_) => Some(ORDER_PLACEHOLDER),
            Self::Plain(_) | Self::Helper(_) => None,
        }
    }
}

impl fmt::Display for SweepKey<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(key) => write!(f, "{key}"),
            Self::Helper(name) => write!(f, "let.{name}"),
            Self::ProgramParam(name) => write!(f, "params.{name}"),
            Self::Draw(name) => write!(f, "draw.{name}"),
            Self::Order(column) => write!(f, "order.{column}"),
        }
    }
}

/// The name by which formulas and tables know a key: `m` for `let.m`, and otherwise the whole key.
#[cfg(feature = "harness")]
pub(crate) fn variable_name(key: &str) -> &str {
    match SweepKey::parse(key) {
        SweepKey::Helper(name) => name,
        _ => key,
    }
}

/// The argument `let.NAME.exact`. It holds the value of `let.NAME` as a fraction, where a float
/// would hide its distance from 0 or 1. It enters the cell's id, but no seed.
#[cfg(feature = "harness")]
pub(crate) fn exact_value_key(name: &str) -> String {
    format!("{}{EXACT_SUFFIX}", SweepKey::Helper(name))
}

/// Whether a key is an [`exact_value_key`]. The key `let.exact` is not: it is a helper of that
/// name.
#[cfg(feature = "harness")]
pub(super) fn is_exact_value_key(key: &str) -> bool {
    variable_name(key).ends_with(EXACT_SUFFIX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(feature = "harness")]
    #[test]
    fn a_helper_may_be_named_exact() {
        assert!(!is_exact_value_key("let.exact"));
        assert!(is_exact_value_key(&exact_value_key("exact")));
    }

    #[test]
    fn a_key_is_split_at_a_known_prefix_only_and_is_displayed_whole() {
        for (text, key) in [
            ("n", SweepKey::Plain("n")),
            ("let", SweepKey::Plain("let")),
            ("outlet.m", SweepKey::Plain("outlet.m")),
            ("let.m", SweepKey::Helper("m")),
            ("params.depth", SweepKey::ProgramParam("depth")),
            ("draw.i", SweepKey::Draw("i")),
            ("order.a.b", SweepKey::Order("a.b")),
        ] {
            assert_eq!(SweepKey::parse(text), key);
            assert_eq!(key.to_string(), text);
        }
    }
}
