//! The paper's statements about sliced prefixes, for every shipped domain, on random paths over
//! variables so narrow that all their states can be listed.

use std::collections::BTreeSet;
use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use slicecheck_sdk::domain::Task;
use slicecheck_sdk::ir::{
    BinaryOp, ExprKind, Formula, Op, Position, Program, Source, Target, TargetId, Type, VariableId,
};
use slicecheck_sdk::machine::Machine;

use super::*;
use crate::plugin::Registry;
use crate::program::{Builder, Prepared, prepare};

const TYPE: Type = Type::unsigned(2);

/// A choice of operation, two variables and a constant.
type Recipe = (u8, usize, usize, u128);

fn straight_program(recipes: &[Recipe]) -> Prepared {
    let mut builder = Builder::new(Program::default());
    let position = Position::default();
    let function = builder.add_function("start".into(), position);
    let variables =
        ["x", "y", "z"].map(|name| builder.add_temporary(function, name.into(), TYPE, position));
    let mut at = builder[function].entry;
    for &(kind, first, second, constant) in recipes {
        let variable = variables[first];
        let (left, right) = (builder.read(variable), builder.read(variables[second]));
        let constant = builder.number(TYPE, constant);
        let op = match kind {
            0 | 1 => Op::Assign { variable, value: constant },
            2 => Op::Assign { variable, value: builder.binary(BinaryOp::Add, right, constant) },
            3 => Op::Assign { variable, value: builder.binary(BinaryOp::Mul, left, right) },
            4 => Op::Havoc { variable, source: Source::Input, origin: "input".into() },
            5 | 6 => Op::Assume {
                condition: builder.binary(BinaryOp::Eq, left, constant),
                holds: kind == 5,
            },
            7 => {
                Op::Assume { condition: builder.binary(BinaryOp::Le, left, constant), holds: true }
            }
            _ => Op::Assume {
                condition: builder.binary(BinaryOp::Lt, left, right),
                holds: kind == 8,
            },
        };
        // A loop, which no path takes, makes a cut point.
        if let (6 | 9, &Op::Assume { condition, holds }) = (kind, &op) {
            builder.add_edge(at, at, Op::Assume { condition, holds: !holds }, position);
        }
        at = builder.append(at, op, position);
    }
    builder.targets.push(Target { description: "error".into(), label: "".into(), position });
    builder.append(at, Op::Reach { target: TargetId(0) }, position);
    prepare(builder.finish())
}

/// The concrete semantics of a straight program, on sets of states.
struct Concrete<'p> {
    program: &'p Program,
    machine: Machine<'p>,
}

type States = BTreeSet<[u128; 3]>;

impl Concrete<'_> {
    fn all(&self) -> States {
        (0..64).map(|bits| [bits & 3, bits >> 2 & 3, bits >> 4]).collect()
    }

    fn load(&mut self, state: [u128; 3]) {
        self.program.variable_ids().for_each(|id| self.machine.set_variable(id, state[id.index()]));
    }

    fn satisfying(&mut self, formula: &Formula) -> States {
        let mut states = self.all();
        states.retain(|&state| {
            self.load(state);
            self.machine.satisfies(formula, &mut |_| 0)
        });
        states
    }

    fn post(&mut self, states: States, steps: &[Step]) -> States {
        steps.iter().fold(states, |states, step| {
            states.into_iter().flat_map(|state| self.step(state, *step)).collect()
        })
    }

    fn step(&mut self, state: [u128; 3], step: Step) -> Vec<[u128; 3]> {
        self.load(state);
        let with = |variable: VariableId, value| {
            let mut next = state;
            next[variable.index()] = value;
            next
        };
        match self.program[step.edge()].op {
            Op::Assign { variable, value } => {
                vec![with(variable, self.machine.evaluate(value, &mut |_| 0))]
            }
            Op::Havoc { variable, .. } => (0..4).map(|value| with(variable, value)).collect(),
            Op::Assume { condition, holds }
                if self.machine.evaluate(condition, &mut |_| 0) != holds.into() =>
            {
                vec![]
            }
            _ => vec![state],
        }
    }

    fn mentioned(&self, steps: &[Step]) -> BTreeSet<VariableId> {
        let mut variables = BTreeSet::new();
        for op in steps.iter().map(|step| &self.program[step.edge()].op) {
            variables.extend(op.written_variables());
            op.for_each_expr(|expr| {
                self.program.for_each_variable(expr, |read| _ = variables.insert(read))
            });
        }
        variables
    }
}

