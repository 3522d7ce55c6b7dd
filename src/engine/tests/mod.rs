//! Holds the strategies that are built on the symbolic semantics to the concrete machine, on random
//! programs with so few inputs that all their executions can be run.

mod programs;

use std::collections::BTreeSet;

use slicecheck_sdk::machine::{Halt, Machine};

use super::*;
use programs::{INPUT_BITS, random_program};

const PROGRAMS: u64 = 60;

struct NoSelector;

impl Selector for NoSelector {
    fn select(&self, _: &[Candidate], _: &Context) -> Selection {
        unreachable!("only CEGAR refines")
    }
}

/// By target.
fn true_verdicts(Prepared { program, .. }: &Prepared) -> Vec<Verdict> {
    let mut reached = BTreeSet::new();
    for mut inputs in 0..1u128 << (2 * INPUT_BITS) {
        let oracle = &mut |_| {
            let rest = inputs >> INPUT_BITS;
            std::mem::replace(&mut inputs, rest)
        };
        match Machine::new(program).run(1 << 20, oracle) {
            Some(Halt::Reached(target)) => _ = reached.insert(target),
            halt => assert!(matches!(halt, Some(Halt::Finished | Halt::Blocked)), "{halt:?}"),
        }
    }
    let verdict = |target| if reached.contains(&target) { Verdict::False } else { Verdict::True };
    program.target_ids().map(verdict).collect()
}

/// Pairs of the true verdict and the strategy's, for all targets of all programs.
fn verdicts(strategy: Strategy) -> impl Iterator<Item = (Verdict, Verdict)> {
    let plan = Plan {
        strategies: vec![strategy],
        jobs: 1,
        memory: 4096,
        all_targets: true,
        exports: false,
    };
    (0..PROGRAMS).flat_map(move |seed| {
        let (prepared, control) = (&random_program(seed), &Control::new(None));
        let (plan, selector, emit) = (&plan, &NoSelector, &|_| {});
        let run =
            Run { task: "", prepared, plan, domains: &[], selector, reuse: None, control, emit };
        let findings = portfolio::settle(&run).findings;
        let pairs = true_verdicts(prepared).into_iter().zip(findings).map(|(truth, finding)| {
            let is_fine = [truth, Verdict::Unknown].contains(&finding.verdict());
            assert!(
                is_fine,
                "program {seed} is not {:?}:\n{}",
                finding.verdict(),
                prepared.program
            );
            (truth, finding.verdict())
        });
        pairs.collect::<Vec<_>>()
    })
}

/// The share of the targets with this true verdict that a strategy settles.
fn share(verdicts: &[(Verdict, Verdict)], truth: Verdict) -> f64 {
    let all = verdicts.iter().filter(|pair| pair.0 == truth).count();
    assert!(all > verdicts.len() / 10, "too few targets are {truth:?}");
    verdicts.iter().filter(|&&pair| pair == (truth, truth)).count() as f64 / all as f64
}

fn assert_settles_all(strategy: Strategy) {
    let verdicts: Vec<_> = verdicts(strategy).collect();
    assert_eq!([Verdict::True, Verdict::False].map(|truth| share(&verdicts, truth)), [1.0; 2]);
}

#[test]
fn symbolic_execution_agrees_with_the_machine() {
    assert_settles_all(Strategy::SymbolicExecution);
}

#[test]
fn bounded_checking_agrees_with_the_machine() {
    assert_settles_all(Strategy::BoundedChecking);
}

#[test]
fn induction_proves_much_and_nothing_false() {
    let verdicts: Vec<_> = verdicts(Strategy::Induction).collect();
    assert!(share(&verdicts, Verdict::True) > 0.5);
}
