//! Finding a table's delimiter, its header row, and what each column is for.

use itertools::Itertools;

use super::number;
use super::records::{NO_DELIMITER, Records};
use crate::args::{Format, Mark, Reading};
use crate::input::{Place, Source};
use crate::message::{Result, quoted};

/// How far down the header may be, in rows that are not blank.
const MAX_TITLE_ROWS: usize = 100;

/// In order of preference.
const DELIMITERS: [u8; 5] = *b",;\t| ";

/// What a column may be for, and the headings that say so, best first.
struct Role {
    name: &'static str,
    headings: &'static [&'static str],
}

#[rustfmt::skip]
const ROLES: [Role; 4] = [
    Role { name: "size", headings: &[
        "size", "length", "len", "width", "weight", "x", "volume", "duration", "seconds", "bytes",
        "länge", "laenge", "breite", "größe", "gewicht", "longueur", "largeur", "taille", "poids",
        "longitud", "largo", "ancho", "comprimento", "largura", "lunghezza", "lengte", "peso",
    ] },
    Role { name: "count", headings: &[
        "count", "qty", "quantity", "demand", "copies", "pieces", "pcs", "qnty", "anzahl", "menge",
        "stück", "stk", "stückzahl", "quantité", "qté", "cantidad", "quantidade", "quantità", "aantal",
    ] },
    Role { name: "class", headings: &[
        "class", "group", "colour", "color", "material", "grade", "category", "family", "tenant",
        "klasse", "gruppe", "farbe", "werkstoff", "classe", "groupe", "couleur", "matériau", "clase", "grupo",
    ] },
    Role { name: "name", headings: &[
        "name", "label", "description", "title", "part", "item", "product", "job", "file", "sku",
        "bezeichnung", "nom", "désignation", "nombre", "nome", "naam", "id",
    ] },
];

/// Words that do not change what a heading means: `Item size`, `Qty required`, `No. of pieces`.
#[rustfmt::skip]
const FILLERS: [&str; 15] = [
    "item", "part", "piece", "cut", "strip", "file", "job", "order", "ordered", "required", "needed",
    "each", "no", "number", "of",
];

pub struct Layout {
    pub delimiter: u8,
    /// Where the rows of items begin.
    pub body: usize,
    /// The header's cells; none if there is no header.
    pub headings: Vec<String>,
    /// The cells in a row.
    pub width: usize,
    pub size: usize,
    pub count: Option<usize>,
    pub class: Option<usize>,
    pub name: Option<usize>,
    /// The unit in the heading of the sizes, or nothing.
    pub unit: String,
}

/// A row that may be the header, or the first row of a table without one.
struct Candidate {
    delimiter: u8,
    start: usize,
    end: usize,
    cells: Vec<String>,
}

/// `classes_matter` is whether a rule depends on the classes.
pub fn find(source: &Source, reading: &Reading, classes_matter: bool) -> Result<Layout> {
    let flags = [
        &reading.size_column,
        &reading.count_column,
        &reading.class_column,
        &reading.name_column,
    ];
    let flags = flags.map(Option::as_deref);
    let (row, is_header) = first_row(source, reading)?;
    let headings = if is_header {
        row.cells.clone()
    } else {
        Vec::new()
    };
    let mut columns = [None; 4];
    for ((role, flag), column) in ROLES.iter().zip(flags).zip(&mut columns) {
        if let Some(flag) = flag.filter(|&flag| flag != "none") {
            let missing = || {
                source.error(format_args!(
                    "--{}-column {flag} names none of the columns {}",
                    role.name,
                    list(&row.cells)
                ))
            };
            *column = Some(chosen(&headings, flag, row.cells.len()).ok_or_else(missing)?);
        }
    }
    for (index, role) in ROLES
        .iter()
        .enumerate()
        .filter(|&(index, _)| flags[index].is_none())
    {
        let free = |column: &usize| !columns.contains(&Some(*column));
        let ranked = (0..headings.len())
            .filter(free)
            .filter_map(|column| Some((role.rank(&headings[column])?, column)));
        let mut found = ranked.sorted().collect_vec();
        let settled = match role.name {
            "size" => {
                narrow_sizes(source, &row, &mut found)?;
                false
            }
            "class" => !classes_matter || matches!(found[..], [(0, _), (1.., _), ..]),
            name => name == "name",
        };
        if let ([(_, first), (_, second), ..], false) = (&found[..], settled) {
            let (one, other, name) = (
                quoted(&headings[*first]),
                quoted(&headings[*second]),
                role.name,
            );
            let message = format_args!(
                "both {one} and {other} could be the {name}; choose with --{name}-column"
            );
            return Err(source.error_at(Place::cell(row.start, *second), message));
        }
        columns[index] = found.first().map(|&(_, column)| column);
    }
    let [size, count, class, name] = columns;
    let size = size
        .or((row.cells.len() == 1 && !is_header).then_some(0))
        .ok_or_else(|| {
            let message = format_args!(
                "no column of {} is headed size, length or weight; choose one with --size-column",
                list(&row.cells)
            );
            source.error_at(Place::cell(row.start, 0), message)
        })?;
    Ok(Layout {
        delimiter: row.delimiter,
        body: if is_header { row.end } else { row.start },
        unit: headings
            .get(size)
            .map_or(String::new(), |heading| split(heading).1),
        headings,
        width: row.cells.len(),
        size,
        count,
        class,
        name,
    })
}

