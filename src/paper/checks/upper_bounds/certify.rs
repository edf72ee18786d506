//! One audit of `certify`, under every outcome of its draw.

use crate::error::Result;
use crate::paper::checks::small_inputs::posets;
use crate::paper::checks::{Audit, CheckSubject};
use crate::paper::poset::{Poset, Set, members};
use crate::theory::algorithms::certify::bounds::{AuditLevel, AuditSample};
use crate::theory::algorithms::certify::chains::sample::ChainsSample;
use crate::theory::algorithms::certify::chains::state::{ChainState, ProbedLocation};
use crate::theory::algorithms::certify::points::levels;
use crate::theory::algorithms::certify::points::sample::{PointsSample, ProbeStatus};
use crate::theory::problem::{Chains, Geometry, Instance, Label, Points};
use crate::theory::random::Random;

/// `c`, `δ`, and the elements that were probed before.
const SETTINGS: [(f64, f64, Set); 2] = [(0.7, 0.35, 0), (1.0, 0.45, 1)];

/// A classifier that is under audit.
struct Audited<'a> {
    geometry: &'a Geometry,
    points: &'a Points,
    h: Vec<Label>,
    level_of: Vec<u8>,
    levels: Vec<AuditLevel>,
}

impl<'a> Audited<'a> {
    fn new(geometry: &'a Geometry, points: &'a Points, h: Set, c: f64) -> Self {
        let h: Vec<Label> = (0..points.n())
            .map(|p| Label::from(h >> p & 1 == 1))
            .collect();
        let level_of = levels::assign_levels(points, &h, c, &mut Random::new(0));
        let level = |level: i32| AuditLevel {
            rate: libm::scalbn(c, -level).min(1.0),
            guess: 0.2,
            ..AuditLevel::default()
        };
        Self {
            geometry,
            points,
            h,
            level_of,
            levels: (0..4).map(level).collect(),
        }
    }

    /// The draw in which the elements have some `status`, as the algorithm holds it on this geometry.
    fn sample<'s>(&'s self, status: &'s [ProbeStatus]) -> Box<dyn AuditSample + 's> {
        if matches!(self.geometry, Geometry::Points(_)) {
            return Box::new(PointsSample::new(
                self.points,
                &self.h,
                &self.level_of,
                status,
                self.levels.clone(),
            ));
        }
        let mut tracks = Vec::new();
        for chain in self.geometry.chains() {
            let mut track = ChainState::new(chain);
            let size = chain.location(0).end;
            for location in 0..chain.len() / size {
                let elements = (location * size..(location + 1) * size)
                    .map(|rank| chain.element(rank) as usize);
                let mut mark = ProbedLocation {
                    location,
                    ..ProbedLocation::default()
                };
                for element in elements {
                    match status[element] {
                        ProbeStatus::Known(Some(label)) => *mark.known.count_mut(label) += 1,
                        ProbeStatus::Drawn(Some(label)) => *mark.drawn.count_mut(label) += 1,
                        _ => {}
                    }
                }
                track.threshold +=
                    u64::from(!self.h[chain.element(location * size) as usize].is_positive());
                track
                    .probed
                    .extend((mark.known.total() + mark.drawn.total() > 0).then_some(mark));
            }
            tracks.push(track);
        }
        Box::new(ChainsSample::new(&tracks, self.levels.clone()))
    }

    fn chance(&self, drawn: Set, before: Set, all: Set) -> f64 {
        let rate = |p: usize| self.levels[usize::from(self.level_of[p])].rate;
        members(all & !before)
            .map(|p| {
                if drawn >> p & 1 == 1 {
                    rate(p)
                } else {
                    1.0 - rate(p)
                }
            })
            .product()
    }
}

fn status(n: usize, before: Set, drawn: Set, positive: Set) -> Vec<ProbeStatus> {
    let of = |p: usize| match Some(Label::from(positive >> p & 1 == 1)) {
        label if before >> p & 1 == 1 => ProbeStatus::Known(label),
        label if drawn >> p & 1 == 1 => ProbeStatus::Drawn(label),
        _ => ProbeStatus::Unprobed,
    };
    (0..n).map(of).collect()
}

/// Each with its elements as points.
fn geometries() -> Result<Vec<(Geometry, Points)>> {
    let mut all: Vec<Points> = posets().filter(|points| points.n() <= 4).collect();
    let two = Chains::distinct(1, 3)?.beside(&Chains::tied(1, 2)?)?;
    let chains = [
        Chains::distinct(1, 6)?,
        Chains::tied(1, 6)?,
        Chains::of_locations(1, 3, 2)?,
        two,
    ];
    let mut geometries = Vec::new();
    for chains in chains {
        all.push(chains.points()?);
        geometries.push((chains.clone().into(), chains.points()?));
    }
    geometries.extend(
        all.into_iter()
            .map(|points| (points.clone().into(), points)),
    );
    Ok(geometries)
}

fn labellings(points: &Points) -> Result<Vec<Instance>> {
    let labels = |bits: u64| {
        (0..points.n())
            .map(|p| Label::from(bits >> p & 1 == 1))
            .collect()
    };
    (0..1 << points.n())
        .map(|bits| Instance::on_points(points.clone(), labels(bits)))
        .collect()
}

