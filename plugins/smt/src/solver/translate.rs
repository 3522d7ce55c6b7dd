//! Terms as Z3's. Unknown bytes become plain constants; lemmas relate them where it matters.

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};
use z3::ast::{BV, Bool, Float};

use super::float;
use crate::{Node, Term, Terms};

/// A term in each of the sorts that it was needed in. At least one is present.
#[derive(Clone, Default)]
struct Forms {
    truth: Option<Bool>,
    bits: Option<BV>,
    float: Option<Float>,
}

#[derive(Default)]
pub(super) struct Translation {
    forms: FxHashMap<Term, Forms>,
}

impl Translation {
    pub fn condition(&mut self, terms: &Terms, term: Term) -> Bool {
        self.translate(terms, term);
        self.truth(term)
    }

    /// The value that a model of Z3's gives a leaf.
    pub fn value(&mut self, terms: &Terms, model: &z3::Model, leaf: Term) -> Option<u128> {
        self.translate(terms, leaf);
        let bits = self.bits(leaf);
        numeral(&bits, |part| model.eval(part, true))
    }

    /// Translates a term and all below it, without recursion.
    fn translate(&mut self, terms: &Terms, root: Term) {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let waiting = pending.len();
            if !self.forms.contains_key(&term) {
                let node = terms.node(term);
                pending.extend(node.operands().filter(|it| !self.forms.contains_key(it)));
                if pending.len() > waiting {
                    continue;
                }
                let forms = self.node(term.bits(), node);
                self.forms.insert(term, forms);
            }
            pending.pop();
        }
    }

    fn node(&mut self, width: u8, node: Node) -> Forms {
        match node {
            Node::Constant(value) if width == 1 => Bool::from_bool(value == 1).into(),
            Node::Constant(value) => number(width, value).into(),
            Node::Leaf(_) if width == 1 => Bool::fresh_const("b").into(),
            Node::Leaf(_) => BV::fresh_const("v", width.into()).into(),
            Node::Unary(op, from, to, a) => self.unary(op, from, to, a),
            Node::Binary(op, ty, a, b) if ty.is_float() => {
                let (a, b) = (self.float(a), self.float(b));
                match op {
                    BinaryOp::Eq => a.eq_fpa(b).into(),
                    BinaryOp::Lt => a.lt(b).into(),
                    BinaryOp::Le => a.le(b).into(),
                    _ => float::arithmetic(op, &a, &b).into(),
                }
            }
            Node::Binary(op, ty, a, b) => self.binary(op, ty, a, b),
            Node::Extract(a, low) => {
                self.bits(a).extract((low + width - 1).into(), low.into()).into()
            }
            Node::Concat(high, low, _) => self.bits(high).concat(self.bits(low)).into(),
            Node::Ite(condition, a, b) => {
                let condition = self.truth(condition);
                if width == 1 {
                    return condition.ite(&self.truth(a), &self.truth(b)).into();
                }
                let is_float = [a, b].iter().any(|it| self.forms[it].float.is_some());
                let float = is_float.then(|| condition.ite(&self.float(a), &self.float(b)));
                Forms { float, ..condition.ite(&self.bits(a), &self.bits(b)).into() }
            }
        }
    }

    fn unary(&mut self, op: UnaryOp, from: Type, to: Type, a: Term) -> Forms {
        match op {
            UnaryOp::Not if to.bits == 1 => self.truth(a).not().into(),
            UnaryOp::Not => self.bits(a).bvnot().into(),
            // These keep the payload of a NaN, which only the bits know.
            UnaryOp::Negate => {
                let bits = self.bits(a).bvxor(number(to.bits, to.sign_bit()));
                Forms { float: Some(self.float(a).unary_neg()), ..bits.into() }
            }
            UnaryOp::Abs => {
                let bits = self.bits(a).bvand(number(to.bits, to.sign_bit() - 1));
                Forms { float: Some(self.float(a).unary_abs()), ..bits.into() }
            }
            _ => match (from.is_float(), to.is_float()) {
                (false, false) => self.bits(a).sign_ext((to.bits - from.bits).into()).into(),
                (false, true) => float::from_integer(&self.bits(a), from, to).into(),
                (true, false) => float::to_integer(&self.float(a), from, to).into(),
                (true, true) => float::unary(op, &self.float(a), to).into(),
            },
        }
    }

    fn binary(&mut self, op: BinaryOp, ty: Type, a: Term, b: Term) -> Forms {
        match op {
            BinaryOp::And if ty.bits == 1 => {
                return Bool::and(&[self.truth(a), self.truth(b)]).into();
            }
            BinaryOp::Xor if ty.bits == 1 => return self.truth(a).xor(self.truth(b)).into(),
            BinaryOp::Eq if ty.bits == 1 => return self.truth(a).iff(self.truth(b)).into(),
            _ => {}
        }
        let (a, b) = (self.bits(a), self.bits(b));
        let zero = || number(ty.bits, 0);
        let count = || match ty.bits.is_power_of_two() {
            true => b.bvand(number(ty.bits, (ty.bits - 1).into())),
            false => b.bvurem(number(ty.bits, ty.bits.into())),
        };
        let bits = match (op, ty.is_signed()) {
            (BinaryOp::Eq, _) => return a.eq(&b).into(),
            (BinaryOp::Lt, true) => return a.bvslt(&b).into(),
            (BinaryOp::Lt, false) => return a.bvult(&b).into(),
            (BinaryOp::Add, _) => a.bvadd(&b),
            (BinaryOp::Mul, _) => a.bvmul(&b),
            (BinaryOp::Div, true) => b.eq(zero()).ite(&zero(), &a.bvsdiv(&b)),
            (BinaryOp::Div, false) => b.eq(zero()).ite(&zero(), &a.bvudiv(&b)),
            (BinaryOp::Rem, true) => a.bvsrem(&b),
            (BinaryOp::Rem, false) => a.bvurem(&b),
            (BinaryOp::Shl, _) => a.bvshl(count()),
            (BinaryOp::Shr, true) => a.bvashr(count()),
            (BinaryOp::Shr, false) => a.bvlshr(count()),
            (BinaryOp::And, _) => a.bvand(&b),
            (BinaryOp::Or, _) => a.bvor(&b),
            (BinaryOp::Xor, _) => a.bvxor(&b),
            (BinaryOp::Sub | BinaryOp::Ne | BinaryOp::Le, _) => unreachable!("{op:?} is rewritten"),
        };
        bits.into()
    }

    fn truth(&mut self, term: Term) -> Bool {
        self.forms[&term].truth.clone().unwrap_or_else(|| self.bits(term).eq(number(1, 1)))
    }

    fn bits(&mut self, term: Term) -> BV {
        let Forms { truth, bits, float } = self.forms.entry(term).or_default();
        let convert = || match (truth, float) {
            (Some(truth), _) => truth.ite(&number(1, 1), &number(1, 0)),
            (_, Some(float)) => float::to_bits(float, term.bits()),
            _ => unreachable!("operands are translated first"),
        };
        bits.get_or_insert_with(convert).clone()
    }

    fn float(&mut self, term: Term) -> Float {
        self.forms[&term].float.clone().unwrap_or_else(|| float::from_bits(&self.bits(term)))
    }
}

