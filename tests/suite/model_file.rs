//! Model files as people save and type them.

use wearline::{Error, Example, Model, SolveOptions};

use crate::support::{assert_close, example, project_file};

const FILE: &str = "name = \"Kühler\"\n\n[working]\nlaw = \"weibull\"\nshape = 2.0\nscale = 100.0\n\n[delay]\nlaw = \"exponential\"\nrate = 0.4\nprobability = 0.4\n";

fn read(bytes: &[u8]) -> wearline::Result<Model> {
    Model::from_reader(bytes, "plant.toml")
}

#[test]
fn any_usual_encoding_and_spelling_gives_the_same_model() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", FILE.replace('\n', "\r\n"));
    let saved = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(FILE, u16::to_le_bytes),
        FILE.chars().map(|c| c as u8).collect(),
        FILE.replace('\n', "\r").into_bytes(),
        FILE.replace(".0\n", "\n").replace("[working]", "[Working]").into_bytes(),
    ];
    let plain = read(FILE.as_bytes()).unwrap();
    saved.iter().for_each(|bytes| assert_eq!(read(bytes).unwrap(), plain));
    let curve = |model: Model| model.solve(&SolveOptions::new().points(5)).unwrap().availability().to_vec();
    assert_eq!(curve(read(FILE.replace("weibull", "Weibull").as_bytes()).unwrap()), curve(plain));
}

#[test]
fn a_mistake_is_shown_with_its_line_its_key_and_the_mend() {
    let mistakes = [
        ("rate = 0.4", "rate = 0,4", 10, "rate", "rate = 0.4"),
        ("rate = 0.4", "rate = 0.4\nmean = 2", 11, "delay.mean", "remove one"),
        ("probability = 0.4", "probability = 40", 11, "delay.probability", "probability = 0.4"),
        ("probability = 0.4", "probability = 40%", 11, "probability", "probability = 0.4"),
        ("rate = 0.4", "rate = \"0,4\"", 10, "delay.rate", "rate = 0.4"),
        ("rate = 0.4", "rate = -1", 10, "delay.rate", "positive"),
        ("rate = 0.4", "rate = nan", 10, "delay.rate", "finite"),
        ("rate = 0.4", "rate = 1/4", 10, "rate", "rate = 0.25"),
        ("rate = 0.4", "", 8, "delay.rate", "`rate`, or `mean`"),
        ("shape", "shap", 5, "working.shap", "did you mean `shape`"),
        ("shape", "beta", 5, "working.beta", "did you mean `shape`"),
        ("shape = 2.0", "ratio = 1.1", 5, "working.ratio", "wear = { process"),
        ("[delay]", "[dealy]", 8, "dealy", "did you mean `delay`"),
        ("\"weibull\"", "\"wiebull\"", 4, "working.law", "did you mean `weibull`"),
        ("\"weibull\"", "weibull", 4, "law", "law = \"weibull\""),
        ("\"weibull\"", "“weibull”", 4, "law", "straight quotes"),
        ("scale = 100.0", "scale = 100\nsystem = \"parallel\"", 7, "working.system", "top of the file"),
        ("name = \"Kühler\"", "system = \"parallel\"\nstart.age = 1", 2, "start", "cannot be used"),
        ("name = \"Kühler\"", "format_version = 2", 1, "format_version", "upgrade"),
        ("[delay]", "[vacation]", 11, "vacation.probability", "unknown key"),
    ];
    for (right, wrong, line, key, mend) in mistakes {
        let Err(Error::Input(error)) = read(FILE.replacen(right, wrong, 1).as_bytes()) else {
            panic!("{wrong} was accepted")
        };
        let message = error.to_string();
        assert_eq!((error.line(), error.key()), (Some(line), Some(key)), "{message}");
        assert!(
            message.starts_with(&format!("plant.toml, line {line}: ")) && message.contains(mend),
            "{message}"
        );
    }
}

