//! The bands of each variable: the ranges between the constants that it is compared with.

use super::values::Values;
use crate::engine::eca::system::{Instruction, Node, System};

/// How far beyond its start and its guards' constants the values of a counter are told apart.
const COUNTER_MARGIN: i32 = 24;
/// No more values of a counter are told apart.
const WIDEST_WINDOW: i32 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Usage {
    /// It is compared for equality alone.
    Enumeration,
    Arithmetic,
    /// It changes only by constant steps.
    Counter,
}

pub(crate) struct Scale {
    usage: Usage,
    /// The least value of each band but the first, in rising order.
    cuts: Vec<i32>,
    /// The least value of each cell but the first. Cells are bands, or single values where that
    /// tells more.
    cells: Vec<i32>,
}

/// The scale of each state variable.
pub(crate) fn scales(system: &System) -> Vec<Scale> {
    let mut cuts = vec![Vec::new(); system.registers.len()];
    let mut usages = vec![Usage::Enumeration; system.registers.len()];
    for node in &system.nodes {
        if let Node::Test { register, low, high, .. } = *node {
            let cuts = &mut cuts[register as usize];
            for cut in [(low > i32::MIN).then_some(low), high.checked_add(1)].into_iter().flatten()
            {
                if let Err(place) = cuts.binary_search(&cut) {
                    cuts.insert(place, cut);
                }
            }
            if low != high {
                usages[register as usize] = Usage::Arithmetic;
            }
        }
    }
    let mut is_set = vec![false; system.registers.len()];
    for instruction in &system.code {
        match (*instruction, instruction.written()) {
            (Instruction::Count { .. }, _) | (_, None) => {}
            (_, Some(to)) => is_set[to as usize] = true,
        }
    }
    let scale = |(register, cuts): (usize, Vec<i32>)| {
        let usage = if is_set[register] { usages[register] } else { Usage::Counter };
        Scale::new(usage, cuts, system.registers[register])
    };
    cuts.into_iter().take(system.width).enumerate().map(scale).collect()
}

impl Scale {
    fn new(usage: Usage, cuts: Vec<i32>, initial: i32) -> Scale {
        let mut cells = cuts.clone();
        if usage != Usage::Arithmetic {
            let least = cuts.first().map_or(initial, |&cut| cut.min(initial));
            let greatest = cuts.last().map_or(initial, |&cut| cut.max(initial));
            let low =
                least.saturating_sub(COUNTER_MARGIN).max(initial.saturating_sub(WIDEST_WINDOW));
            let high =
                greatest.saturating_add(COUNTER_MARGIN).min(initial.saturating_add(WIDEST_WINDOW));
            cells.extend(low.max(i32::MIN + 1)..=high);
            cells.sort_unstable();
            cells.dedup();
        }
        Scale { usage, cuts, cells }
    }

    pub fn is_counter(&self) -> bool {
        self.usage == Usage::Counter
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len() + 1
    }

    pub fn cell_of(&self, value: i32) -> usize {
        self.cells.partition_point(|&start| start <= value)
    }

    /// The parts of a set that lie in different cells.
    pub fn parts(&self, values: Values) -> impl Iterator<Item = (usize, Values)> {
        (self.cell_of(values.low)..=self.cell_of(values.high)).filter_map(move |cell| {
            let (low, high) = bounds(&self.cells, cell);
            Some((cell, values.inside(low, high)?))
        })
    }

    /// A set that holds `old` and `new`, and can grow only a few more times.
    pub fn widen(&self, old: Values, new: Values) -> Values {
        let joined = old.join(new);
        if joined == old || (self.usage == Usage::Enumeration && joined.is_small()) {
            return joined;
        }
        let band = |value| bounds(&self.cuts, self.cuts.partition_point(|&cut| cut <= value));
        let (mut low, mut high) = (band(joined.low).0, band(joined.high).1);
        if self.usage != Usage::Counter {
            low = low.max(round_up(-i64::from(joined.low)).checked_neg().unwrap_or(i32::MIN));
            high = high.min(round_up(joined.high.into()));
            low = low.min(joined.low);
        }
        joined.widened(
            if joined.low < old.low { low } else { joined.low },
            if joined.high > old.high { high } else { joined.high },
        )
    }
}

/// The least and the greatest value of one of the ranges that `starts` divides the integers into.
fn bounds(starts: &[i32], index: usize) -> (i32, i32) {
    let low = index.checked_sub(1).map_or(i32::MIN, |before| starts[before]);
    (low, starts.get(index).map_or(i32::MAX, |next| next - 1))
}

/// The next number with one leading digit and at least four zeros. Arithmetic that keeps a variable
/// in an outer band relies on some bound, and people choose round ones.
fn round_up(value: i64) -> i32 {
    let unit = 10_i64.pow(value.max(10_000).ilog10());
    i32::try_from((value + unit - 1).div_euclid(unit) * unit).unwrap_or(i32::MAX)
}
