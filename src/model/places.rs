//! The states of a result. Each has a place in every list that goes by state.

use super::costs::Usage;
use super::diagram::definition::Diagram;
use super::diagram::outcome::Event;
use super::spec::Spec;
use super::state::{ByState, State, System, place};

impl Spec {
    /// Empty for a user's diagram.
    pub(crate) fn built_in_states(&self) -> &'static [State] {
        if self.inspection.is_some() { &State::OF_TESTED_UNIT } else { self.system.states() }
    }

    pub(crate) fn state_count(&self) -> usize {
        self.drawn.as_ref().map_or(self.built_in_states().len(), |diagram| diagram.states.len())
    }

    pub(crate) fn state_name(&self, place: usize) -> &str {
        self.drawn.as_ref().map_or_else(|| self.built_in_states()[place].name(), |it| &it.states[place].name)
    }

    pub(crate) fn state_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.state_count()).map(|place| self.state_name(place))
    }

    /// For a state of a user's diagram, [`State::Up`] or [`State::Down`], or [`State::Replacement`].
    pub(crate) fn state_at(&self, place: usize) -> State {
        match &self.drawn {
            None => self.built_in_states()[place],
            Some(diagram) if diagram.replacement == Some(place) => State::Replacement,
            Some(diagram) if diagram.states[place].is_up => State::Up,
            Some(_) => State::Down,
        }
    }

    pub(crate) fn place_named(&self, name: &str) -> Option<usize> {
        self.state_names().position(|known| known == name)
    }

    pub(crate) fn place_of_replacement(&self) -> Option<usize> {
        self.drawn.as_ref().map_or_else(|| self.system.place_of(State::Replacement), |it| it.replacement)
    }

    /// The names of the transitions whose firings a result counts: those of a user's diagram.
    pub(crate) fn transition_names(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.drawn.as_ref().map_or(&[][..], |diagram| &diagram.transitions).iter().map(|it| &*it.name)
    }

    /// Whether a policy can replace the system. A diagram needs a state with `replace_instead` for that.
    pub(crate) fn can_be_replaced(&self) -> bool {
        self.drawn.as_ref().is_none_or(|diagram| diagram.can_be_replaced())
    }

    /// Whether anything counts as a failure. In a diagram, only a transition that says so does.
    #[cfg(feature = "plot")]
    pub(crate) fn counts_failures(&self) -> bool {
        self.drawn.as_ref().is_none_or(|diagram| diagram.transitions.iter().any(|it| it.is_failure))
    }

    /// Whether any state of a user's diagram has a cost or a reward of its own.
    pub(crate) fn has_priced_states(&self) -> bool {
        self.drawn.iter().flat_map(|diagram| &diagram.states).any(|state| state.cost_per_time != 0.0)
    }

    /// The cycle in which the state at `place` is counted when the system is in `cycle`. A replacement is never counted
    /// in a cycle beyond the policy's last.
    pub(crate) fn cycle_counted(&self, place: usize, cycle: usize) -> usize {
        match self.policy.failures {
            Some(last) if cycle > last && self.place_of_replacement() == Some(place) => last,
            _ => cycle,
        }
    }

    /// The sums of `values` over the states in which the system is up, and over those in which it is down.
    #[inline]
    pub(crate) fn up_and_down(&self, values: &[f64]) -> (f64, f64) {
        let Some(diagram) = &self.drawn else { return self.system.up_and_down(values) };
        diagram.states.iter().zip(values).fold((0.0, 0.0), |(up, down), (state, value)| {
            if state.is_up { (up + value, down) } else { (up, down + value) }
        })
    }

    /// The usage, and the firings of a user's transitions, from the time in each state and the `count` of each event.
    /// The repair time of a pair is left at 0.
    #[inline]
    pub(crate) fn totals(&self, times: &[f64], mut count: impl FnMut(Event) -> f64) -> (Usage, Vec<f64>) {
        let of_diagram = |diagram: &Diagram| {
            (0..diagram.transitions.len()).map(|index| count(Event::Firing(index))).collect()
        };
        let firings: Vec<f64> = self.drawn.as_deref().map(of_diagram).unwrap_or_default();
        let usage = Usage {
            failures: count(Event::Failure),
            outages: count(Event::Outage),
            replacements: count(Event::Replacement),
            planned_replacements: count(Event::PlannedReplacement),
            ..self.usage_of(times, &firings)
        };
        (usage, firings)
    }

    /// The time in each state of a built-in system. A usage does not tell those of a user's diagram apart.
    pub(crate) fn times_in_states(&self, usage: &Usage) -> Option<ByState> {
        let Usage { up, down, waiting, repair, equipment, replacing, .. } = *usage;
        let time = |state: &State| match state {
            State::Working | State::Up => up,
            State::Delayed | State::OneFailed => waiting,
            State::Repair => repair,
            State::Equipment => equipment,
            State::Replacement => replacing,
            State::Hidden => (down - waiting - repair - equipment - replacing).max(0.0),
            State::NoneFailed => (up - waiting).max(0.0),
            State::BothFailed | State::Down => (down - replacing).max(0.0),
        };
        self.drawn.is_none().then(|| self.built_in_states().iter().map(time).collect())
    }

    #[inline]
    fn usage_of(&self, times: &[f64], firings: &[f64]) -> Usage {
        let (up, down) = self.up_and_down(times);
        let usage = Usage { up, unit_up: up, down, ..Usage::default() };
        match (&self.drawn, self.system) {
            (Some(diagram), _) => {
                let of_states =
                    diagram.states.iter().zip(times).map(|(state, time)| state.cost_per_time * time);
                let of_firings = diagram.transitions.iter().zip(firings).map(|(it, count)| it.cost * count);
                let replacing = diagram.replacement.map_or(0.0, |place| times[place]);
                Usage { replacing, own_cost: of_states.chain(of_firings).sum(), ..usage }
            }
            (None, System::Single) => Usage {
                waiting: times[place::DELAYED],
                repair: times[place::REPAIR],
                equipment: times[place::EQUIPMENT],
                replacing: times[place::REPLACEMENT],
                ..usage
            },
            (None, system) => Usage {
                unit_up: if system == System::Parallel { up + times[place::NONE_FAILED] } else { up },
                waiting: times[place::ONE_FAILED],
                replacing: times[place::PAIR_REPLACEMENT],
                ..usage
            },
        }
    }
}
