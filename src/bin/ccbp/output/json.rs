//! The result as JSON: the library's form with loads, sizes and names filled in, one pattern a line.

use std::io::{self, Write};

use ccbp::cli_support::{Each, Format, object};
use ccbp::{Certificate, Ratio, Size, Tolerance};
use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;
use serde_json::value::{RawValue, to_raw_value};

use super::breakdown::Breakdown;
use super::file::Out;
use crate::message::steers;
use crate::plan::{Bound, Pattern, Plan, Shelf};
use crate::shortage::Shortage;

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let (outcome, scale, oversize) = (plan.outcome, plan.scale, &plan.order.oversize);
    let (cost, is_typed) = (outcome.packing.cost(plan.instance), plan.has_bin_types());
    let (lower_bound, max_bins, load_bound) = match outcome.bound {
        // With no plan without overflow, every cost is a bound. The certificate says as much.
        Bound::Bins(u64::MAX) => (Some(cost), None, None),
        Bound::Bins(bound) => (Some(bound), None, None),
        Bound::Load { max_bins, load } => (None, Some(max_bins), Some(load)),
    };
    let form = object!("Result", {
        format: Some(Format::of_result(outcome.status, is_typed)),
        status: Some(outcome.status),
        bins: Some(outcome.packing.bins()),
        cost: is_typed.then(|| Exact(scale.to_cost(cost))),
        lower_bound: lower_bound.map(|bound| Exact(scale.to_cost(bound))),
        max_bins: max_bins,
        max_load: max_bins.map(|_| Exact(plan.size(plan.loads.fullest_bin()))),
        load_bound: load_bound.map(|load| Exact(plan.size(load))),
        eps: Some(share(plan.args.eps)?),
        gap: (plan.args.gap > Tolerance::ZERO).then_some(share(plan.args.gap)?),
        scale: Some(scale.factor()),
        cost_scale: is_typed.then(|| scale.cost_factor()),
        trim: positive(plan, plan.instance.trim()),
        min_offcut: plan.order.min_offcut.map(Exact),
        oversize: (!oversize.is_empty()).then(|| entries(plan, oversize)),
        patterns: Some(Each(|| plan.loads.patterns.iter().map(|it| pattern(plan, it)))),
        // As raw text, the certificate stays compact.
        certificate: Some(to_raw_value(&outcome.certificate)?),
    });
    write_form(out, form)
}

/// The result of a run that proved the supply too short.
pub fn write_shortage(out: &mut Out, certificate: &Certificate) -> io::Result<()> {
    let form = object!("Result", {
        format: Some(Format::Three),
        status: Some(Shortage::NotEnoughBins),
        certificate: Some(to_raw_value(certificate)?),
    });
    write_form(out, form)
}

/// The flag was read as a fraction of two `u64`s.
fn share(flag: Tolerance) -> io::Result<Exact> {
    let (above, below) = flag.ratio().into_raw();
    let size = Size::new(Ratio::new(above as u64, below as u64));
    size.map(Exact).map_err(io::Error::other)
}

fn write_form(out: &mut Out, form: impl Serialize) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(&mut *out, Layout { depth: 0 });
    form.serialize(&mut serializer)?;
    out.write_all(b"\n")
}

fn pattern(plan: &Plan, bin: &Pattern) -> impl Serialize {
    let shelves = plan.loads.shelves(bin);
    let listed = Each(move || shelves.iter().map(move |it| shelf(plan, it)));
    let parts = plan.tracks_offcuts.then(|| Breakdown::of(plan, bin));
    object!("Pattern", {
        repeat: Some(bin.repeat),
        bin_type: plan.has_bin_types().then_some(bin.bin_type),
        load: Some(Exact(plan.size(bin.load))),
        overflow: positive(plan, plan.bin_overflow(bin)),
        offcut: parts.and_then(|parts| positive(plan, parts.offcut)),
        waste: parts.and_then(|parts| positive(plan, parts.waste)),
        items: (!plan.has_shelves()).then(|| entries(plan, shelves[0].entries)),
        shelves: plan.has_shelves().then_some(listed),
    })
}

fn shelf(plan: &Plan, shelf: &Shelf) -> impl Serialize {
    object!("Shelf", {
        load: Some(Exact(plan.size(shelf.fill))),
        overflow: positive(plan, plan.shelf_overflow(shelf.fill)),
        items: Some(entries(plan, shelf.entries)),
    })
}

fn entries(plan: &Plan, entries: &[(usize, u64)]) -> impl Serialize {
    Each(move || {
        entries.iter().map(move |&(item, count)| {
            let row = &plan.order.rows[item];
            object!("Entry", {
                item: Some(item),
                count: Some(count),
                size: Some(Exact(row.size)),
                class: Some(plan.order.label(item)).filter(|label| !label.is_empty()),
                name: Some(&*row.name).filter(|name| !name.is_empty()),
            })
        })
    })
}

fn positive(plan: &Plan, scaled: u64) -> Option<Exact> {
    (scaled > 0).then(|| Exact(plan.size(scaled)))
}

/// A number with all its digits, or a string such as `"1/3"` where no decimal is exact.
struct Exact(Size);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = (!self.0.ratio().is_integer()).then(|| self.0.to_string());
        if let Some(decimal) = text.filter(|text| !text.contains('/')) {
            let number = RawValue::from_string(decimal).map_err(S::Error::custom)?;
            return number.serialize(serializer);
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
