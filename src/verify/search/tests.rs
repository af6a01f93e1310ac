//! The search of a leaf against a list of all its bins, each weighed by the definition.

use fastrand::Rng;
use itertools::Itertools;

use super::heaviest::Strategy;
use super::leaf::{Side, Weights, entry};
use super::relaxation::{KeptClass, Relaxation};
use super::shelves;
use crate::certificate::{Cut, Feature, Leaf};
use crate::verify::rejection::Rejection;
use crate::verify::view::BinType;
use crate::verify::work::Work;

#[derive(Debug)]
struct Question {
    relaxation: Relaxation,
    /// Each feature, and whether the leaf is on its "more than" side.
    splits: Vec<(Feature, bool)>,
    leaf: Leaf,
}

/// Lengths are in a unit that may be very fine, with exact fits that hang on the last digit.
fn relaxation(rng: &mut Rng) -> Relaxation {
    let unit = *rng.choice(&[1, 1, 6, 1000, 1 << 55]).unwrap();
    let blur = rng.u64(0..=1);
    let length =
        |rng: &mut Rng, most: u64| (rng.u64(0..=most / unit) * unit + rng.u64(0..=blur)).min(most);
    let capacity = rng.u64(1..=30) * unit;
    let shelved = rng.bool();
    let shelf_size = if shelved {
        length(rng, capacity)
    } else {
        capacity
    };
    let (mut classes, mut rows) = (Vec::new(), Vec::new());
    let count = rng.usize(1..=4);
    for label in 0..count as u32 {
        let divisor = if shelved {
            length(rng, capacity / 4)
        } else {
            0
        };
        let room = shelf_size.min(capacity - divisor);
        let sizes: Vec<u64> = (0..rng.usize(0..=5 - count))
            .map(|_| length(rng, room))
            .collect();
        let start = rows.len();
        rows.extend(
            sizes
                .into_iter()
                .sorted()
                .rev()
                .dedup()
                .map(|size| (size, rng.u64(1..=3))),
        );
        let fluid = if room > 0 && rng.u8(0..3) == 0 {
            length(rng, 2 * capacity)
        } else {
            0
        };
        classes.push(KeptClass {
            label,
            divisor,
            rows: start..rows.len(),
            fluid: fluid.into(),
            portion: fluid.clamp(1, capacity),
            // This only limits the shelves in a bin: to 1, 3 or 5.
            volume: (rng.u64(0..=2 / count as u64 + u64::from(count == 3)) * (shelf_size + 1))
                .into(),
            least_shelves: 0,
        });
    }
    let smaller = |_| BinType {
        class: (rng.u8(0..3) == 0).then(|| rng.u32(0..=count as u32)),
        ..BinType::unit(length(rng, capacity))
    };
    let smaller = (0..2).map(smaller).collect_vec();
    Relaxation {
        bin_types: ([BinType::unit(capacity)].into_iter())
            .chain(smaller.into_iter().take(rng.usize(0..=2)))
            .collect(),
        max_items: rng.bool().then(|| rng.u64(1..=5)),
        shelf_size,
        max_classes: rng.usize(1..=count),
        visits: 0,
        classes,
        rows,
    }
}

fn question(rng: &mut Rng) -> Question {
    let relaxation = relaxation(rng);
    let (rows, classes) = (relaxation.rows.len(), relaxation.classes.len());
    let heaviest = *rng.choice(&[3, 100, 1 << 40, 1 << 62]).unwrap();
    let weights = |rng: &mut Rng, count: usize| -> Vec<u64> {
        (0..count)
            .map(|_| {
                if rng.u8(0..4) == 0 {
                    0
                } else {
                    rng.u64(0..=heaviest)
                }
            })
            .collect()
    };
    let some = |rng: &mut Rng, count: usize, odds: u8| -> Vec<usize> {
        (0..count).filter(|_| rng.u8(0..odds) == 0).collect()
    };
    let demands = |rng: &mut Rng, count: usize| -> Vec<(usize, u64)> {
        let indices = some(rng, count, 3).into_iter();
        indices
            .map(|index| (index, 1 + rng.u64(0..4) / 3))
            .collect()
    };
    let mut splits = Vec::new();
    for _ in 0..rng.usize(0..=4) {
        let feature = match rng.u8(0..8) {
            7 => Feature::TypeHolds {
                bin_type: rng.usize(..relaxation.bin_types.len()),
                rows: vec![(rng.usize(..rows.max(1)), 1)],
                classes: Vec::new(),
            },
            6 => Feature::Types {
                types: some(rng, relaxation.bin_types.len(), 2),
            },
            4 | 5 => Feature::Reserve {
                class: rng.usize(..classes),
                at_least: relaxation.bin_types[0].capacity / 8 * rng.u64(0..8) + rng.u64(0..4),
            },
            0 => Feature::Shelves {
                class: rng.usize(..classes),
            },
            _ => Feature::Holds {
                rows: demands(rng, rows),
                classes: demands(rng, classes),
            },
        };
        if relaxation.admits(&feature).is_ok() {
            splits.push((feature, rng.bool()));
        }
    }
    let (cuts, priced_shelves) = (rng.usize(0..=2), rng.usize(0..=classes));
    let leaf = Leaf {
        limits: Vec::new(),
        rows: weights(rng, rows),
        fluids: weights(rng, classes),
        shelves: weights(rng, priced_shelves),
        visits: weights(rng, 1)[0] * rng.u64(0..2),
        splits: weights(rng, splits.len()),
        cuts: (weights(rng, cuts).into_iter())
            .map(|weight| {
                let modulus = rng.bool().then(|| rng.u32(1..6));
                let times = if modulus.is_some() {
                    rng.usize(1..3)
                } else {
                    1
                };
                let rows = some(rng, rows, 2).into_iter();
                Cut {
                    rows: rows.flat_map(|row| vec![row; times]).collect(),
                    weight,
                    modulus,
                }
            })
            .collect(),
    };
    Question {
        relaxation,
        splits,
        leaf,
    }
}

