//! The values of `sbatch`'s options, as Slurm reads them: names, times and sizes of memory.
//!
//! `sbatch` is Slurm's command that submits a job.

use crate::io::system::memory::MIB;
use crate::io::system::shell::quote;

/// The value of the option `name`, if `arguments` start with it. The value may be the next
/// argument, or be attached as in `--mem=4G` and `-c4`.
pub(super) fn leading_option_value<'a>(arguments: &'a [String], name: &str) -> Option<&'a str> {
    let attached = arguments.first()?.strip_prefix(name)?;
    if attached.is_empty() {
        arguments.get(1).map(String::as_str)
    } else if name.starts_with("--") {
        attached.strip_prefix('=')
    } else {
        Some(attached)
    }
}

pub(super) fn is_slurm_name(text: &str) -> bool {
    text.chars()
        .all(|c| c.is_alphanumeric() || "-_.,@+/:".contains(c))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether Slurm takes `text` as a time: up to three numbers with colons, after any `DAYS-`.
pub(super) fn is_time_limit(text: &str) -> bool {
    if text.eq_ignore_ascii_case("unlimited") || text.eq_ignore_ascii_case("infinite") {
        return true;
    }
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    is_digits(days) && clock.splitn(3, ':').all(is_digits)
}

/// Whether Slurm takes `text` as a size: a whole number, with any unit such as `G` or `GB`.
pub(super) fn is_memory_size(text: &str) -> bool {
    let text = text.to_uppercase();
    if is_digits(&text) {
        return true;
    }
    let without_b = text.strip_suffix('B').unwrap_or(&text);
    let digits = without_b.strip_suffix(['K', 'M', 'G', 'T']);
    digits.is_some_and(is_digits)
}

/// The bytes of a size, which is in megabytes unless it has a unit.
pub(super) fn parse_memory_size(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = text[digits.len()..].to_uppercase();
    let unit_bytes = match unit.chars().next() {
        Some('K') => 1024.0,
        Some('G') => MIB * 1024.0,
        // 2²⁰ mebibytes.
        Some('T') => MIB * MIB,
        _ => MIB,
    };
    Some(digits.parse::<f64>().ok()? * unit_bytes)
}

/// The seconds of a time limit. `None` if there is no limit, which Slurm also writes as 0.
pub(super) fn parse_time_limit(text: &str) -> Option<f64> {
    const MINUTE: f64 = 60.0;
    const HOUR: f64 = 60.0 * MINUTE;
    const DAY: f64 = 24.0 * HOUR;
    let fields: Vec<&str> = text.split(['-', ':']).collect();
    let units: &[f64] = if text.contains('-') {
        &[DAY, HOUR, MINUTE, 1.0]
    } else if fields.len() == 3 {
        &[HOUR, MINUTE, 1.0]
    } else {
        &[MINUTE, 1.0]
    };
    let mut seconds = 0.0;
    for (field, unit) in fields.iter().zip(units) {
        seconds += field.parse::<u64>().ok()? as f64 * unit;
    }
    (seconds > 0.0).then_some(seconds)
}

/// An `#SBATCH` line's `options`, less those that have one of the long `names`.
pub(super) fn without_options(options: &str, names: &[&str]) -> String {
    let words = shlex::split(options).unwrap_or_default();
    let mut kept = Vec::new();
    let mut remaining = words.iter();
    while let Some(word) = remaining.next() {
        match word.split_once('=') {
            Some((name, _)) if names.contains(&name) => {}
            None if names.contains(&word.as_str()) => {
                // The option's value is the next word.
                remaining.next();
            }
            _ => kept.push(quote(word)),
        }
    }
    if kept.len() == words.len() {
        options.to_owned()
    } else {
        kept.join(" ")
    }
}

#[test]
fn every_form_of_a_time_limit_is_read() {
    for (text, seconds) in [
        ("90", Some(5400.0)),
        ("2:30", Some(150.0)),
        ("1:02:03", Some(3723.0)),
        ("2-12", Some(216_000.0)),
        ("1-0:1", Some(86_460.0)),
        ("1-0:0:1", Some(86_401.0)),
        ("0", None),
        ("infinite", None),
    ] {
        assert_eq!(parse_time_limit(text), seconds, "{text}");
    }
}
