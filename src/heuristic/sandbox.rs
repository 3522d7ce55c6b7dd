//! Compiling and running a script. It has no files, clock or sleep, and all that it uses is bounded.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use rhai::module_resolvers::StaticModuleResolver;
use rhai::packages::{self, Package};
use rhai::{AST, Array, Dynamic, Engine, EvalAltResult, Module, Scope};

use super::api::{self, Situation};
use super::score::{self, Score};
use super::script::{Script, Unit};
use crate::engine::{Candidate, Context, Selection};
use crate::input::InputError;

const MAX_OPERATIONS: u64 = 10_000_000;
/// One operation can be slow, such as sorting a long array. This is CPU time, so that a busy
/// machine does not put a good script out of force.
const MAX_CALL_TIME: Duration = Duration::from_secs(10);
const MAX_ELEMENTS: usize = 200_000;
const MAX_STRING_BYTES: usize = 1 << 20;
const MAX_PRINTED_LINES: usize = 200;
const MAX_LINE_CHARS: usize = 500;
/// Rhai caches the functions that it has looked up for one call, so one call scores many.
const BATCH: usize = 64;

const SCORE_ALL: &str = "fn run(candidates, context) {
    let scores = [];
    for candidate in candidates { scores.push(heuristic::score(candidate, context)); }
    scores
}";
const CHOOSE: &str = "fn run(candidates, context) { heuristic::choose(candidates, context) }";

/// Rhai's library without its core package, which can sleep, and without the clock.
static LIBRARY: LazyLock<[Arc<Module>; 9]> = LazyLock::new(|| {
    [
        packages::ArithmeticPackage::new().as_shared_module(),
        packages::BasicArrayPackage::new().as_shared_module(),
        packages::BasicFnPackage::new().as_shared_module(),
        packages::BasicIteratorPackage::new().as_shared_module(),
        packages::BasicMapPackage::new().as_shared_module(),
        packages::BasicMathPackage::new().as_shared_module(),
        packages::BasicStringPackage::new().as_shared_module(),
        packages::LogicPackage::new().as_shared_module(),
        packages::MoreStringPackage::new().as_shared_module(),
    ]
});

/// The side effects of one selection. Strategies share a sandbox, but not a thread.
#[derive(Default)]
struct Call {
    started: Duration,
    printed: Vec<String>,
    notes: Vec<String>,
}

thread_local!(static CALL: RefCell<Call> = RefCell::default());

pub(super) struct Sandbox {
    script: Script,
    engine: Engine,
    /// `score` or `choose`.
    function: &'static str,
    caller: AST,
}

impl Sandbox {
    pub fn new(script: &Script) -> Result<Sandbox, InputError> {
        let mut engine = bounded_engine();
        let mut resolver = StaticModuleResolver::new();
        for import in &script.imports {
            engine.set_module_resolver(resolver.clone());
            resolver.insert(&*import.name, compile(&engine, script, import)?);
        }
        engine.set_module_resolver(resolver);
        let main = compile(&engine, script, &script.main)?;
        let (function, caller) = entry_point(&script.main, &main)?;
        engine.register_static_module("heuristic", main.into());
        let caller = engine.compile(caller).expect("the caller is valid Rhai");
        Ok(Sandbox { script: script.clone(), engine, function, caller })
    }

    /// The script's choice, and its notes.
    pub fn select(
        &self,
        candidates: &[Candidate],
        context: &Context,
    ) -> Result<(Selection, Vec<String>), InputError> {
        CALL.take();
        let context = api::handle(Situation::new(candidates, context));
        let (chosen, scores) = match self.function {
            "score" => self.lowest_score(candidates, &context)?,
            _ => (self.choice(candidates, &context)?, Vec::new()),
        };
        let Call { printed, notes, .. } = CALL.take();
        Ok((Selection { chosen, scores, printed, ..self.script.selection() }, notes))
    }

    fn lowest_score(
        &self,
        candidates: &[Candidate],
        context: &Dynamic,
    ) -> Result<(usize, Vec<String>), InputError> {
        let (mut best, mut texts) = (None::<(usize, Score)>, Vec::new());
        for batch in candidates.chunks(BATCH) {
            for value in self.call(batch, context)?.into_array().unwrap_or_default() {
                let score = Score::new(&value).map_err(|found| {
                    self.nonsense("a number, a boolean or an array of those", &found)
                })?;
                if best.as_ref().is_none_or(|(_, best)| score < *best) {
                    best = Some((texts.len(), score));
                }
                texts.push(clipped(&value.to_string()));
            }
        }
        Ok((best.map_or(0, |(index, _)| index), texts))
    }

    fn choice(&self, candidates: &[Candidate], context: &Dynamic) -> Result<usize, InputError> {
        let value = self.call(candidates, context)?;
        let index = value.as_int().ok().and_then(|index| usize::try_from(index).ok());
        index.filter(|&index| index < candidates.len()).ok_or_else(|| {
            let wanted = format!("an index from 0 to {}", candidates.len() - 1);
            self.nonsense(&wanted, &score::describe(&value))
        })
    }

