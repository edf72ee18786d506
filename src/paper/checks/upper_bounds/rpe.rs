//! Section 2: the analysis of RPE.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use crate::error::Result;
use crate::paper::checks::small_inputs::{DESCRIPTION, INPUTS, Small};
use crate::paper::checks::{Audit, CheckSubject};
use crate::paper::exact_rpe::States;
use crate::paper::poset::{Poset, Set, members, set_of};
use crate::theory::math;
use crate::theory::problem::{Instance, Label, Oracle};
use crate::theory::random::Random;

fn harmonic(m: u32) -> BigRational {
    (1..=m).map(|i| BigRational::new(1.into(), i.into())).sum()
}

fn count(x: impl Into<BigInt>) -> BigRational {
    x.into().into()
}

fn with_states(
    subject: &CheckSubject,
    mut test: impl FnMut(&[Instance], &Poset, States),
) -> Result<String> {
    for Small { instance, poset } in INPUTS.iter() {
        test(
            instance,
            poset,
            States::new(poset, subject.eliminated).expect("a few points have few subsets"),
        );
    }
    Ok(DESCRIPTION.to_owned())
}

/// Runs `test` for every input, monotone `h` and element `z`.
fn with_each_probe(mut test: impl FnMut(&[Instance], &Poset, Set, usize)) -> Result<String> {
    for Small { instance, poset } in INPUTS.iter() {
        poset
            .classifiers()
            .into_iter()
            .for_each(|h| (0..poset.n()).for_each(|z| test(instance, poset, h, z)));
    }
    Ok(format!("{DESCRIPTION}; every h and element"))
}

pub(crate) fn proposition_1(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let mut rng = Random::new(0);
    for Small { instance, poset } in INPUTS.iter().flat_map(|small| [small; 8]) {
        let geometry = instance[0].geometry();
        let mut z = 0;
        let mut oracle = Oracle::from_fn(geometry, |element| {
            z |= 1 << element;
            Ok(Label::from(poset.is_positive(element as usize)))
        });
        let classifier = (subject.rpe)(geometry, &mut oracle, &mut rng)?;
        drop(oracle);
        let h = poset.up_closure(set_of(
            classifier
                .elements()
                .iter()
                .map(|&element| element as usize),
        ));
        let below_negatives = members(z & !poset.positive).fold(0, |set, z| set | poset.below[z]);
        let stated = subject.or_false(below_negatives, z & !poset.positive);
        audit.equal(
            poset.all() & !h,
            stated,
            instance,
            "the negative set of h_RPE, as a bit mask,",
        );
        let is_alone = |p: usize| z & poset.above[p] & poset.below[p] == 1 << p;
        audit.require(members(z).all(is_alone), instance, || {
            "two probes share a location".to_owned()
        });
    }
    Ok(format!("{DESCRIPTION}; 8 runs of the algorithm on each"))
}

pub(crate) fn lemma_2(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    // Times 8!, every probability is an integer.
    const UNIT: u32 = 40_320;
    let inputs = with_states(subject, |instance, poset, states| {
        let wrong: Vec<u32> = (0..poset.n())
            .map(|p| {
                (states.errors(1 << p) * count(UNIT))
                    .ceil()
                    .to_u32()
                    .unwrap_or(u32::MAX)
            })
            .collect();
        for h in poset.classifiers() {
            let on_good = members(poset.all() & !(h ^ poset.positive))
                .map(|p| wrong[p])
                .sum::<u32>();
            audit.at_most(
                f64::from(on_good) / f64::from(UNIT),
                f64::from(poset.error(h)) * subject.or_false(1.0, 0.75),
                instance,
                "E[errors on h-good elements] ≤ err(h)",
            );
        }
    })?;
    Ok(format!("{inputs}; every h"))
}

pub(crate) fn lemma_3(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_probe(|instance, poset, h, z| {
        let of = |other: usize| {
            subject.or_false(
                poset.influence(h, other),
                poset.eliminated(other) & !poset.like(other),
            )
        };
        let influencing = set_of((0..poset.n()).filter(|&other| of(other) >> z & 1 == 1));
        audit.equal(
            poset.influence(h, z),
            influencing,
            instance,
            "an influence set, as a bit mask,",
        );
    })
}

