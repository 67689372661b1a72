//! Intervals that people type, carried through to bands and policies.

use wearline::{Cause, Error, Format, Model, PolicyOptions, Render, SolveOptions};

use crate::support::{assert_close, example, model};

const UNIT: [&str; 2] =
    ["working = { law = 'exponential', mean = 100 }", "repair = { law = 'exponential', mean = 10 }"];

fn with(uncertainty: &str) -> wearline::Result<Model> {
    format!("{}\n[uncertainty]\n{uncertainty}", UNIT.join("\n")).parse()
}

/// The 5% and 95% points of a lognormal law with this 95% interval.
fn central(low: f64, high: f64) -> [f64; 2] {
    [-1.0, 1.0].map(|sign| (low * high).sqrt() * (high / low).powf(0.5 * sign * 1.644_854 / 1.959_964))
}

#[test]
fn a_band_from_one_interval_is_the_curve_at_its_5_and_95_percent_points() {
    let options = SolveOptions::new().at([0.0, 5.0, 400.0]).bands(true);
    let model = with("intervals = { 'repair.mean' = [5, 20] }").unwrap();
    let (solution, [short, long]) = (model.solve(&options).unwrap(), central(5.0, 20.0));
    let (bands, exact) = (solution.bands().unwrap(), |repair: f64, time: f64| {
        (100.0 + repair * (-time * (0.01 + 1.0 / repair)).exp()) / (100.0 + repair)
    });
    for (index, &time) in solution.times().iter().enumerate() {
        // The draws stand in the middles of strata that are 0.5% wide.
        assert_close(bands.availability.low[index], exact(long, time), 2e-3);
        assert_close(bands.availability.high[index], exact(short, time), 1e-3);
    }
    assert_eq!((bands.level, &bands.cost), (0.9, &None));
    assert_eq!(model.solve(&options).unwrap().bands(), Some(bands));
}

#[test]
fn correlated_numbers_move_together() {
    let width = |correlation: &str| {
        let model = with(&format!(
            "intervals = {{ working.mean = [50, 200], repair.mean = [5, 20] }}\n{correlation}"
        ))
        .unwrap();
        let band = model
            .solve(&SolveOptions::new().at([3000.0]).bands(true))
            .unwrap()
            .bands()
            .unwrap()
            .availability
            .clone();
        band.high[0] - band.low[0]
    };
    // Only their ratio matters in the long run.
    assert!(width("correlations = [['working.mean', 'repair.mean', 1]]") < 1e-4 && width("") > 0.1);
}

#[test]
fn a_rival_takes_its_share_of_the_draws() {
    let lowest = |weight: f64| {
        let model = with(&format!(
            "rivals = [{{ weight = {weight}, repair = {{ law = 'exponential', mean = 100 }} }}]"
        ))
        .unwrap();
        model.solve(&SolveOptions::new().at([3000.0]).bands(true)).unwrap().bands().unwrap().availability.low
            [0]
    };
    assert_close(lowest(0.03), 1.0 / 1.1, 1e-4);
    assert_close(lowest(0.07), 0.5, 1e-4);
}

#[test]
fn the_range_of_the_best_failure_is_that_at_the_ends_of_the_doubt() {
    let best = |ratio: f64| {
        example("pump", &[])
            .with_values([("working.wear.ratio", ratio)])
            .unwrap()
            .policy(&PolicyOptions::new())
            .unwrap()
            .optimum()
            .unwrap()
            .failures
    };
    let table = example("pump", &["uncertainty.intervals.working.wear.ratio=[1.02, 1.11]"])
        .policy(&PolicyOptions::new())
        .unwrap();
    let (doubt, [least, most]) = (table.uncertainty().unwrap(), central(1.02, 1.11));
    let [low, high] = doubt.failures.unwrap().map(Option::unwrap);
    assert!(
        low.abs_diff(best(most)) <= 1 && high.abs_diff(best(least)) <= 1 && low + 3 < high,
        "{low} to {high}"
    );
    assert!(
        doubt.never_pays == 0.0
            && doubt.robust.regret > 0.0
            && (low..=high).contains(&doubt.robust.failures.unwrap())
    );
}

#[test]
fn replacing_never_pays_in_the_draws_without_wear() {
    let model = model(&[
        "working = { law = 'weibull', shape = 2, scale = 100, wear = { process = 'geometric', ratio = 1.02 } }",
        "costs = { per_failure = 1, replacement = 5 }",
        "uncertainty.intervals = { 'working.wear.ratio' = [0.98, 1.0616] }",
    ]);
    // ln 1.02 is 0.97 standard deviations above 0.
    let table = model.policy(&PolicyOptions::new()).unwrap();
    assert_close(table.uncertainty().unwrap().never_pays, 0.166, 0.01);
    assert_eq!(table.uncertainty().unwrap().failures.unwrap()[1], None);
}

