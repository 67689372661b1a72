//! The densities p_2j(t, y) and p_3j(t, y, z).

use wearline::{DensityOptions, Law, Model, SolveOptions, State};

use crate::support::{assert_close, case, example};

fn widths(edges: &[f64]) -> impl Iterator<Item = f64> {
    edges.windows(2).map(|ends| ends[1] - ends[0])
}

#[test]
fn they_integrate_to_the_state_probabilities() {
    for (model, time) in [
        (case("general-repair").0, 25.0),
        (case("infant-failures").0, 12.0),
        (example("pump", &[]), 40_000.0),
    ] {
        let density = model.density(&DensityOptions::at(time).bins(12).tolerance(1e-8)).unwrap();
        let solution = model
            .solve(&SolveOptions::new().at([time]).by_cycle(true).method(wearline::Method::Laplace))
            .unwrap();
        assert!(density.cycles().len() > 5);
        for cycle in density.cycles() {
            let over_y = |values: Vec<f64>| {
                values.iter().zip(widths(density.repair_edges())).map(|(value, width)| value * width).sum()
            };
            let over_z = |row: &Vec<f64>| {
                row.iter().zip(widths(density.equipment_edges())).map(|(value, width)| value * width).sum()
            };
            let probability = |state| solution.state_in_cycle(state, cycle.cycle).unwrap()[0];
            assert_close(over_y(cycle.repair.clone()), probability(State::Repair), 1e-8);
            assert_close(
                over_y(cycle.equipment.iter().map(over_z).collect()),
                probability(State::Equipment),
                1e-8,
            );
        }
    }
}

#[test]
fn the_first_cycle_follows_its_closed_form() {
    // Within the first 50, no equipment comes back: p_2 = λ e^(-λ(t-y)) e^(-(μ+α)y), and p_3 = α p_2(t-z, y).
    let (failure, repair, breakdown, time) = (0.2_f64, 0.5, 0.3, 40.0);
    let model = Model::builder(Law::exponential(failure))
        .repair(Law::exponential(repair))
        .equipment(breakdown, Law::deterministic(50.0));
    let density =
        model.build().unwrap().density(&DensityOptions::at(time).cycle(1).bins(10).tolerance(1e-9)).unwrap();
    let mean_of_exp = |rate: f64, ends: &[f64]| {
        ((rate * ends[1]).exp() - (rate * ends[0]).exp()) / (rate * (ends[1] - ends[0]))
    };
    let cycle = &density.cycles()[0];
    for (bin, y) in density.repair_edges().windows(2).enumerate().take(10) {
        let repairing = failure * (-failure * time).exp() * mean_of_exp(failure - repair - breakdown, y);
        assert_close(cycle.repair[bin] / repairing, 1.0, 1e-6);
        for (z_bin, z) in density.equipment_edges().windows(2).enumerate().take(3) {
            assert_close(
                cycle.equipment[bin][z_bin] / (breakdown * repairing * mean_of_exp(failure, z)),
                1.0,
                1e-6,
            );
        }
    }
}

#[test]
fn an_atom_falls_whole_into_one_bin() {
    let model = Model::builder(Law::deterministic(5.0)).repair(Law::deterministic(2.0)).build().unwrap();
    let density = model.density(&DensityOptions::at(13.25).bins(4)).unwrap();
    assert_eq!(density.cycles()[0].cycle, 2);
    assert!(crate::support::distance(&density.cycles()[0].repair, &[0.0, 0.0, 2.0, 0.0]) < 1e-9);
}
