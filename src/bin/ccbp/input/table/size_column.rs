//! Choosing the column of sizes where no flag names it.

use itertools::Itertools;

use super::chooser::Chooser;
use super::heading::Heading;
use super::roles::{SIZES, could_be_size, count_rank, has_role, size_rank};
use super::words;
use crate::args::Rules;
use crate::input::cells::{Delimiter, is_date};
use crate::measure::Dimension;
use crate::message::Result;

impl Chooser<'_> {
    pub fn size(&mut self, rules: &Rules) -> Result<usize> {
        let headings = &self.header.headings;
        let has_counts = (self.ranked(count_rank).iter()).any(|&(rank, at)| rank < 2 || at > 0);
        let mut found = self.ranked(size_rank);
        // With counts, a sum is their product with the size.
        found.retain(|&(rank, _)| rank < 2 || !has_counts);
        // In packingsolver's files the size is X, and WEIGHT is a second resource.
        if headings.iter().any(|heading| heading.text == "X") {
            found.retain(|&(_, column)| headings[column].text != "WEIGHT");
        }
        // Where a spreadsheet has spoilt the sizes, no other column may stand in for them.
        let holds_sizes = |&(rank, at): &(usize, usize)| {
            let has_dates = rank == 0 && self.sample.mostly(at, |cell| is_date(&cell.text));
            self.sample.is_numeric(at) || self.sample.is_unknown(at) || has_dates
        };
        if found.iter().any(holds_sizes) {
            found.retain(holds_sizes);
        }
        if found.is_empty() {
            return self.only_numbers();
        }

        let about = |column: usize, list| headings[column].matches(list).is_some();
        let has_length = (found.iter()).any(|&(rank, at)| rank == 0 && about(at, words::LENGTH));
        let by_mass = (rules.capacity.and_then(|capacity| capacity.unit))
            .is_some_and(|unit| unit.dimension() == Dimension::Mass);
        let all = found.clone();
        for (rank, column) in &mut found {
            let heading = &headings[*column];
            // `Rough length` gives way to `Length`. In a schedule of bars, so do the `Weight` that
            // follows from the length and the `Bar size` that is a diameter.
            let has_plainer = SIZES.iter().any(|list| {
                about(*column, list) && all.iter().any(|&(_, other)| headings[other].is(list))
            });
            let is_plain = could_be_size(heading, true);
            let follows = (about(*column, words::WEIGHT) && has_counts && !by_mass)
                || (about(*column, words::SIZE) && !is_plain);
            if *rank == 0 && ((has_plainer && !is_plain) || (has_length && follows)) {
                *rank = 1;
            }
        }
        // Of a `Length` and a `Cut length`, the second is what is cut.
        let is_length = |&(rank, at): &(usize, usize)| rank > 0 || about(at, words::LENGTH);
        let cut = found
            .iter()
            .filter(|&&(rank, at)| rank == 0 && headings[at].has(&["cut"]));
        if let (Ok(&(_, cut)), true) = (cut.exactly_one(), found.iter().all(is_length)) {
            (found.iter_mut().filter(|other| other.1 != cut))
                .for_each(|other| other.0 = other.0.max(1));
        }
        found.sort();
        self.best("size", &found)
    }

    /// With no heading to go by, the size is the one column that holds numbers.
    fn only_numbers(&self) -> Result<usize> {
        let sides = [(0, 1), (1, 0)].into_iter();
        let mut sides = sides.filter(|_| self.header.delimiter == Delimiter::Times);
        if let Some((_, size)) = sides.find(|&(count, size)| self.sample.multiplies(count, size)) {
            return Ok(size);
        }
        let numeric = (self.free(|_| true).into_iter()).filter(|&at| self.sample.is_numeric(at));
        let is_other = |heading: &Heading| {
            has_role(heading) || heading.has(words::FOREIGN) || heading.has(words::SUM)
        };
        match numeric.exactly_one() {
            Ok(column) if !is_other(&self.header.headings[column]) => Ok(column),
            _ if self.header.headings.len() == 1 && !self.header.exists() => Ok(0),
            _ => {
                let all = self.header.list(0..self.header.headings.len());
                let message = match self.header.exists() {
                    true => format!("none of {all} is headed size, length or weight; choose one with --size-column"),
                    false => "the table has no header; give the numbers of its columns, as in --size-column 1 --count-column 2".into(),
                };
                Err(self.error(0, message))
            }
        }
    }
}
