//! What a proof knows about each loop of the source, as C expressions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{
    BinaryOp, ExprId, ExprKind, FileId, LocationId, Op, Position, Program, Scope, TargetId, Type,
    Variable,
};

use super::Place;
use super::c_text::{Writer, literal};
use crate::engine::{AbstractState, Abstraction, Verdict};
use crate::frontend::{CycleStart, Outline, Spot};
use crate::pipeline::{Analysis, Translation};
use crate::program::Prepared;

/// Of more cases than this, only what they have in common is stated.
const MOST_CASES: usize = 32;

/// A condition that holds whenever an execution gets to a loop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Invariant {
    /// The loop's keyword, or the first statement of a cycle that starts with no condition.
    pub place: Place,
    /// Whether `place` is the keyword.
    pub at_keyword: bool,
    /// The function that it lies in.
    pub function: String,
    /// The condition, in C.
    pub expression: String,
}

/// One condition in C. If it gives an integer variable a value, then also these with the type.
type Atom = (String, Option<(String, Type, u128)>);
/// Conditions that hold together.
type Case = BTreeSet<Atom>;

/// The invariants that complete abstractions give for the loops of a program. What has no name at
/// a loop is left out, so each is true, but may be too weak to prove anything.
pub fn invariants(analysis: &Analysis) -> Vec<Invariant> {
    let Some(Translation { prepared, .. }) = analysis.translation.as_deref() else {
        return Vec::new();
    };
    let program = &prepared.program;
    let is_proof = |abstraction: &&Abstraction| {
        let is_proved =
            |it: &TargetId| analysis.outcome.findings[it.index()].verdict() == Verdict::True;
        abstraction.excluded_targets().iter().any(is_proved)
    };
    let proofs = analysis.abstractions.iter().map(|it| &**it).filter(is_proof);
    let unexplored = unexplored_functions(prepared);
    let claims: Vec<_> = proofs.map(|it| (it, states_by_loop(it))).collect();
    let (mut outlines, mut found) = (BTreeMap::<FileId, _>::new(), Vec::new());
    for (position, heads) in loops(prepared) {
        let function = program[heads[0]].function;
        if heads.len() > 1 || !position.is_in_source() || unexplored.contains(function.index()) {
            continue;
        }
        let read = || Outline::read(Path::new(&*program[position.file]));
        let Some(outline) = &*outlines.entry(position.file).or_insert_with(read) else { continue };
        let Some((spot, at_keyword)) = anchor(prepared, outline, heads[0], position) else {
            continue;
        };
        let visible = visible_names(program, outline, position.file, spot);
        let is_visible = |name: &str, declared| visible.get(name) == Some(&declared);
        let condition = |(abstraction, states): &(&Abstraction, BTreeMap<_, Vec<_>>)| {
            let case = |state: &&AbstractState| case(abstraction, state, &is_visible);
            disjunction(states.get(&position)?.iter().map(case).collect())
        };
        let place = Place::new(program, Position { line: spot.0, column: spot.1, ..position });
        for expression in claims.iter().filter_map(condition).collect::<BTreeSet<_>>() {
            let (place, function) = (place.clone(), program[function].name.to_string());
            found.push(Invariant { place, at_keyword, function, expression });
        }
    }
    found
}

/// The loop heads, by the position of their first operation. Inlining keeps that.
fn loops(Prepared { program, facts, .. }: &Prepared) -> BTreeMap<Position, Vec<LocationId>> {
    let mut loops = BTreeMap::<_, Vec<_>>::new();
    for head in facts.loop_heads.iter().map(LocationId::new) {
        if let Some(&edge) = facts.outgoing(head).first() {
            loops.entry(program[edge].position).or_default().push(head);
        }
    }
    loops
}

/// The functions that may run when no target can follow any more. Abstractions leave that out.
fn unexplored_functions(Prepared { program, facts, .. }: &Prepared) -> BitSet {
    let mut unexplored = BitSet::default();
    loop {
        let mut has_grown = false;
        for edge in &program.edges {
            if let Op::Call { function, .. } = edge.op
                && (!facts.hopeful.contains(edge.from.index())
                    || unexplored.contains(program[edge.from].function.index()))
            {
                has_grown |= unexplored.insert(function.index());
            }
        }
        if !has_grown {
            return unexplored;
        }
    }
}

/// The states at each loop of the source, if all its copies were explored.
fn states_by_loop(abstraction: &Abstraction) -> BTreeMap<Position, Vec<&AbstractState>> {
    let Prepared { program, facts, .. } = &abstraction.prepared;
    let unexplored = unexplored_functions(&abstraction.prepared);
    let is_explored = |head: &LocationId| {
        facts.hopeful.contains(head.index())
            && !unexplored.contains(program[*head].function.index())
    };
    let mut positions = BTreeMap::new();
    for (position, heads) in loops(&abstraction.prepared) {
        if heads.iter().all(is_explored) {
            positions.extend(heads.into_iter().map(|head| (head, position)));
        }
    }
    let mut states = BTreeMap::<_, Vec<_>>::new();
    for state in &abstraction.states {
        if let Some(&position) = positions.get(&state.location) {
            states.entry(position).or_default().push(state);
        }
    }
    states
}

