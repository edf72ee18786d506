//! What to tell a user whose family no exact search can take.

use crate::error::Error;
use crate::theory::problem::Shape;

/// Adds to the help of a refusal that a lower bound can be proved instead, if the family allows it.
/// That takes independent chains of one kind, as in `formula`, `bernoulli` and `boxes`.
pub(super) fn pointing_to_proved(refusal: Error, shape: &Shape) -> Error {
    const ADVICE: &str = "`lower-bound --proved` proves a lower bound at any size";
    if shape.prior.chain.is_none() && shape.prior.rates.is_none() {
        return refusal;
    }
    let help = match refusal.help_text() {
        Some(help) => format!("{help}; {ADVICE}"),
        None => ADVICE.to_owned(),
    };
    refusal.help(help)
}
