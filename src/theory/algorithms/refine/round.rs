//! What a round of `refine` asks: how many questions, from which side, and with which weights.
//!
//! A point's *depth* counts the points that must change their prediction if it does, so a point
//! near the classifier's boundary has a small depth. Its *octave* is `⌊log₂ depth⌋`. Both constants
//! are rough choices.

/// The known labels for each question of a round. So a round adds an eighth to the labels, and 12
/// rounds multiply them by about 4.
const LABELS_PER_QUESTION: usize = 8;

/// The fewest questions in a round, since every round pays for a pass over all points.
const MIN_ROUND_SIZE: usize = 8;

/// The number of questions in the round that follows this many labels.
pub(super) fn round_size(label_count: usize) -> usize {
    (label_count / LABELS_PER_QUESTION).max(MIN_ROUND_SIZE)
}

/// Up to `size` elements, from the two sides of the boundary in turn.
pub(super) fn alternate(positives: &[u64], negatives: &[u64], size: usize) -> Vec<u64> {
    let mut round = Vec::new();
    for i in 0..size {
        for side in [positives, negatives] {
            if let Some(&element) = side.get(i) {
                round.push(element);
            }
        }
    }
    round.truncate(size);
    round
}

/// The weights with which the candidates on one side of the boundary are drawn.
///
/// They are an even mix of two rules: in proportion to `1/depth`; and a uniform octave of depth,
/// then uniform within that octave.
pub(super) struct BoundaryWeights {
    /// The number of candidates in each octave.
    octave_sizes: [f64; u64::BITS as usize],
    /// The number of octaves that have a candidate.
    octaves: f64,
    /// The sum of `1/depth` over all candidates.
    total: f64,
}

impl BoundaryWeights {
    /// The weights for pairs of a `1/depth` and the number of candidates that have it.
    pub(super) fn new(candidates: impl Iterator<Item = (f64, u64)>) -> Self {
        let mut octave_sizes = [0.0; u64::BITS as usize];
        let mut total = 0.0;
        for (inverse_depth, count) in candidates {
            octave_sizes[octave(inverse_depth)] += count as f64;
            total += inverse_depth * count as f64;
        }
        Self {
            octaves: octave_sizes.iter().filter(|&&size| size > 0.0).count() as f64,
            octave_sizes,
            total,
        }
    }

    /// The weight of one candidate.
    pub(super) fn of(&self, inverse_depth: f64) -> f64 {
        let by_octave = 1.0 / (self.octaves * self.octave_sizes[octave(inverse_depth)]);
        inverse_depth / self.total + by_octave
    }
}

/// The octave of a point: `⌊log₂ depth⌋`.
fn octave(inverse_depth: f64) -> usize {
    let depth = (1.0 / inverse_depth).round() as u64;
    depth.max(1).ilog2() as usize
}
