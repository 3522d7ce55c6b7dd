//! The value domain of the paper: a tracked variable or memory cell has one value, or any.
//!
//! Exact values, addresses, precisions and interpolation are what [`Cellwise`] brings to every
//! abstraction of numbers. This domain is the one that adds nothing between "exactly" and "any".

use slicecheck_cellwise::{Abstraction, Cellwise, Known};
use slicecheck_sdk::ir::{ExprId, Formula, Type};

/// There is no set of several values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {}

impl Abstraction for Value {
    fn to_bits(self) -> u128 {
        match self {}
    }

    fn from_bits(_: u128) -> Known<Self> {
        Known::Any
    }

    fn describe(self, _: Type, _: ExprId, _: &mut Formula) -> ExprId {
        match self {}
    }
}

slicecheck_sdk::export_domain!("value", Cellwise<'static, Value>);
