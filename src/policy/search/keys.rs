//! The values of any one or two keys with the least long-run cost rate.
//!
//! Nothing is known of the cost's shape, so the whole range of a key is scanned and its lowest dips are narrowed down.
//! With two keys, the cost of each value of the first is the result of such a search over the second. That follows a
//! valley in any direction, and either key may take only whole numbers.

use super::key_range::{KeyRange, KeyValues, settings_in_words};
use super::minimum::{bracket, dips, least, narrow, narrow_whole};
use super::ties::{SIMULATED_TIE, SOLVER_TIE};
use super::verdict::PolicyOutcome;
use crate::error::{Error, Result};
use crate::model::calendar::nearest_in_step;
use crate::numerics::digits::significant;
use crate::numerics::order::Order;
use crate::parallel::in_parallel;
use crate::transient::cause::{Cause, Remark};

/// How closely the range of a key is searched.
#[derive(Debug, Clone, Copy)]
struct Effort {
    scanned_values: usize,
    narrowed_minima: usize,
}

impl Effort {
    /// With two keys the work is the square of the work for one, and a simulation takes some hundred times as long.
    fn of(keys: usize, is_simulated: bool) -> Self {
        let (scanned_values, narrowed_minima) = match (keys, is_simulated) {
            (1, false) => (129, 4),
            (1, true) => (33, 2),
            (_, false) => (25, 2),
            (_, true) => (13, 1),
        };
        Self { scanned_values, narrowed_minima }
    }
}

/// A model or a plant.
pub(crate) trait Varied: Sync {
    /// Fails if these are not keys of the file, or not values that they may take.
    fn accepts(&self, values: &[(&str, f64)]) -> Result<()>;

    /// The different periods of its calendars with these values.
    fn periods(&self, _values: &[(&str, f64)]) -> Vec<f64> {
        Vec::new()
    }

    /// The long run with these values, under the policy that the file then has.
    fn costing(&self, values: &[(&str, f64)]) -> Result<Costing>;
}

/// The long run at one setting of the keys.
#[derive(Debug, Clone, Default)]
pub(crate) struct Costing {
    /// Infinite if it has no bound or is not known.
    pub(crate) cost_rate: f64,
    pub(crate) standard_error: Option<f64>,
    pub(crate) availability: f64,
    pub(crate) unavailability: f64,
    pub(crate) remarks: Vec<Remark>,
}

impl Costing {
    fn simulation_note(&self) -> Option<&Remark> {
        self.remarks.iter().find(|(cause, _)| *cause == Cause::Simulated)
    }

