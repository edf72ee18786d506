//! A monotone classifier on named features, as it is stored and as a person reads it.
//!
//! A *feature* is a column of a table that serves as a coordinate. A *decreasing* feature is one in
//! which smaller values speak for the positive label. A model is a list of *rules*, such as "name ≥
//! 0.8 and price ≥ 0.5", and calls a row positive if it meets any of them. A model from
//! `label --eps` also has a *certificate*: a bound on its ratio, which is wrong with probability at
//! most `delta`. *Scores* are the similarities that the command `pairs` writes as features.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::interview::count_errors;
use super::learn::{LabellingResult, QueryStrategy};
use crate::compat::scoring_v1;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::io::tables::{DataTable, Feature, PointFile, decode_text, read_bytes};
use crate::matching::pairs::old_scores;
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::problem::{Classifier, Label, Points};

const FORMAT: u64 = 1;
const PROGRAM: &str = "monoprobe";

/// The version of the scores that `pairs` gives to text.
const SCORING: u64 = 2;

/// The most that is read of a model's file: far more than any set of rules takes.
const MAX_BYTES: u64 = 1 << 28;

/// A model as it stands in its JSON file.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    format: u64,
    /// Always [`PROGRAM`]. It tells a model from other JSON.
    model: String,
    pub(crate) features: Vec<Feature>,
    /// Each rule has a threshold for each feature. A row is positive if it meets all thresholds of
    /// some rule: with at least that value, or at most for a decreasing feature.
    rules: Vec<Vec<f64>>,
    /// The version of the scores that the model was learnt on, if the scores came from `pairs`.
    /// Absent for version 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scoring: Option<u64>,
    /// The algorithm that learnt the model.
    algorithm: String,
    seed: u64,
    /// The number of labels that the model rests on.
    pub(crate) labels: u64,
    /// False if the person quit before the algorithm's end.
    pub(crate) complete: bool,
    /// On the table that was labelled, and with probability `1 − delta`, the model's error is at
    /// most this many times `k*`. `None` without a certificate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ratio_bound: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    delta: Option<f64>,
}

impl Model {
    pub(crate) fn new(file: &PointFile, result: &LabellingResult, seed: u64) -> Self {
        let algorithm = match (result.certificate, result.strategy) {
            (Some(_), _) | (None, QueryStrategy::Certify(_)) => "certify",
            (None, QueryStrategy::Rpe) => "rpe",
            (None, QueryStrategy::Refine(_)) => "refine",
        };
        let mut model = Self {
            format: FORMAT,
            model: PROGRAM.to_owned(),
            features: file.features.clone(),
            rules: rules_of(file, &result.classifier),
            scoring: has_todays_scores(file).then_some(SCORING),
            algorithm: algorithm.to_owned(),
            seed,
            labels: result.labels,
            complete: result.is_complete || result.certificate.is_some(),
            ratio_bound: None,
            delta: None,
        };
        if let Some((certificate, delta)) = result.certificate
            && certificate.ratio_bound().is_finite()
        {
            model.ratio_bound = Some(certificate.ratio_bound());
            model.delta = Some(delta);
        }
        model
    }

    /// The `ratio_bound` and the `δ` of a certified model.
    pub(crate) fn bound(&self) -> Option<(f64, f64)> {
        self.ratio_bound.zip(self.delta)
    }

    /// Whether this model should stay in its file, when `label` was given no answer and has made a
    /// `newer` one from the same journal.
    ///
    /// This model stays unless the newer model has something to add: a certificate, the end of a
    /// labelling, or answers that this model has missed, because `label` was killed or the journal
    /// edited.
    pub(crate) fn outranks(&self, newer: &Self, points: &Points, answers: &[ProbeAnswer]) -> bool {
        let errors =
            |model: &Self| count_errors(answers, |element| model.predict(points.point(element)));
        let has_same_features = self.features == newer.features && self.scoring == newer.scoring;
        let fits_worse = has_same_features && errors(self) > errors(newer);
        if newer.bound().is_some() {
            false
        } else if newer.complete {
            // Best fits may differ where no answer decides, and neither is known to be better.
            let is_same_task = has_same_features && self.labels == newer.labels;
            self.complete && self.bound().is_none() && is_same_task && !fits_worse
        } else {
            self.bound().is_some() || (self.labels >= newer.labels && !fits_worse)
        }
    }

    /// The classifier that this model is on some points.
    pub(crate) fn classifier(&self, points: &Points) -> Classifier {
        points.classifier_above(|element| self.predict(points.point(element)).is_positive())
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let no_model = |reason: &dyn Display| {
            let error = Error::input(format!("{name} is no model: {reason}"));
            error.help("a model is the file that `label --model` writes")
        };
        let text = decode_text(&name, read_bytes(path, MAX_BYTES)?, &mut Vec::new())?;

        // A newer format may have other fields, so it is refused by its number first.
        let json: serde_json::Value =
            serde_json::from_str(&text).map_err(|error| no_model(&error))?;
        if json["model"] == PROGRAM
            && let Some(format) = json["format"].as_u64()
        {
            files::check_format(path, format, FORMAT)?;
        }

        let model: Self = serde_json::from_str(&text).map_err(|error| no_model(&error))?;
        if model.model != PROGRAM || model.format == 0 {
            return Err(no_model(&"it names another program or format"));
        }
        if model.features.is_empty() || !model.rules.iter().all(|rule| model.is_valid_rule(rule)) {
            return Err(no_model(&"its rules do not fit its features"));
        }
        Ok(model)
    }

