//! `{key}` in a path or a generator, which stands for that key's value. `{{key}}` is `{key}` itself.

use super::scope::Scope;
use crate::error::suggest::nearest;
use crate::error::{Error, Result};
use crate::io::programs::{self, Inputs};
use crate::plan::is_name;
use crate::theory::params::{Args, Declaration, ParamKind, Value};

#[derive(Debug, PartialEq)]
enum Piece<'a> {
    Text(&'a str),
    Key(&'a str),
}

fn pieces(mut text: &str) -> Vec<Piece<'_>> {
    let is_key = |key: &str| key.split('.').all(is_name);
    let mut pieces = Vec::new();
    while let Some((inside, after)) = text.split_once('}') {
        let whole = &text[..=inside.len()];
        text = after;
        match inside.rsplit_once('{').filter(|(_, key)| is_key(key)) {
            Some((before, _)) if before.ends_with('{') && after.starts_with('}') => {
                pieces.extend([
                    Piece::Text(&before[..before.len() - 1]),
                    Piece::Text(&whole[before.len()..]),
                ]);
                text = &after[1..];
            }
            Some((before, key)) => pieces.extend([Piece::Text(before), Piece::Key(key)]),
            None => pieces.push(Piece::Text(whole)),
        }
    }
    pieces.push(Piece::Text(text));
    pieces
}

/// The keys that a text names.
pub(crate) fn keys(text: &str) -> impl Iterator<Item = &str> {
    pieces(text).into_iter().filter_map(|piece| {
        if let Piece::Key(key) = piece {
            Some(key)
        } else {
            None
        }
    })
}

/// Puts the values of keys into the paths and generators among `args`.
pub(crate) fn fill(
    declaration: &Declaration,
    args: &mut Args,
    scope: &mut Scope,
    inputs: &Inputs,
) -> Result<()> {
    for param in &declaration.params {
        let Some(Value::Text(text)) = args.0.get_mut(param.name()) else {
            continue;
        };
        let result = match param.kind {
            _ if !text.contains('{') => continue,
            ParamKind::Path if !inputs.meant_by(text, scope.is_typed(param.name())).exists() => {
                filled(text, scope)
            }
            ParamKind::Generator => filled_command(text, scope),
            _ => continue,
        };
        *text = result.map_err(|error| error.about(param.name()))?;
    }
    Ok(())
}

/// The words are split first, so that a value stays in its word whatever it holds.
fn filled_command(command: &str, scope: &mut Scope) -> Result<String> {
    let words = programs::words(command)?
        .into_iter()
        .map(|word| filled(&word, scope));
    programs::joined(&words.collect::<Result<Vec<_>>>()?)
}

fn filled(text: &str, scope: &mut Scope) -> Result<String> {
    let mut result = String::new();
    for piece in pieces(text) {
        match piece {
            Piece::Text(text) => result += text,
            Piece::Key(key) => match scope.spelling(key.strip_prefix("let.").unwrap_or(key))? {
                Some(value) => result += &value,
                None => return Err(unknown(key, scope)),
            },
        }
    }
    Ok(result)
}

fn unknown(key: &str, scope: &Scope) -> Error {
    let help = match nearest(key, &scope.keys().collect::<Vec<_>>()) {
        Some(meant) => format!("did you mean {{{meant}}}?"),
        None => format!("set let.{key}, or write {{{{{key}}}}} for the braces themselves"),
    };
    Error::input(format!(
        "{{{key}}} stands for a key `{key}`, which the sweep does not have"
    ))
    .help(help)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_in_single_braces_is_a_key() {
        let shown = |text: &str| -> String {
            let show = |piece| match piece {
                Piece::Text(text) => text.to_owned(),
                Piece::Key(key) => format!("<{key}>"),
            };
            pieces(text).into_iter().map(show).collect()
        };
        assert_eq!(shown("a{m}-{draw.i}{é}.csv"), "a<m>-<draw.i><é>.csv");
        assert_eq!(
            shown("{{m}} {{m} {m}} {} {1} {a b} } {"),
            "{m} {<m> <m>} {} {1} {a b} } {"
        );
    }
}
