//! One history told in many layouts, and what becomes of rows that do not fit in.

use wearline::{EventKind, Fit, FitLaw};

use super::{assert_noted, assert_same, defaults, fit, fit_with};
use crate::support::assert_close;

/// Working time, delay and repair time of each cycle of two units, in hours.
const CYCLES: [(&str, [[u32; 3]; 5]); 2] = [
    ("A", [[900, 2, 3], [640, 1, 5], [720, 4, 4], [380, 3, 9], [210, 7, 8]]),
    ("B", [[1100, 5, 2], [530, 2, 6], [610, 1, 3], [260, 6, 7], [330, 2, 12]]),
];

/// One outage. The times are hours since the start.
struct Outage {
    unit: &'static str,
    cycle: usize,
    lengths: [u32; 3],
    failed: u32,
    started: u32,
    restored: u32,
}

fn log(header: &str, row: impl Fn(&Outage) -> String) -> String {
    let mut text = format!("{header}\n");
    for (unit, cycles) in CYCLES {
        let mut restored = 0;
        for (index, lengths @ [working, delay, repair]) in cycles.into_iter().enumerate() {
            let failed = restored + working;
            restored = failed + delay + repair;
            text +=
                &row(&Outage { unit, cycle: index + 1, lengths, failed, started: failed + delay, restored });
            text += "\n";
        }
    }
    text
}

fn reversed(log: &str) -> String {
    let (header, rows) = log.split_once('\n').unwrap();
    [header].into_iter().chain(rows.lines().rev()).collect::<Vec<_>>().join("\n")
}

/// The day and the time of day, in 2021.
fn stamp(hours: u32) -> (String, String) {
    let mut day = hours / 24;
    for (month, length) in (1..).zip([31, 28, 31, 30, 31, 30]) {
        if day < length {
            return (format!("2021-{month:02}-{:02}", day + 1), format!("{:02}:00", hours % 24));
        }
        day -= length;
    }
    panic!("{hours} hours is beyond June");
}

fn timestamp(hours: u32) -> String {
    let (day, time) = stamp(hours);
    format!("{day} {time}")
}

fn with_delays() -> Fit {
    fit(log("unit,uptime,delay,repair", |o| {
        format!("{},{},{},{}", o.unit, o.lengths[0], o.lengths[1], o.lengths[2])
    }))
}

fn without_delays() -> Fit {
    fit(log("unit,uptime,downtime", |o| format!("{},{},{}", o.unit, o.lengths[0], o.restored - o.failed)))
}

fn outages() -> String {
    log("unit,failed,restored", |o| format!("{},{},{}", o.unit, o.failed, o.restored))
}

fn events(failed: &str, restored: &str) -> String {
    log("unit,time,event", |o| format!("{0},{1},{failed}\n{0},{2},{restored}", o.unit, o.failed, o.restored))
}

#[test]
fn the_three_layouts_agree_in_any_row_order() {
    let logs = [
        log("Asset,Cycle,TBF,Wait,TTR", |o| {
            format!("{},{},{},{},{}", o.unit, o.cycle, o.lengths[0], o.lengths[1], o.lengths[2])
        }),
        log("Machine ID,Failure Time,Repair Start,Repair End", |o| {
            format!("{},{},{},{}", o.unit, o.failed, o.started, o.restored)
        }),
        log("unit,hours,event", |o| {
            format!(
                "{0},{1},Failure\n{0},{2},repair started\n{0},{3},RESTORED",
                o.unit, o.failed, o.started, o.restored
            )
        }),
        log("tag,installed,failed,repair started,back in service", |o| {
            format!("{},{}", o.unit, [0, o.failed, o.started, o.restored].map(timestamp).join(","))
        }),
        log("unit,failed at (h),downtime (min),repair time", |o| {
            format!("{},{},{},{}:00", o.unit, o.failed, 60 * (o.restored - o.failed), o.lengths[2])
        }),
    ];
    for log in logs {
        assert_same(&fit(&log), &with_delays());
        assert_same(&fit(reversed(&log)), &with_delays());
    }
}

