//! `monoprobe list`

use serde::Serialize;

use crate::cli::Exit;
use crate::error::Result;
use crate::io::system::console;
use crate::paper::checks::CHECKS;
use crate::paper::suite;
use crate::plan::Registry;
use crate::plan::config::TomlTable;
use crate::report::text::align::aligned_table;
use crate::theory::params::{Declaration, Fallback, Param, ParamKind, Value};

/// List the families, algorithms, experiments and checks, with their parameters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe list --json")]
pub(crate) struct List {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Catalogue {
    families: Vec<Item>,
    algorithms: Vec<Item>,
    experiments: Vec<Item>,
    checks: Vec<Item>,
}

#[derive(Default, Serialize)]
struct Item {
    name: String,
    about: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    revision: Option<u32>,
    parameters: Vec<Parameter>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    extras: Vec<String>,
}

#[derive(Serialize)]
struct Parameter {
    name: String,
    r#type: &'static str,
    range: String,
    required: bool,
    default: Option<Value>,
    help: String,
}

impl List {
    pub(crate) fn run(self, registry: &Registry) -> Result<Exit> {
        let experiment = |name: &str| {
            let title = TomlTable::parse(name, &suite::config(name)?.text)?.text("title")?;
            Ok(Item {
                name: name.to_owned(),
                about: title.unwrap_or_default(),
                ..Item::default()
            })
        };
        let algorithms = registry.algorithms.iter().map(|algorithm| Item {
            extras: algorithm.extras().map(str::to_owned).collect(),
            ..Item::of(&algorithm.declaration)
        });
        let catalogue = Catalogue {
            families: registry
                .families
                .iter()
                .map(|family| Item::of(&family.declaration))
                .collect(),
            algorithms: algorithms.collect(),
            experiments: suite::names().map(experiment).collect::<Result<_>>()?,
            checks: CHECKS
                .iter()
                .map(|check| Item {
                    name: check.name.to_owned(),
                    about: format!("{}: {}", check.statement, check.summary),
                    ..Item::default()
                })
                .collect(),
        };
        if self.json {
            console::say_json(&catalogue)
        } else {
            console::say(catalogue.text())
        }?;
        Ok(Exit::Done)
    }
}

impl Catalogue {
    fn text(&self) -> String {
        let section = |(heading, items): (&str, &Vec<Item>)| {
            format!(
                "{heading}\n{}",
                aligned_table(&items.iter().flat_map(Item::rows).collect::<Vec<_>>())
            )
        };
        [
            ("Families", &self.families),
            ("Algorithms", &self.algorithms),
            ("Experiments", &self.experiments),
            ("Checks", &self.checks),
        ]
        .map(section)
        .join("\n\n")
    }
}

impl Item {
    fn of(declaration: &Declaration) -> Self {
        let Declaration {
            name,
            about,
            revision,
            params,
            ..
        } = declaration;
        Self {
            name: name.clone(),
            about: about.clone(),
            revision: Some(*revision),
            parameters: params.iter().map(Parameter::of).collect(),
            extras: Vec::new(),
        }
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let parameters = self.parameters.iter().map(
            |Parameter {
                 name,
                 range,
                 required,
                 default,
                 help,
                 ..
             }| {
                let default = default.as_ref().map_or(
                    if *required { "" } else { "; optional" }.to_owned(),
                    |value| format!("; default {value}"),
                );
                vec![
                    format!("      {name}"),
                    format!("  {help} ({range}{default})"),
                ]
            },
        );
        let extras = (!self.extras.is_empty())
            .then(|| vec![String::new(), format!("  adds {}", self.extras.join(", "))]);
        [vec![format!("  {}", self.name), self.about.clone()]]
            .into_iter()
            .chain(parameters)
            .chain(extras)
            .collect()
    }
}

impl Parameter {
    fn of(param: &Param) -> Self {
        Self {
            name: param.name.clone(),
            r#type: match param.kind {
                ParamKind::Count { .. } => "integer",
                ParamKind::Real(..) => "number",
                ParamKind::Flag => "boolean",
                ParamKind::Text
                | ParamKind::Command
                | ParamKind::Generator
                | ParamKind::Formula(_) => "text",
                ParamKind::Any => "any",
                ParamKind::Path => "path",
            },
            range: param.kind.to_string(),
            required: param.fallback == Fallback::Required,
            default: match &param.fallback {
                Fallback::Constant(value) => Some(value.clone()),
                Fallback::Formula(formula) => Some(Value::Text(formula.clone())),
                Fallback::Required | Fallback::Absent => None,
            },
            help: param.help.clone(),
        }
    }
}