/// Where in the source a loop head stands, and whether that is a loop's keyword.
fn anchor(
    Prepared { program, facts, .. }: &Prepared,
    outline: &Outline,
    head: LocationId,
    position: Position,
) -> Option<(Spot, bool)> {
    // The loop of a macro starts in the middle of what looks like one statement.
    let starts_midway = || {
        let mut edges = facts.incoming(head).iter().map(|&edge| &program[edge]);
        edges.any(|edge| edge.from < head && edge.position.line == position.line)
    };
    match outline.cycle_start((position.line, position.column))? {
        CycleStart::Condition(spot) => Some((spot, true)),
        CycleStart::Statement(spot) => (!starts_midway()).then_some((spot, false)),
    }
}

/// For each name that is in scope at a spot, the declaration that it refers to.
fn visible_names<'p>(
    program: &'p Program,
    outline: &Outline,
    file: FileId,
    spot: Spot,
) -> BTreeMap<&'p str, Position> {
    let variables = program.variables.iter().filter(|variable| !variable.temporary);
    let is_global =
        |it: &&Variable| it.scope == Scope::Global && program[it.position.file].ends_with(".h");
    let in_headers = variables.clone().filter(|it| it.position.is_in_source()).filter(is_global);
    let objects = program.objects.iter().map(|object| (object.position, &*object.name));
    let mut own: Vec<_> = variables.map(|it| (it.position, &*it.name)).chain(objects).collect();
    own.retain(|&(Position { file: declared, line, column }, _)| {
        let is_open = |end| spot <= end;
        declared == file
            && line > 0
            && (line, column) < spot
            && outline.scope_end((line, column)).is_none_or(is_open)
    });
    // Of the declarations in scope, the last is the innermost.
    own.sort_unstable();
    let all = in_headers.map(|it| (it.position, &*it.name)).chain(own);
    all.map(|(position, name)| (name.split(['.', '[', '+']).next().unwrap_or(name), position))
        .collect()
}

fn case(
    abstraction: &Abstraction,
    state: &AbstractState,
    is_visible: &dyn Fn(&str, Position) -> bool,
) -> Case {
    let mut case = Case::new();
    for formula in abstraction.formulas_of(state) {
        let writer = Writer { program: &abstraction.prepared.program, formula, is_visible };
        let node = |id: ExprId| formula.exprs[id.index()];
        let value = |id| {
            let ExprKind::Binary(BinaryOp::Eq, a, b) = node(id).kind else { return None };
            let (ExprKind::Variable(_), ExprKind::Constant(bits)) = (node(a).kind, node(b).kind)
            else {
                return None;
            };
            let ty = Some(node(a).ty).filter(|ty| !ty.is_float() && !ty.is_pointer())?;
            Some((writer.expr(a)?, ty, bits))
        };
        case.extend(
            formula.conjuncts.iter().filter_map(|&it| Some((writer.conjunct(it)?, value(it)))),
        );
    }
    case
}

/// `None` if it would say nothing.
fn disjunction(cases: BTreeSet<Case>) -> Option<String> {
    let mut common = cases.first()?.clone();
    common.retain(|atom| cases.iter().all(|case| case.contains(atom)));
    let rests: Vec<Case> = cases.iter().map(|case| case - &common).collect();
    let texts = |case: &Case| case.iter().map(|atom| atom.0.clone()).collect::<Vec<_>>();
    let mut conjuncts = texts(&common);
    if rests.len() > MOST_CASES {
        conjuncts.extend(rests[0].iter().filter_map(|atom| bounds(atom, &rests)));
    } else if rests.iter().all(|rest| !rest.is_empty()) {
        let is_needed = |rest: &&Case| !rests.iter().any(|it| it != *rest && it.is_subset(rest));
        let bracket = |text: String, is_one: bool| if is_one { text } else { format!("({text})") };
        let each =
            rests.iter().filter(is_needed).map(|it| bracket(texts(it).join(" && "), it.len() == 1));
        conjuncts.push(bracket(each.collect::<Vec<_>>().join(" || "), conjuncts.is_empty()));
    }
    (!conjuncts.is_empty()).then(|| conjuncts.join(" && "))
}

/// The range of an atom's variable, if each case gives that a value.
fn bounds(atom: &Atom, cases: &[Case]) -> Option<String> {
    let (name, ty, _) = atom.1.as_ref()?;
    let value =
        |case: &Case| case.iter().flat_map(|it| &it.1).find(|it| it.0 == *name).map(|it| it.2);
    let mut values: Vec<u128> = cases.iter().map(value).collect::<Option<_>>()?;
    values.sort_by_key(|&bits| if ty.is_signed() { bits ^ ty.sign_bit() } else { bits });
    let [least, greatest] = [values[0], values[values.len() - 1]].map(|bits| literal(*ty, bits));
    Some(format!("{name} >= {least} && {name} <= {greatest}"))
}
