//! The inner loops, and the simplex alone and beside minilp: `cargo bench --bench kernels`.
//!
//! These are private to the library, so their source files are compiled into this program.
#![allow(
    dead_code,
    unused_imports,
    reason = "only a part of each file is measured"
)]

#[path = "../src/effort/budget.rs"]
mod budget;
#[path = "../src/scheme/pricing/kernel.rs"]
mod kernel;
#[path = "../src/effort/random.rs"]
mod random;
#[path = "../src/lp/simplex/mod.rs"]
mod simplex;
#[path = "../src/effort/sort.rs"]
mod sort;

mod effort {
    pub(crate) use super::budget::{Budget, Exhausted};
    pub(crate) use super::random::Random;
    pub(crate) use super::simd;
    pub(crate) use super::sort::Sort;
}

mod error {
    pub use ccbp::Error;
}

/// The library's choice of instructions, with a switch to turn it off.
pub(crate) mod simd {
    use std::sync::atomic::{AtomicBool, Ordering};

    pub static WIDEST: AtomicBool = AtomicBool::new(true);

    #[inline(always)]
    pub fn dispatch<T>(kernel: impl FnOnce() -> T) -> T {
        if WIDEST.load(Ordering::Relaxed) {
            pulp::Arch::new().dispatch(kernel)
        } else {
            kernel()
        }
    }
}

use std::hint::black_box;
use std::sync::atomic::Ordering;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode, criterion_group};
use minilp::{ComparisonOp, OptimizationDirection, Problem};

use budget::Budget;
use simplex::Simplex;

const CAPACITY: usize = 1000;
/// The weight of a price of 1.
const UNIT: f64 = 1e12;

/// Distinct sizes from a tenth to a half of the capacity, one item of each.
fn sizes(count: usize) -> Vec<usize> {
    let mut sizes: Vec<usize> = (CAPACITY / 10..CAPACITY / 2).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut sizes);
    sizes.truncate(count);
    sizes
}

/// The items of the dearest bin, if it is worth more than 1.
fn dearest(sizes: &[usize], prices: impl Iterator<Item = f64>) -> Option<Vec<usize>> {
    let width = CAPACITY + 1;
    let mut table = vec![0; (sizes.len() + 1) * width];
    for (item, (&size, price)) in sizes.iter().zip(prices).enumerate() {
        let (from, out) = table[item * width..][..2 * width].split_at_mut(width);
        kernel::add_item(out, from, size, (price * UNIT) as i64);
    }
    let mut room = CAPACITY;
    let is_taken = |&item: &usize| {
        let is_taken = table[(item + 1) * width + room] != table[item * width + room];
        room -= if is_taken { sizes[item] } else { 0 };
        is_taken
    };
    let items = (0..sizes.len()).rev().filter(is_taken).collect();
    (table[table.len() - 1] as f64 > UNIT * (1.0 + 1e-6)).then_some(items)
}

/// The configuration LP by plain column generation, one column a round.
fn with_simplex(sizes: &[usize]) -> f64 {
    let mut simplex = Simplex::new(vec![1.0; sizes.len()], 0);
    (0..sizes.len()).for_each(|item| simplex.add_column((), 1.0, [(item, 1.0)]));
    loop {
        simplex
            .solve(&mut Budget::unlimited())
            .expect("there is no limit");
        match dearest(sizes, simplex.duals().iter().copied()) {
            Some(items) => simplex.add_column((), 1.0, items.into_iter().map(|item| (item, 1.0))),
            None => return simplex.objective(),
        }
    }
}

/// Column generation on the dual program, since minilp can add a constraint but not a column.
fn with_minilp(sizes: &[usize]) -> f64 {
    let mut program = Problem::new(OptimizationDirection::Maximize);
    let prices: Vec<_> = sizes
        .iter()
        .map(|_| program.add_var(1.0, (0.0, 1.0)))
        .collect();
    let mut solution = program.solve().expect("every price is bounded");
    while let Some(items) = dearest(sizes, prices.iter().map(|&price| solution[price])) {
        let terms = items.into_iter().map(|item| (prices[item], 1.0));
        solution = solution
            .add_constraint(terms, ComparisonOp::Le, 1.0)
            .expect("prices of 0 are feasible");
    }
    solution.objective()
}

