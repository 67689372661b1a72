//! The flags and the JSON keys. Scripts rely on every one: add to these lists, and never take from them.

use std::collections::BTreeSet;

use serde_json::Value;

use super::Desk;

const OUTPUT: &str = "format out plot";
const OPTIMUM: &str = "failures working_age cost_rate availability extra_if_early extra_if_late";
const MODEL: &str = "name time_unit means model";

fn words(lists: &[&str]) -> BTreeSet<String> {
    lists.iter().flat_map(|list| list.split_whitespace()).map(String::from).collect()
}

#[track_caller]
fn assert_keys(object: &Value, lists: &[&str]) {
    assert_eq!(object.as_object().unwrap().keys().cloned().collect::<BTreeSet<_>>(), words(lists));
}

#[test]
fn flags() {
    let accuracy = "tolerance cycles paths seed";
    let commands: [(&str, &[&str]); 12] = [
        ("solve", &["set until points at by-cycle method view", accuracy, OUTPUT, "bands"]),
        ("density", &["set at cycle bins tolerance", OUTPUT]),
        ("check", &["set until points at", accuracy, OUTPUT]),
        ("limit", &["set s", OUTPUT]),
        ("policy", &["set max-failures age published paths seed", OUTPUT, "interval", "vary"]),
        ("sweep", &["set vary until max-failures age", accuracy, OUTPUT, "interval"]),
        (
            "fit",
            &[
                "law model unit uptime downtime failed started restored time event",
                "event-word date-order decimal numeric-dates sheet time-unit observed-until",
                "entry count censored items sequence in-service site ignore",
                "process",
                "fleet",
                OUTPUT,
            ],
        ),
        ("report", &["set out until format"]),
        ("expand", &["set"]),
        ("example", &[]),
        ("schema", &[]),
        ("completions", &[]),
    ];
    let desk = Desk::new();
    for (command, flags) in commands {
        let help = desk.succeed(&format!("{command} --help"));
        let listed = help.lines().filter_map(|line| line.strip_prefix("      --")?.split_whitespace().next());
        assert_eq!(listed.map(String::from).collect::<BTreeSet<_>>(), words(flags), "{command}");
        assert!(help.contains(&format!("Examples:\n  wearline {command}")), "{command}");
    }
    assert!(desk.succeed("completions bash").contains("--max-failures"));
}

#[test]
fn json_keys_of_the_transient_commands() {
    let desk = Desk::new();
    let curves =
        "method time availability unavailability mean_availability expected_failures cost states truncated";
    let verdict = "cycles normalization_error error_estimate tolerance_met warnings";
    let curves = &format!("{curves} reliability outage_rate expected_outages outage_rate_errors");
    let verdict = &format!("{verdict} tolerance normalization errors causes");
    let verdict = &format!("{verdict} reliability_error");
    let curves = &format!("{curves} mean_unavailability");
    let solved = desk.json("solve delayed-repair.toml --points 3 --by-cycle");
    assert_keys(&solved, &[MODEL, curves, verdict, "by_cycle"]);
    assert_keys(&solved["means"], &["working delay repair equipment"]);
    for key in ["states", "by_cycle"] {
        assert_keys(&solved[key], &["working delayed repair equipment replacement"]);
    }
    let simulated = desk.json("solve parallel-vacation.toml --points 3 --method simulation --paths 100");
    assert_keys(&simulated, &[MODEL, curves, verdict, "standard_error", "paths"]);
    assert_keys(&simulated["states"], &["0_failed 1_failed 2_failed replacement"]);

    let density = desk.json("density delayed-repair.toml --at 5 --bins 4");
    let totals = "repair_probability equipment_probability";
    assert_keys(
        &density,
        &[MODEL, totals, "time y y_edges z z_edges error_estimate warnings cycles", "even_bins causes"],
    );
    assert_keys(&density["cycles"][0], &[totals, "cycle repair equipment"]);

    let check = desk.json("check parallel-vacation.toml --until 50 --paths 100");
    assert_keys(
        &check,
        &[
            MODEL,
            "passed faults normalization_error time normalization truncated methods skipped",
            "solutions",
        ],
    );
    assert_keys(
        &check["methods"][1],
        &[
            "method error_estimate normalization_error state difference share_of_allowance agrees availability",
        ],
    );
    assert_keys(&check["skipped"][0], &["method reason"]);
}

