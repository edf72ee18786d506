//! Caps: the ranges that an algorithm declares for its cost and its other columns.
//!
//! A confidence interval for a mean holds for every distribution only if the values are bounded.
//! A cap gives that bound.

use serde::{Deserialize, Serialize};

/// The most that the trials above a cap may add to the mean cost. It is far below any digit that
/// is reported.
const NEGLIGIBLE_MEAN: f64 = 1e-12;

/// The range of one column in the trials of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cap {
    /// No value is below this.
    pub(crate) least: f64,
    /// A value is above this with a probability of at most [`Cap::failure_chance`].
    pub(crate) most: f64,
    /// No value is above this.
    #[serde(rename = "surely")]
    pub(crate) worst_case: f64,
    /// Whether a few rare trials with large values may carry much of the column's mean, as when an
    /// algorithm guesses for free nearly always, and otherwise probes half of the input. A sample
    /// may then miss them all, so its variance is not to be trusted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_rare: bool,
    /// Whether the column is no measurement, but a number that was worked out for the cell.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_constant: bool,
}

impl Cap {
    /// A range that no trial leaves.
    pub(crate) fn between(least: f64, most: f64) -> Self {
        Self::likely(least, most, most)
    }

    /// The cap of a count that is the same in every trial.
    pub(crate) fn exactly(count: u64) -> Self {
        Self::between(count as f64, count as f64)
    }

    /// A range whose `most` is exceeded very rarely, and whose `worst_case` never is.
    pub(crate) fn likely(least: f64, most: f64, worst_case: f64) -> Self {
        Self {
            least,
            most: most.min(worst_case),
            worst_case,
            is_rare: false,
            is_constant: false,
        }
    }

    /// The cap of a column that repeats a number which was worked out for the cell.
    #[cfg(feature = "harness")]
    pub(crate) fn constant(value: f64) -> Self {
        Self {
            is_constant: true,
            ..Self::between(value, value)
        }
    }

    /// Tightens the cap of a count that cannot exceed `n`.
    #[cfg(feature = "harness")]
    pub(crate) fn within(self, n: u64) -> Self {
        let n = n as f64;
        Self {
            least: self.least.min(n),
            most: self.most.min(n),
            worst_case: self.worst_case.min(n),
            ..self
        }
    }

    /// The probability with which a trial on `n` elements may exceed `most`. Such a trial makes at
    /// most `n` probes, so these trials add at most `NEGLIGIBLE_MEAN` to the mean.
    pub(crate) fn failure_chance(n: u64) -> f64 {
        NEGLIGIBLE_MEAN / n as f64
    }
}

#[cfg(test)]
mod tests {
    use crate::theory::algorithms::{PROBES, built_in};
    use crate::theory::families::{
        anomaly_pairs, bernoulli, boxes, noisy_chains, padded_boxes, rpe_tight, uniform,
    };
    use crate::theory::problem::Oracle;
    use crate::theory::random::Random;

    #[test]
    fn every_built_in_algorithm_stays_within_its_caps() {
        let families = [
            (boxes::family(), [1.0, 1.0]),
            (boxes::family(), [21.0, 3.0]),
            (boxes::family(), [1e9, 2.0]),
            (padded_boxes::family(), [0.0, 0.0]),
            (anomaly_pairs::family(), [4.0, 1.0]),
            (anomaly_pairs::family(), [600.0, 1.0]),
            (bernoulli::family(), [12.0, 4.0]),
            (bernoulli::family(), [4e9, 4.0]),
            (rpe_tight::family(), [40.0, 0.0]),
            (noisy_chains::family(), [900.0, 3.0]),
            (noisy_chains::family(), [1e12, 1.0]),
            (uniform::family(), [60.0, 0.0]),
        ];
        let others = [
            [
                ("boxes", 2.0),
                ("per_box", 9.0),
                ("k", 2.0),
                ("c", 1.0),
                ("gamma", 0.3),
                ("noise", 0.2),
            ],
            [
                ("steps", 50.0),
                ("d", 2.0),
                ("budget", 15.0),
                ("xi", 0.3),
                ("eps", 0.05),
                ("distortion", 1.0),
            ],
        ];
        let mut rng = Random::new(0);
        for algorithm in built_in()
            .into_iter()
            .filter(|algorithm| algorithm.name() != "command")
        {
            let mut cells = 0;
            for ((family, [n, w]), scale) in families
                .iter()
                .flat_map(|each| [(each, 1e-7), (each, 1e-6)])
            {
                let numbers = [
                    &others.concat()[..],
                    &[("n", *n), ("w", *w), ("scale", scale)],
                ]
                .concat();
                let generator = family.generator_unchecked(&numbers).unwrap();
                let Some(learner) = algorithm
                    .learner_unchecked(&numbers, &generator.shape)
                    .ok()
                    .filter(|it| it.typical_probes < 1e5)
                else {
                    continue;
                };
                cells += 1;
                for _ in 0..60 {
                    let instance = generator.draw(&mut rng).unwrap();
                    let mut oracle = Oracle::new(&instance);
                    let mut outcome = learner
                        .run(instance.geometry(), &mut oracle, &mut rng)
                        .unwrap();
                    outcome
                        .extras
                        .push((PROBES.to_owned(), oracle.cost() as f64));
                    if let Some(mut z) = outcome.coreset {
                        outcome
                            .extras
                            .push(("coreset_distortion".to_owned(), instance.distortion(&mut z)));
                    }
                    for (name, value) in outcome.extras.iter().filter(|extra| extra.0 != "rejected")
                    {
                        // No cap on the cost of `certify` is proved.
                        if (algorithm.name(), name.as_str()) == ("certify", PROBES) {
                            continue;
                        }
                        let cap = learner.caps[name.as_str()];
                        let place = (algorithm.name(), family.name(), n, name);
                        assert!(
                            cap.least <= *value && *value <= cap.most,
                            "{value} is outside {cap:?} for {place:?}"
                        );
                    }
                }
            }
            assert!(cells >= 4, "{} hardly ran", algorithm.name());
        }
    }
}
