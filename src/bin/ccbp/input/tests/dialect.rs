//! Random orders, written as different people and programs would write them.

use ccbp::{Ratio, Size};
use fastrand::Rng;
use itertools::Itertools;

use crate::measure::Mark;

/// A row as it is meant. Its size is in millimetres.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub size: Size,
    pub count: u64,
    pub class: String,
    pub name: String,
}

#[rustfmt::skip]
const NAMES: [&str; 16] = [
    "post", "top rail", "Tür", "2\" pipe", "#4 bar", "a, b", "x;y", "size", "Length of rope", "sum of parts", "B12", "12",
    "\"A\" frame", "1/2", "totalizer", "brace | left",
];
const CLASSES: [&str; 5] = ["oak", "RHS 50x50", "hêtre", "2020", "D16"];

/// For the name, the size, the count and the class.
const HEADINGS: [[&str; 4]; 7] = [
    ["Name", "Length", "Qty", "Material"],
    ["Mark", "Rebar Length", "No. of bars", "Section"],
    ["PART", "CUT LENGTH", "AMOUNT", "PROFILE"],
    ["Désignation", "Longueur", "Nombre", "Matériau"],
    ["Bezeichnung", "Zuschnittlänge", "Stück", "Werkstoff"],
    ["label", "size", "count", "class"],
    [
        "itemName",
        "cut_length",
        "Quantity required",
        "Material name",
    ],
];

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    /// Bare numbers under a heading that names the unit.
    Headed,
    Millimetres,
    /// Millimetres, centimetres or metres, from row to row.
    Metric,
    Inches,
    FeetAndInches,
}

struct Dialect {
    delimiter: &'static str,
    has_comma: bool,
    groups_thousands: bool,
    quotes_all: bool,
    notation: Notation,
    /// The order of the four columns of `HEADINGS` and a fifth, of remarks.
    columns: Vec<usize>,
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// The items, and the decimal mark and text of a table that lists them.
pub fn random_table(random: &mut Rng) -> (Vec<Item>, Mark, String) {
    use Notation::*;
    let mut columns = (0..random.usize(4..6)).collect_vec();
    random.shuffle(&mut columns);
    let dialect = Dialect {
        delimiter: pick(random, &[",", ",", ";", "\t", " | ", ", "]),
        has_comma: random.u8(..3) == 0,
        groups_thousands: random.u8(..4) == 0,
        quotes_all: random.u8(..4) == 0,
        notation: pick(
            random,
            &[Headed, Headed, Millimetres, Metric, Inches, FeetAndInches],
        ),
        columns,
    };
    // In sixteenths of an inch or in quarters of a millimetre.
    let (above, below) = match dialect.notation {
        Inches | FeetAndInches => (127, 80),
        _ => (1, 4),
    };
    let size = |steps: u64| Size::new(Ratio::new(steps * above, below)).unwrap();

    let mut lines = Vec::new();
    for _ in 0..random.usize(..3) {
        let titles = [
            "Cut list",
            "Order 17, week 3",
            "Lengths for the shed",
            "Kerf;3",
            "",
            "2026-03-04",
        ];
        lines.push(pick(random, &titles).to_owned());
    }
    let mut headings = pick(random, &HEADINGS).map(str::to_owned);
    if dialect.notation == Headed {
        headings[1] += pick(random, &[" (mm)", " [mm]", "_mm", " in mm"]);
    }
    let header = dialect.row(headings, "Remarks");
    lines.push(header.clone());

    let (has_subtotals, has_dittos) = (random.u8(..3) == 0, random.u8(..5) == 0);
    let (mut items, mut all) = (Vec::new(), (0, 0));
    for class in &CLASSES[..random.usize(1..=CLASSES.len())] {
        let mut group = (0, 0);
        for index in 0..random.usize(1..5) {
            let steps = random.u64(1..3000) * pick(random, &[1, 4, 4, 8]);
            let (count, name) = (random.u64(1..40), pick(random, &NAMES));
            let written = if has_dittos && index > 0 { "\"" } else { class };
            let cells = [
                name.into(),
                dialect.size(steps, random),
                count.to_string(),
                written.into(),
            ];
            lines.push(dialect.row(cells, pick(random, &["", "ok", "see drawing 2", "7"])));
            group = (group.0 + steps, group.1 + count);
            items.push(Item {
                size: size(steps),
                count,
                class: (*class).into(),
                name: name.into(),
            });
        }
        if has_subtotals {
            lines.push(dialect.total(&format!("{class} Total"), 3, group, random));
        }
        all = (all.0 + group.0, all.1 + group.1);
        match random.u8(..12) {
            0 => lines.push(String::new()),
            1 => lines.push(header.clone()),
            2 => lines.push("# checked".into()),
            _ => {}
        }
    }
    if random.bool() {
        let label = pick(
            random,
            &["Total", "Grand Total", "TOTAL:", "Summe", "Total length"],
        );
        lines.push(dialect.total(label, pick(random, &[0, 3]), all, random));
    }
    (
        items,
        if dialect.has_comma {
            Mark::Comma
        } else {
            Mark::Point
        },
        lines.join("\n") + pick(random, &["", "\n", "\n\nPrinted by the office\n"]),
    )
}

impl Dialect {
    fn row(&self, cells: [String; 4], remark: &str) -> String {
        let cell = |&column: &usize| {
            let text = cells.get(column).map_or(remark, String::as_str);
            // Programs quote a cell that holds a quote, and people do not.
            let is_risky = text.contains(self.delimiter.trim_matches(' '))
                || (text.contains('"') && self.delimiter == ",");
            match self.quotes_all || is_risky {
                true => format!("\"{}\"", text.replace('"', "\"\"")),
                false => text.to_owned(),
            }
        };
        self.columns.iter().map(cell).join(self.delimiter)
    }

