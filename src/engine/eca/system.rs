//! A compiled ECA system, and how one step of it runs.

use slicecheck_sdk::ir::{BinaryOp, EdgeId, LocationId, Source, TargetId, Type, VariableId};
use slicecheck_sdk::semantics;
use smallvec::SmallVec;

/// An index into the registers: first the state, then scratch variables, then the rest.
pub(super) type Register = u32;
/// An index into [`System::nodes`]. A node's successors have smaller ones.
pub(super) type NodeId = u32;
/// What one step prints.
pub(crate) type Outputs = SmallVec<[i32; 2]>;

/// A program that is one endless loop, as a state and one decision graph for each input letter.
#[derive(Debug)]
pub(crate) struct System {
    /// The head of the loop, where steps begin and end.
    pub(super) head: LocationId,
    /// The classes of inputs. Together they cover all inputs that do not just end the execution.
    pub letters: Vec<Letter>,
    /// The number of registers that make up a state.
    pub(super) width: usize,
    /// The number of registers that keep their value from one node to the next.
    pub(super) variables: usize,
    /// All registers at the start.
    pub(super) registers: Vec<i32>,
    pub(super) nodes: Vec<Node>,
    pub(super) code: Vec<Instruction>,
    /// The constant arrays, by object.
    pub(super) tables: Vec<Vec<i32>>,
}

/// A class of inputs on which a step does the same.
#[derive(Clone, Debug)]
pub(crate) struct Letter {
    pub(super) root: NodeId,
    pub(super) answers: Vec<Answer>,
}

/// A value that a step takes from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Havoc(EdgeId),
    Uninitialised(VariableId),
}

/// The values of a letter for one question.
#[derive(Clone, Copy, Debug)]
pub(super) struct Answer {
    pub question: Question,
    pub source: Source,
    pub low: i32,
    pub high: i32,
}

impl Answer {
    /// The value that stands for the others: the one nearest to 1.
    pub fn value(&self) -> i32 {
        1.clamp(self.low, self.high)
    }
}

impl Letter {
    /// The first input that the step reads, if it looks at any.
    pub fn input(&self) -> Option<i32> {
        self.answers.iter().find(|answer| answer.source == Source::Input).map(Answer::value)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    /// Goes to `yes` if the register lies from `low` to `high`.
    Test {
        register: Register,
        low: i32,
        high: i32,
        yes: NodeId,
        no: NodeId,
    },
    /// Runs the instructions from `start` up to `end`.
    Run {
        start: u32,
        end: u32,
        writes_state: bool,
        next: NodeId,
    },
    End(Ending),
}

/// How a step ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ending {
    /// Back at the head of the loop.
    Next,
    /// At a target.
    Reach(TargetId),
    /// The execution is over.
    Stop,
    /// At something that is not modelled, such as an index out of bounds. Anything may follow.
    Fault,
}

/// The first register is the one written.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Copy(Register, Register),
    Add(Register, Register, Register),
    Mul(Register, Register, Register),
    Div(Register, Register, Register),
    Rem(Register, Register, Register),
    /// Any operator on any type; those above are its common cases for `int`.
    Binary(Register, BinaryOp, Type, Register, Register),
    Element {
        to: Register,
        table: u32,
        index: Register,
    },
    /// Adds `by` to a register if it lies from `low` to `high`: a counter that may saturate.
    Count {
        register: Register,
        low: i32,
        high: i32,
        by: i32,
    },
    Output(Register),
}

impl Instruction {
    pub fn written(&self) -> Option<Register> {
        match *self {
            Self::Copy(to, _)
            | Self::Add(to, ..)
            | Self::Mul(to, ..)
            | Self::Div(to, ..)
            | Self::Rem(to, ..)
            | Self::Binary(to, ..)
            | Self::Element { to, .. }
            | Self::Count { register: to, .. } => Some(to),
            Self::Output(_) => None,
        }
    }

    /// The same register may stand twice.
    pub fn read(&self) -> [Register; 2] {
        match *self {
            Self::Add(_, a, b)
            | Self::Mul(_, a, b)
            | Self::Div(_, a, b)
            | Self::Rem(_, a, b)
            | Self::Binary(.., a, b) => [a, b],
            Self::Copy(_, a)
            | Self::Element { index: a, .. }
            | Self::Count { register: a, .. }
            | Self::Output(a) => [a, a],
        }
    }
}

/// Identifies the assignments that a step has made to the state. It tells control states apart
/// without knowing which variables encode them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Trail(u64);

impl Trail {
    /// Whether the step left the state alone.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn then(self, node: NodeId) -> Trail {
        Trail(
            (self.0.rotate_left(29) ^ u64::from(node)).wrapping_mul(0x9e37_79b9_7f4a_7c15) << 1 | 1,
        )
    }
}

/// A value as registers hold it: a type of 32 bits by its bits, a narrower one by its number.
pub(super) fn from_bits(ty: Type, bits: u128) -> i32 {
    if ty.is_signed() { ty.sign_extend(bits) as i32 } else { bits as i32 }
}

/// The sdk's meaning of an operator, on values as registers hold them.
pub(super) fn apply(op: BinaryOp, ty: Type, a: i32, b: i32) -> i32 {
    let bits = semantics::binary(op, ty, a as u128 & ty.mask(), b as u128 & ty.mask());
    if op.is_comparison() { bits as i32 } else { from_bits(ty, bits) }
}

