//! Cost rates, optima, working ages and sweeps.

use wearline::{Axis, Method, Model, PolicyOptions, PolicyTable, SolveOptions, SweepOptions};

use crate::random_models::{Generator, Laws};
use crate::support::{assert_close, case, example, integral, numbers};

fn up_to(model: &Model, failures: usize) -> PolicyTable {
    model.policy(&PolicyOptions::new().max_failures(failures)).unwrap()
}

#[test]
fn confirmed_cases_hold() {
    let names = "delayed-repair extended-wear plant delta-shock cold-standby-weibull parallel-vacation cold-standby-vacation";
    for name in names.split_whitespace() {
        let (model, want) = case(name);
        let [costs, availabilities] = ["cost_rate", "availability"].map(|key| numbers(&want["policy"][key]));
        for (row, (cost, availability)) in
            up_to(&model, costs.len()).rows().iter().zip(costs.iter().zip(availabilities))
        {
            assert_close(row.cost_rate, *cost, 1e-10 * cost.abs().max(1.0));
            assert_close(row.availability, availability, 1e-10);
        }
        let best = model.policy(&PolicyOptions::new()).unwrap().optimum().unwrap().failures;
        assert_eq!(best as u64, want["policy"]["best"], "{name}");
    }
}

#[test]
fn the_criterion_reaches_one_exactly_when_the_cost_rate_turns_and_the_search_misses_nothing() {
    for seed in 0..200 {
        let text = Generator::new(seed, Laws::Any).one_unit();
        let model = Model::from_toml(&text).unwrap().with_overrides(["policy={}"]).unwrap();
        let table = up_to(&model, 3000);
        for pair in
            table.rows()[..40].windows(2).filter(|pair| (pair[1].cost_rate - pair[0].cost_rate).abs() > 1e-9)
        {
            assert_eq!(pair[0].criterion.unwrap() >= 1.0, pair[1].cost_rate >= pair[0].cost_rate, "{text}");
        }
        let (lowest, last) = (table.optimum().unwrap().cost_rate, table.rows()[2999].cost_rate);
        match model.policy(&PolicyOptions::new()).unwrap().optimum() {
            Some(best) => assert!(best.cost_rate <= lowest + 1e-9, "{text}"),
            // Then the cost rate is still on its way down, though perhaps behind an earlier dip.
            None => assert!(last <= table.rows()[2998].cost_rate + 1e-12, "{text}"),
        }
    }
}

#[test]
fn it_says_when_the_cost_rate_falls_for_ever() {
    for overrides in ["working.wear=none", "working.wear.ratio=0.95", "costs.replacement=1e6"] {
        let table = example("delayed-repair", &[overrides]).policy(&PolicyOptions::new()).unwrap();
        assert!(
            table.optimum().is_none() && table.notes()[0].starts_with("no finite optimum exists"),
            "{overrides}"
        );
    }
    let unworn = example("parallel-vacation", &["working.wear=none", "repair.wear=none"]);
    assert!(unworn.policy(&PolicyOptions::new()).unwrap().optimum().is_none());
    assert_eq!(up_to(&unworn, 5).optimum().unwrap().failures, 5);
}

#[test]
fn a_distant_optimum_is_found_with_its_neighbours() {
    let model = example("delayed-repair", &["working.wear.ratio=1.000001"]);
    let (best, all) =
        (*model.policy(&PolicyOptions::new()).unwrap().optimum().unwrap(), up_to(&model, 20_000));
    assert!(best.failures > 1000 && best.failures == all.optimum().unwrap().failures);
    assert_eq!(best.extra_if_early, Some(all.rows()[best.failures - 2].cost_rate - best.cost_rate));
    assert_eq!(best.extra_if_late, Some(all.rows()[best.failures].cost_rate - best.cost_rate));
}

#[test]
fn a_repair_too_long_to_represent_never_ends() {
    let row = up_to(&case("delta-shock").0, 40).rows()[39];
    assert_eq!((row.cost_rate, row.availability), (15.0, 0.0));
}