#[test]
fn usual_pairs_of_event_words_and_of_column_names_are_known() {
    let words = [
        ("down", "up"),
        ("fault_start", "fault_end"),
        ("failure", "repair"),
        ("stop", "start"),
        ("start", "end"),
        ("Breakdown", "Running"),
        ("TRIP", "Restart"),
        ("Bearing failed", "Returned to service"),
        ("Störung", "behoben"),
        ("opened", "closed"),
        ("reported", "repair"),
        ("ＤＯＷＮ", "up"),
    ];
    for (failed, restored) in words {
        assert_same(&fit(events(failed, restored)), &without_delays());
    }
    let names = [
        "start,end",
        "down_at,up_at",
        "OutageStart,OutageEnd",
        "failure_time,repair_time",
        "downtime start,downtime end",
    ];
    for names in names {
        assert_same(&fit(outages().replace("failed,restored", names)), &without_delays());
    }
}

#[test]
fn columns_and_rows_that_say_the_same_twice_are_not_misread() {
    let logs = [
        log("unit,failure,run time,repair time", |o| {
            format!("{},{},{},{}", o.unit, o.cycle, o.lengths[0], o.restored - o.failed)
        }),
        log("unit,tbf,failed,restored", |o| {
            format!("{},{},{},{}", o.unit, o.lengths[0], o.failed, o.restored)
        }),
        log("unit,start,end,state", |o| {
            format!("{0},{1},{2},up\n{0},{2},{3},down", o.unit, o.failed - o.lengths[0], o.failed, o.restored)
        }),
        events("failure", "repair") + "A,902,maintenance\n",
    ];
    for log in logs {
        assert_same(&fit(log), &without_delays());
    }
}

#[test]
fn options_name_columns_and_words_that_are_not_known() {
    let renamed = outages().replace("unit,failed,restored", "Wer,Kaputt,Heil");
    assert_same(
        &fit_with(renamed, &defaults().unit("WER").failed("kaputt").restored("3")),
        &without_delays(),
    );
    let options = defaults().event_word("e17", EventKind::Failed).event_word("E18", EventKind::Restored);
    assert_same(&fit_with(events("E17", "E18"), &options), &without_delays());
}

#[test]
fn timestamps_without_a_start_lose_only_the_first_period() {
    let stamped = log("unit,failed,restored", |o| {
        format!("{},{},{}", o.unit, timestamp(o.failed), timestamp(o.restored))
    });
    let blank_first = log("unit,uptime,downtime", |o| {
        let uptime = if o.cycle == 1 { String::new() } else { o.lengths[0].to_string() };
        format!("{},{uptime},{}", o.unit, o.restored - o.failed)
    });
    let expected = fit(blank_first);
    assert_eq!((expected.failures(), expected.working().observed()), (10, 8));
    assert_same(&fit(&stamped), &expected);
    assert_noted(&fit(&stamped), &["first working period is unknown", "2 units"]);

    let split = log("unit,Failure date,Failure time,Restored date,Restored time", |o| {
        format!(
            "{},{},{}",
            o.unit,
            timestamp(o.failed).replace(' ', ","),
            timestamp(o.restored).replace(' ', ",")
        )
    });
    let one_date = log("unit,Date,Start time,End time", |o| {
        format!("{},{},{}", o.unit, timestamp(o.failed).replace(' ', ","), stamp(o.restored).1)
    });
    let lengths = log("unit,date,duration (h)", |o| {
        format!("{},{},{}", o.unit, timestamp(o.failed), o.restored - o.failed)
    });
    let unix = log("unit,failed,restored", |o| {
        format!("{},{},{}", o.unit, 1_609_459_200 + 3600 * o.failed, 1_609_459_200 + 3600 * o.restored)
    });
    let time_down = one_date.replace("Start time,End time", "Time down,Time up");
    let coded = stamped.replace('\n', ",17,1\n").replacen(
        "failed,restored,17,1",
        "date,restored,failure code,repair done",
        1,
    );
    for log in [split, one_date, time_down, coded, lengths, unix, stamped.split_once('\n').unwrap().1.into()]
    {
        assert_same(&fit(log), &expected);
    }
    let in_days = fit_with(stamped, &defaults().time_unit("days"));
    assert_eq!(in_days.time_unit(), Some("day"));
    assert_close(in_days.working().mean() * 24.0, expected.working().mean(), 1e-5);
}

