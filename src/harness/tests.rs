//! Tests of the library as a Rust program uses it, through the public items.

use std::io;
use std::ops::ControlFlow;
use std::sync::mpsc;

use polars::prelude::{DataFrame, DataType, ParquetReader, SerReader as _};

use crate::*;

const CONFIG: &str = r#"
    seed = 3
    trials = 400

    [[sweep]]
    family = "noisy-chains"
    algorithm = ["rpe", "rpe-tester"]
    w = [1, 4]
    n = "w * 100"
    noise = 0.1
    xi = 0.2

    [[claim]]
    title = "=cheap"
    mean = "probes"
    at_most = "n / 2"

    [[claim]]
    always = "error == k_star"
"#;

fn experiment() -> Experiment {
    Experiment::from_toml(CONFIG).unwrap()
}

fn with(algorithm: Algorithm, more: &str) -> Result<Results> {
    let sweep =
        "[[sweep]]\nfamily = 'boxes'\nalgorithm = 'mine'\nn = 10\nw = [1, 2]\ntrials = 200\n";
    Harness::new()
        .algorithm(algorithm)
        .run(Experiment::from_toml(format!("{sweep}{more}"))?)
}

fn numbers(table: &DataFrame, column: &str) -> Vec<Option<f64>> {
    table[column]
        .cast(&DataType::Float64)
        .unwrap()
        .f64()
        .unwrap()
        .iter()
        .collect()
}

#[test]
fn memory_and_a_folder_give_the_same_results_and_files() {
    let scratch = tempfile::tempdir().unwrap();
    let kept = scratch.path().join("kept");
    let written = scratch.path().join("written");
    let in_folder = Harness::new()
        .run(experiment().folder(&kept).threads(1))
        .unwrap();
    let in_memory = Harness::new().run(experiment().threads(3)).unwrap();
    assert_eq!(in_memory.claims(), in_folder.claims());
    assert!(
        in_memory
            .summary()
            .unwrap()
            .equals_missing(&in_folder.summary().unwrap())
    );
    let file = std::fs::File::open(kept.join("trials.parquet")).unwrap();
    assert!(
        in_memory
            .trials()
            .unwrap()
            .equals_missing(&ParquetReader::new(file).finish().unwrap())
    );

    for _ in 0..2 {
        assert_eq!(in_memory.write(&written).unwrap(), [""; 0]);
    }
    for name in [
        "manifest.json",
        "trials.parquet",
        "summary.csv",
        "claims.csv",
        "report.html",
    ] {
        assert!(
            std::fs::read(kept.join(name)).unwrap() == std::fs::read(written.join(name)).unwrap(),
            "{name}"
        );
    }
    assert_eq!(std::fs::read_dir(written.join("parts")).unwrap().count(), 1);

    let mut started = None;
    let note_start = |event: Event| {
        if let Event::Started { stored, missing } = event {
            started = Some((stored, missing));
        }
        ControlFlow::Continue(())
    };
    Harness::new()
        .run_with(
            experiment().set("trials", 401).unwrap().folder(&written),
            note_start,
        )
        .unwrap();
    assert_eq!(started, Some((1600, 4)));
}

#[test]
fn verdicts_are_plain_values() {
    let results = Harness::new().run(experiment()).unwrap();
    let [cheap, optimal] = results.claims() else {
        panic!("there are two")
    };
    assert_eq!(
        (cheap.verdict, optimal.verdict, results.verdict()),
        (Verdict::Holds, Verdict::Refuted, Verdict::Refuted)
    );
    assert_eq!(cheap.to_string(), "holds        =cheap");
    assert!(cheap.lo < cheap.estimate && cheap.estimate < cheap.hi && cheap.hi <= cheap.bound);
    assert!(optimal.trial.is_some() && optimal.hi.is_none());
    let stored = serde_json::to_string(results.claims()).unwrap();
    assert_eq!(
        serde_json::from_str::<Vec<JudgedClaim>>(&stored).unwrap(),
        results.claims()
    );
}

#[test]
fn a_single_trial_is_trial_0_of_its_cell() {
    let harness = Harness::new();
    let one_cell = experiment()
        .set("w", 4)
        .unwrap()
        .set("algorithm", "rpe-tester")
        .unwrap();
    let table = harness.run(one_cell).unwrap().trials().unwrap();
    let parameters = [("w", "4"), ("n", "400"), ("noise", "0.1"), ("xi", "0.2")];
    let (instance, trial) = harness
        .trial("noisy-chains", "rpe-tester", &parameters, 3)
        .unwrap();
    let direct = [
        trial.probes as f64,
        trial.error as f64,
        trial.ratio(),
        trial.extra("rejected").unwrap(),
    ];
    assert_eq!(
        ["probes", "error", "ratio", "rejected"].map(|name| numbers(&table, name)[0].unwrap()),
        direct
    );
    assert_eq!(instance.error(&trial.classifier).unwrap(), trial.error);

    let refusal = |algorithm, parameters| {
        harness
            .trial("boxes", algorithm, parameters, 0)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("rpe", &[("n", "[4, 8]"), ("w", "1")]).contains("one value"));
    assert!(
        refusal("command", &[("n", "4"), ("w", "1"), ("command", "true")])
            .contains("allow_commands")
    );
}

