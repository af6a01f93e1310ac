//! The text formats of the public benchmarks: bare numbers, the first of which say how many follow.
//!
//! A format is detected only if both the count of numbers and the layout of the lines agree with it.

use std::str::SplitWhitespace;

use ccbp::Size;
use clap::ValueEnum;

use super::list;
use crate::args::Format;
use crate::measure::whole;
use crate::message::{Failure, Result, quoted};
use crate::order::{Order, Stock};
use crate::source::{MAX_ROWS, Place, Source};

/// The format of a file of bare numbers, or `None` if it is to be read as a table.
pub fn detect(source: &Source, bins_given: bool) -> Result<Option<Format>> {
    let text = source.text.trim();
    let is_numeric = |c: char| c.is_ascii_digit() || c.is_whitespace() || matches!(c, '.' | '-');
    if !text.chars().all(is_numeric) {
        return Ok(None);
    }
    let total = text.split_whitespace().count() as u128;
    let number = |index| text.split_whitespace().nth(index)?.parse::<u64>().ok();
    let head = |index| u128::from(number(index).unwrap_or(u64::MAX));
    let width = |line: &str| line.split_whitespace().count();
    let widths = || text.lines().map(width).filter(|&width| width > 0);
    let [first, second, third] = [0, 1, 2].map(|index| widths().nth(index));
    let (first, last) = (first.unwrap_or(0), widths().next_back().unwrap_or(0));
    let is_one_line = first > 0 && second.is_none();
    let pairs = last == 2 && widths().skip(3).all(|width| width == 2);

    // The numbers that a format expects, if the lines are laid out its way.
    let expected = |format| match format {
        Format::Bpp if !pairs && (first <= 2 || is_one_line) => Some(2 + head(0)),
        Format::Csp if first <= 2 && pairs => Some(2 + 2 * head(0)),
        Format::ClassLimit if first == 4 && pairs => Some(4 + 2 * head(0)),
        Format::Setups if first == 4 && second == Some(3) => Some(4 + 3 * head(1) + head(0)),
        Format::Vbp if first == 1 && head(0) == 1 && pairs => Some(3 + 2 * head(2)),
        Format::BinTypes if first == 4 && second? % 2 == 0 => Some(4 + 2 * head(1) + head(0)),
        Format::SteelMill if first as u128 == head(0) + 1 && pairs && third == Some(1) => {
            Some(head(0) + 3 + 2 * u128::from(number(first + 1)?))
        }
        _ => None,
    };
    let mut formats = Format::value_variants().iter().copied();
    let column = widths().all(|width| width == 1);
    let in_doubt = |what: &str, other: &str, format| {
        let name = name(format);
        let known = format!("the {name} format, which begins with a count and a capacity");
        format!("this may be {what}, or {known}; give --format {other} or --format {name}")
    };
    let message = match formats.find(|&format| expected(format) == Some(total)) {
        Some(format) if bins_given && list::is_list(text) && is_one_line => {
            in_doubt("a list of sizes", "list", format)
        }
        Some(format) if bins_given && widths().all(|width| width == first) => {
            in_doubt("a table with no header", "csv", format)
        }
        Some(format) => return Ok(Some(format)),
        None if bins_given && (column || list::is_list(text)) => return Ok(None),
        None if column || is_one_line => format!(
            "it has {total} numbers, which the bpp format's first number does not announce; for a plain list of sizes give --capacity, --bins or --format list"
        ),
        None => format!(
            "its {total} numbers suit no known format; name one with --format to see what is missing, give --size-column and perhaps --count-column for a table, or --format list if all are sizes"
        ),
    };
    Err(source.error(message))
}

/// As `--format` spells it.
fn name(format: Format) -> String {
    (format.to_possible_value()).map_or(String::new(), |value| value.get_name().into())
}

pub fn read(source: &Source, format: Format) -> Result<Order<'_>> {
    let mut reader = Reader {
        source,
        format,
        words: source.text.split_whitespace(),
        word: &source.text,
        order: Order::new(source),
    };
    match format {
        Format::ClassLimit => reader.class_limit()?,
        Format::Setups => reader.setups()?,
        Format::Vbp => reader.vbp()?,
        Format::BinTypes => reader.bin_types()?,
        Format::SteelMill => reader.steel_mill()?,
        _ => {
            let items = reader.rows("number of items")?;
            reader.order.capacity = Some(reader.size("capacity")?);
            reader.items(items, "")?;
        }
    }
    if let Some(word) = reader.words.next() {
        let (extra, items) = (quoted(word), reader.order.rows.len());
        let message = format!("{extra} follows the {items} items that the file announces");
        return Err(source.error_at(source.place(word), message));
    }
    reader.order.origin = format!(" in the {} format", name(format));
    Ok(reader.order)
}

struct Reader<'a> {
    source: &'a Source,
    format: Format,
    words: SplitWhitespace<'a>,
    /// The word read last.
    word: &'a str,
    order: Order<'a>,
}

