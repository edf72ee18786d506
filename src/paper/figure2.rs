//! An input like that of the paper's Figure 2, whose picture is missing from its source.

use crate::error::Result;
use crate::theory::families::boxes;
use crate::theory::problem::Instance;

/// Three monotone boxes, with a negative midway between two positives. The digits are the numbers
/// of negatives in the boxes.
pub(super) fn instance() -> Result<Instance> {
    boxes::family()
        .generator_unchecked(&[("n", 12.0), ("w", 3.0)])?
        .input_from_digits(&[1, 3, 1])
}
