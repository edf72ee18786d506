//! Checks each family's stated `n`, `w` and `k*`, by running the general solvers on its points.
//!
//! A family states these numbers from its construction. The checks turn its inputs into explicit
//! points and compute the numbers afresh. The families, with `m = n/w`:
//!
//! - *Boxes*: `w` incomparable chains of `m` points, each negative below some threshold.
//! - *Padded boxes*: boxes in which each *original* point has `ck` *dummies* of its label on either
//!   side, and one more chain that makes `k* = k`.
//! - *Anomaly pairs*: one chain labelled `+, −, +, −, …`, with one label flipped.
//! - *Bernoulli locations*: `w` incomparable locations of `m` elements with random labels.
//! - *Noisy chains*: boxes whose chains are cut into `steps` runs, each of which may be flipped.
//! - *Uniform points*: random points in the unit cube of `d` dimensions, with noisy labels.
//! - The *tight input* of the algorithm RPE: one positive below `n − 1` incomparable negatives.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails.

use num_rational::BigRational;

use super::{CheckSubject, Checker};
use crate::error::Result;
use crate::paper::exact_rpe::RpeStates;
use crate::paper::poset::{ElementSet, Poset, set_of};
use crate::theory::families::Generator;
use crate::theory::problem::Instance;
use crate::theory::random::Random;

/// The inputs that are drawn for each setting of a family whose inputs cannot be listed.
const DRAWS: usize = 200;

const SMALL_PADDINGS: &str = "every input with up to 2 boxes of 3 points, k ≤ 2 and c ≤ 2";

/// Theorem 13: boxes have width `w` and `k* = 0`.
pub(super) fn boxes(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (w, m) in pairs_up_to(4, 4) {
        for input in subject.boxes(w, m)? {
            compare_n_w_k_star(subject, checker, &input, [w * m, w, 0])?;
        }
    }
    Ok("every input with w ≤ 4 and n/w ≤ 4".to_owned())
}

/// Theorem 13: padded boxes have `n = n' + 2k + 2ckn'`, `w = w' + 1` and `k* = k`.
pub(super) fn padded_boxes(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (boxes, per_box) in pairs_up_to(2, 3) {
        for (k, c) in pairs_up_to(2, 2) {
            // The paper's n' counts the original points, and its w' the boxes.
            let originals = boxes * per_box;
            let n = originals + 2 * k + 2 * c * k * originals;
            for input in subject.padded_boxes(boxes, per_box, k, c)? {
                compare_n_w_k_star(subject, checker, &input, [n, boxes + 1, k])?;
            }
        }
    }
    Ok(SMALL_PADDINGS.to_owned())
}

/// Theorem 13: on padded boxes, a classifier that errs on an original point has more than `c·k*`
/// errors.
pub(super) fn padding(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (boxes, per_box) in pairs_up_to(2, 3) {
        for (k, c) in pairs_up_to(2, 2) {
            // An original point has ck dummies on either side.
            let block = 2 * c * k + 1;
            let originals = set_of((0..boxes * per_box).map(|i| (i * block + c * k) as usize));
            let inputs = subject.padded_boxes(boxes, per_box, k, c)?;
            let classifiers = Poset::new(&inputs[0]).classifiers();
            for input in inputs {
                let poset = Poset::new(&input);
                let erring = classifiers
                    .iter()
                    .filter(|&&h| poset.misclassified(h) & originals != 0);
                let least_error = erring.map(|&h| poset.error(h)).min().unwrap_or(0);
                let allowed = subject.stated_or(c, c + 2) * input.k_star();
                let what = "c·k* < the error of any h that errs on an original point";
                checker.less_than(allowed, least_error.into(), &[input], what);
            }
        }
    }
    Ok(format!("{SMALL_PADDINGS}; every h"))
}

/// Theorem 10: anomaly pairs have `w = 1` and `k* = n/2 − 1`.
pub(super) fn anomaly_pairs(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for n in (4..=60).step_by(2) {
        for input in subject.anomaly_pairs(n)? {
            compare_n_w_k_star(subject, checker, &input, [n, 1, n / 2 - 1])?;
        }
    }
    Ok("every input with n ≤ 60".to_owned())
}

