//! The functions of the C library that yield inputs, to match their models in the front end.

use slicecheck_sdk::ir::Type;

use super::{Writer, initialiser};
use crate::engine::Input;
use crate::report::c_text::{literal, type_name};

impl Writer<'_> {
    pub(super) fn library(&mut self) {
        let has = |name: &str| self.inputs.iter().any(|input| input.origin.contains(name));
        let (scans, reads) = (has("scanf"), self.inputs.iter().any(|it| it.origin == "getchar"));
        if self.inputs.iter().any(|input| input.origin == "rand") {
            self.function("rand", Type::INT);
            self.define("random", "long random(void) { return rand(); }");
        }
        if scans || reads {
            self.function("getchar", Type::INT);
            self.text += include_str!("getchar.c");
        }
        if scans {
            self.scanf();
        }
        self.allocations();
        // The program gets the real streams, and the functions above ignore which is which.
        self.take(|input| ["stdin", "stdout", "stderr"].contains(&&*input.origin));
    }

    fn scanf(&mut self) {
        let item = |input: &&Input| {
            let (ty, value) =
                (type_name(input.ty).unwrap_or_default(), literal(input.ty, input.value));
            match input.origin.ends_with("misses") {
                true => format!("  {{.is_missed_count = 1, .value = {value}}},\n"),
                false => format!("  {{&({ty}){{{value}}}, sizeof({ty})}},\n"),
            }
        };
        let is_scanned =
            |it: &Input| it.origin.split(' ').any(|word| ["scanf", "fscanf"].contains(&word));
        let items: String = self.take(is_scanned).iter().map(item).collect();
        self.text += "\nstatic const struct { void *bytes; int size, is_missed_count, value; }";
        self.text += &format!(" scanned[] = {{\n{items}}};\n{}", include_str!("scanf.c"));
    }

    /// Those inside the models of other functions, such as `strdup`, can't be made to fail.
    fn allocations(&mut self) {
        let is_choice = |it: &Input| ["malloc fails", "calloc fails"].contains(&&*it.origin);
        let choices = self.take(|input| is_choice(input) && input.position.is_in_source());
        self.take(|input| is_choice(input) && input.value == 0);
        if choices.iter().any(|choice| choice.value == 1) {
            self.text += &format!("\nstatic const char refusals[] = {};\n", initialiser(&choices));
            self.text += include_str!("malloc.c");
        }
    }
}
