//! Each family's stated n, w and k*, by the general solvers on its materialised points.

use num_rational::BigRational;

use super::{Audit, CheckSubject};
use crate::error::Result;
use crate::paper::exact_rpe::States;
use crate::paper::poset::{Poset, set_of};
use crate::theory::families::Generator;
use crate::theory::problem::Instance;
use crate::theory::random::Random;

const DRAWS: usize = 200;

impl CheckSubject {
    fn generator(
        &self,
        name: &str,
        numbers: &[(&str, u64)],
        reals: &[(&str, f64)],
    ) -> Result<Generator> {
        let family = self
            .families
            .iter()
            .find(|family| family.declaration.name == name)
            .expect("the family is built in");
        family.generator_unchecked(
            &numbers
                .iter()
                .map(|&(name, x)| (name, x as f64))
                .chain(reals.iter().copied())
                .collect::<Vec<_>>(),
        )
    }

    /// Every input of a finite family.
    pub(super) fn inputs(&self, name: &str, numbers: &[(&str, u64)]) -> Result<Vec<Instance>> {
        self.generator(name, numbers, &[])?.inputs()
    }

    fn draws(
        &self,
        name: &str,
        numbers: &[(&str, u64)],
        reals: &[(&str, f64)],
    ) -> Result<Vec<Instance>> {
        let generator = self.generator(name, numbers, reals)?;
        let mut rng = Random::new(0);
        (0..DRAWS).map(|_| generator.draw(&mut rng)).collect()
    }
}

/// Compares `[n, w, k*]` of each input with what is `stated` for it.
fn measure(
    subject: &CheckSubject,
    audit: &mut Audit,
    inputs: Vec<Instance>,
    stated: impl Fn(&Instance) -> [u64; 3],
) -> Result<()> {
    for input in inputs {
        let points = input.materialised()?;
        let found = [
            points.geometry().n(),
            points.geometry().w(),
            points.k_star(),
        ];
        let [n, w, k_star] = stated(&input);
        audit.equal(
            found,
            [n, w, k_star + subject.or_false(0, 1)],
            &[points],
            "[n, w, k*]",
        );
    }
    Ok(())
}

fn pairs(most_first: u64, most_second: u64) -> impl Iterator<Item = (u64, u64)> {
    (1..=most_first).flat_map(move |first| (1..=most_second).map(move |second| (first, second)))
}

pub(super) fn boxes(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, m) in pairs(4, 4) {
        measure(
            subject,
            audit,
            subject.inputs("boxes", &[("n", w * m), ("w", w)])?,
            |_| [w * m, w, 0],
        )?;
    }
    Ok("every input with w ≤ 4 and n/w ≤ 4".to_owned())
}

/// Every small setting of padded boxes, as `[boxes, per_box, k, c]`, with its inputs.
fn with_each_padding(
    subject: &CheckSubject,
    mut test: impl FnMut([u64; 4], Vec<Instance>) -> Result<()>,
) -> Result<String> {
    for ((boxes, per_box), (k, c)) in
        pairs(2, 3).flat_map(|size| pairs(2, 2).map(move |padding| (size, padding)))
    {
        test(
            [boxes, per_box, k, c],
            subject.inputs(
                "padded-boxes",
                &[("boxes", boxes), ("per_box", per_box), ("k", k), ("c", c)],
            )?,
        )?;
    }
    Ok("every input with up to 2 boxes of 3 points, k ≤ 2 and c ≤ 2".to_owned())
}

pub(super) fn padded_boxes(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_padding(subject, |[boxes, per_box, k, c], inputs| {
        let original = boxes * per_box;
        measure(subject, audit, inputs, |_| {
            [original + 2 * k + 2 * c * k * original, boxes + 1, k]
        })
    })
}

pub(super) fn padding(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let inputs = with_each_padding(subject, |[boxes, per_box, k, c], inputs| {
        // An original point has ck dummies on either side.
        let originals =
            set_of((0..boxes * per_box).map(|i| (i * (2 * c * k + 1) + c * k) as usize));
        let classifiers = Poset::new(&inputs[0]).classifiers();
        for input in inputs {
            let poset = Poset::new(&input);
            let erring = classifiers
                .iter()
                .filter(|&h| (h ^ poset.positive) & originals != 0);
            let least = erring
                .map(|&h| u64::from(poset.error(h)))
                .min()
                .unwrap_or(0);
            audit.below(
                subject.or_false(c, c + 2) * input.k_star(),
                least,
                &[input],
                "c·k* < the error of any h that errs on an original point",
            );
        }
        Ok(())
    })?;
    Ok(format!("{inputs}; every h"))
}

pub(super) fn anomaly_pairs(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for n in (4..=60).step_by(2) {
        measure(
            subject,
            audit,
            subject.inputs("anomaly-pairs", &[("n", n)])?,
            |_| [n, 1, n / 2 - 1],
        )?;
    }
    Ok("every input with n ≤ 60".to_owned())
}

pub(super) fn bernoulli(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, m) in pairs(4, 7) {
        measure(
            subject,
            audit,
            subject.draws("bernoulli", &[("n", w * m), ("w", w)], &[("gamma", 0.45)])?,
            |input| {
                let labels: Vec<u64> = input
                    .labels()
                    .map(|label| label.is_positive().into())
                    .collect();
                let minorities = labels
                    .chunks(m as usize)
                    .map(|location| location.iter().sum())
                    .map(|positives: u64| positives.min(m - positives));
                [w * m, w, minorities.sum()]
            },
        )?;
    }
    Ok(format!("{DRAWS} draws for each w ≤ 4 and n/w ≤ 7"))
}

pub(super) fn noisy_chains(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, steps) in pairs(3, 10) {
        let inputs = subject.draws(
            "noisy-chains",
            &[("n", 10 * w), ("w", w), ("steps", steps)],
            &[("noise", 0.3)],
        )?;
        measure(subject, audit, inputs, |input| [10 * w, w, input.k_star()])?;
    }
    Ok(format!("{DRAWS} draws for each w ≤ 3 and steps ≤ n/w = 10"))
}

pub(super) fn uniform(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (d, n) in pairs(4, 9) {
        measure(
            subject,
            audit,
            subject.draws("uniform", &[("n", n), ("d", d)], &[("noise", 0.3)])?,
            |input| {
                let poset = Poset::new(input);
                let w = (0..=poset.all())
                    .filter(|&set| poset.is_antichain(set))
                    .map(u128::count_ones)
                    .max();
                let k_star = poset
                    .classifiers()
                    .into_iter()
                    .map(|h| poset.error(h))
                    .min();
                [n, w.unwrap_or(0).into(), k_star.unwrap_or(0).into()]
            },
        )?;
    }
    Ok(format!("{DRAWS} draws for each d ≤ 4 and n ≤ 9"))
}

pub(super) fn rpe_tight(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for n in 2..=12 {
        let input = [subject
            .generator("rpe-tight", &[("n", n)], &[])?
            .draw(&mut Random::new(0))?];
        measure(subject, audit, input.to_vec(), |_| [n, n - 1, 1])?;
        let poset = Poset::new(&input[0]);
        let error = States::new(&poset, subject.eliminated)
            .map(|states| states.errors(poset.all()).to_string());
        audit.equal(
            error,
            Some(BigRational::new((2 * n - 2).into(), n.into()).to_string()),
            &input,
            "RPE's expected error",
        );
    }
    Ok("n from 2 to 12".to_owned())
}
