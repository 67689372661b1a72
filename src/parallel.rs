//! Work that comes in independent parts, done on all cores.

use std::ops::Range;

use rayon::prelude::*;

use crate::context::{Context, check_cancelled};
use crate::error::Result;

/// Each part follows the caller's context. The first error ends the work.
pub(crate) fn in_parallel<T: Send>(
    parts: Range<usize>,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (context, chunk) = (Context::current(), 1 + parts.len() / 1024);
    parts
        .into_par_iter()
        .with_max_len(chunk)
        .map(|part| context.enter(|| check_cancelled().and_then(|()| work(part))))
        .collect()
}
