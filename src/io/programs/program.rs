//! A running program: lines to and from it under a deadline, and its end, with all that it has
//! started.

use std::cell::Cell;
use std::io::{BufRead as _, BufReader, Read, Write as _};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender, bounded};

use super::supervision::{self, ShowLine};
use crate::error::quote::{clipped, one_line, quoted_lines};
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::signals;

const MAX_LINE: u64 = 64 << 20;
const STDERR_BYTES: usize = 4096;
/// How often a wait looks for a signal, or for the program's death.
const TICK: Duration = Duration::from_millis(50);
/// The time that a program has to exit when its input ends.
const GRACE: Duration = Duration::from_secs(1);

thread_local! {
    /// This thread's program, between two trials.
    static IDLE: Cell<Option<Program>> = const { Cell::new(None) };
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Launch {
    pub(super) words: Vec<String>,
    pub(super) folder: PathBuf,
}

/// A thread serves each pipe, so that no read or write can outlast the deadline.
pub(super) struct Program {
    launch: Launch,
    child: Arc<Mutex<Child>>,
    input: Option<Sender<String>>,
    output: Receiver<Vec<u8>>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
    shows_stderr: bool,
    timeout: Duration,
    started: Instant,
    has_answered: bool,
}

impl Program {
    /// An idle program of this kind, or a new one, for a trial that starts now.
    pub(super) fn take(launch: &Launch, timeout: Duration) -> Result<Self> {
        let idle = IDLE.take().filter(|program| program.launch == *launch);
        let mut program = idle.map_or_else(|| Self::start(launch, read_lines), Ok)?;
        program.timeout = timeout;
        program.started = Instant::now();
        Ok(program)
    }

    pub(super) fn put_back(mut self) {
        self.has_answered = true;
        IDLE.set(Some(self));
    }

    /// Runs a program to its end, without input, and returns all that it has printed.
    pub(super) fn output(launch: &Launch, timeout: Duration, most_bytes: usize) -> Result<Vec<u8>> {
        let mut program = Self::start(launch, read_blocks)?;
        program.timeout = timeout;
        program.input = None;
        match program.read_to_end(most_bytes) {
            Ok(bytes) => Ok(bytes),
            Err(error) => Err(program.fail(error)),
        }
    }

    fn read_to_end(&mut self, most_bytes: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            self.check_time(
                "it did not end",
                "raise `timeout`, or save its output and name that in `path`",
            )?;
            let has_ended = self.exit_within(Duration::ZERO);
            match (self.output.recv_timeout(TICK), has_ended) {
                (Ok(quoted_lines), _) if bytes.len() + quoted_lines.len() > most_bytes => {
                    let error = Error::run(format!(
                        "it printed more than the limit of {} MiB",
                        most_bytes >> 20
                    ));
                    return Err(error.help("save its output, and name that in `path`"));
                }
                (Ok(quoted_lines), _) => bytes.extend(quoted_lines),
                (Err(RecvTimeoutError::Disconnected), Some(status)) if status.success() => {
                    return Ok(bytes);
                }
                // A child of its own may still be printing, so only a failure is final while the
                // pipe is open.
                (Err(_), Some(status)) if !status.success() => {
                    return Err(Error::run(format!("it ended ({status})"))
                        .help("run it by hand to see why"));
                }
                (Err(_), _) => drop(self.exit_within(TICK)),
            }
        }
    }

    /// `read` passes on what it prints.
    fn start(launch: &Launch, read: fn(ChildStdout, &Sender<Vec<u8>>)) -> Result<Self> {
        let name = Path::new(&launch.words[0]);
        let mut command = Command::new(if name.components().count() > 1 {
            launch.folder.join(name)
        } else {
            name.to_owned()
        });
        command
            .args(&launch.words[1..])
            .current_dir(&launch.folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let cannot_start = |error| {
            Error::run(format!(
                "cannot start `{}`: {error}",
                clipped(&launch.words[0])
            ))
            .help(
                "name a program on the PATH, as in \"python3 mine.py\", or an executable \
                 file, as in \"./mine\"",
            )
        };
        let child = supervision::start(|| command.spawn().map_err(cannot_start))?;
        let mut stdin = lock(&child).stdin.take().expect("it is piped");
        let stdout = lock(&child).stdout.take().expect("it is piped");
        let stderr_pipe = lock(&child).stderr.take().expect("it is piped");

        let (input, to_write) = bounded::<String>(4);
        let (printed, output) = bounded(1);
        thread::spawn(move || {
            to_write
                .iter()
                .try_for_each(|line| stdin.write_all(line.as_bytes()))
        });
        thread::spawn(move || read(stdout, &printed));
        let stderr = Arc::<Mutex<Vec<u8>>>::default();
        let show_stderr = supervision::show_stderr();
        let stderr_reader = thread::spawn({
            let stderr = stderr.clone();
            move || match show_stderr {
                Some(show) => show_lines(stderr_pipe, show),
                None => keep_end(stderr_pipe, &stderr),
            }
        });
        Ok(Self {
            launch: launch.clone(),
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
    pub(super) fn begin(&mut self, line: String) -> Result<()> {
        // It would pass for this trial's first message.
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

    pub(super) fn send(&mut self, mut line: String) -> Result<()> {
        while let Some(Err(SendTimeoutError::Timeout(unsent))) = self
            .input
            .as_ref()
            .map(|input| input.send_timeout(line, TICK))
        {
            self.check_answer_time()?;
            line = unsent;
        }
        // If it no longer reads, the next `receive` finds out why.
        Ok(())
    }

    pub(super) fn receive(&mut self) -> Result<Vec<u8>> {
        loop {
            self.check_answer_time()?;
            match self.output.recv_timeout(TICK) {
                Ok(line) if line.len() as u64 > MAX_LINE => {
                    return Err(Error::run(format!(
                        "it printed a line beyond the limit of {} MiB",
                        MAX_LINE >> 20
                    ))
                    .help("probe in several messages"));
                }
                Ok(line) => return Ok(line),
                // A child of its own may keep the pipe open after its death.
                Err(RecvTimeoutError::Timeout)
                    if self.exit_within(Duration::ZERO).is_none() || !self.output.is_empty() => {}
                Err(_) => {
                    let how = self
                        .exit_within(GRACE)
                        .map_or("closed its stdout".to_owned(), |status| {
                            format!("ended ({status})")
                        });
                    let error = Error::run(format!("it {how} before it gave its answer"));
                    return Err(if self.has_answered {
                        error.help(
                            "one process serves many trials; it must read on until its input ends",
                        )
                    } else {
                        error
                    });
                }
            }
        }
    }

    fn check_answer_time(&self) -> Result<()> {
        self.check_time(
            "it gave no answer",
            "flush stdout after each line, or raise `timeout`",
        )
    }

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

    fn exit_within(&self, time: Duration) -> Option<std::process::ExitStatus> {
        within(time, || lock(&self.child).try_wait().ok().flatten())
    }

    fn wait_for_stderr(&self) {
        within(GRACE, || self.stderr_reader.is_finished().then_some(()));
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
        self.input = None;
        self.exit_within(GRACE);
        kill(&self.child);
        if self.shows_stderr {
            self.wait_for_stderr();
        }
    }
}

fn within<T>(time: Duration, attempt: impl Fn() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match attempt() {
            None if start.elapsed() < time => thread::sleep(Duration::from_millis(2)),
            result => return result,
        }
    }
}

/// Ends a program and its process group. Each call fails only where nothing is left to end.
pub(super) fn kill(child: &Mutex<Child>) {
    let mut child = lock(child);
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill().and_then(|()| child.wait());
}

/// Ends this thread's idle program, by closing its input.
pub(super) fn end_idle() {
    drop(IDLE.take());
}

/// Passes on the lines that are not blank. One that is too long is cut just beyond the limit.
fn read_lines(pipe: ChildStdout, lines: &Sender<Vec<u8>>) {
    let mut reader = BufReader::new(pipe);
    loop {
        let mut line = Vec::new();
        let is_over = (&mut reader)
            .take(MAX_LINE + 1)
            .read_until(b'\n', &mut line)
            .is_err()
            || line.is_empty();
        if is_over || (!line.trim_ascii().is_empty() && lines.send(line).is_err()) {
            return;
        }
    }
}

fn read_blocks(mut pipe: ChildStdout, blocks: &Sender<Vec<u8>>) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(count @ 1..) = pipe.read(&mut buffer) {
        if blocks.send(buffer[..count].to_vec()).is_err() {
            return;
        }
    }
}

/// Shows every line, without its control characters. A very long one is shown in pieces.
fn show_lines(pipe: impl Read, show: ShowLine) {
    const LONGEST_PIECE: u64 = 1 << 20;
    let mut reader = BufReader::new(pipe);
    let mut line = Vec::new();
    while let Ok(1..) = (&mut reader)
        .take(LONGEST_PIECE)
        .read_until(b'\n', &mut line)
    {
        show(&one_line(String::from_utf8_lossy(&line).trim_end()));
        line.clear();
    }
}

fn keep_end(mut pipe: impl Read, kept: &Mutex<Vec<u8>>) {
    let mut buffer = [0; STDERR_BYTES];
    while let Ok(count @ 1..) = pipe.read(&mut buffer) {
        let mut kept = lock(kept);
        kept.extend(&buffer[..count]);
        let excess = kept.len().saturating_sub(STDERR_BYTES);
        kept.drain(..excess);
    }
}
