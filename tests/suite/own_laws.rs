//! Log-logistic laws, mixtures and tabulated laws.

use std::f64::consts::PI;

use wearline::{Law, Method, Model, Solution, SolveOptions};

use crate::support::{assert_close, assert_follows, distance, model, state_distance};

const WORKING: &str = "working = { law = 'weibull', shape = 2, scale = 8 }";
const REPAIR: &str = "repair = { law = 'exponential', mean = 2 }";
const TWO_SPEEDS: &str = "law = 'mixture', parts = [{ weight = 0.3, law = 'exponential', mean = 1 }, \
    { weight = 0.7, law = 'exponential', mean = 9 }]";
const RESET_OR_REBUILD: &str = "law = 'mixture', parts = [{ weight = 0.6, law = 'deterministic', value = 1 }, \
    { weight = 0.4, law = 'gamma', shape = 3, scale = 1 }]";

fn solved(lines: &[&str]) -> Solution {
    model(lines).solve(&SolveOptions::new().at([0.7, 6.3, 19.1])).unwrap()
}

fn as_working(law: &str) -> String {
    format!("working = {{ {law} }}")
}

/// A model for each place in which a law can stand.
fn in_every_place(law: &str) -> Vec<String> {
    let wear = "wear = { process = 'extended-geometric', ratio = 1.2, no_wear_probability = 0.5 }";
    vec![
        format!("working = {{ {law}, {wear} }}\n{REPAIR}\nstart.age = 1.5"),
        format!("working = {{ {law}, wear = {{ process = 'kijima-1', restoration = 0.6 }} }}\n{REPAIR}"),
        format!("working = {{ law = 'delta-shock', gap = {{ {law} }}, threshold = 2 }}\n{REPAIR}"),
        format!("{WORKING}\nrepair = {{ {law} }}\nreplacement = {{ {law} }}\npolicy.failures = 2"),
        format!("{WORKING}\n{REPAIR}\nequipment = {{ failure_rate = 0.2, replacement = {{ {law} }} }}"),
        format!("system = 'cold-standby'\n{WORKING}\nrepair = {{ {law} }}"),
        paused_by(law),
    ]
}

fn paused_by(law: &str) -> String {
    format!(
        "system = 'diagram'\nstates = {{ up = {{ up = true }}, tripped = {{}}, failed = {{}} }}\n[transitions]
        wear = {{ from = 'up', to = 'failed', paused_in = 'tripped', law = 'weibull', shape = 2, scale = 8 }}
        trip = {{ from = 'up', to = 'tripped', law = 'exponential', mean = 10 }}
        reset = {{ from = 'tripped', to = 'up', {law} }}
        repair = {{ from = 'failed', to = 'up', {law} }}"
    )
}

fn assert_same_everywhere(law: &str, plain: &str) {
    for (text, other) in in_every_place(law).iter().zip(in_every_place(plain)) {
        let (got, want) = (solved(&[text]), solved(&[&other]));
        let error = distance(got.availability(), want.availability());
        assert!(got.tolerance_met(), "{:?} in\n{text}", got.warnings());
        assert!(error <= got.error_estimate() + want.error_estimate(), "{error} in\n{text}");
    }
}

fn refusal(line: &str) -> String {
    let working = if line.starts_with("working") { "" } else { WORKING };
    Model::from_toml(&format!("{working}\n{line}")).unwrap_err().to_string()
}

#[test]
fn a_log_logistic_law_has_its_survival_function_and_its_mean() {
    for shape in [1.1, 1.7, 2.0, 40.0] {
        let unit =
            Model::builder(Law::log_logistic(shape, 5.0)).repair(Law::exponential(1.0)).build().unwrap();
        let solution = unit.solve(&SolveOptions::new().at([0.3, 5.1, 12.0])).unwrap();
        assert_follows(&solution, solution.reliability(), |t| 1.0 / (1.0 + (t / 5.0).powf(shape)));
        let mean = unit.limit(&[1.0]).unwrap().mean_up_time().unwrap();
        assert_close(mean, 5.0 * PI / shape / (PI / shape).sin(), 1e-11);
    }
}

