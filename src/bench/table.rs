//! The results of a benchmark, judged against the expected verdicts and summed up.

use serde::Serialize;

use super::{Benchmark, Entry, Measurement, Store, plot};
use crate::engine::Verdict;
use crate::input::InputError;
use crate::report::write_file;

/// What a run is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    /// The verdict is the expected one, or none is expected.
    Solved,
    Wrong,
    Unknown,
    /// The process crashed, or refused the task.
    Failed,
    Missing,
}

struct Cell {
    status: Status,
    measurement: Option<Measurement>,
}

/// The results by task and variant.
pub struct Table<'b> {
    benchmark: &'b Benchmark,
    rows: Vec<(&'b Entry, Vec<Cell>)>,
}

/// One variant on one set of tasks. `docs/benchmarking.md` describes the fields.
#[derive(Debug, Default, Serialize)]
#[serde(tag = "event", rename = "summary")]
pub struct Summary<'b> {
    pub set: Option<&'b str>,
    pub variant: &'b str,
    pub tasks: usize,
    pub solved: usize,
    pub wrong: usize,
    pub unknown: usize,
    pub failed: usize,
    pub missing: usize,
    pub gained: usize,
    pub lost: usize,
    pub score: i64,
    pub cpu_seconds: f64,
    pub common_cpu_seconds: f64,
}

#[derive(Serialize)]
struct CsvRow {
    set: String,
    task: String,
    variant: String,
    expected: Option<Verdict>,
    verdict: Option<Verdict>,
    status: Status,
    cpu_seconds: Option<String>,
    wall_seconds: Option<String>,
    megabytes: Option<u64>,
    refinements: Option<usize>,
    states: Option<usize>,
    reason: Option<String>,
}

impl Cell {
    fn new(expected: Option<Verdict>, measurement: Option<Measurement>) -> Cell {
        let status = match measurement.as_ref().map(|it| it.verdict) {
            None => Status::Missing,
            Some(None) => Status::Failed,
            Some(Some(Verdict::Unknown)) => Status::Unknown,
            Some(verdict) if expected.is_some() && verdict != expected => Status::Wrong,
            Some(_) => Status::Solved,
        };
        Cell { status, measurement }
    }

    /// SV-COMP's points, as if every witness were confirmed.
    fn score(&self, expected: Option<Verdict>) -> i64 {
        match (self.status, expected) {
            (Status::Solved, Some(Verdict::True)) => 2,
            (Status::Solved, Some(_)) => 1,
            (Status::Wrong, Some(Verdict::True)) => -16,
            (Status::Wrong, _) => -32,
            _ => 0,
        }
    }

    fn cpu_seconds(&self) -> f64 {
        self.measurement.as_ref().map_or(0.0, |it| it.cpu_seconds)
    }

    fn is_solved(&self) -> bool {
        self.status == Status::Solved
    }
}

impl<'b> Table<'b> {
    /// Reads the results that there are.
    pub fn load(benchmark: &'b Benchmark, store: &Store) -> Self {
        let by_task = benchmark.entries.iter().zip(benchmark.runs.chunks(benchmark.variants.len()));
        let rows = by_task.map(|(entry, runs)| {
            (entry, runs.iter().map(|run| Cell::new(entry.expected, store.load(run))).collect())
        });
        Table { benchmark, rows: rows.collect() }
    }

