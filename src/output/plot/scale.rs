//! Axes: the range that shows the data, and round numbers along it.

use crate::numerics::digits::significant;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Linear,
    /// Ticks at whole numbers only.
    Count,
    Logarithmic,
}

#[derive(Debug, Clone)]
pub(super) struct Axis {
    pub(super) label: String,
    kind: Kind,
    /// The share of the data's span that is left free at each end.
    padding: f64,
    /// The range never passes these.
    bounds: (f64, f64),
    /// The range starts at zero if the data come within this share of it.
    reach_for_zero: f64,
    is_weibull_paper: bool,
}

/// An axis with its range settled. A logarithmic one works in powers of ten.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    kind: Kind,
    low: f64,
    high: f64,
    is_weibull_paper: bool,
}

impl Axis {
    pub(super) fn linear(label: &str) -> Self {
        Self {
            label: label.into(),
            kind: Kind::Linear,
            padding: 0.05,
            bounds: (f64::MIN, f64::MAX),
            reach_for_zero: 0.0,
            is_weibull_paper: false,
        }
    }

    /// From zero, unless that would flatten the curve.
    pub(super) fn positive(label: &str) -> Self {
        Self { bounds: (0.0, f64::MAX), reach_for_zero: 0.3, ..Self::linear(label) }
    }

    pub(super) fn probability(label: &str) -> Self {
        Self::positive(label).within(0.0, 1.0)
    }

    pub(super) fn count(label: &str) -> Self {
        Self { kind: Kind::Count, ..Self::linear(label) }
    }

    /// For a cumulative hazard H, which is labelled as the share 1 - e^-H.
    #[cfg(feature = "fit")]
    pub(super) fn weibull_paper(label: &str) -> Self {
        Self { is_weibull_paper: true, ..Self::logarithmic(label) }
    }

    pub(super) fn logarithmic(label: &str) -> Self {
        Self { kind: Kind::Logarithmic, ..Self::linear(label) }
    }

    /// With the data reaching both ends.
    pub(super) fn tight(self) -> Self {
        Self { padding: 0.0, ..self }
    }

    pub(super) fn within(self, low: f64, high: f64) -> Self {
        Self { bounds: (low, high), ..self }
    }

    pub(super) fn narrowed(self, low: f64, high: f64) -> Self {
        Self { bounds: (low.max(self.bounds.0), high.min(self.bounds.1)), ..self }
    }

    pub(super) fn fitted(&self, values: impl Iterator<Item = f64>) -> Scale {
        let place = |value: f64| if self.kind == Kind::Logarithmic { value.log10() } else { value };
        let placed = values
            .filter(|value| value.is_finite())
            .map(|value| place(value.clamp(self.bounds.0, self.bounds.1)))
            .filter(|value| value.is_finite());
        let (low, high) = placed
            .fold(None, |ends: Option<(f64, f64)>, value| {
                Some(ends.map_or((value, value), |(low, high)| (low.min(value), high.max(value))))
            })
            .unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let padding = match self.kind {
            Kind::Logarithmic if high - low < 1.0 => 0.55 - 0.5 * (high - low),
            Kind::Count if high - low < 2.0 => 1.0,
            _ if high - low > 1e-11 * size => self.padding * (high - low),
            _ if size > 0.0 => 0.05 * size,
            _ => 1.0,
        };
        let (low, high) = (
            if low < self.reach_for_zero * high && low >= 0.0 { 0.0 } else { low - padding },
            high + padding,
        );
        match self.kind {
            Kind::Logarithmic => {
                Scale { kind: self.kind, low, high, is_weibull_paper: self.is_weibull_paper }
            }
            kind => Scale {
                kind,
                low: low.max(self.bounds.0),
                high: high.min(self.bounds.1),
                is_weibull_paper: false,
            },
        }
    }
}

impl Scale {
    /// Where `value` lies: 0 and 1 are the ends.
    pub(super) fn share(&self, value: f64) -> f64 {
        let value = if self.kind == Kind::Logarithmic { value.log10() } else { value };
        (value - self.low) / (self.high - self.low)
    }

    /// At most about `most` ticks, each with its share and its label.
    pub(super) fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        if self.is_weibull_paper {
            let shares = [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.25, 0.5, 0.9, 0.999].into_iter();
            let ticks = shares.map(|share: f64| {
                (self.share(-(-share).ln_1p()), format!("{}%", significant(100.0 * share, 3)))
            });
            return ticks.filter(|(share, _)| (0.0..=1.0).contains(share)).collect();
        }
        if self.kind == Kind::Logarithmic && 3.0 * (self.high - self.low) <= most {
            let decades = self.low.floor() as i32..=self.high.ceil() as i32;
            let values = decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|step| step * 10_f64.powi(decade)));
            let ticks = values.map(|value| (self.share(value), significant(value, 1)));
            return ticks.filter(|(share, _)| (0.0..=1.0).contains(share)).collect();
        }
        let rough = (self.high - self.low) / most;
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|step| step * power)
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let step = if self.kind == Kind::Linear { step } else { step.max(1.0) };
        let first = (self.low / step - 1e-9).ceil();
        let values = (0..30)
            .map(|index| (first + f64::from(index)) * step)
            .take_while(|&value| value <= self.high + 1e-9 * step);
        let size = self.low.abs().max(self.high.abs());
        let label = |value: f64| match self.kind {
            Kind::Logarithmic if self.low >= -3.5 && self.high <= 5.5 => significant(10_f64.powf(value), 1),
            Kind::Logarithmic => format!("1e{}", value.round() + 0.0),
            _ if value.abs() < 1e-3 * step => "0".into(),
            _ if (1e-3..1e7).contains(&size) => {
                format!("{value:.*}", (-step.log10() - 1e-9).ceil().max(0.0) as usize)
            }
            _ => format!(
                "{value:.*e}",
                (size.log10().floor() - (step.log10() + 1e-9).floor()).max(0.0) as usize
            ),
        };
        values.map(|value| ((value - self.low) / (self.high - self.low), label(value))).collect()
    }
}
