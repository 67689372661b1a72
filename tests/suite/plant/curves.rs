//! A plant over time.

use wearline::{Cause, Method, Plant, SolveOptions};

use super::{assert_relative, confirmed, exponential, out_of};
use crate::support::{assert_close, distance, example, integral, model};

fn at(times: &[f64]) -> SolveOptions {
    SolveOptions::new().at(times.iter().copied())
}

#[test]
fn confirmed_values_hold() {
    let solution = confirmed("two-of-three").solve(&at(&[1.0, 5.0])).unwrap();
    assert_relative(solution.availability(), &[0.98941158032, 0.97689312938], 1e-8);
    assert_relative(solution.units_working(), &[2.8180557501, 2.7283873013], 1e-8);

    let bridge = confirmed("bridge").solve(&at(&[500.0, 1000.0, 4800.0])).unwrap();
    assert_relative(bridge.availability(), &[0.99551099388, 0.98872853403, 0.99009012277], 1e-8);
    assert_relative(bridge.mean_availability(), &[0.99871798369, 0.9950436354, 0.9910255033], 1e-8);
    assert_relative(bridge.expected_outages(), &[0.025642259071, 0.17716967012, 1.4566867943], 1e-7);

    // These are themselves good to 2e-8.
    let station = confirmed("station").solve(&at(&[3000.0, 6020.0, 15000.0, 29000.0])).unwrap();
    assert_relative(
        station.availability(),
        &[0.99795639969, 0.39115933429, 0.99753733376, 0.99539238764],
        1e-7,
    );
    assert_relative(
        station.mean_availability(),
        &[0.9991600672, 0.99557019029, 0.99394726821, 0.99353661396],
        1e-7,
    );
    assert_relative(
        station.expected_outages(),
        &[0.084915385658, 1.1543011783, 2.9719034681, 6.1099032336],
        1e-7,
    );
    assert!(bridge.tolerance_met() && station.tolerance_met() && bridge.reliability().is_none());
}

#[test]
fn four_in_parallel_keep_the_digits_of_1e_16() {
    let (plant, down) =
        (out_of(1, 4, &exponential(9999.0, 1.0)), |time: f64| -1e-4 * (-time / 0.9999).exp_m1());
    let solution = plant.solve(&at(&[1.0, 500.0])).unwrap();
    assert_relative(solution.unavailability(), &[down(1.0).powi(4), 1e-16], 1e-5);
    assert_relative(&solution.outage_rate()[1..], &[4e-16], 1e-5);
    let rates = Vec::from_iter(
        (0..=20_000)
            .map(|step| down(f64::from(step) / 40.0))
            .map(|down| 4.0 * down.powi(3) * (1.0 - down) / 9999.0),
    );
    assert_relative(&solution.expected_outages()[1..], &[integral(&rates, 500.0)], 1e-5);
    assert_relative(&[plant.limit().unwrap().unavailability()], &[1e-16], 1e-12);
}

#[test]
fn a_series_has_the_product_of_its_units_reliabilities_and_the_sum_of_its_costs() {
    let unit = exponential(10.0, 1.0).with_overrides(["costs.per_failure=3"]).unwrap();
    let plant = Plant::builder()
        .copies("a", &unit, 2)
        .unit("b", &exponential(5.0, 2.0))
        .cost_per_outage(7.0)
        .build()
        .unwrap();
    let solution = plant.with_overrides(["costs.downtime_per_time=2"]).unwrap().solve(&at(&[4.0])).unwrap();
    assert_close(solution.reliability().unwrap()[0], (-1.6_f64).exp(), 1e-12);
    // With exponential lives in series, the plant stops at the rate 0.4 for as long as it is up.
    let (uptime, [(_, a), (_, b)]) = (4.0 * solution.mean_availability()[0], solution.units()) else {
        panic!()
    };
    assert_close(solution.expected_outages()[0], 0.4 * uptime, 1e-8);
    assert_relative(&[a.outage_share, b.outage_share], &[0.5, 0.5], 1e-7);
    assert_close(
        solution.cost().unwrap()[0],
        6.0 * a.expected_failures[0] + 7.0 * 0.4 * uptime + 2.0 * (4.0 - uptime),
        1e-7,
    );
}

