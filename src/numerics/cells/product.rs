//! The block-Toeplitz product: direct for short kernels, by FFT for long ones.
//!
//! y_n = Σ_m K_m x_(n-m), where x_n and y_n are the coefficients on cell n, and K_m is the block at lag m.

use std::ops::Range;

use pulp::Simd;

use super::cell::{Block, Cell, TERMS};
use super::fourier::{Fourier, add_product};
use super::simd::{add_all, plus_product};

/// The cost of the FFT route for each cell of kernel and input, in direct block products. It decides between the two.
const FFT_COST: usize = 200;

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
    // At this length, entries that wrap round fall only on the skipped ones.
    let needed = (blocks.len() + input.len() - skip.min(input.len())).max(skip + output.len());
    let size = needed.next_power_of_two();
    let fourier = Fourier::new(size);
    let mut source = vec![[0.0; TERMS]; size];
    source[..input.len()].copy_from_slice(input);
    fourier.forward(&mut source);

    let (mut sum, mut column) = (vec![[0.0; TERMS]; size], Vec::with_capacity(size));
    for j in 0..TERMS {
        column.clear();
        column.extend(blocks.iter().map(|block| block[j]));
        column.resize(size, [0.0; TERMS]);
        fourier.forward(&mut column);
        add_product(&mut sum, &column, &source, j);
    }
    fourier.backward(&mut sum);
    add_all(output.as_flattened_mut(), sum[skip..].as_flattened(), 2.0 / size as f64);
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
