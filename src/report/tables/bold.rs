//! Which entries of a `[[table]]` are set in bold: the best of each row, and those whose confidence
//! intervals overlap its own.
//!
//! An *entry* is the number at one row and column of the table, which the code calls a `Pivot`. An
//! entry that is known exactly has an interval of one point, so two such overlap only if they tie.

use std::collections::BTreeSet;

use crate::analysis::{Estimate, PivotEntries};
use crate::plan::BestEntry;
use crate::report::digits::without_rounding_errors;

/// The `[row, column]` of each bold entry. Empty unless the config has `bold`.
pub(super) fn bold_entries(table: &PivotEntries) -> BTreeSet<[usize; 2]> {
    let mut bold = BTreeSet::new();
    let Some(best) = table.pivot.bold else {
        return bold;
    };
    for row in 0..table.rows.len() {
        let entries = table.entries.range([row, 0]..[row + 1, 0]);
        let (places, estimates): (Vec<[usize; 2]>, Vec<Estimate>) = entries
            .map(|(place, (_, estimate))| (*place, *estimate))
            .unzip();
        for (place, is_bold) in places.into_iter().zip(bold_in_row(&estimates, best)) {
            if is_bold {
                bold.insert(place);
            }
        }
    }
    bold
}

/// The note that explains the bold entries, if the config has `bold`.
pub(super) fn note(table: &PivotEntries) -> Option<String> {
    let best = match table.pivot.bold? {
        BestEntry::Min => "least",
        BestEntry::Max => "greatest",
    };
    let mut note = format!("Bold: the {best} entry of each row");
    if table
        .entries
        .values()
        .any(|(_, estimate)| estimate.margin() > 0.0)
    {
        note += ", and those whose 95% intervals overlap its own";
    }
    Some(note + ".")
}

/// For each entry of a row, whether it is bold. One without a value never is.
fn bold_in_row(row: &[Estimate], best: BestEntry) -> Vec<bool> {
    // With `max` the signs are changed, so that less is better in both cases.
    let as_cost = |estimate: &Estimate| {
        let [value, lo, hi] =
            [estimate.value, estimate.lo, estimate.hi].map(without_rounding_errors);
        match best {
            BestEntry::Min => (value, lo, hi),
            BestEntry::Max => (-value, -hi, -lo),
        }
    };
    let costs: Vec<(f64, f64, f64)> = row.iter().map(as_cost).collect();
    let mut least = f64::INFINITY;
    for &(value, _, _) in &costs {
        least = least.min(value);
    }
    // Several entries may tie for the best value, with intervals that reach differently far.
    let mut reach = least;
    for &(value, _, hi) in &costs {
        if value == least {
            reach = reach.max(hi);
        }
    }
    let is_bold = |&(value, lo, _): &(f64, f64, f64)| !value.is_nan() && lo.min(value) <= reach;
    costs.iter().map(is_bold).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    /// Which entries are bold, from the lower end, the value and the upper end of each.
    fn bold(row: &[[f64; 3]], best: BestEntry) -> Vec<bool> {
        let estimates = row
            .iter()
            .map(|&[lo, value, hi]| Estimate::between(lo, value, hi));
        bold_in_row(&Vec::from_iter(estimates), best)
    }

    #[test]
    fn overlapping_is_with_the_best_entry_and_not_passed_on() {
        let row = [[0.0, 1.0, 2.0], [1.5, 3.0, 4.0], [3.5, 5.0, 6.0]];
        assert_eq!(bold(&row, BestEntry::Min), [true, true, false]);
        assert_eq!(bold(&row, BestEntry::Max), [false, true, true]);
    }

    #[test]
    fn exact_entries_tie_despite_rounding_and_large_integers_do_not() {
        let row = [[0.1 + 0.2; 3], [0.3; 3], [0.300_001; 3]];
        assert_eq!(bold(&row, BestEntry::Min), [true, true, false]);
        assert_eq!(
            bold(&[[9e15; 3], [9e15 + 1.0; 3]], BestEntry::Max),
            [false, true]
        );
    }

    #[test]
    fn an_undefined_entry_is_never_bold_and_an_infinite_one_may_be() {
        let row = [[f64::NAN; 3], [f64::INFINITY; 3], [1.0, 2.0, 3.0]];
        assert_eq!(bold(&row, BestEntry::Min), [false, false, true]);
        assert_eq!(bold(&row, BestEntry::Max), [false, true, false]);
        assert_eq!(bold(&row[..1], BestEntry::Min), [false]);
    }

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn an_entry_is_bold_if_it_overlaps_one_that_none_beats(
            entries in prop::collection::vec((0..5, 0..3, 0..3), 1..6),
            is_max: bool,
        ) {
            let interval = |&(x, down, up): &(i32, i32, i32)| [x - down, x, x + up].map(f64::from);
            let row: Vec<[f64; 3]> = entries.iter().map(interval).collect();
            let beats = |a: &[f64; 3], b: &[f64; 3]| if is_max { a[1] > b[1] } else { a[1] < b[1] };
            let bests = row.iter().filter(|entry| !row.iter().any(|other| beats(other, entry)));
            let overlaps = |a: &[f64; 3]| bests.clone().any(|b| a[0] <= b[2] && b[0] <= a[2]);
            let best = if is_max { BestEntry::Max } else { BestEntry::Min };
            prop_assert_eq!(bold(&row, best), Vec::from_iter(row.iter().map(overlaps)));
        }
    }
}
