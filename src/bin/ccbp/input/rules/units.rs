//! Bringing the sizes of the rows and of the flags to one unit.
//!
//! That is the unit of `--unit` or of the heading, or else the smallest one that a size is written in.
//! A bare number is in that unit, and is refused where the file leaves open which unit it is.

use ccbp::Size;
use itertools::Itertools;

use crate::measure::{Dimension, Measure, Style, Unit, float};
use crate::message::{Failure, Faults, Result, listed};
use crate::order::{Order, Row};
use crate::source::Place;

/// The unit of an order, as far as its flags need to know.
pub struct Units {
    unit: Option<Unit>,
    /// That of a flag that has none, if it is another.
    bare: Option<Unit>,
    /// Whether the sizes are in several units, and no heading says which a bare number has.
    is_mixed: bool,
}

/// Converts the rows. `given` is `--unit`, and `flags` are all the sizes among the flags.
pub fn settle(order: &mut Order, given: Option<Unit>, flags: &[Measure]) -> Result<Units> {
    if let Some(given) = given {
        order.unit = given.symbol().into();
    }
    if let Some(units) = in_millicores(order, flags)? {
        return Ok(units);
    }
    let declared = Unit::named(&order.unit);
    let mut written: Vec<(Unit, Place)> = Vec::new();
    for row in &order.rows {
        if let Some(unit) = row
            .unit
            .filter(|&unit| written.iter().all(|seen| seen.0 != unit))
        {
            written.push((unit, row.place));
        }
    }
    let flagged = flags.iter().filter_map(|flag| flag.unit);
    let in_file = declared
        .into_iter()
        .chain(written.iter().map(|seen| seen.0));
    let all = in_file.clone().chain(flagged.clone());
    let Some(first) = in_file.clone().next() else {
        return Ok(from_flags(order, flags));
    };
    // `m` alone is a metre, but beside `s` it is a minute.
    let telling = all.clone().find(|unit| !unit.is_ambiguous());
    let telling = telling.filter(|unit| first.within(unit.dimension()).is_some());
    let dimension = telling.unwrap_or(first).dimension();
    let resolve = |unit: Unit| unit.within(dimension).unwrap_or(unit);

    let used = written.iter().map(|seen| resolve(seen.0));
    let used = (used.filter(|unit| unit.dimension() == dimension))
        .unique_by(|unit| unit.factor())
        .collect_vec();
    let smallest = used.iter().copied().min_by_key(|unit| unit.factor());
    let unit = resolve(declared.or(smallest).unwrap_or(first));
    let bare = match declared {
        Some(_) => unit,
        None => unit_of_bare_numbers(order, &used)?.unwrap_or(unit),
    };
    if !written.is_empty() {
        convert_rows(order, unit, |own| own.map_or(bare, resolve))?;
    }

    let factors = all
        .map(resolve)
        .filter(|unit| unit.dimension() == dimension);
    note_bytes(
        order,
        &factors.unique_by(|unit| unit.factor()).collect_vec(),
    );
    if order.notation.style == Style::ShortClock {
        (order.notes).push("a time such as 1:30 is read as minutes and seconds".into());
    }
    if dimension == Dimension::Bytes && used.iter().any(|other| other.factor() != unit.factor()) {
        order.notation.byte_units = byte_family(&used);
    }
    if declared.is_none() {
        order.unit = unit.symbol().into();
    }
    order.notation.unit = Some(unit);
    let is_mixed = declared.is_none() && (used.len() > 1 || order.notation.style > Style::Fraction);
    Ok(Units {
        unit: Some(unit),
        bare: None,
        is_mixed,
    })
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
/// Kubernetes. Bare cells that would then fit no bin are in `m`, and so is a bare flag as large as the sizes in `m`.
fn in_millicores(order: &mut Order, flags: &[Measure]) -> Result<Option<Units>> {
    let (core, milli) = (Unit::CORE, Unit::MILLICORE);
    let units = || {
        (order
            .rows
            .iter()
            .map(|row| row.unit)
            .chain(flags.iter().map(|flag| flag.unit)))
        .flatten()
    };
    if !order.is_cpu
        || !order.unit.is_empty()
        || units().any(|unit| unit.within(Dimension::Cpu).is_none())
        || units().next().is_none()
    {
        return Ok(None);
    }
    let meant = |unit: Option<Unit>| {
        unit.and_then(|unit| unit.within(Dimension::Cpu))
            .unwrap_or(core)
    };
    let in_milli = |size, unit| float(size) * meant(unit).factor() as f64;
    let largest = (order.rows.iter().map(|row| in_milli(row.size, row.unit))).fold(0.0, f64::max);
    let holds = |flag: &Measure| in_milli(flag.value, flag.unit) >= largest;
    if order.rows.iter().all(|row| row.unit.is_none()) && !flags.iter().any(holds) {
        return Ok(None);
    }
    let is_milli = (flags.iter()).any(|flag| flag.unit.is_none() && float(flag.value) >= largest);
    convert_rows(order, milli, meant)?;
    let flags = if is_milli {
        "but in a flag it is millicores"
    } else {
        "in a flag too"
    };
    (order.notes).push(format!(
        "m is a thousandth of a core; a size with no unit is cores, {flags}"
    ));
    (order.unit, order.notation.unit) = (milli.symbol().into(), Some(milli));
    Ok(Some(Units {
        unit: Some(milli),
        bare: (!is_milli).then_some(core),
        is_mixed: false,
    }))
}

/// Where the file has no unit, it is taken to be in that of the flags if they all agree. But stock
/// in feet is cut in inches and a shift of hours is filled with minutes, so those tell nothing.
fn from_flags(order: &mut Order, flags: &[Measure]) -> Units {
    let stated = flags.iter().filter(|flag| flag.value > Size::ZERO);
    let agreed = (stated
        .map(|flag| flag.unit)
        .all_equal_value()
        .ok()
        .flatten())
    .filter(|unit| {
        order.unit.is_empty()
            && !matches!(unit.name(), "ft" | "yd" | "km" | "min" | "h" | "d" | "t")
    });
    let is_simple = flags.iter().all(|flag| flag.style <= Style::Fraction);
    let unit = agreed.filter(|_| is_simple);
    if let Some(unit) = unit {
        order.notes.push(format!(
            "its sizes have no unit and are read in {}, like the flags; --unit says otherwise",
            unit.name()
        ));
        order.is_unit_assumed = true;
        (order.unit, order.notation.unit) = (unit.symbol().into(), Some(unit));
    }
    Units {
        unit,
        bare: None,
        is_mixed: false,
    }
}

/// The unit of the sizes that have none, among sizes in the units `used`.
fn unit_of_bare_numbers(order: &mut Order, used: &[Unit]) -> Result<Option<Unit>> {
    let is_bare = |row: &&Row| row.unit.is_none() && row.size > Size::ZERO;
    let Some(row) = order.rows.iter().find(is_bare) else {
        return Ok(None);
    };
    let is_fine = |unit: Unit| {
        [Unit::MILLIMETRE, Unit::INCH]
            .map(Unit::factor)
            .contains(&unit.factor())
    };
    // A `1` among sizes such as `250m`, or a million among sizes such as `512Mi`, is in another unit.
    let is_alike = |other: &Row| {
        other.unit.is_some() && (0.05..20.0).contains(&(float(row.size) / float(other.size)))
    };
    let unit = match *used {
        // `ls -lh` gives small files no unit.
        [_, _, ..] if used.iter().all(|unit| unit.is_byte_letter()) => return Ok(Some(Unit::BYTE)),
        [only] if only.symbol() == "K" => return Ok(Some(Unit::BYTE)),
        [only] if order.notation.style <= Style::Fraction && !only.is_byte_letter() => Some(only)
            .filter(|&only| {
                is_fine(only) || (order.rows[0].unit.is_some() && order.rows.iter().any(is_alike))
            }),
        _ => None,
    };
    let Some(unit) = unit else {
        let message = format!(
            "the size {} has no unit, while others are in {}; name it with --unit",
            row.size,
            listed(used.iter().map(|unit| unit.name().to_owned()))
        );
        return Err(order.source.error_at(row.place, message));
    };
    order.notes.push(format!(
        "sizes with no unit, first on {}, are read in {} like the others",
        order.source.locate(row.place),
        unit.name()
    ));
    Ok(Some(unit))
}

/// Tools disagree on what these mean, so say how they were read wherever it makes a difference.
fn note_bytes(order: &mut Order, units: &[Unit]) {
    let has = |test: fn(&Unit) -> bool| units.len() > 1 && units.iter().any(test);
    if has(|unit| unit.is_byte_letter()) {
        (order.notes)
            .push("K, M, G and T are read as powers of 1024, as du and ls write them".into());
    }
    if has(|unit| unit.dimension() == Dimension::Bytes && unit.factor() % 1000 == 0) {
        (order.notes).push(
            "kB, MB, GB and TB are read as powers of 1000; KiB and its kin are powers of 1024"
                .into(),
        );
    }
}

/// The units that are spelled like the largest of `used`, and plain bytes.
fn byte_family(used: &[Unit]) -> Vec<Unit> {
    let largest = used.iter().max_by_key(|unit| unit.factor());
    let letters = largest.map(|unit| unit.symbol().len());
    let is_kin = |unit: &Unit| *unit == Unit::BYTE || Some(unit.symbol().len()) == letters;
    (Unit::all().filter(|unit| unit.dimension() == Dimension::Bytes))
        .filter(is_kin)
        .collect()
}

impl Units {
    /// A size that `flag` gives, in the unit of the order.
    pub fn convert(&self, flag: &str, size: Measure) -> Result<Size> {
        let Measure { value, .. } = size;
        let message = match (size.unit.or(self.bare), self.unit) {
            _ if value == Size::ZERO => return Ok(value),
            (None, Some(unit)) if self.is_mixed => format!(
                "{flag} {value} needs a unit, because the sizes are in several; {value}{} is one way to write it",
                unit.name()
            ),
            (None, _) => return Ok(value),
            (Some(from), None) => format!(
                "{flag} is in {}, but the sizes have no unit that ccbp knows; name theirs with --unit",
                from.name()
            ),
            (Some(from), Some(to)) => {
                let from = from.within(to.dimension()).unwrap_or(from);
                match from.convert(value, to) {
                    Ok(converted) => return Ok(converted),
                    Err(reason) => format!(
                        "{flag} {value}{} {reason}, the unit of the sizes",
                        from.name()
                    ),
                }
            }
        };
        Err(Failure::new(message))
    }
}