#[test]
fn json_keys_of_the_long_run_commands() {
    let desk = Desk::new();
    assert_keys(
        &desk.json("limit pump.toml"),
        &[
            MODEL,
            "method availability total_uptime s transform notes",
            "unavailability outage_rate mean_up_time mean_down_time mean_time_to_outage causes",
            "states cost_rate",
        ],
    );

    let policy = desk.json("policy cold-standby-vacation.toml --published --set costs.discount_rate=0.001");
    assert_keys(
        &policy,
        &[MODEL, "method rows optimum discounted_optimum published_formula notes", "outcome causes"],
    );
    assert_keys(
        &policy["rows"][0],
        &["failures cost_rate availability criterion discounted_cost published_cost_rate mended_cost_rate"],
    );
    assert_keys(&policy["optimum"], &[OPTIMUM, "interval"]);
    assert_keys(
        &policy["discounted_optimum"],
        &[
            "failures discounted_cost",
            "working_age interval cost_rate availability criterion standard_error published_cost_rate mended_cost_rate",
        ],
    );
    let by_age = desk.json("policy age-replacement.toml --age --max-failures 1");
    assert_keys(&by_age["rows"][0], &["failures working_age cost_rate availability criterion"]);

    let by_interval = desk.json("policy overhaul.toml --interval");
    assert_keys(&by_interval["rows"][0], &["interval cost_rate availability criterion"]);
    assert_keys(&by_interval["curve"], &["over at cost_rate run_to_failure"]);

    let sweep = desk.json("sweep pump.toml --vary repair.mean=4 --until 10");
    assert_keys(&sweep, &[MODEL, "until rows warnings", "axes causes"]);
    assert_keys(
        &sweep["rows"][0],
        &["values optimum cost_rate availability mean_availability error_estimate", "outcome"],
    );
    assert_keys(&sweep["rows"][0]["values"], &["repair.mean"]);
    assert_keys(&sweep["rows"][0]["optimum"], &[OPTIMUM, "interval"]);

    assert_keys(
        &desk.json("report delayed-repair.toml --out report.html"),
        &[MODEL, "recommendation reasons optimum", "outcome", "comparison"],
    );
}

#[test]
fn json_keys_of_a_search_over_keys() {
    let (desk, curve) = (Desk::new(), "over at cost_rate unavailability");
    let one = desk.json("policy delayed-repair.toml --vary policy.failures=2:12");
    assert_keys(&one, &[MODEL, "method outcome optimum notes causes rows curve"]);
    assert_keys(&one["optimum"], &[OPTIMUM, "interval at"]);
    assert_keys(&one["rows"][0], &["failures cost_rate availability criterion at"]);
    assert_keys(&one["curve"], &[curve]);
    let two = desk.json("policy delayed-repair.toml --vary policy.failures=7:9 --vary costs.replacement=1:2");
    assert_keys(&two["curve"], &[curve, "best_second second"]);
    assert_keys(&two["curve"]["second"], &[curve]);
    let plant = desk.json("policy station.toml --vary units.pump.policy.failures=5:7");
    assert_keys(&plant, &["name time_unit model outcome optimum notes causes curves curve"]);
    assert_keys(&plant["optimum"], &["cost_rate availability unavailability proven units at"]);
}

#[test]
fn json_keys_of_a_diagram() {
    let (desk, states) = (Desk::new(), "running tripped rebuild replacement");
    let solved = desk.json("solve two-failure-modes.toml --at 100 --by-cycle");
    assert_keys(&solved["states"], &[states]);
    assert_keys(&solved["by_cycle"], &[states]);
    assert_keys(&solved["transitions"], &["wear_out trip reset rebuild replacement"]);
    let limit = desk.json("limit two-failure-modes.toml");
    assert_keys(&limit["states"], &[states]);
    assert!(limit["cost_rate"].is_number());
}

#[test]
fn json_keys_of_a_tested_unit() {
    let desk = Desk::new();
    assert!(desk.json("solve standby-generator.toml --at 100")["states"]["hidden"].is_array());
    assert!(desk.json("limit standby-generator.toml")["states"]["hidden"].is_number());
    assert!(desk.succeed("limit standby-generator.toml --format csv").starts_with("state,share\n"));
    let testing = &desk.json("report one-out-of-two.toml --out page.html")["testing"];
    assert_keys(
        testing,
        &["intervals mean_unavailability long_run_unavailability test_cost_rate alternatives"],
    );
    assert_keys(&testing["alternatives"][0], &["factor mean_unavailability cost_rate"]);
}

