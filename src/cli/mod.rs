//! The command line, a file for each command: arguments in, text out.

mod check;
mod completions;
mod generate;
mod label;
mod list;
mod lower_bound;
mod options;
mod outputs;
mod pairs;
mod predict;
mod reading;
mod replay;
mod report;
mod reproduce;
mod run;
mod solve;
mod status;
mod submit;
mod usage;
mod work;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::algorithms::Algorithm;
use crate::error::{ErrorKind, Result};
use crate::families::Family;
use crate::plan::Registry;
use crate::system::console;

/// Experiments on Yufei Tao's "Monotone Classification with Relative Approximations"
#[derive(Parser)]
#[command(name = "monoprobe", version, max_term_width = 110, after_help = "Start with:  monoprobe reproduce")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Reproduce(reproduce::Reproduce),
    Run(run::Run),
    Report(report::Report),
    Status(status::Status),
    Replay(replay::Replay),
    Submit(submit::Submit),
    #[command(hide = true)]
    Work(work::Work),
    Check(check::Check),
    LowerBound(lower_bound::LowerBound),
    Generate(generate::Generate),
    Solve(solve::Solve),
    List(list::List),
    Pairs(pairs::Pairs),
    Label(label::Labelling),
    Predict(predict::Predict),
    Completions(completions::Completions),
}

/// How a command that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done = 0,
    /// A claim is refuted, or a check fails.
    Refuted = 1,
}

/// The whole command line, with the built-in families and algorithms and any that are added.
///
/// `examples/custom.rs` adds one of each.
///
/// # Example
/// ```no_run
/// use monoprobe::{Algorithm, Classifier, Harness, Learner};
///
/// fn main() -> std::process::ExitCode {
///     let never = Algorithm::new("never", "calls everything negative", |_, _| {
///         Ok(Learner::new(|_, _, _| Ok(Classifier::default().into())))
///     });
///     Harness::new().algorithm(never).main()
/// }
/// ```
#[derive(Debug, Default)]
pub struct Harness {
    registry: Registry,
}

impl Harness {
    /// The command line as `monoprobe` has it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a family that configs can name. It hides a built-in one of its name, and shares no stored trial with it.
    #[must_use]
    pub fn family(mut self, mut family: Family) -> Self {
        family.declaration.is_added = true;
        self.registry.families.retain(|known| known.declaration.name != family.declaration.name);
        self.registry.families.push(family);
        self
    }

    /// Adds an algorithm that configs can name. It hides a built-in one of its name, and shares no stored trial with it.
    #[must_use]
    pub fn algorithm(mut self, mut algorithm: Algorithm) -> Self {
        algorithm.declaration.is_added = true;
        self.registry.algorithms.retain(|known| known.declaration.name != algorithm.declaration.name);
        self.registry.algorithms.push(algorithm);
        self
    }

    /// Runs the command that the process was started with, and returns its exit code.
    pub fn main(self) -> ExitCode {
        crate::system::signals::handle();
        let arguments = Arguments::try_parse().unwrap_or_else(|error| {
            let words: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
            usage::with_tip(error, &words, &self.registry).exit()
        });
        ExitCode::from(self.run(arguments.command).map_or_else(
            |error| {
                console::remark(format_args!("error: {error}"));
                match error.kind() {
                    ErrorKind::Input => 2,
                    ErrorKind::Run => 3,
                    ErrorKind::Interrupted => 130,
                }
            },
            |exit| exit as u8,
        ))
    }

    fn run(&self, command: Command) -> Result<Exit> {
        let registry = &self.registry;
        registry.check()?;
        match command {
            Command::Reproduce(command) => command.run(registry),
            Command::Run(command) => command.run(registry),
            Command::Report(command) => command.run(),
            Command::Status(command) => command.run(),
            Command::Replay(command) => command.run(registry),
            Command::Submit(command) => command.run(registry),
            Command::Work(command) => command.run(registry),
            Command::Check(command) => command.run(),
            Command::LowerBound(command) => command.run(registry),
            Command::Generate(command) => command.run(registry),
            Command::Solve(command) => command.run(),
            Command::Pairs(command) => command.run(),
            Command::Label(command) => command.run(),
            Command::Predict(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::List(command) => command.run(registry),
        }
    }
}
