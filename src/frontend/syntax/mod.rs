//! From a file to syntax trees: preprocess, tokenise, bridge to lang-c, parse.

mod bridge;
mod columns;
mod lexer;
mod limits;
mod lines;
mod literal;
pub mod marker;
mod outline;
mod parentheses;
mod plain;
mod pragmas;
mod preprocess;
mod words;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lang_c::ast::{Expression, ExternalDeclaration, Statement};
use lang_c::driver::{Config, Flavor, SyntaxError, parse_preprocessed};
use lang_c::span::Node;
use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::DataModel;

pub use lines::Place;
pub use literal::{Encoding, Literal};
pub use outline::{CycleStart, Outline, Spot};

use super::SourceFile;
use crate::input::{self, InputError};
use bridge::{Bridge, TypedefWords};
use lexer::{Kind, Tokens};
use lines::Lines;
use plain::Plain;
use pragmas::{Layout, Linkage, Pragmas};

/// The index of a token in its unit.
pub type TokenIndex = usize;

/// Which token each part of a text for lang-c came from. Without a text, spans count tokens.
#[derive(Debug, Default)]
pub struct Origins {
    offsets: Vec<u32>,
    tokens: Vec<u32>,
}

impl Origins {
    fn push(&mut self, offset: usize, token: TokenIndex) {
        self.offsets.push(offset as u32);
        self.tokens.push(token as u32);
    }

    /// The token at an offset of a syntax tree's span.
    pub fn token(&self, offset: usize) -> TokenIndex {
        if self.tokens.is_empty() {
            return offset;
        }
        // The space before a token counts as part of it.
        let after = self.offsets.partition_point(|&start| start as usize - 1 <= offset);
        self.tokens.get(after.saturating_sub(1)).map_or(0, |&token| token as usize)
    }

    /// An offset that `token` maps back to a token of a unit's outline.
    pub fn offset(&self, token: TokenIndex) -> usize {
        let index = self.tokens.partition_point(|&earlier| (earlier as usize) < token);
        self.offsets.get(index).map_or(0, |&offset| offset as usize)
    }
}

/// A translation unit, of which all but the function bodies is parsed.
#[derive(Debug)]
pub struct Unit {
    /// Its declarations and function definitions, the latter with empty bodies.
    pub outline: Vec<Node<ExternalDeclaration>>,
    /// What the spans of `outline` refer to.
    pub origins: Rc<Origins>,
    tokens: Tokens,
    lines: Lines,
    /// By token, its column before preprocessing; 0 or missing where `lines` knows best.
    columns: Vec<u32>,
    pragmas: Pragmas,
    typedef_words: TypedefWords,
}

impl Unit {
    /// Reads a file, through the preprocessor if it needs that.
    pub fn read(file: &SourceFile, data_model: DataModel) -> Result<Unit, InputError> {
        let text = input::normalise(&file.path, input::read_bytes(&file.path)?)?;
        if preprocess::is_needed(file, &text) {
            Unit::parse(&file.path, preprocess::run(file, &text, data_model)?, Some(&text))
        } else {
            Unit::parse(&file.path, text, None)
        }
    }

    /// Parses a text without macros. Its line markers count only if we made it from an `original`.
    pub fn parse(path: &Path, text: Vec<u8>, original: Option<&[u8]>) -> Result<Unit, InputError> {
        let mut lines = Lines::new(path, &text, original.is_some());
        let mut pragmas = Pragmas::default();
        let tokens = lexer::tokenise(text, &mut lines, &mut pragmas)
            .and_then(|tokens| limits::check(&tokens).map(|()| tokens))
            .map_err(|(offset, message)| lines.error(lines.place(offset), message))?;
        let columns = original.map_or(Vec::new(), |text| columns::recover(&tokens, &lines, text));
        let typedef_words = bridge::typedef_words(&tokens);
        let (text, origins) = Bridge::new(&tokens, &typedef_words).outline();
        let origins = Rc::new(origins);
        let mut unit =
            Unit { outline: vec![], origins, tokens, lines, columns, pragmas, typedef_words };
        unit.outline = unit.run_parser(text, &unit.origins)?;
        Ok(unit)
    }

