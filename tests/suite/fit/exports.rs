//! Times and statuses as databases and maintenance systems export them.

use wearline::EventKind;

use super::{assert_refused, assert_same, assert_warned, defaults, fit, fit_with, saved, saved_text};

/// The reference log with more columns, and after each fourth row one that is no failure.
fn with_other_work(names: &str, of_failure: &str, of_other: &str) -> String {
    let text = saved_text("reference.csv");
    let row = |(index, line): (usize, &str)| match index % 4 {
        _ if index == 0 => format!("{line},{names}\n"),
        0 => format!("{line},{of_failure}\n{},{of_other}\n", line.replace("2021-", "2020-")),
        _ => format!("{line},{of_failure}\n"),
    };
    text.lines().enumerate().map(row).collect()
}

#[test]
fn a_column_that_rules_rows_out_is_read() {
    let reference = fit(saved("reference.csv"));
    let columns = [
        ("Breakdown", "X", ""),
        ("planned", "no", "yes"),
        ("Is cancelled", "0", "1"),
        ("Cancelled on", "", "2021-05-06"),
        ("STATUS", "CLOSE", "CAN"),
        ("System status", "NOCO ORAS", "NOCO DLFL"),
        ("Art", "corrective", "preventive"),
        ("WORKTYPE,STATUS", "CM,WPCOND2", "CM,Canceled"),
        ("WORKTYPE,STATUS", "Un-planned,COMP", "Condition based,COMP"),
        ("Failure type", "Seal leak", "No fault found"),
        ("AUART,MSAUS", "PM01,X", "PM02,"),
    ];
    for (names, of_failure, of_other) in columns {
        assert_same(&fit(with_other_work(names, of_failure, of_other)), &reference);
    }
}

#[test]
fn codes_that_are_not_known_are_asked_about_and_a_stray_one_is_left_out() {
    let (reference, coded) = (fit(saved("reference.csv")), with_other_work("AUART", "PM01", "PM02"));
    assert_refused(&coded, &defaults(), &["`event_word = PM01=failed` `event_word = PM02=ignore`"]);
    let explained = defaults().event_word("PM01", EventKind::Failed).event_word("*", EventKind::Ignore);
    assert_same(&fit_with(&coded, &explained), &reference);
    assert_eq!(fit_with(&coded, &defaults().ignore("AUART")).failures(), 50);

    let stray = fit(with_other_work("WORKTYPE", "CM", "PM").replacen("PM", "ZZ", 1));
    assert_same(&stray, &reference);
    assert_warned(&stray, &["no known event", "1 row"]);
    assert_warned(
        &fit(with_other_work("Detected by", "operator", "inspection")),
        &["`Detected by` was not used"],
    );
}

#[test]
fn a_zone_with_several_meanings_takes_the_one_that_goes_with_the_others() {
    let log = |winter: &str, summer: &str| {
        format!(
            "failed\n2021-01-10 10:00 {winter}\n2021-03-01 09:00 {winter}\n2021-04-02 12:00 {summer}\n2021-06-20 08:00 {summer}\n2021-11-05 07:00 {winter}\n"
        )
    };
    for (winter, summer) in [("GMT", "IST"), ("IST", "IDT"), ("CST", "CDT"), ("GMT", "BST")] {
        assert_same(&fit(log(winter, summer)), &fit(log("+00:00", "+01:00")));
    }
    assert_same(&fit(log("IST", "IST")), &fit(log("Z", "Z")));
    assert_refused(log("UTC", "CST"), &defaults(), &["CST has more than one meaning", "+05:30"]);
}

#[test]
fn numbers_that_are_no_dates_are_not_taken_for_them_nor_for_a_clock() {
    assert_refused(
        "failure date\n210104\n210211\n210302\n210419\n210430\n",
        &defaults(),
        &["not dates in any known form"],
    );
    assert_refused(
        "failed\n2015.2\n2015.9\n2016.3\n2017.4\n2017.6\n",
        &defaults(),
        &["seems not to start at 0"],
    );
    let counters = "failure\n501\n502\n503\n504\n505\n506\n";
    assert_refused(counters, &defaults(), &["no column among"]);
}

#[test]
fn a_duration_on_a_placeholder_date_keeps_its_days() {
    let expected = fit("tbf (h),downtime\n90,2:30\n64,26:00\n72,0:45\n38,11:00\n");
    for [day, next] in [["1899-12-30", "1899-12-31"], ["12/31/1899", "1/1/1900"]] {
        assert_same(
            &fit(format!(
                "tbf (h),downtime\n90,{day} 02:30\n64,{next} 02:00\n72,{day} 00:45\n38,{day} 11:00\n"
            )),
            &expected,
        );
    }
}
