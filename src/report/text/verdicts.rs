//! Verdicts in words.

use crate::analysis::{ClaimFinding, Verdict};
use crate::error::quote::one_line;
use crate::plan::ClaimForm;
use crate::report::typeset::{counted, in_full, numbers, part_of_whole, sentence};

/// What follows a verdict that rests on an approximate interval, wherever it is shown.
pub(crate) fn mark(is_approximate: bool) -> &'static str {
    if is_approximate { " (approximate)" } else { "" }
}

pub(crate) fn line(finding: &ClaimFinding) -> String {
    let claim = finding.claim;
    verdict_line(
        finding.verdict,
        finding.is_approximate,
        &claim.title,
        claim.source.as_deref(),
        &evidence(finding),
    )
}

/// The verdict, and why unless it holds.
pub(crate) fn verdict_line(
    verdict: Verdict,
    is_approximate: bool,
    title: &str,
    source: Option<&str>,
    evidence: &str,
) -> String {
    let source = source.map_or(String::new(), |source| format!(" ({source})"));
    let head = format!(
        "{verdict:13}{}{}",
        one_line(&format!("{title}{source}")),
        mark(is_approximate)
    );
    if verdict == Verdict::Holds {
        head
    } else {
        format!("{head}\n{:13}{evidence}", "")
    }
}

/// What the verdict rests on, in a sentence or two.
pub(crate) fn evidence(finding: &ClaimFinding) -> String {
    if let Some(obstacle) = &finding.obstacle {
        return sentence(obstacle);
    }
    let ClaimFinding {
        verdict,
        estimate,
        lo,
        hi,
        bound,
        ..
    } = *finding;
    let place = finding.cell.map_or(String::new(), |cell| {
        format!(" in cell {} ({})", cell.id, cell.describe())
    });
    let is_slope = match finding.claim.form {
        ClaimForm::Always(_) => return of_invariant(finding, &place),
        ClaimForm::Mean { .. } => false,
        ClaimForm::Slope { .. } => true,
    };
    if verdict == Verdict::Inconclusive && (estimate.is_nan() || bound.is_nan()) {
        let needs = if is_slope {
            "a slope needs positive means at two different x"
        } else {
            "a value is not a number, as 0/0 is, or a column that it names is empty"
        };
        return format!("Undefined{place}: {needs}.");
    }
    let advice = match (verdict, finding.trials_needed) {
        (Verdict::Inconclusive, Some(trials)) => {
            format!(" About {trials} trials in a cell would settle it, if these are typical.")
        }
        (_, Some(trials)) => format!(" About {trials} trials in a cell would settle it for every distribution."),
        (Verdict::Inconclusive, None) if is_slope && lo.is_infinite() && hi.is_infinite() => {
            " The intervals leave the slope without a limit, as when the x may all be equal.".to_owned()
        }
        (Verdict::Inconclusive, None) if lo.is_infinite() || hi.is_infinite() => {
            " The interval has no limit on one side; for a ratio, claim the error against a multiple of k_star."
                .to_owned()
        }
        (Verdict::Inconclusive, None) => {
            " No feasible number of trials would settle it; a bound that is attained exactly needs `equals`.".to_owned()
        }
        _ => String::new(),
    };
    let what = match verdict {
        _ if is_slope => "Slope".to_owned(),
        Verdict::Refuted => format!("Furthest out{place}:"),
        _ => format!("Nearest to failing{place}:"),
    };
    let [estimate, lo, hi, bound] = distinguished([estimate, lo, hi, bound]);
    let estimate = if finding.estimate.is_nan() {
        "a value".to_owned()
    } else {
        estimate
    };
    format!(
        "{what} {estimate} in [{lo}, {hi}], against {bound}; {}.{advice}",
        finding.method
    )
}

fn of_invariant(finding: &ClaimFinding, place: &str) -> String {
    match (finding.verdict, finding.trial) {
        (Verdict::Holds, _) => {
            format!(
                "True in all {} of {}.",
                counted(finding.trials, "trial"),
                counted(finding.cells, "cell")
            )
        }
        (Verdict::Refuted, Some(trial)) => format!("False in trial {trial}{place}."),
        (_, Some(trial)) => format!("Undefined in trial {trial}{place}."),
        (_, None) => format!("There is no trial{place}."),
    }
}

/// Verdicts, counted.
#[derive(Default)]
pub(crate) struct VerdictCounts(Vec<(Verdict, bool)>);

impl VerdictCounts {
    pub(crate) fn of(findings: &[ClaimFinding]) -> Self {
        let mut tally = Self::default();
        tally.add(findings);
        tally
    }

    pub(crate) fn add(&mut self, findings: &[ClaimFinding]) {
        self.0.extend(
            findings
                .iter()
                .map(|finding| (finding.verdict, finding.is_approximate)),
        );
    }

    /// As in `5 of 7 claims hold (1 approximate), 2 refuted`.
    pub(crate) fn text(&self) -> String {
        let count = |verdict: Verdict| self.0.iter().filter(|each| each.0 == verdict).count();
        let apart = |verdict: Verdict| match self
            .0
            .iter()
            .filter(|&&each| each == (verdict, true))
            .count()
        {
            0 => String::new(),
            approximate => format!(" ({approximate} approximate)"),
        };
        let mut text = part_of_whole(
            count(Verdict::Holds),
            self.0.len(),
            "claim",
            ["holds", "hold"],
        ) + &apart(Verdict::Holds);
        for verdict in [Verdict::Inconclusive, Verdict::Refuted]
            .into_iter()
            .filter(|&verdict| count(verdict) > 0)
        {
            text += &format!(", {} {}{}", count(verdict), verdict.name(), apart(verdict));
        }
        text
    }
}

/// An estimate, the ends of its interval and the bound, with the digits that tell them apart.
fn distinguished(values: [f64; 4]) -> [String; 4] {
    let shown = numbers(&values);
    // The verdict may rest on a difference from the bound in the very last digits.
    let looks_like_bound = (0..3).any(|i| values[i] != values[3] && shown[i] == shown[3]);
    std::array::from_fn(|i| {
        if looks_like_bound {
            in_full(values[i])
        } else {
            shown[i].clone()
        }
    })
}

#[test]
fn the_numbers_of_a_verdict_look_different_if_they_are() {
    assert_eq!(
        distinguished([2.345_672, 2.345_671, 2.345_673, 9.0]),
        ["2.345672", "2.345671", "2.345673", "9"]
    );
    assert_eq!(
        distinguished([0.1 + 0.2, 0.0, 1.0, 0.3]),
        ["0.30000000000000004", "0", "1", "0.3"]
    );
}
