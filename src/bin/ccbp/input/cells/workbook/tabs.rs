//! The sheets of a workbook as its readers deliver them, and the choice of the one to read.

use std::ops::Range;

use crate::input::cells::sheet::Sheet;
use crate::message::{Failure, Result, listed, quoted};
use crate::source::{Numbering, Source};

pub struct Tabs<'a> {
    /// The file as messages call it, the flag that chooses a sheet, and what the user gave for it.
    file: &'a str,
    flag: &'a str,
    wanted: Option<&'a str>,
    names: Vec<String>,
    read: Vec<Tab>,
    /// What those have taken of the limit on a file's size.
    taken: u64,
}

struct Tab {
    index: usize,
    source: Source,
    /// The rows that are hidden or filtered out, from 0 and in order.
    hidden: Vec<Range<usize>>,
}

impl<'a> Tabs<'a> {
    pub fn new(file: &'a str, flag: &'a str, wanted: Option<&'a str>) -> Self {
        let (names, read) = Default::default();
        Self {
            file,
            flag,
            wanted,
            names,
            read,
            taken: 0,
        }
    }

    /// Begins the next sheet, and returns room for its cells if it may be the one to read.
    pub fn begin(&mut self, name: &str, is_shown: bool) -> Option<Sheet> {
        self.names.push(name.into());
        let is_wanted = self
            .wanted
            .map_or(is_shown, |_| self.claim(self.names.len() - 1).is_some());
        let name = format!("{}, sheet {}", self.file, quoted(name));
        is_wanted.then(|| Sheet::new(name, Numbering::Rows, self.taken))
    }

    /// Ends the sheet that was begun last.
    pub fn end(&mut self, sheet: Sheet, hidden: Vec<Range<usize>>) -> Result<()> {
        self.taken = sheet.taken;
        let (index, source) = (self.names.len() - 1, sheet.finish()?);
        self.taken += source.text.len() as u64;
        self.read.push(Tab {
            index,
            source,
            hidden,
        });
        Ok(())
    }

    /// How well the flag names a sheet, if it does: exactly, but for case and spaces, or by number.
    fn claim(&self, index: usize) -> Option<usize> {
        let (name, wanted) = (&self.names[index], self.wanted?);
        let is_alike = name.trim().to_lowercase() == wanted.to_lowercase();
        [name == wanted, is_alike, wanted.parse() == Ok(index + 1)]
            .iter()
            .position(|&holds| holds)
    }

    /// The sheet that the flag names, or else the only one that is filled, or that `has_sizes`.
    pub fn choose(mut self, has_sizes: impl Fn(&Source) -> bool) -> Result<Source> {
        let (mut tabs, file, flag) = (std::mem::take(&mut self.read), self.file, self.flag);
        let names = |tabs: &[Tab]| listed(tabs.iter().map(|tab| quoted(&self.names[tab.index])));
        let refuse = |message: String| Err(Failure::new(format!("{file}: {message}")));
        if let Some(wanted) = self.wanted {
            let all = listed(self.names.iter().map(|name| quoted(name)));
            return match tabs.into_iter().min_by_key(|tab| self.claim(tab.index)) {
                Some(tab) => Ok(tab.into_source()),
                None => refuse(format!("{flag} {wanted} names none of its sheets, {all}")),
            };
        }
        tabs.retain(|tab| !tab.source.text.is_empty());
        let is_alone = tabs.len() == 1;
        let (mut rivals, others): (Vec<_>, Vec<_>) =
            (tabs.into_iter()).partition(|tab| is_alone || has_sizes(&tab.source));
        match (rivals.len(), others.len()) {
            (0, 0) => return refuse("it is empty".into()),
            (1, 0) => {}
            (1, _) => (rivals[0].source).note(format!(
                "only this sheet is read, and not {}; {flag} changes that",
                names(&others)
            )),
            _ => {
                let rivals = names(if rivals.is_empty() { &others } else { &rivals });
                return refuse(format!(
                    "the items could be on the sheets {rivals}; choose with {flag}"
                ));
            }
        }
        Ok(rivals.remove(0).into_source())
    }
}

impl Tab {
    /// Hidden rows count, as they do in a sum, but whoever looks at the sheet does not see them.
    fn into_source(self) -> Source {
        let is_hidden = |row: &usize| {
            let next = self.hidden.partition_point(|rows| rows.end <= *row);
            self.hidden.get(next).is_some_and(|rows| rows.contains(row))
        };
        let lines = self.source.text.split('\n').enumerate();
        let filled = lines
            .filter(|(_, line)| !line.is_empty())
            .map(|(row, _)| row);
        let rows = listed(filled.filter(is_hidden).map(|row| (row + 1).to_string()));
        if !rows.is_empty() {
            (self.source).note(format!(
                "hidden rows are read like the others: {rows}; delete those that are not wanted"
            ));
        }
        self.source
    }
}
