//! Reading C: linking, headers, encodings, and what is refused.

use crate::support::{Ran, Scratch};

fn verify(program: &str) -> Ran {
    Scratch::with(&[("a.c", program)]).verify(&["a.c"])
}

#[test]
fn units_share_external_names_and_keep_static_ones() {
    let main = "#include <assert.h>
        static int own = 1; int tentative; extern int sized[];
        __attribute__((weak)) int hook(void) { return 0; }
        int other(void), stubbed(void), defined(void); unsigned long strlen(const char *);
        int main(void) {
            assert(own == 1 && other() == 2 && tentative == 3 && sized[1] == 5);
            assert(hook() == 6 && stubbed() == 7 && defined() == 8 && strlen(\"\") == 9);
        }";
    let other = "static int own = 2; int tentative = 3, sized[] = {4, 5};
        int other(void) { return own; } int hook(void) { return 6; } int defined(void) { return 8; }
        unsigned long strlen(const char *text) { return 9; }";
    let stubs = "int stubbed(void) { return 7; } int defined(void) { return 0; }";
    let scratch = Scratch::with(&[("a.c", main), ("b.c", other), ("stubs.c", stubs)]);
    scratch.verify(&["a.c", "b.c", "--stub", "stubs.c"]).assert_verdict("true");
    scratch.verify(&["a.c", "b.c"]).assert_verdict("false");
    scratch.verify(&["a.c", "b.c", "stubs.c"]).assert_refused(&["stubs.c:1:", "twice", "b.c:2:"]);
}

#[test]
fn the_standard_and_posix_headers_are_read() {
    let headers = "assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp \
        signal stdalign stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath \
        threads time uchar wchar wctype aio arpa/inet dirent dlfcn fcntl fnmatch glob grp iconv \
        netdb netinet/in netinet/tcp poll pthread pwd regex sched semaphore spawn strings sys/mman \
        sys/resource sys/select sys/socket sys/stat sys/time sys/uio sys/un sys/wait syslog termios \
        unistd cpio fmtmsg ftw langinfo libgen monetary mqueue net/if nl_types search sys/ipc sys/msg \
        sys/sem sys/shm sys/statvfs sys/times sys/types sys/utsname tar ulimit utime utmpx wordexp";
    let includes: String =
        headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    let program = includes + "int main(void) { assert(sizeof(struct sockaddr_in) == 16); }";
    let scratch = Scratch::with(&[("a.c", &program)]);
    for option in ["-DNOTHING", "-D_GNU_SOURCE", "--data-model=ILP32"] {
        scratch.verify(&[option, "a.c"]).assert_verdict("true");
    }
}

#[test]
fn positions_are_physical_whatever_the_encoding_and_the_line_markers() {
    for include in ["", "#include <stddef.h>"] {
        let text = format!(
            "{include}\r\n#line 90 \"b.c\"\r\n/* \u{e9} */\r\nint main() {{\r\n  reach_error();\r\n}}"
        );
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin1 = text.chars().map(|character| character as u8).collect();
        for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, latin1] {
            let scratch = Scratch::new();
            scratch.write("my files/a b.c", bytes);
            let place = &scratch.verify(&["my files/a b.c"]).result()["targets"][0]["place"];
            assert_eq!((place["line"].as_u64(), place["column"].as_u64()), (Some(5), Some(3)));
        }
    }
}

#[test]
fn columns_survive_macros_and_comments() {
    let line = "  if (x  ==  TEN /* ten */) assert(x < TEN);   else  reach_error();";
    let ran = verify(&format!(
        "#include <assert.h>\n#define TEN (5 + 5)\nint main(int x) {{\n{line}\n}}"
    ));
    for (index, name) in ["assert", "reach_error"].iter().enumerate() {
        assert_eq!(ran.result()["targets"][index]["place"]["column"], line.find(name).unwrap() + 1);
    }
}

#[test]
fn faults_are_refused_with_their_place_and_cause() {
    for (program, place, cause) in [
        ("", "a.c:", "`main` is not defined"),
        ("\n#include \"lost.h\"", "a.c:2:", "lost.h"),
        ("#error not this way", "a.c:1:", "not this way"),
        ("int main(void) {\n  int x = 1\n}", "a.c:3:1", "expected `;`"),
        ("void f(void) { 1 +; }\nint main(void) {}", "a.c:1:19", "syntax error"),
        ("int main(void) { (1]; }", "a.c:1:20", "expected `)`"),
        ("int main(void) { /* }", "a.c:1:18", "never closed"),
        ("widget w;", "a.c:1:1", "`widget` is not a known type"),
        ("int main(void) { return x; }", "a.c:1:25", "`x` is not declared"),
        ("int main(void) { goto out; }", "a.c:1:18", "`out` is not defined"),
        ("struct s { int a; } v; int main(void) { v.b; }", "a.c:1:43", "no member `b`"),
        ("void f(int); int main(void) { f(); }", "a.c:1:31", "0 arguments"),
        ("_Static_assert(0, \"no\");", "a.c:1:1", "\"no\""),
        ("\x7fELF\0\0\0", "a.c:1:5", "not a text file"),
    ] {
        verify(program).assert_refused(&[place, cause]);
    }
}

#[test]
fn nesting_is_verified_up_to_its_limits_and_refused_past_them() {
    let program =
        |value: String| format!("int main(int x) {{ x = {value}; if (x) reach_error(); }}");
    let brackets = |depth| program(format!("{}x{}", "(".repeat(depth), ")".repeat(depth)));
    let chain = |length| program(format!("0{}", " & x".repeat(length)));
    verify(&brackets(1000)).assert_verdict("false");
    verify(&brackets(100_000)).assert_refused(&["a.c:1:", "over the limit"]);
    verify(&chain(10_000)).assert_verdict("true");
    verify(&chain(100_000)).assert_refused(&["a.c:1:", "over the limit"]);
}

#[test]
fn a_result_lists_the_assumptions_that_it_used() {
    let ran = verify("int ask(void); int main(void) { if (6u / ask() > 6) reach_error(); }");
    let assumptions = ran.result()["assumptions"].clone();
    let ids: Vec<_> = assumptions.as_array().unwrap().iter().map(|it| &it["id"]).collect();
    assert_eq!(ids, ["division-by-zero", "undefined-function"]);
    assert_eq!(assumptions[1]["subjects"][0], "ask");
}

#[test]
fn a_type_with_far_more_parts_than_text_is_read() {
    let doubled: String =
        (0..60).map(|n| format!("union u{} {{ union u{n} a, b; }};\n", n + 1)).collect();
    // The overlay that lets the call reach `fail` comes after the type that is too large to search.
    let program = format!(
        "union u0 {{ void (*f)(void); }};\n{doubled} union u60 deep;
        union either {{ void (*a)(char); void (*b)(long); }} *somewhere(void);
        void fail(char c) {{ reach_error(); }}
        int main(void) {{ union u60 copy = deep; union either *e = somewhere(); e->a = fail; e->b(0); }}"
    );
    Scratch::with(&[("a.c", &program)]).verify(&["--config=svcomp", "a.c"]).assert_verdict("false");
}
