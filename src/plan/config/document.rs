//! TOML in which every key and value knows where it stands.

use std::ops::Range;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Place, Result};
use crate::plan::formula::{Formula, FormulaError, KeyValue, RationalOrFloat};

#[derive(Debug)]
struct SourceText {
    name: String,
    text: String,
}

/// Some bytes of a config or of a command-line argument.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    source: Arc<SourceText>,
    span: Range<usize>,
}

impl Origin {
    const COMMAND_LINE: &str = "command line";

    fn whole(name: &str, text: &str) -> Self {
        Self {
            source: Arc::new(SourceText {
                name: name.to_owned(),
                text: text.to_owned(),
            }),
            span: 0..text.len(),
        }
    }

    /// The bytes `span`, counted from its start.
    fn part(&self, span: Range<usize>) -> Self {
        Self {
            source: self.source.clone(),
            span: self.span.start + span.start..self.span.start + span.end,
        }
    }

    pub(crate) fn place(&self) -> Place {
        Place::new(&self.source.name, &self.source.text, self.span.clone())
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(cause).at(self.place())
    }

    pub(crate) fn is_on_command_line(&self) -> bool {
        self.source.name == Self::COMMAND_LINE
    }

    /// The error for a fault in the `formula` that is written here.
    pub(crate) fn fault(&self, formula: &str, fault: FormulaError) -> Error {
        // With escapes in the string, the formula's bytes are not the file's.
        let offset = self
            .source
            .text
            .get(self.span.clone())
            .and_then(|written| written.find(formula));
        let origin = offset.map_or_else(
            || self.clone(),
            |at| self.part(at + fault.span.start..at + fault.span.end),
        );
        origin.error(fault.cause).help(fault.help)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TomlNode {
    pub(crate) value: TomlValue,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum TomlValue {
    /// In decimal, as written.
    Number(String),
    Flag(bool),
    Text(String),
    List(Vec<TomlNode>),
    Table(TomlTable),
}

#[derive(Clone, Debug)]
pub(crate) struct TomlEntry {
    pub(crate) key: String,
    pub(crate) key_origin: Origin,
    pub(crate) node: TomlNode,
}

#[derive(Clone, Debug)]
pub(crate) struct TomlTable {
    pub(crate) entries: Vec<TomlEntry>,
    pub(crate) origin: Origin,
}

impl TomlEntry {
    /// A `KEY=VALUE` argument. The value is TOML, or else a string.
    pub(crate) fn from_argument(argument: &str) -> Result<Self> {
        let whole = Origin::whole(Origin::COMMAND_LINE, argument);
        let Some((key, value)) = argument.split_once('=') else {
            return Err(whole
                .error(format!("`{}` has no value", clipped(argument)))
                .help("write KEY=VALUE, as in n=1000"));
        };
        let start = argument.len() - value.trim_start().len();
        let value = value.trim();
        let origin = whole.part(start..start + value.len());
        let as_text = |text: &str| TomlNode {
            value: TomlValue::Text(text.trim().to_owned()),
            origin: origin.clone(),
        };
        let node = match (
            DeValue::parse(value),
            value
                .strip_prefix('[')
                .and_then(|rest| rest.strip_suffix(']')),
        ) {
            (Ok(parsed), _) if !parsed.get_ref().is_datetime() => TomlNode::new(parsed, &origin)?,
            // A shell strips the quotes from ["rpe","bisect"].
            (_, Some(words)) => TomlNode {
                value: TomlValue::List(words.split(outer_comma()).map(as_text).collect()),
                origin: origin.clone(),
            },
            _ => as_text(value),
        };
        Ok(Self {
            key: key.trim().to_owned(),
            key_origin: whole.part(0..key.len()),
            node,
        })
    }
}

/// A test for the commas of a text that are outside all parentheses.
fn outer_comma() -> impl FnMut(char) -> bool {
    let mut depth = 0;
    move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    }
}

impl TomlNode {
    fn new(value: toml::Spanned<DeValue>, whole: &Origin) -> Result<Self> {
        let origin = whole.part(value.span());
        let item = match value.into_inner() {
            DeValue::String(text) => TomlValue::Text(text.into_owned()),
            DeValue::Boolean(flag) => TomlValue::Flag(flag),
            DeValue::Float(number) => TomlValue::Number(number.as_str().to_owned()),
            DeValue::Integer(number) if number.radix() == 10 => {
                TomlValue::Number(number.as_str().to_owned())
            }
            DeValue::Integer(number) => {
                match u64::from_str_radix(number.as_str(), number.radix()) {
                    Ok(integer) => TomlValue::Number(integer.to_string()),
                    Err(_) => {
                        return Err(origin
                            .error("this number is too large")
                            .help("write it in decimal"));
                    }
                }
            }
            DeValue::Datetime(_) => {
                return Err(origin.error("no key takes a date").help("put it in quotes"));
            }
            DeValue::Array(nodes) => TomlValue::List(
                nodes
                    .into_iter()
                    .map(|node| Self::new(node, whole))
                    .collect::<Result<_>>()?,
            ),
            DeValue::Table(table) => {
                TomlValue::Table(TomlTable::new(table, origin.clone(), whole)?)
            }
        };
        Ok(Self {
            value: item,
            origin,
        })
    }

    fn expected(&self, what: &str, example: &str) -> Error {
        self.origin
            .error(format!("{what} belongs here"))
            .help(format!("write it like {example}"))
    }

    /// A string; a number or a flag stands for its spelling.
    pub(crate) fn text(&self) -> Result<String> {
        match &self.value {
            TomlValue::Text(text) | TomlValue::Number(text) => Ok(text.clone()),
            TomlValue::Flag(flag) => Ok(flag.to_string()),
            TomlValue::List(_) | TomlValue::Table(_) => {
                Err(self.expected("a single value", "10 or \"text\""))
            }
        }
    }

    pub(crate) fn formula(&self) -> Result<Formula> {
        let text = self.text()?;
        if matches!(self.value, TomlValue::Number(_))
            && !text.contains(|c: char| c.is_ascii_digit())
        {
            return Err(self
                .origin
                .error(format!("`{text}` is not a finite number"))
                .help("write a number such as 0.1 or 1e6"));
        }
        Formula::parse(&text).map_err(|fault| {
            let error = self.origin.fault(&text, fault);
            let are_numbers = text
                .split(',')
                .all(|item| item.trim().parse::<f64>().is_ok());
            if are_numbers || self.origin.is_on_command_line() {
                self.suggest_list(error)
            } else {
                error
            }
        })
    }

    /// An error about this value, with the fix if it is a list without its brackets.
    pub(crate) fn suggest_list(&self, error: Error) -> Error {
        let TomlValue::Text(text) = &self.value else {
            return error;
        };
        let items: Vec<&str> = text.split(outer_comma()).map(str::trim).collect();
        if items.len() < 2
            || items
                .iter()
                .any(|item| item.is_empty() || item.contains(['[', ']']))
        {
            return error;
        }
        let is_typed = self.origin.is_on_command_line();
        let spelt = |item: &&str| {
            if is_typed || item.parse::<f64>().is_ok() {
                (*item).to_owned()
            } else {
                format!("{item:?}")
            }
        };
        let list = clipped(&items.iter().map(spelt).collect::<Vec<_>>().join(", "));
        let quotes = if is_typed {
            ", in quotes for the shell"
        } else {
            ""
        };
        let decimal = match items[..] {
            ["0", decimals] if decimals.parse::<u64>().is_ok() => {
                format!("; a fraction has a point, as in 0.{decimals}")
            }
            _ => String::new(),
        };
        error.help(format!(
            "several values go in brackets: write [{list}]{quotes}{decimal}"
        ))
    }

    pub(crate) fn exact(&self) -> Result<RationalOrFloat> {
        let formula = self.formula()?;
        if formula.names().next().is_some() {
            return Err(self.expected("a number", "0.1 or \"1/3\""));
        }
        let value = formula.evaluate::<KeyValue>(&|_| unreachable!("it has no names"));
        let checked = value
            .map_err(|fault| self.origin.fault(formula.text(), fault))?
            .checked();
        checked.map(|value| value.exact).map_err(|doubt| {
            let (cause, help) = doubt.cause_and_help();
            self.origin.error(format!("this number {cause}")).help(help)
        })
    }

    /// An integer that is not negative.
    pub(crate) fn count(&self) -> Result<u64> {
        let count = self
            .exact()?
            .to_i64()
            .and_then(|integer| u64::try_from(integer).ok());
        count.ok_or_else(|| self.expected("an integer from 0 to 2^63 − 1", "10"))
    }

    /// The items of a list, or else the value alone.
    pub(crate) fn items(&self) -> &[TomlNode] {
        if let TomlValue::List(items) = &self.value {
            items
        } else {
            std::slice::from_ref(self)
        }
    }

    pub(crate) fn table(&self, example: &str) -> Result<&TomlTable> {
        if let TomlValue::Table(table) = &self.value {
            Ok(table)
        } else {
            Err(self.expected("a table", example))
        }
    }
}

impl TomlTable {
    pub(crate) fn parse(name: &str, text: &str) -> Result<Self> {
        let whole = Origin::whole(name, text);
        let table = DeTable::parse(text).map_err(|error| {
            let origin = whole.part(error.span().unwrap_or(0..0));
            let line = text[text[..text.floor_char_boundary(origin.span.start)].rfind('\n').map_or(0, |i| i + 1)..]
                .lines()
                .next();
            let help = match line.unwrap_or("") {
                line if line.contains('\\') => "write a Windows path with / or in 'single quotes'",
                line if line.contains('\u{a0}') => "this line has a no-break space; type a plain one",
                line if line.contains(['“', '”', '‘', '’']) => "use straight quotes, not typographic ones",
                _ => "this is TOML: text and formulas go in \"quotes\", lists in [brackets], and a key stands once",
            };
            origin.error(error.message()).help(help)
        })?;
        Self::new(table.into_inner(), whole.part(0..0), &whole)
    }

    /// The `KEY=VALUE` arguments of a command.
    pub(crate) fn from_arguments(arguments: &[String]) -> Result<Self> {
        let mut table = Self {
            entries: Vec::new(),
            origin: Origin::whole(Origin::COMMAND_LINE, &arguments.join(" ")),
        };
        arguments.iter().try_for_each(|argument| {
            TomlEntry::from_argument(argument).map(|entry| table.set(entry))
        })?;
        Ok(table)
    }

    fn new(table: DeTable, origin: Origin, whole: &Origin) -> Result<Self> {
        let entry = |(key, value): (toml::Spanned<std::borrow::Cow<str>>, _)| {
            Ok(TomlEntry {
                key_origin: whole.part(key.span()),
                key: key.into_inner().into_owned(),
                node: TomlNode::new(value, whole)?,
            })
        };
        Ok(Self {
            entries: table.into_iter().map(entry).collect::<Result<_>>()?,
            origin,
        })
    }

    pub(crate) fn get(&self, key: &str) -> Option<&TomlNode> {
        self.entries
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.node)
    }

    /// The value of a key that must be there. `example` shows one.
    pub(crate) fn require(&self, key: &str, example: &str) -> Result<&TomlNode> {
        self.get(key).ok_or_else(|| {
            self.origin
                .error(format!("`{key}` is missing here"))
                .help(format!("add {key} = {example}"))
        })
    }

    pub(crate) fn text(&self, key: &str) -> Result<Option<String>> {
        self.get(key).map(TomlNode::text).transpose()
    }

    /// The tables of `[[key]]`.
    pub(crate) fn tables(&self, key: &str) -> Result<Vec<&TomlTable>> {
        self.get(key)
            .map_or(&[][..], TomlNode::items)
            .iter()
            .map(|node| node.table(&format!("[[{key}]]")))
            .collect()
    }

    /// Replaces or adds an entry.
    pub(crate) fn set(&mut self, entry: TomlEntry) {
        match self.entries.iter_mut().find(|old| old.key == entry.key) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }

    /// Refuses any key but the `known` ones.
    pub(crate) fn check_keys(&self, what: &str, known: &[&str]) -> Result<()> {
        match self
            .entries
            .iter()
            .find(|entry| !known.contains(&entry.key.as_str()))
        {
            Some(TomlEntry {
                key, key_origin, ..
            }) => Err(key_origin
                .error(format!("{what} has no key `{}`", clipped(key)))
                .help(did_you_mean(key, known))),
            None => Ok(()),
        }
    }

    /// The table with nested ones dissolved into dotted keys, such as `let.m`.
    pub(crate) fn flattened(&self) -> Self {
        let entries = self
            .entries
            .iter()
            .flat_map(|entry| match &entry.node.value {
                TomlValue::Table(inner) => inner
                    .flattened()
                    .entries
                    .into_iter()
                    .map(|e| TomlEntry {
                        key: format!("{}.{}", entry.key, e.key),
                        ..e
                    })
                    .collect(),
                _ => vec![entry.clone()],
            });
        Self {
            entries: entries.collect(),
            origin: self.origin.clone(),
        }
    }
}
