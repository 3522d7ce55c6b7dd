//! What addresses may point into: Andersen's analysis, with one set for all of an object's bytes.
//!
//! Integers carry the objects that they were made from, so round trips and bytewise copies are
//! followed. Calls through pointers are resolved as the sets grow.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::facts::{BitSet, Facts, Pointees};
use slicecheck_sdk::ir::{
    BinaryOp, EdgeId, ExprId, ExprKind, FunctionId, ObjectId, Op, Program, Storage, Type, UnaryOp,
    VariableId,
};

/// Whether a function can be called through a pointer with these arguments and results. Calling it
/// through another type is undefined, but works on x86 as long as floats and integers are not mixed
/// up, so only that is ruled out, and in a sealed program also another number of arguments.
pub(in crate::program) fn fits(
    program: &Program,
    function: FunctionId,
    arguments: &[ExprId],
    results: &[VariableId],
) -> bool {
    let callee = &program[function];
    let alike = |a: Type, b: Type| a.is_float() == b.is_float();
    (!program.sealed || arguments.len() == callee.parameters.len())
        && arguments
            .iter()
            .zip(&callee.parameters)
            .all(|(&a, &p)| alike(program[a].ty, program[p].ty))
        && results.iter().zip(&callee.results).all(|(&a, &r)| alike(program[a].ty, program[r].ty))
}

/// Something that holds addresses: an expression, a variable, an object's bytes, or a helper.
type Node = u32;

/// What to do for each object that a node turns out to point into.
#[derive(Clone, Copy)]
enum Use {
    LoadInto(Node),
    StoreFrom(Node),
    Call(EdgeId),
    Escape,
}

/// The solution. In its sets the index after the last object stands for the outside.
pub(in crate::program) struct PointsTo {
    sets: Vec<BitSet>,
    variables_start: usize,
    contents_start: usize,
    outside: usize,
}

impl PointsTo {
    pub fn new(program: &Program) -> Self {
        let variables_start = program.exprs.len();
        let contents_start = variables_start + program.variables.len();
        let outside = program.objects.len();
        let nodes = contents_start + outside + 1;
        let mut solver = Solver {
            program,
            solution: PointsTo {
                sets: vec![BitSet::default(); nodes],
                variables_start,
                contents_start,
                outside,
            },
            handled: FxHashMap::default(),
            flows: vec![Vec::new(); nodes],
            known_flows: FxHashSet::default(),
            uses: FxHashMap::default(),
            queue: VecDeque::new(),
            queued: vec![false; nodes],
            foreign: 0,
            constrained: BitSet::default(),
        };
        solver.constrain_program();
        solver.solve();
        solver.solution
    }

    fn contents(&self, object: usize) -> &BitSet {
        &self.sets[self.contents_start + object]
    }

    fn code_in(&self, program: &Program, set: &BitSet) -> Vec<(ObjectId, FunctionId)> {
        let objects = set.iter().filter(|&index| index != self.outside).map(ObjectId::new);
        let code = objects.filter_map(|object| match program[object].storage {
            Storage::Code(function) => Some((object, function)),
            _ => None,
        });
        code.collect()
    }

    /// The functions whose address an expression may be.
    pub fn functions(&self, program: &Program, pointer: ExprId) -> Vec<(ObjectId, FunctionId)> {
        self.code_in(program, &self.sets[pointer.index()])
    }

    /// The functions whose address unknown code may have got.
    pub fn escaped_functions(&self, program: &Program) -> Vec<FunctionId> {
        self.code_in(program, self.contents(self.outside))
            .into_iter()
            .map(|(_, function)| function)
            .collect()
    }

    pub fn may_be_outside(&self, pointer: ExprId) -> bool {
        self.sets[pointer.index()].contains(self.outside)
    }

    /// The writable objects that can be reached through the pointers stored where `pointer` points.
    pub fn writable_beyond(&self, program: &Program, pointer: ExprId) -> BitSet {
        let mut reached = BitSet::default();
        let mut pending: Vec<usize> = self.sets[pointer.index()].iter().collect();
        while let Some(object) = pending.pop() {
            pending.extend(self.contents(object).iter().filter(|&next| reached.insert(next)));
        }
        reached
            .iter()
            .filter(|&index| index != self.outside && is_writable(program, index))
            .collect()
    }

    /// Fills in the points-to fields of `facts`.
    pub fn publish(&self, program: &Program, facts: &mut Facts) {
        let objects =
            |set: &BitSet| set.iter().filter(|&index| index != self.outside).collect::<BitSet>();
        let mut indexes: FxHashMap<&BitSet, u32> = FxHashMap::default();
        let mut sets = Vec::new();
        let index_of = |set| {
            *indexes.entry(set).or_insert_with(|| {
                // An address that is derived from nothing is a number, such as null.
                sets.push(Pointees {
                    objects: objects(set),
                    outside: set.contains(self.outside) || set.is_empty(),
                });
                sets.len() as u32 - 1
            })
        };
        facts.pointee_set_of = self.sets[..self.variables_start].iter().map(index_of).collect();
        facts.pointee_sets = sets.into();
        if !program.sealed {
            facts.escaped = objects(self.contents(self.outside));
        }
    }
}

