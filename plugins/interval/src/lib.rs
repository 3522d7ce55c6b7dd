//! The interval domain: a tracked variable or memory cell lies in a range, which at loop heads is
//! widened to the constants that refinement has found to matter.

mod arithmetic;
mod range;

use slicecheck_cellwise::{Abstraction, Cellwise, Known, Relation};
use slicecheck_sdk::ir::{BinaryOp, ExprId, ExprKind, Formula, Type, UnaryOp};

pub use range::Range;
use range::{Bounds, hull, limits, segments};

impl Abstraction for Range {
    fn unary(op: UnaryOp, from: Type, to: Type, a: Known<Self>) -> Known<Self> {
        let images = segments(from, a).map(|(low, high)| match op {
            UnaryOp::Convert => Some((low, high)),
            UnaryOp::Negate => Some((-high, -low)),
            UnaryOp::Not => Some((!high, !low)),
            _ => None,
        });
        images
            .collect::<Option<Vec<Bounds>>>()
            .and_then(|images| hull(to, images))
            .unwrap_or(Known::Any)
    }

    fn binary(op: BinaryOp, ty: Type, a: Known<Self>, b: Known<Self>) -> Known<Self> {
        let pairs = segments(ty, a).flat_map(|a| segments(ty, b).map(move |b| (a, b)));
        let images: Option<Vec<Bounds>> =
            pairs.map(|(a, b)| arithmetic::bounds(op, ty, a, b)).collect();
        images.and_then(|images| hull(ty, images)).unwrap_or(Known::Any)
    }

    fn narrow(ty: Type, a: Known<Self>, relation: Relation, b: Known<Self>) -> Option<Known<Self>> {
        let (min, max) = limits(ty);
        let least = segments(ty, b).map(|(low, _)| low).min()?;
        let greatest = segments(ty, b).map(|(_, high)| high).max()?;
        let allowed: Vec<Bounds> = match relation {
            Relation::Eq => segments(ty, b).collect(),
            Relation::Ne if least == greatest => vec![(min, least - 1), (least + 1, max)],
            Relation::Ne => return Some(a),
            Relation::Lt => vec![(min, greatest - 1)],
            Relation::Le => vec![(min, greatest)],
            Relation::Gt => vec![(least + 1, max)],
            Relation::Ge => vec![(least, max)],
        };
        let overlaps = segments(ty, a)
            .flat_map(|own| allowed.iter().map(move |part| (own.0.max(part.0), own.1.min(part.1))));
        hull(ty, overlaps.filter(|(low, high)| low <= high).collect())
    }

    /// A landmark and its neighbours are all bounds, so that each comparison with it can be decided.
    fn widen(ty: Type, a: Known<Self>, landmarks: &[i128]) -> Known<Self> {
        let (min, max) = limits(ty);
        let widened = segments(ty, a).map(|(low, high)| {
            let below = landmarks[..landmarks.partition_point(|&mark| mark <= low)].last();
            let above = landmarks[landmarks.partition_point(|&mark| mark < high)..].first();
            let low = below.map_or(min, |&mark| low.min(mark + 1).max(min));
            (low, above.map_or(max, |&mark| high.max(mark - 1).min(max)))
        });
        hull(ty, widened.collect()).unwrap_or(Known::Any)
    }

    fn describe(self, ty: Type, subject: ExprId, formula: &mut Formula) -> ExprId {
        let last = u128::from(self.first.wrapping_add(self.span));
        let first = formula.add(ty, ExprKind::Constant(self.first.into()));
        let from_first = formula.add(Type::BOOL, ExprKind::Binary(BinaryOp::Le, first, subject));
        let to_last = formula.apply(BinaryOp::Le, subject, ty, last);
        let (min, max) = limits(ty);
        match segments(ty, Known::Within(self)).collect::<Vec<_>>()[..] {
            [(low, _)] if low == min => to_last,
            [(_, high)] if high == max => from_first,
            [_] => formula.add(Type::BOOL, ExprKind::Binary(BinaryOp::And, from_first, to_last)),
            _ if u128::from(self.span) + 1 == ty.mask() => {
                formula.apply(BinaryOp::Ne, subject, ty, last + 1)
            }
            _ => formula.add(Type::BOOL, ExprKind::Binary(BinaryOp::Or, from_first, to_last)),
        }
    }

    fn to_bits(self) -> u128 {
        u128::from(self.span) << 64 | u128::from(self.first)
    }

    fn from_bits(bits: u128) -> Known<Self> {
        Known::Within(Range { first: bits as u64, span: (bits >> 64) as u64 })
    }
}

slicecheck_sdk::export_domain!("interval", Cellwise<'static, Range>);

#[cfg(test)]
mod tests;
