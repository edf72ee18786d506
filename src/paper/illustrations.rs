//! The paper's Figures 1 to 6, drawn from instances of its families.
//!
//! *Boxes* are mutually incomparable chains, each negative below some threshold. *Padded boxes*
//! grow each point to a *block* of `2ck + 1` points, and add a *dummy box* that makes `k* = k`. The
//! *tight* input is the one on which the algorithm RPE has the ratio `2 − 2/n`.

use std::collections::BTreeMap;

use super::{figure1, figure2};
use crate::error::Result;
use crate::report::charts::picture::Picture;
use crate::theory::families::{boxes, padded_boxes, rpe_tight};
use crate::theory::problem::Instance;
use crate::theory::random::Random;

/// The SVG of each figure, by its number.
pub(super) fn draw_all() -> Result<BTreeMap<&'static str, String>> {
    // `input_from_digits` picks one input of the family: here, each of the two boxes has one
    // negative block.
    let padded = padded_boxes::family()
        .generator_unchecked(&[("boxes", 2.0), ("per_box", 2.0), ("k", 2.0), ("c", 1.0)])?
        .input_from_digits(&[1, 1])?;
    // This family has only one input, so the seed does not matter.
    let tight = rpe_tight::family()
        .generator_unchecked(&[("n", 9.0)])?
        .draw(&mut Random::new(0))?;
    let figures = [
        (
            "1",
            "an input of width 6 with k* = 3 (a reconstruction)",
            figure1::instance(),
        ),
        (
            "2",
            "monotone labels that no line separates",
            figure2::instance()?,
        ),
        (
            "3a",
            "an input of width 1, which is one chain",
            boxes_with(8, &[3])?,
        ),
        (
            "3b",
            "an input of width n, in which no two points are comparable",
            boxes_with(8, &[0, 1, 1, 0, 1, 0, 0, 1])?,
        ),
        (
            "4",
            "an input on which RPE's mean error is (2 − 2/n)·k*",
            tight,
        ),
        (
            "5",
            "w boxes, each a chain of n/w points with monotone labels",
            boxes_with(24, &[2, 5, 1, 3])?,
        ),
        (
            "6",
            "two boxes of two points, each point padded to a block of 5, and a dummy box that \
             makes k* = 2",
            padded,
        ),
    ];

    let mut svgs = BTreeMap::new();
    for (number, caption, instance) in figures {
        let mut picture = Picture::new(format!("Figure {number}: {caption}"), &instance);
        picture.axes = vec!["x₁".to_owned(), "x₂".to_owned()];
        // The paper's text refers to the points of Figure 1 by name.
        if number == "1" {
            picture.names = (1..=instance.geometry().n())
                .map(|i| format!("p{i}"))
                .collect();
        }
        svgs.insert(number, picture.draw()?);
    }
    Ok(svgs)
}

/// Boxes of `n` points in all, with the given number of negatives in each box.
fn boxes_with(n: u64, negatives: &[u64]) -> Result<Instance> {
    let numbers = [("n", n as f64), ("w", negatives.len() as f64)];
    boxes::family()
        .generator_unchecked(&numbers)?
        .input_from_digits(negatives)
}
