//! The worker's side of [`Context::executor`](crate::Context::executor).

use crate::error::{Error, Result};
use crate::model::Model;
use crate::parallel::{Header, Job};
use crate::plant::{Plant, PlantDraws, UnitFamilies, UnitTables};
use crate::policy::rows::Rows;
use crate::transient::solve::Draws;

/// Does one of the jobs that a [`Context::executor`](crate::Context::executor) was given, on all cores.
///
/// ```
/// use wearline::{Axis, Context, Example, SweepOptions, run_job};
///
/// let (pump, options) = (Example::named("pump")?.model()?, SweepOptions::new().vary(Axis::new("repair.mean", [4.0, 8.0])));
/// let elsewhere = Context::new().executor(|jobs| jobs.iter().map(|job| run_job(job).ok()).collect());
/// assert_eq!(elsewhere.run(|| pump.sweep(&options))?.rows(), pump.sweep(&options)?.rows());
/// # Ok::<(), wearline::Error>(())
/// ```
///
/// # Errors
/// If the job is damaged, or from another release.
pub fn run_job(mut job: &[u8]) -> Result<Vec<u8>> {
    let header = Header::read(&mut job)?;
    match header.name.as_str() {
        Rows::<Model>::NAME => header.answer::<Rows<Model>>(job),
        Draws::NAME => header.answer::<Draws>(job),
        Rows::<Plant>::NAME => header.answer::<Rows<Plant>>(job),
        PlantDraws::NAME => header.answer::<PlantDraws>(job),
        UnitFamilies::NAME => header.answer::<UnitFamilies>(job),
        UnitTables::NAME => header.answer::<UnitTables>(job),
        _ => Err(Error::input("this is no job")),
    }
}
