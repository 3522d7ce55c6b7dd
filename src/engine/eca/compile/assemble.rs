//! From the graph of a step to registers and instructions. Variables that no test or output depends
//! on are left out, and those that each step writes before it reads them are no part of the state.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{BinaryOp, Type, VariableId};

use super::flow::{Effect, Flow, FlowId, Flows};
use super::terms::{Term, TermId};
use super::{Compiled, Compiler};
use crate::engine::eca::system::{Instruction, Letter, Node, NodeId, Register, System};

/// What a register is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Variable(VariableId),
    /// The value of a test that is not about a variable.
    Subject,
    /// An operand, at this depth of an expression.
    Operand(u32),
    Constant(i32),
}

struct Assembler<'a> {
    flows: &'a Flows,
    registers: FxHashMap<Role, Register>,
    system: System,
}

/// The roots of `letters` are flows, and become nodes.
pub(super) fn assemble(compiler: Compiler, mut letters: Vec<Letter>) -> Compiled<System> {
    let Compiler { flows, start, tables, prepared, .. } = compiler;
    let entries = entries(&flows, &letters);
    let relevant = relevant_variables(&flows, &entries);
    let state = read_before_written(&flows, &entries, &relevant, &letters);
    let mut system = System {
        head: start.machine.location(),
        letters: Vec::new(),
        width: state.len(),
        variables: relevant.len() + 1,
        registers: Vec::new(),
        nodes: Vec::new(),
        code: Vec::new(),
        tables: vec![Vec::new(); prepared.program.objects.len()],
    };
    for (object, table) in tables {
        system.tables[object as usize] = table;
    }
    let mut assembler = Assembler { flows: &flows, registers: FxHashMap::default(), system };
    for &variable in &state {
        let register = assembler.register(Role::Variable(variable));
        assembler.system.registers[register as usize] = start.value(variable)?;
    }
    for role in relevant.into_iter().map(Role::Variable).chain([Role::Subject]) {
        assembler.register(role);
    }
    let nodes = assembler.nodes(&entries);
    for letter in &mut letters {
        letter.root = nodes[letter.root as usize];
    }
    Ok(System { letters, ..assembler.system })
}

/// How a flow is come to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    Never,
    /// Only from one effect, with which it can share a node.
    Straight,
    Jump,
}

fn entries(flows: &Flows, letters: &[Letter]) -> Vec<Entry> {
    let mut entries = vec![Entry::Never; flows.flows.items().len()];
    letters.iter().for_each(|letter| entries[letter.root as usize] = Entry::Jump);
    for (id, flow) in flows.flows.items().iter().enumerate().rev() {
        match *flow {
            _ if entries[id] == Entry::Never => {}
            Flow::Test { yes, no, .. } => {
                (entries[yes as usize], entries[no as usize]) = (Entry::Jump, Entry::Jump);
            }
            Flow::Do(_, next) => {
                let is_first = entries[next as usize] == Entry::Never;
                let shares = is_first && matches!(flows.flows[next], Flow::Do(..));
                entries[next as usize] = if shares { Entry::Straight } else { Entry::Jump };
            }
            Flow::End(_) => {}
        }
    }
    entries
}

fn used<'a>(flows: &'a Flows, entries: &'a [Entry]) -> impl Iterator<Item = (usize, Flow)> {
    flows.flows.items().iter().copied().enumerate().filter(|(id, _)| entries[*id] != Entry::Never)
}

fn relevant_variables(flows: &Flows, entries: &[Entry]) -> Vec<VariableId> {
    let mut definitions: FxHashMap<VariableId, Vec<TermId>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (_, flow) in used(flows, entries) {
        match flow {
            Flow::Test { subject: term, .. } | Flow::Do(Effect::Output(term), _) => {
                pending.push(term)
            }
            Flow::Do(Effect::Assign(to, term), _) => definitions.entry(to).or_default().push(term),
            Flow::Do(Effect::Count { .. }, _) | Flow::End(_) => {}
        }
    }
    let mut relevant = BitSet::default();
    while let Some(term) = pending.pop() {
        flows.terms.for_each_variable(term, &mut |variable| {
            if relevant.insert(variable.index()) {
                pending.extend(definitions.remove(&variable).unwrap_or_default());
            }
        });
    }
    relevant.iter().map(VariableId::new).collect()
}

