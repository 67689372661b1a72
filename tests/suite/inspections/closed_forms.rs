//! Tested units against formulas, and against the untested units that they tend to.

use wearline::{Cause, Method, PolicyOptions, SolveOptions, State};

use super::{exactly, mean_down, tested};
use crate::support::{assert_close, assert_follows, distance, example, integral, model};

const LIFE: &str =
    "working = { law = 'weibull', shape = 1.7, scale = 40, wear = { process = 'geometric', ratio = 1.1 } }";
const REPAIR: &str = "repair = { law = 'lognormal', mean = 3, sd = 2 }";

#[test]
fn the_sawtooth_drops_at_each_test() {
    let unit = tested(0.01, 30.0).with_overrides(["inspection.first=12", "costs.per_inspection=5"]).unwrap();
    let solution = exactly(&unit, &[0.0, 11.999, 12.0, 13.0, 41.999, 42.0, 3000.5]);
    let since_test = |time: f64| if time < 12.0 { time } else { (time - 12.0) % 30.0 };
    assert_follows(&solution, solution.state(State::Hidden).unwrap(), |time| {
        1.0 - (-0.01 * since_test(time)).exp()
    });
    assert_eq!(solution.cost().unwrap(), [0.0, 0.0, 5.0, 5.0, 5.0, 10.0, 500.0]);
    assert_follows(&solution, solution.reliability(), |time| (-0.01 * time).exp());
}

#[test]
fn a_test_at_a_decimal_time_has_happened_by_that_time() {
    let solution = exactly(&tested(1.0, 0.1), &[0.3, 0.7, 2.3]);
    assert_eq!(solution.unavailability(), [0.0; 3]);
}

#[test]
fn the_long_run_keeps_its_digits_however_small_the_unavailability() {
    for x in [3.0, 0.05, 2e-9, 1e-14] {
        let limit = tested(x / 700.0, 700.0).limit(&[]).unwrap();
        assert_close(limit.unavailability() / mean_down(x), 1.0, 1e-9);
        assert_close(limit.outage_rate().unwrap() * 700.0 / -(-x).exp_m1(), 1.0, 1e-9);
    }
    // A life of so many intervals ends anywhere within one, and then waits for half of it.
    let long_life =
        model(&["working = { law = 'weibull', shape = 2, mean = 5e11 }", "inspection.interval = 1000"]);
    assert_close(long_life.limit(&[]).unwrap().unavailability() * (5e11 + 500.0) / 500.0, 1.0, 1e-7);
    let early = exactly(&tested(2e-12, 1000.0), &[4000.0]);
    assert_close(early.mean_unavailability()[0] / mean_down(2e-9), 1.0, 1e-7);
}

#[test]
fn a_test_that_may_miss_adds_whole_intervals_to_the_wait() {
    let (x, found): (f64, f64) = (0.4, 0.6);
    // A cycle begins at a test. The failure is in its interval number 1 / (1 - e^-x) on average.
    let intervals = 1.0 / -(-x).exp_m1() + (1.0 - found) / found;
    let limit = tested(x, 1.0).with_overrides(["inspection.detection=0.6"]).unwrap().limit(&[]).unwrap();
    assert_close(limit.availability(), 1.0 / x / intervals, 1e-11);
}

#[test]
fn an_ageing_unit_follows_its_renewal_equation() {
    let unit = model(&["working = { law = 'weibull', shape = 0.8, scale = 2.5 }", "inspection.interval = 1"]);
    let survival = |age: f64| (-(age / 2.5).powf(0.8)).exp();
    let mut renewed = vec![1.0];
    for now in 1..=60 {
        let failed_in_last =
            |start: usize| survival((now - start - 1) as f64) - survival((now - start) as f64);
        renewed.push((0..now).map(|start| renewed[start] * failed_in_last(start)).sum());
    }
    let solution = exactly(&unit, &[0.001, 0.5, 1.0001, 7.25, 59.9]);
    assert_follows(&solution, solution.availability(), |time| {
        (0..=time as usize).map(|start| renewed[start] * survival(time - start as f64)).sum()
    });
    let intervals: f64 = (0..2000).map(|count| survival(f64::from(count))).sum();
    assert_close(unit.limit(&[]).unwrap().availability(), 2.5 * 1.133_003_096_319_346_3 / intervals, 1e-10);
}

