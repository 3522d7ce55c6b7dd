//! Structs, unions and enumerations.

use lang_c::ast::{
    EnumType, StructDeclaration, StructField, StructKind, StructType, TypeSpecifier,
};
use lang_c::ast::{Expression, SpecifierQualifier};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::scope::Binding;
use super::{Lowerer, Outcome};
use crate::frontend::types::{CType, Member, RecordStyle};

impl Lowerer<'_> {
    pub(super) fn record(
        &mut self,
        record: &Node<StructType>,
        attributes: &Attributes,
    ) -> Outcome<CType> {
        let tag = record.node.identifier.as_ref().map(|tag| &*tag.node.name);
        let is_union = record.node.kind.node == StructKind::Union;
        let Some(declarations) = &record.node.declarations else {
            let known = tag.and_then(|tag| self.look_up_tag(tag));
            return Ok(known.unwrap_or_else(|| self.declare_tag(tag, is_union)));
        };
        let ty = self.declare_tag(tag, is_union);
        let mut members = Vec::new();
        for declaration in declarations {
            match &declaration.node {
                StructDeclaration::Field(field) => self.members(&field.node, &mut members)?,
                StructDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
            }
        }
        members.iter_mut().for_each(|member| member.packed |= attributes.packed);
        if is_union {
            self.note_overlay(members.iter().map(|member| member.ty));
        }
        let layout = self.unit().layout(self.context.origins.token(record.span.end - 1));
        let style = RecordStyle { alignment: attributes.alignment, packing: layout.packing };
        self.types.define_record(ty, members, style).ok_or_else(|| {
            let message = "this struct or union is defined twice, is too large, or has a member \
                           without a constant size";
            self.error_at(record.span, message)
        })?;
        if attributes.unsupported.is_some() || layout.is_big_endian {
            self.types.mark_foreign(ty);
        }
        Ok(ty)
    }

    /// The struct or union that a tag names in the innermost scope, declared now if need be.
    pub(super) fn declare_tag(&mut self, tag: Option<&str>, is_union: bool) -> CType {
        if let Some(&ty) = tag.and_then(|tag| self.innermost_scope().tags.get(tag)) {
            return ty;
        }
        let ty = self.types.declare_record(is_union);
        if let Some(tag) = tag {
            self.innermost_scope().tags.insert(tag.to_owned(), ty);
        }
        ty
    }

    fn members(&mut self, field: &StructField, members: &mut Vec<Member>) -> Outcome<()> {
        let specified = self.specifiers(&field.specifiers)?;
        if field.declarators.is_empty() && field.specifiers.iter().any(is_untagged_record) {
            let Attributes { packed, alignment, .. } = specified.attributes;
            members.push(Member { name: None, ty: specified.ty, width: None, packed, alignment });
        }
        for member in &field.declarators {
            let declared = self.declarator(&specified, member.node.declarator.as_ref())?;
            let width = member.node.bit_width.as_ref();
            let width = width.map(|width| self.bit_width(declared.ty, width)).transpose()?;
            let Attributes { packed, alignment, .. } = declared.attributes;
            let name = declared.name.map(Into::into);
            members.push(Member { name, ty: declared.ty, width, packed, alignment });
        }
        Ok(())
    }

    fn bit_width(&mut self, ty: CType, width: &Node<Expression>) -> Outcome<u8> {
        let bits = self.natural_constant(width)?;
        match self.types.as_integer(ty) {
            Some(integer) if bits <= integer.bits.into() => Ok(bits as u8),
            _ => Err(self.error_at(width.span, "a bit-field needs an integer type of its width")),
        }
    }

    pub(super) fn enumeration(
        &mut self,
        enumeration: &Node<EnumType>,
        attributes: &Attributes,
    ) -> Outcome<CType> {
        let EnumType { identifier, enumerators } = &enumeration.node;
        let tag = identifier.as_ref().map(|tag| &*tag.node.name);
        if enumerators.is_empty()
            && let Some(known) = tag.and_then(|tag| self.look_up_tag(tag))
        {
            return Ok(known);
        }
        let (mut least, mut greatest, mut next) = (0, 0, 0);
        let mut wide = Vec::new();
        for enumerator in enumerators {
            let given = enumerator.node.expression.as_ref();
            let number = given.map_or(Ok(next), |given| self.integer_constant(given))?;
            (least, greatest, next) =
                (number.min(least), number.max(greatest), number.wrapping_add(1));
            let name = &enumerator.node.identifier.node.name;
            let mut ty = CType::INT;
            if i32::try_from(number).is_err() {
                ty = self.types.enumeration(number, number, false);
                wide.push((name, number));
            }
            self.bind_enumerator(name, ty, number);
        }
        let ty = self.types.enumeration(least, greatest, attributes.packed);
        let ty = self.resized(ty, attributes);
        wide.into_iter().for_each(|(name, number)| self.bind_enumerator(name, ty, number));
        // GNU C lets a tag be used before its enumerators are given.
        let earlier = tag.and_then(|tag| self.innermost_scope().tags.insert(tag.to_owned(), ty));
        if let Some(earlier) = earlier {
            self.types.complete_enumeration(earlier, ty);
        }
        Ok(ty)
    }

    fn bind_enumerator(&mut self, name: &str, ty: CType, number: i128) {
        let value = self.number(ty, number as u128);
        self.bind(name, Binding::Enumerator(value));
    }
}

fn is_untagged_record(specifier: &Node<SpecifierQualifier>) -> bool {
    matches!(&specifier.node, SpecifierQualifier::TypeSpecifier(ty)
        if matches!(&ty.node, TypeSpecifier::Struct(record) if record.node.identifier.is_none()))
}
