//! Quotes text, so that a POSIX shell reads it back unchanged.

use std::path::Path;

/// A path as one word for a shell, in which nothing is expanded or taken for an option.
pub(crate) fn quote_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    quote(&if text.starts_with('-') {
        format!("./{text}")
    } else {
        text.into_owned()
    })
}

/// Any text as one word for a shell. It is put in single quotes unless all its characters are
/// harmless.
pub(crate) fn quote(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_./=:,%+@".contains(c));
    if is_plain {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(unix)]
#[test]
fn a_shell_reads_each_word_back_as_it_was() {
    for word in [
        "plain",
        "a b",
        "it's",
        "\"q\"",
        "$(echo x)`echo y`",
        "100%",
        "a\\b",
        "*",
        "~",
        "é;#&\n",
    ] {
        let output = std::process::Command::new("sh")
            .args(["-c", &format!("printf %s {}", quote(word))])
            .output()
            .unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), word);
    }
}