#[test]
fn a_fixed_life_that_ends_at_a_test_goes_by_the_order_of_the_transitions() {
    let (fails, test) = (
        "transitions.fails = { from = 'on', to = 'off', law = 'deterministic', value = 2 }",
        "transitions.test = { from = 'off', to = 'on', every = 1 }",
    );
    let share_up = |first, second| {
        let diagram =
            model(&["system = 'diagram'", "states = { on = { up = true }, off = {} }", first, second]);
        exactly(&diagram, &[60.0]).mean_availability()[0]
    };
    assert_close(share_up(fails, test), 1.0, 1e-12);
    assert_close(share_up(test, fails), 2.0 / 3.0, 1e-12);
}

#[test]
fn a_tiny_interval_is_a_revealed_failure() {
    let times = [20.0, 55.0];
    let revealed = exactly(&model(&[LIFE, REPAIR]), &times);
    let gap = |interval: f64| {
        let tested = model(&[LIFE, REPAIR, &format!("inspection.interval = {interval}")]);
        distance(exactly(&tested, &times).mean_availability(), revealed.mean_availability())
    };
    let (coarse, fine) = (gap(0.2), gap(0.02));
    assert!(fine < 3e-4 && (coarse / fine - 10.0).abs() < 0.2, "{coarse}, {fine}");
    let none_hidden = model(&[LIFE, REPAIR, "inspection = { interval = 7, hidden = 0 }"]);
    assert!(distance(exactly(&none_hidden, &times).availability(), revealed.availability()) < 2e-8);
}

#[test]
fn a_huge_interval_or_a_blind_test_is_no_repair() {
    for inspection in ["inspection.interval = 1e15", "inspection = { interval = 3, detection = 0 }"] {
        let solution = exactly(&model(&[LIFE, REPAIR, inspection]), &[1.0, 30.0, 150.0]);
        assert_follows(&solution, solution.availability(), |time| (-(time / 40.0).powf(1.7)).exp());
        assert_eq!(solution.state(State::Repair).unwrap(), [0.0; 3]);
    }
    let blind = model(&[LIFE, REPAIR, "inspection = { interval = 3, detection = 0 }"]).limit(&[]).unwrap();
    assert_eq!((blind.availability(), blind.state_named("hidden")), (0.0, Some(1.0)));
}

#[test]
fn forty_years_of_weekly_tests_reach_the_long_run() {
    let generator = example("standby-generator", &["inspection.interval=168"]);
    let (early, late) = (1982.0 * 168.0, 2086.0 * 168.0);
    let means = exactly(&generator, &[early, late]).mean_unavailability().to_vec();
    let last_years = (late * means[1] - early * means[0]) / (late - early);
    assert_close(last_years / generator.limit(&[]).unwrap().unavailability(), 1.0, 1e-6);
}

#[test]
fn the_mean_is_the_integral_of_the_curve_between_two_tests() {
    let times = Vec::from_iter((0..=2000).map(|step| 560.0 + 27.9 * f64::from(step) / 2000.0));
    let solution = exactly(&example("inspected-defect", &[]), &times);
    let down = |point: usize| times[point] * solution.mean_unavailability()[point];
    assert_close(integral(solution.unavailability(), 27.9), down(2000) - down(0), 1e-7);
}

#[test]
fn the_best_interval_is_that_of_the_formula() {
    let prices = ["costs.per_inspection=300", "costs.downtime_per_time=20", "costs.per_failure=900"];
    let unit = tested(5e-5, 1000.0).with_overrides(prices).unwrap();
    let table = unit.policy(&PolicyOptions::new().vary("inspection.interval", 50.0, 20_000.0)).unwrap();
    let best = table.optimum().unwrap();
    assert_close(best.at()[0] / 785.673_905, 1.0, 1e-5);
    let x = 5e-5 * best.at()[0];
    assert_close(best.cost_rate, (300.0 - 900.0 * (-x).exp_m1()) / best.at()[0] + 20.0 * mean_down(x), 1e-10);
}

#[test]
fn each_count_of_failures_has_the_long_run_of_its_own_model() {
    let prices = "costs = { per_failure = 4, replacement = 30, downtime_per_time = 2, per_inspection = 1 }";
    let unit = model(&[LIFE, REPAIR, "inspection = { interval = 8, detection = 0.8 }", prices]);
    let table = unit.policy(&PolicyOptions::new().max_failures(3)).unwrap();
    for row in &table.rows()[..3] {
        let own = unit.with_overrides([format!("policy.failures={}", row.failures)]).unwrap();
        let cost = exactly(&own, &[2400.0, 3200.0]).cost().unwrap().to_vec();
        assert_close(row.cost_rate, (cost[1] - cost[0]) / 800.0, 1e-6);
    }
}

