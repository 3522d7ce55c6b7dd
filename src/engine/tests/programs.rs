//! Random programs with two narrow inputs. They branch, loop, recurse, allocate, and access memory
//! at offsets and in sizes that depend on the inputs, always within bounds.

use fastrand::Rng;
use slicecheck_sdk::ir::{
    BinaryOp, ExprId, FunctionId, LocationId, Object, ObjectId, Op, Position, Program, Scope,
    Source, Storage, Target, TargetId, Type, Variable, VariableId,
};

use crate::program::{Builder, Prepared, prepare};

pub(super) const INPUT_BITS: u8 = 3;
const TYPE: Type = Type::BYTE;
const OBJECT_SIZE: u64 = 16;

struct Generator {
    builder: Builder,
    rng: Rng,
    /// Where the next operation goes.
    at: LocationId,
    numbers: Vec<VariableId>,
    pointer: VariableId,
    /// Two arrays, an allocation site, and the home of another pointer.
    objects: [ObjectId; 4],
    recursive: Option<FunctionId>,
}

pub(super) fn random_program(seed: u64) -> Prepared {
    let mut builder =
        Builder::new(Program { sealed: seed.is_multiple_of(2), ..Program::default() });
    let start = builder.add_function("start".into(), Position::default());
    let address = builder.data_model.pointer();
    let [a, b, c, pointer] =
        [("a", TYPE), ("b", TYPE), ("c", TYPE), ("p", address)].map(|(name, ty)| {
            let (name, position, scope) = (name.into(), Position::default(), Scope::Global);
            builder.add_variable(Variable { name, position, ty, scope, temporary: false })
        });
    let objects =
        [Storage::Static, Storage::Static, Storage::Dynamic, Storage::Static].map(|storage| {
            let size = if storage == Storage::Dynamic { 0 } else { OBJECT_SIZE };
            let object = Object::new("object".into(), Position::default(), storage, size, 8);
            builder.add_object(Object { zeroed: true, ..object })
        });
    let (at, rng, numbers) = (builder[start].entry, Rng::with_seed(seed), vec![a, b, c]);
    let mut generator = Generator { builder, rng, at, numbers, pointer, objects, recursive: None };
    generator.recursive = Some(generator.recursive_function());
    generator.at = at;
    generator.initialise();
    generator.block(2, 6);
    (0..4).for_each(|_| generator.check());
    generator.jump(generator.builder[start].exit);
    prepare(generator.builder.finish())
}

impl Generator {
    fn initialise(&mut self) {
        for variable in self.numbers.clone() {
            let input = self.local(Type::unsigned(INPUT_BITS));
            let value = if variable == self.numbers[2] {
                self.builder.number(TYPE, self.rng.u128(..))
            } else {
                self.emit(Op::Havoc {
                    variable: input,
                    source: Source::Input,
                    origin: "input".into(),
                });
                let input = self.builder.read(input);
                self.builder.convert(TYPE, input)
            };
            self.emit(Op::Assign { variable, value });
        }
        let [first, second, _, home] = self.objects;
        let [first, second, home] = [first, second, home].map(|it| self.builder.address(it));
        self.emit(Op::Assign { variable: self.pointer, value: first });
        self.emit(Op::Store { address: home, value: second });
    }

    /// `f(n) { ...; return n == 0 ? any : f(n - 1) + any; }`
    fn recursive_function(&mut self) -> FunctionId {
        let function = self.builder.add_function("f".into(), Position::default());
        self.at = self.builder[function].entry;
        let [n, result] = [(); 2].map(|()| self.local(TYPE));
        self.builder[function].parameters.push(n);
        self.builder[function].results.push(result);
        self.block(0, 1);
        self.assign(result, 0);
        let (count, done) = (self.builder.read(n), self.builder[function].exit);
        let goes_on = self.builder.truth(count);
        self.leave_unless(goes_on, done);
        let arguments = vec![self.with_constant(BinaryOp::Sub, count, 1)].into();
        self.emit(Op::Call { function, arguments, results: vec![result].into() });
        let (below, more) = (self.builder.read(result), self.number(0));
        let value = self.builder.binary(BinaryOp::Add, below, more);
        self.emit(Op::Assign { variable: result, value });
        self.jump(done);
        function
    }

    fn block(&mut self, depth: u32, statements: u32) {
        (0..statements).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: u32) {
        let variable = self.numbers[self.rng.usize(..self.numbers.len())];
        let op = match self.rng.u8(..if depth == 0 { 10 } else { 16 }) {
            0..3 => return self.assign(variable, 2),
            3 | 4 => {
                let (ty, byte) = (self.width(), self.number(1));
                let wide = self.builder.convert(ty, byte);
                Op::Store {
                    address: self.address(),
                    value: self.with_constant(BinaryOp::Mul, wide, 0x0307_0501),
                }
            }
            5 => Op::Copy { to: self.address(), from: self.address(), size: self.offset() },
            6 => Op::Fill { to: self.address(), byte: self.number(1), size: self.offset() },
            7 => Op::Assign { variable: self.pointer, value: self.base() },
            8 if self.rng.bool() => {
                Op::Store { address: self.builder.address(self.objects[3]), value: self.base() }
            }
            8 => {
                let size = self.builder.size(OBJECT_SIZE);
                Op::Allocate { variable: self.pointer, object: self.objects[2], size }
            }
            9 => return self.check(),
            10..13 => return self.branch(depth - 1),
            13 | 14 => return self.repeat(depth - 1),
            _ => {
                let (function, count) = (self.recursive.unwrap(), self.small(3));
                Op::Call { function, arguments: vec![count].into(), results: vec![variable].into() }
            }
        };
        self.emit(op);
    }

