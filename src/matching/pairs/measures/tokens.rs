//! Texts as sparse vectors of tokens, for the cosine of TF-IDF weights and for Jaccard's index.
//!
//! A *token* is a word or a piece of one. TF-IDF (term frequency times inverse document frequency)
//! weighs a token by its count in the text and by its rarity among all texts. Jaccard's index of
//! two sets is the size of their intersection over that of their union.

use rustc_hash::FxHashMap;
use unicode_segmentation::UnicodeSegmentation as _;

use super::folding::is_unspaced;

/// How a folded text is cut into tokens.
#[derive(Clone, Copy)]
pub(crate) enum Tokenizer {
    /// Each word. A script without spaces is cut into [characters and pairs](characters_and_pairs).
    Words,
    /// The three-letter pieces of each word. A script without spaces is cut as for `Words`.
    Trigrams,
    /// Whatever stands between spaces, in any script. Version 1 of the scores used it.
    SpacedWords,
    /// The three-letter pieces of whatever stands between spaces. Version 1 of the scores used it.
    SpacedTrigrams,
    /// The whole text as one token.
    Whole,
}

impl Tokenizer {
    fn for_each_token(self, text: &str, mut visit: impl FnMut(&str)) {
        if text.is_empty() {
            return;
        }
        if matches!(self, Self::Whole) {
            return visit(text);
        }
        for word in text.split(' ') {
            match self {
                Self::Words | Self::Trigrams if word.starts_with(is_unspaced) => {
                    characters_and_pairs(word, &mut visit)
                }
                Self::Trigrams | Self::SpacedTrigrams => trigrams(word, &mut visit),
                _ => visit(word),
            }
        }
    }
}

/// Visits the three-letter pieces of a word, with a space at both its ends.
fn trigrams(word: &str, visit: impl FnMut(&str)) {
    let word = format!(" {word} ");
    let mut boundaries: Vec<usize> = word.char_indices().map(|(start, _)| start).collect();
    boundaries.push(word.len());
    n_grams(&word, &boundaries, 3, visit);
}

/// Visits each character with its marks (a grapheme cluster of UAX #29), and each two neighbours.
///
/// Search engines index Chinese and Japanese so, and need no dictionary, which would lack most
/// names. The single characters let 王明 meet 王小明, and the pairs tell it from 明王.
fn characters_and_pairs(word: &str, mut visit: impl FnMut(&str)) {
    let mut boundaries: Vec<usize> = word
        .grapheme_indices(true)
        .map(|(start, _)| start)
        .collect();
    boundaries.push(word.len());
    n_grams(word, &boundaries, 1, &mut visit);
    n_grams(word, &boundaries, 2, &mut visit);
}

/// Visits each run of `n` characters, given the byte offsets of their starts and of the word's end.
fn n_grams(word: &str, boundaries: &[usize], n: usize, mut visit: impl FnMut(&str)) {
    for window in boundaries.windows(n + 1) {
        visit(&word[window[0]..window[n]]);
    }
}

/// A sparse vector: `(token, weight)`, by ascending token.
type SparseVector = Vec<(u32, f64)>;

/// The records of both tables as vectors. Tokens are numbered from 0.
pub(crate) struct TokenVectors {
    /// For the left and the right table, a vector for each row.
    pub(crate) sides: [Vec<SparseVector>; 2],
    pub(crate) token_count: usize,
    /// Whether the vectors are sets, with all weights 1, and compared by Jaccard's index. Otherwise
    /// they have TF-IDF weights and the length 1, and are compared by their cosine.
    are_sets: bool,
}

impl TokenVectors {
    /// Each text as the set of its tokens.
    pub(crate) fn sets(texts: &[Vec<String>; 2], tokenizer: Tokenizer) -> Self {
        let (mut sides, token_count) = count_tokens(texts, tokenizer);
        for vector in sides.iter_mut().flatten() {
            for (_, weight) in vector {
                *weight = 1.0;
            }
        }
        Self {
            sides,
            token_count,
            are_sets: true,
        }
    }

