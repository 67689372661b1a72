//! Collects what the stages report, and reads it at the times that the user asked for.

use super::cells::{Grid, SAME_TIME};
use super::channel::{Channel, Channels};
use super::convolution::Convolution;
use super::flow::Flow;
use crate::model::diagram::outcome::Event;
use crate::numerics::cells::{CHANNELS, Readout, Signal, read_all};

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

#[derive(Debug)]
pub(crate) struct Tally<'a> {
    grid: &'a Grid,
    /// In cells; positive and rising.
    times: &'a [f64],
    layout: &'a Channels,
    channels: Vec<Entries>,
}

impl Entries {
    fn exact(&mut self, times: usize) -> &mut [Exact] {
        self.exact.resize(times, Exact::default());
        &mut self.exact
    }
}

impl<'a> Tally<'a> {
    pub(crate) fn new(grid: &'a Grid, times: &'a [f64], layout: &'a Channels) -> Self {
        let channels = std::iter::repeat_with(Entries::default).take(layout.vectors * CHANNELS).collect();
        Self { grid, times, layout, channels }
    }

    /// An empty tally for the same grid and times.
    pub(crate) fn fresh(&self) -> Self {
        Self::new(self.grid, self.times, self.layout)
    }

    /// Whether everything so far came from atoms, so that the grid has played no part.
    pub(crate) fn is_exact(&self) -> bool {
        self.channels.iter().all(|entries| entries.smooth.is_empty())
    }

    pub(crate) fn add_smooth(&mut self, channel: Channel, signal: &Signal, factor: f64) {
        self.channels[channel.0].smooth.add(signal, factor);
    }

    /// Adds the probability of a state that `inflow` enters and stays in as `stay` says.
    pub(crate) fn occupy(&mut self, channel: Channel, stay: &Convolution, inflow: &Flow) {
        self.add_smooth(channel, &stay.of_density(&inflow.density, self.grid), 1.0);
        self.occupy_from_atoms(channel, stay, inflow);
    }

    /// The same, and returns that probability as the grid has it. An exponential move leaves the state in proportion to it.
    pub(crate) fn occupancy(&mut self, channel: Channel, stay: &Convolution, inflow: &Flow) -> Signal {
        let mut occupancy = stay.of_density(&inflow.density, self.grid);
        self.add_smooth(channel, &occupancy, 1.0);
        self.occupy_from_atoms(channel, stay, inflow);
        inflow.atoms.iter().for_each(|&atom| occupancy.add(&stay.of_atom(atom, self.grid), 1.0));
        occupancy
    }

    fn occupy_from_atoms(&mut self, channel: Channel, stay: &Convolution, inflow: &Flow) {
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

    /// Counts `share` of the probability that `flow` carries.
    pub(crate) fn count(&mut self, channel: Channel, flow: &Flow, share: f64) {
        self.add_smooth(channel, &flow.density, share);
        for atom in &flow.atoms {
            let index = self.times.partition_point(|&time| time * (1.0 + SAME_TIME) < atom.time);
            if let Some(exact) = self.channels[channel.0].exact(self.times.len()).get_mut(index) {
                exact.gain += share * atom.mass;
            }
        }
    }

    /// Counts the `events` of a move that `share` of `flow` makes.
    pub(crate) fn count_events(&mut self, events: &[Event], flow: &Flow, share: f64) {
        self.layout.of_events(events, |channel| self.count(channel, flow, share));
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        for (entries, more) in self.channels.iter_mut().zip(&other.channels) {
            entries.smooth.add(&more.smooth, 1.0);
            if !more.exact.is_empty() {
                for (exact, more) in entries.exact(self.times.len()).iter_mut().zip(&more.exact) {
                    (exact.value, exact.gain) = (exact.value + more.value, exact.gain + more.gain);
                }
            }
        }
    }

    /// Calls `visit` with the index of each time, and the channels then. Empty vectors at the end are left off.
    pub(crate) fn read(&self, visit: &mut dyn FnMut(usize, &[Readout])) {
        let is_used = |entries: &Entries| !entries.smooth.is_empty() || !entries.exact.is_empty();
        let vectors = self.channels.iter().rposition(is_used).unwrap_or(0) / CHANNELS + 1;
        if vectors == 1 {
            return self.read_vector(0, &mut |index, readout| visit(index, std::slice::from_ref(readout)));
        }
        let mut all = vec![Readout::default(); vectors * self.times.len()];
        for vector in 0..vectors {
            self.read_vector(vector, &mut |index, readout| all[index * vectors + vector] = *readout);
        }
        all.chunks_exact(vectors).enumerate().for_each(|(index, readouts)| visit(index, readouts));
    }

    fn read_vector(&self, vector: usize, visit: &mut dyn FnMut(usize, &Readout)) {
        let channels: [&Entries; CHANNELS] =
            std::array::from_fn(|channel| &self.channels[vector * CHANNELS + channel]);
        let has_exact = channels.iter().any(|entries| !entries.exact.is_empty());
        let mut gained = [0.0; CHANNELS];
        self.grid.spend(20 * self.times.len());
        read_all(channels.map(|entries| &entries.smooth), self.times, |index, mut readout| {
            if has_exact {
                for (channel, entries) in channels.iter().enumerate() {
                    let exact = entries.exact.get(index).copied().unwrap_or_default();
                    gained[channel] += exact.gain;
                    readout.values[channel] += exact.value;
                    readout.integrals[channel] += gained[channel];
                }
            }
            visit(index, &readout);
        });
    }
}
