//! The brief summary of several experiments, which fits a screen if all their claims hold.
//!
//! Each experiment gets one line. Below it stands each claim that does not hold, with its evidence,
//! or that holds only approximately. A *caveat* is a remark that must stand beside an experiment's
//! numbers. The summary shows numbers only for a claim that does not hold, so only then does it
//! need the caveats, and it prints each once.

use unicode_width::UnicodeWidthStr as _;

use super::verdicts::{VerdictCounts, finding_line};
use crate::analysis::Verdict;
use crate::error::quote::one_line;
use crate::report::Report;

/// The columns for the count of verdicts, which `9 of 9 claims hold` fills.
const COUNT_WIDTH: usize = 18;

/// The summary, while the experiments are added one by one.
pub(crate) struct BriefSummary {
    /// The columns for the name of an experiment.
    name_width: usize,
    /// The distinct caveats that the summary must end with.
    caveats: Vec<String>,
}

impl BriefSummary {
    /// A summary of the experiments with these names.
    pub(crate) fn new(names: &[String]) -> Self {
        Self {
            name_width: names.iter().map(|name| name.width()).max().unwrap_or(0),
            caveats: Vec::new(),
        }
    }

    /// Returns the lines on one experiment, and keeps its caveats for the [`ending`](Self::ending).
    pub(crate) fn add(&mut self, name: &str, report: &Report) -> String {
        let counts = VerdictCounts::new(&report.findings).text();
        let start = format!(
            "{name:width$}  {counts:COUNT_WIDTH$}",
            width = self.name_width
        );
        let room = textwrap::termwidth().saturating_sub(start.width() + 2);
        let title = shortened(&one_line(&report.measured.plan.title), room);
        let mut lines = vec![format!("{start}  {title}").trim_end().to_owned()];
        for finding in &report.findings {
            if finding.verdict != Verdict::Holds || finding.is_approximate {
                lines.push(textwrap::indent(&finding_line(finding), "  "));
            }
        }

        let caveats = if report.verdict() == Verdict::Holds {
            report.urgent_caveats()
        } else {
            report.caveats()
        };
        for caveat in caveats {
            if !self.caveats.contains(&caveat) {
                self.caveats.push(caveat);
            }
        }
        lines.join("\n")
    }

    /// The last lines: the caveats, the `tally` of all verdicts, and how to see the rest.
    pub(crate) fn ending(&self, tally: &str) -> String {
        let notes = self.caveats.iter().map(|note| format!("Note: {note}."));
        let mut lines = Vec::from_iter(notes);
        lines.push(format!("{tally}. More with --verbose."));
        lines.join("\n")
    }
}

/// As many of a title's words as fit into `width` columns, with `…` if some are left out.
fn shortened(title: &str, width: usize) -> String {
    let mut kept = title;
    let mut mark = "";
    while kept.width() + mark.width() > width {
        let Some((shorter, _)) = kept.rsplit_once(' ') else {
            return String::new();
        };
        (kept, mark) = (shorter, "…");
    }
    format!("{kept}{mark}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_shortened_by_whole_words() {
        let shown = [15, 14, 10, 3].map(|width| shortened("RPE under noise", width));
        assert_eq!(shown, ["RPE under noise", "RPE under…", "RPE under…", ""]);
    }
}
