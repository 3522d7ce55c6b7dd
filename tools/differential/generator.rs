//! Small random programs that always end, and whose behaviour is defined with `-fwrapv`.
//!
//! Side effects stand only where their order is fixed. `STATE` marks each variable of file scope,
//! and `PROBE(value);` on a line of its own each point at which a target may go.

use fastrand::Rng;

const TYPES: [&str; 10] = [
    "_Bool",
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "long",
    "long long",
    "unsigned long long",
];
const CONSTANTS: [&str; 14] = [
    "(-1)",
    "(-128)",
    "127",
    "255",
    "256",
    "32767",
    "65535",
    "2147483647",
    "0x80000000",
    "4294967295",
    "1u",
    "(-3L)",
    "0xffffffffffffffffULL",
    "'\\377'",
];
const OPERATORS: [&str; 14] =
    ["+", "-", "*", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];
const PRELUDE: &str = "char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void);
_Bool __VERIFIER_nondet_bool(void);
union word { unsigned whole; signed char bytes[4]; unsigned short halves[2]; };
STATE union word u = {0x01ff8002};
STATE int a[4] = {1, [2] = -7}, x = 3, *p = &x;
";

struct Generator<'r> {
    rng: &'r mut Rng,
    text: String,
    /// The variables and members in scope that may be written.
    places: Vec<String>,
    /// The loop counters and inputs, which are only read.
    counters: Vec<String>,
    /// How many functions may be called: `pure0`, `effect0`, `pure1` and so on.
    pure: usize,
    effectful: usize,
    names: usize,
}

pub fn program(rng: &mut Rng) -> String {
    let (places, counters) = (vec!["x".to_owned(), "u.whole".to_owned()], Vec::new());
    let text = PRELUDE.to_owned();
    let mut generator = Generator { rng, text, places, counters, pure: 0, effectful: 0, names: 0 };
    generator.record();
    for _ in 0..generator.rng.usize(1..4) {
        let (ty, name, value) = (generator.ty(), generator.name("g"), generator.constant());
        generator.line(format!("STATE {ty} {name} = {value};"));
        generator.places.push(name);
    }
    for _ in 0..generator.rng.usize(..3) {
        generator.functions();
    }
    generator.main();
    generator.text
}

impl Generator<'_> {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn ty(&mut self) -> &'static str {
        self.pick(&TYPES)
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn constant(&mut self) -> String {
        if self.rng.u8(..3) == 0 {
            self.pick(&CONSTANTS).to_owned()
        } else {
            self.rng.u8(..9).to_string()
        }
    }

    fn record(&mut self) {
        let (mut members, mut values) = (String::new(), Vec::new());
        for _ in 0..self.rng.usize(2..5) {
            let name = self.name("m");
            members += &match self.rng.u8(..5) {
                0 => format!(
                    "{} {name} : {}; ",
                    self.pick(&["int", "unsigned"]),
                    self.rng.u8(1..=32)
                ),
                1 => format!(
                    "{} {name} : {}; ",
                    self.pick(&["char", "unsigned short"]),
                    self.rng.u8(1..=8)
                ),
                _ => format!("{} {name}; ", self.ty()),
            };
            values.push(self.constant());
            let owner = self.pick(&["s.", "t.", "q->"]);
            self.places.push(format!("{owner}{name}"));
        }
        let attribute = self.pick(&["", "", "__attribute__((packed))"]);
        self.line(format!("struct {attribute} record {{ {members}}};"));
        self.line(format!(
            "STATE struct record s = {{{}}}, t = {{0}}, *q = &t;",
            values.join(", ")
        ));
    }

    /// One function without side effects, which may recurse, and one with.
    fn functions(&mut self) {
        let (number, outer) = (self.pure, self.places.len());
        let (result, first, second) = (self.ty(), self.ty(), self.ty());
        self.places.extend(["b".to_owned(), "c".to_owned()]);
        let (base, step) = (self.expression(2), self.expression(1));
        self.line(format!("static {result} pure{number}(int n, {first} b, {second} c) {{"));
        self.line(format!("return n > 0 ? pure{number}(n - 1, {step}, b) : {base};\n}}"));
        self.pure += 1;
        self.line(format!("static long effect{number}(int *out, short b, unsigned c) {{"));
        self.statements(1);
        let (stored, returned) = (self.expression(1), self.expression(1));
        self.line(format!("*out = {stored};\nreturn {returned};\n}}"));
        self.effectful += 1;
        self.places.truncate(outer);
    }

    fn main(&mut self) {
        self.line("int main(void) {\nchar in0 = __VERIFIER_nondet_char();");
        self.line(
            "int in1 = __VERIFIER_nondet_uchar() & 3;\n_Bool in2 = __VERIFIER_nondet_bool();",
        );
        self.counters.extend(["in0", "in0", "in1", "in2"].map(str::to_owned));
        self.statements(2);
        self.statements(2);
        self.probe();
        self.probe();
        self.line("return 0;\n}");
    }

    fn place(&mut self) -> String {
        match self.rng.u8(..12) {
            0 => format!("a[{} & 3]", self.leaf()),
            1 => format!("u.bytes[{} & 3]", self.leaf()),
            2 => format!("u.halves[{}]", self.rng.u8(..2)),
            3 => "(*p)".to_owned(),
            _ => self.places[self.rng.usize(..self.places.len())].clone(),
        }
    }

