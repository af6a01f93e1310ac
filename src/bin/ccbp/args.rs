//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use ccbp::{Ratio, Size, Tolerance};
use clap::{Args, Parser, ValueEnum};
use encoding_rs::Encoding;

use crate::measure::{Mark, Measure, Unit, float};
use crate::order::Stock;

/// Bin packing with class limits or shelves, with a checkable proof
#[derive(Parser)]
#[command(name = "ccbp", version, after_help = AFTER_HELP)]
pub enum Command {
    /// Pack the items of a file into as few bins as possible, and print the plan
    #[command(after_help = AFTER_HELP)]
    Solve(Solve),
    /// Check a saved result against its instance: the packing and the proof of its bound
    Verify(Verify),
}

const AFTER_HELP: &str = "\
Examples:
  ccbp solve order.json --svg plan.svg
  ccbp solve cuts.csv --capacity 6000 --kerf 3
  ccbp solve cuts.xlsx --bin-type 6m --bin-type 4481mm,cost=0,count=1 --max-classes 1
  ccbp solve cuts.csv --capacity 6000 --gap 1%
  ccbp solve jobs.csv --bins 8
  ccbp solve order.json -o result.json && ccbp verify order.json result.json

Exit codes:
  0 done, 1 verify found a fault, 2 bad input, 3 stopped at a limit, 4 internal fault";

