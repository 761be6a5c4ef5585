//! Where a generator's choices come from: a seeded stream, or a fuzzer's bytes.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub trait Source {
    /// A number in [0, 1).
    fn unit(&mut self) -> f64;

    fn chance(&mut self, probability: f64) -> bool {
        self.unit() >= 1.0 - probability
    }

    fn below(&mut self, count: usize) -> usize {
        (self.unit() * count as f64) as usize
    }

    fn between(&mut self, lower: f64, upper: f64) -> f64 {
        lower + (upper - lower) * self.unit()
    }

    /// A number in a closed range, at one of its ends more often than not.
    fn edgy(&mut self, lower: f64, upper: f64) -> f64 {
        self.between(upper + 0.9 * (upper - lower), lower - 0.5 * (upper - lower)).clamp(lower, upper)
    }
}

impl Source for ChaCha8Rng {
    fn unit(&mut self) -> f64 {
        f64::from(self.random::<u32>()) / 2_f64.powi(32)
    }
}

/// Each round has a stream of its own, so it does not matter which thread or shard runs it.
pub fn stream(seed: u64, round: u64) -> ChaCha8Rng {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(round);
    generator
}

/// One byte a choice, and zeros once they run out. A small change of bytes is a small change of
/// candidate, which is what lets a fuzzer climb.
pub struct Bytes<'a>(pub std::slice::Iter<'a, u8>);

impl Source for Bytes<'_> {
    fn unit(&mut self) -> f64 {
        f64::from(self.0.next().copied().unwrap_or(0)) / 256.0
    }
}
