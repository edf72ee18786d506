//! Puts the values of keys in place of each `{key}` in a path or a generator's command.
//!
//! Such a text is a *template*: with `size = 10`, `path = "data/{size}.csv"` names `data/10.csv`. A
//! *generator* is here a user's command that prints a table of points. These are methods of
//! `Scope`, which holds the keys of one grid point.
//!
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - `error.about(key)` blames a key, so that the message can point at its value in the config.

use super::{ResolvedValue, Scope, without_inner_quotes};
use crate::error::suggest::nearest;
use crate::error::{Error, Result};
use crate::io::programs::{self, InputFiles};
use crate::plan::config::TomlValue;
use crate::plan::sweep::template::{self, TemplatePiece};
use crate::theory::params::{Args, Declaration, ParamKind, SweepKey, Value, variable_name};

impl Scope<'_> {
    /// Fills in the templates among the `args` of a family.
    pub(crate) fn fill_templates(
        &mut self,
        declaration: &Declaration,
        args: &mut Args,
        inputs: &InputFiles,
    ) -> Result<()> {
        for param in &declaration.params {
            let name = param.name();
            let Some(Value::Text(text)) = args.0.get_mut(name) else {
                continue;
            };
            if !text.contains('{') {
                continue;
            }
            let filled = match param.kind {
                ParamKind::Path => {
                    // A file may really have braces in its name.
                    let path = inputs.resolve_path(text, self.is_on_command_line(name));
                    if path.exists() {
                        continue;
                    }
                    self.fill_text(text)
                }
                ParamKind::Generator => self.fill_command(text),
                _ => continue,
            };
            *text = filled.map_err(|error| error.about(name))?;
        }
        Ok(())
    }

    /// Fills in a command word by word, so that a value with spaces or quotes does not split into
    /// several arguments.
    fn fill_command(&mut self, command: &str) -> Result<String> {
        let mut words = Vec::new();
        for word in programs::split_command(command)? {
            words.push(self.fill_text(&word)?);
        }
        programs::join_command(&words)
    }

    /// Fills in a path, or one word of a command.
    fn fill_text(&mut self, text: &str) -> Result<String> {
        let mut filled = String::new();
        for piece in template::parse(text) {
            match piece {
                TemplatePiece::Text(text) => filled += text,
                TemplatePiece::Key(key) => filled += &self.value_as_text(key)?,
            }
        }
        Ok(filled)
    }

    /// The value of a key as a template spells it.
    fn value_as_text(&mut self, key: &str) -> Result<String> {
        let name = variable_name(key);
        if !self.is_defined(name) {
            return Err(self.unknown_template_key(key));
        }
        // A helper is usually a formula, but one that a template uses may be any text, such as
        // "cars". If it is neither a formula nor a number, it is recorded as text here, so that it
        // is not evaluated below.
        let is_helper = self.params_named(name).next().is_none();
        if is_helper
            && let Some(node) = self.written(name)
            && let TomlValue::Text(text) = &node.value
            && !self.is_formula(text)
            && !text.trim().parse().is_ok_and(f64::is_finite)
        {
            let value = ResolvedValue::Text(without_inner_quotes(text));
            self.resolved.insert(name.to_owned(), value);
        }
        Ok(self.value(name)?.to_string())
    }

    /// The error for a `{key}` that the sweep does not define.
    fn unknown_template_key(&self, key: &str) -> Error {
        let known: Vec<&str> = self.written.keys().copied().collect();
        let help = match nearest(key, &known) {
            Some(meant) => format!("did you mean {{{meant}}}?"),
            None => {
                let helper = SweepKey::Helper(key);
                format!("set {helper}, or write {{{{{key}}}}} for the braces themselves")
            }
        };
        let cause = format!("{{{key}}} stands for a key `{key}`, which the sweep does not have");
        Error::input(cause).help(help)
    }
}
