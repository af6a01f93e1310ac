//! Choosing the columns of counts. A count that is missed leaves pieces uncut, so a cut list is
//! refused where its cells look like counts that no heading accounts for.

use itertools::Itertools;

use super::column::Column;
use super::layout::Table;
use super::words;
use crate::input::cells::Delimiter;
use crate::message::Result;

impl Table<'_> {
    pub(super) fn choose_counts(&mut self) -> Result<()> {
        // With no header, counts show themselves by their sign: `4 x 1200`, `1200, 4 pcs`.
        let is_signed = |it: &Column| self.header.delimiter == Delimiter::Times || !it.is_numeric();
        let signed = self.free(|it| !self.header.exists() && it.holds_counts() && is_signed(it));
        let mut found = self.headed_counts();
        if let [count] = signed[..] {
            found.push((0, count));
        }
        if let Some(factors) = self.factors(&mut found)? {
            (self.counts, self.is_product) = (factors.map(|at| self.take(at)).into(), true);
            return Ok(());
        }
        let Some(count) = self.best("count", &found)? else {
            return self.unheaded_counts();
        };
        self.pass_over("count", count, found[1..].iter().map(|other| other.1));
        if found[0].0 == 2 {
            let advice = "if it holds something else, give --count-column none";
            (self.notes).push(format!(
                "{} is read as counts; {advice}",
                self.list([count])
            ));
        }
        // `No. of frames` and `Studs per frame` are a product, unless the frames are the pieces.
        let is_factor = |it: &Column| {
            it.is_for_each() && it.holds_counts() && self.columns[count].counts_groups(Some(it))
        };
        if let Some(&each) = self.free(is_factor).first().filter(|_| found.len() == 1) {
            let flag = self.flag(&[count, each], "*");
            (self.doubts).push(format!(
                "if the count is a product, give --count-column {flag}"
            ));
        }
        self.counts = vec![count];
        Ok(())
    }

    /// The columns whose headings claim counts and whose cells agree, with their ranks, best first.
    fn headed_counts(&self) -> Vec<(usize, usize)> {
        let mut found = self.ranked(|it| it.count_rank());
        let has_surer = found.first().is_some_and(|first| first.0 < 2);
        let holds_counts = |&(_, at): &(usize, usize)| self.columns[at].holds_counts();
        // Serial numbers tend to come first, and to rise.
        let is_serial = |at: usize| {
            at == self.extent.start
                || self.columns[at].is_serial(if at > self.size { 3 } else { 0 })
        };
        found.retain(|&(rank, at)| rank < 2 || !(has_surer || is_serial(at)));
        // `Pieces` may head their names.
        let has_counts = found.iter().any(holds_counts);
        found.retain(|one| holds_counts(one) || (one.0 == 0 && !has_counts));
        found
    }

    /// Where pieces come in groups, the columns of the groups and of the pieces in each. A total
    /// makes them needless, and is put first in `found`. Beside only one of the two, another count
    /// may be the second factor or the total.
    fn factors(&self, found: &mut [(usize, usize)]) -> Result<Option<[usize; 2]>> {
        let only = |test: &dyn Fn(&Column) -> bool| {
            let holding = self.free(|it| it.holds_counts() && test(it)).into_iter();
            Some(&self.columns[holding.exactly_one().ok()?])
        };
        let each = only(&|it| it.counts_in_each());
        let groups = only(&|it| it.counts_groups(each.map(|each| &**each)));
        // `Pieces per box` says how they are packed, not how many are wanted.
        let each = each.filter(|it| groups.is_some() || it.has_any(&[words::GROUPS, &["each"]]));
        let factors = Vec::from_iter([groups, each].iter().flatten().map(|it| it.index));
        let product = groups.zip(each).map(|(groups, each)| {
            let pairs = groups.counts.iter().zip(&each.counts);
            Vec::from_iter(pairs.map(|(one, other)| one.saturating_mul(*other)))
        });
        let is_total = |&(rank, at): &(usize, usize)| {
            let column = &self.columns[at];
            let is_product = product.as_ref() == Some(&column.counts) && !factors.contains(&at);
            is_product || (column.has(words::SUM) && (rank == found[0].0 || !factors.is_empty()))
        };
        if let Ok(total) = found.iter().positions(is_total).exactly_one() {
            (found.iter_mut().enumerate()).for_each(|(at, it)| it.0 = usize::from(at != total));
            found.sort();
            return Ok(None);
        }
        let other = found.iter().map(|it| it.1).find(|at| !factors.contains(at));
        let matters = |it: &Column| it.is_spoilt() || it.counts.iter().any(|&count| count != 1);
        match (&factors[..], other) {
            (&[groups, each], None) => Ok(Some([groups, each])),
            (&[.., factor], Some(other))
                if factors.iter().any(|&at| matters(&self.columns[at])) =>
            {
                let first = if factors.len() > 1 { factors[0] } else { other };
                let (product, alone) = (self.flag(&[first, factor], "*"), self.flag(&[other], ""));
                let advice =
                    format!("give --count-column {product}, or {alone} if that is the total");
                Err(self.error(factor, format!("the count may be a product; {advice}")))
            }
            _ => Ok(None),
        }
    }

    /// No heading claims counts, so each row is one item, unless the cells of a cut list say otherwise.
    fn unheaded_counts(&mut self) -> Result<()> {
        let like =
            self.free(|it| self.header.exists() && it.is_unfamiliar() && it.looks_like_counts());
        let numeric = self.free(|it| !it.has_role() && it.unit.is_none() && it.holds_counts());
        let advice = |columns: &[usize]| {
            let columns = self.list(columns.iter().copied());
            format!("if any of {columns} holds counts, give --count-column")
        };
        let is_foreign = like.iter().any(|&at| !self.columns[at].text.is_ascii());
        match (&like[..], &numeric[..]) {
            (&[first, ..], _) if self.columns[self.size].is_length() || is_foreign => {
                let (advice, flag) = (advice(&like), self.flag(&like, ","));
                let message = format!(
                    "no column is headed count or quantity; {advice}, as in --count-column {flag}, and otherwise --count-column none"
                );
                return Err(self.error(first, message));
            }
            ([_, ..], _) => (self.doubts).push(format!("each row is one item; {}", advice(&like))),
            (_, [_, ..]) => {
                (self.notes).push(format!("each row is one item; {}", advice(&numeric)))
            }
            _ => {}
        }
        Ok(())
    }
}
