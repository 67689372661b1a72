//! A clock that pauses in one state: the repair of the 2022 paper, its state 2, and the wait for new equipment, its state 3.
//!
//! The names here are those of that case. The repair has the survival function Ḡ, the equipment fails at the rate α,
//! and the wait has the survival function V̄.
//! Along a characteristic, p_2(t, y) = Σ_m Ḡ(y) Poisson(m; αy) w_m(t - y), where w_m is the flow into
//! repair delayed by m equipment replacements, and p_3(t, y, z) = α p_2(t - z, y) V̄(z).

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use super::exponentials::{Exponentials, decay};
use super::pauses::{Output, Pauses, Uses};
use super::shared_pauses::SharedPauses;
use super::stage::{MixtureCache, Sojourn, Stage};
use crate::error::Result;
use crate::model::diagram::outcome::Event;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::model::shape::Shape;
use crate::numerics::cells::{Signal, Toeplitz};
use crate::numerics::special::Poisson;
use crate::transient::characteristics::grid::cells::{Grid, too_many};
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::convolution::{Convolution, Interruptions, Sampled};
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::characteristics::grid::renewal_equation::{Iteration, RenewalEquation};
use crate::transient::characteristics::grid::tally::Tally;

pub(crate) const MOST_INTERRUPTIONS: usize = 20_000;

/// Where a repair and its pauses are tallied.
#[derive(Debug)]
pub(crate) struct Tallied {
    pub(crate) running: Channel,
    pub(crate) paused: Channel,
    /// What is counted when a pause begins, and when it ends.
    pub(crate) events: [Vec<Event>; 2],
}

/// The equipment, measured in cells.
#[derive(Debug, Clone)]
pub(crate) struct GridEquipment {
    pub(crate) failure_rate: f64,
    replacement: Sojourn,
    /// If the replacement time is exponential.
    replacement_rate: Option<f64>,
    pauses: Arc<Pauses>,
    /// Whether the work of setting up the maps of the pauses has been counted.
    is_set_up: Cell<bool>,
    uses: Uses,
    tallied: Rc<Tallied>,
}

impl GridEquipment {
    /// For equipment that fails at `failure_rate`, and takes the time `replacement` to replace.
    pub(crate) fn new(
        (failure_rate, replacement): (f64, &Distribution),
        uses: Uses,
        tallied: Tallied,
        grid: &Grid,
        shared: Option<&SharedPauses>,
    ) -> Self {
        let replacement = grid.law(replacement);
        let failure_rate = (failure_rate * grid.step).clamp(1e-290, 1e290);
        Self {
            uses,
            tallied: Rc::new(tallied),
            failure_rate,
            pauses: match shared {
                Some(shared) => shared.of(failure_rate, &replacement, grid.cells),
                None => Arc::new(Pauses::new(failure_rate, replacement.clone(), grid.cells, false)),
            },
            is_set_up: Cell::new(false),
            replacement_rate: exponential_rate(&replacement),
            replacement: Sojourn::new(replacement),
        }
    }

    /// Tallies the pauses that begin at `factor` times the rate `breakdowns`.
    fn tally_pauses(&self, breakdowns: &Signal, factor: f64, grid: &Grid, tally: &mut Tally<'_>) {
        let (Tallied { paused, events: [at_start, at_end], .. }, wait) = (&*self.tallied, &self.replacement);
        tally.add_smooth(*paused, &wait.running.of_density(breakdowns, grid), factor);
        if !at_start.is_empty() || !at_end.is_empty() {
            tally.count_events(at_start, &breakdowns.clone().into(), factor);
            tally.count_events(at_end, &wait.end.of_density(breakdowns, grid).into(), factor);
        }
    }

    /// The stage of a repair with this equipment.
    pub(crate) fn repair(
        &self,
        repair: Mixture,
        earlier: &mut MixtureCache<Rc<Terms>>,
        grid: &Grid,
    ) -> Rc<dyn Stage> {
        let only_rate = if let [(_, law)] = &repair[..] { exponential_rate(law) } else { None };
        match (only_rate, self.replacement_rate) {
            (Some(rate), Some(replacement_rate)) if self.failure_rate < 1e50 => {
                Rc::new(AllExponential::new(rate, replacement_rate, self.clone(), grid))
            }
            (Some(_), _) => Rc::new(Memoryless::new(&repair[0].1, self.clone())),
            (None, _) => match self.pauses.set_up_if_quicker(&repair, self.uses, grid) {
                Some(set_up) => {
                    if !self.is_set_up.replace(true) {
                        grid.spend(set_up as usize);
                    }
                    let (end, running, for_atoms) = Default::default();
                    Rc::new(WholeRepair { repair, equipment: self.clone(), end, running, for_atoms })
                }
                None => Rc::new(Series::new(repair, self.clone(), earlier)),
            },
        }
    }
}

