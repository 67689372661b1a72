//! Logs as people save them give the fit of the clean log; what is ambiguous names its option.

use wearline::{DateOrder, DecimalMark, EventKind, FitLaw};

use super::{assert_noted, assert_refused, assert_same, defaults, example, fit, fit_with};

const EXAMPLES: [&str; 3] = ["pump-outages", "press-durations", "compressor-events"];

fn respell(log: &str, cell: impl Fn(&str) -> String, separator: &str) -> String {
    log.lines().map(|line| line.split(',').map(&cell).collect::<Vec<_>>().join(separator) + "\n").collect()
}

#[test]
fn separators_line_ends_and_surroundings_do_not_matter() {
    for log in EXAMPLES.map(example) {
        let (header, rows) = log.split_once('\n').unwrap();
        let variants = [
            log.replace(',', "\t"),
            log.replace(',', " | "),
            log.replace(',', ";").replace('.', ","),
            format!("sep=~\n{}", log.replace(',', "~")),
            respell(&log, |cell| format!("\"{}\"", cell.replace('.', ",")), ", "),
            log.replace('\n', "\r\n"),
            log.replace('\n', "\r"),
            log.replace('\n', ",,\n\n,,,\n"),
            log.to_uppercase(),
            format!("Failure log, north plant\nExported,2024-05-06\n\n{log}\nPage 1 of 1\n"),
            format!("{log}{header}\n# checked\n"),
            format!("{header},remark\n{}", rows.replace('\n', ",\"worn 3\"\" seal,\nrenewed\"\n")),
            format!("{header},remark\n{}", rows.replace('\n', ",\"stray quote\n")),
        ];
        for variant in variants {
            assert_same(&fit(variant), &fit(&log));
        }
    }
}

