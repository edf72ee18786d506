//! A running program: lines to and from it under a deadline, and its end, with all that it has
//! started.
//!
//! The program is a user's, and is one of two kinds. An algorithm exchanges lines with monoprobe,
//! and one process serves many trials: between them it is *idle*, and is kept by its thread. A
//! generator gets no input, prints a table and ends, and is run by `Program::output`.

use std::cell::Cell;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender, bounded};

use super::pipes::{MAX_LINE_BYTES, keep_tail, read_blocks, read_lines, show_lines};
use super::process::{kill, lock};
use super::run_state;
use crate::error::quote::{clipped, quoted_lines};
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::signals;

/// How often a wait looks for a signal, or for the program's death. It is a rough choice.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// The time that a program has to exit when its input ends. It is a rough choice.
const EXIT_GRACE: Duration = Duration::from_secs(1);

thread_local! {
    /// This thread's program, between two trials.
    static IDLE: Cell<Option<Program>> = const { Cell::new(None) };
}

/// What to start, and in which folder.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct CommandLine {
    pub(super) words: Vec<String>,
    pub(super) folder: PathBuf,
}

/// A user's program while it runs. A thread serves each pipe, so that no read or write can outlast
/// the deadline.
pub(super) struct Program {
    command_line: CommandLine,
    child: Arc<Mutex<Child>>,
    /// Lines for stdin. Dropping the sender closes the pipe.
    input: Option<Sender<String>>,
    /// Lines or blocks from stdout.
    output: Receiver<Vec<u8>>,
    /// The end of stderr, unless its lines are shown as they come.
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
    shows_stderr: bool,
    timeout: Duration,
    /// When the current trial began.
    started: Instant,
    /// Whether the program has finished an earlier trial.
    has_answered: bool,
}

impl Program {
    /// The program for a trial that starts now: this thread's idle one if it has this command line,
    /// or else a new one.
    pub(super) fn reuse_or_start(command_line: &CommandLine, timeout: Duration) -> Result<Self> {
        // An idle program with another command line is ended here.
        let idle = IDLE
            .take()
            .filter(|program| program.command_line == *command_line);
        let mut program = match idle {
            Some(program) => program,
            None => Self::start(command_line, read_lines)?,
        };
        program.timeout = timeout;
        program.started = Instant::now();
        Ok(program)
    }

    /// Leaves the program idle on this thread, since one process serves many trials.
    pub(super) fn keep_for_next_trial(mut self) {
        self.has_answered = true;
        IDLE.set(Some(self));
    }

    /// Runs a program to its end, without input, and returns all that it has printed.
    pub(super) fn output(
        command_line: &CommandLine,
        timeout: Duration,
        max_bytes: usize,
    ) -> Result<Vec<u8>> {
        let mut program = Self::start(command_line, read_blocks)?;
        program.timeout = timeout;
        program.input = None; // Closes the program's stdin.
        match program.read_to_end(max_bytes) {
            Ok(bytes) => Ok(bytes),
            Err(error) => Err(program.fail(error)),
        }
    }