#[derive(Args)]
pub struct Solve {
    /// The instance: JSON, CSV, TSV, xlsx, ods, a list of sizes or a benchmark text format; - is standard input
    pub file: PathBuf,
    /// Let bins and shelves overflow by this share of their size: 0.01 or 1%
    #[arg(long, value_name = "E", default_value = "0", value_parser = tolerance, allow_negative_numbers = true)]
    pub eps: Tolerance,
    /// Stop once the cost is proved within this share of the optimum, with no overflow: 0.01 or 1%
    #[arg(long, value_name = "G", default_value = "0", value_parser = tolerance, allow_negative_numbers = true)]
    pub gap: Tolerance,
    /// Stop after this long with the best plan so far, or none
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Duration,
    /// Stop after this much work, at the same point on every machine (10^9 is about a second)
    #[arg(long, value_name = "UNITS", value_parser = whole)]
    pub work_limit: Option<u64>,
    /// Work on at most N threads; the plan is the same for any number [default: 2, the most of use]
    #[arg(long, value_name = "N", value_parser = whole)]
    pub threads: Option<u64>,
    /// Which parts of the solver run; scheme turns the shortcuts off
    #[arg(long, value_enum, default_value = "auto")]
    pub method: Method,
    /// Use at most N bins, and make the fullest as light as possible
    #[arg(long, value_name = "N", value_parser = whole, conflicts_with = "capacity")]
    pub bins: Option<u64>,
    /// Choose among the plans of the same cost
    #[arg(long, value_enum)]
    pub prefer: Option<Prefer>,
    /// Spend X times the usual work on the preference
    #[arg(long, value_name = "X", value_parser = effort, allow_negative_numbers = true)]
    pub effort: Option<Size>,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub rules: Rules,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Verify {
    /// The instance, read as by solve; give the same flags again
    pub instance: PathBuf,
    /// The result, as solve --json writes it; - is standard input
    pub result: PathBuf,
    /// Accept an overflow of this share of a bin or shelf: 0.01 or 1%
    #[arg(long, value_name = "E", default_value = "0", value_parser = tolerance, allow_negative_numbers = true)]
    pub eps: Tolerance,
    /// Hold the status within_gap to this gap, and not to the one that the result states
    #[arg(long, value_name = "G", value_parser = tolerance, allow_negative_numbers = true)]
    pub gap: Option<Tolerance>,
    /// Require a result for at most N bins
    #[arg(long, value_name = "N", value_parser = whole, conflicts_with = "capacity")]
    pub bins: Option<u64>,
    /// Give up on the certificate after this much work (10^9 is about a second)
    #[arg(long, value_name = "UNITS", value_parser = whole, default_value_t = ccbp::verify::DEFAULT_WORK_LIMIT)]
    pub work_limit: u64,
    #[command(flatten)]
    pub rules: Rules,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Write the result as JSON, with its proof
    #[arg(long)]
    pub json: bool,
    /// Write the plan as CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Write the plan as CSV that a spreadsheet opens rightly: accents, fractions, decimal commas
    #[arg(long, conflicts_with = "json")]
    pub spreadsheet: bool,
    /// Write to a file; the endings .json, .csv, .xlsx and .svg choose the form
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// Also draw the plan
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
    /// Also write the offcuts and the unused stock, as a table that --bin-types reads
    #[arg(long, value_name = "FILE", conflicts_with = "bins")]
    pub offcuts: Option<PathBuf>,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Rules (these override the file's)")]
pub struct Rules {
    /// What a bin holds: 6000, 6m, 20ft, 4.7GB
    #[arg(long, value_name = "W", value_parser = measure, allow_negative_numbers = true)]
    pub capacity: Option<Measure>,
    /// A type of bin, such as 4481,cost=1792,count=1,class=oak,name=offcut; may be repeated
    #[arg(long, value_name = "W[,KEY=VALUE]", value_parser = bin_type, conflicts_with = "capacity", allow_negative_numbers = true)]
    pub bin_type: Vec<Stock<Measure>>,
    /// A table of bin types, with columns for the capacity and perhaps cost, count, class and name
    #[arg(long, value_name = "FILE", conflicts_with = "capacity")]
    pub bin_types: Option<PathBuf>,
    /// The width lost between neighbouring items
    #[arg(long, value_name = "K", value_parser = measure, allow_negative_numbers = true)]
    pub kerf: Option<Measure>,
    /// What every bin loses before anything is cut from it, both ends together
    #[arg(long, value_name = "T", value_parser = measure, allow_negative_numbers = true)]
    pub trim: Option<Measure>,
    /// Put all items of a class into one bin; items with no class go anywhere
    #[arg(long)]
    pub whole_classes: bool,
    /// Leave out the items that fit no bin, and list them
    #[arg(long)]
    pub skip_oversize: bool,
    /// What is left of a bar is an offcut if it is at least this long, and else waste
    #[arg(long, value_name = "L", value_parser = measure, allow_negative_numbers = true, conflicts_with = "bins")]
    pub min_offcut: Option<Measure>,
    /// The most classes in a bin
    #[arg(long, value_name = "C", value_parser = whole, allow_negative_numbers = true)]
    pub max_classes: Option<u64>,
    /// The most items in a bin
    #[arg(long, value_name = "K", value_parser = whole, allow_negative_numbers = true)]
    pub max_items: Option<u64>,
    /// Stand items on shelves, each of one class and at most this size
    #[arg(long, value_name = "SIZE", value_parser = measure, allow_negative_numbers = true)]
    pub shelf_size: Option<Measure>,
    /// What every shelf costs its bin; without shelves, the setup of each class in a bin
    #[arg(long, value_name = "D", value_parser = measure, allow_negative_numbers = true)]
    pub divisor: Option<Measure>,
    /// A divisor for one class; may be repeated
    #[arg(long, value_name = "CLASS=D", value_parser = class_divisor)]
    pub class_divisor: Vec<(String, Measure)>,
    #[command(flatten)]
    pub stock: StockReading,
}

#[derive(Args, Clone, Default, PartialEq)]
#[group(requires = "bin_types")]
#[command(next_help_heading = "Reading the table of --bin-types (detected unless given)")]
pub struct StockReading {
    /// The sheet, if the table is in a workbook
    #[arg(long, value_name = "SHEET")]
    pub bin_types_sheet: Option<String>,
    /// The column of capacities: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub bin_types_size_column: Option<String>,
    /// The column of costs, or none
    #[arg(long, value_name = "COLUMN")]
    pub bin_types_cost_column: Option<String>,
    /// The column of supplies, or none
    #[arg(long, value_name = "COLUMN")]
    pub bin_types_count_column: Option<String>,
    /// The column of classes, several with commas between them, or none
    #[arg(long, value_name = "COLUMN")]
    pub bin_types_class_column: Option<String>,
    /// The column of names, or none
    #[arg(long, value_name = "COLUMN")]
    pub bin_types_name_column: Option<String>,
}

impl StockReading {
    pub fn names_a_column(&self) -> bool {
        let only_sheet = Self {
            bin_types_sheet: self.bin_types_sheet.clone(),
            ..Self::default()
        };
        *self != only_sheet
    }
}

impl Rules {
    /// Whether a flag makes the classes matter.
    pub fn has_class_rule(&self) -> bool {
        self.max_classes.is_some()
            || self.whole_classes
            || self.shelf_size.is_some()
            || self.divisor.is_some()
            || !self.class_divisor.is_empty()
            || self.reserves_bins()
    }

    /// Whether some bin type is for one class only.
    pub fn reserves_bins(&self) -> bool {
        self.bin_type.iter().any(|stock| stock.class.is_some())
    }
}

#[derive(Args, Default)]
#[command(next_help_heading = "Reading (detected unless given)")]
pub struct Reading {
    /// The format of the instance
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// The sheet of a workbook, by its name or its number from 1, or the key of a JSON object
    #[arg(long, value_name = "SHEET")]
    pub sheet: Option<String>,
    /// The unit of the sizes that have none, such as mm, in or s
    #[arg(long, value_name = "UNIT", value_parser = unit)]
    pub unit: Option<Unit>,
    /// The text encoding, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Whether 1.250 (point) or 1,250 (comma) is one and a quarter in a table
    #[arg(long, value_enum, value_name = "MARK")]
    pub decimal_mark: Option<Mark>,
    /// The column of sizes: its heading, or its number from 1
    #[arg(long, value_name = "COLUMN")]
    pub size_column: Option<String>,
    /// The column of counts, a sum A,B,C or a product A*B of columns, or none
    #[arg(long, value_name = "COLUMN")]
    pub count_column: Option<String>,
    /// The column of classes, several with commas between them, or none
    #[arg(long, value_name = "COLUMN")]
    pub class_column: Option<String>,
    /// The column of names, or none
    #[arg(long, value_name = "COLUMN")]
    pub name_column: Option<String>,
    /// Leave out the rows that have no size, such as the hardware in a cut list
    #[arg(long)]
    pub skip_sizeless: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Json,
    Csv,
    Tsv,
    List,
    Bpp,
    Csp,
    ClassLimit,
    Setups,
    Vbp,
    BinTypes,
    SteelMill,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    Auto,
    Scheme,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Prefer {
    /// The most room left in one bin
    Offcut,
    /// The fewest distinct bins
    FewPatterns,
    /// Loads as level as possible
    Even,
}

fn tolerance(text: &str) -> Result<Tolerance, String> {
    let percent = text.strip_suffix('%');
    let (number, per) = percent.map_or((text, 1), |number| (number, 100));
    let size: Size = number.trim().parse().map_err(|error| format!("{error}"))?;
    let (above, below) = size.ratio().into_raw();
    let below = below.checked_mul(per).ok_or("it has too many digits")?;
    Tolerance::new(Ratio::new(above, below)).map_err(|_| "expected 0 to 1, or 0% to 100%".into())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => seconds,
        _ if text == "none" => f64::INFINITY,
        _ => (measure(text).ok())
            .and_then(|time| time.unit?.convert(time.value, Unit::SECOND).ok().map(float))
            .ok_or("expected a number of seconds, a time such as 5min, or none")?,
    };
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn effort(text: &str) -> Result<Size, &'static str> {
    (text.parse()).map_err(|_| "expected a number that is not negative, such as 10 or 0.5")
}

fn whole(text: &str) -> Result<u64, &'static str> {
    (text.parse().ok().and_then(crate::measure::whole)).ok_or("expected a whole number")
}

/// A comma could be either mark, and a flag has no other numbers to tell which.
fn measure(text: &str) -> Result<Measure, String> {
    match Measure::parse(text.trim(), Mark::Point) {
        _ if text.contains(',') => {
            Err("it is not a number; use a decimal point and no commas".into())
        }
        Ok(size) if size.rounded => Err("it has too many digits".into()),
        size => size.map_err(|reason| format!("it {reason}")),
    }
}

fn bin_type(text: &str) -> Result<Stock<Measure>, String> {
    let mut parts = text.split(',');
    let mut stock = Stock::new(measure(parts.next().unwrap_or(""))?);
    let mut keys = Vec::new();
    for part in parts {
        let (key, value) = part.split_once('=').unwrap_or(("", part));
        let (key, value) = (key.trim(), value.trim());
        let cost = || value.parse().map_err(|error| format!("the cost {error}"));
        let count = || whole(value).map_err(|_| "the count is not a whole number");
        let unknown = || format!("expected cost=, count=, class= or name=, not {part:?}");
        match key {
            _ if keys.contains(&key) => return Err(format!("{key} is given twice")),
            "cost" => stock.cost = Some(cost()?),
            "count" => stock.count = Some(count()?),
            "class" => stock.class = Some(value.to_owned()),
            "name" => stock.name = value.to_owned(),
            _ => return Err(unknown()),
        }
        keys.push(key);
    }
    Ok(stock)
}

fn unit(text: &str) -> Result<Unit, &'static str> {
    Unit::named(text).ok_or("expected a unit such as mm, m, in, ft, kg, lb, B, K, MB, s or min")
}

fn class_divisor(text: &str) -> Result<(String, Measure), String> {
    let (class, divisor) = (text.rsplit_once('=')).ok_or("expected CLASS=D, such as zinc=35")?;
    Ok((class.to_owned(), measure(divisor)?))
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("expected a name such as utf-8, windows-1250 or shift_jis")
}
