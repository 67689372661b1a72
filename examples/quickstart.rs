//! Builds the model of Li, Xu and Chen (2022) in code, solves it, and finds when to replace.

use wearline::{Costs, Law, Model, PolicyOptions, SolveOptions, Wear};

fn main() -> wearline::Result<()> {
    let model = Model::builder(Law::exponential(0.3).with_wear(Wear::geometric(1.15)))
        .delay(Law::exponential(0.4), 1.0)
        .repair(Law::exponential(0.3))
        .equipment(0.06, Law::exponential(0.2))
        .costs(
            Costs::new()
                .reward_per_time(300.0)
                .repair_per_time(20.0)
                .equipment_per_time(10.0)
                .replacement(2500.0),
        )
        .build()?;

    let solution = model.solve(&SolveOptions::new().at([50.0]))?;
    println!("A(50) = {:.8} ± {:.0e}", solution.availability()[0], solution.error_estimate());

    if let Some(best) = model.policy(&PolicyOptions::new())?.optimum() {
        println!("Replace at failure {}, for a cost rate of {:.4}", best.failures, best.cost_rate);
    }
    Ok(())
}
