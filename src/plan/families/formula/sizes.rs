//! Evaluates `size`, the number of elements at each location of a chain.
//!
//! The argument `size` is a number, or the text of a formula of the location `j`. Such a formula
//! may also name the keys of the sweep, whose values are among the arguments as `let.NAME`. It may
//! not name a *draw*, the random integer of a key `draw.NAME`: an algorithm is told the sizes, so
//! they are the same in every trial.

use num_traits::ToPrimitive as _;

use super::variable::{LOCATION, SIZE, Variable};
use crate::error::{Error, Result};
use crate::plan::formula::{
    ArbitraryPrecision, ComputedValue, Formula, InputValue, Operand, PrecisionLoss, SmallRational,
};
use crate::theory::params::{Args, Value};
use crate::theory::problem::{LocationSizes, MAX_N};

/// The most locations at which a formula `size` is evaluated, which happens while the user waits
/// for the plan. The number is a rough choice.
const MAX_EVALUATED_SIZES: u64 = 1_000_000;

/// The sizes of a chain's locations, from the family's arguments.
pub(super) fn location_sizes(args: &Args) -> Result<LocationSizes> {
    let locations = args.count("locations")?;
    if let Ok(size) = args.count(SIZE) {
        return Ok(LocationSizes::equal(locations, size));
    }
    let formula = SizeFormula::new(args)?;
    let mut sizes = Vec::new();
    let mut total = 0;
    for j in 0..locations {
        let size = formula.at(j)?;
        total += size;
        if total > MAX_N {
            return Err(too_many_elements("takes a chain past 2^53 elements", j));
        }
        sizes.push(size);
    }
    Ok(LocationSizes::listed(&sizes))
}

/// The value of the formula `size`, if it is the same at every location.
pub(crate) fn common_size(args: &Args) -> Result<Option<u64>> {
    let formula = SizeFormula::new(args)?;
    let lowest = formula.at(0)?;
    for j in 1..args.count("locations")? {
        if formula.at(j)? != lowest {
            return Ok(None);
        }
    }
    Ok(Some(lowest))
}

/// Whether the family's arguments have a formula of `j` as `size`. A plan keeps such a formula only
/// if the sizes differ.
pub(crate) fn has_unequal_sizes(args: &Args) -> bool {
    args.text(SIZE).is_ok()
}

/// The formula `size`, with its constant parts worked out, so that `j` is its only variable.
struct SizeFormula(Formula);

impl SizeFormula {
    fn new(args: &Args) -> Result<Self> {
        if args.count("locations")? > MAX_EVALUATED_SIZES {
            let cause = format!(
                "`size` is a formula of j, which allows at most {MAX_EVALUATED_SIZES} locations"
            );
            let error = Error::input(cause).about("locations");
            return Err(error.help("lower `locations`, or give all locations one size"));
        }
        let formula = Formula::parse(args.text(SIZE)?)
            .map_err(|error| Error::input(error.cause).about(SIZE))?;
        let mut variables = Vec::new();
        for name in formula.names() {
            variables.push(match name {
                LOCATION => Variable::Location,
                _ => Variable::of_key(name, args).map_err(|error| error.about(SIZE))?,
            });
        }
        let varies = |index: usize| variables[index].varies();
        // Only the constants are asked for their values, so any location will do.
        let folded = formula.fold_constants(&varies, &|index| variables[index].value(0, &[]));
        Ok(Self(folded))
    }

    /// The size of location `j`. It is an error unless that is an integer from 1 to 2^53.
    fn at(&self, j: u64) -> Result<u64> {
        match self.quick_integer(j) {
            Some(size @ 1..=MAX_N) => Ok(size),
            _ => self.in_arbitrary_precision(j),
        }
    }

    /// The value at location `j`, if floats or small fractions show that it is a natural number.
    fn quick_integer(&self, j: u64) -> Option<u64> {
        let location = |_| Operand::Number(InputValue::Number(j as f64));
        if let Some(ComputedValue { value, error, .. }) = self.0.value_in_floats(&location)
            && error == 0.0
            && value.fract() == 0.0
        {
            return value.to_u64();
        }
        let location = |_| Operand::Number(Some((j as i64).into()));
        let fraction = self.0.evaluate::<SmallRational>(&location).ok()??;
        if !fraction.is_integer() {
            return None;
        }
        fraction.to_integer().to_u64()
    }

    /// The size of location `j` by the slowest arithmetic, or the reason why there is none.
    fn in_arbitrary_precision(&self, j: u64) -> Result<u64> {
        let location = |_| Operand::Number(InputValue::Number(j as f64));
        let size = self.0.value_in_arbitrary_precision(&location);
        let fraction = size.to_fraction();
        let integer = fraction.as_ref().filter(|fraction| fraction.is_integer());
        if let Some(size @ 1..=MAX_N) = integer.and_then(|integer| integer.to_u64()) {
            return Ok(size);
        }
        Err(refusal(&size, j))
    }
}

/// The error for a value of the formula at location `j` that is no size.
fn refusal(size: &ArbitraryPrecision, j: u64) -> Error {
    let computed = ComputedValue::from_precise(size);
    if computed.precision_loss == Some(PrecisionLoss::Rounding) {
        let (cause, help) = PrecisionLoss::Rounding.cause_and_help();
        return error_at(cause, j).help(help);
    }
    if computed.precision_loss.is_none() && !computed.value.is_finite() {
        let help = "j counts from 0; look for a division by 0, or a root or logarithm out of range";
        return error_at("has no value", j).help(help);
    }
    if ArbitraryPrecision::from_stored(MAX_N as f64).is_at_most(size) {
        return too_many_elements("is more than 2^53", j);
    }

    // A float may not show the fault: that of `10 + 1e-20` looks like an integer.
    let float = computed.value + 0.0;
    let is_shown = computed.precision_loss.is_none() && (float <= 0.0 || float.fract() != 0.0);
    let is_positive = !size.is_at_most(&ArbitraryPrecision::from_stored(0.0));
    let cause = match (is_shown, is_positive) {
        (true, _) => format!("comes to {}", Value::Real(float)),
        (false, true) => "is not an integer".to_owned(),
        (false, false) => "is negative".to_owned(),
    };
    error_at(&cause, j).help(if is_positive {
        "a size is an integer; round it with ceil(…) or floor(…)"
    } else {
        "a location needs at least one element, and j counts from 0; max(1, …) keeps it so"
    })
}

fn error_at(cause: &str, j: u64) -> Error {
    Error::input(format!("`size` {cause} at j = {j}")).about(SIZE)
}

/// The error for a location `j` with which a chain has more elements than an instance may have.
fn too_many_elements(cause: &str, j: u64) -> Error {
    let mut help = "an instance has at most 2^53 elements; take smaller sizes".to_owned();
    if j > 0 {
        help += &format!(", or at most {j} locations");
    }
    error_at(cause, j).help(help)
}
