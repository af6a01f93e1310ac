//! ods, from its XML. calamine reads neither its merges nor its formats, nor a cell with no type.

use std::ops::Range;

use super::archive::Archive;
use super::ods_styles::Styles;
use super::tabs::Tabs;
use super::xml::{Element, Node};
use crate::input::cells::cell::{Cell, Kind, is_error};
use crate::input::cells::number_format::{NumberFormat, Section};
use crate::input::cells::sheet::Sheet;
use crate::measure::{Mark, Measure, Unit, float};
use crate::message::Result;

/// What holds text or tables that are no part of a sheet's cells.
const ASIDES: [&str; 4] = ["annotation", "shapes", "dde-links", "tracked-changes"];

pub fn read(archive: &Archive, tabs: &mut Tabs) -> Result<()> {
    let mut reader = Reader::default();
    archive.walk(
        |part| matches!(part, "styles.xml" | "meta.xml"),
        |_, node| reader.visit(node, tabs),
    )?;
    archive.walk(
        |part| part == "content.xml",
        |_, node| reader.visit(node, tabs),
    )
}

#[derive(Default)]
struct Reader {
    styles: Styles,
    /// The program that wrote the file, and whether its name is being read.
    generator: String,
    is_in_generator: bool,
    /// How deep this node lies in something that is passed over.
    aside: usize,
    sheet: Option<Sheet>,
    hidden: Vec<Range<usize>>,
    /// Where each run of columns ends, and the style of its cells that have none.
    columns: Vec<(usize, String)>,
    /// The rows that this one stands for, the style of its cells that have none, and its next column.
    rows: Range<usize>,
    row_style: Option<String>,
    column: usize,
    /// Its cells so far, each with the columns that it is repeated in.
    cells: Vec<(Range<usize>, Cell<'static>)>,
    cell: Option<Stored>,
}

/// A cell as the file has it.
struct Stored {
    columns: Range<usize>,
    style: Option<String>,
    is_formula: bool,
    /// Its type, and its value of that type.
    kind: String,
    value: Option<String>,
    /// The text that was on show when the file was saved, and whether it had any paragraph.
    shown: Option<String>,
    is_in_paragraph: bool,
}

impl Reader {
    fn visit(&mut self, node: Node, tabs: &mut Tabs) -> Result<()> {
        let is_in_paragraph = self.cell.as_ref().map(|cell| cell.is_in_paragraph);
        match node {
            Node::Open(..) if self.aside > 0 => self.aside += 1,
            Node::Close(_) if self.aside > 0 => self.aside -= 1,
            Node::Text(_) if self.aside > 0 => {}
            Node::Open(name, _) if ASIDES.contains(&name) => self.aside = 1,
            Node::Open("p" | "h", _) => self.show(" ", 1, Some(true))?,
            Node::Close("p" | "h") => self.show("", 0, Some(false))?,
            // Beside its paragraphs, a cell may hold pictures and text boxes.
            Node::Open(..) if is_in_paragraph == Some(false) => self.aside = 1,
            Node::Text(text) if is_in_paragraph == Some(true) => self.show(text, 1, None)?,
            Node::Open("s" | "tab" | "line-break", space) => {
                self.show(" ", space.count("c").unwrap_or(1), None)?
            }
            Node::Open("table", table) => {
                let is_shown = !self.styles.hidden.contains(&table.text("style-name"));
                self.sheet = tabs.begin(&table.text("name"), is_shown);
                (self.rows, self.columns, self.hidden) = Default::default();
            }
            Node::Close("table") => {
                if let Some(sheet) = self.sheet.take() {
                    tabs.end(sheet, std::mem::take(&mut self.hidden))?;
                }
            }
            Node::Open("table-column", column) => {
                let start = self.columns.last().map_or(0, |last| last.0);
                let end = span(start, column, "number-columns-repeated").end;
                (self.columns).push((end, column.text("default-cell-style-name")));
            }
            Node::Open("table-row", row) => {
                (self.rows, self.column) = (span(self.rows.end, row, "number-rows-repeated"), 0);
                self.row_style = row.get("default-cell-style-name").map(Into::into);
                if row.get("visibility").is_some_and(|it| it != "visible") {
                    self.hidden.push(self.rows.clone());
                }
            }
            Node::Close("table-row") => self.end_row()?,
            Node::Open("table-cell" | "covered-table-cell", cell) => self.begin_cell(cell),
            Node::Close("table-cell" | "covered-table-cell") => self.end_cell(),
            Node::Open("generator", _) => self.is_in_generator = true,
            Node::Text(text) if std::mem::take(&mut self.is_in_generator) => {
                self.generator = text.to_lowercase()
            }
            other => self.styles.visit(other),
        }
        Ok(())
    }

    /// Adds to the text of the cell, and perhaps enters or leaves a paragraph.
    fn show(&mut self, text: &str, times: usize, is_in_paragraph: Option<bool>) -> Result<()> {
        if let (Some(cell), Some(sheet)) = (&mut self.cell, &mut self.sheet) {
            sheet.taken = sheet.room_for(0, if times > 1 { times as u64 } else { 0 })?;
            (cell.shown.get_or_insert_default()).extend(std::iter::repeat_n(text, times));
            cell.is_in_paragraph = is_in_paragraph.unwrap_or(cell.is_in_paragraph);
        }
        Ok(())
    }

