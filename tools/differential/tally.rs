//! Counts findings, and shows the counts as a table.

use std::collections::BTreeMap;
use std::fmt;

use crate::judge::Finding;

#[derive(Clone, Copy, Default)]
struct Counts {
    right: u64,
    undecided: u64,
    wrong: u64,
    broken: u64,
}

impl Counts {
    fn add(&mut self, finding: &Finding) {
        *match finding {
            Finding::Right => &mut self.right,
            Finding::Undecided(_) => &mut self.undecided,
            Finding::Wrong(_) => &mut self.wrong,
            Finding::Broken(_) => &mut self.broken,
        } += 1;
    }
}

#[derive(Default)]
pub struct Tally {
    /// Programs whose answers gcc's binary did not tell in time.
    pub skipped: u64,
    by_analysis: BTreeMap<String, Counts>,
    total: Counts,
}

impl Tally {
    pub fn add(&mut self, analysis: &str, finding: &Finding) {
        self.by_analysis.entry(analysis.to_owned()).or_default().add(finding);
        self.total.add(finding);
    }

    pub fn passes(&self, percent_decided: u64) -> bool {
        let Counts { right, undecided, wrong, broken } = self.total;
        wrong + broken == 0 && right * 100 >= percent_decided * (right + undecided)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{:30}     right undecided     wrong    broken", "analysis")?;
        let rows = self.by_analysis.iter().map(|(name, counts)| (name.as_str(), counts));
        for (name, Counts { right, undecided, wrong, broken }) in rows.chain([("all", &self.total)])
        {
            writeln!(out, "{name:30}{right:10}{undecided:10}{wrong:10}{broken:10}")?;
        }
        write!(out, "{} programs skipped", self.skipped)
    }
}
