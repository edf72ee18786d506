//! The keys of a config that have a fixed meaning, and that several files look at.

/// The key of a sweep that names its families. The tables have a column of the same name.
pub(crate) const FAMILY: &str = "family";

/// The key of a sweep that names its algorithms. The tables have a column of the same name.
pub(crate) const ALGORITHM: &str = "algorithm";

/// The title of the config, or of a claim, a figure or a table.
pub(crate) const TITLE: &str = "title";

/// The number from which all randomness of a config derives.
pub(crate) const SEED: &str = "seed";

/// The number of trials of each cell, or their upper limit if the cell may stop early.
pub(crate) const TRIALS: &str = "trials";

/// The number of trials after which a cell may first stop.
pub(crate) const MIN_TRIALS: &str = "min_trials";

/// How narrow the confidence interval of a cell's mean cost must be before the cell stops.
pub(crate) const PRECISION: &str = "precision";

/// The ratio of the goal for which a sweep wants a lower bound proved.
pub(crate) const BOUND_RATIO: &str = "bound.ratio";

/// The least probability of being within that ratio. Without it, the goal is an expected ratio.
pub(crate) const BOUND_SUCCESS: &str = "bound.success";

/// The value that [`BOUND_RATIO`] gives each grid point of its sweep.
pub(crate) const LOWER_BOUND: &str = "lower_bound";

/// Marks a sweep, a claim, a figure or a table that suits the config only as it is written.
pub(crate) const ASIDE: &str = "aside";

/// Selects the grid points of a claim, a figure, a curve or a table.
pub(crate) const WHERE: &str = "where";

/// Selects the partners with which a claim, a figure or a table compares its cells.
pub(crate) const VERSUS: &str = "versus";

/// The table of changes that `--full` applies.
pub(crate) const FULL: &str = "full";

/// The plain keys that stand at the top of a config, and bear on all of it.
pub(crate) const TOP_LEVEL_KEYS: [&str; 3] = [TITLE, SEED, TRIALS];

/// The keys that let cells stop early. They stand at the top of a config or in a sweep. A helper
/// or a parameter with one of these names keeps its own meaning.
pub(crate) const STOPPING_KEYS: [&str; 2] = [MIN_TRIALS, PRECISION];

/// The keys of a sweep that set the goal of its [`LOWER_BOUND`].
pub(crate) const BOUND_KEYS: [&str; 2] = [BOUND_RATIO, BOUND_SUCCESS];

/// The keys at the top of a config that hold tables.
pub(crate) const SECTIONS: [&str; 5] = ["sweep", "claim", "figure", "table", FULL];

/// Every key that may stand at the top of a config.
pub(crate) fn all_top_level_keys() -> Vec<&'static str> {
    [&TOP_LEVEL_KEYS[..], &STOPPING_KEYS, &SECTIONS].concat()
}
