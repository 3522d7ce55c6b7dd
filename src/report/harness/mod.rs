//! A C file that plays the world outside a program, so that it runs into a counterexample's target.

mod library;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use slicecheck_sdk::ir::{Op, Source, TargetId, Type};
use slicecheck_sdk::machine::Layout;

use super::c_text::{is_identifier, literal, type_name};
use super::text::printable;
use crate::config::DataModel;
use crate::engine::{Counterexample, Input, Via};
use crate::input;
use crate::pipeline::Translation;
use crate::task::Task;

/// The variables that the C library defines.
const LIBRARY_VARIABLES: [&str; 8] =
    ["stdin", "stdout", "stderr", "environ", "optarg", "optind", "opterr", "optopt"];
/// The size of an undefined variable whose type is not known any more.
const VARIABLE_BYTES: u64 = 4096;
const VALUES_PER_LINE: usize = 8;

/// A harness, and what it leaves to chance.
pub struct Harness {
    /// The C text.
    pub text: String,
    /// The uninitialised or foreign data that the execution reads, and that a harness can't set.
    pub uncontrolled: Vec<String>,
}

struct Writer<'a> {
    task: &'a Task,
    translation: &'a Translation,
    /// The inputs that no part of the harness has taken care of yet, in order.
    inputs: Vec<&'a Input>,
    /// The words of the program's files.
    words: BTreeSet<String>,
    defined: BTreeSet<String>,
    text: String,
}

impl Harness {
    /// The harness for an execution, to be saved as `path`.
    pub fn new(
        task: &Task,
        translation: &Translation,
        (target, execution): (TargetId, &Counterexample),
        path: &Path,
    ) -> Harness {
        let (program, mut words) = (&translation.prepared.program, BTreeSet::new());
        for text in translation.dependencies.iter().filter_map(|it| input::read_text(it).ok()) {
            let all = text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_');
            words.extend(all.collect::<BTreeSet<_>>().into_iter().map(str::to_owned));
        }
        let (inputs, defined, text) =
            (execution.inputs.iter().collect(), BTreeSet::new(), String::new());
        let mut writer = Writer { task, translation, inputs, words, defined, text };
        writer.text += include_str!("prelude.c");
        writer.outside_memory();
        writer.errors_and_assumptions();
        writer.library();
        writer.entry();
        writer.functions();
        writer.variables();

        let open = writer.inputs.iter().filter(|input| input.source != Source::Approximation);
        let uncontrolled: BTreeSet<String> = open.map(|input| input.origin.clone()).collect();
        let place = program.show_position(program[target].position);
        let header = [
            format!("Leads {} to {} at {place}.", task.name, program[target].description),
            "Build it with the program, and run that:".to_owned(),
            format!("  {}", command(task, path)),
        ];
        let header: String = header.iter().map(|line| comment(line)).collect();
        Harness { text: header + writer.text.as_str(), uncontrolled: Vec::from_iter(uncontrolled) }
    }
}

/// Unused functions are dropped, since they may call what nobody defines.
fn command(task: &Task, harness: &Path) -> String {
    let options =
        "gcc -g -w -fwrapv -fno-builtin -ffunction-sections -fdata-sections -Wl,--gc-sections";
    let narrow =
        (task.config.data_model == DataModel::Ilp32).then_some(" -m32 -msse2 -mfpmath=sse");
    let units = || task.files.iter().chain(&task.stubs);
    let mut flags: Vec<&[String]> = units().map(|unit| &unit.flags[..]).collect();
    flags.dedup();
    let paths = units().map(|unit| &*unit.path).chain([harness]).map(|it| Path::new(".").join(it));
    let words = flags.concat().into_iter().chain(paths.map(|it| it.to_string_lossy().into_owned()));
    let quote = |word: String| format!(" {}", shlex::try_quote(&word).unwrap_or_default());
    format!("{options}{}{} -lm", narrow.unwrap_or_default(), words.map(quote).collect::<String>())
}

/// A name can't end the comment, in any dialect of C.
fn comment(text: &str) -> String {
    format!("/* {} */\n", printable(text).replace("*/", "*\\/"))
}

/// The values of some inputs, as an initialiser.
fn initialiser(inputs: &[&Input]) -> String {
    let line = |inputs: &[&Input]| {
        inputs.iter().map(|input| literal(input.ty, input.value)).collect::<Vec<_>>().join(", ")
    };
    format!("{{{}}}", inputs.chunks(VALUES_PER_LINE).map(line).collect::<Vec<_>>().join(",\n    "))
}

