//! Seeded cases small enough for the brute force, in families that reach each part of the solver.

use fastrand::Rng;

use super::{Case, Offer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// No shelves; perhaps a class limit or a kerf.
    Classes,
    /// Shelves; perhaps a class limit or class divisors.
    Shelves,
    /// Either problem, with a few large items and many that are small at any usual tolerance.
    Dust,
    /// A shelf and its divisor take at most a twelfth of the bin.
    TinyShelves,
    /// Either problem, with tiny numbers, sizes and counts of 0, and classes far apart.
    Corners,
}

pub const FAMILIES: [Family; 5] = [
    Family::Classes,
    Family::Shelves,
    Family::Dust,
    Family::TinyShelves,
    Family::Corners,
];

/// `count` cases, taking the families in turn. None has more than `subsets` subsets of its items.
pub fn cases(seed: u64, count: usize, subsets: u64) -> impl Iterator<Item = Case> {
    let mut rng = Rng::with_seed(seed);
    let families = FAMILIES.into_iter().cycle().take(count);
    families.map(move |family| case(&mut rng, family, subsets))
}

pub fn case(rng: &mut Rng, family: Family, mut subsets: u64) -> Case {
    use Family::*;
    let mut case = rules(rng, family);
    let classes = rng.u32(1..=if family == TinyShelves { 3 } else { 6 });
    let entries = if family == Corners {
        rng.u64(0..=7)
    } else {
        16
    };
    for entry in 0..entries {
        let mut class = rng.u32(0..classes);
        if family == Corners {
            class = [0, 1, 2, 77, 1 << 31, u32::MAX][class as usize];
        }
        let room = case.room(class);
        let (size, count) = match family {
            Corners => (rng.u64(0..=room), rng.u64(0..=3)),
            TinyShelves => (rng.u64(room / 4..=room), rng.u64(4..=24)),
            Dust if entry % 2 == 1 => (rng.u64(1..=case.capacity / 25).min(room), rng.u64(2..=12)),
            _ => match rng.u64(0..6) {
                0 => (rng.u64(1..=room), 1),
                1 => ((room / rng.u64(2..=4) + rng.u64(0..=1)).min(room), 2),
                2 => (rng.u64(room / 2..=room), rng.u64(1..=2)),
                _ => (rng.u64(room / 5..=room / 2), rng.u64(1..=3)),
            },
        };
        if subsets > count {
            subsets /= count + 1;
            case.items.push((size, class, count));
        }
    }
    case
}

fn rules(rng: &mut Rng, family: Family) -> Case {
    use Family::*;
    let capacity = match family {
        Corners => rng.u64(1..=8),
        Dust | TinyShelves => rng.u64(200..=1000),
        _ if rng.bool() => rng.u64(10..=40),
        _ => rng.u64(40..=1000),
    };
    let mut case = Case::new(capacity, &[]);
    let shelves = match family {
        Classes => false,
        Shelves | TinyShelves => true,
        Dust | Corners => rng.bool(),
    };
    if rng.u64(0..4) < if shelves { 1 } else { 3 } {
        case.max_classes = Some(rng.u64(1..=3) as usize);
    }
    if !shelves {
        if rng.u64(0..4) == 0 {
            case.kerf = rng.u64(1..=1 + capacity / 30);
        }
        return case;
    }
    let (size, widest) = match family {
        TinyShelves => (rng.u64(capacity / 30..=capacity / 15), capacity / 60),
        Corners => (rng.u64(0..=capacity + 2), capacity),
        _ => (rng.u64(capacity / 4..=capacity), capacity / 5),
    };
    case.shelves = Some((size, rng.u64(0..=widest)));
    if rng.u64(0..3) == 0 {
        for class in 0..2 {
            case.class_divisors.insert(class, rng.u64(0..=widest));
        }
    }
    case
}

/// As [`cases`], with bin types, an item limit, or both. Some have no packing.
pub fn cases_with_types(seed: u64, count: usize, subsets: u64) -> impl Iterator<Item = Case> {
    let mut rng = Rng::with_seed(!seed);
    (cases(seed, count, subsets).enumerate()).map(move |(round, mut case)| {
        if round % 4 < 2 {
            limit_items(&mut rng, &mut case);
        }
        if round % 4 > 0 {
            add_bin_types(&mut rng, &mut case);
        }
        case
    })
}

/// Cases with a trim, whole classes or both, beside every other rule. Some have no packing, and the
/// library refuses some that have an item limit.
pub fn cases_with_trim_or_whole_classes(
    seed: u64,
    count: usize,
    subsets: u64,
) -> impl Iterator<Item = Case> {
    let mut rng = Rng::with_seed(seed ^ 0x7717);
    let all = itertools::interleave(
        cases(seed, count, subsets),
        cases_with_types(seed + 1, count, subsets),
    );
    all.take(count).map(move |mut case| {
        let kind = rng.u8(0..4);
        if kind > 0 {
            make_classes_whole(&mut rng, &mut case);
        }
        if kind < 2 {
            add_trim(&mut rng, &mut case);
        }
        case
    })
}

