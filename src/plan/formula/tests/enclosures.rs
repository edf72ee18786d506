//! Holds every arithmetic to the exact value: that of plain fractions where there is one, and else
//! that of the other arithmetics.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed as _, ToPrimitive as _, Zero as _};
use proptest::prelude::*;
use proptest::sample::select;

use crate::plan::formula::*;
use crate::testing::cases;

/// The naive twin: reduced fractions of any length. `None` for what is no fraction, or is too long
/// to be quick.
#[derive(Clone)]
struct NaiveRational(Option<BigRational>);

impl From<&Literal> for NaiveRational {
    fn from(literal: &Literal) -> Self {
        Self(
            if let RationalOrFloat::Fraction(fraction) = literal.into() {
                Some(fraction)
            } else {
                None
            },
        )
    }
}

impl Arithmetic for NaiveRational {
    fn from_bool(value: bool) -> Self {
        Self(Some(BigInt::from(value).into()))
    }

    fn unary(self, op: UnaryOp) -> Self {
        Self(self.0.and_then(|x| match op {
            UnaryOp::Negate => Some(-x),
            UnaryOp::Abs => Some(x.abs()),
            UnaryOp::Not => Self::from_bool(x.is_zero()).0,
            UnaryOp::Floor => Some(x.floor()),
            UnaryOp::Ceil => Some(x.ceil()),
            UnaryOp::Round => Some(x.round()),
            _ => None,
        }))
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        Self(self.0.zip(other.0).and_then(|(a, b)| match op {
            BinaryOp::Add => Some(a + b),
            BinaryOp::Subtract => Some(a - b),
            BinaryOp::Multiply => Some(a * b),
            BinaryOp::Divide => (!b.is_zero()).then(|| a / b),
            BinaryOp::Mod => (!b.is_zero()).then(|| &a - &b * (&a / &b).floor()),
            BinaryOp::Power => {
                let exponent = b.to_i32().filter(|_| b.is_integer())?;
                let bits =
                    (a.numer().bits() + a.denom().bits()) * u64::from(exponent.unsigned_abs());
                (bits < 6000 && (exponent >= 0 || !a.is_zero())).then(|| a.pow(exponent))
            }
            BinaryOp::Min => Some(a.min(b)),
            BinaryOp::Max => Some(a.max(b)),
            BinaryOp::Compare(test) => Self::from_bool(test.holds(a.cmp(&b))).0,
            BinaryOp::And => Self::from_bool(!a.is_zero() && !b.is_zero()).0,
            BinaryOp::Or => Self::from_bool(!a.is_zero() || !b.is_zero()).0,
        }))
    }
}

const CONSTANTS: [&str; 15] = [
    "0", "1", "2", "3", "0.5", "0.1", "49", "1100", "1e-20", "1e300", "1e-300", "1e-320", "1e330",
    "1e-330", "3211264",
];
const OF_FRACTIONS: [&str; 6] = ["-", "not ", "abs", "floor", "ceil", "round"];
const OF_REALS: [&str; 10] = [
    "-", "floor", "ln", "log2", "log10", "Log", "H", "sqrt", "exp", "exp",
];
const OPERATORS: [&str; 13] = [
    "+", "-", "-", "*", "/", "/", "^", "^", "<", ">=", "==", "and", "or",
];

/// Random formulas in `x` and `y`.
fn formulas(functions: &'static [&'static str]) -> impl Strategy<Value = String> {
    let leaf = prop_oneof![select(&["x", "y"][..]), select(&CONSTANTS[..])];
    let leaf = leaf.prop_map(str::to_owned);
    leaf.prop_recursive(4, 12, 2, move |inner| {
        let unary = (select(functions), inner.clone());
        let infix = (inner.clone(), select(&OPERATORS[..]), inner.clone());
        let binary = (select(&["min", "max", "mod"][..]), inner.clone(), inner);
        prop_oneof![
            2 => unary.prop_map(|(f, a)| format!("({f}({a}))")),
            5 => infix.prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => binary.prop_map(|(f, a, b)| format!("{f}({a}, {b})")),
        ]
    })
}

/// For each of two names: its value, and two more counts in its range. Often all three are equal.
fn counts() -> impl Strategy<Value = [[f64; 3]; 2]> {
    const LARGE: [i64; 5] = [49, -1100, 1100, 3211264, (1 << 53) - 1];
    let count = || prop_oneof![4 => -4..=4i64, 1 => select(&LARGE[..])];
    let three = prop_oneof![count().prop_map(|x| [x; 3]), prop::array::uniform3(count())];
    prop::array::uniform2(three.prop_map(|three| three.map(|x| x as f64)))
}

fn contains(interval: FloatInterval, exact: &BigRational) -> bool {
    let above_low =
        BigRational::from_float(interval.low).map_or(interval.low < 0.0, |low| low <= *exact);
    above_low
        && BigRational::from_float(interval.high).map_or(interval.high > 0.0, |high| *exact <= high)
}

