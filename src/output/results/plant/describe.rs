//! A plant in words.

use std::io::{self, Write};

use crate::numerics::digits::grouped;
use crate::numerics::order::Order;
use crate::output::describe::{span, when_with, with_unit, write_name};
use crate::output::sheet::{Sheet, Style};
use crate::plant::{Group, Member, Plant, listed};

/// A summary lists this many groups and units.
const MOST_LISTED: usize = 20;

pub(in crate::output) fn name_of(plant: &Plant, member: Member) -> &str {
    match member {
        Member::Unit(unit) => &plant.0.units[unit].name,
        Member::Group(group) => &plant.0.groups[group].name,
    }
}

/// "all", or "2 of 3".
pub(in crate::output) fn needs(group: &Group) -> String {
    if group.needs == group.size {
        "all".into()
    } else {
        format!("{} of {}", grouped(group.needs), grouped(group.size))
    }
}

/// Every row if `is_whole`, and otherwise the first few.
pub(super) fn write_first(sheet: &Sheet<'_>, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
    sheet.write_rows(out, &Vec::from_iter(0..if is_whole { sheet.rows } else { sheet.rows.min(MOST_LISTED) }))
}

/// The places of the units, by falling share.
pub(in crate::output) fn ranked(shares: impl Iterator<Item = [f64; 2]>) -> Vec<usize> {
    let mut all = Vec::from_iter(shares.enumerate());
    all.order_by(|(_, one), (_, other)| other[0].total_cmp(&one[0]).then(other[1].total_cmp(&one[1])));
    all.into_iter().map(|(unit, _)| unit).collect()
}

/// The head of every summary.
pub(in crate::output) fn write_plant(out: &mut dyn Write, plant: &Plant, is_whole: bool) -> io::Result<()> {
    let (units, groups) = (&plant.0.units, &plant.0.groups);
    let count: usize = units.iter().map(|unit| unit.count).sum();
    write_name(out, plant)?;
    match count {
        1 => writeln!(out, "A plant of one unit.\n")?,
        _ => writeln!(
            out,
            "A plant of {} independent units{}.\n",
            grouped(count),
            if plant.is_series() { " in series" } else { "" }
        )?,
    }
    if !groups[0].name.is_empty() {
        let group = |row: usize| &groups[groups.len() - 1 - row];
        let sheet = Sheet::new(groups.len())
            .column("", "group", Style::Text, |row| group(row).name.as_str())
            .column("", "needs", Style::Text, |row| needs(group(row)))
            .column("", "of", Style::Text, |row| {
                listed(group(row).members.iter().map(|&member| name_of(plant, member)))
            });
        write_first(&sheet, out, is_whole)?;
        writeln!(out)?;
    }
    let mean = |of: &'static str| {
        move |row: usize| {
            units[row].spec.means().into_iter().find(|(key, _)| *key == of).map(|(_, mean)| mean)
        }
    };
    let sheet = Sheet::new(units.len())
        .column("", "unit", Style::Text, |row| units[row].name.as_str())
        .column("", "count", Style::Decimals(0), |row| units[row].count)
        .column("", &with_unit("first mean run", plant.time_unit()), Style::Digits(5), mean("working"))
        .optional("", "repair", Style::Digits(5), mean("repair"))
        .optional("", "now in cycle", Style::Decimals(0), |row| {
            Some(units[row].spec.start.cycle).filter(|&cycle| cycle > 1)
        })
        .column("", "replaced", Style::Text, |row| {
            when_with(units[row].spec.policy, units[row].spec.system, |time| span(time, plant))
        });
    write_first(&sheet, out, is_whole)?;
    writeln!(out)
}