#[test]
fn every_way_to_censor_agrees() {
    let durations = |header: &str, failed: &str, censored: &str| {
        let rows = log(&format!("unit,uptime,downtime,{header}"), |o| {
            format!("{},{},{},{failed}", o.unit, o.lengths[0], o.restored - o.failed)
        });
        fit(rows + &format!("A,104,,{censored}\nB,124,,{censored}\n"))
    };
    let expected = durations("censored", "0", "1");
    assert_eq!((expected.failures(), expected.censored()), (10, 2));
    assert_same(&durations("failed", "yes", "no"), &expected);
    assert_same(&durations("status", "F", "S"), &expected);
    assert_same(&fit(events("down", "up") + "A,3000,end\nB,3000,End of observation\n"), &expected);
    assert_same(&fit_with(outages(), &defaults().observed_until("3000")), &expected);
    let periods =
        log("unit,start,stop,status", |o| format!("{},{},{},1", o.unit, o.failed - o.lengths[0], o.failed));
    assert_same(&fit(periods + "A,2896,3000,0\nB,2876,3000,0\n"), &expected);
}

#[test]
fn a_start_row_moves_the_zero_of_a_numeric_clock() {
    let shifted = log("unit,time,event", |o| {
        format!("{0},{1},down\n{0},{2},up", o.unit, o.failed + 500, o.restored + 500)
    });
    assert_same(&fit(shifted + "A,500,start\nB,500,start\n"), &without_delays());
}

#[test]
fn a_replacement_starts_the_cycles_again() {
    let one_unit = log("time,event", |o| {
        let offset = if o.unit == "B" { 2896 } else { 0 };
        format!("{},failure\n{},restored", o.failed + offset, o.restored + offset)
    });
    let fit = fit(one_unit + "2896,replaced\n");
    assert_close(fit.working().ratio(), without_delays().working().ratio(), 1e-9);
    assert_noted(&fit, &["new unit", "line 22"]);
}

#[test]
fn repeated_and_overlapping_outages_are_merged_and_named() {
    let merged = fit(outages() + "A,900,903\nA,902,904\n");
    assert_same(&merged, &without_delays());
    assert_noted(&merged, &["same instant", "line 12"]);
    assert_noted(&merged, &["still under way", "line 13"]);
    assert_same(&fit(events("down", "up") + "A,901,down\nA,903,up\n"), &without_delays());
}

#[test]
fn an_open_outage_is_censored_only_where_the_end_is_known() {
    let open = fit(outages() + "A,3000,\n");
    assert_eq!(
        (open.failures(), open.repair().unwrap().observed(), open.repair().unwrap().censored()),
        (11, 10, 0)
    );
    assert_noted(&open, &["still open", "line 12"]);
    let ended = fit_with(outages() + "A,3000,\n", &defaults().observed_until("3010"));
    assert_eq!((ended.censored(), ended.repair().unwrap().censored()), (1, 1));
}

#[test]
fn a_lost_restoration_spoils_only_its_own_outage() {
    let fit = fit(events("down", "up").replace("A,905,up\n", ""));
    assert_eq!((fit.failures(), fit.working().observed(), fit.repair().unwrap().observed()), (10, 9, 9));
    assert_noted(&fit, &["no restoration", "line 2"]);
}

#[test]
fn skipped_rows_are_named_by_line_and_change_nothing() {
    let fit = fit(events("down", "up")
        + "A,50,inspection\nA,soon,down\n,70,down\nA,80,E17\nA,950,up\nA,90,down,1\nTotal,9000,\n");
    assert_same(&fit, &without_delays());
    let mut lines: Vec<u32> = fit.noted_lines().flat_map(|(_, lines)| lines.to_vec()).collect();
    lines.sort_unstable();
    assert_eq!(lines, [22, 23, 24, 25, 26, 27, 28]);
    assert_noted(&fit, &["`event_word`", "line 25"]);
}

#[test]
fn notes_stay_short_however_many_rows_they_count() {
    let rows: String = (1..3000).map(|failure| format!("{0}\n{0}\n", failure * 10 + failure % 7)).collect();
    let fit = fit_with(format!("failed\n{rows}"), &defaults().law(FitLaw::Exponential));
    assert_noted(&fit, &["2999 rows", "lines 3, 5, 7", "and 2979 more"]);
    assert!(fit.notes().concat().len() < 2000);
    assert_eq!(fit.noted_lines().next().unwrap().1.len(), 2999);
}

