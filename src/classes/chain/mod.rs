//! Packings that spend few divisors, for a few classes that each fill bins of their own.
//!
//! The classes are laid end to end with one bin open. Each class either tops that bin up and leaves
//! its own rest as the next open bin, or adds only its rest to it. A beam search chooses the order.
//! It treats a class as a fluid until the class has really been cut at that point, so only the cuts
//! on promising chains are ever worked out.

mod cuts;

use std::collections::BTreeMap;

use crate::effort::{Budget, Exhausted, Halt, Random, Sort};
use crate::problem::{Packing, Rules};
use crate::search::{Incumbent, Portfolio, Started, Tactic};
use cuts::{Cutter, Length, Shelves};

/// The most copies of one class, since its bins are refilled one by one.
const MOST_COPIES: u64 = 500;
/// The beam's width in the first round and at most. It doubles with each round.
const FIRST_WIDTH: usize = 16;
const MOST_WIDTH: usize = 512;
/// A round ends after this many chains that turned out worse than they looked.
const TRIES: usize = 60;
/// After this many rounds, further ones seldom find anything.
const PROMISING_ROUNDS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Link {
    /// The class tops up the open bin, and its rest is the next.
    Through(usize),
    /// The rest of the class joins the open bin. If it does not fit, the fuller is closed.
    Beside(usize),
    /// The open bin is left for the filler to top up.
    Filler,
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    classes: u64,
    /// The closed bins, and the load of the open one.
    length: Length,
    /// The volume of the filler in the closed bins.
    topped: u64,
    /// What these classes would take with no waste.
    ideal: u128,
    /// The latest link, as an index into the search's list plus 1.
    trail: usize,
}

struct Chains {
    rules: Rules,
    cutters: Vec<Cutter>,
    /// The classes by rising divisor. A filler is packed last, into the gaps of the others.
    fillers: Vec<usize>,
    round: usize,
    tries: usize,
    random: Random,
}

/// `None` unless divisors are all that keeps a few classes apart.
pub(crate) fn start<'a>(_: &'a Portfolio, incumbent: &Incumbent<'a>) -> Started<'a> {
    let (problem, classes) = (incumbent.problem, &incumbent.problem.classes);
    let copies = |class| problem.sizes_of(class).map(|(_, count)| count).sum::<u64>();
    // Sets of classes are bits of a `u64`.
    let applies = (2..=u64::BITS as usize).contains(&classes.len())
        && classes.iter().any(|class| class.divisor > 0)
        && classes.iter().all(|class| copies(class) <= MOST_COPIES);
    let mut fillers: Vec<usize> = applies.then(|| (0..classes.len()).collect())?;
    fillers.order_by_key(|&class| classes[class].divisor);
    let cutter = |class| Cutter::new(problem, class, &incumbent.rules);
    Some(Box::new(Chains {
        rules: incumbent.rules.clone(),
        cutters: classes.iter().map(cutter).collect(),
        fillers,
        round: 0,
        tries: 0,
        random: Random::new(0),
    }))
}

impl Tactic<'_> for Chains {
    fn advance(&mut self, incumbent: &mut Incumbent<'_>, budget: &mut Budget) -> Result<(), Halt> {
        while !incumbent.is_done() {
            incumbent.offer_packing(self.attempt(incumbent.target(), budget)?, budget);
        }
        Ok(())
    }

    fn turn(&self, usual: u64) -> u64 {
        usual / if self.round < PROMISING_ROUNDS { 1 } else { 8 }
    }
}

impl Chains {
    /// Packs the chain that looks best. It may have more than `target` bins.
    fn attempt(&mut self, target: u64, budget: &mut Budget) -> Result<Packing, Exhausted> {
        let filler =
            (self.round % 2 == 1).then(|| self.fillers[self.round / 2 % 3 % self.fillers.len()]);
        let (links, bins) = self.best_chain(filler, budget)?;
        let packing = self.pack(&links, filler, budget)?;
        self.tries += 1;
        if bins > target || self.tries >= TRIES << (self.round / 2).min(4) {
            (self.round, self.tries) = (self.round + 1, 0);
            if self.round.is_multiple_of(2) {
                self.cutters.iter_mut().for_each(Cutter::try_harder);
            }
        }
        Ok(packing)
    }

