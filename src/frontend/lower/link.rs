//! Functions and variables of file scope, and how the units' declarations of them are linked.

use lang_c::ast::{DerivedDeclarator, FunctionDefinition, Initializer};
use lang_c::span::Node;
use slicecheck_sdk::ir::{FunctionId, ObjectId};

use super::declarator::Declared;
use super::scope::Binding;
use super::specifiers::Class;
use super::{Lowerer, Outcome};
use crate::frontend::syntax::TokenIndex;
use crate::frontend::types::CType;

pub(super) type SymbolId = usize;

#[derive(Debug)]
pub(super) struct Symbol<'a> {
    pub name: String,
    /// The type, unit and token of its definition, or else of a declaration.
    pub ty: CType,
    pub unit: usize,
    pub token: TokenIndex,
    pub definition: Option<Definition<'a>>,
    /// Whether it is called without any declaration.
    pub implicit: bool,
    pub noreturn: bool,
    pub alignment: Option<u64>,
    /// Its storage or its code, once its address is used.
    pub object: Option<ObjectId>,
    pub function: Option<FunctionId>,
    /// The name of an attribute whose effect is not modelled.
    pub unsupported: Option<String>,
    /// The last unit that declares it weak or inline.
    pub weak_in: Option<usize>,
    /// The name of the symbol that it stands for.
    pub alias: Option<String>,
    /// Of several definitions, the one with the lowest rank counts.
    rank: (bool, Strength),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Definition<'a> {
    /// With the list of parameters from its declarator.
    Function(&'a FunctionDefinition, &'a DerivedDeclarator),
    Variable(Option<&'a Node<Initializer>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Strong,
    Tentative,
    Weak,
    WeakTentative,
    Undefined,
}

impl<'a> Lowerer<'a> {
    /// Binds a name to the symbol that it links to.
    pub(super) fn declare_symbol(
        &mut self,
        name: &str,
        declared: &Declared,
        class: Class,
    ) -> SymbolId {
        let (id, ty) = match self.file_scopes[self.context.unit].names.get(name) {
            Some(&Binding::Symbol(id, earlier)) => (id, self.types.composite(earlier, declared.ty)),
            // The library's names are its own, so that a program's definitions can't change it.
            _ if class == Class::Static || self.context.unit == self.library_unit() => {
                (self.add_symbol(name, declared.ty), declared.ty)
            }
            _ => (self.external_symbol(name, declared.ty), declared.ty),
        };
        let pragma = self.unit().linkage(name).cloned().unwrap_or_default();
        let (symbol, attributes) = (&mut self.symbols[id], &declared.attributes);
        if symbol.definition.is_none() {
            symbol.ty = self.types.composite(symbol.ty, ty);
        }
        symbol.implicit = false;
        let is_weak = attributes.weak || pragma.weak;
        symbol.weak_in = is_weak.then_some(self.context.unit).or(symbol.weak_in);
        symbol.noreturn |= attributes.noreturn;
        symbol.alignment = symbol.alignment.max(attributes.alignment);
        symbol.alias = attributes.alias.clone().or(pragma.alias).or(symbol.alias.take());
        symbol.unsupported = attributes.unsupported.clone().or(symbol.unsupported.take());
        self.deferred.note_priorities(id, attributes);
        self.bind(name, Binding::Symbol(id, ty));
        id
    }

    /// Declares a function that is called without a declaration, as `int name()`.
    pub(super) fn implicit_function(&mut self, name: &str) -> (SymbolId, CType) {
        let ty = self.types.unprototyped(CType::INT, Vec::new());
        let is_new = !self.externals.contains_key(name);
        let id = match self.context.unit == self.library_unit() {
            true => self.add_symbol(name, ty),
            false => self.external_symbol(name, ty),
        };
        self.symbols[id].implicit |= is_new;
        (id, self.symbols[id].ty)
    }

    fn external_symbol(&mut self, name: &str, ty: CType) -> SymbolId {
        self.externals.get(name).copied().unwrap_or_else(|| {
            self.externals.insert(name.to_owned(), self.symbols.len());
            self.add_symbol(name, ty)
        })
    }

    fn add_symbol(&mut self, name: &str, ty: CType) -> SymbolId {
        self.symbols.push(Symbol {
            name: name.to_owned(),
            ty,
            unit: self.context.unit,
            token: self.token(),
            definition: None,
            implicit: false,
            noreturn: false,
            alignment: None,
            object: None,
            function: None,
            unsupported: None,
            weak_in: None,
            alias: None,
            rank: (true, Strength::Undefined),
        });
        self.symbols.len() - 1
    }

    /// Gives a symbol a definition, unless it has a better one.
    pub(super) fn define_symbol(
        &mut self,
        id: SymbolId,
        ty: CType,
        definition: Definition<'a>,
    ) -> Outcome<()> {
        let strength = match (definition, self.symbols[id].weak_in == Some(self.context.unit)) {
            (Definition::Variable(None), false) => Strength::Tentative,
            (Definition::Variable(None), true) => Strength::WeakTentative,
            (_, false) => Strength::Strong,
            (_, true) => Strength::Weak,
        };
        let (unit, token) = (self.context.unit, self.token());
        let rank = (unit >= self.request.files.len(), strength);
        let known = &self.symbols[id];
        if rank == known.rank && strength == Strength::Strong {
            let first = self.units[known.unit].error(known.token, "the first definition is here");
            return Err(self.error(format!("`{}` is defined twice; {first}", known.name)));
        }
        if rank < known.rank
            || rank == known.rank && self.types.size(ty) > self.types.size(known.ty)
        {
            let symbol = &mut self.symbols[id];
            (symbol.ty, symbol.unit, symbol.token) = (ty, unit, token);
            (symbol.definition, symbol.rank) = (Some(definition), rank);
        }
        Ok(())
    }

    /// The symbol that a name has at the file scope of a unit.
    pub(super) fn symbol_in(&self, unit: usize, name: &str) -> Option<SymbolId> {
        match self.file_scopes[unit].names.get(name) {
            Some(&Binding::Symbol(id, _)) => Some(id),
            _ => None,
        }
    }

    /// The defined symbol that an alias or an `asm` label leads to; otherwise the symbol itself.
    pub(super) fn resolve(&self, id: SymbolId) -> SymbolId {
        let aliased = |&id: &SymbolId| {
            let Symbol { alias, unit, .. } = &self.symbols[id];
            let alias = alias.as_ref()?;
            self.symbol_in(*unit, alias).or_else(|| self.externals.get(alias).copied())
        };
        // Aliases may form a cycle.
        let mut chain = std::iter::successors(Some(id), aliased).take(16);
        chain.find(|&id| self.symbols[id].definition.is_some()).unwrap_or(id)
    }
}
