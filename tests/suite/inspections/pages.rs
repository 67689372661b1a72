//! The plots and the reports of tested systems.

use wearline::{Example, Plant, ReportOptions, SolveOptions, View};

use super::tested;
use crate::support::example;

#[test]
fn the_plot_shows_the_teeth_and_their_mean_however_few_points_were_asked_for() {
    let svg = |points| {
        let options = SolveOptions::new().until(10.0).points(points);
        tested(2e-4, 1.0).plot(&options, View::Availability).unwrap().to_svg().unwrap()
    };
    // At two points, both just after a test, the unit is never down.
    assert!(svg(2).contains("Unavailability") && svg(2).contains("mean 0.0001"), "{}", svg(2));
    assert_eq!(svg(2), svg(201));
    assert!(tested(0.1, 1.0).limit(&[]).unwrap().plot().to_svg().unwrap().contains("4.837%"));
}

#[test]
fn a_report_leads_with_the_mean_and_the_cost_of_the_tests_and_claims_no_level() {
    let generator = example("standby-generator", &[]);
    let report = generator.report(&ReportOptions::new().until(17_520.0)).unwrap();
    let mean = generator.solve(&SolveOptions::new().at([17_520.0])).unwrap().mean_unavailability()[0];
    let stated =
        report.recommendation().split("unavailability of ").nth(1).unwrap().split(' ').next().unwrap();
    assert!((stated.parse::<f64>().unwrap() / mean - 1.0).abs() < 5e-3, "{}", report.recommendation());
    assert!(report.recommendation().contains("The tests cost 3,000 EUR a year"));

    let plant = Example::plants().iter().find(|it| it.name() == "pressure-protection").unwrap().text();
    let of_plant = plant.parse::<Plant>().unwrap().report(&ReportOptions::new()).unwrap();
    assert!(of_plant.recommendation().contains("mean unavailability of 0.000254"));
    for page in [report.html(), of_plant.html()] {
        assert!(
            page.contains("What the interval costs") && page.contains("does not show that the system meets")
        );
        assert!(!page.contains("SIL "));
    }
}

#[test]
fn fewer_tests_are_not_advised_where_they_save_only_while_the_unit_is_new() {
    let report = example("standby-generator", &["working.shape=4"]).report(&ReportOptions::new()).unwrap();
    assert!(report.html().contains("more in the long run, so it is not advised"));
}