fn is_writable(program: &Program, object: usize) -> bool {
    program
        .objects
        .get(object)
        .is_none_or(|o| !o.constant && !matches!(o.storage, Storage::Code(_)))
}

struct Solver<'p> {
    program: &'p Program,
    solution: PointsTo,
    /// By node with uses: the part of its set that they have been applied to.
    handled: FxHashMap<Node, BitSet>,
    /// By node: the nodes whose sets include its set.
    flows: Vec<Vec<Node>>,
    known_flows: FxHashSet<(Node, Node)>,
    uses: FxHashMap<Node, Vec<Use>>,
    queue: VecDeque<Node>,
    queued: Vec<bool>,
    /// Holds what a pointer from outside may point into.
    foreign: Node,
    constrained: BitSet,
}

impl Solver<'_> {
    fn variable(&self, variable: VariableId) -> Node {
        (self.solution.variables_start + variable.index()) as Node
    }

    fn contents(&self, object: usize) -> Node {
        (self.solution.contents_start + object) as Node
    }

    fn helper(&mut self) -> Node {
        self.solution.sets.push(BitSet::default());
        self.flows.push(Vec::new());
        self.queued.push(false);
        self.flows.len() as Node - 1
    }

    fn constrain_program(&mut self) {
        let (program, outside) = (self.program, self.solution.outside);
        self.foreign = if program.sealed { self.helper() } else { self.contents(outside) };
        self.point(self.foreign, outside);
        self.point(self.contents(outside), outside);
        if !program.sealed {
            self.add_use(self.foreign, Use::Escape);
        }
        for (index, object) in program.objects.iter().enumerate() {
            for initial in &object.initial {
                let value = self.expr(initial.value);
                self.flow(value, self.contents(index));
            }
            if !object.zeroed {
                self.fill_from_outside(index);
            }
        }
        for edge in program.edge_ids() {
            program[edge].op.for_each_expr(|expr| _ = self.expr(expr));
            self.constrain_edge(edge);
        }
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
                self.point(node, self.solution.outside)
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

    fn point(&mut self, node: Node, object: usize) {
        if self.solution.sets[node as usize].insert(object) {
            self.enqueue(node);
        }
    }

    fn flow(&mut self, from: Node, to: Node) {
        if from != to {
            self.flows[from as usize].push(to);
            self.propagate(from, to);
        }
    }

    /// As `flow`, for the flows that solving may find many times over.
    fn flow_once(&mut self, from: Node, to: Node) {
        if self.known_flows.insert((from, to)) {
            self.flow(from, to);
        }
    }

    fn propagate(&mut self, from: Node, to: Node) {
        if let Ok([source, target]) =
            self.solution.sets.get_disjoint_mut([from as usize, to as usize])
            && target.extend_from(source)
        {
            self.enqueue(to);
        }
    }

    fn add_use(&mut self, node: Node, usage: Use) {
        self.uses.entry(node).or_default().push(usage);
    }

    fn enqueue(&mut self, node: Node) {
        if !std::mem::replace(&mut self.queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    fn solve(&mut self) {
        while let Some(node) = self.queue.pop_front() {
            self.queued[node as usize] = false;
            if let Some(uses) = self.uses.remove(&node) {
                let handled = self.handled.entry(node).or_default();
                let news: Vec<usize> = self.solution.sets[node as usize]
                    .iter()
                    .filter(|&o| handled.insert(o))
                    .collect();
                for object in news {
                    uses.iter().for_each(|&usage| self.apply(usage, object));
                }
                self.uses.insert(node, uses);
            }
            for index in 0..self.flows[node as usize].len() {
                self.propagate(node, self.flows[node as usize][index]);
            }
        }
    }

    fn apply(&mut self, usage: Use, object: usize) {
        let program = self.program;
        let function = match program.objects.get(object).map(|object| object.storage) {
            Some(Storage::Code(function)) => Some(function),
            _ => None,
        };
        match (usage, function) {
            (Use::LoadInto(node), None) => self.flow_once(self.contents(object), node),
            (Use::StoreFrom(node), None) if is_writable(program, object) => {
                self.flow_once(node, self.contents(object))
            }
            (Use::Call(edge), _) => self.call(edge, function, object == self.solution.outside),
            (Use::Escape, None) => {
                self.flow_once(self.contents(object), self.foreign);
                self.fill_from_outside(object);
            }
            (Use::Escape, Some(callback)) => {
                let callback = &program[callback];
                callback
                    .parameters
                    .iter()
                    .for_each(|&parameter| self.flow(self.foreign, self.variable(parameter)));
                callback
                    .results
                    .iter()
                    .for_each(|&result| self.flow(self.variable(result), self.foreign));
            }
            _ => {}
        }
    }

    fn call(&mut self, edge: EdgeId, function: Option<FunctionId>, is_outside: bool) {
        let program = self.program;
        let Op::CallPointer { arguments, results, .. } = &program[edge].op else { return };
        match function {
            Some(function) if fits(program, function, arguments, results) => {
                self.bind(function, arguments, results)
            }
            None if is_outside => {
                results.iter().for_each(|&result| self.flow(self.foreign, self.variable(result)));
                if !program.sealed {
                    arguments.iter().for_each(|argument| self.flow(argument.0, self.foreign));
                }
            }
            _ => {}
        }
    }
}