    /// Parses the function body that opens at a token. `is_type` tells the typedef names in scope.
    pub fn parse_body(
        &self,
        open: TokenIndex,
        is_type: impl Fn(&str) -> bool,
    ) -> Result<(Node<Statement>, Origins), InputError> {
        let words = self.words_in(open).filter(|word| self.typedef_words.contains(*word));
        let mut prefix = String::new();
        for word in words.collect::<FxHashSet<_>>() {
            let mut name = String::new();
            bridge::write_word(word, &mut name);
            if is_type(&name) {
                prefix.extend(["typedef int ", &name, ";"]);
            }
        }
        prefix.push_str("void __slicecheck_body(void)");
        let (text, origins) = Bridge::new(&self.tokens, &self.typedef_words).body(&prefix, open);
        match self.run_parser(text, &origins)?.pop().map(|last| last.node) {
            Some(ExternalDeclaration::FunctionDefinition(it)) => Ok((it.node.statement, origins)),
            _ => Err(self.error(open, "syntax error: expected a function body")),
        }
    }

    /// The condition for which [`marker::PLAIN`] stands at a token. Its spans count tokens.
    pub fn plain_condition(&self, token: TokenIndex) -> Option<Node<Expression>> {
        self.plain().is_condition(token).then(|| self.plain().condition(token))
    }

    /// Likewise for a run of assignments.
    pub fn plain_assignments(
        &self,
        mut token: TokenIndex,
    ) -> impl Iterator<Item = Node<Expression>> {
        std::iter::from_fn(move || {
            let after = self.plain().after_assignment(token)?;
            Some(self.plain().assignment(std::mem::replace(&mut token, after)))
        })
    }

    fn plain(&self) -> Plain<'_> {
        Plain { tokens: &self.tokens, typedef_words: &self.typedef_words }
    }

    /// The number of tokens in the function body that opens at a token.
    pub fn body_length(&self, open: TokenIndex) -> usize {
        self.tokens.skip(open) - open
    }

    /// Whether the function body that opens at a token has a name in it.
    pub fn body_mentions(&self, open: TokenIndex, name: &str) -> bool {
        self.words_in(open).any(|word| word == name.as_bytes())
    }

    /// The keywords and names in the function body that opens at a token.
    fn words_in(&self, open: TokenIndex) -> impl Iterator<Item = &[u8]> {
        let words = (open..self.tokens.skip(open)).filter(|&at| self.tokens.is(at, Kind::Word));
        words.map(|at| self.tokens.spelling(at))
    }

    /// The value of a character constant or of adjacent string literals in a syntax tree.
    pub fn literal(&self, pieces: &[String]) -> Literal {
        let token = |piece: &String| piece.trim_matches(['"', '\'']).parse().ok();
        let pieces = pieces.iter().filter_map(token).map(|at| self.tokens.spelling(at));
        Literal::decode(&pieces.collect::<Vec<_>>())
    }

    /// What pragmas say about a struct that is defined at a token.
    pub fn layout(&self, token: TokenIndex) -> Layout {
        self.pragmas.layout_at(self.tokens.offset(token))
    }

    /// What pragmas say about a name.
    pub fn linkage(&self, name: &str) -> Option<&Linkage> {
        self.pragmas.linkages.get(name)
    }

    /// The main file, then the headers that it includes.
    pub fn files(&self) -> &[PathBuf] {
        &self.lines.files
    }

    pub fn place(&self, token: TokenIndex) -> Place {
        let place = self.lines.place(self.tokens.offset(token));
        let recovered = self.columns.get(token).copied().filter(|&column| column != 0);
        Place { column: recovered.unwrap_or(place.column), ..place }
    }

    pub fn error(&self, token: TokenIndex, message: impl Into<String>) -> InputError {
        self.lines.error(self.place(token), message.into())
    }

    fn run_parser(
        &self,
        text: String,
        origins: &Origins,
    ) -> Result<Vec<Node<ExternalDeclaration>>, InputError> {
        let config =
            Config { cpp_command: String::new(), cpp_options: vec![], flavor: Flavor::GnuC11 };
        let parsed = parse_preprocessed(&config, text);
        parsed.map(|parse| parse.unit.0).map_err(|error| self.syntax_error(&error, origins))
    }

    fn syntax_error(&self, error: &SyntaxError, origins: &Origins) -> InputError {
        let token = origins.token(error.offset);
        let found = match error.offset < error.source.len() {
            true => format!("`{:.40}`", String::from_utf8_lossy(self.tokens.spelling(token))),
            false => "the end of the file".to_owned(),
        };
        let message = match [";", ")", "]", ":"].iter().find(|it| error.expected.contains(*it)) {
            Some(expected) if !error.expected.contains("sizeof") => {
                format!("syntax error: expected `{expected}` before {found}")
            }
            _ if error.expected.contains("<typedef_name>") && self.tokens.is(token, Kind::Word) => {
                format!("syntax error: {found} is not a known type")
            }
            _ => format!("syntax error at {found}"),
        };
        self.error(token, message)
    }
}