impl<'a> Writer<'a> {
    fn take(&mut self, is_wanted: impl Fn(&Input) -> bool) -> Vec<&'a Input> {
        self.inputs.extract_if(.., |input| is_wanted(input)).collect()
    }

    /// Adds a definition that yields to the program's own, unless the name has one here.
    fn define(&mut self, name: &str, definition: &str) {
        if is_identifier(name) && self.defined.insert(name.to_owned()) {
            self.text += &format!("\nWEAK {definition}\n");
        }
    }

    fn subjects(&self, premise: &'a str) -> impl Iterator<Item = &'a String> + use<'a> {
        let assumptions = self.translation.assumptions.iter();
        assumptions.filter(move |it| it.id.starts_with(premise)).flat_map(|it| &it.subjects)
    }

    fn errors_and_assumptions(&mut self) {
        let property = &self.task.config.property;
        for word in self.words.clone() {
            let body = match &*word {
                _ if property.forbids_call(&word) => "reached(__func__);",
                "__VERIFIER_assume" | "__CPROVER_assume" => "if (!holds) diverged(__func__);",
                "assert" | "__VERIFIER_assert" => "if (!holds) reached(__func__);",
                "__VERIFIER_atomic_begin" | "__VERIFIER_atomic_end" => "",
                _ => continue,
            };
            let parameter = if body.contains("holds") { "int holds" } else { "void" };
            self.define(&word, &format!("void {word}({parameter}) {{ {body} }}"));
        }
    }

    /// Calls the entry before `main` would be, if it is another or takes arguments.
    fn entry(&mut self) {
        let entry = &self.task.config.property.entry;
        let arguments =
            self.take(|it| it.origin.starts_with("argument ") && it.source == Source::Input);
        if entry == "main" && arguments.is_empty() {
            return;
        }
        let types: Vec<_> = arguments.iter().filter_map(|input| type_name(input.ty)).collect();
        let values: Vec<_> = arguments.iter().map(|input| literal(input.ty, input.value)).collect();
        let (types, values) = (types.join(", "), values.join(", "));
        self.text += &format!(
            "\nextern int {entry}({types});\n\n__attribute__((constructor)) static void enter(void) {{\n  \
             {entry}({values});\n  diverged(\"{entry}\");\n}}\n"
        );
        if entry != "main" {
            self.define("main", "int main(void) { return 0; }");
        }
    }

    /// Each function from outside returns its values in order.
    fn functions(&mut self) {
        let mut results = BTreeMap::new();
        for edge in &self.translation.prepared.program.edges {
            if let Op::Havoc { variable, source: Source::Input | Source::Environment, origin } =
                &edge.op
                && edge.position.is_in_source()
                && !origin.ends_with("scanf")
            {
                results.insert(&**origin, self.translation.prepared.program[*variable].ty);
            }
        }
        results.into_iter().for_each(|(name, ty)| self.function(name, ty));
        for name in self.subjects("undefined-function") {
            self.define(name, &format!("void {name}(void) {{}}"));
        }
        for name in self.words.clone().iter().filter(|it| it.starts_with("__VERIFIER_nondet_")) {
            self.define(name, &format!("void {name}(void) {{}}"));
        }
    }

    fn function(&mut self, name: &str, ty: Type) {
        let Some(result) = type_name(ty).filter(|_| is_identifier(name)) else { return };
        let inputs = self.take(|it| it.origin == name && matches!(it.via, Via::Result { .. }));
        let body = match inputs.is_empty() {
            true => " diverged(__func__); ".to_owned(),
            false => format!(
                "\n  static {result} values[] = {};\n  static unsigned long next;\n  \
                 return NEXT(values, next);\n",
                initialiser(&inputs)
            ),
        };
        self.define(name, &format!("{result} {name}(void) {{{body}}}"));
    }

    /// The variables that are declared but not defined. A scalar gets its first value.
    fn variables(&mut self) {
        let objects = &self.translation.prepared.program.objects;
        for name in
            self.subjects("external-variable").filter(|it| !LIBRARY_VARIABLES.contains(&&***it))
        {
            let first =
                self.inputs.iter().position(|it| it.origin == *name && it.via == Via::Variable);
            let definition = match first.map(|index| self.inputs.remove(index)) {
                Some(&Input { ty, value, .. }) => {
                    format!(
                        "{} {name} = {};",
                        type_name(ty).unwrap_or_default(),
                        literal(ty, value)
                    )
                }
                None => {
                    let size = objects.iter().find(|it| *it.name == **name).map(|it| it.size);
                    let size = size.unwrap_or(VARIABLE_BYTES).clamp(1, 1 << 24);
                    format!("__attribute__((aligned)) char {name}[{size}];")
                }
            };
            self.define(name, &definition);
        }
    }

    /// Puts the memory behind pointers from outside where the execution had it.
    fn outside_memory(&mut self) {
        let pointers = self
            .inputs
            .iter()
            .filter(|it| it.ty.is_pointer() && it.source != Source::Uninitialised);
        let mut addresses: BTreeSet<u64> = pointers.map(|input| input.value as u64).collect();
        let mut stores = String::new();
        let is_mappable = |address| address >= Layout::NULL_PAGES;
        for input in self.take(|it| matches!(it.via, Via::Outside(address) if is_mappable(address)))
        {
            if let (Via::Outside(address), Some(ty)) = (&input.via, type_name(input.ty)) {
                addresses.extend(
                    [*address]
                        .into_iter()
                        .chain(input.ty.is_pointer().then_some(input.value as u64)),
                );
                // Where two reads overlap, the first decides, so it is stored last.
                stores.insert_str(
                    0,
                    &format!("  *({ty} *){address:#x} = {};\n", literal(input.ty, input.value)),
                );
            }
        }
        let pages: String = addresses
            .iter()
            .filter(|&&it| is_mappable(it))
            .map(|it| format!("  provide({it:#x});\n"))
            .collect();
        if !pages.is_empty() {
            self.text += include_str!("outside.c");
            self.text += &format!(
                "\n__attribute__((constructor(101))) static void lay_out(void) {{\n{pages}{stores}}}\n"
            );
        }
    }
}
