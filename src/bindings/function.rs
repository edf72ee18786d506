//! An algorithm that is a function of the caller's, and runs on the calling thread.
//!
//! A worker thread draws the instance, hands the trial to the calling thread, and waits for the
//! answer. So the function can be debugged and interrupted like any other, and is never called by
//! two threads. It gets what a user's program gets in its opening line.

use std::mem;
use std::sync::Arc;

use crossbeam_channel::Sender;
use serde::Deserialize;

use crate::error::{Error, ErrorKind, Result};
use crate::io::programs::{command, protocol};
use crate::plan::{Cell, all_top_level_keys};
use crate::theory::algorithms::{Algorithm, Learner, TrialContext};
use crate::theory::params::{Fallback, Param, ParamKind, Value};
use crate::theory::problem::{Classifier, Geometry, Instance, Label, Oracle, Points};

/// What configs must know of a function.
#[derive(Deserialize)]
pub struct FunctionDeclaration {
    pub(super) name: String,
    /// Changes whenever the function does, so that no stored trial of another version is reused.
    revision: u32,
    parameters: Vec<FunctionParameter>,
}

#[derive(Deserialize)]
struct FunctionParameter {
    name: String,
    is_required: bool,
    /// The default, if a config could write it. The function applies any other default itself.
    default: Option<Value>,
}

/// Hands a trial to the calling thread.
pub(super) type SendTrial = Arc<dyn Fn(FunctionTrial, Reply) + Send + Sync>;

impl FunctionDeclaration {
    /// Reads a declaration from JSON with the fields of this type.
    pub fn from_json(json: &str) -> Result<Self> {
        let function: Self = serde_json::from_str(json).map_err(Error::other)?;
        for FunctionParameter { name, .. } in &function.parameters {
            if all_top_level_keys().contains(&name.as_str()) {
                let cause = format!(
                    "{} has a parameter `{name}`, which is a key of every config",
                    function.name
                );
                return Err(
                    Error::input(cause).help("rename it; random numbers come from trial.rng")
                );
            }
        }
        Ok(function)
    }

    /// Checks the parameters that the function and the family of a `cell` both have, since one key
    /// of the sweep sets both. It is an error if their defaults differ, because a table has only
    /// one column for them. Otherwise each gives a warning, except `eps`, which is meant to be
    /// shared.
    pub(super) fn check_shared_parameters(&self, cell: &Cell) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for (name, value) in &cell.algorithm.parameters.0 {
            let Some(of_family) = cell.family.parameters.0.get(name) else {
                continue;
            };
            let both = format!("{} and {}", cell.family.name, self.name);
            let is_same_number = value.number().is_some() && value.number() == of_family.number();
            if value != of_family && !is_same_number {
                let cause =
                    format!("{both} both have `{name}`, with the values {of_family} and {value}");
                return Err(Error::input(cause).help("rename the function's parameter"));
            }
            if name != "eps" {
                warnings.push(format!(
                    "`{name}` sets a parameter of both {both}; if they are to differ, rename the \
                     function's"
                ));
            }
        }
        Ok(warnings)
    }

    /// The algorithm whose trials go to `send`.
    pub(super) fn algorithm(&self, send: SendTrial) -> Algorithm {
        let name = self.name.clone();
        let mut algorithm = Algorithm::from_fn(&self.name, "a function", move |args, shape| {
            let function = name.clone();
            let arguments = serde_json::to_string(args).map_err(Error::other)?;
            let send = send.clone();
            let learner = Learner::with_context(move |context, _, oracle, _| {
                let trial = FunctionTrial::new(&function, &arguments, context);
                Ok(hand_over(trial, &send, oracle)?.into())
            });
            Ok(learner.probing(command::estimated_work(shape)))
        });
        for parameter in &self.parameters {
            let help = format!("a parameter of the function {}", self.name);
            let mut param = Param::new(&parameter.name, ParamKind::Any, &help);
            param.fallback = match &parameter.default {
                Some(value) => Fallback::Constant(value.clone()),
                None if parameter.is_required => Fallback::Required,
                None => Fallback::Absent,
            };
            algorithm = algorithm.param(param);
        }
        algorithm.revision(self.revision)
    }
}

