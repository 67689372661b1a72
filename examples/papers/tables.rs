//! The tables of `docs/papers.md`, as Markdown.

use wearline::{PolicyTable, Result, Sweep};

use crate::printed::{
    COLD_STANDBY, COSTS_2022, EQUIPMENT_2022, Optimum, RATES_2022, SHOCKS_2019, VACATIONS_2021,
};
use crate::{REWARD_PER_UNIT, costs, three_cost_curves, two_sweeps, with_published};

pub fn all() -> Result<Vec<(&'static str, String)>> {
    let [equipment, rates] = two_sweeps()?;
    Ok(vec![
        ("2022 table 1", costs_2022()?),
        ("2022 table 2", optima("α | β", &equipment, &EQUIPMENT_2022)),
        ("2022 table 3", optima("λ | μ", &rates, &RATES_2022)),
        ("2019 table", shocks()?),
        ("standby table", cold_standby()?),
        ("2021 table", vacations()?),
        ("2021 optima", rewards()?),
    ])
}

/// Cells are separated by bars.
fn markdown(header: &str, rows: impl Iterator<Item = String>) -> String {
    let rule = "---:|".repeat(header.split('|').count());
    rows.fold(format!("| {header} |\n|{rule}\n"), |table, row| format!("{table}| {row} |\n"))
}

/// The exact cost rate, in bold at the optimum.
fn exact(table: &PolicyTable, failures: usize) -> String {
    let mark = if table.optimum().is_some_and(|best| best.failures == failures) { "**" } else { "" };
    format!("{mark}{:.4}{mark}", table.rows()[failures - 1].cost_rate)
}

fn shown(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| format!("{value:.4}"))
}

fn costs_2022() -> Result<String> {
    let curves = three_cost_curves()?;
    let row = |(failures, printed): (usize, [f64; 3])| {
        let cells: Vec<String> = curves
            .iter()
            .zip(printed)
            .map(|(curve, printed)| format!("{printed} | {}", exact(curve, failures)))
            .collect();
        format!("{failures} | {}", cells.join(" | "))
    };
    Ok(markdown(
        "N | C printed | C exact | C₁ printed | C₁ exact | C₂ printed | C₂ exact",
        (1..).zip(COSTS_2022).map(row),
    ))
}

fn optima(parameters: &str, sweep: &Sweep, printed: &[Optimum]) -> String {
    let rows = sweep.rows().iter().zip(printed).filter_map(|(row, ([first, second], failures, cost))| {
        let best = row.optimum?;
        Some(format!("{first} | {second} | {failures} | {} | {cost} | {:.4}", best.failures, best.cost_rate))
    });
    markdown(&format!("{parameters} | N printed | N exact | C printed | C exact"), rows)
}

fn shocks() -> Result<String> {
    let table = costs("delta-shock", &[], 10)?;
    let row = |(failures, [cost, criterion]): (usize, [f64; 2])| {
        format!(
            "{failures} | {cost:.4} | {} | {criterion:.4} | {}",
            exact(&table, failures),
            shown(table.rows()[failures - 1].criterion)
        )
    };
    Ok(markdown("N | C printed | C exact | B printed | B by (9)", (1..).zip(SHOCKS_2019).map(row)))
}

fn cold_standby() -> Result<String> {
    let table = with_published("cold-standby", 51)?;
    let row = |failures: usize| {
        let recomputed = shown(table.rows()[failures - 1].published_cost_rate);
        format!(
            "{} | {failures} | {:.4} | {recomputed} | {}",
            failures - 1,
            COLD_STANDBY[failures - 3],
            exact(&table, failures)
        )
    };
    Ok(markdown("His N | Failures | Printed | By (3.25) | Exact", (3..=11).chain([21, 31, 41, 51]).map(row)))
}

fn vacations() -> Result<String> {
    let (parallel, standby) =
        (with_published("parallel-vacation", 30)?, with_published("cold-standby-vacation", 30)?);
    let row = |failures: usize| {
        let ([pair, reserve], printed) =
            ([&parallel, &standby].map(|table| table.rows()[failures - 1]), VACATIONS_2021[failures - 1]);
        let first = format!(
            "{:.2} | {} | {}",
            printed[0],
            shown(pair.published_cost_rate),
            exact(&parallel, failures)
        );
        let readings =
            format!("{} | {}", shown(reserve.published_cost_rate), shown(reserve.mended_cost_rate));
        format!("{failures} | {first} | {:.2} | {readings} | {}", printed[1], exact(&standby, failures))
    };
    let header =
        "N | Parallel, printed | By (2.8) | Exact | Standby, printed | By (2.12) | By (2.12), mended | Exact";
    Ok(markdown(header, (1..=12).chain([20, 30]).map(row)))
}

fn rewards() -> Result<String> {
    let best = |example, overrides: &[&str]| -> Result<String> {
        let table = costs(example, overrides, 30)?;
        Ok(table.optimum().map_or(" | ".into(), |best| format!("{} | {:.4}", best.failures, best.cost_rate)))
    };
    let row = |(reward, overrides)| {
        Ok(format!(
            "{reward} | {} | {}",
            best("parallel-vacation", overrides)?,
            best("cold-standby-vacation", overrides)?
        ))
    };
    let kinds: [(&str, &[&str]); 2] =
        [("while the system is up", &[]), ("for each working unit", &REWARD_PER_UNIT)];
    let rows: Vec<String> = kinds.into_iter().map(row).collect::<Result<_>>()?;
    Ok(markdown("Reward of 9 | Parallel N | Parallel C | Standby N | Standby C", rows.into_iter()))
}
