//! What a caller settles for every call that it makes: how to stop it, and how messages name its options.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// Spells an option, given as in `date_order`, with the value to give it if there is one.
type OptionNames = fn(&str, Option<&str>) -> String;

/// Gets jobs, and gives back what [`run_job`](crate::run_job) makes of each, in order.
type RunJobs = dyn Fn(Vec<Vec<u8>>) -> Option<Vec<Vec<u8>>> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Executor(pub(crate) Arc<RunJobs>);

impl std::fmt::Debug for Executor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Executor")
    }
}

thread_local! {
    static CURRENT: RefCell<Option<Context>> = const { RefCell::new(None) };
}

/// The surroundings of any number of calls. A clone shares its cancellation with the original.
///
/// ```
/// use wearline::{Context, Error, Example, SolveOptions};
///
/// let (model, context) = (Example::named("pump")?.model()?, Context::new());
/// assert!(context.run(|| model.solve(&SolveOptions::new())).is_ok());
/// context.cancel(); // from any thread, at any time
/// assert!(matches!(context.run(|| model.solve(&SolveOptions::new())), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Context {
    is_cancelled: Arc<AtomicBool>,
    option_names: Option<OptionNames>,
    pub(crate) executor: Option<Executor>,
    #[cfg(feature = "fit")]
    command: Option<Arc<str>>,
}

impl Context {
    /// One that is not cancelled, and in which messages name options as this library does.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has messages name options as your users know them. `spell` gets a name such as `date_order`, and
    /// the value to give it if the message advises one.
    #[must_use]
    pub fn option_names(self, spell: fn(&str, Option<&str>) -> String) -> Self {
        Self { option_names: Some(spell), ..self }
    }

    /// Gives the command line that is being run. A refusal that offers a choice then prints the whole command for each.
    #[cfg(feature = "fit")]
    #[must_use]
    pub fn command(self, line: &str) -> Self {
        Self { command: Some(line.into()), ..self }
    }

    /// Has sweeps, bands and plants done elsewhere, with results that are identical to those of a local run.
    ///
    /// `run_all` gets up to 64 jobs at a time. It must pass each to [`run_job`](crate::run_job), on any machine that has this release,
    /// and give back the answers in order. `None` cancels the call.
    #[must_use]
    pub fn executor(
        self,
        run_all: impl Fn(Vec<Vec<u8>>) -> Option<Vec<Vec<u8>>> + Send + Sync + 'static,
    ) -> Self {
        Self { executor: Some(Executor(Arc::new(run_all))), ..self }
    }

    /// Makes the calls in [`Self::run`], now and later, stop soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Does `work`, whose calls to this library then follow this context on every thread that they use.
    pub fn run<T, E: From<Error>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let outcome = self.enter(work);
        // A call may have taken a cancelled part for one that it can do without.
        if self.is_cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled.into()) } else { outcome }
    }

    /// This thread's context, for a parallel job to [enter](Self::enter).
    pub(crate) fn current() -> Self {
        CURRENT.with_borrow(Clone::clone).unwrap_or_default()
    }

    pub(crate) fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        /// Restores the outer context, also after a panic.
        struct Outer(Option<Context>);
        impl Drop for Outer {
            fn drop(&mut self) {
                CURRENT.set(self.0.take());
            }
        }
        let _outer = Outer(CURRENT.replace(Some(self.clone())));
        work()
    }
}

/// Every loop that can run for long calls this.
pub(crate) fn check_cancelled() -> Result<()> {
    let is_cancelled = |context: &Context| context.is_cancelled.load(Ordering::Relaxed);
    if CURRENT.with_borrow(|current| current.as_ref().is_some_and(is_cancelled)) {
        return Err(Error::Cancelled);
    }
    Ok(())
}

fn spelt(name: &str, value: Option<&str>) -> String {
    match (CURRENT.with_borrow(|current| current.as_ref()?.option_names), value) {
        (Some(spell), _) => spell(name, value),
        (None, Some(value)) => format!("`{name} = {value}`"),
        (None, None) => format!("`{name}`"),
    }
}

/// What the settings that a message advises are to be added to.
#[cfg(feature = "fit")]
pub(crate) fn command() -> Option<String> {
    CURRENT.with_borrow(|current| Some(current.as_ref()?.command.as_deref()?.into()))
}

/// An option as a message names it.
pub(crate) fn option(name: &str) -> String {
    spelt(name, None)
}

/// An option with a value, as a message advises it.
pub(crate) fn setting(name: &str, value: &str) -> String {
    spelt(name, Some(value))
}
