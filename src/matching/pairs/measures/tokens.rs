//! Texts as sparse vectors of tokens.

use rustc_hash::FxHashMap;
use unicode_segmentation::UnicodeSegmentation as _;

use super::folding::is_unspaced;

/// What a normal text is cut into.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    /// What stands between spaces.
    SpacedWords,
    /// The three-letter pieces of each such word, with a space at both its ends.
    SpacedTrigrams,
    /// As `SpacedWords`, but a script without spaces is cut into [characters and their pairs](characters_and_pairs).
    Words,
    /// As `SpacedTrigrams`, with the same exception.
    Trigrams,
    Whole,
}

impl Unit {
    fn each(self, text: &str, mut take: impl FnMut(&str)) {
        if text.is_empty() {
            return;
        } else if matches!(self, Self::Whole) {
            return take(text);
        }
        for word in text.split(' ') {
            match self {
                Self::Words | Self::Trigrams if word.starts_with(is_unspaced) => {
                    characters_and_pairs(word, &mut take)
                }
                Self::Trigrams | Self::SpacedTrigrams => trigrams(word, &mut take),
                _ => take(word),
            }
        }
    }
}

fn trigrams(word: &str, mut take: impl FnMut(&str)) {
    let word = format!(" {word} ");
    let cuts: Vec<usize> = word
        .char_indices()
        .map(|(at, _)| at)
        .chain([word.len()])
        .collect();
    cuts.windows(4)
        .for_each(|cuts| take(&word[cuts[0]..cuts[3]]));
}

/// Each character with its marks (a grapheme cluster of UAX #29), and each two neighbours.
///
/// Search engines index Chinese and Japanese so, and need no dictionary, which would lack most names. The single
/// characters let 王明 meet 王小明, and the pairs tell it from 明王.
fn characters_and_pairs(stretch: &str, mut take: impl FnMut(&str)) {
    let cuts: Vec<usize> = stretch
        .grapheme_indices(true)
        .map(|(at, _)| at)
        .chain([stretch.len()])
        .collect();
    cuts.windows(2)
        .for_each(|cuts| take(&stretch[cuts[0]..cuts[1]]));
    cuts.windows(3)
        .for_each(|cuts| take(&stretch[cuts[0]..cuts[2]]));
}

/// `(token, weight)`, by ascending token.
pub(super) type Vector = Vec<(u32, f64)>;

/// The records of both tables as vectors.
pub(crate) struct Vectors {
    pub(crate) sides: [Vec<Vector>; 2],
    pub(crate) tokens: usize,
    /// Sets, compared by Jaccard's index; otherwise TF-IDF vectors of length 1, compared by their cosine.
    are_sets: bool,
}

impl Vectors {
    pub(crate) fn sets(texts: &[Vec<String>; 2], unit: Unit) -> Self {
        let mut counted = Self::counts(texts, unit);
        counted
            .sides
            .iter_mut()
            .flatten()
            .flatten()
            .for_each(|entry| entry.1 = 1.0);
        counted
    }

    /// A token weighs its count times `1 + ln((1 + N)/(1 + df))`, where `df` of the `N` records of both tables have it.
    pub(crate) fn tf_idf(texts: &[Vec<String>; 2], unit: Unit) -> Self {
        let Self {
            mut sides, tokens, ..
        } = Self::counts(texts, unit);
        let records = (sides[0].len() + sides[1].len()) as f64;
        let mut df = vec![0.0; tokens];
        sides
            .iter()
            .flatten()
            .flatten()
            .for_each(|&(token, _)| df[token as usize] += 1.0);
        let idf: Vec<f64> = df
            .into_iter()
            .map(|df| 1.0 + libm::log((1.0 + records) / (1.0 + df)))
            .collect();
        for vector in sides.iter_mut().flatten() {
            vector
                .iter_mut()
                .for_each(|(token, weight)| *weight *= idf[*token as usize]);
            let length = vector
                .iter()
                .map(|(_, weight)| weight * weight)
                .sum::<f64>()
                .sqrt();
            vector.iter_mut().for_each(|(_, weight)| *weight /= length);
        }
        Self {
            sides,
            tokens,
            are_sets: false,
        }
    }

    fn counts(texts: &[Vec<String>; 2], unit: Unit) -> Self {
        let mut numbers: FxHashMap<String, u32> = FxHashMap::default();
        let mut vector = |text: &String| {
            let mut tokens = Vec::new();
            unit.each(text, |token| {
                let next = numbers.len() as u32;
                tokens.push(
                    numbers
                        .get(token)
                        .copied()
                        .unwrap_or_else(|| *numbers.entry(token.to_owned()).or_insert(next)),
                );
            });
            tokens.sort_unstable();
            tokens
                .chunk_by(|a, b| a == b)
                .map(|run| (run[0], run.len() as f64))
                .collect()
        };
        let sides = texts
            .each_ref()
            .map(|texts| texts.iter().map(&mut vector).collect());
        Self {
            sides,
            tokens: numbers.len(),
            are_sets: true,
        }
    }

    pub(crate) fn similarity(&self, pair: [usize; 2]) -> f64 {
        let (left, right) = (&self.sides[0][pair[0]], &self.sides[1][pair[1]]);
        let mut i = 0;
        let mut j = 0;
        let mut dot = 0.0;
        while let (Some(a), Some(b)) = (left.get(i), right.get(j)) {
            dot += if a.0 == b.0 { a.1 * b.1 } else { 0.0 };
            (i, j) = (i + usize::from(a.0 <= b.0), j + usize::from(b.0 <= a.0));
        }
        self.given_dot(dot, pair)
    }

    /// A dot product below which no record is so similar to `left`. A union of two sets is no smaller than either.
    pub(crate) fn least_dot(&self, similarity: f64, left: usize) -> f64 {
        if self.are_sets {
            similarity * self.sides[0][left].len() as f64
        } else {
            similarity
        }
    }

    pub(crate) fn given_dot(&self, dot: f64, [left, right]: [usize; 2]) -> f64 {
        if self.are_sets && dot > 0.0 {
            dot / ((self.sides[0][left].len() + self.sides[1][right].len()) as f64 - dot)
        } else {
            dot
        }
    }
}
