//! A plant's file.

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::TempDir;
use wearline::{
    Axis, Error, Example, Format, Model, ModelFile, Plant, PolicyOptions, Render, SolveOptions, SweepOptions,
};

use super::confirmed;

const UNIT: &str = "working = { law = 'exponential', mean = 9 }";

/// Reads `text` as plant.toml, beside a few other files.
fn read(text: &str) -> wearline::Result<Plant> {
    let folder = TempDir::new().unwrap();
    for (name, text) in [
        ("plant", &*format!("system = 'plant'\n{text}")),
        ("pump", Example::named("pump").unwrap().text()),
        ("broken", "\n[working]\nlaw = 'weibul'"),
    ] {
        std::fs::write(folder.path().join(format!("{name}.toml")), text).unwrap();
    }
    Plant::from_path(folder.path().join("plant.toml"))
}

#[test]
fn bad_input_gets_its_line_and_its_cause() {
    let deep: String = (0..40)
        .map(|level| {
            format!(
                "groups.g{level}.of = ['{}']\n",
                if level == 39 { "a".into() } else { format!("g{}", level + 1) }
            )
        })
        .collect();
    for (text, line, phrase) in [
        ("groups.g.of = ['a', 'pumb']", 3, "no unit or group \"pumb\""),
        ("groups.g.of = ['a', 'h']\ngroups.h.of = ['g']", 3, "g holds h holds g"),
        ("groups.g.of = ['a']\ngroups.h.of = ['a']", 4, "g and h are in no other group"),
        ("units.b.file = 'pump.toml'\ngroups.g.of = ['a']", 3, "units.b: no group uses"),
        ("groups.g = { of = ['a'], needs = 2 }", 3, "has only 1"),
        ("groups.g = { of = ['a'], needs = 0 }", 3, "needs"),
        ("groups.g = { of = ['a', 'A'] }", 3, "twice"),
        ("groups.g = { of = [] }", 3, "at least one"),
        ("groups.g = { of = 'a' }", 3, "a list"),
        ("groups.g = { of = ['a'], need = 1 }", 3, "did you mean `needs`"),
        ("groups.a.of = ['a']", 3, "a unit has this name"),
        ("time_unit = 'day'\nunits.b.file = 'pump.toml'", 4, "is \"hour\", but that of the plant is \"day\""),
        ("units.b.file = 'gone.toml'", 3, "cannot read"),
        ("units.b.file = '.'", 3, "not an ordinary file"),
        ("units.b.file = 'plant.toml'", 3, "cannot be a unit of another"),
        ("units.b.system = 'plant'", 3, "cannot be a unit of another"),
        ("units.b.file = 'broken.toml'", 3, "broken.toml, line 3: working.law"),
        ("units.b.model = 'm'", 3, "no [models] table"),
        ("units.b.file = 'pump.toml'\nunits.b.repair.sigma = -1", 4, "units.b.repair.sigma"),
        ("units.b.file = 'pump.toml'\nunits.b.repiar.sigma = 1", 4, "units.b.repiar: unknown key"),
        ("units.b = { file = 'pump.toml', count = 100000 }", 2, "the limit is 100,000"),
        ("units.b = { file = 'pump.toml', count = 1.5 }", 3, "units.b.count"),
        ("units.b = 3", 3, "must be a table"),
        ("units.A.file = 'pump.toml'", 3, "twice"),
        ("costs.replacement = 3", 3, "a cost of a unit"),
        ("repair.mean = 3", 3, "units.NAME.repair"),
        ("units.a.needs = 2", 3, "belongs to a group"),
        ("units.b.system = 'parallel'\nunits.b.file = 'pump.toml'", 4, "cannot be used with"),
        ("costs.discount = 3", 3, "unknown key"),
        (&deep, 3, "more than 32 deep"),
    ] {
        let Err(Error::Input(error)) = read(&format!("units.a.{UNIT}\n{text}")) else {
            panic!("{text} was accepted")
        };
        assert!(error.line() == Some(line) && error.to_string().contains(phrase), "{text}: {error}");
    }
    assert!(read("").unwrap_err().to_string().contains("at least one"));
    assert!(Example::named("bridge").unwrap().model().unwrap_err().to_string().contains("this is a plant"));
}

