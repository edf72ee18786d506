//! A run as the terminal shows it: warnings, progress and failures. A signal cancels the run.
//!
//! The runner never prints. It sends `Event`s to an `Observer`, which hands each to a callback, and
//! the callback's answer may cancel the run. This file has the command line's callback. A *signal*
//! is Ctrl-C, or a request to end such as a cluster's scheduler sends. While a `DeferredSignals`
//! lives, a signal is only noted, for `signals::is_received`, and does not kill the process.

use std::ops::ControlFlow;
use std::path::Path;

use super::progress::ProgressDisplay;
use super::proving::ProvingDisplay;
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::console;
use crate::io::system::shell::quote_path;
use crate::io::system::signals::{self, DeferredSignals};
use crate::report::typeset::counted;
use crate::run::runner::{Event, Observer};

/// The most failed cells that are shown. A rough choice, kept small since one cause often fails
/// every cell.
const MAX_SHOWN_FAILURES: u64 = 5;

/// Does some `work` in `folder`, and shows the events that it sends to its observer.
///
/// `allow_commands` only decides whether the `replay` command that is suggested has that flag.
pub(crate) fn watch_run<T>(
    folder: &Path,
    allow_commands: bool,
    work: impl FnOnce(&mut Observer) -> Result<T>,
) -> Result<T> {
    watch(RunDisplay::new(folder, allow_commands), work)
}

/// Like [`watch_run`], but adds the stored trials that the run uses to `stored_total`, in place of
/// printing a line on them.
pub(crate) fn watch_run_briefly<T>(
    folder: &Path,
    allow_commands: bool,
    stored_total: &mut u64,
    work: impl FnOnce(&mut Observer) -> Result<T>,
) -> Result<T> {
    let mut display = RunDisplay::new(folder, allow_commands);
    display.stored_total = Some(stored_total);
    watch(display, work)
}

fn watch<T>(mut display: RunDisplay, work: impl FnOnce(&mut Observer) -> Result<T>) -> Result<T> {
    let folder = display.folder;
    let result = work(&mut Observer::new(&mut |event| display.handle(event)));
    // A run that ends in an error may have sent no `Event::Ended`.
    display.end_progress();
    display.flush_warnings();

    // The failures were shown one by one, so a summary takes the place of the run's own error.
    if display.failed_cells > 0 {
        let cells = counted(display.failed_cells, "cell");
        let error = Error::run(format!(
            "{cells} failed; the trials of all others are saved"
        ));
        let command = format!("monoprobe report {} --partial", quote_path(folder));
        return Err(error.help(format!(
            "remove the cause and run again, or see the rest with: {command}"
        )));
    }
    // A signal that came too late to stop any trial must still stop the command.
    if result.is_ok() && signals::is_received() {
        let cause = "interrupted; all trials are saved";
        return Err(Error::new(ErrorKind::Interrupted, cause));
    }
    result
}

/// The state of the terminal during a run.
struct RunDisplay<'a> {
    folder: &'a Path,
    allow_commands: bool,
    /// Consecutive warnings are shown together, so that a long list of them can be cut short.
    pending_warnings: Vec<String>,
    /// Set while trials run. During that time a signal does not kill the process, but cancels the
    /// run, which then saves its rows.
    running: Option<(ProgressDisplay, DeferredSignals)>,
    /// Set while lower bounds are proved.
    proving: Option<ProvingDisplay>,
    failed_cells: u64,
    /// If set, stored trials are counted here, and not announced.
    stored_total: Option<&'a mut u64>,
}

impl<'a> RunDisplay<'a> {
    fn new(folder: &'a Path, allow_commands: bool) -> Self {
        Self {
            folder,
            allow_commands,
            pending_warnings: Vec::new(),
            running: None,
            proving: None,
            failed_cells: 0,
            stored_total: None,
        }
    }

    /// Shows an event. Returns `Break`, which cancels the run, once a signal has arrived.
    fn handle(&mut self, event: Event) -> ControlFlow<()> {
        if !matches!(event, Event::Warning(_)) {
            self.flush_warnings();
        }
        match event {
            Event::Warning(warning) => self.pending_warnings.push(warning.to_owned()),
            Event::Started { stored, missing } => {
                self.proving = None;
                if let Some(total) = &mut self.stored_total {
                    **total += stored;
                } else if stored > 0 {
                    let trials = counted(stored, "stored trial");
                    let folder = self.folder.display();
                    console::print_stderr(format_args!("Using {trials} from {folder}."));
                }
                self.running = Some((ProgressDisplay::new(missing), DeferredSignals::new()));
            }
            Event::Progress { done, share, .. } => {
                if let Some((progress, _)) = &mut self.running {
                    // The event's public field `share` is no range of trials, but a fraction.
                    let fraction_of_work = share;
                    progress.update(done, fraction_of_work);
                }
            }
            Event::Proving { done, total } => {
                let display = self.proving.get_or_insert_with(ProvingDisplay::new);
                display.update(done, total);
            }
            Event::Ended => self.end_progress(),
            Event::Failed { cell, trial, error } => self.show_failure(cell, trial, error),
        }
        if signals::is_received() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Clears the progress bar and stops deferring signals. Both happen as `running` is dropped.
    fn end_progress(&mut self) {
        self.running = None;
        self.proving = None;
    }

    fn flush_warnings(&mut self) {
        console::warn_all(&self.pending_warnings);
        self.pending_warnings.clear();
    }

    /// Shows the error of a failed trial, and the command that replays it.
    fn show_failure(&mut self, cell: &str, trial: u64, error: &Error) {
        self.failed_cells += 1;
        if self.failed_cells > MAX_SHOWN_FAILURES {
            return;
        }
        let folder = quote_path(self.folder);
        let mut command = format!("monoprobe replay {folder} --cell {cell} --trial {trial}");
        if self.allow_commands {
            command += " --allow-commands";
        }
        console::print_stderr(format_args!("error: {error}\n  replay: {command}"));
    }
}
