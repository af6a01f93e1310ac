//! From a packing back to the caller's items, in time and memory that do not depend on the counts.
//!
//! An item type usually stands for one item, and is only renamed. An item type that stands for several deals
//! them out in order, which cuts a repeated pattern where one item ends and the next begins. The
//! pieces differ from each other, so distinct patterns of item types give distinct patterns of items.

use super::item_types::Problem;
use super::packing::{Packing, join_entries};
use crate::certificate::{Certificate, Proof};
use crate::model::{Instance, Item, Pattern, Patterns};

/// What is needed to speak of the caller's items again: 4 bytes for most item types.
pub(crate) struct Origin<'a> {
    instance: &'a Instance,
    /// Whether the classes were merged because no rule tells them apart.
    merged: bool,
    /// Per item type.
    sources: Vec<Source>,
    shares: Vec<Share>,
    /// The items of all shares.
    members: Vec<u32>,
}

/// An index below [`Instance::MAX_ITEMS`], and two flags above it.
#[derive(Clone, Copy)]
struct Source(u32);

impl Source {
    /// The index is that of a [`Share`], not of an item.
    const SHARED: u32 = 1 << 31;
    /// The item type has one copy, so a pattern that holds it equals no other.
    const SINGLE: u32 = 1 << 30;

    fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    fn index(self) -> usize {
        (self.0 & (Self::SINGLE - 1)) as usize
    }
}

/// Positions in [`Origin::members`]: the items of an item type from `next`, then from `riders` to `end`
/// the items of size 0 that go wherever its first copy goes.
#[derive(Clone, Copy)]
struct Share {
    next: u32,
    riders: u32,
    end: u32,
}

impl<'a> Origin<'a> {
    pub(super) fn new(instance: &'a Instance, merged: bool, item_types: usize) -> Self {
        Self {
            instance,
            merged,
            sources: Vec::with_capacity(item_types),
            shares: Vec::new(),
            members: Vec::new(),
        }
    }

    /// The next item type is the `count` copies of one item.
    pub(super) fn push_sole(&mut self, item: u32, count: u64) {
        let flag = if count == 1 { Source::SINGLE } else { 0 };
        self.sources.push(Source(item | flag));
    }

    /// The next item type is `items`, and brings `riders` along.
    pub(super) fn push_shared(
        &mut self,
        items: impl Iterator<Item = u32>,
        riders: impl Iterator<Item = u32>,
    ) {
        self.sources
            .push(Source(self.shares.len() as u32 | Source::SHARED));
        let next = self.members.len() as u32;
        self.members.extend(items);
        let first_rider = self.members.len() as u32;
        self.members.extend(riders);
        self.shares.push(Share {
            next,
            riders: first_rider,
            end: self.members.len() as u32,
        });
    }

    /// Distinct patterns over the caller's items, in the order in which `packing` first has them.
    pub fn restore(&self, problem: &Problem, Packing(mut packing): Packing) -> Patterns {
        debug_assert_eq!(problem.item_types.len(), self.sources.len());
        packing.sort_shelves();
        // A pass of its own, so that the cache misses overlap.
        packing.rename(|item_type| self.sources[item_type].0 as usize);
        packing.merge_equal(|source| Source(source as u32).has(Source::SINGLE));
        if self.shares.is_empty() {
            packing.rename(|source| Source(source as u32).index());
            return packing;
        }
        let hands = self.shares.iter().map(|&share| Hand { share, dealt: 0 });
        let mut dealer = Dealer {
            items: self.instance.items(),
            members: &self.members,
            hands: hands.collect(),
            touched: Vec::new(),
            out: Patterns::with_capacity_of(&packing, self.members.len()),
        };
        for pattern in packing.iter() {
            let mut left = pattern.repeat;
            while left > 0 {
                left -= dealer.deal(pattern, left);
            }
        }
        dealer.out
    }

    /// The certificate for the instance, from a proof about the problem.
    pub fn certificate(&self, proof: Proof) -> Certificate {
        if !self.merged {
            return Certificate { proof };
        }
        let proof = Box::new(proof);
        Certificate {
            proof: Proof::OneClass { proof },
        }
    }
}

/// What is left of a share.
struct Hand {
    share: Share,
    /// The copies already dealt of the member at `share.next`: fewer than it has.
    dealt: u64,
}

struct Dealer<'a> {
    items: &'a [Item],
    members: &'a [u32],
    hands: Vec<Hand>,
    /// `(hand, copies)` for the bin being dealt.
    touched: Vec<(usize, u64)>,
    out: Patterns,
}

impl Dealer<'_> {
    /// Deals one bin of `pattern`, and repeats it while the same items last, up to `most` bins.
    fn deal(&mut self, pattern: Pattern<'_>, most: u64) -> u64 {
        self.touched.clear();
        let mut repeatable = most > 1;
        for shelf in pattern.shelves() {
            for &(source, copies) in shelf {
                let source = Source(source as u32);
                if source.has(Source::SHARED) {
                    repeatable &= self.deal_copies(source.index(), copies);
                    self.touched.push((source.index(), copies));
                } else {
                    self.out.push(source.index(), copies);
                }
            }
            self.out.end_shelf();
        }
        let repeat = if repeatable { self.repeat(most) } else { 1 };
        self.out.end_typed_pattern(pattern.bin_type, repeat);
        repeat
    }

    /// Returns whether no rider came along.
    fn deal_copies(&mut self, hand: usize, mut copies: u64) -> bool {
        let Hand { share, dealt } = &mut self.hands[hand];
        while copies > 0 && share.next < share.riders {
            let item = self.members[share.next as usize] as usize;
            let left = self.items[item].count() - *dealt;
            let taken = copies.min(left);
            self.out.push(item, taken);
            copies -= taken;
            *dealt += taken;
            if taken == left {
                (share.next, *dealt) = (share.next + 1, 0);
            }
        }
        let riders = &self.members[share.riders as usize..share.end as usize];
        for &rider in riders {
            self.out
                .push(rider as usize, self.items[rider as usize].count());
        }
        share.end = share.riders;
        riders.is_empty()
    }

    /// Takes the copies for as many more bins like the last as there are, up to `most` in all.
    fn repeat(&mut self, most: u64) -> u64 {
        join_entries(&mut self.touched);
        let mut more = most - 1;
        for &(hand, copies) in &self.touched {
            let Hand { share, dealt } = self.hands[hand];
            if dealt < copies {
                // The bin used an item up.
                return 1;
            }
            let count = self.items[self.members[share.next as usize] as usize].count();
            more = more.min((count - dealt) / copies);
        }
        for &(hand, copies) in &self.touched {
            let Hand { share, dealt } = &mut self.hands[hand];
            *dealt += more * copies;
            if *dealt == self.items[self.members[share.next as usize] as usize].count() {
                (share.next, *dealt) = (share.next + 1, 0);
            }
        }
        more + 1
    }
}