#[test]
fn too_much_sharing_is_refused() {
    // Each group pairs a unit with one that is far from it in any order.
    let units: String = (0..120).map(|unit| format!("units.u{unit}.{UNIT}\n")).collect();
    let pairs: String = (0..360)
        .map(|pair| {
            format!(
                "groups.g{pair}.of = ['u{}', 'u{}']\n",
                pair % 120,
                (pair % 120 + [1, 37, 53][pair / 120] * (1 + pair % 2)) % 120
            )
        })
        .collect();
    let all = Vec::from_iter((0..360).map(|pair| format!("'g{pair}'"))).join(", ");
    let refusal =
        read(&format!("{units}{pairs}groups.top = {{ of = [{all}], needs = 1 }}")).unwrap_err().to_string();
    assert!(refusal.contains("groups.top") && refusal.contains("share too many"), "{refusal}");
}

#[test]
fn tables_override_a_units_file_key_by_key_unless_they_name_a_law() {
    let plant = read("[units.P-1]\nfile = 'pump.toml'\nworking.mean = 5\nrepair = { law = 'exponential', mean = 2 }\nequipment = 'none'\nstart.cycle = 4").unwrap();
    let pump: Model = Example::named("pump").unwrap().model().unwrap();
    let expected = pump
        .with_overrides([
            "working.mean=5",
            "repair={law='exponential',mean=2}",
            "equipment=none",
            "start.cycle=4",
        ])
        .unwrap();
    assert_eq!(
        (plant.unit("p-1"), plant.units().collect(), plant.time_unit()),
        (Some(expected), vec![("P-1", 1)], Some("hour"))
    );
}

#[test]
fn a_key_is_set_for_one_unit_or_for_all_that_share_a_file() {
    let plant = read("units.'a.1'.file = 'pump.toml'\nunits.b.file = 'pump.toml'").unwrap();
    let changed = plant
        .with_overrides(["units.a.1.repair.mean=4", "models.pump.delay.mean=3", "units.b.count=2"])
        .unwrap();
    let values = |name: &str| ["repair.mean", "delay.mean"].map(|key| changed.unit(name).unwrap().value(key));
    assert_eq!([values("a.1"), values("b")], [[Some(4.0), Some(3.0)], [None, Some(3.0)]]);
    assert_eq!(changed.to_toml().parse::<Plant>().unwrap(), changed);
    assert!(
        plant
            .with_overrides(["units.c.count=2"])
            .unwrap_err()
            .to_string()
            .contains("a name that the plant has: a.1 and b")
    );
}

#[test]
fn every_example_is_a_plant_and_a_model_is_none() {
    for example in Example::plants() {
        assert!(
            matches!(ModelFile::from_reader(example.text().as_bytes(), "it").unwrap(), ModelFile::Plant(plant) if plant == example.plant().unwrap())
        );
    }
    assert!(Example::named("pump").unwrap().plant().unwrap_err().to_string().contains("no plant"));
}

#[test]
fn results_read_back_from_their_json() {
    fn assert_reads_back<T: Render + Serialize + DeserializeOwned>(result: T) {
        let read: T = serde_json::from_str(&result.render(Format::Json)).unwrap();
        [Format::Json, Format::Csv, Format::Table]
            .into_iter()
            .for_each(|format| assert_eq!(read.render(format), result.render(format)));
    }
    let (plant, options) = (confirmed("joint-policy"), SolveOptions::new().until(900.0).points(3).paths(100));
    assert_reads_back(plant.solve(&options).unwrap());
    assert_reads_back(plant.check(&options).unwrap());
    assert_reads_back(plant.limit().unwrap());
    assert_reads_back(plant.policy(&PolicyOptions::new()).unwrap());
    assert_reads_back(
        plant.sweep(&SweepOptions::new().vary(Axis::new("costs.per_outage", [0.0, 9.0]))).unwrap(),
    );
}

#[test]
fn a_misspelt_system_is_told_of_plants() {
    let error =
        wearline::ModelFile::from_reader("system = 'plnat'".as_bytes(), "file").map(drop).unwrap_err();
    assert!(error.to_string().contains("parallel, diagram, plant"), "{error}");
}
