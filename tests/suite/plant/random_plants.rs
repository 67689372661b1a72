//! Seeded random plants, against a list of all their states and against simulation.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use wearline::{Model, Plant, SolveOptions};

use super::{assert_relative, exponential};
use crate::random_models::{Generator, Laws};
use crate::support::{distance, model};

/// Members are indices into the units and then the groups. The last group is the plant.
struct Layout {
    counts: Vec<usize>,
    groups: Vec<(Vec<usize>, usize)>,
}

impl Layout {
    fn random(seed: u64, most_units: usize) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let counts = Vec::from_iter(
            (0..random.random_range(1..=most_units)).map(|_| [1, 1, 1, 2, 3][random.random_range(0..5)]),
        );
        let (mut layout, count) = (Self { counts, groups: Vec::new() }, random.random_range(1..=5));
        for group in 0..count {
            let is_used = |member: &usize| layout.groups.iter().any(|(members, _)| members.contains(member));
            let all = layout.counts.len() + group;
            let mut members = Vec::from_iter((0..all).filter(|member| {
                if is_used(member) {
                    random.random_bool(0.25)
                } else {
                    group + 1 == count || random.random_bool(0.4)
                }
            }));
            members.extend(members.is_empty().then_some(all - 1));
            let size = members.iter().map(|&member| layout.counts.get(member).unwrap_or(&1)).sum();
            let needs = [1, size, random.random_range(1..=size)][random.random_range(0..3)];
            layout.groups.push((members, needs));
        }
        layout
    }

    fn plant(&self, unit: impl Fn(usize) -> Model) -> Plant {
        let names =
            Vec::from_iter((0..self.counts.len() + self.groups.len()).map(|member| format!("m{member}")));
        let plant = self.counts.iter().enumerate().fold(Plant::builder(), |plant, (index, &count)| {
            plant.copies(&names[index], &unit(index), count)
        });
        let groups = self.groups.iter().zip(&names[self.counts.len()..]);
        groups
            .fold(plant, |plant, ((members, needs), name)| {
                plant.at_least(name, *needs, members.iter().map(|&member| names[member].as_str()))
            })
            .build()
            .unwrap()
    }

    /// The unit that each copy is of.
    fn copies(&self) -> Vec<usize> {
        self.counts.iter().enumerate().flat_map(|(unit, &count)| std::iter::repeat_n(unit, count)).collect()
    }

    /// With the copies up whose bits are set.
    fn is_up(&self, state: usize) -> bool {
        let mut up = vec![0; self.counts.len()];
        self.copies().into_iter().enumerate().for_each(|(copy, unit)| up[unit] += state >> copy & 1);
        for (members, needs) in &self.groups {
            up.push(usize::from(members.iter().map(|&member| up[member]).sum::<usize>() >= *needs));
        }
        up[up.len() - 1] == 1
    }
}

#[test]
fn small_structures_agree_with_a_list_of_every_state() {
    for seed in 0..300 {
        let (layout, repair) =
            (Layout::random(seed, 5), |unit: usize| [0.3, 1e-5, 40.0, 2.0, 0.01][(unit + seed as usize) % 5]);
        let (limit, copies) =
            (layout.plant(|unit| exponential(1.0, repair(unit))).limit().unwrap(), layout.copies());
        let (mut shares, mut stops) = ([0.0; 2], vec![0.0; layout.counts.len()]);
        for state in 0..1_usize << copies.len() {
            let of_copy = |(copy, &unit): (usize, &usize)| if state >> copy & 1 == 1 { 1.0 } else { repair(unit) } / (1.0 + repair(unit));
            let (probability, is_up): (f64, _) =
                (copies.iter().enumerate().map(of_copy).product(), layout.is_up(state));
            shares[usize::from(is_up)] += probability;
            for (_, &unit) in
                copies.iter().enumerate().filter(|(copy, _)| is_up && !layout.is_up(state & !(1 << copy)))
            {
                stops[unit] += probability;
            }
        }
        let rate: f64 = stops.iter().sum();
        assert_relative(
            &[limit.unavailability(), limit.availability(), limit.outage_rate().unwrap()],
            &[shares[0], shares[1], rate],
            1e-9,
        );
        let outage_shares = Vec::from_iter(limit.units().iter().map(|(_, unit)| unit.outage_share * rate));
        assert!(distance(&outage_shares, &stops) <= 1e-9 * rate, "seed {seed}");
    }
}

