//! Choosing the columns of classes. No list of headings is complete, so where bins must not mix
//! classes, the columns that are left over are judged by their values.

use itertools::Itertools;

use super::column::Column;
use super::layout::Table;
use super::words;
use crate::input::cells::Cell;
use crate::input::flags::Flags;
use crate::message::Result;

/// Between the parts of a class that is several columns.
pub const CLASS_SEPARATOR: &str = " / ";

/// The families of rolled and hollow sections, and the signs of a diameter, that a number follows.
const FAMILIES: &str = "IPE IPN HE HEA HEB HEM UPE UPN UNP UB UC PFC RHS SHS CHS ISMB DN Ø Φ ⌀";

impl Table<'_> {
    pub(super) fn choose_classes(&mut self, Flags { rules, .. }: Flags) -> Result<()> {
        // Beside a length, a size is that of the section: `2x4`, or the diameter of a bar.
        let has_length = self.columns[self.size].is_about(words::LENGTH);
        let section = |it: &Column| Some((1, it.matches(words::SIZE).filter(|_| has_length)?));
        let mut found = self.ranked(|it| it.class_rank().or_else(|| section(it)));
        found.retain(|&((rank, _), at)| rank == 0 || self.columns[at].filled > 0);
        let Some(&((rank, best), first)) = found.first() else {
            return Ok(());
        };
        let mut reserved = rules.bin_type.iter().flat_map(|stock| &stock.class);
        let is_joined = reserved.any(|class| class.contains(CLASS_SEPARATOR));
        let is_called_class = rank == 0 && best.position == 0;
        // One class to a bin: nothing that tells stock apart may be mixed.
        let joins = (rules.max_classes == Some(1) || is_joined) && !is_called_class;
        let is_rival = |(other, next)| other == rank && (!is_called_class || next == best);
        let mut classes = match found.get(1) {
            _ if joins && rank < 2 => {
                (found.iter().filter(|it| it.0.0 < 2).map(|it| it.1)).collect()
            }
            Some(&(claim, second)) if rules.has_class_rule() && is_rival(claim) => {
                return Err(self.rivals("class", first, second));
            }
            _ => vec![first],
        };
        // Stock that is reserved for a class names it by the headed columns alone.
        let is_sections =
            |it: &Column| it.may_be_class() && it.mostly(is_section) && it.variety() > 1;
        let mut sections = self.free(|it| joins && !rules.reserves_bins() && is_sections(it));
        sections.retain(|at| !classes.contains(at));
        if !sections.is_empty() {
            let note = format!(
                "the sections in {} are part of the class",
                self.list(sections.clone())
            );
            (self.notes).push(format!("{note}; --class-column changes that"));
        }
        classes.append(&mut sections);
        self.classes = (classes.into_iter().sorted().map(|at| self.take(at))).collect();
        Ok(())
    }

    /// The other columns in which the items of a bin should perhaps agree.
    pub fn like_classes(&self, flags: Flags) -> Vec<usize> {
        let has_sections =
            |it: &Column| it.mostly(|cell| is_section(cell) || has_sides(&cell.text));
        // A class has a value in most rows, and few different ones.
        let repeats = |it: &Column| self.is_full(it) && 4 * it.variety() <= 3 * it.filled;
        // Few rows cannot show that, so there codes such as `H200` or `#4` count too.
        let is_code =
            |cell: &Cell| cell.text.len() <= 8 && cell.text.contains(|c: char| c.is_ascii_digit());
        let has_codes = |it: &Column| it.filled < 10 && it.is_text() && it.mostly(is_code);
        let is_like =
            |it: &Column| has_sections(it) || (it.may_be_class() && (repeats(it) || has_codes(it)));
        let mut like = self.free(|it| it.describes_stock() || (flags.keeps_apart() && is_like(it)));
        like.extend(
            (self.name).filter(|&at| flags.keeps_apart() && has_sections(&self.columns[at])),
        );
        // Each takes memory for every class.
        like.truncate(flags.reading.class_column.as_ref().map_or(20, |_| 0));
        like
    }
}

/// Whether `text` has two numbers with a sign of times between them: `2x4 stud`, `Flat 50 × 6`.
fn has_sides(text: &str) -> bool {
    let signs = text.chars().filter(|&c| !" \"'".contains(c));
    signs.tuple_windows().any(|(one, sign, other)| {
        one.is_ascii_digit() && "xX×*х".contains(sign) && other.is_ascii_digit()
    })
}

/// Whether a cell is the designation of a section and no more: `IPE 200`, `W8x10`, `L3x3x1/4`.
fn is_section(Cell { text, .. }: &Cell) -> bool {
    let (family, sides) = text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let family = family.trim_end_matches([' ', '-']);
    let is_code = (1..=4).contains(&family.len()) && family.bytes().all(|c| c.is_ascii_uppercase());
    let is_known = FAMILIES.split(' ').contains(&&*family.to_uppercase());
    let is_bare = (sides.chars()).all(|c| c.is_ascii_digit() || "xX×*./,- ABM".contains(c));
    is_bare && (is_known || (is_code && has_sides(sides)))
}
