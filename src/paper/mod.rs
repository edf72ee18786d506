//! Reproduces the paper: Yufei Tao, "Monotone Classification with Relative Approximations".
//!
//! - `suite` holds the experiments, which measure the paper's claims on large inputs.
//! - `checks/` tests its statements exactly on small inputs, with `poset` and `exact_rpe`.
//! - `index` writes one page on all of that. It follows `outline` and `prose`, and shows the
//!   measured `constants`, `table1` and the `illustrations`.

pub(crate) mod checks;
mod constants;
pub(crate) mod exact_rpe;
mod figure1;
mod figure2;
mod illustrations;
pub(crate) mod index;
mod outline;
mod poset;
mod prose;
pub(crate) mod suite;
mod table1;
