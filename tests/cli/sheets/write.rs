//! One sheet, written as xlsx and as ods in the way that an office program or a script saves it.

use itertools::Itertools;

use crate::workbooks::archive;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Empty,
    Text(String),
    Number(f64),
    /// `#DIV/0!`
    Error,
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub value: Value,
    /// In the syntax that both formats share, which has no references.
    pub formula: Option<String>,
    /// What its number format shows before and after a number.
    pub format: Option<(&'static str, &'static str)>,
    /// How many more rows and columns it is merged over.
    pub down: usize,
    pub across: usize,
}

/// Who saved the file, which decides what a formula has for a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Writer {
    Office,
    ScriptWithNoValues,
    ScriptWithZeros,
}

#[derive(Clone, Debug)]
pub struct Sheet {
    pub rows: Vec<Vec<Cell>>,
    pub hidden: Vec<usize>,
    pub writer: Writer,
}

impl Cell {
    /// A number if `text` is one.
    pub fn new(text: &str) -> Self {
        let value = match (text, text.parse()) {
            ("", _) => Value::Empty,
            ("#DIV/0!", _) => Value::Error,
            (_, Ok(number)) => Value::Number(number),
            _ => Value::Text(text.into()),
        };
        Self {
            formula: (value == Value::Error).then(|| "1/0".into()),
            value,
            ..Self::default()
        }
    }
}

fn escape(text: &str) -> String {
    (text.replace('&', "&amp;").replace('<', "&lt;")).replace('"', "&quot;")
}

impl Sheet {
    /// Cells are between bars. `^` is merged with the cell above it, and `<` with that to its left.
    pub fn new(text: &str) -> Self {
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        let texts = (text.lines().map(|line| line.split('|').collect_vec())).collect_vec();
        for (row, line) in texts.iter().enumerate() {
            let cell = |(column, text): (usize, &&str)| {
                let is_merged = |line: &&Vec<&str>| line.get(column) == Some(&"^");
                match *text {
                    "^" | "<" => Cell::default(),
                    _ => Cell {
                        down: texts[row + 1..].iter().take_while(is_merged).count(),
                        across: line[column + 1..]
                            .iter()
                            .take_while(|it| **it == "<")
                            .count(),
                        ..Cell::new(text)
                    },
                }
            };
            rows.push(line.iter().enumerate().map(cell).collect());
        }
        Self {
            rows,
            hidden: Vec::new(),
            writer: Writer::Office,
        }
    }

    pub fn both(&self) -> [Vec<u8>; 2] {
        [archive(&self.xlsx_parts()), self.ods()]
    }

