//! What addresses may point into: Andersen's analysis, with one set for all of an object's bytes.
//!
//! Integers carry the objects that they were made from, so round trips and bytewise copies are
//! followed. Calls through pointers are resolved as the sets grow.

mod constraints;
mod sets;
mod solver;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::facts::{BitSet, Facts, Pointees};
use slicecheck_sdk::ir::{EdgeId, ExprId, FunctionId, ObjectId, Program, Storage};

use constraints::{Constraints, Node};
use sets::{SetId, Sets};

/// The solution. In its sets the index after the last object stands for the outside.
pub(in crate::program) struct PointsTo {
    sets: Sets,
    /// By node.
    set_of: Vec<SetId>,
    first_contents: Node,
    outside: usize,
    /// The calls that the assumption about function types rules out, each with a function's object.
    ruled_out: FxHashSet<(EdgeId, usize)>,
}

impl PointsTo {
    pub fn new(program: &Program) -> Self {
        let mut constraints = Constraints::new(program);
        let first_contents = constraints.contents(0);
        let (sets, set_of) = solver::solve(&mut constraints);
        let ruled_out = constraints.unrelated_calls.iter().map(|it| (it.edge, it.object)).collect();
        PointsTo { sets, set_of, first_contents, outside: program.objects.len(), ruled_out }
    }

    fn of(&self, expr: ExprId) -> &BitSet {
        &self.sets[self.set_of[expr.index()]]
    }

    fn contents(&self, object: usize) -> &BitSet {
        &self.sets[self.set_of[self.first_contents as usize + object]]
    }

    /// The functions that the call through `pointer` at an edge may go to.
    pub fn callees(
        &self,
        program: &Program,
        edge: EdgeId,
        pointer: ExprId,
    ) -> Vec<(ObjectId, FunctionId)> {
        let code = |index| Some((ObjectId::new(index), function_at(program, index)?));
        let possible = self.of(pointer).iter().filter(|&it| !self.ruled_out.contains(&(edge, it)));
        possible.filter_map(code).collect()
    }

    /// The functions whose address unknown code may have got.
    pub fn escaped_functions(&self, program: &Program) -> Vec<FunctionId> {
        self.contents(self.outside).iter().filter_map(|index| function_at(program, index)).collect()
    }

    pub fn may_be_outside(&self, pointer: ExprId) -> bool {
        self.of(pointer).contains(self.outside)
    }

    /// The writable objects that can be reached through the pointers stored where `pointer` points.
    pub fn writable_beyond(&self, program: &Program, pointer: ExprId) -> BitSet {
        let (mut reached, mut followed) = (BitSet::default(), BitSet::default());
        let mut pending: Vec<usize> = self.of(pointer).iter().collect();
        while let Some(object) = pending.pop() {
            let contents = self.set_of[self.first_contents as usize + object];
            if followed.insert(contents.index()) {
                pending.extend(self.sets[contents].iter().filter(|&next| reached.insert(next)));
            }
        }
        self.writable(program, &reached)
    }

    pub fn writable_at(&self, program: &Program, address: ExprId) -> BitSet {
        self.writable(program, self.of(address))
    }

    fn writable(&self, program: &Program, objects: &BitSet) -> BitSet {
        objects
            .iter()
            .filter(|&index| index != self.outside && is_writable(program, index))
            .collect()
    }

    /// Fills in the points-to fields of `facts`.
    pub fn publish(&self, program: &Program, facts: &mut Facts) {
        let objects =
            |set: &BitSet| set.iter().filter(|&index| index != self.outside).collect::<BitSet>();
        let mut indexes: FxHashMap<SetId, u32> = FxHashMap::default();
        let mut published = Vec::new();
        let index_of = |&id: &SetId| {
            *indexes.entry(id).or_insert_with(|| {
                let set = &self.sets[id];
                // An address that is derived from nothing is a number, such as null.
                let outside = set.contains(self.outside) || set.is_empty();
                published.push(Pointees { objects: objects(set), outside });
                published.len() as u32 - 1
            })
        };
        facts.pointee_set_of = self.set_of[..program.exprs.len()].iter().map(index_of).collect();
        facts.pointee_sets = published.into();
        if !program.sealed {
            facts.escaped = objects(self.contents(self.outside));
        }
    }
}

fn function_at(program: &Program, object: usize) -> Option<FunctionId> {
    match program.objects.get(object)?.storage {
        Storage::Code(function) => Some(function),
        _ => None,
    }
}

fn is_writable(program: &Program, object: usize) -> bool {
    program
        .objects
        .get(object)
        .is_none_or(|o| !o.constant && !matches!(o.storage, Storage::Code(_)))
}
