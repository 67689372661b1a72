//! A row for each item: its status, its count, and its entry.

use wearline::{EventKind, Fit, FitLaw, LogColumn};

use super::{assert_refused, assert_same, assert_warned, defaults, fit, fit_with};
use crate::support::assert_close;

/// The age at entry, the age at the end, and whether that was a failure.
const ITEMS: [(u32, u32, bool); 8] = [
    (0, 410, true),
    (300, 1000, false),
    (0, 620, true),
    (500, 730, true),
    (100, 640, false),
    (0, 955, true),
    (200, 1100, false),
    (50, 800, true),
];

fn log(header: &str, row: impl Fn(usize, u32, u32, bool) -> String) -> String {
    let rows =
        ITEMS.iter().enumerate().map(|(id, &(entry, end, failed))| row(id + 1, entry, end, failed) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

fn with_status(header: &str, failed: &str, censored: &str) -> String {
    log(header, |_, _, end, has_failed| format!("{end},{}", if has_failed { failed } else { censored }))
}

fn plain() -> Fit {
    fit(log("serial,ttf,status", |id, _, end, failed| format!("S{id},{end},{}", u8::from(failed))))
}

#[test]
fn a_status_is_read_however_it_is_coded() {
    let codings = [
        ("time,status", "1", "0"),
        ("hours,event", "1.00", "0.00"),
        ("time,status", "2", "1"),
        ("life,censored", "0", "1"),
        ("age,failed", "T", "F"),
        ("failure time,state", "F", "S"),
        ("cycles,suspended", "", "x"),
        ("ttf,dead", "TRUE", "FALSE"),
        ("ttf,remark", "failed", "censored"),
    ];
    for (header, failed, censored) in codings {
        assert_same(&fit(with_status(header, failed, censored)), &plain());
    }
    assert_warned(&fit(with_status("time,status", "2", "1")), &["as R has them", "`event_word = 1=failed`"]);
    assert_same(&fit_with(with_status("time,status", "0", "1"), &defaults().censored("status")), &plain());
    let signed = defaults().event_word("-1", EventKind::End).event_word("1", EventKind::Failed);
    assert_same(&fit_with(with_status("time,status", "1", "-1"), &signed), &plain());
}

#[test]
fn a_status_that_is_in_doubt_is_asked_about() {
    assert_refused(
        with_status("ttf,status", "1", "-1"),
        &defaults(),
        &["`event_word = 1=failed` `event_word = -1=end`"],
    );
    assert_refused(
        with_status("ttf,z", "1", "0"),
        &defaults(),
        &["`event = z`", "`censored = z`", "`ignore = z`"],
    );
    assert_refused(with_status("ttf,status", "failed", ""), &defaults(), &["(blank)", "`event_word = =end`"]);
    assert_refused(with_status("ttf,status", "failed", "left censored"), &defaults(), &["`left censored`"]);
    assert_refused(
        "hours,failures,suspensions\n50,1,0\n70,0,12\n90,3,0\n99,1,4\n",
        &defaults(),
        &["`failures` seems to count"],
    );
}

#[test]
fn lives_with_no_units_may_be_items_or_a_sequence() {
    let lives = "ttf\n410\n955\n620\n800\n730\n";
    assert_refused(lives, &defaults(), &["`items`", "`sequence`"]);
    let items = fit_with(lives, &defaults().items());
    assert_eq!((items.units(), items.working().ratio_interval()), (5, None));
    assert_same(&fit("id,ttf\n1,410\n2,955\n3,620\n4,800\n5,730\n"), &items);
    assert_same(&fit_with(lives, &defaults().sequence()), &fit(lives.replace("ttf", "tbf")));
    assert_refused(
        "failure time\n410\n620\n730\n800\n955\n",
        &defaults(),
        &["`items`", "`failed = failure time`"],
    );
}

#[test]
fn a_count_stands_for_that_many_rows() {
    let counted = |name: &str| {
        log(&format!("hours,status,{name}"), |id, _, end, failed| {
            format!("{end},{},{}", u8::from(failed), id % 3)
        })
    };
    let repeated =
        log("hours,status", |id, _, end, failed| format!("{end},{}\n", u8::from(failed)).repeat(id % 3));
    for name in ["count", "Qty", "n", "Number in state"] {
        assert_same(&fit(counted(name)), &fit(&repeated));
    }
    assert_same(&fit_with(counted("k2"), &defaults().count("k2")), &fit(&repeated));
    assert_refused(
        counted("count") + "70,1,2.5\n",
        &defaults().count("count"),
        &["line 10", "whole numbers"],
    );
}

#[test]
fn late_entry_counts_only_the_time_that_was_watched() {
    let row = |id, entry, end, failed| format!("{id},{entry},{end},{}", u8::from(failed));
    let exponential = defaults().law(FitLaw::Exponential);
    let expected = fit_with(log("id,entry,time,status", row), &exponential);
    // The exposure over the failures.
    assert_close(expected.working().mean(), 5105.0 / 5.0, 1e-6);
    assert_close(expected.observed().mtbf, 5105.0 / 5.0, 1e-9);
    for header in ["id,entry age,exit age,failed", "unit,age at start,age,event", "serial,entry,end,status"] {
        assert_same(&fit_with(log(header, row), &exponential), &expected);
    }
    let spells = log("id,start,stop,status", row);
    assert_refused(
        &spells,
        &defaults(),
        &["`entry = start` `uptime = stop`", "`in_service = start` `failed = stop`"],
    );
    assert_same(&fit_with(&spells, &exponential.clone().entry("start").uptime("stop")), &expected);
    let lengths = log("ttf,status", |_, entry, end, failed| format!("{},{}", end - entry, u8::from(failed)));
    assert_same(&fit_with(&spells, &defaults().in_service("start").failed("stop")), &fit(lengths));
}

#[test]
fn dates_of_installation_and_removal_give_the_ages() {
    let at = |hours: u32| 1_600_000_000 + 3600 * hours;
    let dated = log("installed,end date,status", |id, _, end, failed| {
        let start = 37 * id as u32;
        format!("{},{},{}", at(start), at(start + end), if failed { "failed" } else { "running" })
    });
    assert_same(&fit(dated), &plain());
    let watched = log("serial,installed,observation start,end date,status", |id, entry, end, failed| {
        format!("S{id},{},{},{},{}", at(0), at(entry), at(end), u8::from(failed))
    });
    assert_same(
        &fit(watched),
        &fit(log("entry,time,status", |_, entry, end, failed| format!("{entry},{end},{}", u8::from(failed)))),
    );
}

#[test]
fn start_and_stop_rows_may_split_a_period_or_restart_from_0() {
    let expected = fit("unit,tbf,status\nA,90,1\nA,50,1\nA,61,1\nA,20,0\nB,120,1\nB,40,1\nB,33,0\n");
    let split = "id,tstart,tstop,status\nA,0,30,0\nA,30,90,1\nA,90,140,1\nA,140,201,1\nA,201,221,0\nB,0,120,1\nB,120,160,1\nB,160,193,0\n";
    assert_same(&fit(split), &expected);
    assert!(fit(split).warnings().is_empty());
    assert_same(
        &fit("id,start,stop,status\nA,0,90,1\nA,0,50,1\nA,0,61,1\nA,0,20,0\nB,0,120,1\nB,0,40,1\nB,0,33,0\n"),
        &expected,
    );
}

#[test]
fn after_a_gap_in_observation_the_age_is_unknown_unless_the_unit_was_off() {
    let log =
        "time,event\n0,start\n90,fail\n140,fail\n160,end\n500,start\n530,fail\n591,fail\n624,fail\n640,end\n";
    let exponential = defaults().law(FitLaw::Exponential);
    let (unwatched, off) = (fit_with(log, &exponential), fit_with(log.replace("end", "stop"), &exponential));
    assert_close(unwatched.observed().mtbf, (160.0 + 110.0) / 4.0, 1e-9);
    assert_close(off.observed().mtbf, (160.0 + 140.0) / 5.0, 1e-9);
}

#[test]
fn columns_in_memory_are_read_as_a_file_is() {
    let columns = [
        LogColumn::text("unit", ["A", "A", "A", "A", "A", "NULL"]),
        LogColumn::timestamps(
            "failed",
            [0.0, 90.0, 140.5, 201.0, 280.0, 300.0].map(|hours| 1_609_459_200.0 + 3600.0 * hours),
        ),
        LogColumn::durations("downtime", [3600.0, 1800.0, 9000.0, 4500.0, f64::NAN, 60.0]),
    ];
    let text = "unit,failed,downtime\nA,2021-01-01 00:00,1:00\nA,2021-01-04 18:00,0:30\nA,2021-01-06 20:30,2:30\nA,2021-01-09 09:00,1:15\nA,2021-01-12 16:00,\n,2021-01-13 12:00,0:01\n";
    let from_memory = Fit::from_columns(&columns, "log.csv", &defaults()).unwrap();
    assert_eq!(serde_json::to_value(from_memory).unwrap(), serde_json::to_value(fit(text)).unwrap());
    let thousandths =
        Fit::from_columns(&[LogColumn::numbers("tbf", [1.125, 2.0, 0.875, 1.5])], "", &defaults());
    assert_close(thousandths.unwrap().observed().mtbf, 1.375, 1e-12);
    let ragged = [LogColumn::numbers("tbf", [1.0, 2.0]), LogColumn::text("unit", ["A"])];
    assert!(Fit::from_columns(&ragged, "", &defaults()).unwrap_err().to_string().contains("`unit` has 1"));
}
