//! A plant's long run, and its joint policy.

use wearline::{Axis, Cause, Costs, Plant, PolicyOptions, PolicyOutcome, SolveOptions, SweepOptions};

use super::{assert_relative, confirmed, exponential, out_of};
use crate::random_models::{Generator, Laws};
use crate::support::{assert_close, example, model};

#[test]
fn confirmed_values_hold() {
    let limit = confirmed("two-of-three").limit().unwrap();
    assert_relative(
        &[limit.availability(), limit.outage_rate().unwrap()],
        &[0.976709241172051, 0.04507888805409468],
        1e-12,
    );
    let policy = confirmed("joint-policy").policy(&PolicyOptions::new()).unwrap();
    assert_relative(&[policy.optimum().cost_rate], &[239.40132427161012], 1e-10);
    assert_eq!(
        Vec::from_iter(policy.optimum().units.iter().map(|(_, unit)| unit.failures)),
        [Some(5), Some(6)]
    );
    assert!(policy.optimum().proven);
}

#[test]
fn many_copies_follow_the_binomial_law() {
    // The tail is from scipy.stats.binom.
    assert_relative(
        &[out_of(9870, 10_000, &exponential(99.0, 1.0)).limit().unwrap().unavailability()],
        &[0.001621818445756511],
        1e-9,
    );
}

#[test]
fn units_that_share_a_calendar_are_down_together() {
    let unit = |interval: f64| {
        model(&[
            "working = { law = 'exponential', mean = 1e12 }",
            "planned_replacement = { law = 'deterministic', value = 1 }",
            &format!("policy.interval = {interval}"),
        ])
    };
    let plant =
        Plant::builder().unit("a", &unit(20.0)).unit("b", &unit(30.0)).at_least("either", 1, ["a", "b"]);
    let limit = plant.clone().build().unwrap().limit().unwrap();
    assert_relative(&[limit.unavailability(), limit.outage_rate().unwrap()], &[1.0 / 60.0; 2], 1e-8);
    let behind = plant
        .unit("c", &exponential(9.0, 1.0))
        .series("all", ["either", "c"])
        .build()
        .unwrap()
        .limit()
        .unwrap();
    assert_relative(
        &[behind.availability(), behind.outage_rate().unwrap()],
        &[0.9 * 59.0 / 60.0, 0.9 / 60.0 + 0.1 * 59.0 / 60.0],
        1e-8,
    );

    let seldom = Plant::builder().unit("a", &unit(20.0)).unit("b", &unit(20.0001)).build().unwrap();
    assert!(seldom.limit().unwrap_err().to_string().contains("too seldom"));
}

#[test]
fn the_long_run_under_a_calendar_is_the_mean_of_a_later_interval() {
    let plant = out_of(2, 3, &example("pump", &["equipment=none", "policy.interval=9000"]));
    let (limit, solution) =
        (plant.limit().unwrap(), plant.solve(&SolveOptions::new().at([9000.0, 18_000.0])).unwrap());
    assert_close(
        limit.availability(),
        2.0 * solution.mean_availability()[1] - solution.mean_availability()[0],
        3e-8,
    );
    assert_relative(
        &[limit.cost_rate().unwrap()],
        &[(solution.cost().unwrap()[1] - solution.cost().unwrap()[0]) / 9000.0],
        1e-7,
    );
}

#[test]
fn units_that_never_fall_out_of_step_are_refused() {
    let unit = model(&[
        "working = { law = 'deterministic', value = 9 }",
        "repair = { law = 'deterministic', value = 1 }",
    ]);
    assert!(
        out_of(1, 2, &unit)
            .limit()
            .unwrap_err()
            .to_string()
            .contains("the copies of unit never fall out of step")
    );
    assert_close(out_of(1, 1, &unit).limit().unwrap().availability(), 0.9, 1e-12);
}

