//! The `ccbp` command.

use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::io::{self, BufWriter, Read, Write};
use std::process::ExitCode;
use std::time::Duration;

use ccbp::{Instance, Method, Solution, Solver, Status};
use clap::Parser;
use serde::Deserialize;
use serde_json::value::RawValue;

#[derive(Parser)]
enum Command {
    /// Pack an instance.
    Solve {
        file: String,
        #[arg(long, value_parser = ["json"])]
        format: Option<String>,
        #[arg(long)]
        json: bool,
        #[arg(long, default_value_t = 0.0)]
        eps: f64,
        #[arg(long, default_value_t = 30.0)]
        time_limit: f64,
        #[arg(long, default_value = "auto", value_parser = ["auto", "scheme"])]
        method: String,
    },
}

#[derive(Deserialize)]
struct File<'a> {
    capacity: u64,
    #[serde(default)]
    kerf: u64,
    max_classes: Option<usize>,
    shelves: Option<Shelves<'a>>,
    #[serde(borrow)]
    items: Vec<Row<'a>>,
}

#[derive(Deserialize)]
struct Shelves<'a> {
    max_size: u64,
    divisor: u64,
    #[serde(default, borrow)]
    class_divisors: BTreeMap<&'a str, u64>,
}

#[derive(Deserialize)]
struct Row<'a> {
    size: u64,
    count: Option<u64>,
    #[serde(borrow)]
    class: Option<&'a RawValue>,
}

fn instance(text: &str) -> Result<Instance, Box<dyn Error>> {
    let file: File = serde_json::from_str(text)?;
    let mut classes = HashMap::new();
    let mut number = |label| {
        let next = classes.len() as u32;
        *classes.entry(label).or_insert(next)
    };
    let mut builder = Instance::builder(file.capacity).kerf(file.kerf);
    for row in file.items {
        let label = row.class.map_or("", |raw| raw.get().trim_matches('"'));
        builder = builder.items(row.size, number(label), row.count.unwrap_or(1));
    }
    if let Some(limit) = file.max_classes {
        builder = builder.max_classes(limit);
    }
    if let Some(shelves) = file.shelves {
        builder = builder.shelves(shelves.max_size, shelves.divisor);
        for (label, divisor) in shelves.class_divisors {
            builder = builder.class_divisor(number(label), divisor);
        }
    }
    Ok(builder.build()?)
}

fn items(entries: &[(usize, u64)]) -> String {
    let entry = |(item, count): &(usize, u64)| format!(r#"{{"item":{item},"count":{count}}}"#);
    format!(
        r#""items":[{}]"#,
        itertools::join(entries.iter().map(entry), ",")
    )
}

fn print<P>(solution: &Solution<P>, bins: u64, patterns: Vec<(String, u64)>) -> io::Result<u8> {
    let (status, code) = match solution.status() {
        Status::Optimal => ("optimal", 0),
        Status::WithinTolerance => ("within_tolerance", 0),
        _ => ("limit_reached", 3),
    };
    let pattern = |(body, repeat)| format!(r#"{{"repeat":{repeat},{body}}}"#);
    let patterns = itertools::join(patterns.into_iter().map(pattern), ",");
    let bound = solution.lower_bound();
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(
        out,
        r#"{{"format":1,"status":"{status}","bins":{bins},"lower_bound":{bound},"patterns":[{patterns}]}}"#
    )?;
    out.flush().map(|()| code)
}

fn run() -> Result<u8, Box<dyn Error>> {
    let Command::Solve {
        file,
        eps,
        time_limit,
        method,
        ..
    } = Command::parse();
    let mut text = String::new();
    if file == "-" {
        io::stdin().read_to_string(&mut text)?;
    } else {
        text = std::fs::read_to_string(file)?;
    }
    let instance = instance(&text)?;
    let solver = Solver::new()
        .tolerance(eps)?
        .time_limit(Duration::try_from_secs_f64(time_limit)?)
        .method(if method == "scheme" {
            Method::Scheme
        } else {
            Method::Auto
        });
    if instance.shelf_size().is_none() {
        let solution = solver.ccbp(&instance)?;
        let packing = solution.packing();
        let patterns = packing
            .patterns()
            .map(|(bin, repeat)| (items(bin.items()), repeat));
        return Ok(print(&solution, packing.num_bins(), patterns.collect())?);
    }
    let solution = solver.ccsbp(&instance)?;
    let packing = solution.packing();
    let patterns = packing.patterns().map(|(bin, repeat)| {
        let shelves = bin
            .shelves()
            .map(|shelf| format!("{{{}}}", items(shelf.items())));
        (
            format!(r#""shelves":[{}]"#, itertools::join(shelves, ",")),
            repeat,
        )
    });
    Ok(print(&solution, packing.num_bins(), patterns.collect())?)
}

fn main() -> ExitCode {
    ExitCode::from(run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        2
    }))
}
