//! An input like that of the paper's Figure 2, whose picture is missing from its source.

use crate::error::Result;
use crate::theory::families::boxes;
use crate::theory::problem::Instance;

/// Three *boxes*, which are mutually incomparable chains, of four points each. The labels are
/// monotone, but a negative lies midway between two positives, so no line separates them. The
/// digits 1, 3 and 1 say how many of the lowest points of each box are negative.
pub(super) fn instance() -> Result<Instance> {
    boxes::family()
        .generator_unchecked(&[("n", 12.0), ("w", 3.0)])?
        .input_from_digits(&[1, 3, 1])
}