#[test]
fn minimal_repair_counts_the_cumulative_hazard() {
    let minimal = |law: &str| solved(&[&as_working(&format!("{law}, wear = {{ process = 'minimal' }}"))]);
    let holds = |solution: Solution, total: &dyn Fn(f64) -> f64| {
        let want = Vec::from_iter(solution.times().iter().map(|&time| total(time)));
        assert!(distance(solution.expected_failures(), &want) < 1e-7);
    };
    holds(minimal("law = 'log-logistic', shape = 3, scale = 5"), &|t| (t / 5.0).powi(3).ln_1p());
    holds(minimal(TWO_SPEEDS), &|t| -(0.3 * (-t).exp() + 0.7 * (-t / 9.0).exp()).ln());
}

#[test]
fn a_slight_restoration_is_nearly_minimal_repair_across_a_narrow_peak() {
    let peak = "law = 'mixture', parts = [{ weight = 0.3, law = 'normal', mean = 4, sd = 0.05 }, \
        { weight = 0.7, law = 'exponential', mean = 9 }]";
    for law in [peak, "law = 'log-logistic', shape = 12, scale = 5"] {
        let [slight, minimal] = ["'kijima-1', restoration = 1e-11", "'minimal'"].map(|process| {
            let working = as_working(&format!("{law}, wear = {{ process = {process} }}"));
            model(&[&working, REPAIR]).solve(&SolveOptions::new().at([6.3])).unwrap()
        });
        assert!(slight.tolerance_met() && state_distance(&slight, &minimal) < 1e-8, "{law}");
    }
}

#[test]
fn a_mixture_of_exponentials_has_the_renewal_function_in_closed_form() {
    // With rates a and b and weights p and q: M(t) = t / μ + p q (a - b)² (1 - e^(-c t)) / c², where c = q a + p b.
    let (solution, c) = (solved(&[&as_working(TWO_SPEEDS)]), 0.7_f64 + 0.3 / 9.0);
    let renewals = |&t: &f64| t / 6.6 - 0.21 * (8.0 / 9.0 / c).powi(2) * (-c * t).exp_m1();
    assert!(
        distance(solution.expected_failures(), &Vec::from_iter(solution.times().iter().map(renewals))) < 1e-8
    );
}

#[test]
fn a_mixture_of_equal_parts_is_the_plain_law() {
    let plain = "law = 'weibull', shape = 1.5, scale = 4";
    let parts = format!("{{ weight = 0.25, {plain} }}, {{ weight = 0.75, {plain} }}");
    assert_same_everywhere(&format!("law = 'mixture', parts = [{parts}]"), plain);
}

#[test]
fn a_table_of_a_weibull_law_is_that_law() {
    let totals = [0.25_f64, 1.0, 1.5].map(|x| x.powf(1.5));
    let table = format!("law = 'tabulated', times = [1, 4, 6], cumulative_hazard = {totals:?}");
    assert_same_everywhere(&table, "law = 'weibull', shape = 1.5, scale = 4");
    let shifted = solved(&[&as_working(&format!("{table}, location = 2")), REPAIR]);
    assert_follows(&shifted, shifted.reliability(), |t| (-((t - 2.0).max(0.0) / 4.0).powf(1.5)).exp());
}

#[test]
fn a_typed_table_passes_through_its_values() {
    let table = "law = 'tabulated', times = [0, 0.7, 3, 6.3, 19.1], survival = [1, 0.9, 0.88, 0.4, 0.01]";
    let solution = solved(&[&as_working(table), REPAIR]);
    assert!(solution.tolerance_met() && distance(solution.reliability(), &[0.9, 0.4, 0.01]) < 1e-12);
}

#[test]
fn the_estimate_covers_the_errors_of_a_table() {
    // A Weibull law of shape 2, whose H is 1e-5 too large at time 8, and so by less than that everywhere.
    let table = "law = 'tabulated', times = [1, 8, 64], cumulative_hazard = [0.015625, 1.00001, 64], \
        slopes = [2, 2, 2], curvatures = [0, 0, 0], errors = [0, 1e-5, 5e-5]";
    let (got, want) = (solved(&[&as_working(table), REPAIR]), solved(&[WORKING, REPAIR]));
    assert!((1e-7..got.error_estimate()).contains(&state_distance(&got, &want)));
    assert!(got.error_estimate() < 1e-3 && got.warnings()[0].contains("tabulated law"));
}

