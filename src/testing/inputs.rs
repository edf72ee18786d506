//! Small inputs full of ties, mangled texts, and the naive definitions with which fast routines are
//! compared.

use proptest::prelude::*;

/// Up to `max_points` labelled points on a coarse grid in one to five dimensions.
pub(crate) fn labelled_points(
    max_points: usize,
) -> impl Strategy<Value = (Vec<Vec<f64>>, Vec<bool>)> {
    (1..=5usize, 1..=9u8).prop_flat_map(move |(d, grid)| {
        let point = prop::collection::vec((0..=grid).prop_map(f64::from), d);
        prop::collection::vec((point, any::<bool>()), 1..=max_points)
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
    // For each point, the mask of the points that dominate or equal it.
    let mut above = vec![0u32; n];
    for (q, mask) in above.iter_mut().enumerate() {
        for p in (0..n).filter(|&p| dominates(&points[p], &points[q])) {
            *mask |= 1 << p;
        }
    }
    let is_up_set = |set: &u32| (0..n).all(|q| set >> q & 1 == 0 || above[q] & !set == 0);
    (0..1u32 << n).filter(is_up_set).collect()
}

/// Settings for a property test with this many cases, which are the same on every run.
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
    let piece = prop_oneof![
        4 => prop::sample::select(pieces).prop_map(str::to_owned),
        1 => ".{0,3}",
        1 => Just(String::new()),
    ];
    let length = prop_oneof![5 => 0..4usize, 1 => 0..text.len()];
    let edit = (any::<prop::sample::Index>(), length, piece);
    prop::collection::vec(edit, 1..6).prop_map(move |edits| {
        let mut text = text.to_owned();
        for (position, length, piece) in edits {
            let start = text.floor_char_boundary(position.index(text.len() + 1));
            let end = text.floor_char_boundary(start + length);
            text.replace_range(start..end, &piece);
        }
        text
    })
}
