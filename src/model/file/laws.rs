//! Laws and wear processes from their checked tables.

use std::borrow::Cow;
use std::sync::Arc;

use super::keys::{GAMMA_SHAPES, SIGMAS, Variant, WEIBULL_SHAPES, variant_named};
use super::law_keys::{LAWS, PROCESSES};
use super::mixture::{check_no_fixed_part, mixture};
use super::section::Section;
use super::tabulated::tabulated;
use super::tree::Node;
use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Shocks, Working};
use crate::model::hazard::HazardTable;
use crate::model::shape::Shape;
use crate::model::virtual_age::{Kijima, VirtualAge};
use crate::model::wear::Process;
use crate::numerics::search::bisect;
use crate::numerics::special::UnitGamma;

const NO_SPREAD: &str = "for a duration without spread, use law = \"deterministic\"";
const MAX_HAZARD_PIECES: usize = 10_000;

fn variant(section: &Section<'_>, tag: &str, variants: &'static [Variant]) -> &'static str {
    section.text(tag).and_then(|typed| variant_named(variants, typed)).map_or("", |variant| variant.name)
}

/// A key that the check of the table's form has found present.
fn given(section: &Section<'_>, key: &str) -> f64 {
    section.number(key).unwrap_or(f64::NAN)
}

pub(super) fn working(section: &Section<'_>) -> Result<Working> {
    let must_take_time = |section: &Section<'_>, law: &Distribution, what: &str| match law.scale() {
        0.0 => Err(Error::from(section.error("value", format!("found 0, but {what} must be positive")))),
        _ => Ok(()),
    };
    let Some(gap_section) = section.section("gap") else {
        let duration = duration("working", section)?;
        check_no_fixed_part(section, &duration.law)?;
        if let Some(aged) = section.section("wear").and_then(|wear| virtual_age(&wear, &duration.law)) {
            return Ok(Working::Aged(aged));
        }
        must_take_time(section, &duration.law, "a working time")?;
        return Ok(Working::Timed(duration));
    };

    let gap = distribution(&gap_section)?;
    must_take_time(&gap_section, &gap, "the gap between shocks")?;
    let threshold_ratio = section.number("threshold_ratio").unwrap_or(1.0);
    Ok(Working::Shocks(Shocks { gap, threshold: given(section, "threshold"), threshold_ratio }))
}

pub(super) fn duration(key: impl Into<Cow<'static, str>>, section: &Section<'_>) -> Result<Duration> {
    let law = law_with_any_parts(section)?;
    let wear = match section.section("wear") {
        Some(wear) if law.scale() > 0.0 => process(&wear, law.scale()),
        Some(wear) if wear.number("difference").is_some_and(|difference| difference != 0.0) => {
            return Err(wear.error("difference", "cannot apply to a duration of 0").into());
        }
        _ => Process::None,
    };
    Ok(Duration { key: key.into(), law, wear })
}

/// `None` for wear of another kind, and where a virtual age would change nothing.
fn virtual_age(section: &Section<'_>, law: &Distribution) -> Option<VirtualAge> {
    let (kind, restoration) = match variant(section, "process", PROCESSES) {
        "kijima-1" => (Kijima::One, given(section, "restoration")),
        "kijima-2" => (Kijima::Two, given(section, "restoration")),
        "minimal" => (Kijima::One, 0.0),
        _ => return None,
    };
    (restoration < 1.0 && *law.shape() != Shape::Exponential)
        .then(|| VirtualAge::new(law.clone(), kind, restoration))
}

fn process(section: &Section<'_>, scale: f64) -> Process {
    let ratio = given(section, "ratio");
    let process = match variant(section, "process", PROCESSES) {
        "extended-geometric" => Process::ExtendedGeometric {
            ratio,
            wear_probability: 1.0 - given(section, "no_wear_probability"),
        },
        "arithmetic-geometric" => Process::ArithmeticGeometric {
            ratio,
            step: (given(section, "difference") / scale).clamp(-1e300, 1e300),
        },
        "partial-product" => Process::PartialProduct { ratio },
        "geometric" => Process::Geometric { ratio },
        // A virtual age stretches nothing.
        _ => Process::None,
    };
    process.simplified()
}

/// A law that is continuous, or that has one fixed length.
pub(super) fn distribution(section: &Section<'_>) -> Result<Distribution> {
    let law = law_with_any_parts(section)?;
    check_no_fixed_part(section, &law)?;
    Ok(law)
}

pub(super) fn law_with_any_parts(section: &Section<'_>) -> Result<Distribution> {
    let scaled = |shape: Shape, scale_key: &str| {
        let scale = section.number(scale_key).unwrap_or_else(|| given(section, "mean") / shape.mean());
        Distribution::new(shape, scale)
    };
    let variation = given(section, "sd") / given(section, "mean");
    let law = match variant(section, "law", LAWS) {
        "exponential" => Distribution::new(
            Shape::Exponential,
            section.number("mean").unwrap_or(given(section, "rate").recip()),
        ),
        "weibull" => weibull(section)?,
        "normal" => normal(section)?,
        "gompertz" => scaled(Shape::gompertz(given(section, "shape")), "scale"),
        "gamma" => match shape(section, "shape", GAMMA_SHAPES, || variation.powi(-2))? {
            1.0 => scaled(Shape::Exponential, "scale"),
            shape => scaled(Shape::Gamma(UnitGamma::new(shape)), "scale"),
        },
        "lognormal" => {
            let sigma = shape(section, "sigma", SIGMAS, || variation.powi(2).ln_1p().sqrt())?;
            match section.number("mu") {
                Some(mu) => Distribution::new(Shape::Lognormal { sigma }, mu.exp()),
                None => scaled(Shape::Lognormal { sigma }, "median"),
            }
        }
        "uniform" => uniform(section)?,
        "deterministic" => return Ok(Distribution::new(Shape::Deterministic, given(section, "value").abs())),
        "piecewise-hazard" => hazard(section)?,
        "log-logistic" => scaled(Shape::LogLogistic { shape: given(section, "shape") }, "scale"),
        "mixture" => mixture(section, law_with_any_parts)?,
        "tabulated" => tabulated(section)?,
        _ => return Err(section.error("law", "delta-shock is a law for [working] only").into()),
    };
    if !(law.scale() > 0.0 && law.mean().is_finite()) {
        return Err(section
            .error("law", "its mean is too large or too small to represent")
            .help("use another unit of time")
            .into());
    }
    Ok(law)
}

