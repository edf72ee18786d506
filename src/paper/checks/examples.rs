//! Checks the paper's worked examples, which speak of its Figures 1 and 2.
//!
//! The paper calls the 16 points of Figure 1 `p1` to `p16`, and their set `P`. A set of elements is
//! a bit mask, and a classifier is the set that it calls positive.
//!
//! *RPE* is the paper's algorithm that probes a uniformly random remaining element until none
//! remains. A positive probe removes all elements at or above it, and a negative one all at or
//! below it. Its answer `h_RPE` is positive exactly at or above a positive probe. A point's
//! *influence set* (Section 2.1) is a part of what its probe removes; `Poset::influence` says which
//! part.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails.

use super::{CheckSubject, Checker};
use crate::error::Result;
use crate::paper::poset::{ElementSet, Poset, set_of};
use crate::paper::{figure1, figure2};

/// The element that the paper calls `p1`, `p2`, and so on.
fn element(number: usize) -> usize {
    number - 1
}

/// The set of the points with the paper's numbers.
fn points(numbers: &[usize]) -> ElementSet {
    set_of(numbers.iter().copied().map(element))
}

/// Everything that the paper says of Figure 1 is true of our reconstruction.
pub(super) fn figure_1(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let input = [figure1::instance()];
    let poset = Poset::new(&input[0]);
    let mut expect = |what: &str, holds: bool| {
        checker.require(holds, &input, || format!("it is false that {what}"));
    };

    // The optimum and the width.
    let h = poset.positive ^ points(&[1, 11, 15]);
    let is_monotone = poset.up_closure(h) == h;
    expect(
        "the classifier that errs on p1, p11 and p15 is monotone",
        is_monotone,
    );
    expect("k* = 3", input[0].k_star() == subject.stated_or(3, 2));
    expect(
        "the all-positive classifier has error 8",
        poset.error(poset.all()) == 8,
    );
    expect("w = 6", input[0].geometry().w() == 6);
    let antichain = points(&[10, 11, 12, 16, 13, 14]);
    expect(
        "p10 to p14 and p16 are an antichain",
        poset.is_antichain(antichain),
    );

    // A run of RPE that probes p1 and then p8.
    let after_p1 = poset.all() & !(subject.eliminated)(&poset, element(1));
    let after_p8 = after_p1 & !(subject.eliminated)(&poset, element(8));
    expect(
        "probing p1 leaves p6, p7 and p8",
        poset.is_positive(element(1)) && after_p1 == points(&[6, 7, 8]),
    );
    expect(
        "probing p8 then leaves nothing",
        !poset.is_positive(element(8)) && after_p8 == 0,
    );
    let h_rpe = poset.up_closure(points(&[1]));
    expect("h_RPE then has error 5", poset.error(h_rpe) == 5);

    // The influence sets under the optimal classifier.
    let influence_sets = [
        (15, points(&[4, 9, 10, 12, 13, 14, 16])),
        (1, points(&[2, 3, 5])),
        (3, points(&[1])),
        (9, points(&[11, 15])),
    ];
    for (number, stated) in influence_sets {
        let found = poset.influence(h, element(number));
        expect(
            &format!("p{number} has the stated influence set"),
            found == stated,
        );
    }

    // A decomposition into w chains.
    let chains = [
        points(&[1, 2, 3, 4, 10]),
        points(&[11]),
        points(&[5, 9, 12]),
        points(&[16]),
        points(&[13]),
        points(&[6, 7, 8, 14, 15]),
    ];
    let are_chains = chains.iter().all(|&chain| poset.is_chain(chain));
    let cover_all = chains.iter().sum::<ElementSet>() == poset.all();
    expect("the six chains cover P", are_chains && cover_all);
    Ok("k*, w, a run of RPE, four influence sets and six chains".to_owned())
}

/// The input of Figure 2 is monotone, but every line errs on it.
pub(super) fn figure_2(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let input = [figure2::instance()?.materialised()?];
    checker.equal(input[0].k_star(), 0, &input, "k*");
    let least_error = input[0].k_star_linear()?;
    let what = "1 ≤ the least error of a line";
    checker.at_most(subject.stated_or(1, 3), least_error, &input, what);
    Ok("every monotone linear classifier on the input as it is drawn here".to_owned())
}
