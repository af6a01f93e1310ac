//! The knapsack against a list of all bins. Every bound of the solver rests on its "none is heavier".

use std::sync::Arc;

use itertools::Itertools;

use super::Knapsack;
use crate::certificate::Feature;
use crate::effort::{Budget, Random};
use crate::problem::{BinType, Rules};
use crate::scheme::configuration::{Configuration, RoundedInstance};
use crate::scheme::pricing::{Prices, Term};

/// Lengths may be in a unit far finer than any grid, with fits that hang on the last digit.
fn instance(random: &mut Random) -> RoundedInstance {
    let unit = [1, 1, 1000, 1 << 50][random.below(4)];
    let mut length = |least: u64, most: u64| {
        (least + random.below((most - least + 1) as usize) as u64) * unit + random.below(2) as u64
    };
    let (capacity, shelf) = (length(14, 24), length(7, 24));
    let classes: Vec<_> = (0..3)
        .map(|_| (length(0, 3), [length(4, 6), length(1, 2)], length(0, 5)))
        .collect();
    let shelf = (random.below(3) > 0).then_some(shelf);
    let max_items = [None, None, Some(2), Some(3), Some(5)][random.below(5)];
    let smaller = BinType {
        class: [None, Some(1)][random.below(2)],
        ..BinType::unit(capacity / 4 * (1 + random.below(3) as u64))
    };
    let bin_types = [BinType::unit(capacity), smaller];
    let mut instance = RoundedInstance::empty(
        Rules::plain(capacity)
            .with_bin_types(bin_types.into_iter().take(1 + random.below(2)))
            .with_max_items(max_items)
            .with_shelves(shelf)
            .with_max_classes([None, Some(1), Some(2)][random.below(3)]),
    );
    for (label, (divisor, sizes, fluid)) in (0..2 + random.below(2) as u32).zip(classes) {
        let groups = sizes.map(|size| (size, 1 + random.below(3) as u64));
        let fluid = if random.below(4) == 0 && max_items.is_none() {
            fluid
        } else {
            0
        };
        instance.push_class(
            label,
            divisor * u64::from(shelf.is_some()),
            groups,
            fluid.into(),
        );
    }
    instance
}

fn term(instance: &RoundedInstance, random: &mut Random) -> (Term, f64) {
    let (class, group) = (
        random.below(instance.classes.len()),
        random.below(instance.groups.len() - 1),
    );
    let price = random.unit() - 0.5;
    let term = match random.below(10) {
        8 => {
            return (
                Term::Multiples(vec![group, group, group + 1], 3),
                -price.abs(),
            );
        }
        9 => Term::Feature(Feature::TypeHolds {
            bin_type: 0,
            rows: vec![(group, 2)],
            classes: Vec::new(),
        }),
        7 => Term::Feature(Feature::Types {
            types: vec![instance.bin_types().len() - 1],
        }),
        0 => return (Term::Multiples(vec![group, group + 1], 2), -price.abs()),
        1 => Term::Shelves,
        2 => Term::Feature(Feature::Holds {
            rows: vec![(group, 1 + random.below(2) as u64), (group + 1, 1)],
            classes: Vec::new(),
        }),
        3 => Term::Feature(Feature::Holds {
            rows: Vec::new(),
            classes: vec![(0, 1 + random.below(2) as u64), (1, 1)],
        }),
        4 | 5 if instance.classes[class].fluid == 0 => Term::Feature(Feature::Reserve {
            class,
            at_least: 1 + instance.capacity() / 12 * random.below(12) as u64,
        }),
        _ => Term::Feature(Feature::Shelves { class }),
    };
    (term, price)
}

/// One class's part of a bin: the copies of its two groups on each shelf, its reserve, and its room.
type Part = (Vec<[u64; 2]>, u64, u64);

fn parts(instance: &RoundedInstance, class: usize, terms: &[Term]) -> Vec<Part> {
    let (groups, room) = (
        &instance.groups[instance.classes[class].groups()],
        instance.shelf_room(class),
    );
    let load = |shelf: &[u64; 2]| shelf[0] * groups[0].size + shelf[1] * groups[1].size;
    let one = (0..=groups[0].count)
        .cartesian_product(0..=groups[1].count)
        .map(<[u64; 2]>::from)
        .filter(|shelf| load(shelf) <= room);
    let thresholds = terms.iter().filter_map(|term| match *term {
        Term::Feature(Feature::Reserve {
            class: of,
            at_least,
        }) if of == class => Some(at_least),
        _ => None,
    });
    let counts = 0..=instance.most_shelves(class) as usize;
    let shelvings = counts.flat_map(|count| one.clone().combinations_with_replacement(count));
    let copies = |shelves: &[[u64; 2]]| {
        [0, 1].map(|group| shelves.iter().map(|shelf| shelf[group]).sum::<u64>())
    };
    let shelvings = shelvings
        .filter(|shelves| (0..2).all(|group| copies(shelves)[group] <= groups[group].count));
    let distinct = shelvings
        .unique_by(|shelves| (shelves.len(), copies(shelves)))
        .collect_vec();
    let part = |(shelves, least): (Vec<[u64; 2]>, u64)| {
        let (count, reserve) = (shelves.len() as u64, least.max(load(&copies(&shelves))));
        let taken = reserve + count * instance.classes[class].divisor;
        (reserve <= count * room && taken <= instance.capacity())
            .then_some((shelves, reserve, taken))
    };
    distinct
        .into_iter()
        .cartesian_product(thresholds.chain([0]).collect_vec())
        .filter_map(part)
        .collect()
}

