//! The first panels of the integrals over time: narrow after each instant at which a unit may stop or start, and wider as it recedes.
//!
//! An instant that is missed here is found by refinement, only more slowly.

use crate::model::Spec;
use crate::model::duration::Working;
use crate::transient::periods::{JUST_BEFORE, TIE};

/// Of one unit: the instants of each kind, and its tests.
const MOST_INSTANTS: usize = 4000;
const MOST_TESTS: usize = 30_000;
/// No first panel is wider than the horizon over one of these: the second for a plant that turns sharply.
pub(super) const PLAIN_PANELS: usize = 8;
pub(super) const SHARP_PANELS: usize = 32;
/// No panel is wider than this share of the time since the last instant.
const GROWTH: f64 = 0.6;
/// The same, while a panel is narrower than an outage, and where there are very many.
const FAST_GROWTH: f64 = 3.0;

/// A span of time that includes its end.
#[derive(Debug, Clone, Copy)]
pub(super) struct Panel {
    pub(super) start: f64,
    pub(super) end: f64,
    /// Whether it begins at an instant, where a rate may be infinite.
    pub(super) follows_instant: bool,
}

impl Panel {
    pub(super) fn width(&self) -> f64 {
        self.end - self.start
    }

    /// Whether all in it counts as happening at once.
    pub(super) fn is_instant(&self) -> bool {
        self.width() <= 100.0 * TIE * self.end
    }

    /// Into more parts the larger its error is, as a multiple of what is allowed.
    pub(super) fn split(self, excess: f64) -> Vec<Self> {
        let parts = [30.0, 1e4].into_iter().filter(|&bound| excess > bound).fold(2, |parts, _| 2 * parts);
        let graded = [1.0 / 512.0, 1.0 / 64.0, 0.125]
            .into_iter()
            .filter(|_| self.follows_instant && parts > 2)
            .map(|share| share / f64::from(parts));
        let inner = graded
            .chain((1..parts).map(|part| f64::from(part) / f64::from(parts)))
            .map(|share| self.start + share * self.width());
        between(
            &Vec::from_iter([self.start].into_iter().chain(inner).chain([self.end])),
            self.follows_instant,
        )
    }
}

fn between(edges: &[f64], follows_instant: bool) -> Vec<Panel> {
    let panel = |(index, pair): (usize, &[f64])| Panel {
        start: pair[0],
        end: pair[1],
        follows_instant: follows_instant && index == 0,
    };
    edges.windows(2).enumerate().map(panel).filter(|panel| panel.width() > 0.0).collect()
}

/// The times at which its periods end, for as long as they are all of fixed length.
fn fixed_lives(spec: &Spec) -> impl Iterator<Item = f64> {
    let is_fixed = matches!(&spec.working, Working::Timed(working) if working.law.fixed_length().is_some())
        && spec.drawn.is_none()
        && spec.start.is_up();
    let first = is_fixed
        .then(|| spec.working.mean(spec.start.cycle).ok())
        .flatten()
        .map(|length| (length - spec.start.age, spec.start.cycle, true));
    let next = |&(time, cycle, was_up): &(f64, usize, bool)| match (was_up, spec.is_last_cycle(cycle)) {
        (true, true) => Some((time + spec.replacement.fixed_length()?, cycle, false)),
        (true, false) => Some((
            time + spec.repair.law.fixed_length().and(spec.outage_usage(cycle).ok())?.down,
            cycle,
            false,
        )),
        (false, is_last) => {
            let cycle = if is_last { 1 } else { cycle + 1 };
            Some((time + spec.working.mean(cycle).ok()?, cycle, true))
        }
    };
    std::iter::successors(first, next).map(|(time, ..)| time)
}