#[test]
fn encodings_do_not_matter() {
    let log = example("pump-outages").replace("P-", "Kühlung ");
    let variants: [Vec<u8>; 4] = [
        format!("\u{feff}{log}").into(),
        format!("\u{feff}{log}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        log.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        log.chars().map(|letter| letter as u8).collect(),
    ];
    for variant in variants {
        assert_same(&fit(variant), &fit(&log));
    }
}

#[test]
fn spellings_of_dates_do_not_matter() {
    const MONTHS: [&str; 12] =
        ["Jan", "Feb", "March", "Apr", "May", "June", "Jul", "Aug", "Sept", "Oct", "Nov", "Dec"];
    let spellings: [fn([usize; 5]) -> String; 7] = [
        |[y, m, d, h, min]| format!("{d:02}/{m:02}/{y} {h}:{min:02}"),
        |[y, m, d, h, min]| {
            format!("{m}/{d}/{} {}:{min:02} {}", y % 100, (h + 11) % 12 + 1, ["AM", "PM"][h / 12])
        },
        |[y, m, d, h, min]| format!("{d}.{m}.{} {h:02}:{min:02}:00", y % 100),
        |[y, m, d, h, min]| format!("\"{} {d}, {y} {h}:{min:02}\"", MONTHS[m - 1]),
        |[y, m, d, h, min]| format!("{d}-{}-{} {h}:{min:02}", MONTHS[m - 1].to_uppercase(), y % 100),
        |[y, m, d, h, min]| format!("{y}{m:02}{d:02}T{h:02}{min:02}00Z"),
        |[y, m, d, h, min]| format!("{y}-{m:02}-{d:02}T{:02}:{min:02}-{:02}:00", h % 12, h - h % 12),
    ];
    let log = example("pump-outages");
    for spell in spellings {
        let cell = |cell: &str| {
            let numbers: Vec<usize> =
                cell.split(['-', ' ', ':']).filter_map(|part| part.parse().ok()).collect();
            numbers.try_into().map_or(cell.into(), spell)
        };
        assert_same(&fit(respell(&log, cell, ",")), &fit(&log));
    }
}

#[test]
fn spellings_of_durations_do_not_matter() {
    let clean = fit("uptime\n1250.5\n980.25\n1100\n430.75\n512\n");
    let variants = [
        "uptime\n1250,5\n980,25\n1100\n430,75\n512\n",
        "uptime\n1.250,5\n980,25\n1.100\n430,75\n512\n",
        "uptime\n\"1,250.5\"\n980.25\n\"1,100\"\n430.75\n512\n",
        "uptime\n1\u{a0}250,5\n980,25\n1 100\n430,75\n5,12E+02\n",
        "uptime\n1250:30\n980:15\n1100:00\n430:45:00\n512:00\n",
        "uptime\n52d 2h 30m\n980.25 h\n1100 hours\n430 h 45 min\n512h\n",
        "Time between failures\nh\n1250.5\n980.25\n1100\n430.75\n512\nAverage\n",
    ];
    for variant in variants {
        assert_same(&fit(variant), &clean);
    }
}

#[test]
fn a_row_of_units_below_the_header_is_no_failure() {
    let log = example("press-durations");
    assert_same(&fit(log.replacen('\n', "\n,(h),(-)\n", 1)), &fit(&log));
}

#[test]
fn a_unit_named_once_above_its_rows_owns_them() {
    let grouped = fit("unit,tbf\nA,90\n,50\n,61\nB,120\n,40\n,33\n");
    assert_same(&grouped, &fit("unit,tbf\nA,90\nA,50\na,61\nB,120\nB,40\nB,33\n"));
    assert_noted(&grouped, &["unit named above"]);
}

#[test]
fn dates_that_read_both_ways_ask_for_the_order() {
    let log = "failed\n03/04/2021\n05/06/2021\n02/09/2021\n11/10/2021\n01/12/2021\n";
    assert_refused(log, &defaults(), &["log.csv, line 2", "03/04/2021", "`date_order = dmy`"]);
    let iso = fit("failed\n2021-04-03\n2021-06-05\n2021-09-02\n2021-10-11\n2021-12-01\n");
    assert_same(&fit_with(log, &defaults().date_order(DateOrder::Dmy)), &iso);
    assert_same(&fit(log.replace('/', ".")), &iso);
    assert_refused(
        format!("{log}13/12/2021\n15/12/2021\n12/14/2021\n12/16/2021\n"),
        &defaults(),
        &["no one order", "`date_order = mdy`"],
    );
}

#[test]
fn a_mark_that_may_group_thousands_asks_for_the_decimal_mark() {
    let log = "unit;tbf\nA;1.250\nA;980\nA;1.100\nA;430\n";
    assert_refused(log, &defaults(), &["line 2", "1.250", "`decimal = comma`"]);
    assert_same(&fit_with(log, &defaults().decimal(DecimalMark::Comma)), &fit("tbf\n1250\n980\n1100\n430\n"));
    assert_same(&fit_with(log, &defaults().decimal(DecimalMark::Point)), &fit("tbf\n1.25\n980\n1.1\n430\n"));
}

#[test]
fn a_lone_time_column_asks_whether_it_holds_gaps() {
    let log = "time\n10\n25\n32\n51\n58\n";
    assert_refused(log, &defaults(), &["`uptime = time`", "`failed = time`"]);
    assert_same(&fit_with(log, &defaults().uptime("Time")), &fit("tbf\n10\n25\n32\n51\n58\n"));
    for clock in [defaults().failed("time"), defaults().time("time")] {
        assert_same(&fit_with(log, &clock), &fit("tbf\n10\n15\n7\n19\n7\n"));
    }
    assert_refused("10\n25\n32\n51\n", &defaults(), &["`uptime = 1`"]);
    assert_refused("time,status\n50,1\n25,1\n32,1\n12,0\n", &defaults(), &["`uptime = time`"]);
}

#[test]
fn numbers_that_may_be_a_spreadsheets_dates_are_asked_about() {
    let log = "failed\n44197\n44230.5\n44251\n44300\n44310\n";
    let dates = fit("failed\n2021-01-01\n2021-02-03 12:00\n2021-02-24\n2021-04-14\n2021-04-24\n");
    assert_refused(log, &defaults(), &["`numeric_dates = true`"]);
    assert_same(&fit_with(log, &defaults().numeric_dates(true)), &dates);
    assert_same(&fit(log.replace("failed", "failure date")), &dates);
    assert_same(&fit_with(log, &defaults().numeric_dates(false)), &fit("tbf\n44197\n33.5\n20.5\n49\n10\n"));
}

#[test]
fn unknown_events_ask_for_their_meaning() {
    let log = "time,event\n10,seal leak\n25,E17\n32,E17\n51,E17\n";
    assert_refused(log, &defaults(), &["line 2", "`e17`", "`event_word = seal leak=failed`"]);
}

#[test]
fn choices_are_parsed_in_any_case_and_listed_when_mistyped() {
    assert_eq!("Weibull".parse::<FitLaw>().unwrap(), FitLaw::Weibull);
    assert_eq!("MDY".parse::<DateOrder>().unwrap(), DateOrder::Mdy);
    assert_eq!("restored".parse::<EventKind>().unwrap(), EventKind::Restored);
    assert!("dot".parse::<DecimalMark>().unwrap_err().to_string().contains("point, comma"));
}
