//! The host's side of the boundary: safe calls through a [`DomainTable`].

use std::ffi::{CStr, c_void};
use std::ptr::NonNull;
use std::rc::Rc;

use super::{DomainTable, NO_STATE, NO_STEP, RawTask, StateId};
use crate::domain::{Block, Sketch, Task};
use crate::ir::{EdgeId, Formula, LocationId, Step};
use crate::list::List;

/// A running domain, seen from the host. Its methods are those of the table.
pub struct Instance<'p> {
    table: &'static DomainTable,
    domain: NonNull<c_void>,
    /// The domain holds this address for its callbacks.
    _task: Rc<Task<'p>>,
}

/// Calls a function of the table, or gives `None` if the table lacks it.
macro_rules! call {
    ($this:ident.$function:ident($($argument:expr),*)) => {
        // SAFETY: the domain came from this table's `create`, `&mut` rules out a second call, and
        // every pointer argument is borrowed for the call.
        $this.table.$function.map(|function| unsafe { function($this.domain.as_ptr() $(, $argument)*) })
    };
}

unsafe extern "C" fn time_left(host: *const c_void) -> u64 {
    // SAFETY: `Instance::new` passes its task here, and keeps it while the domain lives.
    let task = unsafe { &*host.cast::<Task>() };
    (task.time_left)().as_millis().try_into().unwrap_or(u64::MAX)
}

unsafe extern "C" fn is_stopped(host: *const c_void) -> bool {
    // SAFETY: as for `time_left`. The one field that is read may be shared among threads.
    unsafe { ((*host.cast::<Task>()).is_stopped)() }
}

/// Looks at a result that a domain lends, and copies from it before the next call.
fn lent<T, Owned: Default>(pointer: Option<*const T>, copy: impl FnOnce(&T) -> Owned) -> Owned {
    // SAFETY: by the table's contract the pointer is null or valid until the next call.
    pointer.and_then(|pointer| unsafe { pointer.as_ref() }).map(copy).unwrap_or_default()
}

fn state(handle: Option<StateId>) -> Option<StateId> {
    handle.filter(|&handle| handle != NO_STATE)
}

#[expect(missing_docs, reason = "`DomainTable` and `Domain` document each function")]
impl<'p> Instance<'p> {
    /// Starts a domain; `None` if it refuses or its table is incomplete.
    pub fn new(table: &'static DomainTable, task: Task<'p>) -> Option<Self> {
        let create = table.create.filter(|_| table.missing_function().is_none())?;
        let task = Rc::new(task);
        let Task { program, facts, local_precision, .. } = *task;
        let raw = RawTask {
            program,
            facts,
            local_precision,
            time_left,
            is_stopped,
            host: Rc::as_ptr(&task).cast(),
        };
        // SAFETY: everything in `raw` outlives the instance, whose `Drop` ends the domain.
        let domain = NonNull::new(unsafe { create(&raw) })?;
        Some(Instance { table, domain, _task: task })
    }

    pub fn has_large_blocks(&self) -> bool {
        self.table.has_large_blocks()
    }

    pub fn initial(&mut self) -> Option<StateId> {
        state(call!(self.initial()))
    }

    #[inline]
    pub fn post(&mut self, from: StateId, edges: &[EdgeId]) -> Option<StateId> {
        state(call!(self.post(from, edges.as_ptr(), edges.len())))
    }

    pub fn cross(&mut self, from: StateId, block: &Block) -> Vec<StateId> {
        lent(call!(self.cross(from, block.as_ptr(), block.len())), List::clone).into()
    }

    pub fn trace(&mut self, from: StateId, block: &Block, end: StateId) -> Vec<EdgeId> {
        lent(call!(self.trace(from, block.as_ptr(), block.len(), end)), List::clone).into()
    }

    pub fn enter(&mut self, caller: StateId, call: EdgeId) -> Option<StateId> {
        state(call!(self.enter(caller, call)))
    }

    pub fn leave(&mut self, caller: StateId, call: EdgeId, exit: StateId) -> Option<StateId> {
        state(call!(self.leave(caller, call, exit)))
    }

    pub fn widen(&mut self, narrow: StateId, head: LocationId) -> StateId {
        state(call!(self.widen(narrow, head))).unwrap_or(narrow)
    }

    pub fn keep(&mut self, fleeting: StateId) -> StateId {
        call!(self.keep(fleeting)).unwrap_or(fleeting)
    }

    pub fn sweep(&mut self) {
        call!(self.sweep());
    }

    pub fn start_path(&mut self, path: &[Step]) {
        call!(self.start_path(path.as_ptr(), path.len()));
    }

    pub fn follow(&mut self, from: usize) -> Option<usize> {
        call!(self.follow(from as u32)).filter(|&end| end != NO_STEP).map(|end| end as usize)
    }

    pub fn sketch(&mut self, end: usize) -> Sketch {
        match call!(self.sketch(end as u32)) {
            None => self.interpolate(end),
            sketch => lent(sketch, Sketch::clone),
        }
    }

    pub fn interpolate(&mut self, end: usize) -> Sketch {
        lent(call!(self.interpolate(end as u32)), Sketch::clone)
    }

    pub fn interpolant(&mut self, end: usize, index: usize) -> Formula {
        lent(call!(self.interpolant(end as u32, index as u32)), Formula::clone)
    }

    pub fn learn(&mut self, end: usize) -> bool {
        call!(self.learn(end as u32)).unwrap_or(false)
    }

    pub fn describe(&mut self, state: StateId) -> Formula {
        lent(call!(self.describe(state)), Formula::clone)
    }

    pub fn precision(&mut self) -> Formula {
        lent(call!(self.precision()), Formula::clone)
    }

    pub fn adopt(&mut self, precision: &Formula) {
        call!(self.adopt(precision));
    }

    pub fn failure(&mut self) -> Option<String> {
        let message = call!(self.failure()).filter(|message| !message.is_null())?;
        // SAFETY: a message is a C string that is valid until the next call.
        Some(unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned())
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        call!(self.destroy());
    }
}