    fn call(&self, candidates: &[Candidate], context: &Dynamic) -> Result<Dynamic, InputError> {
        start_clock();
        let candidates: Array = candidates.iter().cloned().map(api::handle).collect();
        let arguments = (candidates, context.clone());
        self.engine.call_fn(&mut Scope::new(), &self.caller, "run", arguments).map_err(|error| {
            // Rhai moves the position of an exceeded limit to the outermost call, which is ours.
            let is_misplaced = error.is_system_exception();
            match locate(&self.script, &self.script.main, *error) {
                fault if fault.place.is_some() && !is_misplaced => fault,
                fault => self.script.main.fault_of(self.function, fault.message),
            }
        })
    }

    fn nonsense(&self, wanted: &str, found: &str) -> InputError {
        let message = format!("`{}` must return {wanted}, but returned {found}", self.function);
        self.script.main.fault_of(self.function, message)
    }
}

fn bounded_engine() -> Engine {
    let mut engine = Engine::new_raw();
    for package in &*LIBRARY {
        engine.register_global_module(package.clone());
    }
    api::register(&mut engine);
    engine
        .disable_symbol("eval")
        .set_max_strings_interned(256)
        .set_max_operations(MAX_OPERATIONS)
        .set_max_call_levels(32)
        .set_max_expr_depths(64, 64)
        .set_max_variables(256)
        .set_max_array_size(MAX_ELEMENTS)
        .set_max_map_size(MAX_ELEMENTS)
        .set_max_string_size(MAX_STRING_BYTES)
        .set_fail_on_invalid_map_property(true)
        .on_progress(|operations| (operations % 1024 == 0 && is_overdue()).then_some(Dynamic::UNIT))
        .on_print(print)
        .on_debug(|text, _, _| print(text))
        .register_fn("note", note);
    engine
}

fn start_clock() {
    CALL.with_borrow_mut(|call| call.started = cpu_time());
}

fn is_overdue() -> bool {
    CALL.with_borrow(|call| cpu_time() - call.started > MAX_CALL_TIME)
}

/// What this thread has used so far.
fn cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only to `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

fn clipped(text: &str) -> String {
    format!("{text:.MAX_LINE_CHARS$}")
}

fn print(text: &str) {
    CALL.with_borrow_mut(|call| match call.printed.len() {
        ..MAX_PRINTED_LINES => call.printed.push(clipped(text)),
        MAX_PRINTED_LINES => call.printed.push("(further output is left out)".to_owned()),
        _ => {}
    });
}

fn note(text: &str) {
    CALL.with_borrow_mut(|Call { notes, .. }| {
        if notes.len() < super::MAX_NOTES && !notes.iter().any(|note| note == text) {
            notes.push(clipped(text));
        }
    });
}

/// Runs the statements outside of functions, once.
fn compile(engine: &Engine, script: &Script, unit: &Unit) -> Result<Module, InputError> {
    start_clock();
    let mut ast = engine.compile(&unit.text).map_err(|error| locate(script, unit, error.into()))?;
    ast.set_source(unit.origin().to_string_lossy().as_ref());
    Module::eval_ast_as_new(Scope::new(), &ast, engine)
        .map_err(|error| locate(script, unit, *error))
}

fn entry_point(unit: &Unit, module: &Module) -> Result<(&'static str, &'static str), InputError> {
    let defines = |name| module.get_script_fn(name, 2).is_some();
    let wanted = "`fn score(candidate, context)` or `fn choose(candidates, context)`";
    match (defines("score"), defines("choose")) {
        (true, false) => Ok(("score", SCORE_ALL)),
        (false, true) => Ok(("choose", CHOOSE)),
        (true, true) => Err(unit.fault_of("choose", format!("define {wanted}, not both"))),
        (false, false) => Err(unit.fault_of("score", format!("a heuristic must define {wanted}"))),
    }
}

/// The innermost cause of an error, in the file that it arose in.
fn locate<'s>(script: &'s Script, mut unit: &'s Unit, mut error: EvalAltResult) -> InputError {
    while let EvalAltResult::ErrorInFunctionCall(_, source, inner, _) = error {
        let named = script.units().find(|unit| unit.origin().to_string_lossy() == source);
        (unit, error) = (named.unwrap_or(unit), *inner);
    }
    let position = error.take_position();
    let message = match &error {
        EvalAltResult::ErrorTooManyOperations(_) | EvalAltResult::ErrorTerminated(..) => {
            "the script runs too long; does it loop?".to_owned()
        }
        EvalAltResult::ErrorStackOverflow(_) => "calls are nested too deeply".to_owned(),
        error => clipped(&error.to_string()),
    };
    let place = position.line().map(|line| (line as u32, position.position().unwrap_or(1) as u32));
    InputError { file: unit.origin(), place, message }
}
