//! What a binding needs: serde, arrays, typed warnings and limits, and cancelling.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use wearline::*;

use crate::support::example;

/// The JSON that the program prints is serde's, and reads back as a result that prints the same in every form.
#[track_caller]
fn assert_round_trip<T: Render + Serialize + DeserializeOwned>(result: &T) {
    let json = result.render(Format::Json);
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap(), serde_json::to_value(result).unwrap());
    let copy: T = serde_json::from_str(&json).unwrap();
    for format in [Format::Json, Format::Csv, Format::Table] {
        assert_eq!(copy.render(format), result.render(format));
    }
}

#[test]
fn every_result_survives_a_round_trip() {
    let (unit, pair) = (example("in-service", &[]), example("parallel-vacation", &[]));
    let few = SolveOptions::new().points(4).paths(200);
    assert_round_trip(&unit.solve(&few.clone().by_cycle(true)).unwrap());
    assert_round_trip(&example("pump", &["working.shape=0.7"]).solve(&few.clone().until(50.0)).unwrap());
    assert_round_trip(&pair.check(&few.until(50.0)).unwrap());
    assert_round_trip(&example("delayed-repair", &[]).density(&DensityOptions::at(5.0).bins(4)).unwrap());
    assert_round_trip(&pair.limit(&[0.1]).unwrap());
    assert_round_trip(&unit.policy(&PolicyOptions::new()).unwrap());
    let grid = SweepOptions::new()
        .vary(Axis::new("working.wear.ratio", [1.1, 1.2]))
        .vary(Axis::new("costs.replacement", [1e3, 1e5]));
    assert_round_trip(&unit.sweep(&grid.until(10.0)).unwrap());
}

#[test]
fn a_result_or_a_model_that_was_spoilt_is_not_read() {
    let json = serde_json::to_value(example("pump", &[]).solve(&SolveOptions::new().at([1.0, 2.0])).unwrap())
        .unwrap();
    let faults = [
        ("/availability", serde_json::json!([1.0]), "do not fit"),
        ("/states/repair", serde_json::json!([]), "differ in length"),
        ("/model/working/shape", (-1).into(), "working.shape"),
    ];
    for (place, value, complaint) in faults {
        let mut spoilt = json.clone();
        *spoilt.pointer_mut(place).unwrap() = value;
        assert!(
            serde_json::from_value::<Solution>(spoilt).unwrap_err().to_string().contains(complaint),
            "{place}"
        );
    }
}

#[test]
fn the_arrays_hold_the_same_numbers_as_the_slices() {
    let model = example("delayed-repair", &[]);
    let solution = model.solve(&SolveOptions::new().at([3.0, 1.0]).by_cycle(true)).unwrap();
    let all = solution.by_cycle_array().unwrap();
    assert_eq!(all.dim(), (5, solution.cycles(), 2));
    assert_eq!(all[(2, 1, 0)], solution.state_in_cycle(State::Repair, 2).unwrap()[0]);
    assert!((all.sum_axis(ndarray::Axis(1)) - solution.states_array()).iter().all(|gap| gap.abs() < 1e-10));
    let density = model.density(&DensityOptions::at(5.0).bins(4)).unwrap();
    assert_eq!(density.repair_array()[(1, 2)], density.cycles()[1].repair[2]);
    assert_eq!(density.equipment_array()[(1, 2, 1)], density.cycles()[1].equipment[2][1]);
}

#[test]
fn a_models_numbers_can_be_read_back_and_set_again() {
    let model = example("pump", &["repair.median=7"]);
    assert_eq!(
        (model.value("Repair.Median"), model.value("working.wear.ratio"), model.value("repair.mean")),
        (Some(7.0), Some(1.06), None)
    );
    let values = model.values();
    assert_eq!(model.with_values(values.iter().map(|(key, value)| (key.as_str(), *value))).unwrap(), model);
}

#[test]
fn warnings_and_limits_carry_their_data() {
    let model = example("delayed-repair", &[]);
    let cut_short = model.solve(&SolveOptions::new().cycles(2)).unwrap();
    let [Cause::ToleranceMissed { tolerance, error_estimate, .. }] = *cut_short.causes() else {
        panic!("{:?}", cut_short.causes())
    };
    assert_eq!((tolerance, error_estimate), (1e-8, cut_short.error_estimate()));
    let Err(Error::Limit { quantity, allowed, .. }) = model.solve(&SolveOptions::new().points(0)) else {
        panic!("it was solved")
    };
    assert_eq!((quantity, allowed), (Quantity::Points, 1.0..=1e6));
}

#[test]
fn messages_name_options_as_the_caller_spells_them() {
    let model = example("pump", &[]);
    let solve = || model.solve(&SolveOptions::new().at([1.0]).method(Method::Markov));
    assert!(solve().unwrap_err().to_string().contains("`method = characteristics`"));
    let python = Context::new().option_names(|name, value| format!("{name}={:?}", value.unwrap_or_default()));
    assert!(python.run(solve).unwrap_err().to_string().contains("method=\"characteristics\""));
}

#[test]
fn cancelling_stops_every_method_and_the_rows_of_a_sweep() {
    let (model, context, rows) = (example("delayed-repair", &[]), Context::new(), AtomicUsize::new(0));
    let grid = SweepOptions::new().vary("repair.rate=0.1:1:5000".parse().unwrap());
    let row_done = |_| {
        rows.fetch_add(1, Ordering::Relaxed);
        context.cancel();
    };
    assert!(matches!(context.run(|| model.sweep_with_progress(&grid, row_done)), Err(Error::Cancelled)));
    assert!(rows.into_inner() <= rayon::current_num_threads());
    for method in model.methods() {
        // The call itself must give up, and not only the context after it.
        let mut gave_up = false;
        let _ = context.run(|| {
            model
                .solve(&SolveOptions::new().method(method))
                .inspect_err(|error| gave_up = matches!(error, Error::Cancelled))
        });
        assert!(gave_up, "{method}");
    }
}
