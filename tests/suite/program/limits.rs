//! Exit codes, refusals, and files that are written whole or not at all.

use super::Desk;

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    let desk = Desk::new();
    std::fs::write(desk.file("bad.toml"), "[working]\nlaw = 'exponential'\nrtae = 1\n").unwrap();
    let mistakes = [
        ("solve bad.toml", "bad.toml, line 3: working.rtae"),
        ("solve missing.toml", "cannot read missing.toml"),
        ("solve pump.toml --until -1", "until: found -1"),
        ("solve pump.toml --at 1,nan", "at: found NaN"),
        ("solve pump.toml --set repair.mean=-4", "repair.mean"),
        ("solve pump.toml --method markov", "--method characteristics solves this request"),
        ("solve pump.toml --plot a.pdf", ".png or .svg"),
        ("solve pump.toml --out a.xlsx", "--format"),
        ("solve pump.toml --out pump.toml --format json", "already the input"),
        ("fit examples/logs/pump-outages.csv --model examples/logs/pump-outages.csv", "already the input"),
        ("limit pump.toml --s 0", "positive real part"),
        ("policy pump.toml --set costs=none", "add a [costs] table"),
        ("policy cold-standby.toml --age", "one unit"),
        ("density cold-standby.toml --at 1", "one unit"),
        ("sweep pump.toml --vary repair.mean=1:2", "key=from:to:count"),
        ("example pumps", "the examples are"),
    ];
    for (arguments, cause) in mistakes {
        let ran = desk.run(arguments);
        assert_eq!((ran.status, ran.stdout.as_str()), (Some(2), ""), "{arguments}");
        assert!(ran.stderr.contains(cause) && !ran.stderr.contains('\x1b'), "{arguments}: {}", ran.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn what_is_beyond_a_limit_is_refused_under_a_cap_on_memory_and_time() {
    let desk = Desk::new();
    for (name, size) in [("huge.toml", 1_000_001), ("huge.csv", 200_000_001)] {
        std::fs::File::create(desk.file(name)).unwrap().set_len(size).unwrap();
    }
    let pump = |index| format!("units.p{index} = {{ file = 'pump.toml', start = {{ age = {index} }} }}\n");
    let fleet = format!("system = 'plant'\n{}", String::from_iter((1..=100).map(pump)));
    std::fs::write(desk.file("hundred.toml"), fleet).unwrap();
    let long_name = format!("system = 'plant'\nunits.{}.file = 'pump.toml'", "p".repeat(70_000));
    std::fs::write(desk.file("long-name.toml"), long_name).unwrap();
    let refusals = [
        ("solve hundred.toml --points 450000", "4 GB"),
        ("solve long-name.toml", "the limit is 1,000"),
        ("solve huge.toml", "1 MB"),
        ("solve - < /dev/zero", "1 MB"),
        ("fit huge.csv", "200 MB"),
        ("solve pump.toml --points 1000001", "1,000,000 points"),
        ("sweep pump.toml --vary repair.mean=1:2:1001 --vary delay.mean=1:2:1000", "1,000,000 rows"),
        ("sweep pump.toml --vary repair.mean=1:2:1e15", "1,000,000 rows"),
        ("solve pump.toml --cycles 100001", "100,000 cycles"),
        ("solve delayed-repair.toml --until 1e12 --method characteristics", "100,000 cycles"),
        (
            "solve pump.toml --set policy=none --set repair.wear=none --set working.wear.ratio=1.000001 --until 1e12",
            "100,000 cycles",
        ),
        ("solve pump.toml --set policy.failures=100001", "100,000"),
        ("policy pump.toml --max-failures 100001", "100,000"),
        ("solve pump.toml --tolerance 1e-13", "1e-12 to 1e-2"),
        ("solve pump.toml --tolerance 0.1", "1e-12 to 1e-2"),
        ("solve delayed-repair.toml --until 5e4 --points 1000000 --by-cycle", "4 GB"),
        ("solve delayed-repair.toml --until 5e4 --points 1000000 --by-cycle --method laplace", "4 GB"),
        ("solve delayed-repair.toml --until 5e4 --points 1000000 --by-cycle --method markov", "4 GB"),
        ("solve delayed-repair.toml --until 5e4 --points 1000000 --by-cycle --method simulation", "4 GB"),
    ];
    for (arguments, limit) in refusals {
        let ran = desk.shell(&format!("ulimit -v 150000; ulimit -t 10; wearline {arguments}"));
        assert!(ran.status == Some(2) && ran.stderr.contains(limit), "{arguments}: {}", ran.stderr);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn units_share_one_long_table_of_hazards() {
    let desk = Desk::new();
    let list =
        |value: fn(u32) -> f64| Vec::from_iter((0..10_000).map(|piece| value(piece).to_string())).join(",");
    let (times, rates) = (list(f64::from), list(|_| 0.001));
    let unit = format!("working = {{ law = 'piecewise-hazard', times = [{times}], rates = [{rates}] }}");
    std::fs::write(desk.file("unit.toml"), unit).unwrap();
    let units = String::from_iter((0..30_000).map(|index| format!("units.u{index}.file = 'unit.toml'\n")));
    std::fs::write(desk.file("many.toml"), format!("system = 'plant'\n{units}")).unwrap();
    let ran = desk.shell("ulimit -v 1500000; wearline limit many.toml --format json");
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let limit: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!((limit["outage_rate"].as_f64().unwrap() - 30.0).abs() < 1e-9);
}

#[test]
fn an_interval_of_a_million_lives_leaves_the_best_failure_count_as_it_is() {
    let desk = Desk::new();
    let best = |interval| {
        desk.json(&format!("policy overhaul.toml --set policy.interval={interval}"))["optimum"].clone()
    };
    let (with, without) = (best("1e9"), best("none"));
    assert_eq!(with["failures"], without["failures"]);
    assert!(
        (with["cost_rate"].as_f64().unwrap() / without["cost_rate"].as_f64().unwrap() - 1.0).abs() < 1e-5
    );
}

#[test]
fn a_failed_check_exits_with_1() {
    let desk = Desk::new();
    assert_eq!(desk.json("check delayed-repair.toml --until 100 --paths 5000")["passed"], true);
    let ran = desk.run("check delayed-repair.toml --until 100 --paths 5000 --cycles 5");
    assert!(ran.status == Some(1) && ran.stdout.contains("FAILED: a probability of"), "{}", ran.stdout);
}

#[test]
fn a_tolerance_that_is_not_met_warns_and_still_prints() {
    let ran = Desk::new().run("solve delayed-repair.toml --cycles 3 --format json");
    assert!(ran.status == Some(0) && ran.stdout.contains("\"tolerance_met\": false"));
    assert!(ran.stderr.starts_with("warning: the tolerance 1e-8 was not reached"), "{}", ran.stderr);
}

#[test]
fn output_that_cannot_be_written_exits_with_1() {
    for flag in ["--out nowhere/a.csv", "--plot nowhere/a.svg"] {
        let ran = Desk::new().run(&format!("limit delayed-repair.toml {flag}"));
        assert!(ran.status == Some(1) && ran.stderr.contains("cannot write nowhere"), "{}", ran.stderr);
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
    let desk = Desk::new();
    std::fs::write(desk.file("kept.csv"), "earlier result").unwrap();
    let count = || std::fs::read_dir(desk.file("")).unwrap().count();
    let before = count();
    let ran = desk
        .shell("trap '' XFSZ; ulimit -f 8; wearline solve delayed-repair.toml --points 5000 --out kept.csv");
    assert_eq!(
        (ran.status, desk.read("kept.csv").as_str(), count()),
        (Some(1), "earlier result", before),
        "{}",
        ran.stderr
    );
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for format in ["table", "csv", "json"] {
        let ran = Desk::new().shell(&format!(
            "(wearline solve delayed-repair.toml --points 20000 --format {format}; echo $? >&2) | head -c 10"
        ));
        assert_eq!((ran.stdout.len(), ran.stderr.as_str()), (10, "0\n"), "{format}");
    }
}
