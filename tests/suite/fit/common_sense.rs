//! Readings that make no sense are refused or warned of, and the summary says what was understood.

use wearline::{EventKind, Format, Model, Render};

use super::{assert_refused, assert_same, assert_warned, defaults, fit, fit_with, saved};
use crate::support::assert_close;

#[test]
fn a_censored_period_with_later_ones_is_doubted_and_a_flag_upside_down_refused() {
    let log = "unit,tbf,status\nA,90,1\nA,50,1\nA,61,1\nA,20,0\nB,120,1\nB,40,1\nB,33,0\n";
    assert_warned(&fit(log.replace("A,50,1", "A,50,0")), &["more rows of its unit follow", "line 3"]);
    let flipped = log.replace(",1\n", ",x\n").replace(",0\n", ",1\n").replace(",x\n", ",0\n");
    assert_refused(&flipped, &defaults(), &["`event_word = 0=failed` `event_word = 1=end`"]);
    let swapped = defaults().event_word("0", EventKind::Failed).event_word("1", EventKind::End);
    assert_same(&fit_with(flipped, &swapped), &fit(log));
}

#[test]
fn repairs_with_no_failure_are_doubted() {
    let log = "time,event\n90,failure\n92,repair start\n150,failure\n155,repair start\n200,failure\n290,failure\n291,repair start\n";
    assert_warned(&fit(format!("{log}40,repair start\n")), &["no failure waiting", "line 9"]);
    let strays: String = (10..16).map(|time| format!("{time},repair start\n")).collect();
    assert_refused(format!("{log}{strays}"), &defaults(), &["most repairs start or end with no failure"]);
}

#[test]
fn a_log_that_loses_most_of_its_rows_is_not_fitted() {
    let log = "unit,failed,type\nA,90,CM\nA,150,CM\nA,200,CM\nA,290,CM\nA,320,CM\n".to_string();
    let more = |row: &str| (1..8).map(|day| row.replace('#', &day.to_string())).collect::<String>();
    assert_refused(
        log.clone() + &more(",#5,CM\n") + "A,400,CM\n",
        &defaults(),
        &["7 of the 13 rows", "no unit"],
    );
    assert_warned(&fit(log + &more("A,#5,PM\n")), &["Most rows were left out: 7 of 12"]);
}

#[test]
fn a_mean_far_beyond_the_data_is_said_to_extrapolate_also_in_the_model_file() {
    let fit = fit("hours,status,count\n2,1,1\n9,1,1\n45,1,1\n300,1,1\n1000,0,500\n");
    assert_warned(&fit, &["extrapolates", "1000"]);
    assert!(fit.model_toml().contains("# Warning: The fit of the working times extrapolates"));
    assert!(Model::from_toml(&fit.model_toml()).is_ok());
}

#[test]
fn working_times_that_only_rise_and_a_clock_out_of_order_are_asked_about() {
    let rising = "uptime\n90\n150\n200\n290\n320\n400\n470\n";
    assert_refused(rising, &defaults(), &["only ever rises", "`failed = uptime`", "`items`"]);
    assert_warned(&fit_with(rising, &defaults().sequence()), &["in order of size"]);
    let gaps = "unit,hours,event\nA,90,failure\nA,50,failure\nA,61,failure\nA,20,failure\nA,70,failure\n";
    assert_refused(gaps, &defaults(), &["`uptime = hours`", "`time = hours`"]);
}

#[test]
fn swapped_lengths_and_units_taken_as_one_are_doubted() {
    assert_warned(&fit("uptime,downtime\n2,90\n5,64\n3,72\n4,38\n"), &["work only 5%"]);
    let mixed = String::from_utf8(saved("reference.csv"))
        .unwrap()
        .replace("unit,", "Aggregat,")
        .replace('P', "Pump ");
    assert_eq!(fit(&mixed).units(), 5);
    let last: String = mixed
        .lines()
        .map(|line| line.split_once(',').map(|(unit, rest)| format!("{rest},{unit}\n")).unwrap())
        .collect();
    assert_warned(&fit(last), &["`Aggregat` was not used", "`unit = Aggregat`"]);
}

#[test]
fn the_summary_opens_with_what_was_understood() {
    let fit = fit(
        "unit,failed,started,restored,type,cost\nA,100,101,104,CM,5\nA,150,150,152,PM,5\nA,204,206,210,CM,7\nA,280,280,288,CM,9\nA,318,319,320,CM,2\n",
    );
    let observed = fit.observed();
    assert_close(observed.mtbf, 300.0 / 4.0, 1e-12);
    assert_close(observed.mttr.unwrap(), 20.0 / 4.0, 1e-12);
    assert_close(observed.availability.unwrap(), 300.0 / 320.0, 1e-12);
    let mut summary = Vec::new();
    fit.write_to(&mut summary, Format::Summary).unwrap();
    let opening = "Layout:   a row for each outage\n\
        Columns:  `unit` as unit, `failed` as failed, `started` as started, `restored` as restored, `type` as event\n\
        Not used: `cost`\nSpan:     0 to 320\nRows:     4 used, 1 left out\nObserved: MTBF 75, MTTR 5, availability 0.93750\n";
    assert_eq!(&String::from_utf8(summary).unwrap()[..opening.len()], opening);
}
