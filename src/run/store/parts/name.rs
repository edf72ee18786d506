//! The file name of a part: `UNIQUE-MILLISECONDS.part`, after a [`ShardTag`] if a shard wrote it.
//!
//! The milliseconds are the time, since the Unix epoch, at which the part's first trial began. No
//! result depends on a name: a part that is renamed is only slower to pass over.

use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::share::{Shard, Share, fingerprint};

pub(super) const EXTENSION: &str = "part";

/// Says which shard wrote a part, and of which *split*: one way to divide some trials into shards.
///
/// The shards of one split have no trial in common, so each can pass over the parts of the others
/// without opening them.
#[derive(Clone, Debug)]
pub(crate) struct ShardTag {
    /// How the names of all parts of the split begin.
    split_prefix: String,
    /// How the names of this shard's parts begin.
    shard_prefix: String,
}

impl ShardTag {
    /// The tag of a `shard` of the trials in `whole`.
    pub(crate) fn new(plan: &Plan, whole: &Share, shard: Shard) -> Self {
        // These are all the values from which `Shard::share` works out the shares.
        let cells = Vec::from_iter(plan.cells.iter().map(|cell| (&cell.id, cell.work)));
        let split_prefix = format!("{}_", fingerprint(&(cells, whole, shard.count)));
        Self {
            // With leading zeros, the names sort in the order of the shards.
            shard_prefix: format!("{split_prefix}{:06}_", shard.index),
            split_prefix,
        }
    }

    /// Whether the part at `path` was written by another shard of the same split.
    pub(in crate::run::store) fn is_of_other_shard(&self, path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(&self.split_prefix) && !name.starts_with(&self.shard_prefix)
    }
}

/// A file name that no other part has, for a part whose first trial `began` at that time.
pub(super) fn new_name(tag: Option<&ShardTag>, began: SystemTime) -> String {
    let prefix = tag.map_or("", |tag| &tag.shard_prefix);
    let since_epoch = began.duration_since(UNIX_EPOCH).unwrap_or_default();
    let millis = since_epoch.as_millis();
    format!("{prefix}{}-{millis}.{EXTENSION}", files::unique_name())
}

/// When a part was begun, from its name. `None` for a part of the first release, whose name has no
/// time.
pub(in crate::run::store) fn creation_time(path: &Path) -> Option<SystemTime> {
    let name = path.file_stem()?.to_str()?;
    let (_, millis) = name.split_once('-')?;
    UNIX_EPOCH.checked_add(Duration::from_millis(millis.parse().ok()?))
}
