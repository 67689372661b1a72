//! The choice among the processes, and the trend test.

use wearline::{FitLaw, FitOptions, FitProcess, SolveOptions};

use super::fleets::{PROCESSES, SCALE, SHAPE, log, periods, restoration};
use super::{assert_refused, assert_warned, defaults, fit, fit_with, parameter};
use crate::support::assert_close;

fn weibull(process: FitProcess) -> FitOptions {
    defaults().law(FitLaw::Weibull).process(process)
}

#[test]
fn a_large_fleet_gives_back_its_process_and_parameters() {
    for process in PROCESSES {
        let log = log(&periods(process, 300, 12, 1));
        let auto = fit_with(&log, &weibull(FitProcess::Auto));
        let own = auto.processes().iter().find(|other| other.process == process).unwrap();
        // No wear and minimal repair are also limits of the others, which can win by chance.
        let is_a_limit = matches!(process, FitProcess::None | FitProcess::Minimal);
        assert!(
            auto.working().process() == process || is_a_limit && own.aic < auto.working().aic() + 4.0,
            "{process}"
        );

        let named = fit_with(&log, &weibull(process));
        let truths =
            [("shape", SHAPE), ("scale", SCALE), ("ratio", 1.1), ("restoration", restoration(process))];
        let intervals = named.working().intervals();
        assert_eq!(intervals.len(), if is_a_limit { 2 } else { 3 });
        for (name, (low, high)) in intervals {
            let truth = truths.iter().find(|(other, _)| *other == name).unwrap().1;
            assert!(
                (truth - 0.5 * (low + high)).abs() < high - low && high - low < 0.5 * truth,
                "{process}, {name}: {low} to {high}"
            );
        }
    }
}

#[test]
fn minimal_repair_has_the_closed_form_of_the_power_law_process() {
    // Crow's estimates, for one unit that is watched to its last failure.
    let periods = periods(FitProcess::Minimal, 1, 30, 3);
    let times = Vec::from_iter(periods[0].iter().scan(0.0, |time: &mut f64, length| {
        *time += length;
        Some(*time)
    }));
    let shape = 30.0 / times.iter().map(|time| (times[29] / time).ln()).sum::<f64>();
    let fit = fit_with(log(&periods), &weibull(FitProcess::Minimal));
    assert_close(parameter(fit.working(), "shape"), shape, 1e-6);
    assert_close(parameter(fit.working(), "scale") / (times[29] / 30_f64.powf(1.0 / shape)), 1.0, 1e-6);
    // It then expects just the failures that came.
    let forecast = fit.model().unwrap().solve(&SolveOptions::new().at([times[29]])).unwrap();
    assert_close(forecast.expected_failures()[0], 30.0, 1e-3);
    assert_close(
        fit.processes().iter().find(|own| own.process == FitProcess::Minimal).unwrap().expected_failures,
        30.0,
        1.0,
    );
}

#[test]
fn no_restoration_on_a_grid_is_likelier_than_the_one_that_was_found() {
    for (seed, process) in (0..24).zip([FitProcess::Kijima1, FitProcess::Kijima2].into_iter().cycle()) {
        let periods = periods(PROCESSES[seed as usize % 5], 2, 10, seed);
        // For a given shape and restoration, the best scale has a closed form.
        let likelihood = |shape: f64, q: f64| {
            let (mut hazard, mut logs) = (0.0, 0.0);
            for unit in &periods {
                let mut age: f64 = 0.0;
                for length in unit {
                    (hazard, logs) =
                        (hazard + (age + length).powf(shape) - age.powf(shape), logs + (age + length).ln());
                    age = if process == FitProcess::Kijima2 { q * (age + length) } else { age + q * length };
                }
            }
            20.0 * (20.0 * shape / hazard).ln() + (shape - 1.0) * logs - 20.0
        };
        let grid = (0..=100)
            .flat_map(|q| (10..400).map(move |shape| (0.02 * f64::from(shape), 0.01 * f64::from(q))));
        let highest = grid.map(|(shape, q)| likelihood(shape, q)).fold(f64::MIN, f64::max);
        let fit = fit_with(log(&periods), &weibull(process));
        let (working, found) = (fit.working(), fit.working().restoration().unwrap());
        assert!((0.0..=1.0).contains(&found) && working.log_likelihood() >= highest - 1e-6, "seed {seed}");
        assert_close(working.log_likelihood(), likelihood(parameter(working, "shape"), 1.0 - found), 1e-6);
    }
}

#[test]
fn the_trend_test_is_that_of_lewis_and_robinson() {
    let trend = fit("tbf\n9\n7\n5\n3\n1\n").trend().unwrap();
    // Failures at 9, 16, 21 and 24 of 25. The periods have mean 5 and variance 10.
    let laplace = (17.5 - 12.5) / (25.0 * (1.0_f64 / 48.0).sqrt());
    assert_close(trend.statistic, laplace / (10_f64.sqrt() / 5.0), 1e-12);
    assert_close(trend.p_value, 0.028_459_7, 1e-6);
}

#[test]
fn the_default_stays_geometric_and_names_a_better_process() {
    let fit = fit(log(&periods(FitProcess::Minimal, 40, 12, 2)));
    assert!(fit.working().process() == FitProcess::Geometric && fit.working().ratio() > 1.0);
    assert_warned(&fit, &["`process = auto`"]);
}

#[test]
fn a_process_that_cannot_be_fitted_is_refused_with_the_cause() {
    assert_refused(
        "unit,ttf\na,10\nb,25\nc,40\nd,5\ne,20\n",
        &weibull(FitProcess::Kijima1),
        &["one cycle", "`process = none`"],
    );
    let without_age = defaults().law(FitLaw::Exponential).process(FitProcess::Minimal);
    assert_refused(log(&periods(FitProcess::Minimal, 2, 8, 1)), &without_age, &["has no age"]);
}

#[test]
fn strong_wear_passes_its_own_log_where_units_are_replaced_at_a_count() {
    let mut lives = periods(FitProcess::None, 40, 10, 5);
    for life in &mut lives {
        life.iter_mut().zip(0..).for_each(|(length, repairs)| *length /= 1.3_f64.powi(repairs));
    }
    let fit = fit_with(log(&lives), &weibull(FitProcess::Auto));
    assert_eq!(fit.working().process(), FitProcess::Geometric);
    assert_close(fit.processes()[0].expected_failures, 400.0, 60.0);
    assert!(fit.warnings().is_empty(), "{:?}", fit.warnings());
}

#[test]
fn the_verdict_speaks_of_ageing_where_that_fits_clearly_better_than_a_ratio() {
    let fit = fit(log(&periods(FitProcess::Minimal, 40, 12, 2)));
    assert!(
        fit.working().ratio() > 1.05 && fit.verdict().contains("faster as a unit ages"),
        "{}",
        fit.verdict()
    );
}
