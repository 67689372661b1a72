//! The block-Toeplitz product: direct for short kernels, by FFT for long ones.
//!
//! y_n = Σ_m K_m x_(n-m), where x_n and y_n are the coefficients on cell n, and K_m is the block at lag m.

use std::cell::RefCell;
use std::ops::Range;

use num_complex::Complex64;
use pulp::Simd;
use realfft::RealFftPlanner;

use super::cell::{Block, Cell, TERMS};
use super::simd::plus_product;

/// The cost of the FFT route for each cell of kernel and input, in direct block products. It decides between the two.
const FFT_COST: usize = 200;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// The cost, in block products, of the cheaper way to convolve these lengths.
pub(super) fn cost(blocks: usize, cells: usize) -> usize {
    (blocks * cells).min(FFT_COST * (blocks + cells))
}

/// Adds to `output` the entries `skip..` of the convolution of `blocks` with `input`.
pub(super) fn accumulate(blocks: &[Block], input: &[Cell], skip: usize, output: &mut [Cell]) {
    let end = skip + output.len();
    let (blocks, input) = (&blocks[..blocks.len().min(end)], &input[..input.len().min(end)]);
    // The input cells that each lag brings into the output.
    let sources_of = |lag: usize| skip.saturating_sub(lag).min(input.len())..(end - lag).min(input.len());
    let is_long = blocks.len().min(input.len()) > FFT_COST;
    if is_long
        && (0..blocks.len()).map(|lag| sources_of(lag).len()).sum::<usize>()
            > FFT_COST * (blocks.len() + input.len())
    {
        by_fft(blocks, input, skip, output);
    } else {
        direct(blocks, input, skip, output, sources_of);
    }
}

#[pulp::with_simd(direct = pulp::Arch::new())]
#[inline(always)]
fn direct_with<S: Simd, R: Fn(usize) -> Range<usize>>(
    simd: S,
    blocks: &[Block],
    input: &[Cell],
    skip: usize,
    output: &mut [Cell],
    sources_of: R,
) {
    for (lag, &block) in blocks.iter().enumerate() {
        let sources = sources_of(lag);
        if !sources.is_empty() {
            for (sum, cell) in output[sources.start + lag - skip..].iter_mut().zip(&input[sources]) {
                *sum = plus_product(simd, *sum, &block, cell);
            }
        }
    }
}

/// Y_i = Σ_j K_ij X_j at each frequency, where X_j, Y_i and K_ij are the discrete Fourier transforms, along the cells,
/// of input term j, output term i and that entry of the blocks.
fn by_fft(blocks: &[Block], input: &[Cell], skip: usize, output: &mut [Cell]) {
    // The FFT convolves circularly. At this length, entries that wrap round fall only on the skipped ones.
    let needed = (blocks.len() + input.len() - skip.min(input.len())).max(skip + output.len());
    let power = needed.next_power_of_two();
    // Lengths of 3 × 2^k are fast too, and need less padding.
    let size = if power / 4 * 3 >= needed { power / 4 * 3 } else { power };
    let (forward, backward) =
        PLANNER.with_borrow_mut(|planner| (planner.plan_fft_forward(size), planner.plan_fft_inverse(size)));
    let (mut real, mut scratch) = (forward.make_input_vec(), forward.make_scratch_vec());
    let mut transform = |values: &mut dyn Iterator<Item = f64>, spectrum: &mut [Complex64]| {
        real.fill(0.0);
        real.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        // It fails only on lengths other than the plan's own.
        let _ = forward.process_with_scratch(&mut real, spectrum, &mut scratch);
    };

    let mut sums = vec![forward.make_output_vec(); TERMS];
    let (mut source, mut entry) = (forward.make_output_vec(), forward.make_output_vec());
    let mut column = Vec::with_capacity(blocks.len());
    for j in 0..TERMS {
        transform(&mut input.iter().map(|cell| cell[j]), &mut source);
        column.clear();
        column.extend(blocks.iter().map(|block| block[j]));
        for (i, sum) in sums.iter_mut().enumerate() {
            transform(&mut column.iter().map(|entries| entries[i]), &mut entry);
            sum.iter_mut().zip(&entry).zip(&source).for_each(|((sum, a), b)| *sum += a * b);
        }
    }
    for (i, sum) in sums.iter_mut().enumerate() {
        // The error says only that rounding left an imaginary part in the first or last entry. The result is still good.
        let _ = backward.process(sum, &mut real);
        output.iter_mut().zip(&real[skip..]).for_each(|(cell, value)| cell[i] += value / size as f64);
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;

    #[test]
    fn both_products_equal_the_plain_sum() {
        let noise = |a: usize, b: usize| ((a * 7919 + b * 104_729) as f64).sin();
        let blocks: Vec<Block> = (0..70).map(|lag| from_fn(|j| from_fn(|i| noise(lag, 8 * j + i)))).collect();
        let input: Vec<Cell> = (0..45).map(|cell| from_fn(|j| noise(cell + 500, j))).collect();
        for (skip, length) in [(0, 114), (0, 80), (45, 45), (60, 70)] {
            let (mut short, mut long) = (vec![[0.0; TERMS]; length], vec![[0.0; TERMS]; length]);
            accumulate(&blocks, &input, skip, &mut short);
            by_fft(&blocks, &input, skip, &mut long);
            for (index, i) in (0..length).flat_map(|index| (0..TERMS).map(move |i| (index, i))) {
                let term = |(cell, values): (usize, &Cell)| {
                    let block = blocks.get((skip + index).checked_sub(cell)?)?;
                    Some((0..TERMS).map(|j| block[j][i] * values[j]).sum::<f64>())
                };
                let plain: f64 = input.iter().enumerate().filter_map(term).sum();
                assert!((short[index][i] - plain).abs() < 1e-11 && (long[index][i] - plain).abs() < 1e-11);
            }
        }
    }
}
