//! A monotone classifier on named features, as it is stored and as a person reads it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{LabellingResult, QueryStrategy};
use crate::compat::scoring_v1;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::io::tables::{Feature, PointFile, Table, text};
use crate::matching::pairs::old_scores;
use crate::theory::algorithms::elimination::Answered;
use crate::theory::problem::{Label, Points};

const FORMAT: u64 = 1;
/// The version of the scores that `pairs` gives to text.
const SCORING: u64 = 2;
const MAX_BYTES: u64 = 1 << 28;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    format: u64,
    model: String,
    pub(crate) features: Vec<Feature>,
    /// A row is positive if, for some rule, every feature is at least the rule's value; at most, if it is decreasing.
    rules: Vec<Vec<f64>>,
    /// The version of the scores that it was learnt on, if those came from `pairs`. Absent for version 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    scoring: Option<u64>,
    /// How it came about.
    algorithm: String,
    seed: u64,
    pub(crate) labels: u64,
    pub(crate) complete: bool,
    /// On the table that was labelled, and with probability `1 − delta`, its error is at most so many times `k*`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ratio_bound: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) delta: Option<f64>,
}

impl Model {
    pub(crate) fn new(file: &PointFile, learnt: &LabellingResult, seed: u64) -> Self {
        let minimal = file.points.minimal_form(&learnt.classifier);
        let mut corners: Vec<&[f64]> = minimal
            .elements()
            .iter()
            .map(|&element| file.points.point(element))
            .collect();
        corners.sort_by(|a, b| b.partial_cmp(a).expect("no coordinate is NaN"));
        let rule = |corner: &[f64]| {
            corner
                .iter()
                .zip(&file.features)
                .map(|(&x, feature)| feature.oriented(x))
                .collect()
        };
        let algorithm = match (learnt.certificate, learnt.method) {
            (Some(_), _) | (None, QueryStrategy::Certify(_)) => "certify",
            (None, QueryStrategy::Rpe) => "rpe",
            (None, QueryStrategy::Refine(_)) => "refine",
        };
        let finite = learnt
            .certificate
            .filter(|(certificate, _)| certificate.ratio_bound().is_finite());
        Self {
            format: FORMAT,
            model: "monoprobe".to_owned(),
            features: file.features.clone(),
            rules: corners.into_iter().map(rule).collect(),
            scoring: has_todays_scores(file).then_some(SCORING),
            algorithm: algorithm.to_owned(),
            seed,
            labels: learnt.labels,
            complete: learnt.is_complete || learnt.certificate.is_some(),
            ratio_bound: finite.map(|(certificate, _)| certificate.ratio_bound()),
            delta: finite.map(|(_, delta)| delta),
        }
    }

    /// Whether this model has missed answers that a `newer` one has, because `label` was killed or the journal edited.
    /// A certified model does not count as behind: it is not meant to fit all answers.
    pub(crate) fn is_behind(&self, newer: &Self, points: &Points, answers: &[Answered]) -> bool {
        let errors = |model: &Self| {
            let is_error = |&&(element, answer): &&Answered| {
                answer.is_some_and(|label| label != model.predict(points.point(element)))
            };
            answers.iter().filter(is_error).count()
        };
        let reads_same_scores = self.features == newer.features && self.scoring == newer.scoring;
        let fits_worse = reads_same_scores && errors(self) > errors(newer);
        self.ratio_bound.is_none() && (self.labels < newer.labels || fits_worse)
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let unusable = |why: String| {
            Error::input(format!("{name} is no model: {why}"))
                .help("a model is the file that `label --model` writes")
        };
        let text = text::decode(&name, text::read_bytes(path, MAX_BYTES)?, &mut Vec::new())?;
        let json: serde_json::Value =
            serde_json::from_str(&text).map_err(|error| unusable(error.to_string()))?;
        files::check_format(
            path,
            json["format"]
                .as_u64()
                .filter(|_| json["model"] == "monoprobe")
                .unwrap_or(0),
            FORMAT,
        )?;
        let model: Self =
            serde_json::from_str(&text).map_err(|error| unusable(error.to_string()))?;
        model
            .fault()
            .map_or(Ok(model), |fault| Err(unusable(fault.to_owned())))
    }

