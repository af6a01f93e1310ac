//! What a filler is asked, and the check of its answer.

use super::flow::{Leftover, OpenShelf, augment};
use crate::error::Error;

/// Fluid to place, and the room that the big items have left for it.
///
/// Equal bins are merged into one, whose rooms are the sums of theirs, so a request is as small for
/// a billion bins as for ten. In an instance without shelves, a bin has one shelf for each class
/// that is open in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FillRequest {
    pub(crate) fluids: Vec<u128>,
    pub(crate) bin_rooms: Vec<u128>,
    pub(crate) shelves: Vec<OpenShelf>,
}

impl FillRequest {
    /// For each class, the total size of its small items.
    pub fn fluids(&self) -> &[u128] {
        &self.fluids
    }

    /// For each bin, the most fluid that its shelves take together.
    pub fn bin_rooms(&self) -> &[u128] {
        &self.bin_rooms
    }

    /// The open shelves, bin by bin.
    pub fn shelves(&self) -> &[OpenShelf] {
        &self.shelves
    }

    /// Makes a valid answer from the amounts wished for, one per shelf; those left out are 0.
    ///
    /// Each wish in turn is cut to the room and the fluid that remain. The rest of the fluid is
    /// then added, moving what is already placed only where that is needed to make room. A valid
    /// answer that places all fluid comes back unchanged.
    pub fn complete(&self, wishes: impl IntoIterator<Item = u128>) -> Vec<u128> {
        let mut left = self.leftover();
        let mut wishes = wishes.into_iter().fuse();
        let grant = |shelf: &OpenShelf| {
            let fluid = &mut left.fluids[shelf.class];
            let room = &mut left.bin_rooms[shelf.bin];
            let most = shelf.room.min(*fluid).min(*room);
            let amount = wishes.next().unwrap_or(0).min(most);
            *fluid -= amount;
            *room -= amount;
            amount
        };
        let mut amounts: Vec<u128> = self.shelves.iter().map(grant).collect();
        augment(&self.shelves, &mut amounts, left);
        amounts
    }

    /// Whether a filler's answer places all fluid. `Ok(false)` means that no answer does.
    pub(crate) fn check(&self, amounts: &[u128]) -> Result<bool, Error> {
        let fault = |reason| Err(Error::FaultyFiller { reason });
        if amounts.len() != self.shelves.len() {
            let (given, shelves) = (amounts.len(), self.shelves.len());
            return fault(format!("it gave {given} amounts for {shelves} shelves"));
        }
        let mut left = self.leftover();
        for (index, (shelf, &amount)) in self.shelves.iter().zip(amounts).enumerate() {
            let OpenShelf { class, bin, room } = *shelf;
            if amount > room {
                return fault(format!(
                    "it put {amount} on shelf {index}, which has room for {room}"
                ));
            }
            if amount > left.bin_rooms[bin] {
                let room = self.bin_rooms[bin];
                return fault(format!(
                    "it overfilled bin {bin}, which has room for {room}"
                ));
            }
            if amount > left.fluids[class] {
                let fluid = self.fluids[class];
                return fault(format!(
                    "it placed more of class {class} than the {fluid} there is"
                ));
            }
            left.bin_rooms[bin] -= amount;
            left.fluids[class] -= amount;
        }
        match left.fluids.iter().position(|&fluid| fluid > 0) {
            None => Ok(true),
            Some(class) if self.places_all(&self.complete(amounts.iter().copied())) => {
                let lost = left.fluids[class];
                fault(format!(
                    "it left out {lost} of class {class}, though there is room for everything"
                ))
            }
            Some(_) => Ok(false),
        }
    }

    /// Whether amounts that break no limit leave no fluid over.
    pub(crate) fn places_all(&self, amounts: &[u128]) -> bool {
        amounts.iter().sum::<u128>() == self.fluids.iter().sum()
    }

    fn leftover(&self) -> Leftover {
        Leftover {
            fluids: self.fluids.clone(),
            bin_rooms: self.bin_rooms.clone(),
        }
    }
}
