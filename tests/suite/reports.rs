//! A report gives one answer, and its figures are those of the policy that it names.

use serde_json::{Value, json};
use wearline::{Model, Plant, ReportOptions, SolveOptions};

use crate::random_models::{Generator, Laws};
use crate::support::{assert_close, model};

struct Said {
    json: Value,
    html: String,
}

impl Said {
    fn of(model: &Model, options: &ReportOptions) -> Self {
        let report = model.report(options).unwrap();
        Self { json: json!(report), html: report.html().into() }
    }

    fn headline(&self) -> &str {
        self.json["recommendation"].as_str().unwrap()
    }
}

/// The model under the policy of one row of a report's comparison.
fn under(model: &Model, prospect: &Value) -> Model {
    let keys = prospect["policy"].as_object().unwrap().iter().filter(|(_, value)| !value.is_null());
    let keys = Vec::from_iter(keys.map(|(key, value)| format!("{key} = {value}")));
    model.with_overrides([format!("policy = {{ {} }}", keys.join(", "))]).unwrap()
}

#[test]
fn the_figures_of_random_reports_are_those_of_the_policies_that_they_name() {
    let mut compared = 0;
    for seed in 0..14 {
        let text = Generator::new(seed, Laws::Smooth).one_unit();
        // A working age needs the time worked so far, which the report would have to estimate.
        let is_kept = |line: &&str| !line.starts_with("start") || seed % 2 == 0;
        let unit = model(&Vec::from_iter(text.lines().filter(is_kept)));
        let said = Said::of(&unit, &ReportOptions::new().until(60.0));
        let comparison = &said.json["comparison"];
        for row in ["recommended", "present", "run_to_failure", "long_run_best"].map(|row| &comparison[row]) {
            let is_estimated = !row["policy"]["working_age"].is_null() && unit.value("start.cycle").is_some();
            let Some(cost) = row["cost"].as_f64().filter(|_| !is_estimated && row["paths"].is_null()) else {
                continue;
            };
            let named = under(&unit, row);
            let solution = named.solve(&SolveOptions::new().at([60.0])).unwrap();
            let failures = solution.expected_failures()[0];
            assert_close(cost, solution.cost().unwrap()[0], 0.02);
            assert_close(row["expected_failures"].as_f64().unwrap(), failures, 1e-4 * failures);
            if let Some(rate) = row["long_run_cost_rate"].as_f64() {
                let plant = Plant::builder().unit("alone", &named).build().unwrap();
                assert_close(rate, plant.limit().unwrap().cost_rate().unwrap(), 1e-6);
            }
            compared += 1;
        }
        let cost = |row: &str| comparison[row]["cost"].as_f64();
        let is_undercut = ["present", "run_to_failure"]
            .iter()
            .any(|row| cost(row).zip(cost("recommended")).is_some_and(|(its, own)| its < own - 30.0));
        assert!(!is_undercut || said.headline().contains("costs less over the next"), "{text}");
    }
    assert!(compared >= 20, "only {compared} policies were compared");
}

#[test]
fn where_no_interval_pays_the_failure_count_stays() {
    let unit = model(&[
        "time_unit = 'hour'",
        "working = { law = 'weibull', shape = 2, scale = 1000, wear = { process = 'minimal' } }",
        "repair = { law = 'exponential', mean = 10 }\nreplacement = { law = 'exponential', mean = 20 }",
        "policy = { failures = 3, interval = 8766 }",
        "costs = { per_failure = 1000, replacement = 3000, downtime_per_time = 50 }",
    ]);
    let said = Said::of(&unit, &ReportOptions::new());
    assert!(
        said.headline().starts_with("Stop replacing at fixed intervals. Replace the unit at"),
        "{}",
        said.json
    );
    assert!(said.html.contains("41,200") && !said.html.contains("1,310,000"), "{}", said.json);
    // The present policy could not differ from the advice before its first interval.
    assert!(said.json["comparison"]["horizon"].as_f64().unwrap() > 8766.0);
}

#[test]
fn a_limit_that_is_centuries_away_does_not_end_a_policy_that_pays_now() {
    let unit = model(&[
        "time_unit = 'hour'\nrepair = { law = 'exponential', mean = 10 }\npolicy.interval = 4000",
        "working = { law = 'lognormal', sigma = 0.3, median = 5000, wear = { process = 'kijima-1', restoration = 0.7 } }",
        "costs = { per_failure = 1000, replacement = 1000, planned_replacement = 800 }",
    ]);
    let options = ReportOptions::new().until(87_660.0);
    let said = Said::of(&unit, &options);
    assert!(said.headline().contains("never replacing is cheaper in the very long run"), "{}", said.json);
    assert!(!said.html.contains("expect 0 failures"));
    // By simulation, never replacing costs 62,900 over these ten years, and the present policy 21,800.
    let cost = |row: &str| said.json["comparison"][row]["cost"].as_f64().unwrap();
    assert_close(cost("run_to_failure"), 62_900.0, 300.0);
    assert!(cost("recommended") < 21_900.0);

    let counted = unit.with_overrides(["policy={failures=2}"]).unwrap();
    let plant = Plant::builder().unit("a", &counted).build().unwrap().report(&options).unwrap();
    assert!(plant.recommendation().starts_with("Replace a at the 2nd failure. That is"), "{}", json!(plant));
}

#[test]
fn a_price_that_is_left_out_is_asked_for_in_each_row() {
    let unit = model(&[
        "working = { law = 'weibull', shape = 2, scale = 9000, wear = { process = 'geometric', ratio = 1.1 } }",
        "repair = { law = 'lognormal', mean = 5, sd = 2 }\ncosts = { per_failure = 1500, downtime_per_time = 300 }",
    ]);
    let said = Said::of(&unit, &ReportOptions::new());
    assert!(said.headline().starts_with("No replacement can be recommended yet"));
    assert_eq!((&said.json["outcome"], &said.json["optimum"]), (&json!("cost-missing"), &Value::Null));
    assert!(said.html.matches("add costs.replacement</td>").count() >= 2, "{}", said.html);
}

#[test]
fn a_simulated_report_says_so_among_its_reasons() {
    let pair = crate::support::example("parallel-vacation", &["working={law='weibull',shape=2,scale=3}"]);
    let said = Said::of(&pair, &ReportOptions::new().until(5.0));
    assert!(said.json["reasons"].to_string().contains("are simulated"));
}

#[test]
fn a_law_has_one_sensitivity_however_it_is_written() {
    let table = |repair: &str| {
        let unit = model(&[
            "working = { law = 'weibull', shape = 2, scale = 900, wear = { process = 'geometric', ratio = 1.1 } }",
            &format!("repair = {{ law = 'lognormal', sigma = 0.5, {repair} }}"),
            "costs = { downtime_per_time = 300, replacement = 9000 }",
        ]);
        let html = Said::of(&unit, &ReportOptions::new().until(100.0)).html;
        html.split("Which parameters matter most")
            .nth(1)
            .unwrap()
            .split("</table>")
            .next()
            .unwrap()
            .to_owned()
    };
    let by_median = table(&format!("median = {}", 3.0_f64.exp()));
    assert!(by_median.contains("repair.mean"));
    assert_eq!(by_median, table("mu = 3"));
}
