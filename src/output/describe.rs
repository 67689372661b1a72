//! A model in words. Each duration's mean is echoed, so that a rate typed for a scale is seen.

use std::io::{self, Write};

use serde_json::Value;

use super::labelled::Labelled;
use super::sheet::{Sheet, Style};
use crate::model::calendar::{Calendar, Inspection};
use crate::model::diagram::definition::{Diagram, Transition};
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::shape::Shape;
use crate::model::virtual_age::Kijima;
use crate::model::wear::Process;
use crate::model::{Model, Policy, Start, State, System};
use crate::numerics::digits::significant;

/// One duration of a model, in its first cycle.
struct Line {
    key: String,
    mean: f64,
    law: String,
    remarks: Vec<String>,
}

pub(super) fn short(value: f64) -> String {
    significant(value, 5)
}

/// "a cost of 12 per hour", or "a net gain of 12 per hour".
pub(in crate::output) fn cost_in_words(cost_rate: f64, model: &impl Labelled) -> String {
    format!(
        "a {} of {} {}",
        if cost_rate < 0.0 { "net gain" } else { "cost" },
        significant(cost_rate.abs(), 6),
        per_time(model)
    )
}

/// 1st, 2nd, 3rd, 4th, ...
pub(super) fn ordinal(count: usize) -> String {
    let suffix = match (count % 10, count % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    format!("{count}{suffix}")
}

/// A label with the unit of time after it, if there is one.
pub(super) fn with_unit(label: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| label.into(), |unit| format!("{label} ({unit})"))
}

pub(super) fn per_time(model: &impl Labelled) -> String {
    let unit = model.time_unit().unwrap_or("unit of time");
    format!("per {}", unit.strip_suffix('s').filter(|singular| singular.len() > 2).unwrap_or(unit))
}

/// "493 hours", or "493" if the unit has no name.
pub(super) fn span(time: f64, model: &impl Labelled) -> String {
    in_unit(time, model.time_unit())
}

pub(super) fn in_unit(time: f64, unit: Option<&str>) -> String {
    const COUNTED: [&str; 8] = ["second", "minute", "hour", "day", "week", "month", "year", "cycle"];
    match unit {
        Some(unit) if COUNTED.contains(&unit) && time != 1.0 => format!("{} {unit}s", significant(time, 6)),
        Some(unit) => format!("{} {unit}", significant(time, 6)),
        None => significant(time, 6),
    }
}

/// What the N of a policy counts. A diagram's cycle may hold any number of failures.
pub(super) fn counted(system: System) -> &'static str {
    if system == System::Diagram { "cycle" } else { "failure" }
}

/// "at the 8th failure", with any working age and interval.
pub(super) fn when(policy: Policy, model: &Model) -> String {
    when_with(policy, model.spec.system, |time| span(time, model))
}

/// The same, with another way to write a time.
pub(super) fn when_with(
    Policy { failures, working_age, interval }: Policy,
    system: System,
    span: impl Fn(f64) -> String,
) -> String {
    let of_unit = if system.is_pair() { " of unit 1" } else { "" };
    let at_failure = failures.map(|failures| match system {
        System::Diagram => format!("in the {} cycle", ordinal(failures)),
        _ => format!("at the {} failure{of_unit}", ordinal(failures)),
    });
    let within_life = match (working_age.map(|age| format!("at a working age of {}", span(age))), at_failure)
    {
        (Some(at_age), Some(at_failure)) => Some(format!("{at_age}, or {at_failure} if that comes first")),
        (at_age, at_failure) => at_age.or(at_failure),
    };
    match (interval.map(|interval| format!("at intervals of {}", span(interval))), within_life) {
        (Some(regularly), Some(within_life)) => format!("{regularly}, and in between {within_life}"),
        (regularly, within_life) => regularly.or(within_life).unwrap_or("never".into()),
    }
}

