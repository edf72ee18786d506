//! The command line: arguments in, text and an exit code out.
//!
//! Each file in `commands/` translates one command's arguments, calls the layers below, and prints.
//! Doc comments on clap's structs and their fields are the text of `--help`.

mod cluster;
mod commands;
mod exit;
mod options;
mod outputs;
mod publish;
mod suite_report;
mod terminal;
mod usage;

use std::process::ExitCode;

use clap::{CommandFactory as _, Parser, Subcommand};

#[cfg(feature = "bindings")]
pub(crate) use self::commands::lower_bound::{LowerBoundArgs, Messages};
use self::commands::{
    check, completions, generate, label, list, lower_bound, next, pairs, predict, replay, report,
    reproduce, run, solve, status, submit, work,
};
use self::exit::Exit;
use crate::error::Result;
use crate::harness::Harness;
use crate::io::system::{console, invocation, signals};
use crate::run::store::catch_read_failure;

/// Experiments on Yufei Tao's "Monotone Classification with Relative Approximations"
#[derive(Parser)]
#[command(
    name = "monoprobe",
    version,
    max_term_width = 110,
    after_help = "Start with:  monoprobe reproduce"
)]
struct CliArgs {
    #[command(subcommand)]
    command: Command,
}

// The commands, in the order in which `--help` lists them. Only Slurm's jobs call the hidden ones.
#[derive(Subcommand)]
enum Command {
    Reproduce(reproduce::ReproduceArgs),
    Run(run::RunArgs),
    Report(report::ReportArgs),
    Status(status::StatusArgs),
    Replay(replay::ReplayArgs),
    Submit(submit::SubmitArgs),
    #[command(hide = true)]
    Work(work::WorkArgs),
    #[command(hide = true)]
    Next(next::NextArgs),
    Check(check::CheckArgs),
    LowerBound(lower_bound::LowerBoundArgs),
    Generate(generate::GenerateArgs),
    Solve(solve::SolveArgs),
    List(list::ListArgs),
    Pairs(pairs::PairsArgs),
    Label(label::LabelArgs),
    Predict(predict::PredictArgs),
    Completions(completions::CompletionsArgs),
}

impl Harness {
    /// Runs the command that the process was started with, and returns its exit code.
    ///
    /// This is the whole command line of `monoprobe`, with the families and algorithms that were
    /// added to the harness. `examples/custom.rs` uses it.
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
        ExitCode::from(self.run_command_line())
    }

    /// Does the work of [`main`](Self::main), and returns the exit code as a number.
    pub(crate) fn run_command_line(&self) -> u8 {
        signals::install_handlers();
        let args = match CliArgs::try_parse_from(invocation::arguments()) {
            Ok(args) => args,
            Err(error) => usage::add_tip(error, &self.registry).exit(),
        };
        match catch_read_failure(|| self.run_command(args.command)) {
            Ok(exit) => exit.code(),
            Err(error) => {
                console::print_stderr(format_args!("error: {error}"));
                exit::error_code(&error)
            }
        }
    }

    fn run_command(&self, command: Command) -> Result<Exit> {
        let registry = &self.registry;
        registry.check()?;
        match command {
            Command::Reproduce(args) => args.run(self),
            Command::Run(args) => args.run(self),
            Command::Report(args) => args.run(),
            Command::Status(args) => args.run(),
            Command::Replay(args) => args.run(registry),
            Command::Submit(args) => args.run(self),
            Command::Work(args) => args.run(registry),
            Command::Next(args) => args.run(),
            Command::Check(args) => args.run(),
            Command::LowerBound(args) => args.run(registry),
            Command::Generate(args) => args.run(registry),
            Command::Solve(args) => args.run(),
            Command::List(args) => args.run(registry),
            Command::Pairs(args) => args.run(),
            Command::Label(args) => args.run(),
            Command::Predict(args) => args.run(),
            Command::Completions(args) => args.run(CliArgs::command()),
        }
    }
}
