//! What exists only so that configs, results, journals and models of older releases keep working.
//!
//! Each file names the release that needs it. The first release is commit `eff5068`, and the second
//! is commit `9d88411`.

pub(crate) mod added_flags;
pub(crate) mod added_names;
pub(crate) mod float_rates;
pub(crate) mod journals;
pub(crate) mod linear_fit;
pub(crate) mod manifest_format;
pub(crate) mod missing_caps;
pub(crate) mod scoring_v1;
pub(crate) mod table_readers;
