//! What a program says about the flow of addresses.

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{
    BinaryOp, EdgeId, ExprId, ExprKind, FunctionId, Op, Program, Storage, Type, UnaryOp, VariableId,
};

use super::{function_at, is_writable};

/// Something that holds addresses. Expressions come first, by their ids, and then variables, the
/// contents of objects, and helpers.
pub(super) type Node = u32;

/// What happens to the objects that a node points into.
#[derive(Clone, Copy)]
pub(super) enum Use {
    LoadInto(Node),
    StoreFrom(Node),
    Call(EdgeId),
    Escape,
}

/// A call through `pointer` that may go to a function of an unrelated type.
pub(super) struct UnrelatedCall {
    pub edge: EdgeId,
    pub pointer: Node,
    pub object: usize,
}

pub(super) struct Constraints<'p> {
    pub program: &'p Program,
    pub nodes: Node,
    /// The node points into the object.
    pub seeds: Vec<(Node, usize)>,
    /// The second node points into all that the first does.
    pub flows: Vec<(Node, Node)>,
    pub uses: Vec<(Node, Use)>,
    /// These make no flows unless they are admitted.
    pub unrelated_calls: Vec<UnrelatedCall>,
    /// Holds what a pointer from outside may point into.
    foreign: Node,
    constrained: BitSet,
}

