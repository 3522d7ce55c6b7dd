//! Allocating, copying and filling memory.

use slicecheck_sdk::ir::{BinaryOp, EdgeId, ExprId, Op, Source, Type};

use super::{Call, Modelled};
use crate::frontend::lower::Lowerer;
use crate::frontend::lower::assumptions::Premise;
use crate::frontend::lower::expression::Need;
use crate::frontend::lower::initial_values::HEAP_ALIGNMENT;
use crate::frontend::lower::place::Value;
use crate::frontend::lower::start::Effect;
use crate::frontend::types::CType;

impl Lowerer<'_> {
    pub(super) fn memory_model(&mut self, call: Call) -> Modelled {
        let address = match (call.name, call.arguments) {
            ("free", [_]) => return Ok(Some(self.void())),
            ("alloca", &[size]) => {
                let size = self.taken(size, CType::SIZE);
                self.allocate("alloca", size, false)
            }
            ("malloc", &[size]) => {
                let size = self.taken(size, CType::SIZE);
                let fits = self.is_at_most(size, 1);
                self.allocate_on_heap(call.name, size, fits)
            }
            ("calloc", &[count, each]) => {
                let (count, each) = (self.taken(count, CType::SIZE), self.taken(each, CType::SIZE));
                let fits = self.product_fits(count, each);
                let size = self.builder.binary(BinaryOp::Mul, count, each);
                self.allocate_on_heap(call.name, size, fits)
            }
            ("memcpy" | "memmove" | "memset", &[to, source, size]) => {
                let (to, size) =
                    (self.taken(to, CType::VOID_POINTER), self.taken(size, CType::SIZE));
                let to = if call.need == Need::Value { self.pin(to) } else { to };
                let op = if call.name == "memset" {
                    let byte = self.taken(source, CType::INT);
                    Op::Fill { to, byte: self.builder.convert(Type::BYTE, byte), size }
                } else {
                    Op::Copy { to, from: self.taken(source, CType::VOID_POINTER), size }
                };
                self.rely_on(Premise::MemorySafety);
                self.emit(op);
                to
            }
            ("strlen", &[text]) => {
                let length =
                    self.text_at(text.expr).filter(|text| text.is_ascii()).map(|it| it.len());
                return Ok(length.map(|length| self.number(CType::SIZE, length as u128)));
            }
            _ => return Ok(None),
        };
        Ok(Some(Value { ty: CType::VOID_POINTER, expr: address }))
    }

    /// The condition that `count` elements of `each` bytes are not more than an object can have.
    fn is_at_most(&mut self, count: ExprId, each: u128) -> ExprId {
        let greatest = self.request.data_model.size().sign_bit() - 1;
        self.with_constant(BinaryOp::Le, count, greatest / each.max(1))
    }

    fn product_fits(&mut self, a: ExprId, b: ExprId) -> ExprId {
        match (self.builder.constant(a), self.builder.constant(b)) {
            (_, Some(each)) => self.is_at_most(a, each),
            (Some(each), _) => self.is_at_most(b, each),
            _ => {
                let word = self.request.data_model.size();
                let wide = Type::unsigned(word.bits * 2);
                let (a, b) = (self.builder.convert(wide, a), self.builder.convert(wide, b));
                let product = self.builder.binary(BinaryOp::Mul, a, b);
                self.is_at_most(product, 1)
            }
        }
    }

    fn allocate_on_heap(&mut self, name: &str, size: ExprId, fits: ExprId) -> ExprId {
        let succeed = |this: &mut Self| {
            let edge = this.cursor.here.map(|_| EdgeId::new(this.builder.edges.len()));
            this.deferred.allocations.extend(edge);
            this.allocate(name, size, name == "calloc")
        };
        if !self.is_open() {
            self.rely_on(Premise::AllocationSucceeds);
            return succeed(self);
        }
        let variable = self.temporary(name, self.request.data_model.pointer());
        let (possible, succeeds, fails, after) =
            (self.join(), self.join(), self.join(), self.join());
        self.branch(fits, possible, fails);
        self.land(possible);
        let is_refused = self.havoc(Type::BOOL, Source::Environment, &format!("{name} fails"));
        self.branch(is_refused, fails, succeeds);
        self.land(succeeds);
        let value = succeed(self);
        self.emit(Op::Assign { variable, value });
        self.jump(after);
        self.land(fails);
        let value = self.void().expr;
        self.emit(Op::Assign { variable, value });
        self.defer(Effect::SetErrno);
        self.land(after);
        self.builder.read(variable)
    }

    /// `realloc` needs to know sizes. If it is used, each block gets a header that holds its own.
    pub(in crate::frontend::lower) fn record_allocated_sizes(&mut self) {
        if !self.uses_library_function("realloc") {
            return;
        }
        for edge in std::mem::take(&mut self.deferred.allocations) {
            let Op::Allocate { variable, object, size } = self.builder[edge].op else { continue };
            let whole = self.with_constant(BinaryOp::Add, size, HEAP_ALIGNMENT.into());
            let header = self.builder.read(variable);
            let ops = vec![
                Op::Allocate { variable, object, size: whole },
                Op::Store { address: header, value: size },
                Op::Assign { variable, value: self.builder.offset(header, HEAP_ALIGNMENT) },
            ];
            self.builder.replace(edge, ops);
        }
    }
}
