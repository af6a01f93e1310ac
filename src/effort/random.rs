//! A small seeded generator (SplitMix64). Its sequence is part of what makes runs repeatable, so it
//! must not change with a dependency's version.

#[derive(Clone, Debug, Default)]
pub(crate) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A number below `end`, or 0.
    #[inline]
    pub fn below(&mut self, end: usize) -> usize {
        ((u128::from(self.bits()) * end as u128) >> 64) as usize
    }

    /// A number from 0 to `most`, both included.
    #[inline]
    pub fn up_to(&mut self, most: u64) -> u64 {
        ((u128::from(self.bits()) * (u128::from(most) + 1)) >> 64) as u64
    }

    /// A number from 0 up to 1.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// About minus the logarithm of a [`unit`](Self::unit). A float's bits are about its logarithm, and the same
    /// on every platform.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        let bits = 1f32.to_bits() - (self.unit() as f32).to_bits();
        f64::from(bits) * (std::f64::consts::LN_2 / f64::from(1 << 23))
    }

    /// Moves a random choice of `count` elements to the front.
    pub fn choose<T>(&mut self, elements: &mut [T], count: usize) {
        for index in 0..count.min(elements.len()) {
            elements.swap(index, index + self.below(elements.len() - index));
        }
    }
}
