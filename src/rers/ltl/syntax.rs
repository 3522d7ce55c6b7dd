//! Reads formulas, and the files in which the challenge has published them.

use std::collections::BTreeMap;
use std::path::Path;

use super::formula::{Formula, Symbol};
use crate::input::InputError;
use crate::rers::Spelled;

/// Formulas are read and worked on by recursion.
const MOST_TOKENS: usize = 1000;
/// A state of an automaton is a set of them, in 128 bits.
const MOST_TEMPORAL_OPERATORS: usize = 100;
const TEMPORAL_OPERATORS: [&str; 6] = ["X", "F", "G", "U", "R", "WU"];

/// The formulas of a file by their numbers. One counts on from the one before, unless a comment
/// such as `#7: ...` gives its number. The line between a formula and a rule of dashes is prose.
pub(crate) fn parse_file(path: &Path, text: &str) -> Result<BTreeMap<u32, Formula>, InputError> {
    let lines: Vec<&str> = text.lines().collect();
    let is_rule = |line: &str| line.trim_start().starts_with("---");
    let (mut formulas, mut number, mut follows_formula) = (BTreeMap::new(), 0_u32, false);
    for (index, &line) in lines.iter().enumerate() {
        let fault = |column, message| InputError::at(path, index as u32 + 1, column, message);
        let is_prose = follows_formula && lines.get(index + 1).is_some_and(|next| is_rule(next));
        follows_formula = false;
        if let Some(comment) = line.trim_start().strip_prefix('#') {
            let stated = comment.split_once(':').and_then(|(digits, _)| digits.trim().parse().ok());
            number = stated.unwrap_or(number);
        } else if !line.trim().is_empty() && !is_rule(line) && !is_prose {
            let formula = parse(line).map_err(|(column, message)| fault(column, message))?;
            if formulas.insert(number, formula).is_some() {
                return Err(fault(1, format!("a second formula with the number {number}")));
            }
            (number, follows_formula) = (number.saturating_add(1), true);
        }
    }
    if formulas.is_empty() {
        return Err(InputError::in_file(path, "the file holds no formula"));
    }
    Ok(formulas)
}

/// A column and what is wrong there.
type Fault = (u32, String);

pub(super) fn parse(line: &str) -> Result<Formula, Fault> {
    let tokens = tokens(line);
    let mut temporal = tokens.iter().filter(|(_, token)| TEMPORAL_OPERATORS.contains(token));
    if let Some(&(column, _)) = temporal.nth(MOST_TEMPORAL_OPERATORS).or(tokens.get(MOST_TOKENS)) {
        let limits =
            format!("{MOST_TOKENS} tokens and {MOST_TEMPORAL_OPERATORS} temporal operators");
        return Err((column, format!("the formula is over the limits of {limits}")));
    }
    let mut parser = Parser { tokens: &tokens };
    let formula = parser.disjunction()?;
    if parser.accept("") {
        Ok(formula)
    } else {
        parser.expected("an operator or the end of the line")
    }
}

/// Words and single signs, with their columns. An empty one stands for the end.
fn tokens(line: &str) -> Vec<(u32, &str)> {
    let (mut tokens, mut rest, mut column) = (Vec::new(), line.trim_end(), 1);
    while let Some(first) = rest.chars().next() {
        let word = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let token;
        (token, rest) = rest.split_at(word.max(first.len_utf8()));
        tokens.extend((!first.is_whitespace()).then_some((column, token)));
        column += word.max(1) as u32;
    }
    tokens.push((column, ""));
    tokens
}

/// From loose to tight: `|`, `&`, then `U`, `R` and `WU`, then the operators of one operand.
struct Parser<'a> {
    tokens: &'a [(u32, &'a str)],
}