    /// Each variant on each set, if there are several sets, and last on all tasks.
    pub fn summaries(&self) -> Vec<Summary<'b>> {
        let mut sets: Vec<_> = self.rows.iter().map(|(entry, _)| Some(&*entry.set)).collect();
        sets.sort_unstable();
        sets.dedup();
        let sets = if sets.len() > 1 { [sets, vec![None]].concat() } else { vec![None] };
        let variants = 0..self.benchmark.variants.len();
        let of_set = |set| variants.clone().map(move |variant| self.summary(set, variant));
        sets.into_iter().flat_map(of_set).collect()
    }

    fn summary(&self, set: Option<&'b str>, variant: usize) -> Summary<'b> {
        let name = &self.benchmark.variants[variant].name;
        let mut sum = Summary { set, variant: name, ..Summary::default() };
        for (entry, cells) in self.rows.iter().filter(|it| set.is_none_or(|set| it.0.set == set)) {
            let (cell, baseline) = (&cells[variant], &cells[0]);
            sum.tasks += 1;
            *match cell.status {
                Status::Solved => &mut sum.solved,
                Status::Wrong => &mut sum.wrong,
                Status::Unknown => &mut sum.unknown,
                Status::Failed => &mut sum.failed,
                Status::Missing => &mut sum.missing,
            } += 1;
            sum.gained += usize::from(cell.is_solved() && !baseline.is_solved());
            sum.lost += usize::from(!cell.is_solved() && baseline.is_solved());
            sum.score += cell.score(entry.expected);
            sum.cpu_seconds += cell.cpu_seconds();
            if cells.iter().all(Cell::is_solved) {
                sum.common_cpu_seconds += cell.cpu_seconds();
            }
        }
        sum
    }

    /// The summaries in aligned columns.
    pub fn text(&self) -> Vec<String> {
        let header =
            "set,variant,tasks,solved,wrong,unknown,failed,gained,lost,score,CPU s,common s";
        let mut rows = vec![header.split(',').map(str::to_owned).collect::<Vec<_>>()];
        for it in self.summaries() {
            let mut row = vec![it.set.unwrap_or("all").to_owned(), it.variant.to_owned()];
            let counts = [it.tasks, it.solved, it.wrong, it.unknown, it.failed, it.gained, it.lost];
            row.extend(counts.iter().map(ToString::to_string).chain([it.score.to_string()]));
            row.extend([it.cpu_seconds, it.common_cpu_seconds].map(|time| format!("{time:.2}")));
            rows.push(row);
        }
        let pad = |(column, text): (usize, &String)| {
            let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
            if column < 2 { format!("{text:<width$}") } else { format!("{text:>width$}") }
        };
        rows.iter()
            .map(|row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  "))
            .collect()
    }

    /// One sentence for each run that gave a wrong verdict or failed.
    pub fn faults(&self) -> Vec<String> {
        let fault = |(entry, variant, cell): (&Entry, &str, &Cell)| {
            let cause = match cell.status {
                Status::Wrong => "the verdict is not the expected one",
                Status::Failed => cell.measurement.as_ref()?.reason.as_deref()?,
                _ => return None,
            };
            Some(format!("{} under {variant}: {cause}", entry.definition.display()))
        };
        self.cells().filter_map(fault).collect()
    }

    /// Writes `results.csv`, `quantile.svg`, and `scatter-N.svg` for each variant after the first.
    pub fn write(&self, store: &Store) -> Result<(), InputError> {
        write_file(&store.path("results.csv"), &self.csv())?;
        let series = |(index, variant): (usize, &'b super::Variant)| {
            let time = |cell: &Cell| cell.is_solved().then(|| cell.cpu_seconds());
            let seconds = self.rows.iter().map(|(_, cells)| time(&cells[index])).collect();
            plot::Series { name: &variant.name, seconds }
        };
        let series: Vec<_> = self.benchmark.variants.iter().enumerate().map(series).collect();
        write_file(&store.path("quantile.svg"), &plot::quantile(&series))?;
        (1..).zip(&series[1..]).try_for_each(|(number, other)| {
            let path = store.path(&format!("scatter-{number}.svg"));
            write_file(&path, &plot::scatter(&series[0], other))
        })
    }

    fn cells(&self) -> impl Iterator<Item = (&Entry, &str, &Cell)> {
        self.rows.iter().flat_map(|(entry, cells)| {
            let names = self.benchmark.variants.iter().map(|variant| &*variant.name);
            names.zip(cells).map(|(name, cell)| (*entry, name, cell))
        })
    }

    fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for (entry, variant, Cell { status, measurement }) in self.cells() {
            let measured = measurement.as_ref();
            let row = CsvRow {
                set: inert(&entry.set),
                task: inert(&entry.definition.to_string_lossy()),
                variant: inert(variant),
                expected: entry.expected,
                verdict: measured.and_then(|it| it.verdict),
                status: *status,
                cpu_seconds: measured.map(|it| format!("{:.3}", it.cpu_seconds)),
                wall_seconds: measured.map(|it| format!("{:.3}", it.wall_seconds)),
                megabytes: measured.map(|it| it.megabytes),
                refinements: measured.map(|it| it.refinements),
                states: measured.map(|it| it.states),
                reason: measured.and_then(|it| it.reason.as_deref()).map(inert),
            };
            writer.serialize(row).expect("a flat row goes into memory");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }
}

/// Text that a spreadsheet does not take for a formula.
fn inert(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}
