//! The *search by sets*: the optimal algorithm for a listed family, in exact arithmetic.
//!
//! A *listed* family is a finite list of inputs on one geometry, with weights in proportion to
//! their chances. The goal is either a probability of *success*, where a tree *fails* on an input
//! if it exceeds a given ratio; or an *expected ratio*, which bounds the mean error by a multiple
//! of the mean `k*`. A deterministic algorithm is a decision tree, and a *mixture* is a random
//! choice among trees.
//!
//! All that matters at a node of a decision tree is which inputs are still consistent with the
//! probes. A dynamic programme over those sets gives the cheapest tree for each amount of *loss*:
//! the weight of the inputs on which the tree fails or, for an expected ratio, its total error. The
//! optimum over mixtures of trees lies on the lower convex hull of the trees' points
//! `(loss, cost)`.
//!
//! [`priced`] runs over the same sets for the minimax cost, which needs one best tree at a time.

mod classifiers;
mod family;
mod input_set;
mod leaves;
pub(super) mod priced;
mod search;
mod weights;

use num_bigint::BigInt;
use num_rational::BigRational;

use self::family::IndexedFamily;
use self::leaves::LeafAnswers;
use self::search::TreeSearch;
use self::weights::DistinctInputs;
use super::{Goal, fraction};
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Label, WeightedInputs};

/// The most distinct inputs. A set of them is a bit mask, and the widest has sixteen words.
pub(super) const MAX_INPUTS: usize = 1024;

/// The most elements. Every input is laid out element by element, and the search for classifiers
/// recurses once for each location.
pub(super) const MAX_ELEMENTS: u64 = 2000;

/// What one decision tree achieves. Both numbers are sums over the inputs with their integer
/// weights; see [`SetSolution::as_given`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tradeoff {
    /// The inputs on which the tree fails; for an expected ratio, its total error.
    pub(crate) loss: u128,
    /// The probes that the tree makes on all inputs together.
    pub(crate) family_cost: u128,
}

/// A deterministic algorithm.
#[derive(Clone, Debug)]
pub(crate) enum DecisionTree {
    /// Stop, and return this classifier.
    Answer(Classifier),
    /// Probe an element. The first subtree follows a negative label, and the second a positive one.
    Probe(u64, Box<[DecisionTree; 2]>),
}

impl DecisionTree {
    /// The most probes on any path.
    pub(super) fn depth(&self) -> u64 {
        match self {
            Self::Answer(_) => 0,
            Self::Probe(_, subtrees) => 1 + subtrees[0].depth().max(subtrees[1].depth()),
        }
    }

    /// The number of probes and answers in the whole tree.
    pub(crate) fn node_count(&self) -> usize {
        match self {
            Self::Answer(_) => 1,
            Self::Probe(_, subtrees) => 1 + subtrees[0].node_count() + subtrees[1].node_count(),
        }
    }

    /// Follows the tree to its answer. `probe` gives the label of an element.
    pub(super) fn follow(
        &self,
        mut probe: impl FnMut(u64) -> Result<Label>,
    ) -> Result<&Classifier> {
        let mut tree = self;
        loop {
            match tree {
                Self::Probe(element, subtrees) => {
                    tree = &subtrees[usize::from(probe(*element)?.is_positive())];
                }
                Self::Answer(classifier) => return Ok(classifier),
            }
        }
    }
}

/// The result of the search by sets.
#[derive(Debug)]
pub(crate) struct SetSolution {
    /// The least mean number of probes.
    pub(crate) cost: BigRational,
    /// The number of inputs as they were listed, with repeats.
    pub(crate) inputs: usize,
    /// The search has integer weights. This is the given weight that 1 stands for.
    pub(crate) unit: BigRational,
    /// The sum of the integer weights.
    pub(crate) total: u128,
    /// The best single trees: one for each loss at which the cheapest tree gets cheaper, ascending.
    pub(crate) deterministic: Vec<Tradeoff>,
    /// The corners of the lower convex hull of `deterministic`.
    pub(crate) frontier: Vec<Tradeoff>,
    /// An optimal algorithm: one or two trees, as `(probability, what it achieves, tree)`.
    pub(crate) mixture: Vec<(BigRational, Tradeoff, DecisionTree)>,
}

impl SetSolution {
    /// A number from a [`Tradeoff`], converted to the weights as they were given.
    pub(crate) fn as_given(&self, sum: u128) -> BigRational {
        &self.unit * fraction(sum)
    }
}

/// The optimal algorithm for a listed family. Fails if the search would be too large.
pub(crate) fn solve(listed: &WeightedInputs, goal: &Goal) -> Result<SetSolution> {
    check_element_count(listed.inputs[0].geometry().n())?;
    let distinct = DistinctInputs::new(listed)?;
    check_input_count(distinct.inputs.len() as f64)?;
    // A set of inputs is a bit mask of 64-bit words. The search is compiled for 1, 4 and 16 words,
    // so that small families stay quick.
    match distinct.inputs.len().div_ceil(64) {
        1 => solve_with_words::<1>(&distinct, goal),
        2..=4 => solve_with_words::<4>(&distinct, goal),
        _ => solve_with_words::<{ MAX_INPUTS / 64 }>(&distinct, goal),
    }
}

