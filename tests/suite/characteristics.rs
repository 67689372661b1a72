//! The solver against confirmed values and closed forms.

use wearline::{Law, Method, Model, SolveOptions, State};

use crate::support::{
    assert_case_holds, assert_close, assert_follows, case, distance, example, model, state_distance,
};

const AWKWARD_TIMES: [f64; 6] = [173.3, 1e-4, 0.77, 0.0, 1e-11, 31.4159];

#[test]
fn confirmed_cases_hold() {
    let names = "delayed-repair extended-wear long-horizon replaced general-repair infant-failures plant \
        fixed-repair perfect-repair stiff-chain delta-shock cold-standby-weibull";
    names.split_whitespace().for_each(|name| assert_case_holds(name, Method::Characteristics));
}

#[test]
fn values_from_other_tools_hold() {
    let at = |model: Model, time| {
        model.solve(&SolveOptions::new().at([time]).tolerance(1e-11)).unwrap().availability()[0]
    };
    // Storm 2.0.0.
    assert_close(at(case("stiff-chain").0, 1000.0), 0.482472731138, 1e-10);
    assert_close(
        at(case("stiff-chain").0.with_overrides(["policy.failures=10"]).unwrap(), 1000.0),
        0.820642304914,
        1e-10,
    );
    // RePyability 0.15, which states an error of 4e-7.
    for (time, want) in [(50.0, 0.93643281), (100.0, 0.91106782), (1000.0, 0.91367754)] {
        assert_close(at(case("perfect-repair").0, time), want, 4e-7);
    }
}

#[test]
fn the_tolerance_holds_off_any_grid_and_very_near_zero() {
    for name in ["delayed-repair", "general-repair", "infant-failures", "replaced", "perfect-repair"] {
        let (model, options) = (case(name).0, SolveOptions::new().at(AWKWARD_TIMES));
        let (solution, inverted) =
            (model.solve(&options).unwrap(), model.solve(&options.method(Method::Laplace)).unwrap());
        assert_eq!(solution.times(), AWKWARD_TIMES);
        assert!(solution.tolerance_met() && state_distance(&solution, &inverted) < 1e-8, "{name}");
    }
}

#[test]
fn the_first_cycle_follows_its_closed_form() {
    let solution =
        case("delayed-repair").0.solve(&SolveOptions::new().at(AWKWARD_TIMES).by_cycle(true)).unwrap();
    let in_first = |state| solution.state_in_cycle(state, 1).unwrap();
    assert_follows(&solution, in_first(State::Working), |t| (-0.3 * t).exp());
    assert_follows(&solution, in_first(State::Delayed), |t| 3.0 * ((-0.3 * t).exp() - (-0.4 * t).exp()));
}

#[test]
fn two_states_follow_their_closed_form_and_a_small_unavailability_keeps_its_digits() {
    for (failure, repair) in [(0.3, 0.7), (1e-7, 1.0), (1e-3, 1e9), (2e3, 1e-2)] {
        let model =
            Model::builder(Law::exponential(failure)).repair(Law::exponential(repair)).build().unwrap();
        let solution = model.solve(&SolveOptions::new().until(20.0)).unwrap();
        let total = failure + repair;
        let down = |t: f64| -failure / total * (-total * t).exp_m1();
        let uptime = |t: f64| (repair * t + down(t)) / total;
        assert_follows(&solution, solution.availability(), |t| 1.0 - down(t));
        for (index, &time) in solution.times().iter().enumerate().skip(1) {
            assert_close(solution.unavailability()[index] / down(time), 1.0, 1e-6);
            assert_close(solution.mean_availability()[index], uptime(time) / time, 1e-8);
            assert_close(solution.expected_failures()[index] / (failure * uptime(time)), 1.0, 1e-7);
        }
    }
}

#[test]
fn fixed_times_give_sharp_jumps_that_are_continuous_from_the_right() {
    let model = Model::builder(Law::deterministic(0.1)).repair(Law::deterministic(0.2)).build().unwrap();
    let solution = model.solve(&SolveOptions::new().until(3.0).points(31)).unwrap();
    assert_follows(&solution, solution.availability(), |t| f64::from((t * 10.0).round() % 3.0 == 0.0));
    assert_eq!(solution.expected_failures()[..5], [0.0, 1.0, 1.0, 1.0, 2.0]);
    assert_close(solution.mean_availability()[30], 1.0 / 3.0, 1e-12);
}