/// Intervals that must all contain a formula's value: its ranges, and its value in a trial.
fn enclosures(formula: &Formula, counts: [[f64; 3]; 2]) -> Vec<FloatInterval> {
    let range = |i: usize| FloatInterval::hull(counts[i]);
    let given = |i: usize| Operand::Number(InputValue::Number(counts[i][0]));
    let in_floats = formula.evaluate(&|i| Operand::Number(range(i))).unwrap();
    let precisely = formula
        .evaluate(&|i| Operand::Number(ArbitraryPrecision::from_range(range(i))))
        .unwrap();
    let mut all = vec![
        in_floats,
        precisely.to_interval(),
        formula.constant_value(&given).1,
    ];
    let folded = formula.fold_constants(&|i| i == 0, &given);
    for ComputedValue {
        value,
        error,
        precision_loss,
    } in [formula.value(&given), folded.value(&given)]
    {
        if !value.is_nan() {
            all.push(FloatInterval::around(value, error));
        } else if precision_loss.is_none() {
            all.push(FloatInterval::hull([]));
        }
    }
    all
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn the_range_of_a_formula_contains_its_exact_value(
        text in formulas(&OF_FRACTIONS),
        counts in counts(),
    ) {
        let formula = Formula::parse_valid(&text);
        let count = |i: usize| counts[i][0] as i64;
        let naive = |i| Operand::Number(NaiveRational(Some(BigInt::from(count(i)).into())));
        let NaiveRational(Some(exact)) = formula.evaluate(&naive).unwrap() else {
            return Ok(());
        };
        for interval in enclosures(&formula, counts) {
            prop_assert!(contains(interval, &exact), "{interval:?} lacks {exact}");
        }

        let input = |i: usize| Operand::Number(InputValue::Number(counts[i][0]));
        let precise = formula.value_in_arbitrary_precision(&input);
        prop_assert!(contains(precise.to_interval(), &exact));
        prop_assert!(precise.to_fraction().is_none_or(|found| found == exact));

        let small = |i| Operand::Number(Some(count(i).into()));
        if let Some(small) = formula.evaluate::<SmallRational>(&small).unwrap() {
            let (numerator, denominator) = small.into_raw();
            prop_assert_eq!(exact, BigRational::new(numerator.into(), denominator.into()));
        }
    }

    #[test]
    fn floats_enclose_what_the_series_give(text in formulas(&OF_REALS), counts in counts()) {
        let formula = Formula::parse_valid(&text);
        let input = |i: usize| Operand::Number(InputValue::Number(counts[i][0]));
        let precise = formula.value_in_arbitrary_precision(&input);
        if precise == ArbitraryPrecision::Undefined {
            prop_assert!(formula.value(&input).value.is_nan());
        } else if precise != ArbitraryPrecision::Unknown {
            let truth = precise.to_interval();
            for interval in enclosures(&formula, counts) {
                prop_assert!(interval.overlaps(&truth), "{interval:?} misses {truth:?}");
            }
        }
    }
}

#[test]
fn a_range_of_counts_keeps_the_ends_that_floats_hold() {
    for (text, low, high) in [
        ("floor(x / 49)", 0.0, 1.0),
        ("(x + 1) / 2 - 1", -0.5, 24.0),
        ("x^2", 0.0, 2401.0),
        ("(x - 7)^3", -343.0, 74088.0),
        ("2^x", 1.0, (1u64 << 49) as f64),
        ("sqrt(x)", 0.0, 7.0),
        ("49 / x", 1.0, f64::INFINITY),
        ("x >= 0", 1.0, 1.0),
    ] {
        let interval = Formula::parse_valid(text)
            .evaluate(&|_| Operand::Number(FloatInterval::hull([0.0, 49.0])))
            .unwrap();
        assert_eq!(interval, FloatInterval { low, high }, "{text}");
    }
}

fn constant(text: &str) -> ComputedValue {
    Formula::parse_valid(text).value(&|_| unreachable!())
}

#[test]
fn the_series_are_right_to_a_hundred_and_forty_digits() {
    // The digits are those of Python's `decimal`, cut off and not rounded.
    for (text, digits) in [
        (
            "ln(3)",
            "1.0986122886681096913952452369225257046474905578227494517346943336374942\
             9321860896687361575481373208878797002906595786574236800422593051982105",
        ),
        (
            "ln(1e300)",
            "690.77552789821370520539743640530926228033044658863189280999837029027178\
             290320574407079916152687948950259033521268587459002285763952484202699988",
        ),
        (
            "log2(10)",
            "3.3219280948873623478703194294893901758648313930245806120547563958159347\
             7660862521585013974335937015509965737171025025182682409698426352688827",
        ),
        (
            "log10(7)",
            "0.8450980400142568307122162585926361934835723963239654065036349537182534\
             3990207916606611152784748857334142431007535434558624160617068361892508",
        ),
        (
            "exp(1)",
            "2.7182818284590452353602874713526624977572470936999595749669676277240766\
             3035354759457138217852516642742746639193200305992181741359662904357290",
        ),
        (
            "exp(-2.5)",
            "0.0820849986238987951695286744671598078378041210154366488457584105152247\
             5688041097130975157152123646590871771482383259579320841208262702407716",
        ),
        (
            "sqrt(0.3)",
            "0.5477225575051661134569697828008021339527446949979832542268944497324932\
             7712272273380085843616387062576472682594285139224407200789882646558891",
        ),
        (
            "1.5^0.7",
            "1.3282012399433341738463727473477606370523110666180787195665065367075770\
             2847555362465418730948211846677449059936434628143980048410398200618653",
        ),
    ] {
        let condition = format!("{digits} < {text} and {text} < {digits} + 1e-140");
        assert_eq!(constant(&condition).value, 1.0, "{text}");
    }
}

