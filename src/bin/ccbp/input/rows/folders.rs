//! Lists of folder sizes, as `du` writes them, in which a folder includes what is listed inside it.

use std::collections::HashMap;

use super::account::{Account, Skip};
use super::totals::comparable_size;
use crate::measure::Unit;
use crate::order::Order;

/// Sizes such as `1.1G` are rounded, so the parts may exceed the whole by this factor.
const ROUNDING: f64 = 1.15;

/// The indices of the rows whose bytes other rows count too: the folder that holds all others, and
/// whatever is inside one of the remaining folders.
pub fn find(order: &Order, account: &mut Account) -> Vec<usize> {
    let path = |index: usize| match order.rows[index].name.trim_end_matches(['/', '\\']) {
        "" => &order.rows[index].name,
        path => path,
    };
    let rows = 0..order.rows.len();
    if !rows.clone().any(|index| parent(path(index)).is_some()) {
        return Vec::new();
    }
    let listed: HashMap<&str, usize> = rows.clone().map(|index| (path(index), index)).collect();
    let holder = |index: usize| {
        let mut ancestors = std::iter::successors(parent(path(index)), |&path| parent(path));
        ancestors.find_map(|ancestor| listed.get(ancestor).copied())
    };
    let holders: Vec<Option<usize>> = rows.clone().map(holder).collect();

    // Where a folder is smaller than its content, each row counts only what is its own.
    let size = comparable_size(order, Unit::named(&order.unit));
    let mut content = vec![0.0; holders.len()];
    for (row, holder) in order.rows.iter().zip(&holders) {
        if let &Some(holder) = holder {
            content[holder] += size(row.size, row.unit);
        }
    }
    let mut pairs = order.rows.iter().zip(&content);
    if pairs.any(|(row, &content)| content > size(row.size, row.unit) * ROUNDING) {
        return Vec::new();
    }

    let outermost = rows.clone().filter(|&index| holders[index].is_none());
    let root = match outermost.take(2).collect::<Vec<_>>()[..] {
        [root] if holders.len() > 1 => Some(root),
        _ => None,
    };
    let mut skipped = Vec::new();
    for index in rows {
        let reason = match holders[index] {
            None if Some(index) == root => Skip::FOLDER_TOTAL,
            Some(holder) if Some(holder) != root => Skip::INSIDE_FOLDER,
            _ => continue,
        };
        account.skip(reason, order.rows[index].place);
        skipped.push(index);
    }
    skipped
}

fn parent(path: &str) -> Option<&str> {
    match path.rfind(['/', '\\'])? {
        0 => (path.len() > 1).then(|| &path[..1]),
        end => Some(&path[..end]),
    }
}