fn exponential_rate(law: &Distribution) -> Option<f64> {
    (*law.shape() == Shape::Exponential && law.fixed_length().is_none()).then(|| law.scale().recip())
}

/// With exponential repairs and replacements, a repair and its pauses last a mixture of two exponentials.
struct AllExponential {
    whole: Exponentials,
    repair_rate: f64,
    equipment: GridEquipment,
    for_atoms: OnceCell<Memoryless>,
}

impl AllExponential {
    /// The rates are the roots of r² - (μ + α + β) r + μβ, written so that nothing cancels.
    fn new(repair_rate: f64, replacement_rate: f64, equipment: GridEquipment, grid: &Grid) -> Self {
        let (excess, coupling) = (
            repair_rate + equipment.failure_rate - replacement_rate,
            equipment.failure_rate.sqrt() * replacement_rate.sqrt(),
        );
        let gap = excess.hypot(2.0 * coupling);
        let far = 0.5 * (gap + excess.abs());
        let near = coupling * (coupling / far);
        // How far each root lies from β.
        let (above, below) = if excess >= 0.0 { (far, near) } else { (near, far) };
        let fast = replacement_rate + above;
        let slow = repair_rate * (replacement_rate / fast);
        let terms = [
            (fast / replacement_rate * (below / gap), decay(slow)),
            (repair_rate / fast * (above / gap), decay(fast)),
        ];
        let mut whole = Exponentials::default();
        whole.set(terms, grid);
        Self { whole, repair_rate, equipment, for_atoms: OnceCell::new() }
    }
}

impl Stage for AllExponential {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (Flow { atoms, density }, mut of_atoms) = (inflow, Flow::default());
        if !atoms.is_empty() {
            let repair = Distribution::new(Shape::Exponential, self.repair_rate.recip());
            let stage = self.for_atoms.get_or_init(|| Memoryless::new(&repair, self.equipment.clone()));
            of_atoms = stage.run(Flow { atoms, ..Flow::default() }, grid, tally.as_deref_mut())?;
        }
        let mut outflow = self.whole.carry(density, grid);
        if let Some(tally) = tally {
            // Repairs end at the rate μ, and are interrupted at the rate α, from the same state.
            tally.add_smooth(self.equipment.tallied.running, &outflow, self.repair_rate.recip());
            self.equipment.tally_pauses(
                &outflow,
                self.equipment.failure_rate / self.repair_rate,
                grid,
                tally,
            );
        }
        outflow.add(&of_atoms.density, 1.0);
        Ok(Flow { density: outflow, ..of_atoms })
    }
}

/// An exponential repair starts afresh after each pause, so all the pauses are one loop.
struct Memoryless {
    /// Until the repair ends or the equipment fails.
    spell: Sojourn,
    finishes: f64,
    pauses: f64,
    equipment: GridEquipment,
    renewal_equation: RenewalEquation,
}

impl Memoryless {
    fn new(repair: &Distribution, equipment: GridEquipment) -> Self {
        let total_rate = repair.scale().recip() + equipment.failure_rate;
        Self {
            spell: Sojourn::new(repair.with_scale(total_rate.recip())),
            finishes: repair.scale().recip() / total_rate,
            pauses: equipment.failure_rate / total_rate,
            equipment,
            renewal_equation: RenewalEquation::default(),
        }
    }
}

impl Stage for Memoryless {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let mut outflow = Flow::default();
        self.renewal_equation.run_one(inflow, grid, &mut |spells, iteration| {
            let mut tally = tally.as_deref_mut().filter(|_| iteration != Iteration::Probe);
            let ended = self.spell.pass(&spells, grid, self.equipment.tallied.running, tally.as_deref_mut());
            if iteration != Iteration::Probe {
                outflow.add(&ended, self.finishes);
            }
            tally
                .into_iter()
                .for_each(|tally| self.equipment.tally_pauses(&ended.density, self.pauses, grid, tally));
            if iteration == Iteration::Solved {
                return Ok(Flow::default());
            }
            Ok(self.equipment.replacement.end.carry(&ended.scaled(self.pauses), grid))
        })?;
        Ok(outflow)
    }

    fn is_composite(&self) -> bool {
        true
    }
}

/// Any other repair on a grid that is coarse beside it: the repair and all its pauses are one map.
struct WholeRepair {
    repair: Mixture,
    equipment: GridEquipment,
    end: OnceCell<Toeplitz>,
    running: OnceCell<Toeplitz>,
    for_atoms: OnceCell<Series>,
}

