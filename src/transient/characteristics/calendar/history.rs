//! What has entered a stage so far, as a tree of cohorts that grow wider with their age.
//!
//! A kernel is nearly a polynomial between two spans that lie far apart. So an old cohort acts on a wide span of the future
//! through its 16 moments alone, and that action is handed down to the cells within the span. Only near neighbours, and
//! spans that a jump of the kernel connects, are taken cell by cell. The work then grows with the number of cells and not
//! with its square, as in the fast multipole method of Greengard and Rokhlin (1987).

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::instants::{Span, Tick, length};
use super::kernels::{ByTicks, Kernels};
use super::moves::{ByMode, Transfer};
use crate::numerics::spans::{Map, Moments, ZERO};
use crate::transient::characteristics::grid::cells::Grid;

/// The work of applying one map, with all that goes round it, in the block products of a grid.
pub(super) const MAP_COST: usize = 25;
/// The maps between spans and their parts are forgotten once there are so many.
const MOST_PARTS: usize = 8192;

/// All that entered a stage within one span.
#[derive(Debug)]
struct Cohort {
    width: Tick,
    /// Over the time of entry, for each mode that the cohort was in when this record was made.
    moments: ByMode<Moments>,
    /// The earlier and the later part, with their ends counted from this cohort's end.
    parts: Option<[Source; 2]>,
}

/// A cohort, as it stands at some later time.
#[derive(Debug, Clone)]
pub(super) struct Source {
    cohort: Rc<Cohort>,
    pub(super) end: Tick,
    /// From the making of the cohort's record to that later time.
    pub(super) since: Transfer,
}

/// All that one stage brings to a span from before its start.
#[derive(Debug, Clone)]
pub(super) struct Past {
    pub(super) node: usize,
    /// The cohorts that have not yet acted on the span.
    pub(super) sources: SmallVec<[Source; 4]>,
    /// What the other cohorts give on the span, for each kernel and each mode at the span's start. It may be empty.
    pub(super) known: Vec<Moments>,
}

/// What happened to one stage within a span. A stage that has no record holds nothing at the span's end.
#[derive(Debug, Clone)]
pub(super) struct Record {
    pub(super) node: usize,
    /// What became of the probability that was in the stage at the span's start.
    pub(super) transfer: Transfer,
    /// What entered within the span.
    pub(super) entered: Option<Source>,
}

/// For a part of a span, by its start, its width and the width of the whole: the map of a function's moments from the whole
/// onto the part, and the map of a function on the part to its moments on the whole.
#[derive(Debug, Default)]
pub(super) struct Parts(RefCell<ByTicks<3, Rc<[Map; 2]>>>);

impl Parts {
    fn maps(&self, part: Span, whole: Span) -> Rc<[Map; 2]> {
        let mut known = self.0.borrow_mut();
        if known.len() > MOST_PARTS {
            known.clear();
        }
        let make = || {
            let share =
                |ticks: Tick| if whole.width() > 0 { length(ticks) / length(whole.width()) } else { 0.0 };
            let (onto, mut down) = (
                Map::onto_part(share(part.start - whole.start), share(part.end - whole.start)),
                Map::default(),
            );
            down.add(&onto, share(part.width()));
            Rc::new([down, onto.transposed()])
        };
        // Only the proportions matter, so all halves have the same maps.
        let lengths = [part.start - whole.start, part.width(), whole.width()];
        let twos = (lengths[0] | lengths[1] | lengths[2] | 1 << 126).trailing_zeros();
        known.entry(lengths.map(|ticks| ticks >> twos)).or_insert_with(make).clone()
    }
}

impl Source {
    /// What entered within a `cell`, by its modes at the cell's end. Atoms have a cell of no width.
    pub(super) fn new(cell: Span, moments: ByMode<Moments>) -> Self {
        let since = Transfer::identity(moments.len());
        Self { cohort: Rc::new(Cohort { width: cell.width(), moments, parts: None }), end: cell.end, since }
    }

    fn span(&self) -> Span {
        Span { start: self.end - self.cohort.width, end: self.end }
    }

    pub(super) fn after(mut self, transfer: &Transfer) -> Self {
        self.since = self.since.then(transfer);
        self
    }

