//! How much memory this process may use.
//!
//! A *cgroup* is a group of processes whose resources Linux limits, as in a container or a Slurm
//! job. Cgroups are nested, and the limit of each applies to all below it.

use std::path::Path;
use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::error::{Error, Result};

/// The environment variable that overrides the machine's limit, in GiB: for planning on a login
/// node what larger nodes will run.
const LIMIT_VARIABLE: &str = "MONOPROBE_MEMORY_GIB";
pub(crate) const MIB: f64 = (1u64 << 20) as f64;
const GIB: f64 = (1u64 << 30) as f64;

/// The limit in bytes, which is infinite if none is known.
static LIMIT: LazyLock<f64> = LazyLock::new(|| {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    let machine = number_in_variable(LIMIT_VARIABLE)
        .map(|gib| gib * GIB)
        .or_else(|| {
            let own = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
            let address_space = number_after("/proc/self/limits", "Max address space");
            least_limit([
                Some(system.total_memory() as f64),
                cgroup_limit(&own, Path::new("/sys/fs/cgroup")),
                address_space,
            ])
        });
    // A job inherits the variable from its login node, but has what Slurm gave it.
    least_limit([machine, slurm_job_limit()]).unwrap_or(f64::INFINITY)
});

/// The least of the machine's memory, its cgroups' limits, `ulimit -v` and a Slurm job's, in bytes.
pub(crate) fn limit() -> f64 {
    *LIMIT
}

/// The most bytes that this process has held, if the system tells.
pub(crate) fn peak() -> Option<f64> {
    // VmHWM is the "high-water mark" of resident memory.
    number_after("/proc/self/status", "VmHWM:").map(|kib| kib * 1024.0)
}

/// The least of some limits. A limit of 0 stands for no limit.
fn least_limit(limits: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    limits
        .into_iter()
        .flatten()
        .filter(|&bytes| bytes > 0.0)
        .reduce(f64::min)
}

fn number_in_variable(name: &str) -> Option<f64> {
    std::env::var(name).ok()?.parse().ok()
}

/// The number that follows `start` at the start of a line of a file.
fn number_after(path: impl AsRef<Path>, start: &str) -> Option<f64> {
    let text = std::fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| {
        line.strip_prefix(start)?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    })
}

/// The bytes that Slurm has given to this job on this node.
fn slurm_job_limit() -> Option<f64> {
    let by_cpus = || {
        Some(number_in_variable("SLURM_MEM_PER_CPU")? * number_in_variable("SLURM_CPUS_ON_NODE")?)
    };
    number_in_variable("SLURM_MEM_PER_NODE")
        .or_else(by_cpus)
        .map(|mib| mib * MIB)
}

/// The least limit on the process's cgroup or on any above it, in either version of the hierarchy.
/// `own` is the text of /proc/self/cgroup.
fn cgroup_limit(own: &str, root: &Path) -> Option<f64> {
    let limit_of_hierarchy = |line: &str| {
        // A line is `ID:CONTROLLERS:PATH`. It names no controllers in version 2 of cgroups.
        let (_id, rest) = line.split_once(':')?;
        let (controllers, path) = rest.split_once(':')?;
        let (root, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join("memory"), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let above = Path::new(path.trim_start_matches('/')).ancestors();
        // The file holds only the number, so its line starts with "". The word `max` gives `None`.
        least_limit(above.map(|group| number_after(root.join(group).join(file), "")))
    };
    least_limit(own.lines().map(limit_of_hierarchy))
}

/// Refuses `what` if the `bytes` that it needs exceed this process's limit. `what` starts the
/// message, as in "reading a.csv".
pub(crate) fn check(bytes: f64, what: &str) -> Result<()> {
    check_against(limit(), "the limit here", bytes, what)
}

/// Refuses `what` if the `bytes` that it needs exceed `limit`, which the message calls `name`.
pub(crate) fn check_against(limit: f64, name: &str, bytes: f64, what: &str) -> Result<()> {
    if bytes <= limit {
        return Ok(());
    }
    let (unit, unit_name, min_decimals) = if limit < GIB / 2.0 {
        (MIB, "MiB", 0)
    } else {
        (GIB, "GiB", 1)
    };
    let format_sizes = |decimals: usize| {
        [bytes, limit].map(|size| format!("{:.decimals$} {unit_name}", size / unit))
    };
    // Show as many decimals as make the two sizes differ. Ten decimals of a GiB tell single bytes
    // apart.
    const MAX_DECIMALS: usize = 10;
    let distinct = (min_decimals..=MAX_DECIMALS)
        .map(format_sizes)
        .find(|[needed, available]| needed != available);
    let [needed, available] = distinct.unwrap_or_else(|| format_sizes(min_decimals));
    Err(Error::input(format!(
        "{what} needs about {needed} of memory, but {name} is {available}"
    )))
}

#[test]
fn a_need_just_beyond_the_limit_does_not_look_like_the_limit() {
    let error = check_against(2.0 * GIB, "the limit", 2.004 * GIB, "it").unwrap_err();
    assert_eq!(
        error.message(),
        "it needs about 2.004 GiB of memory, but the limit is 2.000 GiB"
    );
}

#[test]
fn the_least_limit_above_the_process_counts() {
    let root = tempfile::tempdir().unwrap();
    for (file, limit) in [
        ("job/step/memory.max", "max"),
        ("job/memory.max", "300"),
        ("other/memory.max", "5"),
        ("memory.max", "900"),
        ("memory/slurm/memory.limit_in_bytes", "200"),
    ] {
        let path = root.path().join(file);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, limit).unwrap();
    }
    assert_eq!(cgroup_limit("0::/job/step\n", root.path()), Some(300.0));
    assert_eq!(
        cgroup_limit("5:cpu:/other\n4:memory:/slurm/job\n", root.path()),
        Some(200.0)
    );
    assert_eq!(cgroup_limit("", root.path()), None);
}
