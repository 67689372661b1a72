//! Work that comes in independent parts, done on all cores or by the caller's executor.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::context::{Context, check_cancelled};
use crate::error::{Error, Result};

/// Each part follows the caller's context. The first error ends the work.
pub(crate) fn in_parallel<T: Send>(
    parts: Range<usize>,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut results = Vec::new();
    results.resize_with(parts.len(), || Mutex::new(None));
    for_each_part(parts.clone(), &|part| {
        let result = work(part)?;
        *results[part - parts.start].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        Ok(())
    })?;
    Ok(results.into_iter().filter_map(|result| result.into_inner().ok()?).collect())
}

/// This is not generic, so that rayon's code is compiled once and not for every caller.
fn for_each_part(parts: Range<usize>, work: &(dyn Fn(usize) -> Result<()> + Sync)) -> Result<()> {
    let (mut context, chunk) = (Context::current(), 1 + parts.len() / 1024);
    // What is within a part stays on this machine.
    context.executor = None;
    parts
        .into_par_iter()
        .with_max_len(chunk)
        .try_for_each(|part| context.enter(|| check_cancelled().and_then(|()| work(part))))
}

/// Enough to keep a cluster busy, and few enough that each is worth sending.
const MOST_CHUNKS: usize = 64;
const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// All that another process needs to do any of the parts. `jobs.rs` must list it.
pub(crate) trait Job: Serialize + DeserializeOwned {
    const NAME: &str;
    type Part: Serialize + DeserializeOwned;

    fn run(&self, parts: Range<usize>) -> Result<Vec<Self::Part>>;
}

/// What comes before a job.
#[derive(Serialize, Deserialize)]
pub(crate) struct Header {
    release: String,
    pub(crate) name: String,
    parts: Range<usize>,
}

/// As CBOR, which unlike JSON holds every number as it is.
fn encoded(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let _ = ciborium::into_writer(value, &mut bytes);
    bytes
}

fn decoded<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T> {
    ciborium::from_reader(bytes)
        .map_err(|error| Error::input(format!("a job or its answer is damaged: {error}")))
}

impl Header {
    pub(crate) fn read(bytes: &mut &[u8]) -> Result<Self> {
        match decoded::<Self>(bytes)? {
            header if header.release == RELEASE => Ok(header),
            header => Err(Error::input(format!(
                "the job is from wearline {}, but this worker has {RELEASE}",
                header.release
            ))),
        }
    }

    /// An error of the work itself is answered with nothing. The caller then meets it too, with its key and its line.
    pub(crate) fn answer<J: Job>(self, mut job: &[u8]) -> Result<Vec<u8>> {
        let parts = decoded::<J>(&mut job)?.run(self.parts).ok();
        check_cancelled().map(|()| encoded(&parts))
    }
}

/// All `count` parts of the `job`: by the context's executor if it has one, and otherwise by `local`, which does the same.
pub(crate) fn spread<J: Job>(
    job: impl FnOnce() -> J,
    count: usize,
    local: impl Fn(Range<usize>) -> Result<Vec<J::Part>>,
) -> Result<Vec<J::Part>> {
    let Some(executor) = Context::current().executor else { return local(0..count) };
    let (job, chunks) = (encoded(&job()), count.min(MOST_CHUNKS));
    let ranges = || (0..chunks).map(|chunk| chunk * count / chunks..(chunk + 1) * count / chunks);
    let with_header = |parts| {
        [encoded(&Header { release: RELEASE.into(), name: J::NAME.into(), parts }), job.clone()].concat()
    };
    let answers = executor.0(ranges().map(with_header).collect()).ok_or(Error::Cancelled)?;
    let mut all = Vec::with_capacity(count);
    for (parts, answer) in ranges().zip(&answers) {
        all.extend(decoded::<Option<Vec<J::Part>>>(&mut &answer[..])?.map_or_else(|| local(parts), Ok)?);
    }
    if all.len() == count && answers.len() == chunks {
        Ok(all)
    } else {
        Err(Error::input("the executor did not give one answer for each job"))
    }
}
