//! *Folding* gives one spelling to texts that mean the same, by Unicode's rules for normalisation
//! and case folding.

use caseless::Caseless as _;
use unicode_normalization::UnicodeNormalization as _;
use unicode_normalization::char::is_combining_mark;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory as _};
use unicode_script::{Script, UnicodeScript as _};

/// The scripts whose marks are accents. In other scripts marks are vowels, tones or voicing, and
/// make another word.
const ACCENTED_SCRIPTS: [Script; 3] = [Script::Latin, Script::Greek, Script::Cyrillic];

/// The scripts that are written without spaces between words.
const UNSPACED_SCRIPTS: [Script; 14] = [
    Script::Han,
    Script::Hiragana,
    Script::Katakana,
    Script::Bopomofo,
    Script::Yi,
    Script::Thai,
    Script::Lao,
    Script::Khmer,
    Script::Myanmar,
    Script::Tai_Le,
    Script::New_Tai_Lue,
    Script::Tai_Tham,
    Script::Javanese,
    Script::Balinese,
];

/// Signs that normalisation would spell out, so that `Acme™` became `AcmeTM`.
const TRADE_MARKS: [char; 2] = ['™', '℠'];
/// Apostrophes that Unicode counts as letters.
const APOSTROPHES: [char; 5] = ['ʹ', 'ʻ', 'ʼ', 'ʾ', 'ʿ'];

/// The words of a text with one space between, without case, accents, punctuation or HTML entities.
///
/// Latin letters become ASCII. No other script is transliterated, since that would merge different
/// names: 王 and 汪 are both Wang. A stretch of an [unspaced](is_unspaced) script counts as one word,
/// whatever spaces it has.
pub(super) fn fold_words(text: &str) -> String {
    let text = html_escape::decode_html_entities(text);
    let mut words = WordWriter {
        text: String::with_capacity(text.len()),
        ..WordWriter::default()
    };
    if text.is_ascii() {
        for c in text.chars() {
            words.push(c);
        }
    } else {
        for c in separate_signs(&text).nfkd() {
            words.push(c);
        }
    }
    words.text
}

/// Keeps signs from joining their neighbours when normalisation spells them out: `1½` must not
/// become `11/2`, nor `№5` become `No5`.
fn separate_signs(text: &str) -> String {
    let mut separated = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            _ if TRADE_MARKS.contains(&c) => separated.push(' '),
            '¼'..='¾' | '⅐'..='⅞' | '№' => separated.extend([' ', c, ' ']),
            _ => separated.push(c),
        }
    }
    separated
}

/// Builds the result of [`fold_words`], a character at a time.
#[derive(Default)]
struct WordWriter {
    text: String,
    /// Whether a space or punctuation has come since the last letter.
    has_gap: bool,
    /// Whether the last letter is of a script without spaces.
    is_unspaced: bool,
    /// Whether marks on the last letter count, because they are not mere accents.
    keeps_marks: bool,
}

impl WordWriter {
    /// Takes the next character of a decomposed text.
    fn push(&mut self, c: char) {
        if c.is_ascii_alphanumeric() {
            self.start_ascii_letter();
            self.text.push(c.to_ascii_lowercase());
        } else if c.is_ascii() {
            self.has_gap = true;
        } else if is_ignorable(c) {
            // It neither belongs to a word nor ends one.
        } else if is_combining_mark(c) {
            if self.keeps_marks && !self.has_gap {
                self.text.push(c);
            }
        } else if !c.is_alphanumeric() || APOSTROPHES.contains(&c) {
            self.has_gap = true;
        } else if let Some(ascii) = in_ascii(c) {
            self.start_ascii_letter();
            self.text
                .extend(ascii.chars().map(|c| c.to_ascii_lowercase()));
        } else {
            let keeps_marks = !ACCENTED_SCRIPTS.contains(&c.script());
            self.start_letter(is_unspaced(c), keeps_marks);
            self.text.extend(std::iter::once(c).default_case_fold());
        }
    }

    /// Starts a letter of ASCII, whose words are spaced and whose marks are mere accents.
    fn start_ascii_letter(&mut self) {
        self.start_letter(false, false);
    }

    /// Puts a space before the next letter, if that starts a word.
    fn start_letter(&mut self, is_unspaced: bool, keeps_marks: bool) {
        let starts_word = is_unspaced != self.is_unspaced || (self.has_gap && !is_unspaced);
        if starts_word && !self.text.is_empty() {
            self.text.push(' ');
        }
        self.has_gap = false;
        self.is_unspaced = is_unspaced;
        self.keeps_marks = keeps_marks;
    }
}

