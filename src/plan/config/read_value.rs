//! Reads a TOML value as a text, a formula or a number, with an error that points at the value.

use super::document::{TomlNode, TomlValue};
use crate::error::Result;
use crate::plan::formula::{Formula, KeyValue, RationalOrFloat};

impl TomlNode {
    /// The value as text. A number or a flag stands for its spelling.
    pub(crate) fn text(&self) -> Result<String> {
        match &self.value {
            TomlValue::Text(text) | TomlValue::Number(text) => Ok(text.clone()),
            TomlValue::Flag(flag) => Ok(flag.to_string()),
            TomlValue::List(_) | TomlValue::Table(_) => {
                let example = "10 or \"text\"";
                Err(self.wrong_kind("a single value", example))
            }
        }
    }

    /// The value as a formula. A number or a flag is a formula too.
    pub(crate) fn formula(&self) -> Result<Formula> {
        let text = self.text()?;
        // TOML has the numbers `inf` and `nan`, which a formula would take for names.
        let has_digit = text.contains(|c: char| c.is_ascii_digit());
        if matches!(self.value, TomlValue::Number(_)) && !has_digit {
            let cause = format!("`{text}` is not a finite number");
            let help = "write a number such as 0.1 or 1e6";
            return Err(self.origin.error(cause).help(help));
        }

        let error = match Formula::parse(&text) {
            Ok(formula) => return Ok(formula),
            Err(error) => self.origin.formula_error(&text, error),
        };
        // What is no formula may be a list without its brackets, such as `1,2`.
        let is_number = |item: &str| item.trim().parse::<f64>().is_ok();
        if text.split(',').all(is_number) || self.origin.is_on_command_line() {
            return Err(self.suggest_list(error));
        }
        Err(error)
    }

    /// The value as a number, which may be written as a formula without names, such as `"1/3"`.
    pub(crate) fn number(&self) -> Result<RationalOrFloat> {
        let formula = self.formula()?;
        if formula.names().next().is_some() {
            let example = "0.1 or \"1/3\"";
            return Err(self.wrong_kind("a number", example));
        }
        let value = formula
            .evaluate::<KeyValue>(&|_| unreachable!("it has no names"))
            .map_err(|error| self.origin.formula_error(formula.text(), error))?;
        match value.checked() {
            Ok(value) => Ok(value.exact),
            Err(precision_loss) => {
                let (cause, help) = precision_loss.cause_and_help();
                Err(self.origin.error(format!("this number {cause}")).help(help))
            }
        }
    }

    /// The value as an integer that is not negative.
    pub(crate) fn count(&self) -> Result<u64> {
        match self.number()?.to_i64() {
            Some(integer) if integer >= 0 => Ok(integer as u64),
            _ => {
                let example = "10";
                Err(self.wrong_kind("an integer from 0 to 2^63 − 1", example))
            }
        }
    }
}
