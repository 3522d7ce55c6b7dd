//! No text may make the front end panic, and each error must point into the text.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::syntax::{Outline, Unit};
use super::{Request, SourceFile, lower};

const PROGRAM: &str = r#"
    typedef struct __attribute__ ( ( packed ) ) s { int a : 3 , b [ 2 ] ; union { char c ; float f ; } ; } T ;
    enum e { A = 1 << 2 , B } ; static T t [ ] = { [ 0 ... 1 ] . b = { 1 , B } , 2 } ;
    void * malloc ( unsigned long ) ; extern long * outside ; char text [ ] = "a\n" "%d" ;
    static old ( x , p ) char x ; T * p ; { return p -> b [ x ] ?: sizeof ( * p ) ; }
    T copy ( T v , ... ) { __builtin_va_list l ; __builtin_va_start ( l , v ) ;
        v . f = __builtin_va_arg ( l , double ) / 0x1p2f ; return v ; }
    int main ( int n ) { __label__ out ; __auto_type m = n ++ ; int v [ n ] , ( * f ) ( ) = old ;
        typeof ( v [ 0 ] ) * p = malloc ( _Alignof ( T ) ) ; void * to = && out ;
        for ( int i = 0 ; i < n && ! m ; i += 2 ) switch ( * p % i ) { case 'a' : continue ; default : break ; }
        do m = ( { copy ( ( T ) { . c = 1 } , 1.5 ) . a ; } ) ; while ( f ( m , t ) ) ;
        asm goto ( "x" : "=r" ( m ) : "r" ( p ) : "memory" : out ) ; scanf ( "%d %3s" , p , text ) ;
        if ( _Generic ( m , int : __builtin_add_overflow ( m , n , p ) ) ) goto * to ;
        else unknown ( outside - 1 , __sync_fetch_and_add ( p , 1 ) , fabs ( n ) ) ; reach_error ( ) ;
    out : return __builtin_offsetof ( T , b [ 1 ] ) ; }"#;

fn check(text: Vec<u8>) -> bool {
    let lines = text.split(|&byte| byte == b'\n').count() as u32;
    let request = Request { files: vec![SourceFile::default()], ..Request::default() };
    let unit = Unit::parse(Path::new("a.c"), text, Some(PROGRAM.as_bytes()));
    match unit.and_then(|unit| lower::translate(&request, vec![unit])) {
        Ok(lowered) => crate::program::prepare(lowered.program).program.targets.len() == 1,
        Err(error) => {
            assert_eq!(error.file, Path::new("a.c"), "{error}");
            assert!(
                error.place.is_none_or(|(line, column)| line <= lines && column > 0),
                "{error}"
            );
            false
        }
    }
}

#[test]
fn the_program_that_is_mutated_is_valid() {
    assert!(check(PROGRAM.into()));
}

/// The operations of a function with this body, without their positions.
fn operations(body: &str) -> Vec<String> {
    let text = format!("int a, b, c[4]; int main(void) {{ {body} }}");
    let request = Request { files: vec![SourceFile::default()], ..Request::default() };
    let unit = Unit::parse(Path::new("a.c"), text.into_bytes(), None).unwrap();
    let program = lower::translate(&request, vec![unit]).unwrap().program;
    let operations = program.edges.iter().map(|it| format!("{:?}", (it.from, it.to, &it.op)));
    operations.chain(program.exprs.iter().map(|it| format!("{it:?}"))).collect()
}

fn plain_expression() -> impl Strategy<Value = String> {
    let operators: Vec<_> = "|| && | ^ & == != < > <= >= << >> + - * / %".split(' ').collect();
    select(&["a", "b", "0", "7", "010", "4294967295", "sizeof - a"][..]).prop_map(String::from).prop_recursive(4, 16, 2, move |part| {
        prop_oneof![
            3 => (part.clone(), select(operators.clone()), part.clone()).prop_map(|(a, op, b)| format!("{a} {op} {b}")),
            2 => (select(&["( _ )", "- _", "! _", "c [ _ ]", "( long ) - _"][..]), part).prop_map(|(form, a)| form.replace('_', &a)),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Inside parentheses, statements always go through lang-c.
    #[test]
    fn plain_expressions_mean_what_lang_c_makes_of_them(plain in plain_expression()) {
        let body = format!("{{ a = {plain}; b = 1; if ({plain}) b = 2; }}");
        prop_assert_eq!(operations(&body), operations(&format!("({body});")));
    }

    #[test]
    fn mutated_programs_are_lowered_or_refused(
        mutations in prop::collection::vec((0..4, any::<Index>(), any::<Index>()), 1..3),
    ) {
        let mut tokens: Vec<&str> = PROGRAM.split(' ').filter(|token| !token.is_empty()).collect();
        for (kind, here, there) in mutations {
            let (here, there) = (here.index(tokens.len()), there.index(tokens.len()));
            let is_word = |token: &&str| token.starts_with(char::is_alphanumeric);
            match kind {
                0 => drop(tokens.remove(here)),
                1 => tokens.insert(here, tokens[there]),
                // One word for another is the most likely to parse.
                _ => {
                    let [here, there] = [here, there].map(|from| (from..tokens.len()).find(|&it| is_word(&tokens[it])));
                    tokens[here.unwrap_or(0)] = tokens[there.unwrap_or(0)];
                }
            }
        }
        check(tokens.join(" ").into_bytes());
    }

    #[test]
    fn scraps_of_c_are_lowered_or_refused(
        scraps in prop::collection::vec(select(SCRAPS.split(' ').collect::<Vec<_>>()), 0..12),
        is_body: bool,
    ) {
        let scraps = scraps.concat().replace('~', " ");
        super::defines_function(scraps.as_bytes(), "x");
        if let Some(outline) = Outline::new(scraps.clone().into_bytes()) {
            for column in 1..=scraps.len() as u32 {
                let spot = (1, column);
                let _ = (outline.call(spot, "x"), outline.cycle_start(spot), outline.scope_end(spot));
            }
        }
        check(if is_body { format!("main(){{{scraps};}}") } else { scraps }.into_bytes());
    }
}

/// A `~` stands for a space.
const SCRAPS: &str = "() (()) {} [] <% :> ( ) ; : ? , * && = \" \"\" '' \\ \\u \\x L 0 0x 1e . /* // é \n ~ # \
    #pragma~pack(push,2) #pragma~pack(pop) #pragma~weak~x= [[gnu::packed]] [[gnu]] x(x) for do~ \
    asm asm(\"\":::) goto~ struct~ enum~ typedef~ int~ x sizeof \
    typeof _Alignas __attribute__ __label__~ __real__~ _Static_assert __builtin_types_compatible_p";
