//! Places streams on media servers. A server has limited bandwidth and room on disk for three
//! titles, and can only stream a title that it stores.
//!
//! `cargo run --example media_servers`

use std::collections::BTreeMap;

use ccbp::{BinPacking, Instance, Solver, verify};

/// Megabits a second.
const BANDWIDTH: u64 = 10_000;
const TITLES_PER_SERVER: usize = 3;
/// The bit rates of a 4K and an HD stream.
const RATES: [u64; 2] = [25, 8];

/// Made-up titles, with their peak numbers of 4K and HD viewers.
const TITLES: [(&str, [u64; 2]); 9] = [
    ("cup final", [520, 900]),
    ("new drama", [210, 640]),
    ("cartoon", [40, 510]),
    ("thriller", [95, 180]),
    ("nature", [120, 35]),
    ("news", [0, 330]),
    ("western", [12, 70]),
    ("opera", [18, 9]),
    ("lecture", [0, 41]),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A stream is an item, and its title is its class.
    let mut builder = Instance::builder(BANDWIDTH).max_classes(TITLES_PER_SERVER);
    for (title, (_, viewers)) in (0..).zip(TITLES) {
        for (rate, count) in RATES.into_iter().zip(viewers) {
            builder = builder.items(rate, title, count);
        }
    }
    let streams = builder.build()?;

    let fewest = Solver::new().ccbp(&streams)?;
    let proved = verify::lower_bound(&streams, fewest.certificate())?;
    println!("The streams need {proved} servers:");
    print(&streams, fewest.packing());

    let servers = proved + 1;
    let solver = Solver::new().tolerance(0.001)?;
    let even = solver.balance_ccbp(&streams, servers)?;
    even.verify(&streams, servers)?;
    println!(
        "\nWith {servers}, the busiest carries {} Mbit/s; below {} is impossible:",
        even.max_load(),
        even.lower_bound()
    );
    print(&streams, even.packing());
    Ok(())
}

fn print(streams: &Instance, packing: &BinPacking) {
    for server in packing.bins() {
        let (mut load, mut viewers) = (0, BTreeMap::new());
        for &(item, copies) in server.items() {
            let stream = streams.items()[item];
            load += stream.size() * copies;
            *viewers.entry(stream.class() as usize).or_insert(0) += copies;
        }
        let titles = viewers
            .iter()
            .map(|(&title, n)| format!("{} ({n} viewers)", TITLES[title].0));
        println!(
            "  {load:>5} Mbit/s  {}",
            titles.collect::<Vec<_>>().join(", ")
        );
    }
}