#[test]
fn a_ring_of_cycles_that_wait_for_the_test_settles() {
    let unit = model(&[
        "working = { law = 'gamma', shape = 5.7, mean = 18 }\ninspection = { interval = 12, first = 1 }",
        "repair = { law = 'gamma', shape = 2, mean = 3 }\npolicy.failures = 5",
    ]);
    let (limit, up) =
        (unit.limit(&[]).unwrap(), exactly(&unit, &[9000.0, 9012.0]).mean_availability().to_vec());
    assert_eq!(limit.method(), Method::Characteristics);
    assert_close(limit.availability(), (9012.0 * up[1] - 9000.0 * up[0]) / 12.0, 1e-6);
}

#[test]
fn a_repair_that_pauses_is_counted_once_at_the_test_that_starts_it() {
    let equipment =
        "equipment = { failure_rate = 0.3, replacement = { law = 'gamma', shape = 2, mean = 1 } }";
    let solution = exactly(&model(&[LIFE, REPAIR, equipment, "inspection.interval = 20"]), &[20.0]);
    assert_follows(&solution, solution.state(State::Repair).unwrap(), |_| 1.0 - (-0.5_f64.powf(1.7)).exp());
}

#[test]
fn a_duration_that_grows_without_bound_takes_all_the_time() {
    let diagram = model(&[
        "system = 'diagram'\nstates = { on = { up = true }, hidden = {}, repair = {} }\n[transitions]",
        "fails = { from = 'on', to = 'hidden', law = 'exponential', mean = 5 }",
        "test = { from = 'hidden', to = 'repair', every = 3 }",
        "repair = { from = 'repair', to = 'on', law = 'weibull', shape = 2, mean = 1, cycle = 'next', wear = { process = 'geometric', ratio = 0.9 } }",
    ]);
    let limit = diagram.limit(&[]).unwrap();
    assert_eq!((limit.method(), limit.availability()), (Method::Characteristics, 0.0));
    assert_close(limit.state_named("repair").unwrap(), 1.0, 1e-12);
}

#[test]
fn beside_a_virtual_age_or_a_working_age_it_is_simulated_and_says_so() {
    // Neither changes an exponential life, so the formula still holds.
    for keys in [&["working.wear.process=minimal"][..], &["policy.working_age=2.5"]] {
        let unit = tested(0.3, 1.0).with_overrides(keys).unwrap();
        let solution = unit.solve(&SolveOptions::new().at([5.9]).paths(20_000)).unwrap();
        assert_close(solution.availability()[0], (-0.27_f64).exp(), 0.013);
        assert_close(unit.limit(&[]).unwrap().unavailability(), mean_down(0.3), 0.003);
        let says_so = solution.causes().contains(&Cause::Simulated);
        assert_eq!(says_so, solution.method() == Method::Simulation, "{:?}", solution.warnings());
    }
    let aged = example("standby-generator", &["policy.working_age=9000"]);
    assert!(aged.solve(&SolveOptions::new().paths(100)).unwrap().warnings()[0].contains("simulated"));
}

#[test]
fn exponential_stages_that_no_calendar_interrupts_settle_before_they_are_read() {
    let stages = "system = 'diagram'
        states = { good = { up = true }, worn = { up = true }, failed = { replace_instead = true } }
        transitions.degrade = { from = 'good', to = 'worn', law = 'exponential', mean = 10 }
        transitions.fail = { from = 'worn', to = 'failed', law = 'exponential', mean = 0.5 }";
    let idle = model(&[
        stages,
        "transitions.look = { from = 'worn', to = 'worn', every = 0.5 }\npolicy.failures = 1",
    ]);
    assert_close(idle.limit(&[]).unwrap().outage_rate().unwrap(), 1.0 / 10.5, 1e-10);
    let tested = model(&[stages, "transitions.test = { from = 'failed', to = 'good', every = 0.5 }"]);
    assert_close(tested.limit(&[]).unwrap().mean_time_to_outage().unwrap(), 10.5, 1e-8);
}

#[test]
fn a_replacement_that_takes_no_time_ends_after_the_calendars_of_its_instant() {
    let diagram = model(&[
        "system = 'diagram'\npolicy.failures = 1",
        "states = { good = { up = true }, serviced = { up = true }, failed = { replace_instead = true } }",
        "transitions.retire = { from = 'good', to = 'failed', every = 10 }",
        "transitions.service = { from = 'good', to = 'serviced', every = 10 }",
    ]);
    assert_eq!(exactly(&diagram, &[10.0, 25.0]).state_named("serviced").unwrap(), [0.0; 2]);
}