#[test]
fn parts_of_one_scale_or_of_a_fixed_length_agree_with_every_method() {
    let one_scale = "law = 'mixture', parts = [{ weight = 0.5, law = 'weibull', shape = 3, scale = 2 }, \
        { weight = 0.5, law = 'exponential', mean = 2 }]";
    let equipment = "equipment = { failure_rate = 0.3, replacement = { law = 'exponential', mean = 1 } }";
    for law in [one_scale, RESET_OR_REBUILD] {
        let worn = format!("repair = {{ {law}, wear = {{ process = 'geometric', ratio = 0.9 }} }}");
        let units = [equipment, "system = 'cold-standby'"].map(|more| format!("{WORKING}\n{worn}\n{more}"));
        for text in units.iter().chain([&paused_by(law)]) {
            let check = model(&[text]).check(&SolveOptions::new().at([2.4, 14.5]).paths(40_000)).unwrap();
            assert!(check.passed(), "{:?} in\n{text}", check.faults());
            assert_eq!((check.reference().method(), check.comparisons().len()), (Method::Characteristics, 2));
        }
    }
}

#[test]
fn a_part_is_set_by_its_place_and_saved() {
    let built = |mean: f64| {
        let parts = [(0.3, Law::tabulated(&[1.0, 2.0], &[1.0, 3.0])), (0.7, Law::gamma(2.0, mean))];
        Model::builder(Law::mixture(parts)).build().unwrap()
    };
    let changed = built(1.0).with_overrides(["working.parts.2.scale=4"]).unwrap();
    assert_eq!(Model::from_toml(&changed.to_toml()).unwrap().to_toml(), built(4.0).to_toml());
    assert_eq!(changed.value("working.parts.2.scale"), Some(4.0));
    assert!(changed.with_overrides(["working.parts.3.scale=4"]).is_err());
}

#[test]
fn bad_laws_are_refused_by_key_and_cause() {
    let mixture = |parts: &str| format!("repair = {{ law = 'mixture', parts = [{parts}] }}");
    let table = |lists: &str| format!("repair = {{ law = 'tabulated', {lists} }}");
    let part = "{ weight = 0.4, law = 'exponential', mean = 1 }";
    for (line, key, cause) in [
        (as_working("law = 'log-logistic', shape = 1, scale = 1"), "working.shape", "no mean"),
        (mixture(part), "repair.parts", "sum to 0.4"),
        (mixture(""), "repair.parts", "sum to 0"),
        (mixture("1"), "repair.parts", "a list of laws"),
        (mixture(&[part; 101].join(",")), "repair.parts", "the limit is 100"),
        (
            mixture(&format!("{part}, {{ law = 'exponential', mean = 1 }}")),
            "repair.parts.2.weight",
            "missing",
        ),
        (mixture("{ weight = 1, law = 'gamma', shape = 2, scale = -1 }"), "repair.parts.1.scale", "positive"),
        (mixture(&format!("{{ weight = 1, {TWO_SPEEDS} }}")), "repair.parts.1.law", "cannot be a mixture"),
        (mixture("{ weight = 1, law = 'deterministic', value = 0 }"), "repair.parts.1.value", "take time"),
        (as_working(RESET_OR_REBUILD), "working.parts", "deterministic part"),
        (format!("replacement = {{ {RESET_OR_REBUILD} }}"), "replacement.parts", "deterministic part"),
        (table("times = [1, 2], survival = [0.5]"), "repair.survival", "one for each"),
        (table("times = [0, 2], survival = [1, 0.5]"), "repair.times", "two or more"),
        (table("times = [2, 1], survival = [0.6, 0.5]"), "repair.times", "must rise"),
        (table("times = [1, 2], survival = [0.5, 0.6]"), "repair.survival", "must not rise"),
        (table("times = [1, 2], survival = [0.5, 0]"), "repair.survival", "cannot be 0"),
        (table("times = [1, 2], survival = [1, 0.5]"), "repair.survival", "location"),
        (table("times = [1, 2, 3], cumulative_hazard = [1, 2, 2]"), "repair.cumulative_hazard", "no mean"),
    ] {
        let message = refusal(&line);
        assert!(message.contains(key) && message.contains(cause), "{message}");
    }
}

#[test]
fn what_cannot_take_these_laws_says_so() {
    let markov =
        model(&[&as_working(TWO_SPEEDS)]).solve(&SolveOptions::new().until(1.0).method(Method::Markov));
    assert!(markov.unwrap_err().to_string().contains("the working time is not exponential or Erlang"));
    let heavy = "repair = { law = 'log-logistic', shape = 1.5, scale = 1 }";
    let pair = model(&["system = 'parallel'", WORKING, heavy]);
    assert!(pair.limit(&[1.0]).unwrap_err().to_string().contains("no variance"));
}
