//! A run as the terminal shows it: warnings, progress and failures. A signal cancels it.

use std::ops::ControlFlow;
use std::path::Path;

use super::progress::Progress;
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::console;
use crate::io::system::shell::shell_word;
use crate::io::system::signals::{self, Deferred};
use crate::report::typeset::counted;
use crate::run::runner::{Event, Observer};

const MOST_FAILURES: u64 = 5;

/// Shows all that `work` tells of a run into `folder`.
pub(crate) fn watch<T>(
    folder: &Path,
    allows_commands: bool,
    work: impl FnOnce(&mut Observer) -> Result<T>,
) -> Result<T> {
    let mut screen = Screen {
        folder,
        allows_commands,
        warnings: Vec::new(),
        running: None,
        failures: 0,
    };
    let result = work(&mut Observer::new(&mut |event| screen.show(event)));
    screen.running = None;
    screen.show_warnings();
    if screen.failures > 0 {
        let cause = format!(
            "{} failed; the trials of all others are saved",
            counted(screen.failures, "cell")
        );
        let report = format!("monoprobe report {} --partial", shell_word(folder));
        return Err(Error::run(cause).help(format!(
            "remove the cause and run again, or see the rest with: {report}"
        )));
    } else if result.is_ok() && signals::is_received() {
        return Err(Error::new(
            ErrorKind::Interrupted,
            "interrupted; all trials are saved",
        ));
    }
    result
}

struct Screen<'a> {
    folder: &'a Path,
    allows_commands: bool,
    /// They are shown together, so that very many can be cut short.
    warnings: Vec<String>,
    running: Option<(Progress, Deferred)>,
    failures: u64,
}

impl Screen<'_> {
    fn show(&mut self, event: Event) -> ControlFlow<()> {
        if !matches!(event, Event::Warning(_)) {
            self.show_warnings();
        }
        match event {
            Event::Warning(warning) => self.warnings.push(warning.to_owned()),
            Event::Started { stored, missing } => {
                if stored > 0 {
                    console::remark(format_args!(
                        "Using {} from {}.",
                        counted(stored, "stored trial"),
                        self.folder.display()
                    ));
                }
                self.running = Some((Progress::new(missing), Deferred::new()));
            }
            Event::Progress { done, share, .. } => {
                self.running
                    .iter_mut()
                    .for_each(|(progress, _)| progress.show(done, share));
            }
            Event::Ended => self.running = None,
            Event::Failed { cell, trial, error } => self.show_failure(cell, trial, error),
        }
        if signals::is_received() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn show_warnings(&mut self) {
        console::notes(&std::mem::take(&mut self.warnings));
    }

    fn show_failure(&mut self, cell: &str, trial: u64, error: &Error) {
        self.failures += 1;
        if self.failures <= MOST_FAILURES {
            let flag = if self.allows_commands {
                " --allow-commands"
            } else {
                ""
            };
            let replay = format!(
                "monoprobe replay {} --cell {cell} --trial {trial}{flag}",
                shell_word(self.folder)
            );
            console::remark(format_args!("error: {error}\n  replay: {replay}"));
        }
    }
}
