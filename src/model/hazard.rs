//! A hazard function that is constant on each piece of a table.

use std::hash::{DefaultHasher, Hasher};

/// Values of the accumulated hazard between which the density is smooth, up to survival 1e-18.
pub(super) const HAZARD_LEVELS: [f64; 14] =
    [1e-18, 1e-14, 1e-10, 1e-7, 1e-5, 5e-4, 0.01, 0.12, 0.7, 2.5, 7.0, 15.0, 27.0, 42.0];

/// Pieces start at `times`, the first at 0. The last rate is positive and holds for ever.
pub(crate) struct HazardTable {
    times: Vec<f64>,
    rates: Vec<f64>,
    /// The hazard accumulated up to each of `times`.
    totals: Vec<f64>,
    /// A hash of the times and rates, of 128 bits. It tells tables apart at a cost that does not grow with their length.
    fingerprint: [u64; 2],
}

/// A plant tells its units apart by their debug forms, so this must be short, and the same only for equal tables.
impl std::fmt::Debug for HazardTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "HazardTable({} pieces, {:x?})", self.times.len(), self.fingerprint)
    }
}

impl PartialEq for HazardTable {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

/// A hash of 128 bits.
pub(super) fn fingerprint(numbers: impl Iterator<Item = f64> + Clone) -> [u64; 2] {
    [0, 1].map(|half| {
        let mut hasher = DefaultHasher::new();
        hasher.write_u8(half);
        numbers.clone().for_each(|number| hasher.write_u64(number.to_bits()));
        hasher.finish()
    })
}

impl HazardTable {
    /// The table rescaled to mean 1, and the mean that it had.
    pub(crate) fn normalized(times: &[f64], rates: &[f64]) -> (Self, f64) {
        let (mut totals, mut total, mut mean) = (Vec::with_capacity(times.len()), 0.0_f64, 0.0);
        for (piece, (&start, &rate)) in times.iter().zip(rates).enumerate() {
            let width = times.get(piece + 1).map_or(f64::INFINITY, |end| end - start);
            let stay = if rate > 0.0 { -(-rate * width).exp_m1() / rate } else { width };
            totals.push(total);
            mean += (-total).exp() * stay;
            total += rate * width;
        }
        let times = Vec::from_iter(times.iter().map(|time| time / mean));
        let rates = Vec::from_iter(rates.iter().map(|rate| rate * mean));
        let fingerprint = fingerprint(times.iter().chain(&rates).copied());
        (Self { times, rates, totals, fingerprint }, mean)
    }

    pub(crate) fn times(&self) -> &[f64] {
        &self.times
    }

    fn piece(&self, x: f64) -> usize {
        self.times.partition_point(|&start| start <= x).saturating_sub(1)
    }

    pub(crate) fn rate(&self, x: f64) -> f64 {
        self.rates[self.piece(x)]
    }

    /// The hazard accumulated up to `x`.
    pub(crate) fn total(&self, x: f64) -> f64 {
        let piece = self.piece(x);
        self.totals[piece] + self.rates[piece] * (x - self.times[piece])
    }

    /// The time at which the accumulated hazard reaches `total`.
    pub(crate) fn time_of_total(&self, total: f64) -> f64 {
        let piece = self.totals.partition_point(|&reached| reached <= total).saturating_sub(1);
        self.times[piece] + (total - self.totals[piece]) / self.rates[piece]
    }
}
