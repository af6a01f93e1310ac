//! Choosing the column of sizes where no flag names it.

use itertools::Itertools;

use super::column::Column;
use super::layout::Table;
use super::words;
use crate::args::Rules;
use crate::input::cells::Delimiter;
use crate::measure::{Dimension, Unit};
use crate::message::Result;

impl Table<'_> {
    pub(super) fn choose_size(&mut self, rules: &Rules) -> Result<usize> {
        let (columns, counts) = (&self.columns, self.ranked(|it| it.count_rank()));
        let has_counts = counts.iter().any(|&(rank, at)| rank < 2 || at > 0);
        // A capacity such as `2000m` tells that of processors and memory, the first is packed.
        let unit = rules.capacity.and_then(|capacity| capacity.unit);
        if let (Some("m" | "cores"), &[cpu]) = (
            unit.map(Unit::symbol),
            &self.free(|it| it.is_cpu() && it.has(&["cpu"]))[..],
        ) {
            return Ok(cpu);
        }
        // With counts, a sum is their product with the size.
        let mut found = self.ranked(|it| it.size_rank().filter(|&rank| rank < 2 || !has_counts));
        // In packingsolver's files the size is X, and WEIGHT is a second resource.
        if columns.iter().any(|column| column.text == "X") {
            found.retain(|&(_, at)| columns[at].text != "WEIGHT");
        }
        // Where a spreadsheet has spoilt the sizes, no other column may stand in for them.
        let holds_sizes = |&(rank, at): &(usize, usize)| {
            let has_dates = rank == 0 && columns[at].mostly(|cell| cell.is_date());
            columns[at].is_numeric() || columns[at].is_spoilt() || has_dates
        };
        if found.iter().any(holds_sizes) {
            found.retain(holds_sizes);
        }

        let about = |at: usize, list| columns[at].is_about(list);
        let has_length = (found.iter()).any(|&(rank, at)| rank == 0 && about(at, words::LENGTH));
        let by_mass = unit.is_some_and(|unit| unit.dimension() == Dimension::Mass);
        let is_said = |list: &words::Words| found.iter().any(|&(_, at)| columns[at].is(list));
        let plain = words::SIZES.iter().copied().filter(is_said).collect_vec();
        for (rank, at) in &mut found {
            // `Rough length` gives way to `Length`. In a schedule of bars, so do the `Weight` that
            // follows from the length and the `Bar size` that is a diameter.
            let has_plainer = plain.iter().any(|list| about(*at, list));
            let is_plain = columns[*at].is_plain_size();
            let follows = (about(*at, words::WEIGHT) && has_counts && !by_mass)
                || (about(*at, words::SIZE) && !is_plain);
            if *rank == 0 && ((has_plainer && !is_plain) || (has_length && follows)) {
                *rank = 1;
            }
        }
        // Of a `Length` and a `Cut length`, the second is what is cut.
        let is_length = |&(rank, at): &(usize, usize)| rank > 0 || about(at, words::LENGTH);
        let cut = (found.iter()).filter(|&&(rank, at)| rank == 0 && columns[at].has(&["cut"]));
        if let (Ok(&(_, cut)), true) = (cut.exactly_one(), found.iter().all(is_length)) {
            (found.iter_mut()).for_each(|(rank, at)| *rank = usize::from(*at != cut).max(*rank));
        }
        found.sort();
        let Some(size) = self.best("size", &found)? else {
            return self.only_numbers();
        };
        let others = found[1..].iter().filter(|other| other.0 < 2);
        self.pass_over("size", size, others.map(|other| other.1));
        Ok(size)
    }

    /// With no heading to go by, the size is the one column that holds numbers.
    fn only_numbers(&self) -> Result<usize> {
        let is_other = |it: &Column| it.has_role() || it.has_any(&[words::FOREIGN, words::SUM]);
        let is_times = self.header.delimiter == Delimiter::Times;
        let message = match (&self.columns[..], &self.free(|it| it.is_numeric())[..]) {
            ([one, other], _) if is_times && one.multiplies(other) => return Ok(1),
            ([one, other], _) if is_times && other.multiplies(one) => return Ok(0),
            (_, &[only]) if !is_other(&self.columns[only]) => return Ok(only),
            ([_], _) if !self.header.exists() => return Ok(0),
            _ if !self.header.exists() => "the table has no header; give the numbers of its columns, as in --size-column 1 --count-column 2".into(),
            _ => format!("none of {} is headed size, length or weight; choose one with --size-column", self.list(self.extent.clone())),
        };
        Err(self.error(0, message))
    }
}
