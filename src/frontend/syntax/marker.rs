//! How the constructs that lang-c rejects are spelled for it, and so appear in its syntax tree.

use lang_c::ast::{TS18661FloatFormat, TS18661FloatType};

/// `a ?: b` becomes `a ? OMITTED : b`.
pub const OMITTED: &str = "__slicecheck_omitted";
/// `&&name` becomes `LABEL_ADDRESS(name)`.
pub const LABEL_ADDRESS: &str = "__slicecheck_label_address";
/// `goto *p;` becomes `COMPUTED_GOTO = p;`.
pub const COMPUTED_GOTO: &str = "__slicecheck_goto";
/// `__label__ a, b;` becomes `LOCAL_LABELS, a, b;`.
pub const LOCAL_LABELS: &str = "__slicecheck_local_labels";
/// `_Alignof(x)` becomes `ALIGNOF(sizeof(x))`, since `sizeof` takes types and expressions alike.
pub const ALIGNOF: &str = "__slicecheck_alignof";
/// Likewise for `__alignof__`, which differs on 32-bit x86.
pub const PREFERRED_ALIGNOF: &str = "__slicecheck_preferred_alignof";
/// `_Alignas(x)` becomes the attribute `ALIGNAS(sizeof(x))`.
pub const ALIGNAS: &str = "__slicecheck_alignas";
/// The body of a nested function becomes `; NESTED_FUNCTION;`.
pub const NESTED_FUNCTION: &str = "__slicecheck_nested_function";
/// A plain condition, or a run of plain assignments, is left out for this name.
pub const PLAIN: &str = "__slicecheck_plain";
/// `__real__ z` becomes `(COMPLEX_PART) z`.
pub(super) const COMPLEX_PART: &str = "_Decimal64x";
pub(super) const INT128: &str = "_Decimal128x";
pub(super) const AUTO_TYPE: &str = "_Decimal32x";

/// Type specifiers that borrow the keywords of the extended decimal types, which gcc lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Borrowed {
    AutoType,
    ComplexPart,
    Int128,
}

impl Borrowed {
    pub fn from_specifier(specifier: &TS18661FloatType) -> Option<Borrowed> {
        (specifier.format == TS18661FloatFormat::DecimalExtended).then_some(match specifier.width {
            32 => Borrowed::AutoType,
            64 => Borrowed::ComplexPart,
            _ => Borrowed::Int128,
        })
    }
}
