//! Logs with a column, or a word, that a first reading would pass over. Each is read, asked about or warned of.

use wearline::EventKind;

use super::{assert_refused, assert_same, assert_warned, defaults, fit, fit_with};

/// Each life, with whether it ended in a failure.
const LIVES: [(u32, bool); 12] = [
    (352, true),
    (606, true),
    (1059, false),
    (223, true),
    (871, true),
    (940, false),
    (1210, true),
    (488, true),
    (705, true),
    (1300, false),
    (799, true),
    (560, true),
];
const OUTAGES: [(&str, &str); 8] = [
    ("03-04", "P-1"),
    ("05-15", "P-1"),
    ("06-09", "P-1"),
    ("09-21", "P-1"),
    ("02-11", "P-2"),
    ("04-27", "P-2"),
    ("08-02", "P-2"),
    ("08-30", "P-2"),
];

fn lives(header: &str, row: impl Fn(usize, u32, bool) -> String) -> String {
    LIVES.iter().enumerate().fold(format!("{header}\n"), |log, (index, &(life, has_failed))| {
        log + &row(index, life, has_failed) + "\n"
    })
}

fn outages(header: &str, row: impl Fn(usize, &str, &str) -> String) -> String {
    OUTAGES.iter().enumerate().fold(format!("{header}\n"), |log, (index, (day, unit))| {
        log + &row(index, &format!("2021-{day}"), unit) + "\n"
    })
}

fn plain_lives() -> String {
    lives("serial,hours,failed", |index, life, has_failed| format!("S{index},{life},{has_failed}"))
}

#[test]
fn survivors_are_censored_whatever_they_are_called() {
    let either = |has_failed: bool, word: &'static str| if has_failed { "Failed" } else { word };
    for log in [
        lives("Hours,Status", |_, life, has_failed| format!("{life},{}", either(has_failed, "Running"))),
        lives("Serial,Hours,Status", |index, life, has_failed| {
            format!("S{index},{life},{}", either(has_failed, "Planned"))
        }),
        lives("Serial,Hours,Result", |index, life, has_failed| {
            format!("S{index},{life},{}", either(has_failed, "Pass"))
        }),
        lives("Serial,Hours,Censor", |index, life, has_failed| {
            format!("S{index},{life},{}", if has_failed { "" } else { "*" })
        }),
        lives("Serial,Hours at install,Hours at removal,Failed", |index, life, has_failed| {
            format!("S{index},{},{},{has_failed}", 7 * index + 90, 7 * index + 90 + life as usize)
        }),
    ] {
        assert_same(&fit(&log), &fit(plain_lives()));
    }
}

#[test]
fn a_second_column_on_the_same_clock_is_asked_about() {
    let with = |header: &str, other: fn(usize, u32) -> u32| {
        lives(header, |index, life, has_failed| {
            format!("{life},{},{}", other(index, life), u8::from(has_failed))
        })
    };
    assert_refused(
        with("hours,when bought,failed", |_, life| life / 2),
        &defaults(),
        &["`entry = when bought`", "`ignore = when bought`"],
    );
    assert_refused(
        with("time,time2,event", |index, life| life + 40 * index as u32 + 9),
        &defaults(),
        &["`uptime = time2` `entry = time`"],
    );
    assert_refused(
        with("mileage,age,failed", |index, _| 5 + index as u32 % 7),
        &defaults(),
        &["may hold the lives", "`uptime = mileage`"],
    );
    assert_refused(
        with("time,initial hours,event", |_, life| life / 2),
        &defaults(),
        &["`entry = initial hours` `uptime = time`", "`uptime = initial hours` `ignore = time`"],
    );
    assert_refused(
        with("time,start,event", |_, life| life / 2),
        &defaults(),
        &["`entry = start` `uptime = time`"],
    );
    assert_warned(&fit(with("hours,wt,failed", |index, _| 2 + index as u32 % 5)), &["`count = wt`"]);
}

#[test]
fn a_flag_that_goes_down_and_up_in_turn_is_asked_about() {
    let log = outages("ASSETNUM,CHANGEDATE,ISRUNNING,DOWNTIME", |index, day, unit| {
        format!("{unit},{day} 08:00,0,0\n{unit},{day} 1{index}:00,1,{}", index + 2)
    });
    assert_refused(&log, &defaults(), &["whether the unit is up", "`event = ISRUNNING`"]);
    let as_states =
        defaults().event("ISRUNNING").event_word("0", EventKind::Failed).event_word("1", EventKind::Restored);
    assert_eq!(fit_with(&log, &as_states).failures(), OUTAGES.len());
}

#[test]
fn censoring_in_a_form_that_is_not_read_is_refused() {
    assert_refused(
        lives("lifetime", |_, life, has_failed| format!("{life}{}", if has_failed { "" } else { "+" })),
        &defaults().items(),
        &["line 4", "censored"],
    );
    assert_refused(
        lives("Serial,Start,End", |index, life, has_failed| {
            format!("S{index},{life},{}", if has_failed { life.to_string() } else { String::new() })
        }),
        &defaults(),
        &["bound each item's life"],
    );
    assert_refused(
        lives("lifetime,Remarks", |_, life, has_failed| {
            format!("{life},{}", if has_failed { "" } else { "still running" })
        }),
        &defaults().items(),
        &["still running"],
    );
    assert_refused(
        lives("time,n.event,n.censor", |index, life, _| format!("{life},{},{}", index % 4, index % 3)),
        &defaults(),
        &["rows of their own"],
    );
}

#[test]
fn the_finer_of_two_columns_of_units_is_asked_about_and_ditto_marks_repeat_a_name() {
    assert_refused(
        outages("Equipment,Equipment No,Failure date", |_, day, unit| format!("Pump,{unit},{day}")),
        &defaults(),
        &["`unit = Equipment No`"],
    );
    let ditto = outages("Asset,Failure date", |index, day, unit| {
        format!("{},{day}", if index % 4 == 0 { unit } else { "ditto" })
    });
    assert_same(&fit(ditto), &fit(outages("Asset,Failure date", |_, day, unit| format!("{unit},{day}"))));
}

#[test]
fn columns_beside_outages_that_could_change_them_are_warned_of() {
    assert_warned(
        &fit(outages("Asset,Failure date,ISTASK", |index, day, unit| {
            format!("{unit},{day},{}", index % 3 / 2)
        })),
        &["`ISTASK`", "tell failures from other rows"],
    );
    assert_warned(
        &fit(outages("Asset,Failure date,Minutes lost", |index, day, unit| {
            format!("{unit},{day},{}", 30 + 17 * index)
        })),
        &["how long the outages were"],
    );
    assert_warned(
        &fit(outages("Asset,Failure date,Failure time", |index, day, unit| {
            format!("{unit},{day},1{index}.18")
        })),
        &["times of day"],
    );
    let closed_late = outages("Asset,Failed,Closed,Downtime (h)", |index, day, unit| {
        format!("{unit},{day} 01:00,{day} 1{index}:30,2.{index}")
    });
    assert_warned(&fit(closed_late), &["other lengths", "`downtime = Downtime (h)`"]);
    assert_refused(
        outages("Asset,Failed (UTC),Restored (CET)", |index, day, unit| {
            format!("{unit},{day} 01:00,{day} 1{index}:30")
        }),
        &defaults(),
        &["different time zones"],
    );
}
