//! Logs with a column, or a word, that a first reading would pass over. Each is read, asked about or warned of.

use wearline::EventKind;

use super::{assert_refused, assert_same, assert_warned, defaults, fit, fit_with};
use crate::support::assert_close;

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

#[test]
fn a_table_of_states_f_and_s_is_read_without_a_unit_of_time() {
    let state = |has_failed: bool| if has_failed { "F" } else { "S" };
    for log in [
        lives("Number in State,State F or S,State End Time", |_, life, has_failed| {
            format!("1,{},{life}", state(has_failed))
        }),
        lives("Time to F or S,State F or S", |_, life, has_failed| format!("{life},{}", state(has_failed))),
    ] {
        let read = fit(log);
        assert_same(&read, &fit(plain_lives()));
        assert!(!read.model_toml().contains("time_unit = \"second"));
    }
}

#[test]
fn outages_are_found_beside_the_previous_failure_and_between_a_stop_and_a_start() {
    let outage = |index: usize, day: &str| format!("{day} 08:00,{day} 1{index}:00");
    let with = |header| outages(header, |index, day, unit| format!("{unit},{}", outage(index, day)));
    let plain = fit(with("Machine,Failure date,Restored"));
    assert_same(&fit(with("Machine,Stop time,Start time")), &plain);
    let with_previous = outages("Machine,Last failure,Failure date,Restored", |index, day, unit| {
        let previous =
            if index % 4 == 0 { "2020-12-24".into() } else { format!("2021-{}", OUTAGES[index - 1].0) };
        format!("{unit},{previous} 08:00,{}", outage(index, day))
    });
    assert_same(&fit(with_previous), &plain);
}

#[test]
fn a_date_far_from_all_others_is_warned_of() {
    let log = outages("Machine,Failure date", |_, day, unit| format!("{unit},{day} 08:00"));
    assert!(fit(&log).warnings().iter().all(|warning| !warning.contains("Check those two dates")));
    for stray in ["1970-01-01", "2012-05-15"] {
        assert_warned(&fit(log.replace("2021-05-15", stray)), &["most of the log's span", stray]);
    }
}

#[test]
fn a_replacement_among_repairs_is_asked_about_and_each_answer_is_read() {
    let work = |index: usize| if index == 1 { "Replacement" } else { "Repair" };
    let with_hours = |hours: fn(usize) -> u32| {
        lives("unit,uptime,action", |index, _, _| format!("U{},{},{}", index / 6, hours(index), work(index)))
    };
    let gaps = with_hours(|index| LIVES[index].0);
    let times = with_hours(|index| LIVES[index / 6 * 6..=index].iter().map(|life| life.0).sum())
        .replace("uptime", "failed at");
    for log in [gaps, times] {
        assert_refused(
            &log,
            &defaults(),
            &["Replacement=renewed", "Replacement=replaced", "Replacement=failed"],
        );
        let read_as = |kind| fit_with(&log, &defaults().event_word("Replacement", kind));
        // A new unit after the second failure is as good as another name from there on.
        let renamed = |has_failed: bool| {
            let name = |index| if (2..6).contains(&index) { 2 } else { index / 6 };
            fit(lives("unit,uptime,failed", |index, life, _| {
                format!("U{},{life},{}", name(index), has_failed || index != 1)
            }))
        };
        for (kind, want) in [(EventKind::Replaced, renamed(true)), (EventKind::Renewed, renamed(false))] {
            assert_close(read_as(kind).working().log_likelihood(), want.working().log_likelihood(), 1e-8);
        }
        assert_same(&read_as(EventKind::Failed), &fit(log.replace("Replacement", "Repair")));
    }
}

#[test]
fn observation_may_end_on_the_last_day_or_during_the_last_repair() {
    let log =
        outages("Machine,Failure date,Restored", |_, day, unit| format!("{unit},{day} 08:00,{day} 18:00"));
    let until = |time: &str| defaults().observed_until(time);
    assert_same(&fit_with(&log, &until("2021-09-21")), &fit_with(&log, &until("2021-09-21 08:00")));
    assert_refused(&log, &until("2021-09-20"), &["goes on after", "from 2021-09-21 on"]);
}

#[test]
fn a_description_is_warned_of_only_where_it_rules_out_a_row_that_was_kept() {
    let with = |first: &'static str| {
        let log = outages("Machine,Failure date,Work type,Description", |index, day, unit| {
            format!(
                "{unit},{day} 08:00,Corrective,{}\n{unit},{day} 12:00,Preventive,Inspection",
                if index == 0 { first } else { "Leak" }
            )
        });
        fit(log).warnings().iter().any(|warning| warning.contains("`Description`"))
    };
    assert!(with("False alarm") && !with("Leak"));
}
