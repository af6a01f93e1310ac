//! xlsx, through calamine. A survey of the XML comes first, for what calamine does not tell.

use std::collections::HashMap;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use calamine::XlsxFormulaMetadata::{Normal, Shared};
use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{Archive, TOO_LARGE};
use super::tabs::Tabs;
use crate::input::cells::cell::Cell;
use crate::message::Result;
use crate::source::MAX_BYTES;

/// The most texts that a workbook may announce: calamine sets up to 56 bytes aside for each.
const MAX_TEXTS: usize = MAX_BYTES as usize / 56;

#[derive(Default)]
struct Survey {
    /// Whether the file asks to be computed when it is opened, as those do that a script wrote.
    is_stale: bool,
    /// Looking for either costs another pass over a sheet.
    has_formulas: bool,
    has_merges: bool,
    /// The link of each sheet, the part that each link leads to, and the hidden rows of each part.
    links: HashMap<String, String>,
    parts: HashMap<String, String>,
    hidden: HashMap<String, Vec<Range<usize>>>,
}

fn survey(archive: &Archive) -> Result<Survey> {
    let (mut survey, mut row) = (Survey::default(), 0usize);
    let base = |path: &str| path.rsplit('/').next().unwrap_or(path).to_lowercase();
    for element in archive.elements("", &[]) {
        let (part, element) = element?;
        let get = |name| element.get(name).into_owned();
        let is_set = |name| matches!(&*element.get(name), "1" | "true");
        match element.name() {
            "f" => survey.has_formulas = true,
            "mergeCell" => survey.has_merges = true,
            "calcPr" => survey.is_stale = is_set("fullCalcOnLoad"),
            "sheet" => _ = survey.links.insert(get("name"), get("id")),
            "Relationship" if part.ends_with("workbook.xml.rels") => {
                survey.parts.insert(get("Id"), base(&get("Target")));
            }
            "sheetData" => row = 0,
            "row" => {
                row = element.count("r").unwrap_or(row.saturating_add(1)).max(1);
                if is_set("hidden") {
                    (survey.hidden.entry(base(part)).or_default()).push(row - 1..row);
                }
            }
            "sst" if element.count("uniqueCount") > Some(MAX_TEXTS) => {
                return Err(archive.file.error(TOO_LARGE));
            }
            _ => {}
        }
    }
    Ok(survey)
}

pub fn read<'a>(mut archive: Archive, mut tabs: Tabs<'a>) -> Result<Tabs<'a>> {
    let survey = survey(&archive)?;
    // A damaged file can make calamine panic. That is bad input, and no fault of this program.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let read = panic::catch_unwind(AssertUnwindSafe(|| sheets(&mut archive, survey, &mut tabs)));
    panic::set_hook(hook);
    read.map_err(|_| archive.damaged("its content is not valid"))??;
    Ok(tabs)
}

/// Cell by cell, since a sheet with two cells may span a billion.
fn sheets(archive: &mut Archive, mut survey: Survey, tabs: &mut Tabs) -> Result<()> {
    let (bytes, fail) = (archive.repack(), |error| archive.damaged(error));
    let mut book = (bytes.map_err(Into::into).and_then(Xlsx::new)).map_err(fail)?;
    for about in book.sheets_metadata().to_vec() {
        let (name, is_shown) = (&about.name, about.visible == SheetVisible::Visible);
        tabs.begin(name, is_shown && about.typ == SheetType::WorkSheet)?;
        let Some(sheet) = tabs.current() else {
            continue;
        };
        let part = (survey.links.get(name)).and_then(|link| survey.parts.get(link));
        sheet.hidden = (part.and_then(|part| survey.hidden.remove(part))).unwrap_or_default();
        let merges = (survey.has_merges).then(|| book.merge_cells_by_sheet_name(name));
        for merged in merges.unwrap_or(Ok(Vec::new())).map_err(fail)? {
            let ((top, left), (bottom, right)) = (merged.start, merged.end);
            let span = |first: u32, last: u32| first as usize..last as usize + 1;
            sheet.merge(span(top, bottom), span(left, right));
        }
        let mut formulas = Vec::new();
        if survey.has_formulas {
            let mut cells = book.worksheet_cells_reader(name).map_err(fail)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(fail)? {
                match cell.formula {
                    Some(Normal { formula } | Shared { formula, .. }) => {
                        formulas.push((cell.pos, formula))
                    }
                    Some(_) => formulas.push((cell.pos, String::new())),
                    None => {}
                }
            }
        }
        let mut formulas = formulas.into_iter().peekable();
        let mut cells = book.worksheet_cells_reader(name).map_err(fail)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(fail)? {
            let format = (cells.styles().get(style)).and_then(|it| it.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            let (row, column) = cell.get_position();
            let cell = match formulas.next_if(|formula| formula.0 == (row, column)) {
                Some((_, formula)) if is_placeholder(cell.get_value(), survey.is_stale) => {
                    Cell::uncomputed(&formula, column as usize)
                }
                formula => shown(cell.get_value(), format, formula.is_some()),
            };
            sheet.put(row as usize, column as usize, &cell)?;
        }
    }
    Ok(())
}

/// Whether a formula has no value, or the zero or empty text that a script saves in its place.
fn is_placeholder(value: &DataRef, is_stale: bool) -> bool {
    match value {
        DataRef::Float(value) => is_stale && *value == 0.0,
        DataRef::DateTime(time) => is_stale && time.as_f64() == 0.0,
        DataRef::String(text) => is_stale && text.is_empty(),
        other => *other == DataRef::Empty,
    }
}

fn shown<'a>(value: &'a DataRef, format: &str, is_formula: bool) -> Cell<'a> {
    match value {
        DataRef::Float(value) => Cell::number(*value, is_formula, format),
        // A time is stored in days.
        DataRef::DateTime(time) if time.is_duration() || (0.0..1.0).contains(&time.as_f64()) => {
            Cell::duration(time.as_f64() * 86_400.0)
        }
        // A spreadsheet takes `1/2` for a date, which must not pass for the number of its day.
        DataRef::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            Cell::text(format!("{year}-{month:02}-{day:02}"))
        }
        other => Cell::text(Data::from(other.clone()).to_string()),
    }
}
