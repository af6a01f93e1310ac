//! Choosing the columns of a table of stock, whose headings mean other things than an order's.

use itertools::Itertools;

use super::chooser::Chooser;
use super::heading::Heading;
use super::roles::{class_rank, count_rank, is_unknown};
use super::words;
use crate::args::Reading;
use crate::measure::Unit;
use crate::message::Result;

impl Chooser<'_> {
    pub fn stock(&mut self, reading: &Reading, cost: &Option<String>) -> Result<()> {
        let size = self.flagged_one("size", &reading.size_column)?;
        let cost = self.flagged_one("cost", cost)?;
        let has_counts = self.flagged_counts(&reading.count_column)?;
        let classes = self.flagged("class", &reading.class_column, ',')?;
        let name = self.flagged_one("name", &reading.name_column)?;

        let is_bare = self.header.headings.len() == 1 && !self.header.exists();
        let size = size.map_or_else(|| self.only("size", capacity_rank, true), Ok)?;
        self.set_size(size.or(is_bare.then_some(0)).ok_or_else(|| {
            let all = self.header.list(0..self.header.headings.len());
            self.error(0, format!("no column is headed capacity, length or size; choose one of {all} with --bin-types-size-column"))
        })?)?;
        let cost_rank = |heading: &Heading| is_cost(heading).then_some(0);
        self.columns.cost = cost.map_or_else(|| self.only("cost", cost_rank, false), Ok)?;
        if !has_counts {
            self.columns.counts = Vec::from_iter(self.only("count", supply_rank, true)?);
        }
        // Here `Stock` says what the bin is, not which items it is for.
        let is_class = |heading: &Heading| {
            class_rank(heading).is_some_and(|(rank, _)| rank < 2) && !heading.has(&["stock"])
        };
        let classes = classes.unwrap_or_else(|| self.free(is_class));
        self.columns.classes = classes.into_iter().map(|at| self.take(at)).collect_vec();
        self.columns.name = name.unwrap_or_else(|| {
            (self.name()).or_else(|| {
                self.free(|heading| class_rank(heading).is_some())
                    .first()
                    .copied()
            })
        });
        if (cost.is_none() && self.columns.cost.is_none())
            || (!has_counts && self.columns.counts.is_empty())
        {
            let unknown = self.free(is_unknown).into_iter();
            self.columns.like_counts = unknown.filter(|&at| self.sample.is_numeric(at)).collect();
        }
        Ok(())
    }

    /// The column with the best claim, if there is one and it has no equal.
    fn only(
        &mut self,
        role: &str,
        rank: impl Fn(&Heading) -> Option<usize>,
        is_number: bool,
    ) -> Result<Option<usize>> {
        let mut found = self.ranked(rank);
        found.retain(|&(_, column)| !is_number || !self.sample.is_text(column));
        match found[..] {
            [(rank, one), (next, other), ..] if rank == next => {
                Err(self.rivals(role, one, other, ""))
            }
            _ => Ok(found.first().map(|&(_, column)| self.take(column))),
        }
    }
}

fn capacity_rank(heading: &Heading) -> Option<usize> {
    let lists = [
        words::CAPACITY,
        words::LENGTH,
        &["x"],
        words::SIZE,
        words::WIDTH,
        words::WEIGHT,
        words::OTHER_SIZE,
    ];
    let rank = lists
        .iter()
        .position(|list| heading.matches(list).is_some());
    (rank.or(heading.is_only_unit().then_some(lists.len())))
        .filter(|_| !heading.has(words::SUM) && !is_cost(heading))
}

/// A price by the metre is not that of a bin.
fn is_cost(heading: &Heading) -> bool {
    let last = heading.text.rsplit([' ', '/']).next().unwrap_or("");
    let is_rate =
        heading.unit.is_some() || Unit::named(last.trim_end_matches([')', ']'])).is_some();
    heading.has(words::COST) && !heading.has(words::SUM) && !is_rate
}

fn supply_rank(heading: &Heading) -> Option<usize> {
    let is_supply = heading.has(words::SUPPLY) && !heading.has(words::NAME);
    let counts = count_rank(heading).filter(|&rank| rank < 2 && heading.text != "COPIES_MIN");
    counts.or(is_supply.then_some(1))
}
