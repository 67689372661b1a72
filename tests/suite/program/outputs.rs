//! Tables, CSV, plots and the report.

use super::Desk;
use crate::support::numbers;

const EVERY_COMMAND: [&str; 7] = [
    "solve pump.toml --points 5",
    "density delayed-repair.toml --at 9 --bins 6",
    "check delayed-repair.toml --until 9 --paths 500",
    "limit cold-standby.toml",
    "policy parallel-vacation.toml --published",
    "sweep delta-shock.toml --vary repair.mean=5,10 --vary working.threshold=8:12:3 --until 50",
    "fit examples/logs/press-durations.csv",
];

#[test]
fn csv_holds_the_same_numbers_as_json() {
    let desk = Desk::new();
    desk.succeed("solve pump.toml --points 4 --by-cycle --out result.CSV");
    let (json, csv) = (desk.json("solve pump.toml --points 4 --by-cycle"), desk.read("result.CSV"));
    let lines: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    let column = |name: &str| {
        let index = lines[0].iter().position(|&header| header == name).unwrap();
        lines[1..].iter().map(|line| line[index].parse().unwrap()).collect::<Vec<f64>>()
    };
    assert_eq!(column("availability"), numbers(&json["availability"]));
    assert_eq!(column("delayed"), numbers(&json["states"]["delayed"]));
    assert_eq!(column("repair_3"), numbers(&json["by_cycle"]["repair"][2]));
}

#[test]
fn every_command_writes_every_form_and_both_kinds_of_plot() {
    let desk = Desk::new();
    for command in EVERY_COMMAND {
        let summary = desk.succeed(&format!("{command} --plot plot.svg"));
        let (table, csv) = (
            desk.succeed(&format!("{command} --format table --plot plot.png")),
            desk.succeed(&format!("{command} --format csv")),
        );
        assert!(summary.contains("mean") && table.len() >= summary.len(), "{command}");
        let commas = |line: &str| line.matches(',').count();
        assert!(
            csv.lines().count() > 1
                && csv.lines().all(|line| commas(line) == commas(csv.lines().next().unwrap())),
            "{command}"
        );
        assert!(
            desk.read("plot.svg").contains("<polyline")
                && !(summary + &csv + &desk.read("plot.svg")).contains("NaN"),
            "{command}"
        );
        assert!(std::fs::read(desk.file("plot.png")).unwrap().starts_with(b"\x89PNG"), "{command}");
    }
}

#[test]
fn a_summary_echoes_each_mean() {
    let summary = Desk::new().succeed("limit delayed-repair.toml --set repair.rate=4000");
    assert!(
        summary.lines().any(|line| line.split_whitespace().take(2).eq(["repair", "0.00025"])),
        "{summary}"
    );
}

#[test]
fn the_axis_of_a_high_availability_shows_its_detail() {
    let desk = Desk::new();
    for view in ["availability", "states", "overview"] {
        desk.succeed(&format!("solve pump.toml --points 2 --tolerance 1e-6 --plot plot.svg --view {view}"));
        assert!(desk.read("plot.svg").lines().any(|line| line == "0.990"), "{view}");
    }
}

#[test]
fn a_users_text_stays_text() {
    let desk = Desk::new();
    let hostile = "name = \"</title><script>alert('&')</script>\\u0007\"\ntime_unit = \"<img src=x>\"";
    std::fs::write(
        desk.file("hostile.toml"),
        desk.read("delayed-repair.toml").replace("name =", &format!("{hostile}\n#")),
    )
    .unwrap();
    desk.succeed("report hostile.toml --out report.html");
    desk.succeed("policy hostile.toml --plot plot.svg");
    for page in [desk.read("report.html"), desk.read("plot.svg")] {
        assert!(
            page.contains("&lt;script&gt;")
                && ["<script", "<img", "\u{7}"].iter().all(|markup| !page.contains(markup))
        );
    }
}

#[test]
fn the_report_leads_with_its_recommendation_and_loads_nothing() {
    let desk = Desk::new();
    desk.succeed("report in-service.toml --out report.html");
    let best = &desk.json("policy in-service.toml")["optimum"]["failures"];
    let page = desk.read("report.html");
    let parts = [
        &format!("Replace the unit at the {best}th failure"),
        "has failed 6 times",
        "What to expect",
        "The cost of each policy",
        "Which parameters matter most",
        "<h2>The model",
        "Numerical checks",
    ];
    assert!(parts.map(|part| page.find(part).unwrap_or_else(|| panic!("no {part}"))).is_sorted());
    assert!(["src=", "href=", "url(", "@import"].iter().all(|reference| !page.contains(reference)));
}

