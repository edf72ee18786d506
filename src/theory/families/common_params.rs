//! The parameters that several families share.

use crate::error::{Error, Result};
use crate::theory::params::{Args, Param, Role};
use crate::theory::problem::{Chains, Points};

/// The most dimensions of random points. It is a rough, generous limit.
const MAX_DIMENSIONS: u64 = 10_000;

/// The parameter `n` of a family of equal chains.
pub(super) fn n_param() -> Param {
    Param::count("n", 1.., "the number of elements")
}

/// The parameter `w` of a family of equal chains.
pub(super) fn w_param() -> Param {
    Param::count("w", 1.., "the width; it must divide n")
}

/// The parameter `n` of a family of explicit points, which needs at least `least_n` points.
pub(super) fn point_count_param(least_n: u64) -> Param {
    Param::count("n", least_n..=Points::MAX_LEN, "the number of points")
}

/// The parameter `d` of a family of random points.
pub(super) fn d_param() -> Param {
    Param::count("d", 1..=MAX_DIMENSIONS, "the number of dimensions")
}

/// The flag `width` of a family of explicit points, which is on by default. It changes what is
/// recorded but not what is drawn, so its role is `Cell`: it enters a cell's id, and not its seed.
pub(crate) fn width_param() -> Param {
    let help = "whether to compute w, which is slow on large inputs";
    Param::flag("width", true, help).role(Role::Cell)
}

/// Reads `n` and `w`, and returns `w` chains of `m = n/w` elements each, and `m`.
///
/// `make_chains` is given `w` and `m`. The name of the `family` goes into the error message.
pub(super) fn equal_chains(
    family: &str,
    args: &Args,
    make_chains: fn(u64, u64) -> Result<Chains>,
) -> Result<(Chains, u64)> {
    let n = args.count("n")?;
    let w = args.count("w")?;
    if !n.is_multiple_of(w) {
        let help = format!("{family} needs chains of equal length; try n = \"w * 100\"");
        // `about` makes the error point at that parameter's value in the config.
        return Err(Error::input(format!("w = {w} does not divide n = {n}"))
            .about("w")
            .help(help));
    }
    let m = n / w;
    Ok((make_chains(w, m)?, m))
}
