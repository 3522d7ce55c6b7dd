//! The symbolic semantics of the slicecheck IR.
//!
//! - [`Terms`] holds bit-vector and floating-point terms, shared and simplified as they are made.
//! - [`Encoder`] runs edges on symbolic [`State`]s over a byte-accurate memory, and merges them.
//! - [`Solver`] decides single queries and [`Session`] a series of related ones. Z3 is started only
//!   for what folding, guessing and the SAT solver leave open.
//!
//! ```
//! use std::time::Duration;
//! use slicecheck_sdk::ir::{BinaryOp, Type};
//! use slicecheck_smt::{Answer, Solver, Terms};
//!
//! let mut terms = Terms::default();
//! let (x, five, nine) = (terms.fresh(8), terms.number(8, 5), terms.number(8, 9));
//! let sum = terms.binary(BinaryOp::Add, Type::BYTE, x, nine);
//! let goal = terms.equal(sum, five);
//! let answer = Solver::default().solve(&mut terms, &[goal], Duration::from_secs(1));
//! let Answer::Sat(mut model) = answer else { panic!("sums wrap around") };
//! assert_eq!(model.value(&terms, x), 252);
//! ```

mod encode;
mod solver;
mod term;

pub use encode::{Encoder, Fidelity, Frame, Path, State, Witness};
pub use solver::{Answer, Digest, Model, Refutations, Session, Solver};
pub use term::{Bytes, Leaf, Linear, Node, Term, Terms};