    /// The best chain by the estimates, and its bins.
    fn best_chain(
        &mut self,
        filler: Option<usize>,
        budget: &mut Budget,
    ) -> Result<(Vec<Link>, u64), Exhausted> {
        let width = (FIRST_WIDTH << (self.round / 2).min(8)).min(MOST_WIDTH);
        let mut others: Vec<usize> = (0..self.cutters.len()).collect();
        others.retain(|&class| Some(class) != filler);
        let (mut beam, mut trails) = (vec![State::default()], Vec::new());
        for _ in 0..others.len() {
            let mut best: BTreeMap<u64, (f64, State, [Option<Link>; 2])> = BTreeMap::new();
            for &state in &beam {
                let topped = filler.and_then(|filler| self.topped_up(state, filler));
                for &class in (others.iter()).filter(|&&class| state.classes >> class & 1 == 0) {
                    let (beside, through) = (Link::Beside(class), Link::Through(class));
                    let plain = [beside, through].map(|link| (state, [None, Some(link)]));
                    let filled = topped.map(|from| (from, [Some(Link::Filler), Some(beside)]));
                    for (from, links) in plain.into_iter().chain(filled) {
                        let next = self.follow(from, class, links[1] == Some(through));
                        let waste = self.waste(next, filler);
                        let entry = best.entry(next.classes).or_insert((waste, next, links));
                        if waste < entry.0 {
                            *entry = (waste, next, links);
                        }
                    }
                }
                budget.spend(150 * others.len() as u64)?;
            }
            // Chance keeps a chain that fails for reasons the estimates cannot learn from recurring.
            let noise = 0.02 * self.rules.capacity() as f64 * f64::from(self.tries > 0);
            let mut ranked: Vec<_> = best.into_values().collect();
            (ranked.iter_mut()).for_each(|chain| chain.0 += noise * self.random.unit());
            ranked.order_by(|a, b| a.0.total_cmp(&b.0));
            beam.clear();
            for (_, mut state, links) in ranked.into_iter().take(width) {
                for link in links.into_iter().flatten() {
                    trails.push((state.trail, link));
                    state.trail = trails.len();
                }
                beam.push(state);
            }
        }
        let last = beam[0];
        let earlier = |&trail: &usize| Some(trails[trail.checked_sub(1)?].0);
        let mut links: Vec<Link> = std::iter::successors(Some(last.trail), earlier)
            .filter_map(|trail| Some(trails[trail.checked_sub(1)?].1))
            .collect();
        links.reverse();
        let bins = match filler {
            Some(filler) => {
                let last = self.topped_up(last, filler).unwrap_or(last);
                last.length.bins() + self.cutters[filler].as_fluid(last.topped).bins()
            }
            None => last.length.bins(),
        };
        Ok((links, bins))
    }

    fn follow(&self, state: State, class: usize, is_through: bool) -> State {
        let (Length { closed, open }, cutter) = (state.length, &self.cutters[class]);
        let gap = self.rules.capacity() - open;
        let cut = cutter.estimate(if is_through { gap } else { 0 });
        let (more, open) = match is_through {
            true => (1, cut.open),
            false if cut.open <= gap => (0, open + cut.open),
            false => (1, open.min(cut.open)),
        };
        let closed = closed + cut.closed + more;
        let length = Length { closed, open };
        State {
            classes: state.classes | 1 << class,
            length,
            ideal: state.ideal + cutter.ideal(),
            ..state
        }
    }

    /// `None` if there is no open bin, or no room in it.
    fn topped_up(&self, state: State, filler: usize) -> Option<State> {
        let gap = self.rules.capacity() - state.length.open;
        let closed = state.length.closed + 1;
        let volume = self.cutters[filler].top_up(gap, state.topped);
        let length = Length { closed, open: 0 };
        (state.length.open > 0 && volume > 0).then_some(State {
            length,
            topped: state.topped + volume,
            ..state
        })
    }

    fn waste(&self, state: State, filler: Option<usize>) -> f64 {
        let spared = filler.map_or(0.0, |filler| self.cutters[filler].spared(state.topped));
        (state.length.units(&self.rules) as f64 - state.ideal as f64) - spared
    }

    /// Really cuts the classes along `links`.
    fn pack(
        &mut self,
        links: &[Link],
        filler: Option<usize>,
        budget: &mut Budget,
    ) -> Result<Packing, Exhausted> {
        let (mut closed, mut gaps, mut open) = (Vec::new(), Vec::new(), Shelves::default());
        for &link in links {
            let (Link::Through(class) | Link::Beside(class)) = link else {
                gaps.push(std::mem::take(&mut open));
                continue;
            };
            let is_through = matches!(link, Link::Through(_));
            let room = self.rules.capacity() - open.load;
            let gap = if is_through { room } else { 0 };
            let mut cut = self.cutters[class].cut(gap, &mut self.random, budget)?;
            closed.append(&mut cut.whole);
            // Even a gap of 0 may have taken items, if they have size 0.
            open.join(&cut.tops[0]);
            if !is_through && cut.rest.load <= room {
                open.join(&cut.rest);
                continue;
            } else if !is_through && open.load < cut.rest.load {
                std::mem::swap(&mut open, &mut cut.rest);
            }
            closed.push(std::mem::replace(&mut open, cut.rest));
        }
        gaps.push(open);
        if let Some(filler) = filler {
            gaps.retain(|bin| !bin.entries.is_empty());
            let room = |bin: &Shelves| self.rules.capacity() - bin.load;
            let rooms: Vec<u64> = gaps.iter().map(room).collect();
            let cut = self.cutters[filler].fill(&rooms, &mut self.random, budget)?;
            (gaps.iter_mut().zip(&cut.tops)).for_each(|(bin, top)| bin.join(top));
            closed.extend(cut.whole.into_iter().chain([cut.rest]));
        }
        let mut packing = Packing::default();
        for bin in (closed.into_iter().chain(gaps)).filter(|bin| !bin.entries.is_empty()) {
            packing.push_pattern(bin.entries, 1);
        }
        Ok(packing)
    }
}
