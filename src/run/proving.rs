//! Proves the lower bounds that a plan's sweeps ask for, and keeps them in its results folder.
//!
//! A *question* is a family with its arguments, and a goal. The file `bounds.json` has the bound of
//! each question that was proved for the folder, so that no later run or report proves it again.
//! Like the tables, that file can be made again, so one that cannot be used is simply replaced.
//! A checksum beside each bound shows damage and edits, though not a forgery of both.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use super::runner::{Event, Observer};
use super::store::{BOUNDS, Folder};
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::files;
use crate::plan::{BoundQuestion, Plan};

/// Raised whenever a proof changes its result, so that bounds of earlier revisions are proved
/// again.
const REVISION: u32 = 1;

/// The longest time between two events, which keeps a progress display alive.
const EVENT_INTERVAL: Duration = Duration::from_millis(100);

/// The content of `bounds.json`.
#[derive(Serialize, Deserialize)]
struct BoundsFile {
    revision: u32,
    bounds: Vec<StoredBound>,
}

#[derive(Clone, Serialize, Deserialize)]
struct StoredBound {
    question: BoundQuestion,
    lower_bound: f64,
    #[serde(default)]
    checksum: String,
}

/// The SHA-256 of a bound, its question and the [`REVISION`] of the proofs.
fn checksum(question: &BoundQuestion, lower_bound: f64) -> String {
    let content = format!("{REVISION} {} {}", question.key(), lower_bound.to_bits());
    format!("{:x}", Sha256::digest(content))
}

/// Gives a plan its `lower_bound` values. Those that the results `folder` lacks are proved on some
/// `threads`, and saved there one by one.
pub(crate) fn prove_bounds(
    plan: &mut Plan,
    folder: Option<&Folder>,
    threads: usize,
    observer: &mut Observer,
) -> Result<()> {
    let mut missing = plan.bound_questions();
    if missing.is_empty() {
        return Ok(());
    }
    let path = folder.map(|folder| folder.path.join(BOUNDS));
    let mut known = path.as_deref().map(read).unwrap_or_default();
    missing.retain(|key, _| !known.contains_key(key));

    if !missing.is_empty() {
        prove_each(
            missing.into_values().collect(),
            threads,
            observer,
            |proved| {
                known.extend(
                    proved
                        .into_iter()
                        .map(|bound| (bound.question.key(), bound)),
                );
                match &path {
                    Some(path) => write(path, &known),
                    None => Ok(()),
                }
            },
        )?;
    }
    fill(plan, known);
    Ok(())
}

/// A plan with its `lower_bound` values if the results `folder` has them all, and else as it is.
pub(crate) fn with_stored_bounds(plan: &Plan, folder: &Folder) -> Plan {
    let known = read(&folder.path.join(BOUNDS));
    let mut plan = plan.clone();
    if plan
        .bound_questions()
        .keys()
        .all(|key| known.contains_key(key))
    {
        fill(&mut plan, known);
    }
    plan
}

fn fill(plan: &mut Plan, known: BTreeMap<String, StoredBound>) {
    let values = known
        .into_iter()
        .map(|(key, bound)| (key, bound.lower_bound));
    plan.fill_bounds(&values.collect());
}

/// Proves the bounds of some questions in parallel, and passes them to `keep` as they finish.
fn prove_each(
    questions: Vec<BoundQuestion>,
    threads: usize,
    observer: &mut Observer,
    mut keep: impl FnMut(Vec<StoredBound>) -> Result<()>,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|error| {
        Error::run(format!("cannot start {threads} threads: {error}")).help("lower --threads")
    })?;
    let total = questions.len() as u64;
    let (sender, results) = mpsc::channel();
    let is_over = &AtomicBool::new(false);

    pool.in_place_scope(|scope| {
        for question in questions {
            let sender = sender.clone();
            scope.spawn(move |_| {
                if !is_over.load(Ordering::Relaxed) {
                    // The receiver outlives this scope, so sending cannot fail.
                    let _ = sender.send(prove(question));
                }
            });
        }
        drop(sender);

        let mut collect = || {
            let mut done = 0;
            loop {
                observer.notify(Event::Proving { done, total });
                if observer.has_cancelled() {
                    return Err(Error::new(
                        ErrorKind::Interrupted,
                        "interrupted while proving bounds",
                    ));
                }
                let first = match results.recv_timeout(EVENT_INTERVAL) {
                    Ok(first) => first,
                    Err(RecvTimeoutError::Timeout) => continue,
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                };
                // All that have finished meanwhile are saved together.
                let proved: Vec<StoredBound> = [first]
                    .into_iter()
                    .chain(results.try_iter())
                    .collect::<Result<_>>()?;
                done += proved.len() as u64;
                keep(proved)?;
            }
        };
        let outcome = collect();
        is_over.store(true, Ordering::Relaxed);
        outcome
    })
}

fn prove(question: BoundQuestion) -> Result<StoredBound> {
    let lower_bound = question.prove()?.value();
    Ok(StoredBound {
        checksum: checksum(&question, lower_bound),
        question,
        lower_bound,
    })
}

/// The bounds in the file at `path`, by the keys of their questions. There are none if the file is
/// missing, damaged, or of another revision. A bound that does not match its checksum is left out.
fn read(path: &Path) -> BTreeMap<String, StoredBound> {
    let bytes = files::read_shared(path).unwrap_or_default();
    match serde_json::from_slice::<BoundsFile>(&bytes) {
        Ok(file) if file.revision == REVISION => {
            let is_intact =
                |it: &StoredBound| it.checksum == checksum(&it.question, it.lower_bound);
            let bounds = file.bounds.into_iter().filter(is_intact);
            bounds.map(|bound| (bound.question.key(), bound)).collect()
        }
        _ => BTreeMap::new(),
    }
}

fn write(path: &Path, bounds: &BTreeMap<String, StoredBound>) -> Result<()> {
    let file = BoundsFile {
        revision: REVISION,
        bounds: bounds.values().cloned().collect(),
    };
    let json = serde_json::to_string_pretty(&file).expect("plain values serialise");
    files::write(path, json + "\n")
}
