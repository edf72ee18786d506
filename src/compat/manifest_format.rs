//! For the first release, which reads only manifests of format 1: which plans fit that format.
//!
//! A manifest is written in the earliest format that can hold its plan. So the first release opens
//! every folder that it understands, and refuses the others by their format.

/// Which of the features that came with format 2 a plan uses.
pub(crate) struct PlanFeatures {
    /// Whether a cell has `min_trials`.
    pub(crate) has_stages: bool,
    /// Whether the config has a `[[table]]`.
    pub(crate) has_tables: bool,
    /// Whether a figure has `quantile`, `color`, `panels`, `lines`, `width`, or a range.
    pub(crate) has_new_figure_keys: bool,
    /// Whether a claim, a figure or a table has `versus`.
    pub(crate) has_versus: bool,
    /// Whether a formula of a claim, a figure or a table calls `mod`.
    pub(crate) has_mod: bool,
}

impl PlanFeatures {
    /// Whether the plan uses none of them, so that format 1 can hold it.
    pub(crate) fn fit_format_1(&self) -> bool {
        let needs_format_2 = self.has_stages
            || self.has_tables
            || self.has_new_figure_keys
            || self.has_versus
            || self.has_mod;
        !needs_format_2
    }
}