    /// A cost rate that is no further than this from the present one cannot be told from it.
    fn error(&self) -> f64 {
        match (self.standard_error, self.simulation_note()) {
            _ if !self.cost_rate.is_finite() => 0.0,
            (Some(error), _) => (2.0 * error).max(SOLVER_TIE * self.cost_rate.abs()),
            (None, Some(_)) => SIMULATED_TIE * self.cost_rate.abs(),
            (None, None) => SOLVER_TIE * self.cost_rate.abs(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Trial {
    pub(crate) at: KeyValues,
    pub(crate) costing: Costing,
}

impl Trial {
    fn cost(&self) -> f64 {
        self.costing.cost_rate
    }
}

/// Where the least cost rate lies in the range of a key.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    Inside,
    LowEnd,
    HighEnd,
    /// Next to values that have no cost rate.
    BesideGap,
    /// The cost rate is the same throughout.
    Anywhere,
}

/// The search along one key, with any key before it fixed and any key after it at its best.
pub(crate) struct Line {
    /// The scan and the minima, by rising value.
    pub(crate) trials: Vec<Trial>,
    pub(crate) best: Trial,
    other_minima: Vec<Trial>,
    place: Place,
}

/// What the search found.
pub(crate) struct Found {
    /// One for each key. The line of a second key goes through the best value of the first.
    pub(crate) lines: Vec<Line>,
    pub(crate) outcome: PolicyOutcome,
    pub(crate) notes: Vec<Remark>,
}

struct Search<'a> {
    subject: &'a dyn Varied,
    ranges: &'a [KeyRange],
    /// For each key, whether it takes only whole numbers.
    is_whole: Vec<bool>,
    effort: Effort,
}

impl Search<'_> {
    /// The least cost with the first keys `at` these values. Values that cannot be costed leave the others standing.
    fn trial(&self, at: KeyValues) -> Result<Trial> {
        if at.as_slice().len() < self.ranges.len() {
            return Ok(self.line(at)?.best);
        }
        let costing = match self.subject.costing(&at.keyed(self.ranges)) {
            Ok(costing) if costing.cost_rate.is_finite() => costing,
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            _ => Costing { cost_rate: f64::INFINITY, ..Costing::default() },
        };
        Ok(Trial { at, costing })
    }

    /// The `fixed` values, and `value` for the next key. The long run of several calendars is a mean over their common period,
    /// so the period of a calendar is moved to the nearest value that soon comes together with the others.
    fn next_in_step(&self, fixed: KeyValues, value: f64) -> KeyValues {
        let (range, mut others) = (
            &self.ranges[fixed.as_slice().len()],
            self.subject.periods(&fixed.and(value).keyed(self.ranges)),
        );
        let count = others.len();
        others.retain(|&period| period != value);
        let moved = (others.len() < count)
            .then(|| nearest_in_step(value, &others, (range.low, range.high)))
            .flatten();
        fixed.and(moved.unwrap_or(value))
    }

    /// Searches the key that follows those with `fixed` values.
    fn line(&self, fixed: KeyValues) -> Result<Line> {
        let key = fixed.as_slice().len();
        let try_all = |values: &[f64]| {
            in_parallel(0..values.len(), |index| self.trial(self.next_in_step(fixed, values[index])))
        };
        let values = self.ranges[key].scan(self.effort.scanned_values, self.is_whole[key]);
        let mut trials = try_all(&values)?;
        let costs = Vec::from_iter(trials.iter().map(Trial::cost));
        let lowest = least(&costs, 0.0);
        let (first, last) = (&trials[0], &trials[trials.len() - 1]);
        let is_no_dearer = |trial: &Trial, best: &Trial| trial.cost() <= best.cost() + best.costing.error();
        if trials.iter().all(|trial| is_no_dearer(trial, &trials[lowest])) {
            return Ok(Line {
                best: first.clone(),
                trials,
                other_minima: Vec::new(),
                place: Place::Anywhere,
            });
        }

        // The lowest value is narrowed down even at an end, as a minimum may lie within the first or the last step.
        let others =
            dips(&costs, |place| trials[place].costing.error()).into_iter().filter(|&dip| dip != lowest);
        let mut minima = Vec::new();
        for place in [lowest].into_iter().chain(others).take(self.effort.narrowed_minima) {
            let (around, scanned) = (bracket(&values, place), &trials[place]);
            // A parabola through the three values falls by at most an eighth of their rise, which the scatter may hide.
            let (before, after) = bracket(&costs, place);
            let is_lost_in_scatter = scanned.costing.simulation_note().is_some()
                && before.max(after) - costs[place] <= 8.0 * scanned.costing.error();
            let narrowed = match self.is_whole[key] {
                false if is_lost_in_scatter => scanned.clone(),
                true => narrow_whole(around, try_all, Trial::cost)?,
                false => narrow(around, scanned.costing.error(), try_all, Trial::cost)?,
            };
            minima.push(if is_no_dearer(&narrowed, scanned) { narrowed } else { scanned.clone() });
        }
        minima.order_by(|one, other| one.cost().total_cmp(&other.cost()));
        let inner = minima.remove(0);
        let value = |trial: &Trial| trial.at.as_slice()[key];
        let (best, place) = match [first, last].map(|end| is_no_dearer(end, &inner)) {
            [true, is_tied] if !is_tied || first.cost() <= last.cost() => (first.clone(), Place::LowEnd),
            [_, true] => (last.clone(), Place::HighEnd),
            _ => {
                let below = trials.iter().rfind(|trial| value(trial) < value(&inner));
                let above = trials.iter().find(|trial| value(trial) > value(&inner));
                let has_gap = below.into_iter().chain(above).any(|trial| trial.cost().is_infinite());
                (inner, if has_gap { Place::BesideGap } else { Place::Inside })
            }
        };
        // The best comes first, so that it is the one to stay among trials of the same value.
        trials.splice(0..0, [best.clone()].into_iter().chain(minima.iter().cloned()));
        trials.order_by(|one, other| value(one).total_cmp(&value(other)));
        trials.dedup_by(|later, earlier| value(later) == value(earlier));
        Ok(Line { trials, best, other_minima: minima, place })
    }

    /// Why a trial has no cost rate.
    fn failure(&self, trial: &Trial) -> Error {
        let values = trial.at.keyed(self.ranges);
        let unbounded = || {
            let reason =
                "the cost rate has no limit that could be found; give a [policy], or vary one of its keys";
            Error::not_applicable("the search for the best value", reason)
        };
        self.subject.costing(&values).err().unwrap_or_else(unbounded).within(&settings_in_words(&values, 6))
    }

    fn notes(&self, lines: &[Line]) -> Vec<Remark> {
        let mut notes =
            Vec::from_iter(lines.iter().zip(self.ranges).filter_map(|(line, range)| line.place.note(range)));
        notes.extend(lines[0].other_minima.iter().map(|other| {
            let (at, cost_rate) = (settings_in_words(&other.at.keyed(self.ranges), 4), other.cost());
            let text =
                format!("the cost rate has another local minimum, {}, at {at}", significant(cost_rate, 6));
            (Cause::OtherMinimum { cost_rate }, text)
        }));
        let trials = || lines.iter().flat_map(|line| &line.trials);
        if let Some(failed) = trials().find(|trial| trial.cost().is_infinite()) {
            let text = format!(
                "values that have no cost rate are left out, such as this one: {}",
                self.failure(failed)
            );
            notes.push((Cause::FigureMissing, text));
        }
        let periods = self.subject.periods(&lines[0].best.at.keyed(self.ranges));
        for (range, value) in self
            .ranges
            .iter()
            .zip(lines[0].best.at.as_slice())
            .filter(|(_, value)| periods.len() > 1 && periods.contains(value))
        {
            let text = format!(
                "only values in a simple ratio to the other calendars were tried, as the long run is a mean over their common period; with all its digits, the best is --set {}={value}",
                range.key
            );
            notes.push((Cause::InStep, text));
        }
        let best = &lines[0].best.costing;
        notes.extend(best.remarks.iter().cloned());
        if best.simulation_note().is_none() {
            let simulated = trials().find_map(|trial| trial.costing.simulation_note());
            notes.extend(
                simulated.map(|(cause, text)| (*cause, format!("for some of the other values, {text}"))),
            );
        }
        notes
    }
}

impl Place {
    fn note(self, KeyRange { key, low, high }: &KeyRange) -> Option<Remark> {
        let [low, high] = [low, high].map(|&end| significant(end, 6));
        let at_end = |side: &str, end: &str| {
            format!(
                "no value of {key} is clearly cheaper than {end}, the {side} end of its range, so a better one may lie beyond it"
            )
        };
        Some(match self {
            Self::Inside => return None,
            Self::LowEnd => (Cause::EndOfRange, at_end("lower", &low)),
            Self::HighEnd => (Cause::EndOfRange, at_end("upper", &high)),
            Self::BesideGap => (
                Cause::EndOfRange,
                format!(
                    "the cheapest {key} lies next to values that have no cost rate, so a better one may lie among those"
                ),
            ),
            Self::Anywhere => (
                Cause::NoEffect,
                format!("{key} makes no clear difference to the long-run cost rate, from {low} to {high}"),
            ),
        })
    }
}

/// Searches the one or two `ranges`, which have passed [`KeyRange::check_all`].
pub(crate) fn search(subject: &dyn Varied, ranges: &[KeyRange]) -> Result<Found> {
    let ends = |end: fn(&KeyRange) -> f64| {
        Vec::from_iter(ranges.iter().map(|range| (range.key.as_str(), end(range))))
    };
    let lows = ends(|range| range.low);
    subject.accepts(&lows)?;
    subject.accepts(&ends(|range| range.high))?;
    // The file's own rules say which keys are counts: those refuse a fraction between two whole numbers that they take.
    let is_whole = |(index, range): (usize, &KeyRange)| {
        let mut between = lows.clone();
        between[index].1 += 1e-3;
        range.low.fract() == 0.0 && range.high.fract() == 0.0 && subject.accepts(&between).is_err()
    };
    let is_simulated = subject.costing(&lows).is_ok_and(|costing| costing.simulation_note().is_some());
    let effort = Effort::of(ranges.len(), is_simulated);
    let search =
        Search { subject, ranges, is_whole: ranges.iter().enumerate().map(is_whole).collect(), effort };

    let mut lines = vec![search.line(KeyValues::default())?];
    if lines[0].best.cost().is_infinite() {
        return Err(search.failure(&lines[0].best));
    }
    if ranges.len() == 2 {
        lines.push(search.line(KeyValues::default().and(lines[0].best.at.as_slice()[0]))?);
    }
    let is_optimum = lines.iter().all(|line| line.place == Place::Inside);
    let outcome = if is_optimum { PolicyOutcome::Optimum } else { PolicyOutcome::SearchLimit };
    Ok(Found { outcome, notes: search.notes(&lines), lines })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cost given by a formula. Where that is NaN, the costing fails.
    struct Formula(fn(&[f64]) -> f64);

    impl Varied for Formula {
        fn accepts(&self, values: &[(&str, f64)]) -> Result<()> {
            let is_fraction = values.iter().any(|&(key, value)| key == "count" && value.fract() != 0.0);
            if is_fraction { Err(Error::input("not whole")) } else { Ok(()) }
        }

        fn costing(&self, values: &[(&str, f64)]) -> Result<Costing> {
            self.accepts(values)?;
            match self.0(&Vec::from_iter(values.iter().map(|&(_, value)| value))) {
                cost_rate if cost_rate.is_nan() => Err(Error::input("no cost here")),
                cost_rate => Ok(Costing { cost_rate, ..Costing::default() }),
            }
        }
    }

    fn searched(
        formula: fn(&[f64]) -> f64,
        ranges: &[(&str, f64, f64)],
    ) -> (Vec<f64>, PolicyOutcome, Vec<Cause>) {
        let ranges =
            Vec::from_iter(ranges.iter().map(|&(key, low, high)| KeyRange { key: key.into(), low, high }));
        let Found { lines, outcome, notes } = search(&Formula(formula), &ranges).unwrap();
        (lines[0].best.at.as_slice().into(), outcome, notes.into_iter().map(|(cause, _)| cause).collect())
    }

    #[test]
    fn a_narrow_dip_wins_though_the_scan_shows_a_broad_one_as_lower() {
        let two_dips = |x: &[f64]| (2.0 + (x[0] - 20.0).powi(2) / 1e3).min(1.0 + 3.0 * (x[0] - 100.4).abs());
        let (at, outcome, causes) = searched(two_dips, &[("x", 0.0, 128.0)]);
        assert!((at[0] - 100.4).abs() < 1e-5 && outcome == PolicyOutcome::Optimum, "{at:?}");
        assert!(matches!(causes[..], [Cause::OtherMinimum { cost_rate }] if (cost_rate - 2.0).abs() < 1e-12));
    }

    #[test]
    fn a_minimum_within_the_first_step_is_not_taken_for_the_end() {
        let (at, outcome, _) = searched(|x| 1.0 + (x[0] + 127.9).powi(2), &[("x", -128.0, 0.0)]);
        assert!((at[0] + 127.9).abs() < 1e-9 && outcome == PolicyOutcome::Optimum, "{at:?}");
    }

    #[test]
    fn a_slanting_valley_and_a_count_are_followed() {
        let valley = |x: &[f64]| 1.0 + 100.0 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1.1).powi(2);
        let (at, ..) = searched(valley, &[("x", -2.0, 2.0), ("y", -1.0, 5.0)]);
        assert!((at[0] - 1.1).abs() < 1e-7 && (at[1] - 1.21).abs() < 1e-7, "{at:?}");
        assert_eq!(searched(|x| (x[0] - 76_543.2).abs(), &[("count", 1.0, 1e6)]).0, [76_543.0]);
    }

    #[test]
    fn a_cost_that_falls_until_it_cannot_be_found_has_no_optimum() {
        let (at, outcome, causes) = searched(|x| 1.0 + (3.3 - x[0]).sqrt(), &[("x", 1.0, 5.0)]);
        assert!((at[0] - 3.3).abs() < 1e-6 && outcome == PolicyOutcome::SearchLimit, "{at:?}");
        assert_eq!(causes, [Cause::EndOfRange, Cause::FigureMissing]);
    }
}