    #[inline]
    fn moments(&self) -> ByMode<Moments> {
        let mut moments = ByMode::from_slice(&self.cohort.moments);
        self.since.apply(&mut moments);
        moments
    }

    /// One cohort of the `earlier` and the `later`, which stand at the same time.
    pub(super) fn joined(earlier: Option<Self>, later: Option<Self>, parts: &Parts) -> Option<Self> {
        let is_alive = |source: &Self| !source.since.is_zero();
        let mut both = match (earlier.filter(is_alive), later.filter(is_alive)) {
            (Some(earlier), Some(later)) => [earlier, later],
            (earlier, later) => return earlier.or(later),
        };
        let whole = Span { start: both[0].span().start, end: both[1].end };
        let mut moments: ByMode<Moments> = smallvec![ZERO; both[0].cohort.moments.len()];
        for part in &mut both {
            parts.maps(part.span(), whole)[1].add_images(&part.moments(), &mut moments);
            part.end -= whole.end;
        }
        let since = Transfer::identity(moments.len());
        Some(Self {
            cohort: Rc::new(Cohort { width: whole.width(), moments, parts: Some(both) }),
            end: whole.end,
            since,
        })
    }

    /// Frees the parts that nothing from `now` on will need to tell apart.
    pub(super) fn forget_detail(&mut self, now: Tick, kernels: &Kernels) {
        let (age, Some(cohort)) = (now - self.end, Rc::get_mut(&mut self.cohort)) else { return };
        if age > kernels.reach || kernels.is_smooth_from(age, cohort.width) {
            cohort.parts = None;
        }
        cohort.parts.iter_mut().flatten().for_each(|part| part.forget_detail(age, kernels));
    }
}

impl Past {
    pub(super) fn of(node: usize, source: Source) -> Self {
        Self { node, sources: smallvec![source], known: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sources.is_empty() && self.known.is_empty()
    }

    /// Lets every cohort act on `span` whose action is a polynomial there. On a cell, all act, and the result is projected.
    pub(super) fn absorb(&mut self, span: Span, is_cell: bool, kernels: &Kernels, grid: &Grid) {
        let mut open = std::mem::take(&mut self.sources);
        while let Some(source) = open.pop() {
            let (gap, cohort) = (span.start - source.end, &*source.cohort);
            if gap > kernels.reach || source.since.is_zero() {
                continue;
            }
            let couplings = kernels.couplings(cohort.width, gap, span.width(), grid);
            let is_target_settled = is_cell || couplings.is_smooth_in_target;
            match cohort.parts.as_ref().filter(|_| !couplings.is_smooth_in_source) {
                None if is_target_settled => {
                    let (moments, modes) = (source.moments(), cohort.moments.len());
                    self.known.resize(kernels.count() * modes, ZERO);
                    let by_kernel = couplings.maps.iter().zip(self.known.chunks_exact_mut(modes));
                    by_kernel.for_each(|(map, known)| map.add_images(&moments, known));
                    grid.spend(MAP_COST * self.known.len());
                }
                Some(parts) if is_target_settled || cohort.width > span.width() => {
                    let part = |part: &Source| {
                        Source { end: source.end + part.end, ..part.clone() }.after(&source.since)
                    };
                    open.extend(parts.iter().map(part));
                }
                _ => self.sources.push(source),
            }
        }
    }

    /// The past of a `part` of the `whole` span, as it stood at the start of the whole.
    pub(super) fn of_part(&self, part: Span, whole: Span, parts: &Parts) -> Self {
        let mut known = vec![ZERO; self.known.len()];
        if !known.is_empty() {
            parts.maps(part, whole)[0].add_images(&self.known, &mut known);
        }
        Self { node: self.node, sources: self.sources.clone(), known }
    }

    /// The same after all that the `record` of the time in between holds.
    pub(super) fn after(mut self, record: &Record) -> Self {
        if record.transfer.is_zero() {
            self.known.clear();
        }
        record.transfer.apply(&mut self.known);
        self.sources.iter_mut().for_each(|source| source.since = source.since.then(&record.transfer));
        self.sources.extend(record.entered.clone());
        self
    }
}
