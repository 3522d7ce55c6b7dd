//! The tables that make up a program.

use std::ops::{Index, IndexMut};

use super::{
    DataModel, Edge, EdgeId, Expr, ExprId, ExprKind, FileId, FunctionId, LocationId, Object,
    ObjectId, Op, Step, TargetId, Type, VariableId,
};
use crate::list::{List, Text};

/// A whole program with its targets.
#[repr(C)]
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The width of addresses.
    pub data_model: DataModel,
    /// Whether pointers from outside stay outside, as SV-COMP has it: they point to none of the
    /// program's objects, and any address outside them, even null, can be read and written.
    /// Otherwise they may also point to any object whose address was handed out.
    pub sealed: bool,
    /// Where executions start: a function without parameters that nothing calls.
    pub start: FunctionId,
    /// The paths of the source files.
    pub files: List<Text>,
    /// Every function has a body; undefined ones are modelled where they are called.
    pub functions: List<Function>,
    /// The scalars that have no address. All start with any value.
    pub variables: List<Variable>,
    /// The things that have one.
    pub objects: List<Object>,
    /// The locations of all functions.
    pub locations: List<Location>,
    /// The edges of all functions.
    pub edges: List<Edge>,
    /// The nodes of all expressions; equal ones are shared.
    pub exprs: List<Expr>,
    /// What must not be reached.
    pub targets: List<Target>,
}

/// A place in a file as it is on disk, whatever `#line` says. Lines and columns count from 1;
/// line 0 marks code that has no source text.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The file.
    pub file: FileId,
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

impl Position {
    /// Whether it is a place in a file, unlike those in the host's models of the C library.
    pub fn is_in_source(self) -> bool {
        self.line > 0
    }
}

/// A function's interface; its body is the edges between `entry` and `exit`.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Function {
    /// The name in the source.
    pub name: Text,
    /// Where it is defined.
    pub position: Position,
    /// Where its body starts. No edge leads here.
    pub entry: LocationId,
    /// Where it returns. No edge starts here.
    pub exit: LocationId,
    /// The variables that get the arguments.
    pub parameters: List<VariableId>,
    /// The variables that hold its results at `exit`.
    pub results: List<VariableId>,
}

/// A point of control.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The function that it lies in.
    pub function: FunctionId,
}

/// Who can name a variable.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    /// Every function.
    Global,
    /// One activation of this function.
    Local(FunctionId),
}

/// A scalar without an address.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// The name in the source; for a temporary, a description.
    pub name: Text,
    /// Where it is declared.
    pub position: Position,
    /// Its type.
    pub ty: Type,
    /// Who can name it.
    pub scope: Scope,
    /// Whether it was made up to hold an intermediate value, and has no name in the source.
    pub temporary: bool,
}

/// An assertion, an error call or an error label. Each gets a verdict of its own.
#[repr(C)]
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// How the source has it: `assert(x > 0)`, `__VERIFIER_error(7)`, `ERROR:`.
    pub description: Text,
    /// The C label of the statement that it lies in, or empty.
    pub label: Text,
    /// Where it stands.
    pub position: Position,
}

macro_rules! tables {
    ($($id:ident => $table:ident: $item:ident, $ids:ident;)*) => {$(
        impl Index<$id> for Program {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for Program {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$table[id.index()]
            }
        }

        impl Program {
            #[doc = concat!("The ids of all `", stringify!($table), "`, in order.")]
            pub fn $ids(&self) -> impl DoubleEndedIterator<Item = $id> + use<> {
                (0..self.$table.len()).map($id::new)
            }
        }
    )*};
}

tables! {
    EdgeId => edges: Edge, edge_ids;
    ExprId => exprs: Expr, expr_ids;
    FileId => files: Text, file_ids;
    FunctionId => functions: Function, function_ids;
    LocationId => locations: Location, location_ids;
    ObjectId => objects: Object, object_ids;
    TargetId => targets: Target, target_ids;
    VariableId => variables: Variable, variable_ids;
}

impl Program {
    /// The value of an expression that is a constant.
    #[inline]
    pub fn constant(&self, expr: ExprId) -> Option<u128> {
        match self[expr].kind {
            ExprKind::Constant(bits) => Some(bits),
            _ => None,
        }
    }

    /// Calls `visit` on an expression and on everything below it, operands first.
    pub fn walk(&self, expr: ExprId, visit: &mut impl FnMut(ExprId)) {
        for operand in self[expr].kind.operands() {
            self.walk(operand, visit);
        }
        visit(expr);
    }

    /// Calls `visit` on each occurrence of a variable in an expression.
    pub fn for_each_variable(&self, expr: ExprId, mut visit: impl FnMut(VariableId)) {
        self.walk(expr, &mut |node| {
            if let ExprKind::Variable(variable) = self[node].kind {
                visit(variable);
            }
        });
    }

    /// The location at which a path stands after `step`.
    pub fn location_after(&self, step: Step) -> LocationId {
        match (step, &self[step.edge()].op) {
            (Step::Take(_), Op::Call { function, .. }) => self[*function].entry,
            _ => self[step.edge()].to,
        }
    }
}
