//! A table for pdflatex, which needs only the package booktabs. All its text stays text.

use super::text_table::TextTable;

#[rustfmt::skip]
pub(crate) const MATH: &[(char, &str)] = &[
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
const LETTERS: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĂăĆćČčĎďĚěĞğİıĹĺŁłŃńŇňŐőŒœŔŕŘřŚśŞşŠšŤťŮůŰűŸŹźŻżŽž–—‘’“”";
pub(crate) const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿ";
pub(crate) const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₋₊ₙ";
pub(crate) const PLAIN: &str = "0123456789-+n";

/// A character that pdflatex has no glyph for is shown by its number.
pub(crate) fn escaped(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let mut script = |sign: char, forms: &str| {
            let plain = |c: char| {
                forms
                    .chars()
                    .position(|each| each == c)
                    .map(|i| &PLAIN[i..=i])
            };
            let run =
                std::iter::successors(Some(c), |_| chars.next_if(|&next| plain(next).is_some()));
            format!(
                "${{}}{sign}{{{}}}$",
                run.filter_map(plain).collect::<String>()
            )
        };
        match c {
            _ if RAISED.contains(c) => out += &script('^', RAISED),
            _ if LOWERED.contains(c) => out += &script('_', LOWERED),
            _ if let Some((_, name)) = MATH.iter().find(|known| known.0 == c) => {
                out += &format!("${name}$")
            }
            '&' | '%' | '#' | '_' => out.extend(['\\', c]),
            '\u{200b}' => out += r"\allowbreak{}",
            '^' => out += r"\^{}",
            '"' => out += r"{\ttfamily\char34}",
            // These would join their neighbours, or be taken for an option of the `\\` before them.
            '-' | '`' | '\'' | ',' if text.contains(&format!("{c}{c}")) => {
                out += &format!(r"{c}{{\kern0pt}}")
            }
            '!' | '?' if text.contains('`') => out += &format!(r"{c}{{\kern0pt}}"),
            '[' | ']' | '*' => out.extend(['{', c, '}']),
            _ if c.is_whitespace() || c.is_control() => out.push(' '),
            _ if c.is_ascii() || LETTERS.contains(c) => out.push(c),
            _ => out += &format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
        }
    }
    out
}

/// More rows than these, with their heading, may not fit a page: `article` has room for 45 lines at 10 pt and 37 at 12 pt.
const PAGE_ROWS: usize = 35;
/// The digits that fit across a page of 7 inches at 10 pt, and those that the space between two columns takes.
const PAGE_CHARACTERS: usize = 100;
const COLUMN_GAP: usize = 2;

/// Sets `\monoprobebreaks` to 1 where a `longtable` can stand: with its package, outside floats and in one column.
const CAN_BREAK: &str = r"\par\def\monoprobebreaks{1}
\ifdefined\longtable\else\def\monoprobebreaks{0}\fi
\ifinner\def\monoprobebreaks{0}\fi
\csname if@twocolumn\endcsname\def\monoprobebreaks{0}\fi
";

fn is_long(sheet: &TextTable) -> bool {
    sheet.head.len() + sheet.body.len() > PAGE_ROWS
}

/// What to do about a table that may run off the page.
pub(crate) fn size_warnings(sheet: &TextTable) -> Vec<String> {
    let mut warnings = Vec::new();
    if is_long(sheet) {
        warnings.push(format!(
            "its {} rows may not fit a page; it breaks across pages if you add \\usepackage{{longtable}}, and \\input it \
             outside any float, in one column",
            sheet.body.len()
        ));
    }
    let columns = sheet.head[0].len();
    let widest = |column: usize| {
        sheet
            .head
            .iter()
            .chain(&sheet.body)
            .map(|row| row[column].chars().count())
            .max()
    };
    let width: usize = (0..columns)
        .map(|column| widest(column).unwrap_or(0) + COLUMN_GAP)
        .sum();
    if width > PAGE_CHARACTERS {
        warnings.push(format!(
            "its {columns} columns may not fit across a page; move a key from `columns` to `rows`, or select cells with \
             `where`"
        ));
    }
    warnings
}

