//! Collects what the stages report, and reads it at the times that the user asked for.

use super::flow::Flow;
use super::grid::{Grid, SAME_TIME};
use super::response::Response;
use crate::model::System;
use crate::model::costs::Usage;
use crate::model::state::{ByState, MAX_STATES};
use crate::numerics::cells::{Place, Signal};
use crate::transient::trajectory::Snapshot;

/// The probability of a state, by its place in [`System::states`], or a flow to be counted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Account(usize);

impl Account {
    pub(super) const WORKING: Self = Self(0);
    pub(super) const DELAYED: Self = Self(1);
    pub(super) const REPAIR: Self = Self(2);
    pub(super) const EQUIPMENT: Self = Self(3);
    pub(super) const NONE_FAILED: Self = Self(0);
    pub(super) const ONE_FAILED: Self = Self(1);
    pub(super) const BOTH_FAILED: Self = Self(2);
    /// The repairman of two units is at work.
    pub(super) const REPAIRMAN_BUSY: Self = Self(MAX_STATES);
    pub(super) const FAILURES: Self = Self(MAX_STATES + 1);
    pub(super) const REPLACEMENTS: Self = Self(MAX_STATES + 2);
    pub(super) const TRUNCATED: Self = Self(MAX_STATES + 3);
    const COUNT: usize = MAX_STATES + 4;

    pub(super) fn replacing(system: System) -> Self {
        Self(system.states().len() - 1)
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
pub(super) struct Balance {
    values: [f64; Account::COUNT],
    integrals: [f64; Account::COUNT],
    /// The largest of the states' highest terms on this cell.
    pub(super) roughness: f64,
}

#[derive(Debug)]
pub(super) struct Tally<'a> {
    grid: &'a Grid,
    /// In cells; positive and rising.
    times: &'a [f64],
    accounts: [Entries; Account::COUNT],
}

impl Entries {
    fn exact(&mut self, times: usize) -> &mut [Exact] {
        self.exact.resize(times, Exact::default());
        &mut self.exact
    }
}

impl<'a> Tally<'a> {
    pub(super) fn new(grid: &'a Grid, times: &'a [f64]) -> Self {
        Self { grid, times, accounts: Default::default() }
    }

    /// An empty tally for the same grid and times.
    pub(super) fn fresh(&self) -> Self {
        Self::new(self.grid, self.times)
    }

    /// Whether everything so far came from atoms, so that the grid has played no part.
    pub(super) fn is_exact(&self) -> bool {
        self.accounts.iter().all(|entries| entries.smooth.is_empty())
    }

    pub(super) fn add_smooth(&mut self, account: Account, signal: &Signal, factor: f64) {
        self.accounts[account.0].smooth.add(signal, factor);
    }

    /// Adds the probability of a state that `inflow` enters and stays in as `stay` says.
    pub(super) fn occupy(&mut self, account: Account, stay: &Response, inflow: &Flow) {
        self.add_smooth(account, &stay.of_spread(&inflow.spread, self.grid), 1.0);
        self.occupy_from_atoms(account, stay, inflow);
    }

    pub(super) fn occupy_from_atoms(&mut self, account: Account, stay: &Response, inflow: &Flow) {
        let entries = &mut self.accounts[account.0];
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
    pub(super) fn count(&mut self, account: Account, flow: &Flow) {
        self.add_smooth(account, &flow.spread, 1.0);
        for atom in &flow.atoms {
            let index = self.times.partition_point(|&time| time * (1.0 + SAME_TIME) < atom.time);
            if let Some(exact) = self.accounts[account.0].exact(self.times.len()).get_mut(index) {
                exact.gain += atom.mass;
            }
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (entries, more) in self.accounts.iter_mut().zip(&other.accounts) {
            entries.smooth.add(&more.smooth, 1.0);
            if !more.exact.is_empty() {
                for (exact, more) in entries.exact(self.times.len()).iter_mut().zip(&more.exact) {
                    (exact.value, exact.gain) = (exact.value + more.value, exact.gain + more.gain);
                }
            }
        }
    }

    /// The accounts at each time.
    pub(super) fn balances(&self) -> impl Iterator<Item = Balance> {
        let (mut reached, mut settled) = (0, [0.0; Account::COUNT]);
        self.times.iter().enumerate().map(move |(index, &time)| {
            let place = Place::new(time);
            let mut balance =
                Balance { values: [0.0; Account::COUNT], integrals: [0.0; Account::COUNT], roughness: 0.0 };
            for (account, entries) in self.accounts.iter().enumerate() {
                if place.cell > reached {
                    settled[account] += entries.smooth.mass(reached, place.cell);
                }
                if let Some(exact) = entries.exact.get(index) {
                    balance.values[account] = exact.value;
                    settled[account] += exact.gain;
                }
                balance.integrals[account] = settled[account];
                if let Some(cell) = entries.smooth.cell(place.cell) {
                    balance.integrals[account] += place.integral(cell);
                    if account < MAX_STATES {
                        balance.values[account] += place.value(cell);
                        balance.roughness = balance.roughness.max(Place::roughness(cell));
                    }
                }
            }
            reached = place.cell;
            balance
        })
    }
}

impl Balance {
    pub(super) fn states(&self) -> ByState {
        std::array::from_fn(|state| self.values[state])
    }

    /// The time spent in a state so far, for cells of length `step`.
    pub(super) fn time_in(&self, account: Account, step: f64) -> f64 {
        step * self.integrals[account.0]
    }

    pub(super) fn snapshot(&self, system: System, step: f64) -> Snapshot {
        let time_in = |account| self.time_in(account, step);
        let (up, down) = system.up_and_down(&std::array::from_fn(|state| time_in(Account(state))));
        let single = system == System::Single;
        let usage = Usage {
            up,
            unit_up: up,
            down,
            repair: time_in(if single { Account::REPAIR } else { Account::REPAIRMAN_BUSY }),
            equipment: if single { time_in(Account::EQUIPMENT) } else { 0.0 },
            replacing: time_in(Account::replacing(system)),
            failures: self.integrals[Account::FAILURES.0],
            replacements: self.integrals[Account::REPLACEMENTS.0],
            planned_replacements: 0.0,
        };
        Snapshot {
            states: self.states(),
            truncated: self.integrals[Account::TRUNCATED.0],
            usage,
            ..Snapshot::default()
        }
    }
}
