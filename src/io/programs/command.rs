//! An algorithm in any language: a program that speaks JSON lines over its stdin and stdout.
//!
//! For each trial, monoprobe sends an *opening line* with a seed, the program's parameters and the
//! points. The program then asks for labels, and ends the trial by naming elements: its classifier
//! is positive at and above them. It may add *extras*, which are named numbers that become columns
//! of the trial's row.

use std::time::Duration;

use super::program::{CommandLine, Program};
use super::protocol::{self, ProgramMessage, Seeds};
use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Learner, Outcome, SuppliedProgram};
use crate::theory::params::{Args, PARAMS_PLACEHOLDER, Param, ParamKind, Role, TIMEOUT_RANGE};
use crate::theory::problem::{Classifier, Geometry, Oracle, Shape};

/// The argument that holds the program's working folder. It is filled in when the files are
/// located.
pub(super) const FOLDER: &str = "folder";

/// What a trial's exchange with another process is taken to cost, counted in probes. It is a rough
/// choice, for estimates of work.
const EXCHANGE_COST: f64 = 1000.0;

/// The algorithm `command`.
///
/// `PARAMS_PLACEHOLDER` stands for all parameters that are handed on to the program.
/// `Role::Nothing` keeps the timeout out of a cell's id and seed. `supplied` tells which parameter
/// names the program in tables, and which tells apart two programs of one name.
pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        "command",
        "your own program, in any language; needs --allow-commands",
        build,
    )
    .param(Param::new(
        "command",
        ParamKind::Command,
        "started in the config's folder, without a shell",
    ))
    .param(Param::text("name", "what the tables show as its algorithm").optional())
    .param(
        Param::new(
            PARAMS_PLACEHOLDER,
            ParamKind::Any,
            "its own parameters, which can be swept",
        )
        .optional(),
    )
    .param(
        Param::real(
            "timeout",
            TIMEOUT_RANGE,
            "the seconds that a trial may take",
        )
        .default(60.0)
        .role(Role::Nothing),
    )
    .supplied(SuppliedProgram {
        named_by: "name",
        defined_by: "command",
    })
}

/// The words of a command, as a POSIX shell splits them. Nothing is expanded.
pub(crate) fn split_command(command: &str) -> Result<Vec<String>> {
    let words = shlex::split(command)
        .filter(|words| !words.is_empty() && !command.contains('\0'))
        .ok_or_else(|| {
            Error::input("the command is empty, or has an open quote")
                .about("command")
                .help("write it like \"python3 mine.py\"")
        })?;
    match words
        .iter()
        .find(|word| ["|", ">", ">>", "<", "2>", "&&", "||", "2>&1"].contains(&word.as_str()))
    {
        Some(word) => Err(
            Error::input(format!("the command has `{word}`, but no shell runs it"))
                .about("command")
                .help("put that in a script"),
        ),
        None => Ok(words),
    }
}

/// Quotes and joins words into a command that splits into the same words.
pub(crate) fn join_command(words: &[String]) -> Result<String> {
    shlex::try_join(words.iter().map(String::as_str))
        .map_err(|error| Error::input(error.to_string()))
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let command_line = CommandLine {
        words: split_command(args.text("command")?)?,
        folder: args.text(FOLDER).unwrap_or(".").into(),
    };
    let params = protocol::params(args);
    let timeout = Duration::from_secs_f64(args.real("timeout")?);
    let learner = Learner::with_context(move |context, geometry, oracle, rng| {
        let seeds = Seeds::new(rng.bits(), context.common_seed);
        let mut program = Program::reuse_or_start(&command_line, timeout)?;
        match run_trial(&mut program, seeds, &params, geometry, oracle) {
            Ok(outcome) => {
                program.keep_for_next_trial();
                Ok(outcome)
            }
            Err(error) => Err(program.fail(error)),
        }
    });
    // `probing` declares about how many probes a trial makes, for estimates of memory and work.
    Ok(learner.probing(estimated_work(shape)))
}

/// The work of a trial of a user's algorithm, counted in probes. How much it will probe is unknown,
/// so this goes by the length of the opening line, which lists each chain or point.
pub(crate) fn estimated_work(shape: &Shape) -> f64 {
    let listed = shape.as_chains().map_or(shape.n, |chains| chains.w());
    EXCHANGE_COST + listed as f64
}

/// Sends the program its input, and answers its probes until it names its classifier.
fn run_trial(
    program: &mut Program,
    seeds: Seeds,
    params: &str,
    geometry: &Geometry,
    oracle: &mut Oracle,
) -> Result<Outcome> {
    program.begin_trial(protocol::opening_line(seeds, params, geometry))?;
    loop {
        match protocol::parse(&program.receive()?, geometry.n())? {
            ProgramMessage::Probe(elements) => {
                let mut signs = Vec::with_capacity(elements.len());
                for element in elements {
                    signs.push(oracle.probe(element)?.sign());
                }
                program.send(protocol::labels(&signs))?;
            }
            ProgramMessage::Positive(elements, extras) => {
                return Ok(Outcome {
                    extras,
                    ..Classifier::above(elements).into()
                });
            }
        }
    }
}
