//! Small inputs full of ties, mangled texts, and the definitions that fast routines are held to.

use proptest::prelude::*;

/// Up to `most` labelled points on a coarse grid in one to five dimensions.
pub(crate) fn labelled_points(most: usize) -> impl Strategy<Value = (Vec<Vec<f64>>, Vec<bool>)> {
    (1..=5usize, 1..=9u8).prop_flat_map(move |(d, grid)| {
        let point = prop::collection::vec((0..=grid).prop_map(f64::from), d);
        prop::collection::vec((point, any::<bool>()), 1..=most)
            .prop_map(|rows| rows.into_iter().unzip())
    })
}

/// Whether `p ⪰ q`, by the definition.
pub(crate) fn dominates(p: &[f64], q: &[f64]) -> bool {
    p.iter().zip(q).all(|(a, b)| a >= b)
}

/// Every monotone classifier on a few points, as a bit mask of the positive ones.
pub(crate) fn up_sets(points: &[Vec<f64>]) -> Vec<u32> {
    let n = points.len();
    let above: Vec<u32> = points
        .iter()
        .map(|q| {
            (0..n)
                .filter(|&p| dominates(&points[p], q))
                .map(|p| 1 << p)
                .sum()
        })
        .collect();
    (0..1u32 << n)
        .filter(|set| (0..n).all(|q| set >> q & 1 == 0 || above[q] & !set == 0))
        .collect()
}

/// The same cases on every run.
pub(crate) fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(0),
        failure_persistence: None,
        ..Default::default()
    }
}

/// `text` with a few stretches replaced by `pieces` or by any characters.
#[cfg(feature = "harness")]
pub(crate) fn mangled(
    text: &'static str,
    pieces: &'static [&'static str],
) -> impl Strategy<Value = String> {
    let piece = prop_oneof![4 => prop::sample::select(pieces).prop_map(str::to_owned), 1 => ".{0,3}", 1 => Just(String::new())];
    let length = prop_oneof![5 => 0..4usize, 1 => 0..text.len()];
    prop::collection::vec((any::<prop::sample::Index>(), length, piece), 1..6).prop_map(
        move |edits| {
            edits
                .into_iter()
                .fold(text.to_owned(), |mut text, (at, length, piece)| {
                    let start = text.floor_char_boundary(at.index(text.len() + 1));
                    text.replace_range(start..text.floor_char_boundary(start + length), &piece);
                    text
                })
        },
    )
}
