//! The findings of `check`, as text and as JSON.

use serde::Serialize;

use crate::io::tables::write_family;
use crate::paper::checks::{Check, Finding};
use crate::report::typeset::{counted, number, part_of_whole};

#[derive(Serialize)]
pub(crate) struct CheckResult {
    pub(crate) name: &'static str,
    pub(crate) statement: &'static str,
    #[serde(rename = "says")]
    pub(crate) summary: &'static str,
    pub(crate) enumerated: String,
    /// Whether some of its cases are drawn at random.
    pub(crate) samples: bool,
    comparisons: u64,
    /// The largest ratio of the smaller side of an inequality to the larger.
    worst_ratio: Option<f64>,
    pub(crate) margin: String,
    pub(crate) verdict: &'static str,
    pub(crate) passed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
    /// As a point file.
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<String>,
}

impl CheckResult {
    pub(crate) fn new(check: &Check, finding: Finding) -> Self {
        let Finding {
            enumerated,
            comparisons,
            worst,
            counterexample,
        } = finding;
        let point_file = counterexample
            .as_ref()
            .filter(|found| !found.inputs.is_empty())
            .map(|found| {
                let mut bytes = Vec::new();
                write_family(&found.inputs, &mut bytes).expect("writing to memory does not fail");
                String::from_utf8_lossy(&bytes).into_owned()
            });
        Self {
            name: check.name,
            statement: check.statement,
            summary: check.summary,
            enumerated,
            samples: check.samples,
            comparisons,
            worst_ratio: worst,
            margin: worst.map_or("identities".to_owned(), |worst| {
                format!("worst ratio {}", number(worst))
            }),
            verdict: if counterexample.is_none() {
                "pass"
            } else {
                "FAIL"
            },
            passed: counterexample.is_none(),
            why: counterexample.map(|found| found.why),
            counterexample: point_file,
        }
    }
}

/// A line for each check, and then each counterexample.
pub(crate) fn to_text(lines: &[CheckResult]) -> String {
    let row = |line: &CheckResult| {
        let mark = if line.samples { "samples: " } else { "" };
        let detail = format!(
            "{} [{mark}{}; {}]",
            line.summary,
            line.enumerated,
            counted(line.comparisons, "comparison")
        );
        vec![
            line.verdict.to_owned(),
            line.name.to_owned(),
            line.statement.to_owned(),
            line.margin.clone(),
            detail,
        ]
    };
    let mut text =
        crate::report::text::align::aligned_table(&lines.iter().map(row).collect::<Vec<_>>());
    for line in lines {
        if let Some(why) = &line.why {
            text += &format!(
                "\n\n{} ({}): {why}\n{}",
                line.statement,
                line.name,
                line.counterexample.as_deref().unwrap_or("")
            );
        }
    }
    format!("{text}\n{}", tally(lines))
}

pub(crate) fn tally(lines: &[CheckResult]) -> String {
    part_of_whole(
        lines.iter().filter(|line| line.passed).count(),
        lines.len(),
        "check",
        ["passes", "pass"],
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::{CHECKS, Counterexample};
    use crate::theory::problem::on_points;

    #[test]
    fn a_failure_prints_its_counterexample_as_a_point_file() {
        let found = Counterexample {
            why: "k* is 1".into(),
            inputs: vec![on_points(&[vec![0.0], vec![1.0]], &[true, false])],
        };
        let line = CheckResult::new(
            &CHECKS[0],
            Finding {
                enumerated: "all".into(),
                comparisons: 1,
                worst: None,
                counterexample: Some(found),
            },
        );
        let text = to_text(&[line]);
        assert!(
            text.starts_with("FAIL")
                && text.ends_with("k* is 1\nid,x1,label\n0,0,1\n1,1,-1\n\n0 of 1 check passes"),
            "{text}"
        );
    }
}
