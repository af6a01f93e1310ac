//! The faults of a packing, with the user's sizes and names.

use ccbp::Scale;
use ccbp::verify::Violation;

use crate::message::quoted;
use crate::order::Order;

pub fn describe(violation: Violation, order: &Order, scale: Scale) -> String {
    let over = |load: u128, limit| {
        let limit = scale.to_size(limit);
        match u64::try_from(load).map(|load| scale.to_size(load)) {
            Ok(load) => format!("holds {load}, more than the {limit} allowed"),
            Err(_) => format!("holds far more than the {limit} allowed"),
        }
    };
    let label = |class| {
        let position = order.class_numbers().iter().position(|&it| it == class);
        position.map_or(String::new(), |at| quoted(&order.labels[at]))
    };
    #[rustfmt::skip]
    let fault = match violation {
        Violation::UnknownItem { bin, item, .. } =>
            format!("pattern {bin} names item {item}, which does not exist"),
        Violation::UnknownBinType { bin, bin_type, .. } =>
            format!("pattern {bin} names bin type {bin_type}, which does not exist"),
        Violation::OverfullBin { bin, load, limit, .. } =>
            format!("pattern {bin} {}", over(load, limit)),
        Violation::OverfullShelf { bin, shelf, load, limit, .. } =>
            format!("shelf {shelf} of pattern {bin} {}", over(load, limit)),
        Violation::MixedShelf { bin, shelf, first, second, .. } => format!(
            "shelf {shelf} of pattern {bin} mixes the classes {} and {}",
            label(first), label(second)),
        Violation::TooManyClasses { bin, classes, limit, .. } =>
            format!("pattern {bin} holds {classes} classes, more than the limit of {limit}"),
        Violation::TooManyItems { bin, items, limit, .. } =>
            format!("pattern {bin} holds {items} items, more than the limit of {limit}"),
        Violation::ExcludedClass { bin, bin_type, class, reserved, .. } => format!(
            "pattern {bin} holds the class {}, but bin type {bin_type} is for {} only",
            label(class), label(reserved)),
        Violation::MissingCopies { item, packed, count, .. }
        | Violation::ExtraCopies { item, packed, count, .. } =>
            format!("{} is packed {packed} times, but its count is {count}", order.describe(item)),
        other => other.to_string(),
    };
    fault
}
