//! The depth-first search over bins: a class, its number of shelves, then copies of its groups.
//!
//! A class's copies are chosen together, and then fitted onto its shelves. Fluid is poured last,
//! dearest first. The stack is explicit, since a bin may hold thousands of groups.

mod bin;
mod starts;
mod steps;

use super::layout::{EmptyBin, Layout};
use super::shelving::Shelver;
use super::tables::Tables;
use crate::scheme::configuration::Configuration;

/// A bin under construction.
#[derive(Clone, Copy, Default)]
struct State {
    /// Without fluid, and with the refund for the places that are left.
    weight: i64,
    room: u64,
    /// The class that is open, its shelves, and the room that those have left.
    class: usize,
    shelves: u64,
    shelf_room: u64,
    /// The classes and the copies that may still be added.
    slots: usize,
    places: u64,
    /// How many of [`Search::opened`] and [`Search::taken`] are this bin's.
    opened: usize,
    taken: usize,
}

#[derive(Clone, Copy)]
enum Step {
    /// Open a class this way, or else the next way, or else a later class.
    Open(Opening),
    /// Take a group of the open class from this one on, or else close the class.
    Groups(usize),
    /// Take copies of a group: from the first number to the second.
    Copies(usize, u64, u64),
}

/// A way to open a class: its shelves, and which of its bands holds its reserve.
#[derive(Clone, Copy)]
struct Opening {
    class: usize,
    shelves: u64,
    band: usize,
}

impl Opening {
    fn first(class: usize) -> Self {
        let (shelves, band) = (1, 0);
        Self {
            class,
            shelves,
            band,
        }
    }
}

/// A class in the bin.
#[derive(Clone, Copy)]
struct Opened {
    class: usize,
    shelves: u64,
    /// Its least reserve, and the room that this leaves.
    reserve: u64,
    room_after: u64,
    first_taken: usize,
    /// The fluid that it can take, once it is closed.
    fluid: u64,
}

/// A bin, and the least reserve of some of its classes.
type Found = (Configuration, Vec<(usize, u64)>);

pub(super) struct Search<'a> {
    layout: &'a Layout,
    tables: &'a Tables,
    bin_type: usize,
    /// Only bins heavier than this are of interest.
    floor: i64,
    stack: Vec<(State, Step)>,
    opened: Vec<Opened>,
    /// `(group, copies)`.
    taken: Vec<(usize, u64)>,
    counters: Vec<u64>,
    /// `opened` and `taken` of the heaviest bin so far. The first is empty if there is none.
    best: (Vec<Opened>, Vec<(usize, u64)>),
    /// Per group: how many more of the bins found may hold it.
    uses_left: Vec<u8>,
    /// Per opened class: the bounds for the later classes together with the fluid of the earlier.
    beyond: Vec<i64>,
    spare: Vec<i64>,
    shelver: Shelver,
    /// Work that is done but not yet charged.
    work: u64,
}

impl<'a> Search<'a> {
    /// No group will be in more than `most_uses` of the bins found.
    pub fn new(layout: &'a Layout, tables: &'a Tables, most_uses: u8) -> Self {
        Self {
            layout,
            tables,
            bin_type: 0,
            floor: 0,
            stack: Vec::new(),
            opened: Vec::new(),
            taken: Vec::new(),
            counters: Vec::new(),
            best: Default::default(),
            uses_left: vec![most_uses; layout.groups.len()],
            beyond: Vec::new(),
            spare: Vec::new(),
            shelver: Shelver::default(),
            work: 0,
        }
    }

    fn bin(&self) -> &'a EmptyBin {
        &self.layout.bins[self.bin_type]
    }
}
