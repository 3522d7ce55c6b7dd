//! Runs the LTL track on one problem, within its limits.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::ltl::{self, Formula};
use super::{Answer, Remainder, stuck};
use crate::engine::eca::Refusal;
use crate::engine::{Control, Pace};
use crate::frontend::{self, Request};
use crate::input::{self, InputError};
use crate::pipeline::Progress;
use crate::pipeline::watchdog::{Ending, Signal, Watchdog};
use crate::program::prepare;
use crate::task::Task;

/// The formulas of a problem, by their numbers.
pub struct Formulas(BTreeMap<u32, Formula>);

impl Formulas {
    /// Reads a file in the layout of any year.
    pub fn read(path: &Path) -> Result<Formulas, InputError> {
        ltl::parse_file(path, &input::read_text(path)?).map(Formulas)
    }
}

/// Answers the formulas that are not `known`, each as soon as it is settled.
pub fn answer_formulas(
    task: &Task,
    Formulas(mut formulas): Formulas,
    known: &BTreeSet<u32>,
    mut observe: impl FnMut(Result<Answer, &Progress>),
) -> Result<Remainder, InputError> {
    let questions = Some(formulas.len());
    formulas.retain(|id, _| !known.contains(id));
    if formulas.is_empty() {
        return Ok(Remainder { questions, ..Remainder::default() });
    }
    let request = Request { observe_output: true, ..task.request() };
    let control = Arc::new(Control::new(task.config.timeout));
    let (shared, megabytes) = (control.clone(), task.config.memory);
    let work = move |send: &(dyn Fn(Answer) + Sync)| -> Result<_, InputError> {
        let prepared = prepare(frontend::lower(&request)?.program);
        let check = || ltl::check(&prepared, formulas, megabytes, &Pace::alone(&shared), send);
        Ok((!stuck::is_stuck(&prepared)).then(check))
    };
    let ending = Watchdog { control: &control, megabytes }.supervise(work, |signal| {
        match signal {
            Signal::Message(answer) => observe(Ok(answer)),
            Signal::Tick => observe(Err(&Progress::Tick(&control))),
            Signal::Stopped(_) => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    });
    let (reason, has_runs) = match ending {
        Ending::CutShort(why) => (why, true),
        Ending::Done(checked) => match checked? {
            None => (stuck::REASON.to_owned(), true),
            Some(Ok(has_runs)) => {
                ("no graph that fits the memory is fine enough".to_owned(), has_runs)
            }
            Some(Err(Refusal::Stopped(stop))) => (stop.to_string(), true),
            Some(Err(Refusal::Unsuited(what))) => {
                (format!("the program is no ECA system: it has {what}"), true)
            }
        },
    };
    let oddity = (!has_runs).then_some("it has no infinite run, so every formula holds");
    Ok(Remainder { questions, reason: Some(reason), oddity })
}
