//! The paper's Figures 1 to 6, drawn from instances of its families.

use std::collections::BTreeMap;

use crate::error::Result;
use crate::paper::{figure1, figure2};
use crate::report::charts::picture::Picture;
use crate::theory::families::{boxes, padded_boxes, rpe_tight};
use crate::theory::problem::Instance;
use crate::theory::random::Random;

/// The SVG of each, by its number.
pub(super) fn all() -> Result<BTreeMap<&'static str, String>> {
    let boxes = |n: f64, w: f64| boxes::family().generator_unchecked(&[("n", n), ("w", w)]);
    let padded = padded_boxes::family().generator_unchecked(&[
        ("boxes", 2.0),
        ("per_box", 2.0),
        ("k", 2.0),
        ("c", 1.0),
    ])?;
    let tight = rpe_tight::family().generator_unchecked(&[("n", 9.0)])?;
    let figures = [
        (
            "1",
            "a reconstruction of the paper's example",
            figure1::instance(),
        ),
        (
            "2",
            "monotone, though no line separates the labels",
            figure2::instance()?,
        ),
        (
            "3a",
            "a point set of width 1",
            boxes(8.0, 1.0)?.input_from_digits(&[3])?,
        ),
        (
            "3b",
            "a point set of width n",
            boxes(8.0, 8.0)?.input_from_digits(&[0, 1, 1, 0, 1, 0, 0, 1])?,
        ),
        (
            "4",
            "an input on which RPE's ratio is 2 − 2/n",
            tight.draw(&mut Random::new(0))?,
        ),
        (
            "5",
            "w boxes of n/w points each",
            boxes(24.0, 4.0)?.input_from_digits(&[2, 5, 1, 3])?,
        ),
        (
            "6",
            "two boxes of two points, each padded to 2ck + 1 = 5, and the dummy box of 2k points",
            padded.input_from_digits(&[1, 1])?,
        ),
    ];
    let draw = |(number, caption, instance): (&'static str, &str, Instance)| {
        let mut picture = Picture::new(format!("Figure {number}: {caption}"), &instance);
        if number == "1" {
            picture.names = (1..=instance.geometry().n())
                .map(|i| format!("p{i}"))
                .collect();
        }
        Ok((number, picture.draw()?))
    };
    figures.into_iter().map(draw).collect()
}
