//! A repair that pauses whenever its equipment fails: states 2 and 3 of the 2022 paper.
//!
//! Along a characteristic, p_2(t, y) = Σ_m Ḡ(y) Poisson(m; αy) w_m(t - y), where w_m is the flow into
//! repair delayed by m equipment replacements, and p_3(t, y, z) = α p_2(t - z, y) V̄(z).

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::circuit::{Circuit, Lap};
use super::flow::Flow;
use super::grid::{Grid, too_many};
use super::profile::{ALWAYS, Profile};
use super::response::{Interruptions, Response, Sampled};
use super::stage::{Sojourn, Stage};
use super::tally::{Account, Tally};
use crate::error::Result;
use crate::model::Equipment;
use crate::model::distribution::{Distribution, Shape};
use crate::model::duration::Mixture;
use crate::numerics::special::Poisson;

const MOST_INTERRUPTIONS: usize = 20_000;

/// The equipment, measured in cells.
#[derive(Debug, Clone)]
pub(super) struct Tools {
    pub(super) failure_rate: f64,
    pub(super) replacement: Sojourn,
}

impl Tools {
    pub(super) fn new(equipment: &Equipment, grid: &Grid) -> Self {
        Self {
            failure_rate: (equipment.failure_rate * grid.step).clamp(1e-290, 1e290),
            replacement: Sojourn::new(grid.law(&equipment.replacement)),
        }
    }

    /// The stage of a repair with this equipment.
    pub(super) fn repair(&self, repair: &Mixture) -> Rc<dyn Stage> {
        match &repair[..] {
            [(_, law)] if *law.shape() == Shape::Exponential && law.scale() > 0.0 => {
                Rc::new(Memoryless::new(law, self.clone()))
            }
            _ => Rc::new(Series::new(repair, self.clone())),
        }
    }
}

/// An exponential repair starts afresh after each pause, so all the pauses are one loop.
struct Memoryless {
    /// Until the repair ends or the equipment fails.
    spell: Sojourn,
    finishes: f64,
    pauses: f64,
    tools: Tools,
    circuit: Circuit,
}

impl Memoryless {
    fn new(repair: &Distribution, tools: Tools) -> Self {
        let total_rate = repair.scale().recip() + tools.failure_rate;
        Self {
            spell: Sojourn::new(repair.with_scale(total_rate.recip())),
            finishes: repair.scale().recip() / total_rate,
            pauses: tools.failure_rate / total_rate,
            tools,
            circuit: Circuit::default(),
        }
    }
}

impl Stage for Memoryless {
    fn run(&self, inflow: &Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let mut outflow = Flow::default();
        self.circuit.run(inflow, grid, |spells, lap| {
            let mut tally = tally.as_deref_mut().filter(|_| lap != Lap::Trial);
            let ended = self.spell.pass(&spells, grid, Account::REPAIR, tally.as_deref_mut());
            if lap != Lap::Trial {
                outflow.add(&ended, self.finishes);
            }
            if lap == Lap::Final && tally.is_none() {
                return Ok(Flow::default());
            }
            Ok(self.tools.replacement.pass(&ended.scaled(self.pauses), grid, Account::EQUIPMENT, tally))
        })?;
        Ok(outflow)
    }

    fn is_composite(&self) -> bool {
        true
    }
}

/// A profile of each of a mixture's laws, to be split by the number of pauses.
pub(super) struct ByPauses {
    parts: Vec<(f64, Rc<Sampled>)>,
    rate: f64,
}

impl ByPauses {
    fn new(repair: &Mixture, rate: f64, profile: impl Fn(Distribution) -> Profile) -> Self {
        let part = |(weight, law): &(f64, Distribution)| {
            (*weight, Sampled::for_interruptions(profile(law.clone()), rate, MOST_INTERRUPTIONS))
        };
        Self { parts: repair.iter().map(part).collect(), rate }
    }

    /// Ḡ(y), for y in `range`.
    pub(super) fn running(repair: &Mixture, rate: f64, range: &Range<f64>) -> Self {
        Self::new(repair, rate, |law| Profile::Running(law, range.clone()))
    }

    /// The profile times Poisson(`pauses`; αy).
    pub(super) fn after(&self, pauses: usize) -> Rc<Response> {
        let interruptions = Interruptions { count: Poisson::new(pauses), rate: self.rate };
        let part = |(weight, sampled): &(f64, Rc<Sampled>)| {
            (*weight, Rc::new(Response::interrupted(sampled.clone(), interruptions)))
        };
        Response::mixed(self.parts.iter().map(part).collect())
    }
}

/// Any other repair is summed over the number of pauses.
pub(super) struct Series {
    end: ByPauses,
    running: ByPauses,
    kept: RefCell<Vec<Sojourn>>,
    tools: Tools,
}

impl Series {
    pub(super) fn new(repair: &Mixture, tools: Tools) -> Self {
        Self {
            end: ByPauses::new(repair, tools.failure_rate, |law| Profile::End(law, ALWAYS)),
            running: ByPauses::running(repair, tools.failure_rate, &ALWAYS),
            kept: RefCell::default(),
            tools,
        }
    }

    fn term(&self, pauses: usize, grid: &Grid) -> Sojourn {
        let mut kept = self.kept.borrow_mut();
        let term = kept
            .get(pauses)
            .cloned()
            .unwrap_or_else(|| Sojourn { end: self.end.after(pauses), running: self.running.after(pauses) });
        if pauses == kept.len() && grid.has_room_to_keep() {
            kept.push(term.clone());
        }
        term
    }

    /// Calls `visit` with each number of pauses m that matters, its responses, and w_m.
    pub(super) fn for_each_term(
        &self,
        inflow: &Flow,
        grid: &Grid,
        mut visit: impl FnMut(usize, &Sojourn, &Flow),
    ) -> Result<()> {
        let mut delayed = inflow.clone();
        let inflow_size = inflow.size();
        for pauses in 0..MOST_INTERRUPTIONS {
            grid.check_work()?;
            let term = self.term(pauses, grid);
            visit(pauses, &term, &delayed);
            let pauses_again = self.tools.failure_rate * term.running.moments(grid).mass();
            if pauses_again * delayed.size() <= grid.negligible * inflow_size {
                return Ok(());
            }
            delayed = self.tools.replacement.end.carry(&delayed, grid);
        }
        Err(too_many("equipment failures in one repair"))
    }
}

impl Stage for Series {
    fn run(&self, inflow: &Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (mut outflow, mut breakdowns) = (Flow::default(), Flow::default());
        self.for_each_term(inflow, grid, |_, term, delayed| {
            outflow.add(&term.end.carry(delayed, grid), 1.0);
            let Some(tally) = &mut tally else { return };
            let repairing = term.running.of_spread(&delayed.spread, grid);
            tally.add_smooth(Account::REPAIR, &repairing, 1.0);
            tally.occupy_from_atoms(Account::REPAIR, &term.running, delayed);
            breakdowns.spread.add(&repairing, self.tools.failure_rate);
            for &atom in &delayed.atoms {
                breakdowns.spread.add(&term.running.of_atom(atom, grid), self.tools.failure_rate);
            }
        })?;
        if let Some(tally) = tally {
            tally.occupy(Account::EQUIPMENT, &self.tools.replacement.running, &breakdowns);
        }
        Ok(outflow.tidied(grid))
    }

    fn is_composite(&self) -> bool {
        true
    }
}
