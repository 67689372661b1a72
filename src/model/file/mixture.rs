//! A mixture of laws from its checked table.

use super::section::Section;
use super::tree::Node;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::numerics::digits::significant;

pub(super) const MOST_PARTS: usize = 100;
/// The weights may miss 1 by this much, as thirds do that are typed to nine digits.
const ROUNDING: f64 = 2e-9;
/// Parts whose scales are further apart cannot both be represented in units of the mean.
const WIDEST_RATIO: f64 = 1e60;

impl<'a> Section<'a> {
    /// The tables among a mixture's parts. Each goes by its place in the list, counted from 1.
    pub(super) fn parts(&self) -> Vec<Self> {
        let Some(Node::List(items)) = self.table.get("parts") else { return Vec::new() };
        let part = |(place, item): (usize, &'a Node)| match item {
            Node::Table(table) => Some(self.item("parts", place, table)),
            _ => None,
        };
        (1..).zip(items.iter()).filter_map(part).collect()
    }
}

/// `read` gives the law of one part.
pub(super) fn mixture(
    section: &Section<'_>,
    read: fn(&Section<'_>) -> Result<Distribution>,
) -> Result<Distribution> {
    let mut parts = Mixture::new();
    for part in section.parts() {
        let weight = part.number("weight").ok_or_else(|| {
            part.error("weight", "is missing").help("each part needs a weight, and the weights sum to 1")
        })?;
        let law = read(&part)?;
        if law.scale() == 0.0 {
            let help =
                "to skip a duration at times, use a delay's probability, or a table of targets in a diagram";
            return Err(part
                .error("value", "found 0, but a part of a mixture must take time")
                .help(help)
                .into());
        }
        parts.extend((weight > 0.0).then_some((weight, law)));
    }
    let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
    if (total - 1.0).abs() > ROUNDING {
        let problem = format!("the weights sum to {}, but they must sum to 1", significant(total + 0.0, 10));
        return Err(section.error("parts", problem).into());
    }
    let scales = || parts.iter().map(|(_, law)| law.scale());
    if scales().fold(0.0, f64::max) > WIDEST_RATIO * scales().fold(f64::INFINITY, f64::min) {
        return Err(section.error("parts", "span too many orders of magnitude to represent").into());
    }
    parts.iter_mut().for_each(|(weight, _)| *weight /= total);
    Ok(Distribution::mixed(&parts))
}

/// Refuses a mixture with a deterministic part, for a table whose law the solvers need whole.
pub(super) fn check_no_fixed_part(section: &Section<'_>, law: &Distribution) -> Result<()> {
    if !law.has_fixed_part() {
        return Ok(());
    }
    let problem =
        "a mixture can have a deterministic part only in [delay], [repair] and a diagram's transitions";
    Err(section.error("parts", problem).help("use a narrow uniform law for that part").into())
}