pub(crate) fn certify(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (geometry, points) in geometries()? {
        let inputs = labellings(&points)?;
        let poset = Poset::new(&inputs[0]);
        let (n, all) = (poset.n(), poset.all());
        for (h, (c, delta, before)) in poset
            .classifiers()
            .into_iter()
            .flat_map(|h| SETTINGS.map(|each| (h, each)))
        {
            let audited = Audited::new(&geometry, &points, h, c);
            // By the draw, and the labels that are seen.
            let mut bounds = vec![None; 1 << (2 * n)];
            for (positive, input) in (0..).zip(&inputs) {
                let error = f64::from((h ^ positive as Set).count_ones());
                let mut failing = [0.0; 2];
                for drawn in (0..=all).filter(|drawn| drawn & before == 0) {
                    let chance = audited.chance(drawn, before, all);
                    if chance > 0.0 {
                        let seen = positive & (drawn | before);
                        let [u, l] =
                            *bounds[(drawn << n | seen) as usize].get_or_insert_with(|| {
                                (subject.audit)(
                                    &*audited.sample(&status(n, before, drawn, seen)),
                                    delta,
                                )
                            });
                        failing[0] += if u < error - input.k_star() as f64 {
                            chance
                        } else {
                            0.0
                        };
                        failing[1] += if l > error { chance } else { 0.0 };
                    }
                }
                let input = std::slice::from_ref(input);
                audit.at_most(
                    failing[0],
                    delta * subject.or_false(1.0, 0.1),
                    input,
                    "Pr[U < err(ĥ) − k*] ≤ δ",
                );
                audit.at_most(failing[1], delta, input, "Pr[L > err(ĥ)] ≤ δ");
            }
        }
    }
    Ok("every draw, labelling and ĥ on every poset of up to 4 points, and on chains of up to 6 with ties".to_owned())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, labelled_points};
    use crate::theory::algorithms::certify::scores::Scores;
    use crate::theory::problem::{any_chains, on_points};

    /// For each class that has a classifier: the bound on its sum, and the largest sum by brute force.
    fn class_bounds(
        instance: &Instance,
        scrambles_levels: bool,
        rng: &mut Random,
    ) -> Vec<(f64, f64)> {
        let laid_out = instance.materialised().unwrap();
        let poset = Poset::new(instance);
        let classifiers = poset.classifiers();
        let h = classifiers[rng.below(classifiers.len() as u64) as usize];
        let mut audited = Audited::new(instance.geometry(), laid_out.points().unwrap(), h, 0.9);
        if scrambles_levels {
            audited.level_of.fill_with(|| rng.below(3) as u8);
        }
        let status = status(
            poset.n(),
            (rng.bits() & rng.bits()).into(),
            rng.bits().into(),
            poset.positive,
        );
        let scores: Vec<Scores> = audited
            .levels
            .iter()
            .map(|level| Scores::new(0.05, level.rate, 0.2))
            .collect();
        let score = |p: usize| {
            let scores = scores[usize::from(audited.level_of[p])];
            let both = match status[p] {
                ProbeStatus::Unprobed => return scores.undrawn,
                ProbeStatus::Known(_) => scores.known,
                ProbeStatus::Drawn(_) => scores.drawn,
            };
            if (h ^ poset.positive) >> p & 1 == 1 {
                both.wrong
            } else {
                both.right
            }
        };
        let of_class = |top: u8| {
            let flips = classifiers.iter().map(|other| other ^ h);
            let class =
                flips.filter(|&flip| members(flip).map(|p| audited.level_of[p]).max() == Some(top));
            let best = class
                .map(|flip| members(flip).map(score).sum::<f64>())
                .reduce(f64::max)?;
            Some((
                audited
                    .sample(&status)
                    .max_score_in_class(&scores[..=top.into()], -1e9),
                best,
            ))
        };
        (0..4).filter_map(of_class).collect()
    }

    #[test]
    fn on_chains_a_class_bound_is_attained_and_on_their_points_it_is_no_less() {
        let mut rng = Random::new(0);
        for seed in 0..1500 {
            let chains = any_chains(&mut rng);
            if chains.geometry().n() < 16 {
                let on_chains = class_bounds(&chains, false, &mut Random::new(seed));
                let on_points = class_bounds(
                    &chains.materialised().unwrap(),
                    false,
                    &mut Random::new(seed),
                );
                for ((exact, best), (bound, _)) in on_chains.into_iter().zip(on_points) {
                    assert!(
                        (exact - best).abs() < 1e-9 && bound >= best - 1e-9,
                        "{exact}, {bound}, {best}"
                    );
                }
            }
        }
    }

    proptest! {
        #![proptest_config(cases(1500))]

        #[test]
        fn on_points_a_class_bound_holds_for_any_levels((points, labels) in labelled_points(9), seed: u64, scrambles: bool) {
            for (bound, best) in class_bounds(&on_points(&points, &labels), scrambles, &mut Random::new(seed)) {
                prop_assert!(bound >= best - 1e-9, "{bound} < {best}");
            }
        }
    }
}
