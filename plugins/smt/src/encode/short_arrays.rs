//! Stores to short arrays as a conditional write of every element. Where many states are merged,
//! each read would otherwise have to look through all earlier writes.

use smallvec::smallvec;

use super::Encoder;
use super::resolve::{Case, Cases};
use crate::Term;

/// An array of up to this many elements is short.
const SHORT: u128 = 32;

impl Encoder<'_> {
    /// Makes stores to short arrays write every element under a condition. What lies past the ends
    /// of such an array reads as any value from then on.
    pub fn spell_out_short_arrays(&mut self) {
        self.spells_out = true;
    }

    /// One case for each offset at which a write of `size` bytes lies inside, if those are few.
    pub(super) fn spelled_out(&mut self, case: Case, size: Term) -> Cases {
        let Some(offsets) = self.few_offsets(case, size) else { return smallvec![case] };
        self.regions[case.region as usize].is_spelled_out = true;
        let at = |offset: u128| {
            let offset = self.terms.number(size.bits(), offset);
            let is_here = self.terms.equal(case.offset, offset);
            Case { guard: self.terms.and(case.guard, is_here), offset, ..case }
        };
        offsets.map(at).collect()
    }

    /// The condition under which a read may meet a write that was left out, unless it never does.
    pub(super) fn may_miss_write(&mut self, read: Case, size: Term) -> Option<Term> {
        let region = &self.regions[read.region as usize];
        let instance = region.instance.filter(|_| region.is_spelled_out)?;
        let is_exceeded = instance.is_exceeded(&mut self.terms, read.offset, size);
        (is_exceeded != Term::FALSE).then_some(is_exceeded)
    }

    /// `None` also if the write may lie partly inside.
    fn few_offsets(
        &mut self,
        case: Case,
        size: Term,
    ) -> Option<impl Iterator<Item = u128> + use<>> {
        let (unknown, known) = self.terms.split(case.offset);
        let stride: u128 = 1 << unknown?.zeros().min(30);
        let (first, size) = (known % stride, self.terms.constant(size)?);
        let whole = self.terms.constant(self.regions[case.region as usize].instance?.size)?;
        let count = whole.checked_sub(first)?.div_ceil(stride);
        let last_end = first + count.checked_sub(1)? * stride + size;
        (count <= SHORT && first + size <= stride && last_end <= whole)
            .then(|| (first..whole).step_by(stride as usize))
    }
}