#[test]
fn the_discounted_cost_is_the_transform_of_the_solvers_cost() {
    for (name, rate, end) in
        [("replaced", 0.05, 600.0), ("cold-standby-vacation", 0.002, 15_000.0), ("delta-shock", 0.02, 1500.0)]
    {
        let model =
            case(name).0.with_values([("costs.discount_rate", rate), ("policy.failures", 3.0)]).unwrap();
        let solution = model.solve(&SolveOptions::new().until(end).points(6001)).unwrap();
        let damped: Vec<f64> = solution
            .times()
            .iter()
            .zip(solution.cost().unwrap())
            .map(|(t, cost)| rate * (-rate * t).exp() * cost)
            .collect();
        assert_close(up_to(&model, 3).rows()[2].discounted_cost.unwrap() / integral(&damped, end), 1.0, 1e-6);
    }
}

#[test]
fn age_replacement_gives_the_known_optimum() {
    let table =
        example("age-replacement", &[]).policy(&PolicyOptions::new().age(true).max_failures(1)).unwrap();
    assert_close(table.optimum().unwrap().working_age.unwrap(), 493.047, 5e-4);
    assert_close(table.optimum().unwrap().cost_rate, 0.00346204274, 5e-12);
}

#[test]
fn a_working_age_with_a_failure_count_agrees_with_simulation() {
    let cheaper = example(
        "delayed-repair",
        &[
            "costs.planned_replacement=900",
            "costs.per_failure=30",
            "replacement={law='uniform', min=1, max=3}",
        ],
    );
    let best = *cheaper.policy(&PolicyOptions::new().age(true)).unwrap().optimum().unwrap();
    assert!(
        best.cost_rate < cheaper.policy(&PolicyOptions::new()).unwrap().optimum().unwrap().cost_rate - 1.0
    );
    for (age, failures) in [(best.working_age.unwrap(), best.failures), (9.0, 3)] {
        let model =
            cheaper.with_values([("policy.working_age", age), ("policy.failures", failures as f64)]).unwrap();
        let exact = up_to(&model, failures).rows()[failures - 1];
        assert!(exact.cost_rate >= best.cost_rate - 1e-7);
        let simulated = model
            .solve(&SolveOptions::new().at([1000.0, 11_000.0]).method(Method::Simulation).paths(2000))
            .unwrap();
        // One path's slope scatters by less than 2, so this is five standard errors.
        assert_close(
            (simulated.cost().unwrap()[1] - simulated.cost().unwrap()[0]) / 1e4,
            exact.cost_rate,
            0.25,
        );
        assert_close(model.limit(&[]).unwrap().availability(), exact.availability, 1e-8);
    }
}

#[test]
fn failures_that_take_no_time_still_come_before_the_working_age() {
    // After the first failure the unit fails again at once, so the fourth failure all but equals the first.
    let model = example("age-replacement", &["working.wear.ratio=1e9"]);
    let rows = up_to(&model, 4).rows().to_vec();
    assert_close(rows[3].cost_rate / rows[0].cost_rate, 1.0, 1e-6);
}

#[test]
fn a_pair_with_other_laws_is_simulated_and_says_so() {
    let nearly_exponential =
        example("parallel-vacation", &["repair.law=weibull", "repair.shape=1.0001", "repair.mean=10"]);
    let simulated = nearly_exponential.policy(&PolicyOptions::new().max_failures(8).paths(20_000)).unwrap();
    assert!(
        simulated.method() == Method::Simulation
            && simulated.notes().iter().any(|note| note.contains("simulated"))
    );
    for (row, exact) in simulated.rows().iter().zip(up_to(&case("parallel-vacation").0, 8).rows()) {
        assert_close(row.cost_rate, exact.cost_rate, 5.0 * row.standard_error.unwrap());
    }
}

