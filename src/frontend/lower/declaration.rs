//! Declarations, at file scope and in blocks.

use lang_c::ast::{
    Declaration, DeclarationSpecifier, ExternalDeclaration, InitDeclarator, Initializer,
    StaticAssert, StructKind, TypeSpecifier,
};
use lang_c::span::Node;
use slicecheck_sdk::ir::{Op, Source, Storage};

use super::declarator::Declared;
use super::link::{Definition, SymbolId};
use super::place::Place;
use super::scope::Binding;
use super::specifiers::{Class, Specified};
use super::{Context, Lowerer, Outcome};
use crate::frontend::types::{CType, Length, Shape};

impl<'a> Lowerer<'a> {
    pub(super) fn declare_unit(&mut self, unit: usize) -> Outcome<()> {
        self.context = Context::file_scope(self.units, unit);
        for declaration in &self.unit().outline {
            self.at(declaration.span);
            match &declaration.node {
                ExternalDeclaration::Declaration(it) => self.file_declaration(&it.node)?,
                ExternalDeclaration::StaticAssert(it) => self.static_assertion(it)?,
                ExternalDeclaration::FunctionDefinition(it) => self.declare_definition(&it.node)?,
            }
        }
        Ok(())
    }

    pub(super) fn static_assertion(&mut self, assertion: &Node<StaticAssert>) -> Outcome<()> {
        if self.integer_constant(&assertion.node.expression)? != 0 {
            return Ok(());
        }
        let message = self.unit().literal(&assertion.node.message.node).text();
        Err(self.error_at(assertion.span, format!("a static assertion fails: {message:?}")))
    }

    fn file_declaration(&mut self, declaration: &'a Declaration) -> Outcome<()> {
        let specified = self.specifiers(&declaration.specifiers)?;
        for item in &declaration.declarators {
            let (name, mut declared) = self.declared(&specified, item)?;
            if specified.class == Class::Typedef {
                self.typedef(name, &declared);
                continue;
            }
            let initialiser = item.node.initializer.as_ref();
            let mut id = self.declare_symbol(name, &declared, specified.class);
            if let Some(Binding::Symbol(_, composite)) = self.look_up(name) {
                declared.ty = composite;
            }
            if let (Shape::Array(_, Length::Unknown), Some(given)) =
                (self.types.shape(declared.ty), initialiser)
            {
                declared.ty = self.plan(declared.ty, given)?.ty;
                id = self.declare_symbol(name, &declared, specified.class);
            }
            let refers = specified.class == Class::Extern || declared.attributes.alias.is_some();
            if self.types.signature(declared.ty).is_none() && (initialiser.is_some() || !refers) {
                let definition = Definition::Variable(initialiser);
                self.define_symbol(id, declared.ty, definition)?;
            }
        }
        Ok(())
    }

    pub(super) fn block_declaration(&mut self, declaration: &Declaration) -> Outcome<()> {
        // `struct s;` hides an outer `struct s`.
        if let ([only], []) = (&declaration.specifiers[..], &declaration.declarators[..])
            && let DeclarationSpecifier::TypeSpecifier(ty) = &only.node
            && let TypeSpecifier::Struct(record) = &ty.node
        {
            let tag = record.node.identifier.as_ref().map(|tag| &*tag.node.name);
            self.declare_tag(tag, record.node.kind.node == StructKind::Union);
        }
        let specified = self.specifiers(&declaration.specifiers)?;
        for item in &declaration.declarators {
            let (name, declared) = self.declared(&specified, item)?;
            let initialiser = item.node.initializer.as_ref();
            let is_function = self.types.signature(declared.ty).is_some();
            match specified.class {
                Class::Typedef => self.typedef(name, &declared),
                Class::Static if !is_function => self.static_local(name, &declared, initialiser)?,
                Class::Plain if !is_function => self.local(name, &declared, initialiser)?,
                _ => drop(self.declare_symbol(name, &declared, Class::Extern)),
            }
        }
        Ok(())
    }

    fn declared<'n>(
        &mut self,
        specified: &Specified,
        item: &'n Node<InitDeclarator>,
    ) -> Outcome<(&'n str, Declared<'n>)> {
        let mut declared = self.declarator(specified, Some(&item.node.declarator))?;
        self.at(item.span);
        if specified.inferred {
            let Some(Node { node: Initializer::Expression(given), .. }) = &item.node.initializer
            else {
                return Err(self.error("`__auto_type` needs an initialiser"));
            };
            let ty = self.unevaluated(|this| this.value(given))?.ty;
            declared.ty = self.types.qualified(ty, specified.ty.qualifiers());
        }
        let name = declared.name.ok_or_else(|| self.error("this declaration lacks a name"))?;
        Ok((name, declared))
    }

    fn typedef(&mut self, name: &str, declared: &Declared) {
        let ty = declared.attributes.alignment.map_or(declared.ty, |it| declared.ty.aligned_to(it));
        self.bind(name, Binding::Typedef(ty));
    }

    fn static_local(
        &mut self,
        name: &str,
        declared: &Declared,
        initialiser: Option<&Node<Initializer>>,
    ) -> Outcome<()> {
        let object = self.object(name, Storage::Static, declared.ty, declared.attributes.alignment);
        let address = self.builder.address(object);
        self.bind(name, Binding::Local(Place::new(declared.ty, address)));
        let plan = self.plan_if_given(declared.ty, initialiser)?;
        self.bind(name, Binding::Local(Place::new(plan.ty, address)));
        self.initialise_static(object, &plan)
    }

    fn local(
        &mut self,
        name: &str,
        declared: &Declared,
        initialiser: Option<&Node<Initializer>>,
    ) -> Outcome<()> {
        let Declared { ty, ref attributes, .. } = *declared;
        let (place, size) = if self.types.has_variable_size(ty) {
            let size = self.size_of(ty)?;
            let address = self.allocate(name, size, false);
            (Place::new(ty, address), None)
        } else {
            let object = self.object(name, self.automatic(), ty, attributes.alignment);
            let address = self.builder.address(object);
            self.bind(name, Binding::Local(Place::new(ty, address)));
            let plan = self.plan_if_given(ty, initialiser)?;
            let size = self.complete_object(object, &plan)?;
            if initialiser.is_some() {
                self.bind(name, Binding::Local(Place::new(plan.ty, address)));
                self.initialise_automatic(address, size, &plan)?;
            } else {
                let size = self.builder.size(size);
                self.emit(Op::Scramble { to: address, size, source: Source::Uninitialised });
            }
            (Place::new(plan.ty, address), Some(size))
        };
        self.bind(name, Binding::Local(place));
        let cleanup =
            attributes.cleanup.as_ref().map(|it| self.cleanup_function(it)).transpose()?;
        self.begin_life(place, size, cleanup);
        Ok(())
    }

    fn cleanup_function(&self, name: &str) -> Outcome<(SymbolId, CType)> {
        match self.look_up(name) {
            Some(Binding::Symbol(id, ty)) if self.types.signature(ty).is_some() => Ok((id, ty)),
            _ => Err(self.error(format!("the cleanup function `{name}` is not declared"))),
        }
    }
}
