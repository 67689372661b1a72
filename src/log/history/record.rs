//! What the layouts with a clock have in common.

use super::parsed::Log;
use crate::error::Result;
use crate::log::notes::Notes;
use crate::log::options::EventKind;
use crate::log::role::Role;

/// Something that happened to a unit. A failure carries the times of its repair, where they are known.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub(super) unit: u32,
    pub(super) line: u32,
    pub(super) kind: EventKind,
    pub(super) time: f64,
    /// False for a failure of unknown time, whose `time` is the first that is known of its repair.
    pub(super) is_timed: bool,
    pub(super) started: Option<f64>,
    pub(super) restored: Option<f64>,
}

impl Record {
    pub(super) fn new(log: &Log, index: usize, time: f64, kind: EventKind) -> Self {
        Self {
            unit: log.units[index],
            line: log.rows[index].line,
            kind,
            time,
            is_timed: true,
            started: None,
            restored: None,
        }
    }

    /// Where this failure, of the row of that `index`, ended its unit's life: the renewal, which takes the place of its repair.
    pub(super) fn renewal(&mut self, log: &Log, index: usize) -> Option<Self> {
        (log.replaced.get(index) == Some(&true)).then(|| {
            self.started = None;
            Self::new(log, index, self.restored.take().unwrap_or(self.time), EventKind::Renewed)
        })
    }
}

/// By unit and time. At one instant the kinds come in the order in which [`EventKind`] lists them.
pub(super) fn sort(records: &mut [Record]) {
    let tie_break = |record: &Record| (record.kind as u8, record.line);
    records.sort_unstable_by(|one, other| {
        one.unit
            .cmp(&other.unit)
            .then(one.time.total_cmp(&other.time))
            .then(tie_break(one).cmp(&tie_break(other)))
    });
}

/// The starts and the ends of observation that have columns of their own, and for each row whether it has one.
pub(super) fn starts_and_ends(log: &Log, notes: &mut Notes) -> Result<(Vec<Record>, Vec<bool>)> {
    let (mut records, mut has_mark) = (Vec::new(), vec![false; log.rows.len()]);
    for (role, kind) in [(Role::InService, EventKind::Start), (Role::ObservedUntil, EventKind::End)] {
        for (index, time) in log.optional(role, notes)?.into_iter().enumerate() {
            // Rows that are left out still tell of their unit, but not of an item.
            let time = time.filter(|_| !log.are_items || log.kinds[index] != EventKind::Ignore);
            records.extend(time.map(|time| Record::new(log, index, time, kind)));
            has_mark[index] |= time.is_some();
        }
    }
    // These columns repeat a unit's dates in each of its rows.
    sort(&mut records);
    records.dedup_by_key(|record| (record.unit, record.time, record.kind));
    Ok((records, has_mark))
}
