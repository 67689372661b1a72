//! The stage of clocks that began together and run on while exponential moves Q take the system from state to state.
//!
//! With S(x) = Π_j S_j(x), an inflow w into state i puts the probability w ∗ S(x) exp(Q x)_ij into state j. Clock k runs out
//! there at the rate w ∗ f_k(x) Π_(l≠k) S_l(x) exp(Q x)_ij, and each exponential move leaves at its own rate times the
//! probability. A race is the case of one state.
//!
//! A pause takes time that the clocks do not count, so with pauses the moves are no longer a matrix of numbers. Let ticks come
//! at a rate q that no state's moves exceed: exp(Q x) = Σ_m Poisson(m; q x) P^m, where P is what one tick does to the flows,
//! pauses included. The stage is then a series over m, whose kernels are those of the race times Poisson(m; q x).

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::equipment::{ByInterruptions, MOST_INTERRUPTIONS};
use crate::error::Result;
use crate::model::diagram::flowchart::{Flowchart, modes_of_stage};
use crate::model::diagram::running::RunningModes;
use crate::model::distribution::Distribution;
use crate::model::race::Race;
use crate::model::shape::Shape;
use crate::numerics::exponential_table::ExponentialTable;
use crate::transient::characteristics::grid::cells::{Grid, too_many};
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::characteristics::grid::race_kernel::{RaceKernel, RaceOnGrid, matters};
use crate::transient::characteristics::grid::tally::Tally;

/// After each tick, the ends of a flow are cut where a cell would lose this share of what the whole series may lose.
const TRIMMED: f64 = 1e-2;
/// A grid's last cell ends before this many times its horizon.
const OVERSHOOT: f64 = 2.0;

/// The tables of exp(Q x) of one request, which all its grids share. They go by the level and, if Q wears, the cycle.
#[derive(Debug, Default)]
pub(crate) struct MoveTables(RefCell<HashMap<(usize, usize), MoveTable>>);

type MoveTable = Rc<ExponentialTable<f64>>;

/// The probability of one state, and the rate at which each clock runs out there, as kernels or as flows.
#[derive(Debug, Clone, Default)]
pub(crate) struct InState<T> {
    pub(crate) stay: T,
    pub(crate) ends: SmallVec<[T; 1]>,
}

type Kernels = InState<Rc<Convolution>>;

/// The kernels from one entry to one state.
struct Route {
    /// By its place among the running modes.
    state: usize,
    /// A bound on the probability of getting there.
    chance: f64,
    kernels: Kernels,
}

/// All the routes from one entry.
type Row = Rc<[Route]>;

/// From the flows into the entries of the pauses, the flows that resume, each with its mode.
pub(crate) type Resumption<'a> = dyn FnMut(Vec<(usize, Flow)>) -> Result<Vec<(usize, Flow)>> + 'a;

enum Method {
    /// The kernels from each entry that has been used to each state that it can reach.
    Direct(RefCell<HashMap<usize, Row>>),
    /// For each entry, by its place among the entries.
    Series(Vec<Rc<Ticks>>),
}

/// The series for the entries that have one rate of ticks.
struct Ticks {
    /// Per cell.
    rate: f64,
    /// The kernels that are to be split by the number of ticks, and the terms so far.
    kernels: InState<ByInterruptions>,
    terms: RefCell<Vec<Kernels>>,
}

/// One level's clocks in one cycle, on one grid.
pub(crate) struct RunningClocks {
    pub(crate) running: RunningModes,
    channels: Vec<Channel>,
    clocks: usize,
    race: Rc<RaceOnGrid>,
    method: Method,
}

impl<T> InState<T> {
    fn of(clocks: usize, mut make: impl FnMut(Option<usize>) -> T) -> Self {
        Self { stay: make(None), ends: (0..clocks).map(Some).map(make).collect() }
    }
}

fn kernel(race: &Rc<RaceOnGrid>, winner: Option<usize>, entry: (usize, usize)) -> Kernel {
    match (race.only_law(), winner) {
        (Some(law), Some(_)) => Kernel::End(law.clone(), ALWAYS),
        (Some(law), None) => Kernel::Running(law.clone(), ALWAYS),
        (None, _) => Kernel::Race(RaceKernel { shared: race.clone(), winner, entry }),
    }
}

