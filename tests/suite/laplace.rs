//! The transforms, their inversion, the long run, and their ties to the solver.

use wearline::{Complex64, Law, Method, Model, PolicyOptions, SolveOptions, State};

use crate::support::{assert_case_holds, assert_close, case, example, integral, model};

#[test]
fn inversion_gives_the_confirmed_cases() {
    for name in
        ["delayed-repair", "general-repair", "replaced", "plant", "infant-failures", "cold-standby-weibull"]
    {
        assert_case_holds(name, Method::Laplace);
    }
}

#[test]
fn inversion_admits_its_error_at_a_jump() {
    let model = model(&[
        "working = { law = 'deterministic', value = 5 }",
        "repair = { law = 'deterministic', value = 3 }",
        "equipment = { failure_rate = 0.1, replacement = { law = 'deterministic', value = 1 } }",
    ]);
    for time in [5.0, 8.0, 9.999, 10.0] {
        let options = SolveOptions::new().at([time]);
        let (exact, inverted) =
            (model.solve(&options).unwrap(), model.solve(&options.method(Method::Laplace)).unwrap());
        assert!(!inverted.tolerance_met());
        assert_close(inverted.availability()[0], exact.availability()[0], inverted.error_estimate());
    }
}

#[test]
fn the_first_two_cycles_follow_equations_3_2() {
    let s = Complex64::new(0.07, 0.4);
    let transform = case("delayed-repair").0.transform(s, 2).unwrap();
    let slowed = s + 0.06 * s / (s + 0.2);
    let working = 1.0 / (s + 0.3);
    let delayed = 0.3 * working / (s + 0.4);
    let repair = 0.4 * delayed / (slowed + 0.3);
    let expected = [
        (State::Working, 1, working),
        (State::Delayed, 1, delayed),
        (State::Repair, 1, repair),
        (State::Equipment, 1, 0.06 * repair / (s + 0.2)),
        (State::Working, 2, 0.3 * repair / (s + 0.3 * 1.15)),
    ];
    for (state, cycle, want) in expected {
        assert_close((transform.state_in_cycle(state, cycle).unwrap() - want).norm(), 0.0, 1e-14);
    }
}

#[test]
fn each_law_transforms_as_its_survival_function_does() {
    type Survival = fn(f64) -> f64;
    let laws: [(Law, Survival); 6] = [
        (Law::weibull(2.0, 3.0), |x| (-x * x / 9.0).exp()),
        (Law::gamma(2.0, 1.5), |x| (1.0 + x / 1.5) * (-x / 1.5).exp()),
        (Law::lognormal(0.5, 2.0), |x| 0.5 * libm::erfc((x / 2.0).ln() * 2.0_f64.sqrt())),
        (Law::uniform(1.0, 3.0), |x| (1.5 - 0.5 * x).clamp(0.0, 1.0)),
        (Law::piecewise_hazard(&[0.0, 1.0], &[0.2, 0.9]), |x| (-0.2 * x - 0.7 * (x - 1.0).max(0.0)).exp()),
        (Law::exponential(0.8), |x| (-0.8 * x).exp()),
    ];
    for (law, survival) in laws {
        let model = Model::builder(law).build().unwrap();
        for s in [Complex64::new(0.3, 0.0), Complex64::new(0.2, -5.0), Complex64::new(1e-9, 1e-9)] {
            let terms: Vec<Complex64> = (0..=100_000)
                .map(|step| f64::from(step) * 1e-3)
                .map(|x| (-s * x).exp() * survival(x))
                .collect();
            let part = |of: fn(&Complex64) -> f64| integral(&terms.iter().map(of).collect::<Vec<_>>(), 100.0);
            let got = model.transform(s, 1).unwrap().state_in_cycle(State::Working, 1).unwrap();
            assert_close(
                (got - Complex64::new(part(|term| term.re), part(|term| term.im))).norm(),
                0.0,
                1e-10,
            );
        }
    }
}

#[test]
fn the_papers_unit_ends_up_down_after_a_finite_uptime() {
    let paper = case("delayed-repair").0;
    let limit = paper.limit(&[]).unwrap();
    assert_eq!(limit.availability(), 0.0);
    assert_close(limit.total_uptime().unwrap(), 1.15 / (0.3 * 0.15), 1e-12);
    let scaled: Vec<f64> =
        limit.s().iter().zip(limit.transform()).map(|(s, transform)| s * transform).collect();
    assert!(scaled.is_sorted_by(|a, b| a > b) && scaled[scaled.len() - 1] < 1e-7);
    // The integral of the solver's A(t) is A*(0).
    let solution = paper.solve(&SolveOptions::new().at([2000.0]).tolerance(1e-11)).unwrap();
    assert_close(2000.0 * solution.mean_availability()[0], limit.total_uptime().unwrap(), 1e-7);
}