    /// Collects stdout until the program has ended and its pipe is closed.
    fn read_to_end(&mut self, max_bytes: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            self.check_time(
                "it did not end",
                "raise `timeout`, or save its output and name that in `path`",
            )?;
            // A wait of zero only asks whether the program has ended.
            let exit_status = self.wait_for_exit(Duration::ZERO);
            match (self.output.recv_timeout(POLL_INTERVAL), exit_status) {
                (Ok(block), _) if bytes.len() + block.len() > max_bytes => {
                    let cause =
                        format!("it printed more than the limit of {} MiB", max_bytes >> 20);
                    return Err(Error::run(cause).help("save its output, and name that in `path`"));
                }
                (Ok(block), _) => bytes.extend(block),
                (Err(RecvTimeoutError::Disconnected), Some(status)) if status.success() => {
                    return Ok(bytes);
                }
                // A child of the program may still be printing, so only a failure is final while
                // the pipe is open.
                (Err(_), Some(status)) if !status.success() => {
                    let error = Error::run(format!("it ended ({status})"));
                    return Err(error.help("run it by hand to see why"));
                }
                (Err(_), _) => {
                    self.wait_for_exit(POLL_INTERVAL);
                }
            }
        }
    }

    /// Starts the program in a process group of its own. `read` runs on a thread, and passes on its
    /// stdout.
    fn start(command_line: &CommandLine, read: fn(ChildStdout, &Sender<Vec<u8>>)) -> Result<Self> {
        let name = Path::new(&command_line.words[0]);
        let mut command = Command::new(if name.components().count() > 1 {
            command_line.folder.join(name)
        } else {
            name.to_owned()
        });
        command
            .args(&command_line.words[1..])
            .current_dir(&command_line.folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0); // 0 makes a new group.
        let cannot_start = |error| {
            Error::run(format!(
                "cannot start `{}`: {error}",
                clipped(&command_line.words[0])
            ))
            .help(
                "name a program on the PATH, as in \"python3 mine.py\", or an executable \
                 file, as in \"./mine\"",
            )
        };
        // `run_state::start` lists the process, so that it is killed at the latest when the run
        // ends.
        let child = run_state::start(|| command.spawn().map_err(cannot_start))?;

        // Give each of the three pipes a thread.
        let mut stdin = lock(&child).stdin.take().expect("it is piped");
        let stdout = lock(&child).stdout.take().expect("it is piped");
        let stderr_pipe = lock(&child).stderr.take().expect("it is piped");

        // The queues are short, so that a fast writer waits instead of filling the memory.
        let (input, to_write) = bounded::<String>(4);
        let (printed, output) = bounded(1);
        thread::spawn(move || {
            for line in to_write {
                if stdin.write_all(line.as_bytes()).is_err() {
                    break;
                }
            }
        });
        thread::spawn(move || read(stdout, &printed));
        let stderr = Arc::<Mutex<Vec<u8>>>::default();
        let show_stderr = run_state::show_stderr();
        let stderr_reader = thread::spawn({
            let stderr = stderr.clone();
            move || match show_stderr {
                Some(show) => show_lines(stderr_pipe, show),
                None => keep_tail(stderr_pipe, &stderr),
            }
        });
        Ok(Self {
            command_line: command_line.clone(),
            child,
            input: Some(input),
            output,
            stderr,
            stderr_reader,
            shows_stderr: show_stderr.is_some(),
            timeout: Duration::ZERO,
            started: Instant::now(),
            has_answered: false,
        })
    }

    /// Sends a trial's first line.
    pub(super) fn begin_trial(&mut self, line: String) -> Result<()> {
        // A line left from the last trial would pass for this trial's first message.
        if let Ok(stray) = self.output.try_recv() {
            let error = Error::run(format!(
                "it printed `{}` before the trial began",
                clipped(String::from_utf8_lossy(&stray).trim())
            ));
            return Err(
                error.help("after `positive`, print nothing until the next trial's line is read")
            );
        }
        self.send(line)
    }

    /// Sends a line to the program. If the program no longer reads, the next `receive` finds out
    /// why.
    pub(super) fn send(&mut self, mut line: String) -> Result<()> {
        let Some(input) = &self.input else {
            return Ok(());
        };
        while let Err(SendTimeoutError::Timeout(unsent)) = input.send_timeout(line, POLL_INTERVAL) {
            self.check_answer_time()?;
            line = unsent;
        }
        Ok(())
    }

    /// Waits for the program's next line.
    pub(super) fn receive(&mut self) -> Result<Vec<u8>> {
        loop {
            self.check_answer_time()?;
            match self.output.recv_timeout(POLL_INTERVAL) {
                Ok(line) if line.len() as u64 > MAX_LINE_BYTES => {
                    return Err(Error::run(format!(
                        "it printed a line beyond the limit of {} MiB",
                        MAX_LINE_BYTES >> 20
                    ))
                    .help("probe in several messages"));
                }
                Ok(line) => return Ok(line),
                // Keep waiting only while the program lives or a line is queued. A child of the
                // program may keep the pipe open after the program's death.
                Err(RecvTimeoutError::Timeout)
                    if self.wait_for_exit(Duration::ZERO).is_none() || !self.output.is_empty() => {}
                Err(_) => return Err(self.ended_without_answer()),
            }
        }
    }

    /// The error for a program whose stdout closed in the middle of a trial.
    fn ended_without_answer(&self) -> Error {
        let how = match self.wait_for_exit(EXIT_GRACE) {
            Some(status) => format!("ended ({status})"),
            None => "closed its stdout".to_owned(),
        };
        let error = Error::run(format!("it {how} before it gave its answer"));
        if self.has_answered {
            error.help("one process serves many trials; it must read on until its input ends")
        } else {
            error
        }
    }

    fn check_answer_time(&self) -> Result<()> {
        self.check_time(
            "it gave no answer",
            "flush stdout after each line, or raise `timeout`",
        )
    }

    /// Fails if a signal has arrived, or with the message `failure` if the time is up.
    fn check_time(&self, failure: &str, help: &str) -> Result<()> {
        if signals::is_received() {
            Err(Error::new(ErrorKind::Interrupted, "interrupted"))
        } else if self.started.elapsed() > self.timeout {
            Err(Error::run(format!(
                "{failure} within the timeout of {} s",
                self.timeout.as_secs_f64()
            ))
            .help(help))
        } else {
            Ok(())
        }
    }

    /// The exit status, if the program ends within `time`.
    fn wait_for_exit(&self, time: Duration) -> Option<std::process::ExitStatus> {
        poll_for(time, || lock(&self.child).try_wait().ok().flatten())
    }

    fn wait_for_stderr(&self) {
        poll_for(EXIT_GRACE, || {
            self.stderr_reader.is_finished().then_some(())
        });
    }

    /// Ends the program, and adds the end of its stderr to the error, unless that has been shown.
    pub(super) fn fail(self, error: Error) -> Error {
        kill(&self.child);
        self.wait_for_stderr();
        let lines = quoted_lines(String::from_utf8_lossy(&lock(&self.stderr)).lines());
        if lines.is_empty() {
            error
        } else {
            error.followed_by(format_args!("; its stderr ends:{lines}"))
        }
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // Closing its stdin asks the program to exit.
        self.input = None;
        self.wait_for_exit(EXIT_GRACE);
        kill(&self.child);
        if self.shows_stderr {
            self.wait_for_stderr();
        }
    }
}

/// Repeats an `attempt` until it gives a value or `time` has passed.
fn poll_for<T>(time: Duration, attempt: impl Fn() -> Option<T>) -> Option<T> {
    const PAUSE: Duration = Duration::from_millis(2);
    let start = Instant::now();
    loop {
        match attempt() {
            None if start.elapsed() < time => thread::sleep(PAUSE),
            result => return result,
        }
    }
}

/// Ends this thread's idle program, by closing its input.
pub(super) fn end_idle() {
    drop(IDLE.take());
}
