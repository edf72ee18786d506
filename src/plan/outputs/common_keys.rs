//! Reads the keys that figures and tables have in common: `name`, `quantile` and flags.

use crate::error::Result;
use crate::error::quote::clipped;
use crate::plan::config::{TomlNode, TomlTable, TomlValue};

/// The most bytes in the name of a figure or a table. File systems allow about 255, and an
/// extension is still to be added.
const MAX_NAME_BYTES: usize = 100;

/// Whether a text can name a file that stays inside its folder, on any system.
pub(crate) fn is_file_name(name: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || "-_. ".contains(c);
    name.starts_with(char::is_alphanumeric)
        && name.len() <= MAX_NAME_BYTES
        && name.chars().all(is_allowed)
}

/// The `name` of each figure or of each table, which also names its files. `kind` is "figure" or
/// "table", for errors.
pub(super) fn read_file_names(outputs: &[&TomlTable], kind: &str) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    for output in outputs {
        let example_name = "\"cost\"";
        let node = output.require("name", example_name)?;
        let name = node.text()?;
        if !is_file_name(&name) {
            let cause = format!("`{}` cannot name a {kind}'s files", clipped(&name));
            let help = format!(
                "use up to {MAX_NAME_BYTES} letters, digits, spaces and - _ . \
                 and put the rest in `title`"
            );
            return Err(node.origin.error(cause).help(help));
        }
        // Some file systems ignore case.
        let lowercase = name.to_lowercase();
        if names.iter().any(|other| other.to_lowercase() == lowercase) {
            let error = node.origin.error(format!("two {kind}s are named `{name}`"));
            return Err(error.help("each needs its own name, which is that of its files"));
        }
        names.push(name);
    }
    Ok(names)
}

/// Reads a key that is true or false, and by default false.
pub(super) fn read_flag(table: &TomlTable, key: &str) -> Result<bool> {
    let Some(node) = table.get(key) else {
        return Ok(false);
    };
    let TomlValue::Flag(flag) = node.value else {
        let error = node.origin.error("true or false belongs here");
        return Err(error.help(format!("write {key} = true")));
    };
    Ok(flag)
}

/// Reads the value of `quantile`, which asks for that quantile of the trials in place of the mean.
pub(super) fn read_quantile(node: &TomlNode) -> Result<f64> {
    let level = node.number()?.to_f64();
    if 0.0 < level && level < 1.0 {
        return Ok(level);
    }
    let error = node.origin.error("a quantile lies between 0 and 1");
    Err(error.help("write 0.5 for the median, or 0.9"))
}