#[test]
fn the_joint_optimum_is_the_least_of_every_combination() {
    for prices in [
        ["costs.downtime_per_time=3e5", "costs.per_outage=0"],
        ["costs.downtime_per_time=100", "costs.per_outage=4e5"],
    ] {
        let plant = confirmed("joint-policy").with_overrides(prices).unwrap();
        let counts = Vec::from_iter((1..=14).map(f64::from));
        let rate = |(feed, pump): (&f64, &f64)| {
            plant
                .with_values([("units.feed.policy.failures", *feed), ("models.pump.policy.failures", *pump)])
                .unwrap()
                .limit()
                .unwrap()
                .cost_rate()
                .unwrap()
        };
        let best = plant.policy(&PolicyOptions::new()).unwrap();
        let least = counts
            .iter()
            .flat_map(|feed| counts.iter().map(move |pump| (feed, pump)))
            .map(rate)
            .fold(f64::INFINITY, f64::min);
        assert_relative(&[best.optimum().cost_rate], &[least], 1e-12);
        assert!(best.optimum().proven);
    }
}

#[test]
fn a_spare_is_kept_longer_than_a_lone_unit() {
    let pump = example("pump", &["costs.reward_per_time=0", "replacement.mean=5"]);
    let best = |count: usize| {
        let plant = Plant::builder()
            .copies("pump", &pump, count)
            .at_least("pumps", 1, ["pump"])
            .costs(Costs::new().downtime_per_time(9000.0));
        plant.build().unwrap().policy(&PolicyOptions::new()).unwrap().optimum().units[0].1.failures.unwrap()
    };
    let alone =
        pump.with_overrides(["costs.downtime_per_time=9000"]).unwrap().policy(&PolicyOptions::new()).unwrap();
    assert!(best(1) == alone.optimum().unwrap().failures && best(2) > best(1));
}

#[test]
fn a_working_age_has_its_confirmed_value() {
    let plant = out_of(1, 1, &example("age-replacement", &[]));
    assert_close(
        plant.policy(&PolicyOptions::new().age(true)).unwrap().optimum().units[0].1.working_age.unwrap(),
        493.047,
        1e-3,
    );
}

#[test]
fn neither_a_young_age_nor_a_late_failure_is_out_of_range() {
    let cost_rate = |lines: &[&str]| {
        let policy = out_of(1, 1, &model(lines)).policy(&PolicyOptions::new().age(true)).unwrap();
        assert!(policy.optimum().proven);
        policy.optimum().cost_rate
    };
    let young = cost_rate(&[
        "working = { law = 'weibull', shape = 2, scale = 1000 }\nrepair = { law = 'exponential', mean = 0.01 }",
        "costs = { per_failure = 100000, replacement = 50, planned_replacement = 50 }",
    ]);
    assert_close(young, 4.47176, 1e-5);
    let late = cost_rate(&[
        "working = { law = 'weibull', shape = 2, scale = 1000, wear = { process = 'geometric', ratio = 1.0002 } }",
        "repair = { law = 'exponential', mean = 1 }",
        "costs = { per_failure = 100, replacement = 3000, planned_replacement = 50 }",
    ]);
    assert_close(late, 0.1135385, 1e-7);
}

#[test]
fn a_plant_of_one_unit_advises_what_that_unit_does() {
    let mut with_optimum = 0;
    for seed in 0..24 {
        let text = Generator::new(seed, Laws::Smooth).one_unit();
        let unit = model(&Vec::from_iter(text.lines().filter(|line| !line.contains("interval"))));
        let options = PolicyOptions::new().age(seed % 3 == 0);
        // Every other plant pays for downtime too, which to the unit alone is a higher price of its own.
        let extra = if seed % 2 == 0 { 0.0 } else { 30.0 };
        let plant = out_of(1, 1, &unit).with_values([("costs.downtime_per_time", extra)]).unwrap();
        let alone = unit.with_values([("costs.downtime_per_time", 1.0 + extra)]).unwrap();
        let Ok(alone) = alone.policy(&options) else { continue };
        let together = plant.policy(&options).unwrap();
        assert_eq!(together.outcome(), alone.outcome(), "{text}");
        if let Some(best) = alone.optimum() {
            let chosen = &together.optimum().units[0].1;
            assert_eq!(
                (chosen.failures, chosen.working_age),
                (Some(best.failures), best.working_age),
                "{text}"
            );
            assert_close(together.optimum().cost_rate, best.cost_rate, 1e-10);
            with_optimum += 1;
        }
    }
    assert!(with_optimum >= 10);
}

