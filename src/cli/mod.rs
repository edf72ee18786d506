//! The command line, a file for each command: arguments in, text out.

mod commands;
mod options;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::commands::{
    check, completions, generate, label, list, lower_bound, next_stage, pairs, predict, replay,
    report, reproduce, run, solve, status, submit, work,
};
use self::options::usage;
use crate::error::{ErrorKind, Result};
use crate::harness::Harness;
use crate::io::system::console;

/// Experiments on Yufei Tao's "Monotone Classification with Relative Approximations"
#[derive(Parser)]
#[command(
    name = "monoprobe",
    version,
    max_term_width = 110,
    after_help = "Start with:  monoprobe reproduce"
)]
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
    #[command(hide = true)]
    Next(next_stage::Next),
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

impl Harness {
    /// Runs the command that the process was started with, and returns its exit code.
    ///
    /// This is the whole command line of `monoprobe`, with what was added. `examples/custom.rs` uses it.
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
    pub fn main(self) -> ExitCode {
        crate::io::system::signals::handle();
        let arguments = Arguments::try_parse().unwrap_or_else(|error| {
            let words: Vec<String> = std::env::args_os()
                .skip(1)
                .map(|word| word.to_string_lossy().into())
                .collect();
            usage::with_tip(error, &words, &self.registry).exit()
        });
        ExitCode::from(self.dispatch(arguments.command).map_or_else(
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

    fn dispatch(&self, command: Command) -> Result<Exit> {
        let registry = &self.registry;
        registry.check()?;
        match command {
            Command::Reproduce(command) => command.run(self),
            Command::Run(command) => command.run(self),
            Command::Report(command) => command.run(),
            Command::Status(command) => command.run(),
            Command::Replay(command) => command.run(registry),
            Command::Submit(command) => command.run(self),
            Command::Next(command) => command.run(),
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
