//! The C ABI between the host and a domain: a versioned table of functions over plain data.
//!
//! A plugin named `NAME` is the file `libslicecheck_NAME.so`, and exports
//! `const DomainTable *slicecheck_domain_NAME(void)`. Rust authors implement
//! [`Domain`](crate::domain::Domain) and call [`export_domain!`](crate::export_domain); they need
//! nothing else from this module.

mod export;
mod instance;
mod states;

use std::ffi::{c_char, c_void};

pub use instance::Instance;

use crate::domain::{Arc, Sketch};
use crate::facts::Facts;
use crate::ir::{EdgeId, Formula, LocationId, Program, Step};
use crate::list::List;

/// The version of this ABI. It changes only when an existing plugin would stop working.
pub const ABI_VERSION: u32 = 1;

/// Names a state of one domain. Equal handles mean equal states.
pub type StateId = u32;

/// The handle that says that no execution gets through.
pub const NO_STATE: u32 = 0xffff_ffff;

/// The answer of `follow` when no further step contradicts.
pub const NO_STEP: u32 = 0xffff_ffff;

/// What a domain is started on. All of it outlives the domain.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct RawTask {
    /// The program.
    pub program: *const Program,
    /// What is known about it.
    pub facts: *const Facts,
    /// Whether what is learnt applies only at the locations where the interpolants had it.
    pub local_precision: bool,
    /// The milliseconds that the next solver call may take; 0 once the run is stopped.
    pub time_left: unsafe extern "C" fn(host: *const c_void) -> u64,
    /// Whether the run is stopped. Any thread may ask, so as to interrupt a solver.
    pub is_stopped: unsafe extern "C" fn(host: *const c_void) -> bool,
    /// The argument of `time_left` and `is_stopped`.
    pub host: *const c_void,
}

