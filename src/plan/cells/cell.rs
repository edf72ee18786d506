//! Cells, and the hashes that give each its id and its seeds.
//!
//! The hashes take in what decides a row and nothing else. So all algorithms meet the same instances, and a row
//! never depends on threads, shards, grid order, other cells or the number of trials.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::error::quote::clipped;
use crate::io::programs::Inputs;
use crate::plan::Values;
use crate::theory::algorithms::{Cap, ExtraColumn, ExtraKind};
use crate::theory::families::correction::ReaderVersion;
use crate::theory::params::{Args, Declaration, Fallback, Role, Value};

/// One family and one algorithm, with their parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub(crate) id: String,
    pub(crate) family: Choice,
    pub(crate) algorithm: Choice,
    /// The most, if it may stop earlier.
    pub(crate) trials: u64,
    /// The trials of its first stage, if it has several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) min_trials: Option<u64>,
    /// It does not stop until the interval of its mean cost lies within this share of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) precision: Option<f64>,
    /// What the tables show: `family`, `algorithm`, and the parameters and helpers on which its grid points agree.
    pub(crate) columns: Values,
    pub(crate) extras: Vec<ExtraColumn>,
    pub(crate) n: u64,
    /// If all instances have one width, and it is reported.
    pub(crate) w: Option<u64>,
    pub(crate) k_star_range: [u64; 2],
    /// The ranges that its algorithm declares, by column.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) caps: BTreeMap<String, Cap>,
    /// A rough measure of one trial's time, for spreading the work.
    pub(crate) work: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) caveat: Option<String>,
}

/// A family or an algorithm, with the values of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub(crate) name: String,
    pub(crate) revision: u32,
    pub(crate) parameters: Args,
}

impl Cell {
    /// The kind of an extra column that its algorithm declares.
    pub(crate) fn extra(&self, name: &str) -> Option<ExtraKind> {
        self.extras
            .iter()
            .find(|extra| extra.name == name)
            .map(|extra| extra.kind)
    }

    /// Whether `name` is an extra column of 0 and 1.
    pub(crate) fn has_flag(&self, name: &str) -> bool {
        self.extra(name) == Some(ExtraKind::Flag)
    }

    /// The cell in words, for messages.
    pub(crate) fn describe(&self) -> String {
        // A formula is handed each key that it names as an argument `let.NAME`, whether or not the config has a `let`.
        let arguments = self
            .family
            .parameters
            .0
            .iter()
            .chain(&self.algorithm.parameters.0);
        let parameters: BTreeMap<&str, &Value> = arguments
            .map(|(name, value)| (crate::theory::params::variable_name(name), value))
            .collect();
        let settings: Vec<String> = parameters
            .iter()
            .map(|(name, value)| format!("{name} = {}", value.brief()))
            .collect();
        format!(
            "{} on {} with {}",
            clipped(&self.columns["algorithm"].to_string()),
            self.family.name,
            settings.join(", ")
        )
    }
}

/// A hash of the seed, and then of a family and perhaps an algorithm.
#[derive(Clone)]
pub(super) struct Identity<'a> {
    hasher: Sha256,
    /// The least role that counts.
    role: Role,
    inputs: &'a Inputs,
}

impl<'a> Identity<'a> {
    /// With [`Role::Seed`] it leads to seeds, and with [`Role::Cell`] to an id.
    pub(crate) fn new(seed: u64, role: Role, inputs: &'a Inputs) -> Self {
        let mut identity = Self {
            hasher: Sha256::new(),
            role,
            inputs,
        };
        identity.feed(if role == Role::Seed {
            b"monoprobe seed"
        } else {
            b"monoprobe cell"
        });
        identity.feed(&seed.to_le_bytes());
        identity
    }

    /// Lengths go in too, so that no two sequences of fields give the same bytes.
    fn feed(&mut self, field: &[u8]) {
        self.hasher.update((field.len() as u64).to_le_bytes());
        self.hasher.update(field);
    }

    pub(crate) fn with(mut self, declaration: &Declaration, args: &Args) -> Self {
        self.feed(declaration.name.as_bytes());
        if self.role < Role::Seed {
            self.feed(&declaration.revision.to_le_bytes());
            if declaration.is_added {
                self.feed(b"added");
            }
        }
        for (name, value) in &args.0 {
            let Some(param) = declaration.param(name) else {
                continue;
            };
            if param.role < self.role || param.fallback == Fallback::Constant(value.clone()) {
                continue;
            }
            self.feed(name.as_bytes());
            let inputs = self.inputs;
            match value {
                Value::Flag(flag) => self.feed(&[u8::from(*flag)]),
                Value::Int(integer) => self.feed(&integer.to_le_bytes()),
                Value::Real(real) => self.feed(&real.to_le_bytes()),
                Value::Text(text) => inputs
                    .fingerprint(&param.kind, text, self.role)
                    .iter()
                    .for_each(|field| self.feed(field.as_bytes())),
            }
        }
        self.feed(b"");
        self
    }

    /// Sets apart a cell whose file was read differently before this `reading`.
    pub(crate) fn since(mut self, reading: ReaderVersion) -> Self {
        if reading > ReaderVersion::First {
            self.feed(format!("reading {}", reading as u8).as_bytes());
        }
        self
    }

    /// The key of the trials' random streams.
    pub(crate) fn key(self) -> [u8; 32] {
        self.hasher.finalize().into()
    }

    /// 60 bits after a letter, so that no spreadsheet takes it for a number.
    pub(crate) fn id(self) -> String {
        format!("c{:.15}", format!("{:x}", self.hasher.finalize()))
    }
}