    /// What shows that `label` did not write it so.
    fn fault(&self) -> Option<&'static str> {
        let is_bound = |(&bound, feature): (&f64, &Feature)| {
            feature.levels.is_empty()
                || (bound.fract() == 0.0 && (0.0..feature.levels.len() as f64).contains(&bound))
        };
        let fits = |rule: &Vec<f64>| {
            rule.len() == self.features.len() && rule.iter().zip(&self.features).all(is_bound)
        };
        if self.model != "monoprobe" || self.format == 0 {
            Some("it names another program or format")
        } else if self.features.is_empty() || !self.rules.iter().all(fits) {
            Some("its rules do not fit its features")
        } else {
            None
        }
    }

    /// Refuses, before any question is asked, a path where a model cannot go or would replace something else.
    pub(crate) fn check_target(path: &Path) -> Result<()> {
        if path
            .metadata()
            .is_ok_and(|existing| existing.is_file() && existing.len() > 0)
        {
            Self::read(path).map_err(|error| {
                error.help("choose another name for --model, which would replace this file")
            })?;
        }
        files::check_writable(path)
    }

    /// JSON with a line for each rule.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let json = serde_json::to_string(self).expect("plain values serialise");
        let (head, rest) = json
            .rsplit_once(r#""rules":["#)
            .expect("the rules are a field");
        files::write(
            path,
            format!("{head}\n\"rules\":[\n{}\n", rest.replace("],", "],\n")),
        )
    }

    /// Its features in a table, each under the name of the column that has the scores which the model was learnt on.
    pub(crate) fn features_in(&self, table: &mut Table) -> Vec<Feature> {
        let mut features = self.features.clone();
        for feature in &mut features {
            let name = clipped(&feature.name);
            let column_v1 = scoring_v1::column_name(&feature.name);
            let is_own_feature = self.features.iter().any(|other| other.name == column_v1);
            if self.scoring.is_none() && !is_own_feature && table.find(&column_v1).is_ok() {
                table.notes.push(format!(
                    "the model was learnt on version 1 of the scores, so it reads `{}` for `{name}`; to learn one on \
                     today's scores, run `label` on {} with the same journal and a new --model",
                    clipped(&column_v1),
                    table.name
                ));
                feature.name = column_v1;
            } else if self.scoring.is_some() && old_scores::is_outdated(table, &feature.name) {
                table.notes.push(format!(
                    "`{name}` in {} has version 1 of the scores, but the model was learnt on version {SCORING}; make the \
                     file again with `pairs`",
                    table.name
                ));
            }
        }
        features
    }

    /// The prediction for a point of a [`PointFile`], whose decreasing features are negated.
    pub(crate) fn predict(&self, point: &[f64]) -> Label {
        let is_met = |rule: &Vec<f64>| {
            point
                .iter()
                .zip(rule)
                .zip(&self.features)
                .all(|((&x, &bound), feature)| x >= feature.oriented(bound))
        };
        self.rules.iter().any(is_met).into()
    }

    /// The rules in words, without the terms that all of `points` meet.
    pub(crate) fn rules(&self, points: &Points) -> String {
        let least = |k: usize| {
            (0..points.n())
                .map(|element| points.point(element)[k])
                .fold(f64::INFINITY, f64::min)
        };
        let least: Vec<f64> = (0..points.d()).map(least).collect();
        let terms = |rule: &Vec<f64>| -> Vec<String> {
            let terms = rule.iter().zip(&self.features).zip(&least);
            terms
                .filter(|&((&bound, feature), &least)| feature.oriented(bound) > least)
                .map(|((&bound, feature), _)| term(feature, bound))
                .collect()
        };
        let lines: Vec<Vec<String>> = self.rules.iter().map(terms).collect();
        if lines.is_empty() {
            return "No row is positive.".to_owned();
        } else if lines.iter().any(Vec::is_empty) {
            return "Every row of this table is positive.".to_owned();
        }
        let mut text = "A row is positive if it meets any of these lines:".to_owned();
        text.extend(
            lines
                .iter()
                .map(|terms| format!("\n  {}", terms.join(" and "))),
        );
        if lines.iter().any(|terms| terms.len() < self.features.len()) {
            text += "\nTerms that every row of this table meets are not shown; the model has them.";
        }
        text
    }
}

/// Whether a file is one of pairs, whose features are scored as `pairs` scores them today.
fn has_todays_scores(file: &PointFile) -> bool {
    let is_outdated = |feature: &Feature| old_scores::is_outdated(&file.table, &feature.name);
    file.table.find("left_id").is_ok() && !file.features.iter().any(is_outdated)
}

fn term(feature: &Feature, bound: f64) -> String {
    let shown = feature
        .levels
        .get(bound as usize)
        .map_or_else(|| bound.to_string(), |word| clipped(word));
    format!(
        "{} {} {shown}",
        clipped(&feature.name),
        if feature.decreasing { "≤" } else { "≥" }
    )
}
