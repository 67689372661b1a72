//! Seeded synthetic fleets, whose parameters are known.

use std::fmt::Write;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Exp, Gamma, LogNormal, Weibull};
use wearline::FitLaw;

use super::{assert_noted, defaults, fit, fit_with, parameter};
use crate::support::assert_close;

const SCALE: f64 = 100.0;
const RATIO: f64 = 1.08;
/// Each law with its second parameter.
const LAWS: [(FitLaw, &str, f64); 4] = [
    (FitLaw::Exponential, "mean", SCALE),
    (FitLaw::Weibull, "shape", 2.2),
    (FitLaw::Gamma, "shape", 2.5),
    (FitLaw::Lognormal, "sigma", 0.7),
];

/// An event log of units that are watched for 600 time units, or to their 12th failure.
fn fleet(law: FitLaw, parameter: f64, units: usize, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = || match law {
        FitLaw::Exponential => Exp::new(1.0 / SCALE).unwrap().sample(&mut random),
        FitLaw::Weibull => Weibull::new(SCALE, parameter).unwrap().sample(&mut random),
        FitLaw::Gamma => Gamma::new(parameter, SCALE).unwrap().sample(&mut random),
        _ => LogNormal::new(SCALE.ln(), parameter).unwrap().sample(&mut random),
    };
    let mut log = String::from("unit,time,event\n");
    for unit in 0..units {
        let mut time = 0.0;
        for repairs in 0..12 {
            time += draw() / RATIO.powi(repairs);
            if time > 600.0 {
                writeln!(log, "{unit},600,end").unwrap();
                break;
            }
            writeln!(log, "{unit},{time},failure").unwrap();
        }
    }
    log
}

#[test]
fn a_large_censored_fleet_gives_back_its_law_and_parameters() {
    for (law, name, value) in LAWS {
        let fit = fit(fleet(law, value, 6000, 1));
        let working = fit.working();
        assert!(fit.censored() > 4000);
        // The exponential law is a Weibull and a gamma law too, and either may win by chance.
        let (_, aic) = working.candidates().iter().find(|(other, _)| *other == law).unwrap();
        assert!(working.law() == law || law == FitLaw::Exponential && aic - working.aic() < 4.0, "{law}");
        let forced = fit_with(fleet(law, value, 6000, 1), &defaults().law(law));
        assert_close(forced.working().ratio(), RATIO, 0.015);
        assert_close(parameter(forced.working(), "scale") / SCALE, 1.0, 0.04);
        assert_close(parameter(forced.working(), name) / value, 1.0, 0.04);
    }
}

#[test]
fn the_interval_covers_the_true_ratio_about_95_times_in_100() {
    const FLEETS: u64 = 500;
    for (law, _, value) in LAWS {
        let covers = |seed: &u64| {
            let fit = fit_with(fleet(law, value, 25, *seed), &defaults().law(law));
            let (low, high) = fit.working().ratio_interval().unwrap();
            (low..high).contains(&RATIO)
        };
        // Three standard errors of the share.
        assert_close((0..FLEETS).filter(covers).count() as f64 / FLEETS as f64, 0.95, 0.03);
    }
}

#[test]
fn a_lognormal_fit_without_censoring_is_the_least_squares_line() {
    let durations = [90.0, 41.0, 77.0, 30.0, 36.0, 12.0, 19.0_f64];
    let log = durations.iter().fold(String::from("tbf\n"), |log, duration| format!("{log}{duration}\n"));
    let points = || durations.iter().zip(-3..=3).map(|(duration, offset)| (f64::from(offset), duration.ln()));
    let mean = points().map(|(_, y)| y).sum::<f64>() / 7.0;
    let slope = points().map(|(x, y)| x * y).sum::<f64>() / 28.0;
    let squares: f64 = points().map(|(x, y)| (y - mean - slope * x).powi(2)).sum();
    let reach = (squares / 28.0 * (3.841_458_820_694_124_f64 / 7.0).exp_m1()).sqrt();

    let fit = fit_with(log, &defaults().law(FitLaw::Lognormal));
    let working = fit.working();
    assert_close(working.ratio(), (-slope).exp(), 1e-8);
    assert_close(parameter(working, "median"), (mean - 3.0 * slope).exp(), 1e-6);
    assert_close(parameter(working, "sigma"), (squares / 7.0).sqrt(), 1e-8);
    assert_close(working.ratio_interval().unwrap().0, (-slope - reach).exp(), 1e-7);
    assert_close(working.ratio_interval().unwrap().1, (-slope + reach).exp(), 1e-7);
    assert_close(working.aic(), 6.0 - 2.0 * working.log_likelihood(), 1e-12);
}

#[test]
fn the_verdict_follows_the_interval() {
    let verdict =
        |durations: &str| fit(format!("tbf\n{}", durations.replace(' ', "\n"))).verdict().to_owned();
    assert!(verdict("900 640 720 380 455 210 260 120").starts_with("The data show wear:"));
    assert!(verdict("120 260 210 455 380 720 640 900").starts_with("The data show improvement"));
    assert!(verdict("455 120 900 260 720 210 640 380").starts_with("The data do not show wear"));
}

#[test]
fn wear_that_only_a_fixed_window_makes_is_not_claimed() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(5);
    let mut log = String::from("unit,failed\n");
    for unit in 0..300 {
        let times = Exp::new(0.01).unwrap().sample_iter(&mut random).scan(0.0, |time: &mut f64, gap: f64| {
            *time += gap;
            Some(*time)
        });
        times.take_while(|&time| time < 250.0).for_each(|time| writeln!(log, "{unit},{time}").unwrap());
    }
    let fit = fit(&log);
    assert!(fit.verdict().contains("only if"), "{}", fit.verdict());
    assert_noted(&fit, &["`observed_until = last`", "ratio"]);
}

#[test]
fn units_with_one_period_each_are_fitted_without_wear() {
    let log = "unit,ttf,status\na,10,failed\nb,25,failed\nc,40,suspended\nd,5,failed\ne,20,failed\n";
    let fit = fit_with(log, &defaults().law(FitLaw::Exponential));
    assert_close(fit.working().mean(), 100.0 / 4.0, 1e-7);
    assert_eq!((fit.working().ratio(), fit.working().ratio_interval()), (1.0, None));
    assert_noted(&fit, &["without wear"]);
    assert!(fit.verdict().contains("cannot show wear") && !fit.model_toml().contains("geometric"));
}

#[test]
fn the_unit_of_time_changes_only_the_scale() {
    let ratio_and_mean = |exponent: i32| {
        let rows = [9.0, 6.4, 7.2, 3.8, 4.5, 2.1].map(|duration| format!("{duration}e{exponent}\n"));
        let fit = fit(format!("tbf\n{}", rows.concat()));
        (fit.working().ratio(), fit.working().mean() / 10.0_f64.powi(exponent))
    };
    for exponent in [-200, -12, 15, 250] {
        assert_close(ratio_and_mean(exponent).0, ratio_and_mean(0).0, 1e-7);
        assert_close(ratio_and_mean(exponent).1, ratio_and_mean(0).1, 1e-6);
    }
}
