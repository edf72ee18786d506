//! A person as the oracle: the journal that keeps their answers, and the model that is learnt from
//! them.
//!
//! [`learn`] runs a query strategy. An [`interview`] answers its questions from the [`journal`] as
//! far as that goes, and then asks the person. The result is stored as a [`Model`].
//!
//! An *answer* is an `Option<Label>`, in which `None` is a *skip*: the person was asked, but gave
//! no label. `certificates.rs` defines a certificate and its `ε` and `δ`, and `docs/certify.md` has
//! the method.

mod certificates;
mod certify;
mod interview;
mod journal;
mod learn;
mod model;
#[cfg(test)]
mod tests;

pub(crate) use certify::last_delta;
pub(crate) use interview::{Answer, Person};
pub(crate) use journal::Journal;
pub(crate) use learn::{LabellingResult, QueryStrategy, learn};
pub(crate) use model::Model;