fn law_in_words(law: &Distribution) -> String {
    let scale = short(law.scale());
    match law.shape() {
        Shape::Exponential => format!("exponential, rate {}", short(law.scale().recip())),
        Shape::Weibull { shape } => format!("weibull, shape {}, scale {scale}", short(*shape)),
        Shape::ShiftedWeibull { shape, location } => format!(
            "weibull, shape {}, scale {scale}, location {}",
            short(*shape),
            short(location * law.scale())
        ),
        Shape::Normal { mu, sigma, .. } => format!(
            "normal, mean {} and sd {} before the cut at 0",
            short(mu * law.scale()),
            short(sigma * law.scale())
        ),
        Shape::Gompertz { shape, .. } => {
            format!("gompertz, shape {}, rate {}", short(*shape), short(law.scale().recip()))
        }
        Shape::Gamma(gamma) => format!("gamma, shape {}, scale {scale}", short(gamma.shape())),
        Shape::Lognormal { sigma } => format!("lognormal, sigma {}, median {scale}", short(*sigma)),
        Shape::Uniform { half_width } => {
            format!(
                "uniform, {} to {}",
                short(law.scale() * (1.0 - half_width)),
                short(law.scale() * (1.0 + half_width))
            )
        }
        Shape::Deterministic => "deterministic".into(),
        Shape::Hazard(table) => format!("piecewise-hazard, {} pieces", table.times().len()),
        Shape::LogLogistic { shape } => format!("log-logistic, shape {}, median {scale}", short(*shape)),
        Shape::Tabulated(table) => format!("tabulated, {} values", table.len()),
        Shape::Sum(_) | Shape::Shifted { .. } => "a sum of two durations".into(),
        Shape::Mixture(parts) if parts.len() > 3 => format!("mixture, {} parts", parts.len()),
        Shape::Mixture(_) => {
            let part = |(weight, part): (f64, Distribution)| {
                let length =
                    part.fixed_length().map_or(String::new(), |length| format!(", {}", short(length)));
                format!("{}% ({}{length})", short(100.0 * weight), law_in_words(&part))
            };
            format!("mixture of {}", Vec::from_iter(law.parts().map(part)).join(", "))
        }
    }
}

fn wear_in_words(duration: &Duration) -> Option<String> {
    Some(match duration.wear {
        Process::None => return None,
        Process::Geometric { ratio } => format!("geometric wear, ratio {}", significant(ratio, 10)),
        Process::ExtendedGeometric { ratio, wear_probability } => {
            format!("ratio {} in {}% of repairs", significant(ratio, 10), short(100.0 * wear_probability))
        }
        Process::ArithmeticGeometric { ratio, step } => {
            format!("ratio {}, difference {}", significant(ratio, 10), short(step * duration.law.scale()))
        }
        Process::PartialProduct { ratio } => {
            format!("partial-product wear, ratio {}", significant(ratio, 10))
        }
    })
}

/// "delayed or repair", with each name between two of `quote`; or "one of 5 states".
pub(super) fn states_in_words(diagram: &Diagram, states: impl Iterator<Item = usize>, quote: &str) -> String {
    const MOST_NAMED: usize = 3;
    let mut states = Vec::from_iter(states);
    states.sort_unstable();
    states.dedup();
    let quoted = |&state: &usize| format!("{quote}{}{quote}", diagram.states[state].name);
    match states.len() {
        ..=MOST_NAMED => Vec::from_iter(states.iter().map(quoted)).join(" or "),
        count => format!("one of {count} states"),
    }
}

/// "working -> delayed or repair, paused in tripped".
fn route_in_words(diagram: &Diagram, transition: &Transition) -> String {
    let named = |states: &mut dyn Iterator<Item = usize>| states_in_words(diagram, states, "");
    let (from, to) = (named(&mut transition.sources()), named(&mut transition.arrows.iter().map(|it| it.to)));
    match named(&mut transition.paused_in.iter().copied()) {
        paused if paused.is_empty() => format!("{from} -> {to}"),
        paused => format!("{from} -> {to}, paused in {paused}"),
    }
}

fn by_calendar(key: &str, Calendar { every, first }: Calendar) -> Line {
    let law = if first == every { "calendar".into() } else { format!("calendar, first at {}", short(first)) };
    Line { key: key.into(), mean: every, law, remarks: Vec::new() }
}

