//! Collects what the stages report, and reads it at the times that the user asked for.

use super::convolution::Convolution;
use super::flow::Flow;
use super::grid::{Grid, SAME_TIME};
use super::reading::Reading;
use crate::model::costs::Usage;
use crate::model::state::{ByState, MAX_STATES, place};
use crate::model::{State, System};
use crate::numerics::cells::{CHANNELS, Readout, Signal, read_all};
use crate::transient::trajectory::Snapshot;

/// The probability of a state, by its place in [`System::states`], or a flow to be counted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Channel(usize);

impl Channel {
    pub(super) const WORKING: Self = Self(place::WORKING);
    pub(super) const DELAYED: Self = Self(place::DELAYED);
    pub(super) const REPAIR: Self = Self(place::REPAIR);
    pub(super) const EQUIPMENT: Self = Self(place::EQUIPMENT);
    pub(super) const NONE_FAILED: Self = Self(place::NONE_FAILED);
    pub(super) const ONE_FAILED: Self = Self(place::ONE_FAILED);
    pub(super) const BOTH_FAILED: Self = Self(place::BOTH_FAILED);
    /// The repairman of two units is at work. They have one state fewer, which leaves room for this.
    pub(super) const REPAIRMAN_BUSY: Self = Self(MAX_STATES - 1);
    pub(super) const FAILURES: Self = Self(MAX_STATES);
    pub(super) const REPLACEMENTS: Self = Self(MAX_STATES + 1);
    pub(super) const TRUNCATED: Self = Self(MAX_STATES + 2);
    /// All of a pair's. Of one unit, those that are not failures.
    pub(super) const OUTAGES: Self = Self(CHANNELS);
    pub(super) const PLANNED_REPLACEMENTS: Self = Self(CHANNELS + 1);

    pub(super) fn of(system: System, state: State) -> Self {
        Self(system.place_of(state).unwrap_or(place::WORKING))
    }
}

/// Channels are read a vector at a time. The second vector is skipped where it is empty.
const VECTORS: usize = 2;

/// The part of a channel that comes from atoms, at one time.
#[derive(Debug, Clone, Copy, Default)]
struct Exact {
    value: f64,
    /// The integral since the time before.
    gain: f64,
}

#[derive(Debug, Clone, Default)]
struct Entries {
    /// Continuous, but for what the grid makes of it.
    smooth: Signal,
    /// One for each time, or empty.
    exact: Vec<Exact>,
}

/// The channels at one time.
#[derive(Debug, Clone, Copy)]
pub(super) struct ChannelValues<'a>([&'a Readout; VECTORS]);

#[derive(Debug)]
pub(super) struct Tally<'a> {
    grid: &'a Grid,
    /// In cells; positive and rising.
    times: &'a [f64],
    channels: [Entries; VECTORS * CHANNELS],
}

impl Entries {
    fn exact(&mut self, times: usize) -> &mut [Exact] {
        self.exact.resize(times, Exact::default());
        &mut self.exact
    }
}

impl<'a> Tally<'a> {
    pub(super) fn new(grid: &'a Grid, times: &'a [f64]) -> Self {
        Self { grid, times, channels: Default::default() }
    }

    /// An empty tally for the same grid and times.
    pub(super) fn fresh(&self) -> Self {
        Self::new(self.grid, self.times)
    }

    /// Whether everything so far came from atoms, so that the grid has played no part.
    pub(super) fn is_exact(&self) -> bool {
        self.channels.iter().all(|entries| entries.smooth.is_empty())
    }

    pub(super) fn add_smooth(&mut self, channel: Channel, signal: &Signal, factor: f64) {
        self.channels[channel.0].smooth.add(signal, factor);
    }

    /// Adds the probability of a state that `inflow` enters and stays in as `stay` says.
    pub(super) fn occupy(&mut self, channel: Channel, stay: &Convolution, inflow: &Flow) {
        self.add_smooth(channel, &stay.of_density(&inflow.density, self.grid), 1.0);
        self.occupy_from_atoms(channel, stay, inflow);
    }

    pub(super) fn occupy_from_atoms(&mut self, channel: Channel, stay: &Convolution, inflow: &Flow) {
        let entries = &mut self.channels[channel.0];
        for &atom in &inflow.atoms {
            if atom.time == 0.0 && self.grid.projects_start && !stay.jumps() {
                entries.smooth.add(&stay.of_atom(atom, self.grid), 1.0);
            } else if self.grid.check_work().is_ok() {
                let exact = entries.exact(self.times.len());
                stay.read_atom(atom, self.times, self.grid, |index, value, gain| {
                    exact[index].value += value;
                    exact[index].gain += gain;
                });
            }
        }
    }

