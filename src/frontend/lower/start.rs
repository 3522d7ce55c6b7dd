//! The function in which executions start, and the effects that are known only once the whole
//! program is lowered.

use lang_c::ast::DerivedDeclarator;
use slicecheck_sdk::ir::{BinaryOp, EdgeId, ExprId, LocationId, ObjectId, Op, Position, Source};
use slicecheck_sdk::list::List;

use super::assumptions::Premise;
use super::attributes::Attributes;
use super::expression::Need;
use super::library::{ERRNO, Unwinding};
use super::link::{Definition, Symbol, SymbolId};
use super::place::Value;
use super::{Context, Lowerer, Outcome};
use crate::frontend::types::CType;
use crate::input::InputError;

/// Something that depends on what the rest of the program uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    /// Runs the handlers of `atexit` and the destructors.
    Finalise,
    /// Changes `errno`.
    SetErrno,
    /// Changes `errno` and the variables that the program declares but does not define.
    ChangeExternals,
    /// Changes all that can be reached from a variable of file scope.
    ClobberVariables,
}

#[derive(Debug, Default)]
pub(super) struct Deferred {
    /// The end of the code that initialises static objects.
    pub initialised: Option<LocationId>,
    /// How many initialisers are being lowered, one inside the other.
    pub chain: usize,
    /// How many labels have an address.
    pub label_addresses: u128,
    /// The edges that allocate on the heap.
    pub allocations: Vec<EdgeId>,
    /// Whether the program turns any address into an integer.
    pub exposes_addresses: bool,
    /// The edges that hand an integer to unknown code, if integers can hold addresses.
    pub handed_integers: Vec<(EdgeId, Op)>,
    pub unwinding: Unwinding,
    /// With their priorities.
    constructors: Vec<(u64, SymbolId)>,
    destructors: Vec<(u64, SymbolId)>,
    effects: Vec<(Effect, EdgeId)>,
}

impl Deferred {
    pub fn new(start: LocationId) -> Deferred {
        Deferred { initialised: Some(start), ..Deferred::default() }
    }

