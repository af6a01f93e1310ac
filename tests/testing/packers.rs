//! Simple packers, with faults that can be switched on.

use std::collections::BTreeSet;

use ccbp::{BinPacking, Instance, ShelfPacking, exact};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    /// An item that fills its bin exactly is lost.
    LostItem,
    /// The item that meets a full set of class slots is also left in the old bin.
    DoubledItem,
    ExtraClass,
    /// An item may stick out by one unit.
    OffByOne,
    /// A second shelf of the same class is taken to be free.
    ForgottenDivisor,
    /// A shelf is checked only against the bin.
    IgnoredShelfSize,
}

pub fn next_fit(instance: &Instance, fault: Fault) -> BinPacking {
    let capacity = instance.capacity() + u64::from(fault == Fault::OffByOne);
    let slots = instance.max_classes().unwrap_or(99) + usize::from(fault == Fault::ExtraClass);
    let mut bins: Vec<Vec<usize>> = Vec::new();
    let (mut load, mut classes) = (0, BTreeSet::new());
    for (index, item) in instance.items().iter().enumerate() {
        classes.insert(item.class());
        load += item.size();
        if classes.len() > slots && fault == Fault::DoubledItem {
            bins.last_mut().unwrap().push(index);
        }
        if bins.is_empty() || load > capacity || classes.len() > slots {
            bins.push(Vec::new());
            (load, classes) = (item.size(), BTreeSet::from([item.class()]));
        }
        if load < capacity || fault != Fault::LostItem {
            bins.last_mut().unwrap().push(index);
        }
    }
    BinPacking::from_bins(bins)
}

pub fn next_fit_shelves(instance: &Instance, fault: Fault) -> ShelfPacking {
    let mut bins: Vec<Vec<Vec<usize>>> = Vec::new();
    let (mut load, mut shelf, mut class) = (0, 0, None);
    for (index, item) in instance.items().iter().enumerate() {
        let (size, divisor) = (item.size(), instance.divisor(item.class()));
        let same = class.replace(item.class()) == Some(item.class());
        let fits = Some(shelf + size) <= instance.shelf_size() || fault == Fault::IgnoredShelfSize;
        let free = same && (fits || fault == Fault::ForgottenDivisor);
        load += size + if free { 0 } else { divisor };
        if bins.is_empty() || load > instance.capacity() {
            bins.push(Vec::new());
            load = size + divisor;
        }
        let bin = bins.last_mut().unwrap();
        if bin.is_empty() || !(same && fits) {
            bin.push(Vec::new());
            shelf = 0;
        }
        shelf += size;
        bin.last_mut().unwrap().push(index);
    }
    ShelfPacking::from_bins(bins)
}

/// Optimal, except that it wastes a bin on the last item of a bin that is exactly full.
pub fn wasteful(instance: &Instance) -> BinPacking {
    let optimal = exact::ccbp(instance).unwrap();
    let mut bins: Vec<Vec<usize>> = optimal.bins().map(|bin| bin.indices().collect()).collect();
    let load = |bin: &[usize]| bin.iter().map(|&i| instance.items()[i].size()).sum::<u64>();
    let full = |bin: &&mut Vec<usize>| bin.len() > 1 && load(bin) == instance.capacity();
    if let Some(last) = bins.iter_mut().find(full).and_then(Vec::pop) {
        bins.push(vec![last]);
    }
    BinPacking::from_bins(bins)
}
