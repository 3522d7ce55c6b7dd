//! The plugin's side of the boundary: a Rust [`Domain`] behind a [`DomainTable`].
//!
//! Every function here relies on the host keeping the table's contract: `domain` came from
//! `create` and is used by one thread, and each pointer with a count is a valid slice.

use std::ffi::{CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;
use std::rc::Rc;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use std::time::Duration;

use super::states::States;
use super::{ABI_VERSION, DomainTable, NO_STATE, NO_STEP, RawTask, StateId};
use crate::domain::{Arc, Domain, Sketch, Successor, Task};
use crate::ir::{EdgeId, Formula, LocationId, Step};
use crate::list::List;

type Callbacks = (Rc<dyn Fn() -> Duration>, Rc<dyn Fn() -> bool + Sync>);

/// A domain with its states, and the results that it lends to the host.
struct Exported<D: Domain<'static>> {
    domain: D,
    states: States<D::State>,
    failure: Option<CString>,
    ends: List<StateId>,
    edges: List<EdgeId>,
    sketch: Sketch,
    formula: Formula,
    /// `domain` borrows these, so they are dropped last.
    _callbacks: Callbacks,
}

impl<D: Domain<'static>> Exported<D> {
    fn lend_sketch(&mut self, sketch: Sketch) -> *const Sketch {
        self.sketch = sketch;
        &self.sketch
    }

    fn lend_formula(&mut self, formula: Formula) -> *const Formula {
        self.formula = formula;
        &self.formula
    }
}

impl DomainTable {
    /// The table of a Rust domain.
    #[doc(hidden)]
    pub const fn of<D: Domain<'static>>() -> DomainTable {
        DomainTable {
            abi_version: ABI_VERSION,
            size: size_of::<DomainTable>() as u32,
            create: Some(create::<D>),
            destroy: Some(destroy::<D>),
            initial: Some(initial::<D>),
            post: if D::LARGE_BLOCKS { None } else { Some(post::<D>) },
            cross: if D::LARGE_BLOCKS { Some(cross::<D>) } else { None },
            trace: Some(trace::<D>),
            enter: Some(enter::<D>),
            leave: Some(leave::<D>),
            widen: Some(widen::<D>),
            keep: Some(keep::<D>),
            sweep: Some(sweep::<D>),
            start_path: Some(start_path::<D>),
            follow: Some(follow::<D>),
            sketch: Some(sketch::<D>),
            interpolate: Some(interpolate::<D>),
            interpolant: Some(interpolant::<D>),
            learn: Some(learn::<D>),
            describe: Some(describe::<D>),
            precision: Some(precision::<D>),
            adopt: Some(adopt::<D>),
            failure: Some(failure::<D>),
        }
    }
}

unsafe extern "C" fn create<D: Domain<'static>>(task: *const RawTask) -> *mut c_void {
    // SAFETY: the host passes a valid task.
    let raw = unsafe { *task };
    let time_left: Rc<dyn Fn() -> Duration> = Rc::new(move || {
        // SAFETY: the callback and its argument outlive the domain.
        Duration::from_millis(unsafe { (raw.time_left)(raw.host) })
    });
    let (ask, host) = (raw.is_stopped, AtomicPtr::new(raw.host.cast_mut()));
    // SAFETY: likewise, and any thread may call this one.
    let is_stopped: Rc<dyn Fn() -> bool + Sync> =
        Rc::new(move || unsafe { ask(host.load(Relaxed)) });
    // SAFETY: the program and facts outlive the domain, and `Exported` drops the closures after it.
    let task = unsafe {
        Task {
            program: &*raw.program,
            facts: &*raw.facts,
            local_precision: raw.local_precision,
            time_left: &*Rc::as_ptr(&time_left),
            is_stopped: &*Rc::as_ptr(&is_stopped),
        }
    };
    let Ok(domain) = catch_unwind(AssertUnwindSafe(|| D::new(task))) else {
        return ptr::null_mut();
    };
    let (failure, ends, edges, sketch, formula) = Default::default();
    let states = States::new();
    let exported = Exported {
        domain,
        states,
        failure,
        ends,
        edges,
        sketch,
        formula,
        _callbacks: (time_left, is_stopped),
    };
    Box::into_raw(Box::new(exported)).cast()
}

unsafe extern "C" fn destroy<D: Domain<'static>>(domain: *mut c_void) {
    // SAFETY: `create` made this box, and the host does not use it again.
    let exported = unsafe { Box::from_raw(domain.cast::<Exported<D>>()) };
    // Nobody is left to tell about a panic.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(exported)));
}

unsafe extern "C" fn failure<D: Domain<'static>>(domain: *mut c_void) -> *const c_char {
    // SAFETY: `create` made it.
    let exported = unsafe { &*domain.cast::<Exported<D>>() };
    exported.failure.as_deref().map_or(ptr::null(), |message| message.as_ptr())
}

