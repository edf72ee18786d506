//! How large a family the minimax cost can be found for, and what to tell a user whose family is
//! larger. The search by sets has further limits of its own.
//!
//! Work is counted in *steps*, of a few nanoseconds each. A limit on the time would make the result
//! depend on the machine.

use crate::bounds::optimum::sets::{MAX_ELEMENTS, MAX_INPUTS};
use crate::error::{Error, Result};

/// The most inputs on which the goal allows some loss, but not any loss. Each has a price in the
/// linear programme, whose time grows steeply with their number.
const MAX_PRICED_INPUTS: usize = 256;

/// The most steps of column generation, which is several minutes of work. In the solver, a pivot
/// counts as a step for each entry of the programme.
pub(super) const MAX_STEPS: u64 = 100_000_000_000;

/// The most steps of one search for a tree, times the number of inputs. Column generation takes a
/// few searches for each input, so a family within this limit should stay within [`MAX_STEPS`].
const MAX_EXPECTED_STEPS: u64 = MAX_STEPS / 5;

/// Refuses a family if the steps of its first search for a tree show that it would take too long.
pub(super) fn check_expected_steps(steps_per_search: u64, inputs: usize) -> Result<()> {
    if steps_per_search * inputs as u64 <= MAX_EXPECTED_STEPS {
        return Ok(());
    }
    let cause = format!(
        "this family is too large for the exact minimax cost: the limit is {MAX_EXPECTED_STEPS} \
         for its inputs times the steps of one search, which are {inputs} times {steps_per_search}"
    );
    Err(Error::input(cause).help(
        "take a smaller member of the construction; what would fit is all labellings of 8 points, \
         anomaly pairs with n = 16, or boxes with 100 inputs",
    ))
}

/// Refuses a family with too many inputs. The count is a float, since it may be astronomical.
pub(super) fn check_input_count(inputs: f64) -> Result<()> {
    if inputs > MAX_INPUTS as f64 {
        return Err(too_many(&format!("{MAX_INPUTS} inputs")));
    }
    Ok(())
}

/// Refuses a family whose inputs have too many elements.
pub(super) fn check_element_count(n: u64) -> Result<()> {
    if n > MAX_ELEMENTS {
        return Err(too_many(&format!("{MAX_ELEMENTS} elements, and n = {n}")));
    }
    Ok(())
}

/// Refuses a family with too many inputs that have a price.
pub(super) fn check_priced_count(inputs: usize) -> Result<()> {
    if inputs > MAX_PRICED_INPUTS {
        return Err(too_many(&format!(
            "{MAX_PRICED_INPUTS} inputs on which an answer may be worse than the ratio; it has \
             {inputs}"
        )));
    }
    Ok(())
}

fn too_many(limit: &str) -> Error {
    let cause =
        format!("this family is too large for the exact minimax cost: the limit is {limit}");
    Error::input(cause).help(format!(
        "what would fit is {MAX_PRICED_INPUTS} inputs, such as all labellings of {} points; where \
         every answer must be within the ratio, up to {MAX_INPUTS} may fit",
        MAX_PRICED_INPUTS.ilog2()
    ))
}
