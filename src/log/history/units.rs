//! Telling the units apart.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::context::check_cancelled;
use crate::error::Result;
use crate::log::columns::Column;
use crate::log::notes::{Notes, counted, listed, quoted};
use crate::log::rows::{leave_out, retain_rows};
use crate::log::table::Row;
use crate::log::values::is_blank;
use crate::model::names::too_long;

/// Refuses the first name of a unit or a site in `column` that is too long.
fn check_names(rows: &[Row], column: &Column) -> Result<()> {
    let refusal = |row: &Row<'_>| Some(row.error(too_long(row.cell(column.index))?).for_key(&column.name));
    rows.iter().find_map(refusal).map_or(Ok(()), |error| Err(error.into()))
}

/// Numbers the units in the order of their names, so that the order of the rows cannot change a sum.
/// Rows without a unit are dropped.
pub(super) fn number_units(rows: &mut Vec<Row>, column: &Column, notes: &mut Notes) -> Result<Vec<u32>> {
    check_names(rows, column)?;
    let is_ditto = |row: &Row<'_>| {
        ["\"", "''", "\u{201d}", "\u{3003}", "ditto", "do."]
            .iter()
            .any(|mark| mark.eq_ignore_ascii_case(row.cell(column.index)))
    };
    let is_named = |row: &Row<'_>| !is_blank(row.cell(column.index)) && !is_ditto(row);
    let mut numbers: HashMap<&str, u32> =
        rows.iter().filter(|row| is_named(row)).map(|row| (row.cell(column.index), 0)).collect();
    // Merged cells, and reports grouped by unit, name each unit once, at the top of its rows.
    let named = rows.iter().filter(|row| is_named(row)).count();
    let is_grouped = named == numbers.len() && 4 * named <= 3 * rows.len() && !rows.iter().any(is_ditto);
    if is_grouped {
        notes.warn(format!(
            "Rows with an empty {} were given to the unit named above them.",
            quoted(&column.name)
        ));
    }
    let mut names: Vec<(String, &str)> = numbers.keys().map(|&name| (name.to_lowercase(), name)).collect();
    check_cancelled()?;
    names.sort_unstable();
    let mut respelled = Vec::new();
    for (number, spellings) in names.chunk_by(|one, other| one.0 == other.0).enumerate() {
        numbers.extend(spellings.iter().map(|(_, name)| (*name, number as u32)));
        respelled.extend(spellings.iter().map(|(_, name)| *name).filter(|_| spellings.len() > 1));
    }
    if !respelled.is_empty() {
        notes.remark(format!(
            "Names that differ only in letter case were taken as one unit: {}.",
            listed(respelled)
        ));
    }
    let mut units = Vec::with_capacity(rows.len());
    retain_rows(rows, |row| {
        let above = units.last().copied().filter(|_| is_grouped || is_ditto(row));
        let unit = numbers.get(row.cell(column.index)).copied().or(above);
        if unit.is_none() {
            leave_out(*row, "Skipped: no unit is named", notes);
        }
        units.extend(unit);
        unit.is_some()
    })?;
    Ok(units)
}

/// A name that stands at several sites is a unit at each. Where it has only one, a row may leave the site out.
pub(super) fn split_by_site(
    rows: &mut Vec<Row>,
    units: &mut Vec<u32>,
    site: &Column,
    notes: &mut Notes,
) -> Result<()> {
    check_names(rows, site)?;
    // There are few sites, so they are numbered by name first.
    let spellings: HashSet<&str> =
        rows.iter().map(|row| row.cell(site.index)).filter(|name| !name.is_empty()).collect();
    let names = Vec::from_iter(BTreeSet::from_iter(spellings.iter().map(|name| name.to_lowercase())));
    let site_numbers: HashMap<&str, usize> = spellings
        .into_iter()
        .map(|name| (name, names.partition_point(|other| *other < name.to_lowercase())))
        .collect();
    let site_of = |row: &Row| site_numbers.get(row.cell(site.index)).copied();
    check_cancelled()?;
    let mut pairs: Vec<(u32, usize)> =
        rows.iter().zip(units.iter()).filter_map(|(row, &unit)| Some((unit, site_of(row)?))).collect();
    pairs.dedup();
    let mut numbers: BTreeMap<(u32, usize), u32> = pairs.into_iter().map(|pair| (pair, 0)).collect();
    let (mut sites, mut next) = (vec![0; rows.len()], units.iter().max().map_or(0, |last| last + 1));
    for ((unit, _), number) in &mut numbers {
        sites[*unit as usize] += 1;
        *number = if sites[*unit as usize] == 1 { *unit } else { next };
        next += u32::from(*number == next);
    }
    let shared = sites.iter().filter(|&&count| count > 1).count();
    if shared == 0 {
        return Ok(());
    }
    notes.remark(format!(
        "{} at more than one {}, and at each it was taken as another unit.",
        counted(shared, "name") + if shared == 1 { " stands" } else { " stand" },
        quoted(&site.name)
    ));
    let mut by_name = std::mem::take(units).into_iter();
    retain_rows(rows, |row| {
        let unit = by_name.next().unwrap_or_default();
        let number = if sites[unit as usize] > 1 {
            site_of(row).and_then(|site| numbers.get(&(unit, site)).copied())
        } else {
            Some(unit)
        };
        if number.is_none() {
            notes.lose(row.line, "Skipped: its unit's name stands at several sites, and it names none");
        }
        units.extend(number);
        number.is_some()
    })
}
