//! The least that two kinds of trial could cost: no oracle, no scoring and no output. `benchmark.py` builds it.
//!
//! `bare rpe TRIALS W M` prints RPE's mean probes on boxes. `bare sort TRIALS COUNT N` draws and sorts samples.

/// xoshiro256++, as monoprobe uses.
struct Random([u64; 4]);

impl Random {
    fn below(&mut self, n: u64) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [
            a ^ d ^ b,
            b ^ c ^ a,
            c ^ a ^ (b << 17),
            (d ^ b).rotate_left(45),
        ];
        ((u128::from(a.wrapping_add(d).rotate_left(23).wrapping_add(a)) * u128::from(n)) >> 64)
            as u64
    }
}

fn main() {
    let words: Vec<String> = std::env::args().collect();
    let [trials, count, n] = [2, 3, 4].map(|i| words[i].parse::<u64>().expect("a count"));
    let mut rng = Random([
        0x9e37_79b9_7f4a_7c15,
        0xbf58_476d_1ce4_e5b9,
        0x94d0_49bb_1331_11eb,
        1,
    ]);
    if words[1] == "sort" {
        for _ in 0..trials {
            let mut samples: Vec<u64> = (0..count).map(|_| rng.below(n)).collect();
            samples.sort_unstable();
            std::hint::black_box(samples);
        }
        return;
    }
    let mut probes = 0u64;
    for _ in 0..trials * count {
        let (negatives, mut low, mut high) = (rng.below(n + 1), 0, n);
        while low < high {
            let z = low + rng.below(high - low);
            (low, high) = if z >= negatives {
                (low, z)
            } else {
                (z + 1, high)
            };
            probes += 1;
        }
    }
    println!("{}", probes as f64 / trials as f64);
}
