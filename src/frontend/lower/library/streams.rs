//! Printing, which changes nothing, and `scanf`, which yields inputs.

use slicecheck_sdk::ir::{BinaryOp, ExprKind, Op, Source, Type};

use super::{Call, Modelled, is_among};
use crate::frontend::Request;
use crate::frontend::lower::expression::Need;
use crate::frontend::lower::place::{Place, Value};
use crate::frontend::lower::start::Effect;
use crate::frontend::lower::{Lowerer, Outcome};
use crate::frontend::types::{CType, Rank};

const PRINTING: &str = "printf vprintf fprintf vfprintf dprintf vdprintf puts fputs putchar putc \
    fputc _IO_putc fwrite fflush perror";

/// One `%` directive of a format.
#[derive(Debug, PartialEq, Eq)]
struct Directive<'f> {
    width: Option<u64>,
    length: &'f str,
    conversion: char,
}

/// The directives that take an argument. In `scanf`'s, a `*` means that one takes none.
fn directives(format: &str, scans: bool) -> Vec<Directive<'_>> {
    fn take<'f>(rest: &mut &'f str, wanted: &str) -> &'f str {
        let (taken, after) =
            rest.split_at(rest.find(|c| !wanted.contains(c)).unwrap_or(rest.len()));
        *rest = after;
        taken
    }
    let (mut found, mut rest) = (Vec::new(), format);
    while let Some((_, after)) = rest.split_once('%') {
        rest = after;
        let flags = take(&mut rest, if scans { "*'" } else { "*'I-+ #.$0123456789" });
        let width = take(&mut rest, "0123456789").parse().ok();
        let length = take(&mut rest, "hlLqjzZt");
        let Some(conversion) = rest.chars().next() else { break };
        rest = &rest[conversion.len_utf8()..];
        if conversion != '%' && !(scans && flags.contains('*')) {
            found.push(Directive { width, length, conversion });
        }
    }
    found
}

/// Whether a format scans only integers, characters and words.
fn is_plain(format: &str) -> bool {
    // Without its stars, those directives are listed too that store nothing.
    directives(&format.replace('*', ""), true).iter().all(|it| match it.conversion {
        'c' | 's' => it.length.is_empty(),
        other => "diuoxX".contains(other) && it.length != "q",
    }) && !format.contains("%'")
        && !format.ends_with('%')
}

