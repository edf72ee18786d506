//! Labels, classifiers that are monotone by construction, and the weighted labels (votes) to which
//! classifiers are fitted.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// The label of an element. It is stored as −1 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    /// The paper's −1.
    Negative,
    /// The paper's 1.
    Positive,
}

impl Label {
    /// Whether this is [`Label::Positive`].
    #[inline]
    pub fn is_positive(self) -> bool {
        self == Self::Positive
    }

    /// −1 or 1.
    pub fn sign(self) -> i8 {
        if self.is_positive() { 1 } else { -1 }
    }
}

impl From<bool> for Label {
    #[inline]
    fn from(positive: bool) -> Self {
        if positive {
            Self::Positive
        } else {
            Self::Negative
        }
    }
}

impl Serialize for Label {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.sign().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match i8::deserialize(deserializer)? {
            sign @ (-1 | 1) => Ok(Self::from(sign > 0)),
            other => Err(de::Error::invalid_value(
                de::Unexpected::Signed(other.into()),
                &"-1 or 1",
            )),
        }
    }
}

/// A monotone classifier: positive exactly on what dominates or equals one of its elements.
///
/// The default has no elements, and is negative everywhere. `==` compares the elements, not the
/// predictions. It is stored as the list of its elements.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Classifier {
    /// The elements on and above which it is positive, ascending and without repeats.
    positive: Vec<u64>,
}

impl Classifier {
    /// The classifier that is positive on `elements` and on all above them.
    pub fn above(elements: impl IntoIterator<Item = u64>) -> Self {
        let mut positive: Vec<u64> = elements.into_iter().collect();
        positive.sort_unstable();
        positive.dedup();
        Self { positive }
    }

    /// The elements that define it, ascending.
    pub fn elements(&self) -> &[u64] {
        &self.positive
    }
}

impl Serialize for Classifier {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.positive.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Classifier {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<u64>::deserialize(deserializer).map(Self::above)
    }
}

/// Weighted labels on one element, as a fit sees them.
///
/// A classifier's weighted error is a constant less the gains of the elements that it calls
/// positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vote {
    pub(crate) element: u64,
    /// The weight of the element's positive labels, less the weight of its negative ones.
    pub(crate) gain: i128,
}

impl Vote {
    /// The weight 1 in a coreset, which is a weighted sample that stands for all elements. Weights
    /// are fixed-point numbers, so a fit adds and compares them without rounding.
    pub(crate) const UNIT: i128 = 1 << 64;

    /// One unweighted label, as a gain of ±1. It is not on the scale of [`Self::UNIT`].
    pub(crate) fn unit(element: u64, label: Label) -> Self {
        Self {
            element,
            gain: label.sign().into(),
        }
    }
}