#[test]
fn only_a_typing_slip_or_a_true_synonym_gets_a_suggestion() {
    let cases = [
        ("insurance = {}", None),
        ("vacaton = {}", Some("vacation")),
        ("system = 'hot-standby'", None),
        ("system = 'Cold Stanby'", Some("cold-standby")),
        ("costs = { uptime_per_time = 1 }", None),
        ("costs = { downtimepertime = 1 }", Some("downtime_per_time")),
        ("repair = { law = 'pareto' }", None),
        ("repair = { law = 'Erlang' }", Some("gamma")),
        ("repair = { distribution = 'gamma' }", Some("law")),
        ("repair = { law = 'gamma', type = 1 }", None),
        ("repair = { law = 'lognormal', m = 1 }", None),
        ("repair = { law = 'exponential', mu = 1 }", None),
        ("repair = { law = 'exponential', lambda = 1 }", Some("rate")),
        ("repair = { law = 'exponential', mttr = 1 }", Some("mean")),
        ("repair = { law = 'gamma', alpha = 1 }", None),
        ("repair = { law = 'gamma', beta = 1 }", None),
        ("repair = { law = 'gamma', theta = 1 }", Some("scale")),
        ("repair = { law = 'weibull', eta = 1 }", Some("scale")),
        ("repair = { law = 'weibull', sigma = 1 }", None),
        ("repair = { law = 'weibull', median = 1 }", None),
        ("repair = { law = 'uniform', mix = 1 }", None),
        ("repair = { law = 'uniform', low = 1 }", Some("min")),
        ("repair = { law = 'deterministic', mean = 1 }", Some("value")),
    ];
    for (line, meant) in cases {
        let message = Model::from_toml(line).unwrap_err().to_string();
        let help =
            meant.map_or("the choices are".into(), |name| format!("did you mean `{name}`? The choices are"));
        assert!(message.contains(&format!("help: {help}")) && !message.contains("nearest"), "{message}");
    }
}

#[test]
fn an_error_shows_control_characters_as_escapes() {
    for control in ['\x1b', '\x07', '\x7f', '\u{9b}', '\u{202e}', '\u{2066}'] {
        let escaped = format!("\\u{:04x}", u32::from(control));
        let texts = [
            format!("\"a{escaped}\" = 1"),
            format!("a{control} = 1"),
            format!("name = a{control}b"),
            format!("system = \"{escaped}\" # {control}"),
            format!("{{ \"a{escaped}\": 1 }}"),
        ];
        let errors = texts.iter().map(|text| Model::from_toml(text)).chain([
            Model::from_path(format!("a{control}.toml")),
            Model::from_reader(&b"a = 1"[..], &format!("a{control}.toml")),
            example("pump", &[]).with_overrides([format!("a{control}.b=none")]),
        ]);
        for message in errors.map(|outcome| outcome.unwrap_err().to_string()) {
            assert!(
                !message.contains(control) && message.contains(&control.escape_default().to_string()),
                "{message:?}"
            );
        }
    }
    let message = Model::from_reader(&b"\"a\\nb\" = 1"[..], "c\nd").unwrap_err().to_string();
    assert!(message.starts_with("c\\nd, line 1: a\\nb: unknown key\n  1 | "), "{message}");
}

#[test]
fn json_errors_have_their_line_too() {
    let json =
        "{\n \"name\": \"a: \\\"b\\\"\",\n \"working\": {\n  \"law\": \"exponential\",\n  \"mean\": 5\n }\n}";
    assert_eq!(read(json.as_bytes()).unwrap().name(), Some("a: \"b\""));
    for (wrong, line) in [("-5", 5), ("5, \"mean\": 6", 5), ("5,", 6)] {
        let Err(Error::Input(error)) = read(json.replace('5', wrong).as_bytes()) else {
            panic!("{wrong} was accepted")
        };
        assert_eq!(error.line(), Some(line), "{error}");
    }
}

#[test]
fn a_law_given_by_mean_and_sd_has_them() {
    // Never repaired and renewed at once, the count of failures tends to t / mean + (sd² / mean² - 1) / 2.
    for law in ["weibull", "gamma", "lognormal"] {
        let model = Model::from_toml(&format!("working = {{ law = '{law}', mean = 4, sd = 1.5 }}")).unwrap();
        let failures = model.solve(&SolveOptions::new().at([200.0])).unwrap().expected_failures()[0];
        assert_close(failures, 50.0 + (2.25 / 16.0 - 1.0) / 2.0, 1e-6);
    }
}