#[test]
fn neither_an_overflow_nor_an_underflow_nor_a_cancellation_decides_a_condition() {
    for text in [
        "2^1100 < 1001^200",
        "2^(2^53) < 3^(2^53)",
        "2^1100 < 1 / 0 and -(2^1100) > -1 / 0",
        "1e400 < 1e401 and 1e-5000 > 1e-5001 and 1e-400 > 0",
        "exp(1000) < exp(1001) and exp(-1000) > exp(-1001)",
        "2^-1100 > 0 and 1e-200 * 1e-200 > 0 and 1 / 2^1100 > 0",
        "1e200 * 1e200 / 1e300 == 1e100",
        "0 * 2^1100 == 0 and 2^1100 - 2^1100 == 0",
        "log2(2^1100) == 1100 and log2(2^1100 + 1) > 1100",
        "1 - 1e-20 < 1 and floor(1 - 1e-20) == 0 and round(0.5 - 1e-20) == 0",
        "exp(1e-20) > 1 and exp(-1e-300) < 1 and 1 + exp(-1000) > 1",
        "Log(1e-20) > 1e-20 and H(1e-20) > 1e-20 and ln(1 + 1e-300) > 0",
        "sqrt(2^106 + 1) > 2^53 and ln(2^53 - 1) < ln(2^53)",
        "(1 + 1e-20)^1e20 > 2.718 and (1 + 1e-20)^1e20 < exp(1)",
        "0.1000000000000000000001 > 0.1 and 9007199254740993 > 2^53",
        "mod(2^1100 + 1, 2) == 1 and (-1)^(2^53 + 1) == -1",
        "1 / (0 * -1) > 0 and 1 / -0 > 0",
        // These are equal, though no interval shows it.
        "sqrt(2)^2 == 2 and ln(1024) / ln(2) == 10 and ceil(log10(1e15)) == 15 \
         and floor(1000^(1/3)) == 10",
        "ln(6) == ln(2) + ln(3) and round(sqrt(2)^2 / 4) == 1 and mod(ln(8), ln(2)) == 0",
        "H(3) == 11 / 6 and H(1e6) == H(1e6)",
    ] {
        assert_eq!(constant(text).value, 1.0, "{text}");
    }
}

#[test]
fn harmonic_numbers_are_as_precise_as_logarithms() {
    for text in [
        "H(1e8 + 2) + H(1e8) < 2 * H(1e8 + 1)",
        "H(1e8 + 1) > H(1e8) + ln((1e8 + 2) / (1e8 + 1))",
        "H(1e15 + 1) - H(1e15) == 1 / (1e15 + 1)",
        "abs(H(1001) - H(1000) - 1 / 1001) < 1e-150",
        // These are equal only if both sides agree to all their digits.
        "H(1000.5) == H(999.5) + 1 / 1000.5",
        "H(0.5) == 2 - 2 * ln(2)",
        "H(1 / 3) + H(2 / 3) == 4.5 - 3 * ln(3)",
        "H(1e6) + H(1e6 - 0.5) == 2 * H(2e6) - 2 * ln(2)",
        "H(1e-30) < 1.645e-30 and H(1e-30) > 1.644e-30 and H(1e-300) > 1.644e-300",
    ] {
        assert_eq!(constant(text).value, 1.0, "{text}");
    }
}

#[test]
fn what_no_float_shows_has_its_reason() {
    for (text, precision_loss) in [
        ("2^1100", Some(PrecisionLoss::Overflow)),
        ("-exp(1e18)", Some(PrecisionLoss::Overflow)),
        ("9^9^9^9", Some(PrecisionLoss::Overflow)),
        ("exp(-1e19)", Some(PrecisionLoss::Underflow)),
        (
            "exp(-1e19) - exp(-2e19) == 0",
            Some(PrecisionLoss::Rounding),
        ),
        ("2^-1100", Some(PrecisionLoss::Underflow)),
        ("2^2^70 < 3^2^70", Some(PrecisionLoss::Rounding)),
        ("ln(2^1100 + 1) > ln(2^1100)", Some(PrecisionLoss::Rounding)),
        (
            "sqrt(2) + exp(-1000) > sqrt(2)",
            Some(PrecisionLoss::Rounding),
        ),
        ("H(2^1100 + 1) > H(2^1100)", Some(PrecisionLoss::Rounding)),
        ("1 / 0", None),
        ("1 / 0 - 1 / 0", None),
        ("sqrt(1 - exp(1e-20))", None),
    ] {
        assert_eq!(constant(text).precision_loss, precision_loss, "{text}");
    }
    assert!(constant("sqrt(1 - exp(1e-20))").value.is_nan());
}
