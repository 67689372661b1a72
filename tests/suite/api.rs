//! The public API, written out. Programs rely on every line: add to this file, and never change it.

#![expect(clippy::type_complexity, reason = "signatures are written out in full")]

use std::io::Empty;
use std::path::PathBuf;

use wearline::*;

/// Compiles only if each function has exactly the signature beside it.
macro_rules! pinned {
    ($($function:expr => $signature:ty;)+) => { $(const _: $signature = $function;)+ };
}

pinned! {
    State::Hidden => State;
    Cause::InStep => Cause;
    Quantity::CalendarInstants => Quantity;
    Inspection::every => fn(f64) -> Inspection;
    [Inspection::first, Inspection::hidden, Inspection::detection] => [fn(Inspection, f64) -> Inspection; 3];
    ModelBuilder::inspection => fn(ModelBuilder, Inspection) -> ModelBuilder;
    Costs::per_inspection => fn(Costs, f64) -> Costs;
    Transition::every => fn(f64) -> Transition;
    Transition::first => fn(Transition, f64) -> Transition;
    Solution::mean_unavailability => fn(&Solution) -> &[f64];
    PlantSolution::mean_unavailability => fn(&PlantSolution) -> &[f64];
}

pinned! {
    System::Diagram => System;
    [State::Up, State::Down] => [State; 2];
    [Model::state_names, Model::transition_names] => [fn(&Model) -> Vec<&str>; 2];
    [Solution::state_named, Solution::firings] => [for<'a> fn(&'a Solution, &str) -> Option<&'a [f64]>; 2];
    Solution::state_named_in_cycle => for<'a> fn(&'a Solution, &str, usize) -> Option<&'a [f64]>;
    Transform::state_named => fn(&Transform, &str) -> Option<Complex64>;
    Limit::state_named => fn(&Limit, &str) -> Option<f64>;
    Limit::cost_rate => fn(&Limit) -> Option<f64>;
    |it| it.state_name => fn(Comparison) -> String;
    Model::expand => fn(&Model) -> Result<Model>;

    Model::diagram_builder => fn() -> DiagramBuilder;
    DiagramBuilder::state => fn(DiagramBuilder, &str, DiagramState) -> DiagramBuilder;
    DiagramBuilder::transition => fn(DiagramBuilder, &str, Transition) -> DiagramBuilder;
    [DiagramBuilder::name, DiagramBuilder::time_unit, DiagramBuilder::currency] => [fn(DiagramBuilder, &str) -> DiagramBuilder; 3];
    DiagramBuilder::replace_in_cycle => fn(DiagramBuilder, usize) -> DiagramBuilder;
    DiagramBuilder::replacement => fn(DiagramBuilder, Law) -> DiagramBuilder;
    DiagramBuilder::start => fn(DiagramBuilder, &str, usize) -> DiagramBuilder;
    DiagramBuilder::costs => fn(DiagramBuilder, Costs) -> DiagramBuilder;
    DiagramBuilder::build => fn(DiagramBuilder) -> Result<Model>;
    [DiagramState::up, DiagramState::down] => [fn() -> DiagramState; 2];
    [DiagramState::cost_per_time, DiagramState::reward_per_time] => [fn(DiagramState, f64) -> DiagramState; 2];
    DiagramState::replace_instead => fn(DiagramState) -> DiagramState;
    Transition::after => fn(Law) -> Transition;
    Transition::arrow => fn(Transition, &str, &str) -> Transition;
    Transition::branch => fn(Transition, &str, &[(&str, f64)]) -> Transition;
    Transition::paused_in => fn(Transition, &[&str]) -> Transition;
    [Transition::next_cycle, Transition::first_cycle, Transition::failure] => [fn(Transition) -> Transition; 3];
    Transition::cost => fn(Transition, f64) -> Transition;
}

