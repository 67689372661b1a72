//! Models that may be the true one, drawn from a model's uncertainty by a design that never changes.

use nalgebra::DVector;

use super::definition::Model;
use super::duration::Working;
use super::file::tree::{Document, Node, Table};
use super::state::State;
use super::uncertainty::{Doubt, RIVALLED, Uncertainty};
use super::virtual_age::Kijima;
use crate::context::check_cancelled;
use crate::error::{Error, InputError, Result};
use crate::numerics::normal_scores::Design;
use crate::numerics::special::normal_tail;

const SEED: u64 = 1;

/// What was found for each draw that gave an answer.
pub(crate) struct Outcomes<T> {
    /// At least half of the draws.
    pub(crate) found: Vec<T>,
    /// A warning about the others.
    pub(crate) shortfall: Option<String>,
}

impl<T> Outcomes<T> {
    /// From what `work` gave for each draw. It is done again for the first that gave nothing, to learn why.
    pub(crate) fn of(outcomes: Vec<Option<T>>, work: impl Fn(usize) -> Result<T>) -> Result<Self> {
        check_cancelled()?;
        let (count, first_error) =
            (outcomes.len(), outcomes.iter().position(Option::is_none).and_then(|draw| work(draw).err()));
        let found = Vec::from_iter(outcomes.into_iter().flatten());
        match first_error {
            error if 2 * found.len() < count => Err(error
                .unwrap_or_else(|| Error::input("there is no answer"))
                .within("most draws from [uncertainty]")),
            error => {
                let cause =
                    error.map(|error| error.to_string().lines().next().unwrap_or_default().to_owned());
                let shortfall = cause.map(|cause| format!("{} of {count} draws from [uncertainty] gave no answer, so the doubt is understated: {cause}", count - found.len()));
                Ok(Self { found, shortfall })
            }
        }
    }
}

pub(crate) fn no_doubt() -> Error {
    let help =
        "add [uncertainty.intervals], with lines such as \"repair.mean\" = [6, 9], or fit the model to a log";
    InputError::new("is missing, so there is no doubt to carry through")
        .for_key("uncertainty")
        .help(help)
        .into()
}

impl Doubt {
    /// The keys with their values in each of `count` draws.
    fn values(&self, count: usize, seed: u64) -> Vec<Vec<(&str, f64)>> {
        let mut design = Design::new(count, seed);
        let columns: Vec<Vec<f64>> = self.intervals.iter().map(|_| design.column()).collect();
        let draw = |draw: usize| {
            let scores = &self.factor
                * DVector::from_iterator(columns.len(), columns.iter().map(|column| column[draw]));
            self.intervals
                .iter()
                .zip(&scores)
                .map(|(interval, &score)| (interval.key.as_str(), interval.at(score)))
                .collect()
        };
        (0..count).map(draw).collect()
    }
}

fn set_all(root: &mut Table, values: &[(&str, f64)]) {
    for (key, value) in values {
        root.parent_of(key).into_iter().for_each(|(table, key)| table.insert(key, Node::Number(*value)));
    }
}

impl Uncertainty {
    /// `known` is the model without its uncertainty.
    fn tables(&self, known: &Table, count: usize, stream: u64) -> Vec<Table> {
        let (mut draws, seed) = (vec![known.clone(); count], SEED + (stream << 32));
        draws
            .iter_mut()
            .zip(self.doubt.values(count, seed))
            .for_each(|(draw, values)| set_all(draw, &values));
        let mut design = Design::new(count, seed + 1);
        for name in RIVALLED {
            // Each rival takes the draws whose place, between 0 and 1, lies within its weight.
            let (places, mut from) = (Vec::from_iter(design.column().into_iter().map(normal_tail)), 0.0);
            for (seed, rival) in (seed + 2..).zip(&self.rivals).filter(|(_, rival)| rival.name == name) {
                let own: Vec<usize> =
                    (0..count).filter(|&draw| (from..from + rival.weight).contains(&places[draw])).collect();
                for (&draw, values) in own.iter().zip(rival.doubt.values(own.len(), seed)) {
                    let mut table = rival.table.clone();
                    draws[draw]
                        .at(&format!("{name}.probability"))
                        .into_iter()
                        .for_each(|kept| table.insert("probability", kept.clone()));
                    draws[draw].insert(name, table.into());
                    set_all(&mut draws[draw], &values);
                }
                from += rival.weight;
            }
        }
        draws
    }
}

