//! Finding a table's delimiter and its header row.

use super::header::Header;
use super::heading::Heading;
use super::label::{Label, label};
use super::roles::{could_be_size, roles};
use crate::args::{Format, Reading};
use crate::input::cells::{Cell, Delimiter, Kind, Records};
use crate::measure::{Mark, Measure, Style, begins_with_digit, is_number};
use crate::message::{Failure, Result};
use crate::source::{Place, Source};

/// How far down the header may be, in rows that are not blank.
const MAX_TITLE_ROWS: usize = 100;

/// How far down a header is looked for, to say that it lies too low.
const DEEP_ROWS: usize = 10_000;

/// In order of preference. A comma may be part of a number, and a space part of a name.
const DELIMITERS: [Delimiter; 9] = [
    Delimiter::Byte(b'\t'),
    Delimiter::Byte(b';'),
    Delimiter::Byte(b'|'),
    Delimiter::Byte(b','),
    Delimiter::None,
    Delimiter::Times,
    Delimiter::Gaps,
    Delimiter::Spaces,
    Delimiter::Byte(b':'),
];

/// A row that has a heading for sizes.
struct Candidate {
    header: Header,
    size_columns: Vec<usize>,
    score: usize,
    /// The rows below it that have a number under such a heading.
    support: usize,
}

pub fn find(source: &Source, reading: &Reading) -> Result<Header> {
    let (delimiters, base) = delimiters(source, reading);
    let known = by_headings(source, reading, MAX_TITLE_ROWS);
    match known {
        Some(known) if known.support > 0 => Ok(known.header),
        _ => match (by_numbers(source, reading, &delimiters, base), known) {
            (Some(header), Some(known)) if !known.is_surer_than(&header) => Ok(header),
            (_, Some(known)) => Ok(known.header),
            (Some(header), None) => Ok(header),
            (None, None) => first_row(source, &delimiters, base),
        },
    }
}

/// Whether there are numbers under a heading for sizes, which tells a sheet of items from the others.
pub fn has_sizes(source: &Source, reading: &Reading) -> bool {
    supported(source, reading, DEEP_ROWS).is_some()
}

/// Why a table could not be read, if that is because its header lies below the rows that are searched.
pub fn too_low(source: &Source, reading: &Reading) -> Option<Failure> {
    let None = supported(source, reading, MAX_TITLE_ROWS) else {
        return None;
    };
    let message = format!(
        "the header seems to be here, below the first {MAX_TITLE_ROWS} rows, which are searched for it; delete the rows above it"
    );
    Some(source.error_at(
        Place::cell(supported(source, reading, DEEP_ROWS)?.start, 0),
        message,
    ))
}

/// The header among the first `rows` that has sizes under it.
fn supported(source: &Source, reading: &Reading, rows: usize) -> Option<Header> {
    let known = by_headings(source, reading, rows).filter(|known| known.support > 0);
    known.map(|known| known.header)
}

/// The delimiters to try, and where the rows begin.
fn delimiters(source: &Source, reading: &Reading) -> (Vec<Delimiter>, usize) {
    match source.text.as_bytes() {
        _ if source.is_sheet() => (vec![Delimiter::Sheet], 0),
        // Excel's own way to name the delimiter is a first line `sep=;`.
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', b' ', b'\n', ..] => {
            (vec![Delimiter::Spaces], 6)
        }
        &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte, b'\n', ..] => {
            (vec![Delimiter::Byte(byte), Delimiter::None], 6)
        }
        _ if reading.format == Some(Format::Tsv) => {
            (vec![Delimiter::Byte(b'\t'), Delimiter::None], 0)
        }
        _ => (DELIMITERS.to_vec(), 0),
    }
}

/// Whether the row is split as its delimiter promises. Any title can be split at its spaces, so
/// they count only where there is nothing else.
fn is_split(row: &Records) -> bool {
    let others = row.line().contains([';', '\t', '|']);
    match row.delimiter {
        Delimiter::Sheet => true,
        Delimiter::Byte(_) => row.cells.len() > 1,
        Delimiter::None => !others,
        Delimiter::Times => row.cells.len() == 2 && row.texts().all(is_number),
        Delimiter::Gaps | Delimiter::Spaces => row.cells.len() > 1 && !others,
    }
}

