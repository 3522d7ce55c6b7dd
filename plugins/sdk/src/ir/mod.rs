//! The intermediate representation: one control-flow automaton per function, over typed,
//! side-effect-free expressions.
//!
//! Everything here has a C layout and is part of the plugin ABI. Ids index the program:
//! `program[edge]`, `program[variable]`.

mod display;
mod edge;
mod expr;
mod ids;
mod object;
mod program;
mod types;

pub use edge::{Edge, Op, Source, Step, Symbol};
pub use expr::{BinaryOp, Expr, ExprKind, Formula, UnaryOp, is_fixed};
pub use ids::{EdgeId, ExprId, FileId, FunctionId, LocationId, ObjectId, TargetId, VariableId};
pub use object::{Initial, Object, Part, Storage};
pub use program::{Function, Location, Position, Program, Scope, Target, Variable};
pub use types::{DataModel, Kind, Type};
