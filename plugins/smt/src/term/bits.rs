//! Taking values apart and putting them together. Shifts and masks by constants become such
//! pieces too, so that bit-fields and bytes read back as what was written.

use slicecheck_sdk::ir::{BinaryOp, Type, UnaryOp};

use super::{DEEPEST_TABLE, Node, Term, Terms};

impl Terms {
    /// `bits` bits of `a`, from bit `low` on.
    pub fn extract(&mut self, a: Term, low: u8, bits: u8) -> Term {
        debug_assert!(low + bits <= a.bits());
        if bits == a.bits() {
            return a;
        }
        let (anchor, constant) = self.split(a);
        if anchor.is_none_or(|anchor| anchor.zeros() >= (low + bits).into()) {
            return self.number(bits, constant >> low);
        }
        match self.node(a) {
            Node::Extract(inner, first) => self.extract(inner, first + low, bits),
            Node::Concat(high, _, at) if low >= at => self.extract(high, low - at, bits),
            Node::Concat(_, rest, at) if low + bits <= at => self.extract(rest, low, bits),
            Node::Concat(high, rest, at) => {
                let high = self.extract(high, 0, low + bits - at);
                let rest = self.extract(rest, low, at - low);
                self.concat(high, rest)
            }
            _ => match self.sign_extended(a) {
                Some(inner) if low + bits <= inner.bits() => self.extract(inner, low, bits),
                Some(inner) if low == 0 => self.sign_extend(inner, bits),
                _ => self.cheap(bits, Node::Extract(a, low)),
            },
        }
    }

    /// The bits of `high` above those of `low`.
    pub fn concat(&mut self, high: Term, low: Term) -> Term {
        if let Node::Concat(top, middle, _) = self.node(high) {
            let rest = self.concat(middle, low);
            return self.concat(top, rest);
        }
        if let Some(whole) = self.fuse(high, low) {
            return whole;
        }
        if let Node::Concat(middle, bottom, _) = self.node(low)
            && let Some(top) = self.fuse(high, middle)
        {
            return self.concat(top, bottom);
        }
        self.cheap(high.bits() + low.bits(), Node::Concat(high, low, low.bits()))
    }

    /// `a` with zeros above it, to a width of `bits`.
    pub fn zero_extend(&mut self, a: Term, bits: u8) -> Term {
        if bits == a.bits() {
            return a;
        }
        let zeros = self.number(bits - a.bits(), 0);
        self.concat(zeros, a)
    }

    /// `a` with copies of its highest bit above it, to a width of `bits`.
    pub fn sign_extend(&mut self, a: Term, bits: u8) -> Term {
        let (from, to) = (Type::signed(a.bits()), Type::signed(bits));
        if bits == a.bits() {
            a
        } else if let Some(value) = self.constant(a) {
            self.number(bits, from.sign_extend(value) as u128)
        } else if let Some(inner) = self.sign_extended(a) {
            self.sign_extend(inner, bits)
        } else if self.zero_extended(a).is_some() {
            self.zero_extend(a, bits)
        } else {
            self.cheap(bits, Node::Unary(UnaryOp::Convert, from, to, a))
        }
    }

    /// The operand of a term that extends its sign.
    pub fn sign_extended(&self, term: Term) -> Option<Term> {
        match self.node(term) {
            node @ Node::Unary(UnaryOp::Convert, .., inner) if !node.is_float() => Some(inner),
            _ => None,
        }
    }

    /// The operand of a term that puts zeros above it.
    pub fn zero_extended(&self, term: Term) -> Option<Term> {
        match self.node(term) {
            Node::Concat(high, low, _) if self.constant(high) == Some(0) => Some(low),
            _ => None,
        }
    }

    /// The lowest bits of `a`. A sum of promoted values is done in the narrow type.
    pub(super) fn truncate(&mut self, a: Term, bits: u8) -> Term {
        let wide = self.linear(a);
        let promoted = |term| self.sign_extended(term).or(self.zero_extended(term)).is_some();
        if bits == a.bits() || !wide.parts.iter().all(|part| promoted(part.0)) {
            return self.extract(a, 0, bits);
        }
        let mut narrow = self.number(bits, wide.constant);
        for (term, factor) in wide.parts {
            let term = self.extract(term, 0, bits);
            let term = self.scale(term, factor);
            narrow = self.add(narrow, term);
        }
        narrow
    }

