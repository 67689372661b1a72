//! Diagrams that are made in code: by the builder, and by expanding a built-in unit.

use wearline::{Costs, DiagramState, Law, Method, Model, SolveOptions, Transition, Wear};

use crate::random_models::{Generator, Laws};
use crate::support::{assert_close, distance, example, model};

#[test]
fn the_builder_gives_the_model_of_the_file() {
    let wear_out = Transition::after(Law::weibull(2.0, 9.0).with_wear(Wear::geometric(1.1)));
    let repair = Transition::after(Law::gamma(2.0, 1.0)).arrow("Worn Out", "good").next_cycle();
    let built = Model::diagram_builder()
        .name("Press")
        .time_unit("day")
        .currency("EUR")
        .state("good", DiagramState::up().reward_per_time(5.0))
        .state("idle", DiagramState::down())
        .state("Worn Out", DiagramState::down().cost_per_time(2.0).replace_instead())
        .transition("wear", wear_out.arrow("good", "Worn Out").paused_in(&["idle"]).failure().cost(7.0))
        .transition(
            "toggle",
            Transition::after(Law::exponential(0.5))
                .arrow("idle", "good")
                .branch("good", &[("idle", 0.75), ("Worn Out", 0.25)]),
        )
        .transition("repair", repair)
        .transition("overhaul", Transition::after(Law::exponential(0.1)).arrow("idle", "good").first_cycle())
        .replace_in_cycle(4)
        .replacement(Law::deterministic(1.0))
        .start("idle", 2)
        .costs(Costs::new().replacement(50.0))
        .build()
        .unwrap();
    let typed = model(&[
        "system = 'diagram'\nname = 'Press'\ntime_unit = 'day'\ncurrency = 'EUR'\npolicy.failures = 4",
        "replacement = { law = 'deterministic', value = 1 }\nstart = { state = 'idle', cycle = 2 }\ncosts.replacement = 50",
        "[states]\ngood = { up = true, reward_per_time = 5 }\nidle = {}",
        "'Worn Out' = { cost_per_time = 2, replace_instead = true }\n[transitions]",
        "wear = { from = 'good', to = 'Worn Out', law = 'weibull', shape = 2, scale = 9, wear = { process = 'geometric', ratio = 1.1 }, paused_in = ['idle'], failure = true, cost = 7 }",
        "toggle = { from = ['idle', 'good'], to = ['good', { idle = 0.75, 'Worn Out' = 0.25 }], law = 'exponential', rate = 0.5 }",
        "repair = { from = 'Worn Out', to = 'good', law = 'gamma', shape = 2, scale = 1, cycle = 'next' }",
        "overhaul = { from = 'idle', to = 'good', law = 'exponential', rate = 0.1, cycle = 'first' }",
    ]);
    assert_eq!(built, typed);
    assert_eq!(Model::from_toml(&built.to_toml()).unwrap(), typed);
    let changed =
        built.with_overrides(["states.worn_out={ replace_instead = true }", "states.Spare={}"]).unwrap();
    assert_eq!(changed.state_names(), ["good", "idle", "Worn Out", "Spare", "replacement"]);
}