fn heaviest(knapsack: &Knapsack, bin_type: usize, terms: &[Term]) -> i64 {
    let instance = &knapsack.instance;
    let parts = (0..instance.classes.len())
        .map(|class| parts(instance, class, terms))
        .collect_vec();
    let is_feasible = |bin: &Vec<&Part>| {
        let classes = bin.iter().filter(|part| !part.0.is_empty()).count();
        let own = instance.rules.bin_types()[bin_type];
        let copies: u64 = bin.iter().flat_map(|part| &part.0).flatten().sum();
        bin.iter().map(|part| part.2).sum::<u64>() <= own.capacity
            && copies <= instance.max_items().unwrap_or(copies)
            && (0..)
                .zip(bin)
                .all(|(label, part)| part.0.is_empty() || own.admits(label))
            && classes <= instance.max_classes().unwrap_or(classes)
    };
    let weigh = |bin: Vec<&Part>| {
        let mut configuration = Configuration::new().with_bin_type(bin_type);
        for (class, part) in bin.iter().enumerate() {
            part.0
                .iter()
                .for_each(|&shelf| configuration.push_shelf(class, (2 * class..).zip(shelf)));
        }
        let reserves = bin.iter().map(|part| part.1).enumerate().collect_vec();
        knapsack.weigh(&knapsack.column(configuration, &reserves)) as i64
    };
    parts
        .iter()
        .map(|parts| parts.iter())
        .multi_cartesian_product()
        .filter(is_feasible)
        .map(weigh)
        .fold(0, i64::max)
}

#[test]
fn the_search_and_the_tables_agree_with_a_list_of_all_bins() {
    let (mut random, budget) = (Random::new(1), &mut Budget::unlimited());
    let mut with_reserves = 0;
    for _ in 0..250 {
        let instance = instance(&mut random);
        let (terms, term_prices): (Vec<_>, Vec<_>) = (0..random.below(5))
            .map(|_| term(&instance, &mut random))
            .unzip();
        let mut some = |count: usize| (0..count).map(|_| (random.unit() - 0.2).max(0.0)).collect();
        let prices = Prices {
            groups: some(instance.groups.len()),
            fluids: some(instance.classes.len()),
            terms: term_prices,
            bins: vec![1.0; instance.bin_types().len()],
        };
        let mut knapsack = Knapsack::new(Arc::new(instance.clone()));

        knapsack.terms = terms.clone();
        knapsack.price(&prices, 0, budget).unwrap();
        let bin_type = random.below(prices.bins.len());
        let (best, context) = (
            heaviest(&knapsack, bin_type, &terms),
            format!("{instance:?} {terms:?} {prices:?}"),
        );

        assert!(knapsack.ceilings()[bin_type] >= best, "{context}");
        // The search rounds each class's fluid up, where the list rounds it down.
        let rounding = instance
            .classes
            .iter()
            .filter(|class| class.fluid > 0)
            .count() as i64;
        assert!(
            knapsack
                .above(bin_type, best + rounding, budget)
                .unwrap()
                .is_none(),
            "{context}"
        );
        if best > 0 {
            let found = knapsack
                .above(bin_type, best - 1, budget)
                .unwrap()
                .expect(&context);
            assert!(
                knapsack.weigh(&found) >= (best - rounding).into(),
                "{context}"
            );
        }
        with_reserves += usize::from(
            knapsack
                .layout
                .classes
                .iter()
                .any(|class| class.bands.len() > 1),
        );
    }
    assert!(with_reserves > 40, "{with_reserves}");
}

#[test]
fn swaps_give_only_bins_that_keep_the_rules_and_gain() {
    let (mut random, budget) = (Random::new(2), &mut Budget::unlimited());
    let mut found = 0;
    for _ in 0..1000 {
        let instance = instance(&mut random);
        let (terms, term_prices): (Vec<_>, Vec<_>) = (0..random.below(3))
            .map(|_| term(&instance, &mut random))
            .unzip();
        let prices = Prices {
            groups: instance.groups.iter().map(|_| random.unit()).collect(),
            fluids: vec![0.0; instance.classes.len()],
            terms: term_prices,
            bins: vec![1.0; instance.bin_types().len()],
        };
        let mut knapsack = Knapsack::new(Arc::new(instance.clone()));
        knapsack.terms = terms.clone();
        knapsack.price_without_tables(&prices);
        let first = knapsack.swaps(&[], 9, &mut random, budget);
        let second = knapsack.swaps(&first.iter().collect_vec(), 9, &mut random, budget);
        for column in first.iter().chain(&second) {
            let (bin_type, context) = (column.bin_type(), format!("{instance:?} {column:?}"));
            let own = instance.rules.bin_types()[bin_type];
            let size = |&(group, copies): &(usize, u64)| instance.groups[group].size * copies;
            let mut width = 0;
            for (class, shelf) in column.configuration.shelves() {
                let load: u64 = shelf.iter().map(size).sum();
                assert!(load <= instance.shelf_room(class), "{context}");
                assert!(
                    column.shelves(class) <= instance.most_shelves(class),
                    "{context}"
                );
                assert!(own.admits(instance.classes[class].label), "{context}");
                width += load + instance.classes[class].divisor;
            }
            let copies: u64 = column.groups.iter().map(|entry| entry.1).sum();
            assert!(width <= own.capacity, "{context}");
            assert!(
                copies <= instance.max_items().unwrap_or(copies),
                "{context}"
            );
            assert!(
                column.shares.len() <= instance.max_classes().unwrap_or(3),
                "{context}"
            );
            assert!(knapsack.weigh(column) > knapsack.threshold(bin_type).into());
            found += 1;
        }
    }
    assert!(found > 1000, "{found}");
}