impl Lowerer<'_> {
    pub(super) fn stream_model(&mut self, call: Call) -> Modelled {
        Ok(Some(match (call.name, call.arguments) {
            ("scanf", [format, places @ ..]) | ("fscanf", [_, format, places @ ..]) => {
                self.scan(call, *format, places, Source::Input)?
            }
            ("sscanf", [_, format, ..])
                if self.text_at(format.expr).is_some_and(|it| is_plain(&it)) =>
            {
                self.call_library("__scan_string", call.arguments, call.need)?
            }
            ("sscanf", [_, format, places @ ..]) => {
                self.scan(call, *format, places, Source::Approximation)?
            }
            (name, _) if is_among(PRINTING, name) => self.print(call),
            _ => return Ok(None),
        }))
    }

    fn print(&mut self, call: Call) -> Value {
        let formatted = match (call.name, call.arguments) {
            ("printf", [format, values @ ..]) => Some((true, format, values)),
            ("vprintf", [format, _]) | ("vfprintf" | "vdprintf", [_, format, _]) => {
                Some((true, format, &[][..]))
            }
            ("fprintf" | "dprintf", [stream, format, values @ ..]) => {
                Some((self.is_standard_output(*stream), format, values))
            }
            _ => None,
        };
        if let Some((is_observed, format, values)) = formatted {
            let format = self.text_at(format.expr).unwrap_or_default();
            if directives(&format, false).iter().any(|it| it.conversion == 'n') {
                self.unsupported("`%n` in a format");
            }
            if !is_observed && self.request.observe_output {
                let value = self.builder.number(Type::INT, Request::COMPLAINT as u128);
                self.emit(Op::Output { value });
            }
            for value in values.iter().filter(|_| is_observed && self.request.observe_output) {
                if self.types.as_integer(value.ty).is_some() {
                    self.emit(Op::Output { value: value.expr });
                }
            }
        }
        self.defer(Effect::SetErrno);
        self.any_result(call, Source::Approximation)
    }

    fn is_standard_output(&self, stream: Value) -> bool {
        let ExprKind::Load(address) = self.builder[stream.expr].kind else { return false };
        self.direct_address(address)
            .is_some_and(|(object, _)| &*self.builder[object].name == "stdout")
    }

    fn scan(
        &mut self,
        call: Call,
        format: Value,
        places: &[Value],
        source: Source,
    ) -> Outcome<Value> {
        let format = self.text_at(format.expr);
        let directives = format.as_ref().map(|format| directives(format, true));
        let is_known = |it: &Directive| match it.conversion {
            'c' | 's' => it.length.is_empty() && source == Source::Input,
            other => "diuoxXaefgAEFG".contains(other),
        };
        let Some(directives) = directives.filter(|all| all.iter().all(is_known)) else {
            self.approximate(&format!("`{}` with this format", call.name));
            self.hand_out(places, call.name)?;
            return Ok(self.any_result(call, Source::Approximation));
        };
        let places: Vec<Value> = places.iter().map(|&place| self.pinned(place)).collect();
        // Where nobody looks at the count, a value that is left as it was is just another input.
        let mut count = self.number(CType::INT, directives.len() as u128);
        if call.need == Need::Value
            || self.is_open() && directives.iter().any(|it| it.conversion == 's')
        {
            let source = if source == Source::Input { Source::Environment } else { source };
            let missed =
                self.havoc(Type::unsigned(32), source, &format!("items that {} misses", call.name));
            let is_possible =
                self.with_constant(BinaryOp::Le, missed, directives.len() as u128 + 1);
            self.require(is_possible);
            let missed = self.builder.convert(Type::INT, missed);
            count.expr = self.builder.binary(BinaryOp::Sub, count.expr, missed);
        }
        for (index, (directive, place)) in (0..).zip(directives.iter().zip(places)) {
            let index = self.number(CType::INT, index).expr;
            let is_read = self.builder.binary(BinaryOp::Lt, index, count.expr);
            self.when(is_read, |this| this.scan_item(call.name, directive, place, source))?;
        }
        self.defer(Effect::SetErrno);
        Ok(count)
    }

    fn scan_item(
        &mut self,
        name: &str,
        directive: &Directive,
        place: Value,
        source: Source,
    ) -> Outcome<()> {
        let to = self.taken(place, CType::VOID_POINTER);
        let is_signed = matches!(directive.conversion, 'd' | 'i');
        let ty = match (directive.conversion.to_ascii_lowercase(), directive.length) {
            ('s', _) => {
                let most = self.number(CType::SIZE, directive.width.unwrap_or(u64::MAX).into());
                return self.call_library("__scan_word", &[place, most], Need::Effects).map(drop);
            }
            ('c', _) => match directive.width {
                None | Some(1) => CType::CHAR,
                Some(count) => {
                    let size = self.builder.size(count);
                    self.emit(Op::Scramble { to, size, source });
                    return Ok(());
                }
            },
            ('a' | 'e' | 'f' | 'g', "") => self.types.float(32),
            ('a' | 'e' | 'f' | 'g', "l") => CType::DOUBLE,
            ('a' | 'e' | 'f' | 'g', _) => self.types.float(80),
            (_, "hh") => self.types.integer(Rank::Char, is_signed),
            (_, "h") => self.types.integer(Rank::Short, is_signed),
            (_, "") => self.types.integer(Rank::Int, is_signed),
            (_, "l" | "z" | "t") => self.types.integer(Rank::Long, is_signed),
            _ => self.types.integer(Rank::LongLong, is_signed),
        };
        // A width bounds the number that is read.
        let is_bounded = directive.width.is_some() && directive.conversion != 'c';
        let value = self.unknown(ty, if is_bounded { Source::Approximation } else { source }, name);
        self.store(Place::new(ty, to), value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_directives_with_an_argument_are_listed() {
        let expected = [
            Directive { width: None, length: "ll", conversion: 'd' },
            Directive { width: Some(15), length: "", conversion: 's' },
        ];
        assert_eq!(directives("é%lld %% %*d %15s %", true), expected);
    }
}