impl<'p> Constraints<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (seeds, flows, uses, unrelated_calls, constrained) = Default::default();
        let mut this = Constraints {
            program,
            nodes: 0,
            seeds,
            flows,
            uses,
            unrelated_calls,
            foreign: 0,
            constrained,
        };
        let outside = this.contents(this.outside());
        this.nodes = outside + 1;
        this.foreign = if program.sealed { this.helper() } else { outside };
        this.point(this.foreign, this.outside());
        this.point(outside, this.outside());
        if !program.sealed {
            this.add_use(this.foreign, Use::Escape);
        }
        for (index, object) in program.objects.iter().enumerate() {
            for initial in object.initial.iter().filter(|it| program.constant(it.value) != Some(0))
            {
                let value = this.expr(initial.value);
                this.flow(value, this.contents(index));
            }
            if !object.zeroed {
                this.fill_from_outside(index);
            }
        }
        for edge in program.edge_ids() {
            program[edge].op.for_each_expr(|expr| _ = this.expr(expr));
            this.constrain_edge(edge);
        }
        this
    }

    pub fn outside(&self) -> usize {
        self.program.objects.len()
    }

    fn variable(&self, variable: VariableId) -> Node {
        (self.program.exprs.len() + variable.index()) as Node
    }

    pub fn contents(&self, object: usize) -> Node {
        (self.program.exprs.len() + self.program.variables.len() + object) as Node
    }

    fn helper(&mut self) -> Node {
        self.nodes += 1;
        self.nodes - 1
    }

    fn point(&mut self, node: Node, object: usize) {
        self.seeds.push((node, object));
    }

    fn flow(&mut self, from: Node, to: Node) {
        self.flows.push((from, to));
    }

    fn add_use(&mut self, node: Node, usage: Use) {
        self.uses.push((node, usage));
    }

    /// Unknown bytes may be a pointer from outside, if there are enough of them.
    fn fill_from_outside(&mut self, object: usize) {
        let too_small = self.program.objects.get(object).is_some_and(|object| {
            object.storage != Storage::Dynamic
                && object.size < self.program.data_model.pointer().bytes()
        });
        if !too_small && is_writable(self.program, object) {
            self.flow(self.foreign, self.contents(object));
        }
    }

    fn constrain_edge(&mut self, edge: EdgeId) {
        let program = self.program;
        match &program[edge].op {
            Op::Assign { variable, value } => self.flow(value.0, self.variable(*variable)),
            Op::Havoc { variable, .. } if program[*variable].ty.is_pointer() => {
                self.flow(self.foreign, self.variable(*variable));
            }
            Op::Store { address, value } => self.add_use(address.0, Use::StoreFrom(value.0)),
            Op::Copy { to, from, .. } => {
                let carried = self.helper();
                self.add_use(from.0, Use::LoadInto(carried));
                self.add_use(to.0, Use::StoreFrom(carried));
            }
            Op::Scramble { to, size, .. } => {
                let bytes = program.data_model.pointer().bytes();
                if program.constant(*size).is_none_or(|size| size >= bytes.into()) {
                    self.add_use(to.0, Use::StoreFrom(self.foreign));
                }
            }
            Op::Clobber { pointer, .. } if program.sealed => {
                self.add_use(pointer.0, Use::StoreFrom(self.foreign))
            }
            Op::Clobber { pointer, .. } => self.flow(pointer.0, self.foreign),
            Op::Allocate { variable, object, .. } => {
                self.point(self.variable(*variable), object.index())
            }
            Op::Call { function, arguments, results } => self.bind(*function, arguments, results),
            Op::CallPointer { pointer, .. } => self.add_use(pointer.0, Use::Call(edge)),
            _ => {}
        }
    }

    fn bind(&mut self, function: FunctionId, arguments: &[ExprId], results: &[VariableId]) {
        let callee = &self.program[function];
        for (argument, &parameter) in arguments.iter().zip(&callee.parameters) {
            self.flow(argument.0, self.variable(parameter));
        }
        for (&result, &variable) in callee.results.iter().zip(results) {
            self.flow(self.variable(result), self.variable(variable));
        }
    }

    fn expr(&mut self, expr: ExprId) -> Node {
        let (program, node) = (self.program, expr.0);
        if !self.constrained.insert(expr.index()) {
            return node;
        }
        let (kind, ty) = (program[expr].kind, program[expr].ty);
        kind.operands().for_each(|operand| _ = self.expr(operand));
        match kind {
            _ if ty == Type::BOOL => {}
            ExprKind::Constant(bits) if ty.is_pointer() && bits != 0 => {
                self.point(node, self.outside())
            }
            ExprKind::Constant(_) => {}
            ExprKind::Variable(variable) => self.flow(self.variable(variable), node),
            ExprKind::Address(object) => self.point(node, object.index()),
            ExprKind::Load(address) => self.add_use(address.0, Use::LoadInto(node)),
            // An offset can't move a pointer into another object.
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, base, _)
                if ty.is_pointer() && program.constant(base).is_none() =>
            {
                self.flow(base.0, node);
            }
            _ => kind.operands().for_each(|operand| self.flow(operand.0, node)),
        }
        if ty.is_pointer()
            && matches!(kind, ExprKind::Unary(UnaryOp::Convert | UnaryOp::Reinterpret, _))
        {
            self.flow(self.foreign, node);
        }
        node
    }

    /// Unknown code has got an address in `object`.
    pub fn escape(&mut self, object: usize) {
        let Some(callback) = function_at(self.program, object) else {
            self.flow(self.contents(object), self.foreign);
            return self.fill_from_outside(object);
        };
        let callback = &self.program[callback];
        for &parameter in &callback.parameters {
            self.flow(self.foreign, self.variable(parameter));
        }
        for &result in &callback.results {
            self.flow(self.variable(result), self.foreign);
        }
    }

    pub fn admit(&mut self, call: UnrelatedCall) {
        let program = self.program;
        if let Op::CallPointer { arguments, results, .. } = &program[call.edge].op
            && let Some(function) = function_at(program, call.object)
        {
            self.bind(function, arguments, results);
        }
    }

    /// The call through a pointer at `edge` may go to `object`.
    pub fn call(&mut self, edge: EdgeId, object: usize) {
        let program = self.program;
        let Op::CallPointer { pointer, arguments, results, unrelated } = &program[edge].op else {
            return;
        };
        match function_at(program, object) {
            Some(function) if unrelated.binary_search(&function).is_ok() => {
                self.unrelated_calls.push(UnrelatedCall { edge, pointer: pointer.0, object })
            }
            Some(function) => self.bind(function, arguments, results),
            None if object == self.outside() => {
                results.iter().for_each(|&result| self.flow(self.foreign, self.variable(result)));
                if !program.sealed {
                    arguments.iter().for_each(|argument| self.flow(argument.0, self.foreign));
                }
            }
            _ => {}
        }
    }
}
