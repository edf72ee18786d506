//! The geometry of points that are given by their coordinates, with the indexes that `order` builds
//! on them.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::chain::ChainLayout;
use crate::error::{Error, Result};
use crate::theory::order::{self, Cone, Decomposition, KdTree, Locations, RemainingSlots};
use crate::theory::problem::{Classifier, Label, Vote};

/// A multiset of points in `R^d`, numbered from 0 in the order given.
///
/// Indexes are built when first needed and shared by all clones, which are cheap.
///
/// # Example
/// ```
/// use monoprobe::Points;
///
/// let points = Points::new(2, vec![0.0, 1.0, 1.0, 0.0, 1.0, 1.0])?;
/// assert_eq!(points.point(1), [1.0, 0.0]);
/// assert_eq!(points.antichain(), [0, 1]);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Points(Arc<IndexedPoints>);

/// What all clones of a [`Points`] share: the coordinates, and the indexes built so far.
#[derive(Debug)]
struct IndexedPoints {
    d: usize,
    /// The `d` coordinates of each point, one point after another.
    coordinates: Vec<f64>,
    locations: OnceLock<Locations>,
    tree: OnceLock<KdTree>,
    decomposition: OnceLock<Decomposition>,
}

impl Points {
    /// The greatest number of points. A point's position in a sorted order must fit into an `i32`,
    /// so this is 2^31 rounded down.
    pub(crate) const MAX_LEN: u64 = 2_000_000_000;

    /// Points from their coordinates, row after row. `-0.0` equals `0.0`, and infinities order as
    /// usual.
    ///
    /// # Errors
    /// If there is no point, a row is incomplete, a coordinate is NaN, or there are more than 2·10⁹
    /// points.
    pub fn new(d: usize, coordinates: Vec<f64>) -> Result<Self> {
        if d == 0 || coordinates.is_empty() || !coordinates.len().is_multiple_of(d) {
            return Err(Error::input(format!(
                "{} coordinates do not make points in {d} dimensions",
                coordinates.len()
            )));
        }
        if (coordinates.len() / d) as u64 > Self::MAX_LEN {
            return Err(Error::input(format!(
                "there are more than {} points",
                Self::MAX_LEN
            )));
        }
        if let Some(i) = coordinates.iter().position(|x| x.is_nan()) {
            return Err(Error::input(format!(
                "coordinate {} of point {} is NaN, which has no order",
                i % d,
                i / d
            )));
        }
        Ok(Self(Arc::new(IndexedPoints {
            d,
            coordinates,
            locations: OnceLock::new(),
            tree: OnceLock::new(),
            decomposition: OnceLock::new(),
        })))
    }

    /// The number of points, tied ones included.
    pub fn n(&self) -> u64 {
        (self.0.coordinates.len() / self.0.d) as u64
    }

    /// The number of dimensions.
    pub fn d(&self) -> usize {
        self.0.d
    }

    /// The coordinates of an element.
    ///
    /// # Panics
    /// If there is no such element.
    pub fn point(&self, element: u64) -> &[f64] {
        &self.0.coordinates[element as usize * self.0.d..][..self.0.d]
    }

    /// A largest set of mutually incomparable elements, ascending. Its size is the width.
    ///
    /// The first call takes `O(n·log n)` time for `d ≤ 2`, and otherwise a maximum matching.
    pub fn antichain(&self) -> Vec<u64> {
        self.decomposition()
            .antichain
            .iter()
            .map(|&element| element.into())
            .collect()
    }

    /// The distinct locations of the points.
    pub(crate) fn locations(&self) -> &Locations {
        self.0
            .locations
            .get_or_init(|| Locations::new(self.0.d, &self.0.coordinates))
    }

    /// An element's rank in each dimension: the position of its location when all locations are
    /// sorted by that coordinate. The tree is searched by these ranks.
    #[inline]
    pub(crate) fn ranks(&self, element: u64) -> &[i32] {
        let locations = self.locations();
        locations.ranks(locations.location_of(element as u32))
    }

