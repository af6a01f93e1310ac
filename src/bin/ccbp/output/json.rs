//! The result as JSON: the library's form with loads, sizes and names added, one pattern a line.
//! It is written directly because serde has no exact decimal.

use std::io::{self, Write};

use ccbp::{Ratio, Size};
use serde::Serialize;

use super::Out;
use crate::message::steers;
use crate::plan::{Bound, Plan, Shelf};

pub fn write(out: &mut Out, plan: &Plan) -> io::Result<()> {
    let outcome = plan.outcome;
    out.write_all(b"{\n  \"format\": 1")?;
    field(out, ",\n  \"status\": ", &outcome.status)?;
    field(out, ",\n  \"bins\": ", &outcome.packing.bins())?;
    match outcome.bound {
        Bound::Bins(bound) => field(out, ",\n  \"lower_bound\": ", &bound)?,
        Bound::Load { max_bins, load } => {
            field(out, ",\n  \"max_bins\": ", &max_bins)?;
            size(
                out,
                ",\n  \"max_load\": ",
                plan.size(plan.loads.fullest_bin()),
            )?;
            size(out, ",\n  \"load_bound\": ", plan.size(load))?;
        }
    }
    // The flag was read as a fraction of two `u64`s.
    let (above, below) = plan.eps.ratio().into_raw();
    size(
        out,
        ",\n  \"eps\": ",
        Size::new(Ratio::new(above as u64, below as u64)).map_err(io::Error::other)?,
    )?;
    field(out, ",\n  \"scale\": ", &plan.scale.factor())?;
    out.write_all(b",\n  \"patterns\": [")?;
    for (index, pattern) in plan.loads.patterns.iter().enumerate() {
        field(
            out,
            &",\n    {\"repeat\": "[usize::from(index == 0)..],
            &pattern.repeat,
        )?;
        size(out, ", \"load\": ", plan.size(pattern.load))?;
        overflow(out, plan, plan.bin_overflow(pattern.load))?;
        let shelves = plan.loads.shelves(pattern);
        if plan.has_shelves() {
            out.write_all(b", \"shelves\": [")?;
            for (index, shelf) in shelves.iter().enumerate() {
                size(
                    out,
                    if index == 0 {
                        "{\"load\": "
                    } else {
                        ", {\"load\": "
                    },
                    plan.size(shelf.fill),
                )?;
                overflow(out, plan, plan.shelf_overflow(shelf.fill))?;
                items(out, plan, shelf)?;
            }
            out.write_all(b"]}")?;
        } else {
            items(out, plan, &shelves[0])?;
        }
    }
    field(out, "\n  ],\n  \"certificate\": ", &outcome.certificate)?;
    out.write_all(b"\n}\n")
}

/// The field `items`, which closes its object.
fn items(out: &mut Out, plan: &Plan, shelf: &Shelf) -> io::Result<()> {
    out.write_all(b", \"items\": [")?;
    for (index, &(item, count)) in shelf.entries.iter().enumerate() {
        let row = &plan.order.rows[item];
        field(
            out,
            if index == 0 {
                "{\"item\": "
            } else {
                ", {\"item\": "
            },
            &item,
        )?;
        field(out, ", \"count\": ", &count)?;
        size(out, ", \"size\": ", row.size)?;
        for (key, text) in [
            (", \"class\": ", plan.order.label(item)),
            (", \"name\": ", &row.name),
        ] {
            if !text.is_empty() {
                string(out, key, text)?;
            }
        }
        out.write_all(b"}")?;
    }
    out.write_all(b"]}")
}

fn overflow(out: &mut Out, plan: &Plan, excess: u64) -> io::Result<()> {
    if excess == 0 {
        Ok(())
    } else {
        size(out, ", \"overflow\": ", plan.size(excess))
    }
}

fn field(out: &mut Out, key: &str, value: &impl Serialize) -> io::Result<()> {
    out.write_all(key.as_bytes())?;
    Ok(serde_json::to_writer(out, value)?)
}

/// JSON only requires the controls of ASCII to be escaped, but a terminal obeys others too.
fn string(out: &mut Out, key: &str, text: &str) -> io::Result<()> {
    if !text.contains(steers) {
        return field(out, key, &text);
    }
    out.write_all(key.as_bytes())?;
    serde_json::to_string(text)?.chars().try_for_each(|c| {
        if steers(c) {
            write!(out, "\\u{:04x}", u32::from(c))
        } else {
            write!(out, "{c}")
        }
    })
}

/// A number with all its digits, or a string such as `"1/3"` where no decimal is exact.
fn size(out: &mut Out, key: &str, size: Size) -> io::Result<()> {
    if !size.ratio().is_integer() {
        let text = size.to_string();
        if !text.contains('/') {
            return write!(out, "{key}{text}");
        }
    }
    field(out, key, &size)
}