impl MoveTables {
    fn of(&self, running: &RunningModes, key: (usize, usize), until: f64, grid: &Grid) -> Result<MoveTable> {
        if let Some(table) = self.0.borrow().get(&key) {
            return Ok(table.clone());
        }
        let table = running.rates::<f64>().exponential(&running.entries, until);
        let table = Rc::new(table.ok_or_else(|| too_many("moves under one clock"))?);
        grid.spend(table.work / 8);
        self.0.borrow_mut().insert(key, table.clone());
        Ok(table)
    }
}

impl RunningClocks {
    /// `horizon` is that of the whole request.
    pub(crate) fn new(
        chart: &Flowchart,
        running: RunningModes,
        tables: &MoveTables,
        horizon: f64,
        grid: &Grid,
    ) -> Result<Self> {
        let clocks = running.race.0.len();
        let mut race = Race(running.race.0.iter().map(|clock| grid.mixture(clock.clone())).collect());
        let fastest =
            (0..running.modes.len()).map(|mode| running.total_rate(mode)).fold(0.0, f64::max) * grid.step;
        let moves = match (running.has_pauses(), running.modes.len()) {
            (true, _) => None,
            (false, 1) => {
                // The exponential moves all leave, and so are one more clock in the race.
                let leaving = Distribution::new(Shape::Exponential, fastest.clamp(1e-250, 1e100).recip());
                race.0.extend((fastest > 0.0).then(|| vec![(1.0, leaving)]));
                None
            }
            (false, _) => {
                let until = running.race.panels().end().min(OVERSHOOT * horizon).max(f64::MIN_POSITIVE);
                Some(tables.of(&running, running.identity, until * (1.0 + 1e-9), grid)?)
            }
        };
        let race = RaceOnGrid::new(race, |law| grid.laws.of(law), moves, grid.step);
        let method = if running.has_pauses() {
            let mut series = Vec::<Rc<Ticks>>::new();
            for &entry in &running.entries {
                // The number of terms grows with the rate, so a fast move counts only where it can be reached.
                let reached = modes_of_stage(running.modes[entry], &chart.graph);
                let places = reached.iter().filter_map(|mode| running.modes.binary_search(mode).ok());
                let rate = places.map(|place| running.total_rate(place)).fold(0.0, f64::max) * grid.step;
                let rate = rate.clamp(1e-290, 1e290);
                let known = series.iter().find(|ticks| ticks.rate == rate).cloned();
                series.push(known.unwrap_or_else(|| {
                    let split = |winner| ByInterruptions::new(kernel(&race, winner, (0, 0)), rate);
                    Rc::new(Ticks { rate, kernels: InState::of(clocks, split), terms: RefCell::default() })
                }));
            }
            Method::Series(series)
        } else {
            Method::Direct(RefCell::default())
        };
        let channels = running.modes.iter().map(|&mode| Channel::state(chart.mode(mode).place)).collect();
        Ok(Self { running, channels, clocks, race, method })
    }

