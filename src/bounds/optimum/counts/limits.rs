//! How large a search by counts may be, and what to tell a user whose family is larger. The limits
//! are rough choices.
//!
//! The *search by counts* finds the cheapest algorithm on one chain, by a dynamic programme over
//! *states*. A state is the count of each label seen at each location. A *row of rates* gives each
//! location its chance of a positive label. A family has one row for each outcome of its random
//! *draws*.

use super::states::StateSpace;
use crate::error::{Error, Result};
use crate::io::system::memory;
use crate::theory::problem::LocationSizes;

/// The most table entries, which bounds the memory: states times one more than the locations.
const MAX_ENTRIES: f64 = 1.5e7;

/// The most steps, which bounds the time: states times locations times rows of rates.
const MAX_STEPS: f64 = 1e9;

/// The bytes that are budgeted for a table entry: about three floats, over all tables.
const BYTES_PER_ENTRY: f64 = 24.0;

/// Refuses a search with `rows` rows of rates, on locations of these `sizes`, if it passes a limit
/// or the memory.
pub(super) fn check_size(rows: f64, sizes: &LocationSizes) -> Result<()> {
    let entries = table_entries(sizes);
    if fits(rows, sizes) {
        return memory::check(BYTES_PER_ENTRY * entries, "the search by counts");
    }
    let limit = if entries > MAX_ENTRIES {
        format!("{MAX_ENTRIES} for its states times (locations + 1)")
    } else {
        format!("{MAX_STEPS} for its states times the locations times the outcomes of the draws")
    };
    let cause = format!("this family is too large for the search by counts: the limit is {limit}");
    // `about` names the parameters that the error may point at.
    Err(Error::input(cause)
        .about("size")
        .about("locations")
        .help(what_would_fit(rows, sizes)))
}

fn table_entries(sizes: &LocationSizes) -> f64 {
    StateSpace::count(sizes) * (sizes.count() as f64 + 1.0)
}

/// Whether a search is within both limits.
fn fits(rows: f64, sizes: &LocationSizes) -> bool {
    let steps = StateSpace::count(sizes) * sizes.count() as f64 * rows;
    table_entries(sizes) <= MAX_ENTRIES && steps <= MAX_STEPS
}

/// The help for a search that is too large: the greatest `size` that would fit at every location,
/// and the most `locations`.
fn what_would_fit(rows: f64, sizes: &LocationSizes) -> String {
    let locations = sizes.count();
    let max_size = (1..sizes.largest())
        .take_while(|&smaller| fits(rows, &LocationSizes::equal(locations, smaller)))
        .last();
    let lowest = |count: u64| {
        let list: Vec<u64> = sizes.iter().take(count as usize).collect();
        LocationSizes::listed(&list)
    };
    let max_locations = (1..locations)
        .take_while(|&fewer| fits(rows, &lowest(fewer)))
        .last();
    let mut choices = Vec::new();
    if let Some(max_size) = max_size {
        choices.push(format!("size = {max_size} with locations = {locations}"));
    }
    if let Some(max_locations) = max_locations {
        choices.push(match sizes.common_size() {
            Some(size) => format!("locations = {max_locations} with size = {size}"),
            None => format!("locations = {max_locations} with these sizes"),
        });
    }

    if !choices.is_empty() {
        format!("what would fit is {}", choices.join(", or "))
    } else if fits(rows, &LocationSizes::equal(2, 1)) {
        // Lowering one parameter is not enough, but a tiny chain of 2 single elements fits. So both
        // must be lowered.
        "2 locations of 60, 3 of 16 or 4 of 7 would fit, if the draws have few values".to_owned()
    } else {
        // Even that tiny chain does not fit, so there are too many rows of rates.
        "draw from fewer values".to_owned()
    }
}