/// Refuses a family with too many inputs. The count is a float, since it may be astronomical.
pub(super) fn check_input_count(inputs: f64) -> Result<()> {
    if inputs > MAX_INPUTS as f64 {
        return Err(too_large(&format!("{MAX_INPUTS} inputs")));
    }
    Ok(())
}

/// Refuses a family whose inputs have too many elements.
pub(super) fn check_element_count(n: u64) -> Result<()> {
    if n > MAX_ELEMENTS {
        return Err(too_large(&format!("{MAX_ELEMENTS} elements")));
    }
    Ok(())
}

/// The error for a family that passes a `limit`, such as "2000 elements".
fn too_large(limit: &str) -> Error {
    let cause = format!("this family is too large for an exact search: the limit is {limit}");
    Error::input(cause).help(
        "take a smaller member of the construction; about 20 inputs fit if any subset of them can \
         remain, and 1,024 if few can",
    )
}

/// The error for a family that does not list its inputs.
pub(super) fn not_listed() -> Error {
    let cause = "the inputs of this family cannot be listed, so no search can find its optimum";
    Error::input(cause).help(
        "take formula, anomaly-pairs, boxes, padded-boxes or bernoulli, or a file with a label \
         column for each input",
    )
}

/// Runs the search with sets of inputs that are `W` words wide.
fn solve_with_words<const W: usize>(distinct: &DistinctInputs, goal: &Goal) -> Result<SetSolution> {
    // Find the best single trees.
    let family = IndexedFamily::<W>::new(&distinct.inputs, &distinct.weights);
    let total = family.weights.total;
    let leaves = LeafAnswers::new(&family, goal)?;
    let unavoidable_loss = leaves.unavoidable_loss();
    let mut search = TreeSearch::new(&family, leaves)?;
    let deterministic = search.tradeoffs()?;

    // Mix the corners of their hull, so as to use up the loss that the goal allows.
    let frontier = lower_hull(&deterministic);
    let allowed_loss = match goal {
        Goal::Success { success, .. } => (fraction(1) - success) * fraction(total),
        Goal::ExpectedRatio(ratio) => ratio * fraction(unavoidable_loss),
    };
    let mut family_cost = fraction(0);
    let mut mixture = Vec::new();
    for (probability, corner) in cheapest_mixture(&frontier, allowed_loss) {
        family_cost += &probability * fraction(corner.family_cost);
        mixture.push((probability, corner, search.tree(corner)));
    }
    Ok(SetSolution {
        cost: family_cost / fraction(total),
        inputs: distinct.listed_count,
        unit: distinct.unit.clone(),
        total,
        deterministic,
        frontier,
        mixture,
    })
}

/// The one or two corners of `frontier`, each with its probability, that cost least at a mean loss
/// of at most `allowed_loss`. Along `frontier` the loss must rise and the cost fall.
fn cheapest_mixture(
    frontier: &[Tradeoff],
    allowed_loss: BigRational,
) -> Vec<(BigRational, Tradeoff)> {
    // The first corner is always allowed, since a tree that tells all inputs apart is optimal on
    // each.
    let last_allowed = frontier
        .iter()
        .rposition(|corner| fraction(corner.loss) <= allowed_loss)
        .unwrap_or(0);
    match frontier[last_allowed..] {
        // The allowed loss lies strictly between two corners, so mix them to meet it exactly.
        [careful, cheap, ..] if fraction(careful.loss) < allowed_loss => {
            let spare_loss = allowed_loss - fraction(careful.loss);
            let cheap_probability = spare_loss / fraction(cheap.loss - careful.loss);
            vec![
                (fraction(1) - &cheap_probability, careful),
                (cheap_probability, cheap),
            ]
        }
        _ => vec![(fraction(1), frontier[last_allowed])],
    }
}

/// The lower convex hull of points whose loss rises and whose cost falls, by Andrew's monotone
/// chain.
fn lower_hull(points: &[Tradeoff]) -> Vec<Tradeoff> {
    let mut hull: Vec<Tradeoff> = Vec::new();
    for &next in points {
        while let [.., before, last] = hull[..]
            && !is_corner(before, last, next)
        {
            hull.pop();
        }
        hull.push(next);
    }
    hull
}

/// Whether the cost falls faster from `a` to `b` than from `b` to `c`.
fn is_corner(a: Tradeoff, b: Tradeoff, c: Tradeoff) -> bool {
    let fall_before = BigInt::from(a.family_cost - b.family_cost);
    let fall_after = BigInt::from(b.family_cost - c.family_cost);
    // The two slopes are compared with their denominators multiplied out.
    fall_before * (c.loss - b.loss) > fall_after * (b.loss - a.loss)
}