/// Of several columns that could be the size, drops those that cannot.
fn narrow_sizes(
    source: &Source,
    header: &Candidate,
    found: &mut Vec<(usize, usize)>,
) -> Result<()> {
    if found.len() < 2 {
        return Ok(());
    }
    // In packingsolver's files the size is X, and WEIGHT is a second resource.
    if header.cells.iter().any(|cell| cell == "X") {
        found.retain(|&(_, column)| header.cells[column] != "WEIGHT");
    }
    let mut numeric = Vec::new();
    let mut records = Records::new(source, header.delimiter, header.end);
    while numeric.len() < 2 && records.advance()? {
        numeric.extend(
            found
                .iter()
                .filter(|&&(_, column)| number::is_number(records.cell(column))),
        );
        numeric.dedup();
    }
    if !numeric.is_empty() {
        *found = numeric;
    }
    Ok(())
}

/// The header; or else the first row, and whether that is a header in words we do not know.
fn first_row(source: &Source, reading: &Reading) -> Result<(Candidate, bool)> {
    // Excel's own way to name the delimiter is a first line `sep=;`.
    let (delimiters, base) = match source.text.as_bytes() {
        [
            b's' | b'S',
            b'e' | b'E',
            b'p' | b'P',
            b'=',
            delimiter,
            b'\n',
            ..,
        ] => (&[*delimiter][..], 6),
        _ if reading.format == Some(Format::Tsv) => (&b"\t"[..], 0),
        _ => (&DELIMITERS[..], 0),
    };
    let size_flag = reading.size_column.as_deref();
    let mut best: Option<(usize, Candidate)> = None;
    for &delimiter in delimiters {
        // Any title can be split at its spaces, so they are the last resort.
        if delimiter == b' ' && best.is_some() {
            break;
        }
        let found = best_row(Records::new(source, delimiter, base), size_flag);
        best = found
            .filter(|found| best.as_ref().is_none_or(|best| found.0 > best.0))
            .or(best);
    }
    if let Some((_, header)) = best {
        return Ok((header, true));
    }

    // A comma may be part of a number and a space part of a name, so the others are surer.
    let comma_is_mark = reading.decimal_mark == Some(Mark::Comma);
    let usable = delimiters
        .iter()
        .filter(|&&delimiter| !(delimiter == b',' && comma_is_mark));
    let mut first = None;
    for &delimiter in usable.sorted_by_key(|delimiter| b", ".contains(delimiter)) {
        let mut records = Records::new(source, delimiter, base);
        if records.advance()?
            && first
                .as_ref()
                .is_none_or(|first: &Candidate| first.cells.len() == 1)
        {
            first = Some(Candidate::new(&records));
        }
    }
    let first = first.ok_or_else(|| source.error("it has no rows"))?;
    let is_header = !first.cells.iter().any(|cell| number::is_number(cell));
    Ok((first, is_header))
}