pub(crate) fn proposition_2(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_probe(|instance, poset, h, z| {
        let bad = h ^ poset.positive;
        let lost = if bad >> z & 1 == 1 {
            subject.or_false(1, poset.error(h).min(2))
        } else {
            poset.influence(h, z).count_ones()
        };
        let left = (bad & !(subject.eliminated)(poset, z)).count_ones();
        audit.at_most(
            left,
            poset.error(h) - lost,
            instance,
            "the bound on the error of h on P_z",
        );
    })
}

pub(crate) fn proposition_3(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_probe(|instance, poset, h, z| {
        let bad = h ^ poset.positive;
        let spoilt = (subject.eliminated)(poset, z) & !bad & !poset.like(z);
        let stated = if subject.or_false(bad >> z & 1 == 1, true) {
            poset.influence(h, z).count_ones()
        } else {
            0
        };
        audit.equal(
            spoilt.count_ones(),
            stated,
            instance,
            "the number of h-good elements that a probe misclassifies",
        );
    })
}

pub(crate) fn theorem_1_error(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_states(subject, |instance, poset, states| {
        let bound = count(subject.or_false(4, 3) * instance[0].k_star()) / count(2);
        audit.at_most(
            states.errors(poset.all()),
            bound,
            instance,
            "E[error] ≤ 2k*",
        );
    })
}

pub(crate) fn lemma_4(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    const LONGEST: usize = 8;
    for m in 1..=LONGEST {
        // Bit i of `ties` says that element i + 1 is at the location of element i.
        for ties in 0..1usize << (m - 1) {
            let survivors = |p: usize| {
                (1 << (0..=p)
                    .rev()
                    .find(|&i| i == 0 || ties >> (i - 1) & 1 == 0)
                    .unwrap_or(0))
                    - 1
            };
            // The rounds left under Bob's best play, for each content of the chain, times 8!.
            let mut rounds = vec![0u64; 1 << m];
            for set in 1..1usize << m {
                let elements = || members(set as Set);
                let by_passing = 40_320
                    + elements().map(|p| rounds[set & survivors(p)]).sum::<u64>()
                        / u64::from(set.count_ones());
                rounds[set] = elements()
                    .map(|p| rounds[set & !(1 << p)])
                    .fold(by_passing, u64::max);
            }
            let value = count(rounds[(1 << m) - 1]) / count(40_320);
            audit.require(ties > 0 || value == harmonic(m as u32), &[], || {
                format!("without ties, the game on {m} points lasts {value} rounds")
            });
            audit.at_most(
                value,
                harmonic(m.min(subject.or_false(LONGEST, 7)) as u32),
                &[],
                &format!("rounds ≤ H(m) at m = {m}"),
            );
        }
    }
    for m in (0..=530).map(|i| libm::exp2(f64::from(i) / 10.0).floor()) {
        audit.nearly_at_most(math::harmonic(m), math::log(m), &[], "H(m) ≤ Log m");
    }
    Ok(format!(
        "every strategy of Bob on every chain of up to {LONGEST} points, ties included"
    ))
}

pub(crate) fn lemma_5(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let bounds: Vec<BigRational> = (0..=8)
        .map(|m| harmonic(m.min(subject.or_false(8, 4))))
        .collect();
    let inputs = with_states(subject, |instance, poset, states| {
        let probed: Vec<BigRational> = (0..poset.n()).map(|p| states.probes(1 << p)).collect();
        let is_pure = |set: Set| set & poset.positive == 0 || set & !poset.positive == 0;
        for chain in (1..=poset.all()).filter(|&set| is_pure(set) && poset.is_chain(set)) {
            let bound = bounds[chain.count_ones() as usize].clone();
            audit.at_most(
                members(chain).map(|p| &probed[p]).sum(),
                bound,
                instance,
                "E[probes in a chain] ≤ H(m)",
            );
        }
    })?;
    Ok(format!("{inputs}; every chain"))
}

pub(crate) fn theorem_1_cost(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_states(subject, |instance, poset, states| {
        let (n, w) = (poset.n() as f64, instance[0].geometry().w() as f64);
        let groups = subject.or_false(2.0, 1.0) * w;
        let bound = groups * math::harmonic(n / groups);
        audit.nearly_at_most(
            states.probes(poset.all()).to_f64().unwrap_or(f64::NAN),
            bound,
            instance,
            "E[probes] ≤ 2w·H(n/2w)",
        );
        audit.nearly_at_most(
            bound,
            2.0 * std::f64::consts::LN_2 * w * math::log(n / w),
            instance,
            "2w·H(n/2w) ≤ 2·ln 2·w·Log(n/w)",
        );
    })
}