#[test]
fn json_keys_of_the_fit() {
    let fit = Desk::new().json("fit examples/logs/pump-outages.csv");
    assert_keys(
        &fit,
        &[
            "units failures censored time_unit working delay delay_probability repair verdict notes noted_lines",
            "warnings observed reading",
            "processes trend",
        ],
    );
    let common = "law scale mean ratio ratio_interval log_likelihood aic candidates observed censored";
    let common = &format!("{common} process restoration intervals");
    assert_keys(&fit["working"], &[common, "shape"]);
    assert_keys(&fit["repair"], &[common, "sigma median"]);
    assert_keys(&fit["processes"][0], &["process law aic expected_failures observed_failures passes"]);
    assert_keys(&fit["trend"], &["statistic p_value"]);
    assert_keys(&fit["observed"], &["mtbf mttr availability"]);
    assert_keys(&fit["reading"], &["layout columns not_used span rows_used rows_left_out"]);
    assert_keys(&fit["noted_lines"][0], &["reason lines"]);
}

#[test]
fn json_keys_of_the_doubt() {
    let (desk, doubt) = (Desk::new(), "--set uncertainty.intervals.working.scale=[3000,5000]");
    let bands = &desk.json(&format!("solve pump.toml --at 100 --bands {doubt}"))["bands"];
    assert_keys(bands, &["level availability mean_availability expected_failures cost"]);
    assert_keys(&bands["cost"], &["low high"]);
    let uncertainty = &desk.json(&format!("policy pump.toml {doubt}"))["uncertainty"];
    assert_keys(uncertainty, &["level failures never_pays robust"]);
    assert_keys(&uncertainty["robust"], &["failures working_age interval cost_rate regret"]);
}

#[test]
fn json_keys_of_a_plant() {
    let (desk, plant) = (Desk::new(), "name time_unit model");
    let solved = desk.json("solve station.toml --at 100 --set groups.pumps.needs=3");
    let curves = "availability unavailability mean_availability expected_outages expected_failures expected_replacements cost error_estimate";
    let verdict = "errors expected_outages_error reliability_error tolerance tolerance_met warnings causes";
    assert_keys(
        &solved,
        &[plant, curves, verdict, "time reliability outage_rate units_working units", "mean_unavailability"],
    );
    assert_keys(&solved["units"]["pump"], &[curves, "count method downtime_share outage_share"]);
    let limit = desk.json("limit station.toml");
    assert_keys(
        &limit,
        &[
            plant,
            "availability unavailability outage_rate mean_up_time mean_down_time units_working cost_rate notes causes units",
        ],
    );
    assert_keys(
        &limit["units"]["pump"],
        &["count availability unavailability outage_rate downtime_share outage_share"],
    );
    let policy = desk.json("policy station.toml");
    assert_keys(&policy, &[plant, "outcome optimum notes causes curves"]);
    assert_keys(&policy["optimum"], &["cost_rate availability unavailability proven units"]);
    assert_keys(
        &policy["optimum"]["units"]["pump"],
        &["failures working_age interval cost_rate availability"],
    );
    let check = desk.json("check station.toml --at 100 --paths 100");
    assert_keys(&check, &["passed faults paths time comparisons solution"]);
    assert_keys(&check["comparisons"], &["availability mean_availability expected_outages"]);
    assert_keys(&check["comparisons"]["availability"], &["solved simulated allowed"]);
    let sweep = desk.json("sweep station.toml --vary costs.per_outage=1");
    assert_keys(&sweep, &[plant, "until warnings causes axes rows"]);
    assert_keys(
        &sweep["rows"][0],
        &["values outcome optimum cost_rate availability mean_availability error_estimate"],
    );
    let report = desk.json("report fleet.toml --out report.html");
    assert_keys(&report, &[plant, "recommendation reasons optimum ranking periods", "comparison"]);
    assert_keys(
        &report["ranking"][0],
        &["unit failures_so_far overdue expected_replacements expected_failures"],
    );
    assert_keys(
        &report["periods"][0],
        &["until expected_failures expected_replacements expected_outages availability cost"],
    );
}
