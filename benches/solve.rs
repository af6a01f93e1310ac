//! The whole solve, by items, tolerance and classes: `cargo bench --bench solve`.

mod workload;

use std::hint::black_box;
use std::time::Duration;

use ccbp::{Status, heuristics};
use criterion::measurement::WallTime;
use criterion::{
    BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group,
};
use workload::{Rule, Workload, solve};

const RULES: [Rule; 3] = [Rule::Plain, Rule::Limit(3), Rule::Shelves(375, 16)];

/// One iteration solves up to this many instances, since their times differ widely.
const SEEDS: u64 = 8;

const LIMIT: Duration = Duration::from_secs(2);

fn measure(
    group: &mut BenchmarkGroup<'_, WallTime>,
    parameter: impl ToString,
    workload: Workload,
    eps: f64,
) {
    let seeds = if workload.items > 10_000 { 1 } else { SEEDS };
    let instances: Vec<_> = (0..seeds)
        .map(|seed| workload.build(workload.rows(seed)))
        .collect();
    // The time of a run that is cut short would only measure the limit.
    let mut outcomes = instances.iter().map(|instance| solve(instance, eps, LIMIT));
    if let Some(open) = outcomes.find(|outcome| outcome.status == Status::LimitReached) {
        return println!(
            "SKIPPED {workload} items={} eps={eps}: {open} after {LIMIT:?}",
            workload.items
        );
    }
    group.throughput(Throughput::Elements(seeds * workload.items as u64));
    let id = BenchmarkId::new(workload.rule.to_string(), parameter.to_string());
    group.bench_function(id, |bencher| {
        bencher.iter(|| {
            for instance in &instances {
                black_box(solve(instance, eps, Duration::MAX));
            }
        });
    });
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group
}

fn by_items(criterion: &mut Criterion) {
    let mut group = group(criterion, "items");
    for (rule, items) in itertools::iproduct!(RULES, [100, 1000, 10_000, 100_000]) {
        measure(
            &mut group,
            items,
            Workload::new(items, 10, rule, (0, 500)),
            0.01,
        );
    }
}

fn by_tolerance(criterion: &mut Criterion) {
    let mut group = group(criterion, "eps");
    for (rule, eps) in itertools::iproduct!(RULES, [0.1, 0.03, 0.01, 0.003, 0.001]) {
        measure(&mut group, eps, Workload::new(200, 10, rule, (0, 500)), eps);
    }
}

fn by_classes(criterion: &mut Criterion) {
    let mut group = group(criterion, "classes");
    for (&rule, classes) in itertools::iproduct!(&RULES[1..], [4, 16, 64, 256]) {
        measure(
            &mut group,
            classes,
            Workload::new(10_000, classes, rule, (0, 500)),
            0.01,
        );
    }
}

fn baselines(criterion: &mut Criterion) {
    let workload = Workload::new(10_000, 100, Rule::Limit(3), (0, 500));
    let instance = workload.build(workload.rows(0));
    let mut group = group(criterion, "baselines");
    group.bench_function("first fit", |bencher| {
        bencher.iter(|| heuristics::first_fit_decreasing(&instance))
    });
    group.bench_function("best fit", |bencher| {
        bencher.iter(|| heuristics::best_fit_decreasing(&instance))
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2));
    targets = by_items, by_tolerance, by_classes, baselines
}

fn main() {
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        benches();
    }
}
