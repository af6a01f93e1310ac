//! Finding a table's delimiter and its header row.

use super::header::Header;
use super::heading::Heading;
use super::label::{Label, label};
use super::roles::roles;
use crate::args::{Format, Reading};
use crate::input::cells::{Delimiter, Kind, Records};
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
struct Candidate<'a> {
    header: Header<'a>,
    size_columns: Vec<usize>,
    score: usize,
    /// The rows below it that have a number under such a heading.
    support: usize,
}

pub fn find<'a>(source: &'a Source, reading: &Reading) -> Result<Header<'a>> {
    let known = by_headings(source, reading, MAX_TITLE_ROWS);
    let is_supported = known.as_ref().is_some_and(|known| known.support > 0);
    let numeric = (!is_supported).then(|| by_numbers(source, reading));
    match (numeric.flatten(), known) {
        (Some(header), Some(known)) if !known.is_surer_than(&header) => Ok(header),
        (_, Some(known)) => Ok(known.header),
        (Some(header), None) => Ok(header),
        (None, None) => first_row(source, reading),
    }
}

/// Whether there are numbers under a heading for sizes, which tells a sheet of items from the others.
pub fn has_sizes(source: &Source, reading: &Reading) -> bool {
    by_headings(source, reading, DEEP_ROWS).is_some_and(|known| known.support > 0)
}

/// Why a table could not be read, if that is because its header lies below the rows that are searched.
pub fn too_low(source: &Source, reading: &Reading) -> Option<Failure> {
    let low = by_headings(source, reading, DEEP_ROWS).filter(|known| known.support > 0)?;
    let high = by_headings(source, reading, MAX_TITLE_ROWS);
    if high.is_some_and(|high| high.support > 0 || high.header.start == low.header.start) {
        return None;
    }
    let message = format!(
        "the header seems to be here, and only the first {MAX_TITLE_ROWS} rows are searched for it"
    );
    let place = Place::cell(low.header.start, 0);
    Some(source.error_at(place, message + "; delete the rows above it"))
}

/// The delimiters to try, and where the rows begin.
fn delimiters(source: &Source, reading: &Reading) -> (Vec<Delimiter>, usize) {
    let is_tsv = reading.format == Some(Format::Tsv);
    match source.text.as_bytes() {
        _ if source.is_sheet() => (vec![Delimiter::Sheet], 0),
        // Excel's own way to name the delimiter is a first line `sep=;`.
        &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte, b'\n', ..] => match byte {
            b' ' => (vec![Delimiter::Spaces], 6),
            _ => (vec![Delimiter::Byte(byte), Delimiter::None], 6),
        },
        _ if is_tsv => (vec![Delimiter::Byte(b'\t'), Delimiter::None], 0),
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

fn by_headings<'a>(source: &'a Source, reading: &Reading, rows: usize) -> Option<Candidate<'a>> {
    let ((mut delimiters, base), mut best) = (delimiters(source, reading), None::<Candidate>);
    // These two are for lists with no header.
    if delimiters.len() > 2 {
        delimiters.retain(|it| !matches!(it, Delimiter::Times | Delimiter::Byte(b':')));
    }
    for delimiter in delimiters {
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
fn best_row<'a>(mut row: Records<'a>, reading: &Reading, rows: usize) -> Option<Candidate<'a>> {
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
            let is_plain = best.header.headings.len() > 1 && !best.header.has_number();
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
    best.filter(|best| best.support > 0 || !best.header.has_number())
}

impl<'a> Candidate<'a> {
    fn new(row: &Records<'a>, titles: usize, size_flag: Option<&str>) -> Option<Self> {
        let header = Header::new(row, titles);
        let (headings, roles) = (&header.headings, roles(&header.headings));
        let has_number = row.has_number();
        let is_size = |&at: &usize| match size_flag.map(|flag| (flag, flag.parse::<usize>())) {
            Some((_, Ok(number))) => roles > 0 && !has_number && at + 1 == number,
            Some((flag, _)) => headings[at].is_named(flag),
            None if has_number => headings[at].is_plain_size(),
            None => headings[at].could_be_size(),
        };
        let size_columns = Vec::from_iter((0..headings.len()).filter(is_size));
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
        let (own, headings) = (&self.header, &self.header.headings);
        let is_alike = own.delimiter == other.delimiter && headings.len() == other.headings.len();
        let has_size = headings.iter().any(Heading::is_plain_size);
        own.start <= other.start && has_size && (is_alike || roles(headings) > 1)
    }

    fn is_supported_by(&self, row: &Records) -> bool {
        // Under `id size`, the row `1 100` is two cells and not eleven hundred.
        let may_be_two = row.delimiter == Delimiter::None
            && !self.header.headings[0].is_plain_size()
            && self.header.headings[0].text.contains(' ')
            && row.line().contains(' ')
            && (row.line().bytes()).all(|byte| byte.is_ascii_digit() || b" .".contains(&byte));
        let mut sizes = self.size_columns.iter().map(|&at| row.get(at));
        !may_be_two && sizes.any(|cell| cell.is_number() || cell.kind == Kind::Uncomputed)
    }
}

/// For headings that we do not know, or none: the delimiter that frees a number in the most rows.
/// The row above the first of those is the header, if it is as wide.
fn by_numbers<'a>(source: &'a Source, reading: &Reading) -> Option<Header<'a>> {
    let (delimiters, base) = delimiters(source, reading);
    let comma_is_mark = reading.decimal_mark == Some(Mark::Comma);
    let mut best: Option<(usize, Header)> = None;
    for delimiter in delimiters {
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
            let is_ls = delimiter == Delimiter::Spaces && label(row.cell(0)) == Some(Label::Plain);
            if is_usable && !is_ls && is_split(&row) && row.has_number() {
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
fn header_over<'a>(above: Option<&Records<'a>>, first: &Records<'a>, titles: usize) -> Header<'a> {
    let numeric = || (0..first.cells.len()).filter(|&column| first.get(column).is_number());
    let is_as_wide = |above: &&Records| match first.delimiter {
        Delimiter::Byte(_) => above.cells.len() >= first.cells.len(),
        // A note may stand beside the first row.
        Delimiter::Sheet => {
            let gap = (numeric().next().unwrap_or(0)..).find(|&at| first.get(at).is_empty());
            (above.cells.iter().rposition(|it| !it.is_empty())).map(|last| last + 1) >= gap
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
fn first_row<'a>(source: &'a Source, reading: &Reading) -> Result<Header<'a>> {
    let (delimiters, base) = delimiters(source, reading);
    for delimiter in delimiters {
        let mut row = Records::new(source, delimiter, base);
        if row.advance()? && is_split(&row) {
            return Ok(Header::new(&row, base));
        }
    }
    Err(source.error("it has no rows"))
}