#[test]
fn direct_parameters_are_checked() {
    let refusal = |numbers| {
        Family::built_in("bernoulli")
            .unwrap()
            .generator(numbers)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&[("n", 10.5), ("w", 1.0), ("gamma", 0.1)]).contains("n cannot be 10.5"));
    assert!(
        refusal(&[("n", 10.0), ("w", 1.0), ("gamma", f64::NAN)]).contains("gamma cannot be NaN")
    );
    assert!(refusal(&[("n", 10.0), ("w", 1.0), ("eps", 0.01)]).contains("needs `gamma`"));
    assert!(refusal(&[("m", 10.0)]).contains("no parameter \"m\""));
    assert!(
        Algorithm::built_in("rep")
            .unwrap_err()
            .help_text()
            .unwrap()
            .contains("rpe")
    );
}

#[test]
fn a_fault_in_the_config_has_its_place() {
    let error = Harness::new()
        .run(Experiment::from_toml(CONFIG.replace("0.1", "7")).unwrap())
        .unwrap_err();
    let place = error.place().unwrap();
    assert_eq!(
        (error.kind(), place.line(), place.column()),
        (ErrorKind::Input, 10, 13)
    );
    assert_eq!(error.message(), "noise = 7 is out of range");
    assert!(Experiment::from_toml("a = ").is_err());
    let missing = Experiment::from_file("no/such.toml").unwrap_err();
    assert_eq!(
        missing.downcast_ref::<io::Error>().unwrap().kind(),
        io::ErrorKind::NotFound
    );
}

#[test]
fn an_algorithms_own_error_comes_back() {
    let fails = Algorithm::new("mine", "", |_, _| {
        Ok(Learner::new(|_, _, _| {
            Err(Error::other(io::Error::from(io::ErrorKind::TimedOut)))
        }))
    });
    let error = with(fails, "").unwrap_err();
    assert!(
        error.kind() == ErrorKind::Run && error.message().contains("(mine on boxes"),
        "{error}"
    );
    assert_eq!(
        error.downcast_ref::<io::Error>().unwrap().kind(),
        io::ErrorKind::TimedOut
    );
}

#[test]
fn a_column_of_0_and_1_is_a_probability_and_holds_nothing_else() {
    let coin = Algorithm::new("mine", "", |args, _| {
        let heads = args.real("heads")?;
        Ok(Learner::new(move |_, _, rng| {
            Ok(Outcome::from(Classifier::default())
                .extra("coin", if rng.chance(0.5) { heads } else { 0.0 }))
        }))
    });
    let coin = coin.param(Param::real("heads", .., "")).flag("coin");
    let results = with(
        coin.clone(),
        "heads = 1\n[[claim]]\nprobability = 'coin'\nat_most = 0.8",
    )
    .unwrap();
    assert_eq!(
        (results.verdict(), results.claims()[0].method.as_str()),
        (Verdict::Holds, "Clopper-Pearson")
    );
    assert_eq!(results.trials().unwrap()["coin"].dtype(), &DataType::Int64);
    assert!(
        with(coin, "heads = 0.5")
            .unwrap_err()
            .message()
            .contains("gave it 0.5")
    );
}

#[test]
fn other_results_for_the_same_trials_are_not_mixed_in() {
    let negative = Algorithm::new("mine", "", |_, _| {
        Ok(Learner::new(|_, _, _| Ok(Classifier::default().into())))
    });
    let positive = Algorithm::new("mine", "", |_, _| {
        Ok(Learner::new(|_, _, _| Ok(Classifier::above([0]).into())))
    });
    let scratch = tempfile::tempdir().unwrap();
    with(negative, "").unwrap().write(scratch.path()).unwrap();
    let error = with(positive, "")
        .unwrap()
        .write(scratch.path())
        .unwrap_err();
    assert!(error.to_string().contains("new revision"), "{error}");
}

#[test]
fn a_cancelled_run_keeps_its_trials_in_a_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let run = |wanted: u64| {
        let mut found = 0;
        let endless = experiment()
            .set("trials", 1_000_000)
            .unwrap()
            .folder(scratch.path());
        let stopped = Harness::new().run_with(endless, |event| match event {
            Event::Started { stored, .. } => {
                found = stored;
                ControlFlow::Continue(())
            }
            Event::Progress { done, .. } if done >= wanted => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
        assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Interrupted);
        found
    };
    assert_eq!(run(50), 0);
    assert!(run(1) >= 50);
}

