//! A row of MathML elements, with the places at which a line may break.
//!
//! Browsers do not break a line inside one `<math>`. So a long row is written as several, each of
//! which ends with an operator. All text reaches the page through `html!`, which escapes it.

use maud::{Markup, html};

/// A `<math>` ends at the first possible place after this many characters. A short formula then
/// stays whole, and a part of a long one fits on a phone. The number is a rough choice.
const MIN_CHARS_BEFORE_BREAK: usize = 14;

/// An opening and a closing bracket.
pub(super) type Brackets = [&'static str; 2];

pub(super) const ROUND: Brackets = ["(", ")"];
pub(super) const SQUARE: Brackets = ["[", "]"];

/// The space on each side of an operator, in the units of CSS. The amounts are TeX's.
#[derive(Clone, Copy)]
pub(super) enum Spacing {
    None,
    Product,
    Sum,
    Relation,
    /// Around `and`, `or` and other words.
    Word,
}

impl Spacing {
    fn length(self) -> &'static str {
        match self {
            Self::None => "0",
            Self::Product => "0.11em",
            Self::Sum => "0.22em",
            Self::Relation => "0.28em",
            Self::Word => "0.45em",
        }
    }
}

/// One MathML element.
struct Element {
    markup: Markup,
    /// About how many characters wide it is.
    chars: usize,
    allows_break_after: bool,
}

/// MathML elements that stand side by side.
#[derive(Default)]
pub(super) struct Row(Vec<Element>);

impl Row {
    fn single(markup: Markup, chars: usize) -> Self {
        Self(vec![Element {
            markup,
            chars,
            allows_break_after: false,
        }])
    }

    /// A name. Browsers set a single letter in italics, and a longer name upright.
    pub(super) fn identifier(name: &str) -> Self {
        Self::single(html! { mi { (name) } }, name.chars().count())
    }

    /// A name that is upright even if it is a single letter.
    pub(super) fn upright(name: &str) -> Self {
        Self::single(
            html! { mi mathvariant="normal" { (name) } },
            name.chars().count(),
        )
    }

    pub(super) fn number(digits: &str) -> Self {
        Self::single(html! { mn { (digits) } }, digits.chars().count())
    }

    pub(super) fn text(text: &str) -> Self {
        Self::single(html! { mtext { (text) } }, text.chars().count())
    }

    /// A sign with no space around it and no break after it, such as a bracket.
    pub(super) fn sign(sign: &str) -> Self {
        let markup = html! { mo stretchy="false" lspace="0" rspace="0" { (sign) } };
        Self::single(markup, 1)
    }

    /// An operator after which a line may break.
    pub(super) fn operator(sign: &str, [before, after]: [Spacing; 2]) -> Self {
        let (before, after) = (before.length(), after.length());
        Self(vec![Element {
            markup: html! { mo stretchy="false" lspace=(before) rspace=(after) { (sign) } },
            chars: sign.chars().count() + 1,
            allows_break_after: true,
        }])
    }

    pub(super) fn fraction(numerator: Self, denominator: Self) -> Self {
        let chars = numerator.chars().max(denominator.chars());
        let parts = html! { (numerator.into_element()) (denominator.into_element()) };
        Self::single(html! { mfrac displaystyle="true" { (parts) } }, chars)
    }

    pub(super) fn with_superscript(self, script: Self) -> Self {
        let chars = self.chars() + script.chars();
        let markup = html! { msup { (self.into_element()) (script.into_element()) } };
        Self::single(markup, chars)
    }

    pub(super) fn with_subscript(self, script: Self) -> Self {
        let chars = self.chars() + script.chars();
        let markup = html! { msub { (self.into_element()) (script.into_element()) } };
        Self::single(markup, chars)
    }

    pub(super) fn under_root(self) -> Self {
        let chars = self.chars() + 1;
        Self::single(html! { msqrt { (self.into_element()) } }, chars)
    }

    pub(super) fn in_brackets(self, [opening, closing]: Brackets) -> Self {
        Self::sign(opening).then(self).then(Self::sign(closing))
    }

    /// This row, followed by another.
    pub(super) fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    /// This row and another, with an operator between them.
    pub(super) fn infix(self, sign: &str, spacing: Spacing, right: Self) -> Self {
        self.then(Self::operator(sign, [spacing; 2])).then(right)
    }

    /// About how many characters wide the row is.
    pub(super) fn chars(&self) -> usize {
        self.0.iter().map(|element| element.chars).sum()
    }

    /// The row as one element, which is what a fraction or a script needs.
    fn into_element(mut self) -> Markup {
        if self.0.len() == 1 {
            return self.0.remove(0).markup;
        }
        html! { mrow { @for element in self.0 { (element.markup) } } }
    }

    /// The row as one or more `<math>` elements, between which a line may break.
    pub(super) fn into_markup(self) -> Markup {
        let mut parts = Vec::new();
        let mut part = Self::default();
        for element in self.0 {
            let allows_break = element.allows_break_after;
            part.0.push(element);
            if allows_break && part.chars() >= MIN_CHARS_BEFORE_BREAK {
                parts.push(std::mem::take(&mut part));
            }
        }
        parts.push(part);
        html! {
            span.formula {
                @for (position, part) in parts.into_iter().enumerate() {
                    @if position > 0 { wbr; }
                    math { @for element in part.0 { (element.markup) } }
                }
            }
        }
    }
}
