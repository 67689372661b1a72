//! The simulated long run against the Markov chain.

use super::long_run::{discounted_uptime, lives, stationary, time_to_outage};
use crate::model::Spec;
use crate::model::costs::Usage;
use crate::transient::markov;
use crate::transient::plan::Sampling;

const SAMPLING: Sampling = Sampling { paths: 20_000, seed: 3, is_asked: true };

/// Pairs of both kinds, with a vacation and with or without a repair time.
fn pairs(wear: &str) -> impl Iterator<Item = Spec> {
    let repairs = ["repair = { law = 'gamma', shape = 2, mean = 3 }", ""];
    ["parallel", "cold-standby"].into_iter().flat_map(move |system| {
            repairs.map(|repair| {
                let text = format!(
                    "system = '{system}'\n{repair}\nworking = {{ law = 'gamma', shape = 2, mean = 8{wear} }}
                    vacation = {{ law = 'exponential', mean = 4 }}\nreplacement = {{ law = 'uniform', min = 1, max = 9 }}
                    costs = {{ reward_per_time = 3, repair_per_time = 5, per_failure = 2, replacement = 40 }}"
                );
                crate::model::Model::from_toml(&text).unwrap().spec
            })
        })
}

const WEAR: &str = ", wear = { process = 'geometric', ratio = 1.4 }";

#[test]
fn lives_agree_with_the_markov_chain() {
    for spec in pairs(WEAR) {
        let exact = markov::lives(&spec, 5, Some(0.05)).unwrap();
        let sampled = lives(&spec, 5, Some(0.05), SAMPLING).unwrap();
        assert_eq!((exact.len(), sampled.len()), (5, 5));
        for (got, want) in sampled.iter().zip(exact) {
            let rate = |usage: Usage| spec.prices.unwrap().of(&usage) / usage.elapsed();
            assert!(
                (rate(got.usage) - rate(want.usage)).abs() < 4.5 * got.standard_errors.unwrap().cost_rate
            );
            for (got, want) in [(got.usage, want.usage), (got.discounted.unwrap(), want.discounted.unwrap())]
            {
                let is_off = got.zip(want, |got, want| f64::from((got - want).abs() > 0.06 * want));
                assert_eq!(is_off, Usage::default(), "{got:?} against {want:?}");
            }
        }
    }
}

#[test]
fn the_long_run_agrees_with_the_markov_chain() {
    let assert_agree = |(got, error): (f64, f64), want: f64| {
        assert!((got - want).abs() < 4.5 * error && error < 0.01 * want, "{got} ± {error} against {want}");
    };
    for spec in pairs("") {
        let (want, (got, errors)) =
            (markov::discounted_usage(&spec, 1e-25).unwrap() * 1e-25, stationary(&spec, SAMPLING).unwrap());
        assert_agree((got.up, errors.availability), want.up);
        assert_agree((got.outages, errors.outage_rate), want.outages);
        assert_agree(time_to_outage(&spec, SAMPLING).unwrap(), markov::time_to_outage(&spec).unwrap());
    }
    for (spec, s) in pairs(WEAR).flat_map(|spec| [(spec.clone(), 0.0), (spec, 0.1)]) {
        let want = markov::discounted_usage(&spec, s).unwrap().up;
        assert_agree(discounted_uptime(&spec, s, Sampling { paths: 4000, ..SAMPLING }).unwrap(), want);
    }
}

#[test]
fn rare_outages_have_two_digits_in_the_long_run() {
    // One failure in 10,000 is an outage, so counting would see a few dozen.
    let spec = |wear: &str| {
        let text = format!(
            "system = 'parallel'\nworking = {{ law = 'gamma', shape = 2, mean = 3e4{wear} }}
                repair = {{ law = 'gamma', shape = 2, mean = 3 }}"
        );
        crate::model::Model::from_toml(&text).unwrap().spec
    };
    let assert_agree = |got: f64, error: f64, want: f64| {
        assert!((got - want).abs() < 4.5 * error && error < 0.01 * want, "{got} ± {error} against {want}");
    };
    let rates = |usage: Usage| (usage.down / usage.elapsed(), usage.outages / usage.elapsed());
    let (want, (got, errors)) = (
        rates(markov::discounted_usage(&spec(""), 1e-25).unwrap()),
        stationary(&spec(""), SAMPLING).unwrap(),
    );
    assert_agree(got.down, errors.availability, want.0);
    assert_agree(got.outages, errors.outage_rate, want.1);

    // Under strong wear unit 2 often wears out within a life, and outages are then no longer rare.
    let worn = spec(", wear = { process = 'geometric', ratio = 1.02 }");
    let exact = markov::lives(&worn, 6, None).unwrap();
    for (got, want) in lives(&worn, 6, None, SAMPLING).unwrap().iter().zip(exact).skip(3) {
        let errors = got.standard_errors.unwrap();
        assert_agree(rates(got.usage).0, errors.availability, rates(want.usage).0);
        assert_agree(rates(got.usage).1, errors.outage_rate, rates(want.usage).1);
    }
}

#[test]
fn a_mean_that_rare_histories_make_is_refused() {
    let spec = |shape: u8| {
        let text = format!(
            "system = 'parallel'\nworking = {{ law = 'weibull', shape = 2, mean = 8 }}
                [repair]\nlaw = 'weibull'\nshape = {shape}\nmean = 1
                wear = {{ process = 'partial-product', ratio = 0.9 }}"
        );
        crate::model::Model::from_toml(&text).unwrap().spec
    };
    assert!(lives(&spec(1), 3, None, SAMPLING).unwrap_err().to_string().contains("too rare"));
    assert_eq!(lives(&spec(3), 3, None, SAMPLING).unwrap().len(), 3);
}

#[test]
fn a_unit_2_that_fails_infinitely_often_is_refused() {
    let text = format!("system = 'parallel'\nworking = {{ law = 'exponential', mean = 8{WEAR} }}");
    let spec = crate::model::Model::from_toml(&text).unwrap().spec;
    for outcome in [lives(&spec, 5, None, SAMPLING), markov::lives(&spec, 5, None)] {
        assert!(outcome.unwrap_err().to_string().contains("infinitely often"));
    }
}