/// The table alone, to be `\input` with or without a float around it. A long one breaks across pages where it can.
pub(crate) fn table(sheet: &TextTable, alignment: &str) -> String {
    let mut tex = "% Made by monoprobe. It needs \\usepackage{booktabs}.\n".to_owned();
    if is_long(sheet) {
        tex += "% With \\usepackage{longtable} it breaks across pages, outside floats and in one column.\n";
        tex += CAN_BREAK;
        tex += &format!("\\if1\\monoprobebreaks\n{}", across_pages(sheet, alignment));
        tex += &format!("\\else\n{}\\fi\n", in_one_piece(sheet, alignment));
    } else {
        tex += &in_one_piece(sheet, alignment);
    }
    tex
}

fn rows(rows: &[Vec<String>]) -> String {
    let row = |cells: &Vec<String>| {
        cells
            .iter()
            .map(|cell| escaped(cell))
            .collect::<Vec<_>>()
            .join(" & ")
            + " \\\\\n"
    };
    rows.iter().map(row).collect()
}

fn notes(sheet: &TextTable) -> String {
    let notes: Vec<String> = sheet.notes.iter().map(|note| escaped(note)).collect();
    format!("\\raggedright\\footnotesize {}\\par", notes.join("\n"))
}

/// A `tabular`, whose title and notes wrap to its width.
fn in_one_piece(sheet: &TextTable, alignment: &str) -> String {
    let title = sheet.title.as_ref().map_or(String::new(), |title| {
        format!("{}\\par\\smallskip\n", escaped(title))
    });
    [
        "\\ifdefined\\monoprobetable\\else\\newsavebox\\monoprobetable\\fi\n",
        &format!("\\begin{{lrbox}}{{\\monoprobetable}}\n\\begin{{tabular}}{{{alignment}}}\n\\toprule\n"),
        &rows(&sheet.head),
        "\\midrule\n",
        &rows(&sheet.body),
        "\\bottomrule\n\\end{tabular}\n\\end{lrbox}%\n",
        "\\noindent\\begin{minipage}{\\ifdim\\wd\\monoprobetable>16em \\wd\\monoprobetable\\else 16em\\fi}\n\\centering\n",
        &title,
        "\\usebox{\\monoprobetable}\\par\\smallskip\n",
        &format!("{}\n\\end{{minipage}}\n", notes(sheet)),
    ]
    .concat()
}

/// A `longtable`, which repeats its heading on every page.
fn across_pages(sheet: &TextTable, alignment: &str) -> String {
    // Like a caption, this row is centred on the table and does not widen its columns.
    let paragraph = |text: &str| {
        let columns = sheet.head[0].len();
        format!(
            "\\multicolumn{{{columns}}}{{c}}{{\\makebox[0pt]{{\\parbox[t]{{0.7\\linewidth}}{{{text}}}}}}} \\\\\n"
        )
    };
    let title = sheet
        .title
        .as_ref()
        .map(|title| paragraph(&format!("\\centering {}\\strut\\par", escaped(title))));
    let heading = format!("\\toprule\n{}\\midrule\n", rows(&sheet.head));
    [
        &format!("\\begin{{longtable}}{{{alignment}}}\n"),
        &format!("{}{heading}\\endfirsthead\n", title.unwrap_or_default()),
        &format!("{heading}\\endhead\n"),
        "\\bottomrule\n\\endfoot\n",
        &format!("\\bottomrule\n{}\\endlastfoot\n", paragraph(&notes(sheet))),
        &rows(&sheet.body),
        // A longtable takes a table's number even without a caption.
        "\\end{longtable}\n\\addtocounter{table}{-1}\n",
    ]
    .concat()
}

#[test]
fn text_stays_text() {
    assert_eq!(
        escaped("w/ε² ≤ 10⁻³"),
        r"w/$\varepsilon$${}^{2}$ ${\leq}$ 10${}^{-3}$"
    );
    assert_eq!(
        escaped("\\input{a} 5% & #_^^41\n\n[é]"),
        r"$\backslash$input$\{$a$\}$ 5\% \& \#\_\^{}\^{}41  {[}é{]}"
    );
    assert_eq!(escaped("名--"), r"{[}U+540D{]}-{\kern0pt}-{\kern0pt}");
}
