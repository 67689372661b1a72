//! How a duration changes from one cycle to the next.

/// The most cycles that any calculation follows.
pub(crate) const MAX_CYCLES: usize = 100_000;

/// A wear process: the factor by which cycle n stretches the first cycle's duration.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Process {
    None,
    /// ratio^-(n-1).
    Geometric {
        ratio: f64,
    },
    /// ratio^-K with K ~ Binomial(n-1, `wear_probability`), drawn afresh in each cycle.
    ExtendedGeometric {
        ratio: f64,
        wear_probability: f64,
    },
    /// ratio^-(n-1) - (n-1) `step`, where `step` is the difference over the law's scale.
    ArithmeticGeometric {
        ratio: f64,
        step: f64,
    },
    /// 1, then ratio^-(2^(n-2)).
    PartialProduct {
        ratio: f64,
    },
}

/// Where a duration is heading after very many cycles, from the shortest to the longest.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Trend {
    /// To zero, at least geometrically.
    Vanishing,
    /// To zero, but so slowly that the durations sum to infinity.
    Fading,
    /// To this mean.
    Constant(f64),
    /// Ever longer, by less and less in each cycle.
    Sublinear,
    /// Longer by this much in each cycle.
    Linear(f64),
    /// Longer by more and more in each cycle, but not geometrically.
    Superlinear,
    /// Its logarithm grows by this much in each cycle.
    Geometric(f64),
    /// Soon too long to represent.
    Endless,
}

impl Trend {
    /// Whether `other` becomes negligible beside this. Where neither outlasts the other, they stay in proportion.
    pub(crate) fn outlasts(self, other: Self) -> bool {
        match (self, other) {
            (Self::Constant(_), Self::Constant(_)) | (Self::Linear(_), Self::Linear(_)) => false,
            // Rates that differ only by rounding are one rate.
            (Self::Geometric(own), Self::Geometric(other)) => own > other * (1.0 + 1e-12),
            _ => self > other,
        }
    }
}

impl Process {
    /// The same process in its plainest form, so that "no wear" is recognised however it was written.
    pub(crate) fn simplified(self) -> Self {
        match self {
            Self::ExtendedGeometric { ratio, wear_probability: 1.0 }
            | Self::ArithmeticGeometric { ratio, step: 0.0 } => Self::Geometric { ratio }.simplified(),
            Self::Geometric { ratio: 1.0 }
            | Self::PartialProduct { ratio: 1.0 }
            | Self::ExtendedGeometric { ratio: 1.0, .. }
            | Self::ExtendedGeometric { wear_probability: 0.0, .. } => Self::None,
            other => other,
        }
    }

    /// The expected factor in `cycle`, counted from 1. Only arithmetic-geometric wear can go below 0.
    pub(crate) fn mean_factor(self, cycle: usize) -> f64 {
        let repairs = (cycle - 1) as f64;
        match self {
            _ if cycle == 1 => 1.0,
            Self::None => 1.0,
            Self::Geometric { ratio } => ratio.powf(-repairs),
            Self::ExtendedGeometric { ratio, wear_probability } => {
                (1.0 - wear_probability + wear_probability / ratio).powf(repairs)
            }
            Self::ArithmeticGeometric { ratio, step } => ratio.powf(-repairs) - repairs * step,
            Self::PartialProduct { ratio } => ratio.powf(-(repairs - 1.0).exp2()),
        }
    }

    /// The factors that `cycle` can have, each after its probability.
    pub(crate) fn factors(self, cycle: usize) -> Vec<(f64, f64)> {
        match self {
            Self::ExtendedGeometric { ratio, wear_probability } => {
                let (fewest, weights) = binomial(cycle - 1, wear_probability, 1e-17);
                weights
                    .into_iter()
                    .zip(fewest..)
                    .map(|(weight, worn)| (weight, ratio.powf(-(worn as f64))))
                    .collect()
            }
            _ => vec![(1.0, self.mean_factor(cycle))],
        }
    }

    /// The trend of a duration whose first mean is `mean`; `None` if the factor turns negative.
    pub(crate) fn trend(self, mean: f64) -> Option<Trend> {
        let geometric = |ratio: f64, share: f64| {
            if ratio > 1.0 { Trend::Vanishing } else { Trend::Geometric(-share * ratio.ln()) }
        };
        Some(match self {
            _ if mean == 0.0 => Trend::Vanishing,
            Self::None => Trend::Constant(mean),
            Self::Geometric { ratio } => geometric(ratio, 1.0),
            Self::ExtendedGeometric { ratio, wear_probability } => geometric(ratio, wear_probability),
            Self::ArithmeticGeometric { ratio, .. } if ratio < 1.0 => geometric(ratio, 1.0),
            Self::ArithmeticGeometric { step, .. } if step < 0.0 => Trend::Linear(-step * mean),
            Self::ArithmeticGeometric { .. } => return None,
            Self::PartialProduct { ratio } => {
                if ratio > 1.0 {
                    Trend::Vanishing
                } else {
                    Trend::Endless
                }
            }
        })
    }
}

/// The binomial probabilities down to `negligible` times the largest, and the count to which the first belongs.
pub(crate) fn binomial(trials: usize, probability: f64, negligible: f64) -> (usize, Vec<f64>) {
    let odds = probability / (1.0 - probability);
    let mode = (((trials + 1) as f64 * probability) as usize).min(trials);
    let (mut weights, mut fewest, mut weight) = (Vec::with_capacity(64), mode, 1.0);
    weights.push(weight);
    while fewest > 0 && weight > negligible {
        weight *= fewest as f64 / ((trials - fewest + 1) as f64 * odds);
        weights.push(weight);
        fewest -= 1;
    }
    weights.reverse();
    weight = 1.0;
    for count in mode..trials {
        weight *= odds * (trials - count) as f64 / (count + 1) as f64;
        if weight <= negligible {
            break;
        }
        weights.push(weight);
    }
    let total: f64 = weights.iter().sum();
    (fewest, weights.into_iter().map(|weight| weight / total).collect())
}
