//! C's types, with the sizes and alignments that gcc gives them on x86.

mod arithmetic;
mod record;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{DataModel, Type, VariableId};

use arithmetic::Integer;
pub use arithmetic::Rank;
pub use record::{BitField, Field, Member, RecordStyle};
use record::{Record, RecordId};

/// A type with its qualifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CType {
    id: u32,
    qualifiers: u8,
    /// The logarithm of the alignment that a typedef asked for.
    alignment: Option<u8>,
}

impl CType {
    pub const CONST: u8 = 1;
    pub const VOLATILE: u8 = 2;
    pub const ATOMIC: u8 = 4;

    pub const VOID: CType = CType::new(0);
    pub const BOOL: CType = CType::new(1);
    pub const CHAR: CType = CType::new(2);
    pub const INT: CType = CType::new(3);
    pub const UNSIGNED: CType = CType::new(4);
    pub const SIZE: CType = CType::new(5);
    pub const PTRDIFF: CType = CType::new(6);
    pub const LONG_LONG: CType = CType::new(7);
    pub const DOUBLE: CType = CType::new(8);
    pub const VOID_POINTER: CType = CType::new(9);

    const fn new(id: u32) -> CType {
        CType { id, qualifiers: 0, alignment: None }
    }

    pub fn has(self, qualifier: u8) -> bool {
        self.qualifiers & qualifier != 0
    }

    pub fn qualifiers(self) -> u8 {
        self.qualifiers
    }

    pub fn unqualified(self) -> CType {
        CType::new(self.id)
    }

    pub fn is(self, other: CType) -> bool {
        self.id == other.id
    }

    pub fn aligned_to(self, bytes: u64) -> CType {
        CType { alignment: Some(bytes.trailing_zeros() as u8), ..self }
    }
}

