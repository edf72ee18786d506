//! "Did you mean": the fix for a misspelt name.

use super::quote::clipped;

/// The most choices that a help text lists. A table may have thousands of columns.
const MAX_LISTED: usize = 30;

/// A name must have this many bytes to count as an abbreviation of a longer one. A shorter name
/// would be a prefix of too many others. The value is a rough choice.
const MIN_ABBREVIATION: usize = 3;

/// A misspelling may have about one edit in this many characters. The value is a rough choice.
const CHARS_PER_EDIT: usize = 3;

/// The help for a `name` that is not among `known`: the nearest known name, or else a list of them.
pub(crate) fn did_you_mean<S: AsRef<str>>(
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    let mut distinct: Vec<String> = Vec::new();
    for candidate in known {
        let is_repeat = distinct.iter().any(|listed| listed == candidate.as_ref());
        if !is_repeat {
            distinct.push(candidate.as_ref().to_owned());
        }
    }
    match nearest(name, &distinct) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if distinct.len() > MAX_LISTED => {
            format!("the choices include {}", distinct[..MAX_LISTED].join(", "))
        }
        None => format!("the choices are {}", distinct.join(", ")),
    }
}

/// The known name of which `name` is likely a misspelling, if there is one. Case is ignored.
pub(crate) fn nearest<'a>(name: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    // Names are clipped, because the edit distance takes quadratic time.
    let normalised = |text: &str| clipped(text).to_lowercase();
    let typed = normalised(name);
    let (nearest, least_distances) = known
        .iter()
        .map(AsRef::as_ref)
        .map(|candidate| (candidate, distances(&typed, &normalised(candidate))))
        .min_by_key(|&(_, candidate_distances)| candidate_distances)?;
    // The second distance has only broken ties.
    let (distance, _) = least_distances;
    // Adding 1 rounds to the nearest number of edits, so that a name of two characters gets one.
    let max_distance = (typed.chars().count() + 1) / CHARS_PER_EDIT;
    (distance <= max_distance).then_some(nearest)
}

/// Two edit distances between names. In the first, an abbreviation is one edit away, so that
/// `epsilon` finds `eps`. The second is the plain one, which breaks ties.
fn distances(typed: &str, candidate: &str) -> (usize, usize) {
    let edits = strsim::osa_distance(typed, candidate);
    let is_abbreviation = candidate.len().min(typed.len()) >= MIN_ABBREVIATION
        && (typed.starts_with(candidate) || candidate.starts_with(typed));
    if is_abbreviation {
        (edits.min(1), edits)
    } else {
        (edits, edits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_the_nearest_or_lists_all() {
        let help = |name| did_you_mean(name, ["n", "w", "eps", "trials", "eps"]);
        assert_eq!(help("trails"), "did you mean `trials`?");
        assert_eq!(help("epsilon"), "did you mean `eps`?");
        assert_eq!(help("N"), "did you mean `n`?");
        assert_eq!(help("q"), "the choices are n, w, eps, trials");
    }
}
