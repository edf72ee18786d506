//! The encodings that a user can name for a table of text.

use std::fmt;
use std::str::FromStr;

use encoding_rs::{DecoderResult, ISO_2022_JP, UTF_16BE, UTF_16LE};
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

use crate::error::quote::clipped;

/// A way to write text as bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// An encoding of the WHATWG standard, which browsers read.
    Web(&'static encoding_rs::Encoding),
    /// A code page of DOS, by its number.
    Dos(u16),
    Utf32 {
        is_big_endian: bool,
    },
}

/// Names that Python and iconv know and the WHATWG standard does not, without their hyphens and
/// underscores.
const ALIASES: [(&str, &str); 12] = [
    ("utf8sig", "utf-8"),
    ("utf16", "utf-16"),
    ("utf16le", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("macroman", "macintosh"),
    ("maccyrillic", "x-mac-cyrillic"),
    ("shiftjis", "shift_jis"),
    ("eucjp", "euc-jp"),
    ("euckr", "euc-kr"),
    ("iso2022jp", "iso-2022-jp"),
    ("latin9", "iso-8859-15"),
    ("iso885916", "iso-8859-16"),
];

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let hyphenated = name.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        let bare = hyphenated.replace('-', "");
        match bare.as_str() {
            "utf32" | "utf32le" => {
                return Ok(Self::Utf32 {
                    is_big_endian: false,
                });
            }
            "utf32be" => {
                return Ok(Self::Utf32 {
                    is_big_endian: true,
                });
            }
            _ => {}
        }
        let alias = ALIASES
            .iter()
            .find(|(alias, _)| *alias == bare)
            .map_or("", |(_, label)| label);
        for label in [name, &hyphenated, &bare, alias] {
            if let Some(encoding) =
                encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            {
                return Ok(Self::Web(encoding));
            }
        }
        Self::from_code_page(&bare).ok_or_else(|| {
            format!(
                "`{}` is no known encoding; try a name such as cp1251, latin2, shift_jis or gbk",
                clipped(name)
            )
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Web(encoding) => f.write_str(encoding.name()),
            Self::Dos(code_page) => write!(f, "cp{code_page}"),
            Self::Utf32 { .. } => f.write_str("UTF-32"),
        }
    }
}

impl Encoding {
    /// The encoding with a name such as `cp932` or `ibm850`.
    fn from_code_page(name: &str) -> Option<Self> {
        let digits = ["cp", "windows", "ibm", "ms"]
            .iter()
            .find_map(|prefix| name.strip_prefix(prefix));
        let code_page: u16 = digits.unwrap_or(name).parse().ok()?;
        if let Some(encoding) = codepage::to_encoding_no_replacement(code_page) {
            return Some(Self::Web(encoding));
        }
        DECODING_TABLE_CP_MAP
            .contains_key(&code_page)
            .then_some(Self::Dos(code_page))
    }

    /// The encoding that the first bytes give away, and the length of its byte order mark.
    pub(super) fn detect_from_start(bytes: &[u8]) -> Option<(Self, usize)> {
        match bytes {
            [0xff, 0xfe, 0, 0, ..] => Some((
                Self::Utf32 {
                    is_big_endian: false,
                },
                4,
            )),
            [0, 0, 0xfe, 0xff, ..] => Some((
                Self::Utf32 {
                    is_big_endian: true,
                },
                4,
            )),
            // Without a mark, UTF-16 shows by the zero byte in each of two Latin characters.
            [1..=255, 0, 1..=255, 0, ..] => Some((Self::Web(UTF_16LE), 0)),
            [0, 1..=255, 0, 1..=255, ..] => Some((Self::Web(UTF_16BE), 0)),
            _ => encoding_rs::Encoding::for_bom(bytes)
                .map(|(encoding, length)| (Self::Web(encoding), length)),
        }
    }

    /// Whether bytes that are valid UTF-8 are still meant in this encoding.
    ///
    /// Text in a legacy encoding is hardly ever valid UTF-8, unless it is ASCII. The exceptions
    /// write other characters with ASCII's bytes, and show it by zero bytes or escapes.
    pub(super) fn overrides_utf8(self, bytes: &[u8]) -> bool {
        const ESCAPE: u8 = 0x1b;
        match self {
            Self::Web(encoding) if encoding == ISO_2022_JP => bytes.contains(&ESCAPE),
            Self::Web(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => {
                bytes.contains(&0)
            }
            Self::Utf32 { .. } => bytes.contains(&0),
            Self::Web(_) | Self::Dos(_) => false,
        }
    }

    /// Decodes bytes. If some of them mean nothing in this encoding, the error holds the text
    /// before the first such byte.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<String, String> {
        match self {
            Self::Web(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let max_bytes = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                let mut text = String::with_capacity(max_bytes.unwrap_or(0));
                // `true` says that no more bytes follow.
                let (result, _) =
                    decoder.decode_to_string_without_replacement(bytes, &mut text, true);
                text.shrink_to_fit();
                if result == DecoderResult::InputEmpty {
                    Ok(text)
                } else {
                    Err(text)
                }
            }
            Self::Dos(code_page) => {
                let table = &DECODING_TABLE_CP_MAP[&code_page];
                collect_until_invalid(bytes.iter().map(|&byte| table.decode_char_checked(byte)))
            }
            Self::Utf32 { is_big_endian } => {
                let to_code_point = if is_big_endian {
                    u32::from_be_bytes
                } else {
                    u32::from_le_bytes
                };
                collect_until_invalid(
                    bytes
                        .chunks(4)
                        .map(|unit| char::from_u32(to_code_point(unit.try_into().ok()?))),
                )
            }
        }
    }
}

/// All the characters, or as an error those before the first that is `None`.
fn collect_until_invalid(characters: impl Iterator<Item = Option<char>>) -> Result<String, String> {
    let mut text = String::new();
    for character in characters {
        match character {
            Some(character) => text.push(character),
            None => return Err(text),
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoding_has_the_names_that_python_and_windows_give_it() {
        let cases: [(&str, &[u8], &str); 9] = [
            ("cp1251 windows-1251 Windows_1251 1251", b"\xc4\xe0", "Да"),
            ("latin-1 latin_1 ISO-8859-1 iso8859_1", b"\xe9", "é"),
            ("latin2 iso8859_2", b"\xa3", "Ł"),
            ("cp932 shift-jis shift_jis sjis", b"\x93\x8c", "東"),
            ("cp936 gbk gb2312", b"\xb1\xb1", "北"),
            ("cp949 euc_kr", b"\xb1\xe8", "김"),
            ("cp850 ibm850 cp437", b"\x81", "ü"),
            ("mac_roman macintosh", b"\x9f", "ü"),
            ("utf-32-be", b"\0\0\0\xfc", "ü"),
        ];
        for (names, bytes, text) in cases {
            for name in names.split(' ') {
                assert_eq!(
                    name.parse::<Encoding>().unwrap().decode(bytes).as_deref(),
                    Ok(text),
                    "{name}"
                );
            }
        }
        assert!("cp9".parse::<Encoding>().unwrap_err().contains("cp1251"));
    }
}
