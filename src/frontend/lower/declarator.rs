//! Declarators: the pointers, arrays and functions that are built on a specified type.

use lang_c::ast::{
    ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis, FunctionDeclarator,
    ParameterDeclaration, PointerQualifier, TypeName,
};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::place::Place;
use super::scope::Binding;
use super::specifiers::{Specified, qualifier_bit};
use super::{Lowerer, Outcome};
use crate::frontend::types::{CType, Length, Shape, Signature};

/// Types are built no deeper than this, which bounds every recursion over them.
const MAX_DERIVATIONS: usize = 256;

/// What a declarator declares.
pub(super) struct Declared<'n> {
    pub name: Option<&'n str>,
    pub ty: CType,
    pub attributes: Attributes,
    /// What is applied last: for a function, its list of parameters.
    pub outermost: Option<&'n DerivedDeclarator>,
}

impl Lowerer<'_> {
    pub(super) fn type_name(&mut self, name: &Node<TypeName>) -> Outcome<CType> {
        let specified = self.specifiers(&name.node.specifiers)?;
        Ok(self.declarator(&specified, name.node.declarator.as_ref())?.ty)
    }

    pub(super) fn declarator<'n>(
        &mut self,
        specified: &Specified,
        mut next: Option<&'n Node<Declarator>>,
    ) -> Outcome<Declared<'n>> {
        let attributes = specified.attributes.clone();
        let mut declared = Declared { name: None, ty: specified.ty, attributes, outermost: None };
        while let Some(Node { node: declarator, span }) = next.take() {
            if declarator.derived.len() > MAX_DERIVATIONS {
                let message =
                    format!("the nesting of types is over the limit of {MAX_DERIVATIONS}");
                return Err(self.error_at(*span, message));
            }
            self.read_attributes(&declarator.extensions, &mut declared.attributes)?;
            // Pointers apply from left to right, and then suffixes from right to left.
            let is_pointer = |it: &Node<_>| matches!(it.node, DerivedDeclarator::Pointer(_));
            let (pointers, suffixes) = declarator
                .derived
                .split_at(declarator.derived.iter().take_while(|it| is_pointer(it)).count());
            for derived in pointers.iter().chain(suffixes.iter().rev()) {
                self.derive(derived, &mut declared)?;
            }
            match &declarator.kind.node {
                DeclaratorKind::Abstract => {}
                DeclaratorKind::Identifier(name) => declared.name = Some(&name.node.name),
                DeclaratorKind::Declarator(inner) => next = Some(inner),
            }
        }
        if self.types.signature(declared.ty).is_none() {
            declared.ty = self.resized(declared.ty, &declared.attributes);
        }
        Ok(declared)
    }

    fn derive<'n>(
        &mut self,
        derived: &'n Node<DerivedDeclarator>,
        declared: &mut Declared<'n>,
    ) -> Outcome<()> {
        let base = declared.ty;
        declared.outermost = Some(&derived.node);
        declared.ty = match &derived.node {
            DerivedDeclarator::Pointer(qualifiers) | DerivedDeclarator::Block(qualifiers) => {
                let mut bits = 0;
                for qualifier in qualifiers {
                    match &qualifier.node {
                        PointerQualifier::TypeQualifier(it) => bits |= qualifier_bit(&it.node),
                        PointerQualifier::Extension(list) => {
                            self.read_attributes(list, &mut declared.attributes)?;
                        }
                    }
                }
                let pointer = self.types.pointer_to(base);
                self.types.qualified(pointer, bits)
            }
            DerivedDeclarator::Array(array) => {
                let length = self.array_length(&array.node.size)?;
                self.types.with_shape(Shape::Array(base, length))
            }
            DerivedDeclarator::Function(function) => self.prototype(base, &function.node)?,
            DerivedDeclarator::KRFunction(_) => self.types.unprototyped(base, Vec::new()),
        };
        Ok(())
    }

    fn array_length(&mut self, size: &ArraySize) -> Outcome<Length> {
        let (ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length)) = size
        else {
            return Ok(Length::Unknown);
        };
        let value = self.value(length)?;
        if self.types.as_integer(value.ty).is_none() {
            return Err(self.error_at(length.span, "an array's length must be an integer"));
        }
        if let Some(number) = self.known_integer(value) {
            let negative = |_| self.error_at(length.span, "an array's length is negative");
            return u64::try_from(number).map(Length::Fixed).map_err(negative);
        }
        let count = self.convert(value, CType::SIZE)?;
        Ok(Length::Variable(self.save("array length", count.expr)))
    }

    fn prototype(&mut self, result: CType, function: &FunctionDeclarator) -> Outcome<CType> {
        let mut parameters = Vec::with_capacity(function.parameters.len());
        let mut declare_all = |this: &mut Self| {
            for parameter in &function.parameters {
                let Declared { name, ty, .. } = this.parameter(parameter)?;
                if let Some(name) = name {
                    let address = this.placeholder_address();
                    this.bind(name, Binding::Local(Place::new(ty, address)));
                }
                parameters.extend((!ty.is(CType::VOID)).then_some(ty.unqualified()));
            }
            Ok(())
        };
        self.unevaluated(|this| this.scoped(&mut declare_all))?;
        let (result, variadic) = (result.unqualified(), function.ellipsis == Ellipsis::Some);
        let prototyped = !function.parameters.is_empty();
        Ok(self.types.function(Signature { result, parameters, variadic, prototyped }))
    }

    pub(super) fn parameter<'n>(
        &mut self,
        parameter: &'n Node<ParameterDeclaration>,
    ) -> Outcome<Declared<'n>> {
        let mut specified = self.specifiers(&parameter.node.specifiers)?;
        self.read_attributes(&parameter.node.extensions, &mut specified.attributes)?;
        let declared = self.declarator(&specified, parameter.node.declarator.as_ref())?;
        Ok(Declared { ty: self.types.decayed(declared.ty), ..declared })
    }
}