impl System {
    /// The state in which the loop is first entered.
    pub fn initial(&self) -> &[i32] {
        &self.registers[..self.width]
    }

    /// The same system with one letter for each of these inputs, and with reads that never fail.
    /// An input is left out if no step gets past it except by printing `complaint` and nothing more.
    pub fn restricted_to(mut self, inputs: impl Iterator<Item = i32>, complaint: i32) -> System {
        let complains = |it: &Instruction| {
            let is_constant = |register| register as usize >= self.variables;
            matches!(*it, Instruction::Output(a) if is_constant(a) && self.registers[a as usize] == complaint)
        };
        // By node: whether a way from it assigns to the state, and whether one goes on quietly.
        let mut ways: Vec<(bool, bool)> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            ways.push(match *node {
                Node::Test { yes, no, .. } => {
                    let (yes, no) = (ways[yes as usize], ways[no as usize]);
                    (yes.0 || no.0, yes.1 || no.1)
                }
                Node::Run { start, end, writes_state, next } => {
                    let is_quiet = !self.code[start as usize..end as usize].iter().any(complains);
                    (writes_state || ways[next as usize].0, is_quiet && ways[next as usize].1)
                }
                Node::End(ending) => (ending == Ending::Fault, ending == Ending::Next),
            });
        }
        let classes = std::mem::take(&mut self.letters);
        for input in inputs {
            let narrowed = classes.iter().filter_map(|class| class.narrowed_to(input));
            self.letters
                .extend(narrowed.filter(|letter| ways[letter.root as usize] != (false, false)));
        }
        self.letters.dedup_by_key(|letter| (letter.root, letter.input()));
        self
    }

    /// The same system with one letter for all classes that do the same.
    pub fn without_repeats(mut self) -> System {
        self.letters.sort_by_key(|letter| {
            (letter.root, letter.input().is_none_or(|input| input < 1), letter.input())
        });
        self.letters.dedup_by_key(|letter| letter.root);
        self.letters.sort_by_key(Letter::input);
        self
    }
}

impl Letter {
    fn narrowed_to(&self, input: i32) -> Option<Letter> {
        let mut letter = self.clone();
        let answer = letter.answers.iter_mut().find(|answer| answer.source == Source::Input)?;
        let is_member = (answer.low..=answer.high).contains(&input);
        (answer.low, answer.high) = (input, input);
        is_member.then_some(letter)
    }
}

/// Runs steps on concrete states.
pub(crate) struct Runner<'s> {
    system: &'s System,
    registers: Vec<i32>,
    /// What the latest step printed.
    pub outputs: Outputs,
}

impl<'s> Runner<'s> {
    /// A runner in the initial state.
    pub fn new(system: &'s System) -> Self {
        Runner { system, registers: system.registers.clone(), outputs: Outputs::new() }
    }

    pub fn state(&self) -> &[i32] {
        &self.registers[..self.system.width]
    }

    pub fn set_state(&mut self, state: &[i32]) {
        self.registers[..self.system.width].copy_from_slice(state);
    }

    pub fn step(&mut self, letter: usize) -> (Ending, Trail) {
        let System { nodes, code, letters, .. } = self.system;
        let (mut at, mut trail) = (letters[letter].root, Trail::default());
        self.outputs.clear();
        loop {
            while let Node::Test { register, low, high, yes, no } = nodes[at as usize] {
                let value = self.registers[register as usize];
                at = if low <= value && value <= high { yes } else { no };
            }
            match nodes[at as usize] {
                Node::Run { start, end, writes_state, next } => {
                    if self.run(&code[start as usize..end as usize]).is_none() {
                        return (Ending::Fault, trail);
                    }
                    trail = if writes_state { trail.then(at) } else { trail };
                    at = next;
                }
                Node::End(ending) => return (ending, trail),
                Node::Test { .. } => {}
            }
        }
    }

    /// Fails at an index out of bounds.
    fn run(&mut self, instructions: &[Instruction]) -> Option<()> {
        let registers = &mut self.registers[..];
        for instruction in instructions {
            let read = |register: Register| registers[register as usize];
            let (to, value) = match *instruction {
                Instruction::Copy(to, a) => (to, read(a)),
                Instruction::Add(to, a, b) => (to, read(a).wrapping_add(read(b))),
                Instruction::Mul(to, a, b) => (to, read(a).wrapping_mul(read(b))),
                Instruction::Div(to, _, b) if read(b) == 0 => (to, 0),
                Instruction::Div(to, a, b) => (to, read(a).wrapping_div(read(b))),
                Instruction::Rem(to, a, b) if read(b) == 0 => (to, read(a)),
                Instruction::Rem(to, a, b) => (to, read(a).wrapping_rem(read(b))),
                Instruction::Binary(to, op, ty, a, b) => (to, apply(op, ty, read(a), read(b))),
                Instruction::Element { to, table, index } => {
                    (to, *self.system.tables[table as usize].get(read(index) as usize)?)
                }
                Instruction::Count { register, low, high, by } => {
                    let value = read(register);
                    let counts = low <= value && value <= high;
                    (register, if counts { value.wrapping_add(by) } else { value })
                }
                Instruction::Output(a) => {
                    self.outputs.push(read(a));
                    continue;
                }
            };
            registers[to as usize] = value;
        }
        Some(())
    }
}
