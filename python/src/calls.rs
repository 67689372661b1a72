//! Running a library call without the interpreter lock, so that Ctrl-C stops it and a fork does not break it.
//!
//! Each call has a pool of threads to itself, and the calling thread only waits: it looks for signals, and hands jobs
//! to the caller's executor. So no call waits for another, and rayon's global pool, which a fork would leave without
//! its threads, is never started.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use wearline::Context;

use crate::errors::{as_keyword, to_python};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(30);
/// Many calls are over by then, and waking a thread would add a fifth to their time.
const WITHOUT_SLEEP: Duration = Duration::from_millis(1);

/// With the process that made them. It is locked only under the interpreter lock, so never during a fork.
static IDLE_POOLS: Mutex<(u32, Vec<ThreadPool>)> = Mutex::new((0, Vec::new()));

fn take_pool() -> PyResult<ThreadPool> {
    let mut idle = IDLE_POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if idle.0 != std::process::id() {
        // Their threads are in the parent, and cannot be told to stop.
        std::mem::forget(std::mem::replace(&mut *idle, (std::process::id(), Vec::new())));
    }
    idle.1.pop().map_or_else(
        || ThreadPoolBuilder::new().build().map_err(|error| PyRuntimeError::new_err(error.to_string())),
        Ok,
    )
}

enum Event {
    /// With the way to send back their answers.
    Jobs(Vec<Vec<u8>>, Sender<Vec<Vec<u8>>>),
    Done,
}

/// Says that the work is done, also after a panic.
struct Finisher(Sender<Event>);

impl Drop for Finisher {
    fn drop(&mut self) {
        let _ = self.0.send(Event::Done);
    }
}

fn next_event(events: &Receiver<Event>, started: Instant) -> Result<Event, RecvTimeoutError> {
    while started.elapsed() < WITHOUT_SLEEP {
        match events.try_recv() {
            Ok(event) => return Ok(event),
            Err(_) => std::thread::yield_now(),
        }
    }
    events.recv_timeout(BETWEEN_SIGNAL_CHECKS)
}

/// `run_all` takes a list of jobs to the list of their answers.
pub fn call<T: Send>(
    py: Python<'_>,
    run_all: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce() -> wearline::Result<T> + Send,
) -> PyResult<T> {
    let ((sender, mut events), pool) = (channel(), take_pool()?);
    let (finisher, mut context) = (Finisher(sender.clone()), Context::new().option_names(as_keyword));
    if run_all.is_some() {
        context = context.executor(move |jobs| {
            let (reply, answers) = channel();
            sender.send(Event::Jobs(jobs, reply)).ok()?;
            answers.recv().ok()
        });
    }
    let (mut outcome, mut interruption, started) = (Err(wearline::Error::Cancelled), None, Instant::now());
    pool.in_place_scope(|scope| {
        scope.spawn(|_| {
            let _finisher = finisher;
            outcome = context.run(work);
        });
        loop {
            let events = &mut events;
            let handled = match (py.detach(move || next_event(events, started)), run_all) {
                (Ok(Event::Done), _) => break,
                _ if interruption.is_some() => continue,
                (Ok(Event::Jobs(jobs, reply)), Some(run_all)) => run_all
                    .call1((jobs,))
                    .and_then(|answers| answers.extract())
                    .map(|answers| drop(reply.send(answers))),
                _ => py.check_signals(),
            };
            interruption = handled.inspect_err(|_| context.cancel()).err();
        }
    });
    IDLE_POOLS.lock().unwrap_or_else(PoisonError::into_inner).1.push(pool);
    interruption.map_or_else(|| outcome.map_err(to_python), Err)
}
