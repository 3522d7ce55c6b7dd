//! Scatter and quantile plots of CPU time, as SVG.

use crate::report::text::markup;

const SIDE: f64 = 420.0;
const MARGIN: f64 = 70.0;
/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// The times of one variant by task, where it has solved the task.
pub(super) struct Series<'a> {
    pub name: &'a str,
    pub seconds: Vec<Option<f64>>,
}

/// Ticks, as shares of an axis with their labels.
type Ticks = Vec<(f64, String)>;

/// A logarithmic axis over whole powers of ten, with half a step above them for unsolved tasks.
struct TimeAxis {
    lowest: i32,
    highest: i32,
}

impl TimeAxis {
    fn covering<'a>(series: impl IntoIterator<Item = &'a Series<'a>>) -> TimeAxis {
        let times = series.into_iter().flat_map(|it| it.seconds.iter().flatten());
        let powers: Vec<i32> = times.map(|time| time.max(0.001).log10().floor() as i32).collect();
        let (lowest, highest) = (powers.iter().min(), powers.iter().max());
        TimeAxis { lowest: *lowest.unwrap_or(&0), highest: highest.unwrap_or(&0) + 1 }
    }

    fn share(&self, seconds: Option<f64>) -> f64 {
        let steps = f64::from(self.highest - self.lowest) + 0.5;
        seconds.map_or(1.0, |time| (time.log10() - f64::from(self.lowest)).max(0.0) / steps)
    }

    fn ticks(&self) -> Ticks {
        let times = (self.lowest..=self.highest).map(|power| 10_f64.powi(power));
        times.map(|time| (self.share(Some(time)), time.to_string())).collect()
    }
}

/// One point for each task. Those below the diagonal favour `other`.
pub(super) fn scatter(baseline: &Series, other: &Series) -> String {
    let axis = TimeAxis::covering([baseline, other]);
    let mut marks = line((0.0, 0.0), (1.0, 1.0), "#888");
    for (&a, &b) in baseline.seconds.iter().zip(&other.seconds) {
        let (x, y) = point(axis.share(a), axis.share(b));
        let colour = COLOURS[usize::from(a.is_none() || b.is_none())];
        marks += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='3' fill='{colour}' opacity='.5'/>\n");
    }
    let ticks = [axis.ticks(), vec![(1.0, "unsolved".to_owned())]].concat();
    let title = |series: &Series| format!("{} (CPU seconds)", series.name);
    frame((&title(baseline), &ticks), (&title(other), &ticks), &marks)
}

/// For each variant, the time of its n-th fastest solved task. Lower and longer is better.
pub(super) fn quantile(all: &[Series]) -> String {
    let axis = TimeAxis::covering(all);
    let step = all[0].seconds.len().div_ceil(5);
    let mut marks = String::new();
    for (index, series) in all.iter().enumerate() {
        let mut times: Vec<f64> = series.seconds.iter().flatten().copied().collect();
        times.sort_by(f64::total_cmp);
        let vertex = |(rank, &time): (usize, &f64)| {
            let (x, y) = point(rank as f64 / (5 * step) as f64, axis.share(Some(time)));
            format!("{x:.1},{y:.1} ")
        };
        let points: String = (1..).zip(&times).map(vertex).collect();
        let (colour, dashes) = (COLOURS[index % COLOURS.len()], 4 * (index / COLOURS.len()));
        let pen = format!("stroke='{colour}' stroke-width='2' stroke-dasharray='{dashes}'");
        let (x, y) = (MARGIN + 12.0, MARGIN / 2.0 + 18.0 * (index + 1) as f64);
        marks += &format!("<polyline points='{points}' fill='none' {pen}/>\n");
        marks += &format!("<path d='M{x} {}h24' {pen}/>\n", y - 4.0);
        marks += &label(x + 30.0, y, "start", &format!("{} ({})", series.name, times.len()));
    }
    let counts = (0..=5).map(|tick| (tick as f64 / 5.0, (tick * step).to_string())).collect();
    frame(("tasks solved", &counts), ("CPU seconds", &axis.ticks()), &marks)
}

fn frame(across: (&str, &Ticks), up: (&str, &Ticks), marks: &str) -> String {
    let (size, (centre, middle)) = (SIDE + 1.5 * MARGIN, point(0.5, 0.5));
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{size}' height='{size}' \
         font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='#fff'/>\n"
    );
    for (share, text) in across.1 {
        let (x, y) = point(*share, 0.0);
        svg += &line((*share, 0.0), (*share, 1.0), "#ddd");
        svg += &label(x, y + 18.0, "middle", text);
    }
    for (share, text) in up.1 {
        let (x, y) = point(0.0, *share);
        svg += &line((0.0, *share), (1.0, *share), "#ddd");
        svg += &label(x - 8.0, y + 4.0, "end", text);
    }
    svg += &label(centre, size - 24.0, "middle", across.0);
    let title = label(-middle, 18.0, "middle", up.0);
    format!("{svg}<g transform='rotate(-90)'>{title}</g>\n{marks}</svg>\n")
}

fn point(across: f64, up: f64) -> (f64, f64) {
    (MARGIN + across * SIDE, MARGIN / 2.0 + (1.0 - up) * SIDE)
}

fn line(from: (f64, f64), to: (f64, f64), colour: &str) -> String {
    let ((x1, y1), (x2, y2)) = (point(from.0, from.1), point(to.0, to.1));
    format!("<path d='M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}' stroke='{colour}'/>\n")
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{}</text>\n", markup(text))
}
