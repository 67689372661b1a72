//! The best working age with discounting, and the best interval.

use wearline::{Cause, Model, PolicyOptions, PolicyOutcome, PolicyTable, SolveOptions};

use super::{GEOMETRIC, assert_relative, pump, weibull};
use crate::support::{assert_close, example, integral, model};

fn by_interval(model: &Model) -> PolicyTable {
    model.policy(&PolicyOptions::new().interval(true)).unwrap()
}

#[test]
fn the_best_overhaul_is_that_of_barlow_and_hunter() {
    // The figures of ReliaWiki's example, whose answer is 6303.26. The last optimum lies 900 failures out.
    for (shape, price) in [(1.47382381_f64, 4.0_f64), (3.0, 0.01), (1.5, 450.0)] {
        let costs = format!("costs = {{ per_failure = 1, replacement = {price} }}");
        let table = by_interval(&model(&[&weibull(shape, 1482.405037, "process = 'minimal'"), &costs]));
        let (best, want) =
            (table.optimum().unwrap(), 1482.405037 * (price / (shape - 1.0)).powf(shape.recip()));
        assert_relative(
            &[best.interval.unwrap(), best.cost_rate],
            &[want, price * shape / (shape - 1.0) / want],
            1e-6,
        );
        assert_eq!(best.failures, 0);
    }
}

#[test]
fn no_overhaul_pays_under_a_falling_hazard() {
    let table = by_interval(&example("overhaul", &["working.shape=0.9"]));
    assert!(matches!(table.causes()[0], Cause::NeverPays { cost_rate: 0.0, .. }), "{:?}", table.notes());
}

#[test]
fn block_replacement_follows_the_erlang_renewal_function() {
    let block = |price: f64| {
        model(&[
            "working = { law = 'gamma', shape = 2, scale = 1 }",
            &format!("costs = {{ per_failure = 10, replacement = {price} }}"),
        ])
    };
    let best = *by_interval(&block(1.0)).optimum().unwrap();
    assert_relative(&[best.interval.unwrap(), best.cost_rate], &[0.688210671, 3.7375976024], 1e-7);
    // The renewal function is t/2 - (1 - e^(-2t))/4, so a round must cost less than a quarter of a failure.
    assert_eq!(by_interval(&block(2.4)).outcome(), PolicyOutcome::Optimum);
    let never = by_interval(&block(2.6));
    assert!(never.optimum().is_none() && never.outcome() == PolicyOutcome::NeverPays);
    assert!(
        matches!(never.causes()[0], Cause::NeverPays { cost_rate, .. } if (cost_rate - 5.0).abs() < 1e-12)
    );
}

#[test]
fn the_lowest_of_several_minima_is_reported() {
    // Just before the n-th failure, the cost rate is (n - 1 + price) / (10 n).
    let fixed = |price: f64| {
        let costs = format!("costs = {{ per_failure = 1, replacement = {price} }}");
        by_interval(&model(&["working = { law = 'deterministic', value = 10 }", &costs]))
    };
    let cheap = fixed(0.5);
    assert_relative(
        &[cheap.optimum().unwrap().interval.unwrap(), cheap.optimum().unwrap().cost_rate],
        &[10.0, 0.05],
        1e-7,
    );
    assert!(cheap.causes().iter().any(
        |cause| matches!(cause, Cause::OtherInterval { interval, .. } if (interval - 20.0).abs() < 1e-5)
    ));
    assert_eq!(fixed(1.5).outcome(), PolicyOutcome::NeverPays);

    // With wear the failures come at 10, 19, 27.1, 34.39 and 40.951, and the fourth is the best to forestall.
    let working = format!(
        "working = {{ law = 'deterministic', value = 10, wear = {{ process = 'geometric', ratio = {} }} }}",
        1.0 / 0.9
    );
    let worn = by_interval(&model(&[
        &working,
        "repair = { law = 'deterministic', value = 1e-6 }",
        "costs = { per_failure = 1, replacement = 1.9 }",
    ]));
    assert_close(worn.optimum().unwrap().interval.unwrap(), 34.39, 1e-4);
}

