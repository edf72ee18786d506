//! Bare loops that show the least that two kinds of trial could cost: they have no oracle, no
//! scoring and no output. `benchmark.py` builds this file with `rustc`, so it uses no crate.
//!
//! - `bare rpe TRIALS W M` prints RPE's mean probes on `W` boxes of `M` elements each.
//! - `bare sort TRIALS COUNT N` draws and sorts `COUNT` numbers below `N` in each trial.

/// Any state but all zeros will do. The first three words are the constants of SplitMix64.
const SEED: [u64; 4] = [
    0x9e37_79b9_7f4a_7c15,
    0xbf58_476d_1ce4_e5b9,
    0x94d0_49bb_1331_11eb,
    1,
];

/// The generator that monoprobe uses: xoshiro256++, by D. Blackman and S. Vigna.
struct Random([u64; 4]);

impl Random {
    fn next_u64(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [
            a ^ d ^ b,
            b ^ c ^ a,
            c ^ a ^ (b << 17),
            (d ^ b).rotate_left(45),
        ];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// A number below `n`, by Lemire's multiplication. It rejects no draw, so it is slightly
    /// biased.
    fn below(&mut self, n: u64) -> u64 {
        let product = u128::from(self.next_u64()) * u128::from(n);
        (product >> 64) as u64
    }
}

/// Draws `count` numbers below `n` and sorts them, as the coreset does with its samples.
fn draw_and_sort(rng: &mut Random, count: u64, n: u64) {
    let mut samples: Vec<u64> = (0..count).map(|_| rng.below(n)).collect();
    samples.sort_unstable();
    std::hint::black_box(samples);
}

/// The probes that RPE makes on one box of `size` elements with a random threshold.
fn rpe_probes(rng: &mut Random, size: u64) -> u64 {
    let negatives = rng.below(size + 1);
    // The elements whose labels are still unknown are `low..high`.
    let mut low = 0;
    let mut high = size;
    let mut probes = 0;
    while low < high {
        let probed = low + rng.below(high - low);
        if probed >= negatives {
            high = probed;
        } else {
            low = probed + 1;
        }
        probes += 1;
    }
    probes
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let [trials, count, size] = [2, 3, 4].map(|i| args[i].parse::<u64>().expect("a count"));
    let mut rng = Random(SEED);
    if args[1] == "sort" {
        for _ in 0..trials {
            draw_and_sort(&mut rng, count, size);
        }
    } else {
        let mut probes = 0;
        for _ in 0..trials * count {
            probes += rpe_probes(&mut rng, size);
        }
        println!("{}", probes as f64 / trials as f64);
    }
}