    /// Whether a rule has a threshold for each feature, and the position of a word where the
    /// feature has words.
    fn is_valid_rule(&self, rule: &[f64]) -> bool {
        let is_valid = |(&threshold, feature): (&f64, &Feature)| {
            let positions = 0.0..feature.levels.len() as f64;
            feature.levels.is_empty()
                || (threshold.fract() == 0.0 && positions.contains(&threshold))
        };
        rule.len() == self.features.len() && rule.iter().zip(&self.features).all(is_valid)
    }

    /// Refuses a path where a model cannot go, or would replace something else. `label` calls this
    /// before its first question.
    pub(crate) fn check_target(path: &Path) -> Result<()> {
        let has_content = path
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() > 0);
        if has_content && let Err(error) = Self::read(path) {
            return Err(
                error.help("choose another name for --model, which would replace this file")
            );
        }
        files::check_writable(path)
    }

    /// Writes the model as JSON, with a line for each rule.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let json = serde_json::to_string(self).expect("plain values serialise");
        let (before, rules_and_rest) = json
            .rsplit_once(r#""rules":["#)
            .expect("the rules are a field");
        let lines = rules_and_rest.replace("],", "],\n");
        files::write(path, format!("{before}\n\"rules\":[\n{lines}\n"))
    }

    /// The features to read from a table. Each has the name of the column whose scores are of the
    /// version that the model was learnt on.
    pub(crate) fn features_in(&self, table: &mut DataTable) -> Vec<Feature> {
        let mut features = self.features.clone();
        for feature in &mut features {
            let name = clipped(&feature.name);
            let column_v1 = scoring_v1::column_name(&feature.name);
            let is_own_feature = self.features.iter().any(|other| other.name == column_v1);
            if self.scoring.is_none() && !is_own_feature && table.find(&column_v1).is_ok() {
                table.notes.push(format!(
                    "the model was learnt on version 1 of the scores, so it reads `{}` for \
                     `{name}`; to learn one on today's scores, run `label` on {} with the same \
                     journal and a new --model",
                    clipped(&column_v1),
                    table.name
                ));
                feature.name = column_v1;
            } else if self.scoring.is_some() && old_scores::is_outdated(table, &feature.name) {
                table.notes.push(format!(
                    "`{name}` in {} has version 1 of the scores, but the model was learnt on \
                     version {SCORING}; make the file again with `pairs`",
                    table.name
                ));
            }
        }
        features
    }

    /// The prediction for a point of a [`PointFile`], in which decreasing features are negated.
    pub(crate) fn predict(&self, point: &[f64]) -> Label {
        let meets = |rule: &Vec<f64>| {
            let mut axes = 0..self.features.len();
            axes.all(|axis| point[axis] >= self.features[axis].oriented(rule[axis]))
        };
        Label::from(self.rules.iter().any(meets))
    }

    /// The rules in words, without the terms that all of `points` meet.
    pub(crate) fn rules(&self, points: &Points) -> String {
        let mut least_coordinates = vec![f64::INFINITY; points.d()];
        for element in 0..points.n() {
            for (minimum, &x) in least_coordinates.iter_mut().zip(points.point(element)) {
                *minimum = minimum.min(x);
            }
        }
        // For each rule, its terms that exclude some point.
        let mut lines: Vec<Vec<String>> = Vec::new();
        for rule in &self.rules {
            let mut terms = Vec::new();
            for (axis, feature) in self.features.iter().enumerate() {
                if feature.oriented(rule[axis]) > least_coordinates[axis] {
                    terms.push(term(feature, rule[axis]));
                }
            }
            lines.push(terms);
        }

        if lines.is_empty() {
            return "No row is positive.".to_owned();
        }
        if lines.iter().any(Vec::is_empty) {
            return "Every row of this table is positive.".to_owned();
        }
        let mut text = "A row is positive if it meets any of these lines:".to_owned();
        for terms in &lines {
            text += &format!("\n  {}", terms.join(" and "));
        }
        if lines.iter().any(|terms| terms.len() < self.features.len()) {
            text += "\nTerms that every row of this table meets are not shown; the model has them.";
        }
        text
    }
}

/// A classifier as rules: one for each of its minimal positive points, in descending order.
fn rules_of(file: &PointFile, classifier: &Classifier) -> Vec<Vec<f64>> {
    let minimal = file.points.minimal_form(classifier);
    let mut corners = Vec::new();
    for &element in minimal.elements() {
        corners.push(file.points.point(element));
    }
    corners.sort_by(|a, b| b.partial_cmp(a).expect("no coordinate is NaN"));
    let to_rule = |corner: &[f64]| {
        let coordinates = corner.iter().zip(&file.features);
        coordinates
            .map(|(&x, feature)| feature.oriented(x))
            .collect()
    };
    corners.into_iter().map(to_rule).collect()
}

/// Whether a file is one of pairs, whose features are scored as `pairs` scores them today.
fn has_todays_scores(file: &PointFile) -> bool {
    let is_outdated = |feature: &Feature| old_scores::is_outdated(&file.table, &feature.name);
    file.table.find("left_id").is_ok() && !file.features.iter().any(is_outdated)
}

/// One threshold in words, such as `price ≤ 20` or `size ≥ large`.
fn term(feature: &Feature, threshold: f64) -> String {
    let value = match feature.levels.get(threshold as usize) {
        Some(word) => clipped(word),
        None => threshold.to_string(),
    };
    let relation = if feature.decreasing { "≤" } else { "≥" };
    format!("{} {relation} {value}", clipped(&feature.name))
}
