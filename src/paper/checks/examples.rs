//! The paper's worked examples, which speak of its Figures 1 and 2.

use super::{Audit, CheckSubject};
use crate::error::Result;
use crate::paper::poset::{Poset, Set, set_of};
use crate::paper::{figure1, figure2};

/// Points by the paper's numbers, which start at 1.
fn p(numbers: &[usize]) -> Set {
    set_of(numbers.iter().map(|number| number - 1))
}

pub(super) fn figure_1(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let input = [figure1::instance()];
    let poset = Poset::new(&input[0]);
    let mut expect = |holds: bool, what: &str| {
        audit.require(holds, &input, || format!("it is false that {what}"))
    };

    let h = poset.positive ^ p(&[1, 11, 15]);
    expect(
        poset.up_closure(h) == h,
        "the classifier that errs on p1, p11 and p15 is monotone",
    );
    expect(input[0].k_star() == subject.or_false(3, 2), "k* = 3");
    expect(
        poset.error(poset.all()) == 8,
        "the all-positive classifier has error 8",
    );
    expect(input[0].geometry().w() == 6, "w = 6");
    expect(
        poset.is_antichain(p(&[10, 11, 12, 16, 13, 14])),
        "p10 to p14 and p16 are an antichain",
    );

    let left = poset.all() & !(subject.eliminated)(&poset, 0);
    expect(
        poset.is_positive(0) && left == p(&[6, 7, 8]),
        "probing p1 leaves p6, p7 and p8",
    );
    expect(
        !poset.is_positive(7) && left & !(subject.eliminated)(&poset, 7) == 0,
        "probing p8 then leaves nothing",
    );
    expect(
        poset.error(poset.up_closure(p(&[1]))) == 5,
        "h_RPE then has error 5",
    );

    for (z, influence) in [
        (15, p(&[4, 9, 10, 12, 13, 14, 16])),
        (1, p(&[2, 3, 5])),
        (3, p(&[1])),
        (9, p(&[11, 15])),
    ] {
        expect(
            poset.influence(h, z - 1) == influence,
            &format!("p{z} has the stated influence set"),
        );
    }
    let chains = [
        p(&[1, 2, 3, 4, 10]),
        p(&[11]),
        p(&[5, 9, 12]),
        p(&[16]),
        p(&[13]),
        p(&[6, 7, 8, 14, 15]),
    ];
    expect(
        chains.iter().all(|&chain| poset.is_chain(chain))
            && chains.iter().sum::<Set>() == poset.all(),
        "the six chains cover P",
    );
    Ok("k*, w, a run of RPE, four influence sets and six chains".to_owned())
}

pub(super) fn figure_2(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let input = [figure2::instance()?.materialised()?];
    audit.equal(input[0].k_star(), 0, &input, "k*");
    audit.at_most(
        subject.or_false(1, 3),
        input[0].k_star_linear()?,
        &input,
        "1 ≤ the least error of a line",
    );
    Ok("every monotone linear classifier on the input as it is drawn here".to_owned())
}