#[test]
fn an_override_replaces_the_keys_that_it_stands_in_for() {
    let written = |overrides: &[&str]| example("pump", overrides).to_toml();
    assert!(
        written(&["repair.mean=4"])
            .contains("sigma = 0.8\nwear = { process = \"geometric\", ratio = 0.96 }\nmean = 4\n")
    );
    assert!(
        written(&["delay.law=deterministic", "delay.value=3"])
            .contains("[delay]\nlaw = \"deterministic\"\nvalue = 3\n")
    );
    assert!(!written(&["policy=none"]).contains("failures"));
    for wrong in ["repair.maen=4", "repair.mean", "repair.mean=four", "repair.law.x=1", "start=none", "=1"] {
        assert!(matches!(example("pump", &[]).with_overrides([wrong]), Err(Error::Input(_))), "{wrong}");
    }
}

#[test]
fn files_of_format_1_open_whole_and_mean_what_they_did() {
    let folder = project_file("tests/fixtures/format-1");
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    let rows: Vec<Vec<&str>> = expected.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows.len() + 1,
        std::fs::read_dir(&folder).unwrap().filter(|entry| entry.as_ref().unwrap().path().is_file()).count()
    );
    for row in rows {
        let model = Model::from_path(folder.join(row[0])).unwrap();
        let limit = model.limit(&[]).unwrap();
        let cost_rate =
            model.policy(&wearline::PolicyOptions::new().max_failures(3)).unwrap().rows()[2].cost_rate;
        assert_close(limit.availability(), row[1].parse().unwrap(), 1e-8);
        assert_close(cost_rate / row[2].parse::<f64>().unwrap(), 1.0, 1e-8);
        let keys = |text: &str| {
            text.parse::<toml::Table>().unwrap().into_iter().map(|(key, _)| key).collect::<Vec<_>>()
        };
        assert_eq!(keys(&model.to_toml()), keys(&std::fs::read_to_string(folder.join(row[0])).unwrap()));
    }
}

/// Plants, and models with a virtual age, an interval or an uncertainty.
#[test]
fn files_with_the_later_keys_of_format_1_open_whole_and_mean_what_they_did() {
    let folder = project_file("tests/fixtures/format-1/later-keys");
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    for row in expected.lines().skip(1).map(|line| Vec::from_iter(line.split(','))) {
        let options = SolveOptions::new().at([row[1].parse().unwrap()]).bands(!row[4].is_empty());
        macro_rules! figures {
            ($model:expr) => {{
                let solution = $model.solve(&options).unwrap();
                let low = solution.bands().map(|bands| bands.expected_failures.low[0]);
                (
                    solution.mean_availability()[0],
                    solution.expected_failures()[0],
                    low,
                    serde_json::json!($model),
                )
            }};
        }
        let (mean, failures, low, keys) = match wearline::ModelFile::from_path(folder.join(row[0])).unwrap() {
            wearline::ModelFile::Model(model) => figures!(model),
            wearline::ModelFile::Plant(plant) => figures!(plant),
        };
        assert_close(mean, row[2].parse().unwrap(), 2e-8);
        assert_close(failures / row[3].parse::<f64>().unwrap(), 1.0, 1e-7);
        low.into_iter().for_each(|low| assert_close(low / row[4].parse::<f64>().unwrap(), 1.0, 0.05));
        let written: toml::Table = std::fs::read_to_string(folder.join(row[0])).unwrap().parse().unwrap();
        assert!(written.keys().all(|key| keys.get(key).is_some()), "{}", row[0]);
    }
    assert_eq!(expected.lines().count(), std::fs::read_dir(&folder).unwrap().count());
}

#[test]
fn every_example_file_is_built_in_and_solves() {
    let files = std::fs::read_dir(project_file("examples")).unwrap();
    assert_eq!(
        files
            .filter(|file| file.as_ref().unwrap().path().extension().is_some_and(|kind| kind == "toml"))
            .count(),
        Example::all().len() + Example::plants().len()
    );
    for example in Example::all() {
        let solution = example.model().unwrap().solve(&SolveOptions::new().points(11).paths(1000)).unwrap();
        assert!(solution.tolerance_met() || solution.standard_error().is_some(), "{}", example.name());
    }
}

#[test]
fn the_schema_in_the_docs_is_current() {
    assert_eq!(
        std::fs::read_to_string(project_file("docs/model.schema.json")).unwrap().replace('\r', ""),
        Model::json_schema()
    );
}
