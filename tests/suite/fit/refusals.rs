//! Logs that cannot carry a fit, and logs that are no logs.

use proptest::prelude::*;
use wearline::{Context, Error, Fit, FitLaw};

use super::{assert_refused, defaults, example, figures};

#[test]
fn data_that_cannot_carry_a_fit_are_refused_with_the_reason() {
    assert_refused("tbf\n10\n20\n", &defaults(), &["log.csv", "too few", "gives 2"]);
    assert_refused("tbf\n10\n25\n20\n", &defaults().law(FitLaw::Weibull), &["gives 3", "takes 4"]);
    assert_refused("unit,time,event\na,5,end\nb,7,end\n", &defaults(), &["gives 0"]);
    assert_refused("failed\n0.1\n0.2\n0.3\n0.4\n0.5\n", &defaults(), &["all equal (0.1)"]);
    assert_refused("tbf\n16\n8\n4\n2\n1\n", &defaults(), &["exact geometric"]);
    assert_refused("failed\n10\n10\n10\n20\n", &defaults(), &["too few", "Merged", "lines 3, 4"]);
}

#[test]
fn files_that_hold_no_log_are_refused() {
    assert_refused("", &defaults(), &["no rows"]);
    for name in ["pump", "station"] {
        assert_refused(
            wearline::Example::named(name).unwrap().text(),
            &defaults(),
            &["a model file, not a failure log"],
        );
    }
    assert_refused("unit,failed\n", &defaults(), &["no rows"]);
    assert_refused("colour,weight\nred,4\n", &defaults(), &["`colour`, `weight`", "`uptime`"]);
    assert_refused(
        "unit,failed\nA,spring\nA,week 31\n",
        &defaults(),
        &["line 2", "`failed` is neither numbers nor dates"],
    );
    assert_refused(b"\xD0\xCF\x11\xE0\xA1\xB1", &defaults(), &["damaged or encrypted Excel"]);
    assert_refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02\x03", &defaults(), &["neither text nor"]);
    assert_refused("unit,tbf\nA,1,5\nA,2,5\nA,7,25\n", &defaults(), &["line 2", "more cells"]);
    assert_refused("failed,restored\n10,2\n30,1\n55,4\n", &defaults(), &["line 2", "out of order"]);
}

#[test]
fn options_that_do_not_suit_the_log_are_refused() {
    let log = example("pump-outages");
    assert_refused(&log, &defaults().unit("asset"), &["`unit`", "no column `asset`", "`pump`"]);
    assert_refused(&log, &defaults().uptime("failed"), &["`uptime`", "timestamps"]);
    assert_refused(&log, &defaults().failed("pump"), &["line 2", "cannot be read"]);
    assert_refused(&log, &defaults().failed("failed").restored("failed"), &["named twice"]);
    assert_refused(&log, &defaults().time_unit("shifts"), &["`time_unit`", "hours"]);
    assert_refused(&log, &defaults().observed_until("2022-01-01"), &["`observed_until`", "goes on"]);
    assert_refused(&log, &defaults().sheet("Log"), &["not a workbook"]);
}

#[test]
fn a_refusal_names_options_as_the_caller_spells_them() {
    let refuse = || Fit::from_reader(&b"time\n10\n25\n32\n51\n"[..], "log.csv", &defaults());
    let plain = refuse().unwrap_err().to_string();
    assert!(
        plain.contains("in order:\n      `uptime = time` `sequence`") && !plain.contains("--"),
        "{plain}"
    );
    let context = Context::new().option_names(|name, value| format!("{name}({})", value.unwrap_or("")));
    let spelt = context.run(refuse).unwrap_err().to_string();
    assert!(spelt.contains("in order:\n      uptime(time) sequence()"), "{spelt}");
}

#[test]
fn a_log_over_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(200_000_001).unwrap();
    let error = Fit::from_path(file.path(), &defaults()).unwrap_err();
    assert!(matches!(error, Error::Limit { .. }) && error.to_string().contains("200 MB"), "{error}");
    assert_refused(format!("sep=,\n{}", "a,".repeat(20_000)), &defaults(), &["16,384 columns"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn wild_durations_give_a_finite_fit_and_a_model_or_a_refusal(
        rows in prop::collection::vec((0..3, -1.0..1.0_f64, any::<bool>()), 3..14),
        decades in prop::sample::select(vec![1e-4, 0.3, 3.0, 30.0, 300.0]),
    ) {
        let row = |(unit, log, is_censored): &(i32, f64, bool)| format!("{unit},{:e},{is_censored}\n", 10.0_f64.powf(log * decades));
        let log = format!("unit,tbf,censored\n{}", rows.iter().map(row).collect::<String>());
        match Fit::from_reader(log.as_bytes(), "log.csv", &defaults()) {
            Ok(fit) => {
                prop_assert!(figures(&fit).iter().all(|figure| figure.is_finite()));
                let ratio = fit.working().ratio();
                prop_assert!(fit.working().ratio_interval().is_none_or(|(low, high)| low < ratio && ratio < high));
                prop_assert!(fit.model().is_ok());
            }
            Err(error) => prop_assert!(error.to_string().contains("working times"), "{error}"),
        }
    }
}