#[test]
fn a_sweep_equals_its_rows_done_one_by_one() {
    let model = example("delayed-repair", &[]);
    let options = SweepOptions::new()
        .vary("repair.mean=2,5".parse().unwrap())
        .vary("working.wear.ratio=1:1.3:4".parse().unwrap());
    let sweep = model.sweep(&options.until(30.0)).unwrap();
    assert_eq!(sweep.rows().len(), 8);
    assert_eq!((&sweep.rows()[6].values[..], sweep.rows()[4].optimum), (&[5.0, 1.2][..], None));
    let alone = model.with_overrides(["repair.rate=0.2", "working.wear.ratio=1.2"]).unwrap();
    assert_eq!(sweep.rows()[6].optimum.as_ref(), alone.policy(&PolicyOptions::new()).unwrap().optimum());
    assert_eq!(
        sweep.rows()[6].availability,
        Some(alone.solve(&SolveOptions::new().at([30.0])).unwrap().availability()[0])
    );
    let error = model
        .sweep(&SweepOptions::new().vary(Axis::new("repair.mean", [1.0, -1.0, 2.0])))
        .unwrap_err()
        .to_string();
    assert!(error.contains("repair.mean = -1"), "{error}");
}

#[test]
fn a_reliable_pair_whose_wear_shows_late_still_has_its_optimum() {
    let pair = [
        "working={law='gamma', shape=4, mean=1000, wear={process='geometric', ratio=1.01}}",
        "repair={law='exponential', mean=2}",
        "costs={reward_per_time=10, replacement=5000}",
    ];
    for name in ["cold-standby", "cold-standby-vacation"] {
        let model = example(name, &pair);
        let best = model.policy(&PolicyOptions::new()).unwrap().optimum().unwrap().failures;
        assert!(best > 200 && best == up_to(&model, 1000).optimum().unwrap().failures, "{name}: {best}");
    }
}

#[test]
fn a_cost_rate_that_falls_until_wear_uses_up_a_duration_is_an_error() {
    let shrinking =
        "working={law='exponential', mean=100, wear={process='arithmetic-geometric', ratio=1, difference=1}}";
    let model = example("age-replacement", &[shrinking, "policy=none", "costs.reward_per_time=10"]);
    assert!(model.policy(&PolicyOptions::new()).unwrap_err().to_string().contains("cycle 101"));
    let standby = example("cold-standby", &["working.wear.difference=10"]);
    assert!(standby.policy(&PolicyOptions::new()).unwrap_err().to_string().contains("cycle 2"));
    let costs = "costs={reward_per_time=1, repair_per_time=5, replacement=300}";
    let pair = example(
        "parallel-vacation",
        &[shrinking, "vacation=none", "repair={law='exponential', mean=20}", costs],
    );
    assert_eq!(pair.policy(&PolicyOptions::new()).unwrap().optimum().unwrap().failures, 15);
}

#[test]
fn a_discounted_cost_that_still_falls_has_no_optimum() {
    let model = example("delayed-repair", &["working.wear=none", "costs.discount_rate=1e-4"]);
    assert!(model.policy(&PolicyOptions::new()).unwrap().discounted_optimum().is_none());
}

#[test]
fn a_working_age_that_is_never_reached_changes_nothing() {
    let availability = |age: &str| example("pump", &[age]).limit(&[]).unwrap().availability();
    assert_close(availability("policy.working_age=1e50"), availability("policy.failures=12"), 1e-9);
}

#[test]
fn a_cost_rate_that_falls_only_because_downtime_is_free_says_so() {
    let model = example("pump", &["costs={replacement=10000, per_failure=1000}"]);
    let table = model.policy(&PolicyOptions::new()).unwrap();
    let (notes, dip) = (table.notes().join("\n"), up_to(&model, 30).optimum().unwrap().failures);
    assert!(
        table.optimum().is_none() && notes.contains("towards 0\n") && notes.contains("always down"),
        "{notes}"
    );
    assert!(notes.contains(&format!("at failure {dip}\n")), "{notes}");
}
