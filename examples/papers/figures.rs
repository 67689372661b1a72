//! Every picture in `plots/`.

use std::path::Path;

use wearline::{DensityOptions, Figure, Fit, FitOptions, Plant, Result, SolveOptions, View};

use crate::{REWARD_PER_UNIT, costs, model, three_cost_curves, two_sweeps, with_published};

type Named = Vec<(&'static str, Figure)>;

pub fn all(project: &Path) -> Result<Named> {
    Ok([manual(project)?, paper_2022()?, other_papers()?].concat())
}

fn until(horizon: f64) -> SolveOptions {
    SolveOptions::new().until(horizon).points(601)
}

fn manual(project: &Path) -> Result<Named> {
    let paper = model("delayed-repair", &[])?;
    let station = Plant::from_path(project.join("examples/station.toml"))?;
    let fit = Fit::from_path(project.join("examples/logs/pump-outages.csv"), &FitOptions::default())?;
    Ok(vec![
        ("availability.png", paper.solve(&until(200.0))?.plot(View::Availability)?),
        ("overview.png", model("pump", &[])?.solve(&until(87_600.0).by_cycle(true))?.plot(View::Overview)?),
        ("density.png", paper.density(&DensityOptions::at(30.0))?.plot()),
        ("limit.png", paper.limit(&[])?.plot()),
        ("check.png", paper.check(&until(200.0).points(101))?.plot()),
        ("fit.png", fit.plot()),
        ("station-diagram.png", station.plot(&until(87_660.0), View::Diagram)?),
        ("station-units.png", station.plot(&until(87_660.0), View::Units)?),
    ])
}

fn paper_2022() -> Result<Named> {
    let [geometric, extended, reliable] = &three_cost_curves()?;
    let [equipment, rates] = two_sweeps()?;
    let figure = |figure: Figure, number: usize, title: &str| {
        figure.titled(title, &format!("After Figure {number} of Li, Xu and Chen (2022)"))
    };
    let (geometric, extended) = (("C: geometric wear", geometric), ("C₁: extended-geometric wear", extended));
    let all_three =
        Figure::of_policies(&[geometric, extended, ("C₂: the same, equipment that never fails", reliable)]);
    Ok(vec![
        ("2022-figure-1.png", figure(all_three, 1, "The three cost rates")),
        (
            "2022-figure-2.png",
            figure(Figure::of_policies(&[geometric, extended]), 2, "Wear at every repair, or at six in ten"),
        ),
        (
            "2022-figure-3.png",
            figure(equipment.plot(), 3, "The optimum against the equipment's rates α and β"),
        ),
        (
            "2022-figure-4.png",
            figure(rates.plot(), 4, "The optimum against the failure and repair rates λ and μ"),
        ),
    ])
}

fn other_papers() -> Result<Named> {
    let pairs = |overrides: &[&str], subtitle: &str| -> Result<Figure> {
        let [parallel, standby] =
            [costs("parallel-vacation", overrides, 20)?, costs("cold-standby-vacation", overrides, 20)?];
        Ok(Figure::of_policies(&[("parallel", &parallel), ("cold standby", &standby)])
            .titled("Parallel against cold standby", subtitle))
    };
    let solve = |example| model(example, &[])?.solve(&until(2000.0));
    let availabilities = Figure::of_availabilities(&[
        ("parallel", &solve("parallel-vacation")?),
        ("cold standby", &solve("cold-standby-vacation")?),
    ]);
    Ok(vec![
        ("2019-cost.png", costs("delta-shock", &[], 10)?.plot()),
        ("2019-availability.png", model("delta-shock", &[])?.solve(&until(600.0))?.plot(View::Availability)?),
        ("standby-cost.png", with_published("cold-standby", 30)?.plot()),
        ("standby-availability.png", solve("cold-standby")?.plot(View::Availability)?),
        (
            "2021-system-reward.png",
            pairs(&[], "Exact cost rates, with a reward of 9 while the system is up")?,
        ),
        (
            "2021-unit-reward.png",
            pairs(&REWARD_PER_UNIT, "Exact cost rates, with a reward of 9 for each working unit")?,
        ),
        (
            "2021-availability.png",
            availabilities
                .titled("Parallel against cold standby", "Both replaced at the 8th failure of unit 1"),
        ),
    ])
}
