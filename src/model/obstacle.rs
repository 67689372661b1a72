//! The reasons why a method does not apply, where more than one method gives them.

pub(crate) const PARALLEL: &str = "the two units of a parallel pair age at the same time";
pub(crate) const VACATION: &str = "a vacation can outlast the stage in which it starts";
pub(crate) const SHOCKS_IN_STANDBY: &str = "shocks to one unit overlap the repair of the other";
pub(crate) const VIRTUAL_AGE_IN_PAIR: &str = "each unit of the pair has a virtual age of its own";
pub(crate) const NO_SUM_LAW: &str = "the law of the delay and the repair together is too rough to tabulate";
pub(crate) const RANDOM_WEAR_IN_SERVICE: &str =
    "extended-geometric wear gives the delay and the repair too many laws to add up";
pub(crate) const WORKING_AGE: &str = "a working-age policy ties each cycle to those before it";
pub(crate) const TESTS_ON_WORKING_CLOCK: &str =
    "beside a virtual age or a working age, the wait for a test depends on the times worked before";
pub(crate) const CALENDAR: &str = "tests come by the calendar";

pub(crate) fn listed<const N: usize>(reasons: [Option<&str>; N]) -> Vec<String> {
    reasons.into_iter().flatten().map(String::from).collect()
}