pinned! {
    Law::exponential => fn(f64) -> Law;
    Law::weibull => fn(f64, f64) -> Law;
    Law::gamma => fn(f64, f64) -> Law;
    Law::lognormal => fn(f64, f64) -> Law;
    Law::uniform => fn(f64, f64) -> Law;
    Law::deterministic => fn(f64) -> Law;
    Law::piecewise_hazard => fn(&[f64], &[f64]) -> Law;
    Law::delta_shock => fn(Law, f64, f64) -> Law;
    Law::with_wear => fn(Law, Wear) -> Law;

    Model::builder => fn(Law) -> ModelBuilder;
    Model::from_toml => fn(&str) -> Result<Model>;
    Model::from_path => fn(PathBuf) -> Result<Model>;
    Model::from_reader => fn(Empty, &str) -> Result<Model>;
    str::parse => fn(&str) -> Result<Model>;
    Model::with_overrides => fn(&Model, Vec<String>) -> Result<Model>;
    Model::with_values => fn(&Model, Vec<(&'static str, f64)>) -> Result<Model>;
    Model::to_toml => fn(&Model) -> String;
    Model::json_schema => fn() -> String;
    Model::name => fn(&Model) -> Option<&str>;
    Model::time_unit => fn(&Model) -> Option<&str>;
    Model::system => fn(&Model) -> System;
    Model::methods => fn(&Model) -> Vec<Method>;
    Model::solve => fn(&Model, &SolveOptions) -> Result<Solution>;
    Model::check => fn(&Model, &SolveOptions) -> Result<Check>;
    Model::density => fn(&Model, &DensityOptions) -> Result<Density>;
    Model::transform => fn(&Model, Complex64, usize) -> Result<Transform>;
    Model::limit => fn(&Model, &[f64]) -> Result<Limit>;
    Model::policy => fn(&Model, &PolicyOptions) -> Result<PolicyTable>;
    Model::sweep => fn(&Model, &SweepOptions) -> Result<Sweep>;
    Model::sweep_with_progress => fn(&Model, &SweepOptions, fn(usize)) -> Result<Sweep>;

    Example::all => fn() -> &'static [Example];
    Example::named => fn(&str) -> Result<Example>;
    [Example::name, Example::summary, Example::text] => [fn(&Example) -> &'static str; 3];
    Example::model => fn(&Example) -> Result<Model>;
    System::states => fn(System) -> &'static [State];
    State::name => fn(State) -> &'static str;
    State::is_up => fn(State) -> bool;
    Method::name => fn(Method) -> &'static str;
    str::parse => fn(&str) -> Result<Method>;
    InputError::line => fn(&InputError) -> Option<usize>;
    InputError::key => fn(&InputError) -> Option<&str>;

    SolveOptions::new => fn() -> SolveOptions;
    [SolveOptions::until, SolveOptions::tolerance] => [fn(SolveOptions, f64) -> SolveOptions; 2];
    [SolveOptions::points, SolveOptions::cycles, SolveOptions::paths] => [fn(SolveOptions, usize) -> SolveOptions; 3];
    SolveOptions::at => fn(SolveOptions, Vec<f64>) -> SolveOptions;
    SolveOptions::by_cycle => fn(SolveOptions, bool) -> SolveOptions;
    SolveOptions::method => fn(SolveOptions, Method) -> SolveOptions;
    SolveOptions::seed => fn(SolveOptions, u64) -> SolveOptions;
    [Solution::times, Solution::availability, Solution::unavailability] => [fn(&Solution) -> &[f64]; 3];
    [Solution::mean_availability, Solution::expected_failures, Solution::truncated] => [fn(&Solution) -> &[f64]; 3];
    [Solution::cost, Solution::standard_error] => [fn(&Solution) -> Option<&[f64]>; 2];
    [Solution::normalization_error, Solution::error_estimate] => [fn(&Solution) -> f64; 2];
    Solution::state => fn(&Solution, State) -> Option<&[f64]>;
    Solution::state_in_cycle => fn(&Solution, State, usize) -> Option<&[f64]>;
    Solution::model => fn(&Solution) -> &Model;
    Solution::method => fn(&Solution) -> Method;
    Solution::cycles => fn(&Solution) -> usize;
    Solution::tolerance_met => fn(&Solution) -> bool;
    Solution::warnings => fn(&Solution) -> &[String];

    Check::passed => fn(&Check) -> bool;
    Check::faults => fn(&Check) -> &[String];
    Check::reference => fn(&Check) -> &Solution;
    Check::comparisons => fn(&Check) -> &[Comparison];
    Check::skipped => fn(&Check) -> &[(Method, String)];
    Comparison::agrees => fn(&Comparison) -> bool;
    |it| (it.solution, it.state, it.difference, it.allowed) => fn(Comparison) -> (Solution, State, Vec<f64>, Vec<f64>);

    DensityOptions::at => fn(f64) -> DensityOptions;
    [DensityOptions::bins, DensityOptions::cycle] => [fn(DensityOptions, usize) -> DensityOptions; 2];
    DensityOptions::tolerance => fn(DensityOptions, f64) -> DensityOptions;
    [Density::time, Density::error_estimate] => [fn(&Density) -> f64; 2];
    [Density::repair_probability, Density::equipment_probability] => [fn(&Density) -> f64; 2];
    [Density::repair_edges, Density::equipment_edges] => [fn(&Density) -> &[f64]; 2];
    Density::cycles => fn(&Density) -> &[CycleDensity];
    Density::model => fn(&Density) -> &Model;
    Density::warnings => fn(&Density) -> &[String];
    |it| (it.cycle, it.repair, it.equipment) => fn(CycleDensity) -> (usize, Vec<f64>, Vec<Vec<f64>>);
    |it| [it.repair_probability, it.equipment_probability] => fn(CycleDensity) -> [f64; 2];

    Transform::availability => fn(&Transform) -> Complex64;
    Transform::state => fn(&Transform, State) -> Option<Complex64>;
    Transform::state_in_cycle => fn(&Transform, State, usize) -> Option<Complex64>;
    Limit::availability => fn(&Limit) -> f64;
    [Limit::total_uptime, Limit::standard_error] => [fn(&Limit) -> Option<f64>; 2];
    [Limit::s, Limit::transform] => [fn(&Limit) -> &[f64]; 2];
    Limit::model => fn(&Limit) -> &Model;
    Limit::method => fn(&Limit) -> Method;
    Limit::notes => fn(&Limit) -> &[String];

    PolicyOptions::new => fn() -> PolicyOptions;
    [PolicyOptions::max_failures, PolicyOptions::paths] => [fn(PolicyOptions, usize) -> PolicyOptions; 2];
    [PolicyOptions::age, PolicyOptions::published] => [fn(PolicyOptions, bool) -> PolicyOptions; 2];
    PolicyOptions::seed => fn(PolicyOptions, u64) -> PolicyOptions;
    PolicyTable::rows => fn(&PolicyTable) -> &[PolicyRow];
    PolicyTable::optimum => fn(&PolicyTable) -> Option<&Optimum>;
    PolicyTable::discounted_optimum => fn(&PolicyTable) -> Option<&PolicyRow>;
    PolicyTable::published_formula => fn(&PolicyTable) -> Option<&str>;
    PolicyTable::model => fn(&PolicyTable) -> &Model;
    PolicyTable::method => fn(&PolicyTable) -> Method;
    PolicyTable::notes => fn(&PolicyTable) -> &[String];
    |it| (it.failures, it.cost_rate, it.availability) => fn(PolicyRow) -> (usize, f64, f64);
    |it| [it.working_age, it.criterion, it.discounted_cost, it.standard_error] => fn(PolicyRow) -> [Option<f64>; 4];
    |it| [it.published_cost_rate, it.mended_cost_rate] => fn(PolicyRow) -> [Option<f64>; 2];
    |it| (it.failures, it.cost_rate, it.availability) => fn(Optimum) -> (usize, f64, f64);
    |it| [it.working_age, it.extra_if_early, it.extra_if_late] => fn(Optimum) -> [Option<f64>; 3];

    Axis::new => fn(&str, Vec<f64>) -> Axis;
    str::parse => fn(&str) -> Result<Axis>;
    Axis::key => fn(&Axis) -> &str;
    Axis::values => fn(&Axis) -> &[f64];
    SweepOptions::new => fn() -> SweepOptions;
    SweepOptions::vary => fn(SweepOptions, Axis) -> SweepOptions;
    SweepOptions::until => fn(SweepOptions, f64) -> SweepOptions;
    SweepOptions::policy => fn(SweepOptions, PolicyOptions) -> SweepOptions;
    SweepOptions::solve => fn(SweepOptions, SolveOptions) -> SweepOptions;
    Sweep::model => fn(&Sweep) -> &Model;
    Sweep::axes => fn(&Sweep) -> &[Axis];
    Sweep::until => fn(&Sweep) -> Option<f64>;
    Sweep::rows => fn(&Sweep) -> &[SweepRow];
    Sweep::warnings => fn(&Sweep) -> &[String];
    |it| (it.values, it.optimum) => fn(SweepRow) -> (Vec<f64>, Option<Optimum>);
    |it| [it.cost_rate, it.availability, it.mean_availability, it.error_estimate] => fn(SweepRow) -> [Option<f64>; 4];

    Format::of_path => fn(PathBuf) -> Result<Format>;
    str::parse => fn(&str) -> Result<Format>;
    Solution::write_to => fn(&Solution, Vec<u8>, Format) -> std::io::Result<()>;
    Solution::save => fn(&Solution, PathBuf, Format) -> Result<()>;
    Density::render => fn(&Density, Format) -> String;
    Check::render => fn(&Check, Format) -> String;
    Limit::render => fn(&Limit, Format) -> String;
    PolicyTable::render => fn(&PolicyTable, Format) -> String;
    Sweep::render => fn(&Sweep, Format) -> String;

    [Format::Summary, Format::Table, Format::Csv, Format::Json] => [Format; 4];
    [Method::Auto, Method::Characteristics, Method::Laplace, Method::Markov, Method::Simulation] => [Method; 5];
    [State::Working, State::Delayed, State::Repair, State::Equipment, State::Replacement] => [State; 5];
    [State::NoneFailed, State::OneFailed, State::BothFailed] => [State; 3];
    [System::Single, System::ColdStandby, System::Parallel] => [System; 3];
}

#[cfg(feature = "plot")]
pinned! {
    Solution::plot => fn(&Solution, View) -> Result<Figure>;
    Density::plot => fn(&Density) -> Figure;
    Check::plot => fn(&Check) -> Figure;
    Limit::plot => fn(&Limit) -> Figure;
    PolicyTable::plot => fn(&PolicyTable) -> Figure;
    Sweep::plot => fn(&Sweep) -> Figure;
    Figure::of_availabilities => fn(&[(&str, &Solution)]) -> Figure;
    Figure::of_policies => fn(&[(&str, &PolicyTable)]) -> Figure;
    Figure::titled => fn(Figure, &str, &str) -> Figure;
    Figure::to_svg => fn(&Figure) -> Result<String>;
    Figure::to_png => fn(&Figure) -> Result<Vec<u8>>;
    Figure::save => fn(&Figure, PathBuf) -> Result<()>;
    Figure::check_path => fn(PathBuf) -> Result<()>;
    [View::Availability, View::States, View::Cycles, View::Normalization, View::Overview, View::Totals] => [View; 6];
    Model::plot => fn(&Model, &SolveOptions, View) -> Result<Figure>;
    str::parse => fn(&str) -> Result<View>;
    Model::report => fn(&Model, &ReportOptions) -> Result<Report>;
    ReportOptions::new => fn() -> ReportOptions;
    ReportOptions::until => fn(ReportOptions, f64) -> ReportOptions;
    [Report::recommendation, Report::html] => [fn(&Report) -> &str; 2];
    Report::save_html => fn(&Report, PathBuf) -> Result<()>;
    Report::render => fn(&Report, Format) -> String;
}

#[cfg(feature = "fit")]
pinned! {
    Fit::from_path => fn(PathBuf, &FitOptions) -> Result<Fit>;
    Fit::from_reader => fn(Empty, &str, &FitOptions) -> Result<Fit>;
    [Fit::units, Fit::failures, Fit::censored] => [fn(&Fit) -> usize; 3];
    Fit::from_columns => fn(&[wearline::LogColumn], &str, &FitOptions) -> Result<Fit>;
    Fit::warnings => fn(&Fit) -> &[String];
    Fit::observed => fn(&Fit) -> wearline::Observed;
    |it| (it.mtbf, it.mttr, it.availability) => fn(wearline::Observed) -> (f64, Option<f64>, Option<f64>);
    [wearline::LogColumn::numbers, wearline::LogColumn::timestamps, wearline::LogColumn::durations] => [fn(String, Vec<f64>) -> wearline::LogColumn; 3];
    wearline::LogColumn::text => fn(String, Vec<String>) -> wearline::LogColumn;
    [FitOptions::censored, FitOptions::entry, FitOptions::count] => [fn(FitOptions, String) -> FitOptions; 3];
    [FitOptions::in_service, FitOptions::site, FitOptions::ignore] => [fn(FitOptions, String) -> FitOptions; 3];
    [FitOptions::items, FitOptions::sequence] => [fn(FitOptions) -> FitOptions; 2];
    wearline::Context::command => fn(wearline::Context, &str) -> wearline::Context;
    Fit::working => fn(&Fit) -> &DurationFit;
    [Fit::delay, Fit::repair] => [fn(&Fit) -> Option<&DurationFit>; 2];
    Fit::delay_probability => fn(&Fit) -> f64;
    Fit::time_unit => fn(&Fit) -> Option<&str>;
    Fit::notes => fn(&Fit) -> &[String];
    |fit| fit.noted_lines().collect() => fn(&Fit) -> Vec<(&str, &[u32])>;
    Fit::verdict => fn(&Fit) -> &str;
    Fit::model_toml => fn(&Fit) -> String;
    Fit::model => fn(&Fit) -> Result<Model>;
    Fit::save_model => fn(&Fit, PathBuf) -> Result<()>;
    Fit::render => fn(&Fit, Format) -> String;
    DurationFit::law => fn(&DurationFit) -> FitLaw;
    DurationFit::parameters => fn(&DurationFit) -> &[(&'static str, f64)];
    [DurationFit::mean, DurationFit::ratio, DurationFit::log_likelihood, DurationFit::aic] => [fn(&DurationFit) -> f64; 4];
    DurationFit::ratio_interval => fn(&DurationFit) -> Option<(f64, f64)>;
    DurationFit::candidates => fn(&DurationFit) -> &[(FitLaw, f64)];
    [DurationFit::observed, DurationFit::censored] => [fn(&DurationFit) -> usize; 2];
    FitOptions::new => fn() -> FitOptions;
    FitOptions::law => fn(FitOptions, FitLaw) -> FitOptions;
    [FitOptions::unit, FitOptions::uptime, FitOptions::downtime, FitOptions::failed] => [fn(FitOptions, String) -> FitOptions; 4];
    [FitOptions::started, FitOptions::restored, FitOptions::time, FitOptions::event] => [fn(FitOptions, String) -> FitOptions; 4];
    [FitOptions::sheet, FitOptions::time_unit, FitOptions::observed_until] => [fn(FitOptions, String) -> FitOptions; 3];
    FitOptions::event_word => fn(FitOptions, String, EventKind) -> FitOptions;
    FitOptions::date_order => fn(FitOptions, DateOrder) -> FitOptions;
    FitOptions::decimal => fn(FitOptions, DecimalMark) -> FitOptions;
    FitOptions::numeric_dates => fn(FitOptions, bool) -> FitOptions;
    [FitLaw::Exponential, FitLaw::Weibull, FitLaw::Gamma, FitLaw::Lognormal] => [FitLaw; 4];
    [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd] => [DateOrder; 3];
    [DecimalMark::Point, DecimalMark::Comma] => [DecimalMark; 2];
    [EventKind::Failed, EventKind::Started, EventKind::Restored, EventKind::Renewed] => [EventKind; 4];
    [EventKind::Start, EventKind::End, EventKind::Ignore] => [EventKind; 3];
    EventKind::Replaced => EventKind;
}

#[cfg(all(feature = "fit", feature = "plot"))]
pinned! { Fit::plot => fn(&Fit) -> Figure; }

pinned! {
    Context::new => fn() -> Context;
    Context::option_names => fn(Context, fn(&str, Option<&str>) -> String) -> Context;
    Context::cancel => fn(&Context);
    Context::run => fn(&Context, fn() -> Result<f64>) -> Result<f64>;
    Model::values => fn(&Model) -> Vec<(String, f64)>;
    Model::value => fn(&Model, &str) -> Option<f64>;
    ModelBuilder::start_state => fn(ModelBuilder, State) -> ModelBuilder;
    [Solution::reliability, Solution::expected_outages] => [fn(&Solution) -> &[f64]; 2];
    [Solution::outage_rate, Solution::outage_rate_errors] => [fn(&Solution) -> &[f64]; 2];
    Solution::reliability_error => fn(&Solution) -> f64;
    Solution::states_array => fn(&Solution) -> ndarray::ArrayView2<'_, f64>;
    Solution::by_cycle_array => fn(&Solution) -> Option<ndarray::ArrayView3<'_, f64>>;
    Density::repair_array => fn(&Density) -> ndarray::ArrayView2<'_, f64>;
    Density::equipment_array => fn(&Density) -> ndarray::ArrayView3<'_, f64>;
    Limit::unavailability => fn(&Limit) -> f64;
    [Limit::outage_rate, Limit::mean_up_time, Limit::mean_down_time, Limit::mean_time_to_outage] => [fn(&Limit) -> Option<f64>; 4];
    [Limit::outage_rate_standard_error, Limit::mean_time_to_outage_standard_error] => [fn(&Limit) -> Option<f64>; 2];
    PolicyTable::outcome => fn(&PolicyTable) -> PolicyOutcome;

    [PolicyOutcome::Optimum, PolicyOutcome::NeverPays, PolicyOutcome::SearchLimit] => [PolicyOutcome; 3];
    |it| it.outcome => fn(SweepRow) -> Option<PolicyOutcome>;
    Solution::causes => fn(&Solution) -> &[Cause];
    Density::causes => fn(&Density) -> &[Cause];
    Limit::causes => fn(&Limit) -> &[Cause];
    PolicyTable::causes => fn(&PolicyTable) -> &[Cause];
    Sweep::causes => fn(&Sweep) -> &[Cause];
}

pinned! {
    [Law::normal, Law::gompertz] => [fn(f64, f64) -> Law; 2];
    Law::log_logistic => fn(f64, f64) -> Law;
    Law::mixture => fn(Vec<(f64, Law)>) -> Law;
    Law::tabulated => fn(&[f64], &[f64]) -> Law;
    Law::with_location => fn(Law, f64) -> Law;
    [Wear::kijima_1, Wear::kijima_2] => [fn(f64) -> Wear; 2];
    Wear::minimal => fn() -> Wear;
    ModelBuilder::planned_replacement => fn(ModelBuilder, Law) -> ModelBuilder;
    [ModelBuilder::replace_at_interval, ModelBuilder::start_virtual_age] => [fn(ModelBuilder, f64) -> ModelBuilder; 2];
    PolicyOptions::vary => fn(PolicyOptions, &str, f64, f64) -> PolicyOptions;
    Optimum::at => fn(&Optimum) -> &[f64];
    PolicyRow::at => fn(&PolicyRow) -> &[f64];
    JointOptimum::at => fn(&JointOptimum) -> &[f64];
    |it| match it { Cause::OtherMinimum { cost_rate, .. } => Some(cost_rate), Cause::EndOfRange => Some(0.0), _ => None } => fn(Cause) -> Option<f64>;
    PolicyOptions::interval => fn(PolicyOptions, bool) -> PolicyOptions;
    |it| it.interval => fn(PolicyRow) -> Option<f64>;
    |it| it.interval => fn(Optimum) -> Option<f64>;
}

const fn round_trips<T: serde::Serialize + serde::de::DeserializeOwned>() {}
const _: () = round_trips::<(Model, Solution, Check, Density, Limit, PolicyTable, Sweep, Cause)>();
const _: () = round_trips::<(Plant, PlantSolution, PlantCheck, PlantLimit, PlantPolicy, PlantSweep)>();

const fn crosses_threads<T: Send + Sync>() {}
const _: () =
    crosses_threads::<(Model, Solution, Check, Density, Transform, Limit, PolicyTable, Sweep, Error)>();

#[test]
fn the_builder_says_what_a_file_says() {
    let costs = Costs::new()
        .reward_per_time(1.0)
        .unit_reward_per_time(2.0)
        .repair_per_time(3.0)
        .equipment_per_time(4.0);
    let costs = costs.downtime_per_time(5.0).per_failure(6.0).replacement(7.0).planned_replacement(8.0);
    let built = Model::builder(Law::weibull(2.0, 9.0).with_wear(Wear::extended_geometric(1.1, 0.4)))
        .name("Press")
        .time_unit("day")
        .delay(Law::uniform(1.0, 2.0).with_wear(Wear::arithmetic_geometric(0.9, -0.5)), 0.3)
        .repair(Law::lognormal(0.5, 2.0).with_wear(Wear::partial_product(0.95)))
        .equipment(0.1, Law::gamma(2.0, 3.0))
        .replacement(Law::piecewise_hazard(&[0.0, 1.0], &[0.0, 2.0]))
        .replace_at_failure(5)
        .replace_at_working_age(40.0)
        .start(2, 1.5)
        .start_working_age(8.0)
        .costs(costs.replacement_per_time(9.0).discount_rate(0.01));
    let file = "name = 'Press'\ntime_unit = 'day'
        working = { law = 'weibull', shape = 2, scale = 9, wear = { process = 'extended-geometric', ratio = 1.1, no_wear_probability = 0.4 } }
        delay = { law = 'uniform', min = 1, max = 2, probability = 0.3, wear = { process = 'arithmetic-geometric', ratio = 0.9, difference = -0.5 } }
        repair = { law = 'lognormal', sigma = 0.5, median = 2, wear = { process = 'partial-product', ratio = 0.95 } }
        equipment = { failure_rate = 0.1, replacement = { law = 'gamma', shape = 2, scale = 3 } }
        replacement = { law = 'piecewise-hazard', times = [0, 1], rates = [0, 2] }
        policy = { failures = 5, working_age = 40 }
        start = { cycle = 2, age = 1.5, working_age = 8 }
        [costs]
        reward_per_time = 1\nunit_reward_per_time = 2\nrepair_per_time = 3\nequipment_per_time = 4\ndowntime_per_time = 5
        per_failure = 6\nreplacement = 7\nplanned_replacement = 8\nreplacement_per_time = 9\ndiscount_rate = 0.01";
    assert_eq!(built.build().unwrap(), file.parse().unwrap());

    let shocks = Law::delta_shock(Law::exponential(0.5), 1.0, 1.1);
    let pair = Model::builder(shocks).system(System::Parallel).vacation(Law::deterministic(2.0));
    let file = "system = 'parallel'\nvacation = { law = 'deterministic', value = 2 }
        working = { law = 'delta-shock', gap = { law = 'exponential', rate = 0.5 }, threshold = 1, threshold_ratio = 1.1 }";
    assert_eq!(pair.build().unwrap(), file.parse().unwrap());

    let Err(Error::Input(error)) =
        Model::builder(Law::exponential(1.0).with_wear(Wear::geometric(-1.0))).build()
    else {
        panic!("it was accepted")
    };
    assert_eq!(error.key(), Some("working.wear.ratio"));
}

#[test]
fn the_builder_says_what_a_file_says_of_maintenance() {
    let built = Model::builder(Law::weibull(2.0, 9.0).with_location(1.0).with_wear(Wear::kijima_2(0.4)))
        .repair(Law::normal(2.0, 0.5))
        .planned_replacement(Law::gompertz(0.1, 2.0))
        .replace_at_interval(30.0)
        .start_virtual_age(3.0);
    let file = "working = { law = 'weibull', shape = 2, scale = 9, location = 1, wear = { process = 'kijima-2', restoration = 0.4 } }
        repair = { law = 'normal', mean = 2, sd = 0.5 }
        planned_replacement = { law = 'gompertz', shape = 0.1, scale = 2 }
        policy.interval = 30\nstart.virtual_age = 3";
    assert_eq!(built.build().unwrap(), file.parse().unwrap());
}

pinned! {
    Model::currency => fn(&Model) -> Option<&str>;
    SolveOptions::bands => fn(SolveOptions, bool) -> SolveOptions;
    Solution::bands => fn(&Solution) -> Option<&Bands>;
    |it| (it.level, it.availability, it.mean_availability, it.expected_failures, it.cost) => fn(Bands) -> (f64, Band, Band, Band, Option<Band>);
    |it| [it.low, it.high] => fn(Band) -> [Vec<f64>; 2];
    PolicyTable::uncertainty => fn(&PolicyTable) -> Option<&PolicyUncertainty>;
    |it| (it.level, it.failures, it.never_pays, it.robust) => fn(PolicyUncertainty) -> (f64, Option<[Option<usize>; 2]>, f64, RobustPolicy);
    |it| [it.working_age, it.interval] => fn(PolicyUncertainty) -> [Option<[Option<f64>; 2]>; 2];
    |it| (it.failures, [it.working_age, it.interval], [it.cost_rate, it.regret]) => fn(RobustPolicy) -> (Option<usize>, [Option<f64>; 2], [f64; 2]);
    [Cause::Extrapolates, Cause::DrawsMissing, Cause::PolicyKept] => [Cause; 3];
    Cause::Improves => Cause;
    Context::executor => fn(Context, fn(Vec<Vec<u8>>) -> Option<Vec<Vec<u8>>>) -> Context;
    run_job => fn(&[u8]) -> Result<Vec<u8>>;

    ModelFile::from_path => fn(PathBuf) -> Result<ModelFile>;
    ModelFile::from_reader => fn(Empty, &str) -> Result<ModelFile>;
    ModelFile::from_keys => fn(serde_json::Value) -> Result<ModelFile>;
    |it| match it { ModelFile::Model(model) => Ok(model), ModelFile::Plant(plant) => Err(plant) } => fn(ModelFile) -> std::result::Result<Model, Plant>;
    Example::plants => fn() -> &'static [Example];
    Example::plant => fn(&Example) -> Result<Plant>;
    Plant::from_path => fn(PathBuf) -> Result<Plant>;
    str::parse => fn(&str) -> Result<Plant>;
    Plant::to_toml => fn(&Plant) -> String;
    Plant::with_overrides => fn(&Plant, Vec<String>) -> Result<Plant>;
    Plant::with_values => fn(&Plant, Vec<(&'static str, f64)>) -> Result<Plant>;
    [Plant::name, Plant::time_unit, Plant::currency] => [fn(&Plant) -> Option<&str>; 3];
    |it| it.units().collect() => fn(&Plant) -> Vec<(&str, usize)>;
    Plant::unit => fn(&Plant, &str) -> Option<Model>;
    Plant::files => fn(&Plant) -> &[PathBuf];
    Plant::builder => fn() -> PlantBuilder;
    PlantBuilder::name => fn(PlantBuilder, &str) -> PlantBuilder;
    PlantBuilder::unit => fn(PlantBuilder, &str, &Model) -> PlantBuilder;
    PlantBuilder::copies => fn(PlantBuilder, &str, &Model, usize) -> PlantBuilder;
    PlantBuilder::series => fn(PlantBuilder, &str, Vec<&'static str>) -> PlantBuilder;
    PlantBuilder::at_least => fn(PlantBuilder, &str, usize, Vec<&'static str>) -> PlantBuilder;
    PlantBuilder::costs => fn(PlantBuilder, Costs) -> PlantBuilder;
    PlantBuilder::cost_per_outage => fn(PlantBuilder, f64) -> PlantBuilder;
    PlantBuilder::build => fn(PlantBuilder) -> Result<Plant>;

    Plant::solve => fn(&Plant, &SolveOptions) -> Result<PlantSolution>;
    PlantSolution::plant => fn(&PlantSolution) -> &Plant;
    [PlantSolution::times, PlantSolution::availability, PlantSolution::unavailability, PlantSolution::mean_availability] => [fn(&PlantSolution) -> &[f64]; 4];
    [PlantSolution::outage_rate, PlantSolution::expected_outages, PlantSolution::units_working] => [fn(&PlantSolution) -> &[f64]; 3];
    [PlantSolution::expected_failures, PlantSolution::expected_replacements] => [fn(&PlantSolution) -> &[f64]; 2];
    [PlantSolution::reliability, PlantSolution::cost] => [fn(&PlantSolution) -> Option<&[f64]>; 2];
    |it| (it.error_estimate(), it.tolerance_met(), it.warnings(), it.causes(), it.bands()) => fn(&PlantSolution) -> (f64, bool, &[String], &[Cause], Option<&Bands>);
    PlantSolution::units => fn(&PlantSolution) -> &[(String, UnitCurves)];
    |it| (it.count, it.method, [it.downtime_share, it.outage_share, it.error_estimate], it.cost) => fn(UnitCurves) -> (usize, Method, [f64; 3], Option<Vec<f64>>);
    |it| [it.availability, it.unavailability, it.mean_availability, it.expected_outages, it.expected_failures, it.expected_replacements] => fn(UnitCurves) -> [Vec<f64>; 6];

    Plant::limit => fn(&Plant) -> Result<PlantLimit>;
    [PlantLimit::availability, PlantLimit::unavailability, PlantLimit::units_working] => [fn(&PlantLimit) -> f64; 3];
    [PlantLimit::outage_rate, PlantLimit::mean_up_time, PlantLimit::mean_down_time, PlantLimit::cost_rate] => [fn(&PlantLimit) -> Option<f64>; 4];
    |it| (it.plant(), it.notes(), it.causes(), it.units()) => fn(&PlantLimit) -> (&Plant, &[String], &[Cause], &[(String, UnitLimit)]);
    |it| (it.count, it.outage_rate, [it.availability, it.unavailability, it.downtime_share, it.outage_share]) => fn(UnitLimit) -> (usize, Option<f64>, [f64; 4]);

    Plant::policy => fn(&Plant, &PolicyOptions) -> Result<PlantPolicy>;
    |it| (it.plant(), it.outcome(), it.optimum(), it.notes(), it.causes()) => fn(&PlantPolicy) -> (&Plant, PolicyOutcome, &JointOptimum, &[String], &[Cause]);
    |it| ([it.cost_rate, it.availability, it.unavailability], it.proven, it.units) => fn(JointOptimum) -> ([f64; 3], bool, Vec<(String, UnitPolicy)>);
    |it| (it.failures, [it.working_age, it.interval], [it.cost_rate, it.availability], it.uncertainty) => fn(UnitPolicy) -> (Option<usize>, [Option<f64>; 2], [f64; 2], Option<PolicyUncertainty>);

    Plant::sweep => fn(&Plant, &SweepOptions) -> Result<PlantSweep>;
    Plant::sweep_with_progress => fn(&Plant, &SweepOptions, fn(usize)) -> Result<PlantSweep>;
    |it| (it.plant(), it.axes(), it.until(), it.rows(), it.warnings(), it.causes()) => fn(&PlantSweep) -> (&Plant, &[Axis], Option<f64>, &[PlantSweepRow], &[String], &[Cause]);
    |it| (it.values, it.outcome, it.optimum) => fn(PlantSweepRow) -> (Vec<(String, f64)>, Option<PolicyOutcome>, Option<JointOptimum>);
    |it| [it.cost_rate, it.availability, it.mean_availability, it.error_estimate] => fn(PlantSweepRow) -> [Option<f64>; 4];

    Plant::check => fn(&Plant, &SolveOptions) -> Result<PlantCheck>;
    |it| (it.passed(), it.faults(), it.paths(), it.comparisons(), it.solution()) => fn(&PlantCheck) -> (bool, &[String], usize, &[(String, PlantComparison)], &PlantSolution);
    |it| [it.solved, it.simulated, it.allowed] => fn(PlantComparison) -> [Vec<f64>; 3];
}

#[cfg(feature = "plot")]
pinned! {
    [View::Diagram, View::Units] => [View; 2];
    Solution::sawtooth => fn(&Solution) -> Result<Option<Solution>>;
    PlantSolution::sawtooth => fn(&PlantSolution) -> Result<Option<PlantSolution>>;

    Plant::plot => fn(&Plant, &SolveOptions, View) -> Result<Figure>;
    PlantSolution::plot => fn(&PlantSolution, View) -> Result<Figure>;
    PlantLimit::plot => fn(&PlantLimit) -> Figure;
    PlantPolicy::plot => fn(&PlantPolicy) -> Figure;
    PlantSweep::plot => fn(&PlantSweep) -> Figure;
    PlantCheck::plot => fn(&PlantCheck) -> Figure;
    Plant::report => fn(&Plant, &ReportOptions) -> Result<PlantReport>;
    [PlantReport::recommendation, PlantReport::html] => [fn(&PlantReport) -> &str; 2];
    PlantReport::save_html => fn(&PlantReport, PathBuf) -> Result<()>;
}

#[cfg(feature = "fit")]
pinned! {
    FitOptions::process => fn(FitOptions, FitProcess) -> FitOptions;
    [FitProcess::None, FitProcess::Geometric, FitProcess::Minimal, FitProcess::Kijima1, FitProcess::Kijima2, FitProcess::Auto] => [FitProcess; 6];
    Fit::processes => fn(&Fit) -> &[ProcessFit];
    |it| (it.process, it.law, [it.aic, it.expected_failures], it.observed_failures, it.passes) => fn(ProcessFit) -> (FitProcess, FitLaw, [f64; 2], usize, bool);
    Fit::trend => fn(&Fit) -> Option<TrendTest>;
    |it| [it.statistic, it.p_value] => fn(TrendTest) -> [f64; 2];
    |it| (it.process(), it.restoration(), it.intervals()) => fn(&DurationFit) -> (FitProcess, Option<f64>, Vec<(&'static str, (f64, f64))>);
    Fit::fleet_toml => fn(&Fit, Option<&str>) -> Result<String>;
    Fit::fleet => fn(&Fit) -> Result<Plant>;
}

#[cfg(feature = "fit")]
pinned! {
    Fit::save_toml => fn(PathBuf, &str) -> Result<Option<PathBuf>>;
    Fit::backup_path => fn(PathBuf) -> Result<Option<PathBuf>>;
}
