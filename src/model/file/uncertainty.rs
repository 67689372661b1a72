//! Reading the `[uncertainty]` table, and taking out of it what has become known.

use nalgebra::DMatrix;

use super::section::Section;
use super::tree::{Entry, Node, Table, plain_key};
use crate::error::Result;
use crate::model::uncertainty::{Doubt, Interval, RIVALLED, Rival, Uncertainty};
use crate::numerics::digits::exact;

const MOST_RIVALS: usize = 200;

/// `model` is the whole file.
pub(super) fn uncertainty(section: &Section<'_>, model: &Table) -> Result<Uncertainty> {
    let tables = if let Some(Node::List(tables)) = section.table.get("rivals") { &tables[..] } else { &[] };
    let tables =
        tables.iter().filter_map(|table| if let Node::Table(table) = table { Some(table) } else { None });
    let rivals: Vec<Rival> =
        tables.map(|table| rival(&section.child("rivals", table))).collect::<Result<_>>()?;
    let total =
        |name: &str| rivals.iter().filter(|rival| rival.name == name).map(|rival| rival.weight).sum::<f64>();
    if let Some(name) = RIVALLED.into_iter().find(|name| total(name) > 1.0 + 1e-9) {
        return Err(section
            .error("rivals", format!("the weights of the rivals to [{name}] sum to more than 1"))
            .into());
    } else if rivals.len() > MOST_RIVALS {
        return Err(section.error("rivals", format!("there may be at most {MOST_RIVALS}")).into());
    }
    let log = section.section("log").map(|log| ["time", "observed", "fitted"].map(|key| log.numbers(key)));
    if log
        .as_ref()
        .is_some_and(|curves| curves.iter().any(|curve| curve.len() != curves[0].len() || curve.is_empty()))
    {
        return Err(section.error("log", "needs `time`, `observed` and `fitted`, all of one length").into());
    }
    Ok(Uncertainty {
        doubt: doubt(section, model)?,
        rivals,
        verdict: section.text("verdict").map(|text| text.replace(char::is_control, " ")),
        cycles: section.number("cycles"),
        working_time: section.number("working_time"),
        log,
    })
}

fn rival(section: &Section<'_>) -> Result<Rival> {
    let mut tables =
        RIVALLED.into_iter().filter_map(|name| Some((name, section.section(name)?.table.clone())));
    let (Some((name, table)), None, Some(weight)) = (tables.next(), tables.next(), section.number("weight"))
    else {
        return Err(section
            .error("weight", "a rival needs a weight, and one of working, delay and repair")
            .into());
    };
    Ok(Rival { weight, name, table, doubt: doubt(section, section.table)? })
}

/// Each entry under its dotted key, which may be written in quotes or as tables.
fn flattened<'a>(table: &'a Table, prefix: &str) -> Vec<(String, &'a Entry)> {
    let of_entry = |entry: &'a Entry| match &entry.value {
        Node::Table(inner) => flattened(inner, &format!("{prefix}{}.", entry.key)),
        _ => vec![(format!("{prefix}{}", entry.key), entry)],
    };
    table.0.iter().flat_map(of_entry).collect()
}

/// The keys must hold numbers in `model`.
fn doubt(section: &Section<'_>, model: &Table) -> Result<Doubt> {
    let mut intervals: Vec<Interval> = Vec::new();
    if let Some(listed) = section.section("intervals") {
        for (key, entry) in flattened(listed.table, "") {
            let error = |problem: String| listed.error_at(entry, problem);
            let ends = match &entry.value {
                Node::List(ends)
                    if let [Node::Number(low), Node::Number(high)] = ends[..]
                        && low <= high
                        && (high - low).is_finite() =>
                {
                    [low, high]
                }
                _ => {
                    return Err(
                        error("must be two numbers, the lower first, such as [1.08, 1.18]".into()).into()
                    );
                }
            };
            let Some(&Node::Number(value)) =
                model.at(&key).filter(|_| !key.starts_with("uncertainty") && key != "format_version")
            else {
                return Err(error("the model has no number under this key".into())
                    .help("use the key as the model gives it, as in \"repair.mean\"")
                    .into());
            };
            if !(ends[0]..=ends[1]).contains(&value) {
                return Err(error(format!("does not hold the model's own value, {}", exact(value)))
                    .help("change the interval too, or remove it")
                    .into());
            } else if intervals.iter().any(|other| other.key == key) {
                return Err(error("is given twice".into()).into());
            }
            intervals.push(Interval { key, ends });
        }
    }
    let mut correlations = DMatrix::identity(intervals.len(), intervals.len());
    for item in if let Some(Node::List(items)) = section.table.get("correlations") { &items[..] } else { &[] }
    {
        let Some((one, other, value)) =
            correlation(item).filter(|(one, other, value)| one != other && value.abs() <= 1.0)
        else {
            return Err(section
                .error("correlations", "each must be two keys in quotes and a number from -1 to 1")
                .into());
        };
        // A key whose interval was removed is known, and has no correlation.
        let place = |key: &str| intervals.iter().position(|interval| interval.key == key);
        if let Some(key) = [&one, &other].into_iter().find(|key| model.at(key).is_none()) {
            return Err(section.error("correlations", format!("the model has no key {key:?}")).into());
        } else if let Some((one, other)) = place(&one).zip(place(&other)) {
            // Short of 1, so that the factor exists.
            (correlations[(one, other)], correlations[(other, one)]) =
                ((1.0 - 1e-9) * value, (1.0 - 1e-9) * value);
        }
    }
    let factor = correlations
        .cholesky()
        .ok_or_else(|| section.error("correlations", "contradict each other"))?
        .unpack();
    Ok(Doubt { intervals, factor })
}

fn correlation(item: &Node) -> Option<(String, String, f64)> {
    let Node::List(parts) = item else { return None };
    let [Node::Text(one), Node::Text(other), Node::Number(value)] = &parts[..] else { return None };
    Some((plain_key(one), plain_key(other), *value))
}

/// Once `path` is set, it is known. So is the choice among the rivals to its table.
pub(super) fn forget(root: &mut Table, path: &str) {
    let Some(Node::Table(mut uncertainty)) =
        root.get("uncertainty").filter(|_| !path.starts_with("uncertainty")).cloned()
    else {
        return;
    };
    let is_known = |key: &str| {
        root.at(key).is_none()
            || key.strip_prefix(path).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    if let Some(Node::Table(intervals)) = uncertainty.get_mut("intervals") {
        let kept = flattened(intervals, "").into_iter().filter(|(key, _)| !is_known(key));
        *intervals = Table(kept.map(|(key, entry)| Entry { key, ..entry.clone() }).collect());
    }
    if let Some(Node::List(items)) = uncertainty.get_mut("correlations") {
        let is_kept = |item: &&Node| {
            correlation(item).is_none_or(|(one, other, _)| !is_known(&one) && !is_known(&other))
        };
        *items = items.iter().filter(is_kept).cloned().collect();
    }
    if let (Some(Node::List(rivals)), Some(name)) = (uncertainty.get_mut("rivals"), path.split('.').next()) {
        let is_kept = |rival: &&Node| {
            path == "delay.probability" || !matches!(rival, Node::Table(rival) if rival.get(name).is_some())
        };
        *rivals = rivals.iter().filter(is_kept).cloned().collect();
    }
    if let Some(table) = root.get_mut("uncertainty") {
        *table = uncertainty.into();
    }
}
