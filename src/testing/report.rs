//! Instances and packings as text that can be pasted into a test.

use itertools::Itertools;

use crate::model::{BinType, Entry, Instance, Pattern, Patterns};

/// A report shows no more patterns than this; a person reads no further.
const MOST_ROWS: usize = 40;

/// A Rust statement that builds `instance`, ready to paste into a test.
///
/// ```
/// let instance = ccbp::Instance::builder(10).max_classes(2).items(3, 1, 4).build()?;
/// assert_eq!(
///     ccbp::testing::rust_code(&instance),
///     "let instance = ccbp::Instance::builder(10)
///     .max_classes(2)
///     .items(3, 1, 4)
///     .build()
///     .unwrap();"
/// );
/// # Ok::<(), ccbp::Error>(())
/// ```
pub fn rust_code(instance: &Instance) -> String {
    let start = if instance.has_bin_types() {
        let types: String = instance.bin_types().iter().map(bin_type_code).collect();
        format!("with_bin_types([\n{types}    ])")
    } else {
        format!("builder({})", instance.capacity())
    };
    let mut calls = vec![format!("let instance = ccbp::Instance::{start}")];
    calls.extend((instance.max_classes()).map(|limit| format!("max_classes({limit})")));
    calls.extend((instance.max_items()).map(|limit| format!("max_items({limit})")));
    let divisor = instance.default_divisor();
    calls.extend((instance.shelf_size()).map(|size| format!("shelves({size}, {divisor})")));
    for (class, divisor) in instance.class_divisors() {
        calls.push(format!("class_divisor({class}, {divisor})"));
    }
    for (rule, length) in [("kerf", instance.kerf()), ("trim", instance.trim())] {
        calls.extend((length > 0).then(|| format!("{rule}({length})")));
    }
    calls.extend((instance.has_whole_classes()).then(|| "whole_classes()".to_owned()));
    calls.extend((instance.loose_classes.iter()).map(|class| format!("loose_class({class})")));
    for item in instance.items() {
        calls.push(match (item.size(), item.class(), item.count()) {
            (size, class, 1) => format!("item({size}, {class})"),
            (size, class, count) => format!("items({size}, {class}, {count})"),
        });
    }
    calls.extend(["build()".to_owned(), "unwrap();".to_owned()]);
    calls.join("\n    .")
}

fn bin_type_code(bin: &BinType) -> String {
    let mut calls = vec![format!("new({}).cost({})", bin.capacity(), bin.get_cost())];
    calls.extend(bin.get_count().map(|count| format!("count({count})")));
    calls.extend(bin.get_class().map(|class| format!("class({class})")));
    format!("        ccbp::BinType::{},\n", calls.join("."))
}

/// A headline, the instance as code, and packings side by side in comments.
pub(super) fn report(
    headline: &str,
    instance: &Instance,
    packings: &[(&str, &Patterns)],
) -> String {
    let columns: Vec<Vec<String>> = (packings.iter())
        .map(|&(title, patterns)| column(instance, title, patterns))
        .collect();
    let mut text = format!("{headline}\n\n{}\n\n", rust_code(instance));
    text.push_str("// One bin a line, each item as #index size/class.\n");
    for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
        let cells = columns.iter().map(|column| {
            let width = column.iter().map(String::len).max().unwrap_or(0);
            let cell = column.get(row).map_or("", String::as_str);
            format!("{cell}{}", " ".repeat(width - cell.len()))
        });
        let line = cells.format("  |  ").to_string();
        text += &format!("// {}\n", line.trim_end());
    }
    text
}

fn column(instance: &Instance, title: &str, patterns: &Patterns) -> Vec<String> {
    let mut rows = vec![format!("{title}: {}", outlay(instance, patterns))];
    let shown = patterns.iter().take(MOST_ROWS);
    rows.extend(shown.map(|pattern| bin(instance, pattern)));
    if patterns.iter().len() > MOST_ROWS {
        rows.push(format!("and {} more", patterns.iter().len() - MOST_ROWS));
    }
    rows
}

fn bin(instance: &Instance, pattern: Pattern<'_>) -> String {
    let entry = |&(index, copies): &Entry| {
        let item = instance.items().get(index);
        let item = item.map_or("?".to_owned(), |i| format!("{}/{}", i.size(), i.class()));
        format!("{}#{index} {item}", times(copies))
    };
    let shelf = |entries: &[Entry]| format!("[{}]", entries.iter().map(entry).join(", "));
    let shelves = pattern.shelves().map(shelf);
    let bin_type = match instance.has_bin_types() || pattern.bin_type > 0 {
        true => format!("type {} ", pattern.bin_type),
        false => String::new(),
    };
    format!("{}{bin_type}{}", times(pattern.repeat), shelves.format(" "))
}

fn times(count: u64) -> String {
    match count {
        1 => String::new(),
        _ => format!("{count} x "),
    }
}

/// `3 bins`, or with bin types `3 bins at a cost of 70`.
pub(super) fn outlay(instance: &Instance, patterns: &Patterns) -> String {
    let (bins, cost) = (patterns.bins(), patterns.cost(instance.bin_types()));
    let text = format!("{bins} bin{}", if bins == 1 { "" } else { "s" });
    match instance.has_bin_types() {
        true => format!("{text} at a cost of {cost}"),
        false => text,
    }
}
