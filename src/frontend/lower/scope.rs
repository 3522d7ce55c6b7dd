//! What names stand for.

use rustc_hash::FxHashMap;

use super::link::SymbolId;
use super::place::{Place, Value};
use super::{Lowerer, Outcome};
use crate::frontend::types::CType;

#[derive(Clone, Copy, Debug)]
pub(super) enum Binding {
    Typedef(CType),
    Enumerator(Value),
    Local(Place),
    /// A function or a variable of file scope, with the type that it is declared with here.
    Symbol(SymbolId, CType),
}

#[derive(Debug, Default)]
pub(super) struct Scope {
    pub names: FxHashMap<String, Binding>,
    pub tags: FxHashMap<String, CType>,
    /// Indices into the function's labels. Inner scopes have those declared with `__label__`.
    pub labels: FxHashMap<String, usize>,
}

impl Lowerer<'_> {
    fn visible_scopes(&self) -> impl Iterator<Item = &Scope> {
        self.context.blocks.iter().rev().chain([&self.file_scopes[self.context.unit]])
    }

    pub(super) fn innermost_scope(&mut self) -> &mut Scope {
        self.context.blocks.last_mut().unwrap_or(&mut self.file_scopes[self.context.unit])
    }

    pub(super) fn look_up(&self, name: &str) -> Option<Binding> {
        self.visible_scopes().find_map(|scope| scope.names.get(name).copied())
    }

    pub(super) fn look_up_tag(&self, name: &str) -> Option<CType> {
        self.visible_scopes().find_map(|scope| scope.tags.get(name).copied())
    }

    pub(super) fn is_typedef(&self, name: &str) -> bool {
        matches!(self.look_up(name), Some(Binding::Typedef(_)))
    }

    pub(super) fn bind(&mut self, name: &str, binding: Binding) {
        self.innermost_scope().names.insert(name.to_owned(), binding);
    }

    /// Lowers something in a scope of its own, and ends the lives of the variables that it declares.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = self.body.live;
        self.context.blocks.push(Scope::default());
        let result = lower(self)?;
        self.context.blocks.pop();
        self.cross_scopes(self.body.live, outer)?;
        self.body.live = outer;
        Ok(result)
    }
}
