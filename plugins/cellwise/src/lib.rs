//! Domains that know something about each variable and memory cell on its own.
//!
//! An [`Abstraction`] says how to compute with sets of numbers. [`Cellwise`] makes a whole domain of
//! it, with exact values, pointers, memory, calls, precisions and interpolation.
//!
//! ```
//! use slicecheck_cellwise::{Abstraction, Cellwise, Known, Relation};
//! use slicecheck_sdk::ir::{BinaryOp, ExprId, Formula, Type};
//!
//! /// Any number but zero.
//! #[derive(Clone, Copy, Debug, PartialEq, Eq)]
//! struct NonZero;
//!
//! impl Abstraction for NonZero {
//!     fn narrow(_: Type, a: Known<Self>, relation: Relation, b: Known<Self>) -> Option<Known<Self>> {
//!         match (a, relation, b) {
//!             (Known::Any, Relation::Ne, Known::Exactly(0)) => Some(Known::Within(NonZero)),
//!             (Known::Within(NonZero), Relation::Eq, Known::Exactly(0)) => None,
//!             _ => Some(a),
//!         }
//!     }
//!
//!     fn describe(self, ty: Type, subject: ExprId, formula: &mut Formula) -> ExprId {
//!         formula.apply(BinaryOp::Ne, subject, ty, 0)
//!     }
//!
//!     fn to_bits(self) -> u128 { 0 }
//!     fn from_bits(_: u128) -> Known<Self> { Known::Within(NonZero) }
//! }
//!
//! slicecheck_sdk::export_domain!("nonzero", Cellwise<'static, NonZero>);
//! # assert!(TABLE.missing_function().is_none());
//! ```

mod abstraction;
mod assume;
mod describe;
mod domain;
mod evaluate;
mod memory;
mod packing;
mod path;
mod pointer;
mod precision;
mod store;
mod transfer;
mod widening;

pub use abstraction::{Abstraction, Known, Relation};
pub use domain::Cellwise;
