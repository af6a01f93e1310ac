//! Bringing the sizes of the rows and of the flags to one unit.
//!
//! That is the unit of `--unit` or of the heading, or else the smallest one that a size is written in.
//! A bare number is in that unit, and is refused where the file leaves open which unit it is.

use ccbp::Size;
use itertools::Itertools;

use crate::measure::{Dimension, Measure, Style, Unit, float};
use crate::message::{Failure, Faults, Result, listed};
use crate::order::{Order, Row};

/// More cores than a machine has.
const MOST_CORES: f64 = 500.0;

/// No bin is meant to be this many times as large as the largest item, if its unit is in doubt.
const ROOMY: f64 = 500.0;

/// The unit of an order, and that of a flag that names none.
pub struct Units(Option<Unit>, Bare);

enum Bare {
    Same,
    In(Unit),
    /// The sizes are in several units, and no heading says which a bare number has.
    Unknown,
}

/// Converts the rows. `given` is `--unit`, and `flags` are all the sizes among the flags.
pub fn settle(order: &mut Order, given: Option<Unit>, flags: &[Measure]) -> Result<Units> {
    if let Some(given) = given {
        order.unit = given.symbol().into();
    }
    if order.is_cpu
        && order.unit.is_empty()
        && let Some(units) = in_millicores(order, flags)?
    {
        return Ok(units);
    }
    let declared = Unit::named(&order.unit);
    let mut written = Vec::new();
    for unit in order.rows.iter().filter_map(|row| row.unit) {
        if !written.contains(&unit) {
            written.push(unit);
        }
    }
    let Some(first) = declared.or(written.first().copied()) else {
        return Ok(Units(from_flags(order, flags), Bare::Same));
    };
    let flagged = flags.iter().filter_map(|flag| flag.unit).collect_vec();
    let all = [declared.as_slice(), &written, &flagged].concat();
    // `m` alone is a metre, but beside `s` it is a minute.
    let telling = all.iter().copied().find(|unit| !unit.is_ambiguous());
    let telling = telling.filter(|unit| first.within(unit.dimension()).is_some());
    let dimension = telling.unwrap_or(first).dimension();
    let resolve = |unit: Unit| unit.within(dimension).unwrap_or(unit);
    let distinct = |units: &[Unit]| {
        let units = units.iter().filter_map(|unit| unit.within(dimension));
        units.unique_by(|unit| unit.factor()).collect_vec()
    };

    let used = distinct(&written);
    let smallest = used.iter().copied().min_by_key(|unit| unit.factor());
    let unit = resolve(declared.or(smallest).unwrap_or(first));
    let bare = match declared {
        Some(_) => unit,
        None => unit_of_bare_numbers(order, &used)?.unwrap_or(unit),
    };
    if !written.is_empty() {
        convert_rows(order, unit, |own| own.map_or(bare, resolve))?;
    }

    note_bytes(order, &distinct(&all));
    if order.notation.style == Style::ShortClock {
        (order.notes).push("a time such as 1:30 is read as minutes and seconds".into());
    }
    if dimension == Dimension::Bytes && used.iter().any(|other| other.factor() != unit.factor()) {
        order.notation.byte_units = byte_family(&used);
    }
    if declared.is_none() {
        order.unit = unit.symbol().into();
        // Sizes of `2.4 m` with a capacity of 6000.
        let is_roomy =
            |size: Size| (order.rows.iter()).all(|row| float(size) > ROOMY * float(row.size));
        let mut bare = flags
            .iter()
            .filter(|it| it.unit.is_none() && dimension == Dimension::Length);
        if let Some(Measure { value, .. }) = bare.find(|flag| is_roomy(flag.value)) {
            let doubt = format!(
                "{value} in the flags is read in {}, like the sizes",
                unit.name()
            );
            order
                .doubts
                .push(doubt + "; give it a unit if it has another");
        }
    }
    order.notation.unit = Some(unit);
    let is_mixed = declared.is_none() && (used.len() > 1 || order.notation.style > Style::Fraction);
    Ok(Units(
        Some(unit),
        if is_mixed { Bare::Unknown } else { Bare::Same },
    ))
}