fn by_headings(source: &Source, reading: &Reading, rows: usize) -> Option<Candidate> {
    let (delimiters, base) = delimiters(source, reading);
    let mut best: Option<Candidate> = None;
    // These two are for lists with no header.
    let is_plain = |at: &&Delimiter| !matches!(at, Delimiter::Times | Delimiter::Byte(b':'));
    for &delimiter in delimiters
        .iter()
        .filter(|at| is_plain(at) || delimiters.len() <= 2)
    {
        let is_found = best.as_ref().is_some_and(|best| best.support > 0);
        if is_found && matches!(delimiter, Delimiter::Gaps | Delimiter::Spaces) {
            break;
        }
        let rank = |candidate: &Candidate| (candidate.support > 0, candidate.score);
        best = best_row(Records::new(source, delimiter, base), reading, rows)
            .filter(|found| best.as_ref().is_none_or(|best| rank(found) > rank(best)))
            .or(best);
    }
    best
}

/// The row with the highest score. Of equals the later wins, since a title stands above a header.
fn best_row(mut row: Records, reading: &Reading, rows: usize) -> Option<Candidate> {
    let (base, mut best) = (row.start, None::<Candidate>);
    for _ in 0..rows {
        // A fault may come of a wrong delimiter. With the right one, reading the items reports it.
        if !row.advance().unwrap_or(false) {
            break;
        }
        if let Some(best) = &mut best
            && best.is_supported_by(&row)
        {
            best.support += 1;
            // One number under a title or a setting such as `Length,6000` may be chance.
            let is_plain = best.header.headings.len() > 1 && !best.has_number();
            if is_plain || best.support > 4 {
                break;
            }
            continue;
        }
        if is_split(&row) {
            best = Candidate::new(&row, base, reading.size_column.as_deref())
                .filter(|found| best.as_ref().is_none_or(|best| found.score >= best.score))
                .or(best);
        }
    }
    best.filter(|best| best.support > 0 || !best.has_number())
}

impl Candidate {
    fn new(row: &Records, titles: usize, size_flag: Option<&str>) -> Option<Self> {
        let header = Header::new(row, titles);
        let (headings, roles) = (&header.headings, roles(&header.headings));
        let has_number = row.has_number();
        let columns = 0..headings.len();
        let size_columns: Vec<usize> = match size_flag.map(|flag| (flag, flag.parse::<usize>())) {
            Some((_, Ok(number))) if roles > 0 && !has_number => {
                columns.filter(|column| column + 1 == number).collect()
            }
            Some((_, Ok(_))) => return None,
            Some((flag, _)) => columns.filter(|&at| headings[at].is_named(flag)).collect(),
            None => columns
                .filter(|&at| could_be_size(&headings[at], has_number))
                .collect(),
        };
        let is_comma_list = row.delimiter == Delimiter::Spaces && row.line().contains(',');
        let score = 4 * roles + 2 * usize::from(!has_number) + usize::from(headings.len() > 1);
        (!size_columns.is_empty() && !is_comma_list).then_some(Self {
            score,
            header,
            size_columns,
            support: 0,
        })
    }

    /// Whether it is the header although no size follows it, where numbers alone suggest `other`.
    fn is_surer_than(&self, other: &Header) -> bool {
        let Header {
            start,
            headings,
            delimiter,
            ..
        } = &self.header;
        let is_alike = *delimiter == other.delimiter && headings.len() == other.headings.len();
        *start <= other.start
            && (is_alike || roles(headings) > 1)
            && headings.iter().any(|heading| could_be_size(heading, true))
    }

    fn has_number(&self) -> bool {
        (self.header.headings.iter()).any(|heading| is_number(&heading.text))
    }

    fn is_supported_by(&self, row: &Records) -> bool {
        // Under `id size`, the row `1 100` is two cells and not eleven hundred.
        let may_be_two = row.delimiter == Delimiter::None
            && !could_be_size(&self.header.headings[0], true)
            && self.header.headings[0].text.contains(' ')
            && row.line().contains(' ')
            && (row.line().bytes()).all(|byte| byte.is_ascii_digit() || b" .".contains(&byte));
        let is_size = |cell: &Cell| cell.is_number() || cell.kind == Kind::Uncomputed;
        !may_be_two && (self.size_columns.iter()).any(|&column| is_size(row.get(column)))
    }
}