/// The shape parameter as given, or as the mean and the standard deviation imply it.
fn shape(
    section: &Section<'_>,
    key: &str,
    (low, high): (f64, f64),
    implied: impl Fn() -> f64,
) -> Result<f64> {
    if let Some(shape) = section.number(key) {
        return Ok(shape);
    }
    let shape = implied();
    if !(low..=high).contains(&shape) {
        let problem = format!("with this mean it implies a {key} outside {low} to {high}");
        return Err(section.error("sd", problem).help(NO_SPREAD).into());
    }
    // An sd typed as mean / √k should give the Erlang law that it means.
    Ok(if (shape - shape.round()).abs() < 1e-13 * shape { shape.round() } else { shape })
}

fn weibull(section: &Section<'_>) -> Result<Distribution> {
    let location = section.number("location").unwrap_or(0.0);
    let beyond = given(section, "mean") - location;
    if beyond <= 0.0 {
        return Err(section
            .error("mean", format!("must be above location = {location}, which it includes"))
            .into());
    }
    let shape = shape(section, "shape", WEIBULL_SHAPES, || weibull_shape(given(section, "sd") / beyond))?;
    let scale = section.number("scale").unwrap_or_else(|| beyond / Shape::Weibull { shape }.mean());
    let law = match (shape, location / scale) {
        (1.0, 0.0) => Shape::Exponential,
        (shape, 0.0) => Shape::Weibull { shape },
        (shape, location @ ..=1e6) => Shape::ShiftedWeibull { shape, location },
        _ => {
            return Err(section
                .error("location", "is more than a million times the scale")
                .help(NO_SPREAD)
                .into());
        }
    };
    Ok(Distribution::new(law, scale))
}

fn normal(section: &Section<'_>) -> Result<Distribution> {
    let (mean, deviation) = (given(section, "mean"), given(section, "sd"));
    if deviation < 1e-6 * mean {
        return Err(section.error("sd", "is less than a millionth of the mean").help(NO_SPREAD).into());
    }
    let (shape, scale) = Shape::normal(mean, deviation);
    Ok(Distribution::new(shape, scale))
}

fn weibull_shape(variation: f64) -> f64 {
    bisect(WEIBULL_SHAPES.0 / 2.0, WEIBULL_SHAPES.1 * 2.0, |shape| {
        let (mean, sd) = Shape::Weibull { shape }.centre_and_spread();
        sd / mean <= variation
    })
}

fn uniform(section: &Section<'_>) -> Result<Distribution> {
    let (min, max) = (given(section, "min"), given(section, "max"));
    if max - min < 1e-6 * max {
        let problem = format!("found {max}, but it must be above min = {min}, by a millionth or more");
        return Err(section.error("max", problem).help(NO_SPREAD).into());
    }
    let mean = 0.5 * min + 0.5 * max;
    Ok(Distribution::new(Shape::Uniform { half_width: 1.0 - min / mean }, mean))
}

fn hazard(section: &Section<'_>) -> Result<Distribution> {
    match (section.table.get("times"), section.table.get("rates")) {
        (Some(Node::List(times)), Some(Node::List(rates))) => {
            rates.shared_law(times, || read_hazard(section))
        }
        _ => read_hazard(section),
    }
}

fn read_hazard(section: &Section<'_>) -> Result<Distribution> {
    let (times, rates) = (section.numbers("times"), section.numbers("rates"));
    let fault = if times.first() != Some(&0.0) {
        Some(("times", "must start with 0".into()))
    } else if !times.is_sorted_by(|a, b| a < b) {
        Some(("times", "must rise from each entry to the next".into()))
    } else if times.len() > MAX_HAZARD_PIECES {
        Some(("times", format!("has {} entries; the limit is {MAX_HAZARD_PIECES}", times.len())))
    } else if rates.len() != times.len() {
        Some((
            "rates",
            format!("has {} entries, but needs one for each of the {} times", rates.len(), times.len()),
        ))
    } else if rates.last() == Some(&0.0) {
        Some(("rates", "must end with a positive rate, or the duration might never end".into()))
    } else {
        None
    };
    if let Some((key, problem)) = fault {
        return Err(section.error(key, problem).into());
    }
    let (table, mean) = HazardTable::normalized(&times, &rates);
    if !rates.iter().all(|rate| (rate * mean).is_finite()) {
        return Err(section.error("rates", "span too many orders of magnitude to represent").into());
    }
    Ok(Distribution::new(Shape::Hazard(Arc::new(table)), mean))
}