#[test]
fn a_plant_of_one_unit_equals_that_unit() {
    let options = SolveOptions::new().until(30.0).points(7).tolerance(1e-6);
    for seed in 0..30 {
        let mut generator = Generator::new(seed, [Laws::Markov, Laws::Smooth, Laws::Any][seed as usize % 3]);
        let text =
            if seed % 6 == 0 { generator.two_units("cold-standby", 0.3) } else { generator.one_unit() };
        let unit: Model = text.parse().unwrap();
        let (alone, plant) = (
            unit.solve(&options).unwrap(),
            Plant::builder().unit("only", &unit).build().unwrap().solve(&options).unwrap(),
        );
        let allowed = alone.error_estimate() + plant.error_estimate();
        assert!(
            distance(plant.availability(), alone.availability()) <= allowed
                && distance(plant.mean_availability(), alone.mean_availability()) <= allowed,
            "{text}"
        );
        assert!(distance(plant.reliability().unwrap(), alone.reliability()) <= allowed + 1e-6, "{text}");
        assert!(
            distance(plant.expected_outages(), alone.expected_outages()) <= 100.0 * allowed + 1e-9,
            "{text}"
        );
        assert!(distance(plant.cost().unwrap(), alone.cost().unwrap()) <= 1e4 * allowed + 1e-6, "{text}");
    }
}

#[test]
fn random_plants_agree_with_simulation_and_keep_within_their_estimate() {
    for seed in 0..24 {
        let laws = [Laws::Markov, Laws::Smooth, Laws::Any][seed as usize % 3];
        let plant = Layout::random(seed, 3)
            .plant(|unit| Generator::new(10 * seed + unit as u64, laws).one_unit().parse().unwrap());
        let options = SolveOptions::new().until(24.0).points(5).tolerance(1e-4).paths(4000);
        let (check, close) = (plant.check(&options).unwrap(), plant.solve(&options.tolerance(1e-6)).unwrap());
        let (rough, text) = (check.solution(), plant.to_toml());
        assert!(check.passed(), "{:?} in\n{text}", check.faults());
        let error = distance(rough.mean_availability(), close.mean_availability())
            .max(distance(rough.availability(), close.availability()));
        assert!(error <= rough.error_estimate() + close.error_estimate(), "{text}");
        assert_eq!(text.parse::<Plant>().unwrap(), plant);
    }
}

#[test]
fn a_unit_that_cannot_matter_changes_nothing_with_its_many_instants() {
    // Its instants have the others read from tables, where without it they are solved at every node.
    let idle = model(&[
        "working = { law = 'exponential', mean = 5 }\nrepair = { law = 'exponential', mean = 1 }\npolicy.interval = 0.17",
    ]);
    let (sure, options) =
        (exponential(1e200, 1.0), SolveOptions::new().until(24.0).points(5).tolerance(1e-6));
    for seed in 0..14 {
        let laws = [Laws::Markov, Laws::Smooth, Laws::Any][seed as usize % 3];
        let unit: Model = Generator::new(seed, laws).one_unit().parse().unwrap();
        let pair =
            Plant::builder().copies("unit", &unit, 2).at_least("pair", 1 + seed as usize % 2, ["unit"]);
        let beside =
            pair.clone().unit("idle", &idle).unit("sure", &sure).at_least("either", 1, ["idle", "sure"]);
        let [plain, tabled] = [pair, beside.series("all", ["pair", "either"])]
            .map(|plant| plant.build().unwrap().solve(&options).unwrap());
        let (allowed, text) = (plain.error_estimate() + tabled.error_estimate(), unit.to_toml());
        assert!(tabled.tolerance_met() || !plain.tolerance_met(), "{:?} in\n{text}", tabled.warnings());
        assert!(distance(plain.mean_availability(), tabled.mean_availability()) <= allowed, "{text}");
        assert!(
            distance(plain.expected_outages(), tabled.expected_outages()) <= 100.0 * allowed + 1e-9,
            "{text}"
        );
    }
}
