//! At least k of n independent copies of one unit: the tails of a binomial law.

use super::chance::Chance;

#[derive(Debug, Clone, Copy)]
pub(super) struct Copies {
    count: usize,
    needs: usize,
    /// ln(k C(n, k))
    log_factor: f64,
}

impl Copies {
    pub(super) fn new(count: usize, needs: usize) -> Self {
        let ways =
            (1..=needs.min(count - needs)).map(|taken| ((count + 1 - taken) as f64 / taken as f64).ln());
        Self { count, needs, log_factor: (needs as f64).ln() + ways.sum::<f64>() }
    }

    /// With its derivative by the probability p that one copy is up: k C(n, k) p^(k-1) q^(n-k).
    pub(super) fn chance(&self, Chance { up, down }: Chance) -> (Chance, f64) {
        let (n, k) = (self.count as f64, self.needs as f64);
        let log_power = |own: f64, other: f64, power: f64| match () {
            _ if power == 0.0 => 0.0,
            _ if other < own => power * (-other).ln_1p(),
            _ => power * own.ln(),
        };
        let slope = (self.log_factor + log_power(up, down, k - 1.0) + log_power(down, up, n - k)).exp();
        // The probability that at least `least` copies are in a state, summed outwards from that of exactly so many.
        let tail = |least: f64, own: f64, other: f64| {
            let (mut term, mut sum, mut count) = (slope * own / least, 0.0, least);
            while term > 1e-18 * sum {
                sum += term;
                term *= if count < n { (n - count) / (count + 1.0) * own / other } else { 0.0 };
                count += 1.0;
            }
            sum
        };
        // The tail that lies beyond the mode is the smaller, and its terms fall.
        if (n + 1.0) * up < k {
            let enough = tail(k, up, down);
            (Chance::new(enough, 1.0 - enough), slope)
        } else {
            let too_few = tail(n - k + 1.0, down, up);
            (Chance::new(1.0 - too_few, too_few), slope)
        }
    }
}
