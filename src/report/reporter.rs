//! Standard output and standard error, in the format that the user chose.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Line, Moment, Report, Target, text};
use crate::engine::Control;
use crate::input::InputError;
use crate::pipeline::Progress;

/// Work that is over sooner shows no progress.
const LONG_WORK: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

/// How results are printed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people and editors.
    #[default]
    Text,
    /// One JSON object a line.
    Json,
}

/// Prints events. A reader that has gone away is no error: the exit code still counts.
pub struct Reporter {
    format: Format,
    /// How much of a counterexample the text shows.
    pub detail: text::Detail,
    /// The lines at the bottom of a terminal that are redrawn.
    live: Option<ProgressBar>,
    drawn: Option<Instant>,
}

impl Reporter {
    /// A reporter that has printed nothing yet.
    pub fn new(format: Format) -> Self {
        Reporter { format, detail: text::Detail::Brief, live: None, drawn: None }
    }

    /// Shows how a job is getting on.
    pub fn progress(&mut self, task: &str, progress: &Progress) {
        match progress {
            Progress::Refined(refinement) if self.format == Format::Json => {
                self.json(&Line::refinement(task, &Moment::sampled(refinement)))
            }
            Progress::Settled(translation, id, finding) if self.format == Format::Json => {
                let target = Target::new(&translation.prepared.program, *id, finding);
                self.json(&Line::target(task, &target));
            }
            Progress::ScriptFailed(failure) => self
                .warning(Some(task), &format!("{}; another heuristic takes over", failure.error)),
            Progress::Tick(control) if control.elapsed() > LONG_WORK => self.tick(task, control),
            _ => {}
        }
    }

    fn tick(&mut self, task: &str, control: &Control) {
        if self.wants_live(false) {
            let work = text::work(control.refinements(), control.states());
            self.show_live(&[format!("{task}: {work}, {:.1} s", control.elapsed().as_secs_f64())]);
        }
    }

    /// Whether there is a terminal on which it is time to draw again. It always is for lines that
    /// are going to stay.
    pub fn wants_live(&self, will_stay: bool) -> bool {
        let is_due = will_stay || self.drawn.is_none_or(|drawn| drawn.elapsed() > REDRAW);
        is_due && std::io::stderr().is_terminal()
    }

    /// Replaces the lines that stay at the bottom of a terminal.
    pub fn show_live(&mut self, lines: &[String]) {
        let live = self.live.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{msg}").expect("the template is valid");
            ProgressBar::no_length().with_style(style)
        });
        live.set_message(Vec::from_iter(lines.iter().map(|it| text::printable(it))).join("\n"));
        live.force_draw();
        self.drawn = Some(Instant::now());
    }

    /// Takes those lines away.
    pub fn clear_live(&mut self) {
        self.live.take().inspect(|live| live.finish_and_clear());
    }

    /// Prints the result of a task.
    pub fn result(&self, report: &Report) {
        self.json(&Line::Result(report));
        self.text(|| text::report_in(report, self.detail));
    }

    /// Prints a fault that the work goes on after.
    pub fn warning(&self, task: Option<&str>, message: &str) {
        self.json(&Line::Warning { task, message });
        self.remark(&format!("warning: {message}"));
    }

    /// Prints a fault in the user's input.
    pub fn error(&self, task: Option<&str>, error: &InputError) {
        self.json(&Line::error(task, error));
        self.remark(&text::error(error));
    }

    /// Prints a line on standard error, in any format.
    pub fn remark(&self, line: &str) {
        self.write(std::io::stderr(), &format!("{}\n", text::printable(line)));
    }

    /// Prints an object, if the format is JSON.
    pub fn json(&self, line: &impl serde::Serialize) {
        if self.format == Format::Json
            && let Ok(json) = serde_json::to_string(line)
        {
            self.write(std::io::stdout(), &(json + "\n"));
        }
    }

    /// Prints lines, if the format is text.
    pub fn text(&self, lines: impl FnOnce() -> Vec<String>) {
        if self.format == Format::Text {
            let text: String = lines().iter().map(|line| text::printable(line) + "\n").collect();
            self.write(std::io::stdout(), &text);
        }
    }

    fn write(&self, mut stream: impl Write, text: &str) {
        let mut write = || drop(stream.write_all(text.as_bytes()));
        match &self.live {
            Some(live) => live.suspend(write),
            None => write(),
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.clear_live();
    }
}
