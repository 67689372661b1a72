//! Times as whole numbers, and the instants of the calendars within a horizon.
//!
//! The same spans come again between each two instants. In whole numbers their lengths are equal to the last bit, so the maps
//! between them are found once, and a span of a billionth of a period keeps its digits after a million periods.

use smallvec::SmallVec;

use crate::model::calendar::{Calendar, TIE};

pub(super) type Tick = i128;

/// The ticks in the unit of time of a march, which is about the shortest period of its calendars.
const TICKS_PER_UNIT: f64 = (1_u64 << 56) as f64;
/// No span is split that is shorter than this.
pub(super) const SHORTEST_SPAN: Tick = 1 << 14;
/// It stands for any longer time, and can be added to itself.
pub(super) const FOR_EVER: Tick = 1 << 124;

/// Of a time in the march's unit.
pub(super) fn ticks(time: f64) -> Tick {
    ((time * TICKS_PER_UNIT).round() as Tick).min(FOR_EVER)
}

/// In the march's unit.
#[inline]
pub(super) fn length(ticks: Tick) -> f64 {
    // The conversion from 64 bits is one instruction.
    i64::try_from(ticks).map_or_else(|_| ticks as f64, |ticks| ticks as f64) / TICKS_PER_UNIT
}

/// How far from `time` another time may be and still count as the same.
#[inline]
pub(super) fn tie(time: Tick) -> Tick {
    const SHIFT: u32 = 40;
    const { assert!(TIE * (1_u64 << SHIFT) as f64 > 1.0 && TIE * ((1_u64 << SHIFT) as f64) < 2.0) };
    time.abs() >> SHIFT
}

/// The unit of time for these calendars: a power of 2, so that dividing by it rounds nothing.
pub(super) fn unit_of_time(calendars: impl Iterator<Item = Calendar>, horizon: f64) -> f64 {
    let shortest =
        calendars.map(|it| it.every).chain((horizon > 0.0).then_some(horizon)).fold(f64::MAX, f64::min);
    shortest.log2().floor().exp2()
}

/// The times after `start`, up to and including `end`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub(super) start: Tick,
    pub(super) end: Tick,
}

impl Span {
    pub(super) fn width(self) -> Tick {
        self.end - self.start
    }
}

/// One time, with the transitions whose calendars have an instant then, in order.
#[derive(Debug)]
pub(super) struct Instant {
    pub(super) time: Tick,
    pub(super) transitions: SmallVec<[u32; 2]>,
}

/// All the instants up to `end`, in order. The first is at time 0 and the last at `end`, though no calendar may come then.
pub(super) fn instants(calendars: &[(usize, Calendar)], unit: f64, end: Tick) -> Vec<Instant> {
    // Each time has the period of its calendar, since instants that are tied take the time of the calendar that comes most often.
    let mut all = vec![(0, 0, None), (end, FOR_EVER, None)];
    for &(transition, Calendar { every, first }) in calendars {
        let every = ticks(every / unit);
        let times = std::iter::successors(Some(ticks(first / unit)), |time| Some(time + every));
        let within = times.take_while(|&time| time <= end + tie(end));
        all.extend(within.map(|time| (time, every, Some(transition as u32))));
    }
    all.sort_unstable();
    let tied = all.chunk_by(|one, next| next.0 - one.0 <= tie(next.0));
    let instant = |tied: &[(Tick, Tick, Option<u32>)]| {
        let mut transitions = SmallVec::from_iter(tied.iter().filter_map(|it| it.2));
        transitions.sort_unstable();
        Instant { time: tied.iter().min_by_key(|it| it.1).map_or(0, |it| it.0), transitions }
    };
    tied.map(instant).collect()
}
