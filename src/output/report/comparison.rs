//! The recommended policy, the present one and running to failure, each over the report's horizon from the present
//! state, and in the long run.
//!
//! The long run alone can mislead. A unit that is never replaced may near its limit only after centuries, so savings are
//! stated for the horizon, and the long run stands beside them.

use serde::{Serialize, Serializer};

use super::advice::TRIFLE;
use super::html::{element, escaped, framed_table, section};
use super::plain::{Plain, figure};
use crate::model::Policy;

/// Where more probability than this has left the cycles that were followed, the totals are too small.
const MOST_TRUNCATED: f64 = 1e-4;
/// A simulated cost is taken to be off by up to this many times its size, over the root of the number of histories.
const NOISE: f64 = 3.0;

/// What is expected from now up to the horizon.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Totals {
    pub(super) cost: f64,
    pub(super) expected_failures: f64,
    pub(super) expected_replacements: f64,
    pub(super) mean_availability: f64,
    /// The number of histories, if the totals are simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) paths: Option<usize>,
}

impl Totals {
    /// From the last point of each curve: cost, failures, replacements and mean availability.
    pub(super) fn at_end(curves: [&[f64]; 4], truncated: f64, paths: Option<usize>) -> Option<Self> {
        let [cost, expected_failures, expected_replacements, mean_availability] =
            curves.map(|curve| curve.last().copied());
        (truncated <= MOST_TRUNCATED).then_some(Self {
            cost: cost?,
            expected_failures: expected_failures?,
            expected_replacements: expected_replacements?,
            mean_availability: mean_availability?,
            paths,
        })
    }
}

/// Where the cost rate is heading.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum LongRun {
    /// Lives repeat, so a few of them come near this cost rate.
    Steady(f64),
    /// A unit wears and is never replaced. The cost rate tends to this, but may take any time to come near it.
    Distant(f64),
    /// A unit ends up always down, at this cost rate.
    EndsDown(f64),
    Unbounded,
    Unknown,
}

impl LongRun {
    pub(super) fn new(cost_rate: Option<f64>, is_distant: bool, ends_down: bool) -> Self {
        match cost_rate {
            None => Self::Unknown,
            Some(rate) if !rate.is_finite() => Self::Unbounded,
            Some(rate) if ends_down => Self::EndsDown(rate),
            Some(rate) if is_distant => Self::Distant(rate),
            Some(rate) => Self::Steady(rate),
        }
    }

    fn cost_rate(self) -> Option<f64> {
        match self {
            Self::Steady(rate) | Self::Distant(rate) | Self::EndsDown(rate) => Some(rate),
            Self::Unbounded | Self::Unknown => None,
        }
    }
}

impl Serialize for LongRun {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.cost_rate().serialize(serializer)
    }
}

/// What one policy comes to. For a plant, that is one policy for each unit.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Prospect {
    /// `None` for a plant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) policy: Option<Policy>,
    /// When to replace, as in "at the 7th failure". `None` for a plant.
    #[serde(skip)]
    pub(super) when: Option<String>,
    /// `None` if the failures are too many to follow.
    #[serde(flatten)]
    pub(super) totals: Option<Totals>,
    #[serde(rename = "long_run_cost_rate")]
    pub(super) long_run: LongRun,
}

/// Weighs totals over one horizon.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Horizon {
    #[serde(rename = "horizon")]
    pub(super) length: f64,
    /// What is earned in a unit of time when nothing is down. A saving is weighed against the costs without it.
    #[serde(skip)]
    pub(super) reward_rate: f64,
}

