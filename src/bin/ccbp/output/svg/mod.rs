//! The plan as a drawing to print: the summary, then a bar for each run of bins, all to one scale.
//!
//! Above a bar stand its numbers, its stock and where its length goes. Below it its items are
//! listed, unless their captions say it all.

mod bar;
mod legend;
mod pages;

use std::io;

use itertools::{Itertools, Position};

use super::blocks::{Line, Run, blocks};
use super::file::Out;
use super::{summary, wording};
use crate::message::{clip, printable};
use crate::plan::Plan;
use bar::Bars;
use legend::{DEFINITIONS, Legend};
use pages::{BOLD, MARGIN, PLAIN, Pages, SMALL, TITLE, WIDTH};

/// About a hundred pages.
const MOST_BARS: usize = 2000;

/// The most lines in a list of the summary, and under a bar. That many fit a page with the bar.
const MOST_LINES: usize = 60;

/// The most characters of a name, a class or a sentence.
const MOST_TEXT: usize = 500;

/// Between a bar and its text, and between one bar's text and the next.
const NEAR: f64 = 2.0;
const APART: f64 = 9.0;

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let runs = blocks(plan)
        .into_iter()
        .flatten()
        .take(MOST_BARS + 1)
        .collect_vec();
    let mut sentences = summary::abridged(plan, MOST_LINES);
    if let Some(last) = runs.get(MOST_BARS).map(|next| next.bins.first - 1) {
        sentences.push(format!(
            "Only bins 1 to {last} are drawn. The text plan lists all."
        ));
    }
    let (mut pages, legend) = (Pages::new(), Legend::new(plan));
    let title = Some((TITLE, &*plan.order.title)).filter(|title| !title.1.is_empty());
    for (font, text) in title
        .into_iter()
        .chain(sentences.iter().map(|it| (PLAIN, &**it)))
    {
        let lines = font.wrap(clip(&printable(text), MOST_TEXT).split(' '));
        lines.iter().for_each(|line| pages.line(font, line));
    }
    pages.y += APART;
    legend.draw(&mut pages);

    let runs = &runs[..runs.len().min(MOST_BARS)];
    let bound = if plan.is_balance() {
        plan.value_and_bound().1
    } else {
        0
    };
    let extent = |run: &Run| {
        let length = plan.capacity(run.pattern.bin_type).unwrap_or(bound);
        length.max(run.pattern.load + plan.instance.trim())
    };
    let zoom = WIDTH / runs.iter().map(extent).fold(1, u64::max) as f64;
    let bars = Bars {
        plan,
        colours: &legend.colours,
        zoom,
    };
    // In grey, only words tell the classes of a bin.
    let is_mixed = !plan.has_one_class_a_bin && plan.order.labels.iter().any(|it| !it.is_empty());
    for run in runs {
        let bar = bars.lay_out(run, bound);
        let is_listed = bar.lacks_caption || is_mixed || plan.has_shelves();
        let list = if is_listed {
            list(plan, run)
        } else {
            Vec::new()
        };
        pages.y += APART;
        heading(
            &mut pages,
            plan,
            run,
            bar::HEIGHT + list.len() as f64 * SMALL.leading(),
        );
        bar.draw(&mut pages);
        list.iter().for_each(|line| pages.line(SMALL, line));
    }
    pages.write(out, DEFINITIONS)
}

/// Writes the heading of a run, on a page that has `below` left under it.
fn heading(pages: &mut Pages, plan: &Plan, Run { bins, pattern, .. }: &Run, below: f64) {
    let title = wording::title(plan, *bins, pattern.bin_type, plan.material(pattern));
    let fill = wording::fill(plan, pattern);
    let is_short = BOLD.width(&title) + PLAIN.width(&fill) + APART <= WIDTH;
    let titles = BOLD.wrap(title.split(' '));
    let fills = if is_short {
        Vec::new()
    } else {
        PLAIN.wrap(fill.split(' '))
    };
    pages.keep_together((titles.len() + fills.len()) as f64 * BOLD.leading() + NEAR + below);
    if is_short {
        pages.text(
            PLAIN,
            [MARGIN + WIDTH, pages.baseline(PLAIN)],
            r#" text-anchor="end""#,
            &fill,
        );
    }
    titles.iter().for_each(|line| pages.line(BOLD, line));
    fills.iter().for_each(|line| pages.line(PLAIN, line));
    pages.y += NEAR;
}

/// The items of a run from left to right, in lines of text. Each shelf begins a line.
fn list(plan: &Plan, run: &Run) -> Vec<String> {
    let names_class = !plan.has_one_class_a_bin && !plan.has_shelves();
    let phrase = |(position, line): (Position, &Line)| {
        let label = if names_class {
            plan.label(line.class)
        } else {
            ""
        };
        let item = wording::item(&plan.short(line.size), line.name, label);
        let end = if position.is_last() { "" } else { ";" };
        format!("{} × {}{end}", line.count, clip(&item, MOST_TEXT))
    };
    let shelves = run
        .shelves
        .iter()
        .dedup_by_with_count(|one, next| one.1 == next.1);
    let lines = shelves.flat_map(|(alike, (shelf, lines))| {
        let heading = || {
            format!(
                "{}, with",
                clip(&wording::shelf(plan, shelf, alike), MOST_TEXT)
            )
        };
        let items = lines.iter().with_position().map(phrase);
        SMALL.wrap(plan.has_shelves().then(heading).into_iter().chain(items))
    });
    let mut lines = lines.take(MOST_LINES + 1).collect_vec();
    if let Some(last) = lines.get_mut(MOST_LINES) {
        *last = "The text plan lists the rest.".into();
    }
    lines
}