    fn begin_cell(&mut self, cell: Element) {
        let columns = span(self.column, cell, "number-columns-repeated");
        let rows = span(self.rows.start, cell, "number-rows-spanned");
        let merged = span(self.column, cell, "number-columns-spanned");
        if let Some(sheet) = self
            .sheet
            .as_mut()
            .filter(|_| rows.len() > 1 || merged.len() > 1)
        {
            sheet.merge(rows, merged);
        }
        let kind = cell.text("value-type");
        let value = cell
            .get(&format!("{kind}-value"))
            .or_else(|| cell.get("value"));
        self.column = columns.end;
        self.cell = Some(Stored {
            columns,
            style: cell.get("style-name").map(Into::into),
            is_formula: cell.get("formula").is_some(),
            kind,
            value: value.filter(|value| !value.is_empty()).map(Into::into),
            shown: None,
            is_in_paragraph: false,
        });
    }

    fn end_cell(&mut self) {
        let Some(stored) = self.cell.take().filter(|_| self.sheet.is_some()) else {
            return;
        };
        // A cell that is repeated may lie in columns of different styles.
        let mut start = stored.columns.start;
        while start < stored.columns.end {
            let run = self
                .columns
                .get(self.columns.partition_point(|run| run.0 <= start));
            let style =
                (stored.style.as_ref().or(self.row_style.as_ref())).or(run.map(|run| &run.1));
            let cell = self.cell(&stored, style.and_then(|style| self.styles.format(style)));
            let end = run
                .filter(|_| cell.is_stored_number())
                .map_or(usize::MAX, |run| run.0);
            let end = end.min(stored.columns.end);
            self.cells
                .extend((!cell.text.trim().is_empty()).then_some((start..end, cell)));
            start = end;
        }
    }

    fn cell(&self, stored: &Stored, format: Option<&NumberFormat>) -> Cell<'static> {
        let shown = stored.shown.as_deref().unwrap_or("").trim();
        let value = stored.value.as_deref().unwrap_or(shown);
        let number = stored
            .value
            .as_ref()
            .and_then(|value| value.trim().parse::<f64>().ok());
        // A script saves no value with a formula, or a zero. An office program saves the real one.
        let is_office = ["office", "gnumeric", "calligra"]
            .iter()
            .any(|name| self.generator.contains(name));
        let is_by_script = stored.shown.is_none() || !(is_office || self.generator.is_empty());
        match (stored.kind.as_str(), number) {
            _ if stored.is_formula && is_by_script && (value.is_empty() || number == Some(0.0)) => {
                Cell::uncomputed()
            }
            _ if is_error(shown) => Cell::new(shown.to_owned(), Kind::Text),
            ("time", _) => {
                seconds(value).map_or(Cell::new(value.to_owned(), Kind::Text), Cell::duration)
            }
            ("date", _) => Cell::new(
                value.split('T').next().unwrap_or(value).to_owned(),
                Kind::Text,
            ),
            ("string" | "boolean", _) | (_, None) => Cell::new(value.to_owned(), Kind::Text),
            (_, Some(number)) => Cell::number(
                number,
                stored.is_formula,
                format.unwrap_or(&format_of(shown)),
            ),
        }
    }

    fn end_row(&mut self) -> Result<()> {
        let cells = std::mem::take(&mut self.cells);
        let Some(sheet) = self.sheet.as_mut().filter(|_| !cells.is_empty()) else {
            return Ok(());
        };
        // Repeats can stand for a huge table, which is better refused before it is written out.
        let width = cells.last().map_or(0, |last| last.0.end);
        sheet.room_for((self.rows.len() as u64).saturating_mul(width as u64), 0)?;
        for row in self.rows.clone() {
            for (columns, cell) in &cells {
                (columns.clone()).try_for_each(|column| sheet.put(row, column, cell))?;
            }
        }
        Ok(())
    }
}

/// The rows or columns from `start` that an element repeats or spans.
fn span(start: usize, element: Element, attribute: &str) -> Range<usize> {
    start..start.saturating_add(element.count(attribute).unwrap_or(1))
}

/// Of a duration such as `PT01H30M00S`.
fn seconds(text: &str) -> Option<f64> {
    let Measure { value, unit, .. } = Measure::parse(text, Mark::Point).ok()?;
    unit?.convert(value, Unit::SECOND).ok().map(float)
}

/// For a number with no style, the format that its text suggests.
fn format_of(shown: &str) -> NumberFormat {
    let (mut section, is_text) = (Section::default(), |c: char| !c.is_ascii_digit());
    if shown.contains(|c| !is_text(c)) {
        section.text(
            shown[..shown.len() - shown.trim_start_matches(is_text).len()]
                .trim_end_matches(['.', ',']),
        );
        section.digits();
        section.text(shown[shown.trim_end_matches(is_text).len()..].trim_matches('%'));
    }
    NumberFormat(vec![section])
}