fn instants_of(spec: &Spec, horizon: f64) -> Vec<f64> {
    let planned = spec.planned_replacement.fixed_length().unwrap_or(0.0);
    let train = |first: f64, step: f64| {
        (0..).map(move |count| first + f64::from(count) * step).flat_map(|time| [time, time + planned])
    };
    let (interval, age) =
        (spec.policy.interval.unwrap_or(f64::INFINITY), spec.policy.working_age.unwrap_or(f64::INFINITY));
    let within = |times: &mut dyn Iterator<Item = f64>, end: f64| {
        Vec::from_iter(times.take(MOST_INSTANTS).take_while(|&time| time <= end * (1.0 + TIE)))
    };
    let of_tests = spec.tests().flat_map(|calendar| {
        let calendar = if spec.start.is_periodic { calendar.in_the_long_run() } else { calendar };
        let instants = (0..MOST_TESTS).map(move |earlier| calendar.instant(earlier as f64));
        instants.take_while(|&time| time <= horizon * (1.0 + TIE))
    });
    [
        of_tests.take(MOST_TESTS).collect(),
        within(&mut train(interval, interval), horizon),
        within(&mut train(spec.working_time_left(), age + planned), horizon.min(interval)),
        within(&mut fixed_lives(spec), horizon.min(interval)),
        spec.drawn
            .as_ref()
            .map(|diagram| diagram.sums_of_fixed_times(horizon * (1.0 + TIE), MOST_INSTANTS))
            .unwrap_or_default(),
    ]
    .concat()
}

/// Those of all these units, in order.
pub(super) fn instants<'a>(specs: impl Iterator<Item = &'a Spec>, horizon: f64) -> Vec<f64> {
    let mut instants = Vec::from_iter(
        specs
            .flat_map(|spec| instants_of(spec, horizon))
            .take(20 * MOST_INSTANTS)
            .map(|time| time.min(horizon))
            .filter(|&time| time > 0.0),
    );
    instants.sort_by(f64::total_cmp);
    instants.dedup_by(|later, earlier| *later <= *earlier * (1.0 + TIE));
    instants
}

/// The first of the rising times that is after 0, or else 0.
pub(super) fn earliest(asked: &[f64]) -> f64 {
    asked.iter().copied().find(|&time| time > 0.0).unwrap_or(0.0)
}

/// At least `fewest`, up to the last of the rising times `asked`. With all its instants there would be at most `most` panels, or else there are none.
pub(super) fn first_panels<'a>(
    specs: impl Iterator<Item = &'a Spec> + Clone,
    asked: &[f64],
    fewest: usize,
    most: usize,
) -> Vec<Panel> {
    let (earliest, horizon) = (earliest(asked), asked[asked.len() - 1]);
    let widest = horizon / fewest as f64;
    let brief = specs
        .clone()
        .map(Spec::briefest_outage)
        .fold(f64::INFINITY, f64::min)
        .clamp(1e-6 * horizon, horizon / 64.0);
    let graded = |start: f64, end: f64, growth: f64| {
        let first = if start == 0.0 { brief.min(4.0 * earliest) } else { brief };
        let next = |&time: &f64| {
            let width = if time - start < brief { FAST_GROWTH } else { growth } * (time - start);
            Some(time + width.min(widest))
        };
        // No sliver is left at the end.
        let inner = std::iter::successors(Some(start + first), next)
            .take_while(|&time| time + (0.25 * (time - start)).min(0.16 * widest) < end);
        between(&Vec::from_iter([start].into_iter().chain(inner).chain([end])), true)
    };
    let with = |instants: &[f64], growth: f64| {
        let (mut panels, mut start) = (vec![Panel { start: 0.0, end: 0.0, follows_instant: false }], 0.0);
        for &end in instants {
            let before = (end * JUST_BEFORE).max(start);
            panels.extend(graded(start, before, growth));
            panels.extend(between(&[before, end], false));
            start = end;
        }
        panels.extend(graded(start, horizon, growth));
        panels
    };
    let instants = instants(specs, horizon);
    let mut tried = [GROWTH, FAST_GROWTH].into_iter().map(|growth| with(&instants, growth));
    tried.find(|panels| panels.len() <= most).unwrap_or_else(|| with(&[], GROWTH))
}
