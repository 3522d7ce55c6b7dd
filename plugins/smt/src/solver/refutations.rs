//! Remembering unsatisfiable queries from one run to the next. An edit leaves most queries as they
//! were, but for the names of their unknowns.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sha2::{Digest as _, Sha256};

use crate::{Node, Term, Terms};

/// No more are kept for the next run.
const MOST: usize = 20_000;

/// Half of the SHA-256 of a query's structure. It holds for one build of this crate only.
pub type Digest = [u64; 2];

/// The queries that are known to have no solution. Solvers on any tables of terms can share it.
#[derive(Default)]
pub struct Refutations {
    earlier: BTreeSet<Digest>,
    /// Those that have come up in this run.
    current: Mutex<BTreeSet<Digest>>,
}

impl Refutations {
    /// Starts from what [`Refutations::to_keep`] gave after an earlier run.
    pub fn new(earlier: BTreeSet<Digest>) -> Self {
        Refutations { earlier, ..Refutations::default() }
    }

    /// Those that are worth having in the next run.
    pub fn to_keep(&self) -> BTreeSet<Digest> {
        self.current().clone()
    }

    pub(super) fn contains(&self, query: Digest) -> bool {
        self.earlier.contains(&query)
    }

    pub(super) fn add(&self, query: Digest) {
        let mut current = self.current();
        if current.len() < MOST {
            current.insert(query);
        }
    }

    fn current(&self) -> MutexGuard<'_, BTreeSet<Digest>> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Covers all that a solver may know of a query: its operators, which operands they share, and what
/// is given about each leaf.
pub(super) fn digest(terms: &Terms, roots: &[Term]) -> Digest {
    let cone = terms.cone(roots);
    let name =
        |term: Term| (term.bits(), cone.binary_search(&term).map_err(|_| terms.constant(term)));
    let mut sha = Sha(Sha256::new());
    for &term in &cone {
        (term.bits(), term.zeros(), term.is_wild()).hash(&mut sha);
        match terms.node(term) {
            Node::Leaf(leaf) => {
                let size = terms.extent(term).map(|extent| terms.constant(extent.size));
                (0_u8, std::mem::discriminant(&leaf), terms.is_foreign(term), size).hash(&mut sha);
            }
            node => (1_u8, node.map(name)).hash(&mut sha),
        }
    }
    (2_u8, roots.iter().map(|&root| name(root)).collect::<Vec<_>>()).hash(&mut sha);
    let bytes = sha.0.finalize();
    [0, 1].map(|word| u64::from_le_bytes(bytes.as_chunks().0[word]))
}

struct Sha(Sha256);

impl Hasher for Sha {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        u64::from_le_bytes(self.0.clone().finalize().as_chunks().0[0])
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use slicecheck_sdk::ir::{BinaryOp, Type};

    use super::*;
    use crate::{Answer, Solver};

    /// Asks for `(x ^ y) + 2 * (x & y) != x + y + slip`, in a table that has other unknowns first.
    fn ask(known: &Refutations, others: usize, slip: u128, limit: Duration) -> Answer {
        let (terms, ty) = (&mut Terms::default(), Type::unsigned(32));
        (0..others).for_each(|_| _ = terms.fresh(8));
        let (x, y, slip) = (terms.fresh(32), terms.fresh(32), terms.number(32, slip));
        let [odd, carry] = [BinaryOp::Xor, BinaryOp::And].map(|op| terms.binary(op, ty, x, y));
        let sums = [[odd, carry, carry], [x, y, slip]];
        let [left, right] = sums.map(|it| it.into_iter().reduce(|a, b| terms.add(a, b)).unwrap());
        let equal = terms.equal(left, right);
        let differ = terms.not(equal);
        Solver::default().remembering(Some(known)).solve(terms, &[differ], limit)
    }

    #[test]
    fn a_query_is_known_again_under_other_names_and_no_other_query_is() {
        let first = &Refutations::default();
        assert!(matches!(ask(first, 0, 0, Duration::ZERO), Answer::Unknown));
        assert!(matches!(ask(first, 0, 0, Duration::MAX), Answer::Unsat));
        let second = &Refutations::new(first.to_keep());
        assert!(matches!(ask(second, 5, 1, Duration::MAX), Answer::Sat(_)));
        assert!(second.to_keep().is_empty());
        assert!(matches!(ask(second, 5, 0, Duration::ZERO), Answer::Unsat));
        assert_eq!(second.to_keep(), first.to_keep());
    }
}