#[test]
fn units_that_stop_at_one_instant_make_one_outage() {
    // The second has a delay of fixed length too, and the third no repair time at all.
    for (more, down) in [
        ("repair = { law = 'deterministic', value = 1 }", 3.0),
        (
            "delay = { law = 'deterministic', value = 0.25 }\nrepair = { law = 'deterministic', value = 0.75 }",
            3.0,
        ),
        ("", 0.0),
    ] {
        let unit = model(&["working = { law = 'deterministic', value = 10 }", more]);
        for needs in [1, 2, 3] {
            let solution = out_of(needs, 3, &unit).solve(&at(&[9.0, 10.0, 35.0])).unwrap();
            assert!(
                distance(solution.expected_outages(), &[0.0, 1.0, 3.0]) < 1e-8 && solution.tolerance_met(),
                "{more}: {:?}",
                solution.expected_outages()
            );
            assert_close(solution.mean_availability()[2], 1.0 - down / 35.0, 1e-8);
        }
    }
}

#[test]
fn an_instant_that_is_not_foreseen_is_found() {
    // It reaches its age a fixed repair later than its working age alone would say.
    let unit = model(&[
        "working = { law = 'exponential', mean = 1e9 }\nrepair = { law = 'deterministic', value = 2.7 }",
        "planned_replacement = { law = 'deterministic', value = 0.5 }\npolicy.working_age = 10",
        "start = { state = 'repair', working_age = 1 }",
    ]);
    let solution = out_of(1, 2, &unit).solve(&at(&[15.0])).unwrap();
    assert_close(solution.expected_outages()[0], 1.0, 1e-7);
    assert_close(solution.mean_availability()[0], 1.0 - 3.2 / 15.0, 1e-7);
}

#[test]
fn overdue_units_make_one_outage_at_time_0() {
    let unit = example("age-replacement", &["start.age=600", "replacement.value=5"]);
    assert_close(out_of(2, 3, &unit).solve(&at(&[0.0])).unwrap().expected_outages()[0], 1.0, 1e-12);
}

#[test]
fn a_fleet_of_many_ages_equals_its_units_solved_alone() {
    let options = SolveOptions::new().until(9000.0).points(7);
    for (key, wear) in
        [("start.age", "working.wear.ratio=1.06"), ("start.virtual_age", "working.wear={process='minimal'}")]
    {
        let unit = |index: u32| {
            example("pump", &["equipment=none", wear, &format!("{key}={}", 97 * index), "start.cycle=3"])
        };
        let plant = (0..60)
            .fold(Plant::builder(), |plant, index| plant.unit(&format!("u{index}"), &unit(index)))
            .build()
            .unwrap();
        let fleet = plant.solve(&options).unwrap();
        assert!(fleet.tolerance_met(), "{:?}", fleet.warnings());
        for index in [0, 1, 7, 31, 59] {
            let (alone, own) = (
                unit(index).solve(&options.clone().tolerance(1e-11)).unwrap(),
                &fleet.units()[index as usize].1,
            );
            assert!(
                distance(&own.availability, alone.availability())
                    <= own.error_estimate + alone.error_estimate(),
                "{key} {index}"
            );
            assert!(distance(&own.expected_failures, alone.expected_failures()) < 1e-7, "{key} {index}");
        }
    }
}

#[test]
fn a_simulated_unit_is_named_and_its_error_is_covered() {
    let pair = example("parallel-vacation", &["working={law='weibull',shape=2,scale=3}", "policy=none"]);
    let plant = Plant::builder().unit("Pair", &pair).unit("other", &exponential(9.0, 1.0)).build().unwrap();
    let solve = |seed| plant.solve(&at(&[2.0, 6.0]).paths(4000).seed(seed)).unwrap();
    let (one, other) = (solve(1), solve(2));
    assert!(
        one.causes() == [Cause::Simulated] && one.warnings()[0].starts_with("Pair is simulated"),
        "{:?}",
        one.warnings()
    );
    assert_eq!(
        [one.units()[0].1.method, one.units()[1].1.method],
        [Method::Simulation, Method::Characteristics]
    );
    let difference = distance(one.availability(), other.availability());
    assert!(difference > 0.0 && difference < one.error_estimate() && one.error_estimate() < 0.1);
}

