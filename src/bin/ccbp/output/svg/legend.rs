//! How each part of a bar is filled, and the legend that explains it.
//!
//! Only classes are told apart by colour alone, and those are also named under each bar. All else
//! differs in grey too.

use std::cmp::Reverse;

use super::pages::{MARGIN, Pages, SMALL, WIDTH};
use crate::message::clip;
use crate::output::{summary, wording::class};
use crate::plan::Plan;

/// For the largest classes. All are light enough for black text, and none is the red of overflow.
#[rustfmt::skip]
const PALETTE: [&str; 12] = [
    "#a6cee9", "#fdc997", "#a9dca6", "#d3c4ec", "#f2df7c", "#93ded6",
    "#f7bfd9", "#dcc2a8", "#cfe58a", "#bcc6ff", "#e9b8ee", "#c5cda4",
];
const OTHER_CLASSES: &str = "#d9d9d9";

/// The kerf, or a divisor.
pub const CUT: &str = "#000";
pub const TRIM: &str = "#808080";
pub const FREE: &str = "#fff";
pub const WASTE: &str = "url(#waste)";
pub const OVERFLOW: &str = "#d7191c";

/// The hatching of waste.
pub const DEFINITIONS: &str = r##"<pattern id="waste" width="6" height="6" patternUnits="userSpaceOnUse"><path d="M-1 1L1 -1M0 6L6 0M5 7L7 5" stroke="#000" stroke-width="0.7"/></pattern>"##;

const SWATCH: f64 = 12.0;

pub struct Legend {
    /// For each of the order's labels.
    pub colours: Vec<&'static str>,
    /// Each fill with its meaning.
    entries: Vec<(&'static str, String)>,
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
        let (mut colours, mut entries) = (vec![OTHER_CLASSES; labels.len()], Vec::new());
        for (&position, colour) in ranked.iter().zip(PALETTE) {
            colours[position] = colour;
            let text = match labels[position].as_str() {
                "" if ranked.len() == 1 => "items".into(),
                "" => "no class".into(),
                label => clip(&class(label), 40).into_owned(),
            };
            entries.push((colour, text));
        }
        if let more @ 1.. = ranked.len().saturating_sub(PALETTE.len()) {
            entries.push((OTHER_CLASSES, format!("{more} more")));
        }
        let (instance, has_setups) = (plan.instance, plan.order.has_setups);
        let parts = [
            (CUT, "kerf", instance.kerf() > 0),
            (CUT, "setup", has_setups),
            (CUT, "shelf divisor", plan.has_shelves() && !has_setups),
            (TRIM, "trim", instance.trim() > 0),
            (FREE, "offcut", plan.is_cut()),
            (FREE, "free", !plan.is_cut() && !plan.is_balance()),
            (FREE, "free, up to the bound", plan.is_balance()),
            (WASTE, "waste", plan.order.min_offcut.is_some()),
            (OVERFLOW, "overflow", summary::overflow(plan).is_some()),
        ];
        let shown = parts.into_iter().filter(|&(.., is_shown)| is_shown);
        entries.extend(shown.map(|(fill, text, _)| (fill, text.into())));
        Self { colours, entries }
    }

    pub fn draw(&self, pages: &mut Pages) {
        let (line, mut x) = (SWATCH + 6.0, 0.0);
        for (fill, text) in &self.entries {
            let width = SWATCH + 5.0 + SMALL.width(text);
            if x + width > WIDTH {
                (x, pages.y) = (0.0, pages.y + line);
            }
            pages.keep_together(line);
            let (left, top) = (MARGIN + x, pages.y);
            pages.rectangle([left, top, SWATCH, SWATCH], fill);
            pages.text(SMALL, [left + SWATCH + 5.0, top + 10.0], "", text);
            x += width + 14.0;
        }
        pages.y += line;
    }
}
