//! The catalogue that `monoprobe list` shows: every family, algorithm, experiment and check.
//!
//! The names and the order of the serialised fields are those of `list --json`.
//!
//! An *experiment* is here one of the built-in configs on the paper. A *declaration* is the name of
//! a family or an algorithm, with the list of its parameters. Its *revision* is raised when its
//! output for a seed changes.

use serde::Serialize;

use crate::error::Result;
use crate::paper::checks::CHECKS;
use crate::paper::suite;
use crate::plan::Registry;
use crate::plan::config::TomlTable;
use crate::report::text::align::aligned_table;
use crate::theory::params::{Declaration, Fallback, Param, ParamKind, Value};

/// All that a config or a command can name.
#[derive(Default, Serialize)]
pub(crate) struct Catalogue {
    families: Vec<CatalogueEntry>,
    algorithms: Vec<CatalogueEntry>,
    experiments: Vec<CatalogueEntry>,
    checks: Vec<CatalogueEntry>,
}

/// One family, algorithm, experiment or check.
#[derive(Serialize)]
struct CatalogueEntry {
    name: String,
    /// A description in one line.
    about: String,
    /// Only families and algorithms have a revision.
    #[serde(skip_serializing_if = "Option::is_none")]
    revision: Option<u32>,
    parameters: Vec<ParameterEntry>,
    /// The extra columns that an algorithm fills.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    extras: Vec<String>,
}

/// One parameter of a family or an algorithm.
#[derive(Serialize)]
struct ParameterEntry {
    name: String,
    #[serde(rename = "type")]
    type_name: &'static str,
    /// The values that are allowed, in words.
    range: String,
    required: bool,
    /// The default: a constant, or the text of a formula.
    default: Option<Value>,
    help: String,
}

impl Catalogue {
    /// Lists the families and algorithms of `registry`, and the paper's experiments and checks.
    pub(crate) fn new(registry: &Registry) -> Result<Self> {
        let mut catalogue = Self::default();
        for family in &registry.families {
            let entry = CatalogueEntry::from_declaration(&family.declaration);
            catalogue.families.push(entry);
        }
        for algorithm in &registry.algorithms {
            let mut entry = CatalogueEntry::from_declaration(&algorithm.declaration);
            entry.extras = algorithm.extras().map(str::to_owned).collect();
            catalogue.algorithms.push(entry);
        }
        for name in suite::names() {
            let config = TomlTable::parse(name, &suite::config(name)?.text)?;
            let title = config.text("title")?.unwrap_or_default();
            catalogue.experiments.push(CatalogueEntry::new(name, title));
        }
        for check in CHECKS.iter() {
            let about = format!("{}: {}", check.statement, check.summary);
            catalogue
                .checks
                .push(CatalogueEntry::new(check.name, about));
        }
        Ok(catalogue)
    }

    /// The catalogue as text, with a table for each kind of entry.
    pub(crate) fn text(&self) -> String {
        let mut sections = Vec::new();
        for (heading, entries) in [
            ("Families", &self.families),
            ("Algorithms", &self.algorithms),
            ("Experiments", &self.experiments),
            ("Checks", &self.checks),
        ] {
            let rows: Vec<Vec<String>> = entries.iter().flat_map(CatalogueEntry::rows).collect();
            sections.push(format!("{heading}\n{}", aligned_table(&rows)));
        }
        sections.join("\n\n")
    }
}

impl CatalogueEntry {
    fn new(name: &str, about: String) -> Self {
        Self {
            name: name.to_owned(),
            about,
            revision: None,
            parameters: Vec::new(),
            extras: Vec::new(),
        }
    }

    fn from_declaration(declaration: &Declaration) -> Self {
        let mut entry = Self::new(&declaration.name, declaration.about.clone());
        entry.revision = Some(declaration.revision);
        entry.parameters = declaration.params.iter().map(ParameterEntry::new).collect();
        entry
    }

    /// The entry's rows in a table of two columns: itself, its parameters, and its extra columns.
    fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = vec![vec![format!("  {}", self.name), self.about.clone()]];
        for parameter in &self.parameters {
            rows.push(parameter.row());
        }
        if !self.extras.is_empty() {
            let extras = format!("  adds {}", self.extras.join(", "));
            rows.push(vec![String::new(), extras]);
        }
        rows
    }
}

impl ParameterEntry {
    fn new(param: &Param) -> Self {
        let type_name = match param.kind {
            ParamKind::Count { .. } => "integer",
            ParamKind::Real(..) => "number",
            ParamKind::Flag => "boolean",
            ParamKind::Text | ParamKind::Command | ParamKind::Generator | ParamKind::Formula(_) => {
                "text"
            }
            ParamKind::Any => "any",
            ParamKind::Path => "path",
        };
        let default = match &param.fallback {
            Fallback::Constant(value) => Some(value.clone()),
            Fallback::Formula(formula) => Some(Value::Text(formula.clone())),
            Fallback::Required | Fallback::Absent => None,
        };
        Self {
            name: param.name.clone(),
            type_name,
            range: param.kind.to_string(),
            required: param.fallback == Fallback::Required,
            default,
            help: param.help.clone(),
        }
    }

    fn row(&self) -> Vec<String> {
        let if_omitted = match &self.default {
            Some(value) => format!("; default {value}"),
            None if self.required => String::new(),
            None => "; optional".to_owned(),
        };
        vec![
            format!("      {}", self.name),
            format!("  {} ({}{if_omitted})", self.help, self.range),
        ]
    }
}
