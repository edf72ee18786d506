//! The results of `monoprobe check`, as text and as JSON.

use serde::Serialize;

use super::{Check, CheckOutcome};
use crate::io::tables::write_family;
use crate::report::text::align::aligned_table;
use crate::report::typeset::{counted, number, part_of_whole};
use crate::theory::problem::Instance;

/// A [`Check`] and its [`CheckOutcome`], as they are shown. The fields are the keys of the JSON.
#[derive(Serialize)]
pub(crate) struct CheckResult {
    /// The name that `monoprobe check` takes.
    pub(crate) name: &'static str,
    /// Which of the paper's statements is checked, such as "Lemma 4".
    pub(crate) statement: &'static str,
    /// What that statement says, in a line.
    #[serde(rename = "says")]
    pub(crate) summary: &'static str,
    /// The cases that the check went through, in words.
    pub(crate) enumerated: String,
    /// Whether some of the cases are drawn at random.
    pub(crate) samples: bool,
    /// The number of equalities and inequalities that were tested.
    comparisons: u64,
    /// The largest ratio of the smaller side of an inequality to the larger.
    worst_ratio: Option<f64>,
    /// `worst_ratio` in words.
    pub(crate) margin: String,
    /// `passed` in a word.
    pub(crate) verdict: &'static str,
    pub(crate) passed: bool,
    /// Why the check failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    why: Option<String>,
    /// The inputs on which the check failed, as a point file.
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<String>,
}

impl CheckResult {
    pub(crate) fn new(check: &Check, outcome: CheckOutcome) -> Self {
        let passed = outcome.counterexample.is_none();
        let margin = match outcome.worst_ratio {
            Some(ratio) => format!("worst ratio {}", number(ratio)),
            // Only equalities were tested, and they have no margin.
            None => "identities".to_owned(),
        };
        let point_file = match &outcome.counterexample {
            Some(found) if !found.inputs.is_empty() => Some(to_point_file(&found.inputs)),
            _ => None,
        };
        Self {
            name: check.name,
            statement: check.statement,
            summary: check.summary,
            enumerated: outcome.enumerated,
            samples: check.samples,
            comparisons: outcome.comparisons,
            worst_ratio: outcome.worst_ratio,
            margin,
            verdict: if passed { "pass" } else { "FAIL" },
            passed,
            why: outcome.counterexample.map(|found| found.why),
            counterexample: point_file,
        }
    }

    /// Why the check has failed, and below that its counterexample. `None` if it has passed.
    pub(crate) fn failure(&self) -> Option<String> {
        let why = self.why.as_ref()?;
        let point_file = self.counterexample.as_deref().unwrap_or("");
        let (statement, name) = (self.statement, self.name);
        Some(format!("{statement} ({name}): {why}\n{point_file}"))
    }

    /// The check's row in the table on the terminal.
    fn table_row(&self) -> Vec<String> {
        let mark = if self.samples { "samples: " } else { "" };
        let comparisons = counted(self.comparisons, "comparison");
        vec![
            self.verdict.to_owned(),
            self.name.to_owned(),
            self.statement.to_owned(),
            self.margin.clone(),
            format!(
                "{} [{mark}{}; {comparisons}]",
                self.summary, self.enumerated
            ),
        ]
    }
}

fn to_point_file(inputs: &[Instance]) -> String {
    let mut bytes = Vec::new();
    write_family(inputs, &mut bytes).expect("writing to memory does not fail");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A line for each check, then each counterexample, and then the tally.
pub(crate) fn to_text(results: &[CheckResult]) -> String {
    let rows: Vec<Vec<String>> = results.iter().map(CheckResult::table_row).collect();
    let mut text = aligned_table(&rows);
    for failure in results.iter().filter_map(CheckResult::failure) {
        text += &format!("\n\n{failure}");
    }
    format!("{text}\n{}", tally(results))
}

/// Says how many of the checks pass.
pub(crate) fn tally(results: &[CheckResult]) -> String {
    let passed = results.iter().filter(|result| result.passed).count();
    part_of_whole(passed, results.len(), "check", ["passes", "pass"])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::checks::CHECKS;
    use crate::paper::checks::checker::Counterexample;
    use crate::theory::problem::on_points;

    #[test]
    fn a_failure_prints_its_counterexample_as_a_point_file() {
        let found = Counterexample {
            why: "k* is 1".into(),
            inputs: vec![on_points(&[vec![0.0], vec![1.0]], &[true, false])],
        };
        let line = CheckResult::new(
            &CHECKS[0],
            CheckOutcome {
                enumerated: "all".into(),
                comparisons: 1,
                worst_ratio: None,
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