/// Moves each item that its class has no room for to a new class. One with too many copies for that
/// loses some, or else goes to a loose class.
fn make_classes_whole(rng: &mut Rng, case: &mut Case) {
    const LOOSE: u32 = 50;
    let has_loose = rng.u8(0..3) == 0;
    case.loose_classes = Some(Vec::from_iter(has_loose.then_some(LOOSE)));
    for item in 0..case.items.len() {
        let fits = |case: &Case| {
            let class = case.items[item].1;
            let members = case.items[..=item].iter().filter(|it| it.1 == class);
            let taken: u64 = members.map(|it| (it.0 + case.kerf) * it.2).sum();
            taken <= case.room(class) + case.kerf
        };
        if !fits(case) {
            let class = if has_loose && rng.bool() {
                LOOSE
            } else {
                100 + item as u32
            };
            let (size, _, count) = case.items[item];
            case.items[item] = (size.min(case.room(class)), class, count);
            while class != LOOSE && !fits(case) {
                case.items[item].2 -= 1;
            }
        }
    }
}

/// Lengthens every bin by a trim, and perhaps adds a free type of which it leaves nothing.
fn add_trim(rng: &mut Rng, case: &mut Case) {
    case.trim = rng.u64(1..=case.capacity);
    case.capacity += case.trim;
    (case.bin_types.iter_mut()).for_each(|offer| offer.capacity += case.trim);
    if !case.bin_types.is_empty() && rng.bool() {
        let capacity = (case.trim - rng.u64(0..=1)).max(1);
        (case.bin_types).insert(0, Offer::new(capacity, 0));
    }
}

/// A limit of a few items, or one near the copies that a full bin has on average.
pub fn limit_items(rng: &mut Rng, case: &mut Case) {
    let copies: u64 = case.items.iter().map(|item| item.2).sum();
    let typical = copies / volume(case).div_ceil(case.capacity).max(1);
    case.max_items = Some(match rng.bool() {
        true => rng.u64(1..=4),
        false => rng.u64(typical / 2..=typical + 1).max(1),
    });
}

/// Up to four types. The case's own capacity stays on offer to every class, in some number.
fn add_bin_types(rng: &mut Rng, case: &mut Case) {
    let is_scarce = rng.u64(0..3) == 0;
    let mut rest = volume(case);
    let unit = [1, 1, 6, 1000][rng.u64(0..4) as usize];
    let cost = |rng: &mut Rng, capacity: u64| match rng.u64(0..8) {
        0 => 0,
        1 => unit * rng.u64(1..=3),
        2..=4 => unit * capacity,
        _ => unit * rng.u64(capacity / 2..=capacity + capacity / 2),
    };
    let mut offers = Vec::new();
    for _ in 0..rng.u64(0..=3) {
        let capacity = rng.u64(case.capacity.div_ceil(5)..=case.capacity + case.capacity / 4);
        let mut offer = Offer::new(capacity, cost(rng, capacity));
        if is_scarce || rng.u64(0..3) == 0 {
            let count = rng.u64(0..=2);
            offer.count = Some(count);
            rest = rest.saturating_sub(count * capacity);
        }
        if rng.u64(0..4) == 0 {
            let some = case
                .items
                .get(rng.u64(0..=case.items.len() as u64) as usize);
            offer.class = Some(some.map_or(99, |item| item.1));
        }
        offers.push(offer);
    }
    let mut own = Offer::new(case.capacity, cost(rng, case.capacity));
    if is_scarce {
        own.count = Some(rest.div_ceil(case.capacity) + rng.u64(0..=1));
    }
    offers.push(own);
    shuffle(rng, &mut offers);
    case.capacity = offers.iter().map(|offer| offer.capacity).max().unwrap();
    case.bin_types = offers;
}

fn volume(case: &Case) -> u64 {
    case.items.iter().map(|item| item.0 * item.2).sum()
}

/// The same case in a unit `factor` times finer, with some lengths moved by a unit or two. Exact
/// fits then hang on the last digit.
pub fn blurred(rng: &mut Rng, case: &Case, factor: u64) -> Case {
    let mut case = case.scaled(factor);
    for item in 0..case.items.len() {
        let (size, class, _) = case.items[item];
        let size = (size + rng.u64(0..=2)).saturating_sub(rng.u64(0..=2));
        case.items[item].0 = size.min(case.room(class));
    }
    case
}

pub fn shuffle<T>(rng: &mut Rng, list: &mut [T]) {
    for last in 1..list.len() {
        list.swap(last, rng.u64(0..=last as u64) as usize);
    }
}

/// Setups and items that each take a tenth to a third of a bin.
pub fn with_setups(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let items: Vec<_> = (0..30)
        .map(|_| (rng.u64(30..=60), rng.u32(0..5), 1))
        .collect();
    let mut case = Case::new(200, &items).shelved(200, 0);
    case.class_divisors = (0..5).map(|class| (class, rng.u64(20..=40))).collect();
    case
}
