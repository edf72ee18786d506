//! Sections 3.1 to 3.3: the recursive framework, fed estimates that are as wrong as it allows.
//!
//! All values are small multiples of 1/512, so floats are exact.

use std::ops::Range;

use super::{Audit, Subject};
use crate::error::Result;
use crate::problem::{Instance, Label, Points, Tally};
use crate::random::Random;

const MULTISETS: usize = 20_000;

/// One level of the recursion. Threshold `τ` calls the lowest `τ` locations of the whole input negative.
struct Level {
    eps: f64,
    size: u64,
    mid_size: u64,
    /// By threshold: `err_P`, `F`, whether `G_1` is below its bar, and whether `α ≤ τ < β_next`.
    err: Vec<f64>,
    f: Vec<f64>,
    is_low: Vec<bool>,
    is_between: Vec<bool>,
    delta: f64,
}

struct Framework<'a> {
    locations: &'a [Tally],
    eps: f64,
    rng: &'a mut Random,
    levels: Vec<Level>,
}

impl Framework<'_> {
    fn size(&self, set: &Range<usize>) -> u64 {
        self.locations[set.clone()].iter().map(|tally| tally.total()).sum()
    }

    fn err(&self, set: &Range<usize>) -> Vec<f64> {
        let wrong =
            |l: usize, tau: usize| if l < tau { self.locations[l].positives } else { self.locations[l].negatives };
        (0..=self.locations.len()).map(|tau| set.clone().map(|l| wrong(l, tau)).sum::<u64>() as f64).collect()
    }

    /// `err`, off by `±ε·size/64`. Thresholds for which `class` is the same are off alike.
    fn estimate(&mut self, err: &[f64], size: u64, class: impl Fn(usize) -> usize) -> Vec<f64> {
        let signs: Vec<f64> = err.iter().map(|_| if self.rng.chance(0.5) { 1.0 } else { -1.0 }).collect();
        (0..err.len()).map(|tau| err[tau] + signs[class(tau)] * self.eps * size as f64 / 64.0).collect()
    }

    /// Section 3.1: `F` and `Δ` for at most one location.
    fn warm_up(&mut self, set: &Range<usize>) -> (Vec<f64>, f64) {
        let err = self.err(set);
        let size = self.size(set);
        let f = self.estimate(&err, size, |tau| tau.clamp(set.start, set.end));
        let best = if err[set.start] <= err[set.end] { set.start } else { set.end };
        let delta = if err[best] >= size as f64 / 16.0 { 0.0 } else { f[best] - err[best] };
        (f, delta)
    }

    /// Section 3.2: `F` and `Δ` for a range of locations.
    fn solve(&mut self, p: Range<usize>) -> (Vec<f64>, f64) {
        let err = self.err(&p);
        let size = self.size(&p);
        if size <= 1 {
            return (err, 0.0);
        }
        let g1 = self.estimate(&err, size, |tau| tau.clamp(p.start, p.end));
        let is_low: Vec<bool> = g1.iter().map(|&g| g < size as f64 * (0.25 - self.eps / 64.0)).collect();
        let low = || (p.start..=p.end).filter(|&tau| is_low[tau]);
        let bounds = low().min().zip(low().max());
        let (p_alpha, p_mid) =
            bounds.map_or((0..0, 0..0), |(alpha, beta)| ((alpha.max(p.start + 1) - 1)..alpha, alpha..beta));
        let is_between: Vec<bool> = (0..err.len())
            .map(|tau| bounds.is_some_and(|(a, b)| (a..=b).contains(&tau.clamp(p.start, p.end))))
            .collect();

        let err_alpha = self.err(&p_alpha);
        let err_mid = self.err(&p_mid);
        let err_rest: Vec<f64> = (0..err.len()).map(|tau| err[tau] - err_alpha[tau] - err_mid[tau]).collect();
        let beta = p_mid.end;
        let mid_size = self.size(&p_mid);
        let g2 = self
            .estimate(&err_rest, size - self.size(&p_alpha) - mid_size, |tau| if is_between[tau] { beta } else { tau });
        let ((f_alpha, delta_alpha), (f_mid, delta_mid)) =
            (self.warm_up(&p_alpha), if mid_size < size { self.solve(p_mid) } else { (err_mid, 0.0) });
        let f: Vec<f64> = (0..err.len()).map(|tau| g2[tau] + f_alpha[tau] + f_mid[tau]).collect();
        let delta = if bounds.is_some() { delta_alpha + delta_mid + g2[beta] - err_rest[beta] } else { 0.0 };
        self.levels.push(Level { eps: self.eps, size, mid_size, err, f: f.clone(), is_low, is_between, delta });
        (f, delta)
    }
}

/// Runs `test` on every level of the recursion, on seeded multisets on the line.
fn with_each_level(mut test: impl FnMut(&[Instance], &Level)) -> Result<String> {
    let mut rng = Random::new(0);
    for _ in 0..MULTISETS {
        let count = 1 + rng.below(12);
        let heaviest = 1 << rng.below(5);
        let noise = rng.unit() * 0.4;
        let cut = rng.below(count + 1);
        let mut locations = vec![Tally::default(); count as usize];
        let mut coordinates = Vec::new();
        let mut labels = Vec::new();
        for (x, tally) in (0..).zip(&mut locations) {
            for _ in 0..=rng.below(heaviest) {
                let label = Label::from((x >= cut) != rng.chance(noise));
                *tally.of(label) += 1;
                coordinates.push(x as f64);
                labels.push(label);
            }
        }
        let input = [Instance::on_points(Points::new(1, coordinates)?, labels)?];
        let mut framework = Framework {
            locations: &locations,
            eps: 1.0 / f64::from(1 << rng.below(3)),
            rng: &mut rng,
            levels: Vec::new(),
        };
        framework.solve(0..locations.len());
        framework.levels.iter().for_each(|level| test(&input, level));
    }
    Ok(format!("{MULTISETS} multisets on the line, every estimate off by the most allowed; every level and threshold"))
}

pub(super) fn proposition_4(_: &Subject, audit: &mut Audit) -> Result<String> {
    with_each_level(|input, level| audit.below(2 * level.mid_size, level.size, input, "2·|P_mid| < |P|"))
}

fn inequality_where(audit: &mut Audit, applies: fn(&Level, usize) -> bool) -> Result<String> {
    with_each_level(|input, level| {
        for tau in (0..level.err.len()).filter(|&tau| applies(level, tau)) {
            let deviation = (level.f[tau] - level.err[tau] - level.delta).abs();
            audit.at_most(deviation, level.eps / 4.0 * level.err[tau], input, "|F − err − Δ| ≤ (ε/4)·err");
        }
    })
}

pub(super) fn lemma_8(_: &Subject, audit: &mut Audit) -> Result<String> {
    inequality_where(audit, |level, tau| !level.is_low[tau])
}

pub(super) fn lemma_9(_: &Subject, audit: &mut Audit) -> Result<String> {
    inequality_where(audit, |level, tau| level.is_between[tau])
}