#[test]
fn a_unit_with_no_price_for_a_replacement_keeps_its_policy() {
    let unit = example("pump", &["costs.replacement=none", "replacement=none"]);
    let policy = out_of(1, 2, &unit).policy(&PolicyOptions::new()).unwrap();
    assert_eq!(
        (policy.outcome(), policy.optimum().units[0].1.failures),
        (PolicyOutcome::CostMissing, Some(12))
    );
    assert!(policy.notes()[0].ends_with("add costs.replacement"), "{:?}", policy.notes());
}

#[test]
fn a_unit_without_costs_keeps_its_policy() {
    let policy = confirmed("station").policy(&PolicyOptions::new()).unwrap();
    assert_eq!(
        (policy.optimum().units[0].1.working_age, policy.causes()),
        (Some(6000.0), &[Cause::PolicyKept][..])
    );
}

#[test]
fn a_sweep_gives_each_row_its_own_optimum() {
    let plant = confirmed("joint-policy");
    let sweep = plant
        .sweep(&SweepOptions::new().vary(Axis::new("groups.pumps.needs", [1.0, 3.0])).until(500.0))
        .unwrap();
    let all_needed = plant.with_overrides(["groups.pumps.needs=3"]).unwrap();
    assert_eq!(
        sweep.rows()[1].optimum.as_ref(),
        Some(all_needed.policy(&PolicyOptions::new()).unwrap().optimum())
    );
    assert!(sweep.rows()[0].availability > sweep.rows()[1].availability);
}

/// It never fails, and stops for `outage` at every multiple of 100.
fn stopped_by_calendar(outage: f64) -> wearline::Model {
    model(&[
        "working = { law = 'exponential', mean = 1e15 }\npolicy.interval = 100\ncosts.replacement = 1",
        &format!("planned_replacement = {{ law = 'deterministic', value = {outage} }}"),
    ])
}

#[test]
fn downtime_that_no_single_repair_would_end_is_shared_out_too() {
    let plant =
        Plant::builder().copies("trains", &stopped_by_calendar(1.0), 3).unit("feed", &exponential(99.0, 1.0));
    let plant = plant.at_least("group", 2, ["trains"]).series("all", ["group", "feed"]).build().unwrap();
    // Each of the two stops the plant for a hundredth of the time.
    assert_close(plant.limit().unwrap().units()[0].1.downtime_share, 0.5, 0.01);
    assert_close(
        plant.solve(&SolveOptions::new().at([20_050.0])).unwrap().units()[0].1.downtime_share,
        0.5,
        0.01,
    );
}

#[test]
fn units_that_end_up_down_are_named_and_blamed() {
    let worn = example("pump", &["policy=none"]);
    let limit =
        Plant::builder().copies("a", &worn, 30).copies("b", &worn, 10).build().unwrap().limit().unwrap();
    assert!(limit.causes().contains(&Cause::EndsDown), "{:?}", limit.notes());
    assert_close(limit.units()[0].1.downtime_share, 0.75, 1e-12);
}

#[test]
fn a_sweep_over_intervals_keeps_the_rows_that_have_a_common_period() {
    let unit = stopped_by_calendar(1.0);
    let plant =
        Plant::builder().unit("a", &unit).unit("b", &unit).costs(Costs::new().downtime_per_time(100.0));
    let axis = Axis::new("units.b.policy.interval", [200.0, 100.0 * std::f64::consts::PI]);
    let sweep = plant.build().unwrap().sweep(&SweepOptions::new().vary(axis)).unwrap();
    assert_close(sweep.rows()[0].cost_rate.unwrap(), 1.0 + 0.01 + 0.005, 1e-7);
    assert!(sweep.rows()[1].cost_rate.is_none());
    assert!(
        sweep.warnings()[1].starts_with("in 1 of 2 rows") && !sweep.warnings()[0].contains("sweep over"),
        "{:?}",
        sweep.warnings()
    );
}

/// The rounding of so large a count of outages is not to be taken for outages that the quadrature missed.
#[test]
fn a_horizon_beyond_any_grid_gives_the_long_run() {
    let station: Plant = wearline::Example::named("station").unwrap().text().parse().unwrap();
    let late = station.solve(&SolveOptions::new().until(1e30).points(3)).unwrap();
    assert_close(late.availability()[2], station.limit().unwrap().availability(), 1e-8);
}
