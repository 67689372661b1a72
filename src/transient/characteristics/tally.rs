//! Collects what the stages report, and reads it at the times that the user asked for.

use super::convolution::Convolution;
use super::flow::Flow;
use super::grid::{Grid, SAME_TIME};
use crate::model::System;
use crate::model::costs::Usage;
use crate::model::state::{ByState, MAX_STATES, place};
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

    pub(super) fn replacing(system: System) -> Self {
        Self(system.place_of_replacement())
    }
}

/// The part of an account that comes from atoms, at one time.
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

/// The accounts at one time.
#[derive(Debug, Clone, Copy)]
pub(super) struct ChannelValues(Readout);

#[derive(Debug)]
pub(super) struct Tally<'a> {
    grid: &'a Grid,
    /// In cells; positive and rising.
    times: &'a [f64],
    channels: [Entries; CHANNELS],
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
            if atom.time == 0.0 && !stay.jumps() {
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

    /// Calls `visit` with the index of each time, and the accounts then.
    pub(super) fn read(&self, mut visit: impl FnMut(usize, &ChannelValues)) {
        let has_exact = self.channels.iter().any(|entries| !entries.exact.is_empty());
        let mut gained = [0.0; CHANNELS];
        self.grid.spend(20 * self.times.len());
        read_all(
            self.channels.each_ref().map(|entries| &entries.smooth),
            self.times,
            |index, mut readout| {
                for (channel, entries) in self.channels.iter().enumerate().filter(|_| has_exact) {
                    let exact = entries.exact.get(index).copied().unwrap_or_default();
                    gained[channel] += exact.gain;
                    readout.values[channel] += exact.value;
                    readout.integrals[channel] += gained[channel];
                }
                visit(index, &ChannelValues(readout));
            },
        );
    }
}

impl ChannelValues {
    pub(super) fn states(&self, system: System) -> ByState {
        std::array::from_fn(|state| if state < system.states().len() { self.0.values[state] } else { 0.0 })
    }

    /// The largest of the states' highest terms on this cell.
    pub(super) fn roughness(&self) -> f64 {
        self.0.roughness[..MAX_STATES].iter().copied().fold(0.0, f64::max)
    }

    /// The time spent in a state so far, for cells of length `step`.
    pub(super) fn time_in(&self, channel: Channel, step: f64) -> f64 {
        step * self.0.integrals[channel.0]
    }

    #[inline]
    pub(super) fn snapshot(&self, system: System, step: f64) -> Snapshot {
        let time_in = |channel| self.time_in(channel, step);
        let in_states = system.usage_of(&std::array::from_fn(|state| time_in(Channel(state))));
        let usage = Usage {
            repair: if system == System::Single {
                in_states.repair
            } else {
                time_in(Channel::REPAIRMAN_BUSY)
            },
            failures: self.0.integrals[Channel::FAILURES.0],
            replacements: self.0.integrals[Channel::REPLACEMENTS.0],
            ..in_states
        };
        Snapshot {
            states: self.states(system),
            truncated: self.0.integrals[Channel::TRUNCATED.0],
            usage,
            ..Snapshot::default()
        }
    }
}
