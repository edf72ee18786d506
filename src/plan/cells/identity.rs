//! The hashes that give each cell its id and its seeds.
//!
//! The hashes take in what decides a row, and nothing else. So all algorithms meet the same
//! instances, and a row never depends on threads, shards, the order of the grid, other cells or the
//! number of trials. Stored rows are found by these hashes, so the bytes that enter them must never
//! change.
//!
//! - A hash with `Role::Seed` keys the random streams, and one with `Role::Cell` is an id. The id
//!   takes in more, such as revisions, so a cell can get a new id and keep its seeds. Roles are
//!   ordered, with `Cell` below `Seed`.
//! - A *revision* is a number that a family or an algorithm raises when its output for a seed
//!   changes.
//! - A `ReaderVersion` is a version of the rules by which users' tables and formulas are read.

use sha2::{Digest as _, Sha256};

use crate::io::programs::InputFiles;
use crate::theory::families::correction::ReaderVersion;
use crate::theory::params::{Args, Declaration, Fallback, Role, Value};

/// The hexadecimal digits in an id, which make 60 bits.
const ID_DIGITS: usize = 15;

/// A running hash of the config's seed, then of a family, and then perhaps of an algorithm.
#[derive(Clone)]
pub(super) struct IdentityHasher<'a> {
    hasher: Sha256,
    /// What the hash is for: [`Role::Seed`] for a seed, and [`Role::Cell`] for an id. A parameter
    /// enters the hash if its own role is at least this one.
    role: Role,
    /// The input files, which enter the hash by their content and not by their path.
    inputs: &'a InputFiles,
}

impl<'a> IdentityHasher<'a> {
    pub(super) fn new(seed: u64, role: Role, inputs: &'a InputFiles) -> Self {
        let mut identity = Self {
            hasher: Sha256::new(),
            role,
            inputs,
        };
        if role == Role::Seed {
            identity.add_field(b"monoprobe seed");
        } else {
            identity.add_field(b"monoprobe cell");
        }
        identity.add_field(&seed.to_le_bytes());
        identity
    }

    /// Takes in a family or an algorithm, with its arguments.
    pub(super) fn with_component(mut self, declaration: &Declaration, args: &Args) -> Self {
        self.add_field(declaration.name.as_bytes());
        // A new revision gives new ids, but keeps the seeds.
        if self.role < Role::Seed {
            self.add_field(&declaration.revision.to_le_bytes());
            // What a Rust program has added must not share rows with a built-in of the same name.
            if declaration.is_added {
                self.add_field(b"added");
            }
        }
        for (name, value) in &args.0 {
            let Some(param) = declaration.param(name) else {
                continue;
            };
            // A parameter stays out if it does not bear on this kind of hash. So does one at its
            // constant default, so that adding a parameter changes no stored row.
            let is_default = param.fallback == Fallback::Constant(value.clone());
            if param.role < self.role || is_default {
                continue;
            }
            self.add_field(name.as_bytes());
            match value {
                Value::Flag(flag) => self.add_field(&[u8::from(*flag)]),
                Value::Int(integer) => self.add_field(&integer.to_le_bytes()),
                Value::Real(real) => self.add_field(&real.to_le_bytes()),
                Value::Text(text) => {
                    // If the text names input files, its fingerprint stands for their content.
                    for field in self.inputs.fingerprint(&param.kind, text, self.role) {
                        self.add_field(field.as_bytes());
                    }
                }
            }
        }
        // An empty field marks the end of the arguments.
        self.add_field(b"");
        self
    }

    /// Sets the key of the common seeds apart from that of the instances, and from that of any
    /// algorithm: no algorithm's hash ends without an empty field.
    pub(super) fn for_common_seeds(mut self) -> Self {
        self.add_field(b"common seeds");
        self
    }

    /// Sets apart a cell whose input was read differently before this `version`.
    pub(super) fn with_reader_version(mut self, version: ReaderVersion) -> Self {
        if version > ReaderVersion::First {
            self.add_field(format!("reading {}", version as u8).as_bytes());
        }
        self
    }

    /// Finishes the hash as the key of the trials' random streams.
    pub(super) fn into_key(self) -> [u8; 32] {
        self.hasher.finalize().into()
    }

    /// Finishes the hash as an id. It starts with a letter, so that no spreadsheet takes it for a
    /// number.
    pub(super) fn into_id(self) -> String {
        let hexadecimal = format!("{:x}", self.hasher.finalize());
        format!("c{}", &hexadecimal[..ID_DIGITS])
    }

    /// Hashes a field after its length, so that no two sequences of fields give the same bytes.
    fn add_field(&mut self, field: &[u8]) {
        self.hasher.update((field.len() as u64).to_le_bytes());
        self.hasher.update(field);
    }
}
