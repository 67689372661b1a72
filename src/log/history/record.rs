//! What the layouts with a clock have in common.

use super::parsed::Log;
use crate::log::options::EventKind;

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