    pub(super) fn shift(&mut self, op: BinaryOp, ty: Type, a: Term, count: Term) -> Term {
        let Some(count) = self.constant(count).map(|it| (it % u128::from(ty.bits)) as u8) else {
            return self.opaque(ty.bits, Node::Binary(op, ty, a, count));
        };
        if count == 0 {
            return a;
        }
        let kept = self.extract(a, if op == BinaryOp::Shl { 0 } else { count }, ty.bits - count);
        match op {
            BinaryOp::Shl => {
                let zeros = self.number(count, 0);
                self.concat(kept, zeros)
            }
            _ if ty.is_signed() => self.sign_extend(kept, ty.bits),
            _ => self.zero_extend(kept, ty.bits),
        }
    }

    /// `a & b`, `a | b` or `a ^ b`.
    pub(super) fn bitwise(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        let (a, b) = if a.is_constant() || (!b.is_constant() && b < a) { (b, a) } else { (a, b) };
        let ty = a.unsigned();
        match (op, self.constant(b)) {
            _ if a.is_constant() => self.binary(op, ty, a, b),
            (BinaryOp::And, _) if ty.bits == 1 => self.and(a, b),
            (BinaryOp::Or, _) if ty.bits == 1 => self.or(a, b),
            (BinaryOp::And, Some(0)) => b,
            (_, Some(0)) => a,
            (BinaryOp::And, Some(ones)) if ones == ty.mask() => a,
            (BinaryOp::Or, Some(ones)) if ones == ty.mask() => b,
            (_, Some(ones)) if ones == ty.mask() => self.not(a),
            (BinaryOp::Xor, _) if a == b => self.number(ty.bits, 0),
            _ if a == b => a,
            _ => match self.seam(op, b).or(self.seam(op, a)) {
                Some(at) if a.table_depth() == 0 => {
                    let [high, low] = [(at, ty.bits - at), (0, at)].map(|(low, bits)| {
                        let (a, b) = (self.extract(a, low, bits), self.extract(b, low, bits));
                        self.bitwise(op, a, b)
                    });
                    self.concat(high, low)
                }
                _ => self.opaque(ty.bits, Node::Binary(op, ty, a, b)),
            },
        }
    }

    /// Where to cut an operand of a bitwise operator so that a part of the result is plain.
    fn seam(&self, op: BinaryOp, term: Term) -> Option<u8> {
        match self.node(term) {
            Node::Constant(mask) if op != BinaryOp::Xor => {
                let changes = (mask ^ mask >> 1) & term.unsigned().mask() >> 1;
                (1..=2).contains(&changes.count_ones()).then(|| changes.trailing_zeros() as u8 + 1)
            }
            Node::Concat(high, low, at) => {
                let has_constant = |it| self.node(it).operands().any(Term::is_constant);
                let nested = matches!(self.node(low), Node::Concat(..)) && has_constant(low);
                (high.is_constant() || low.is_constant() || nested).then_some(at)
            }
            _ => None,
        }
    }

    /// The one piece that two neighbouring ones make, if they do.
    fn fuse(&mut self, high: Term, low: Term) -> Option<Term> {
        let bits = high.bits() + low.bits();
        match self.node(high) {
            Node::Constant(top) => Some(self.number(bits, top << low.bits() | self.constant(low)?)),
            Node::Extract(whole, at) if at >= low.bits() => {
                let first = at - low.bits();
                let below = match self.node(low) {
                    Node::Extract(other, from) => other == whole && from == first,
                    _ => self.extract(whole, first, low.bits()) == low,
                };
                let fused = below.then(|| self.extract(whole, first, bits))?;
                Some(fused).filter(|&it| !matches!(self.node(it), Node::Concat(..)))
            }
            _ => None,
        }
    }

    /// A node that only moves bits, and so is worth pushing into any table.
    fn cheap(&mut self, bits: u8, node: Node) -> Term {
        self.lift(bits, node, DEEPEST_TABLE).unwrap_or_else(|| self.share(bits, node))
    }
}
