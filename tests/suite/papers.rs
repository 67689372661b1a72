//! The four papers' tables, as far as they follow from the papers' own formulas.

#[path = "../../examples/papers/printed.rs"]
mod printed;

use wearline::{Error, Model, PolicyOptions, PolicyRow, PolicyTable};

use crate::support::{assert_close, example};

fn table(model: &Model, failures: usize, published: bool) -> PolicyTable {
    model.policy(&PolicyOptions::new().max_failures(failures).published(published)).unwrap()
}

fn best_published(table: &PolicyTable) -> (usize, f64) {
    let rates = table.rows().iter().map(|row| (row.failures, row.published_cost_rate.unwrap()));
    rates.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[track_caller]
fn assert_optimum(got: (usize, f64), failures: usize, cost_rate: f64, allowed: f64) {
    assert_eq!(got.0, failures);
    assert_close(got.1, cost_rate, allowed);
}

fn best(model: &Model) -> (usize, f64) {
    model
        .policy(&PolicyOptions::new())
        .unwrap()
        .optimum()
        .map(|best| (best.failures, best.cost_rate))
        .unwrap()
}

#[test]
fn table_1_of_2022_holds_to_the_printed_digit_but_for_one_misprint() {
    let models = [
        example("delayed-repair", &[]),
        example("extended-wear", &[]),
        example("extended-wear", &["equipment.failure_rate=0"]),
    ];
    for (column, model) in models.iter().enumerate() {
        for (row, printed) in table(model, 36, false).rows().iter().zip(printed::COSTS_2022) {
            match (column, row.failures) {
                (2, 19) => assert_close(row.cost_rate, -45.917, 5e-4),
                _ => assert_close(row.cost_rate, printed[column], 0.05),
            }
        }
    }
    assert_eq!(models.each_ref().map(|model| best(model).0), [8, 10, 10]);
}

#[test]
fn tables_2_and_3_of_2022_hold_to_the_printed_digit() {
    let tables = [
        (["equipment.failure_rate", "equipment.replacement.rate"], printed::EQUIPMENT_2022),
        (["working.rate", "repair.rate"], printed::RATES_2022),
    ];
    for (keys, rows) in tables {
        for (values, failures, cost_rate) in rows {
            let model = example("extended-wear", &[]).with_values(keys.into_iter().zip(values)).unwrap();
            assert_optimum(best(&model), failures, cost_rate, 0.05);
        }
    }
}

#[test]
fn the_costs_of_2019_hold_and_the_criterion_follows_equation_9() {
    let criteria = [0.1220, 0.1479, 0.1887, 0.2917, 0.5556, 1.1851, 2.1392, 2.7181, 3.0240, 3.3009];
    let table = table(&example("delta-shock", &[]), 10, false);
    for ((row, [cost_rate, _]), criterion) in table.rows().iter().zip(printed::SHOCKS_2019).zip(criteria) {
        assert_close(row.cost_rate, cost_rate, 5e-5);
        assert_close(row.criterion.unwrap(), criterion, 5e-5);
    }
}

#[test]
fn formula_3_25_gives_the_cold_standby_table_and_the_exact_cost_is_higher() {
    let model = example("cold-standby", &[]);
    let table = table(&model, 51, true);
    for (row, printed) in table.rows()[2..].iter().zip(printed::COLD_STANDBY) {
        assert_close(row.published_cost_rate.unwrap(), printed, 0.001);
    }
    assert_optimum(best_published(&table), 8, 21.034, 0.001);
    assert_optimum(best(&model), 8, 25.6685, 5e-5);
}

#[test]
fn the_formulas_of_2021_give_the_middle_of_its_table() {
    let models = ["parallel-vacation", "cold-standby-vacation"].map(|name| example(name, &[]));
    let [parallel, standby] = models.each_ref().map(|model| table(model, 30, true));
    for index in 2..12 {
        assert_close(
            parallel.rows()[index].published_cost_rate.unwrap(),
            printed::VACATIONS_2021[index][0],
            0.04,
        );
        assert_close(standby.rows()[index].mended_cost_rate.unwrap(), printed::VACATIONS_2021[index][1], 0.1);
    }
    assert_close(parallel.rows()[0].published_cost_rate.unwrap(), 11.0, 1e-12);
    assert_optimum(best_published(&parallel), 6, -4.2461, 5e-5);
    assert_optimum(best_published(&standby), 10, 0.6515, 5e-5);
    assert_optimum(best(&models[0]), 8, -1.6558, 5e-5);
    assert_optimum(best(&models[1]), 8, -5.0428, 5e-5);
}

#[test]
fn rates_that_coincide_are_no_special_case_in_the_formulas() {
    for name in ["parallel-vacation", "cold-standby-vacation"] {
        let row_at = |offset: f64| -> PolicyRow {
            let rates =
                [("working.rate", 0.1), ("repair.rate", 0.1 + offset), ("vacation.rate", 0.1 - offset)];
            table(
                &example(name, &["working.wear.ratio=1", "repair.wear.ratio=1"]).with_values(rates).unwrap(),
                6,
                true,
            )
            .rows()[5]
        };
        assert_close(
            row_at(0.0).published_cost_rate.unwrap(),
            row_at(1e-10).published_cost_rate.unwrap(),
            1e-6,
        );
    }
}

#[test]
fn models_that_no_formula_covers_are_refused() {
    for model in [example("pump", &[]), example("parallel-vacation", &["costs.per_failure=3"])] {
        assert!(matches!(
            model.policy(&PolicyOptions::new().published(true)),
            Err(Error::NotApplicable { .. })
        ));
    }
}
