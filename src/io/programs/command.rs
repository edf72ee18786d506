//! An algorithm in any language: a program that speaks JSON lines over its stdin and stdout.

use std::time::Duration;

use super::program::{Launch, Program};
use super::protocol::{self, Message};
use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Learner, Outcome, SuppliedProgram};
use crate::theory::params::{Args, PARAMS_PLACEHOLDER, Param, ParamKind, Role, TIMEOUT_RANGE};
use crate::theory::problem::{Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

/// The argument that holds the program's working folder. It is filled in when the files are
/// located.
pub(super) const FOLDER: &str = "folder";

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
pub(crate) fn words(command: &str) -> Result<Vec<String>> {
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

/// The command that has these words.
pub(crate) fn joined(words: &[String]) -> Result<String> {
    shlex::try_join(words.iter().map(String::as_str))
        .map_err(|error| Error::input(error.to_string()))
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let launch = Launch {
        words: words(args.text("command")?)?,
        folder: args.text(FOLDER).unwrap_or(".").into(),
    };
    let params = protocol::params(args);
    let timeout = Duration::from_secs_f64(args.real("timeout")?);
    let learner = Learner::new(move |geometry, oracle, rng| {
        let mut program = Program::take(&launch, timeout)?;
        match converse(&mut program, &params, geometry, oracle, rng) {
            Ok(outcome) => {
                program.put_back();
                Ok(outcome)
            }
            Err(error) => Err(program.fail(error)),
        }
    });
    // What it will probe is unknown; the first message is not.
    Ok(learner.probing(1000.0 + shape.as_chains().map_or(shape.n, |chains| chains.w()) as f64))
}

fn converse(
    program: &mut Program,
    params: &str,
    geometry: &Geometry,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Outcome> {
    program.begin(protocol::opening(rng.bits() >> 11, params, geometry))?;
    loop {
        match protocol::parse(&program.receive()?, geometry.n())? {
            Message::Probe(elements) => {
                let signs = elements
                    .into_iter()
                    .map(|element| Ok(oracle.probe(element)?.sign()));
                program.send(protocol::labels(&signs.collect::<Result<Vec<i8>>>()?))?;
            }
            Message::Positive(elements, extras) => {
                return Ok(Outcome {
                    extras,
                    ..Classifier::above(elements).into()
                });
            }
        }
    }
}
