//! What scripts see: read-only handles on the engine's data, which are cheap to pass around.

use std::sync::Arc;

use rhai::{Array, Dynamic, Engine, INT};

use crate::engine::{Candidate, Choice, Condition, Context, VariableInfo};
use crate::program::{DomainType, Traits};

/// The `context` argument.
pub(super) struct Situation {
    context: Context,
    program: Arc<Traits>,
    domains: usize,
}

impl Situation {
    pub fn new(candidates: &[Candidate], context: &Context) -> Self {
        let mut domains: Vec<&str> = candidates.iter().map(|it| &*it.domain).collect();
        domains.sort_unstable();
        domains.dedup();
        let program = Arc::new(context.program.clone());
        Situation { context: context.clone(), program, domains: domains.len() }
    }
}

/// A script's reference to `value`.
pub(super) fn handle<T: Send + Sync + 'static>(value: T) -> Dynamic {
    Dynamic::from(Arc::new(value))
}

fn variables(variables: &[Arc<VariableInfo>]) -> Array {
    variables.iter().cloned().map(Dynamic::from).collect()
}

/// Registers a type with its properties, and `print` and interpolation for it.
macro_rules! properties {
    ($engine:ident, $name:literal, |$it:ident: $type:ty| $text:expr, {
        $($property:ident: $value:expr,)*
    }) => {
        $engine.register_type_with_name::<Arc<$type>>($name);
        $($engine.register_get(stringify!($property), |$it: &mut Arc<$type>| $value);)*
        for function in ["to_string", "to_debug"] {
            $engine.register_fn(function, |$it: &mut Arc<$type>| -> String { $text });
        }
    };
}

pub(super) fn register(engine: &mut Engine) {
    register_candidate(engine);
    register_context(engine);
}

fn register_candidate(engine: &mut Engine) {
    properties!(engine, "Candidate", |it: Candidate| format!("{}: {}", it.domain, it.condition.text), {
        domain: it.domain.clone(),
        length: it.length as INT,
        width: it.width as INT,
        pivot_depth: it.pivot_depth as INT,
        rework: it.rework as INT,
        is_nonlinear: it.is_nonlinear,
        condition: it.condition.clone(),
        variables: variables(&it.variables),
    });
    properties!(engine, "Condition", |it: Condition| it.text.clone(), {
        text: it.text.clone(),
        file: it.file.clone(),
        line: INT::from(it.line),
        column: INT::from(it.column),
        variables: variables(&it.variables),
        in_target_guard: it.in_target_guard,
        in_library: it.in_library,
    });
    properties!(engine, "Variable", |it: VariableInfo| it.name.clone(), {
        name: it.name.clone(),
        function: it.function.clone().unwrap_or_default(),
        domain_type: it.domain_type.name(),
        is_loop_counter: it.domain_type == DomainType::LoopCounter,
        is_input: it.is_input,
        is_tracked: it.is_tracked,
        assignments: INT::from(it.assignments),
        condition_uses: INT::from(it.condition_uses),
    });
}

fn register_context(engine: &mut Engine) {
    properties!(engine, "Context", |it: Situation| format!("refinement {}", it.context.refinement), {
        task: it.context.task.clone(),
        program: it.program.clone(),
        refinement: it.context.refinement as INT,
        states: it.context.states as INT,
        elapsed: it.context.elapsed,
        domains: it.domains as INT,
        history: it.context.history.iter().cloned().map(handle).collect::<Array>(),
    });
    properties!(engine, "Program", |it: Traits| format!("{it:?}"), {
        is_eca: it.is_eca,
        is_recursive: it.is_recursive,
        loops: it.loops as INT,
        functions: it.functions as INT,
        edges: it.edges as INT,
        variables: it.variables as INT,
    });
    properties!(engine, "Choice", |it: Choice| format!("{}: {}", it.domain, it.variables.join(", ")), {
        domain: it.domain.clone(),
        variables: it.variables.iter().cloned().map(Dynamic::from).collect::<Array>(),
        states: it.states as INT,
    });
}
