//! Sums and products of the maps themselves, for one that is applied often but is made of many.

use std::array::from_fn;

use pulp::Simd;

use super::cell::{Block, TERMS};
use super::moments::Moments;
use super::simd::{add_scaled, plus_product, size};
use super::toeplitz::{Toeplitz, ZERO};

impl Toeplitz {
    pub(crate) fn identity() -> Self {
        Self { first: 0, blocks: vec![from_fn(|j| from_fn(|i| f64::from(i == j)))] }
    }

    /// Puts a signal off by `time`.
    pub(crate) fn shift(time: f64) -> Self {
        let mut moments = Moments::default();
        moments.add_point(time, 1.0);
        Self::of_moments(&moments)
    }

    /// Widens the window to hold the lags `from..to`, and returns their blocks.
    fn cover(&mut self, from: usize, to: usize) -> &mut [Block] {
        if self.blocks.is_empty() {
            self.first = from;
        } else if from < self.first {
            self.blocks.splice(..0, std::iter::repeat_n(ZERO, self.first - from));
            self.first = from;
        }
        self.blocks.resize(self.blocks.len().max(to - self.first), ZERO);
        &mut self.blocks[from - self.first..to - self.first]
    }

    /// Adds each of `maps` times its weight.
    pub(crate) fn add_weighted(&mut self, maps: &[Self], weights: &[f64]) {
        let windows = maps
            .iter()
            .zip(weights)
            .filter(|(map, _)| !map.blocks.is_empty())
            .map(|(map, _)| (map.first, map.first + map.blocks.len()));
        if let Some((first, end)) = windows.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            combine(self.cover(first, end), first, maps, weights);
        }
    }

    /// Adds `outer` after `inner`, put off by `lag` whole cells, as far as it stays within `cells`.
    pub(crate) fn add_product(&mut self, outer: &Self, inner: &Self, lag: usize, cells: usize) {
        let first = outer.first + inner.first + lag;
        if !outer.blocks.is_empty() && !inner.blocks.is_empty() && first < cells {
            let end = (first + outer.blocks.len() + inner.blocks.len() - 1).min(cells);
            multiply(self.cover(first, end), &outer.blocks, &inner.blocks);
        }
    }

    /// This map after `inner`, less the blocks at either end that are smaller than `floor`.
    pub(crate) fn after(&self, inner: &Self, cells: usize, floor: f64) -> Self {
        let mut product = Self::default();
        product.add_product(self, inner, 0, cells);
        product.trimmed(floor)
    }

    pub(crate) fn trimmed(mut self, floor: f64) -> Self {
        while self.blocks.last().is_some_and(|block| block_size(block) < floor) {
            self.blocks.pop();
        }
        let leading = self.blocks.iter().take_while(|&block| block_size(block) < floor).count();
        self.blocks.drain(..leading);
        self.first += leading;
        self
    }
}

#[pulp::with_simd(block_size = pulp::Arch::new())]
#[inline(always)]
fn block_size_with<S: Simd>(simd: S, block: &Block) -> f64 {
    size(simd, block.as_flattened())
}

#[pulp::with_simd(combine = pulp::Arch::new())]
#[inline(always)]
fn combine_with<S: Simd>(simd: S, sums: &mut [Block], first: usize, maps: &[Toeplitz], weights: &[f64]) {
    for (lag, sum) in (first..).zip(sums) {
        // A copy can stay in the registers.
        let mut total = *sum;
        for (map, &weight) in maps.iter().zip(weights) {
            if let Some(block) = map.blocks.get(lag.wrapping_sub(map.first)) {
                for column in 0..TERMS {
                    add_scaled(simd, &mut total[column], &block[column], weight);
                }
            }
        }
        *sum = total;
    }
}

#[pulp::with_simd(multiply = pulp::Arch::new())]
#[inline(always)]
fn multiply_with<S: Simd>(simd: S, sums: &mut [Block], outer: &[Block], inner: &[Block]) {
    for (lag, &outer) in outer.iter().enumerate().take(sums.len()) {
        for (sum, inner) in sums[lag..].iter_mut().zip(inner) {
            for column in 0..TERMS {
                sum[column] = plus_product(simd, sum[column], &outer, &inner[column]);
            }
        }
    }
}
