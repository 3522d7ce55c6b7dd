//! Which functions a call through a pointer can't mean, by their types.
//!
//! Points-to sets do not tell the members of a table of operations apart, and would have each call
//! go to all of them. A function gets into a pointer of another type only by a conversion, so the
//! types that the program converts into each other form families, and a call stays in its own.

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{ExprId, FunctionId, Op};

use super::Lowerer;
use super::assumptions::Premise;
use super::place::Value;
use crate::frontend::types::CType;

/// What tells one parameter from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    PointerTo(CType),
    OtherPointer,
    Bytes(Option<u64>),
}

/// A function type's parameters. `None` stands for all that says nothing about them: a type
/// without a prototype, `void *`, or an integer.
type Prototype = Option<Vec<Kind>>;

#[derive(Default)]
pub(super) struct Families {
    /// Another member of each one's family, unless it is the head.
    parents: FxHashMap<Prototype, Prototype>,
    /// The function types that each pointer is called with.
    calls: FxHashMap<ExprId, Vec<Prototype>>,
}

impl Families {
    fn head(&self, mut member: Prototype) -> Prototype {
        while let Some(parent) = self.parents.get(&member) {
            member = parent.clone();
        }
        member
    }

    fn join(&mut self, a: Prototype, b: Prototype) {
        match (self.head(a), self.head(b)) {
            (a, b) if a == b => {}
            (None, member) => _ = self.parents.insert(member, None),
            (member, head) => _ = self.parents.insert(member, head),
        }
    }
}

impl Lowerer<'_> {
    /// Each unit has its own copies of the types that they share, and unknown code may convert too.
    fn tells_callees_by_type(&self) -> bool {
        !self.is_open() && self.library_unit() == 1
    }

    fn prototype_of(&self, function: Option<CType>) -> Prototype {
        let signature = self.types.signature(function?).filter(|it| it.prototyped)?;
        let kind = |&ty: &CType| match self.types.pointee(ty) {
            Some(to) if self.types.as_record(to).is_some() => Kind::PointerTo(to.unqualified()),
            Some(_) => Kind::OtherPointer,
            None => Kind::Bytes(self.types.size(ty)),
        };
        Some(signature.parameters.iter().map(kind).collect())
    }

    pub(super) fn note_conversion(&mut self, value: Value, to: CType) {
        let function = self.types.pointee(to).filter(|&it| self.types.signature(it).is_some());
        if function.is_some() && self.builder.constant(value.expr).is_none() {
            let (from, to) =
                (self.prototype_of(self.types.pointee(value.ty)), self.prototype_of(function));
            self.families.join(from, to);
        }
    }

    pub(super) fn note_call_through(&mut self, pointer: Value) {
        if self.tells_callees_by_type() {
            self.rely_on(Premise::FunctionType);
            let prototype = self.prototype_of(self.types.pointee(pointer.ty));
            self.families.calls.entry(pointer.expr).or_default().push(prototype);
        }
    }

    /// To be called once all conversions are known.
    pub(super) fn rule_out_callees(&mut self) {
        let mut functions: Vec<(FunctionId, Prototype)> = Vec::new();
        for symbol in self.symbols.iter().filter(|symbol| symbol.object.is_some()) {
            let family = || self.families.head(self.prototype_of(Some(symbol.ty)));
            functions.extend(symbol.function.map(|function| (function, family())));
        }
        functions.sort_unstable_by_key(|(function, _)| *function);
        for edge in self.builder.edges.iter_mut() {
            let Op::CallPointer { pointer, ruled_out, .. } = &mut edge.op else { continue };
            let Some(called) = self.families.calls.get(pointer) else { continue };
            let heads: Vec<_> = called.iter().map(|it| self.families.head(it.clone())).collect();
            if !heads.contains(&None) {
                // A function without a prototype of its own may have any.
                let others = functions.iter().filter(|it| it.1.is_some() && !heads.contains(&it.1));
                *ruled_out = others.map(|(function, _)| *function).collect();
            }
        }
    }
}
