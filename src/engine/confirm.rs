//! Deciding whether an error path is real.

use slicecheck_sdk::ir::Step;

use super::pace::Pace;
use super::{Counterexample, Reason};
use crate::program::Prepared;

pub(crate) enum Confirmation {
    Real(Counterexample),
    Infeasible,
    Undecided(Reason),
}

pub(crate) fn confirm(_: &Prepared, _: &[Step], _: &Pace) -> Confirmation {
    Confirmation::Undecided(Reason {
        message: "an error path is not confirmed".to_owned(),
        position: None,
    })
}
