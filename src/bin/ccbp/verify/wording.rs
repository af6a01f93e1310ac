//! The faults of a packing, with the user's sizes and names.

use ccbp::verify::Violation;
use ccbp::{Scale, Size};

use crate::order::Order;

pub fn describe(violation: Violation, order: &Order, scale: Scale) -> String {
    let over = |load: u128, limit| {
        let limit = scale.to_size(limit);
        match u64::try_from(load).map(|load| scale.to_size(load)) {
            Ok(load) => format!("holds {load}, more than the {limit} allowed"),
            Err(_) => format!("holds far more than the {limit} allowed"),
        }
    };
    let label = |class| order.class_name(class);
    #[rustfmt::skip]
    let fault = match violation {
        Violation::UnknownItem { bin, item, .. } =>
            format!("pattern {bin} names item {item}, which does not exist"),
        Violation::UnknownBinType { bin, bin_type, .. } =>
            format!("pattern {bin} names bin type {bin_type}, which does not exist"),
        Violation::OverfullBin { bin, load, limit, .. } if order.trim == Size::ZERO =>
            format!("pattern {bin} {}", over(load, limit)),
        Violation::OverfullBin { bin, load, limit, .. } =>
            format!("pattern {bin} {} after the trim of {}", over(load, limit), order.trim),
        Violation::TrimmedAway { bin, bin_type, .. } =>
            format!("pattern {bin} has items, but the trim leaves nothing of bin type {bin_type}"),
        Violation::SplitClass { bin, class, first, .. } if bin == first =>
            format!("the class {} must stay whole, but is in pattern {bin}, which repeats", label(class)),
        Violation::SplitClass { bin, class, first, .. } =>
            format!("the class {} must stay whole, but is in patterns {first} and {bin}", label(class)),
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
