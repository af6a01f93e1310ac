//! The text formats of the public benchmarks: bare numbers, the first of which say how many follow.
//!
//! A format is detected only if both the count of numbers and the layout of the lines agree with it.

use std::str::SplitWhitespace;

use ccbp::Size;

use super::list;
use crate::args::Format;
use crate::measure::whole;
use crate::message::{Result, quoted};
use crate::order::{Order, Stock};
use crate::source::{MAX_ROWS, Place, Source};

const FORMATS: [(Format, &str); 7] = [
    (Format::Bpp, "bpp"),
    (Format::Csp, "csp"),
    (Format::ClassLimit, "class-limit"),
    (Format::Setups, "setups"),
    (Format::Vbp, "vbp"),
    (Format::BinTypes, "bin-types"),
    (Format::SteelMill, "steel-mill"),
];

/// The format of a file of bare numbers, or `None` if it is to be read as a table.
pub fn detect(source: &Source, bins_given: bool) -> Result<Option<Format>> {
    let text = source.text.trim();
    if !text
        .chars()
        .all(|c| c.is_ascii_digit() || c.is_whitespace() || matches!(c, '.' | '-'))
    {
        return Ok(None);
    }
    let total = text.split_whitespace().count() as u128;
    let head: Vec<u64> = text
        .split_whitespace()
        .take(3)
        .map(|word| word.parse().unwrap_or(u64::MAX))
        .collect();
    let head = |index| u128::from(head.get(index).copied().unwrap_or(u64::MAX));
    let widths = || {
        text.lines()
            .map(|line| line.split_whitespace().count())
            .filter(|&width| width > 0)
    };
    let (first, last) = (
        widths().next().unwrap_or(0),
        widths().next_back().unwrap_or(0),
    );
    let pairs = last == 2 && widths().skip(3).all(|width| width == 2);

    // The numbers that a format expects, if the lines are laid out its way.
    let expected = |format| match format {
        Format::Bpp if !pairs && (first <= 2 || widths().count() == 1) => Some(2 + head(0)),
        Format::Csp if first <= 2 && pairs => Some(2 + 2 * head(0)),
        Format::ClassLimit if first == 4 && pairs => Some(4 + 2 * head(0)),
        Format::Setups if first == 4 && widths().nth(1) == Some(3) => {
            Some(4 + 3 * head(1) + head(0))
        }
        Format::Vbp if first == 1 && head(0) == 1 && pairs => Some(3 + 2 * head(2)),
        Format::BinTypes if first == 4 && widths().nth(1).is_some_and(|width| width % 2 == 0) => {
            Some(4 + 2 * head(1) + head(0))
        }
        Format::SteelMill
            if first as u128 == head(0) + 1 && pairs && widths().nth(2) == Some(1) =>
        {
            let orders: u64 = text.split_whitespace().nth(first + 1)?.parse().ok()?;
            Some(head(0) + 3 + 2 * u128::from(orders))
        }
        _ => None,
    };
    let found = FORMATS
        .into_iter()
        .find(|&(format, _)| expected(format) == Some(total));
    let column = widths().all(|width| width == 1);
    match found {
        Some((_, name)) if bins_given && list::is_list(text) && widths().count() == 1 => Err(source.error(format_args!(
            "this may be a list of sizes, or the {name} format, which begins with a count and a capacity; give --format list or --format {name}"
        ))),
        Some((_, name)) if bins_given && widths().all(|width| width == first) => Err(source.error(format_args!(
            "this may be a table with no header, or the {name} format, which begins with a count and a capacity; give --format csv or --format {name}"
        ))),
        Some((format, _)) => Ok(Some(format)),
        None if bins_given && (column || list::is_list(text)) => Ok(None),
        None if column || widths().count() == 1 => Err(source.error(format_args!(
            "it has {total} numbers, which the bpp format's first number does not announce; for a plain list of sizes give --capacity, --bins or --format list"
        ))),
        None => Err(source.error(format_args!(
            "its {total} numbers suit no known format; name one with --format to see what is missing, give --size-column and perhaps --count-column for a table, or --format list if all are sizes"
        ))),
    }
}