/// The functions of a domain. Each does what the method of the same name in the Rust trait
/// `Domain` does, with the result of `create` as its first argument.
///
/// One domain is used by one thread, but several may exist at once. A pointer that a function
/// returns stays the domain's, and must be valid until the next call; null means an empty value.
/// A function marked optional may be null.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct DomainTable {
    /// [`ABI_VERSION`].
    pub abi_version: u32,
    /// The size of this table in bytes, so that later hosts can add optional functions.
    pub size: u32,
    /// Starts a domain; null if that fails.
    pub create: Option<unsafe extern "C" fn(task: *const RawTask) -> *mut c_void>,
    /// Ends a domain.
    pub destroy: Option<unsafe extern "C" fn(domain: *mut c_void)>,
    /// The state at the start. All earlier handles become invalid.
    pub initial: Option<unsafe extern "C" fn(domain: *mut c_void) -> StateId>,
    /// Runs consecutive edges. A domain has either this or `cross`.
    pub post: Option<
        unsafe extern "C" fn(
            domain: *mut c_void,
            state: StateId,
            edges: *const EdgeId,
            count: usize,
        ) -> StateId,
    >,
    /// Takes all paths of a block at once.
    pub cross: Option<
        unsafe extern "C" fn(
            domain: *mut c_void,
            state: StateId,
            arcs: *const Arc,
            count: usize,
        ) -> *const List<StateId>,
    >,
    /// Optional: one path through a block.
    pub trace: Option<
        unsafe extern "C" fn(
            domain: *mut c_void,
            state: StateId,
            arcs: *const Arc,
            count: usize,
            end: StateId,
        ) -> *const List<EdgeId>,
    >,
    /// The state at a callee's entry.
    pub enter:
        Option<unsafe extern "C" fn(domain: *mut c_void, caller: StateId, call: EdgeId) -> StateId>,
    /// The state after a call.
    pub leave: Option<
        unsafe extern "C" fn(
            domain: *mut c_void,
            caller: StateId,
            call: EdgeId,
            exit: StateId,
        ) -> StateId,
    >,
    /// Optional: a coarser state to store where a cycle is cut.
    pub widen: Option<
        unsafe extern "C" fn(domain: *mut c_void, state: StateId, head: LocationId) -> StateId,
    >,
    /// Optional: a handle for the same state that survives `sweep`. Equal states must get equal ones.
    pub keep: Option<unsafe extern "C" fn(domain: *mut c_void, state: StateId) -> StateId>,
    /// Optional: handles that did not come from `keep` will not be used again.
    pub sweep: Option<unsafe extern "C" fn(domain: *mut c_void)>,
    /// Begins to follow an error path, whose steps are valid during this call only.
    pub start_path:
        Option<unsafe extern "C" fn(domain: *mut c_void, steps: *const Step, count: usize)>,
    /// The next contradicting step from `from` on, or [`NO_STEP`].
    pub follow: Option<unsafe extern "C" fn(domain: *mut c_void, from: u32) -> u32>,
    /// Optional: a cheap estimate of `interpolate`.
    pub sketch: Option<unsafe extern "C" fn(domain: *mut c_void, end: u32) -> *const Sketch>,
    /// Interpolates the sliced prefix that ends at step `end`.
    pub interpolate: Option<unsafe extern "C" fn(domain: *mut c_void, end: u32) -> *const Sketch>,
    /// Optional: one interpolant of that prefix.
    pub interpolant:
        Option<unsafe extern "C" fn(domain: *mut c_void, end: u32, index: u32) -> *const Formula>,
    /// Extends the precision by that prefix, and says whether it grew.
    pub learn: Option<unsafe extern "C" fn(domain: *mut c_void, end: u32) -> bool>,
    /// Optional: what holds in a state.
    pub describe:
        Option<unsafe extern "C" fn(domain: *mut c_void, state: StateId) -> *const Formula>,
    /// Optional: the precision as conditions.
    pub precision: Option<unsafe extern "C" fn(domain: *mut c_void) -> *const Formula>,
    /// Optional: extends the precision by an earlier run's.
    pub adopt: Option<unsafe extern "C" fn(domain: *mut c_void, precision: *const Formula)>,
    /// Optional: null, or a message once the domain has failed. The host then trusts none of its
    /// answers.
    pub failure: Option<unsafe extern "C" fn(domain: *mut c_void) -> *const c_char>,
}

impl DomainTable {
    /// The name of a function that the table must have and lacks.
    pub fn missing_function(&self) -> Option<&'static str> {
        let required = [
            ("create", self.create.is_some()),
            ("destroy", self.destroy.is_some()),
            ("initial", self.initial.is_some()),
            ("post", self.post.is_some() || self.cross.is_some()),
            ("enter", self.enter.is_some()),
            ("leave", self.leave.is_some()),
            ("start_path", self.start_path.is_some()),
            ("follow", self.follow.is_some()),
            ("interpolate", self.interpolate.is_some()),
            ("learn", self.learn.is_some()),
        ];
        required.into_iter().find_map(|(name, present)| (!present).then_some(name))
    }

    /// Whether the domain takes all paths between two cut points at once.
    pub fn has_large_blocks(&self) -> bool {
        self.cross.is_some()
    }
}

/// Exports a [`Domain`](crate::domain::Domain) as the plugin `$name`, and defines a static `TABLE`
/// for hosts that link it in. The crate's library must be named `slicecheck_$name`.
///
/// The domain borrows its task; write `'static` for that lifetime here. It is dropped before the
/// task is, and must not let a reference to the task outlive it.
#[macro_export]
macro_rules! export_domain {
    ($name:literal, $domain:ty) => {
        /// The functions of this domain.
        pub static TABLE: $crate::abi::DomainTable = $crate::abi::DomainTable::of::<$domain>();

        // SAFETY: the symbol has the plugin's name in it, so no other item has it.
        #[unsafe(export_name = concat!("slicecheck_domain_", $name))]
        extern "C" fn slicecheck_domain() -> *const $crate::abi::DomainTable {
            &TABLE
        }
    };
}
