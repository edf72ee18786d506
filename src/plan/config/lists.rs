//! Lists that are not written as TOML wants them: without their quotes, or without their brackets.
//!
//! Both happen on the command line: a shell strips the quotes from `["rpe","bisect"]`, and a user
//! may write `w=1,2` for `w=[1,2]`.

use super::document::{TomlNode, TomlValue};
use crate::error::Error;
use crate::error::quote::clipped;

/// Splits a text at the commas that are outside all parentheses, so that `min(2,5)` stays whole.
pub(super) fn split_at_outer_commas(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |c| {
        match c {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0
    })
}

impl TomlNode {
    /// Replaces the help of an error about this value, if the value looks like a list without its
    /// brackets, as in `w=1,2`.
    pub(crate) fn suggest_list(&self, error: Error) -> Error {
        let TomlValue::Text(text) = &self.value else {
            return error;
        };
        let items: Vec<&str> = split_at_outer_commas(text).map(str::trim).collect();
        let is_malformed = |item: &&str| item.is_empty() || item.contains(['[', ']']);
        if items.len() < 2 || items.iter().any(is_malformed) {
            return error;
        }

        // In a file, an item that is no number needs quotes.
        let is_argument = self.origin.is_on_command_line();
        let mut spelt = Vec::new();
        for &item in &items {
            if is_argument || item.parse::<f64>().is_ok() {
                spelt.push(item.to_owned());
            } else {
                spelt.push(format!("{item:?}"));
            }
        }
        let list = clipped(&spelt.join(", "));

        let mut help = format!("several values go in brackets: write [{list}]");
        if is_argument {
            help += ", in quotes for the shell";
        }
        // `0,5` may be one number with a decimal comma.
        if let ["0", decimals] = items[..]
            && decimals.parse::<u64>().is_ok()
        {
            help += &format!("; a fraction has a point, as in 0.{decimals}");
        }
        error.help(help)
    }
}
