//! Turns a program into a [`System`], or finds that it is none.
//!
//! One round of the main loop is executed symbolically for each class of inputs, with calls
//! followed and local variables substituted. The input is then known, so the guards of all other
//! inputs fold away. What is left is a graph of range tests and assignments on the state.

mod assemble;
mod classes;
mod expressions;
mod flow;
mod start;
mod terms;
mod trees;
mod walk;

use rustc_hash::FxHashMap;

use super::system::{Letter, System};
use crate::engine::pace::{Pace, Stop};
use crate::program::Prepared;
use classes::Classes;
use flow::Flows;
use start::Start;
use trees::Planter;

/// No program with more classes of inputs is compiled.
const MOST_CLASSES: usize = 400;

/// Why there is no system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// The program is not of this kind, since it has what the text names.
    Unsuited(&'static str),
    Stopped(Stop),
}

type Compiled<T> = Result<T, Refusal>;

fn unsuited<T>(what: &'static str) -> Compiled<T> {
    Err(Refusal::Unsuited(what))
}

struct Compiler<'p> {
    prepared: &'p Prepared,
    pace: &'p Pace<'p>,
    start: Start<'p>,
    classes: Classes,
    flows: Flows,
    walk: walk::Walk,
    /// By expression: its term, once that is known not to depend on the way here.
    fixed_terms: Vec<Option<terms::TermId>>,
    tables: FxHashMap<u32, Vec<i32>>,
}

/// Compiles a program. It recurses as deep as the longest way through a step.
pub(crate) fn compile(prepared: &Prepared, pace: &Pace) -> Compiled<System> {
    let start = Start::find(prepared)?;
    let mut compiler = Compiler {
        prepared,
        pace,
        walk: walk::Walk::new(prepared, &start),
        start,
        classes: Classes::default(),
        flows: Flows::default(),
        fixed_terms: vec![None; prepared.program.exprs.len()],
        tables: FxHashMap::default(),
    };
    let mut letters = Vec::new();
    for _ in 0..MOST_CLASSES {
        let root = compiler.round()?;
        if !compiler.flows.only_stops(root) {
            letters.push(Letter { root, answers: compiler.classes.answers() });
        }
        if !compiler.classes.advance() {
            let (mut trees, mut planter) =
                (FxHashMap::default(), Planter::new(&mut compiler.flows));
            for Letter { root, .. } in &mut letters {
                pace.proceed().map_err(Refusal::Stopped)?;
                *root = *trees.entry(*root).or_insert_with(|| planter.with_tree(*root));
            }
            return assemble::assemble(compiler, letters);
        }
    }
    unsuited("too many classes of inputs")
}
