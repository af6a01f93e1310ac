//! Patterns with their repeats, kept so that equal bins, and parcels of a given volume, are found at once.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use crate::effort::{Random, work};
use crate::improve::OpenBin;
use crate::model::Pattern;
use crate::problem::{Packing, Problem, Rules};

/// A pattern offers at most so many parcels, drawn at random if it has more.
const MOST_PARCELS: usize = 48;

/// Up to two items of one bin.
#[derive(Clone, Copy)]
pub(super) struct Parcel {
    item_types: [Option<u32>; 2],
    volume: u64,
    /// The sum of the keys of its items.
    pub key: u64,
}

/// The bins of one pattern. Its place is vacant if there are none.
#[derive(Default)]
pub(super) struct Stack {
    pub bin: OpenBin,
    pub repeat: u64,
    /// A random number for the type of bin, plus one for each item. Bins with the same items count as one
    /// pattern, since either could have the shelves of the other.
    pub key: u64,
    parcels: Vec<Parcel>,
    /// Its position in [`Stacks::used`].
    position: usize,
    /// How often its place has been left.
    version: u64,
}

/// A parcel of the stack at `place`, while that has this version.
#[derive(Clone, Copy)]
struct Listing {
    place: usize,
    version: u64,
    parcel: Parcel,
}

pub(super) struct Stacks<'a> {
    pub problem: &'a Problem,
    pub rules: &'a Rules,
    places: Vec<Stack>,
    /// The places that have bins, and those that have none.
    used: Vec<usize>,
    vacant: Vec<usize>,
    by_key: HashMap<u64, usize, BuildHasherDefault<Unchanged>>,
    /// The parcels by their volume, divided by 2^`shift`. None has more than `most_volume`.
    by_volume: Vec<Vec<Listing>>,
    shift: u32,
    most_volume: u64,
    /// What has been done and not yet charged.
    pub work: u64,
}

