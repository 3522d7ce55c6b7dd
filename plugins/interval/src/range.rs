//! Ranges that may wrap around. They survive overflow and changes of sign, and one of them is
//! "anything but zero".

use slicecheck_cellwise::Known;
use slicecheck_sdk::ir::Type;

/// The values from `first` upwards, modulo the width of their type: at least two, and not all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub(crate) first: u64,
    /// One less than the number of values.
    pub(crate) span: u64,
}

/// The least and the greatest of some integers, which have no width.
pub(crate) type Bounds = (i128, i128);

pub(crate) fn limits(ty: Type) -> Bounds {
    let least = if ty.is_signed() { -(ty.sign_bit() as i128) } else { 0 };
    (least, least + ty.mask() as i128)
}

/// The one or two runs of integers that a set is, as `ty` reads it.
pub(crate) fn segments(ty: Type, set: Known<Range>) -> impl Iterator<Item = Bounds> {
    let (min, max) = limits(ty);
    let read = |bits: u64| if ty.is_signed() { ty.sign_extend(bits.into()) } else { bits.into() };
    let (low, high) = match set {
        Known::Any => (min, max),
        Known::Exactly(bits) => (read(bits), read(bits)),
        Known::Within(Range { first, span }) => (read(first), read(first) + i128::from(span)),
    };
    std::iter::once((low, high.min(max))).chain((high > max).then(|| (min, min + (high - max - 1))))
}

/// The smallest set of type `ty` that holds these integers, wrapped; `None` if there are none.
pub(crate) fn hull(ty: Type, mut runs: Vec<Bounds>) -> Option<Known<Range>> {
    let modulus = ty.mask() as i128 + 1;
    for run in &mut runs {
        let span = run.1.saturating_sub(run.0).min(modulus);
        *run = (run.0.rem_euclid(modulus), run.0.rem_euclid(modulus) + span);
    }
    // The best range starts where a run does, and goes round until it has them all.
    let span_from = |first: i128| {
        runs.iter().map(|&(low, high)| (low - first).rem_euclid(modulus) + high - low).max()
    };
    let (span, first) =
        runs.iter().filter_map(|&(first, _)| Some((span_from(first)?, first))).min()?;
    Some(match span {
        0 => Known::Exactly(first as u64),
        _ if span >= modulus - 1 => Known::Any,
        _ => Known::Within(Range { first: first as u64, span: span as u64 }),
    })
}
