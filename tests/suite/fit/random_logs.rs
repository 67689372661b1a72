//! One synthetic fleet in random layouts, spellings and orders. Its fit is always the same, or it is refused.

use jiff::civil::{DateTime, date};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use wearline::{Fit, FitLaw};

use super::{assert_same, defaults, fit_with};

/// A stop of one unit, in minutes since the start of 2021.
#[derive(Clone, Copy)]
struct Stop {
    unit: usize,
    from: i64,
    to: i64,
    is_failure: bool,
}

/// Five units with eight failures each, and planned or cancelled work after every third.
fn fleet() -> Vec<Stop> {
    let (mut rng, mut stops) = (Xoshiro256PlusPlus::seed_from_u64(7), Vec::new());
    for unit in 0..5 {
        let mut now = 0;
        for cycle in 0..8 {
            let from = now + rng.random_range(20_000..90_000) * 10 / (10 + cycle);
            now = from + rng.random_range(40..900);
            stops.push(Stop { unit, from, to: now, is_failure: true });
            stops.extend((cycle % 3 == 0).then_some(Stop {
                unit,
                from: now + 5000,
                to: now + 5200,
                is_failure: false,
            }));
        }
    }
    stops
}

fn at(minutes: i64) -> DateTime {
    date(2021, 1, 1).at(0, 0, 0, 0) + jiff::SignedDuration::from_mins(minutes)
}

/// A point in time in one cell, or as a date and a time of day.
fn spelt(minutes: i64, form: usize) -> Vec<String> {
    let (of, unix) = (|format: &str| at(minutes).strftime(format).to_string(), 1_609_459_200 + 60 * minutes);
    match form {
        0 => vec![of("%Y-%m-%d %H:%M")],
        1 => vec![of("%-m/%-d/%y %-I:%M %p")],
        2 => vec![of("%Y%m%d%H%M%S")],
        3 => vec![of("%Y%m%d%H%M")],
        4..=7 => vec![format!("{unix}{}", "000".repeat(form - 4))],
        8 => vec![(44_197.0 + minutes as f64 / 1440.0).to_string()],
        9 => vec![of("%d-%b-%Y %H:%M CET")],
        10 => vec![of("%d.%m.%Y"), of("%H:%M:%S")],
        11 => vec![of("%Y%m%d"), of("%H%M%S")],
        12 => vec![of("%Y%m%d"), of("%H%M%S").parse::<u32>().unwrap().to_string()],
        13 => vec![of("%Y-%m-%d"), of("%H%M")],
        14 => vec![of("%m/%d/%Y 00:00"), of("12/30/1899 %H:%M:%S")],
        _ => vec![of("%Y-%m-%d"), (minutes as f64 / 1440.0).fract().to_string()],
    }
}

/// A name, and a cell for each row.
type Column = (String, Vec<String>);