/// The row with the highest score. Of equals the later wins, since a title stands above a header.
fn best_row(mut row: Records, size_flag: Option<&str>) -> Option<(usize, Candidate)> {
    let mut best: Option<(usize, Candidate)> = None;
    let mut in_words = false;
    for _ in 0..MAX_TITLE_ROWS {
        // A fault may come of a wrong delimiter. With the right one, reading the items reports it.
        if !row.advance().unwrap_or(false) {
            break;
        }
        let has_number = row.cells().any(number::is_number);
        if has_number && in_words {
            break;
        }
        let score = score(&row, size_flag);
        if score >= best.as_ref().map_or(1, |best| best.0) {
            best = Some((score, Candidate::new(&row)));
            in_words = !has_number;
        }
    }
    best
}

impl Candidate {
    fn new(row: &Records) -> Self {
        let cells: Vec<String> = row.cells().map(str::to_owned).collect();
        // In a single column a comma belongs to a number.
        let delimiter = if cells.len() == 1 {
            NO_DELIMITER
        } else {
            row.delimiter
        };
        Self {
            delimiter,
            start: row.start,
            end: row.end,
            cells,
        }
    }
}

/// 0 unless the row has a heading for sizes; then more for each role it names, and for its width.
fn score(row: &Records, size_flag: Option<&str>) -> usize {
    let names = |role: &Role| row.cells().any(|cell| role.rank(cell).is_some());
    let has_size = match size_flag {
        Some(flag) if flag.parse::<usize>().is_err() => {
            row.cells().any(|cell| is_named(cell, flag))
        }
        Some(_) => ROLES.iter().any(names) && !row.cells().any(number::is_number),
        None => names(&ROLES[0]),
    };
    if !has_size {
        return 0;
    }
    let wordy = !row.cells().any(number::is_number);
    1 + 4 * ROLES.iter().filter(|role| names(role)).count()
        + 2 * usize::from(wordy)
        + usize::from(row.cells().len() > 1)
}

/// The column that a flag names, by heading or by number.
fn chosen(headings: &[String], flag: &str, width: usize) -> Option<usize> {
    let numbered = flag
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=width).contains(number));
    numbered
        .map(|number| number - 1)
        .or_else(|| headings.iter().position(|heading| heading == flag))
        .or_else(|| headings.iter().position(|heading| is_named(heading, flag)))
}

fn is_named(heading: &str, flag: &str) -> bool {
    let flag = flag.to_lowercase();
    heading.to_lowercase() == flag || split(heading).0.join(" ") == flag
}

impl Role {
    /// How well a heading suits this role: 0 is best.
    fn rank(&self, heading: &str) -> Option<usize> {
        let (mut words, _) = split(heading);
        if words.len() > 1 {
            words.retain(|word| !FILLERS.contains(&word.as_str()));
        }
        let [word] = &words[..] else { return None };
        self.headings
            .iter()
            .position(|known| known == word || word.strip_suffix('s') == Some(known))
    }
}

/// A heading's words in lower case, and its unit: `Cut length (mm)`, `cutLength` or `length_mm`.
fn split(heading: &str) -> (Vec<String>, String) {
    // No heading that we know is long, and a cell of a wrong guess may be a whole file.
    if heading.len() > 200 {
        return (Vec::new(), String::new());
    }
    let (name, bracket) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let mut spaced = String::new();
    for (before, c) in [' '].into_iter().chain(name.chars()).tuple_windows() {
        if before.is_lowercase() && c.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    let mut words = spaced
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect_vec();
    let mut unit = bracket.strip_suffix([')', ']']).unwrap_or("").trim();
    if bracket.contains([',', ';', '\t', '|']) {
        return (Vec::new(), String::new());
    }
    if let [_, .., last] = words[..]
        && number::is_unit(last)
    {
        unit = last;
        words.pop();
        words.pop_if(|word| word.eq_ignore_ascii_case("in"));
    }
    let unit = if number::is_unit(unit) { unit } else { "" };
    (
        words.into_iter().map(str::to_lowercase).collect(),
        unit.to_owned(),
    )
}

pub fn list(cells: impl IntoIterator<Item: AsRef<str>>) -> String {
    let cells = cells
        .into_iter()
        .map(|cell| quoted(cell.as_ref()))
        .take(11)
        .collect_vec();
    let more = if cells.len() > 10 { ", …" } else { "" };
    format!("{}{more}", cells.iter().take(10).join(", "))
}