    /// The flows in each state, by its place among the running modes, from an `inflow` into the mode `entry`.
    /// Without a tally, the probability of a state is left empty unless a move from it can end the clocks.
    pub(crate) fn run(
        &self,
        (entry, inflow): (usize, Flow),
        grid: &Grid,
        mut tally: Option<&mut Tally<'_>>,
        resume: &mut Resumption<'_>,
    ) -> Result<Vec<InState<Flow>>> {
        let empty = |_| InState::of(self.clocks, |_| Flow::default());
        let mut flows = Vec::from_iter(self.running.modes.iter().map(empty));
        // Only a flow that is tallied is a probability. Any other stands for flows of any size.
        let size = if tally.is_some() { inflow.size() } else { 1.0 };
        let mut pass = |state: usize, kernels: &Kernels, inflow: &Flow| {
            let InState { stay, ends } = &mut flows[state];
            match &mut tally {
                Some(tally) => {
                    stay.density.add(&tally.occupancy(self.channels[state], &kernels.stay, inflow), 1.0)
                }
                None if self.running.may_end_clocks(state) => {
                    stay.merge(kernels.stay.carry(inflow, grid), grid)
                }
                None => {}
            }
            ends.iter_mut()
                .zip(&kernels.ends)
                .for_each(|(end, kernel)| end.merge(kernel.carry(inflow, grid), grid));
        };
        let entry = self.running.place_of(entry);
        match &self.method {
            Method::Direct(rows) => {
                let row = rows.borrow_mut().entry(entry).or_insert_with(|| self.row(entry, grid)).clone();
                for route in row.iter().filter(|route| matters(route.chance * size, grid) || size.is_nan()) {
                    pass(route.state, &route.kernels, &inflow);
                }
            }
            Method::Series(series) => {
                let Ticks { rate, kernels, terms } =
                    &*series[self.running.entries.partition_point(|&other| other < entry)];
                let (negligible, mut ticked) =
                    (grid.negligible * inflow.size(), vec![Flow::default(); self.channels.len()]);
                ticked[entry] = inflow;
                for ticks in 0.. {
                    grid.check_work()?;
                    let known = terms.borrow().get(ticks).cloned();
                    let term = known.unwrap_or_else(|| InState {
                        stay: kernels.stay.after(ticks),
                        ends: kernels.ends.iter().map(|end| end.after(ticks)).collect(),
                    });
                    if ticks == terms.borrow().len() && grid.has_room_to_keep() {
                        terms.borrow_mut().push(term.clone());
                    }
                    let present = ticked.iter().enumerate().filter(|(_, flow)| !flow.is_empty());
                    present.for_each(|(state, flow)| pass(state, &term, flow));
                    let ticks_again = rate * term.stay.moments(grid).mass();
                    if ticks_again * ticked.iter().map(Flow::size).sum::<f64>() <= negligible {
                        break;
                    } else if ticks == MOST_INTERRUPTIONS {
                        return Err(too_many("moves under one clock"));
                    }
                    ticked = self.tick(ticked, grid.step / rate, grid, resume)?;
                    ticked.iter_mut().for_each(|flow| flow.density.trim(TRIMMED * negligible / ticks_again));
                }
            }
        }
        Ok(flows)
    }

    fn row(&self, entry: usize, grid: &Grid) -> Row {
        let row = self.running.entries.partition_point(|&other| other < entry);
        let route = |state| {
            let convolution = |winner| Rc::new(Convolution::new(kernel(&self.race, winner, (row, state))));
            let chance = self.race.chance_of((row, state), grid);
            matters(chance, grid).then(|| Route {
                state,
                chance,
                kernels: InState::of(self.clocks, convolution),
            })
        };
        (0..self.running.modes.len()).filter_map(route).collect()
    }

    /// P applied to `flows`, for ticks that are on average `gap` apart in the model's unit of time.
    fn tick(
        &self,
        flows: Vec<Flow>,
        gap: f64,
        grid: &Grid,
        resume: &mut Resumption<'_>,
    ) -> Result<Vec<Flow>> {
        let (mut next, mut paused) = (vec![Flow::default(); flows.len()], Vec::new());
        for (state, flow) in flows.into_iter().enumerate().filter(|(_, flow)| !flow.is_empty()) {
            let rates = &self.running.out_of[state];
            grid.spend((10 + flow.density.len()) * (1 + rates.moves.len()));
            rates.moves.iter().for_each(|&(to, rate)| next[to].add(&flow, rate * gap));
            paused.extend(rates.pauses.iter().map(|&(pause, rate)| (pause, flow.clone().scaled(rate * gap))));
            let stays = 1.0 - self.running.total_rate(state) * gap;
            if stays > 1e-15 {
                next[state].merge(flow.scaled(stays), grid);
            }
        }
        for (mode, flow) in resume(paused)? {
            next[self.running.place_of(mode)].add(&flow, 1.0);
        }
        Ok(next.into_iter().map(|flow| flow.tidied(grid)).collect())
    }
}
