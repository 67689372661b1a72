//! Answers that a user would act on, in the cases where it is easy to give a wrong one.

use wearline::{
    Axis, Cause, Format, Method, Model, PolicyOptions, PolicyOutcome, Render, SolveOptions, SweepOptions,
};

use crate::support::{assert_close, example, model};

const REPAIR: &str = "repair = { law = 'lognormal', mean = 8, sigma = 0.8 }";

fn wearing(wear: &str, more: &[&str]) -> Model {
    let working = format!("working = {{ law = 'weibull', shape = 1.8, scale = 4000, wear = {{ {wear} }} }}");
    model(&[&[working.as_str()], more].concat())
}

#[test]
fn an_optimum_is_found_however_soon_wear_uses_up_the_working_time() {
    let costs = "costs = { downtime_per_time = 2000, per_failure = 5000, replacement = 60000 }";
    let model = wearing("process = 'arithmetic-geometric', ratio = 1.05, difference = 120", &[REPAIR, costs]);
    let best = *model.policy(&PolicyOptions::new()).unwrap().optimum().unwrap();
    assert_eq!(best.failures, 6);
    assert_close(best.cost_rate, 9.771_791_052_915_587, 1e-9);
    // The working time runs out on either side of each length that the search tries.
    let differences = (1..=60).map(|step| 4.0 * f64::from(step));
    for row in model
        .sweep(&SweepOptions::new().vary(Axis::new("working.wear.difference", differences)))
        .unwrap()
        .rows()
    {
        let listed = model
            .with_values([("working.wear.difference", row.values[0])])
            .unwrap()
            .policy(&PolicyOptions::new().max_failures(10));
        assert_eq!(
            (row.outcome, row.optimum),
            (Some(PolicyOutcome::Optimum), listed.unwrap().optimum().copied())
        );
    }
}

#[test]
fn a_search_that_gives_up_is_told_apart_from_one_that_finds_no_gain() {
    let costs = "costs = { per_failure = 5, replacement = 1e9 }";
    let model = wearing("process = 'geometric', ratio = 1", &[REPAIR, costs]);
    let sweep =
        model.sweep(&SweepOptions::new().vary(Axis::new("working.wear.ratio", [1.0, 1.000_000_1]))).unwrap();
    let outcomes: Vec<_> = sweep.rows().iter().map(|row| row.outcome.unwrap()).collect();
    assert_eq!(outcomes, [PolicyOutcome::NeverPays, PolicyOutcome::SearchLimit]);
    let text = sweep.render(Format::Summary);
    assert!(text.contains("never pays") && text.contains("ended too soon"), "{text}");
}

#[test]
fn a_range_that_ends_too_soon_gives_no_advice() {
    for options in [PolicyOptions::new(), PolicyOptions::new().age(true)] {
        let table = example("pump", &[]).policy(&options.max_failures(2)).unwrap();
        assert_eq!(
            (table.outcome(), table.rows().len(), table.optimum().unwrap().failures),
            (PolicyOutcome::SearchLimit, 2, 2)
        );
        let text = table.render(Format::Summary);
        assert!(!text.contains("Best") && !text.contains("less per"), "{text}");
    }
}

#[test]
fn a_part_that_is_never_repaired_is_so_for_every_command() {
    let part = example("age-replacement", &[]);
    let best = *part.policy(&PolicyOptions::new().age(true)).unwrap().optimum().unwrap();
    assert_eq!((best.failures, best.extra_if_late), (1, None));
    assert_close(best.working_age.unwrap(), 493.04696, 5e-4);
    assert_close(best.cost_rate, 0.00346204274, 1e-11);
    for model in [part.clone(), example("age-replacement", &["policy.working_age=none"])] {
        for options in [PolicyOptions::new(), PolicyOptions::new().max_failures(1)] {
            let table = model.policy(&options).unwrap();
            assert_eq!((table.outcome(), table.rows().len()), (PolicyOutcome::Optimum, 1));
            assert_eq!(table.causes(), [Cause::NeverRepaired, Cause::AgeMayPay]);
        }
    }
    assert!(
        part.policy(&PolicyOptions::new().max_failures(5)).unwrap().causes().contains(&Cause::FreeRepairs)
    );
    let sweep = SweepOptions::new()
        .vary(Axis::new("costs.replacement", [5.0]))
        .policy(PolicyOptions::new().age(true));
    assert_eq!(part.sweep(&sweep).unwrap().rows()[0].optimum, Some(best));
    #[cfg(feature = "plot")]
    {
        let report = part.report(&Default::default()).unwrap();
        assert_eq!(serde_json::to_value(&report).unwrap()["optimum"], serde_json::to_value(best).unwrap());
        assert!(!report.html().contains("less per"));
    }
}

#[test]
fn repairs_that_are_free_only_by_default_are_pointed_out() {
    let has_note = |more: &[&str]| {
        let table = example("age-replacement", &[&["policy=none"], more].concat())
            .policy(&PolicyOptions::new())
            .unwrap();
        table.causes().contains(&Cause::FreeRepairs) && table.notes().concat().contains("costs.per_failure")
    };
    assert!(
        has_note(&[])
            && !has_note(&["costs.per_failure=1"])
            && !has_note(&["repair={law='exponential',mean=1}"])
    );
}

