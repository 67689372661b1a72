//! From a log to each unit as it stands at its end.

use wearline::{Fit, FitLaw, FitOptions, FitProcess, Plant};

use crate::support::assert_close;

const LOG: &str = "unit,failed,started,restored
P-1,100,101,103
P-1,250,251,256
P-1,340,343,345
P_1,80,82,85
P_1,300,301,305
P_1,390,392,
Q,150,151,153
Q,398,,
";

fn fleet(log: &str, options: FitOptions) -> Plant {
    Fit::from_reader(log.as_bytes(), "log.csv", &options.law(FitLaw::Weibull)).unwrap().fleet().unwrap()
}

fn start(plant: &Plant, name: &str) -> serde_json::Value {
    serde_json::to_value(plant.unit(name).unwrap()).unwrap()["start"].clone()
}

#[test]
fn each_unit_has_its_cycle_its_age_and_any_open_outage() {
    let plant = fleet(LOG, FitOptions::new().observed_until("400"));
    assert_eq!(Vec::from_iter(plant.units().map(|(name, _)| name)), ["P-1", "P_1 (2)", "Q"]);
    assert_eq!(start(&plant, "P-1"), serde_json::json!({ "cycle": 4, "age": 55, "working_age": 386 }));
    assert_eq!(
        start(&plant, "P_1 (2)"),
        serde_json::json!({ "cycle": 3, "state": "repair", "age": 8, "working_age": 380 })
    );
    assert_eq!(
        start(&plant, "Q"),
        serde_json::json!({ "cycle": 2, "state": "delayed", "age": 2, "working_age": 395 })
    );
}

#[test]
fn a_virtual_age_follows_each_units_own_history() {
    let plant = fleet(LOG, FitOptions::new().observed_until("400").process(FitProcess::Kijima1));
    let unit = plant.unit("P-1").unwrap();
    assert_close(
        unit.value("start.virtual_age").unwrap(),
        (1.0 - unit.value("working.wear.restoration").unwrap()) * 331.0 + 55.0,
        1e-3,
    );
    assert_eq!(unit.value("start.age"), Some(55.0));
}

#[test]
fn of_items_only_those_that_still_work_are_left() {
    let plant = fleet(
        "hours,status,count\n410,F,1\n620,F,2\n730,F,1\n800,S,30\n955,F,1\n",
        FitOptions::new().items(),
    );
    assert_eq!(Vec::from_iter(plant.units()), [("line 5", 30)]);
    let all_failed = Fit::from_reader(
        &b"hours\n410\n620\n730\n800\n"[..],
        "log.csv",
        &FitOptions::new().items().uptime("hours"),
    )
    .unwrap();
    assert!(all_failed.fleet().unwrap_err().to_string().contains("no fleet left"));
}
