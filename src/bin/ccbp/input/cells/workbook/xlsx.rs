//! xlsx, through calamine. A survey of the XML comes first, for what calamine does not tell.

use std::collections::HashMap;
use std::io::Cursor;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::Archive;
use super::tabs::Tabs;
use super::xml::{Node, damaged};
use crate::input::cells::cell::{Cell, Kind};
use crate::input::cells::number_format::NumberFormat;
use crate::message::Result;
use crate::source::MAX_BYTES;

/// The room that calamine makes for each text that a workbook announces.
const TEXT_BYTES: usize = 56;

#[derive(Default)]
struct Survey {
    /// Whether the file asks to be computed when it is opened, as those do that a script wrote.
    is_stale: bool,
    /// Looking for either costs another pass over a sheet.
    has_formulas: bool,
    has_merges: bool,
    /// From the name of a sheet to its link, to the name of its part, and to its hidden rows.
    links: HashMap<String, String>,
    parts: HashMap<String, String>,
    hidden: HashMap<String, Vec<Range<usize>>>,
}

impl Survey {
    fn new(archive: &Archive) -> Result<Self> {
        let (mut survey, mut row) = (Self::default(), 0usize);
        let base = |path: &str| path.rsplit('/').next().unwrap_or(path).to_lowercase();
        // Other programs keep what they like in custom parts.
        let is_read = |part: &str| !part.starts_with("customxml/");
        archive.walk(is_read, |part, node| {
            let Node::Open(name, element) = node else {
                return Ok(());
            };
            match name {
                "f" => survey.has_formulas = true,
                "mergeCell" => survey.has_merges = true,
                "calcPr" => survey.is_stale = element.is_set("fullCalcOnLoad"),
                "sheet" => _ = (survey.links).insert(element.text("name"), element.text("id")),
                "Relationship" if part.ends_with("workbook.xml.rels") => {
                    (survey.parts).insert(element.text("Id"), base(&element.text("Target")));
                }
                "sheetData" => row = 0,
                "row" => {
                    row = element.count("r").unwrap_or(row.saturating_add(1)).max(1);
                    if element.is_set("hidden") {
                        (survey.hidden.entry(base(part)).or_default()).push(row - 1..row);
                    }
                }
                "sst" => {
                    let texts = element
                        .count("uniqueCount")
                        .filter(|&texts| texts < usize::MAX);
                    if texts > Some(MAX_BYTES as usize / TEXT_BYTES) {
                        return Err(archive.too_large());
                    }
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(survey)
    }

    fn hidden_rows(&mut self, sheet: &str) -> Option<Vec<Range<usize>>> {
        self.hidden.remove(self.parts.get(self.links.get(sheet)?)?)
    }
}

pub fn read(archive: &Archive, tabs: &mut Tabs) -> Result<()> {
    let survey = Survey::new(archive)?;
    // A damaged file can make calamine panic. That is bad input, and no fault of this program.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let read = panic::catch_unwind(AssertUnwindSafe(|| read_sheets(archive, survey, tabs)));
    panic::set_hook(hook);
    read.unwrap_or_else(|_| Err(damaged(archive.name, "its content is not valid")))
}

/// Cell by cell, since a sheet with two cells may span a billion.
fn read_sheets(archive: &Archive, mut survey: Survey, tabs: &mut Tabs) -> Result<()> {
    let fail = |error| damaged(archive.name, error);
    let mut book = Xlsx::new(Cursor::new(&*archive.bytes)).map_err(fail)?;
    let (mut formats, all) = (HashMap::new(), book.sheets_metadata().to_vec());
    for calamine::Sheet {
        name, typ, visible, ..
    } in all
    {
        let is_shown = visible == SheetVisible::Visible && typ == SheetType::WorkSheet;
        let Some(mut sheet) = tabs.begin(&name, is_shown) else {
            continue;
        };
        if survey.has_merges {
            for merged in book.merge_cells_by_sheet_name(&name).map_err(fail)? {
                let span = |first: u32, last: u32| first as usize..last as usize + 1;
                sheet.merge(
                    span(merged.start.0, merged.end.0),
                    span(merged.start.1, merged.end.1),
                );
            }
        }
        let mut formulas = Vec::new();
        if survey.has_formulas {
            let mut cells = book.worksheet_cells_reader(&name).map_err(fail)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(fail)? {
                formulas.extend(cell.formula.map(|_| cell.pos));
            }
        }
        let mut formulas = formulas.into_iter().peekable();
        let mut cells = book.worksheet_cells_reader(&name).map_err(fail)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(fail)? {
            let format = formats.entry(style).or_insert_with(|| {
                let format = cells
                    .styles()
                    .get(style)
                    .and_then(|style| style.number_format.as_ref());
                NumberFormat::parse(format.map_or("", |format| &format.format_code))
            });
            let ((row, column), value) = (cell.get_position(), cell.get_value());
            let is_formula = formulas.next_if_eq(&(row, column)).is_some();
            let cell = match is_formula && is_placeholder(value, survey.is_stale) {
                true => Cell::uncomputed(),
                false => shown(value, is_formula, format),
            };
            sheet.put(row as usize, column as usize, &cell)?;
        }
        tabs.end(sheet, survey.hidden_rows(&name).unwrap_or_default())?;
    }
    Ok(())
}

/// Whether a formula's value is none, or the zero or empty text that a script saves in its place.
fn is_placeholder(value: &DataRef, is_stale: bool) -> bool {
    match value {
        DataRef::Empty => true,
        DataRef::Float(value) => is_stale && *value == 0.0,
        DataRef::DateTime(time) => is_stale && time.as_f64() == 0.0,
        DataRef::String(text) => is_stale && text.is_empty(),
        _ => false,
    }
}

fn shown<'a>(value: &'a DataRef, is_formula: bool, format: &NumberFormat) -> Cell<'a> {
    match value {
        DataRef::Float(value) => Cell::number(*value, is_formula, format),
        DataRef::SharedString(text) => Cell::new(*text, Kind::Text),
        // A time is stored in days.
        DataRef::DateTime(time) if time.is_duration() || (0.0..1.0).contains(&time.as_f64()) => {
            Cell::duration(time.as_f64() * 86_400.0)
        }
        // A spreadsheet takes `1/2` for a date, which must not pass for the number of its day.
        DataRef::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            Cell::new(format!("{year}-{month:02}-{day:02}"), Kind::Text)
        }
        other => Cell::new(Data::from(other.clone()).to_string(), Kind::Text),
    }
}
