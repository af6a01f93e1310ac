//! One random order, as a plain CSV and as a sheet with merges, formats, formulas and notes.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;

use super::write::{Cell, Sheet, Value, Writer};
use crate::solve;

const FLAGS: &str = "--capacity 6000mm --max-classes 1 --csv";
const HEADINGS: [&str; 5] = ["Part", "Length (mm)", "Qty", "Material", "Diameter"];

struct Case {
    csv: String,
    sheet: Sheet,
    /// What a refusal may name, because the sheet leaves it open.
    causes: Vec<&'static str>,
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// A length of so many tenths of a millimetre, in some unit, and perhaps as a difference.
fn length(tenths: u64, has_formulas: bool, random: &mut Rng) -> Cell {
    let units = [
        (10.0, None),
        (10.0, Some(" mm")),
        (100.0, Some("cm")),
        (10_000.0, Some(" m")),
    ];
    let (per, unit) = pick(random, &units);
    let less = if has_formulas && random.bool() {
        random.u64(1..500_000)
    } else {
        0
    };
    let [more, less] = [tenths + less, less].map(|value| value as f64 / per);
    Cell {
        value: Value::Number(more - less),
        formula: (less > 0.0).then(|| format!("{more}-{less}")),
        format: unit.map(|unit| (pick(random, &["", "", "L="]), unit)),
        ..Cell::default()
    }
}

fn case(random: &mut Rng) -> Case {
    let writers = [
        Writer::Office,
        Writer::ScriptWithNoValues,
        Writer::ScriptWithZeros,
    ];
    let writer = if random.bool() {
        Writer::Office
    } else {
        pick(random, &writers)
    };
    let has_formulas = writer == Writer::Office || random.bool();
    let mut order = (0..HEADINGS.len()).collect_vec();
    random.shuffle(&mut order);

    // The items, in the columns of `HEADINGS`. A row often repeats some values of the one above.
    let (mut plain, mut body) = (Vec::<[String; 5]>::new(), Vec::<[Cell; 5]>::new());
    let mut causes = Vec::new();
    for row in 0..random.usize(2..9) {
        let tenths = random.u64(500..50_000);
        let mut texts = [
            format!("part {}", (b'a' + row as u8) as char),
            (tenths as f64 / 10.0).to_string(),
            random.u64(1..6).to_string(),
            pick(random, &["oak", "S235", "ash & elm"]).into(),
            pick(random, &["12", "16"]).into(),
        ];
        let mut cells = texts.clone().map(|text| Cell::new(&text));
        cells[1] = length(tenths, has_formulas, random);
        cells[2].format = (random.u8(..4) == 0).then_some(("", " pcs"));
        if has_formulas && random.u8(..4) == 0 {
            cells[2].formula = Some(format!("{}*1", texts[2]));
            cells[3].formula = Some(format!("\"{}\"", texts[3]));
        }
        let merged = (1..5)
            .filter(|_| row > 0 && random.u8(..4) == 0)
            .collect_vec();
        for &column in &merged {
            texts[column] = plain[row - 1][column].clone();
            let mut above = body.iter_mut().rev().map(|cells| &mut cells[column]);
            above
                .find(|cell| cell.format != Some(("^", "")))
                .unwrap()
                .down += 1;
            // A merge may hide what a cell held before.
            cells[column] = Cell {
                format: Some(("^", "")),
                ..Cell::new(pick(random, &["", "", "7"]))
            };
        }
        causes.extend((merged.contains(&1) && merged.contains(&2)).then_some("is merged down"));
        let is_computed = |cell: &Cell| cell.formula.is_none() || writer == Writer::Office;
        causes
            .extend((!cells.iter().all(is_computed)).then_some("formula that was never computed"));
        plain.push(texts);
        body.push(cells);
    }
    for _ in 0..random.usize(..3) {
        let size = pick(random, &["", "-3", "#DIV/0!"]);
        body.push(["", size, "0", "", ""].map(Cell::new));
    }

    let mut header = vec![HEADINGS.map(Cell::new)];
    if random.bool() {
        header.push(Default::default());
        header[0].iter_mut().for_each(|cell| cell.down = 1);
        let (upper, lower) = pick(
            random,
            &[
                ("Length", "(mm)"),
                ("Size (mm)", "Length"),
                ("Cut", "length, mm"),
            ],
        );
        (header[0][1], header[1][1]) = (Cell::new(upper), Cell::new(lower));
    }
    let arrange = |cells: &[Cell; 5]| order.iter().map(|&at| cells[at].clone()).collect_vec();
    let mut rows = header.iter().chain(&body).map(arrange).collect_vec();
    for _ in 0..random.usize(..3) {
        let row = random.usize(header.len()..=rows.len());
        rows.resize(rows.len().max(row + 1), vec![Cell::default(); 5]);
        let note = pick(
            random,
            &[
                "|Check the saw",
                "|Total:|12000",
                "||Kerf|3",
                "|Length of stock|6000",
            ],
        );
        rows[row].truncate(5);
        rows[row].extend(note.split('|').map(Cell::new));
    }
    if random.bool() {
        rows.insert(
            0,
            vec![Cell {
                across: 4,
                ..Cell::new("Cut list for the shed")
            }],
        );
    }
    let margin = random.usize(..3);
    (rows.iter_mut()).for_each(|row| drop(row.splice(..0, vec![Cell::default(); margin])));

    let line = |texts: &[String; 5]| order.iter().map(|&at| &texts[at]).join(",");
    let csv = ([HEADINGS.map(String::from)].iter().chain(&plain).map(line)).join("\n");
    Case {
        csv,
        sheet: Sheet {
            rows,
            hidden: Vec::new(),
            writer,
        },
        causes,
    }
}

/// Whether `book` gives the plan of the CSV. If it does not, it is refused for a cause that it has.
#[track_caller]
fn is_read(book: &[u8], case: &Case, causes: &[&str]) -> bool {
    let (plain, run) = (solve(&case.csv, FLAGS), solve(book, FLAGS));
    assert_eq!(plain.code, 0, "{plain:?}");
    let errors = run.err.lines().filter(|line| line.starts_with("error"));
    let is_fair =
        |line: &str| line.contains(", cell ") && causes.iter().any(|it| line.contains(it));
    let is_refused = run.code == 2 && errors.clone().all(is_fair);
    assert!(
        is_refused || run.out == plain.out,
        "{run:?}\n{}\n{:?}",
        case.csv,
        case.sheet
    );
    !is_refused
}

/// `FUZZ_CASES` asks for a longer run.
#[test]
fn a_sheet_gives_the_plan_of_its_csv_or_a_refusal_that_names_the_cause() {
    let cases = std::env::var("FUZZ_CASES").map_or(120, |cases| cases.parse().unwrap());
    let mut random = Rng::with_seed(cases);
    for _ in 0..cases {
        let case = case(&mut random);
        for book in case.sheet.both() {
            assert_eq!(
                is_read(&book, &case, &case.causes),
                case.causes.is_empty(),
                "{:?}",
                case.sheet
            );
        }
    }
}

/// Has LibreOffice open every file in `from`, and save it in `to` with the ending `format`.
fn convert(from: &Path, format: &str, to: &Path) {
    let files = std::fs::read_dir(from)
        .unwrap()
        .map(|it| it.unwrap().path());
    let profile = format!("-env:UserInstallation=file://{}/profile", to.display());
    let mut command = Command::new("soffice");
    command.args([&profile, "--headless", "--convert-to", format, "--outdir"]);
    assert!(
        command
            .arg(to)
            .args(files)
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
#[ignore = "needs LibreOffice's soffice"]
fn what_libreoffice_saves_reads_the_same() {
    let (mut random, written) = (Rng::with_seed(2), tempfile::tempdir().unwrap());
    let mut cases = (0..60).map(|_| case(&mut random)).collect_vec();
    // It computes the formulas that have no value, and believes a zero.
    cases.retain(|case| case.sheet.writer != Writer::ScriptWithZeros);
    for (index, case) in cases.iter().enumerate() {
        for (book, format) in case.sheet.both().iter().zip(["xlsx", "ods"]) {
            std::fs::write(
                written.path().join(format!("{index}-{format}.{format}")),
                book,
            )
            .unwrap();
        }
    }
    for format in ["xlsx", "ods"] {
        let saved = tempfile::tempdir().unwrap();
        convert(written.path(), format, saved.path());
        for ((index, case), from) in cases.iter().enumerate().cartesian_product(["xlsx", "ods"]) {
            let book =
                std::fs::read(saved.path().join(format!("{index}-{from}.{format}"))).unwrap();
            let is_open = case.causes.contains(&"is merged down");
            assert_eq!(is_read(&book, case, &["is merged down"]), !is_open);
        }
    }
}