/// Tries every shelf for every item.
fn stand(items: &[u64], rooms: &mut [u64]) -> bool {
    let Some((&size, rest)) = items.split_first() else {
        return true;
    };
    (0..rooms.len()).any(|shelf| {
        if rooms[shelf] < size || rooms[..shelf].contains(&rooms[shelf]) {
            return false;
        }
        rooms[shelf] -= size;
        let stands = stand(rest, rooms);
        rooms[shelf] += size;
        stands
    })
}

fn one_by_one(rows: impl Iterator<Item = (u64, u64)>) -> Vec<u64> {
    rows.flat_map(|(size, copies)| vec![size; copies as usize])
        .collect()
}

impl Question {
    /// The weight of the heaviest bin of a type, with each class's fluid rounded down, and with each
    /// rounded up.
    fn heaviest(&self, bin_type: usize) -> (i128, i128) {
        let Relaxation {
            classes,
            rows,
            shelf_size,
            ..
        } = &self.relaxation;
        let ways = classes.iter().enumerate().map(|(index, class)| {
            let rows = &rows[class.rows.clone()];
            let copies = rows.iter().map(|row| 0..=row.1).multi_cartesian_product();
            let own = self.relaxation.bin_types[bin_type];
            let most_shelves = match own.class {
                Some(label) if label != class.label => 0,
                _ => self.relaxation.most_shelves(index, own.capacity),
            };
            let ways = (0..=most_shelves).cartesian_product(copies);
            let standing = ways.filter(|(shelves, copies)| {
                let items = one_by_one(rows.iter().map(|row| row.0).zip(copies.iter().copied()));
                stand(&items, &mut vec![*shelf_size; *shelves as usize])
            });
            let reserves = self.splits.iter().filter_map(|split| match split.0 {
                Feature::Reserve { class, at_least } if class == index => Some(at_least),
                _ => None,
            });
            standing
                .cartesian_product(reserves.chain([0]).collect_vec())
                .collect_vec()
        });
        let bins = ways.multi_cartesian_product().filter_map(|bin| {
            let ((shelves, copies), reserves): ((Vec<_>, Vec<_>), Vec<_>) = bin.into_iter().unzip();
            self.weigh(bin_type, &shelves, &copies.concat(), reserves)
        });
        bins.fold((0, 0), |best, bin| (best.0.max(bin.0), best.1.max(bin.1)))
    }