#[test]
fn a_search_keeps_the_rest_of_the_policy() {
    let unit = pump(&weibull(1.8, 4000.0, GEOMETRIC), &["policy = { failures = 3, interval = 17520 }"]);
    let unit =
        unit.with_values([("costs.planned_replacement", 5000.0), ("costs.per_failure", 20_000.0)]).unwrap();
    let best = *by_interval(&unit).optimum().unwrap();
    let by_count = unit
        .with_values([("policy.interval", best.interval.unwrap())])
        .unwrap()
        .policy(&PolicyOptions::new())
        .unwrap();
    assert_eq!((best.failures, by_count.rows()[2].interval), (3, best.interval));
    assert_close(by_count.rows()[2].cost_rate, best.cost_rate, 1e-8);
    for options in [PolicyOptions::new().age(true), PolicyOptions::new().interval(true).max_failures(3)] {
        assert!(unit.policy(&options).unwrap_err().to_string().contains("interval"));
    }
}

#[test]
fn discounted_ages_are_those_of_relife() {
    let best = |law: &str| {
        let costs = "costs = { replacement = 900, planned_replacement = 10, discount_rate = 0.04 }";
        let table = model(&[&format!("working = {{ {law} }}"), costs])
            .policy(&PolicyOptions::new().age(true).max_failures(1))
            .unwrap();
        [
            table.discounted_optimum().unwrap().working_age.unwrap(),
            table.optimum().unwrap().working_age.unwrap(),
        ]
    };
    assert_relative(
        &best("law = 'weibull', shape = 3.7267452, scale = 81.147359"),
        &[20.14121, 18.5929],
        1e-5,
    );
    assert_relative(
        &best("law = 'gompertz', shape = 0.00390781, scale = 13.193402")[..1],
        &[20.91858994],
        1e-5,
    );
}

#[test]
fn the_discounted_cost_under_an_age_is_the_transform_of_the_solvers_cost() {
    let unit = model(&[
        &weibull(2.0, 6.0, "process = 'kijima-1', restoration = 0.5"),
        "repair = { law = 'gamma', shape = 2, mean = 2, wear = { process = 'geometric', ratio = 0.9 } }",
        "replacement = { law = 'exponential', mean = 3 }",
        "planned_replacement = { law = 'gamma', shape = 2, mean = 1 }",
        "policy = { failures = 3, working_age = 8 }",
        // A price on the planned replacement would make the cost jump, which Simpson's rule cannot take.
        "costs = { reward_per_time = 2, repair_per_time = 5, replacement_per_time = 7, per_failure = 3, replacement = 20, planned_replacement = 0, discount_rate = 0.2 }",
    ]);
    let solution = unit.solve(&SolveOptions::new().until(120.0).points(1201)).unwrap();
    let weighted =
        solution.times().iter().zip(solution.cost().unwrap()).map(|(t, cost)| 0.2 * (-0.2 * t).exp() * cost);
    let row = unit.policy(&PolicyOptions::new().max_failures(3)).unwrap().rows()[2];
    assert_close(row.discounted_cost.unwrap(), integral(&Vec::from_iter(weighted), 120.0), 1e-6);
}

#[test]
fn a_table_of_intervals_survives_json() {
    let table = by_interval(&example("overhaul", &[]));
    let json = serde_json::to_value(&table).unwrap();
    assert!(json["optimum"]["failures"].is_null() && json["curve"]["over"] == "interval");
    let back: PolicyTable = serde_json::from_value(json).unwrap();
    assert_eq!((back.rows(), back.optimum()), (table.rows(), table.optimum()));
}

#[test]
fn a_replacement_that_has_no_price_is_pointed_out() {
    let causes = |overrides: &[&str]| {
        example("overhaul", overrides).policy(&PolicyOptions::new()).unwrap().causes().to_vec()
    };
    assert!(
        causes(&["costs.replacement=none"]).contains(&Cause::FreeReplacement)
            && !causes(&[]).contains(&Cause::FreeReplacement)
    );
}