/// Brings the rows to `unit`. `meant` is the unit that a row is in, given the one that it names.
fn convert_rows(order: &mut Order, unit: Unit, meant: impl Fn(Option<Unit>) -> Unit) -> Result<()> {
    let mut faults = Faults::default();
    for row in &mut order.rows {
        let own = meant(row.unit);
        let converted = match own.dimension() == unit.dimension() {
            true => own.convert(row.size, unit),
            false => Err(format!("cannot be converted to {}", unit.name())),
        };
        faults.keep(converted.map(|size| row.size = size).map_err(|reason| {
            let message = format!("the size {} {} {reason}", row.size, own.name());
            order.source.error_at(row.place, message)
        }))?;
    }
    faults.finish()
}

/// Under a heading such as `cpu`, `250m` is a quarter of a core and a bare number is cores, as in
/// Kubernetes. But bare cells are in `m` if no bin would hold them as cores, and so is a bare flag
/// that is too large for cores.
fn in_millicores(order: &mut Order, flags: &[Measure]) -> Result<Option<Units>> {
    let (core, milli) = (Unit::CORE, Unit::MILLICORE);
    let meant =
        |unit: Option<Unit>| unit.map_or(core, |it| it.within(Dimension::Cpu).unwrap_or(it));
    let in_milli = |size, unit| float(size) * meant(unit).factor() as f64;
    let largest = (order.rows.iter().map(|row| in_milli(row.size, row.unit))).fold(0.0, f64::max);
    let holding = (flags.iter()).filter(|flag| in_milli(flag.value, flag.unit) >= largest);
    let mut units = order
        .rows
        .iter()
        .flat_map(|row| row.unit)
        .chain(holding.flat_map(|flag| flag.unit))
        .peekable();
    if units.peek().is_none() || units.any(|unit| unit.within(Dimension::Cpu).is_none()) {
        return Ok(None);
    }
    let is_milli = (flags.iter())
        .any(|flag| flag.unit.is_none() && float(flag.value) >= largest.max(MOST_CORES));
    let (bare, but) = match is_milli {
        true => (Bare::Same, ", but in a flag it is m"),
        false => (Bare::In(core), ""),
    };
    convert_rows(order, milli, meant)?;
    (order.notes).push(format!("m is a millicore, and a bare number is cores{but}"));
    (order.unit, order.notation.unit) = ("millicores".into(), Some(milli));
    Ok(Some(Units(Some(milli), bare)))
}

/// Where the file has no unit, it is taken to be in that of the flags if they all agree. But stock
/// in feet is cut in inches and a shift of hours is filled with minutes, so those tell nothing.
fn from_flags(order: &mut Order, flags: &[Measure]) -> Option<Unit> {
    let stated = flags.iter().filter(|flag| flag.value > Size::ZERO);
    let unit = stated.map(|flag| flag.unit).all_equal_value().ok()??;
    let is_coarse = matches!(unit.name(), "ft" | "yd" | "km" | "min" | "h" | "d" | "t");
    if is_coarse || !order.unit.is_empty() || flags.iter().any(|it| it.style > Style::Fraction) {
        return None;
    }
    let note = format!("its sizes have no unit and are read in {}", unit.name());
    (order.notes).push(note + ", like the flags; --unit says otherwise");
    order.is_unit_assumed = true;
    (order.unit, order.notation.unit) = (unit.symbol().into(), Some(unit));
    Some(unit)
}

