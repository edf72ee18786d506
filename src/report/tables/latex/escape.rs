//! Escapes plain text for pdflatex, so that it prints as it is and needs no package.

/// The characters that are set in math mode, each with its TeX.
#[rustfmt::skip]
pub(crate) const MATH_SYMBOLS: &[(char, &str)] = &[
    // Letters.
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"),
    ('ϵ', r"\epsilon"), ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"),
    ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"), ('µ', r"\mu"), ('ν', r"\nu"),
    ('ξ', r"\xi"), ('ο', "o"), ('π', r"\pi"), ('ρ', r"\rho"), ('σ', r"\sigma"), ('τ', r"\tau"),
    ('υ', r"\upsilon"), ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"),
    ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"), ('Ξ', r"\Xi"),
    ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"),
    ('ℓ', r"\ell"),
    // Mathematical signs and marks.
    ('·', r"{\cdot}"), ('×', r"{\times}"), ('÷', r"{\div}"), ('±', r"{\pm}"), ('−', "{-}"),
    ('≤', r"{\leq}"), ('≥', r"{\geq}"), ('≠', r"{\neq}"), ('≈', r"{\approx}"), ('∞', r"\infty"),
    ('√', r"\surd"), ('→', r"{\to}"), ('←', r"{\gets}"), ('∈', r"{\in}"), ('⪯', r"{\preceq}"),
    ('⪰', r"{\succeq}"), ('⌊', r"\lfloor"), ('⌋', r"\rfloor"), ('⌈', r"\lceil"), ('⌉', r"\rceil"),
    ('′', "{}'"), ('°', r"{}^\circ"), ('†', r"{}^\dagger"), ('‡', r"{}^\ddagger"), ('§', r"\S"),
    ('…', r"\ldots"),
    // ASCII that is special to TeX, or that its text fonts lack.
    ('<', "{<}"), ('>', "{>}"), ('|', "|"), ('\\', r"\backslash"), ('{', r"\{"), ('}', r"\}"),
    ('$', r"\$"), ('~', r"{\sim}"),
];

/// The characters beyond ASCII that LaTeX can set as they are, even in its oldest font encoding.
const TEXT_CHARACTERS: &str = "\
    ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ\
    ĂăĆćČčĎďĚěĞğİıĹĺŁłŃńŇňŐőŒœŔŕŘřŚśŞşŠšŤťŮůŰűŸŹźŻżŽž–—‘’“”";

/// The characters that Unicode has in a raised and in a lowered form.
pub(crate) const SCRIPT_BASES: &str = "0123456789-+n";
/// The raised forms of [`SCRIPT_BASES`], in the same order.
pub(crate) const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ";
/// The lowered forms of [`SCRIPT_BASES`], in the same order.
pub(crate) const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₋₊ₙ";

/// An invisible character at which a line may break.
const ZERO_WIDTH_SPACE: char = '\u{200b}';

/// The TeX that prints `text`. A character that pdflatex has no glyph for is shown by its number.
pub(super) fn escape(text: &str) -> String {
    let mut tex = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let (operator, alphabet) = if SUPERSCRIPTS.contains(c) {
            ('^', SUPERSCRIPTS)
        } else if SUBSCRIPTS.contains(c) {
            ('_', SUBSCRIPTS)
        } else {
            tex += &escape_character(c, text);
            continue;
        };
        // A run of raised or of lowered characters becomes one script: `⁻¹²` is `${}^{-12}$`.
        let mut script = script_base(c, alphabet).to_owned();
        while let Some(next) = chars.next_if(|&next| alphabet.contains(next)) {
            script += script_base(next, alphabet);
        }
        tex += &format!("${{}}{operator}{{{script}}}$");
    }
    tex
}

/// The ordinary form of a character of `alphabet`, which is [`SUPERSCRIPTS`] or [`SUBSCRIPTS`].
fn script_base(c: char, alphabet: &str) -> &'static str {
    let position = alphabet.chars().position(|each| each == c);
    let position = position.expect("the character is in the alphabet");
    // `SCRIPT_BASES` is ASCII, so a character's position is also its byte offset.
    &SCRIPT_BASES[position..=position]
}

/// The TeX for one character of `text` that is neither raised nor lowered.
fn escape_character(c: char, text: &str) -> String {
    if let Some((_, math)) = MATH_SYMBOLS.iter().find(|(symbol, _)| *symbol == c) {
        return format!("${math}$");
    }
    match c {
        '&' | '%' | '#' | '_' => format!(r"\{c}"),
        '^' => r"\^{}".to_owned(),
        '"' => r"{\ttfamily\char34}".to_owned(),
        ZERO_WIDTH_SPACE => r"\allowbreak{}".to_owned(),
        // A bracket or a star that starts a row would be read as an option of the `\\` before it.
        '[' | ']' | '*' => format!("{{{c}}}"),
        _ if may_start_ligature(c, text) => format!(r"{c}{{\kern0pt}}"),
        _ if c.is_whitespace() || c.is_control() => " ".to_owned(),
        _ if c.is_ascii() || TEXT_CHARACTERS.contains(c) => c.to_string(),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
    }
}

/// Whether TeX might join `c` with the next character of `text`, as it makes a dash of `--`.
fn may_start_ligature(c: char, text: &str) -> bool {
    match c {
        '-' | '`' | '\'' | ',' => text.contains(&format!("{c}{c}")),
        '!' | '?' => text.contains('`'),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(
            escape("w/ε² ≤ 10⁻³"),
            r"w/$\varepsilon$${}^{2}$ ${\leq}$ 10${}^{-3}$"
        );
        assert_eq!(
            escape("\\input{a} 5% & #_^^41\n\n[é]"),
            r"$\backslash$input$\{$a$\}$ 5\% \& \#\_\^{}\^{}41  {[}é{]}"
        );
        assert_eq!(escape("名--"), r"{[}U+540D{]}-{\kern0pt}-{\kern0pt}");
    }
}
