//! What the host has worked out about a program before any domain sees it. All of it errs on the
//! safe side: a set may hold too much, never too little.

use crate::ir::{EdgeId, ExprId, FunctionId, LocationId, ObjectId, Op, Program, VariableId};
use crate::list::{List, Rows};

/// A set of small numbers, one bit each.
#[repr(C)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct BitSet {
    words: List<u64>,
}

impl BitSet {
    /// Whether `index` is in the set.
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.words.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Adds `index`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        self.reserve(index / 64 + 1);
        self.words[index / 64] |= 1 << (index % 64);
        is_new
    }

    /// Adds all of `other`, and says whether any of it is new.
    pub fn extend_from(&mut self, other: &BitSet) -> bool {
        self.reserve(other.words.len());
        let mut news = 0;
        for (mine, theirs) in self.words.iter_mut().zip(other.words.iter()) {
            news |= theirs & !*mine;
            *mine |= theirs;
        }
        news != 0
    }

    /// Whether the sets share a member.
    pub fn intersects(&self, other: &BitSet) -> bool {
        self.words.iter().zip(other.words.iter()).any(|(mine, theirs)| mine & theirs != 0)
    }

    /// Whether the set has no member.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The members, in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.words.iter().enumerate().flat_map(|(position, &word)| {
            let without_lowest = |rest: &u64| Some(rest & rest.wrapping_sub(1));
            std::iter::successors(Some(word), without_lowest)
                .take_while(|&rest| rest != 0)
                .map(move |rest| position * 64 + rest.trailing_zeros() as usize)
        })
    }

    fn reserve(&mut self, words: usize) {
        if self.words.len() < words {
            let mut grown = Vec::from(std::mem::take(&mut self.words));
            grown.resize(words, 0);
            self.words = grown.into();
        }
    }
}

impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut set = BitSet::default();
        for member in members {
            set.insert(member);
        }
        set
    }
}

/// A set of global variables and of objects, by the indexes of their ids.
#[repr(C)]
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// The global variables.
    pub variables: BitSet,
    /// The objects. Allocating one counts as writing it.
    pub objects: BitSet,
    /// Whether the memory outside the program belongs to it.
    pub outside: bool,
}

impl Footprint {
    /// Adds all of `other`.
    pub fn extend_from(&mut self, other: &Footprint) {
        self.variables.extend_from(&other.variables);
        self.objects.extend_from(&other.objects);
        self.outside |= other.outside;
    }

    /// Adds what an address may point into.
    pub fn add_pointees(&mut self, pointees: &Pointees) {
        self.objects.extend_from(&pointees.objects);
        self.outside |= pointees.outside;
    }
}

/// What is known about a function, together with everything that it calls.
#[repr(C)]
#[derive(Clone, Debug, Default)]
pub struct FunctionFacts {
    /// What it may read or write.
    pub touches: Footprint,
    /// What it may write.
    pub writes: Footprint,
    /// Its own variables, with the parameters and results.
    pub locals: List<VariableId>,
    /// Whether it may be active twice at once.
    pub recursive: bool,
}

/// What an address may point into.
#[repr(C)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pointees {
    /// The program's objects, by the indexes of their ids.
    pub objects: BitSet,
    /// Whether it may also refer to memory outside the program.
    pub outside: bool,
}

/// The facts about one program.
#[repr(C)]
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// By location: the edges that start there.
    pub outgoing: Rows<EdgeId>,
    /// By location: the edges that end there.
    pub incoming: Rows<EdgeId>,
    /// Locations that together cut every cycle within a function. Locations are numbered so that
    /// every edge leads to a higher id or to one of these, and a loop's body comes before its exit.
    pub loop_heads: BitSet,
    /// By edge: the local variables whose values are needed before it, or are written by it, and
    /// are never read after it.
    pub dying: Rows<VariableId>,
    /// By function.
    pub functions: List<FunctionFacts>,
    /// By expression: an index into `pointee_sets`.
    pub pointee_set_of: List<u32>,
    /// The different sets that addresses point into.
    pub pointee_sets: List<Pointees>,
    /// The static objects that nothing writes, so that they keep their initial contents.
    pub unchanging: BitSet,
    /// The objects that a pointer from outside may point into; none in a sealed program.
    pub escaped: BitSet,
    /// The edges that can bear on whether a target is reached: the program's slice. One that is
    /// left out may be taken as `Skip`, or, if nothing that matters follows it, not taken at all.
    pub slice: BitSet,
    /// The locations from which a target or an unsupported construct may still be reached.
    pub hopeful: BitSet,
}

impl Facts {
    /// The edges that start at a location.
    #[inline]
    pub fn outgoing(&self, location: LocationId) -> &[EdgeId] {
        self.outgoing.row(location.index())
    }

    /// The edges that end at a location.
    #[inline]
    pub fn incoming(&self, location: LocationId) -> &[EdgeId] {
        self.incoming.row(location.index())
    }

    /// Whether a location is the head of a loop.
    #[inline]
    pub fn is_loop_head(&self, location: LocationId) -> bool {
        self.loop_heads.contains(location.index())
    }

    /// Whether the engine stores states at a location.
    pub fn is_cut_point(&self, program: &Program, location: LocationId) -> bool {
        let is_call = |edge: &EdgeId| matches!(program[*edge].op, Op::Call { .. });
        let (incoming, outgoing) = (self.incoming(location), self.outgoing(location));
        incoming.is_empty()
            || outgoing.is_empty()
            || self.is_loop_head(location)
            || self.is_error(program, location)
            || outgoing.iter().chain(incoming).any(is_call)
    }

    /// Whether a `Reach` or `Unsupported` edge starts at a location.
    pub fn is_error(&self, program: &Program, location: LocationId) -> bool {
        let stops =
            |edge: &EdgeId| matches!(program[*edge].op, Op::Reach { .. } | Op::Unsupported { .. });
        self.outgoing(location).iter().any(stops)
    }

    /// The local variables that are dead once an edge has been taken.
    #[inline]
    pub fn dying(&self, edge: EdgeId) -> &[VariableId] {
        self.dying.row(edge.index())
    }

    /// What is known about a function.
    #[inline]
    pub fn function(&self, function: FunctionId) -> &FunctionFacts {
        &self.functions[function.index()]
    }

    /// What the value of an expression may point into, when it is used as an address.
    #[inline]
    pub fn pointees(&self, expr: ExprId) -> &Pointees {
        &self.pointee_sets[self.pointee_set_of[expr.index()] as usize]
    }

    /// Adds the memory that an operation itself may write to a footprint.
    pub fn add_written_memory(&self, op: &Op, writes: &mut Footprint) {
        if let Op::Forget { object } | Op::Allocate { object, .. } = *op {
            writes.objects.insert(object.index());
        } else if let Some(address) = op.written_address() {
            writes.add_pointees(self.pointees(address));
        }
    }

    /// Whether an object keeps its initial contents in every execution.
    #[inline]
    pub fn is_unchanging(&self, object: ObjectId) -> bool {
        self.unchanging.contains(object.index())
    }
}
