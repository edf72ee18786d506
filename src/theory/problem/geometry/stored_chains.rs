//! The form in which serde stores [`Chains`]: a list of groups of equal chains.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::chains::{ChainGroup, Chains};
use super::location_sizes::LocationSizes;
use crate::error::{Error, Result};

/// A [`ChainGroup`] as it is stored.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Stored", deny_unknown_fields)]
struct StoredGroup {
    count: u64,
    len: u64,
    tied: bool,
    /// The size of every location. Left out if the sizes differ, or if it is the usual one: `len`
    /// for a tied chain, and 1 for any other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
    /// The size of each location, if they differ.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sizes: Option<Vec<u64>>,
}

impl StoredGroup {
    fn new(group: &ChainGroup) -> Self {
        let (size, sizes) = match group.sizes.common_size() {
            Some(size) if group.tied || size == 1 => (None, None),
            Some(size) => (Some(size), None),
            None => (None, Some(group.sizes.iter().collect())),
        };
        Self {
            count: group.count,
            len: group.len,
            tied: group.tied,
            size,
            sizes,
        }
    }

    /// The group, unless its numbers contradict each other.
    fn into_group(self) -> Result<ChainGroup> {
        let sizes = match &self.sizes {
            Some(list) => self.listed_sizes(list)?,
            None => self.equal_sizes()?,
        };
        Ok(ChainGroup::new(self.count, sizes, self.tied))
    }

    fn equal_sizes(&self) -> Result<LocationSizes> {
        let Self { len, tied, .. } = *self;
        let size = self.size.unwrap_or(if tied { len } else { 1 });
        if !len.is_multiple_of(size) || (tied && size != len) {
            return Err(Error::input(format!(
                "a chain of {len} elements cannot have {size} at each location"
            )));
        }
        // A size of 0 goes with a length of 0, which `Chains` refuses.
        let locations = len.checked_div(size).unwrap_or(0);
        Ok(LocationSizes::equal(locations, size))
    }

    fn listed_sizes(&self, list: &[u64]) -> Result<LocationSizes> {
        let sizes = LocationSizes::listed(list);
        if self.tied || self.size.is_some() || list.contains(&0) || sizes.total() != self.len {
            return Err(Error::input(format!(
                "`sizes` must be positive and sum to {}, and goes with neither `size` nor `tied`",
                self.len
            )));
        }
        Ok(sizes)
    }
}

impl Serialize for Chains {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored: Vec<StoredGroup> = self.groups().map(StoredGroup::new).collect();
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Chains {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Vec::<StoredGroup>::deserialize(deserializer)?;
        let groups: Result<Vec<ChainGroup>> =
            stored.into_iter().map(StoredGroup::into_group).collect();
        groups
            .and_then(Self::from_groups)
            .map_err(de::Error::custom)
    }
}