impl Horizon {
    /// What `cheaper` saves against `dearer`, as a share of the costs. It is 0 within the noise of a simulation.
    pub(super) fn share_saved(&self, cheaper: &Prospect, dearer: &Prospect) -> Option<f64> {
        let (cheaper, dearer) = (cheaper.totals?, dearer.totals?);
        let costs = (cheaper.cost.max(dearer.cost) + self.reward_rate * self.length).max(f64::MIN_POSITIVE);
        let paths = cheaper.paths.into_iter().chain(dearer.paths).min();
        let least = paths.map_or(TRIFLE, |paths| NOISE / (paths as f64).sqrt());
        let share = (dearer.cost - cheaper.cost) / costs;
        Some(if share.abs() > least { share } else { 0.0 })
    }
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Comparison {
    #[serde(flatten)]
    pub(super) horizon: Horizon,
    pub(super) recommended: Prospect,
    /// `None` where it is the recommended policy, or running to failure.
    pub(super) present: Option<Prospect>,
    /// `None` where it is recommended.
    pub(super) run_to_failure: Option<Prospect>,
    /// Only where it is not recommended, because its advantage lies far beyond the horizon.
    pub(super) long_run_best: Option<Prospect>,
}

impl Comparison {
    /// The policies beside the recommended one, with the name that each has within a sentence.
    fn others(&self) -> impl Iterator<Item = (&'static str, &Prospect)> {
        let is_plant = self.recommended.policy.is_none();
        let present = if is_plant { "keeping the present policies" } else { "the present policy" };
        [(present, &self.present), ("running to failure", &self.run_to_failure)]
            .into_iter()
            .filter_map(|(name, other)| Some((name, other.as_ref()?)))
    }

    pub(super) fn is_simulated(&self) -> bool {
        let all = self.others().map(|(_, other)| other).chain([&self.recommended]);
        all.filter_map(|prospect| prospect.totals).any(|totals| totals.paths.is_some())
    }

    /// The `advice`, a whole sentence, with what must be added where the horizon and the long run disagree.
    pub(super) fn qualified(&self, advice: &str, plain: &Plain<'_>) -> String {
        let (stem, span) = (advice.trim_end_matches('.'), plain.time(self.horizon.length));
        if let Some(best) = &self.long_run_best {
            let other = match (&best.when, best.policy) {
                (Some(when), Some(policy)) if policy != Policy::default() => format!("replacing {when}"),
                _ => "never replacing".into(),
            };
            return format!(
                "{stem}. That is cheaper over the next {span}, though {other} is cheaper in the very long run."
            );
        }
        let savings = self
            .others()
            .filter_map(|(name, other)| Some((name, self.horizon.share_saved(other, &self.recommended)?)));
        match savings.filter(|&(_, share)| share > 0.0).max_by(|one, other| one.1.total_cmp(&other.1)) {
            Some((name, _)) => {
                format!(
                    "{stem}. That is best in the long run, though {name} costs less over the next {span}."
                )
            }
            None => advice.into(),
        }
    }

    /// A reason for each policy beside the recommended one.
    pub(super) fn savings(&self, plain: &Plain<'_>) -> Vec<String> {
        let reason = |(name, other): (&str, &Prospect)| {
            let which = other.when.as_ref().filter(|_| name.contains("present"));
            let which = which.map(|when| format!("The present policy is to replace {when}."));
            let sentences =
                [which, self.over_horizon(name, other, plain), self.in_long_run(name, other, plain)];
            Vec::from_iter(sentences.into_iter().flatten()).join(" ")
        };
        self.others().map(reason).filter(|reason| !reason.is_empty()).collect()
    }

    fn over_horizon(&self, name: &str, other: &Prospect, plain: &Plain<'_>) -> Option<String> {
        let (own, its) = (self.recommended.totals?, other.totals?);
        let (span, amount) = (plain.time(self.horizon.length), plain.amount((its.cost - own.cost).abs(), 2));
        Some(match self.horizon.share_saved(&self.recommended, other)? {
            0.0 => format!("Over the next {span}, {name} costs practically the same."),
            0.0.. => format!("Over the next {span}, the advice saves {amount} against {name}."),
            _ if its.expected_replacements < own.expected_replacements => {
                format!("Over the next {span}, {name} costs {amount} less, as it puts off replacements.")
            }
            _ => format!("Over the next {span}, {name} costs {amount} less."),
        })
    }