/// Runs `body` unless the domain has failed; a panic is such a failure.
#[inline]
fn guarded<D: Domain<'static>, T>(
    exported: &mut Exported<D>,
    failed: T,
    body: impl FnOnce(&mut Exported<D>) -> T,
) -> T {
    if exported.failure.is_some() {
        return failed;
    }
    catch_unwind(AssertUnwindSafe(|| body(exported))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        exported.failure = Some(CString::new(text).unwrap_or_default());
        failed
    })
}

/// Defines table functions: `fn name(this, parameters) -> type, or result-after-failure { body }`.
/// A parameter list may end in `; slice[count]: Item; more parameters`.
macro_rules! entry_points {
    ($(fn $name:ident($this:ident $(, $parameter:ident: $ty:ty)*
        $(; $slice:ident[$count:ident]: $item:ty $(; $last:ident: $last_ty:ty)?)?)
        -> $result:ty, or $failed:expr => $body:block)*) => {$(
        unsafe extern "C" fn $name<D: Domain<'static>>(
            domain: *mut c_void
            $(, $parameter: $ty)*
            $(, $slice: *const $item, $count: usize $(, $last: $last_ty)?)?
        ) -> $result {
            // SAFETY: `create` made it, and the host makes one call at a time.
            let exported = unsafe { &mut *domain.cast::<Exported<D>>() };
            // SAFETY: the host passes a slice.
            $(let $slice = unsafe { std::slice::from_raw_parts($slice, $count) };)?
            guarded(exported, $failed, |$this| $body)
        }
    )*};
}

entry_points! {
    fn initial(this) -> StateId, or NO_STATE => {
        this.states = States::new();
        this.states.add(this.domain.initial())
    }
    fn post(this, state: StateId; edges[count]: EdgeId) -> StateId, or NO_STATE => {
        match this.domain.post(this.states.get(state), edges) {
            Successor::None => NO_STATE,
            Successor::Same => state,
            Successor::Changed(next) => this.states.add(next),
        }
    }
    fn cross(this, state: StateId; arcs[count]: Arc) -> *const List<StateId>, or ptr::null() => {
        let ends = this.domain.cross(this.states.get(state), arcs);
        this.ends = ends.into_iter().map(|end| this.states.add(end)).collect();
        &raw const this.ends
    }
    fn trace(this, state: StateId; arcs[count]: Arc; end: StateId) -> *const List<EdgeId>, or ptr::null() => {
        this.edges = this.domain.trace(this.states.get(state), arcs, this.states.get(end)).into();
        &raw const this.edges
    }
    fn enter(this, caller: StateId, call: EdgeId) -> StateId, or NO_STATE => {
        let entry = this.domain.enter(this.states.get(caller), call);
        this.states.add(entry)
    }
    fn leave(this, caller: StateId, call: EdgeId, exit: StateId) -> StateId, or NO_STATE => {
        let after = this.domain.leave(this.states.get(caller), call, this.states.get(exit));
        after.map_or(NO_STATE, |after| this.states.add(after))
    }
    fn widen(this, state: StateId, head: LocationId) -> StateId, or NO_STATE => {
        let wider = this.domain.widen(this.states.get(state), head);
        wider.map_or(state, |wider| this.states.add(wider))
    }
    fn keep(this, state: StateId) -> StateId, or NO_STATE => { this.states.keep(state) }
    fn sweep(this) -> (), or () => { this.states.sweep() }
    fn start_path(this; steps[count]: Step) -> (), or () => { this.domain.start_path(steps) }
    fn follow(this, from: u32) -> u32, or NO_STEP => {
        this.domain.follow(from as usize).map_or(NO_STEP, |end| end as u32)
    }
    fn sketch(this, end: u32) -> *const Sketch, or ptr::null() => {
        let sketch = this.domain.sketch(end as usize);
        this.lend_sketch(sketch)
    }
    fn interpolate(this, end: u32) -> *const Sketch, or ptr::null() => {
        let sketch = this.domain.interpolate(end as usize);
        this.lend_sketch(sketch)
    }
    fn interpolant(this, end: u32, index: u32) -> *const Formula, or ptr::null() => {
        let formula = this.domain.interpolant(end as usize, index as usize);
        this.lend_formula(formula)
    }
    fn learn(this, end: u32) -> bool, or false => { this.domain.learn(end as usize) }
    fn describe(this, state: StateId) -> *const Formula, or ptr::null() => {
        let formula = this.domain.describe(this.states.get(state));
        this.lend_formula(formula)
    }
    fn precision(this) -> *const Formula, or ptr::null() => {
        let formula = this.domain.precision();
        this.lend_formula(formula)
    }
    fn adopt(this, precision: *const Formula) -> (), or () => {
        // SAFETY: the host passes a formula.
        this.domain.adopt(unsafe { &*precision })
    }
}
