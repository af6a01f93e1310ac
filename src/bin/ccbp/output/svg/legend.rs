//! The colours of the classes, and the legend that explains them.

use std::cmp::Reverse;
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::style::{CHARACTER, DIVISOR, FREE, Font, MARGIN, OVERFLOW, WIDTH};
use crate::message::clip;
use crate::output::file::Out;
use crate::output::{summary, text::class};
use crate::plan::Plan;

/// For the largest classes. Black text is legible on all of them, and none is the red of overflow.
#[rustfmt::skip]
const PALETTE: [&str; 16] = [
    "#6baed6", "#fdae6b", "#74c476", "#b5a0d8", "#f0d555", "#5fc9c0", "#f29ec4", "#c49c7c",
    "#b8d65c", "#8c9eff", "#d98ae0", "#3fa98b", "#d9a521", "#9aa86b", "#4d96c9", "#e8895f",
];

/// For the other classes, in turn: they tell neighbours apart, and are not mistaken for the above.
const TINTS: [&str; 6] = [
    "#d3e2ef", "#f5e0c8", "#d5ead2", "#e3dbef", "#efe9bf", "#cfe9e6",
];

const LINE: f64 = 20.0;

pub struct Legend {
    /// For each of the order's labels.
    pub colours: Vec<&'static str>,
    /// Colour, text, x, and y from the top of the legend.
    entries: Vec<(&'static str, String, f64, f64)>,
}

impl Legend {
    pub fn new(plan: &Plan) -> Self {
        let labels = &plan.order.labels;
        let mut volumes = vec![None; labels.len()];
        let items = plan.order.rows.iter().zip(plan.instance.items());
        for (row, item) in items.filter(|(row, _)| row.count > 0) {
            *volumes[row.class as usize].get_or_insert(0) +=
                u128::from(item.size()) * u128::from(item.count());
        }
        let mut ranked = Vec::from_iter((0..labels.len()).filter(|&at| volumes[at].is_some()));
        ranked.sort_by_key(|&class| Reverse(volumes[class]));
        let (colours, entries) = (vec![FREE; labels.len()], Vec::new());
        let mut legend = Self { colours, entries };
        for (rank, &position) in ranked.iter().enumerate() {
            legend.colours[position] = PALETTE.get(rank).unwrap_or(&TINTS[rank % TINTS.len()]);
            if rank < PALETTE.len() {
                let text = match labels[position].as_str() {
                    "" if ranked.len() == 1 => "items".into(),
                    "" => "no class".into(),
                    label => clip(&class(label), 30).into_owned(),
                };
                legend.add(PALETTE[rank], text);
            }
        }
        if let more @ 1.. = ranked.len().saturating_sub(PALETTE.len()) {
            legend.add(TINTS[0], format!("pale: {more} more"));
        }
        if plan.order.has_setups {
            legend.add(DIVISOR, "setup".into());
        } else if plan.has_shelves() {
            legend.add(DIVISOR, "shelf divisor".into());
        } else if plan.instance.kerf() > 0 {
            legend.add(DIVISOR, "kerf".into());
        }
        legend.add(FREE, "free".into());
        if summary::overflow(plan).is_some() {
            legend.add(OVERFLOW, "overflow".into());
        }
        legend
    }

    fn add(&mut self, colour: &'static str, text: String) {
        let width = |text: &str| 32.0 + text.width() as f64 * CHARACTER * 1.15;
        let (x, y) = match self.entries.last() {
            Some((_, last, x, y)) if x + width(last) + width(&text) > WIDTH => (MARGIN, y + LINE),
            Some((_, last, x, y)) => (x + width(last), *y),
            None => (MARGIN, 0.0),
        };
        self.entries.push((colour, text, x, y));
    }

    pub fn height(&self) -> f64 {
        self.entries.last().map_or(0.0, |(.., y)| y + LINE)
    }

    pub fn draw(&self, out: &mut Out, top: f64) -> io::Result<()> {
        const SWATCH: &str = r#"width="12" height="12""#;
        self.entries.iter().try_for_each(|(colour, text, x, y)| {
            let y = top + y;
            write!(out, r#"<rect x="{x:.0}" y="{y}" {SWATCH} fill="{colour}""#)?;
            write!(out, r##" stroke="#999" stroke-width="0.5"/>"##)?;
            Font(0, "").write(out, x + 17.0, y + 10.5, text)
        })
    }
}
