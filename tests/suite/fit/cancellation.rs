//! Stopping a fit at each stage of its work.

use wearline::{Context, Error, Fit, Result};

use super::{defaults, fit};

thread_local! {
    static CONTEXT: Context = Context::new().option_names(cancel_and_spell);
}

/// A note that names an option is written at a fixed stage of the work, so this cancels there without a timer.
fn cancel_and_spell(name: &str, _: Option<&str>) -> String {
    CONTEXT.with(Context::cancel);
    name.into()
}

/// What the fit itself returns. `Context::run` would report a cancellation even if the fit had run to its end.
fn outcome(context: &Context, log: &str) -> Result<Fit> {
    let mut outcome = None;
    let reported = context.run(|| {
        outcome = Some(Fit::from_reader(log.as_bytes(), "log.csv", &defaults()));
        Ok::<(), Error>(())
    });
    assert!(matches!(reported, Err(Error::Cancelled)), "the fit never came to the point of cancellation");
    outcome.unwrap()
}

/// Uses a new thread, so as to start with a context that is not yet cancelled.
#[track_caller]
fn assert_stops_after_naming_an_option(log: String) {
    let outcome = std::thread::spawn(move || outcome(&CONTEXT.with(Context::clone), &log)).join().unwrap();
    assert!(matches!(outcome, Err(Error::Cancelled)), "{outcome:?}");
}

#[test]
fn splitting_rows_stops_before_it_meets_a_row_that_is_too_wide() {
    let log = format!("sep=,\ntbf\n{}{}", "1\n".repeat(10_000), "a,".repeat(20_000));
    let context = Context::new();
    context.cancel();
    assert!(matches!(outcome(&context, &log), Err(Error::Cancelled)));
}

#[test]
fn reading_cells_stops_before_it_finds_the_dates_ambiguous() {
    // The unused column brings a warning that names the option `unit`.
    assert_stops_after_naming_an_option(format!(
        "failed,who\n{}",
        "03/04/2021,a\n03/04/2021,b\n".repeat(5_000)
    ));
}

#[test]
fn maximising_the_likelihood_stops_on_one_thread_and_on_several() {
    for rows in [20, 20_000] {
        let times: String = (1..=rows).map(|row| format!("{}\n", 10 * row + row * row % 7)).collect();
        let log = format!("failed\n{times}");
        // The only note that names an option is on the missing end, and follows the last loop over rows.
        assert_eq!(fit(&log).notes().iter().filter(|note| note.contains("`observed_until`")).count(), 1);
        assert_stops_after_naming_an_option(log);
    }
}