#[test]
fn a_fixed_repair_follows_its_closed_form_through_its_kinks() {
    // Working at t after n repairs means exactly n failures in t - n × 2.7 of work.
    let model = Model::builder(Law::exponential(0.5)).repair(Law::deterministic(2.7)).build().unwrap();
    let solution = model.solve(&SolveOptions::new().at([2.699, 2.7, 2.701, 5.4, 8.1, 9.0, 20.0])).unwrap();
    let after = |t: f64, n: i32| {
        let mean = 0.5 * (t - 2.7 * f64::from(n));
        if mean < 0.0 { 0.0 } else { (-mean).exp() * mean.powi(n) / (1..=n).map(f64::from).product::<f64>() }
    };
    assert_follows(&solution, solution.availability(), |t| (0..9).map(|n| after(t, n)).sum());
}

#[test]
fn swings_that_outlast_many_cycles_are_not_averaged_away() {
    // A cycle of 400 phases at one rate: the phases done by time t are Poisson.
    let model = Model::builder(Law::gamma(300.0, 0.01)).repair(Law::gamma(100.0, 0.01)).build().unwrap();
    let solution = model.solve(&SolveOptions::new().at([401.0, 403.5])).unwrap();
    let exact = |t: f64| {
        let poisson = |done: u32| {
            (f64::from(done) * (100.0 * t).ln() - 100.0 * t - libm::lgamma(f64::from(done + 1))).exp()
        };
        (38_000..43_000).filter(|done| done % 400 < 300).map(poisson).sum()
    };
    assert!(exact(401.0) - exact(403.5) > 0.005);
    assert_follows(&solution, solution.availability(), exact);
}

#[test]
fn what_is_cut_off_is_reported() {
    let options = SolveOptions::new().until(60.0).points(7).by_cycle(true);
    let paper = case("delayed-repair").0;
    let (whole, cut) = (paper.solve(&options).unwrap(), paper.solve(&options.cycles(4)).unwrap());
    let beyond = |index: usize| {
        let cells = (5..=whole.cycles())
            .flat_map(|cycle| paper.system().states().iter().map(move |&state| (state, cycle)));
        cells.map(|(state, cycle)| whole.state_in_cycle(state, cycle).unwrap()[index]).sum()
    };
    assert!(distance(cut.truncated(), &(0..7).map(beyond).collect::<Vec<f64>>()) < 1e-8);
    assert!(cut.cycles() == 4 && cut.normalization_error() < 1e-8);
    assert!(!cut.tolerance_met() && cut.warnings()[0].contains("beyond cycle 4"));
}

#[test]
fn a_unit_in_service_follows_the_conditional_law_and_is_then_renewed() {
    let pump = example("pump", &["start.cycle=14", "start.age=900"]);
    let solution = pump.solve(&SolveOptions::new().until(60.0).points(7).by_cycle(true)).unwrap();
    let hazard = |age: f64| (age * 1.06_f64.powi(13) / 4000.0).powf(1.8);
    assert_follows(&solution, solution.state_in_cycle(State::Working, 14).unwrap(), |t| {
        (hazard(900.0) - hazard(900.0 + t)).exp()
    });
    // It is past the policy's 12th failure, so the next one leads to replacement and to cycle 1.
    assert_eq!(solution.state_in_cycle(State::Repair, 14).unwrap()[6], 0.0);
    assert!(solution.state_in_cycle(State::Working, 1).unwrap()[6] > 1e-4);
}

#[test]
fn a_hazard_table_of_one_rate_is_the_exponential_law() {
    let table = ["repair={law='piecewise-hazard', times=[0, 1.3, 4], rates=[0.3, 0.3, 0.3]}"];
    let solve = |overrides: &[&str]| {
        example("delayed-repair", overrides).solve(&SolveOptions::new().until(80.0)).unwrap()
    };
    assert!(state_distance(&solve(&table), &solve(&[])) < 1e-8);
}

#[test]
fn ten_thousand_cycles_agree_with_the_transform() {
    let model = model(&[
        "working = { law = 'exponential', mean = 3, wear = { process = 'geometric', ratio = 1.0005 } }",
        "repair = { law = 'gamma', shape = 2.5, mean = 6 }",
    ]);
    let options = SolveOptions::new().at([30_000.0, 70_000.0]);
    let (solution, inverted) =
        (model.solve(&options).unwrap(), model.solve(&options.method(Method::Laplace)).unwrap());
    assert!(solution.tolerance_met() && solution.cycles() > 10_000);
    assert!(state_distance(&solution, &inverted) < 1e-8);
}

#[test]
fn a_brief_outage_after_a_fixed_working_time_is_not_missed() {
    // The second outage starts one repair after time 200, so both repairs together are Erlang-2.
    for (repair, tolerance) in [(1e-3, 1e-2), (1e-6, 1e-8), (0.1, 1e-3)] {
        let model =
            Model::builder(Law::deterministic(100.0)).repair(Law::exponential(1.0 / repair)).build().unwrap();
        let solution = model.solve(&SolveOptions::new().at([200.0 + repair]).tolerance(tolerance)).unwrap();
        assert_close(solution.availability()[0], 1.0 - (-1.0_f64).exp(), solution.error_estimate());
    }
}