#[test]
fn the_builder_names_what_is_wrong() {
    let (start, clock) = (
        || Model::diagram_builder().state("a", DiagramState::up()),
        || Transition::after(Law::exponential(1.0)),
    );
    let cases = [
        (start(), "transitions: is empty"),
        (start().transition("t", clock()), "transitions.t.from: is empty"),
        (start().transition("t", clock().arrow("a", "b")), "unknown state \"b\""),
        (start().transition("t", clock().branch("a", &[("a", 0.5)])), "sum to 0.5"),
        (start().transition("t", clock().branch("a", &[("a", f64::NAN)])), "a probability between 0 and 1"),
        (start().state("a", DiagramState::down()).transition("t", clock().arrow("a", "a")), "given twice"),
    ];
    for (builder, words) in cases {
        let error = builder.build().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[track_caller]
fn assert_expansion_agrees(unit: &Model) {
    let text = unit.expand().unwrap().to_toml();
    let diagram = Model::from_toml(&text).unwrap();
    let options = SolveOptions::new().at([0.0, 3.3, 11.7, 23.9]).tolerance(1e-6);
    let [own, drawn] = [unit, &diagram].map(|model| model.solve(&options).unwrap());
    assert!(own.tolerance_met() && drawn.tolerance_met(), "{text}");
    // A total adds up the errors of the probabilities over time, at prices of up to some hundreds.
    let curves = [
        (own.availability(), drawn.availability(), 2e-6),
        (own.reliability(), drawn.reliability(), 2e-6),
        (own.expected_failures(), drawn.expected_failures(), 5e-5),
        (own.expected_outages(), drawn.expected_outages(), 5e-5),
        (own.cost().unwrap(), drawn.cost().unwrap(), 2e-3),
    ];
    for (curve, (own, drawn, allowed)) in curves.into_iter().enumerate() {
        assert!(distance(own, drawn) <= allowed, "curve {curve}: {own:?} against {drawn:?} for\n{text}");
    }
    let [own, drawn] = [unit, &diagram]
        .map(|model| model.limit(&[0.1]).unwrap_or_else(|error| panic!("{error} for\n{text}")));
    assert_ne!(drawn.method(), Method::Simulation, "{text}");
    let figures = |limit: &wearline::Limit| {
        let shares =
            ["working", "delayed", "repair", "equipment", "replacement"].map(|name| limit.state_named(name));
        let rest = [
            Some(limit.availability()),
            limit.outage_rate(),
            limit.cost_rate(),
            limit.mean_time_to_outage(),
            Some(limit.transform()[0]),
        ];
        Vec::from_iter(shares.into_iter().chain(rest).map(|figure| figure.unwrap_or(0.0)))
    };
    let (own, drawn) = (figures(&own), figures(&drawn));
    let is_close = |(own, drawn): (&f64, &f64)| (own - drawn).abs() <= 1e-7 * (1.0 + own.abs());
    assert!(own.iter().zip(&drawn).all(is_close), "{own:?} against {drawn:?} for\n{text}");
}

#[test]
fn random_units_agree_with_their_expansions() {
    let mut compared = 0;
    for seed in 0..40 {
        let unit = model(&[
            &Generator::new(seed, if seed % 4 == 0 { Laws::Markov } else { Laws::Smooth }).one_unit()
        ]);
        let unheld = ["start.age", "policy.interval"].into_iter().filter(|key| unit.value(key).is_some());
        let unit = unit.with_overrides(unheld.map(|key| format!("{key}=none"))).unwrap();
        match unit.expand() {
            Ok(_) => assert_expansion_agrees(&unit),
            Err(error) => {
                assert!(
                    error.to_string().contains("a virtual age") || unit.value("start.virtual_age").is_some(),
                    "{error}"
                );
                continue;
            }
        }
        compared += 1;
    }
    assert!(compared >= 25, "{compared}");
}

#[test]
fn every_start_and_every_price_is_carried_over() {
    let sometimes = "delay.probability=0.7";
    let changes: [&[&str]; 7] = [
        &["costs.unit_reward_per_time=11", "costs.planned_replacement=5", sometimes],
        &["start={ state = 'delayed', cycle = 3 }", sometimes],
        &["start={ state = 'repair', cycle = 3 }", "delay=none"],
        &["start={ state = 'repair', cycle = 2 }"],
        &["start={ state = 'replacement' }", "replacement={ law = 'gamma', shape = 2, mean = 3 }"],
        &["repair=none", "delay=none"],
        &["working.wear={ process = 'minimal' }", "equipment.failure_rate=0"],
    ];
    for changes in changes {
        assert_expansion_agrees(&example("delayed-repair", &[&["policy.failures=2"], changes].concat()));
    }
}

#[test]
fn labels_and_uncertainty_are_carried_over() {
    let doubt = "uncertainty={ intervals = { 'working.scale' = [3000, 5000], 'equipment.failure_rate' = [0.005, 0.02], \
        'costs.repair_per_time' = [800, 1000] }, correlations = [['working.scale', 'equipment.failure_rate', 0.5]] }";
    let unit = example("pump", &[doubt, "currency=EUR", "policy.failures=2"]);
    let diagram = unit.expand().unwrap();
    assert_eq!(
        (diagram.name(), diagram.time_unit(), diagram.currency()),
        (unit.name(), Some("hour"), Some("EUR"))
    );
    assert_eq!(diagram.expand().unwrap(), diagram);
    let options = SolveOptions::new().at([50.0]).tolerance(1e-6).bands(true);
    let [own, drawn] =
        [&unit, &diagram].map(|model| model.solve(&options).unwrap().bands().unwrap().cost.clone().unwrap());
    assert!(own.high[0] - own.low[0] > 1.0);
    assert_close(own.low[0], drawn.low[0], 0.02);
    assert_close(own.high[0], drawn.high[0], 0.02);
}

#[test]
fn a_refusal_says_what_a_diagram_cannot_hold() {
    let cases: [(&str, &[&str], &str); 8] = [
        ("cold-standby", &[], "two units"),
        ("restoration", &[], "a virtual age"),
        ("delta-shock", &[], "shocks"),
        ("age-replacement", &[], "policy.working_age"),
        ("overhaul", &[], "(working.wear), nor replacement by the calendar"),
        ("in-service", &[], "start.age"),
        (
            "pump",
            &["delay.probability=0.5", "uncertainty.intervals.delay.probability=[0.4, 0.6]"],
            "delay.probability",
        ),
        (
            "pump",
            &["uncertainty.rivals=[{ weight = 0.2, repair = { law = 'exponential', mean = 8 } }]"],
            "rival laws",
        ),
    ];
    for (name, changes, words) in cases {
        let error = example(name, changes).expand().unwrap_err().to_string();
        assert!(error.contains("a diagram cannot hold") && error.contains(words), "{error}");
    }
}