    fn cells(&self) -> impl Iterator<Item = (usize, usize, &Cell)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(row, cells)| cells.iter().enumerate().map(move |(at, it)| (row, at, it)))
    }

    fn formats(&self) -> Vec<(&'static str, &'static str)> {
        self.cells().flat_map(|it| it.2.format).unique().collect()
    }

    /// The number of a cell's style, which is 0 if it has no format.
    fn style(&self, cell: &Cell) -> usize {
        let position = self
            .formats()
            .iter()
            .position(|&it| Some(it) == cell.format);
        position.map_or(0, |position| position + 1)
    }

    fn saved(&self, cell: &Cell) -> Value {
        match (&cell.formula, self.writer) {
            (Some(_), Writer::ScriptWithNoValues) => Value::Empty,
            (Some(_), Writer::ScriptWithZeros) => Value::Number(0.0),
            _ => cell.value.clone(),
        }
    }

    pub fn xlsx_parts(&self) -> Vec<(String, String)> {
        const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
        const LINKS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        const TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";
        let name =
            |row: usize, column: usize| format!("{}{}", (b'A' + column as u8) as char, row + 1);
        let cell = |row, column, cell: &Cell| {
            let formula = (cell.formula.iter())
                .map(|it| format!("<f>{}</f>", escape(it)))
                .join("");
            let (kind, value) = match self.saved(cell) {
                Value::Empty => ("n", String::new()),
                Value::Number(number) => ("n", format!("<v>{number}</v>")),
                Value::Error => ("e", "<v>#DIV/0!</v>".into()),
                Value::Text(text) if cell.formula.is_some() => {
                    ("str", format!("<v>{}</v>", escape(&text)))
                }
                Value::Text(text) => ("inlineStr", format!("<is><t>{}</t></is>", escape(&text))),
            };
            let (name, style) = (name(row, column), self.style(cell));
            format!(r#"<c r="{name}" s="{style}" t="{kind}">{formula}{value}</c>"#)
        };
        let rows = self.rows.iter().enumerate().map(|(row, cells)| {
            let cells = cells.iter().enumerate().map(|(at, it)| cell(row, at, it));
            let hidden = u8::from(self.hidden.contains(&row));
            format!(
                r#"<row r="{}" hidden="{hidden}">{}</row>"#,
                row + 1,
                cells.format("")
            )
        });
        let merged = self.cells().filter(|it| it.2.down + it.2.across > 0);
        let merges = merged.map(|(row, at, cell)| {
            let (first, last) = (name(row, at), name(row + cell.down, at + cell.across));
            format!(r#"<mergeCell ref="{first}:{last}"/>"#)
        });
        let literal = |text: &str| text.chars().flat_map(|c| ['\\', c]).collect::<String>();
        let formats = self.formats();
        let codes = formats.iter().zip(164..).map(|((before, after), id)| {
            let code = escape(&format!("{}General{}", literal(before), literal(after)));
            format!(r#"<numFmt numFmtId="{id}" formatCode="{code}"/>"#)
        });
        let styles = (164..164 + formats.len())
            .map(|id| format!(r#"<xf numFmtId="{id}" applyNumberFormat="1" xfId="0"/>"#));
        let link = |id, kind, target| {
            format!(r#"<Relationship Id="{id}" Type="{LINKS}/{kind}" Target="{target}"/>"#)
        };
        let links = |all: String| {
            format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{all}</Relationships>"#)
        };
        let kind = |part, kind| {
            format!(r#"<Override PartName="/xl/{part}.xml" ContentType="{TYPE}.{kind}+xml"/>"#)
        };
        let kinds = kind("workbook", "sheet.main")
            + &kind("worksheets/sheet1", "worksheet")
            + &kind("styles", "styles");
        let is_stale = u8::from(self.writer != Writer::Office);
        [
            ("[Content_Types].xml", format!(r#"<Types xmlns="{PACKAGE}/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{kinds}</Types>"#)),
            ("_rels/.rels", links(link("r1", "officeDocument", "xl/workbook.xml"))),
            ("xl/_rels/workbook.xml.rels", links(link("r1", "worksheet", "worksheets/sheet1.xml") + &link("r2", "styles", "styles.xml"))),
            ("xl/workbook.xml", format!(r#"<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets><sheet name="Cuts" sheetId="1" r:id="r1"/></sheets><calcPr fullCalcOnLoad="{is_stale}"/></workbook>"#)),
            ("xl/styles.xml", format!(r#"<styleSheet xmlns="{MAIN}"><numFmts>{}</numFmts><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs><cellXfs><xf numFmtId="0" xfId="0"/>{}</cellXfs></styleSheet>"#, codes.format(""), styles.format(""))),
            ("xl/worksheets/sheet1.xml", format!(r#"<worksheet xmlns="{MAIN}"><sheetData>{}</sheetData><mergeCells>{}</mergeCells></worksheet>"#, rows.format(""), merges.format(""))),
        ]
        .map(|(name, xml)| (name.into(), xml))
        .into()
    }

    fn ods_cell(&self, row: usize, column: usize, cell: &Cell) -> String {
        let covers = |(top, left, merged): (usize, usize, &Cell)| {
            let is_inside = (top..=top + merged.down).contains(&row)
                && (left..=left + merged.across).contains(&column);
            is_inside && (top, left) != (row, column)
        };
        let element = if self.cells().any(covers) {
            "covered-table-cell"
        } else {
            "table-cell"
        };
        let mut attributes = format!(
            r#"table:style-name="c{}" table:number-rows-spanned="{}" table:number-columns-spanned="{}""#,
            self.style(cell),
            cell.down + 1,
            cell.across + 1
        );
        attributes.extend(
            (cell.formula.iter()).map(|it| format!(r#" table:formula="of:={}""#, escape(it))),
        );
        // A number's text is left out, so that only its style tells the format.
        let (value, text) = match self.saved(cell) {
            Value::Empty => (String::new(), None),
            Value::Number(number) => (
                format!(r#"office:value-type="float" office:value="{number}""#),
                cell.formula.as_ref().map(|_| "…".into()),
            ),
            Value::Error => (
                r#"office:value-type="string""#.into(),
                Some("#DIV/0!".into()),
            ),
            Value::Text(text) => (r#"office:value-type="string""#.into(), Some(escape(&text))),
        };
        let text = text.map_or(String::new(), |text| format!("<text:p>{text}</text:p>"));
        format!("<table:{element} {attributes} {value}>{text}</table:{element}>")
    }

    pub fn ods(&self) -> Vec<u8> {
        const OASIS: &str = "urn:oasis:names:tc:opendocument:xmlns";
        const TYPE: &str = "application/vnd.oasis.opendocument.spreadsheet";
        let spaces = ["office", "table", "text", "style", "meta", "manifest"]
            .map(|it| format!(r#"xmlns:{it}="{OASIS}:{it}:1.0""#));
        let spaces = format!(
            r#"{} xmlns:number="{OASIS}:datastyle:1.0" xmlns:of="{OASIS}:of:1.2""#,
            spaces.join(" ")
        );
        let styles = self.formats().into_iter().zip(1..).map(|((before, after), id)| {
            let [before, after] = [before, after].map(|it| format!("<number:text>{}</number:text>", escape(it)));
            format!(r#"<number:number-style style:name="n{id}">{before}<number:number number:min-integer-digits="1"/>{after}</number:number-style><style:style style:name="c{id}" style:family="table-cell" style:data-style-name="n{id}"/>"#)
        });
        let rows = self.rows.iter().enumerate().map(|(row, cells)| {
            let cells = (cells.iter().enumerate()).map(|(at, cell)| self.ods_cell(row, at, cell));
            let visibility = if self.hidden.contains(&row) {
                "collapse"
            } else {
                "visible"
            };
            format!(
                r#"<table:table-row table:visibility="{visibility}">{}</table:table-row>"#,
                cells.format("")
            )
        });
        let generator = if self.writer == Writer::Office {
            "SomeOffice"
        } else {
            "a script"
        };
        let entries = [
            ("/", TYPE),
            ("content.xml", "text/xml"),
            ("meta.xml", "text/xml"),
        ]
        .map(|(path, kind)| {
            format!(
                r#"<manifest:file-entry manifest:full-path="{path}" manifest:media-type="{kind}"/>"#
            )
        });
        let parts = [
            ("mimetype", TYPE.into()),
            (
                "META-INF/manifest.xml",
                format!(
                    "<manifest:manifest {spaces}>{}</manifest:manifest>",
                    entries.join("")
                ),
            ),
            (
                "meta.xml",
                format!(
                    "<office:document-meta {spaces}><office:meta><meta:generator>{generator}</meta:generator></office:meta></office:document-meta>"
                ),
            ),
            (
                "content.xml",
                format!(
                    r#"<office:document-content {spaces}><office:automatic-styles>{}</office:automatic-styles><office:body><office:spreadsheet><table:table table:name="Cuts"><table:table-column table:number-columns-repeated="26"/>{}</table:table></office:spreadsheet></office:body></office:document-content>"#,
                    styles.format(""),
                    rows.format("")
                ),
            ),
        ];
        archive(&parts.map(|(name, xml): (&str, String)| (name.to_owned(), xml)))
    }
}