/// Has the calling thread run a trial, and then charges its probes to the trial's `oracle`.
fn hand_over(trial: FunctionTrial, send: &SendTrial, oracle: &mut Oracle) -> Result<Classifier> {
    let (sender, answers) = crossbeam_channel::bounded(1);
    send(trial, Reply(sender));
    let Ok(answer) = answers.recv() else {
        return Err(Error::new(ErrorKind::Interrupted, "the run is over"));
    };
    for element in answer.probed {
        oracle.probe(element)?;
    }
    Ok(answer.classifier)
}

/// One trial, as the function sees it.
///
/// A probe is answered here, since asking the worker would switch threads twice for each.
/// The probes are listed, and the worker's oracle counts them at the end.
pub struct FunctionTrial {
    /// The name of the function.
    pub function: String,
    /// The values of its parameters, as a JSON object.
    pub arguments: String,
    /// The id of the trial's cell.
    pub cell: String,
    /// The trial's number in its cell.
    pub number: u64,
    /// What a program gets as `seed_of_trial`.
    pub seed: u64,
    instance: Instance,
    /// The elements that were probed, or `None` once the answer is given.
    probed: Option<Vec<u64>>,
}

impl FunctionTrial {
    fn new(function: &str, arguments: &str, context: &TrialContext) -> Self {
        Self {
            function: function.to_owned(),
            arguments: arguments.to_owned(),
            cell: context.cell.to_owned(),
            number: context.number,
            seed: protocol::seed_from_bits(context.common_seed),
            instance: context.instance.clone(),
            probed: Some(Vec::new()),
        }
    }

    /// The number of elements.
    pub fn n(&self) -> u64 {
        self.instance.geometry().n()
    }

    /// What a program gets as `points`, if anything.
    pub fn points(&self) -> Result<Option<Points>> {
        match self.instance.geometry() {
            Geometry::Points(points) => Ok(Some(points.clone())),
            Geometry::Chains(chains) if chains.n() > protocol::MAX_POINTS_OF_CHAINS => Ok(None),
            Geometry::Chains(chains) => chains.points().map(Some),
        }
    }

    /// The JSON that a program gets as `chains`, if anything.
    pub fn chains(&self) -> Result<Option<String>> {
        let Geometry::Chains(chains) = self.instance.geometry() else {
            return Ok(None);
        };
        let mut json = String::new();
        protocol::write_chains(&mut json, chains).map_err(Error::other)?;
        Ok(Some(json))
    }

    /// The labels of some elements. If it fails, no element is probed.
    pub fn probe(&mut self, elements: &[u64]) -> Result<Vec<Label>> {
        let Some(probed) = &mut self.probed else {
            return Err(Error::run("this trial is over"));
        };
        let mut oracle = Oracle::new(&self.instance);
        let mut labels = Vec::with_capacity(elements.len());
        for &element in elements {
            labels.push(oracle.probe(element)?);
        }
        probed.extend_from_slice(elements);
        Ok(labels)
    }
}

/// Where the answer of a trial goes. Dropping it abandons the trial.
pub struct Reply(Sender<Answer>);

struct Answer {
    classifier: Classifier,
    probed: Vec<u64>,
}

impl Reply {
    /// Ends the `trial` with the classifier that is positive at and above these elements.
    pub fn send(self, trial: &mut FunctionTrial, positive: Vec<u64>) {
        let answer = Answer {
            classifier: Classifier::above(positive),
            probed: mem::take(&mut trial.probed).unwrap_or_default(),
        };
        // The worker waits until this arrives, so sending cannot fail.
        let _ = self.0.send(answer);
    }
}
