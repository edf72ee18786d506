//! Sorted rows against their naive twin, a map from each trial to its row.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::block::BLOCK_ROWS;
use super::*;
use crate::run::store::{Row, TrialColumn, Trials};
use crate::testing::cases;

/// A row whose columns need every width, and whose extra column `b` is null in every third trial.
fn row(trial: u64, names: [&str; 2]) -> Row {
    let extra = |name| match name {
        "a" => -(trial as f64) / 3.0,
        _ if trial.is_multiple_of(3) => f64::NAN,
        _ => 1.0,
    };
    Row {
        trial,
        n: 1 << 53,
        w: trial % 2,
        k_star: trial * 257,
        probes: 1 << (trial % 54),
        error: 7,
        extras: names.map(extra).as_slice().into(),
    }
}

fn trials(numbers: Range<u64>, names: [&str; 2]) -> Trials {
    Trials {
        extras: names.map(str::to_owned).into(),
        rows: numbers.map(|trial| row(trial, names)).collect(),
    }
}

/// The numbers of the rows that a cursor gives, each of which must be its trial's.
fn read_back(sorted: &SortedRows, cell: usize, wanted: Range<u64>) -> Vec<u64> {
    let extras = sorted.extras(cell);
    let mut cursor = sorted.read(cell, wanted);
    let mut numbers = Vec::new();
    while let Some(found) = cursor.next_row() {
        assert!(found.agrees_with(&row(found.trial, [&extras[0], &extras[1]])));
        numbers.push(found.trial);
    }
    numbers
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn each_trial_comes_back_once_or_the_first_conflict_is_named(
        // For each batch: its cell, its first trial, its length, whether its extra columns are
        // swapped, whether its last row is wrong, and whether to pack (1) and spill (2) after it.
        batches in prop::collection::vec(
            (0..2usize, 0..40u64, 1..15u64, any::<bool>(), prop::bool::weighted(0.05), 0..3u8),
            0..12,
        ),
        wanted in (0..60u64, 0..60u64).prop_map(|(start, end)| start..end),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let mut sorter = RowSorter::new(2);
        let mut errors: BTreeMap<Conflict, Vec<u64>> = BTreeMap::new();
        for (cell, start, length, is_swapped, is_wrong, action) in batches {
            let names = if is_swapped { ["b", "a"] } else { ["a", "b"] };
            let mut batch = trials(start..start + length, names);
            batch.rows[length as usize - 1].error += u64::from(is_wrong);
            for row in &batch.rows {
                errors.entry(Conflict { cell, trial: row.trial }).or_default().push(row.error);
            }
            sorter.add(cell, batch);
            if action >= 1 {
                sorter.pack_all();
            }
            if action >= 2 {
                sorter.spool.spill(folder.path()).unwrap();
            }
        }

        let differing = errors.iter().find(|(_, all)| all.iter().any(|error| *error != all[0]));
        let sorted = sorter.finish();
        prop_assert_eq!(sorted.as_ref().err(), differing.map(|(conflict, _)| conflict));
        if errors.values().flatten().all(|error| *error == 7) {
            let sorted = sorted.unwrap();
            for cell in 0..2 {
                let is_stored = |&trial: &u64| errors.contains_key(&Conflict { cell, trial });
                let expected: Vec<u64> = wanted.clone().filter(is_stored).collect();
                prop_assert_eq!(sorted.trials(cell).count(wanted.clone()), expected.len() as u64);
                prop_assert_eq!(read_back(&sorted, cell, wanted.clone()), expected);

                let mut cursor = sorted.read(cell, 0..60);
                for trial in (0..60).step_by(3) {
                    let found = cursor.advance_to(trial).map(|row| row.trial);
                    prop_assert_eq!(found, is_stored(&trial).then_some(trial));
                }
            }
        }
    }
}

#[test]
fn rows_can_be_added_to_sorted_ones_across_blocks_and_with_new_columns() {
    let end = 2 * BLOCK_ROWS as u64 + 6;
    let mut sorter = RowSorter::starting_with(SortedRows::of([trials(9..end, ["a", "b"])]));
    sorter.add(0, trials(0..20, ["b", "a"]));
    sorter.add(0, trials(end..end + 1, ["a", "c"]));
    let sorted = sorter.finish().unwrap();
    assert!(read_back(&sorted, 0, 0..end).into_iter().eq(0..end));
    assert_eq!(sorted.extras(0), ["a", "b", "c"]);
    let mut cursor = sorted.read(0, end - 1..end + 1);
    let mut next_c = || cursor.next_row().unwrap().get(TrialColumn::Extra(2));
    assert!(next_c().is_nan());
    assert_eq!(next_c(), 1.0);
}
