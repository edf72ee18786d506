//! How many inputs the minimax cost can be found for, and what to tell a user who has more. The
//! search by sets has further limits of its own.

use crate::bounds::optimum::sets::{MAX_ELEMENTS, MAX_INPUTS};
use crate::error::{Error, Result};

/// The most inputs on which the goal allows some loss, but not any loss. Each has a price in the
/// linear programme, whose time grows with about the fourth power of their number.
const MAX_PRICED_INPUTS: usize = 256;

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
            "{MAX_PRICED_INPUTS} inputs on which the goal may sometimes be missed, and it has {inputs}"
        )));
    }
    Ok(())
}

fn too_many(limit: &str) -> Error {
    let cause =
        format!("this family is too large for the exact minimax cost: the limit is {limit}");
    Error::input(cause).help(format!(
        "what would fit is {MAX_PRICED_INPUTS} inputs, such as all labellings of {} points, or with \
         success 1 up to {MAX_INPUTS}, such as all labellings of {}",
        MAX_PRICED_INPUTS.ilog2(),
        MAX_INPUTS.ilog2()
    ))
}
