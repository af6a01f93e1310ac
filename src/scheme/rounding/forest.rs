//! Making the partly filled shelves a rooted forest on classes and bins.
//!
//! A partly filled shelf joins its class to its bin. Around a cycle of such shelves, fluid can be
//! added and removed in turn with no total changing, until one is empty or full. In the forest that
//! remains, a class overfills the shelves to its children and gives the shelf to its parent what is
//! left, so a bin has only one partly filled shelf that overflows: the one to its own parent.
//!
//! Each shelf costs at most a walk from two nodes to their roots.

use super::runs::{Run, Share};
use crate::effort::{Budget, Exhausted, work};

/// A share, by its run and its position there.
pub(super) type Place = (usize, usize);

/// Moves fluid until no cycle is left, and returns the share that joins each class to its parent.
pub(super) fn untangle(
    classes: usize,
    runs: &mut [Run],
    budget: &mut Budget,
) -> Result<Vec<Option<Place>>, Exhausted> {
    let mut forest = Forest {
        parents: vec![None; classes + runs.len()],
        joined: vec![false; classes + runs.len()],
        runs,
    };
    for run in 0..forest.runs.len() {
        let shares = &forest.runs[run].shares;
        let partial = Vec::from_iter((0..shares.len()).filter(|&share| shares[share].is_partial()));
        // Bins with one such shelf are leaves below its class. That covers every repeated bin.
        if partial.len() > 1 {
            for share in partial {
                let steps = forest.insert(classes + run, (run, share));
                if budget.spend(steps * work::STEP).is_err() && budget.is_stopped() {
                    return Err(Exhausted);
                }
            }
        }
    }
    let to_parent = |parent: &Option<(usize, Place)>| parent.map(|(_, place)| place);
    Ok(forest.parents[..classes].iter().map(to_parent).collect())
}

/// The nodes are the classes, then the runs.
struct Forest<'a> {
    parents: Vec<Option<(usize, Place)>>,
    /// Whether a node has ever had an edge.
    joined: Vec<bool>,
    runs: &'a mut [Run],
}

impl Forest<'_> {
    fn share(&mut self, (run, share): Place) -> &mut Share {
        &mut self.runs[run].shares[share]
    }

    /// Adds the edge from `bin` along the share at `place`, and returns the steps taken.
    fn insert(&mut self, bin: usize, place: Place) -> u64 {
        let class = self.share(place).class;
        let [new_class, new_bin] =
            [class, bin].map(|node| !std::mem::replace(&mut self.joined[node], true));
        if new_class || new_bin {
            let (child, parent) = if new_bin { (bin, class) } else { (class, bin) };
            self.parents[child] = Some((parent, place));
            return 1;
        }
        let steps = self.make_root(bin);
        let mut path = Vec::new();
        let mut top = class;
        while let Some((parent, edge)) = self.parents[top] {
            path.push((top, edge));
            top = parent;
        }
        if top == bin {
            self.cancel(place, &path);
        }
        if self.share(place).is_partial() {
            self.parents[bin] = Some((class, place));
        }
        steps + path.len() as u64
    }

    /// Turns round the path from `node` to its root, and returns its length.
    fn make_root(&mut self, mut node: usize) -> u64 {
        let (mut below, mut steps) = (None, 1);
        while let Some((parent, place)) = std::mem::replace(&mut self.parents[node], below) {
            below = Some((node, place));
            node = parent;
            steps += 1;
        }
        steps
    }

    /// Adds fluid at `place`, and takes and adds it in turn along `path`, which leads from that
    /// share's class back to its bin. Edges that end up empty or full are cut.
    fn cancel(&mut self, place: Place, path: &[(usize, Place)]) {
        let free = |share: &Share| share.room - share.amount;
        let mut shift = free(self.share(place));
        for (step, &(_, edge)) in path.iter().enumerate() {
            let share = self.share(edge);
            let gives = step.is_multiple_of(2);
            shift = shift.min(if gives { share.amount } else { free(share) });
        }
        self.share(place).amount += shift;
        for (step, &(child, edge)) in path.iter().enumerate() {
            let share = self.share(edge);
            match step % 2 {
                0 => share.amount -= shift,
                _ => share.amount += shift,
            }
            if !share.is_partial() {
                self.parents[child] = None;
            }
        }
    }
}
