//! Regenerates the tables in `docs/papers.md` and every picture in `plots/`.
//!
//! `cargo run --release --example papers [FOLDER]` writes them under FOLDER, by default the project's own.

mod figures;
mod printed;
mod tables;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use wearline::{Axis, Example, Model, PolicyOptions, PolicyTable, Sweep, SweepOptions};

fn main() -> Result<(), Box<dyn Error>> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let target = std::env::args_os().nth(1).map_or(project.into(), PathBuf::from);
    fs::create_dir_all(target.join("plots"))?;
    fs::create_dir_all(target.join("docs"))?;
    for (name, figure) in figures::all(project)? {
        figure.save(target.join("plots").join(name))?;
    }
    let mut page = fs::read_to_string(project.join("docs/papers.md"))?;
    for (name, table) in tables::all()? {
        let (opening, closing) = (format!("<!-- {name} -->\n"), format!("<!-- end of {name} -->"));
        let (start, end) = page
            .find(&opening)
            .zip(page.find(&closing))
            .ok_or(format!("the page has no place for {name}"))?;
        page.replace_range(start + opening.len()..end, &table);
    }
    Ok(fs::write(target.join("docs/papers.md"), page)?)
}

fn model(example: &str, overrides: &[&str]) -> wearline::Result<Model> {
    Example::named(example)?.model()?.with_overrides(overrides)
}

fn costs(example: &str, overrides: &[&str], failures: usize) -> wearline::Result<PolicyTable> {
    model(example, overrides)?.policy(&PolicyOptions::new().max_failures(failures))
}

fn with_published(example: &str, failures: usize) -> wearline::Result<PolicyTable> {
    model(example, &[])?.policy(&PolicyOptions::new().max_failures(failures).published(true))
}

/// C, C1 and C2 of the 2022 paper.
fn three_cost_curves() -> wearline::Result<[PolicyTable; 3]> {
    Ok([
        costs("delayed-repair", &[], 36)?,
        costs("extended-wear", &[], 36)?,
        costs("extended-wear", &["equipment=none"], 36)?,
    ])
}

/// The sweeps behind its Tables 2 and 3.
fn two_sweeps() -> wearline::Result<[Sweep; 2]> {
    let sweep = |axes: [&str; 2]| {
        let options = SweepOptions::new().vary(axes[0].parse::<Axis>()?).vary(axes[1].parse()?);
        model("extended-wear", &[])?.sweep(&options)
    };
    Ok([
        sweep(["equipment.failure_rate=0.03,0.06,0.08", "equipment.replacement.rate=0.18:0.22:5"])?,
        sweep(["working.rate=0.2,0.3,0.4", "repair.rate=0.2:0.4:5"])?,
    ])
}

/// The 2021 paper's reward, earned by each working unit in place of the system.
const REWARD_PER_UNIT: [&str; 2] = ["costs.reward_per_time=0", "costs.unit_reward_per_time=9"];