    /// Counts the probability that `flow` carries.
    pub(super) fn count(&mut self, channel: Channel, flow: &Flow) {
        self.add_smooth(channel, &flow.density, 1.0);
        for atom in &flow.atoms {
            let index = self.times.partition_point(|&time| time * (1.0 + SAME_TIME) < atom.time);
            if let Some(exact) = self.channels[channel.0].exact(self.times.len()).get_mut(index) {
                exact.gain += atom.mass;
            }
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (entries, more) in self.channels.iter_mut().zip(&other.channels) {
            entries.smooth.add(&more.smooth, 1.0);
            if !more.exact.is_empty() {
                for (exact, more) in entries.exact(self.times.len()).iter_mut().zip(&more.exact) {
                    (exact.value, exact.gain) = (exact.value + more.value, exact.gain + more.gain);
                }
            }
        }
    }

    /// Calls `visit` with the index of each time, and the channels then.
    pub(super) fn read(&self, mut visit: impl FnMut(usize, ChannelValues<'_>)) {
        let (mut second, unused) = (Vec::new(), Readout::default());
        if self.channels[CHANNELS..]
            .iter()
            .any(|entries| !entries.smooth.is_empty() || !entries.exact.is_empty())
        {
            self.read_vector(CHANNELS, |_, readout| second.push(readout));
        }
        self.read_vector(0, |index, first| {
            visit(index, ChannelValues([&first, second.get(index).unwrap_or(&unused)]))
        });
    }

    fn read_vector(&self, first: usize, mut visit: impl FnMut(usize, Readout)) {
        let channels: [&Entries; CHANNELS] = std::array::from_fn(|channel| &self.channels[first + channel]);
        let has_exact = channels.iter().any(|entries| !entries.exact.is_empty());
        let mut gained = [0.0; CHANNELS];
        self.grid.spend(20 * self.times.len());
        read_all(channels.map(|entries| &entries.smooth), self.times, |index, mut readout| {
            for (channel, entries) in channels.iter().enumerate().filter(|_| has_exact) {
                let exact = entries.exact.get(index).copied().unwrap_or_default();
                gained[channel] += exact.gain;
                readout.values[channel] += exact.value;
                readout.integrals[channel] += gained[channel];
            }
            visit(index, readout);
        });
    }
}

impl ChannelValues<'_> {
    fn integral(&self, Channel(channel): Channel) -> f64 {
        self.0[channel / CHANNELS].integrals[channel % CHANNELS]
    }

    /// The density of a flow per cell, its two highest terms, and its integral.
    fn flow(&self, Channel(channel): Channel) -> [f64; 4] {
        let (readout, channel) = (self.0[channel / CHANNELS], channel % CHANNELS);
        let [last, before] = readout.highest[channel];
        [readout.values[channel], last, before, readout.integrals[channel]]
    }

    pub(super) fn states(&self, system: System) -> ByState {
        std::array::from_fn(|state| if state < system.states().len() { self.0[0].values[state] } else { 0.0 })
    }

    /// The highest terms of each state on this cell.
    pub(super) fn highest(&self) -> ByState<[f64; 2]> {
        std::array::from_fn(|state| self.0[0].highest[state])
    }

    #[inline]
    pub(super) fn reading(&self, system: System, step: f64) -> Reading {
        let time_in = |channel| step * self.integral(channel);
        let in_states = system.usage_of(&std::array::from_fn(|state| time_in(Channel(state))));
        let (repair, failures_that_stop) = match system {
            System::Single => (in_states.repair, self.flow(Channel::FAILURES)),
            System::ColdStandby | System::Parallel => (time_in(Channel::REPAIRMAN_BUSY), [0.0; 4]),
        };
        let others = self.flow(Channel::OUTAGES);
        let [per_cell, last, before, outages] =
            std::array::from_fn(|part| failures_that_stop[part] + others[part]);
        let usage = Usage {
            repair,
            failures: self.integral(Channel::FAILURES),
            outages,
            replacements: self.integral(Channel::REPLACEMENTS),
            planned_replacements: self.integral(Channel::PLANNED_REPLACEMENTS),
            ..in_states
        };
        let snapshot = Snapshot {
            states: self.states(system),
            truncated: self.integral(Channel::TRUNCATED),
            usage,
            outage_rate: per_cell / step,
            ..Snapshot::default()
        };
        Reading {
            snapshot,
            highest: self.highest(),
            highest_of_rate: [last / step, before / step],
            ..Reading::default()
        }
    }
}