    /// A row with `label` in `column`, and some of the sums of sizes and counts.
    fn total(&self, label: &str, column: usize, sums: (u64, u64), random: &mut Rng) -> String {
        let mut cells: [String; 4] = Default::default();
        cells[column] = label.into();
        let shown = random.u8(1..4);
        if shown & 1 != 0 {
            cells[1] = self.size(sums.0, random);
        }
        if shown & 2 != 0 {
            cells[2] = sums.1.to_string();
        }
        self.row(cells, "")
    }

    fn size(&self, steps: u64, random: &mut Rng) -> String {
        let inches = |steps: u64| match Ratio::new(steps % 16, 16) {
            fraction if *fraction.numer() == 0 => format!("{}\"", steps / 16),
            fraction => format!("{} {fraction}\"", steps / 16),
        };
        match self.notation {
            Notation::Headed => self.decimal(steps, 4),
            Notation::Millimetres => self.decimal(steps, 4) + pick(random, &["mm", " mm"]),
            Notation::Metric => {
                let (per, unit) = pick(random, &[(4, " mm"), (40, " cm"), (4000, " m")]);
                self.decimal(steps, per) + unit
            }
            Notation::FeetAndInches if steps >= 192 => {
                format!(
                    "{}'{}{}",
                    steps / 192,
                    pick(random, &[" ", "-", ""]),
                    inches(steps % 192)
                )
            }
            Notation::Inches | Notation::FeetAndInches => inches(steps),
        }
    }

    fn decimal(&self, above: u64, below: u64) -> String {
        let plain = Size::new(Ratio::new(above, below)).unwrap().to_string();
        let (whole, places) = plain.split_once('.').unwrap_or((&plain, ""));
        let (mark, thousands) = if self.has_comma {
            (",", ".")
        } else {
            (".", ",")
        };
        let mut text = whole.to_owned();
        // Between commas, `1.250` is by rule one and a quarter, so nobody can write thousands so.
        let can_group = !(self.has_comma && self.delimiter.starts_with(','));
        if self.groups_thousands && can_group && whole.len() > 3 {
            text.insert_str(whole.len() - 3, thousands);
        }
        if places.is_empty() {
            text
        } else {
            text + mark + places
        }
    }
}
