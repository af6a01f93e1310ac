//! The result as JSON: the library's form with loads, sizes and names filled in, one pattern a line.

use std::io::{self, Write};

use ccbp::cli_support::{Each, EntryForm, Format, PatternForm, ResultForm, ShelfForm};
use ccbp::{Ratio, Size};
use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::{RawValue, to_raw_value};

use super::Out;
use crate::message::steers;
use crate::plan::{Bound, Packing, Plan};

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    match &plan.outcome.packing {
        Packing::Bins(packing) => result(
            out,
            plan,
            Each(|| {
                packing.patterns().map(|(bin, repeat)| PatternForm {
                    items: Some(entries(plan, bin.items())),
                    shelves: None::<()>,
                    ..pattern(plan, repeat, bin.bin_type(), bin.load(plan.instance))
                })
            }),
        ),
        Packing::Shelves(packing) => result(
            out,
            plan,
            Each(|| {
                packing.patterns().map(|(bin, repeat)| PatternForm {
                    items: None::<()>,
                    shelves: Some(Each(move || bin.shelves().map(|it| shelf(plan, it)))),
                    ..pattern(plan, repeat, bin.bin_type(), bin.load(plan.instance))
                })
            }),
        ),
    }
}

fn result(out: &mut Out, plan: &Plan, patterns: impl Serialize) -> io::Result<()> {
    let (outcome, instance) = (plan.outcome, plan.instance);
    // As raw text, the certificate stays compact.
    let certificate = to_raw_value(&outcome.certificate)?;
    // The flag was read as a fraction of two `u64`s.
    let (above, below) = plan.eps.ratio().into_raw();
    let eps = Size::new(Ratio::new(above as u64, below as u64)).map_err(io::Error::other)?;
    let mut form = ResultForm {
        eps: Some(Exact(eps)),
        scale: Some(plan.scale.factor()),
        ..ResultForm::new(
            outcome.status,
            outcome.packing.bins(),
            patterns,
            certificate,
        )
    };
    match outcome.bound {
        Bound::Bins(bound) => form.lower_bound = Some(Exact(plan.scale.to_cost(bound))),
        Bound::Load { max_bins, load } => {
            form.max_bins = Some(max_bins);
            form.max_load = Some(Exact(plan.size(plan.loads.fullest_bin())));
            form.load_bound = Some(Exact(plan.size(load)));
        }
    }
    if instance.has_bin_types() {
        form.format = Some(Format::Two);
        form.cost = Some(Exact(plan.scale.to_cost(outcome.packing.cost(instance))));
        form.cost_scale = Some(plan.scale.cost_factor());
    }
    let layout = Layout { depth: 0 };
    form.serialize(&mut serde_json::Serializer::with_formatter(
        &mut *out, layout,
    ))?;
    out.write_all(b"\n")
}

/// A pattern without its contents.
fn pattern<I, L>(plan: &Plan, repeat: u64, bin_type: usize, load: u64) -> PatternForm<Exact, I, L> {
    // A fixed number of bins have no capacity.
    let capacity = matches!(plan.outcome.bound, Bound::Bins(_))
        .then(|| plan.instance.bin_types()[bin_type].capacity());
    PatternForm {
        repeat: Some(repeat),
        bin_type: plan.instance.has_bin_types().then_some(bin_type),
        load: Some(Exact(plan.size(load))),
        overflow: overflow(plan, load, capacity),
        items: None,
        shelves: None,
    }
}

fn shelf(plan: &Plan, shelf: ccbp::Shelf) -> impl Serialize {
    let load = shelf.load(plan.instance);
    ShelfForm {
        load: Some(Exact(plan.size(load))),
        overflow: overflow(plan, load, plan.instance.shelf_size()),
        items: entries(plan, shelf.items()),
    }
}

fn entries(plan: &Plan, entries: &[(usize, u64)]) -> impl Serialize {
    Each(move || {
        entries.iter().map(move |&(item, count)| {
            let row = &plan.order.rows[item];
            EntryForm {
                item,
                count: Some(count),
                size: Some(Exact(row.size)),
                class: Some(plan.order.label(item)).filter(|label| !label.is_empty()),
                name: Some(&*row.name).filter(|name| !name.is_empty()),
            }
        })
    })
}

fn overflow(plan: &Plan, load: u64, limit: Option<u64>) -> Option<Exact> {
    let excess = load.saturating_sub(limit?);
    (excess > 0).then(|| Exact(plan.size(excess)))
}

/// A number with all its digits, or a string such as `"1/3"` where no decimal is exact.
struct Exact(Size);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !self.0.ratio().is_integer() {
            let text = self.0.to_string();
            if !text.contains('/') {
                let number = RawValue::from_string(text).map_err(S::Error::custom)?;
                return number.serialize(serializer);
            }
        }
        self.0.serialize(serializer)
    }
}

/// A line for each field of the result and for each pattern.
struct Layout {
    /// The objects that are open.
    depth: usize,
}

impl Layout {
    fn separate<W: ?Sized + Write>(&self, out: &mut W, first: bool, line: &[u8]) -> io::Result<()> {
        match (self.depth, first) {
            (1, _) => out.write_all(&line[usize::from(first)..]),
            (_, true) => Ok(()),
            (_, false) => out.write_all(b", "),
        }
    }
}

impl Formatter for Layout {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 0 { b"\n}" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.separate(out, first, b",\n  ")
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.separate(out, first, b",\n    ")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(if self.depth == 1 { b"\n  ]" } else { b"]" })
    }

    /// JSON only requires the controls of ASCII to be escaped, but a terminal obeys others too.
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match steers(c) {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }
}
