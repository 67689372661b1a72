//! Seeded random diagrams: races, clocks that run on, pauses, wear, policies and calendars.

use rand::RngExt;

use crate::random_models::Generator;

impl Generator {
    fn target(&mut self, states: usize) -> String {
        let first = self.rng.random_range(0..states);
        match self.rng.random_bool(0.25) {
            true => format!("{{ s{first} = 0.25, s{} = 0.75 }}", (first + 1) % states),
            false => format!("'s{first}'"),
        }
    }

    /// A clock that runs in the states of `from`, each with a random target.
    fn clock(&mut self, from: &[usize], states: usize, law: &str) -> String {
        let to = Vec::from_iter(from.iter().map(|_| self.target(states))).join(", ");
        format!(
            "from = {:?}, to = [{to}], {law}",
            Vec::from_iter(from.iter().map(|state| format!("s{state}")))
        )
    }

    fn exponential(&mut self) -> String {
        format!("law = 'exponential', mean = {}", self.between(2.0, 20.0))
    }

    /// The keys of a calendar whose period divides 12.
    fn calendar(&mut self, period_key: &str) -> String {
        let first = self.maybe(0.5, |this| format!(", first = {}", this.between(0.2, 9.0)));
        format!("{period_key} = {}{first}", [2, 3, 4, 6, 12][self.rng.random_range(0..5)])
    }

    /// A diagram with one or two calendars, which leave alone the states of a clock that pauses.
    pub fn tested_diagram(&mut self) -> String {
        let mut text = self.diagram() + "costs.per_inspection = 0.5\n";
        let states = text.matches("cost_per_time").count();
        let first = if text.contains("paused_in") { states - 1 } else { 0 };
        for index in 0..self.rng.random_range(1..3) {
            let from = self.rng.random_range(first..states);
            let to = match self.rng.random_bool(0.5) {
                true => format!("{{ s{from} = 0.3, s{} = 0.7 }}", (from + 1) % states),
                false => self.target(states),
            };
            let calendar = self.calendar("every");
            text += &format!(
                "transitions.test{index} = {{ from = 's{from}', to = {to}, {calendar}, cost = 1 }}\n"
            );
        }
        text
    }

    /// A built-in unit with tests, and with no virtual age or working age.
    pub fn tested_unit(&mut self) -> String {
        let is_exact =
            |text: &String| !["kijima", "minimal", "working_age"].iter().any(|key| text.contains(key));
        let unit = std::iter::repeat_with(|| self.one_unit()).find(is_exact).unwrap();
        let unit = unit.replace("per_failure", "per_inspection = 0.5, per_failure");
        let hidden = self.maybe(0.4, |this| format!(", hidden = {}", this.between(0.2, 0.9)));
        let detection = self.maybe(0.4, |this| format!(", detection = {}", this.between(0.4, 0.95)));
        let lines = unit
            .lines()
            .map(|line| if line.starts_with("policy.interval") { "policy.interval = 12" } else { line });
        let calendar = self.calendar("interval");
        format!("{}\ninspection = {{ {calendar}{hidden}{detection} }}\n", Vec::from_iter(lines).join("\n"))
    }

    /// Its states form a ring, so that each is reached, and the last is down. Its shape has an exact solution.
    pub fn diagram(&mut self) -> String {
        let (states, is_race) = (self.rng.random_range(3..6), self.rng.random_bool(0.35));
        let (wears, has_policy) = (self.rng.random_bool(0.5), self.rng.random_bool(0.3));
        let mut text = String::from("system = 'diagram'\ncosts.per_failure = 2\n");
        for state in 0..states {
            let (is_last, is_up) = (state + 1 == states, state == 0 || self.rng.random_bool(0.4));
            text += &format!(
                "states.s{state} = {{ up = {}, cost_per_time = {state}, replace_instead = {} }}\n",
                is_up && !is_last,
                is_last && has_policy
            );
        }
        // The long clock runs in the first states and pauses in the next. The cycle ends in the last, where it does neither.
        let running = if is_race { 0 } else { self.rng.random_range(1..states - 1) };
        let mut transitions = Vec::new();
        for state in 0..states {
            let law = if state < running { self.exponential() } else { self.law(2.0, 12.0) };
            let cycle = if state + 1 == states { ", cycle = 'next'" } else { "" };
            transitions.push(format!("from = 's{state}', to = 's{}', {law}{cycle}", (state + 1) % states));
        }
        for _ in 0..self.rng.random_range(0..3) {
            let from = self.rng.random_range(0..states);
            let law = if from < running { self.exponential() } else { self.law(4.0, 20.0) };
            // A move from a state to itself would put its clock out of step with the others of the race.
            let to = (from + self.rng.random_range(1..states)) % states;
            transitions.push(format!("from = 's{from}', to = 's{to}', {law}"));
        }
        if running > 0 {
            let (law, pauses) = (self.law(2.0, 8.0), self.rng.random_bool(0.5));
            let clock = self.clock(&Vec::from_iter(0..running), states, &law);
            transitions.push(if pauses { format!("{clock}, paused_in = ['s{running}']") } else { clock });
            transitions.push(format!("from = 's{running}', to = 's0', {}", self.exponential()));
        }
        for (index, keys) in transitions.iter().enumerate() {
            let wear = self.maybe(if wears { 0.4 } else { 0.0 }, |this| {
                format!(", wear = {{ process = 'geometric', ratio = {} }}", this.between(0.9, 1.1))
            });
            let is_failure = self.rng.random_bool(0.3);
            text += &format!(
                "transitions.t{index} = {{ {keys}{wear}, failure = {is_failure}, cost = {index} }}\n"
            );
        }
        if has_policy {
            text += &format!("policy.failures = {}\ncosts.replacement = 9\n", self.rng.random_range(1..4));
            text += &self.maybe(0.6, |this| format!("replacement = {{ {} }}\n", this.law(1.0, 4.0)));
        }
        text + &self.maybe(0.25, |this| format!("start.state = 's{}'\n", this.rng.random_range(0..states)))
    }
}
