//! Public failure logs, which are not part of the project, against fits computed with scipy.

use wearline::{Fit, FitLaw, FitOptions, FitProcess, SolveOptions};

use super::{assert_noted, assert_warned, defaults, parameter};
use crate::support::{assert_close, project_file};

fn fit_file(name: &str, options: &FitOptions) -> wearline::Result<Fit> {
    Fit::from_path(project_file(&format!("../shared/field-data/{name}.csv")), options)
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_give_the_expected_fits() {
    // Failures and censored; then ratio, interval, scale, shape and log-likelihood.
    let expected = [
        ("kaminskiy_krivtsov_g1", (12, 0), [0.81181, 0.6819, 0.9655, 4.78066, 1.0, -44.5348]),
        ("halfbeak", (71, 1), [1.03656, 1.0236, 1.0500, 0.776566, 0.77317, 30.2215]),
        ("grampus", (55, 1), [0.99990, 0.9836, 1.0165, 0.290598, 1.00444, 12.9119]),
        ("valveseat", (46, 41), [1.45048, 1.0766, 1.8836, 650.67, 1.15983, -333.4218]),
        ("proschan_aircon", (213, 0), [1.02590, 1.0072, 1.0443, 115.425, 0.94670, -1173.9767]),
    ];
    for (name, counts, [ratio, low, high, scale, shape, log_likelihood]) in expected {
        let law = if shape == 1.0 { FitLaw::Exponential } else { FitLaw::Weibull };
        let options = if name == "proschan_aircon" { defaults().uptime("time") } else { defaults() };
        let fit = fit_file(name, &options.law(law)).unwrap();
        let working = fit.working();
        assert_eq!((fit.failures(), fit.censored()), counts, "{name}");
        assert_close(working.ratio(), ratio, 1e-5);
        assert_close(working.ratio_interval().unwrap().0, low, 1e-4);
        assert_close(working.ratio_interval().unwrap().1, high, 1e-4);
        assert_close(parameter(working, "scale") / scale, 1.0, 1e-5);
        assert_close(working.log_likelihood(), log_likelihood, 1e-4);
        if law == FitLaw::Weibull {
            assert_close(parameter(working, "shape"), shape, 1e-5);
        }
    }
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_that_are_ambiguous_or_in_kilohours_are_not_misread() {
    assert!(fit_file("proschan_aircon", &defaults()).unwrap_err().to_string().contains("`uptime = time`"));
    assert_eq!(fit_file("grampus", &defaults()).unwrap().time_unit(), Some("kilohour"));
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_of_gpu_servers_show_no_wear_once_the_window_counts() {
    let fit = fit_file("gpu_fault_trace", &defaults()).unwrap();
    assert_eq!((fit.units(), fit.failures(), fit.repair().unwrap().observed()), (231, 582, 568));
    assert_noted(&fit, &["still under way", "2 rows"]);
    assert_noted(&fit, &["repair of no length", "14 rows"]);
    assert_noted(&fit, &["If others never did"]);
    assert!(fit.verdict().contains("only if"), "{}", fit.verdict());
    let windowed = fit_file("gpu_fault_trace", &defaults().observed_until("last")).unwrap();
    assert!(windowed.verdict().starts_with("The data do not show wear"));
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_of_excavators_account_for_every_work_order() {
    assert!(fit_file("excavator_workorders_ABC", &defaults()).unwrap_err().to_string().contains("`pm02`"));
    let fit = fit_file("excavator_workorders_ABC", &defaults().ignore("PMType")).unwrap();
    let (_, merged) = fit.noted_lines().find(|(treatment, _)| treatment.starts_with("Merged")).unwrap();
    assert_eq!((fit.units(), fit.failures() + merged.len()), (3, 2160));
    assert_close(fit.working().ratio(), 1.0, 0.001);
    assert_noted(&fit, &["shifted", "line 1332"]);
    assert_noted(&fit, &["without times of day"]);
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_of_items_give_the_expected_fits() {
    for (name, counts, [shape, scale]) in [
        ("circuit_breakers", (204, 4000), [3.726746, 81.14733]),
        ("bearingcage", (6, 1697), [2.035318, 11792.18]),
    ] {
        let fit = fit_file(name, &defaults().law(FitLaw::Weibull)).unwrap();
        assert_eq!((fit.failures(), fit.censored()), counts, "{name}");
        assert_close(parameter(fit.working(), "shape") / shape, 1.0, 1e-5);
        assert_close(parameter(fit.working(), "scale") / scale, 1.0, 1e-5);
    }
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_give_the_expected_fits_under_each_process() {
    for (name, process, [shape, scale, log_likelihood], restoration) in [
        ("halfbeak", FitProcess::Kijima1, [3.115743, 3.648872, 29.63573], Some(0.5910272)),
        ("halfbeak", FitProcess::Minimal, [2.76031, 5.447256, 28.46482], Some(0.0)),
        ("overhaul", FitProcess::Kijima1, [1.704816, 1295.543, -365.7355], Some(0.6952425)),
        ("overhaul", FitProcess::Kijima2, [1.512753, 1505.369, -366.5135], Some(0.02000015)),
        ("overhaul", FitProcess::Minimal, [1.473824, 1482.405, -366.5281], Some(0.0)),
        ("overhaul", FitProcess::None, [0.9838287, 596.5973, -369.836], None),
        ("valveseat", FitProcess::Minimal, [1.400618, 570.7745, -334.001], Some(0.0)),
    ] {
        let fit = fit_file(name, &defaults().law(FitLaw::Weibull).process(process)).unwrap();
        assert_close(parameter(fit.working(), "shape") / shape, 1.0, 1e-4);
        assert_close(parameter(fit.working(), "scale") / scale, 1.0, 1e-4);
        assert_close(fit.working().log_likelihood(), log_likelihood, 1e-3);
        assert_close(fit.working().restoration().unwrap_or(-1.0), restoration.unwrap_or(-1.0), 1e-4);
    }
}

#[test]
#[ignore = "needs the public logs in ../shared/field-data"]
fn field_data_are_forecast_by_the_process_that_is_chosen() {
    let auto = defaults().process(FitProcess::Auto);
    let halfbeak = fit_file("halfbeak", &auto)
        .unwrap()
        .model()
        .unwrap()
        .solve(&SolveOptions::new().at([25.5181]))
        .unwrap();
    assert_close(halfbeak.expected_failures()[0], 71.0, 15.0);
    assert_warned(&fit_file("halfbeak", &defaults()).unwrap(), &["fails its own log", "`process = auto`"]);
    assert!(fit_file("overhaul", &defaults()).unwrap().verdict().starts_with("The data show wear"));
    assert_eq!(
        fit_file("overhaul", &auto.law(FitLaw::Weibull)).unwrap().working().process(),
        FitProcess::Minimal
    );
}