    fn in_long_run(&self, name: &str, other: &Prospect, plain: &Plain<'_>) -> Option<String> {
        let is_named = self.recommended.totals.and(other.totals).is_some();
        let against = if is_named { String::new() } else { format!(" against {name}") };
        let own = self.recommended.long_run.cost_rate();
        let is_trifle = |own: f64, its: f64| (its - own).abs() <= TRIFLE * (own + self.horizon.reward_rate);
        Some(match (self.recommended.long_run, other.long_run) {
            (_, LongRun::Unknown) => return None,
            (_, LongRun::Unbounded) => format!("In the long run {name} costs ever more, without bound."),
            (_, LongRun::EndsDown(_)) => format!("In the long run {name} leaves a unit always down."),
            (LongRun::Steady(own), LongRun::Steady(its)) if is_trifle(own, its) => {
                format!("In the long run {} costs practically the same.", if is_named { "it" } else { name })
            }
            (LongRun::Steady(own), LongRun::Steady(its)) if its > own => {
                format!("In the long run the advice saves {}{against}.", plain.cost(its - own, 2))
            }
            (LongRun::Steady(own), LongRun::Steady(its)) => {
                format!("In the long run {name} costs {} less.", plain.cost(own - its, 2))
            }
            // A limit that may be centuries away is no figure to plan with.
            (_, its) if its.cost_rate() < own => format!("In the very long run {name} is cheaper."),
            _ => format!("In the very long run {name} is dearer."),
        })
    }

    /// The section of the report's page.
    pub(super) fn html(&self, plain: &Plain<'_>) -> String {
        let text = |text: &str| format!("<td class=\"text\">{}</td>", escaped(text));
        let number = |text: String| format!("<td>{}</td>", escaped(&text));
        let row = |name: &str, prospect: &Prospect| {
            let totals = prospect.totals.map_or_else(
                || "<td class=\"text\" colspan=\"3\">too many failures to follow</td>".into(),
                |totals| {
                    let down =
                        plain.time_down((1.0 - totals.mean_availability).max(0.0) * self.horizon.length);
                    [plain.amount(totals.cost, 3), figure(totals.expected_failures, 2), down]
                        .map(number)
                        .concat()
                },
            );
            let long_run = number(match prospect.long_run {
                LongRun::Steady(rate) => plain.money(rate, 3),
                LongRun::Distant(rate) => format!("{} in the far end", plain.money(rate, 2)),
                LongRun::EndsDown(_) => "ends up always down".into(),
                LongRun::Unbounded => "without bound".into(),
                LongRun::Unknown => "not known".into(),
            });
            let (class, when) =
                (if name == "Recommended" { " class=\"best\"" } else { "" }, prospect.when.as_deref());
            format!(
                "<tr{class}>{}{}{totals}{long_run}</tr>\n",
                text(name),
                when.map(text).unwrap_or_default()
            )
        };
        let all = [
            ("Recommended", Some(&self.recommended)),
            ("Present", self.present.as_ref()),
            ("Run to failure", self.run_to_failure.as_ref()),
            (
                "Best in the long run",
                self.long_run_best.as_ref().filter(|best| best.policy != Some(Policy::default())),
            ),
        ];
        let rows =
            String::from_iter(all.into_iter().filter_map(|(name, prospect)| Some(row(name, prospect?))));
        let head = format!(
            "<th class=\"text\">Policy</th>{}<th>Cost</th><th>Failures</th><th>Down, {}</th><th>Long-run cost {}</th>",
            if self.recommended.when.is_some() { "<th class=\"text\">Replace</th>" } else { "" },
            escaped(plain.downtime_unit()),
            escaped(&plain.each_period())
        );
        let has_gain = self.recommended.totals.is_some_and(|totals| totals.cost < 0.0);
        let remark = if has_gain { element("p", "A cost below zero is a net gain.") } else { String::new() };
        let title = format!("The next {}, from now", plain.time(self.horizon.length));
        section(&title, &(framed_table(&head, &rows) + &remark))
    }
}
