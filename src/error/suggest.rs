//! "Did you mean": the fix for a misspelt name.

use super::quote::clipped;

/// Help for a `name` that is not among `known`: the nearest, or else all of them.
pub(crate) fn did_you_mean<S: AsRef<str>>(
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    const SHOWN: usize = 30;
    let mut names: Vec<String> = Vec::new();
    for candidate in known {
        if !names.iter().any(|name| name == candidate.as_ref()) {
            names.push(candidate.as_ref().to_owned());
        }
    }
    match nearest(name, &names) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if names.len() > SHOWN => format!("the choices include {}", names[..SHOWN].join(", ")),
        None => format!("the choices are {}", names.join(", ")),
    }
}

/// The one of the `known` names of which `name` is likely a misspelling.
pub(crate) fn nearest<'a>(name: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let typed = clipped(name).to_lowercase();
    // Of equally near names, one that is the start of what was typed is likeliest: `epsilon` means `eps`.
    let distance = |candidate: &str| {
        let candidate = clipped(candidate).to_lowercase();
        let is_start = candidate.len().min(typed.len()) >= 3
            && (typed.starts_with(&candidate) || candidate.starts_with(&typed));
        let edits = strsim::osa_distance(&typed, &candidate);
        (if is_start { edits.min(1) } else { edits }, edits)
    };
    let nearest = known
        .iter()
        .map(AsRef::as_ref)
        .min_by_key(|candidate| distance(candidate))?;
    (distance(nearest).0 <= (typed.chars().count() + 1) / 3).then_some(nearest)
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
