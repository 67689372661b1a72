//! The model file that a fit writes.

use wearline::{Fit, FitLaw, Model, SolveOptions};

use super::{assert_noted, defaults, example, fit, fit_with, parameter};
use crate::support::assert_close;

fn table(text: &str) -> toml::Table {
    Model::from_toml(text).unwrap_or_else(|error| panic!("{error}\nin {text}"));
    text.parse().unwrap()
}

fn number(value: &toml::Value) -> f64 {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap()
}

/// The text with its `# [table]` and `# key = value` lines uncommented.
fn uncommented(text: &str) -> String {
    let is_setting = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    text.lines()
        .map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line))
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn the_model_holds_the_estimates_of_every_law() {
    for law in [FitLaw::Exponential, FitLaw::Weibull, FitLaw::Gamma, FitLaw::Lognormal] {
        let fit = fit_with(example("pump-outages"), &defaults().law(law));
        let model = table(&fit.model_toml());
        assert_eq!(fit.model().unwrap().time_unit(), Some("hour"));
        for (name, duration) in
            [("working", fit.working()), ("delay", fit.delay().unwrap()), ("repair", fit.repair().unwrap())]
        {
            for (key, value) in model[name].as_table().unwrap() {
                match key.as_str() {
                    "law" => assert_eq!(value.as_str(), Some(law.name())),
                    "wear" => assert_close(number(&value["ratio"]), duration.ratio(), 1e-5),
                    _ => assert_close(number(value) / parameter(duration, key), 1.0, 1e-5),
                }
            }
        }
    }
}

#[test]
fn the_model_of_each_example_is_solved_as_it_is() {
    for name in ["pump-outages", "press-durations", "compressor-events"] {
        let fit = fit(example(name));
        let solution = fit.model().unwrap().solve(&SolveOptions::default()).unwrap();
        assert!(solution.tolerance_met() && solution.availability()[0] == 1.0, "{name}");
    }
}

#[test]
fn what_the_log_lacks_is_ready_to_uncomment() {
    let text = fit("tbf,censored\n900,0\n640,0\n720,0\n380,0\n455,0\n77.5,1\n").model_toml();
    let (plain, full) = (table(&text), table(&uncommented(&text)));
    for key in ["time_unit", "delay", "repair", "replacement", "costs", "start"] {
        assert!(!plain.contains_key(key) && full.contains_key(key), "{key}");
    }
    assert_eq!((number(&full["start"]["cycle"]), number(&full["start"]["age"])), (6.0, 77.5));
    assert!(!table(&uncommented(&fit(example("pump-outages")).model_toml())).contains_key("start"));
}

#[test]
fn repairs_that_begin_at_once_set_the_probability_of_a_delay() {
    let fit = fit("tbf,delay,ttr\n90,0,8\n64,2,8\n72,5,8\n38,0,8\n45,1,8\n21,7,8\n26,0,8\n12,3,8\n");
    let model = table(&fit.model_toml());
    assert_eq!((fit.delay_probability(), number(&model["delay"]["probability"])), (0.625, 0.625));
    assert_eq!(fit.delay().unwrap().observed(), 5);
    assert_eq!(
        (model["repair"]["law"].as_str(), number(&model["repair"]["value"])),
        (Some("deterministic"), 8.0)
    );
}

#[test]
fn too_few_repairs_leave_their_mean_as_a_suggestion() {
    let fit = fit("tbf,ttr\n90,3\n64,\n72,\n38,6\n");
    assert!(fit.repair().is_none());
    assert_noted(&fit, &["too few complete repair times"]);
    assert_eq!(number(&table(&uncommented(&fit.model_toml()))["repair"]["mean"]), 4.5);
}

#[test]
fn an_uncertain_ratio_is_written_with_a_warning_unless_it_is_wild() {
    let uncertain = fit("tbf\n455\n120\n900\n260\n720\n210\n").model_toml();
    assert!(uncertain.contains("includes 1") && table(&uncertain)["working"].get("wear").is_some());
    let wild = fit_with("tbf\n900\n200\n100\n", &defaults().law(FitLaw::Exponential));
    let model = table(&wild.model_toml());
    assert!(wild.working().ratio() > 2.0 && model["working"].get("wear").is_none());
    assert_eq!(number(&model["working"]["mean"]), 400.0);
}

#[test]
fn names_stay_text() {
    let name = "a\"\n[costs]\nreplacement = 1 # \\ '''.csv";
    let options = defaults().time_unit("\"\"\"\r[policy]");
    let fit = Fit::from_reader("tbf\n90\n64\n72\n38\n".as_bytes(), name, &options).unwrap();
    let model = table(&fit.model_toml());
    assert_eq!(model.keys().collect::<Vec<_>>(), ["name", "time_unit", "working", "uncertainty"]);
    assert!(model["name"].as_str().unwrap().ends_with(&name.replace('\n', " ")));
}

/// Working times, delays and repair times that all clearly shrink.
const SHRINKING: [&str; 8] =
    ["900,9,40", "640,8,27", "560,5,24", "380,4.5,15", "330,3,13", "210,2.6,8", "180,1.5,7", "120,1.4,4"];

#[test]
fn outages_are_written_without_wear_where_every_duration_would_shrink() {
    let fit =
        fit_with(format!("tbf,delay,ttr\n{}", SHRINKING.join("\n")), &defaults().law(FitLaw::Lognormal));
    let text = fit.model_toml();
    let model = table(&text);
    assert!(model["working"].get("wear").is_some());
    for (name, column, duration) in [("delay", 1, fit.delay().unwrap()), ("repair", 2, fit.repair().unwrap())]
    {
        assert!(duration.ratio_interval().unwrap().0 > 1.0 && model[name].get("wear").is_none());
        // Without wear, the median's estimate is the geometric mean.
        let logs = SHRINKING.map(|row| row.split(',').nth(column).unwrap().parse::<f64>().unwrap().ln());
        assert_close(number(&model[name]["median"]).ln(), logs.iter().sum::<f64>() / 8.0, 1e-5);
    }
    assert_eq!(text.matches("The estimate, 1.3").count(), 2, "{text}");
    assert_noted(&fit, &["infinitely many", "the delays and the repair times fitted without wear"]);
}

#[test]
fn shrinking_repairs_keep_their_wear_beside_a_delay_that_lasts() {
    let fit = fit(format!("tbf,other,ttr,delay\n{},2", SHRINKING.join(",2\n")));
    assert!(table(&fit.model_toml())["repair"].get("wear").is_some());
    assert!(!fit.notes().concat().contains("infinitely"));
}

#[test]
fn wear_without_a_repair_time_is_written_with_its_mend() {
    let fit = fit(format!("tbf,a,b\n{}", SHRINKING.join("\n")));
    assert_noted(&fit, &["infinitely many", "[repair]", "[policy]"]);
    let text = fit.model_toml();
    assert!(text.replace("\n#", "").contains("infinitely many failures fit in a finite time"), "{text}");
    assert!(table(&text)["working"].get("wear").is_some());
}
