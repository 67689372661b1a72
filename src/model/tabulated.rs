//! A smooth law that is given by values of its cumulative hazard H.
//!
//! The curve that is interpolated is ln H against ln x, the Weibull plot. A Weibull law is a straight line there, so
//! before the first value and after the last the law goes on as the Weibull law of the same slope.

use std::iter::successors;

use super::hazard::{HAZARD_LEVELS, fingerprint};
use crate::numerics::monotone::MonotoneCurve;
use crate::numerics::quadrature::Panels;

/// The tail has ended where x S(x) is this share of the median.
const NEGLIGIBLE: f64 = 1e-18;
/// A tail that has not ended at so many medians has no mean that can be found.
const LONGEST_TAIL: f64 = 1e180;
/// The pieces of a table with no more values are so wide that each takes several panels.
const SHORT: usize = 50;
/// With a steeper slope at its last value, the law as good as stops there.
const ABRUPT: f64 = 1e6;

pub(crate) struct Tabulated {
    /// ln H against ln (x - `location`).
    curve: MonotoneCurve,
    location: f64,
    /// For each value, how far H may be from the law that was tabulated, between that value and the one before.
    /// It is empty for a table that is itself the law.
    errors: Vec<f64>,
    fingerprint: [u64; 2],
}

/// Short, and the same only for equal tables: a plant tells its units apart by their debug forms.
impl std::fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Tabulated({:x?})", self.fingerprint)
    }
}

impl PartialEq for Tabulated {
    fn eq(&self, other: &Self) -> bool {
        other.fingerprint == self.fingerprint
    }
}

impl Tabulated {
    /// The law rescaled to mean 1, and the mean that it had. `None` if its tail is too long for a mean.
    pub(crate) fn normalized(curve: MonotoneCurve, location: f64, errors: Vec<f64>) -> Option<(Self, f64)> {
        let knots = curve.knots().iter().flat_map(|knot| [knot.x, knot.y, knot.slope, knot.curvature]);
        let fingerprint = fingerprint(knots.chain([location]).chain(errors.iter().copied()));
        let plain = Self { curve, location: 0.0, errors, fingerprint };
        let panels = plain.panels(0.0);
        if !panels.end().lt(&(LONGEST_TAIL * plain.time_of_total(2_f64.ln())).min(f64::MAX)) {
            return None;
        }
        let mean = location + panels.integrate(0.0, f64::INFINITY, |x| (-plain.hazards(x).0).exp());
        Some((Self { curve: plain.curve.moved(-mean.ln()), location: location / mean, ..plain }, mean))
    }

    pub(crate) fn len(&self) -> usize {
        self.curve.knots().len()
    }

    /// The times of its values.
    pub(crate) fn times(&self) -> impl Iterator<Item = f64> {
        self.curve.knots().iter().map(|knot| self.location + knot.x.exp())
    }

    /// Whether it stands for another law, and is not itself the law.
    pub(crate) fn is_approximation(&self) -> bool {
        !self.errors.is_empty()
    }

    pub(crate) fn location(&self) -> f64 {
        self.location
    }

    /// The shapes of the Weibull laws before the first value and after the last. Whether the hazard tends to 0,
    /// to a constant or to infinity turns on a shape being 1, which rounding must not upset.
    pub(crate) fn end_shapes(&self) -> [f64; 2] {
        self.curve.ends().map(|knot| if (knot.slope - 1.0).abs() < 1e-9 { 1.0 } else { knot.slope })
    }

    /// The scale of the Weibull law after the last value.
    pub(crate) fn last_scale(&self) -> f64 {
        let last = self.curve.ends()[1];
        (last.x - last.y / last.slope).exp()
    }

    /// The times at which the density may jump. In a short table that was typed, its derivatives jump at every value.
    pub(crate) fn jumps(&self) -> Vec<f64> {
        let corners = match self.curve.knots() {
            all if !self.is_approximation() && self.len() <= SHORT => all,
            [.., last] if last.slope > ABRUPT => std::slice::from_ref(last),
            _ => &[],
        };
        [0.0].into_iter().chain(corners.iter().map(|knot| knot.x.exp())).map(|x| self.location + x).collect()
    }

    /// H, and h = H' = H (d ln H / d ln x) / x.
    pub(crate) fn hazards(&self, x: f64) -> (f64, f64) {
        let beyond = x - self.location;
        if beyond <= 0.0 {
            let first = self.curve.ends()[0];
            let is_steady = beyond == 0.0 && self.end_shapes()[0] == 1.0;
            return (0.0, if is_steady { (first.y - first.x).exp() } else { 0.0 });
        }
        let (log_total, slope) = self.curve.at(beyond.ln());
        let total = log_total.exp();
        (total, slope * total / beyond)
    }

    /// The k for which H grows as x^k from 0, unless it begins later.
    pub(crate) fn power_near_zero(&self) -> Option<f64> {
        (self.location == 0.0).then(|| self.end_shapes()[0])
    }

    pub(crate) fn time_of_total(&self, total: f64) -> f64 {
        self.location + self.curve.inverse(total.ln()).exp()
    }

    /// Panels for what is left of the law at a cumulative hazard of `spent`, in time counted from the location.
    pub(crate) fn panels(&self, spent: f64) -> Panels {
        let time_of = |total: f64| self.curve.inverse(total.ln()).exp();
        let median = time_of(spent + 2_f64.ln());
        let holds_mean = |total: f64| time_of(spent + total) * (-total).exp() > NEGLIGIBLE * median;
        let further =
            successors(Some(42.0), |&total| (total < 700.0 && holds_mean(total)).then_some(total + 12.0));
        let levels = HAZARD_LEVELS.into_iter().chain(further.skip(1));
        let mut knots = Vec::from_iter(levels.map(|level| time_of(spent + level)));
        let (end, first) = (knots[knots.len() - 1], self.curve.ends()[0].x.exp());
        let panels = if self.len() <= SHORT { 3 } else { 1 };
        for ends in self.curve.knots().windows(2) {
            let share = |panel: u32| f64::from(panel) / f64::from(panels);
            knots.extend(
                (1..=panels).map(|panel| (ends[1].x - (ends[1].x - ends[0].x) * (1.0 - share(panel))).exp()),
            );
        }
        knots.push(first);
        // Closer to zero, the geometric grading of the quadrature takes over.
        knots.retain(|&knot| knot > 0.05 * first.min(median) && knot <= end);
        Panels::new(Vec::new(), Some(self.depth())).split_at(knots)
    }

    /// See [`super::shape::Shape::depth`].
    pub(crate) fn depth(&self) -> f64 {
        1e-17_f64.powf((1.0 + self.end_shapes()[0]).recip())
    }

    /// How far the distribution function may be from that of the law that was tabulated, for a duration that has
    /// gathered a cumulative hazard of up to `spent`, and is followed up to the age `oldest`.
    /// An error e in H moves it by e times the probability of getting that far.
    pub(crate) fn error(&self, spent: f64, oldest: f64) -> f64 {
        if !self.is_approximation() {
            return 0.0;
        }
        let reached = self.curve.knots().iter().take_while(|knot| self.location + knot.x.exp() < oldest);
        let chances = [1.0].into_iter().chain(reached.map(|knot| (spent - knot.y.exp()).exp().min(1.0)));
        // Nothing is known of the law beyond the last value.
        chances
            .zip(self.errors.iter().chain(&[1.0]))
            .map(|(chance, error)| chance * error)
            .fold(0.0, f64::max)
    }
}