pub fn read(source: &Source, format: Format) -> Result<Order<'_>> {
    let mut reader = Reader {
        source,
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
            reader.items(items, "", format == Format::Csp)?;
        }
    }
    let name = FORMATS.iter().find(|known| known.0 == format);
    reader.order.origin = format!(" in the {} format", name.map_or("", |known| known.1));
    match reader.words.next() {
        Some(word) => Err(source.error_at(
            source.place(word),
            format_args!(
                "{} follows the {} items that the file announces",
                quoted(word),
                reader.order.rows.len()
            ),
        )),
        None => Ok(reader.order),
    }
}

struct Reader<'a> {
    source: &'a Source,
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
        self.items_with_classes(items)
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
        self.items_with_classes(items)
    }

    /// `n m`, two numbers that name the instance, `capacity cost` m times, then n sizes.
    fn bin_types(&mut self) -> Result<()> {
        let (items, types) = (
            self.rows("number of items")?,
            self.rows("number of bin types")?,
        );
        self.advance("label")?;
        self.advance("label")?;
        for _ in 0..types {
            let mut stock = Stock::new(self.size("capacity")?);
            stock.cost = Some(self.size("cost")?);
            self.order.bin_types.push(stock);
        }
        self.items(items, "", false)
    }

    fn items_with_classes(&mut self, items: u64) -> Result<()> {
        for _ in 0..items {
            let (size, place) = (self.size("size")?, self.place());
            let label = self.count("class")?.to_string();
            self.order.push(size, 1, &label, "".into(), place)?;
        }
        Ok(())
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
            return Err(self.source.error_at(
                start,
                format_args!("{items} items are announced, but the classes have {sum}"),
            ));
        }
        if costly {
            self.source
                .note("its setup costs are ignored; only the number of bins is minimised");
        }
        counts
            .into_iter()
            .enumerate()
            .try_for_each(|(class, count)| self.items(count, &class.to_string(), false))
    }

    /// `1 W m`, then `size count` m times.
    fn vbp(&mut self) -> Result<()> {
        let dimensions = self.count("number of dimensions")?;
        if dimensions != 1 {
            return Err(self.source.error_at(
                self.place(),
                format_args!("the file has {dimensions} dimensions; ccbp packs in one"),
            ));
        }
        self.order.capacity = Some(self.size("capacity")?);
        let items = self.rows("number of items")?;
        self.items(items, "", true)
    }

    fn items(&mut self, items: u64, label: &str, with_counts: bool) -> Result<()> {
        for _ in 0..items {
            let (size, place) = (self.size("size")?, self.place());
            let count = if with_counts { self.count("count")? } else { 1 };
            self.order.push(size, count, label, "".into(), place)?;
        }
        Ok(())
    }

    fn place(&self) -> Place {
        self.source.place(self.word)
    }

    fn advance(&mut self, what: &str) -> Result<()> {
        self.word = self.words.next().ok_or_else(|| {
            let items = self.order.rows.len();
            self.source.error_at(
                self.place(),
                format_args!(
                    "the file ends here, after {items} items, where a {what} should follow"
                ),
            )
        })?;
        Ok(())
    }

    fn parse(&self, what: &str) -> Result<Size> {
        self.word.parse().map_err(|error| {
            self.source
                .error_at(self.place(), format_args!("the {what} {error}"))
        })
    }

    fn size(&mut self, what: &str) -> Result<Size> {
        self.advance(what)?;
        self.parse(what)
    }

    fn count(&mut self, what: &str) -> Result<u64> {
        whole(self.size(what)?).ok_or_else(|| {
            self.source.error_at(
                self.place(),
                format_args!("the {what} {} is not a whole number", quoted(self.word)),
            )
        })
    }

    /// A count of lines to come.
    fn rows(&mut self, what: &str) -> Result<u64> {
        let rows = self.count(what)?;
        if rows > MAX_ROWS as u64 {
            return Err(self.source.too_many_rows(self.place()));
        }
        Ok(rows)
    }
}
