//! The likelihood of a Kijima process along its restoration, with the law's parameters at their best for each.
//!
//! It can have several maxima, and is often highest at an end. So all of [0, 1] is scanned before any is refined.

use super::likelihood::{DROP_FOR_95_PERCENT, Peak, Sample};
use super::lives::{Ageing, WorkingTimes};
use crate::error::Result;
use crate::fit::options::FitLaw;
use crate::model::virtual_age::Kijima;

/// The scan takes q = sin²(πx / 2) at so many steps of x, which is closest near both ends.
const STEPS: u32 = 24;
/// And these too, as over a long history a small q adds up.
const SMALL_STEPS: [f64; 3] = [0.002, 0.007, 0.02];
const REFINEMENTS: usize = 22;

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    x: f64,
    pub(super) retained: f64,
    pub(super) peak: Peak,
}

pub(super) struct Profile {
    /// By rising q.
    pub(super) scan: Vec<Node>,
    pub(super) best: Node,
    /// Of the restoration, from the first to the last that a likelihood-ratio test at 5% does not reject.
    pub(super) interval: (f64, f64),
}

struct Search<'a> {
    lives: &'a WorkingTimes<'a>,
    kind: Kijima,
    law: FitLaw,
}

fn height(node: &Option<Node>) -> f64 {
    node.map_or(f64::NEG_INFINITY, |node| node.peak.log_likelihood)
}

impl Search<'_> {
    fn at(&self, x: f64, near: Option<&Node>) -> Result<Option<Node>> {
        let retained = (std::f64::consts::FRAC_PI_2 * x).sin().powi(2);
        let sample = Sample::new(&self.lives.as_late_entries(Ageing { kind: self.kind, retained }));
        let peak =
            near.map_or_else(|| sample.maximum(self.law, Some(0.0)), |near| sample.maximum_near(&near.peak))?;
        Ok(peak.filter(Peak::is_usable).map(|peak| Node { x, retained, peak }))
    }

    /// Golden-section search from `best`, between two other places.
    fn refined(&self, mut best: Node, [mut low, mut high]: [f64; 2]) -> Result<Node> {
        for _ in 0..REFINEMENTS {
            let far = if best.x - low > high - best.x { low } else { high };
            let x = best.x + 0.382 * (far - best.x);
            let trial =
                self.at(x, Some(&best))?.filter(|trial| trial.peak.log_likelihood > best.peak.log_likelihood);
            // The worse of the two becomes an end.
            let worse = trial.map_or(x, |better| std::mem::replace(&mut best, better).x);
            if worse < best.x { low = worse } else { high = worse }
        }
        Ok(best)
    }

    /// The q between a node and the place `outside` at which the likelihood falls to `level`.
    fn limit(&self, mut inside: Node, mut outside: f64, level: f64) -> Result<f64> {
        for _ in 0..10 {
            let x = 0.5 * (inside.x + outside);
            match self.at(x, Some(&inside))?.filter(|node| node.peak.log_likelihood >= level) {
                Some(node) => inside = node,
                None => outside = x,
            }
        }
        Ok(inside.retained)
    }
}

/// `None` if no restoration has a maximum, or none comes near the log-likelihood `to_beat`.
pub(super) fn profile(
    lives: &WorkingTimes<'_>,
    kind: Kijima,
    law: FitLaw,
    to_beat: f64,
) -> Result<Option<Profile>> {
    let search = Search { lives, kind, law };
    let mut places: Vec<f64> =
        (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS)).chain(SMALL_STEPS).collect();
    places.sort_by(f64::total_cmp);
    let mut nodes: Vec<Option<Node>> = Vec::new();
    for &x in &places {
        nodes.push(search.at(x, nodes.last().and_then(Option::as_ref))?);
    }
    let highest = nodes.iter().map(height).fold(f64::NEG_INFINITY, f64::max);
    let mut maxima = Vec::new();
    for (index, node) in
        nodes.iter().enumerate().filter(|(_, node)| height(node) > highest.max(to_beat) - 2.0)
    {
        let beside = [index.saturating_sub(1), (index + 1).min(nodes.len() - 1)];
        if let Some(node) = node.filter(|_| beside.iter().all(|&other| height(&nodes[other]) <= height(node)))
        {
            maxima.push(search.refined(node, beside.map(|other| places[other]))?);
        }
    }
    let Some(best) =
        maxima.into_iter().max_by(|a, b| a.peak.log_likelihood.total_cmp(&b.peak.log_likelihood))
    else {
        return Ok(None);
    };

    let (level, scan) =
        (best.peak.log_likelihood - DROP_FOR_95_PERCENT, Vec::from_iter(nodes.into_iter().flatten()));
    let inside = || scan.iter().filter(|node| node.peak.log_likelihood >= level).copied().chain([best]);
    let [first, last] =
        [-1.0, 1.0].map(|sign| inside().max_by(|a, b| (sign * a.x).total_cmp(&(sign * b.x))).unwrap_or(best));
    let least = places
        .iter()
        .rfind(|&&x| x < first.x)
        .map_or(Ok(first.retained), |&x| search.limit(first, x, level))?;
    let most =
        places.iter().find(|&&x| x > last.x).map_or(Ok(last.retained), |&x| search.limit(last, x, level))?;
    Ok(Some(Profile { scan, best, interval: (1.0 - most, 1.0 - least) }))
}
