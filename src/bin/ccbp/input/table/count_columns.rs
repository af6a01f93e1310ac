//! Choosing the columns of counts. A count that is missed leaves pieces uncut, so a cut list is
//! refused where its cells look like counts that no heading accounts for.

use itertools::Itertools;

use super::chooser::Chooser;
use super::heading::Heading;
use super::roles::{count_rank, counts_groups, counts_in_each, is_length, is_unknown};
use super::words;
use crate::input::cells::Delimiter;
use crate::message::Result;

impl Chooser<'_> {
    /// Takes the columns that a flag adds up or multiplies, and says whether it is given.
    pub fn flagged_counts(&mut self, flag: &Option<String>) -> Result<bool> {
        let is_product = flag
            .as_ref()
            .is_some_and(|flag| flag.contains('*') && !flag.contains(','));
        let counts = self.flagged("count", flag, if is_product { '*' } else { ',' })?;
        (self.columns.counts, self.columns.is_product) = (counts.unwrap_or_default(), is_product);
        Ok(flag.is_some())
    }

    pub fn counts(&mut self) -> Result<()> {
        let found = self.headed_counts();
        let counts = match (self.marked_count(), self.factors(&found)?) {
            (Some(count), _) => vec![count],
            (_, Some(counts)) => counts,
            _ if found.is_empty() => return self.unheaded_counts(),
            _ => vec![self.best("count", &found)?],
        };
        if let ([count], Some((2, _))) = (&counts[..], found.first()) {
            let count = self.header.list([*count]);
            self.note(format!(
                "{count} is read as counts; if it holds something else, give --count-column none"
            ));
        }
        self.columns.is_product = counts.len() > 1;
        self.columns.counts = counts.into_iter().map(|count| self.take(count)).collect();
        Ok(())
    }

    /// With no header, counts show themselves by their sign: `4 x 1200`, `1200, 4 pcs`.
    fn marked_count(&self) -> Option<usize> {
        let is_marked = |&at: &usize| {
            self.sample.holds_counts(at)
                && (self.header.delimiter == Delimiter::Times || !self.sample.is_numeric(at))
        };
        let unheaded = self.free(|_| !self.header.exists());
        unheaded.into_iter().filter(is_marked).exactly_one().ok()
    }

    /// The columns whose headings claim counts and whose cells agree, with their ranks, best first.
    fn headed_counts(&self) -> Vec<(usize, usize)> {
        let mut found = self.ranked(count_rank);
        let has_surer = found.first().is_some_and(|first| first.0 < 2);
        found.retain(|&(rank, column)| match rank {
            0 => true,
            1 => self.sample.holds_counts(column),
            // Serial numbers tend to come first, and to rise.
            _ => {
                let is_serial =
                    (self.sample).is_serial(column, if column > self.columns.size { 3 } else { 0 });
                !has_surer
                    && column > self.columns.extent.start
                    && !is_serial
                    && self.sample.holds_counts(column)
            }
        });
        // `Pieces` may head their names.
        if found.iter().any(|&(_, at)| self.sample.holds_counts(at)) {
            found.retain(|&(_, column)| self.sample.holds_counts(column));
        }
        // Of equal claims, a total includes the others.
        let is_total = |&(rank, at): &(usize, usize)| {
            rank == found[0].0 && self.header.headings[at].has(words::SUM)
        };
        if let Ok((_, total)) = found.iter().copied().filter(is_total).exactly_one() {
            (found.iter_mut().filter(|other| other.1 != total)).for_each(|other| other.0 += 1);
            found.sort();
        }
        found
    }

    /// Where pieces come in groups: the column of their total, or else the columns of the groups and
    /// of the pieces in each. If only one of these two is plain, the other may be a factor or the total.
    fn factors(&mut self, found: &[(usize, usize)]) -> Result<Option<Vec<usize>>> {
        let headings = &self.header.headings;
        let only = |test: &dyn Fn(&Heading) -> bool| {
            let holding = (self.free(test).into_iter()).filter(|&at| self.sample.holds_counts(at));
            holding.exactly_one().ok()
        };
        let each = only(&counts_in_each);
        let groups = only(&|heading| counts_groups(heading, each.map(|each| &headings[each])));
        // `Pieces per box` says how they are packed, not how many are wanted.
        let is_factor = |&each: &usize| {
            groups.is_some() || headings[each].has(words::GROUPS) || headings[each].has(&["each"])
        };
        let Some(factor) = each.filter(is_factor).or(groups) else {
            return Ok(None);
        };
        let mut others = found.iter().map(|found| found.1).filter(|&at| at != factor);
        match (
            others.clone().find(|&at| headings[at].has(words::SUM)),
            each.zip(groups),
            others.next(),
        ) {
            (Some(total), ..) => {
                self.passed_over("count", total, &[factor]);
                Ok(Some(vec![total]))
            }
            (_, Some((each, groups)), _) if others.all(|at| at == groups) => {
                Ok(Some(vec![groups, each]))
            }
            (.., Some(other))
                if self.sample.is_unknown(factor)
                    || self.sample.counts(factor).any(|count| count != 1) =>
            {
                let [alone, product] = [&[other][..], &[other, factor]]
                    .map(|at| self.header.flag(at.iter().copied(), "*"));
                Err(self.error(factor, format!("the count may be a product; give --count-column {product}, or {alone} if that is the total")))
            }
            _ => Ok(None),
        }
    }

    /// No heading claims counts, so each row is one item, unless the cells of a cut list say otherwise.
    fn unheaded_counts(&mut self) -> Result<()> {
        let headings = &self.header.headings;
        let mut like = self.free(|heading| is_unknown(heading) && self.header.exists());
        like.retain(|&at| self.sample.looks_like_counts(at) || self.sample.is_unknown(at));
        let is_foreign = |&at: &usize| !headings[at].text.is_ascii();
        if !like.is_empty()
            && (is_length(&headings[self.columns.size]) || like.iter().any(is_foreign))
        {
            let (all, flag) = (
                self.header.list(like.clone()),
                self.header.flag(like.clone(), ","),
            );
            return Err(self.error(like[0], format!(
                "no column is headed count or quantity, but {all} could hold counts; choose with --count-column, as in --count-column {flag}, or give --count-column none if each row is one item"
            )));
        }
        self.columns.like_counts = like;
        Ok(())
    }
}
