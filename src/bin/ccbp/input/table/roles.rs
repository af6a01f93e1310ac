//! How good a claim a heading gives its column to each role.

use super::heading::{Heading, Match};
use super::words::{self, Words};
use crate::measure::Dimension;

pub const SIZES: [Words; 5] = [
    words::LENGTH,
    words::WIDTH,
    words::WEIGHT,
    words::SIZE,
    words::OTHER_SIZE,
];

/// `plainly` admits only a heading that says nothing else.
pub fn could_be_size(heading: &Heading, plainly: bool) -> bool {
    match plainly {
        true => SIZES.iter().any(|list| heading.is(list)),
        false => size_rank(heading).is_some() || heading.is(words::CAPACITY),
    }
}

/// How many of size, count, class and name the headings provide for.
pub fn roles(headings: &[Heading]) -> usize {
    let tests: [fn(&Heading) -> bool; 4] = [
        |heading| size_rank(heading).is_some(),
        |heading| count_rank(heading).is_some(),
        |heading| class_rank(heading).is_some(),
        |heading| heading.matches(words::NAME).is_some(),
    ];
    let found = tests.into_iter().filter(|&test| headings.iter().any(test));
    found.count().min(headings.len())
}

pub fn has_role(heading: &Heading) -> bool {
    roles(std::slice::from_ref(heading)) > 0
}

pub fn heads_other_than_size(heading: &Heading) -> bool {
    has_role(heading) && size_rank(heading).is_none()
}

/// Whether the heading of a group changes nothing about those under it, as `Dimensions` does not.
pub fn is_generic(heading: &Heading) -> bool {
    heading.is(words::SIZE)
        || !(has_role(heading)
            || heading.has(words::FOREIGN)
            || heading.has(words::SUM)
            || heading.has(&["cut"]))
}

/// Whether it says nothing that we know, so that only its cells can tell what its column is.
pub fn is_unknown(heading: &Heading) -> bool {
    let is_other = [words::FOREIGN, words::SUM, words::COST]
        .iter()
        .any(|list| heading.has(list));
    !(is_other
        || has_role(heading)
        || describes_stock(heading)
        || heading.is(words::ASIDE)
        || heading.unit.is_some())
}

/// Whether the sizes under it are those of a cut list.
pub fn is_length(heading: &Heading) -> bool {
    let is_cut = [words::LENGTH, words::WIDTH]
        .iter()
        .any(|list| heading.matches(list).is_some());
    (heading.unit).map_or(is_cut, |unit| unit.dimension() == Dimension::Length)
}

/// Whether the sizes under it are shares of processors, and not their time.
pub fn is_cpu(heading: &Heading) -> bool {
    heading.has(words::CPU) && !heading.has(&["time", "duration", "minute"])
}

/// `Bars in each`, `Qty per door`.
pub fn counts_in_each(heading: &Heading) -> bool {
    let others = [words::COST, words::SUM, words::UNLIKELY_SIZE];
    let is_per =
        heading.has(words::EACH) || (heading.text.contains('/') && heading.has(words::GROUPS));
    is_per && heading.unit.is_none() && !SIZES.iter().chain(&others).any(|list| heading.has(list))
}

/// `No. of members` or `Sets`, or whatever the heading `each` refers to. `Member` names one.
pub fn counts_groups(heading: &Heading, each: Option<&Heading>) -> bool {
    let is_meant = each.is_some_and(|each| {
        let is_any =
            each.has(&["each"]) && heading.asks_number() && !heading.has(&["bar", "pieces", "pcs"]);
        is_any || heading.has_last_word_of(each)
    });
    let is_many = count_rank(heading).is_some() || heading.text.ends_with(['s', 'S']);
    (heading.has(words::GROUPS) || is_meant)
        && is_many
        && !heading.has(words::SUM)
        && !counts_in_each(heading)
}

/// 0 for a size, 1 for what is a size if nothing else is, and 2 for a sum of sizes.
pub fn size_rank(heading: &Heading) -> Option<usize> {
    let about = |list: &Words| heading.matches(list).is_some();
    let rank = match () {
        _ if SIZES.iter().any(|list| heading.is(list)) => return Some(0),
        _ if heading.has(words::FOREIGN) || heading.has(words::COUNT) => return None,
        _ if SIZES[..4].iter().any(about) => 0,
        _ if about(&words::OTHER_SIZE) || about(&words::UNLIKELY_SIZE) => 1,
        _ if heading.is_only_unit() => 1,
        _ => return None,
    };
    Some(if heading.has(words::SUM) { 2 } else { rank })
}

/// 0 for a count, 1 for a likely one, and 2 for a number that may be a count.
pub fn count_rank(heading: &Heading) -> Option<usize> {
    let is_likely = heading.matches(words::COUNT).is_some()
        || heading.matches(words::UNLIKELY_COUNT).is_some()
        || heading.asks_number();
    match () {
        _ if heading.is(words::COUNT) => Some(0),
        _ if heading.has(words::FOREIGN) && !heading.text.contains("per") => None,
        _ if heading.unit.is_some() => None,
        _ if is_likely => Some(1),
        _ => heading.is(words::NUMBER).then_some(2),
    }
}

/// 0 for a class, 1 for a property of the stock, and 2 for what is a class if nothing else is.
pub fn class_rank(heading: &Heading) -> Option<(usize, Match)> {
    let is_amount = [
        words::LENGTH,
        words::WEIGHT,
        words::COUNT,
        words::COST,
        words::SUM,
    ]
    .iter()
    .any(|list| heading.has(list));
    let lists = [words::CLASS, words::STOCK, words::UNLIKELY_CLASS];
    let (rank, found) =
        (lists.iter().enumerate()).find_map(|(rank, list)| Some((rank, heading.matches(list)?)))?;
    (!is_amount).then_some((rank.max(found.is_qualified.into()), found))
}

/// Whether pieces that differ in this column may well need different stock.
pub fn describes_stock(heading: &Heading) -> bool {
    let sides = [words::WIDTH, words::SIDE, words::SIZE];
    class_rank(heading).is_some_and(|(rank, _)| rank < 2)
        || sides.iter().any(|list| heading.matches(list).is_some())
}