/// Theorem 14: on Bernoulli locations, `k*` is the sum over the locations of the count of the rarer
/// label.
pub(super) fn bernoulli(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (w, m) in pairs_up_to(4, 7) {
        let generator =
            subject.generator("bernoulli", &[("n", w * m), ("w", w)], &[("gamma", 0.45)])?;
        for input in draw_inputs(&generator)? {
            let labels: Vec<_> = input.labels().collect();
            let mut minorities = 0;
            for location in labels.chunks(m as usize) {
                let positives = location.iter().filter(|label| label.is_positive()).count() as u64;
                minorities += positives.min(m - positives);
            }
            compare_n_w_k_star(subject, checker, &input, [w * m, w, minorities])?;
        }
    }
    Ok(format!("{DRAWS} draws for each w ≤ 4 and n/w ≤ 7"))
}

/// On noisy chains, the `k*` that a scan along each chain finds equals the `k*` that a minimum cut
/// finds on the same elements as explicit points.
pub(super) fn noisy_chains(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (w, steps) in pairs_up_to(3, 10) {
        let n = 10 * w;
        let counts = [("n", n), ("w", w), ("steps", steps)];
        let generator = subject.generator("noisy-chains", &counts, &[("noise", 0.3)])?;
        for input in draw_inputs(&generator)? {
            compare_n_w_k_star(subject, checker, &input, [n, w, input.k_star()])?;
        }
    }
    Ok(format!("{DRAWS} draws for each w ≤ 3 and steps ≤ n/w = 10"))
}

/// On uniform points, the solvers' `w` and `k*` equal those by brute force.
pub(super) fn uniform(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (d, n) in pairs_up_to(4, 9) {
        let generator = subject.generator("uniform", &[("n", n), ("d", d)], &[("noise", 0.3)])?;
        for input in draw_inputs(&generator)? {
            let poset = Poset::new(&input);
            let antichains = (0..=poset.all()).filter(|&set| poset.is_antichain(set));
            let w = antichains.map(ElementSet::count_ones).max().unwrap_or(0);
            let errors = poset.classifiers().into_iter().map(|h| poset.error(h));
            let k_star = errors.min().unwrap_or(0);
            compare_n_w_k_star(subject, checker, &input, [n, w.into(), k_star.into()])?;
        }
    }
    Ok(format!("{DRAWS} draws for each d ≤ 4 and n ≤ 9"))
}

/// Section 2.1: the tight input has `w = n − 1` and `k* = 1`, and RPE's mean error is `2 − 2/n`.
pub(super) fn rpe_tight(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for n in 2..=12 {
        let generator = subject.generator("rpe-tight", &[("n", n)], &[])?;
        let input = generator.draw(&mut Random::new(0))?;
        compare_n_w_k_star(subject, checker, &input, [n, n - 1, 1])?;

        let poset = Poset::new(&input);
        let states = RpeStates::explore(&poset, subject.eliminated);
        let found = states.map(|states| states.expected_errors(poset.all()).to_string());
        let stated = BigRational::new((2 * n - 2).into(), n.into()).to_string();
        checker.equal(found, Some(stated), &[input], "RPE's expected error");
    }
    Ok("n from 2 to 12".to_owned())
}

/// Lays an input out as points, and compares their `[n, w, k*]` with what is `stated`. The false
/// variant states a `k*` that is larger by 1.
fn compare_n_w_k_star(
    subject: &CheckSubject,
    checker: &mut Checker,
    input: &Instance,
    stated: [u64; 3],
) -> Result<()> {
    let points = input.materialised()?;
    let found = [
        points.geometry().n(),
        points.geometry().w(),
        points.k_star(),
    ];
    let [n, w, k_star] = stated;
    let stated = [n, w, subject.stated_or(k_star, k_star + 1)];
    checker.equal(found, stated, &[points], "[n, w, k*]");
    Ok(())
}

fn draw_inputs(generator: &Generator) -> Result<Vec<Instance>> {
    let mut rng = Random::new(0);
    (0..DRAWS).map(|_| generator.draw(&mut rng)).collect()
}

/// Every pair of positive integers up to the two limits.
fn pairs_up_to(max_first: u64, max_second: u64) -> impl Iterator<Item = (u64, u64)> {
    (1..=max_first).flat_map(move |first| (1..=max_second).map(move |second| (first, second)))
}
