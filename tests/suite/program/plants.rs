//! Plants and fleets, through the program.

use super::Desk;

#[test]
fn every_command_takes_a_plant_and_draws_it() {
    let desk = Desk::new();
    for command in [
        "solve",
        "solve --view diagram",
        "solve --view units",
        "solve --view overview",
        "check --paths 500",
        "limit",
        "policy",
        "sweep --vary units.pump.count=2,3",
    ] {
        assert!(
            desk.succeed(&format!("{command} station.toml --plot plot.svg")).starts_with("Pumping station"),
            "{command}"
        );
        assert!(desk.read("plot.svg").contains("Pumping station"), "{command}");
    }
    for refused in [
        "density station.toml --at 5",
        "solve station.toml --by-cycle",
        "limit station.toml --s 1",
        "policy station.toml --interval",
        "solve pump.toml --plot p.svg --view units",
    ] {
        let ran = desk.run(refused);
        assert!(ran.status == Some(2) && ran.stderr.contains("plant"), "{refused}: {}", ran.stderr);
    }
}

#[test]
fn a_fleets_report_ranks_the_units_and_its_years_add_up() {
    let desk = Desk::new();
    let report = desk.json("report fleet.toml --out report.html --until 1826.25");
    assert_eq!(
        (report["ranking"][0]["unit"].as_str(), report["ranking"][0]["overdue"].as_bool()),
        (Some("C2"), Some(true))
    );
    let (years, best) =
        (report["periods"].as_array().unwrap(), &report["optimum"]["units"]["C1"]["failures"]);
    let solved =
        desk.json(&format!("solve fleet.toml --at 1826.25 --set models.compressor.policy.failures={best}"));
    for key in ["expected_failures", "expected_replacements", "cost"] {
        let sum: f64 = years.iter().map(|year| year[key].as_f64().unwrap()).sum();
        assert!(years.len() == 5 && (sum / solved[key][0].as_f64().unwrap() - 1.0).abs() < 1e-4, "{key}");
    }
    assert!(desk.read("report.html").contains("What to replace first"));
}

#[test]
fn a_fleet_refers_to_the_model_beside_it_and_no_output_replaces_that() {
    let desk = Desk::new();
    desk.succeed("fit examples/logs/pump-outages.csv --model mine.toml --fleet all.toml");
    assert!(desk.read("all.toml").contains("file = \"mine.toml\""));
    assert_eq!(desk.json("solve all.toml --at 0")["units_working"][0], 4.0);
    let model = desk.read("mine.toml");
    assert_eq!(desk.run("limit all.toml --format json --out mine.toml").status, Some(2));
    assert_eq!(desk.read("mine.toml"), model);
}

#[test]
fn a_units_name_stays_text() {
    let desk = Desk::new();
    let unit = "{ working = { law = 'exponential', mean = 9 }, repair = { law = 'exponential', mean = 1 }, start.age = 1 }";
    std::fs::write(desk.file("odd.toml"), format!("system = 'plant'\nunits.'=<b>&' = {unit}")).unwrap();
    desk.succeed("report odd.toml --out report.html");
    assert!(
        !desk.read("report.html").contains("<b>") && desk.read("report.html").contains("=&lt;b&gt;&amp;")
    );
    assert!(desk.succeed("limit odd.toml --format csv").contains("\n'=<b>&,"));
}
