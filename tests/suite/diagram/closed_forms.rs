//! Diagrams whose answers are known.

use wearline::{Cause, Method, Plant, PolicyOptions, PolicyOutcome, SolveOptions};

use super::{diagram, diagram_text};
use crate::support::{assert_close, assert_follows, distance, example, integral, model};

fn at(times: &[f64]) -> SolveOptions {
    SolveOptions::new().at(times.iter().copied()).tolerance(1e-9)
}

#[test]
fn two_weibull_modes_of_one_shape_share_the_failures_by_their_hazards() {
    let race = diagram(
        "+working worn broken",
        &[
            "transitions.wear = { from = 'working', to = 'worn', law = 'weibull', shape = 0.7, scale = 10 }",
            "transitions.break = { from = 'working', to = 'broken', law = 'weibull', shape = 0.7, scale = 30 }",
        ],
    );
    let hazards = |time: f64| [10.0, 30.0].map(|scale| (time / scale).powf(0.7));
    let share = hazards(1.0)[0] / hazards(1.0).iter().sum::<f64>();
    for method in [Method::Characteristics, Method::Laplace] {
        let solution = race.solve(&at(&[0.5, 7.0, 40.0]).method(method)).unwrap();
        let worn = |time| share * -(-hazards(time).iter().sum::<f64>()).exp_m1();
        assert_follows(&solution, solution.state_named("worn").unwrap(), worn);
        assert!(distance(solution.firings("wear").unwrap(), &[0.5, 7.0, 40.0].map(worn)) < 1e-8);
    }
    let limit = race.limit(&[]).unwrap();
    assert_close(limit.state_named("worn").unwrap(), share, 1e-12);
    assert_close(limit.total_uptime().unwrap(), limit.mean_time_to_outage().unwrap(), 1e-10);
}

#[test]
fn a_lognormal_clock_runs_on_over_an_exponential_move() {
    let life = "law = 'lognormal', sigma = 0.7, median = 12";
    let drawn = diagram(
        "+new +used failed",
        &[
            "transitions.use = { from = 'new', to = 'used', law = 'exponential', rate = 0.5 }",
            &format!("transitions.fail = {{ from = ['new', 'used'], to = 'failed', {life} }}"),
        ],
    );
    let survives = |time: f64| 0.5 * libm::erfc((time / 12.0).ln() / 0.7 / 2f64.sqrt());
    for method in [Method::Characteristics, Method::Laplace] {
        let solution = drawn.solve(&at(&[1.28, 9.0]).method(method)).unwrap();
        assert_follows(&solution, solution.state_named("new").unwrap(), |time| {
            (-0.5 * time).exp() * survives(time)
        });
    }
}

#[test]
fn a_spare_with_a_fixed_repair_has_the_classical_availability_and_time_to_outage() {
    let (rate, repair) = (0.1_f64, 4.0);
    let limit = diagram(
        "+both +one none",
        &[
            "transitions.fail = { from = ['both', 'one'], to = ['one', 'none'], law = 'exponential', rate = 0.1 }",
            "transitions.repair = { from = ['one', 'none'], to = ['both', 'one'], law = 'deterministic', value = 4 }",
        ],
    )
    .limit(&[])
    .unwrap();
    let in_time = (-rate * repair).exp();
    assert_close(limit.availability(), 1.0 / (in_time + rate * repair), 1e-12);
    assert_close(limit.mean_time_to_outage().unwrap(), (1.0 + 1.0 / (1.0 - in_time)) / rate, 1e-9);
}

#[test]
fn a_life_that_rests_during_trips_is_longer_by_their_mean_time() {
    let limit = diagram(
        "+working tripped rebuild",
        &[
            "transitions.wear_out = { from = 'working', to = 'rebuild', law = 'weibull', shape = 2.2, mean = 600, paused_in = ['tripped'], cost = 50 }",
            "transitions.trip = { from = 'working', to = 'tripped', law = 'exponential', mean = 150, cost = 1 }",
            "transitions.reset = { from = 'tripped', to = 'working', law = 'lognormal', sigma = 0.5, mean = 3 }",
            "transitions.rebuild = { from = 'rebuild', to = 'working', law = 'uniform', min = 10, max = 30 }",
        ],
    )
    .limit(&[])
    .unwrap();
    let length = 600.0 + 4.0 * 3.0 + 20.0;
    assert_close(limit.state_named("tripped").unwrap(), 12.0 / length, 1e-12);
    assert_close(limit.cost_rate().unwrap(), 54.0 / length, 1e-12);
    assert_close(limit.outage_rate().unwrap(), 5.0 / length, 1e-12);
}

