//! The logs in `tests/logs`, against maximum likelihood in scipy.

use wearline::{EventKind, Fit, FitLaw, FitOptions};

use super::{assert_refused, assert_warned, defaults, fit_with, parameter, saved};
use crate::support::assert_close;

fn weibull(name: &str, options: FitOptions) -> Fit {
    fit_with(saved(name), &options.law(FitLaw::Weibull))
}

/// Failures and censored periods; then shape, scale and ratio.
#[track_caller]
fn assert_fits(fit: &Fit, counts: (usize, usize), want: [f64; 3], name: &str) {
    assert_eq!((fit.failures(), fit.censored()), counts, "{name}");
    let working = fit.working();
    let got = [parameter(working, "shape"), parameter(working, "scale"), working.ratio()];
    assert!(got.iter().zip(want).all(|(got, want)| (got / want - 1.0).abs() < 1e-3), "{name}: {got:?}");
}

#[test]
fn every_export_of_the_same_outages_gives_their_fit() {
    let with_repairs = "reference.csv compact-stamps.csv sap-dats-tims.csv sap-dates-first.csv sap-breakdown-flag.csv \
        sap-seconds.csv record-numbers.csv merged-cells.xlsx merged-cells.xls merged-cells.ods filtered-rows.xlsx";
    for name in with_repairs.split(' ').chain(["maximo-cancelled.csv", "maximo-sites.csv"]) {
        let fit = weibull(name, defaults());
        assert_fits(&fit, (40, 0), [2.344851, 808.9711, 1.034102], name);
        assert_eq!(fit.units(), 5, "{name}");
        if with_repairs.contains(name) {
            assert_close(parameter(fit.repair().unwrap(), "scale"), 7.399718, 0.007);
        }
    }
    assert_eq!(weibull("maximo-faildate.csv", defaults()).failures(), 40);
    let without_units = weibull("null-unit.csv", defaults());
    assert_eq!((without_units.units(), without_units.failures()), (5, 36));
    assert_warned(&without_units, &["no unit", "4 rows"]);
}

#[test]
fn long_durations_keep_their_thousands_and_their_days() {
    for name in ["grouped-with-unit.csv", "long-durations.xlsx"] {
        let fit = weibull(name, defaults());
        assert_close(fit.working().ratio(), 1.073582, 0.002);
        assert_close(parameter(fit.working(), "scale"), 977.4767, 2.0);
    }
}

#[test]
fn life_data_give_their_fits() {
    for name in ["one-row-per-item.csv", "decimal-status.csv"] {
        assert_fits(&weibull(name, defaults()), (14, 16), [2.67995, 969.475, 1.0], name);
    }
    for options in [defaults(), defaults().uptime("hours")] {
        assert_fits(&weibull("counts.csv", options), (8, 292), [3.27676, 1314.06, 1.0], "counts");
    }
    assert_fits(&weibull("late-entry.csv", defaults()), (21, 39), [2.21486, 48.8095, 1.0], "late entry");
}

#[test]
fn statuses_tell_failures_from_other_rows() {
    let signed = defaults().event_word("-1", EventKind::Failed).event_word("1", EventKind::Renewed);
    assert_fits(&weibull("signed-codes.csv", signed), (34, 6), [2.41924, 774.835, 1.22985], "signed");
    assert_refused(
        saved("signed-codes.csv"),
        &defaults(),
        &["`event_word = -1=failed`", "`event_word = 1=failed`"],
    );
    assert_fits(&weibull("ok-rows.csv", defaults()), (6, 0), [5.41832, 126.214, 0.98842], "ok rows");
    assert_eq!(weibull("maintenance-type.csv", defaults()).failures(), 6);
    let windows = weibull("observation-windows.csv", defaults());
    assert!(windows.failures() == 51 && windows.delay().is_none() && windows.repair().is_none());
    assert_warned(&windows, &["after a gap"]);
}