#[test]
fn units_of_one_model_share_its_doubt_and_others_do_not() {
    let unit = "working = { law = 'exponential', mean = 100 }, repair = { law = 'exponential', mean = 10 }, uncertainty.intervals = { 'repair.mean' = [5, 20] }";
    let low = |units: &str| {
        let plant: Plant = format!("system = 'plant'\n{units}").parse().unwrap();
        plant.solve(&at(&[400.0]).bands(true)).unwrap().bands().unwrap().availability.low[0]
    };
    let all_at_their_worst = low(&format!("units.a = {{ {unit} }}")).powi(6);
    let six = |each: &str| String::from_iter((0..6).map(|place| format!("units.u{place} = {{ {each} }}\n")));
    assert_close(low(&format!("models.m = {{ {unit} }}\n{}", six("model = 'm'"))), all_at_their_worst, 1e-4);
    assert!(low(&six(unit)) > all_at_their_worst + 0.05);
}

#[test]
fn a_check_passes_and_could_tell_a_wrong_structure() {
    let (plant, options) =
        (confirmed("station"), SolveOptions::new().until(15_000.0).points(6).paths(20_000));
    let check = plant.check(&options).unwrap();
    assert!(check.passed(), "{:?}", check.faults());
    let (wrong, (_, outages)) = (
        plant.with_overrides(["groups.pumps.needs=3"]).unwrap().solve(&options).unwrap(),
        &check.comparisons()[2],
    );
    assert!((wrong.expected_outages()[5] - outages.simulated[5]).abs() > 10.0 * outages.allowed[5]);
}

#[test]
fn units_whose_working_times_shrink_to_nothing_pass_their_check() {
    // After some 250 failures a working time is lost in the rounding of the clock.
    let unit: wearline::Model = "working = { law = 'weibull', shape = 2, scale = 5000, wear = { process = 'geometric', ratio = 1.14 } }
        repair = { law = 'exponential', mean = 40 }".parse().unwrap();
    for (needs, count) in [(1, 1), (1, 2), (3, 3)] {
        let check = out_of(needs, count, &unit)
            .check(&SolveOptions::new().until(60_000.0).points(4).paths(400))
            .unwrap();
        assert!(check.passed(), "{needs} of {count}: {:?}", check.faults());
    }
}

/// The mean of A over [0, `until`], by Simpson's rule on the plant's A(t) from its unit's.
fn mean_by_quadrature(unit: &wearline::Model, until: f64, of_unit: impl Fn(f64) -> f64) -> f64 {
    let fine = unit.solve(&SolveOptions::new().until(until).points(8001).tolerance(1e-12)).unwrap();
    integral(&Vec::from_iter(fine.unavailability().iter().map(|&down| of_unit(down))), until) / until
}

#[test]
fn a_long_series_meets_the_tolerance_while_it_is_still_up() {
    // It magnifies the units' errors a thousand times at first, and hardly at all once they have begun to fail.
    let pump = example("pump", &[]);
    let solution = out_of(1000, 1000, &pump).solve(&SolveOptions::new().until(87_600.0)).unwrap();
    assert!(solution.tolerance_met(), "{:?}", solution.warnings());
    let mean = mean_by_quadrature(&pump, 438.0, |down| (1000.0 * (-down).ln_1p()).exp());
    assert_close(solution.mean_availability()[1], mean, 1e-8);
}

#[test]
fn wear_that_uses_up_the_spares_is_followed_to_the_tolerance() {
    // A new unit is down a hundredth of the time, which foretells nothing of the plant's fall at a tenth.
    let unit = model(&[
        "working = { law = 'weibull', shape = 2, scale = 100, wear = { process = 'geometric', ratio = 1.1 } }",
        "repair = { law = 'gamma', shape = 2, mean = 1 }",
    ]);
    let solution = out_of(900, 1000, &unit).solve(&SolveOptions::new().until(900.0).points(10)).unwrap();
    assert!(solution.tolerance_met() && solution.availability()[9] < 0.5, "{:?}", solution.warnings());
    let enough = |down: f64| {
        let next = |term: &mut f64, count: u32| {
            Some(std::mem::replace(
                term,
                *term * f64::from(1000 - count) / f64::from(count + 1) * down / (1.0 - down),
            ))
        };
        (0..=100).scan((1.0 - down).powi(1000), next).sum()
    };
    assert_close(solution.mean_availability()[9], mean_by_quadrature(&unit, 900.0, enough), 1e-8);
}