impl Stage for WholeRepair {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (Flow { atoms, density }, mut outflow, equipment) = (inflow, Flow::default(), &self.equipment);
        if !atoms.is_empty() {
            let series = self.for_atoms.get_or_init(|| {
                Series::new(self.repair.clone(), equipment.clone(), &mut MixtureCache::default())
            });
            outflow = series.run(Flow { atoms, ..Flow::default() }, grid, tally.as_deref_mut())?;
        }
        if density.is_empty() {
            return Ok(outflow);
        }
        if let Some(tally) = tally {
            let running =
                self.running.get_or_init(|| equipment.pauses.map(&self.repair, Output::Running, grid));
            let repairing = grid.apply(running, &density);
            tally.add_smooth(equipment.tallied.running, &repairing, 1.0);
            equipment.tally_pauses(&repairing, equipment.failure_rate, grid, tally);
        }
        let end = self.end.get_or_init(|| equipment.pauses.map(&self.repair, Output::End, grid));
        outflow.density.add(&grid.apply(end, &density), 1.0);
        Ok(outflow)
    }
}

/// One kernel, to be split by the number of pauses.
#[derive(Debug)]
pub(crate) struct ByInterruptions {
    sampled: Rc<Sampled>,
    rate: f64,
}

impl ByInterruptions {
    pub(crate) fn new(kernel: Kernel, rate: f64) -> Self {
        Self { sampled: Sampled::for_interruptions(kernel, rate, MOST_INTERRUPTIONS), rate }
    }

    /// The kernel times Poisson(`pauses`; αy).
    pub(crate) fn after(&self, pauses: usize) -> Rc<Convolution> {
        Rc::new(Convolution::interrupted(
            self.sampled.clone(),
            Interruptions { count: Poisson::new(pauses), rate: self.rate },
        ))
    }
}

/// The convolutions for 0, 1, 2, ... pauses, kept while there is room.
#[derive(Debug, Default)]
struct TermCache(RefCell<Vec<Sojourn>>);

impl TermCache {
    fn term(&self, pauses: usize, grid: &Grid, make: impl FnOnce() -> Sojourn) -> Sojourn {
        let mut kept = self.0.borrow_mut();
        let term = kept.get(pauses).cloned().unwrap_or_else(make);
        if pauses == kept.len() && grid.has_room_to_keep() {
            kept.push(term.clone());
        }
        term
    }
}

/// The terms of the series for one law of repair.
#[derive(Debug)]
pub(crate) struct Terms {
    end: ByInterruptions,
    running: ByInterruptions,
    kept: TermCache,
}

/// Any other repair is summed over the number of pauses.
pub(crate) struct Series {
    parts: Vec<(f64, Rc<Terms>)>,
    kept: TermCache,
    equipment: GridEquipment,
}

impl Series {
    pub(crate) fn new(
        repair: Mixture,
        equipment: GridEquipment,
        earlier: &mut MixtureCache<Rc<Terms>>,
    ) -> Self {
        let split = |kernel| ByInterruptions::new(kernel, equipment.failure_rate);
        let terms = |law: Distribution| {
            Rc::new(Terms {
                end: split(Kernel::End(law.clone(), ALWAYS)),
                running: split(Kernel::Running(law, ALWAYS)),
                kept: TermCache::default(),
            })
        };
        Self { parts: earlier.of(repair, terms), kept: TermCache::default(), equipment }
    }

    fn term(&self, pauses: usize, grid: &Grid) -> Sojourn {
        let of_law = |terms: &Terms| {
            terms.kept.term(pauses, grid, || Sojourn {
                end: terms.end.after(pauses),
                running: terms.running.after(pauses),
            })
        };
        self.kept.term(pauses, grid, || {
            Sojourn::sum(self.parts.iter().map(|(weight, terms)| (*weight, of_law(terms))).collect())
        })
    }

    /// Calls `visit` with each number of pauses m that matters, its convolutions, and w_m.
    pub(crate) fn for_each_term(
        &self,
        inflow: Flow,
        grid: &Grid,
        mut visit: impl FnMut(usize, &Sojourn, &Flow),
    ) -> Result<()> {
        let inflow_size = inflow.size();
        let mut delayed = inflow;
        for pauses in 0..MOST_INTERRUPTIONS {
            grid.check_work()?;
            let term = self.term(pauses, grid);
            visit(pauses, &term, &delayed);
            let pauses_again = self.equipment.failure_rate * term.running.moments(grid).mass();
            if pauses_again * delayed.size() <= grid.negligible * inflow_size {
                return Ok(());
            }
            delayed = self.equipment.replacement.end.carry(&delayed, grid);
        }
        Err(too_many("equipment failures in one repair"))
    }
}

impl Stage for Series {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (mut outflow, mut repairing, equipment) = (Flow::default(), Signal::default(), &self.equipment);
        self.for_each_term(inflow, grid, |_, term, delayed| {
            outflow.add(&term.end.carry(delayed, grid), 1.0);
            if let Some(tally) = &mut tally {
                repairing.add(&tally.occupancy(equipment.tallied.running, &term.running, delayed), 1.0);
            }
        })?;
        tally
            .into_iter()
            .for_each(|tally| equipment.tally_pauses(&repairing, equipment.failure_rate, grid, tally));
        Ok(outflow.tidied(grid))
    }

    fn is_composite(&self) -> bool {
        true
    }
}
