//! Reads the key `fit` of a figure, which asks for a power law through each series in each panel.
//!
//! A *series* is a set of markers of one colour and shape, and a *panel* is one of several plots
//! side by side. The `Selector` holds the config's grid points, and `points` are indexes into them.

use crate::error::Result;
use crate::plan::config::TomlTable;
use crate::plan::outputs::common_keys::read_flag;
use crate::plan::outputs::selector::Selector;

/// The most fits in a figure. Each takes a line of the legend, which may have as many series.
const MAX_FITS: usize = 42;

/// What decides whether a figure can have fits.
pub(super) struct FitConditions<'a> {
    /// Whether the x axis is logarithmic, and whether the y axis is.
    pub(super) log: [bool; 2],
    /// The keys of `series` and of `panels`.
    pub(super) grouping_keys: Vec<String>,
    pub(super) points: &'a [usize],
    /// Whether no `--set` has changed the config. One that leaves too few points for a fit must
    /// not stop the run, so the report only warns of that.
    pub(super) is_as_written: bool,
}

impl FitConditions<'_> {
    /// Reads `fit`, and refuses it in a figure that does not suit it.
    pub(super) fn read(&self, figure: &TomlTable, selector: &Selector) -> Result<bool> {
        let (true, Some(node)) = (read_flag(figure, "fit")?, figure.get("fit")) else {
            return Ok(false);
        };
        let refuse = |cause: &str, help: &str| Err(node.origin.error(cause).help(help));
        if figure.get("color").is_some() {
            let help = "a heat map has no series to fit; plot the formula of `color` as `y`";
            return refuse("`fit` does not go with `color`", help);
        }
        if self.log != [true, true] {
            let help = "write log = \"xy\", where a power law is a straight line";
            return refuse("`fit` needs two logarithmic axes", help);
        }
        if figure.get("quantile").is_some() {
            let help =
                "a fit goes through means, as a claim on a slope does; remove one of the two";
            return refuse("`fit` does not go with `quantile`", help);
        }
        let fits = selector.count_groups(self.points, &self.grouping_keys);
        if fits > MAX_FITS {
            let cause = format!("this makes {fits} fits, more than the limit of {MAX_FITS}");
            let help = "use fewer keys in `series` and `panels`, or select cells with `where`";
            return refuse(&cause, help);
        }
        if fits == self.points.len() && self.is_as_written {
            let cause = "a fit needs at least two points, but each series here has one";
            let help = "sweep a key of `x`, and leave it out of `series` and `panels`";
            return refuse(cause, help);
        }
        Ok(true)
    }
}