    pub fn note_priorities(&mut self, id: SymbolId, attributes: &Attributes) {
        for (list, priority) in [
            (&mut self.constructors, attributes.constructor),
            (&mut self.destructors, attributes.destructor),
        ] {
            if let Some(priority) = priority.filter(|_| list.iter().all(|known| known.1 != id)) {
                list.insert(list.partition_point(|known| known.0 <= priority), (priority, id));
            }
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn defer(&mut self, effect: Effect) {
        if let Some(edge) = self.emit(Op::Skip) {
            self.deferred.effects.push((effect, edge));
        }
    }

    pub(super) fn lower_program(&mut self) -> Outcome<()> {
        let (entry, start) = (self.entry()?, self.builder.start);
        let first = self.builder.add_location(start);
        self.begin_function(start, first);
        self.context = Context::file_scope(self.units, self.symbols[entry].unit);
        self.context.offset = self.context.origins.offset(self.symbols[entry].token);
        if let Some(hook) =
            self.symbols.iter().find(|it| it.unsupported.as_deref() == Some("section"))
        {
            self.unsupported(&format!("the section of `{}`, which runs code", hook.name));
        }
        for (_, constructor) in self.deferred.constructors.clone() {
            self.call_symbol(constructor, self.symbols[constructor].ty, &[], Need::Effects)?;
        }
        let arguments = self.entry_arguments(entry)?;
        self.call_symbol(entry, self.symbols[entry].ty, &arguments, Need::Effects)?;
        self.defer(Effect::Finalise);
        self.jump_to(self.builder[start].exit);
        for (_, destructor) in self.deferred.destructors.clone() {
            self.function_of(destructor);
        }
        self.lower_pending()?;

        self.realise(Effect::Finalise, "exit handlers", Self::finalise)?;
        self.realise(Effect::SetErrno, "errno", |this| {
            this.change_variables(|it| it.name == ERRNO, Source::Approximation)
        })?;
        self.realise(Effect::ChangeExternals, "unknown code", Self::change_externals)?;
        self.realise(Effect::ClobberVariables, "inline assembly", |this| {
            this.change_variables(|_| true, Source::Environment)
        })?;
        self.record_allocated_sizes();
        if self.deferred.exposes_addresses {
            for (edge, op) in std::mem::take(&mut self.deferred.handed_integers) {
                self.builder[edge].op = op;
            }
        }
        if let Some(last) = self.deferred.initialised {
            self.builder.add_edge(last, first, Op::Skip, Position::default());
        }
        self.connect_long_jumps();
        Ok(())
    }

    fn entry(&self) -> Outcome<SymbolId> {
        let name = &self.request.property.entry;
        let statics = (0..self.request.files.len()).filter_map(|unit| self.symbol_in(unit, name));
        let mut found = self.externals.get(name).copied().into_iter().chain(statics);
        let is_defined =
            |&id: &SymbolId| matches!(self.symbols[id].definition, Some(Definition::Function(..)));
        found.find(is_defined).ok_or_else(|| {
            let message = format!("the entry function `{name}` is not defined");
            InputError::in_file(&self.units[0].files()[0], message)
        })
    }

    fn entry_arguments(&mut self, entry: SymbolId) -> Outcome<Vec<Value>> {
        let name = self.symbols[entry].name.clone();
        let mut arguments = Vec::new();
        for (number, &ty) in (1..).zip(&self.signature_of(self.symbols[entry].ty)?.parameters) {
            arguments.push(self.unknown(
                ty,
                Source::Input,
                &format!("argument {number} of {name}"),
            ));
        }
        if name != "main" {
            self.rely_on_for(Premise::Entry, &name);
        } else if let Some(count) = arguments.first().filter(|count| count.ty.is(CType::INT)) {
            self.rely_on(Premise::ProgramArguments);
            let zero = self.number(CType::INT, 0).expr;
            let is_positive = self.builder.binary(BinaryOp::Lt, zero, count.expr);
            self.require(is_positive);
            if self.is_open() && self.uses_second_parameter(entry)? {
                self.call_library("__assume_arguments", &arguments[..2], Need::Effects)?;
            }
        }
        Ok(arguments)
    }

    fn uses_second_parameter(&mut self, function: SymbolId) -> Outcome<bool> {
        let Some(Definition::Function(definition, list)) = self.symbols[function].definition else {
            return Ok(false);
        };
        let name = match list {
            DerivedDeclarator::Function(list) if list.node.parameters.len() > 1 => {
                self.unevaluated(|this| this.parameter(&list.node.parameters[1]))?.name
            }
            DerivedDeclarator::KRFunction(names) => names.get(1).map(|name| &*name.node.name),
            _ => None,
        };
        let open = self.context.origins.token(definition.statement.span.start);
        Ok(name.is_some_and(|name| self.unit().body_mentions(open, name)))
    }

    /// Makes the edges that stand for an effect call a function that has it, unless that is empty.
    fn realise(
        &mut self,
        effect: Effect,
        name: &str,
        lower: fn(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        if self.deferred.effects.iter().all(|deferred| deferred.0 != effect) {
            return Ok(());
        }
        self.context = Context::file_scope(self.units, self.library_unit());
        let function = self.builder.add_function(name.into(), Position::default());
        self.begin_function(function, self.builder[function].entry);
        let first = self.cursor.here;
        lower(self)?;
        let is_empty = self.cursor.here == first;
        self.jump_to(self.builder[function].exit);
        self.lower_pending()?;
        for &(_, edge) in self.deferred.effects.iter().filter(|it| it.0 == effect && !is_empty) {
            let (arguments, results) = (List::default(), List::default());
            self.builder[edge].op = Op::Call { function, arguments, results };
        }
        Ok(())
    }

    fn finalise(&mut self) -> Outcome<()> {
        if self.uses_library_function("atexit") {
            self.call_library("__run_exit_handlers", &[], Need::Effects)?;
        }
        for (_, destructor) in self.deferred.destructors.clone().into_iter().rev() {
            self.call_defined(destructor, &[], Need::Effects)?;
        }
        Ok(())
    }

    /// The writable variables of file scope that are used, with their addresses.
    fn variables(&mut self, wanted: fn(&Symbol) -> bool) -> Vec<(CType, ObjectId, ExprId)> {
        let mut found = Vec::new();
        for symbol in self.symbols.iter().filter(|it| it.function.is_none() && wanted(it)) {
            if let Some(object) = symbol.object.filter(|&object| !self.builder[object].constant) {
                found.push((symbol.ty, object, self.builder.address(object)));
            }
        }
        found
    }

    fn change_externals(&mut self) -> Outcome<()> {
        let is_external = |it: &Symbol| {
            let is_stream = matches!(&*it.name, "stdin" | "stdout" | "stderr");
            it.name == ERRNO || it.definition.is_none() && !is_stream
        };
        self.change_variables(is_external, Source::Environment)
    }

    /// Changes variables, and what the pointers in them reach.
    fn change_variables(&mut self, wanted: fn(&Symbol) -> bool, source: Source) -> Outcome<()> {
        for (ty, object, to) in self.variables(wanted) {
            let size = self.builder.size(self.builder[object].size);
            self.emit(match self.types.holds_pointer(ty) {
                true => Op::Clobber {
                    pointer: to,
                    origin: self.builder[self.cursor.function].name.clone(),
                },
                false => Op::Scramble { to, size, source },
            });
        }
        Ok(())
    }
}
