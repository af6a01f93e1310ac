//! Undoing the merging of equal bins.
//!
//! A filler gives each shelf of a configuration one total for all its repeats. Sharing that out
//! evenly would leave many partly filled shelves in every bin, and each could overflow by an item.
//! Instead the bins are cut into runs, at most 2s + 1 for s open shelves, such that a run either is
//! a single bin or has at most one partly filled shelf. `docs/algorithm.md` has the proof.

/// The fluid on one shelf of one bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Share {
    /// The position of the shelf in its configuration.
    pub shelf: usize,
    pub class: usize,
    pub amount: u64,
    /// The amount at which the shelf is full.
    pub room: u64,
}

impl Share {
    pub fn is_partial(&self) -> bool {
        0 < self.amount && self.amount < self.room
    }
}

/// Bins with the same configuration and the same fluid.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub configuration: usize,
    pub repeat: u64,
    /// In the order of the shelves.
    pub shares: Vec<Share>,
}

/// The room that the big items of one configuration leave.
pub(super) struct Vacancy {
    pub repeat: u64,
    pub bin_room: u64,
    /// The open shelves, with amounts of 0.
    pub shares: Vec<Share>,
}

impl Vacancy {
    /// Shares out `totals`, one per open shelf, which fit these bins taken together.
    pub fn unmerge(&self, configuration: usize, totals: &[u128], runs: &mut Vec<Run>) {
        let mut totals = totals.to_vec();
        let mut bins = self.repeat;
        while bins > 0 {
            let mut shares = self.shares.clone();
            // Each shelf first gets what the other bins cannot take, then as much as fits.
            let mut bin_room = self.bin_room;
            for (share, total) in shares.iter_mut().zip(&totals) {
                let elsewhere = u128::from(bins - 1) * u128::from(share.room);
                share.amount = total.saturating_sub(elsewhere) as u64;
                bin_room -= share.amount;
            }
            for (share, &total) in shares.iter_mut().zip(&totals) {
                let most = total.min(share.room.into()) as u64;
                let more = bin_room.min(most - share.amount);
                share.amount += more;
                bin_room -= more;
            }
            let limits = shares.iter().zip(&totals).flat_map(|(share, &total)| {
                let unused = u128::from(bins) * u128::from(share.room) - total;
                [
                    total.checked_div(share.amount.into()),
                    unused.checked_div((share.room - share.amount).into()),
                ]
            });
            let repeat = limits.flatten().fold(bins.into(), u128::min) as u64;
            for (share, total) in shares.iter().zip(&mut totals) {
                *total -= u128::from(repeat) * u128::from(share.amount);
            }
            bins -= repeat;
            shares.retain(|share| share.amount > 0);
            runs.push(Run {
                configuration,
                repeat,
                shares,
            });
        }
    }
}
