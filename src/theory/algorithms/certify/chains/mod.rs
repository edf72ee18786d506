//! `certify` on chains. Time and memory follow the probes, and tied locations are drawn by count.

pub(crate) mod sample;
pub(crate) mod track;

use self::sample::OnChains;
use self::track::Track;
use super::audit::{self, Audits, Level};
use super::{Certificate, Certify};
use crate::error::Result;
use crate::theory::problem::{Classifier, Geometry, Oracle};
use crate::theory::random::Random;

/// The factor on `c` from one round to the next.
const GROWTH: f64 = 2.0;

pub(super) fn run(
    settings: Certify,
    geometry: &Geometry,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<(Classifier, Certificate)> {
    let mut tracks: Vec<Track> = geometry.chains().map(Track::new).collect();
    tracks
        .iter_mut()
        .try_for_each(|track| track.start(oracle, rng))?;
    let deepest = tracks
        .iter()
        .map(|track| track.chain.len().ilog2() as usize)
        .max()
        .unwrap_or(0);
    let mut audits = Audits::new(settings, 0);
    let mut c = 1.0;
    let mut least_error = 0.0;
    loop {
        // Flips far smaller than εk* do not matter, so the levels that they fill are thinned.
        let negligible = settings.eps.min(1.0) * least_error / (8.0 * tracks.len() as f64);
        let level =
            |level: usize| audits.level(level, c / (libm::scalbn(1.0, level as i32) + negligible));
        let levels: Vec<Level> = (0..=deepest).map(level).collect();
        tracks
            .iter_mut()
            .try_for_each(|track| track.draw(&levels, oracle, rng))?;

        let sample = OnChains::new(&tracks, levels);
        audits.learn_from(&sample.levels);
        least_error = audit::least_error(&sample.levels, settings.delta);
        if audits.is_worthwhile(c) || sample.levels.iter().all(|level| level.unprobed == 0) {
            let certificate = audits.audit(
                &sample,
                tracks.iter().map(Track::probed_optimum).sum(),
                false,
            );
            if certificate.is_within(settings.eps) {
                return Ok((
                    Classifier::above(tracks.iter().filter_map(Track::lowest_positive)),
                    certificate,
                ));
            }
        }
        tracks.iter_mut().for_each(Track::refit);
        c *= GROWTH;
    }
}
