//! The GNU attributes that change what a program does.

use lang_c::ast::{Attribute, Expression, Extension};
use lang_c::span::Node;

use super::{Lowerer, Outcome};
use crate::frontend::syntax::marker;
use crate::frontend::types::{CType, Shape};

/// What `aligned` means without an argument.
const GREATEST_ALIGNMENT: u64 = 16;
const DEFAULT_PRIORITY: u64 = 65535;

#[derive(Clone, Debug, Default)]
pub(super) struct Attributes {
    pub alignment: Option<u64>,
    pub packed: bool,
    pub weak: bool,
    pub noreturn: bool,
    /// The symbol that this one stands for, if that is defined.
    pub alias: Option<String>,
    pub cleanup: Option<String>,
    /// The priority.
    pub constructor: Option<u64>,
    pub destructor: Option<u64>,
    /// The name of one whose effect is not modelled.
    pub unsupported: Option<String>,
    mode: Option<String>,
    vector_size: Option<u64>,
}

fn without_underscores(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

impl Lowerer<'_> {
    pub(super) fn read_attributes(
        &mut self,
        extensions: &[Node<Extension>],
        into: &mut Attributes,
    ) -> Outcome<()> {
        for extension in extensions {
            match &extension.node {
                Extension::Attribute(attribute) => self.read_attribute(attribute, into)?,
                Extension::AsmLabel(name) => {
                    into.alias = Some(self.unit().literal(&name.node).text())
                }
                Extension::AvailabilityAttribute(_) => {}
            }
        }
        Ok(())
    }

    fn read_attribute(&mut self, attribute: &Attribute, into: &mut Attributes) -> Outcome<()> {
        let argument = attribute.arguments.first();
        let word = argument.and_then(|argument| match &argument.node {
            Expression::Identifier(identifier) => Some(identifier.node.name.clone()),
            Expression::StringLiteral(text) => Some(self.unit().literal(&text.node).text()),
            _ => None,
        });
        let mut number = |default| argument.map_or(Ok(default), |it| self.natural_constant(it));
        match without_underscores(&attribute.name.node) {
            "aligned" => into.alignment = into.alignment.max(Some(number(GREATEST_ALIGNMENT)?)),
            "constructor" => into.constructor = Some(number(DEFAULT_PRIORITY)?),
            "destructor" => into.destructor = Some(number(DEFAULT_PRIORITY)?),
            "vector_size" => into.vector_size = Some(number(0)?),
            "alias" | "weakref" => into.alias = word.or(into.alias.take()),
            "cleanup" => into.cleanup = word,
            "mode" => into.mode = word,
            "noreturn" => into.noreturn = true,
            "packed" => into.packed = true,
            "weak" | "gnu_inline" => into.weak = true,
            marker::ALIGNAS => {
                let alignment = argument.map(|it| self.requested_alignment(it)).transpose()?;
                into.alignment = into.alignment.max(alignment.filter(|&bytes| bytes != 0));
            }
            other => into.unsupported = Some(other.to_owned()),
        }
        if into.alignment.is_some_and(|bytes| !bytes.is_power_of_two() || bytes > 1 << 28) {
            let message = "an alignment must be a power of two, up to 2^28";
            return Err(self.error_at(attribute.name.span, message));
        }
        Ok(())
    }

    fn requested_alignment(&mut self, operand: &Node<Expression>) -> Outcome<u64> {
        if let Expression::SizeOfVal(size) = &operand.node {
            return self.natural_constant(&size.node.0);
        }
        let ty = self.wrapped_type(operand)?;
        Ok(self.types.alignment(ty))
    }

    /// Applies `mode` and `vector_size`.
    pub(super) fn resized(&mut self, ty: CType, attributes: &Attributes) -> CType {
        if let Some(size) = attributes.vector_size {
            let alignment = size.clamp(1, GREATEST_ALIGNMENT).next_power_of_two();
            return self.types.with_shape(Shape::Opaque { name: "a vector", size, alignment });
        }
        let Some(mode) = &attributes.mode else { return ty };
        let signed = self.types.as_integer(ty).is_some_and(|integer| integer.signed);
        let word = self.request.data_model.pointer().bits;
        let resized = match without_underscores(mode) {
            _ if self.types.pointee(ty).is_some() => ty,
            "QI" | "byte" => self.types.integer_of_width(8, signed),
            "HI" => self.types.integer_of_width(16, signed),
            "SI" => self.types.integer_of_width(32, signed),
            "DI" => self.types.integer_of_width(64, signed),
            "TI" => self.types.integer_of_width(128, signed),
            "word" | "pointer" | "unwind_word" => self.types.integer_of_width(word, signed),
            "SF" => self.types.float(32),
            "DF" => self.types.float(64),
            "XF" => self.types.float(80),
            "TF" => self.types.float(128),
            _ => {
                let name = "a type with this `mode`";
                self.types.with_shape(Shape::Opaque { name, size: 32, alignment: 16 })
            }
        };
        self.types.qualified(resized, ty.qualifiers())
    }
}
