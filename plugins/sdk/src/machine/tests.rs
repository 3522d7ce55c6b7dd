use super::*;
use crate::facts::Pointees;
use crate::ir::{
    BinaryOp, Edge, Expr, ExprId, ExprKind, Function, Initial, Location, Object, ObjectId, Scope,
    Storage, Variable,
};

/// A program of one straight function, with `int` variables 0 and 1.
struct Line(Program);

const X: VariableId = VariableId(0);
const Y: VariableId = VariableId(1);
const REACHED: Option<Halt> = Some(Halt::Reached(TargetId(0)));

impl Line {
    fn new() -> Self {
        let mut program = Program::default();
        let (name, position, parameters, results) = Default::default();
        let (entry, exit) = (LocationId(1), LocationId(0));
        program.functions.push(Function { name, position, entry, exit, parameters, results });
        program.locations = vec![Location { function: FunctionId(0) }; 2].into();
        let (name, ty, scope) = ("x".into(), Type::INT, Scope::Global);
        program.variables =
            vec![Variable { name, position, ty, scope, temporary: false }; 2].into();
        Line(program)
    }

    fn expr(&mut self, ty: Type, kind: ExprKind) -> ExprId {
        self.0.exprs.push(Expr { kind, ty });
        ExprId::new(self.0.exprs.len() - 1)
    }

    fn then(&mut self, op: Op) {
        let to = LocationId::new(self.0.locations.len());
        self.0.locations.push(Location { function: FunctionId(0) });
        let from = LocationId(to.0 - 1);
        self.0.edges.push(Edge { from, to, op, position: Default::default() });
    }

    fn object(&mut self, size: u64, zeroed: bool) -> ObjectId {
        let object = Object::new("a".into(), Default::default(), Storage::Static, size, 4);
        self.0.objects.push(Object { zeroed, ..object });
        ObjectId::new(self.0.objects.len() - 1)
    }

    fn size(&mut self, size: u128) -> ExprId {
        self.expr(self.0.data_model.size(), ExprKind::Constant(size))
    }

    fn at(&mut self, object: ObjectId, offset: u128) -> ExprId {
        let pointer = self.0.data_model.pointer();
        let (base, offset) = (self.expr(pointer, ExprKind::Address(object)), self.size(offset));
        self.expr(pointer, ExprKind::Binary(BinaryOp::Add, base, offset))
    }

    fn expect(&mut self, kind: ExprKind, value: u128) {
        let (a, b) = (self.expr(Type::INT, kind), self.expr(Type::INT, ExprKind::Constant(value)));
        let condition = self.expr(Type::BOOL, ExprKind::Binary(BinaryOp::Eq, a, b));
        self.then(Op::Assume { condition, holds: true });
    }

    fn finish(mut self) -> (Program, Facts) {
        self.then(Op::Reach { target: TargetId(0) });
        let pointees = Pointees { objects: (0..self.0.objects.len()).collect(), outside: false };
        let facts = Facts {
            pointee_set_of: vec![0; self.0.exprs.len()].into(),
            pointee_sets: vec![pointees].into(),
            ..Facts::default()
        };
        (self.0, facts)
    }
}

#[test]
fn a_huge_array_starts_with_its_initial_values_and_zeros() {
    let mut line = Line::new();
    let array = line.object(1 << 40, true);
    let value = line.expr(Type::INT, ExprKind::Constant(0x0403_0201));
    // These four bytes lie on two pages.
    let offset = 512 - 64 - 2;
    line.0[array].initial.push(Initial { offset, value });
    let (shifted, far) = (line.at(array, u128::from(offset) + 1), line.at(array, 1 << 39));
    line.expect(ExprKind::Load(shifted), 0x04_0302);
    line.expect(ExprKind::Load(far), 0);
    let (program, _) = line.finish();
    assert_eq!(Machine::new(&program).run(9, &mut |_| panic!("nothing is unknown")), REACHED);
}

#[test]
fn unknown_bytes_are_asked_for_once_until_they_are_scrambled() {
    let mut line = Line::new();
    let array = line.object(1 << 20, false);
    let (from, to) = (line.at(array, 0), line.at(array, 4096));
    let (word, all) = (line.size(8), line.size(1 << 20));
    line.then(Op::Copy { to, from, size: word });
    line.expect(ExprKind::Load(to), 1);
    line.expect(ExprKind::Load(from), 1);
    line.then(Op::Scramble { to: from, size: all, source: Source::Uninitialised });
    line.expect(ExprKind::Load(to), 2);
    line.expect(ExprKind::Load(from), 3);
    let (program, _) = line.finish();
    let mut answers = 1..;
    assert_eq!(Machine::new(&program).run(9, &mut |_| answers.next().unwrap()), REACHED);
}

#[test]
fn an_approximation_halts_a_checked_machine_only_where_it_decides() {
    let mut line = Line::new();
    line.then(Op::Havoc { variable: X, source: Source::Approximation, origin: "sin".into() });
    let value = line.expr(Type::INT, ExprKind::Variable(X));
    line.then(Op::Assign { variable: Y, value });
    line.expect(ExprKind::Variable(Y), 7);
    let (program, facts) = line.finish();
    assert_eq!(Machine::new(&program).run(9, &mut |_| 7), REACHED);
    let halt = Machine::checked(&program, &facts).run(9, &mut |_| 7);
    assert_eq!(halt, Some(Halt::Approximated(EdgeId(2))));
}

#[test]
fn only_a_sealed_program_may_read_out_of_bounds() {
    let mut line = Line::new();
    let array = line.object(8, true);
    let beyond = line.at(array, 8);
    line.expect(ExprKind::Load(beyond), 5);
    let (mut program, facts) = line.finish();
    let invalid = Some(Halt::InvalidAccess(Layout::new(&program).address(array) + 8));
    assert_eq!(Machine::checked(&program, &facts).run(9, &mut |_| 5), invalid);
    program.sealed = true;
    assert_eq!(Machine::checked(&program, &facts).run(9, &mut |_| 5), REACHED);
    assert_eq!(Machine::checked(&program, &facts).within_bounds().run(9, &mut |_| 5), invalid);
}