    fn branch(&mut self, depth: u32) {
        let (condition, fork, join) = (self.condition(), self.at, self.location());
        for holds in [true, false] {
            self.at = fork;
            self.emit(Op::Assume { condition, holds });
            self.block(depth, 1 + u32::from(holds));
            self.jump(join);
        }
        self.at = join;
    }

    /// A loop that counts down, and may be left early.
    fn repeat(&mut self, depth: u32) {
        let (variable, value, after) = (self.local(TYPE), self.small(3), self.location());
        self.emit(Op::Assign { variable, value });
        let (head, count) = (self.at, self.builder.read(variable));
        let goes_on = self.builder.truth(count);
        self.leave_unless(goes_on, after);
        self.block(depth, 2);
        if self.rng.bool() {
            let stays = self.condition();
            self.leave_unless(stays, after);
        }
        let value = self.with_constant(BinaryOp::Sub, count, 1);
        self.emit(Op::Assign { variable, value });
        self.jump(head);
        self.at = after;
    }

    fn check(&mut self) {
        let (value, constant, failure) = (self.number(1), self.rng.u128(1..12), self.location());
        let passes = self.with_constant(BinaryOp::Ne, value, constant);
        self.leave_unless(passes, failure);
        let (target, position) = (TargetId::new(self.builder.targets.len()), Position::default());
        self.builder.targets.push(Target {
            description: "error".into(),
            label: "".into(),
            position,
        });
        self.builder.append(failure, Op::Reach { target }, position);
    }

    fn assign(&mut self, variable: VariableId, depth: u32) {
        let value = self.number(depth);
        self.emit(Op::Assign { variable, value });
    }

    fn number(&mut self, depth: u32) -> ExprId {
        use BinaryOp::{Add, And, Mul, Sub, Xor};
        match self.rng.u8(..if depth == 0 { 3 } else { 8 }) {
            0 => self.builder.number(TYPE, self.rng.u128(..5)),
            1 | 2 => self.builder.read(self.numbers[self.rng.usize(..self.numbers.len())]),
            3..6 => {
                let (ty, address) = (self.width(), self.address());
                let (loaded, shift) = (self.builder.load(ty, address), self.rng.u64(..ty.bytes()));
                let shifted = self.with_constant(BinaryOp::Shr, loaded, (8 * shift).into());
                self.builder.convert(TYPE, shifted)
            }
            _ => {
                let (a, b) = (self.number(depth - 1), self.number(depth - 1));
                self.builder.binary([Add, Add, Sub, Mul, And, Xor][self.rng.usize(..6)], a, b)
            }
        }
    }

    fn condition(&mut self) -> ExprId {
        let (op, a, b) = match self.rng.u8(..5) {
            0 => (BinaryOp::Eq, self.base(), self.base()),
            1 => (BinaryOp::Ne, self.number(1), self.number(0)),
            _ => (BinaryOp::Lt, self.number(1), self.number(0)),
        };
        self.builder.binary(op, a, b)
    }

    /// The start of an array or of an allocation.
    fn base(&mut self) -> ExprId {
        match self.rng.usize(..5) {
            index @ 0..2 => self.builder.address(self.objects[index]),
            2 => {
                let (ty, home) =
                    (self.builder.data_model.pointer(), self.builder.address(self.objects[3]));
                self.builder.load(ty, home)
            }
            _ => self.builder.read(self.pointer),
        }
    }

    fn address(&mut self) -> ExprId {
        let (base, offset) = (self.base(), self.offset());
        self.builder.binary(BinaryOp::Add, base, offset)
    }

    fn offset(&mut self) -> ExprId {
        let mask = [7, 7, 6, 4][self.rng.usize(..4)];
        let (ty, small) = (self.builder.data_model.size(), self.small(mask));
        self.builder.convert(ty, small)
    }

    fn small(&mut self, mask: u128) -> ExprId {
        let number = self.number(0);
        self.with_constant(BinaryOp::And, number, mask)
    }

    fn width(&mut self) -> Type {
        Type::unsigned(8 << self.rng.u8(..3))
    }

    fn with_constant(&mut self, op: BinaryOp, a: ExprId, constant: u128) -> ExprId {
        let constant = self.builder.number(self.builder.type_of(a), constant);
        self.builder.binary(op, a, constant)
    }

    fn local(&mut self, ty: Type) -> VariableId {
        let function = self.builder[self.at].function;
        self.builder.add_temporary(function, "t".into(), ty, Position::default())
    }

    fn location(&mut self) -> LocationId {
        let function = self.builder[self.at].function;
        self.builder.add_location(function)
    }

    fn emit(&mut self, op: Op) {
        self.at = self.builder.append(self.at, op, Position::default());
    }

    fn jump(&mut self, to: LocationId) {
        self.builder.add_edge(self.at, to, Op::Skip, Position::default());
    }

    fn leave_unless(&mut self, condition: ExprId, to: LocationId) {
        self.builder.add_edge(
            self.at,
            to,
            Op::Assume { condition, holds: false },
            Position::default(),
        );
        self.emit(Op::Assume { condition, holds: true });
    }
}