    /// Weighs a token by its count times `1 + ln((1 + N)/(1 + df))`, where `df` of the `N` records
    /// of both tables have it.
    pub(crate) fn tf_idf(texts: &[Vec<String>; 2], tokenizer: Tokenizer) -> Self {
        let (mut sides, token_count) = count_tokens(texts, tokenizer);

        // The inverse document frequency of each token.
        let mut frequencies = vec![0.0; token_count];
        for vector in sides.iter().flatten() {
            for &(token, _) in vector {
                frequencies[token as usize] += 1.0;
            }
        }
        let records = (sides[0].len() + sides[1].len()) as f64;
        let inverse = |df: f64| {
            let rarity = (1.0 + records) / (1.0 + df);
            1.0 + libm::log(rarity)
        };
        let idf: Vec<f64> = frequencies.into_iter().map(inverse).collect();

        // Weigh the counts, and scale each vector to the length 1.
        for vector in sides.iter_mut().flatten() {
            let mut sum_of_squares = 0.0;
            for (token, weight) in vector.iter_mut() {
                *weight *= idf[*token as usize];
                sum_of_squares += *weight * *weight;
            }
            let length = f64::sqrt(sum_of_squares);
            for (_, weight) in vector {
                *weight /= length;
            }
        }
        Self {
            sides,
            token_count,
            are_sets: false,
        }
    }

    /// The similarity of a left and a right row.
    pub(crate) fn similarity(&self, pair: [usize; 2]) -> f64 {
        let left = &self.sides[0][pair[0]];
        let right = &self.sides[1][pair[1]];
        // Merge the two sorted vectors. The steps are arithmetic, since a branch could not be
        // predicted.
        let mut i = 0;
        let mut j = 0;
        let mut dot = 0.0;
        while let (Some(&(a, a_weight)), Some(&(b, b_weight))) = (left.get(i), right.get(j)) {
            dot += if a == b { a_weight * b_weight } else { 0.0 };
            i += usize::from(a <= b);
            j += usize::from(b <= a);
        }
        self.similarity_from_dot(dot, pair)
    }

    /// The similarity of a left and a right row whose vectors have this dot product.
    pub(crate) fn similarity_from_dot(&self, dot: f64, [left, right]: [usize; 2]) -> f64 {
        if self.are_sets && dot > 0.0 {
            // The dot product of two sets is the size of their intersection.
            let union = (self.sides[0][left].len() + self.sides[1][right].len()) as f64 - dot;
            dot / union
        } else {
            dot
        }
    }

    /// The least dot product with which a right row can reach some `similarity` to a left row.
    pub(crate) fn least_dot(&self, similarity: f64, left: usize) -> f64 {
        if self.are_sets {
            // A union is no smaller than the left set.
            similarity * self.sides[0][left].len() as f64
        } else {
            similarity
        }
    }
}

/// Each text as a vector of its tokens' counts, and the number of distinct tokens.
fn count_tokens(texts: &[Vec<String>; 2], tokenizer: Tokenizer) -> ([Vec<SparseVector>; 2], usize) {
    let mut token_ids: FxHashMap<String, u32> = FxHashMap::default();
    let mut id_of = |token: &str| {
        // Looking first spares a copy of each token that is known already.
        if let Some(&id) = token_ids.get(token) {
            return id;
        }
        let id = token_ids.len() as u32;
        token_ids.insert(token.to_owned(), id);
        id
    };
    let mut sides = [Vec::new(), Vec::new()];
    for (vectors, texts) in sides.iter_mut().zip(texts) {
        for text in texts {
            let mut tokens = Vec::new();
            tokenizer.for_each_token(text, |token| tokens.push(id_of(token)));
            tokens.sort_unstable();
            let repeats = tokens.chunk_by(|a, b| a == b);
            vectors.push(repeats.map(|run| (run[0], run.len() as f64)).collect());
        }
    }
    (sides, token_ids.len())
}