impl<'a> Stacks<'a> {
    /// `patterns` keep `rules`.
    pub fn new(
        problem: &'a Problem,
        rules: &'a Rules,
        patterns: &[Pattern<'_>],
        random: &mut Random,
    ) -> Self {
        let entries = || patterns.iter().flat_map(|pattern| pattern.entries());
        let most_volume = 2 * entries()
            .map(|entry| problem.size(entry.0))
            .fold(0, u64::max);
        let lists = (8 * entries().count() as u64).clamp(1, 1 << 16);
        let shift = (most_volume / lists + 1).ilog2();
        let mut stacks = Self {
            problem,
            rules,
            places: Vec::new(),
            used: Vec::new(),
            vacant: Vec::new(),
            by_key: HashMap::default(),
            by_volume: vec![Vec::new(); (most_volume >> shift) as usize + 1],
            shift,
            most_volume,
            work: 0,
        };
        for &pattern in patterns {
            let bin = OpenBin::of(problem, rules, pattern.bin_type, pattern);
            let keys =
                (pattern.entries().iter()).map(|&(index, n)| key_of(index as u64).wrapping_mul(n));
            let key = keys.fold(key_of(!(pattern.bin_type as u64)), u64::wrapping_add);
            stacks.add(&bin, key, pattern.repeat, random);
        }
        stacks
    }

    pub fn len(&self) -> usize {
        self.used.len()
    }

    pub fn get(&self, place: usize) -> &Stack {
        &self.places[place]
    }

    /// The bins that have this key.
    pub fn repeat_of(&self, key: u64) -> u64 {
        (self.by_key.get(&key)).map_or(0, |&place| self.places[place].repeat)
    }

    /// Tries once to draw two parcels, with their places, whose bins have the room to swap them.
    pub fn draw(&mut self, random: &mut Random) -> Option<[(usize, Parcel); 2]> {
        self.work += work::STEP;
        let first = self.used[random.below(self.used.len())];
        let stack = &self.places[first];
        let (given, room) = (
            stack.parcels[random.below(stack.parcels.len())],
            stack.bin.space.room,
        );
        let volume = given.volume + random.up_to(room.min(self.most_volume - given.volume));
        let list = &mut self.by_volume[(volume >> self.shift) as usize];
        let Listing { place, parcel, .. } = loop {
            let index = random.below(list.len());
            match list.get(index)? {
                listing if listing.is_current(&self.places) => break *listing,
                _ => list.swap_remove(index),
            };
        };
        let fits = parcel.volume <= given.volume + room
            && given.volume <= parcel.volume + self.places[place].bin.space.room;
        fits.then_some([(first, given), (place, parcel)])
    }

    pub fn add(&mut self, bin: &OpenBin, key: u64, repeat: u64, random: &mut Random) {
        if let Some(&place) = self.by_key.get(&key) {
            self.places[place].repeat += repeat;
            return;
        }
        let place = self.vacant.pop().unwrap_or_else(|| {
            self.places.push(Stack::default());
            self.places.len() - 1
        });
        self.by_key.insert(key, place);
        let stack = &mut self.places[place];
        (stack.key, stack.repeat, stack.position) = (key, repeat, self.used.len());
        self.used.push(place);
        stack.bin.copy_from(bin);
        stack.list_parcels(self.problem, random);
        let (version, parcels) = (stack.version, &self.places[place].parcels);
        self.work += work::STEP * parcels.len() as u64;
        for &parcel in parcels {
            let list = &mut self.by_volume[(parcel.volume >> self.shift) as usize];
            if list.len() == list.capacity() {
                list.retain(|listing| listing.is_current(&self.places));
                list.reserve(list.len());
            }
            list.push(Listing {
                place,
                version,
                parcel,
            });
        }
    }

    pub fn remove(&mut self, place: usize, repeat: u64) {
        let stack = &mut self.places[place];
        stack.repeat -= repeat;
        if stack.repeat == 0 {
            stack.version += 1;
            let position = stack.position;
            self.by_key.remove(&stack.key);
            self.vacant.push(place);
            self.used.swap_remove(position);
            if let Some(&moved) = self.used.get(position) {
                self.places[moved].position = position;
            }
        }
    }

    pub fn packing(&mut self) -> Packing {
        let mut packing = Packing::default();
        for stack in self.used.iter().map(|&place| &self.places[place]) {
            stack
                .bin
                .push_onto(self.problem, stack.repeat, &mut packing);
        }
        self.work += work::STEP * packing.entries().len() as u64;
        packing
    }
}

impl Stack {
    /// Its parcels are nothing, each item and each pair of items.
    fn list_parcels(&mut self, problem: &Problem, random: &mut Random) {
        let lots = &self.bin.lots;
        self.parcels.clear();
        // A position after the last lot stands for no item.
        let mut list = |positions: [usize; 2]| {
            let taken = positions.map(|position| lots.get(position));
            if positions[0] != positions[1] || taken[0].is_none_or(|lot| lot.copies > 1) {
                let item_types = taken.iter().flatten().map(|lot| lot.item_type);
                self.parcels.push(Parcel {
                    item_types: taken.map(|lot| lot.map(|lot| lot.item_type as u32)),
                    volume: item_types.clone().map(|index| problem.size(index)).sum(),
                    key: (item_types.map(|index| key_of(index as u64))).fold(0, u64::wrapping_add),
                });
            }
        };
        let end = lots.len() + 1;
        if end * (end + 1) / 2 <= MOST_PARCELS {
            (0..end).for_each(|first| (first..end).for_each(|second| list([first, second])));
        } else {
            list([end, end]);
            for n in 1..MOST_PARCELS {
                let second = if n % 4 == 0 { end } else { random.below(end) };
                list([random.below(end), second]);
            }
        }
    }
}

impl Parcel {
    pub fn item_types(self) -> impl Iterator<Item = usize> {
        self.item_types
            .into_iter()
            .flatten()
            .map(|index| index as usize)
    }
}

impl Listing {
    fn is_current(&self, places: &[Stack]) -> bool {
        places[self.place].version == self.version
    }
}

fn key_of(number: u64) -> u64 {
    Random::new(number).bits()
}

/// The hash of a key, which is random already.
#[derive(Default)]
struct Unchanged(u64);

impl Hasher for Unchanged {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.try_into().map_or(0, u64::from_ne_bytes);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
