//! The sheets of a workbook as its readers deliver them, and the choice of the one to read.

use itertools::Itertools;

use crate::input::cells::sheet::Sheet;
use crate::message::{Result, listed, quoted};
use crate::source::{Numbering, Source};

const MAX_SHEETS: usize = 10_000;

#[derive(Default)]
pub struct Tabs<'a> {
    file: &'a Source,
    /// The sheet that the user names.
    wanted: Option<&'a str>,
    names: Vec<String>,
    /// Those that may be the one to read, each with its place among the names.
    sheets: Vec<(usize, Sheet)>,
}

impl<'a> Tabs<'a> {
    pub fn new(file: &'a Source, wanted: Option<&'a str>) -> Self {
        let mut tabs = Self::default();
        (tabs.file, tabs.wanted) = (file, wanted);
        tabs
    }

    pub fn begin(&mut self, name: &str, is_shown: bool) -> Result<()> {
        let index = self.names.len();
        if index == MAX_SHEETS {
            return Err((self.file).error(format!("it has more than {MAX_SHEETS} sheets")));
        }
        self.names.push(name.into());
        if self.claim(index).is_some() || (is_shown && self.wanted.is_none()) {
            let taken = self.sheets.last().map_or(0, |(_, sheet)| sheet.taken);
            let name = format!("{}, sheet {}", self.file.name, quoted(name));
            (self.sheets).push((index, Sheet::new(name, Numbering::Rows, taken)));
        }
        Ok(())
    }

    /// The sheet that was begun last, unless its cells are not needed.
    pub fn current(&mut self) -> Option<&mut Sheet> {
        let (index, sheet) = self.sheets.last_mut()?;
        (*index + 1 == self.names.len()).then_some(sheet)
    }

    /// How well the user names a sheet, if at all: exactly, but for case and spaces, or by number.
    fn claim(&self, index: usize) -> Option<usize> {
        let (name, wanted) = (&self.names[index], self.wanted?);
        let is_alike = name.trim().to_lowercase() == wanted.to_lowercase();
        let claims = [name == wanted, is_alike, wanted.parse() == Ok(index + 1)];
        claims.iter().position(|&holds| holds)
    }

    /// The sheet that `flag` names, or else the only one that is filled, or that `has_sizes`.
    pub fn choose(mut self, flag: &str, has_sizes: impl Fn(&Source) -> bool) -> Result<Source> {
        let mut sheets = std::mem::take(&mut self.sheets);
        sheets.iter_mut().try_for_each(|it| it.1.end_row())?;
        let names =
            |sheets: &[(usize, _)]| listed(sheets.iter().map(|it| quoted(&self.names[it.0])));
        if let Some(wanted) = self.wanted {
            let all = listed(self.names.iter().map(|name| quoted(name)));
            let message = format!("{flag} {wanted} names none of its sheets, {all}");
            let best = sheets.into_iter().min_by_key(|it| self.claim(it.0));
            return Ok(best.ok_or(self.file.error(message))?.1.into_source());
        }
        sheets.retain(|(_, sheet)| !sheet.source.text.is_empty());
        let is_alone = sheets.len() == 1;
        let is_rival = |it: &(_, Sheet)| is_alone || has_sizes(&it.1.source);
        let (rivals, others): (Vec<_>, Vec<_>) = sheets.into_iter().partition(is_rival);
        let message = match names(if rivals.is_empty() { &others } else { &rivals }).as_str() {
            "" => "it is empty".into(),
            all => format!("the items could be on the sheets {all}; choose with {flag}"),
        };
        let (_, sheet) =
            (rivals.into_iter().exactly_one()).map_err(|_| self.file.error(message))?;
        if let others @ [_, ..] = &others[..] {
            let message = format!("only this sheet is read, and not {}", names(others));
            sheet.source.note(format!("{message}; {flag} changes that"));
        }
        Ok(sheet.into_source())
    }
}
