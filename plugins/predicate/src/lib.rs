//! Bit-precise predicate abstraction with large blocks.
//!
//! | Module | Job |
//! |---|---|
//! | `space` | predicates as terms, and what they speak of |
//! | `transition` | blocks, calls and returns as formulas |
//! | `abstraction` | which predicates hold after a transition |
//! | `path` | the sliced prefixes of an error path, and their interpolants |
//! | `precision` | where predicates apply, and which conditions are looked at |
//! | `invariants` | guessing invariants and keeping the inductive ones |
//! | `describe` | terms as the IR's expressions |
//! | `analysis` | successors and refinements, made of the above |
//! | `domain` | all that behind the sdk's trait |

mod abstraction;
mod analysis;
mod describe;
mod domain;
mod invariants;
mod liveness;
mod path;
mod precision;
mod space;
mod transition;

slicecheck_sdk::export_domain!("predicate", domain::Predicates<'static>);
