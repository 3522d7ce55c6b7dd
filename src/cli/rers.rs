//! `slicecheck rers`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;

use super::options::{AnalysisOptions, ProgramOptions};
use super::{Exit, verify};
use crate::config::Config;
use crate::input::InputError;
use crate::pipeline::Progress;
use crate::report::Reporter;
use crate::rers::{self, Answer, Formulas, Problem, Remainder, Rows, Sheet};

pub const NOTES: &str = "Rows are `problem,id,true|false`. `true` means that the error is reachable, \
    or that the formula holds.\nExit codes: 0 all answered, 2 bad usage or input, 3 some left open";

#[derive(clap::Args)]
pub struct Arguments {
    /// The C files of a problem, or folders of problems
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Answer formulas instead of errors: those in FILE, or else each problem's own
    #[arg(long, value_name = "FILE")]
    ltl: Option<Option<PathBuf>>,
    /// Add the rows to this file, and skip what it has already
    #[arg(long, value_name = "FILE.csv")]
    answers: Option<PathBuf>,
    /// Add the inputs for each reachable error, or the lasso for each violated formula, to this file
    #[arg(long, value_name = "FILE.csv")]
    traces: Option<PathBuf>,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "snake_case")]
enum Line<'a> {
    Answer {
        problem: &'a str,
        id: u32,
        answer: bool,
        trace: Option<&'a str>,
    },
    Problem {
        problem: &'a str,
        answered: usize,
        of: Option<usize>,
        reason: Option<&'a str>,
        seconds: f64,
    },
}

/// Where answers go.
struct Desk<'a> {
    out: &'a mut Reporter,
    sheet: Option<Sheet>,
    traces: Option<Rows>,
}

pub fn run(arguments: Arguments, out: &mut Reporter) -> Result<Exit, InputError> {
    let problems = Problem::find(&arguments.files)?;
    if let Some([first, second]) = problems.array_windows().find(|[a, b]| a.name == b.name) {
        let message = format!(
            "{} is problem {} too; rows could not tell them apart",
            first.files[0].display(),
            first.name
        );
        return Err(InputError::in_file(&second.files[0], message));
    }
    if let Some(Some(file)) = &arguments.ltl
        && problems.len() > 1
        && !file.is_dir()
    {
        return Err(InputError::in_file(
            file,
            "these are the formulas of one problem, but there are several",
        ));
    }
    let sheet = arguments.answers.as_deref().map(Sheet::open).transpose()?;
    let traces = arguments.traces.as_deref().map(Rows::open).transpose()?;
    let mut desk = Desk { out, sheet, traces };
    let mut worst = Exit::Success;
    for problem in &problems {
        let exit = desk.solve(&arguments, problem);
        desk.out.clear_live();
        worst = worst.max(
            exit.inspect_err(|error| desk.out.error(Some(&problem.name), error))
                .unwrap_or(Exit::BadInput),
        );
    }
    Ok(worst)
}

impl Arguments {
    fn formulas(&self, problem: &Problem) -> Result<Option<PathBuf>, InputError> {
        match &self.ltl {
            None => Ok(None),
            Some(Some(file)) if !file.is_dir() => Ok(Some(file.clone())),
            Some(folder) => problem.formulas(folder.as_deref()).map(Some),
        }
    }
}

impl Desk<'_> {
    fn solve(&mut self, arguments: &Arguments, problem: &Problem) -> Result<Exit, InputError> {
        let (started, name) = (Instant::now(), &problem.name);
        let formula_file = arguments.formulas(problem)?;
        let formulas = formula_file.as_deref().map(Formulas::read).transpose()?;
        let mut recipe = arguments.analysis.recipe(&ProgramOptions::default())?;
        let usual = if formulas.is_some() { "rers-ltl" } else { "rers" };
        let config = recipe.config.take().map_or_else(|| Config::load(usual), Ok)?;
        recipe.config = Some(Config { all_targets: true, ..config });
        let task = recipe.program(problem.files[0].display().to_string(), &problem.files)?;

        let sources: Vec<PathBuf> = problem.files.iter().cloned().chain(formula_file).collect();
        let earlier =
            self.sheet.as_mut().map_or(Ok(BTreeMap::new()), |it| it.resume(name, &sources))?;
        earlier
            .iter()
            .for_each(|(&id, &value)| self.print(name, &Answer { id, value, trace: None }));
        let known: BTreeSet<u32> = earlier.into_keys().collect();

        let (mut answered, mut saved) = (known.len(), Ok(()));
        let observe = |news: Result<Answer, &Progress>| match news {
            Ok(answer) => {
                answered += 1;
                saved = saved.clone().and_then(|()| self.save(name, &answer));
                self.print(name, &answer);
            }
            Err(progress) => self.out.progress(name, progress),
        };
        let remainder = match formulas {
            Some(formulas) => rers::answer_formulas(&task, formulas, &known, observe)?,
            None => {
                let job = verify::job(task, &arguments.analysis.plugins.registry())?;
                rers::answer_errors(job, known, observe)?
            }
        };
        saved.map(|()| self.sum_up(name, answered, &remainder, started.elapsed().as_secs_f64()))
    }

    fn print(&self, problem: &str, &Answer { id, value, ref trace }: &Answer) {
        self.out.text(|| vec![Rows::format([problem, &id.to_string(), &value.to_string()])]);
        self.out.json(&Line::Answer { problem, id, answer: value, trace: trace.as_deref() });
    }

    /// The trace goes first, since a later run does not look again at what has its row.
    fn save(&mut self, problem: &str, answer: &Answer) -> Result<(), InputError> {
        let id = &answer.id.to_string();
        if let Some((rows, trace)) = self.traces.as_mut().zip(answer.trace.as_ref()) {
            rows.add([problem, id, trace])?;
        }
        self.sheet
            .as_mut()
            .map_or(Ok(()), |it| it.rows.add([problem, id, &answer.value.to_string()]))
    }

    fn sum_up(&self, problem: &str, answered: usize, remainder: &Remainder, seconds: f64) -> Exit {
        if let Some(oddity) = remainder.oddity {
            let message =
                format!("problem {problem}: {oddity}; check that its files are the original ones");
            self.out.warning(Some(problem), &message);
        }
        let is_complete = remainder.questions.is_some_and(|questions| answered >= questions);
        let (of, reason) =
            (remainder.questions, remainder.reason.as_deref().filter(|_| !is_complete));
        self.out.json(&Line::Problem { problem, answered, of, reason, seconds });
        let of = of.map_or(String::new(), |questions| format!(" of {questions}"));
        let reason = reason.map_or(String::new(), |reason| format!(": {reason}"));
        self.out.remark(&format!(
            "problem {problem}: {answered}{of} answered in {seconds:.2} s{reason}"
        ));
        if is_complete { Exit::Success } else { Exit::Unknown }
    }
}
