//! For the first and the second release, which read manifests up to format 1 and 2: which plans fit
//! those formats.
//!
//! A manifest is written in the earliest format that can hold its plan. So an older release opens
//! every folder that it understands, and refuses the others by their format.

/// Which of the features that came after format 1 a plan uses.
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
    /// Whether a file is read with an `encoding`.
    pub(crate) has_encoding: bool,
    /// Whether a cell has a new id, because the second release got its rows wrong.
    pub(crate) has_corrected_cells: bool,
    /// Whether a key or a tolerance has more digits than a float holds.
    pub(crate) has_exact_values: bool,
    /// Whether a cell has a flag of `added_flags.rs` set.
    pub(crate) has_added_flags: bool,
    /// Whether a scatter plot has a key with text, such as `input`, on its x axis.
    pub(crate) has_text_axes: bool,
    /// Whether a sweep has `bound.ratio`.
    pub(crate) has_bounds: bool,
    /// Whether a cell meets just one `input` of a file.
    pub(crate) has_single_inputs: bool,
    /// Whether the `size` of a cell of the family `formula` depends on the location.
    pub(crate) has_unequal_sizes: bool,
    /// Whether a figure or a table has `fit`, `font`, `bold`, `labels` or `note`.
    pub(crate) has_publishing_keys: bool,
}

impl PlanFeatures {
    /// The earliest format that can hold the plan.
    pub(crate) fn earliest_format(&self) -> u32 {
        let needs_format_3 = self.has_encoding
            || self.has_corrected_cells
            || self.has_exact_values
            || self.has_added_flags
            || self.has_text_axes
            || self.has_bounds
            || self.has_single_inputs
            || self.has_unequal_sizes
            || self.has_publishing_keys;
        let needs_format_2 = self.has_stages
            || self.has_tables
            || self.has_new_figure_keys
            || self.has_versus
            || self.has_mod;
        if needs_format_3 {
            3
        } else if needs_format_2 {
            2
        } else {
            1
        }
    }
}
