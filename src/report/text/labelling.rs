//! What `monoprobe label` says at its end: warnings on the answers, what the model is worth, and
//! how to go on.
//!
//! A *certificate* is a proved bound on the model's error against `k*` (`docs/certify.md`). A
//! *skip* is an answer without a label. The *oracle column* holds true labels, which answer in the
//! person's place; the point file has an instance only if there is such a column.
//!
//! A `LabellingResult` holds the learnt classifier, and tells how the labelling ended. Its
//! `QueryStrategy` chose the questions: for example RPE, the paper's algorithm of random probes
//! with elimination, or `certify`, which `--eps` selects. Its *blocking skips* are the skipped
//! elements that keep the certificate's bound above `--eps`.

use super::{model, question};
use crate::error::Result;
use crate::io::tables::PointFile;
use crate::matching::labelling::{Journal, LabellingResult, QueryStrategy};
use crate::report::typeset::counted;
use crate::theory::problem::{Instance, Label};

/// Warnings on a labelling that may not be what the user wants. `command` is the command line that
/// the user ran.
pub(crate) fn result_warnings(
    file: &PointFile,
    journal: &Journal,
    result: &LabellingResult,
    command: &str,
) -> Vec<String> {
    let mut warnings = Vec::new();
    if let Some(oracle_column) = file.instances.first() {
        let contradicted = count_contradicted_answers(journal, oracle_column);
        if contradicted > 0 {
            let answers = counted(contradicted, "answer");
            warnings.push(format!(
                "the column contradicts {answers} in the journal, which counts all the same"
            ));
        }
    }
    // RPE takes all that lies below a negative answer to be negative. So a single `no` near the top
    // can end it before any match was seen.
    let mut answers = journal.answers().iter();
    let has_yes = answers.any(|&(_, answer)| answer == Some(Label::Positive));
    if matches!(result.strategy, QueryStrategy::Rpe) && result.is_complete && !has_yes {
        warnings.push(format!(
            "no answer was yes, and one `no` to a very alike pair is enough to end RPE so; \
             to look further, run: {command} --eps 0.1"
        ));
    }
    warnings
}

/// The number of the journal's answers that differ from the labels of `truth`.
fn count_contradicted_answers(journal: &Journal, truth: &Instance) -> u64 {
    let mut count = 0;
    for (element, label) in (0..).zip(truth.labels()) {
        // `None` both for an element that was not asked for, and for a skip.
        let answer = journal.get(element).flatten();
        if answer.is_some_and(|answer| answer != label) {
            count += 1;
        }
    }
    count
}

/// Lines on the model's certificate, on its errors if the true labels are known, and on what the
/// user can do next.
pub(crate) fn outcome_lines(file: &PointFile, result: &LabellingResult) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    // `delta` is the probability that the certificate is wrong.
    if let Some((certificate, delta)) = result.certificate {
        let bound = model::describe_certificate(certificate, delta);
        if result.blocking_skips.is_empty() {
            lines.push(format!("Certified on this table: it makes {bound}."));
        } else {
            let skips = question::row_names(file, &result.blocking_skips);
            lines.push(format!(
                "Nothing is left to ask that is likely to help: it makes {bound}."
            ));
            lines.push(format!("These skips keep the bound above --eps: {skips}."));
        }
    }

    let oracle_column = file.instances.first();
    if let Some(truth) = oracle_column {
        let error = truth.error(&result.classifier)?;
        let n = file.points.n();
        let k_star = truth.k_star();
        lines.push(format!(
            "It errs on {error} of {n} rows; the best monotone model errs on {k_star}."
        ));
        let predictions = file.points.predictions(&result.classifier);
        let predicted_and_true = predictions.into_iter().zip(truth.labels());
        lines.push(model::precision_and_recall(predicted_and_true));
    }

    if let Some(advice) = next_step(result, oracle_column.is_some()) {
        lines.push(advice.to_owned());
    }
    Ok(lines)
}

/// How to go on. A labelling that a column has answered to its end needs no advice.
fn next_step(result: &LabellingResult, has_oracle_column: bool) -> Option<&'static str> {
    let is_unfinished = !result.is_complete;
    let certifies = matches!(result.strategy, QueryStrategy::Certify(_));
    let advice = if is_unfinished && result.certificate.is_some() {
        "That is the earlier certificate. This labelling is unfinished; the same command goes on."
    } else if !result.blocking_skips.is_empty() {
        "The same command asks the skipped rows again."
    } else if is_unfinished && certifies {
        "It is unfinished and not certified; the same command goes on."
    } else if is_unfinished {
        "It is unfinished; the same command goes on with the next question."
    } else if has_oracle_column {
        return None;
    } else if certifies {
        "A smaller --eps goes on from here, and --undo 1 asks the last question again."
    } else {
        "A larger --budget or --eps goes on from here, and --undo 1 asks the last question again."
    };
    Some(advice)
}