/// The unit of the sizes that have none, among sizes in the units `used`.
fn unit_of_bare_numbers(order: &mut Order, used: &[Unit]) -> Result<Option<Unit>> {
    let is_bare = |row: &&Row| row.unit.is_none() && row.size > Size::ZERO && row.count > 0;
    let Some(row) = order.rows.iter().find(is_bare) else {
        return Ok(None);
    };
    let is_fine = |unit: Unit| matches!(unit.name(), "mm" | "in");
    // A `1` among sizes such as `250m`, or a million among sizes such as `512Mi`, is in another unit.
    let is_near = |other: &Row| (0.05..20.0).contains(&(float(row.size) / float(other.size)));
    let mut others = order.rows.iter().filter(|other| other.unit.is_some());
    let is_alike = order.rows[0].unit.is_some() && others.any(is_near);
    let is_simple = |unit: Unit| order.notation.style <= Style::Fraction && !unit.is_byte_letter();
    let (line, names) = (
        order.source.locate(row.place),
        listed(used.iter().map(|it| it.name().into())),
    );
    match *used {
        // `ls -lh` gives small files no unit.
        [_, _, ..] if used.iter().all(|unit| unit.is_byte_letter()) => Ok(Some(Unit::BYTE)),
        [only] if only.symbol() == "K" => Ok(Some(Unit::BYTE)),
        [only] if is_simple(only) && (is_fine(only) || is_alike) => {
            let note = format!("sizes with no unit, first on {line}, are read in {names}");
            order.notes.push(note + " like the others");
            Ok(Some(only))
        }
        _ => {
            let fault = format!(
                "the size {} has no unit, while others are in {names}",
                row.size
            );
            Err((order.source).error_at(row.place, fault + "; name it with --unit"))
        }
    }
}

/// Tools disagree on what these mean, so say how they were read wherever it makes a difference.
fn note_bytes(order: &mut Order, units: &[Unit]) {
    let has = |test: fn(&Unit) -> bool| units.len() > 1 && units.iter().any(test);
    if has(|unit| unit.is_byte_letter()) {
        let note = "K, M, G and T are read as powers of 1024, as du and ls write them";
        order.notes.push(note.into());
    }
    if has(|unit| unit.dimension() == Dimension::Bytes && unit.factor() % 1000 == 0) {
        let note = "kB, MB, GB and TB are read as powers of 1000";
        (order.notes).push(format!("{note}; KiB and its kin are powers of 1024"));
    }
}

/// The units that are spelled like the largest of `used`, and plain bytes.
fn byte_family(used: &[Unit]) -> Vec<Unit> {
    let largest = used.iter().max_by_key(|unit| unit.factor());
    let letters = largest.map(|unit| unit.symbol().len());
    let is_kin = |unit: &Unit| *unit == Unit::BYTE || Some(unit.symbol().len()) == letters;
    let bytes = Unit::all().filter(|unit| unit.dimension() == Dimension::Bytes);
    bytes.filter(is_kin).collect()
}

impl Units {
    /// A size that `flag` gives, in the unit of the order.
    pub fn convert(&self, flag: &str, size: Measure) -> Result<Size> {
        let (value, Self(unit, bare)) = (size.value, self);
        let from = match (size.unit, bare) {
            (None, Bare::In(bare)) => Some(*bare),
            (own, _) => own,
        };
        let message = match (from, *unit, bare) {
            _ if value == Size::ZERO => return Ok(value),
            (None, Some(unit), Bare::Unknown) => format!(
                "{flag} {value} needs a unit, because the sizes are in several; {value}{} is one way to write it",
                unit.name()
            ),
            (None, ..) => return Ok(value),
            (Some(from), None, _) => format!(
                "{flag} is in {}, but the sizes have no unit that ccbp knows; name theirs with --unit",
                from.name()
            ),
            (Some(from), Some(to), _) => {
                let from = from.within(to.dimension()).unwrap_or(from);
                let reason =
                    |it| format!("{flag} {value}{} {it}, the unit of the sizes", from.name());
                return (from.convert(value, to)).map_err(|it| Failure::new(reason(it)));
            }
        };
        Err(Failure::new(message))
    }
}
