//! A table for pdflatex, which needs only the package booktabs. All its text stays text.

use super::sheet::Sheet;

#[rustfmt::skip]
const MATH: &[(char, &str)] = &[
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"), ('ϵ', r"\epsilon"),
    ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"),
    ('µ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"), ('ο', "o"), ('π', r"\pi"), ('ρ', r"\rho"), ('σ', r"\sigma"), ('τ', r"\tau"),
    ('υ', r"\upsilon"), ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"),
    ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"), ('Ξ', r"\Xi"), ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Φ', r"\Phi"),
    ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('ℓ', r"\ell"), ('·', r"{\cdot}"), ('×', r"{\times}"), ('÷', r"{\div}"),
    ('±', r"{\pm}"), ('−', "{-}"), ('≤', r"{\leq}"), ('≥', r"{\geq}"), ('≠', r"{\neq}"), ('≈', r"{\approx}"),
    ('∞', r"\infty"), ('√', r"\surd"), ('→', r"{\to}"), ('←', r"{\gets}"), ('∈', r"{\in}"), ('⪯', r"{\preceq}"),
    ('⪰', r"{\succeq}"), ('⌊', r"\lfloor"), ('⌋', r"\rfloor"), ('⌈', r"\lceil"), ('⌉', r"\rceil"), ('′', "{}'"),
    ('°', r"{}^\circ"), ('†', r"{}^\dagger"), ('‡', r"{}^\ddagger"), ('§', r"\S"), ('…', r"\ldots"), ('<', "{<}"),
    ('>', "{>}"), ('|', "|"), ('\\', r"\backslash"), ('{', r"\{"), ('}', r"\}"), ('$', r"\$"), ('~', r"{\sim}"),
];

/// The letters that LaTeX can set in its oldest font encoding too.
const LETTERS: &str =
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĂăĆćČčĎďĚěĞğİıĹĺŁłŃńŇňŐőŒœŔŕŘřŚśŞşŠšŤťŮůŰűŸŹźŻżŽž–—‘’“”";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₋₊ₙ";
const PLAIN: &str = "0123456789-+n";

/// A character that pdflatex has no glyph for is shown by its number.
pub(crate) fn escaped(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let mut script = |sign: char, forms: &str| {
            let plain = |c: char| forms.chars().position(|each| each == c).map(|i| &PLAIN[i..=i]);
            let run = std::iter::successors(Some(c), |_| chars.next_if(|&next| plain(next).is_some()));
            format!("${{}}{sign}{{{}}}$", run.filter_map(plain).collect::<String>())
        };
        match c {
            _ if RAISED.contains(c) => out += &script('^', RAISED),
            _ if LOWERED.contains(c) => out += &script('_', LOWERED),
            _ if let Some((_, name)) = MATH.iter().find(|known| known.0 == c) => out += &format!("${name}$"),
            '&' | '%' | '#' | '_' => out.extend(['\\', c]),
            '\u{200b}' => out += r"\allowbreak{}",
            '^' => out += r"\^{}",
            '"' => out += r"{\ttfamily\char34}",
            // These would join their neighbours, or be taken for an option of the `\\` before them.
            '-' | '`' | '\'' | ',' if text.contains(&format!("{c}{c}")) => out += &format!(r"{c}{{\kern0pt}}"),
            '!' | '?' if text.contains('`') => out += &format!(r"{c}{{\kern0pt}}"),
            '[' | ']' | '*' => out.extend(['{', c, '}']),
            _ if c.is_whitespace() || c.is_control() => out.push(' '),
            _ if c.is_ascii() || LETTERS.contains(c) => out.push(c),
            _ => out += &format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
        }
    }
    out
}

/// The table alone, to be `\input` with or without a float around it. Its title and notes wrap to its width.
pub(crate) fn table(sheet: &Sheet, alignment: &str) -> String {
    let row = |cells: &Vec<String>| cells.iter().map(|cell| escaped(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    let rows = |rows: &[Vec<String>]| rows.iter().map(row).collect::<String>();
    let title = sheet.title.as_ref().map_or(String::new(), |title| format!("{}\\par\\smallskip\n", escaped(title)));
    let notes: Vec<String> = sheet.notes.iter().map(|note| escaped(note)).collect();
    [
        "% Made by monoprobe. It needs \\usepackage{booktabs}.\n",
        "\\ifdefined\\monoprobetable\\else\\newsavebox\\monoprobetable\\fi\n",
        &format!("\\begin{{lrbox}}{{\\monoprobetable}}\n\\begin{{tabular}}{{{alignment}}}\n\\toprule\n"),
        &rows(&sheet.head),
        "\\midrule\n",
        &rows(&sheet.body),
        "\\bottomrule\n\\end{tabular}\n\\end{lrbox}%\n",
        "\\noindent\\begin{minipage}{\\ifdim\\wd\\monoprobetable>16em \\wd\\monoprobetable\\else 16em\\fi}\n\\centering\n",
        &title,
        "\\usebox{\\monoprobetable}\\par\\smallskip\n",
        &format!("\\raggedright\\footnotesize {}\\par\n\\end{{minipage}}\n", notes.join("\n")),
    ]
    .concat()
}

#[test]
fn text_stays_text() {
    assert_eq!(escaped("w/ε² ≤ 10⁻³"), r"w/$\varepsilon$${}^{2}$ ${\leq}$ 10${}^{-3}$");
    assert_eq!(escaped("\\input{a} 5% & #_^^41\n\n[é]"), r"$\backslash$input$\{$a$\}$ 5\% \& \#\_\^{}\^{}41  {[}é{]}");
    assert_eq!(escaped("名--"), r"{[}U+540D{]}-{\kern0pt}-{\kern0pt}");
}
