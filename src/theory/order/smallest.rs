//! A partial sort: the few items that have the smallest keys.

/// The `count` items with the smallest keys, in ascending order of key. Of equal keys, the smaller
/// item comes first. Takes `O(n + count·log count)` time.
pub(crate) fn smallest_by_key<T: Copy + Ord>(mut keyed: Vec<(f64, T)>, count: usize) -> Vec<T> {
    let order = |a: &(f64, T), b: &(f64, T)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
    if keyed.len() > count {
        keyed.select_nth_unstable_by(count, order);
        keyed.truncate(count);
    }
    keyed.sort_unstable_by(order);
    // `into_iter` would hand the large allocation on to the result.
    keyed.iter().map(|&(_, item)| item).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn it_is_the_start_of_a_stable_sort(
            keys in prop::collection::vec(-3..3i8, 0..40),
            count in 0..45usize,
        ) {
            let mut sorted: Vec<usize> = (0..keys.len()).collect();
            sorted.sort_by_key(|&i| keys[i]);
            sorted.truncate(count);
            prop_assert_eq!(
                smallest_by_key(
                    keys.iter()
                        .enumerate()
                        .rev()
                        .map(|(i, &key)| (key.into(), i))
                        .collect(),
                    count
                ),
                sorted
            );
        }
    }
}
