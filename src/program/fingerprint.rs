//! A hash of all that a program's verdicts depend on, and of nothing else.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{
    EdgeId, ExprId, ExprKind, FunctionId, LocationId, ObjectId, Op, Program, Scope, VariableId,
};
use slicecheck_sdk::list::Rows;

use super::{Prepared, graph, passes};

impl Prepared {
    /// Programs with equal fingerprints have the same verdict for each target. Positions, names and
    /// code outside the slice do not count. It is stable only within one build of slicecheck.
    pub fn fingerprint(&self) -> u64 {
        let mut sliced = self.program.clone();
        for (index, edge) in sliced.edges.iter_mut().enumerate() {
            if !self.facts.hopeful.contains(edge.from.index()) {
                (edge.op, edge.to) = (Op::Skip, edge.from);
            } else if !self.facts.slice.contains(index) {
                edge.op = Op::Skip;
            }
        }
        let program = &passes::tidy(sliced);
        let outgoing = graph::outgoing(program);
        let mut digest = Digest {
            program,
            hasher: DefaultHasher::new(),
            numbers: FxHashMap::default(),
            pending: Vec::new(),
        };
        (program.data_model, program.sealed, program.targets.len()).hash(&mut digest.hasher);
        digest.mention(Item::Function(program.start));
        while let Some(item) = digest.pending.pop() {
            match item {
                Item::Function(function) => digest.function(function, &outgoing),
                Item::Object(object) => digest.object(object),
                Item::Expr(expr) => digest.expr(expr),
                Item::Variable(id) => {
                    (program[id].ty, program[id].scope == Scope::Global).hash(&mut digest.hasher)
                }
            }
        }
        digest.hasher.finish()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Function(FunctionId),
    Object(ObjectId),
    Variable(VariableId),
    Expr(ExprId),
}

/// Numbers items as it meets them, since their ids shift with every edit.
struct Digest<'p> {
    program: &'p Program,
    hasher: DefaultHasher,
    numbers: FxHashMap<Item, usize>,
    pending: Vec<Item>,
}

impl Digest<'_> {
    fn mention(&mut self, item: Item) {
        let next = self.numbers.len();
        let number = *self.numbers.entry(item).or_insert(next);
        self.pending.extend((number == next).then_some(item));
        number.hash(&mut self.hasher);
    }

    fn variables(&mut self, variables: &[VariableId]) {
        variables.len().hash(&mut self.hasher);
        variables.iter().for_each(|&variable| self.mention(Item::Variable(variable)));
    }

    fn function(&mut self, id: FunctionId, outgoing: &Rows<EdgeId>) {
        let (program, function) = (self.program, &self.program[id]);
        self.variables(&function.parameters);
        self.variables(&function.results);
        let relative = |location: LocationId| location.0 - function.entry.0;
        relative(function.exit).hash(&mut self.hasher);
        let locations = (function.entry.index()..program.locations.len())
            .take_while(|&at| program.locations[at].function == id);
        for edge in
            locations.flat_map(|location| outgoing.row(location)).map(|&edge| &program[edge])
        {
            (relative(edge.from), relative(edge.to), std::mem::discriminant(&edge.op))
                .hash(&mut self.hasher);
            self.variables(edge.op.written_variables());
            edge.op.for_each_expr(|expr| self.mention(Item::Expr(expr)));
            match edge.op {
                Op::Assume { holds, .. } => holds.hash(&mut self.hasher),
                Op::Havoc { source, .. } | Op::Scramble { source, .. } => {
                    source.hash(&mut self.hasher)
                }
                Op::Forget { object } | Op::Allocate { object, .. } => {
                    self.mention(Item::Object(object))
                }
                Op::Call { function, .. } => self.mention(Item::Function(function)),
                Op::Reach { target } => target.hash(&mut self.hasher),
                _ => {}
            }
        }
    }

    fn object(&mut self, id: ObjectId) {
        let object = &self.program[id];
        let storage = std::mem::discriminant(&object.storage);
        (
            storage,
            object.size,
            object.alignment,
            object.zeroed,
            object.constant,
            object.initial.len(),
        )
            .hash(&mut self.hasher);
        for initial in &object.initial {
            initial.offset.hash(&mut self.hasher);
            self.mention(Item::Expr(initial.value));
        }
    }

    fn expr(&mut self, id: ExprId) {
        let expr = self.program[id];
        match expr.kind {
            ExprKind::Variable(variable) => self.mention(Item::Variable(variable)),
            ExprKind::Address(object) => self.mention(Item::Object(object)),
            kind => kind.map_operands(|_| ExprId(0)).hash(&mut self.hasher),
        }
        (expr.ty, std::mem::discriminant(&expr.kind)).hash(&mut self.hasher);
        expr.kind.operands().for_each(|operand| self.mention(Item::Expr(operand)));
    }
}