fn lines(model: &Model) -> Vec<Line> {
    let plain = |key: &str, law: &Distribution, remark: Option<String>| Line {
        key: key.into(),
        mean: law.mean(),
        law: law_in_words(law),
        remarks: remark.into_iter().collect(),
    };
    let worn = |duration: &Duration| plain(duration.name(), &duration.law, wear_in_words(duration));
    if let Some(diagram) = &model.spec.drawn {
        let line = |transition: &Transition| {
            let mut line = match transition.trigger.calendar() {
                Some(calendar) => by_calendar(&transition.name, calendar),
                None => worn(transition.trigger.duration()?),
            };
            line.remarks.insert(0, route_in_words(diagram, transition));
            Some(line)
        };
        return diagram.transitions.iter().filter_map(line).collect();
    }
    let working = match &model.spec.working {
        Working::Timed(duration) => worn(duration),
        Working::Aged(aged) => {
            let kind = if aged.kind == Kijima::One { 1 } else { 2 };
            let wear = if aged.is_minimal() {
                "minimal repair".into()
            } else {
                format!("kijima-{kind}, restoration {}", significant(1.0 - aged.retained, 10))
            };
            plain("working", &aged.law, Some(wear))
        }
        Working::Shocks(shocks) => Line {
            key: "working".into(),
            mean: model.spec.working.mean(1).unwrap_or(f64::INFINITY),
            law: format!("delta-shock, mean gap {}", short(shocks.gap.mean())),
            remarks: vec![format!(
                "threshold {}, ratio {}",
                short(shocks.threshold),
                significant(shocks.threshold_ratio, 10)
            )],
        },
    };
    let mut delay = worn(&model.spec.delay);
    delay.remarks.extend(
        (model.spec.delay_probability < 1.0)
            .then(|| format!("with probability {}", short(model.spec.delay_probability))),
    );
    let equipment = model.spec.equipment.as_ref().map(|equipment| {
        plain(
            "equipment",
            &equipment.replacement,
            Some(format!("fails at rate {} in repair", short(equipment.failure_rate))),
        )
    });
    let vacation = model.spec.vacation.as_ref().map(|law| plain("vacation", law, None));
    let inspection = model.spec.inspection.map(|Inspection { calendar, hidden, detection }| Line {
        remarks: vec![format!(
            "{}% of failures hidden; a test finds {}%",
            short(100.0 * hidden),
            short(100.0 * detection)
        )],
        ..by_calendar("inspection", calendar)
    });
    let all = [
        Some(working),
        inspection,
        Some(delay),
        Some(worn(&model.spec.repair)),
        equipment,
        vacation,
        Some(plain("replacement", &model.spec.replacement, None)),
        (model.spec.planned_replacement != model.spec.replacement)
            .then(|| plain("planned_replacement", &model.spec.planned_replacement, None)),
    ];
    all.into_iter().flatten().filter(|line| line.mean > 0.0).collect()
}

/// A row for each duration that takes any time.
pub(super) fn durations(model: &Model) -> Sheet<'static> {
    let lines = std::rc::Rc::new(lines(model));
    let column = |text: fn(&Line) -> Value| {
        let lines = lines.clone();
        move |row: usize| text(&lines[row])
    };
    let has_remarks = lines.iter().any(|line| !line.remarks.is_empty());
    Sheet::new(lines.len())
        .column("duration", "duration", Style::Text, column(|line| line.key.as_str().into()))
        .column(
            "mean",
            &with_unit("mean", model.time_unit()),
            Style::Digits(5),
            column(|line| if line.mean.is_finite() { line.mean.into() } else { "never ends".into() }),
        )
        .column("law", "law", Style::Text, column(|line| line.law.as_str().into()))
        .column(
            "remarks",
            if has_remarks { "remarks" } else { "" },
            Style::Text,
            column(|line| line.remarks.join("; ").into()),
        )
}

/// One sentence on the system, its policy and its start.
pub(super) fn arrangement(model: &Model) -> String {
    let system = match model.spec.system {
        System::Single => "One unit".into(),
        System::ColdStandby => "Two units in cold standby".into(),
        System::Parallel => "Two units in parallel".into(),
        System::Diagram => format!("A diagram of {} states", model.spec.state_count()),
    };
    let policy = match model.spec.policy {
        none if none == Policy::default() => "with no replacement policy set".into(),
        policy => format!("replaced {}", when(policy, model)),
    };
    let Start { state, drawn_state, cycle, age, virtual_age, .. } = model.spec.start;
    let start = match state {
        _ if model.spec.drawn.is_some() && (drawn_state, cycle) != (0, 1) => {
            format!("; now in `{}`, in cycle {cycle}", model.spec.state_name(drawn_state))
        }
        State::Working if virtual_age > age && age > 0.0 => format!(
            "; now {} into cycle {cycle}, at a virtual age of {}",
            span(age, model),
            span(virtual_age, model)
        ),
        State::Working if virtual_age > 0.0 => {
            format!("; now in cycle {cycle}, at a virtual age of {}", span(virtual_age, model))
        }
        State::Working if (cycle, age) == (1, 0.0) => String::new(),
        State::Working => format!("; now in cycle {cycle}, at an age of {}", span(age, model)),
        State::Replacement => format!("; now {} into a replacement", span(age, model)),
        State::Delayed => format!("; now {} into the delay of cycle {cycle}", span(age, model)),
        _ => format!("; now {} into the repair of cycle {cycle}", span(age, model)),
    };
    format!("{system}, {policy}{start}.")
}

pub(super) fn write_name(out: &mut dyn Write, model: &impl Labelled) -> io::Result<()> {
    model.name().map_or(Ok(()), |name| writeln!(out, "{name}"))
}

/// The head of every summary.
pub(super) fn write_model(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    write_name(out, model)?;
    writeln!(out, "{}\n", arrangement(model))?;
    durations(model).write_text(out, true)?;
    writeln!(out)
}

pub(super) fn write_notes(out: &mut dyn Write, notes: &[String]) -> io::Result<()> {
    notes.iter().try_for_each(|note| writeln!(out, "Note: {}.", note.trim_end_matches('.')))
}