fn instructions(criterion: &mut Criterion) {
    let row: Vec<i64> = (0..=CAPACITY as i64)
        .map(|cells| cells * cells % 977 + 1000 * cells)
        .collect();
    let (mut out, sizes) = (row.clone(), sizes(100));
    for (name, is_widest) in [("baseline", false), ("widest", true)] {
        simd::WIDEST.store(is_widest, Ordering::Relaxed);
        let mut group = criterion.benchmark_group(name);
        group.bench_function("add an item", |bencher| {
            bencher.iter(|| kernel::add_item(black_box(&mut out), &row, 100, 7))
        });
        group.bench_function("best split", |bencher| {
            bencher.iter(|| kernel::best_split(black_box(&row), &row))
        });
        group.bench_function("column generation", |bencher| {
            bencher.iter(|| with_simplex(&sizes))
        });
    }
}

fn engines(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("configuration LP");
    group.sampling_mode(SamplingMode::Flat);
    for rows in [50, 100, 200] {
        let sizes = sizes(rows);
        assert!(
            (with_simplex(&sizes) - with_minilp(&sizes)).abs() < 1e-3,
            "the two disagree"
        );
        group.bench_function(BenchmarkId::new("simplex", rows), |bencher| {
            bencher.iter(|| with_simplex(&sizes))
        });
        group.bench_function(BenchmarkId::new("minilp", rows), |bencher| {
            bencher.iter(|| with_minilp(&sizes))
        });
    }
}

/// Three nearly full bins for each of `rows` items, with so many items each.
fn full_bins(rows: usize, items_per_bin: usize) -> Vec<Vec<usize>> {
    let mut random = fastrand::Rng::with_seed(1);
    let size = |item: usize| (0.4 + 1.2 * item as f64 / rows as f64) / items_per_bin as f64;
    let bins = std::iter::repeat_with(|| {
        let mut items: Vec<usize> = (0..items_per_bin).map(|_| random.usize(..rows)).collect();
        items.sort_unstable();
        items.dedup();
        items
    });
    let load = |items: &[usize]| items.iter().map(|&item| size(item)).sum::<f64>();
    let bins = bins.filter(|items| (0.97..=1.0).contains(&load(items)));
    bins.take(3 * rows).collect()
}

/// Covers the rows by primal pivots, then drops a few of them by dual pivots, as a dive would.
fn cover(rows: usize, bins: &[Vec<usize>]) -> f64 {
    let mut simplex = Simplex::new(vec![1.0; rows], 0);
    (0..rows).for_each(|item| simplex.add_column((), 1.0, [(item, 1.0)]));
    simplex.start_from(rows, vec![false; rows]);
    for items in bins {
        simplex.add_column((), 1.0, items.iter().map(|&item| (item, 1.0)));
    }
    for items in &bins[..4] {
        items.iter().for_each(|&item| simplex.set_rhs(item, 0.0));
        simplex
            .solve(&mut Budget::unlimited())
            .expect("there is no limit");
    }
    simplex.objective()
}

fn bases(criterion: &mut Criterion) {
    for (items_per_bin, sizes) in [(3, &[50, 100, 200, 400, 1000][..]), (6, &[100, 200, 400])] {
        let mut group = criterion.benchmark_group(format!("basis, {items_per_bin} to a bin"));
        group.sampling_mode(SamplingMode::Flat);
        for &rows in sizes {
            let bins = full_bins(rows, items_per_bin);
            group.bench_function(BenchmarkId::from_parameter(rows), |bencher| {
                bencher.iter(|| cover(rows, &bins))
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = instructions, engines, bases
}

fn main() {
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        benches();
    }
}
