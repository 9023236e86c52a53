//! The source of a program's choices: a seed, or bytes from a coverage-guided fuzzer.

use fastrand::Rng;

pub(super) struct Choices<'a> {
    /// Used first.
    bytes: &'a [u8],
    rng: Rng,
}

impl<'a> Choices<'a> {
    /// Each program has a stream of its own, so it does not matter which thread makes it, or when.
    pub(super) fn seeded(seed: u64, index: u64) -> Self {
        let scrambled = |number: u64| Rng::with_seed(number).u64(..);
        Self { bytes: &[], rng: Rng::with_seed(scrambled(scrambled(seed) ^ index)) }
    }

    pub(super) fn from_bytes(bytes: &'a [u8]) -> Self {
        Self { bytes, rng: Rng::with_seed(0) }
    }

    /// A number from 0 up to `bound`, which is not included and not zero.
    pub(super) fn below(&mut self, bound: u32) -> u32 {
        let Some((taken, rest)) = self.bytes.split_at_checked(if bound > 256 { 2 } else { 1 })
        else {
            return self.rng.u32(..bound);
        };
        self.bytes = rest;
        taken.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)) % bound
    }

    /// Whether something happens that does so `count` times in a hundred.
    pub(super) fn percent(&mut self, count: u32) -> bool {
        self.below(100) < count
    }

    pub(super) fn pick<'i, T>(&mut self, items: &'i [T]) -> Option<&'i T> {
        items.get(self.index(items.len()))
    }

    /// An index below `length`, or zero.
    pub(super) fn index(&mut self, length: usize) -> usize {
        self.below(u32::try_from(length.max(1)).unwrap_or(u32::MAX)) as usize
    }

    /// A number from `least` to `most`. Half of the large ones are next to a power of two, where
    /// fixed buffers end.
    pub(super) fn size(&mut self, least: u32, most: u32) -> u32 {
        let size = least + self.below(most - least + 1);
        if size < 8 || self.below(2) == 0 {
            return size;
        }
        ((1 << size.ilog2()) - 1 + self.below(3)).clamp(least, most)
    }
}
