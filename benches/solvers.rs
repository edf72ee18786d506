//! Times `k*` or `w` on points that are already in memory, for `scripts/benchmark.py`.
//!
//! `solvers TASK D` reads rows of `D` coordinates and a label from standard input, as little-endian
//! doubles. `TASK` is `k*` or `w`. It prints the answer, and the mean CPU seconds of one call. A
//! call starts from the bare coordinates, so it includes ranking and indexing them.

use std::error::Error;
use std::io::Read;

use monoprobe::{Geometry, Instance, Label, Points};

/// Calls are repeated for this long, so that a tick of the kernel's clock is at most 1% of the
/// time. `scripts/timing.py` repeats the peer's calls for as long.
const MIN_SECONDS: f64 = 0.4;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The CPU time of this thread so far, from Linux's scheduler.
fn cpu_seconds() -> Result<f64> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat")?;
    let nanoseconds = statistics.split(' ').next().unwrap_or_default();
    Ok(nanoseconds.parse::<f64>()? / 1e9)
}

/// The coordinates, row after row, and the labels that standard input has.
fn read_points(d: usize) -> Result<(Vec<f64>, Vec<Label>)> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let (words, _) = bytes.as_chunks();
    let mut coordinates = Vec::new();
    let mut labels = Vec::new();
    for row in words.chunks_exact(d + 1) {
        coordinates.extend(row[..d].iter().copied().map(f64::from_le_bytes));
        labels.push(Label::from(f64::from_le_bytes(row[d]) > 0.0));
    }
    Ok((coordinates, labels))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (task, d) = match &arguments[..] {
        [task, d] if task == "k*" || task == "w" => (task, d.parse()?),
        _ => {
            println!("scripts/benchmark.py runs this program; see docs/performance.md");
            return Ok(());
        }
    };
    let (coordinates, labels) = read_points(d)?;

    let start = cpu_seconds()?;
    let mut calls = 0;
    loop {
        // Fresh points have no index from an earlier call.
        let points = Points::new(d, coordinates.clone())?;
        let answer = if task == "w" {
            Geometry::from(points).w()
        } else {
            Instance::on_points(points, labels.clone())?.k_star()
        };
        calls += 1;
        let seconds = cpu_seconds()? - start;
        if seconds >= MIN_SECONDS {
            println!("{answer} {}", seconds / f64::from(calls));
            return Ok(());
        }
    }
}
