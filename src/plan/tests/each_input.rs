//! `all_labellings` and `each_input`, and the configs that had those names before.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{plan, plan_with, sweep};
use crate::plan::Workload;
use crate::theory::params::Value;

const CHAIN: &str = "x\n1\n2\n3\n";
const WEIGHTED: &str = "id,x,label_a,label_b,label_c\np,1,0,1,1\nq,2,1,0,1\nweight,,1,2,0\n";

/// Plans a sweep of the family `file` on a table, or returns the error's text.
fn plan_on(table: &str, keys: &str) -> Result<Workload, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    std::fs::write(&path, table).unwrap();
    let config = sweep(&format!(
        "family = 'file'; path = '{}'; {keys}",
        path.display()
    ));
    plan_with(&config, false, &[]).map_err(|error| error.to_string())
}

#[test]
fn each_labelling_gets_a_cell_that_meets_it_and_knows_its_k_star() {
    let keys = "algorithm = 'rpe'; all_labellings = true; each_input = true";
    let Workload { plan, prepared, .. } = plan_on(CHAIN, keys).unwrap();
    let mut names = BTreeSet::new();
    for (cell, prepared) in plan.cells.iter().zip(&prepared) {
        let instance = prepared.generator.draw(&mut prepared.streams(0).0).unwrap();
        let digit = |label: crate::Label| if label.is_positive() { '1' } else { '0' };
        let digits: String = instance.labels().map(digit).collect();
        assert_eq!(
            cell.columns["input"],
            Value::Text(format!("label_{digits}"))
        );
        // On a chain of three, a labelling is monotone or is one flip away from that.
        assert_eq!(cell.k_star_range, [u64::from(digits.contains("10")); 2]);
        names.insert(digits);
    }
    assert_eq!((names.len(), plan.earliest_format()), (8, 3));
}

#[test]
fn the_inputs_share_the_learner_of_the_whole_family() {
    let keys = "algorithm = 'optimal'; all_labellings = true";
    let whole = plan_on(CHAIN, keys).unwrap();
    let each = plan_on(CHAIN, &format!("{keys}; each_input = true")).unwrap();
    for (cell, prepared) in each.plan.cells.iter().zip(&each.prepared) {
        assert!(Arc::ptr_eq(&prepared.learner, &each.prepared[0].learner));
        assert_eq!(cell.caps, whole.plan.cells[0].caps);
    }
}

#[test]
fn an_input_of_weight_0_has_no_cell_and_one_input_can_be_named() {
    let each = plan_on(WEIGHTED, "algorithm = 'rpe'; each_input = true")
        .unwrap()
        .plan;
    let one = plan_on(WEIGHTED, "algorithm = 'rpe'; input = 'label_b'")
        .unwrap()
        .plan;
    assert_eq!((each.cells.len(), one.cells.len()), (2, 1));
    assert_eq!(
        (&one.cells[0].id, one.earliest_format()),
        (&each.cells[1].id, 3)
    );
    let error = plan_on(WEIGHTED, "algorithm = 'rpe'; input = 'label_c'")
        .err()
        .unwrap();
    assert!(
        error.contains("no input `label_c` with a positive weight"),
        "{error}"
    );
}

#[test]
fn inputs_are_selected_by_name_and_by_k_star() {
    let keys = "algorithm = 'rpe'; all_labellings = true; each_input = true; \
                [[claim]]; always = 'error == 0'; where = 'k_star == 0'; \
                [[figure]]; name = 'f'; x = 'input'; y = 'probes'; \
                where = { input = ['label_010', 'label_100'] }";
    let plan = plan_on(CHAIN, keys).unwrap().plan;
    assert_eq!(plan.claims[0].points.len(), 4);
    assert_eq!(plan.figures[0].x_texts, ["label_010", "label_100"]);
}

#[test]
fn all_labellings_leaves_out_labels_and_refuses_many_points() {
    let keys = "algorithm = 'rpe'; all_labellings = true; each_input = true";
    let workload = plan_on(WEIGHTED, keys).unwrap();
    assert_eq!(workload.plan.cells.len(), 4);
    assert!(workload.notes[0].contains("leaving out 3 label columns"));
    let many: String = (0..17).map(|x| format!("{x}\n")).collect();
    assert!(
        plan_on(&many, keys)
            .err()
            .unwrap()
            .contains("more than the limit of 2^16")
    );
}

#[test]
fn a_flag_that_is_false_leaves_the_plan_as_it_was() {
    let plain = plan_on(WEIGHTED, "algorithm = 'optimal'").unwrap().plan;
    let stored = serde_json::to_string(&plain).unwrap();
    for flag in ["all_labellings", "each_input", "every_input"] {
        assert!(!stored.contains(flag), "{flag}");
    }
    let keys = "algorithm = 'optimal'; all_labellings = false; each_input = false";
    let unset = plan_on(WEIGHTED, keys).unwrap().plan;
    assert_eq!(
        (&unset.cells[0].id, unset.earliest_format()),
        (&plain.cells[0].id, 1)
    );
}

#[test]
fn an_older_config_keeps_its_own_meaning_of_the_new_names() {
    let plain = plan_on(WEIGHTED, "algorithm = 'optimal'").unwrap().plan;
    for name in [
        "input",
        "each_input",
        "all_labellings",
        "every_input",
        "bayes",
        "lower_bound",
    ] {
        let keys = format!("algorithm = 'optimal'; let.{name} = true");
        let helper = plan_on(WEIGHTED, &keys).unwrap().plan;
        assert_eq!(
            (&helper.cells[0].id, helper.earliest_format()),
            (&plain.cells[0].id, 1)
        );
        assert_eq!(helper.cells[0].columns[name], Value::Flag(true));

        let keys =
            format!("algorithm = 'command'; command = 'true'; name = '{name}'; params.{name} = 3");
        let program = plan_on(WEIGHTED, &keys).unwrap().plan;
        assert_eq!(program.cells[0].columns[name], Value::Int(3));

        // A formula's helper needs no `let.`.
        let keys = format!(
            "family = 'formula'; algorithm = 'optimal'; locations = 2; \
             {name} = 1; rate = '{name} / 4'"
        );
        let bare = plan(&sweep(&keys)).plan;
        assert_eq!(
            (&bare.cells[0].columns[name], bare.earliest_format()),
            (&Value::Int(1), 1)
        );
    }
}

#[test]
fn a_path_may_still_name_a_key_called_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), WEIGHTED).unwrap();
    let path = folder.path().join("{input}.csv");
    let keys = format!(
        "family = 'file'; algorithm = 'rpe'; input = 'b'; path = '{}'",
        path.display()
    );
    let plan = plan_with(&sweep(&keys), false, &["input=a"]).unwrap().plan;
    assert!(!plan.cells[0].has_one_input());
    assert_eq!(plan.cells[0].columns["input"], Value::Text("a".to_owned()));
}
