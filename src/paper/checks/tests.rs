//! Tests that the checks can fail. That they pass is tested through the command line.

use super::checker::Counterexample;
use super::*;
use crate::paper::exact_rpe::EliminationRule;
use crate::theory::algorithms::certify::bounds::{error_lower_bound, excess_upper_bound};
use crate::theory::families::{Family, Generator, boxes};
use crate::theory::params::Args;
use crate::theory::problem::{Classifier, Geometry, Instance, Label, Oracle};
use crate::theory::random::Random;

fn counterexample(name: &str, subject: &CheckSubject) -> Counterexample {
    CHECKS
        .iter()
        .find(|check| check.name == name)
        .unwrap()
        .run(subject)
        .unwrap()
        .counterexample
        .expect("the fault went unnoticed")
}

#[test]
fn a_family_with_one_wrong_label_is_caught() {
    fn spoilt(args: &Args) -> Result<Generator> {
        let right = boxes::family().prepare(args)?;
        let inputs = right.inputs()?;
        Ok(Generator::finite(
            right.shape,
            vec![(1, inputs.len() as u64)],
            move |digits| {
                let input = inputs[digits.next().unwrap_or(0) as usize].materialised()?;
                let mut labels: Vec<Label> = input.labels().collect();
                *labels.last_mut().unwrap() = Label::Negative;
                Instance::on_points(input.points().unwrap().clone(), labels)
            },
        ))
    }
    let mut family = Family::new("boxes", "", spoilt);
    family.declaration = boxes::family().declaration;
    let found = counterexample(
        "boxes",
        &CheckSubject {
            families: vec![family],
            ..CheckSubject::default()
        },
    );
    assert_eq!(
        found.inputs[0].labels().collect::<Vec<_>>(),
        [Label::Positive, Label::Negative]
    );
}

#[test]
fn an_rpe_that_forgets_ties_is_caught() {
    fn forgetful(geometry: &Geometry, oracle: &mut Oracle, rng: &mut Random) -> Result<Classifier> {
        let Geometry::Points(points) = geometry else {
            unreachable!()
        };
        let strictly = |p: u64, q: u64| {
            points.point(p) != points.point(q)
                && crate::testing::dominates(points.point(p), points.point(q))
        };
        let (mut p, mut positive): (Vec<u64>, _) = ((0..points.n()).collect(), Vec::new());
        while !p.is_empty() {
            let z = p.swap_remove(rng.below(p.len() as u64) as usize);
            let is_positive = oracle.probe(z)?.is_positive();
            p.retain(|&q| {
                !if is_positive {
                    strictly(q, z)
                } else {
                    strictly(z, q)
                }
            });
            positive.extend(is_positive.then_some(z));
        }
        Ok(Classifier::above(positive))
    }
    let eliminated: EliminationRule =
        |poset, z| poset.eliminated(z) & !(poset.above[z] & poset.below[z]) | 1 << z;
    let subject = CheckSubject {
        rpe: forgetful,
        eliminated,
        ..CheckSubject::default()
    };
    let found = counterexample("proposition-1", &subject);
    let points = found.inputs[0].points().unwrap();
    assert!(points.n() == 2 && points.point(0) == points.point(1));
    for name in ["proposition-2", "lemma-5", "theorem-1-cost"] {
        assert!(
            counterexample(name, &subject).inputs[0].geometry().n() <= 3,
            "{name}"
        );
    }
}

#[test]
fn the_false_variant_of_every_check_fails() {
    let subject = CheckSubject {
        is_falsified: true,
        ..CheckSubject::default()
    };
    let passes = |check: &&Check| {
        check
            .run(&subject)
            .unwrap()
            .counterexample
            .is_none_or(|found| found.why == "nothing was compared")
    };
    assert_eq!(
        CHECKS
            .iter()
            .filter(passes)
            .map(|check| check.name)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn a_check_that_compares_nothing_fails() {
    assert!(
        Check::exhaustive("", "", "", |_, _| Ok(String::new()))
            .run(&CheckSubject::default())
            .unwrap()
            .counterexample
            .is_some()
    );
}

#[test]
fn an_audit_that_takes_no_notice_of_delta_is_caught() {
    let careless = CheckSubject {
        audit_bounds: |sample, _| [excess_upper_bound(sample, 1.0, f64::INFINITY), 0.0],
        ..CheckSubject::default()
    };
    assert!(counterexample("certify", &careless).why.contains("Pr[U"));
    let careless = CheckSubject {
        audit_bounds: |sample, _| [f64::INFINITY, error_lower_bound(sample.levels(), 1.0)],
        ..CheckSubject::default()
    };
    assert!(counterexample("certify", &careless).why.contains("Pr[L"));
}