struct Writer {
    rng: Xoshiro256PlusPlus,
    /// Each stop, and whether the row tells of its end.
    rows: Vec<(Stop, bool)>,
    columns: Vec<Column>,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.rng).unwrap()
    }

    fn add(&mut self, name: &str, cell: impl Fn(usize, Stop, bool) -> String) {
        let cells = self.rows.iter().enumerate().map(|(index, &(stop, is_end))| cell(index, stop, is_end));
        self.columns.push((name.into(), cells.collect()));
    }

    fn add_time(&mut self, name: &str, form: usize, time: impl Fn(Stop, bool) -> i64) {
        let endings = if form >= 10 {
            &[" date", " time"][..]
        } else {
            &[self.pick(&[" date", " time", if name == "Event" { " timestamp" } else { "" }])]
        };
        for (part, ending) in endings.iter().enumerate() {
            self.add(&format!("{name}{ending}"), |_, stop, is_end| {
                spelt(time(stop, is_end), form)[part].clone()
            });
        }
    }

    fn add_units(&mut self) {
        let name = self.pick(&["unit", "ASSETNUM", "Equipment", "Tag number", "machine_id", "EQUNR"]);
        match self.rng.random_range(0..3) {
            0 => self.add(name, |_, stop, _| format!("P-{}", stop.unit)),
            1 => self.add(name, |_, stop, _| (20_000_101 + stop.unit).to_string()),
            _ => {
                self.add(name, |_, stop, _| (11_430 + stop.unit % 3).to_string());
                let site = self.pick(&["SITEID", "Site", "Plant"]);
                self.add(site, |_, stop, _| ["NORTH", "SOUTH"][stop.unit / 3].into());
            }
        }
    }

    fn add_outages(&mut self, form: usize) {
        let (failed, restored) = self.pick(&[
            ("failure", "restored"),
            ("Malfunction start", "Malfunction end"),
            ("Outage start", "Outage end"),
            ("start", "end"),
            ("Reported", "Completed"),
        ]);
        self.add_time(failed, form, |stop, _| stop.from);
        let minutes = |stop: Stop| stop.to - stop.from;
        match self.rng.random_range(0..6) {
            0 => self.add("Downtime (min)", |_, stop, _| minutes(stop).to_string()),
            1 => self.add("AUSZT", |_, stop, _| (60 * minutes(stop)).to_string()),
            2 => self.add("Outage duration", |_, stop, _| {
                format!("{}:{:02}", minutes(stop) / 60, minutes(stop) % 60)
            }),
            _ => self.add_time(restored, form, |stop, _| stop.to),
        }
    }

    fn add_filter(&mut self) {
        let (name, failure, other) = self.pick(&[
            ("WORKTYPE", "CM", "PM"),
            ("Maintenance type", "Corrective", "Predictive"),
            ("STATUS", "CLOSE", "CAN"),
            ("MSAUS", "X", ""),
            ("Breakdown", "1.0", "0.0"),
            ("Planned", "N", "Y"),
            ("Cancelled", "NULL", "TRUE"),
            ("Order type", "ZM01", "ZM02"),
            ("Category", "Unplanned", "Inspection"),
            ("Type", "1", "2"),
        ]);
        self.add(name, |_, stop, _| if stop.is_failure { failure } else { other }.into());
    }

    fn add_distractions(&mut self, form: usize) {
        for kind in 0..11 {
            match kind {
                _ if self.rng.random_bool(0.75) => {}
                0 => self.add("Failure record", |row, _, _| (5001 + 3 * row).to_string()),
                1 => self.add("Order", |row, _, _| (400_000_123 + 7 * row).to_string()),
                2 => self.add("Cost", |_, stop, _| (30_000 + stop.from % 20_000).to_string()),
                3 => self.add("Priority", |_, stop, _| (1 + stop.from % 3).to_string()),
                4 => self.add("Failure mode", |_, stop, _| {
                    ["Seal leak", "Bearing failure", "Vibration"][stop.from as usize % 3].into()
                }),
                5 => self.add("Labour hours", |_, stop, _| (stop.to % 9).to_string()),
                6 => self.add("Remarks", |row, _, _| ["#N/A", "see report 12", ""][row % 3].into()),
                7 => self.add("Meter", |_, stop, _| (stop.from / 70).to_string()),
                8 => self.add("Safety related", |row, _, _| (row % 2).to_string()),
                9 => self.add("MTBF", |_, stop, _| (700 + stop.unit).to_string()),
                _ => self.add_time("Scheduled finish", form, |stop, _| stop.to + 3000),
            }
        }
    }

    fn log(seed: u64) -> String {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (is_by_event, has_filter, form) =
            (rng.random_bool(0.3), rng.random_bool(0.6), rng.random_range(0..16));
        let stops = fleet().into_iter().filter(|stop| stop.is_failure || has_filter);
        let mut rows: Vec<_> = stops
            .flat_map(|stop| [(stop, false), (stop, true)])
            .filter(|(_, is_end)| is_by_event || !is_end)
            .collect();
        if rng.random_bool(0.5) {
            rows.shuffle(&mut rng);
        }
        let mut writer = Self { rng, rows, columns: Vec::new() };
        writer.add_units();
        if is_by_event {
            writer.add_time("Event", form, |stop, is_end| if is_end { stop.to } else { stop.from });
            let words = writer.pick(&[["down", "up"], ["Failure", "Restored"], ["fault_start", "fault_end"]]);
            writer.add("Event type", |_, _, is_end| words[usize::from(is_end)].into());
        } else {
            writer.add_outages(form);
        }
        if has_filter {
            writer.add_filter();
        }
        writer.add_distractions(form);
        let separator = writer.pick(&[",", ";", "\t"]);
        let Self { mut rng, mut columns, rows } = writer;
        columns.shuffle(&mut rng);
        let line = |cell: &dyn Fn(&Column) -> &str| {
            columns.iter().map(cell).collect::<Vec<_>>().join(separator) + "\n"
        };
        line(&|column| &column.0)
            + &(0..rows.len()).map(|row| line(&|column| &column.1[row])).collect::<String>()
    }
}

#[test]
fn the_fit_is_always_the_same_or_refused() {
    const LOGS: u64 = 400;
    let options = defaults().law(FitLaw::Weibull);
    let failures = fleet().into_iter().filter(|stop| stop.is_failure);
    let rows: String =
        failures.map(|stop| format!("{},{},{}\n", stop.unit, at(stop.from), at(stop.to))).collect();
    let (expected, mut refused) = (fit_with(format!("unit,failed,restored\n{rows}"), &options), 0);
    assert_eq!((expected.units(), expected.failures()), (5, 40));
    for seed in 0..LOGS {
        let log = Writer::log(seed);
        match Fit::from_reader(log.as_bytes(), "log.csv", &options) {
            Ok(fit) => {
                let is_same = std::panic::catch_unwind(|| assert_same(&fit, &expected)).is_ok();
                assert!(is_same, "seed {seed}:\n{}", &log[..600]);
            }
            Err(error) => {
                assert!(
                    error.to_string().contains("choose the reading"),
                    "seed {seed}: {error}\n{}",
                    &log[..600]
                );
                refused += 1;
            }
        }
    }
    assert!((1..LOGS / 5).contains(&refused), "{refused} were refused");
}
