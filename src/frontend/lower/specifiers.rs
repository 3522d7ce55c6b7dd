//! Declaration specifiers: the type that a declaration starts with, and how it is stored.

use lang_c::ast::{
    DeclarationSpecifier, Extension, FunctionSpecifier, SpecifierQualifier, StorageClassSpecifier,
    TS18661FloatFormat, TS18661FloatType, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;

use super::attributes::Attributes;
use super::scope::Binding;
use super::{Lowerer, Outcome};
use crate::frontend::syntax::marker::Borrowed;
use crate::frontend::types::{CType, Rank, Shape, Types};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Class {
    #[default]
    Plain,
    Static,
    Extern,
    Typedef,
}

/// What the specifiers of a declaration say.
#[derive(Debug)]
pub(super) struct Specified {
    pub ty: CType,
    pub class: Class,
    /// Whether the type is that of the initialiser, by `__auto_type`.
    pub inferred: bool,
    pub attributes: Attributes,
}

/// One specifier, from either of lang-c's two kinds of list.
pub(super) enum Specifier<'n> {
    Type(&'n Node<TypeSpecifier>),
    Qualifier(u8),
    Class(Class),
    Function(&'n FunctionSpecifier),
    Extensions(&'n [Node<Extension>]),
}

pub(super) fn qualifier_bit(qualifier: &TypeQualifier) -> u8 {
    match qualifier {
        TypeQualifier::Const => CType::CONST,
        TypeQualifier::Volatile => CType::VOLATILE,
        TypeQualifier::Atomic => CType::ATOMIC,
        _ => 0,
    }
}

impl<'n> From<&'n DeclarationSpecifier> for Specifier<'n> {
    fn from(specifier: &'n DeclarationSpecifier) -> Self {
        match specifier {
            DeclarationSpecifier::StorageClass(class) => match class.node {
                StorageClassSpecifier::Typedef => Self::Class(Class::Typedef),
                StorageClassSpecifier::Extern => Self::Class(Class::Extern),
                StorageClassSpecifier::Static => Self::Class(Class::Static),
                _ => Self::Qualifier(0),
            },
            DeclarationSpecifier::TypeSpecifier(ty) => Self::Type(ty),
            DeclarationSpecifier::TypeQualifier(it) => Self::Qualifier(qualifier_bit(&it.node)),
            DeclarationSpecifier::Function(function) => Self::Function(&function.node),
            // `_Alignas` arrives as an attribute.
            DeclarationSpecifier::Alignment(_) => Self::Qualifier(0),
            DeclarationSpecifier::Extension(extensions) => Self::Extensions(extensions),
        }
    }
}

impl<'n> From<&'n SpecifierQualifier> for Specifier<'n> {
    fn from(specifier: &'n SpecifierQualifier) -> Self {
        match specifier {
            SpecifierQualifier::TypeSpecifier(ty) => Self::Type(ty),
            SpecifierQualifier::TypeQualifier(it) => Self::Qualifier(qualifier_bit(&it.node)),
            SpecifierQualifier::Extension(extensions) => Self::Extensions(extensions),
        }
    }
}

/// The type specifiers seen so far.
#[derive(Default)]
struct Words {
    whole: Option<CType>,
    rank: Option<Rank>,
    signed: Option<bool>,
    longs: u8,
    complex: bool,
    inferred: bool,
}

impl Lowerer<'_> {
    pub(super) fn specifiers<'n, S>(&mut self, list: &'n [Node<S>]) -> Outcome<Specified>
    where
        &'n S: Into<Specifier<'n>>,
    {
        let (mut words, mut qualifiers) = (Words::default(), 0);
        let (mut class, mut attributes) = (Class::Plain, Attributes::default());
        let mut rest = list.iter().map(|specifier| (&specifier.node).into()).peekable();
        while let Some(specifier) = rest.next() {
            match specifier {
                Specifier::Type(ty) => {
                    // The attributes right after a list of members belong to the type.
                    let mut own = Attributes::default();
                    while has_members(&ty.node)
                        && let Some(&Specifier::Extensions(extensions)) = rest.peek()
                    {
                        self.read_attributes(extensions, &mut own)?;
                        rest.next();
                    }
                    self.type_specifier(ty, &own, &mut words)?;
                }
                Specifier::Qualifier(bit) => qualifiers |= bit,
                Specifier::Class(given) => class = given,
                // Each unit may have its own copy of an inline function.
                Specifier::Function(FunctionSpecifier::Inline) => attributes.weak = true,
                Specifier::Function(FunctionSpecifier::Noreturn) => attributes.noreturn = true,
                Specifier::Extensions(list) => self.read_attributes(list, &mut attributes)?,
            }
        }
        let ty = self.type_of_words(&words);
        let ty = self.types.qualified(ty, qualifiers);
        Ok(Specified { ty, class, inferred: words.inferred, attributes })
    }

    fn type_specifier(
        &mut self,
        specifier: &Node<TypeSpecifier>,
        attributes: &Attributes,
        words: &mut Words,
    ) -> Outcome<()> {
        match &specifier.node {
            TypeSpecifier::Int => {}
            TypeSpecifier::Char => words.rank = Some(Rank::Char),
            TypeSpecifier::Short => words.rank = Some(Rank::Short),
            TypeSpecifier::Long => words.longs = words.longs.saturating_add(1),
            TypeSpecifier::Signed => words.signed = Some(true),
            TypeSpecifier::Unsigned => words.signed = Some(false),
            TypeSpecifier::Complex => words.complex = true,
            TypeSpecifier::Void => words.whole = Some(CType::VOID),
            TypeSpecifier::Bool => words.whole = Some(CType::BOOL),
            TypeSpecifier::Float => words.whole = Some(self.types.float(32)),
            TypeSpecifier::Double => words.whole = Some(CType::DOUBLE),
            TypeSpecifier::Struct(record) => words.whole = Some(self.record(record, attributes)?),
            TypeSpecifier::Enum(it) => words.whole = Some(self.enumeration(it, attributes)?),
            TypeSpecifier::Atomic(name) => {
                let ty = self.type_name(name)?;
                words.whole = Some(self.types.qualified(ty, CType::ATOMIC));
            }
            TypeSpecifier::TypedefName(name) => {
                words.whole = Some(match (self.look_up(&name.node.name), &*name.node.name) {
                    (Some(Binding::Typedef(ty)), _) => ty,
                    (_, "__builtin_va_list") => self.types.va_list(),
                    (_, other) => {
                        return Err(self.error_at(name.span, format!("`{other}` is not a type")));
                    }
                });
            }
            TypeSpecifier::TypeOf(operand) => {
                words.whole = Some(match &operand.node {
                    TypeOf::Expression(wrapped) => {
                        self.evaluated_type(wrapped, Types::is_variably_modified)?
                    }
                    TypeOf::Type(name) => self.type_name(name)?,
                });
            }
            TypeSpecifier::TS18661Float(format) => match Borrowed::from_specifier(format) {
                Some(Borrowed::AutoType) => words.inferred = true,
                Some(Borrowed::Int128) => words.rank = Some(Rank::Int128),
                _ => words.whole = Some(self.interchange_float(format)),
            },
        }
        Ok(())
    }

    /// `_Float32`, `_Decimal64` and their kin.
    pub(super) fn interchange_float(&mut self, float: &TS18661FloatType) -> CType {
        match (&float.format, float.width) {
            (TS18661FloatFormat::BinaryInterchange, 32 | 64 | 128) => {
                self.types.float(float.width as u8)
            }
            (TS18661FloatFormat::BinaryExtended, 32) => CType::DOUBLE,
            (TS18661FloatFormat::BinaryExtended, 64) => self.types.float(80),
            (_, width) => {
                let (name, size) = ("a decimal, half or complex float", width as u64 / 8);
                self.types.with_shape(Shape::Opaque { name, size, alignment: size })
            }
        }
    }

    fn type_of_words(&mut self, words: &Words) -> CType {
        let real = match *words {
            Words { whole: Some(CType::DOUBLE), longs: 1.., .. } => self.types.float(80),
            Words { whole: Some(ty), .. } => ty,
            Words { rank: Some(Rank::Char), signed: None, .. } => CType::CHAR,
            Words { rank: None, signed: None, longs: 0, complex: true, .. } => CType::DOUBLE,
            Words { rank, signed, longs, .. } => {
                let by_length = [Rank::Int, Rank::Long, Rank::LongLong][longs.min(2) as usize];
                self.types.integer(rank.unwrap_or(by_length), signed.unwrap_or(true))
            }
        };
        if words.complex { self.types.complex(real) } else { real }
    }
}

fn has_members(specifier: &TypeSpecifier) -> bool {
    match specifier {
        TypeSpecifier::Struct(record) => record.node.declarations.is_some(),
        TypeSpecifier::Enum(enumeration) => !enumeration.node.enumerators.is_empty(),
        _ => false,
    }
}
