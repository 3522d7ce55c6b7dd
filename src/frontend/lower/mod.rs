//! From syntax trees to the IR, in one pass that types and lowers. Only what the entry reaches is
//! lowered. Every C variable becomes an object; later passes promote those that need no address.

mod assembly;
mod assumptions;
mod attributes;
mod call;
mod callees;
mod condition;
mod declaration;
mod declarator;
mod expression;
mod flow;
mod function;
mod initial_values;
mod initialiser;
mod jumps;
mod library;
mod link;
mod literals;
mod operators;
mod place;
mod scope;
mod specifiers;
mod start;
mod statement;
mod tags;
mod targets;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use lang_c::span::Span;
use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{FileId, LocationId, ObjectId, Position, Program};

use super::syntax::{Literal, Origins, TokenIndex, Unit};
use super::types::{CType, Types};
use super::{Environment, Lowered, Request};
use crate::input::InputError;
use crate::program::Builder;
use assumptions::Assumptions;
use callees::Families;
use flow::Cursor;
use function::Body;
use link::{Symbol, SymbolId};
use scope::Scope;
use start::Deferred;

type Outcome<T> = Result<T, InputError>;

/// The text that is being lowered.
struct Context {
    unit: usize,
    origins: Rc<Origins>,
    /// Where in the syntax tree's text the edges that are emitted now come from.
    offset: usize,
    /// The scopes inside the unit's own, from the outermost.
    blocks: Vec<Scope>,
}

struct Lowerer<'a> {
    request: &'a Request,
    /// The program's units, its stubs, and last the library.
    units: &'a [Unit],
    /// By unit, the ids of its files.
    files: Vec<Vec<FileId>>,
    file_scopes: Vec<Scope>,
    builder: Builder,
    types: Types,

    symbols: Vec<Symbol<'a>>,
    externals: FxHashMap<String, SymbolId>,
    /// The functions that have an interface and still need a body.
    pending: VecDeque<SymbolId>,
    strings: FxHashMap<Literal, ObjectId>,
    /// The types of the structs and arrays among the objects.
    aggregates: FxHashMap<ObjectId, CType>,
    assumptions: Assumptions,
    families: Families,
    deferred: Deferred,

    context: Context,
    cursor: Cursor,
    joins: Vec<Option<LocationId>>,
    body: Body,
    /// How many expressions enclose the one that is being lowered.
    depth: usize,
}

/// Links and lowers the units of a request's files and stubs.
pub(super) fn translate(request: &Request, mut units: Vec<Unit>) -> Outcome<Lowered> {
    let mut paths = Vec::new();
    let files = number_files(&units, &mut paths);
    units.push(library::unit()?);
    let mut lowerer = Lowerer::new(request, &units, files);
    lowerer.builder.files = paths.iter().map(|path| (*path.to_string_lossy()).into()).collect();
    for unit in 0..units.len() {
        lowerer.declare_unit(unit)?;
    }
    lowerer.lower_program()?;
    lowerer.check_unreached_bodies()?;
    lowerer.list_unrelated_callees();
    lowerer.name_parts();
    lowerer.sort_targets();
    // A line marker may name a file that does not exist.
    paths.retain(|path| path.exists());
    let assumptions = lowerer.assumptions.finish();
    Ok(Lowered { program: lowerer.builder.finish(), assumptions, dependencies: paths })
}

fn number_files(units: &[Unit], paths: &mut Vec<PathBuf>) -> Vec<Vec<FileId>> {
    let mut ids = FxHashMap::default();
    let mut id_of = |path: &PathBuf| {
        *ids.entry(path.clone()).or_insert_with(|| {
            paths.push(path.clone());
            FileId::new(paths.len() - 1)
        })
    };
    units.iter().map(|unit| unit.files().iter().map(&mut id_of).collect()).collect()
}

impl Context {
    fn file_scope(units: &[Unit], unit: usize) -> Context {
        Context { unit, origins: units[unit].origins.clone(), offset: 0, blocks: Vec::new() }
    }
}

impl<'a> Lowerer<'a> {
    fn new(request: &'a Request, units: &'a [Unit], files: Vec<Vec<FileId>>) -> Self {
        let (data_model, sealed) = (request.data_model, request.environment == Environment::SvComp);
        let mut builder = Builder::new(Program { data_model, sealed, ..Program::default() });
        let start = builder.add_function("start".into(), Position::default());
        builder.start = start;
        Lowerer {
            request,
            units,
            files,
            file_scopes: units.iter().map(|_| Scope::default()).collect(),
            types: Types::new(data_model),
            symbols: Vec::new(),
            externals: FxHashMap::default(),
            pending: VecDeque::new(),
            strings: FxHashMap::default(),
            aggregates: FxHashMap::default(),
            assumptions: Assumptions::default(),
            families: Families::default(),
            deferred: Deferred::new(builder[start].entry),
            context: Context::file_scope(units, 0),
            cursor: Cursor::unevaluated(start),
            joins: Vec::new(),
            body: Body::default(),
            depth: 0,
            builder,
        }
    }

    fn unit(&self) -> &'a Unit {
        &self.units[self.context.unit]
    }

    fn library_unit(&self) -> usize {
        self.units.len() - 1
    }

    fn is_open(&self) -> bool {
        self.request.environment == Environment::Open
    }

    /// Makes the next edges and errors come from a node of the syntax tree.
    fn at(&mut self, span: Span) {
        self.context.offset = span.start;
    }

    fn token(&self) -> TokenIndex {
        self.context.origins.token(self.context.offset)
    }

    fn position(&self) -> Position {
        self.position_of(self.context.unit, self.token())
    }

    /// The library has no files, and so its code has no position.
    fn position_of(&self, unit: usize, token: TokenIndex) -> Position {
        self.files.get(unit).map_or_else(Position::default, |files| {
            let place = self.units[unit].place(token);
            Position { file: files[place.file], line: place.line, column: place.column }
        })
    }

    fn error(&self, message: impl Into<String>) -> InputError {
        self.unit().error(self.token(), message)
    }

    fn error_at(&self, span: Span, message: impl Into<String>) -> InputError {
        self.unit().error(self.context.origins.token(span.start), message)
    }
}