#[test]
fn a_tie_goes_to_the_transition_that_is_listed_first() {
    let [early, late] = ["first", "second"].map(|to| {
        format!("transitions.{to} = {{ from = 'working', to = '{to}', law = 'deterministic', value = 2 }}")
    });
    for (lines, winner) in [([&early, &late], "first"), ([&late, &early], "second")] {
        let tie = diagram("+working first second", &lines.map(String::as_str));
        for method in [Method::Characteristics, Method::Simulation] {
            let solution = tie.solve(&at(&[1.9, 2.0]).method(method)).unwrap();
            assert!(distance(solution.state_named(winner).unwrap(), &[0.0, 1.0]) < 1e-12, "{method}");
        }
    }
}

const PAPER: [&str; 6] = [
    "transitions.fail = { from = 'working', to = 'delayed', law = 'exponential', rate = 0.3, wear = { process = 'geometric', ratio = 1.15 }, failure = true }",
    "transitions.begin = { from = 'delayed', to = 'repair', law = 'exponential', rate = 0.4 }",
    "transitions.finish = { from = 'repair', to = 'working', law = 'exponential', rate = 0.3, paused_in = ['equipment'], cycle = 'next' }",
    "transitions.break = { from = 'repair', to = 'equipment', law = 'exponential', rate = 0.06 }",
    "transitions.renew = { from = 'equipment', to = 'repair', law = 'exponential', rate = 0.2 }",
    "costs = { reward_per_time = 300, replacement = 2500 }",
];

#[test]
fn the_2022_paper_as_a_diagram_has_the_papers_optimum() {
    let states = "system = 'diagram'\nstates = { working.up = true, delayed.replace_instead = true, repair.cost_per_time = 20, equipment.cost_per_time = 10 }";
    let drawn = model(&[&[states], &PAPER[..]].concat());
    let [own, built_in] =
        [drawn, example("delayed-repair", &[])].map(|it| it.policy(&PolicyOptions::new()).unwrap());
    assert_eq!(own.optimum().unwrap().failures, 8);
    assert_close(own.optimum().unwrap().cost_rate, built_in.optimum().unwrap().cost_rate, 1e-10);
    assert_close(own.optimum().unwrap().cost_rate, -32.6557, 5e-5);
}

#[test]
fn two_diagrams_in_series_are_up_when_both_are() {
    let lines = [
        "transitions.fail = { from = 'working', to = 'repair', law = 'weibull', shape = 2, scale = 9 }",
        "transitions.timer = { from = 'working', to = 'repair', law = 'deterministic', value = 7 }",
        "transitions.repair = { from = 'repair', to = 'working', law = 'gamma', shape = 2.5, mean = 2 }",
        "start.state = 'repair'",
    ];
    let unit = diagram_text("+working repair", &lines);
    let plant: Plant = format!("system = 'plant'\n[units.pump]\ncount = 2\n{unit}").parse().unwrap();
    let (alone, options) = (diagram("+working repair", &lines), at(&[0.0, 3.0, 20.0]).tolerance(1e-7));
    let squared = Vec::from_iter(alone.solve(&options).unwrap().availability().iter().map(|up| up * up));
    assert!(distance(plant.solve(&options).unwrap().availability(), &squared) < 3e-7);
    assert_close(
        plant.limit().unwrap().availability(),
        alone.limit(&[]).unwrap().availability().powi(2),
        1e-12,
    );
}

#[test]
fn two_clocks_that_begin_at_different_times_are_simulated_and_named() {
    let solution = diagram(
        "+new +used failed",
        &[
            "transitions.age = { from = ['new', 'used'], to = 'failed', law = 'weibull', shape = 2, scale = 9 }",
            "transitions.use = { from = 'new', to = 'used', law = 'exponential', mean = 2 }",
            "transitions.crack = { from = 'used', to = 'failed', law = 'lognormal', sigma = 1, mean = 5 }",
        ],
    )
    .solve(&at(&[5.0]).paths(1000))
    .unwrap();
    assert_eq!((solution.method(), solution.causes()[0]), (Method::Simulation, Cause::Simulated));
    assert!(["`age`", "`crack`", "`used`"].iter().all(|name| solution.warnings()[0].contains(name)));
}

#[test]
fn the_long_run_of_a_built_in_unit_has_shares_and_a_cost_rate() {
    let limit = example("delayed-repair", &["policy.failures=8"]).limit(&[]).unwrap();
    let (working, repair) = ((0..8).map(|cycle| 1.15_f64.powi(-cycle) / 0.3).sum::<f64>(), 7.0 / 0.3);
    assert_close(limit.state_named("repair").unwrap(), repair / (working + 7.0 / 0.4 + 1.3 * repair), 1e-12);
    assert_close(limit.cost_rate().unwrap(), -32.6557, 5e-5);

    // Never replaced, the unit ends up going from one outage straight into the next.
    let (limit, outage) = (example("delayed-repair", &[]).limit(&[]).unwrap(), 1.0 / 0.4 + 1.3 / 0.3);
    assert_close(limit.state_named("equipment").unwrap(), 1.0 / outage, 1e-12);
    assert_close(limit.cost_rate().unwrap(), (20.0 / 0.3 + 10.0) / outage, 1e-9);
}