/// What a type is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Void,
    Integer(Integer),
    /// A binary floating-point type of so many bits.
    Float(u8),
    Pointer(CType),
    Array(CType, Length),
    Function(SignatureId),
    Record(RecordId),
    /// A type whose values can be copied, but whose operations are not modelled.
    Opaque {
        name: &'static str,
        size: u64,
        alignment: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Length {
    Fixed(u64),
    /// Known at run time, and held by this variable.
    Variable(VariableId),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SignatureId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub result: CType,
    pub parameters: Vec<CType>,
    pub variadic: bool,
    /// Whether calls convert their arguments to `parameters`, and do not just promote them.
    pub prototyped: bool,
}

/// The table of all types.
#[derive(Debug, Default)]
pub struct Types {
    model: DataModel,
    shapes: Vec<Shape>,
    ids: FxHashMap<Shape, u32>,
    signatures: Vec<Rc<Signature>>,
    signature_ids: FxHashMap<Rc<Signature>, SignatureId>,
    records: Vec<Record>,
    enumerations: u32,
}

impl Types {
    pub fn new(model: DataModel) -> Types {
        let mut types = Types { model, ..Types::default() };
        let word = if model == DataModel::Ilp32 { Rank::Int } else { Rank::Long };
        let integer = |rank, signed| Shape::Integer(Integer::new(rank, signed, model));
        // In the order of the constants of `CType`. Equal shapes keep the first id.
        for shape in [
            Shape::Void,
            integer(Rank::Bool, false),
            Shape::Integer(Integer::plain_char()),
            integer(Rank::Int, true),
            integer(Rank::Int, false),
            integer(word, false),
            integer(word, true),
            integer(Rank::LongLong, true),
            Shape::Float(64),
            Shape::Pointer(CType::VOID),
        ] {
            types.ids.entry(shape).or_insert(types.shapes.len() as u32);
            types.shapes.push(shape);
        }
        types
    }

    pub fn shape(&self, ty: CType) -> Shape {
        self.shapes[ty.id as usize]
    }

    pub fn with_shape(&mut self, shape: Shape) -> CType {
        CType::new(*self.ids.entry(shape).or_insert_with(|| {
            self.shapes.push(shape);
            self.shapes.len() as u32 - 1
        }))
    }

    pub fn pointer_to(&mut self, target: CType) -> CType {
        self.with_shape(Shape::Pointer(target))
    }

    pub fn float(&mut self, bits: u8) -> CType {
        self.with_shape(Shape::Float(bits))
    }

    pub fn complex(&mut self, real: CType) -> CType {
        let (size, alignment) = (2 * self.size(real).unwrap_or(0), self.alignment(real));
        self.with_shape(Shape::Opaque { name: "a complex number", size, alignment })
    }

    /// The type of a function without a prototype; a definition tells its promoted parameters.
    pub fn unprototyped(&mut self, result: CType, parameters: Vec<CType>) -> CType {
        let result = result.unqualified();
        self.function(Signature { result, parameters, variadic: false, prototyped: false })
    }

    pub fn array_of(&mut self, element: CType, length: u64) -> CType {
        self.with_shape(Shape::Array(element, Length::Fixed(length)))
    }

    pub fn function(&mut self, signature: Signature) -> CType {
        let id = *self.signature_ids.entry(Rc::new(signature)).or_insert_with_key(|signature| {
            self.signatures.push(signature.clone());
            SignatureId(self.signatures.len() as u32 - 1)
        });
        self.with_shape(Shape::Function(id))
    }

    /// Adds qualifiers; those of an array belong to its elements.
    pub fn qualified(&mut self, ty: CType, qualifiers: u8) -> CType {
        match self.shape(ty) {
            Shape::Array(element, length) if qualifiers != 0 => {
                let element = self.qualified(element, qualifiers);
                CType { id: self.with_shape(Shape::Array(element, length)).id, ..ty }
            }
            _ => CType { qualifiers: ty.qualifiers | qualifiers, ..ty },
        }
    }

    pub fn signature(&self, ty: CType) -> Option<Rc<Signature>> {
        match self.shape(ty) {
            Shape::Function(id) => Some(self.signatures[id.0 as usize].clone()),
            _ => None,
        }
    }

    pub fn pointee(&self, ty: CType) -> Option<CType> {
        match self.shape(ty) {
            Shape::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// The type of an array's innermost elements; any other type itself.
    pub fn innermost(&self, mut ty: CType) -> CType {
        while let Shape::Array(element, _) = self.shape(ty) {
            ty = element;
        }
        ty
    }

    /// The type that an array or a function has as a value or a parameter.
    pub fn decayed(&mut self, ty: CType) -> CType {
        match self.shape(ty) {
            Shape::Array(element, _) => self.pointer_to(element),
            Shape::Function(_) => self.pointer_to(ty),
            _ => ty,
        }
    }

    /// The IR's type for a scalar.
    pub fn scalar(&self, ty: CType) -> Option<Type> {
        match self.shape(ty) {
            Shape::Integer(integer) => Some(integer.scalar()),
            Shape::Float(bits) => Some(Type::float(bits)),
            Shape::Pointer(_) => Some(self.model.pointer()),
            _ => None,
        }
    }

    /// Whether values of a type are runs of bytes, which are handled by their address.
    pub fn is_aggregate(&self, ty: CType) -> bool {
        matches!(self.shape(ty), Shape::Record(_) | Shape::Array(..) | Shape::Opaque { .. })
    }

    pub fn has_variable_size(&self, ty: CType) -> bool {
        match self.shape(ty) {
            Shape::Array(_, Length::Variable(_)) => true,
            Shape::Array(element, _) => self.has_variable_size(element),
            _ => false,
        }
    }

    /// Whether a type has a variable size, or points to one that has.
    pub fn is_variably_modified(&self, ty: CType) -> bool {
        let target = self.pointee(self.innermost(ty));
        self.has_variable_size(ty) || target.is_some_and(|it| self.is_variably_modified(it))
    }

    /// Whether an object of a type never changes.
    pub fn is_read_only(&self, ty: CType) -> bool {
        let element = self.innermost(ty);
        element.has(CType::CONST) && !element.has(CType::VOLATILE)
    }

    /// The number of bytes, if it is a constant that fits the address space.
    pub fn size(&self, ty: CType) -> Option<u64> {
        let size = match self.shape(ty) {
            Shape::Void | Shape::Function(_) => 1,
            Shape::Integer(integer) => integer.scalar().bytes().next_power_of_two(),
            Shape::Float(80) if self.model == DataModel::Ilp32 => 12,
            Shape::Float(bits) => u64::from(bits / 8).next_power_of_two(),
            Shape::Pointer(_) => self.model.pointer().bytes(),
            Shape::Array(element, Length::Fixed(length)) => {
                self.size(element)?.checked_mul(length)?
            }
            Shape::Array(..) => return None,
            Shape::Record(id) => self.record(id).size?,
            Shape::Opaque { size, .. } => size,
        };
        (u128::from(size) < self.model.size().sign_bit()).then_some(size)
    }

    /// The alignment as a member of a struct, which is also what `_Alignof` gives.
    pub fn alignment(&self, ty: CType) -> u64 {
        let size = || self.size(ty).unwrap_or(1);
        match (ty.alignment, self.shape(ty)) {
            (Some(logarithm), _) => 1 << logarithm,
            (_, Shape::Array(element, _)) => self.alignment(element),
            _ if ty.has(CType::ATOMIC) && matches!(size(), 2 | 4 | 8 | 16) => size(),
            (_, Shape::Record(id)) => self.record(id).alignment,
            (_, Shape::Opaque { alignment, .. }) => alignment,
            _ if self.model == DataModel::Ilp32 && size() < 16 => size().min(4),
            _ => size(),
        }
    }

    /// The alignment of a variable, which is also what `__alignof__` gives.
    pub fn preferred_alignment(&self, ty: CType) -> u64 {
        let element = self.innermost(ty);
        let is_wide = self.scalar(element).is_some_and(|scalar| scalar.bits == 64);
        if is_wide && ty.alignment.or(element.alignment).is_none() { 8 } else { self.alignment(ty) }
    }

    /// Whether two types are compatible in the sense of the C standard.
    pub fn compatible(&self, a: CType, b: CType) -> bool {
        if a.qualifiers != b.qualifiers {
            return false;
        }
        match (self.shape(a), self.shape(b)) {
            (a, b) if a == b => true,
            (Shape::Integer(a), Shape::Integer(b)) => a.compatible(b),
            (Shape::Pointer(a), Shape::Pointer(b)) => self.compatible(a, b),
            (Shape::Array(_, Length::Fixed(n)), Shape::Array(_, Length::Fixed(m))) if n != m => {
                false
            }
            (Shape::Array(a, _), Shape::Array(b, _)) => self.compatible(a, b),
            (Shape::Function(a), Shape::Function(b)) => {
                let (a, b) = (&self.signatures[a.0 as usize], &self.signatures[b.0 as usize]);
                let same_parameters = a.variadic == b.variadic
                    && a.parameters.len() == b.parameters.len()
                    && a.parameters.iter().zip(&b.parameters).all(|(&a, &b)| self.compatible(a, b));
                self.compatible(a.result, b.result)
                    && (same_parameters || !a.prototyped || !b.prototyped)
            }
            _ => false,
        }
    }

    /// The type of something that is declared twice: the later one, unless it says less.
    pub fn composite(&self, earlier: CType, later: CType) -> CType {
        match (self.signature(earlier), self.signature(later), self.shape(later)) {
            (Some(first), Some(second), _) if first.prototyped && !second.prototyped => earlier,
            (None, _, Shape::Array(_, Length::Unknown)) if self.is_aggregate(earlier) => earlier,
            _ => later,
        }
    }

    /// `__builtin_va_list`. Its first word points to the next argument.
    pub fn va_list(&mut self) -> CType {
        if self.model == DataModel::Ilp32 {
            return self.pointer_to(CType::CHAR);
        }
        let state = self.with_shape(Shape::Opaque { name: "va_list", size: 24, alignment: 8 });
        self.array_of(state, 1)
    }
}
