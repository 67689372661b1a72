//! Reading the groups, and putting each after those that it holds.

use std::collections::{HashMap, HashSet};

use super::keys::{GROUP, named_tables};
use crate::error::Result;
use crate::model::file::advice::name_advice;
use crate::model::file::check::check_keys;
use crate::model::file::section::Section;
use crate::model::file::tree::{Entry, Node, plain_key};
use crate::numerics::digits::grouped;
use crate::plant::definition::{Unit, listed};
use crate::plant::structure::{Group, Member, Structure};

const MOST_DEPTH: usize = 32;
/// With more names than this, a list of them would be no help.
const MOST_ADVISED: usize = 30;

type Named<'a> = (&'a Entry, Section<'a>);

fn read_group(
    (entry, section): &Named<'_>,
    members: &HashMap<String, Member>,
    names: &[&str],
    units: &[Unit],
) -> Result<Group> {
    check_keys(section, GROUP.iter(), None)?;
    let items = if let Some(Node::List(items)) = section.table.get("of") { &items[..] } else { &[] };
    let (mut group, mut seen) =
        (Group { name: entry.name().into(), members: Vec::new(), size: 0, needs: 0 }, HashSet::new());
    for item in items {
        let Node::Text(name) = item else {
            return Err(section
                .error("of", format!("found {}, but each member must be a name in quotes", item.describe()))
                .into());
        };
        let Some(&member) = members.get(&plain_key(name)) else {
            let error = section.error("of", format!("there is no unit or group {name:?}"));
            return Err(if names.len() <= MOST_ADVISED {
                error.help(name_advice(name, names))
            } else {
                error
            }
            .into());
        };
        if !seen.insert(member) {
            return Err(section
                .error("of", format!("names {name:?} twice"))
                .help("for several alike, give the unit a `count`")
                .into());
        }
        group.members.push(member);
        group.size += if let Member::Unit(unit) = member { units[unit].count } else { 1 };
    }
    group.needs = section.number("needs").map_or(group.size, |needs| needs as usize);
    if group.size == 0 {
        Err(section
            .error("of", "must list at least one unit or group, as in of = [\"pump\", \"motor\"]")
            .into())
    } else if group.needs > group.size {
        Err(section
            .error(
                "needs",
                format!("found {}, but the group has only {}", grouped(group.needs), grouped(group.size)),
            )
            .into())
    } else {
        Ok(group)
    }
}

/// A depth-first walk that lists each group after its members.
struct Sorter<'a> {
    groups: &'a [Group],
    sections: &'a [Named<'a>],
    path: Vec<usize>,
    /// For each group that is listed, its place there and the depth of the groups in it.
    done: Vec<Option<(usize, usize)>>,
    sorted: Vec<usize>,
}

impl Sorter<'_> {
    fn depth_of(&mut self, group: usize) -> Result<usize> {
        let sections = self.sections;
        let too_deep = |top: usize| {
            sections[top]
                .1
                .error("of", format!("its groups are nested more than {MOST_DEPTH} deep, which is the limit"))
        };
        if let Some((_, depth)) = self.done[group] {
            return Ok(depth);
        } else if let Some(start) = self.path.iter().position(|&outer| outer == group) {
            let circle = Vec::from_iter(
                self.path[start..].iter().chain([&group]).map(|&group| self.groups[group].name.as_str()),
            );
            return Err(self.sections[group]
                .1
                .error("of", format!("the groups hold each other in a circle: {}", circle.join(" holds ")))
                .into());
        } else if self.path.len() == MOST_DEPTH {
            return Err(too_deep(self.path[0]).into());
        }
        let mut depth = 1;
        self.path.push(group);
        for member in &self.groups[group].members {
            if let Member::Group(inner) = *member {
                depth = depth.max(1 + self.depth_of(inner)?);
            }
        }
        if depth > MOST_DEPTH {
            return Err(too_deep(group).into());
        }
        self.path.pop();
        self.done[group] = Some((self.sorted.len(), depth));
        self.sorted.push(group);
        Ok(depth)
    }
}

/// `unit_sections` has the table of each of the `units`.
pub(super) fn read_groups(
    root: &Section<'_>,
    units: &[Unit],
    unit_sections: &[Named<'_>],
) -> Result<(Vec<Group>, Structure)> {
    let (sections, counts) =
        (named_tables(root, "groups")?, Vec::from_iter(units.iter().map(|unit| unit.count)));
    if sections.is_empty() {
        let size = counts.iter().sum();
        let series = vec![Group {
            name: String::new(),
            members: (0..units.len()).map(Member::Unit).collect(),
            size,
            needs: size,
        }];
        let structure =
            Structure::new(&series, &counts).map_err(|_| root.error("units", "there are too many"))?;
        return Ok((series, structure));
    }
    let mut members: HashMap<String, Member> = unit_sections
        .iter()
        .enumerate()
        .map(|(unit, (entry, _))| (entry.key.clone(), Member::Unit(unit)))
        .collect();
    for (group, (entry, section)) in sections.iter().enumerate() {
        if members.insert(entry.key.clone(), Member::Group(group)).is_some() {
            return Err(section.whole_error("a unit has this name too").into());
        }
    }
    let names = Vec::from_iter(unit_sections.iter().chain(&sections).map(|(entry, _)| entry.name()));
    let groups = sections
        .iter()
        .map(|named| read_group(named, &members, &names, units))
        .collect::<Result<Vec<_>>>()?;
    let mut sorter = Sorter {
        groups: &groups,
        sections: &sections,
        path: Vec::new(),
        done: vec![None; groups.len()],
        sorted: Vec::new(),
    };
    (0..groups.len()).try_for_each(|group| sorter.depth_of(group).map(drop))?;
    check_all_are_used(&groups, &sections, unit_sections)?;

    let moved = |&member: &Member| match member {
        Member::Group(inner) => Member::Group(sorter.done[inner].unwrap_or_default().0),
        unit => unit,
    };
    let sorted = Vec::from_iter(sorter.sorted.iter().map(|&group| Group {
        members: groups[group].members.iter().map(moved).collect(),
        ..groups[group].clone()
    }));
    let structure = Structure::new(&sorted, &counts).map_err(|group| {
        let problem = "it is too large to combine exactly: its groups share too many units, or it needs many, but far from all, of many unlike ones";
        sections[sorter.sorted[group]].1.whole_error(problem).help("put what always stands together into a group of its own, and give like units a `count`")
    })?;
    Ok((sorted, structure))
}

fn check_all_are_used(groups: &[Group], sections: &[Named<'_>], unit_sections: &[Named<'_>]) -> Result<()> {
    let used: HashSet<&Member> = groups.iter().flat_map(|group| &group.members).collect();
    let tops = Vec::from_iter((0..groups.len()).filter(|&group| !used.contains(&Member::Group(group))));
    if let Some(&second) = tops.get(1) {
        let problem = format!(
            "{} are in no other group, but only the plant itself can be",
            listed(tops.iter().map(|&top| groups[top].name.as_str()))
        );
        return Err(sections[second].1.whole_error(problem).help("add a group that holds them").into());
    }
    match (0..unit_sections.len()).find(|&unit| !used.contains(&Member::Unit(unit))) {
        Some(unit) => Err(unit_sections[unit]
            .1
            .whole_error("no group uses this unit")
            .help("add it to a group's `of`, or remove it")
            .into()),
        None => Ok(()),
    }
}