impl Parser<'_> {
    fn accept(&mut self, token: &str) -> bool {
        let is_next = self.tokens[0].1 == token;
        self.tokens = &self.tokens[usize::from(is_next)..];
        is_next
    }

    fn expected<T>(&self, what: &str) -> Result<T, Fault> {
        Err(match self.tokens[0] {
            (column, "") => (column, format!("expected {what}, but the line ends")),
            (column, found) => (column, format!("expected {what}, but found `{found:.20}`")),
        })
    }

    fn disjunction(&mut self) -> Result<Formula, Fault> {
        let left = self.conjunction()?;
        Ok(if self.accept("|") { left.or(self.disjunction()?) } else { left })
    }

    fn conjunction(&mut self) -> Result<Formula, Fault> {
        let left = self.temporal()?;
        Ok(if self.accept("&") { left.and(self.conjunction()?) } else { left })
    }

    fn temporal(&mut self) -> Result<Formula, Fault> {
        let left = self.unary()?;
        let operator = match self.tokens[0].1 {
            "U" => Formula::until,
            "WU" => Formula::weak_until,
            "R" => Formula::release,
            _ => return Ok(left),
        };
        self.tokens = &self.tokens[1..];
        Ok(operator(left, self.temporal()?))
    }

    fn unary(&mut self) -> Result<Formula, Fault> {
        let operator: fn(Formula) -> Formula = match self.tokens[0].1 {
            "!" => Formula::negated,
            "X" => |operand| Formula::Next(operand.into()),
            "F" => |operand| Formula::True.until(operand),
            "G" => |operand| Formula::True.negated().release(operand),
            _ => return self.atom(),
        };
        self.tokens = &self.tokens[1..];
        Ok(operator(self.unary()?))
    }

    fn atom(&mut self) -> Result<Formula, Fault> {
        if self.accept("(") {
            let inner = self.disjunction()?;
            return if self.accept(")") { Ok(inner) } else { self.expected("an operator or `)`") };
        }
        let atom = match *self.tokens[0].1.as_bytes() {
            [b'i', letter @ b'A'..=b'Z'] => Formula::Is(Symbol::Input(Spelled::number(letter))),
            [b'o', letter @ b'A'..=b'Z'] => Formula::Is(Symbol::Output(Spelled::number(letter))),
            _ if self.tokens[0].1 == "true" => Formula::True,
            _ if self.tokens[0].1 == "false" => Formula::True.negated(),
            _ => return self.expected("a formula, such as `iA`, `oZ` or `true`"),
        };
        self.tokens = &self.tokens[1..];
        Ok(atom)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn numbers(text: &str) -> Result<Vec<u32>, String> {
        let formulas = parse_file(Path::new("f.txt"), text).map_err(|error| error.to_string())?;
        Ok(formulas.into_keys().collect())
    }

    #[test]
    fn operators_bind_as_usual() {
        let bracketed = parse("(iA | ((!oZ) & ((X iB) WU (oU R (G (F true))))))");
        assert_eq!(parse("iA | ! oZ & X iB WU oU R G F true"), Ok(bracketed.unwrap()));
    }

    #[test]
    fn every_layout_is_read() {
        let with_prose = "(G ! oY)\noutput Y never occurs\n-----\n\n(F oZ)\nZ occurs\n-----\n";
        assert_eq!(numbers(with_prose).unwrap(), [0, 1]);
        let with_comments = "#inputs [A, B]\n#0: first\niA\n\n#7: second\niB\noZ";
        assert_eq!(numbers(with_comments).unwrap(), [0, 7, 8]);
    }

    #[test]
    fn faults_have_their_place() {
        let fault = |text: &str| numbers(text).unwrap_err();
        assert_eq!(
            fault("iA\n(iA U oZ"),
            "f.txt:2:9: expected an operator or `)`, but the line ends"
        );
        assert!(fault("#0: é\n G é").starts_with("f.txt:2:4: expected a formula"));
        assert!(fault("iA iB").starts_with("f.txt:1:4: expected an operator or the end"));
        assert_eq!(fault("iA\n#0: again\niB"), "f.txt:3:1: a second formula with the number 0");
        assert!(fault(&"(".repeat(100_000)).contains("over the limits"));
        assert_eq!(fault("# nothing"), "f.txt: the file holds no formula");
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_text_is_read_or_refused_with_its_file(text in "(iA|oZ|[()!&|XFGUR#:7é ]|WU|---|\n){0,20}") {
            prop_assert!(numbers(&text).map_or_else(|it| it.starts_with("f.txt:"), |it| !it.is_empty()));
        }
    }
}
