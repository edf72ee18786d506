//! How much memory this process may use.

use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::error::{Error, Result};

/// Overrides the limit, in GiB: for planning on a login node what larger nodes will run.
const VARIABLE: &str = "MONOPROBE_MEMORY_GIB";
const GIB: f64 = (1u64 << 30) as f64;

static LIMIT: LazyLock<f64> = LazyLock::new(|| {
    if let Some(gib) = std::env::var(VARIABLE).ok().and_then(|text| text.parse::<f64>().ok()) {
        return gib * GIB;
    }
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()));
    let limits =
        [Some(system.total_memory()), system.cgroup_limits().map(|limits| limits.total_memory), address_space()];
    limits.into_iter().flatten().filter(|&bytes| bytes > 0).min().map_or(f64::INFINITY, |bytes| bytes as f64)
});

/// The least of the machine's memory, a container's limit and `ulimit -v`, in bytes.
pub(crate) fn limit() -> f64 {
    *LIMIT
}

fn address_space() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    limits.lines().find_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok())
}

/// Refuses `what` if it needs more bytes than there are.
pub(crate) fn check(bytes: f64, what: &str) -> Result<()> {
    if bytes <= limit() {
        return Ok(());
    }
    Err(Error::input(format!(
        "{what} needs about {:.1} GiB of memory, but the limit here is {:.1} GiB",
        bytes / GIB,
        limit() / GIB
    )))
}