    /// The k-d tree whose items are the elements.
    pub(crate) fn tree(&self) -> &KdTree {
        self.0.tree.get_or_init(|| {
            KdTree::new(self.0.d, 0..self.n() as u32, |element| {
                self.ranks(element.into())
            })
        })
    }

    /// The slot of each element in the [`tree`](Self::tree).
    pub(crate) fn slots(&self) -> Vec<u32> {
        let mut slots = vec![0; self.n() as usize];
        for (slot, &element) in self.tree().items().iter().enumerate() {
            slots[element as usize] = slot as u32;
        }
        slots
    }

    /// The label that `classifier` gives to each element. Its elements must exist.
    pub(crate) fn predictions(&self, classifier: &Classifier) -> Vec<Label> {
        let mut predictions = vec![Label::Negative; self.n() as usize];
        let mut negatives = RemainingSlots::new(self.tree());
        for &z in classifier.elements() {
            negatives.drain(Cone::Above, self.ranks(z), |slot| {
                predictions[self.tree().items()[slot] as usize] = Label::Positive
            });
        }
        predictions
    }

    /// The fewest chains that cover the points, and a largest antichain.
    pub(super) fn decomposition(&self) -> &Decomposition {
        self.0
            .decomposition
            .get_or_init(|| order::decompose(self.locations()))
    }

    /// The chains of the decomposition, in the form that a [`Chain`](crate::Chain) holds.
    pub(super) fn chain_layouts(&self) -> impl Iterator<Item = ChainLayout<'_>> {
        let locations = self.locations();
        let chains = self.decomposition().chains.iter();
        chains.map(move |elements| ChainLayout::Listed {
            elements,
            locations,
        })
    }

    /// The slots of [`tree`](Self::tree) that `classifier` calls negative.
    pub(crate) fn negative_slots(&self, classifier: &Classifier) -> RemainingSlots<'_> {
        let mut negatives = RemainingSlots::new(self.tree());
        for &z in classifier.elements() {
            negatives.remove(Cone::Above, self.ranks(z));
        }
        negatives
    }

    /// The classifier that is positive on and above the chosen elements. It lists only the minimal
    /// ones.
    pub(crate) fn classifier_above(&self, is_chosen: impl Fn(u64) -> bool) -> Classifier {
        let locations = self.locations();
        let mut chosen = Vec::new();
        for (slot, &element) in self.tree().items().iter().enumerate() {
            if is_chosen(element.into()) {
                chosen.push((locations.location_of(element), slot));
            }
        }
        let minimal = order::minimal_locations(locations, self.tree(), chosen);
        self.classifier_above_locations(&minimal)
    }

    /// A classifier with the predictions of `classifier` that lists only its minimal elements.
    #[cfg(feature = "harness")]
    pub(crate) fn minimal_form(&self, classifier: &Classifier) -> Classifier {
        self.classifier_above(|element| classifier.elements().binary_search(&element).is_ok())
    }

    /// The classifier that is positive on and above some locations.
    pub(crate) fn classifier_above_locations(&self, locations: &[u32]) -> Classifier {
        let first_member = |&location: &u32| u64::from(self.locations().members(location)[0]);
        Classifier::above(locations.iter().map(first_member))
    }

    /// The classifier with the greatest gain from `votes`. Of several, it is the one that calls the
    /// fewest elements positive.
    ///
    /// The chains of a decomposition constrain each other, so this is one minimum cut over all
    /// votes.
    pub(crate) fn best_fit(&self, votes: &[Vote]) -> Classifier {
        let locations = self.locations();
        let mut gains = vec![0; locations.len()];
        for vote in votes {
            gains[locations.location_of(vote.element as u32) as usize] += vote.gain;
        }
        self.classifier_above_locations(&order::best_fit(locations, &gains))
    }
}

/// How points are stored: without their indexes.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Plain", deny_unknown_fields)]
struct StoredPoints<'a> {
    d: usize,
    coordinates: Cow<'a, [f64]>,
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredPoints {
            d: self.0.d,
            coordinates: Cow::Borrowed(&self.0.coordinates),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Points {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredPoints { d, coordinates } = StoredPoints::deserialize(deserializer)?;
        Self::new(d, coordinates.into_owned()).map_err(de::Error::custom)
    }
}
