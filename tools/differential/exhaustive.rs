//! Turns the probes of a generated program into targets with known answers, by running it on
//! every input.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;

use crate::{Case, Fallible, Options, compile, generator, output_of};

const FOR_SLICECHECK: &str = "#define STATE\nvoid reach_error(void);\n";

/// How often a probe has seen each value.
type Seen = BTreeMap<i64, u64>;

pub fn case(seed: u64, folder: &Path, options: &Options) -> Fallible<Case> {
    let mut rng = Rng::with_seed(seed);
    let program = generator::program(&mut rng);
    let oracle =
        compile(&format!("{}#line 1\n{program}", include_str!("harness.c")), folder, options)?;
    let mut probes: BTreeMap<u64, Seen> = BTreeMap::new();
    for row in output_of(&mut Command::new(oracle))?.lines() {
        let (line, value) = row.split_once(' ').ok_or("the oracle prints nonsense")?;
        *probes.entry(line.parse()?).or_default().entry(value.parse()?).or_default() += 1;
    }
    let mut case = Case { source: FOR_SLICECHECK.to_owned(), answers: Vec::new() };
    for (line, text) in (1..).zip(program.lines()) {
        let Some(probed) = text.strip_prefix("PROBE").and_then(|rest| rest.strip_suffix(';'))
        else {
            case.source += &format!("{text}\n");
            continue;
        };
        let seen = probes.remove(&line).unwrap_or_default();
        let (low, high) = interesting_range(&seen, &mut rng);
        // The choice lets an execution go on to the later targets.
        case.source += &format!(
            "{{ long long v = {probed}; if (v >= (long long){}ULL && v <= (long long){}ULL \
             && __VERIFIER_nondet_bool()) reach_error(); }}\n",
            low as u64, high as u64
        );
        case.answers
            .push((case.source.lines().count() as u64, seen.range(low..=high).next().is_some()));
    }
    Ok(case)
}

/// A range that a probe's values only just hit, or only just miss.
fn interesting_range(seen: &Seen, rng: &mut Rng) -> (i64, i64) {
    let Some((&rarest, _)) = seen.iter().min_by_key(|&(_, &count)| count) else {
        return (i64::MIN, i64::MAX);
    };
    let values: Vec<i64> = seen.keys().copied().collect();
    let index = rng.usize(..values.len());
    let (value, next) = (values[index], values.get(index + 1).map_or(i64::MAX, |next| next - 1));
    match rng.u8(..5) {
        0 => (rarest, rarest),
        1 => (values[values.len() - 1], i64::MAX),
        2 => (i64::MIN, values[0].saturating_sub(1)),
        _ => (value.saturating_add(1).min(next), next),
    }
}