#[test]
fn a_fitted_model_gives_a_report_as_it_is() {
    let desk = Desk::new();
    std::fs::write(desk.file("gaps.csv"), "tbf\n910\n640\n720\n380\n455\n210\n260\n120\n").unwrap();
    desk.succeed("fit gaps.csv --model fitted.toml");
    assert_eq!(desk.json("solve fitted.toml")["availability"][0], 1.0);
    assert!(desk.succeed("report fitted.toml --out report.html").contains("the model has no costs"));
}

#[test]
fn the_report_advises_a_working_age_where_one_pays() {
    let desk = Desk::new();
    let advice = |arguments: &str| desk.succeed(&format!("report {arguments} --out report.html"));
    assert!(advice("age-replacement.toml").contains("Replace the unit at a working age of 493 hours"));
    let costly_failures =
        "age-replacement.toml --set policy=none --set costs.per_failure=50 --set costs.planned_replacement=5";
    assert!(advice(costly_failures).contains("Replace the unit at a working age"));
    assert!(advice("age-replacement.toml --set start.age=600").contains("Replace this unit now"));
}

#[test]
fn a_report_compares_policies_without_making_much_of_a_trifle() {
    let desk = Desk::new();
    let advice = |arguments: &str| desk.succeed(&format!("report {arguments} --out report.html"));
    // The best age is 493 hours.
    assert!(advice("age-replacement.toml").contains("In the long run it costs practically the same"));
    assert!(
        advice("age-replacement.toml --set policy.working_age=900")
            .contains("against the present policy. In the long run the advice saves")
    );
    desk.succeed("fit examples/logs/pump-outages.csv --model fitted.toml");
    advice(
        "fitted.toml --set costs.per_failure=3000 --set costs.downtime_per_time=400 --set costs.replacement=45000",
    );
    assert!(desk.read("report.html").contains("would save nothing against counting failures"));
}

#[test]
fn a_report_says_when_the_data_cannot_support_a_decision() {
    let desk = Desk::new();
    std::fs::write(desk.file("gaps.csv"), "tbf (days)\n455\n720\n900\n260\n720\n210\n640\n380\n300\n520\n")
        .unwrap();
    desk.succeed("fit gaps.csv --process auto --model fitted.toml");
    let advice = desk
        .json("report fitted.toml --set costs.per_failure=100 --set costs.replacement=500 --out report.html");
    assert!(advice["recommendation"].as_str().unwrap().starts_with("The data cannot tell"), "{advice}");
    let page = desk.read("report.html");
    let (first, appendix) = page.split_once("<h1>Appendix").unwrap();
    assert!(
        first.contains("The data do not show wear")
            && !first.contains("B(N)")
            && !appendix.contains("# [costs]")
    );
}

#[test]
fn a_new_fit_keeps_a_copy_of_a_model_that_was_given_costs() {
    let desk = Desk::new();
    let edited = desk.read("pump.toml");
    for _ in 0..2 {
        desk.succeed("fit examples/logs/pump-outages.csv --model pump.toml");
    }
    assert_eq!(desk.read("pump.toml.bak"), edited);
}

#[test]
fn a_plot_misses_no_brief_outage() {
    let desk = Desk::new();
    let model =
        "working = { law = 'deterministic', value = 100 }\nrepair = { law = 'deterministic', value = 0.3 }";
    std::fs::write(desk.file("regular.toml"), model).unwrap();
    desk.succeed("solve regular.toml --until 950 --plot plot.svg");
    let svg = desk.read("plot.svg");
    let curve = svg.lines().filter(|line| line.contains("<polyline")).max_by_key(|line| line.len()).unwrap();
    let heights: Vec<&str> = curve
        .split("points=")
        .nth(1)
        .unwrap()
        .split_whitespace()
        .filter_map(|point| Some(point.split_once(',')?.1))
        .collect();
    assert_eq!(heights.chunk_by(|a, b| a == b).count(), 2 * 9 + 1);
}
