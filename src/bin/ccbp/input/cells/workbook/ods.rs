//! ods, from its XML. calamine reads neither its merges nor its formats, nor a cell with no type.

use std::ops::Range;

use super::archive::Archive;
use super::ods_styles::{Styles, literal};
use super::tabs::Tabs;
use super::xml::Node;
use crate::input::cells::cell::{Cell, Kind};
use crate::input::cells::sheet::Sheet;
use crate::message::Result;

/// The elements that are read whole. The last three hold tables or text that are no sheet's cells.
#[rustfmt::skip]
const WHOLE: [&str; 9] = [
    "table-row", "generator", "style", "number-style", "currency-style", "text-style", "shapes", "dde-links", "tracked-changes",
];

/// The columns whose styles are kept. Beyond them, the text of a number tells its format.
const STYLED_COLUMNS: usize = 256;

#[derive(Default)]
struct Reader {
    styles: Styles,
    /// Whether the file names its writer, and that is no office program.
    is_by_script: bool,
    /// For each column of this sheet, the style of its cells that have none.
    columns: Vec<String>,
    /// The rows that the last element stood for.
    rows: Range<usize>,
}

pub fn read<'a>(archive: &Archive, mut tabs: Tabs<'a>) -> Result<Tabs<'a>> {
    let mut reader = Reader::default();
    for element in ["meta.xml", "styles.xml", "content.xml"]
        .into_iter()
        .flat_map(|part| archive.elements(part, &WHOLE))
    {
        // A chart has parts of its own, in a folder.
        if let (part, element) = element?
            && !part.contains('/')
        {
            reader.visit(&element, &mut tabs)?;
        }
    }
    Ok(tabs)
}

impl Reader {
    fn visit(&mut self, element: &Node, tabs: &mut Tabs) -> Result<()> {
        match (element.name(), tabs.current()) {
            ("generator", _) => {
                let name = element.content().to_lowercase();
                self.is_by_script = !["office", "gnumeric", "calligra"]
                    .iter()
                    .any(|it| name.contains(it));
            }
            ("style" | "number-style" | "currency-style" | "text-style", _) => {
                self.styles.add(element)
            }
            ("table", _) => {
                let is_hidden = self.styles.hidden.contains(&*element.get("style-name"));
                tabs.begin(&element.get("name"), !is_hidden)?;
                (self.rows, self.columns) = Default::default();
            }
            ("table-column", _) => {
                let end = span(self.columns.len(), element, "number-columns-repeated").end;
                let style = format!("{:.255}", element.get("default-cell-style-name"));
                self.columns.resize(end.min(STYLED_COLUMNS), style);
            }
            ("table-row", Some(sheet)) => self.row(element, sheet)?,
            _ => {}
        }
        Ok(())
    }

