//! What one run can hand to a later one on an edited program. It changes the time, never a verdict.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use slicecheck_sdk::ir::{
    BinaryOp, Expr, ExprId, ExprKind, Formula, FunctionId, Kind, ObjectId, Program, Scope, Source,
    Storage, Type, UnaryOp, VariableId,
};
use slicecheck_smt::Digest;

use super::{Counterexample, Input};

/// A counterexample whose inputs change more often takes too much room to be kept.
const MOST_RUNS: usize = 200_000;

/// What a run has learnt, by name, so that it survives edits and restarts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reuse {
    /// By strategy and domain.
    pub(super) precisions: BTreeMap<String, NamedFormula>,
    /// One for each target that was reached.
    pub(super) executions: Vec<Execution>,
    /// The queries that had no solution.
    pub(super) refuted: BTreeSet<Digest>,
    /// The index of the strategy that ended the run, and the time that it had had.
    pub(super) winner: Option<(usize, Duration)>,
}

impl Reuse {
    /// Only what need not be trusted.
    pub fn without_answers(self) -> Reuse {
        Reuse { refuted: BTreeSet::new(), ..self }
    }
}

/// What it takes to replay a counterexample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Execution {
    /// Runs of equal values: the source, the value in halves, and how often it comes.
    inputs: Vec<(StoredSource, u64, u64, usize)>,
    pub steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct StoredSource(#[serde(with = "SourceDef")] Source);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Source")]
#[rustfmt::skip]
enum SourceDef { Input, Environment, Uninitialised, Approximation }

impl Execution {
    /// `None` if it is too large to be kept.
    pub fn new(counterexample: &Counterexample) -> Option<Self> {
        let runs =
            counterexample.inputs.chunk_by(|a, b| (a.source, a.value) == (b.source, b.value));
        let stored = |run: &[Input]| {
            let Input { source, value, .. } = run[0];
            (StoredSource(source), (value >> 64) as u64, value as u64, run.len())
        };
        let inputs: Vec<_> = runs.take(MOST_RUNS + 1).map(stored).collect();
        let steps = counterexample.omitted_steps + counterexample.trace.len() as u64;
        (inputs.len() <= MOST_RUNS).then_some(Execution { inputs, steps })
    }

    pub fn inputs(&self) -> Vec<(Source, u128)> {
        let run = |&(source, high, low, count): &(StoredSource, u64, u64, usize)| {
            std::iter::repeat_n((source.0, u128::from(high) << 64 | u128::from(low)), count)
        };
        self.inputs.iter().flat_map(run).collect()
    }
}

/// A variable or object: its function if it has one, its name, and how many such come before it.
type Name = (String, String, usize);

/// A [`Formula`] that does not depend on a program's ids.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct NamedFormula {
    nodes: Vec<Node>,
    conjuncts: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Node {
    #[serde(with = "KindDef")]
    kind: Kind,
    bits: u8,
    what: What,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum What {
    /// In halves, since not every format has wider numbers.
    Constant(u64, u64),
    Variable(Name),
    Address(Name),
    Load(u32),
    Unary(#[serde(with = "UnaryDef")] UnaryOp, u32),
    Binary(#[serde(with = "BinaryDef")] BinaryOp, u32, u32),
    Select(u32, u32, u32),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Kind")]
#[rustfmt::skip]
enum KindDef { Unsigned, Signed, Pointer, Float }

#[derive(Serialize, Deserialize)]
#[serde(remote = "UnaryOp")]
#[rustfmt::skip]
enum UnaryDef { Convert, Reinterpret, Negate, Not, Abs, Sqrt, Floor, Ceil, Truncate, Round, RoundEven }

#[derive(Serialize, Deserialize)]
#[serde(remote = "BinaryOp")]
#[rustfmt::skip]
enum BinaryDef { Add, Sub, Mul, Div, Rem, Shl, Shr, And, Or, Xor, Eq, Ne, Lt, Le }

/// The names of a program's variables and objects, by id.
pub(super) struct Names<'p> {
    program: &'p Program,
    variables: Vec<Name>,
    objects: Vec<Name>,
}

impl<'p> Names<'p> {
    pub fn new(program: &'p Program) -> Self {
        let variables = program.variables.iter().map(|variable| match variable.scope {
            Scope::Local(function) => (Some(function), &*variable.name),
            Scope::Global => (None, &*variable.name),
        });
        let objects = program.objects.iter().map(|object| match object.storage {
            Storage::Automatic(function) => (Some(function), &*object.name),
            _ => (None, &*object.name),
        });
        Names {
            program,
            variables: numbered(program, variables),
            objects: numbered(program, objects),
        }
    }

    pub fn export(&self, formula: &Formula) -> NamedFormula {
        let node = |&Expr { kind, ty }: &Expr| {
            let what = match kind {
                ExprKind::Constant(bits) => What::Constant((bits >> 64) as u64, bits as u64),
                ExprKind::Variable(variable) => {
                    What::Variable(self.variables[variable.index()].clone())
                }
                ExprKind::Address(object) => What::Address(self.objects[object.index()].clone()),
                ExprKind::Load(a) => What::Load(a.0),
                ExprKind::Unary(op, a) => What::Unary(op, a.0),
                ExprKind::Binary(op, a, b) => What::Binary(op, a.0, b.0),
                ExprKind::Select(a, b, c) => What::Select(a.0, b.0, c.0),
            };
            Node { kind: ty.kind, bits: ty.bits, what }
        };
        NamedFormula {
            nodes: formula.exprs.iter().map(node).collect(),
            conjuncts: formula.conjuncts.iter().map(|c| c.0).collect(),
        }
    }

    /// The conjuncts whose variables and objects the program still has, with the same types.
    pub fn import(&self, named: &NamedFormula) -> Formula {
        let variables: FxHashMap<&Name, VariableId> =
            self.variables.iter().zip(self.program.variable_ids()).collect();
        let objects: FxHashMap<&Name, ObjectId> =
            self.objects.iter().zip(self.program.object_ids()).collect();
        let mut formula = Formula::default();
        let mut imported: Vec<Option<ExprId>> = Vec::new();
        let known = |imported: &[Option<ExprId>], node: &u32| *imported.get(*node as usize)?;
        for node in &named.nodes {
            let ty = Type { kind: node.kind, bits: node.bits };
            let id = |node: &u32| known(&imported, node);
            let is_addressable =
                |object: &ObjectId| self.program[*object].storage != Storage::Dynamic;
            let kind = || {
                Some(match &node.what {
                    _ if ty.is_pointer() && ty != self.program.data_model.pointer() => return None,
                    What::Constant(high, low) => {
                        ExprKind::Constant(u128::from(*high) << 64 | u128::from(*low))
                    }
                    What::Variable(name) => ExprKind::Variable(
                        *variables.get(name).filter(|v| self.program[**v].ty == ty)?,
                    ),
                    What::Address(name) => {
                        ExprKind::Address(objects.get(name).copied().filter(is_addressable)?)
                    }
                    What::Load(a) => ExprKind::Load(id(a)?),
                    What::Unary(op, a) => ExprKind::Unary(*op, id(a)?),
                    What::Binary(op, a, b) => ExprKind::Binary(*op, id(a)?, id(b)?),
                    What::Select(a, b, c) => ExprKind::Select(id(a)?, id(b)?, id(c)?),
                })
            };
            imported.push(kind().map(|kind| formula.add(ty, kind)));
        }
        formula.conjuncts =
            named.conjuncts.iter().filter_map(|conjunct| known(&imported, conjunct)).collect();
        formula
    }
}

fn numbered<'p>(
    program: &'p Program,
    items: impl Iterator<Item = (Option<FunctionId>, &'p str)>,
) -> Vec<Name> {
    let mut counts: FxHashMap<(&str, &str), usize> = FxHashMap::default();
    let name = |(function, name): (Option<FunctionId>, &'p str)| {
        let function = function.map_or("", |function| &program[function].name);
        let count = counts.entry((function, name)).and_modify(|count| *count += 1).or_default();
        (function.to_owned(), name.to_owned(), *count)
    };
    items.map(name).collect()
}