#[test]
fn all_methods_count_the_replacement_of_an_overdue_unit_in_the_policys_last_cycle() {
    let model = example(
        "delayed-repair",
        &["replacement={law='exponential', mean=1}", "start.cycle=4", "policy.failures=2"],
    );
    for method in model.methods() {
        let solution = model.solve(&SolveOptions::new().at([1.0]).by_cycle(true).method(method)).unwrap();
        let replacing = solution.state(State::Replacement).unwrap()[0];
        assert!(replacing > 0.1);
        assert_close(solution.state_in_cycle(State::Replacement, 2).unwrap()[0], replacing, 1e-9);
    }
}

#[test]
fn slow_extended_wear_agrees_with_methods_that_keep_every_term() {
    // Over the 1,000 cycles of the faster wear, an inversion's rounding is above the bound, so the chain is the reference.
    for (ratio, method) in
        [("working.wear.ratio=1.002", Method::Laplace), ("working.wear.ratio=1.03", Method::Markov)]
    {
        let (model, options) =
            (example("extended-wear", &[ratio]), SolveOptions::new().at([900.0, 4000.0]).tolerance(1e-10));
        let (solution, other) =
            (model.solve(&options).unwrap(), model.solve(&options.method(method)).unwrap());
        assert!(solution.tolerance_met() && state_distance(&solution, &other) < 1e-10, "{ratio}");
    }
}

#[test]
fn a_repair_with_hundreds_of_pauses_agrees_with_its_transform() {
    let unit = crate::support::model(&[
        "working = { law = 'gamma', shape = 2, mean = 400 }",
        "repair = { law = 'gamma', shape = 1.5, mean = 40, wear = { process = 'geometric', ratio = 0.8 } }",
        "equipment = { failure_rate = 0.5, replacement = { law = 'gamma', shape = 2, mean = 1.5 } }",
    ]);
    let options = SolveOptions::new().until(20_000.0).points(9);
    let [exact, inverted] = [Method::Characteristics, Method::Laplace]
        .map(|method| unit.solve(&options.clone().method(method)).unwrap());
    assert!(exact.tolerance_met() && inverted.tolerance_met());
    assert!(
        crate::support::state_distance(&exact, &inverted)
            <= exact.error_estimate() + inverted.error_estimate()
    );
}

#[test]
fn cycles_that_have_worn_out_are_looped_with_no_loss() {
    for system in ["single", "cold-standby"] {
        let unit = crate::support::model(&[
            &format!("system = '{system}'"),
            "working = { law = 'weibull', shape = 1.8, scale = 5, wear = { process = 'geometric', ratio = 2 } }",
            "repair = { law = 'gamma', shape = 30, mean = 1 }",
        ]);
        let options = SolveOptions::new().until(120.0).points(7);
        let (looped, followed) = (unit.solve(&options).unwrap(), unit.solve(&options.cycles(500)).unwrap());
        assert!(
            looped.cycles() < 55 && followed.cycles() > 55,
            "{} and {}",
            looped.cycles(),
            followed.cycles()
        );
        assert!(crate::support::state_distance(&looped, &followed) < 1e-8);
        assert!(crate::support::distance(looped.expected_failures(), followed.expected_failures()) < 1e-6);
    }
}

#[test]
fn fixed_lives_have_pulses_that_are_sums_of_their_repairs() {
    let unit = crate::support::model(&[
        "working = { law = 'deterministic', value = 11000 }",
        "repair = { law = 'exponential', mean = 2.7 }",
        "replacement = { law = 'deterministic', value = 24 }",
        "policy.failures = 3",
    ]);
    // Outage 31 is repair 21, after 10 replacements. The repairs done in the time left over are Poisson.
    let times = [0.0, 11_000.0, 11_003.0, 200_000.0, 341_285.0, 341_300.0, 341_320.0];
    let poisson = |count: u32, time: f64| {
        (1..=count).fold((-time / 2.7).exp(), |term, k| term * time / 2.7 / f64::from(k))
    };
    let down = |t: f64| match t {
        11_000.0..12_000.0 => poisson(0, t - 11_000.0),
        341_000.0.. => poisson(20, t - 341_240.0),
        _ => 0.0,
    };
    let solution = unit.solve(&SolveOptions::new().at(times).by_cycle(true)).unwrap();
    crate::support::assert_follows(&solution, solution.availability(), |t| 1.0 - down(t));
    crate::support::assert_follows(
        &solution,
        solution.state_in_cycle(wearline::State::Repair, 1).unwrap(),
        down,
    );
    crate::support::assert_close(solution.expected_failures()[3], 18.0, 1e-8);
    crate::support::assert_close(
        solution.mean_availability()[3],
        1.0 - (12.0 * 2.7 + 6.0 * 24.0) / 200_000.0,
        1e-10,
    );
}
