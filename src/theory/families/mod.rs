//! Families of inputs: the paper's hard constructions, and some noisy ones.
//!
//! A [`Family`] has a name and declares its parameters. Given values for those, it becomes a
//! [`Generator`], which draws instances. Each built-in family has a file whose function `family`
//! declares it, and a line in [`built_in`].
//!
//! Two more families are in `plan/families`, since they need the harness: `formula`, whose labels a
//! config describes, and `file`, which reads a user's table.

pub(crate) mod anomaly_pairs;
pub(crate) mod bernoulli;
pub(crate) mod boxes;
mod common_params;
#[cfg(feature = "harness")]
pub(crate) mod correction;
mod family;
mod gaussian;
mod generator;
pub(crate) mod noisy_chains;
pub(crate) mod padded_boxes;
pub(crate) mod rpe_tight;
pub(crate) mod uniform;

#[cfg(feature = "harness")]
pub(crate) use self::common_params::width_param;
pub use self::family::Family;
pub use self::generator::Generator;

/// The built-in families, in the order of `monoprobe list`.
pub(crate) fn built_in() -> Vec<Family> {
    vec![
        boxes::family(),
        padded_boxes::family(),
        anomaly_pairs::family(),
        bernoulli::family(),
        rpe_tight::family(),
        noisy_chains::family(),
        uniform::family(),
        gaussian::family(),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::random::Random;

    #[test]
    fn instances_have_their_declared_shape_on_both_geometries() {
        let cases: [(Family, &[_], _); 9] = [
            (boxes::family(), &[("n", 24.0), ("w", 4.0)], Some(4)),
            (
                padded_boxes::family(),
                &[("boxes", 2.0), ("per_box", 3.0), ("k", 2.0), ("c", 2.0)],
                Some(3),
            ),
            (anomaly_pairs::family(), &[("n", 10.0)], Some(1)),
            (
                bernoulli::family(),
                &[("n", 30.0), ("w", 3.0), ("gamma", 0.3)],
                Some(3),
            ),
            (
                bernoulli::family(),
                &[("n", 3000.0), ("w", 2.0), ("gamma", 0.1)],
                Some(2),
            ),
            (rpe_tight::family(), &[("n", 7.0)], Some(6)),
            (
                noisy_chains::family(),
                &[("n", 60.0), ("w", 3.0), ("noise", 0.2), ("steps", 7.0)],
                Some(3),
            ),
            (
                noisy_chains::family(),
                &[("n", 4000.0), ("w", 4.0), ("noise", 0.4), ("steps", 500.0)],
                Some(4),
            ),
            (
                uniform::family(),
                &[("n", 900.0), ("d", 1.0), ("noise", 0.5)],
                None,
            ),
        ];
        let mut rng = Random::new(0);
        for (family, numbers, w) in cases {
            let generator = family.generator_unchecked(numbers).unwrap();
            for _ in 0..40 {
                let instance = generator.draw(&mut rng).unwrap();
                let points = instance.materialised().unwrap();
                assert_eq!(points.geometry().n(), generator.shape.n);
                assert_eq!(
                    (instance.k_star(), instance.geometry().w()),
                    (points.k_star(), points.geometry().w())
                );
                assert!(w.is_none_or(|w| w == points.geometry().w()), "{numbers:?}");
                assert!(
                    generator.shape.k_star.contains(&points.k_star()),
                    "{numbers:?}"
                );
            }
        }
    }

    #[test]
    fn chain_families_work_at_the_largest_n() {
        let n = (1u64 << 53) as f64;
        let numbers = [
            ("n", n),
            ("w", 4.0),
            ("gamma", 0.1),
            ("noise", 0.1),
            ("steps", 1000.0),
        ];
        for family in [
            boxes::family(),
            anomaly_pairs::family(),
            bernoulli::family(),
            noisy_chains::family(),
        ] {
            let generator = family.generator_unchecked(&numbers).unwrap();
            let instance = generator.draw(&mut Random::new(0)).unwrap();
            assert_eq!(instance.geometry().n(), 1 << 53);
            assert!(generator.shape.k_star.contains(&instance.k_star()));
        }
    }
}