/// The fit of the timestamps, with or without the starts of the repairs, under the plainest names.
fn stamped(has_starts: bool) -> Fit {
    fit(log("unit,failed,started,restored", |o| {
        let started = if has_starts { timestamp(o.started) } else { String::new() };
        format!("{},{},{started},{}", o.unit, timestamp(o.failed), timestamp(o.restored))
    }))
}

#[test]
fn a_maximo_export_is_read_without_its_plans_and_preventive_orders() {
    let header =
        "WONUM,STATUS,ASSETNUM,WORKTYPE,SCHEDSTART,TARGCOMPDATE,SCHEDFINISH,REPORTDATE,ACTSTART,ACTFINISH";
    let orders = log(header, |o| {
        let order = |kind, later: u32| {
            let times = [o.failed + 1, o.failed + 30, o.failed + 20, o.failed, o.started, o.restored];
            format!(
                "W{},CLOSE,{},{kind},{}",
                o.failed + later,
                o.unit,
                times.map(|time| timestamp(time + later)).join(",")
            )
        };
        format!("{}\n{}", order(if o.cycle == 2 { "EM" } else { "CM" }, 0), order("PM", 50))
    });
    assert_same(&fit(orders.to_lowercase()), &stamped(true));
    assert_same(&fit(orders), &stamped(true));
}

#[test]
fn sap_exports_and_names_that_are_run_together_are_known() {
    for header in [
        "Order,EQUNR,AUSVN,AUSBS,AUZTV,AUZTB",
        "Notification,Functional Loc.,Malfunction start,Malfunction end,Malfunction start time,Malfunction end time",
        "WONUM,EQUIPMENTNO,FAILUREDATE,REPAIRENDDATE,FAILURETIME,REPAIRENDTIME",
    ] {
        let split = log(header, |o| {
            let ((failed_day, failed), (restored_day, restored)) = (stamp(o.failed), stamp(o.restored));
            format!("{},{},{failed_day},{restored_day},{failed},{restored}", o.failed, o.unit)
        });
        assert_same(&fit(split), &stamped(false));
    }
    for header in [
        "Last update,Techn. Platz,Störungsbeginn,Störungsende",
        "Required start,EQNUM,FAILEDAT,end",
        "Last update,TPLNR,start,end",
    ] {
        let joined = log(header, |o| {
            format!(
                "{},{},{},{}",
                timestamp(o.failed + 1),
                o.unit,
                timestamp(o.failed),
                timestamp(o.restored)
            )
        });
        assert_same(&fit(joined), &stamped(false));
    }
}

#[test]
fn a_failure_of_unknown_time_keeps_its_cycle_and_is_named_once() {
    let expected = fit(log("unit,uptime,downtime", |o| match o.failed {
        1545 => "A,n/a,".into(),
        _ => format!("{},{},{}", o.unit, o.lengths[0], o.restored - o.failed),
    }));
    assert_eq!((expected.failures(), expected.working().observed()), (10, 9));
    for unknown in ["n/a", "", "15x45"] {
        let log = outages().replace("A,1545,", &format!("A,{unknown},"));
        assert_same(&fit(reversed(&log)), &expected);
        let fit = fit(log);
        assert_same(&fit, &expected);
        assert_noted(&fit, &["failure of unknown time", "line 3"]);
        assert_eq!(fit.noted_lines().count(), 1);
    }
    let with_starts = log("unit,failed,started,restored", |o| {
        format!("{},{},{},{}", o.unit, o.failed, o.started, o.restored)
    });
    let fit = fit(with_starts.replace("A,1545,", "A,n/a,"));
    assert_eq!((fit.working().observed(), fit.delay().unwrap().observed()), (9, 9));
    assert_close(fit.repair().unwrap().ratio(), with_delays().repair().unwrap().ratio(), 1e-9);
}

#[test]
fn a_restoration_alone_is_no_failure_in_a_first_row_or_in_planned_work() {
    let started = fit(outages() + "A,,0\n");
    assert_same(&started, &without_delays());
    assert_noted(&started, &["start of service", "line 12"]);
    let typed = log("unit,failed,restored,type", |o| format!("{},{},{},CM", o.unit, o.failed, o.restored));
    assert_same(&fit(typed + "A,,1200,PM\n"), &without_delays());
}