    fn leaf(&mut self) -> String {
        match self.rng.u8(..4) {
            0 => self.constant(),
            1 if !self.counters.is_empty() => {
                self.counters[self.rng.usize(..self.counters.len())].clone()
            }
            _ => self.place(),
        }
    }

    /// An operator that needs a safe right operand, with one.
    fn partial_operation(&mut self, operand: &str) -> (&'static str, String) {
        match self.rng.u8(..4) {
            0 => (self.pick(&["/", "%"]), format!("(({operand} & 7) + 1)")),
            1 => (self.pick(&["/", "%"]), format!("(-2 - (int)({operand} & 3))")),
            _ => (self.pick(&["<<", ">>"]), format!("({operand} & {})", self.pick(&["3", "31"]))),
        }
    }

    fn expression(&mut self, depth: u8) -> String {
        if depth == 0 || self.rng.u8(..6) == 0 {
            return self.leaf();
        }
        let (a, b) = (self.expression(depth - 1), self.expression(depth - 1));
        match self.rng.u8(..24) {
            0 | 1 => format!("({}{a})", self.pick(&["-", "~", "!", "+"])),
            2..=4 => format!("(({}){a})", self.ty()),
            5 | 6 => format!("({a} ? {b} : {})", self.expression(depth - 1)),
            7..=9 => {
                let (operator, b) = self.partial_operation(&b);
                format!("({a} {operator} {b})")
            }
            10 if self.pure > 0 => {
                format!("pure{}({} & 3, {a}, {b})", self.rng.usize(..self.pure), self.leaf())
            }
            11 if self.rng.bool() => {
                format!("(int)((short){a} * {})", self.pick(&["0.3f", "-1.5", "0.1L"]))
            }
            12 => format!("(p {} &a[{}])", self.pick(&["==", "!="]), self.rng.u8(..4)),
            _ => format!("({a} {} {b})", self.pick(&OPERATORS)),
        }
    }

    fn probe(&mut self) {
        let value = self.expression(1);
        self.line(format!("PROBE({value});"));
    }

    fn statements(&mut self, depth: u8) {
        for _ in 0..self.rng.usize(1..5) {
            match self.rng.u8(..10) {
                0..=3 if depth > 0 => self.compound(depth - 1),
                // A target in a function that is never called would not be listed.
                4 if self.counters.iter().any(|name| name == "in0") => self.probe(),
                _ => {
                    let statement = self.simple();
                    self.line(statement);
                }
            }
        }
    }

    fn simple(&mut self) -> String {
        let (place, value) = (self.place(), self.expression(2));
        match self.rng.u8(..16) {
            0 => format!("{place}{};", self.pick(&["++", "--"])),
            1 => format!("{{ long old = {place}--; x = old; }}"),
            2 => format!("{{ long long stored = ({place} = {value}); a[1] = stored >> 1; }}"),
            3 => format!("p = {value} ? &x : a + ({} & 3);", self.leaf()),
            4 => self
                .pick(&["q = &s;", "t = s;", "s = *q;", "__builtin_memcpy(a + 1, &u, 3);"])
                .to_owned(),
            5 | 6 if self.effectful > 0 => {
                let [first, second] = [(); 2].map(|()| self.rng.usize(..self.effectful));
                let (choice, out, other) =
                    (self.leaf(), self.pick(&["p", "&x", "a + 2"]), self.leaf());
                let callee = format!("({choice} ? effect{first} : effect{second})");
                format!("{{ long result = {callee}({out}, {value}, {other}); {place} = result; }}")
            }
            7 | 8 => {
                let (operator, value) = self.partial_operation(&value);
                format!("{place} {operator}= {value};")
            }
            _ => format!(
                "{place} {}= {value};",
                self.pick(&["", "", "", "+", "-", "*", "&", "|", "^"])
            ),
        }
    }

    fn compound(&mut self, depth: u8) {
        let (places, counters) = (self.places.len(), self.counters.len());
        let (name, value) = (self.name("v"), self.expression(2));
        match self.rng.u8(..6) {
            0 => {
                let ty = self.ty();
                self.line(format!("{{ {ty} {name} = {value};"));
                self.places.extend([name.clone(), name]);
            }
            1 => {
                let bound = self.leaf();
                self.line(format!("for (int {name} = {bound} & 3; {name} >= 0; {name}--) {{"));
                self.counters.push(name);
                self.statements(depth);
                let jump = self.pick(&["break", "continue"]);
                self.line(format!("if ({value}) {jump};"));
            }
            2 => {
                self.line(format!("switch ({value} & 7) {{"));
                for label in ["case 0:", "default:", "case 2 ... 4:"] {
                    self.line(label);
                    self.statements(0);
                    let end = self.pick(&["break;", ";"]);
                    self.line(end);
                }
            }
            3 => {
                self.line(format!("{{ if ({value}) goto {name};"));
                self.statements(depth);
                self.line(format!("{name}:"));
            }
            _ => {
                self.line(format!("if ({value}) {{"));
                self.statements(depth);
                self.line("} else {");
            }
        }
        self.statements(depth);
        self.line("}");
        self.places.truncate(places);
        self.counters.truncate(counters);
    }
}