    fn row(&mut self, row: &Node, sheet: &mut Sheet) -> Result<()> {
        self.rows = span(self.rows.end, row, "number-rows-repeated");
        if matches!(&*row.get("visibility"), "collapse" | "filter") {
            sheet.hidden.push(self.rows.clone());
        }
        let (mut filled, mut columns, mut bytes) = (Vec::new(), 0..0, 0usize);
        for cell in (row.children.iter()).filter(|it| it.name().ends_with("table-cell")) {
            columns = span(columns.end, cell, "number-columns-repeated");
            let rows = span(self.rows.start, cell, "number-rows-spanned");
            sheet.merge(rows, span(columns.start, cell, "number-columns-spanned"));
            // Beside its paragraphs, a cell may hold comments and pictures.
            let mut shown = String::new();
            for paragraph in (cell.children.iter()).filter(|it| matches!(it.name(), "p" | "h")) {
                shown += &(text(paragraph, sheet)? + " ");
            }
            let shown = Some(shown.trim().to_owned()).filter(|_| !shown.is_empty());
            if !self.cell(cell, &shown, "", 0).text.trim().is_empty() && !columns.is_empty() {
                let copies = columns
                    .len()
                    .saturating_mul(self.rows.len())
                    .saturating_sub(1);
                let each = cell.bytes() + shown.as_ref().map_or(0, String::len);
                bytes = bytes.saturating_add(copies.saturating_mul(each));
                filled.push((columns.clone(), cell, shown));
            }
        }
        // Repeats can stand for a huge table, which is better refused before it is written out.
        let width = filled.last().map_or(0, |(columns, ..)| columns.end);
        sheet.room_for(self.rows.len().saturating_mul(width), 0)?;
        sheet.taken = sheet.room_for(0, bytes)?;
        let of_row = format!("{:.255}", row.get("default-cell-style-name"));
        for at in self.rows.clone().take_while(|_| width > 0) {
            for (columns, cell, shown) in &filled {
                let own = [cell.get("style-name"), of_row.as_str().into()];
                for column in columns.clone() {
                    let style = own.iter().find(|style| !style.is_empty()).map(|it| &**it);
                    let style = style.or(self.columns.get(column).map(|it| &**it));
                    sheet.put(
                        at,
                        column,
                        &self.cell(cell, shown, style.unwrap_or(""), column),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// `shown` is the text that was on show when the file was saved, if the cell has a paragraph.
    fn cell(
        &self,
        cell: &Node,
        shown: &Option<String>,
        style: &str,
        column: usize,
    ) -> Cell<'static> {
        let (kind, formula) = (cell.get("value-type"), cell.get("formula"));
        let is_formula = !formula.is_empty();
        let number = (cell.get("value").trim().parse().ok()).filter(|_| kind != "string");
        // A script saves no value with a formula, or a zero. An office program saves the real one.
        let is_suspect = is_formula && (shown.is_none() || self.is_by_script);
        let shown = Cell::text(shown.clone().unwrap_or_default());
        match (cell.get(&format!("{kind}-value")), number) {
            (_, Some(0.0)) if is_suspect => Cell::uncomputed(&formula, column),
            _ if shown.is_error() => shown,
            (value, _) if !value.is_empty() => match &*kind {
                "time" => Cell::new(clock(&value).into(), Kind::Number),
                "date" => Cell::text(format!("{value:.10}")),
                _ => Cell::text(value.into_owned()),
            },
            (_, Some(number)) => match self.styles.code(style) {
                Some(code) => Cell::number(number, is_formula, code),
                None => Cell::number(number, is_formula, &code_of(&shown.text)),
            },
            _ if is_suspect && shown.is_empty() => Cell::uncomputed(&formula, column),
            _ => shown,
        }
    }
}

/// The text in a paragraph. Runs of spaces are written as counts, and taken from the limit of `sheet`.
fn text(node: &Node, sheet: &mut Sheet) -> Result<String> {
    match node.name() {
        "" | "annotation" => Ok(node.text.clone()),
        "s" | "tab" | "line-break" => {
            let spaces = node.count("c").unwrap_or(1);
            sheet.taken = sheet.room_for(0, spaces)?;
            Ok(" ".repeat(spaces))
        }
        _ => node.children.iter().map(|it| text(it, sheet)).collect(),
    }
}

/// The rows or columns from `start` that an element repeats or spans.
fn span(start: usize, element: &Node, attribute: &str) -> Range<usize> {
    start..start.saturating_add(element.count(attribute).unwrap_or(1))
}

/// A duration such as `PT01H30M00S` as a clock shows it. Other forms are read as they are.
fn clock(duration: &str) -> String {
    let time = duration
        .strip_prefix("PT")
        .and_then(|it| it.strip_suffix('S'));
    let clock = time.map(|time| time.replace(['H', 'M'], ":"));
    (clock.filter(|it| it.matches(':').count() == 2)).unwrap_or(duration.into())
}

/// For a number with no style, the format that its text suggests.
fn code_of(shown: &str) -> String {
    let mut words = shown.split(|c: char| c.is_ascii_digit());
    let (Some(before), Some(after)) = (words.next(), words.next_back()) else {
        return String::new();
    };
    literal(before.trim_end_matches(['.', ','])) + "0" + &literal(after.trim_matches('%'))
}
