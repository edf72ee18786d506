//! The two sizes of a long randomised test. Both make the same assertions.

/// `full` if the environment has `MONOPROBE_FULL_TESTS`, as in `.ci/run`, and otherwise `quick`.
pub(crate) fn quick_or_full<T>(quick: T, full: T) -> T {
    if std::env::var_os("MONOPROBE_FULL_TESTS").is_some() {
        full
    } else {
        quick
    }
}
