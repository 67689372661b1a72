//! Seeded random model files that cover everything a file can express.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Which laws a model may draw on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Laws {
    /// Exponential and Erlang.
    Markov,
    /// Those with no jump in their density after time 0, and virtual ages.
    Smooth,
    /// Also uniform, deterministic, shifted Weibull, hazard tables and shocks; and working ages.
    Any,
}

pub struct Generator {
    pub rng: Xoshiro256PlusPlus,
    pub laws: Laws,
    /// The factor on every time, for a change of unit.
    unit: f64,
    /// Whether half of the laws are log-logistic, mixed or tabulated.
    has_own_laws: bool,
}

impl Generator {
    pub fn new(seed: u64, laws: Laws) -> Self {
        Self { rng: Xoshiro256PlusPlus::seed_from_u64(seed), laws, unit: 1.0, has_own_laws: false }
    }

    pub fn with_own_laws(self) -> Self {
        Self { has_own_laws: true, ..self }
    }

    pub fn in_unit(self, unit: f64) -> Self {
        Self { unit, ..self }
    }

    /// Evenly spread over the logarithm, and rounded as a person would type it.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        format!("{:.2e}", self.rng.random_range(low.ln()..high.ln()).exp()).parse().unwrap()
    }

    fn time(&mut self, low: f64, high: f64) -> f64 {
        self.unit * self.between(low, high)
    }

    pub fn maybe(&mut self, chance: f64, text: impl FnOnce(&mut Self) -> String) -> String {
        if self.rng.random_bool(chance) { text(self) } else { String::new() }
    }

    pub fn law(&mut self, low: f64, high: f64) -> String {
        if !(self.has_own_laws && self.rng.random_bool(0.5)) {
            return self.plain_law(low, high);
        } else if self.rng.random_bool(0.6) {
            return self.own_law(low, high);
        }
        let (weight, first) = (self.between(0.05, 0.9), self.own_law(low, high));
        // Only some tables take a part of fixed length.
        let mut others = std::iter::repeat_with(|| self.plain_law(0.5 * low, high));
        let second = others.find(|law| !law.contains("deterministic")).unwrap();
        let rest = 1.0 - weight;
        format!(
            "law = 'mixture', parts = [{{ weight = {weight}, {first} }}, {{ weight = {rest}, {second} }}]"
        )
    }

    fn own_law(&mut self, low: f64, high: f64) -> String {
        let median = self.time(low, high);
        if self.rng.random_bool(0.5) {
            return format!("law = 'log-logistic', shape = {}, scale = {median:e}", self.between(1.3, 8.0));
        }
        let (early, late) = (self.between(0.02, 0.3), self.between(1.5, 5.0));
        let [first, last] = [0.3 * median, 2.0 * median];
        format!(
            "law = 'tabulated', times = [{first:e}, {median:e}, {last:e}], cumulative_hazard = [{early}, 0.7, {late}]"
        )
    }

    fn plain_law(&mut self, low: f64, high: f64) -> String {
        let mean = self.time(low, high);
        let kinds = [2, 7, 11][self.laws as usize];
        match self.rng.random_range(0..kinds) {
            0 => format!("law = 'exponential', mean = {mean:e}"),
            1 => format!("law = 'gamma', shape = {}, mean = {mean:e}", self.rng.random_range(2..4)),
            2 => format!("law = 'weibull', shape = {}, mean = {mean:e}", self.between(0.5, 5.0)),
            3 => format!("law = 'gamma', shape = {}, mean = {mean:e}", self.between(0.4, 12.0)),
            4 => format!("law = 'lognormal', sigma = {}, mean = {mean:e}", self.between(0.2, 1.2)),
            5 => format!("law = 'normal', mean = {mean:e}, sd = {:e}", mean * self.between(0.15, 0.8)),
            6 => {
                let shape = self.between(0.01, 1.0);
                format!("law = 'gompertz', shape = {shape}, mean = {mean:e}")
            }
            7 => format!(
                "law = 'weibull', shape = {}, scale = {:e}, location = {:e}",
                self.between(1.0, 4.0),
                0.7 * mean,
                0.3 * mean
            ),
            8 => format!("law = 'uniform', min = {:e}, max = {:e}", 0.5 * mean, 1.5 * mean),
            9 => format!("law = 'deterministic', value = {mean:e}"),
            _ => format!(
                "law = 'piecewise-hazard', times = [0, {:e}, {mean:e}], rates = [{:e}, 0, {:e}]",
                0.5 * mean,
                0.6 / mean,
                2.0 / mean
            ),
        }
    }

    /// `direction` is 1 for durations that shrink and -1 for those that grow.
    fn wear(&mut self, chance: f64, direction: f64) -> String {
        self.maybe(chance, |this| {
            let ratio = 1.0 + direction * this.between(0.02, 0.2);
            let process = match this.rng.random_range(0..6) {
                0 => format!("'extended-geometric', no_wear_probability = {}", this.between(0.1, 0.9)),
                1 => format!("'arithmetic-geometric', difference = {:e}", -this.time(0.01, 0.1)),
                2 => "'partial-product'".into(),
                _ => "'geometric'".into(),
            };
            format!(", wear = {{ ratio = {ratio}, process = {process} }}")
        })
    }

    fn working(&mut self) -> String {
        if self.laws == Laws::Any && self.rng.random_bool(0.15) {
            let (gap, threshold) = (self.law(2.0, 4.0), self.time(2.5, 6.0));
            return format!(
                "law = 'delta-shock', gap = {{ {gap} }}, threshold = {threshold:e}, threshold_ratio = 1.1"
            );
        }
        let law = self.law(4.0, 12.0);
        // A virtual age could outgrow a law that has an end, and a Gompertz hazard soon makes failures countless.
        let has_end = ["deterministic", "uniform"].iter().any(|name| law.contains(name));
        if self.laws == Laws::Markov || has_end || self.rng.random_bool(0.7) {
            return law + &self.wear(0.75, 1.0);
        }
        let restoration = self.between(0.2, 0.95);
        match self.rng.random_range(usize::from(law.contains("gompertz") || law.contains("weibull"))..5) {
            0 => law + ", wear = { process = 'minimal' }",
            kind => format!(
                "{law}, wear = {{ process = 'kijima-{}', restoration = {restoration} }}",
                1 + kind % 2
            ),
        }
    }

    /// The keys of one unit's planned replacements.
    fn plan(&mut self) -> String {
        let age = self.maybe(if self.laws == Laws::Any { 0.35 } else { 0.0 }, |this| {
            format!("policy.working_age = {:e}\n", this.time(4.0, 25.0))
        });
        let keys = age + &self.maybe(0.2, |this| format!("policy.interval = {:e}\n", this.time(6.0, 25.0)));
        let chance = if keys.is_empty() || self.laws == Laws::Markov { 0.0 } else { 0.5 };
        keys + &self.maybe(chance, |this| format!("planned_replacement = {{ {} }}\n", this.law(0.05, 2.0)))
    }

    fn ending(&mut self) -> String {
        let policy = self.maybe(0.5, |this| format!("policy.failures = {}\n", this.rng.random_range(1..7)));
        let replacement = self.maybe(0.6, |this| format!("replacement = {{ {} }}\n", this.law(0.5, 4.0)));
        let per_time = self.unit.recip();
        let costs = format!(
            "costs = {{ reward_per_time = {:e}, repair_per_time = {:e}, downtime_per_time = {per_time:e}, per_failure = 3, replacement = {} }}\n",
            20.0 * per_time,
            8.0 * per_time,
            self.between(30.0, 300.0)
        );
        policy + &replacement + &costs
    }

    fn delay(&mut self) -> String {
        let probability = self.maybe(0.5, |this| format!(", probability = {}", this.between(0.1, 0.9)));
        format!("delay = {{ {}{}{probability} }}\n", self.law(0.1, 3.0), self.wear(0.2, -1.0))
    }

    pub fn one_unit(&mut self) -> String {
        let working = self.working();
        let repair = self.law(0.5, 4.0) + &self.wear(0.4, -1.0);
        let delay = self.maybe(0.5, Self::delay);
        let equipment = self.maybe(0.4, |this| {
            format!(
                "equipment = {{ failure_rate = {:e}, replacement = {{ {} }} }}\n",
                this.time(3.0, 30.0).recip(),
                this.law(0.5, 4.0)
            )
        });
        let age = if working.contains("shock") { 0.0 } else { self.time(0.05, 0.5) };
        let ending = self.ending() + &self.plan();
        let start = self.maybe(0.35, |this| { let (cycle, spent) = (this.rng.random_range(1..4), this.time(0.005, 0.04));
let is_aged = working.contains("kijima") || working.contains("minimal");
let oldest = this.time(0.1, 0.5);
let virtual_age = this.maybe(f64::from(is_aged), |_| format!(", virtual_age = {oldest:e}"));
let worked = this.maybe(f64::from(ending.contains("working_age")), |this| format!(", working_age = {:e}", this.time(0.5, 12.0)));
            match this.rng.random_range(0..5) {
                0 if !delay.is_empty() => {
                    format!("start = {{ state = 'delayed', cycle = {cycle}, age = {spent:e}{virtual_age}{worked} }}\n")
                }
                1 => format!("start = {{ state = 'repair', cycle = {cycle}, age = {spent:e}{virtual_age}{worked} }}\n"),
                2 if ending.lines().any(|line| line.starts_with("replacement")) => {
                    format!("start = {{ state = 'replacement', age = {spent:e} }}\n")
                }
                3 if is_aged => format!("start = {{ cycle = {cycle}{virtual_age}{worked} }}\n"),
                _ if is_aged => {
                    format!("start = {{ cycle = {cycle}, age = {:e}{virtual_age}{worked} }}\n", age.min(oldest))
                }
_ => format!("start = {{ cycle = {cycle}, age = {age:e}{worked} }}\n"),
            }
        });
        format!("working = {{ {working} }}\nrepair = {{ {repair} }}\n{delay}{equipment}{start}{ending}")
    }

    /// Keys to put after those of any model. They are apart, as `policy` then does the work of many.
    pub fn doubt(&mut self) -> String {
        format!(
            "currency = 'EUR'\nuncertainty.intervals = {{ 'costs.per_failure' = [{}, {}] }}\n",
            self.between(0.5, 2.9),
            self.between(3.1, 20.0)
        )
    }

    /// One unit, cold standby and a parallel pair, in turn.
    pub fn any_system(&mut self, turn: u64) -> String {
        match turn % 3 {
            0 => self.one_unit(),
            1 => self.two_units("cold-standby", 0.4),
            _ => self.two_units("parallel", 0.6),
        }
    }

    pub fn two_units(&mut self, system: &str, vacation_chance: f64) -> String {
        let (working, repair) = (self.working(), self.law(2.0, 8.0) + &self.wear(0.5, -1.0));
        let vacation =
            self.maybe(vacation_chance, |this| format!("vacation = {{ {} }}\n", this.law(1.0, 5.0)));
        format!(
            "system = '{system}'\nworking = {{ {working} }}\nrepair = {{ {repair} }}\n{vacation}{}{}",
            self.ending(),
            self.maybe(0.35, Self::delay)
        )
    }
}