#[test]
fn the_range_of_an_interval_follows_the_formula_of_barlow_and_hunter() {
    let model = model(&[
        "working = { law = 'weibull', shape = 2, scale = 100, wear = { process = 'minimal' } }",
        "costs = { per_failure = 1, planned_replacement = 4 }",
        "uncertainty.intervals = { 'working.scale' = [50, 200] }",
    ]);
    // The best interval is twice the scale. The draws try intervals that are 6% apart.
    let range =
        model.policy(&PolicyOptions::new().interval(true)).unwrap().uncertainty().unwrap().interval.unwrap();
    range
        .into_iter()
        .zip(central(100.0, 400.0))
        .for_each(|(got, want)| assert_close(got.unwrap() / want, 1.0, 0.04));
}

#[test]
fn setting_a_key_makes_it_known() {
    let model = with("intervals = { working.mean = [50, 200], repair.mean = [5, 20] }\ncorrelations = [['working.mean', 'repair.mean', 0.5]]").unwrap();
    let known = model.with_overrides(["repair.rate=1"]).unwrap();
    assert!(known.to_toml().contains("working.mean") && !known.to_toml().contains("repair.mean"));
    assert_eq!(known.to_toml().parse::<Model>().unwrap(), known);
    let refusal = known
        .with_values([("working.mean", 7.0)])
        .unwrap()
        .solve(&SolveOptions::new().bands(true))
        .unwrap_err();
    assert!(refusal.to_string().contains("no doubt to carry"), "{refusal}");
}

#[test]
fn advice_and_forecasts_beyond_the_data_say_that_they_extrapolate() {
    let causes = |cycles: &str| {
        let model = example("pump", &[cycles]);
        [
            model.policy(&PolicyOptions::new()).unwrap().causes(),
            model.solve(&SolveOptions::new()).unwrap().causes(),
        ]
        .map(|causes| causes.contains(&Cause::Extrapolates))
    };
    assert_eq!([causes("uncertainty.cycles=5"), causes("uncertainty.cycles=40")], [[true; 2], [false; 2]]);
}

#[test]
fn a_wrong_uncertainty_is_refused_at_its_line() {
    let both = "intervals = { working.mean = [50, 200], repair.mean = [5, 20] }";
    for (text, phrase) in [
        ("intervals = { 'repair.mean' = [20, 5] }", "the lower first"),
        ("intervals = { 'repair.mean' = [5, nan] }", "two numbers"),
        ("intervals = { 'repair.mean' = 5 }", "two numbers"),
        ("intervals = { 'repair.rate' = [1, 2] }", "no number under this key"),
        ("intervals = { 'repair.mean' = [11, 20] }", "own value, 10"),
        ("intervals = { 'repair.mean' = [5, 20], repair.mean = [6, 20] }", "twice"),
        (&format!("correlations = [['working.mean', 'repair.mean', 2]]\n{both}"), "from -1 to 1"),
        (&format!("correlations = [['working.mean', 'repair.men', 0.2]]\n{both}"), "no key"),
        ("rivals = [{ weight = 0.5 }]", "one of working"),
        ("rivals = [{ weight = 0.5, repair = { law = 'gamma' } }]", "shape"),
        (
            "rivals = [{ weight = 0.6, repair = { law = 'exponential', mean = 1 } }, { weight = 0.6, repair = { law = 'exponential', mean = 2 } }]",
            "more than 1",
        ),
        ("log = { time = [0, 1], observed = [0] }", "one length"),
    ] {
        let Err(Error::Input(error)) = with(text) else { panic!("{text} was accepted") };
        assert!(error.line() == Some(4) && error.to_string().contains(phrase), "{text}: {error}");
    }
}

#[test]
fn the_table_tells_the_edges_of_a_narrow_band_apart() {
    let model = with("intervals = { 'repair.mean' = [9.99, 10.01] }").unwrap();
    let solution = model.solve(&SolveOptions::new().at([400.0]).bands(true)).unwrap();
    let (text, band) = (solution.render(Format::Table), &solution.bands().unwrap().availability);
    let row = text.lines().skip_while(|line| !line.starts_with("90% bands")).nth(2).unwrap();
    for (shown, edge) in row.split_whitespace().skip(1).zip([band.low[0], band.high[0]]) {
        assert!((shown.parse::<f64>().unwrap() - edge).abs() < 0.1 * (band.high[0] - band.low[0]), "{row}");
    }
}
