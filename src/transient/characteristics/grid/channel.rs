//! The functions of time that a solution keeps: the probability of each state, and the flows that are counted.

use crate::model::Spec;
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::outcome::Event;
use crate::model::state::ByState;
use crate::numerics::cells::{CHANNELS, Readout};
use crate::transient::trajectory::Snapshot;

/// Channels are read [`CHANNELS`] at a time, as one vector. The first vector holds all that the built-in unit usually needs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Channel(pub(crate) usize);

/// The states that have room in the first vector.
const FIRST_STATES: usize = 5;

impl Channel {
    pub(crate) const FAILURES: Self = Self(FIRST_STATES);
    const REPLACEMENTS: Self = Self(FIRST_STATES + 1);
    /// The flow that is not followed any further.
    pub(crate) const TRUNCATED: Self = Self(FIRST_STATES + 2);
    pub(crate) const OUTAGES: Self = Self(CHANNELS);
    const PLANNED_REPLACEMENTS: Self = Self(CHANNELS + 1);
    /// The probability that the repairman of a pair is at work.
    pub(crate) const REPAIRMAN_BUSY: Self = Self(CHANNELS + 2);
    /// The further states begin here, and the firings of the transitions follow them.
    const FIRST_FREE: usize = CHANNELS + 3;

    /// The probability of the state at `place`.
    pub(crate) const fn state(place: usize) -> Self {
        Self(if place < FIRST_STATES { place } else { Self::FIRST_FREE + place - FIRST_STATES })
    }

    #[inline]
    pub(crate) fn value(self, vectors: &[Readout]) -> f64 {
        vectors.get(self.0 / CHANNELS).map_or(0.0, |vector| vector.values[self.0 % CHANNELS])
    }

    /// The value, the integral and the highest terms at once.
    #[inline]
    pub(crate) fn read(self, vectors: &[Readout]) -> (f64, f64, [f64; 2]) {
        let (vector, lane) = (vectors.get(self.0 / CHANNELS), self.0 % CHANNELS);
        vector.map_or_else(Default::default, |it| (it.values[lane], it.integrals[lane], it.highest[lane]))
    }

    /// From time 0, in cells.
    #[inline]
    pub(crate) fn integral(self, vectors: &[Readout]) -> f64 {
        vectors.get(self.0 / CHANNELS).map_or(0.0, |vector| vector.integrals[self.0 % CHANNELS])
    }

    /// The two highest polynomial terms on the cell that was read.
    #[inline]
    pub(crate) fn highest(self, vectors: &[Readout]) -> [f64; 2] {
        vectors.get(self.0 / CHANNELS).map_or([0.0; 2], |vector| vector.highest[self.0 % CHANNELS])
    }
}

/// The channels of one system.
#[derive(Debug)]
pub(crate) struct Channels {
    /// For each state, its channel and whether the system is up in it.
    pub(crate) states: Vec<(Channel, bool)>,
    first_firing: usize,
    /// Whether every failure begins an outage. [`Channel::OUTAGES`] then holds only the other outages, and is often empty.
    failures_are_outages: bool,
    /// The number of vectors that can hold anything.
    pub(crate) vectors: usize,
}

impl Channels {
    pub(crate) fn new(spec: &Spec, chart: &Flowchart) -> Self {
        let states =
            (0..spec.state_count()).map(|place| (Channel::state(place), spec.state_at(place).is_up()));
        let outcomes = || chart.graph.outcomes().chain(&chart.graph.start);
        let mut channels = Self {
            states: states.collect(),
            first_firing: Channel::FIRST_FREE + spec.state_count().saturating_sub(FIRST_STATES),
            failures_are_outages: !spec.system.is_pair()
                && outcomes().all(|outcome| outcome.count(Event::Outage) >= outcome.count(Event::Failure)),
            vectors: 0,
        };
        let mut last = Channel::state(spec.state_count() - 1).0;
        last = last.max(if spec.system.is_pair() { Channel::REPAIRMAN_BUSY.0 } else { 0 });
        outcomes()
            .for_each(|outcome| channels.of_events(&outcome.events, |channel| last = last.max(channel.0)));
        channels.vectors = last / CHANNELS + 1;
        channels
    }

    fn of_event(&self, event: Event) -> Channel {
        match event {
            Event::Failure => Channel::FAILURES,
            Event::Outage => Channel::OUTAGES,
            Event::Replacement => Channel::REPLACEMENTS,
            Event::PlannedReplacement => Channel::PLANNED_REPLACEMENTS,
            Event::Firing(transition) => Channel(self.first_firing + transition),
        }
    }

    /// Calls `visit` with each channel that counts one of the `events` of a move.
    #[inline]
    pub(crate) fn of_events(&self, events: &[Event], mut visit: impl FnMut(Channel)) {
        let failures = || events.iter().filter(|&&event| event == Event::Failure).count();
        let mut counted_outages = if self.failures_are_outages { failures() } else { 0 };
        for &event in events {
            if event == Event::Outage && counted_outages > 0 {
                counted_outages -= 1;
            } else {
                visit(self.of_event(event));
            }
        }
    }

    /// The sum of `part` over the channels that count outages.
    #[inline]
    pub(crate) fn outages(&self, part: impl Fn(Channel) -> f64) -> f64 {
        part(Channel::OUTAGES) + if self.failures_are_outages { part(Channel::FAILURES) } else { 0.0 }
    }

    /// From what was read on a grid with this `step`.
    pub(crate) fn snapshot(&self, spec: &Spec, vectors: &[Readout], step: f64) -> Snapshot {
        let (mut states, mut times) =
            (ByState::from_elem(0.0, self.states.len()), ByState::from_elem(0.0, self.states.len()));
        for ((state, time), (channel, _)) in states.iter_mut().zip(&mut times).zip(&self.states) {
            (*state, *time) = (channel.value(vectors), step * channel.integral(vectors));
        }
        let (mut usage, firings) = spec.totals(&times, |event| match event {
            Event::Outage => self.outages(|channel| channel.integral(vectors)),
            event => self.of_event(event).integral(vectors),
        });
        if spec.system.is_pair() {
            usage.repair = step * Channel::REPAIRMAN_BUSY.integral(vectors);
        }
        let outage_rate = self.outages(|channel| channel.value(vectors)) / step;
        Snapshot {
            states,
            truncated: Channel::TRUNCATED.integral(vectors),
            usage,
            firings,
            outage_rate,
            ..Snapshot::default()
        }
    }
}