#[cfg(unix)]
#[test]
fn runs_side_by_side_do_not_end_each_others_programs() {
    let config = r#"
        [[sweep]]
        family = "boxes"
        n = 4
        w = 1
        algorithm = "command"
        command = '''sh -c 'while read -r line; do sleep 0.01; echo "{\"positive\":[]}"; done' '''
        trials = 100
    "#;
    let experiment = Experiment::from_toml(config).unwrap().threads(1);
    assert!(
        Harness::new()
            .run(experiment.clone())
            .unwrap_err()
            .message()
            .contains("would run the command")
    );
    let experiment = experiment.allow_commands();
    let (sender, started) = mpsc::channel();
    std::thread::scope(|scope| {
        let long = scope.spawn(|| {
            Harness::new().run_with(experiment.clone(), |event| {
                if matches!(event, Event::Progress { done: 1.., .. }) {
                    sender.send(()).unwrap();
                }
                ControlFlow::Continue(())
            })
        });
        started.recv().unwrap();
        Harness::new()
            .run(experiment.clone().set("trials", 1).unwrap())
            .unwrap();
        assert_eq!(
            long.join().unwrap().unwrap().trials().unwrap().height(),
            100
        );
    });
}

#[test]
fn what_users_store_is_read_back_and_checked() {
    let chains = Chains::distinct(2, 5)
        .unwrap()
        .beside(&Chains::tied(1, 3).unwrap())
        .unwrap();
    let points = Points::new(2, vec![0.0, 1.5, 2.0, -1.0]).unwrap();
    let all = (
        Geometry::from(chains),
        Geometry::from(points),
        Classifier::above([4, 1]),
        Label::Negative,
    );
    let text = concat!(
        r#"[{"chains":[{"count":2,"len":5,"tied":false},{"count":1,"len":3,"tied":true}]},"#,
        r#"{"points":{"d":2,"coordinates":[0.0,1.5,2.0,-1.0]}},[1,4],-1]"#
    );
    assert_eq!(serde_json::to_string(&all).unwrap(), text);
    let read = |text: &str| serde_json::from_str::<(Geometry, Geometry, Classifier, Label)>(text);
    assert_eq!(
        serde_json::to_string(&read(&text.replace("[1,4]", "[4,1,4]")).unwrap()).unwrap(),
        text
    );
    for (good, bad) in [
        ("\"len\":3", "\"len\":0"),
        ("\"d\":2", "\"d\":3"),
        ("],-1]", "],0]"),
    ] {
        assert!(read(&text.replace(good, bad)).is_err(), "{bad}");
    }
}

/// A family that captures the labels of points on a line.
fn captured_family(labels: Vec<Label>) -> Family {
    let n = labels.len() as u64;
    Family::from_fn(format!("loaded-{n}"), "", move |_| {
        let points = Points::new(1, (0..n).map(|x| x as f64).collect())?;
        let labels = labels.clone();
        Ok(Generator::new(Shape::points(n, 1), move |_| {
            Instance::on_points(points.clone(), labels.clone())
        }))
    })
}

#[test]
fn closures_bring_captured_data_and_owned_names_to_the_trials() {
    let labels = [false, true, false, true, true].map(Label::from).to_vec();
    let (parameter, column) = (String::from("shift"), String::from("rank"));
    let param = Param::count(&parameter, 0..=1, "");
    let first_rank = 3;
    let filled = column.clone();
    let algorithm = Algorithm::from_fn(format!("from-{first_rank}"), "", move |args, _| {
        let rank = first_rank + args.count(&parameter)?;
        let outcome = Outcome::from(Classifier::above([rank])).extra(&filled, rank as f64);
        Ok(Learner::new(move |_, _, _| Ok(outcome.clone())))
    });
    let harness = Harness::new()
        .family(captured_family(labels))
        .algorithm(algorithm.param(param).extra(&column));

    let config = "[[sweep]]\nfamily = 'loaded-5'\nalgorithm = 'from-3'\nshift = [0, 1]\ntrials = 1";
    let trials = harness
        .run(Experiment::from_toml(config).unwrap())
        .unwrap()
        .trials()
        .unwrap();
    assert_eq!(numbers(&trials, "k_star"), [Some(1.0), Some(1.0)]);
    assert_eq!(numbers(&trials, "error"), [Some(1.0), Some(2.0)]);
    assert_eq!(numbers(&trials, "rank"), [Some(3.0), Some(4.0)]);
}

#[test]
fn stored_trials_of_captured_data_are_reused_until_the_revision_changes() {
    let scratch = tempfile::tempdir().unwrap();
    let k_star = |labels: [bool; 2], revision: u32| {
        let family = captured_family(labels.map(Label::from).to_vec()).revision(revision);
        let config = "[[sweep]]\nfamily = 'loaded-2'\nalgorithm = 'rpe'\ntrials = 1";
        let experiment = Experiment::from_toml(config)
            .unwrap()
            .folder(scratch.path().join("results"));
        let results = Harness::new().family(family).run(experiment).unwrap();
        numbers(&results.trials().unwrap(), "k_star")
    };
    assert_eq!(k_star([false, true], 1), [Some(0.0)]);
    assert_eq!(k_star([true, false], 1), [Some(0.0)]);
    assert_eq!(k_star([true, false], 2), [Some(1.0)]);
}