#[test]
fn units_with_the_same_equipment_equal_those_solved_alone() {
    let changes = [
        "working.scale=3000",
        "repair.median=9",
        "repair.sigma=0.5",
        "equipment.failure_rate=0.02",
        "equipment.replacement.mean=30",
        "policy.failures=5",
    ];
    let (units, options) = (changes.map(|change| example("pump", &[change])), at(&[900.0, 20_000.0]));
    let plant = (0..)
        .zip(&units)
        .fold(Plant::builder(), |plant, (index, unit)| plant.unit(&format!("u{index}"), unit));
    for (unit, (name, own)) in units.iter().zip(plant.build().unwrap().solve(&options).unwrap().units()) {
        let alone = unit.solve(&options.clone().method(Method::Laplace)).unwrap();
        let allowed = own.error_estimate + alone.error_estimate();
        assert!(allowed < 1e-7 && distance(&own.availability, alone.availability()) <= allowed, "{name}");
    }
}

#[test]
fn units_that_reach_their_ages_at_different_times_agree_with_quadrature() {
    let (ages, until) = ([3.0, 21.5, 24.0, 58.25, 90.0], 700.0);
    let units = ages.map(|age| {
        model(&[
            "working = { law = 'weibull', shape = 3, scale = 180 }\nreplacement = { law = 'gamma', shape = 3, mean = 12 }",
            "planned_replacement = { law = 'deterministic', value = 4 }\npolicy = { failures = 1, working_age = 100 }",
            &format!("start.age = {age}"),
        ])
    });
    let names = ["a", "b", "c", "d", "e"];
    let plant = names.iter().zip(&units).fold(Plant::builder(), |plant, (name, unit)| plant.unit(name, unit));
    let solution = plant.at_least("all", 4, names).build().unwrap().solve(&at(&[until])).unwrap();
    assert!(solution.tolerance_met(), "{:?}", solution.warnings());

    // The curve is smooth between the instants at which some unit stops or starts.
    let stops = ages.iter().flat_map(|age| (0..7).map(move |life| 100.0 - age + 104.0 * f64::from(life)));
    let mut edges = Vec::from_iter(
        stops.flat_map(|stop| [stop, stop + 4.0]).filter(|&edge| edge < until).chain([0.0, until]),
    );
    edges.sort_by(f64::total_cmp);
    let within = |pair: &[f64]| {
        let (start, width) = (pair[0] + 2e-8, pair[1] - pair[0] - 4e-8);
        (0..=200).map(move |step| start + width * f64::from(step) / 200.0)
    };
    let times = Vec::from_iter(edges.windows(2).flat_map(within));
    let alone = units.each_ref().map(|unit| unit.solve(&at(&times).tolerance(1e-10)).unwrap());
    let all_but_one = |time: usize| {
        let (all, all_but_one) = alone
            .iter()
            .map(|own| own.availability()[time])
            .fold((1.0, 0.0), |(all, but_one), up| (all * up, but_one * up + all * (1.0 - up)));
        all + all_but_one
    };
    let curve = Vec::from_iter((0..times.len()).map(all_but_one));
    let uptime: f64 = curve
        .chunks(201)
        .zip(edges.windows(2))
        .map(|(values, pair)| integral(values, pair[1] - pair[0]))
        .sum();
    assert_close(solution.mean_availability()[0], uptime / until, 1e-8);
}

#[test]
fn a_unit_with_no_doubt_scales_the_band_of_one_that_has() {
    let doubted =
        exponential(100.0, 10.0).with_overrides(["uncertainty.intervals.repair.mean=[5,20]"]).unwrap();
    let (known, options) = (example("overhaul", &[]), at(&[300.0, 20_000.0]).bands(true));
    let low = |plant: wearline::PlantBuilder| {
        plant.build().unwrap().solve(&options).unwrap().bands().unwrap().availability.low.clone()
    };
    let (first, alone) =
        (Plant::builder().unit("a", &doubted), known.solve(&options.clone().bands(false)).unwrap());
    let product =
        Vec::from_iter(low(first.clone()).iter().zip(alone.availability()).map(|(low, up)| low * up));
    assert_relative(&low(first.unit("b", &known)), &product, 1e-4);
}

#[test]
fn a_refusal_names_the_unit_that_it_is_about() {
    let plant = Plant::builder()
        .unit("new", &exponential(9.0, 1.0))
        .unit("old", &example("pump", &["start.cycle=5"]))
        .build()
        .unwrap();
    for options in [at(&[9.0]).cycles(2), at(&[9.0]).method(Method::Markov)] {
        let error = plant.solve(&options).unwrap_err().to_string();
        assert!(error.contains("unit old"), "{error}");
    }
}
