//! What the property forbids: calls, labels and failing assertions.

use slicecheck_sdk::ir::{Op, Target, TargetId};

use super::Lowerer;
use super::link::SymbolId;
use super::place::Value;

/// What the `assert` macros of the C libraries call when they fail.
pub(super) const FAILED_ASSERTION: [&str; 3] =
    ["__assert_fail", "__assert_perror_fail", "__assert"];

impl Lowerer<'_> {
    pub(super) fn reach(&mut self, description: String) {
        if self.is_evaluated() {
            let target = TargetId::new(self.builder.targets.len());
            let (label, position) = ((*self.body.label).into(), self.position());
            self.builder.targets.push(Target { description: description.into(), label, position });
            self.emit(Op::Reach { target });
            self.halt();
        }
    }

    pub(super) fn reach_label(&mut self, name: &str) {
        if self.context.unit != self.library_unit() && self.request.property.forbids_label(name) {
            self.reach(format!("{name}:"));
        }
    }

    /// Whether calling a function is an error.
    pub(super) fn is_forbidden(&self, id: SymbolId) -> bool {
        let (symbol, property) = (&self.symbols[id], &self.request.property);
        let fails_assertion = property.assertions && FAILED_ASSERTION.contains(&&*symbol.name);
        symbol.unit != self.library_unit()
            && (fails_assertion || property.forbids_call(&symbol.name))
    }

    /// Makes a call a target, if it is an error.
    pub(super) fn reach_call(&mut self, id: SymbolId, arguments: &[Value]) -> bool {
        if !self.is_forbidden(id) {
            return false;
        }
        let name = &self.symbols[id].name;
        let asserted = arguments.first().and_then(|text| self.text_at(text.expr));
        let description = match asserted.filter(|_| FAILED_ASSERTION.contains(&&**name)) {
            Some(condition) => format!("assert({condition})"),
            None => {
                let show =
                    |&it| self.known_integer(it).map_or("...".to_owned(), |it| it.to_string());
                format!("{name}({})", arguments.iter().map(show).collect::<Vec<_>>().join(", "))
            }
        };
        self.reach(description);
        true
    }

    /// Numbers the targets in the order of the source.
    pub(super) fn sort_targets(&mut self) {
        let mut order: Vec<TargetId> = self.builder.target_ids().collect();
        order.sort_by_key(|&target| self.builder[target].position);
        let mut renamed = order.clone();
        for (new, old) in order.iter().enumerate() {
            renamed[old.index()] = TargetId::new(new);
        }
        self.builder.targets = order.iter().map(|&old| self.builder[old].clone()).collect();
        for edge in self.builder.edges.iter_mut() {
            if let Op::Reach { target } = &mut edge.op {
                *target = renamed[target.index()];
            }
        }
    }
}