/// Calls `check` with each domain on each random path, and makes sure that there was much to check.
fn for_random_paths(check: impl Fn(&mut Instance, &mut Concrete, &[Step], &[SlicedPrefix])) {
    let registry = Registry::built_in();
    for listing in registry.list() {
        let kind = registry.load(&listing.name).unwrap();
        let cases = if kind.table.has_large_blocks() { 25 } else { 150 };
        let config = ProptestConfig {
            cases,
            rng_seed: RngSeed::Fixed(7),
            failure_persistence: None,
            ..Default::default()
        };
        let with_several = std::cell::Cell::new(0);
        let recipes = prop::collection::vec((0..10u8, 0..3usize, 0..3usize, 0..4u128), 8..18);
        let outcome = TestRunner::new(config).run(&recipes, |recipes| {
            let Prepared { program, facts, .. } = &straight_program(&recipes);
            let task = Task {
                program,
                facts,
                local_precision: false,
                time_left: &|| Duration::from_secs(60),
                is_stopped: &|| false,
            };
            let mut domain = Instance::new(kind.table, task).unwrap();
            let onward = program.edge_ids().filter(|&it| program[it].from != program[it].to);
            let path: Vec<Step> = onward.map(Step::Take).collect();
            let prefixes: Vec<SlicedPrefix> = extract_sliced_prefixes(&mut domain, &path).collect();
            with_several.set(with_several.get() + u32::from(prefixes.len() > 1));
            check(
                &mut domain,
                &mut Concrete { program, machine: Machine::new(program) },
                &path,
                &prefixes,
            );
            prop_assert_eq!(domain.failure(), None);
            Ok(())
        });
        outcome.unwrap_or_else(|error| panic!("{}: {error}", listing.name));
        assert!(with_several.get() > cases / 4, "{} finds too few prefixes", listing.name);
    }
}

/// The steps of the prefix at `index`, with its no-ops left out.
fn steps_of(path: &[Step], prefixes: &[SlicedPrefix], index: usize) -> Vec<Step> {
    let is_blanked = |at: usize| prefixes[..index].iter().any(|earlier| earlier.end == at);
    (0..=prefixes[index].end).filter(|&at| !is_blanked(at)).map(|at| path[at]).collect()
}

#[test]
fn each_prefix_ends_in_an_assumption_that_contradicts_the_rest_of_it() {
    for_random_paths(|_, concrete, path, prefixes| {
        for (index, prefix) in prefixes.iter().enumerate() {
            assert!(matches!(concrete.program[path[prefix.end].edge()].op, Op::Assume { .. }));
            assert_eq!(
                concrete.post(concrete.all(), &steps_of(path, prefixes, index)),
                States::new()
            );
        }
    });
}

#[test]
fn each_prefix_without_its_only_contradiction_starts_the_next() {
    for_random_paths(|domain, _, path, prefixes| {
        for index in 0..prefixes.len() {
            let steps = steps_of(path, prefixes, index);
            let again: Vec<SlicedPrefix> = extract_sliced_prefixes(domain, &steps).collect();
            assert_eq!(again, [SlicedPrefix { end: steps.len() - 1 }]);
            if index + 1 < prefixes.len() {
                assert!(steps_of(path, prefixes, index + 1).starts_with(&steps[..steps.len() - 1]));
            }
        }
    });
}

#[test]
fn prefixes_differ_from_the_path_only_in_blanked_assumptions_and_miss_no_contradiction() {
    for_random_paths(|domain, concrete, path, prefixes| {
        let is_blanked = |at: &usize| prefixes.iter().any(|prefix| prefix.end == *at);
        let (blanked, kept): (Vec<usize>, Vec<usize>) = (0..path.len()).partition(is_blanked);
        assert_eq!(blanked.len(), prefixes.len());
        assert!(
            blanked
                .iter()
                .all(|&at| matches!(concrete.program[path[at].edge()].op, Op::Assume { .. }))
        );
        let rest: Vec<Step> = kept.into_iter().map(|at| path[at]).collect();
        assert_eq!(extract_sliced_prefixes(domain, &rest).next(), None);
    });
}

#[test]
fn the_interpolants_of_a_prefix_are_interpolants_of_the_whole_path() {
    let at_cut_points = std::cell::Cell::new(0);
    for_random_paths(|domain, concrete, path, prefixes| {
        for prefix in prefixes {
            domain.interpolate(prefix.end);
            for index in 0..prefix.end {
                let (before, after) = path.split_at(index + 1);
                let interpolant = domain.interpolant(prefix.end, index);
                // Large blocks have interpolants only between them.
                if domain.has_large_blocks() {
                    if interpolant.conjuncts.is_empty() {
                        continue;
                    }
                    at_cut_points.update(|count| count + 1);
                }
                let allowed = concrete.satisfying(&interpolant);
                assert!(
                    concrete.post(concrete.all(), before).is_subset(&allowed),
                    "it follows from the steps before"
                );
                assert_eq!(
                    concrete.post(allowed, after),
                    States::new(),
                    "it contradicts the steps after"
                );
                // A weakest precondition may speak of a variable that only the later steps read.
                let earlier = if domain.has_large_blocks() { path } else { before };
                let shared = &concrete.mentioned(earlier) & &concrete.mentioned(after);
                for expr in &interpolant.exprs {
                    assert!(
                        !matches!(expr.kind, ExprKind::Variable(variable) if !shared.contains(&variable))
                    );
                }
            }
        }
    });
    assert!(at_cut_points.get() > 5);
}