/// For headings that we do not know, or none: the delimiter that frees a number in the most rows.
/// The row above the first of those is the header, if it is as wide.
fn by_numbers(
    source: &Source,
    reading: &Reading,
    delimiters: &[Delimiter],
    base: usize,
) -> Option<Header> {
    let comma_is_mark = reading.decimal_mark == Some(Mark::Comma);
    let mut best: Option<(usize, Header)> = None;
    for &delimiter in delimiters {
        let mut row = Records::new(source, delimiter, base);
        let (mut above, mut header, mut votes) = (None::<Records>, None, 0);
        for _ in 0..MAX_TITLE_ROWS {
            if !row.advance().unwrap_or(false) {
                break;
            }
            let is_usable = match delimiter {
                Delimiter::Byte(b',') => !comma_is_mark || row.texts().any(is_name),
                Delimiter::None if header.is_none() && above.is_none() => {
                    comma_is_mark || !row.line().contains(',') || row.cells[0].kind == Kind::Quoted
                }
                Delimiter::Spaces => !is_one_size(row.line()),
                _ => true,
            };
            // `ls -l` begins with a total, in a line of another shape.
            let is_total =
                delimiter == Delimiter::Spaces && label(row.cell(0)) == Some(Label::Plain);
            if is_usable && !is_total && is_split(&row) && row.has_number() {
                votes += 1;
                let header = header.get_or_insert_with(|| header_over(above.as_ref(), &row, base));
                // A longer row has spaces in its last cell.
                if delimiter == Delimiter::Spaces && !header.exists() {
                    header.headings.truncate(row.cells.len());
                }
            } else if header.is_none() {
                above = Some(row.clone());
            }
        }
        if let Some(header) = header.filter(|_| best.as_ref().is_none_or(|best| votes > best.0)) {
            best = Some((votes, header));
        }
    }
    best.map(|(_, header)| header)
}

fn is_name(cell: &str) -> bool {
    cell.contains(char::is_alphabetic) && !begins_with_digit(cell)
}

/// Whether a line is something like `23 1/2` or `1200 mm`.
fn is_one_size(line: &str) -> bool {
    Measure::parse(line, Mark::Point)
        .is_ok_and(|size| size.unit.is_some() || size.style != Style::Decimal)
}

/// The header of a table whose first row with a number is `first`.
fn header_over(above: Option<&Records>, first: &Records, titles: usize) -> Header {
    let numeric = || (0..first.cells.len()).filter(|&column| first.get(column).is_number());
    let is_as_wide = |above: &&Records| match first.delimiter {
        Delimiter::Byte(_) => above.cells.len() >= first.cells.len(),
        // A note may stand beside the first row.
        Delimiter::Sheet => {
            let gap =
                (numeric().next().unwrap_or(0)..).find(|&column| first.cell(column).is_empty());
            above
                .cells
                .iter()
                .rposition(Cell::is_own)
                .map(|last| last + 1)
                >= gap
        }
        _ => above.cells.len() == first.cells.len(),
    };
    let top = match above.filter(is_as_wide) {
        // A size that cannot be read, or none, is no heading. Reading it as an item will say so.
        Some(above) if !numeric().any(|column| is_name(above.cell(column))) => above,
        Some(above) => return Header::new(above, titles),
        None => first,
    };
    Header {
        body: top.start,
        headings: vec![Heading::default(); top.cells.len()],
        ..Header::new(top, titles)
    }
}

/// Where nothing is a number, the first row is the header, and the message can list its cells.
fn first_row(source: &Source, delimiters: &[Delimiter], base: usize) -> Result<Header> {
    for &delimiter in delimiters {
        let mut row = Records::new(source, delimiter, base);
        if row.advance()? && is_split(&row) {
            return Ok(Header::new(&row, base));
        }
    }
    Err(source.error("it has no rows"))
}
