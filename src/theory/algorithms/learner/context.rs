//! Which trial of an experiment a learner is running.

use crate::theory::problem::Instance;

/// What the harness knows of a trial. Only the learners that stand for a user's program or function
/// look at it, to pass the trial on. Outside an experiment there is none.
#[cfg_attr(
    not(feature = "bindings"),
    expect(dead_code, reason = "only a user's function needs all of it")
)]
pub(crate) struct TrialContext<'a> {
    /// The id of the trial's cell.
    pub(crate) cell: &'a str,
    /// The trial's number in its cell.
    pub(crate) number: u64,
    /// Random bits that are the same for every algorithm which meets this instance, and that are
    /// independent of the instance. A program gets them as `seed_of_trial`.
    pub(crate) common_seed: u64,
    /// The instance, so that another thread can have an oracle of it. No algorithm may see it.
    pub(crate) instance: &'a Instance,
}
