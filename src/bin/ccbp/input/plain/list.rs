//! A bare list of sizes, each of which is one item: `8 7 6`, `8, 7, 6` or `1,5; 2,5`.

use crate::input::rows::two_readings;
use crate::measure::{Mark, Measure, is_number};
use crate::message::{Faults, Result, quoted};
use crate::order::Order;
use crate::source::Source;

/// Rows of up to this many numbers are more likely a table of sizes, counts and classes.
const TABLE_WIDTH: usize = 3;

/// The sizes as they are written. Semicolons or a comma and a space separate them more surely than a
/// space does, and a space more surely than a comma.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let has_spaces = || text.lines().any(|line| line.trim().contains([' ', '\t']));
    let separator = match () {
        _ if text.contains(';') => ";",
        _ if text.contains(", ") => ", ",
        _ if has_spaces() => " ",
        _ => ",",
    };
    let lines = text.split(['\n', '\t']);
    let words = lines.flat_map(move |line| line.split(separator));
    (words.map(|word| word.trim().trim_end_matches(','))).filter(|word| !word.is_empty())
}

/// Whether the text is one line of sizes, or a long line that was wrapped.
pub fn is_list(text: &str) -> bool {
    let text = text.trim();
    let Some((first, _)) = text.split_once('\n') else {
        return !is_number(text) && words(text).nth(2).is_some() && words(text).all(is_number);
    };
    // The rows of a table are equally long.
    let width = |line: &str| words(line).count();
    let is_ragged = || (text.lines()).any(|line| ![0, width(first)].contains(&width(line)));
    let has_sizes = |text| words(text).all(is_number);
    width(first) > TABLE_WIDTH && has_sizes(first) && has_sizes(text) && is_ragged()
}

pub fn read(source: &Source, given: Option<Mark>) -> Result<Order<'_>> {
    let mark = given.map_or_else(|| decimal_mark(source), Ok)?;
    let (mut order, mut faults) = (Order::new(source), Faults::default());
    for word in words(&source.text) {
        let place = source.place(word);
        let fault = |reason| source.error_at(place, format!("the size {} {reason}", quoted(word)));
        let size = Measure::parse(word, mark).map_err(fault);
        faults.keep(size.and_then(|size| order.push(size, 1, "", "".into(), place)))?;
    }
    faults.finish()?;
    order.notation.mark = Some(mark);
    order.origin = " from a list of sizes".into();
    Ok(order)
}

/// The mark that the first telling number proves. With no such number, a point is a decimal point.
fn decimal_mark(source: &Source) -> Result<Mark> {
    let mut doubt = None;
    for word in words(&source.text).filter(|word| word.contains(['.', ','])) {
        match [Mark::Point, Mark::Comma].map(|mark| Measure::parse(word, mark)) {
            [Ok(_), Err(_)] => return Ok(Mark::Point),
            [Err(_), Ok(_)] => return Ok(Mark::Comma),
            [Ok(point), Ok(comma)] if word.contains(',') || source.text.contains(';') => {
                doubt.get_or_insert((word, point.value, comma.value));
            }
            _ => {}
        }
    }
    doubt.map_or(Ok(Mark::Point), |(word, point, comma)| {
        Err(source.error_at(source.place(word), two_readings(word, point, comma)))
    })
}
