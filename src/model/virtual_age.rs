//! Kijima's (1989) virtual age. A unit of virtual age v works for a time X with P(X > x) = S(v + x) / S(v).

use std::sync::{Arc, OnceLock};

use super::distribution::Distribution;
use super::shape::Shape;
use super::wear::Trend;

/// Typical working times are found one cycle after another up to here, and then in leaps.
const SINGLE_STEPS: f64 = 64.0;
/// Each leap is this share of the cycles before it.
const LEAP: f64 = 1.0 / 32.0;
/// The furthest that a search for the best policy looks ahead.
const LAST_CYCLE: f64 = (1_u64 << 41) as f64;

/// What a repair undoes a share of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kijima {
    /// The last period's ageing: v + q X. At q = 1 this is minimal repair.
    One,
    /// All ageing: q (v + X).
    Two,
}

#[derive(Clone)]
pub(crate) struct VirtualAge {
    /// Of a new unit: continuous, and not exponential.
    pub(crate) law: Distribution,
    pub(crate) kind: Kijima,
    /// q = 1 - restoration, above 0.
    pub(crate) retained: f64,
    /// Whether its long run is wanted to only three digits, as in a draw from an uncertainty. No file sets this.
    pub(crate) is_rough: bool,
    /// Rising cycles, each with its typical working time.
    typical: Arc<OnceLock<Vec<(f64, f64)>>>,
}

/// Without what is cached, so that equal ones look alike.
impl std::fmt::Debug for VirtualAge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (&self.law, self.kind, self.retained).fmt(f)
    }
}

impl PartialEq for VirtualAge {
    fn eq(&self, other: &Self) -> bool {
        (&self.law, self.kind, self.retained) == (&other.law, other.kind, other.retained)
    }
}

impl VirtualAge {
    pub(crate) fn new(law: Distribution, kind: Kijima, restoration: f64) -> Self {
        let kind = if restoration == 0.0 { Kijima::One } else { kind };
        Self { law, kind, retained: 1.0 - restoration, is_rough: false, typical: Arc::default() }
    }

    pub(crate) fn is_minimal(&self) -> bool {
        self.retained == 1.0
    }

    /// The virtual age after a repair, of a unit that began at `age` and then `worked`.
    #[inline]
    pub(crate) fn after_repair(&self, age: f64, worked: f64) -> f64 {
        match self.kind {
            Kijima::One => age + self.retained * worked,
            Kijima::Two => self.retained * (age + worked),
        }
    }

    /// For a unit in service at `virtual_age`, of which it `worked` since its last repair: the age to give
    /// [`Self::after_repair`] beside the rest of the period. A type I repair undoes a share of the whole period, so
    /// v - a + q (a + X) = (v - (1 - q) a) + q X.
    pub(crate) fn carried_age(&self, virtual_age: f64, worked: f64) -> f64 {
        match self.kind {
            Kijima::One => (virtual_age - (1.0 - self.retained) * worked).max(0.0),
            Kijima::Two => virtual_age,
        }
    }

    /// Whether the next repair depends on the time worked since the last one, and not on the virtual age alone.
    pub(crate) fn remembers_last_repair(&self) -> bool {
        self.kind == Kijima::One && !self.is_minimal()
    }

    /// The age that no unit outlives, which is infinite for most laws.
    pub(crate) fn oldest(&self) -> f64 {
        if self.law.shape().is_bounded() { self.law.panels().end() } else { f64::INFINITY }
    }

    /// About how long a unit works in `cycle`, from new. It is the mean in cycle 1, and tends to it as the unit ages.
    pub(crate) fn typical_time(&self, cycle: usize) -> f64 {
        if cycle == 1 {
            return self.law.mean();
        }
        let (table, cycle) = (self.typical.get_or_init(|| self.typical_times()), cycle as f64);
        let next = table.partition_point(|&(known, _)| known <= cycle);
        let (before, earlier) = table[next - 1];
        match table.get(next) {
            Some(&(after, later)) if earlier > 0.0 => {
                earlier * (later / earlier).powf((cycle / before).ln() / (after / before).ln())
            }
            _ => earlier,
        }
    }

    /// Follows a unit that fails each time that its cumulative hazard has grown by 1, as it does on average.
    fn typical_times(&self) -> Vec<(f64, f64)> {
        let (mut table, mut cycle, mut age) = (Vec::new(), 1.0, 0.0);
        while cycle < LAST_CYCLE {
            let worked = self.law.time_to_hazard(age, 1.0);
            table.push((cycle, worked));
            let mut cycles = if cycle < SINGLE_STEPS { 1.0 } else { (LEAP * cycle).floor() };
            if self.kind == Kijima::Two {
                // A longer leap would overshoot the age at which it settles.
                cycles = cycles.min((LEAP / (1.0 - self.retained)).ceil());
            }
            let gain = cycles * (self.after_repair(age, worked) - age);
            if gain.abs() <= 1e-15 * age || gain.is_infinite() || table.len() > 10_000 {
                break;
            }
            (cycle, age) = (cycle + cycles, age + gain);
        }
        table
    }

    /// Where the working times are heading. Under type II the level is only typical.
    pub(crate) fn trend(&self) -> Trend {
        match self.kind {
            Kijima::One => self.trend_at_great_age(&self.law),
            Kijima::Two => Trend::Constant(self.typical_time(usize::MAX)),
        }
    }

    /// Under type I the age grows without end, so the working time follows 1 / hazard at a great age.
    fn trend_at_great_age(&self, law: &Distribution) -> Trend {
        let scale = law.scale();
        match law.shape() {
            // Each period multiplies the age by 1 + q / (shape - 1) on average.
            Shape::LogLogistic { shape } => Trend::Geometric((self.retained / (shape - 1.0)).ln_1p()),
            Shape::Tabulated(table) => {
                let tail = Shape::Weibull { shape: table.end_shapes()[1] };
                self.trend_at_great_age(&Distribution::new(tail, scale * table.last_scale()))
            }
            // Only the part with the longest tail is left.
            Shape::Mixture(_) => {
                let trends = law.parts().map(|(_, part)| self.trend_at_great_age(&part));
                trends.fold(Trend::Vanishing, |longest, trend| if trend > longest { trend } else { longest })
            }
            Shape::Exponential | Shape::Gamma(_) => Trend::Constant(scale),
            Shape::Hazard(table) => Trend::Constant(scale / table.rate(f64::MAX)),
            Shape::Weibull { shape } | Shape::ShiftedWeibull { shape, .. } => match *shape {
                1.0 => Trend::Constant(scale),
                1.0.. => Trend::Fading,
                0.5 => Trend::Linear(2.0 * scale * self.retained),
                0.5.. => Trend::Sublinear,
                _ => Trend::Superlinear,
            },
            Shape::Lognormal { .. } => Trend::Superlinear,
            Shape::Normal { .. } | Shape::Gompertz { .. } => Trend::Fading,
            // No working time is a sum.
            Shape::Uniform { .. } | Shape::Deterministic | Shape::Sum(_) | Shape::Shifted { .. } => {
                Trend::Vanishing
            }
        }
    }
}