fn read_before_written(
    flows: &Flows,
    entries: &[Entry],
    relevant: &[VariableId],
    letters: &[Letter],
) -> Vec<VariableId> {
    let place =
        |variable| relevant.binary_search(&variable).ok().map(|at| (at / 64, 1 << (at % 64)));
    let words = relevant.len().div_ceil(64);
    let mut live = vec![0_u64; entries.len() * words];
    for (id, flow) in used(flows, entries) {
        let (earlier, rest) = live.split_at_mut(id * words);
        let row = &mut rest[..words];
        let mut inherit = |next: FlowId| {
            row.iter_mut()
                .zip(&earlier[next as usize * words..])
                .for_each(|(to, from)| *to |= from);
        };
        let read = match flow {
            Flow::Test { subject, yes, no, .. } => {
                [yes, no].into_iter().for_each(inherit);
                Some(subject)
            }
            Flow::Do(effect, next) => {
                inherit(next);
                match effect {
                    Effect::Assign(to, term) => place(to).map(|(word, bit)| {
                        row[word] &= !bit;
                        term
                    }),
                    Effect::Output(term) => Some(term),
                    Effect::Count { .. } => None,
                }
            }
            Flow::End(_) => None,
        };
        if let Some(term) = read {
            let mut mark =
                |variable| place(variable).into_iter().for_each(|(at, bit)| row[at] |= bit);
            flows.terms.for_each_variable(term, &mut mark);
        }
    }
    let is_live = |(word, bit): (usize, u64)| {
        letters.iter().any(|letter| live[letter.root as usize * words + word] & bit != 0)
    };
    relevant.iter().copied().filter(|&variable| place(variable).is_some_and(is_live)).collect()
}

impl Assembler<'_> {
    fn register(&mut self, role: Role) -> Register {
        *self.registers.entry(role).or_insert_with(|| {
            self.system.registers.push(if let Role::Constant(value) = role { value } else { 0 });
            self.system.registers.len() as Register - 1
        })
    }

    /// Makes the nodes, and gives that of each flow that is jumped to.
    fn nodes(&mut self, entries: &[Entry]) -> Vec<NodeId> {
        let mut nodes = vec![0; entries.len()];
        for (id, flow) in used(self.flows, entries).filter(|(id, _)| entries[*id] == Entry::Jump) {
            let start = self.system.code.len() as u32;
            let (writes_state, next) = match flow {
                Flow::End(ending) => (false, self.node(Node::End(ending))),
                Flow::Test { subject, low, high, yes, no } => {
                    let register = self.value(subject, Role::Subject, 0);
                    let (yes, no) = (nodes[yes as usize], nodes[no as usize]);
                    (false, self.node(Node::Test { register, low, high, yes, no }))
                }
                Flow::Do(..) => {
                    let (writes_state, next) = self.block(id as FlowId, entries);
                    (writes_state, nodes[next as usize])
                }
            };
            let end = self.system.code.len() as u32;
            nodes[id] = match start == end {
                true => next,
                false => self.node(Node::Run { start, end, writes_state, next }),
            };
        }
        nodes
    }

    fn node(&mut self, node: Node) -> NodeId {
        self.system.nodes.push(node);
        self.system.nodes.len() as NodeId - 1
    }

    /// Emits a run of effects. Says whether it writes the state, and what follows it.
    fn block(&mut self, mut at: FlowId, entries: &[Entry]) -> (bool, FlowId) {
        let mut writes_state = false;
        while let Flow::Do(effect, next) = self.flows.flows[at] {
            writes_state |= self.effect(effect).is_some_and(|to| (to as usize) < self.system.width);
            at = next;
            if entries[at as usize] == Entry::Jump {
                break;
            }
        }
        (writes_state, at)
    }

    /// Emits an effect, and gives the register of the variable that it writes.
    fn effect(&mut self, effect: Effect) -> Option<Register> {
        match effect {
            Effect::Output(term) => {
                let value = self.value(term, Role::Operand(0), 0);
                self.system.code.push(Instruction::Output(value));
                None
            }
            Effect::Count { variable, low, high, by } => {
                let register = *self.registers.get(&Role::Variable(variable))?;
                self.system.code.push(Instruction::Count { register, low, high, by });
                Some(register)
            }
            Effect::Assign(variable, term) => {
                let to = *self.registers.get(&Role::Variable(variable))?;
                let value = self.value(term, Role::Variable(variable), 0);
                self.system.code.extend((value != to).then_some(Instruction::Copy(to, value)));
                Some(to)
            }
        }
    }

    /// The register that has a term's value: its own, or else `to`, which is written last.
    fn value(&mut self, term: TermId, to: Role, depth: u32) -> Register {
        let flows = self.flows;
        let mut operand = |term, depth| self.value(term, Role::Operand(depth), depth);
        let instruction = match flows.terms[term] {
            Term::Constant(value) => return self.register(Role::Constant(value)),
            Term::Variable(variable) => return self.register(Role::Variable(variable)),
            Term::Element(table, index) => {
                Instruction::Element { index: operand(index, depth), table, to: self.register(to) }
            }
            Term::Binary(op, ty, a, b) => {
                let (a, b) = (operand(a, depth), operand(b, depth + 1));
                let to = self.register(to);
                match (op, ty) {
                    (BinaryOp::Add, Type::INT) => Instruction::Add(to, a, b),
                    (BinaryOp::Mul, Type::INT) => Instruction::Mul(to, a, b),
                    (BinaryOp::Div, Type::INT) => Instruction::Div(to, a, b),
                    (BinaryOp::Rem, Type::INT) => Instruction::Rem(to, a, b),
                    _ => Instruction::Binary(to, op, ty, a, b),
                }
            }
            Term::Open(_) | Term::Within(..) | Term::Select(..) => {
                unreachable!("open values are settled, and choices have become branches")
            }
        };
        self.system.code.push(instruction);
        self.register(to)
    }
}