/// A Latin letter such as `ø` or `ß`, or a digit of any script, in ASCII.
fn in_ascii(c: char) -> Option<&'static str> {
    let is_transliterated =
        c.script() == Script::Latin || c.general_category() == GeneralCategory::DecimalNumber;
    if !is_transliterated {
        return None;
    }
    let ascii = any_ascii::any_ascii_char(c);
    let is_word = !ascii.is_empty() && ascii.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_word.then_some(ascii)
}

/// Whether a character only affects how text is laid out, as a soft hyphen or a mark of direction
/// does.
fn is_ignorable(c: char) -> bool {
    const ZERO_WIDTH_SPACE: char = '\u{200b}';
    const ARABIC_ELONGATION: char = '\u{640}';
    let is_variation_selector = matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}');
    let is_format = c != ZERO_WIDTH_SPACE && c.general_category() == GeneralCategory::Format;
    is_variation_selector || is_format || c == ARABIC_ELONGATION
}

/// Whether a letter is used only in scripts that have no spaces between words.
pub(super) fn is_unspaced(c: char) -> bool {
    // The extension, unlike the script, also covers shared letters such as the long vowel ー of both
    // kana.
    !c.is_ascii()
        && c.script_extension()
            .iter()
            .all(|script| UNSPACED_SCRIPTS.contains(&script))
}

/// One spelling for texts that differ only in case, spacing and Unicode form, and for `1999` and
/// `1999.0`.
pub(super) fn fold_case(text: &str) -> String {
    let text = without_zero_fraction(text);
    let folded = if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        caseless_form(text)
    };
    folded.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `1999` for `1999.0`, which is how pandas writes a column of integers that has a missing value.
pub(super) fn without_zero_fraction(text: &str) -> &str {
    text.strip_suffix(".0")
        .filter(|whole| whole.parse::<i128>().is_ok())
        .unwrap_or(text)
}

/// The form of a compatibility caseless match (the Unicode Standard, D146).
fn caseless_form(text: &str) -> String {
    let visible = text.chars().filter(|&c| c.is_ascii() || !is_ignorable(c));
    let folded: String = visible
        .nfd()
        .default_case_fold()
        .nfkd()
        .default_case_fold()
        .nfkd()
        .collect();
    // Turkish pairs I with ı and İ with i, and other languages pair I with i. So all four must fold
    // alike.
    folded.replace('ı', "i").replace("i\u{307}", "i")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    #[test]
    fn latin_letters_become_ascii() {
        let text = "Łódź Søren Đặng IŞIK Işık İzmir Strauß STRAUẞ Æsir Œuvre Þór \
                    Ħal Məmməd ﬁn Ａｃｍｅ™ co\u{ad}op Oʼ Neil";
        assert_eq!(
            fold_words(text),
            "lodz soren dang isik isik izmir strauss strauss aesir oeuvre thor \
             hal memmed fin acme coop o neil"
        );
    }

    #[test]
    fn a_fraction_does_not_join_the_number_before_it() {
        assert_eq!(fold_words("1½ inch, №5"), fold_words("1 1/2 inch, No 5"));
    }

    #[test]
    fn other_scripts_lose_their_case_but_keep_their_letters() {
        assert_eq!(fold_words("ΟΔΟΣ οδός Москва ١٢๓"), "οδοσ οδοσ москва 123");
        for [a, b] in [
            ["王", "汪"],
            ["橋", "箸"],
            ["ขาว", "คาว"],
            ["سعد", "صعد"],
            ["мать", "мат"],
            ["η", "ι"],
        ] {
            assert_ne!(fold_words(a), fold_words(b));
        }
    }

    #[test]
    fn an_unspaced_stretch_is_one_word() {
        assert_eq!(
            fold_words("山田\u{3000}太郎 iPhone15手机・ケース"),
            "山田太郎 iphone15 手机ケース"
        );
        assert_eq!(fold_words("ｺｰﾋｰ 葛\u{e0100}飾"), "コーヒー葛飾");
    }

    proptest! {
        #![proptest_config(cases(1000))]

        #[test]
        fn case_and_unicode_form_never_count(text in "[ -%'-~À-ſΆ-ώЀ-џẠ-ỹ가-갛ぁ-ゖ]{0,12}") {
            let forms = [text.nfd().collect(), text.nfc().collect()];
            for other in forms.into_iter().chain([text.to_uppercase(), text.to_lowercase()]) {
                prop_assert_eq!(fold_words(&other), fold_words(&text));
                prop_assert_eq!(fold_case(&other), fold_case(&text));
            }
        }

        #[test]
        fn a_normal_text_has_no_empty_word(text in "\\PC{0,12}") {
            let normal = fold_words(&text);
            prop_assert!(normal.is_empty() || normal.split(' ').all(|word| !word.is_empty()));
        }
    }
}
