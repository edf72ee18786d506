//! What enters the ids and the seeds of cells, and what does not.

use super::{plan, sweep};
use crate::plan::Registry;
use crate::plan::config::Config;

/// The id of the only cell, and the first draws of its instance and its algorithm.
fn identity(keys: &str) -> (String, u64, u64) {
    let workload = plan(&sweep(keys));
    let (mut instance, mut algorithm) = workload.prepared[0].streams(3);
    assert_eq!(workload.plan.cells.len(), 1);
    (
        workload.plan.cells[0].id.clone(),
        instance.bits(),
        algorithm.bits(),
    )
}

#[test]
fn ids_and_seeds_are_pinned() {
    assert_eq!(
        identity("family = 'bernoulli'; algorithm = 'coreset'; n = 1e6; w = 4; eps = 0.07"),
        (
            "c8d15f0ceabc4004".to_owned(),
            16_360_542_207_931_183_131,
            12_337_493_359_651_177_153
        )
    );
}

#[test]
fn a_raised_revision_gives_new_ids_and_keeps_the_seeds() {
    let config = Config::from_text(
        "c.toml",
        &sweep("family = 'boxes'; algorithm = 'rpe'; n = 8; w = 2"),
    );
    let with_revisions = |family: u32, algorithm: u32| {
        let mut registry = Registry::default();
        registry
            .families
            .iter_mut()
            .for_each(|each| each.declaration.revision += family);
        registry
            .algorithms
            .iter_mut()
            .for_each(|each| each.declaration.revision += algorithm);
        let workload = config
            .plan(&registry, false, &[], Default::default())
            .unwrap();
        (
            workload.plan.cells[0].id.clone(),
            workload.prepared[0].streams(0).0.bits(),
        )
    };
    let [old, family, algorithm] = [
        with_revisions(0, 0),
        with_revisions(1, 0),
        with_revisions(0, 1),
    ];
    assert!(old.0 != family.0 && old.0 != algorithm.0 && family.0 != algorithm.0);
    assert!(old.1 == family.1 && old.1 == algorithm.1);
}

#[test]
fn seeds_take_in_what_decides_behaviour_and_nothing_else() {
    let on = |keys: &str| identity(&format!("family = 'bernoulli'; n = 1e6; w = 4; {keys}"));
    let base = on("algorithm = 'coreset'; eps = 0.07");
    assert_eq!(
        base,
        on("algorithm = 'coreset'; eps = '7 / 100'; gamma = 0.63; delta = 0.01; let.unused = 3")
    );
    let rpe = on("algorithm = 'rpe'; gamma = 0.63");
    let other_eps = on("algorithm = 'coreset'; eps = 0.5; gamma = 0.63");
    for other in [rpe, other_eps] {
        assert!(other.0 != base.0 && other.1 == base.1 && other.2 != base.2);
    }
    assert_ne!(on("algorithm = 'rpe'; gamma = 0.5").1, base.1);

    let uniform = |width: bool| {
        identity(&format!(
            "family = 'uniform'; algorithm = 'rpe'; n = 9; d = 2; noise = 0; width = {width}"
        ))
    };
    let with = uniform(true);
    let without = uniform(false);
    assert!(with.0 != without.0 && (with.1, with.2) == (without.1, without.2));
}

#[test]
fn a_file_counts_by_its_content() {
    let folder = tempfile::tempdir().unwrap();
    let of = |name: &str, content: &str| {
        std::fs::write(folder.path().join(name), content).unwrap();
        identity(&format!(
            "family = 'file'; algorithm = 'passive'; budget = 'n - w'; path = '{}'",
            folder.path().join(name).display()
        ))
    };
    assert_eq!(
        of("a.csv", "x,label\n1,1\n2,-1\n"),
        of("b.csv", "x,label\n1,1\n2,-1\n")
    );
    assert_ne!(
        of("a.csv", "x,label\n1,1\n2,-1\n").1,
        of("a.csv", "x,label\n1,1\n3,-1\n").1
    );
}

#[test]
fn a_rate_brings_the_keys_that_it_names_into_the_cell() {
    let keys = |more: &str| {
        format!("family = 'formula'; algorithm = 'rpe'; locations = 4; rate = 'gamma'; {more}")
    };
    let plain = identity(&keys("let.gamma = 0.25"));
    assert_eq!(
        plain,
        identity(&keys("gamma = '1/4'; let.other = 3; size = 1"))
    );
    assert_ne!(plain.1, identity(&keys("let.gamma = 0.5")).1);
    let cells = plan(&sweep(&keys("eps = [0.1, 0.2]; let.gamma = '2 * eps'")))
        .plan
        .cells;
    assert_eq!(
        cells[1].columns.keys().collect::<Vec<_>>(),
        [
            "algorithm",
            "eps",
            "family",
            "gamma",
            "locations",
            "rate",
            "size"
        ]
    );
}