#[test]
fn never_replacing_is_doubted_where_it_wins_by_ending_down() {
    let costs = "costs = { downtime_per_time = 5, per_failure = 5000, replacement = 200000 }";
    let repair = "repair = { law = 'lognormal', mean = 8, sigma = 0.8, wear = { process = 'geometric', ratio = 0.96 } }";
    let model = wearing("process = 'geometric', ratio = 1.06", &[repair, costs]);
    let table = model.policy(&PolicyOptions::new()).unwrap();
    assert_eq!(table.outcome(), PolicyOutcome::NeverPays);
    assert!(
        table.causes().contains(&Cause::EndsDown)
            && table.notes().concat().contains("availability tends to 0")
    );
    let sweep =
        model.sweep(&SweepOptions::new().vary(Axis::new("costs.downtime_per_time", [5.0, 5000.0]))).unwrap();
    assert!(sweep.causes().contains(&Cause::EndsDown));
    #[cfg(feature = "plot")]
    assert!(model.report(&Default::default()).unwrap().recommendation().contains("down for ever"));

    let healthy = wearing("process = 'geometric', ratio = 0.99", &[REPAIR, costs])
        .policy(&PolicyOptions::new())
        .unwrap();
    assert!(healthy.outcome() == PolicyOutcome::NeverPays && !healthy.causes().contains(&Cause::EndsDown));
}

#[test]
fn auto_solves_what_any_method_can() {
    let working =
        "working = { law = 'exponential', mean = 10000, wear = { process = 'geometric', ratio = 1.1 } }";
    let stiff = model(&[working, "repair = { law = 'exponential', mean = 0.05 }"]);
    let options = SolveOptions::new().at([30_000.0]);
    let solution = stiff.solve(&options).unwrap();
    assert!(solution.tolerance_met());
    assert_close(solution.unavailability()[0], 7.2312e-6, 1e-10);
    assert_close(
        solution.unavailability()[0],
        stiff.solve(&options.method(Method::Laplace)).unwrap().unavailability()[0],
        1e-9,
    );
}

#[test]
fn a_refusal_names_another_method_only_if_that_one_solves_the_request() {
    let slow = wearing("process = 'geometric', ratio = 1.000001", &[REPAIR]);
    let refusal = |time: f64, method| {
        slow.solve(&SolveOptions::new().at([time]).method(method)).unwrap_err().to_string()
    };
    assert!(refusal(1e4, Method::Markov).contains("`method = characteristics` solves"));
    for method in [Method::Auto, Method::Characteristics, Method::Markov, Method::Laplace, Method::Simulation]
    {
        let text = refusal(1e12, method);
        assert!(!text.contains("solves") && !text.contains("another method"), "{text}");
    }
}

#[test]
fn no_policy_is_advised_on_a_price_that_was_left_out() {
    let unit = |costs: &str| {
        let costs = format!("costs = {{ per_failure = 1500, downtime_per_time = 300, {costs} }}");
        wearing("process = 'geometric', ratio = 1.1", &[REPAIR, &costs])
    };
    let [by_count, by_age, by_interval] =
        [PolicyOptions::new(), PolicyOptions::new().age(true), PolicyOptions::new().interval(true)];
    for (options, key) in [
        (&by_count, "costs.replacement"),
        (&by_age, "costs.replacement"),
        (&by_interval, "costs.planned_replacement"),
    ] {
        let table = unit("").policy(options).unwrap();
        assert_eq!((table.outcome(), table.optimum()), (PolicyOutcome::CostMissing, None));
        assert!(table.notes()[0].ends_with(key), "{:?}", table.notes());
    }
    // A price of 0 is stated, and a replacement that takes time costs downtime.
    assert_eq!(unit("replacement = 0").policy(&by_count).unwrap().outcome(), PolicyOutcome::Optimum);
    let slow = unit("").with_overrides(["replacement={law='deterministic',value=100}"]).unwrap();
    assert_eq!(slow.policy(&by_count).unwrap().outcome(), PolicyOutcome::Optimum);
    // A free planned replacement drives the search to the end of its range.
    for options in [&by_age, &by_interval] {
        let table = unit("replacement = 900, planned_replacement = 0").policy(options).unwrap();
        assert_eq!(table.outcome(), PolicyOutcome::SearchLimit);
    }
}

#[test]
fn a_working_age_is_held_against_the_best_failure_count() {
    let costs = "costs = { per_failure = 5000, replacement = 60000, planned_replacement = 20000 }";
    let unit = wearing("process = 'geometric', ratio = 1.1", &[REPAIR, costs]);
    let alone = *unit.policy(&PolicyOptions::new()).unwrap().optimum().unwrap();
    let table = unit.policy(&PolicyOptions::new().age(true)).unwrap();
    let curve = &serde_json::json!(table)["curve"];
    assert_ne!(table.optimum().unwrap().failures, alone.failures);
    assert_eq!(curve["best_failures"], alone.failures);
    assert_close(curve["run_to_failure"].as_f64().unwrap(), alone.cost_rate, 1e-12);
    assert!(table.render(Format::Summary).contains("The age saves"));
}