impl From<Bool> for Forms {
    fn from(truth: Bool) -> Self {
        Forms { truth: Some(truth), ..Forms::default() }
    }
}

impl From<BV> for Forms {
    fn from(bits: BV) -> Self {
        Forms { bits: Some(bits), ..Forms::default() }
    }
}

impl From<Float> for Forms {
    fn from(float: Float) -> Self {
        Forms { float: Some(float), ..Forms::default() }
    }
}

pub(super) fn number(bits: u8, value: u128) -> BV {
    let low = BV::from_u64(value as u64, bits.min(64).into());
    if bits <= 64 {
        low
    } else {
        BV::from_u64((value >> 64) as u64, (bits - 64).into()).concat(low)
    }
}

/// The value of `bits`, given a way to turn a part of it into a numeral.
fn numeral(bits: &BV, evaluate: impl Fn(&BV) -> Option<BV>) -> Option<u128> {
    let part = |part: &BV| evaluate(part)?.as_u64().map(u128::from);
    match bits.get_size() {
        ..=64 => part(bits),
        size => Some(part(&bits.extract(size - 1, 64))? << 64 | part(&bits.extract(63, 0))?),
    }
}

/// What Z3's own rewriter makes of terms whose leaves have the given values.
#[cfg(test)]
pub(crate) fn fold_in_z3(
    terms: &Terms,
    leaves: &[(Term, u128)],
    roots: impl Iterator<Item = Term>,
) -> Vec<Option<u128>> {
    let mut translation = Translation::default();
    for &(leaf, value) in leaves {
        translation.forms.insert(leaf, number(leaf.bits(), value).into());
    }
    let fold = |root| {
        translation.translate(terms, root);
        numeral(&translation.bits(root), |part| Some(z3::ast::Ast::simplify(part)))
    };
    roots.map(fold).collect()
}
