//! What a report says of a user's diagram, which has cycles and states where a built-in unit has failures and repairs.

use super::advice::{Advice, if_beyond_the_data};
use super::findings::Findings;
use super::html::{element, figure as html_figure};
use super::plain::{Plain, figure, percent};
use crate::error::Result;
use crate::model::diagram::definition::{Diagram, Transition};
use crate::model::{Model, Spec};
use crate::output::describe::{ordinal, states_in_words};
use crate::output::plot::Figure;
use crate::policy::Limit;
use crate::transient::Band;

/// The trend of so many transitions with wear is stated.
const MOST_TRENDS: usize = 3;

/// The states that a replacement takes the place of: "`rebuild` or `overhaul`".
fn replaced_states(diagram: &Diagram) -> String {
    let states = (0..diagram.states.len()).filter(|&state| diagram.states[state].replace_instead);
    states_in_words(diagram, states, "`")
}

/// At what moment of its `last` cycle the system is replaced, and how far it is from that cycle. The flag says whether it is there.
pub(super) fn standing(spec: &Spec, diagram: &Diagram, last: usize) -> (bool, String) {
    let (now, states) = (spec.start.cycle, replaced_states(diagram));
    let rule = format!(
        "From its {} cycle on, the system is best replaced as soon as it would enter {states}.",
        ordinal(last)
    );
    match now {
        1 => (false, rule),
        _ if now > last => (true, format!("{rule} It is in cycle {now}, so it is overdue.")),
        _ => (now == last, format!("{rule} It is now in cycle {now}.")),
    }
}

/// The advice on a diagram that no policy can replace. Its headline is the forecast.
pub(super) fn without_replacement(findings: &Findings, plain: &Plain<'_>) -> Advice {
    let up = percent(at_end(findings.forecast.mean_availability()));
    let headline = format!(
        "Expect the system to be up {up} of the time over the next {}.",
        plain.time(findings.horizon())
    );
    Advice {
        headline,
        reasons: Vec::from_iter(findings.limit.as_ref().and_then(|limit| long_run(limit, plain))),
    }
}

/// Why such a diagram has no policy.
pub(super) const NOT_REPLACED: &str =
    "No replacement policy is weighed, because no state of the diagram has replace_instead = true.";

fn at_end(values: &[f64]) -> f64 {
    values.last().copied().unwrap_or(0.0)
}

/// "1 outage", or "2.3 outages".
fn so_many(count: f64, noun: &str) -> String {
    let count = figure(count, 2);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

fn long_run(limit: &Limit, plain: &Plain<'_>) -> Option<String> {
    if limit.availability() < 1e-12 {
        return Some("In the very long run the system ends up always down.".into());
    }
    // The limit of a system that wears for ever may be centuries away.
    let spec = &limit.model().spec;
    if spec.wears() && spec.drawn.as_ref()?.overhauls().next().is_none() {
        return None;
    }
    let money = limit.cost_rate().filter(|rate| rate.is_finite()).map(|rate| {
        format!(", at {} of {}", if rate < 0.0 { "a net gain" } else { "a cost" }, plain.cost(rate.abs(), 3))
    });
    Some(format!(
        "In the long run, expect {} and {} {} down {}{}.",
        so_many(limit.outage_rate()? * plain.period, "outage"),
        plain.downtime(limit.unavailability()),
        plain.downtime_unit(),
        plain.each_period(),
        money.unwrap_or_default()
    ))
}

/// A sentence for each of the first few transitions that wear.
pub(super) fn trend(spec: &Spec, plain: &Plain<'_>) -> Vec<String> {
    let cycle = spec.start.cycle;
    let sentence = |transition: &Transition| {
        let duration = transition.trigger.duration().filter(|it| it.wears())?;
        let [now, later] =
            [cycle, cycle + 5].map(|cycle| duration.mean(cycle).ok().filter(|mean| mean.is_finite()));
        Some(format!(
            "The clock of `{}` runs for {} on average in cycle {cycle}, and for {} five cycles later.",
            transition.name,
            plain.time(now?),
            plain.time(later?)
        ))
    };
    let transitions = spec.drawn.iter().filter(|it| it.has_cycles()).flat_map(|it| &it.transitions);
    transitions.filter_map(sentence).take(MOST_TRENDS).collect()
}

/// The totals up to the horizon. A diagram may fail without stopping, and stop without failing.
pub(super) fn outlook(findings: &Findings, plain: &Plain<'_>) -> String {
    let (forecast, bands) = (&findings.forecast, findings.forecast.bands());
    let range = |band: Option<&Band>, shown: &dyn Fn(f64) -> String| {
        let ends = band.map(|band| [&band.low, &band.high].map(|edge| shown(at_end(edge))));
        ends.filter(|[low, high]| low != high)
            .map(|[low, high]| format!(" ({low} to {high})"))
            .unwrap_or_default()
    };
    let failures = findings.model.spec.counts_failures().then(|| {
        let range = range(bands.map(|it| &it.expected_failures), &|total| figure(total, 2));
        format!("{}{range}, ", so_many(at_end(forecast.expected_failures()), "failure"))
    });
    let money = forecast.cost().map(at_end).filter(|_| findings.comparison.is_none()).map(|total| {
        let kind = if total < 0.0 { "a net gain" } else { "a cost" };
        format!(" That comes to {kind} of {}.", plain.amount(total.abs(), 3))
    });
    format!(
        "Over the next {}, expect {}{} and the system up {} of the time{}.{}{}",
        plain.time(findings.horizon()),
        failures.unwrap_or_default(),
        so_many(at_end(forecast.expected_outages()), "outage"),
        percent(at_end(forecast.mean_availability())),
        range(bands.map(|it| &it.mean_availability), &percent),
        money.unwrap_or_default(),
        if_beyond_the_data(forecast.causes())
    )
}

/// The picture of a diagram, or the reason why there is none.
pub(super) fn picture(model: &Model, title: Option<&str>) -> Result<String> {
    let caption =
        "Each box is a state, and each arrow a transition. The first clock to run out moves the system on.";
    match model.state_diagram() {
        Ok(picture) => html_figure(&title.into_iter().fold(picture, Figure::with_title), caption),
        Err(_) => Ok(element("p", &format!("{} is too large to draw.", title.unwrap_or("The diagram")))),
    }
}