impl Model {
    pub(crate) fn has_doubt(&self) -> bool {
        self.uncertainty.as_ref().is_some_and(|uncertainty| uncertainty.has_doubt())
    }

    /// So many models that may be the true one. Each `stream` is independent of the others. Without `keeps_start`, each is a new unit.
    pub(crate) fn draws(&self, count: usize, stream: u64, keeps_start: bool) -> Result<Vec<Document>> {
        let uncertainty = self.uncertainty.as_ref().filter(|_| self.has_doubt()).ok_or_else(no_doubt)?;
        let mut known = self.document.root.clone();
        known.remove("uncertainty");
        let with_start = |mut table: Table| {
            if keeps_start {
                self.restate_start(&mut table)
            } else {
                table.remove("start")
            }
            Document::without_source(table)
        };
        Ok(uncertainty.tables(&known, count, stream).into_iter().map(with_start).collect())
    }

    /// A unit in service has one history, which leaves another virtual age under each process and restoration. Its
    /// earlier periods are taken to have been of one length.
    fn restate_start(&self, draw: &mut Table) {
        let (start, repairs) = (self.spec.start, self.spec.start.cycle as f64 - 1.0);
        let own = if let Working::Aged(aged) = &self.spec.working {
            Some((aged.kind, aged.retained))
        } else {
            None
        };
        let process = |name: &str| matches!(draw.at("working.wear.process"), Some(Node::Text(text)) if super::file::keys::same_name(text, name));
        let retained = if let Some(Node::Number(restoration)) = draw.at("working.wear.restoration") {
            1.0 - restoration
        } else {
            1.0
        };
        let drawn = (process("kijima-1") || process("minimal"))
            .then_some((Kijima::One, retained))
            .or(process("kijima-2").then_some((Kijima::Two, retained)));
        let was_aged = self.document.root.at("start.virtual_age").is_some();
        let Some(Node::Table(table)) = draw
            .get_mut("start")
            .filter(|_| start.state != State::Replacement && (own != drawn || was_aged && own.is_none()))
        else {
            return;
        };
        // The virtual age that periods of unit length leave. A unit that is down has one more behind it.
        let periods = repairs + f64::from(!start.is_up());
        let left_by = |(kind, q): (Kijima, f64)| {
            if kind == Kijima::Two && q < 1.0 { q * (1.0 - q.powf(periods)) / (1.0 - q) } else { q * periods }
        };
        let typical =
            (1..=periods as usize).filter_map(|cycle| self.spec.working.mean(cycle).ok()).sum::<f64>()
                / periods.max(1.0);
        let (length, age) = match own {
            Some(_) if periods == 0.0 => (0.0, start.virtual_age),
            Some(own) if start.is_up() && table.get("age").is_some() => {
                ((start.virtual_age - start.age) / left_by(own), start.age)
            }
            // A virtual age does not tell how much of it is from this cycle. What typical periods do not explain is taken to be, up to one of them.
            Some(own) => {
                let age = (start.virtual_age - typical * left_by(own))
                    .clamp(0.0, if start.is_up() { typical } else { 0.0 });
                ((start.virtual_age - age) / left_by(own), age)
            }
            None => {
                let age = if start.is_up() { start.age } else { 0.0 };
                (
                    if table.get("working_age").is_some() {
                        (start.working_age - age) / periods.max(1.0)
                    } else {
                        typical
                    },
                    age,
                )
            }
        };
        table.remove("virtual_age");
        if let Some(drawn) = drawn {
            table.insert("virtual_age", (length.max(0.0) * left_by(drawn) + age).into());
        }
        if start.is_up() {
            // A typical age may exceed the working age that the model gives, and would then be refused.
            let worked = if table.get("working_age").is_some() { start.working_age } else { age };
            table.insert("age", age.min(worked).into());
        }
    }
}