    fn weigh(
        &self,
        bin_type: usize,
        shelves: &[u64],
        copies: &[u64],
        mut reserves: Vec<u64>,
    ) -> Option<(i128, i128)> {
        let Self {
            relaxation,
            splits,
            leaf,
        } = self;
        if shelves.iter().filter(|&&count| count > 0).count() > relaxation.max_classes {
            return None;
        }
        if copies.iter().sum::<u64>() > relaxation.max_items.unwrap_or(u64::MAX) {
            return None;
        }
        let (mut room, mut fluids) = (relaxation.bin_types[bin_type].capacity, Vec::new());
        for (index, class) in relaxation.classes.iter().enumerate() {
            let load: u64 = class
                .rows
                .clone()
                .map(|row| relaxation.rows[row].0 * copies[row])
                .sum();
            reserves[index] = Some(load.max(reserves[index]))
                .filter(|&reserve| reserve <= shelves[index] * relaxation.shelf_size)?;
            room = room.checked_sub(reserves[index] + class.divisor * shelves[index])?;
            let amount = (shelves[index] * relaxation.shelf_size - load).min(class.fluid as u64);
            fluids.push((
                entry(&leaf.fluids, index),
                i128::from(class.portion),
                amount,
            ));
        }

        let total = |weights: &[u64], counts: &[u64]| -> i128 {
            weights
                .iter()
                .zip(counts)
                .map(|(&weight, &count)| i128::from(weight) * i128::from(count))
                .sum()
        };
        let mut weight = total(&leaf.rows, copies)
            + total(&leaf.shelves, shelves)
            + total(&[leaf.visits], &[shelves.iter().sum()]);
        for ((feature, more), &each) in splits.iter().zip(&leaf.splits) {
            let meets = |demands: &[(usize, u64)], counts: &[u64]| {
                demands.iter().all(|&(index, least)| counts[index] >= least)
            };
            let units = match feature {
                Feature::Types { types } => types.contains(&bin_type).into(),
                Feature::TypeHolds {
                    bin_type: own,
                    rows,
                    classes,
                } => (*own == bin_type && meets(rows, copies) && meets(classes, shelves)).into(),
                Feature::Shelves { class } => shelves[*class],
                Feature::Reserve { class, at_least } => (reserves[*class] >= *at_least).into(),
                Feature::Holds { rows, classes } => {
                    (meets(rows, copies) && meets(classes, shelves)).into()
                }
            };
            weight += total(&[each], &[units]) * if *more { 1 } else { -1 };
        }
        for cut in &leaf.cuts {
            weight -= total(
                &[cut.weight],
                &[cut.rows.iter().map(|&row| copies[row]).sum::<u64>()
                    / u64::from(cut.modulus.unwrap_or(2))],
            );
        }

        fluids.sort_by(|a, b| (b.0 * a.1).cmp(&(a.0 * b.1)));
        let (mut down, mut up) = (weight, weight);
        for (each, portion, amount) in fluids {
            let poured = amount.min(room);
            room -= poured;
            down += each * i128::from(poured) / portion;
            up += (each * i128::from(poured) + portion - 1) / portion;
        }
        Some((down, up))
    }

    fn rule_out(&self, limits: &[i128], strategy: Strategy) -> Result<(), Rejection> {
        let sides = self.splits.iter().map(|(feature, more)| Side {
            feature,
            at_most: 0,
            more: *more,
        });
        let mut work = Work::new(u64::MAX);
        let weights = Weights::new(
            &self.relaxation,
            &sides.collect_vec(),
            &self.leaf,
            &mut work,
        )?;
        strategy.rule_out_heavier(&self.relaxation, &weights, limits, &mut work)
    }
}

#[test]
fn the_search_agrees_with_a_list_of_all_bins() {
    let mut rng = Rng::with_seed(1);
    // Little memory forces coarse grids, a class limit left out of the tables, and the price of room.
    // An endless delay leaves a bin to one way of searching, and none lets the two take turns.
    let (together, by_shelf) = ([0, u64::MAX], [u64::MAX, 0]);
    let strategies = [
        (1, together),
        (1, by_shelf),
        (2000, [0, 0]),
        (10_000, by_shelf),
        (10_000, together),
        (1 << 18, by_shelf),
        (1 << 18, [0, 0]),
    ];
    let strategies = strategies.map(|(most_bytes, delays)| Strategy { most_bytes, delays });
    let (mut sharp, mut rounded) = (0, 0);
    for _ in 0..1000 {
        let question = question(&mut rng);
        let bin_types = 0..question.relaxation.bin_types.len();
        let (downs, ups): (Vec<_>, Vec<_>) = bin_types.map(|own| question.heaviest(own)).unzip();
        let lowered = rng.usize(..ups.len());
        let (down, up) = (downs[lowered], ups[lowered]);
        let mut too_low = ups.clone();
        too_low[lowered] = down - 1;
        for strategy in strategies {
            assert_eq!(question.rule_out(&ups, strategy), Ok(()), "{question:?}");
            if down > 0 {
                let verdict = question.rule_out(&too_low, strategy);
                let found = matches!(verdict, Err(Rejection::InvalidCertificate { .. }));
                assert!(found, "missed a bin of {down}: {question:?}");
            }
        }
        sharp += usize::from(down > 0 && down == up);
        rounded += usize::from(down < up);
    }
    assert!(
        sharp > 600 && rounded > 60,
        "{sharp} sharp, {rounded} rounded"
    );
}

#[test]
fn shelving_agrees_with_trying_every_shelf() {
    let mut rng = Rng::with_seed(2);
    let mut verdicts = [0; 2];
    for _ in 0..4000 {
        let size = rng.u64(8..=40);
        let mut rows =
            Vec::from_iter((0..rng.u8(1..=5)).map(|_| (rng.u64(0..=size * 2 / 3), rng.u64(1..=3))));
        let items = one_by_one(rows.iter().copied().sorted().rev());
        let count = items.iter().sum::<u64>().div_ceil(size).max(1);
        let stands = stand(&items, &mut vec![size; count as usize]);
        let verdict = shelves::fit(&mut rows, count, size, &mut Work::new(u64::MAX));
        assert_eq!(
            verdict,
            Ok(stands),
            "{items:?} on {count} shelves of {size}"
        );
        verdicts[usize::from(stands)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 300), "{verdicts:?}");
}
