//! The form in which serde stores [`Chains`]: a list of groups of equal chains.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::chains::{ChainGroup, Chains};
use crate::error::{Error, Result};

/// A [`ChainGroup`] as it is stored.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Stored", deny_unknown_fields)]
struct StoredGroup {
    count: u64,
    len: u64,
    tied: bool,
    /// Left out if it is the usual one: `len` for a tied chain, and 1 for any other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
}

impl StoredGroup {
    fn new(group: ChainGroup) -> Self {
        let has_usual_size = group.tied || group.size <= 1;
        Self {
            count: group.count,
            len: group.len,
            tied: group.tied,
            size: if has_usual_size {
                None
            } else {
                Some(group.size)
            },
        }
    }

    /// The group, unless its numbers contradict each other.
    fn into_group(self) -> Result<ChainGroup> {
        let Self {
            count,
            len,
            tied,
            size,
        } = self;
        let size = size.unwrap_or(if tied { len } else { 1 });
        if !len.is_multiple_of(size) || (tied && size != len) {
            return Err(Error::input(format!(
                "a chain of {len} elements cannot have {size} at each location"
            )));
        }
        Ok(ChainGroup {
            count,
            len,
            size,
            tied,
        })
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