#[test]
fn one_crew_for_twenty_machines_settles_at_its_long_run_within_a_year() {
    let states =
        String::from_iter((0..=20).map(|down| format!("{}down_{down} ", if down < 3 { "+" } else { "" })));
    let fail = |down: usize| {
        let rate = (20 - down) as f64 / 400.0;
        format!(
            "transitions.fail_{down} = {{ from = 'down_{down}', to = 'down_{}', law = 'exponential', rate = {rate} }}",
            down + 1
        )
    };
    let names = Vec::from_iter((0..=20).map(|down| format!("down_{down}")));
    let (from, to) = (&names[1..], &names[..20]);
    let repair = format!(
        "transitions.repair = {{ from = {from:?}, to = {to:?}, law = 'lognormal', sigma = 0.6, mean = 8 }}"
    );
    let crew = diagram(&states, &[&Vec::from_iter((0..20).map(fail)).join("\n"), &repair]);
    // Takács (1957): the crew is idle for 1 / (1 + n λ m Σ_k C(n - 1, k) Π_(i ≤ k) (1 / G*(i λ) - 1)) of the time.
    let transform = |s: f64| {
        let at = |z: f64| (-s * 8.0 * (0.6 * z - 0.18).exp() - 0.5 * z * z).exp();
        (-90..=90).map(|step| 0.1 * at(0.1 * f64::from(step))).sum::<f64>() / std::f64::consts::TAU.sqrt()
    };
    let terms = (1..20).map(f64::from).scan(1.0, |term, k| {
        *term *= (20.0 - k) / k * (1.0 / transform(k / 400.0) - 1.0);
        Some(*term)
    });
    let idle = 1.0 / (1.0 + 20.0 / 400.0 * 8.0 * (1.0 + terms.sum::<f64>()));
    let solution = crew.solve(&at(&[8760.0])).unwrap();
    assert_follows(&solution, solution.state_named("down_0").unwrap(), |_| idle);
    assert_close(crew.limit(&[1.0]).unwrap().state_named("down_0").unwrap(), idle, 1e-11);
}

#[test]
fn a_diagram_that_stays_in_its_first_cycle_is_replaced_at_once_or_never() {
    let outcome = |price: f64| {
        let lines = [
            "system = 'diagram'\nstates = { working.up = true, repair.replace_instead = true }",
            "transitions.fail = { from = 'working', to = 'repair', law = 'weibull', shape = 2, mean = 9 }",
            "transitions.repair = { from = 'repair', to = 'working', law = 'exponential', mean = 1, cost = 10 }",
            &format!("costs.replacement = {price}"),
        ];
        let table = model(&lines).policy(&PolicyOptions::new()).unwrap();
        (table.outcome(), table.optimum().map(|best| best.failures))
    };
    // Repairing costs 1 in a unit of time, and replacing a ninth of the price.
    assert_eq!(outcome(8.0), (PolicyOutcome::Optimum, Some(1)));
    assert_eq!(outcome(10.0), (PolicyOutcome::NeverPays, None));
}

#[test]
fn an_erlang_clock_keeps_its_digits_in_a_race_with_a_lognormal_and_an_exponential() {
    let race = diagram(
        "+working found lost",
        &[
            "transitions.find = { from = 'working', to = 'found', law = 'gamma', shape = 2, scale = 0.79 }",
            "transitions.wear = { from = 'working', to = 'lost', law = 'lognormal', sigma = 0.8, median = 12 }",
            "transitions.trip = { from = 'working', to = 'lost', law = 'exponential', rate = 0.1 }",
        ],
    );
    let rate = |x: f64| {
        x / 0.79_f64.powi(2)
            * (-x / 0.79 - 0.1 * x).exp()
            * 0.5
            * libm::erfc((x / 12.0).ln() / 0.8 / 2f64.sqrt())
    };
    let found = integral(&Vec::from_iter((0..=20_000).map(|node| rate(f64::from(node) / 2500.0))), 8.0);
    for method in [Method::Characteristics, Method::Laplace] {
        let solution = race.solve(&at(&[8.0]).method(method)).unwrap();
        assert_follows(&solution, solution.state_named("found").unwrap(), |_| found);
    }
    let later = integral(&Vec::from_iter((0..=20_000).map(|node| rate(8.0 + f64::from(node) / 500.0))), 40.0);
    assert_close(race.limit(&[1.0]).unwrap().state_named("found").unwrap(), found + later, 1e-11);
}

#[test]
fn a_horizon_at_which_rounding_leaves_no_digit_is_solved_by_inversion() {
    let crew = example("one-crew", &[]);
    let late = crew.solve(&SolveOptions::new().at([1e25])).unwrap();
    assert_eq!(late.method(), Method::Laplace);
    assert_close(late.availability()[0], crew.limit(&[]).unwrap().availability(), 1e-8);
}
