//! Builds the tree of a TOML document from the text of a config, or from `KEY=VALUE` arguments.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::{TomlEntry, TomlNode, TomlTable, TomlValue};
use super::lists::split_at_outer_commas;
use super::origin::Origin;
use crate::error::Result;
use crate::error::quote::clipped;

impl TomlTable {
    /// Parses the `text` of a TOML file, which messages call `name`.
    pub(crate) fn parse(name: &str, text: &str) -> Result<Self> {
        let document = Origin::whole_text(name, text);
        // An error about the document as a whole points at its start, which is the span `0..0`.
        match DeTable::parse(text) {
            Ok(table) => convert_table(table.into_inner(), document.slice(0..0), &document),
            Err(error) => {
                let span = error.span().unwrap_or(0..0);
                let help = syntax_help(line_at(text, span.start));
                Err(document.slice(span).error(error.message()).help(help))
            }
        }
    }

    /// Parses the `KEY=VALUE` arguments of a command. Of two with the same key, the later counts.
    pub(crate) fn from_arguments(arguments: &[String]) -> Result<Self> {
        let mut table = Self {
            entries: Vec::new(),
            origin: Origin::command_line(&arguments.join(" ")),
        };
        for argument in arguments {
            table.set(TomlEntry::from_argument(argument)?);
        }
        Ok(table)
    }
}

impl TomlEntry {
    /// Parses a `KEY=VALUE` argument. The value is read as TOML, or else as a string.
    pub(crate) fn from_argument(argument: &str) -> Result<Self> {
        let origin = Origin::command_line(argument);
        let Some((key, value)) = argument.split_once('=') else {
            let error = origin.error(format!("`{}` has no value", clipped(argument)));
            return Err(error.help("write KEY=VALUE, as in n=1000"));
        };
        let value_start = argument.len() - value.trim_start().len();
        let value = value.trim();
        let value_origin = origin.slice(value_start..value_start + value.len());
        Ok(Self {
            key: key.trim().to_owned(),
            key_origin: origin.slice(0..key.len()),
            node: parse_argument_value(value, &value_origin)?,
        })
    }
}

/// Parses the `VALUE` of a `KEY=VALUE` argument.
fn parse_argument_value(text: &str, origin: &Origin) -> Result<TomlNode> {
    if let Ok(parsed) = DeValue::parse(text)
        && !parsed.get_ref().is_datetime()
    {
        return convert_value(parsed, origin);
    }
    let string = |text: &str| TomlNode {
        value: TomlValue::Text(text.trim().to_owned()),
        origin: origin.clone(),
    };
    // A shell strips the quotes from ["rpe","bisect"], and what is left is no TOML.
    if let Some(rest) = text.strip_prefix('[')
        && let Some(words) = rest.strip_suffix(']')
    {
        let items = split_at_outer_commas(words).map(string).collect();
        return Ok(TomlNode {
            value: TomlValue::List(items),
            origin: origin.clone(),
        });
    }
    Ok(string(text))
}

/// Converts a table of the `toml` crate, whose spans count from the start of `document`. `origin`
/// is the place of the table itself.
fn convert_table(table: DeTable, origin: Origin, document: &Origin) -> Result<TomlTable> {
    let mut entries = Vec::new();
    for (key, value) in table {
        entries.push(TomlEntry {
            key_origin: document.slice(key.span()),
            key: key.into_inner().into_owned(),
            node: convert_value(value, document)?,
        });
    }
    Ok(TomlTable { entries, origin })
}

/// Converts a value of the `toml` crate, whose spans count from the start of `document`.
fn convert_value(parsed: Spanned<DeValue>, document: &Origin) -> Result<TomlNode> {
    let origin = document.slice(parsed.span());
    let value = match parsed.into_inner() {
        DeValue::String(text) => TomlValue::Text(text.into_owned()),
        DeValue::Boolean(flag) => TomlValue::Flag(flag),
        DeValue::Float(number) => TomlValue::Number(number.as_str().to_owned()),
        DeValue::Integer(number) if number.radix() == 10 => {
            TomlValue::Number(number.as_str().to_owned())
        }
        DeValue::Integer(number) => {
            let Ok(integer) = u64::from_str_radix(number.as_str(), number.radix()) else {
                let error = origin.error("this number is too large");
                return Err(error.help("write it in decimal"));
            };
            TomlValue::Number(integer.to_string())
        }
        DeValue::Datetime(_) => {
            return Err(origin.error("no key takes a date").help("put it in quotes"));
        }
        DeValue::Array(items) => {
            let nodes = items.into_iter().map(|item| convert_value(item, document));
            TomlValue::List(nodes.collect::<Result<_>>()?)
        }
        DeValue::Table(table) => TomlValue::Table(convert_table(table, origin.clone(), document)?),
    };
    Ok(TomlNode { value, origin })
}

/// The line of a text in which the byte at `offset` lies.
fn line_at(text: &str, offset: usize) -> &str {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    text[line_start..].lines().next().unwrap_or("")
}

/// The likeliest fix for a line that is no TOML.
fn syntax_help(line: &str) -> &'static str {
    if line.contains('\\') {
        "write a Windows path with / or in 'single quotes'"
    } else if line.contains('\u{a0}') {
        "this line has a no-break space; type a plain one"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes, not typographic ones"
    } else {
        "this is TOML: text and formulas go in \"quotes\", lists in [brackets], \
         and a key stands once"
    }
}
