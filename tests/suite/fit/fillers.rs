//! Rows and columns that hold units of time or dashes, and no data.

use super::{assert_noted, assert_refused, assert_same, defaults, example, fit};

#[test]
fn a_row_of_dashes_is_skipped_and_named() {
    let clean = example("press-durations");
    for row in ["-,-,", "[-],[-],[-]", "-----,-----,-----"] {
        for (place, line) in [(1, "line 2"), (5, "line 6")] {
            let mut lines: Vec<_> = clean.lines().collect();
            lines.insert(place, row);
            let dashed = fit(lines.join("\n"));
            assert_same(&dashed, &fit(&clean));
            assert_noted(&dashed, &["Skipped", line]);
        }
    }
    let lone = fit("tbf\n90\n-\n64\n72\n38\n");
    assert_eq!((lone.failures(), lone.working().observed()), (5, 4));
}

#[test]
fn units_of_time_under_the_header_or_in_a_column_are_converted() {
    const ROWS: &str = "90,30\n64,45\n72,20\n38,75\n45,50\n";
    let expected = fit(format!("uptime (h),downtime (min)\n{ROWS}"));
    assert_same(&fit(format!("uptime,downtime\n[h],[min]\n{ROWS}")), &expected);
    let beside = format!("uptime (h),downtime,unit\n{}", ROWS.replace('\n', ",MIN\n"));
    assert_same(&fit(&beside), &expected);
    assert_noted(&fit(&beside), &["`downtime` was read in minutes"]);
    assert_refused(beside + "20,2,H\n", &defaults(), &["mixes minutes and hours", "line 7"]);
}

#[test]
fn a_known_column_without_values_is_named() {
    let fit = fit("tbf,censored,remarks\n90,,\n64,,\n72,,\n38,,\n");
    assert_noted(&fit, &["for want of values: `censored`."]);
}
