//! Properties of reading, on random files. `FUZZ_CASES` asks for a longer run.

mod dialect;

use fastrand::Rng;

use super::flags::Flags;
use super::rows;
use crate::args::{Reading, Rules};
use crate::measure::{Mark, Measure, Unit};
use crate::message::Result;
use crate::order::Order;
use crate::source::{Numbering, Source};
use dialect::{Item, random_table};

fn cases(usual: u64) -> (u64, Rng) {
    let cases = std::env::var("FUZZ_CASES").map_or(usual, |cases| cases.parse().unwrap());
    (cases, Rng::with_seed(cases))
}

fn source(text: &str) -> Source {
    Source::new("test".into(), text.into(), Numbering::Lines)
}

fn rules() -> Rules {
    Rules {
        capacity: Measure::parse("100000mm", Mark::Point).ok(),
        ..Rules::default()
    }
}

fn parse<'a>(
    source: &'a Source,
    reading: &Reading,
    rules: &Rules,
    bins: Option<u64>,
) -> Result<Order<'a>> {
    super::parse(
        source,
        Flags {
            reading,
            rules,
            bins,
        },
    )
}

fn items(order: &Order) -> Vec<Item> {
    let unit = order.notation.unit.unwrap();
    let item = |(index, row): (usize, &crate::order::Row)| Item {
        size: unit.convert(row.size, Unit::named("mm").unwrap()).unwrap(),
        count: row.count,
        class: order.label(index).into(),
        name: row.name.to_string(),
    };
    order.rows.iter().enumerate().map(item).collect()
}

#[test]
fn a_table_in_any_dialect_reads_back_as_the_same_order_or_is_refused() {
    let (cases, mut random) = cases(400);
    let mut refusals = Vec::new();
    for _ in 0..cases {
        let (written, mark, text) = random_table(&mut random);
        let source = source(&text);
        // A number such as `1,250` may leave the mark open. The user then gives it.
        let read = |decimal_mark| {
            let reading = Reading {
                decimal_mark,
                ..Reading::default()
            };
            parse(&source, &reading, &rules(), None)
        };
        match read(None).or_else(|_| read(Some(mark))) {
            Ok(order) => assert_eq!(items(&order), written, "\n{text}"),
            Err(refusal) => refusals.push(format!("{refusal:?}\n{text}")),
        }
    }
    // Refusing everything would be safe too, and of no use.
    assert!(
        refusals.len() as u64 * 100 <= cases,
        "{}",
        refusals.join("\n\n")
    );
}

/// Of a damaged table, every line with a letter or digit is still an item, the header or reported.
#[test]
fn no_damage_causes_a_panic_or_loses_a_line_in_silence() {
    #[rustfmt::skip]
    const PARTS: [&str; 30] = [
        "\"", "\"\"", ",", ";", "\t", "|", " ", "  ", "\n", "\n", "=", "#", "-", "'", ".", "/", ":", "0", "99999999999999999999",
        "Total", "Length", "mm", "K", "é", "合計", "\u{a0}", "[", "{", "(", "sep=;\n",
    ];
    let (cases, mut random) = cases(600);
    for _ in 0..cases {
        let mut text: Vec<char> = random_table(&mut random).2.chars().collect();
        for _ in 0..random.usize(1..6) {
            let at = random.usize(..=text.len());
            let longest = [0, 1, 3, 60][random.usize(..4)];
            let end = text.len().min(at + random.usize(..=longest));
            let part = if random.bool() {
                PARTS[random.usize(..PARTS.len())]
            } else {
                ""
            };
            text.splice(at..end, part.chars());
        }
        let source = source(&text.into_iter().collect::<String>());
        let reading = Reading {
            skip_sizeless: random.bool(),
            size_column: (random.u8(..8) == 0).then(|| random.usize(1..4).to_string()),
            ..Reading::default()
        };
        if random.u8(..8) == 0 {
            let _ = rows::stock::read(
                &source,
                Flags {
                    reading: &reading,
                    rules: &rules(),
                    bins: None,
                },
            );
        }
        let bins = (random.u8(..4) == 0).then_some(3);
        let Ok(order) = parse(&source, &reading, &rules(), bins) else {
            continue;
        };
        let _ = order.instance();
        let skipped = order.notes.iter().filter_map(|note| {
            note.strip_prefix("skipped ")?
                .split(' ')
                .next()?
                .parse::<usize>()
                .ok()
        });
        let accounted = order.rows.len() + skipped.sum::<usize>();
        let lines = source
            .text
            .lines()
            .filter(|line| line.contains(char::is_alphanumeric));
        let lines = lines.filter(|line| !line.starts_with("sep=")).count();
        // A quoted cell may hold line breaks. The header may have a second line, of units.
        let breaks = source
            .text
            .split('"')
            .skip(1)
            .any(|part| part.contains('\n'));
        assert!(
            breaks || lines <= accounted + 2,
            "{accounted} of {lines}:\n{}",
            source.text
        );
    }
}