#[test]
fn the_transform_of_the_solvers_curve_is_the_transform() {
    for name in ["general-repair", "replaced", "delta-shock"] {
        let model = case(name).0;
        let solution = model.solve(&SolveOptions::new().until(120.0).points(4801)).unwrap();
        let damped: Vec<f64> = solution
            .times()
            .iter()
            .zip(solution.availability())
            .map(|(t, up)| (-0.2 * t).exp() * up)
            .collect();
        assert_close(integral(&damped, 120.0), model.limit(&[0.2]).unwrap().transform()[0], 1e-7);
    }
}

#[test]
fn under_a_policy_the_curves_settle_on_the_long_run() {
    let every_cost = [
        "costs.downtime_per_time=7",
        "costs.per_failure=40",
        "costs.unit_reward_per_time=3",
        "costs.replacement_per_time=11",
        "replacement={law='gamma', shape=2, mean=3}",
    ];
    for (name, late) in [
        ("replaced", 3000.0),
        ("cold-standby-weibull", 3e4),
        ("parallel-vacation", 3e4),
        ("cold-standby-vacation", 1e5),
    ] {
        let model = case(name).0.with_overrides(every_cost).unwrap();
        let row = model.policy(&PolicyOptions::new().max_failures(8)).unwrap().rows()[7];
        let solution = model.solve(&SolveOptions::new().at([late, 2.0 * late])).unwrap();
        assert_close(solution.availability()[1], row.availability, 1e-8);
        assert_close(model.limit(&[1.0]).unwrap().availability(), row.availability, 1e-12);
        assert_close((solution.cost().unwrap()[1] - solution.cost().unwrap()[0]) / late, row.cost_rate, 1e-6);
    }
}

#[test]
fn the_limit_is_right_where_it_is_not_zero() {
    let outage = 1.0 / 0.4 + (1.0 + 0.06 / 0.2) / 0.3;
    let growing_by = |key: &str, step: f64| {
        format!("{key}.wear={{process='arithmetic-geometric', ratio=1, difference=-{step}}}")
    };
    let cases: [(&[&str], f64); 7] = [
        (&["working.wear=none"], 1.0 / (1.0 + 0.3 * outage)),
        (&["working.wear.ratio=0.9"], 1.0),
        (&["working.wear=none", "repair.wear.ratio=0.9"], 0.0),
        (&["working.wear=none", "repair.wear.ratio=1.2"], 1.0 / (1.0 + 0.3 / 0.4)),
        (&["working.wear.ratio=0.9", "repair.wear.ratio=0.8"], 0.0),
        (&[&growing_by("working", 2.6), &growing_by("repair", 2.0)], 0.5),
        (
            &[
                "working={law='delta-shock', gap={law='exponential', mean=4}, threshold=1, threshold_ratio=1.3}",
            ],
            4.0 / (4.0 + outage),
        ),
    ];
    for (overrides, want) in cases {
        let limit = example("delayed-repair", overrides).limit(&[1e-8]).unwrap();
        assert_close(limit.availability(), want, 1e-12);
        assert_close(1e-8 * limit.transform()[0], want, 5e-4);
        assert_eq!(limit.total_uptime(), None, "{overrides:?}");
    }
}

#[test]
fn durations_that_grow_alike_share_the_logarithm_of_time() {
    // With fixed durations, cycle n starts at 4 (2^(n-1) - 1) and works for the first 2^(n-1) of its length.
    let wear = "wear = { process = 'geometric', ratio = 0.5 }";
    let model = model(&[
        &format!("working = {{ law = 'deterministic', value = 1, {wear} }}"),
        &format!("repair = {{ law = 'deterministic', value = 3, {wear} }}"),
    ]);
    assert_close(model.limit(&[1.0]).unwrap().availability(), 1.25_f64.log2(), 1e-9);
}

#[test]
fn pairs_have_their_long_run_too() {
    let limit = |name, overrides: &[&str]| example(name, overrides).limit(&[1e-7]).unwrap();
    let unworn = ["policy=none", "vacation=none", "working.wear=none", "repair.wear=none"];
    // Birth and death, with failure over repair rate 0.1.
    assert_close(limit("cold-standby-vacation", &unworn).availability(), 1.1 / 1.11, 1e-12);
    assert_close(limit("parallel-vacation", &unworn).availability(), 1.2 / 1.22, 1e-12);
    let worn = limit("cold-standby-vacation", &["policy=none"]);
    assert_eq!(worn.availability(), 0.0);
    assert_close(worn.total_uptime().unwrap(), 2200.0, 1e-9);
}

#[test]
fn shocks_that_grow_rare_as_fast_as_repairs_grow_long_share_the_time() {
    for (ratio, s, allowed) in [(0.9, 1e-12, 1e-6), (0.9995, 1e-9, 1e-2)] {
        let working = format!(
            "working = {{ law = 'delta-shock', gap = {{ law = 'exponential', mean = 10 }}, threshold = 3, threshold_ratio = {ratio} }}"
        );
        let repair = format!(
            "repair = {{ law = 'exponential', mean = 10, wear = {{ process = 'geometric', ratio = {ratio} }} }}"
        );
        let limit = model(&[&working, &repair]).limit(&[s]).unwrap();
        assert_close(limit.availability(), s * limit.transform()[0], allowed);
    }
}
