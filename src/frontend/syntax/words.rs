//! Classes of keywords and attributes.

use super::marker;

/// The spelling that lang-c knows for a keyword; empty for one that means nothing to us.
pub(super) fn respelled(word: &[u8]) -> Option<&'static str> {
    Some(match word {
        b"__extension__" | b"__restrict" | b"__restrict__" => "",
        b"_Nullable" | b"_Nonnull" | b"_Null_unspecified" => "",
        b"__const__" => "const",
        b"__complex" | b"__complex__" => "_Complex",
        b"__thread" => "_Thread_local",
        b"__int128" | b"__int128_t" => marker::INT128,
        b"__auto_type" => marker::AUTO_TYPE,
        b"__float128" => "_Float128",
        b"__float80" => "_Float64x",
        _ => return None,
    })
}

pub(super) fn is_attribute(word: &[u8]) -> bool {
    matches!(word, b"__attribute__" | b"__attribute")
}

pub(super) fn is_asm(word: &[u8]) -> bool {
    matches!(word, b"asm" | b"__asm" | b"__asm__")
}

/// Whether an attribute, with or without its underscores and with this first argument, can change
/// what a program does.
pub(super) fn attribute_matters(name: &[u8], argument: &[u8]) -> bool {
    /// The functions that these sections point to run around `main`.
    const SECTIONS: [&str; 5] =
        ["\".preinit_array", "\".init_array", "\".fini_array", "\".ctors", "\".dtors"];
    const NAMES: &str = "alias aligned cleanup constructor destructor gnu_inline ifunc mode \
        ms_struct noreturn packed scalar_storage_order vector_size weak weakref";
    let name = name.strip_prefix(b"__").and_then(|name| name.strip_suffix(b"__")).unwrap_or(name);
    NAMES.split(' ').any(|known| known.as_bytes() == name)
        || name == b"section" && SECTIONS.iter().any(|it| argument.starts_with(it.as_bytes()))
}

/// Whether a word is a declaration specifier that names no type.
pub(super) fn is_modifier(word: &[u8]) -> bool {
    matches!(word, b"static" | b"extern" | b"register" | b"auto" | b"typedef" | b"const")
        || matches!(word, b"volatile" | b"inline" | b"__inline" | b"__inline__")
}

pub(super) fn is_type_keyword(word: &[u8]) -> bool {
    matches!(word, b"void" | b"char" | b"short" | b"int" | b"long" | b"float" | b"double")
        || matches!(word, b"signed" | b"unsigned" | b"struct" | b"union" | b"enum" | b"_Bool")
        || matches!(word, b"typeof" | b"__typeof" | b"__typeof__" | b"__auto_type" | b"_Atomic")
        || matches!(word, b"_Alignas" | b"_Static_assert" | b"_Complex" | b"__builtin_va_list")
        || matches!(word, b"__int128" | b"__int128_t" | b"__uint128_t" | b"__float128")
        || word.starts_with(b"_Float")
}

/// Whether a word starts a statement and is followed by parentheses and another statement.
pub(super) fn is_control(word: &[u8]) -> bool {
    matches!(word, b"if" | b"while" | b"for" | b"switch")
}

/// Whether an expression may follow a keyword directly.
pub(super) fn precedes_operand(word: &[u8]) -> bool {
    matches!(word, b"return" | b"else" | b"do" | b"sizeof" | b"__extension__")
}