impl Reader<'_> {
    /// `n Q W C`, then `size class` n times.
    fn class_limit(&mut self) -> Result<()> {
        let items = self.rows("number of items")?;
        self.count("number of classes")?;
        self.order.capacity = Some(self.size("capacity")?);
        self.order.max_classes = Some(self.count("class limit")?);
        self.items(items, "")
    }

    /// `m`, m capacities, `Q n`, then `size colour` n times. A slab may have two colours.
    fn steel_mill(&mut self) -> Result<()> {
        for _ in 0..self.rows("number of slab sizes")? {
            let capacity = self.size("slab size")?;
            // Some files list a slab of size 0, which stands for one that is not used.
            (self.order.bin_types).extend((capacity > Size::ZERO).then(|| Stock::new(capacity)));
        }
        self.count("number of colours")?;
        self.order.max_classes = Some(2);
        let items = self.rows("number of orders")?;
        self.items(items, "")
    }

    /// `n m`, two numbers that name the instance, `capacity cost` m times, then n sizes.
    fn bin_types(&mut self) -> Result<()> {
        let items = self.rows("number of items")?;
        let types = self.rows("number of bin types")?;
        self.advance("label")?;
        self.advance("label")?;
        for _ in 0..types {
            let mut stock = Stock::new(self.size("capacity")?);
            stock.cost = Some(self.size("cost")?);
            self.order.bin_types.push(stock);
        }
        self.items(items, "")
    }

    /// `n Q W cost`, then `cost divisor count` per class, then the sizes class by class.
    fn setups(&mut self) -> Result<()> {
        let (items, start) = (self.rows("number of items")?, self.place());
        let classes = self.rows("number of classes")?;
        self.order.capacity = Some(self.size("capacity")?);
        self.order.shelf_size = self.order.capacity;
        self.size("cost of a bin")?;
        let (mut counts, mut costly) = (Vec::new(), false);
        for class in 0..classes {
            self.advance("setup cost")?;
            self.word = self.word.strip_prefix('-').unwrap_or(self.word);
            costly |= self.parse("setup cost")? != Size::ZERO;
            let divisor = self.size("divisor")?;
            self.order.class_divisors.insert(class.to_string(), divisor);
            counts.push(self.rows("count of a class")?);
        }
        let sum: u64 = counts.iter().sum();
        if sum != items {
            let message = format!("{items} items are announced, but the classes have {sum}");
            return Err(self.source.error_at(start, message));
        }
        if costly {
            (self.source).note("its setup costs are ignored; only the number of bins is minimised");
        }
        (0..counts.len()).try_for_each(|class| self.items(counts[class], &class.to_string()))
    }

    /// `1 W m`, then `size count` m times.
    fn vbp(&mut self) -> Result<()> {
        let dimensions = self.count("number of dimensions")?;
        if dimensions != 1 {
            let message = format!("the file has {dimensions} dimensions; ccbp packs in one");
            return Err(self.error(message));
        }
        self.order.capacity = Some(self.size("capacity")?);
        let items = self.rows("number of items")?;
        self.items(items, "")
    }

    /// Reads sizes, each with the count or the class that the format puts after it. Where it puts
    /// no class, they are of the class `label`.
    fn items(&mut self, items: u64, label: &str) -> Result<()> {
        for _ in 0..items {
            let (size, place) = (self.size("size")?, self.place());
            let (count, label) = match self.format {
                Format::Csp | Format::Vbp => (self.count("count")?, label),
                Format::ClassLimit | Format::SteelMill => (1, &*self.count("class")?.to_string()),
                _ => (1, label),
            };
            self.order.push(size, count, label, "".into(), place)?;
        }
        Ok(())
    }

    fn place(&self) -> Place {
        self.source.place(self.word)
    }

    /// A fault at the word read last.
    fn error(&self, message: String) -> Failure {
        self.source.error_at(self.place(), message)
    }

    fn advance(&mut self, what: &str) -> Result<()> {
        self.word = self.words.next().ok_or_else(|| {
            let end = format!("the file ends here, after {} items", self.order.rows.len());
            self.error(format!("{end}, where a {what} should follow"))
        })?;
        Ok(())
    }

    fn parse(&self, what: &str) -> Result<Size> {
        (self.word.parse()).map_err(|error| self.error(format!("the {what} {error}")))
    }

    fn size(&mut self, what: &str) -> Result<Size> {
        self.advance(what)?;
        self.parse(what)
    }

    fn count(&mut self, what: &str) -> Result<u64> {
        let (size, word) = (self.size(what)?, self.word);
        let message = || format!("the {what} {} is not a whole number", quoted(word));
        whole(size).ok_or_else(|| self.error(message()))
    }

    /// A count of lines to come.
    fn rows(&mut self, what: &str) -> Result<u64> {
        match self.count(what)? {
            rows if rows > MAX_ROWS as u64 => Err(self.source.too_many_rows(self.place())),
            rows => Ok(rows),
        }
    }
}
