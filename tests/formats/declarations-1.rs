//! Every form of argument that release 0.1.0 accepts where a family, an algorithm or a parameter is declared.
//!
//! Many of them rely on coercion or on inference, and would not compile if a parameter's type became generic.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe, catch_unwind};
use std::sync::LazyLock;

use monoprobe::{Algorithm, Args, Classifier, Family, Generator, Harness, Learner, Param, Result, Shape};

type BuildFamily = fn(&Args) -> Result<Generator>;
type BuildAlgorithm = fn(&Args, &Shape) -> Result<Learner>;

const NAME: &str = "mine";
static NAMES: [&str; 1] = [NAME];
static LAZY_NAME: LazyLock<String> = LazyLock::new(|| NAME.to_owned());

const NEW_FAMILY: fn(&'static str, &'static str, BuildFamily) -> Family = Family::new;
const NEW_ALGORITHM: fn(&'static str, &'static str, BuildAlgorithm) -> Algorithm = Algorithm::new;
const NEW_TEXT: fn(&'static str, &'static str) -> Param = Param::text;
static LAZY_FAMILY: LazyLock<Family> = LazyLock::new(|| Family::new(NAME, "", family));

struct Mine;

impl From<Mine> for &'static str {
    fn from(_: Mine) -> Self {
        NAME
    }
}

fn boxes(n: u64) -> Result<Generator> {
    Family::built_in("boxes")?.generator(&[("n", n as f64), ("w", 1.0)])
}

fn threshold(rank: u64) -> Result<Learner> {
    Ok(Learner::new(move |_, _, _| Ok(Classifier::above([rank]).into())))
}

fn family(args: &Args) -> Result<Generator> {
    boxes(args.count("n")?)
}

fn algorithm(_: &Args, shape: &Shape) -> Result<Learner> {
    threshold(shape.n() / 2)
}

/// Passes an expression to everything that takes a name, a description or a formula.
macro_rules! check_name {
    ($name:expr) => {
        assert_eq!(Family::new($name, $name, family).name(), NAME);
        let declared = Algorithm::new($name, $name, algorithm).extra($name).flag($name);
        assert_eq!(declared.about(), NAME);
        assert!(declared.extras().eq([NAME, NAME]));
        assert_eq!(Param::count($name, 1.., $name).default_formula($name).name(), NAME);
        assert_eq!(Param::real($name, 0.0.., $name).help(), NAME);
        assert_eq!(Param::flag($name, true, $name).name(), NAME);
        assert_eq!(Param::text($name, $name).name(), NAME);
    };
}

fn names() {
    let reference: &&'static str = &NAMES[0];
    let string: &'static String = Box::leak(Box::new(NAME.to_owned()));
    check_name!("mine");
    check_name!(NAME);
    check_name!(reference);
    check_name!(string);
    check_name!(string.as_ref());
    check_name!(&LAZY_NAME);
    check_name!(Mine.into());
    check_name!(NAME.to_owned().leak());
    check_name!(Box::leak(NAME.into()));
    check_name!(Box::leak(NAME.to_owned().into_boxed_str()));
    assert_eq!(Family::new(NAME, Default::default(), family).about(), "");
}

fn families(is_fixed: bool) -> Vec<Family> {
    let pointer: BuildFamily = family;
    let constructor = Family::new;
    vec![
        Family::new(NAME, "", family),
        Family::new(NAME, "", pointer),
        Family::new(NAME, "", |args| boxes(args.count("n")?)),
        Family::new(NAME, "", if is_fixed { |_| boxes(8) } else { |args| boxes(args.count("n")?) }),
        constructor(NAME, "", family),
        constructor(NAME, "", |_| boxes(8)),
        NEW_FAMILY(NAME, "", family),
        LAZY_FAMILY.clone(),
    ]
}

fn algorithms(is_fixed: bool) -> Vec<Algorithm> {
    let pointer: BuildAlgorithm = algorithm;
    let constructor = Algorithm::new;
    vec![
        Algorithm::new(NAME, "", algorithm),
        Algorithm::new(NAME, "", pointer),
        Algorithm::new(NAME, "", |_, shape| threshold(shape.n() / 2)),
        Algorithm::new(NAME, "", if is_fixed { |_, _| threshold(4) } else { |_, shape| threshold(shape.n() / 2) }),
        constructor(NAME, "", algorithm),
        constructor(NAME, "", |_, _| threshold(4)),
        NEW_ALGORITHM(NAME, "", algorithm),
        ["a", "b"].into_iter().fold(Algorithm::new(NAME, "", algorithm), Algorithm::extra),
    ]
}

/// Puts constructors in arrays beside functions of the types that they had in that release.
fn beside_own_functions() {
    fn own_family(name: &'static str, about: &'static str, build: BuildFamily) -> Family {
        Family::new(name, about, build).revision(2)
    }
    fn own_text(name: &'static str, _: &'static str) -> Param {
        Param::text(name, "")
    }
    fn own_column(algorithm: Algorithm, name: &'static str) -> Algorithm {
        algorithm.extra(name)
    }
    for make in [Family::new, own_family] {
        assert_eq!(make(NAME, "", family).name(), NAME);
    }
    for make in [Param::text, own_text] {
        assert_eq!(make(NAME, "").name(), NAME);
    }
    for add in [Algorithm::extra, Algorithm::flag, own_column] {
        assert!(add(Algorithm::new(NAME, "", algorithm), NAME).extras().eq([NAME]));
    }
}

fn has_auto_traits<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}

fn main() -> Result<()> {
    names();
    beside_own_functions();
    assert_eq!(NEW_TEXT(NAME, "").clone().name(), NAME);

    has_auto_traits::<Family>();
    has_auto_traits::<Algorithm>();
    has_auto_traits::<Param>();
    has_auto_traits::<Harness>();

    for is_fixed in [false, true] {
        for (family, algorithm) in families(is_fixed).into_iter().zip(algorithms(is_fixed)) {
            assert!(catch_unwind(|| (family.clone(), algorithm.clone())).is_ok());
            let family = family.param(Param::count("n", 1.., ""));
            let generator = family.generator(&[("n", 8.0)])?;
            assert_eq!(generator.shape().n(), 8);
            algorithm.learner(&[], generator.shape())?;
        }
    }
    Ok(())
}
