//! The filling problem as a maximum flow from classes, along shelves, to bins.
//!
//! Dinic's method: each phase finds the distances from the classes that have fluid left, then fills
//! every shortest path to a bin with room. Its time depends on the number of shelves, not on the
//! amounts, and it starts from any flow, so it also repairs the answers of other methods.

/// A shelf that may take small items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenShelf {
    pub(crate) class: usize,
    pub(crate) bin: usize,
    pub(crate) room: u128,
}

impl OpenShelf {
    /// Whose fluid it takes, as an index into [`FillRequest::fluids`](super::FillRequest::fluids).
    pub fn class(&self) -> usize {
        self.class
    }

    /// Where it stands, as an index into [`FillRequest::bin_rooms`](super::FillRequest::bin_rooms).
    pub fn bin(&self) -> usize {
        self.bin
    }

    /// The most fluid that it takes; above 0. Its bin may have less room than this.
    pub fn room(&self) -> u128 {
        self.room
    }
}

/// The fluid and the room that some amounts leave over.
pub(super) struct Leftover {
    pub fluids: Vec<u128>,
    pub bin_rooms: Vec<u128>,
}

/// Raises `amounts`, which leave `left` over, to a maximum flow.
pub(super) fn augment(shelves: &[OpenShelf], amounts: &mut [u128], left: Leftover) {
    let classes = left.fluids.len();
    let mut touching = vec![Vec::new(); classes + left.bin_rooms.len()];
    for (index, shelf) in shelves.iter().enumerate() {
        touching[shelf.class].push(index);
        touching[classes + shelf.bin].push(index);
    }
    let mut network = Network {
        shelves,
        amounts,
        classes,
        spare: [left.fluids, left.bin_rooms].concat(),
        touching,
    };
    while let Some(distances) = network.distances() {
        let mut tried = vec![0; distances.len()];
        for class in 0..classes {
            network.drain(class, &distances, &mut tried);
        }
    }
}

/// The nodes are the classes, then the bins.
struct Network<'a> {
    shelves: &'a [OpenShelf],
    amounts: &'a mut [u128],
    classes: usize,
    /// The fluid that a class has left, or the room that a bin has left.
    spare: Vec<u128>,
    /// The shelves at each node.
    touching: Vec<Vec<usize>>,
}

impl Network<'_> {
    /// The other end of `shelf`, and how much more can flow there from `node`.
    fn cross(&self, node: usize, shelf: usize) -> (usize, u128) {
        let OpenShelf { class, bin, room } = self.shelves[shelf];
        if node < self.classes {
            (self.classes + bin, room - self.amounts[shelf])
        } else {
            (class, self.amounts[shelf])
        }
    }

    fn is_outlet(&self, node: usize) -> bool {
        node >= self.classes && self.spare[node] > 0
    }

    /// Steps from the nearest class with fluid left, unless no bin with room can be reached.
    fn distances(&self) -> Option<Vec<usize>> {
        let mut distances = vec![usize::MAX; self.spare.len()];
        let mut queue = Vec::from_iter((0..self.classes).filter(|&class| self.spare[class] > 0));
        queue.iter().for_each(|&class| distances[class] = 0);
        let mut visited = 0;
        while let Some(&node) = queue.get(visited) {
            visited += 1;
            for &shelf in &self.touching[node] {
                let (next, width) = self.cross(node, shelf);
                if width > 0 && distances[next] == usize::MAX {
                    distances[next] = distances[node] + 1;
                    queue.push(next);
                }
            }
        }
        let reachable = queue.iter().any(|&node| self.is_outlet(node));
        reachable.then_some(distances)
    }

    /// Sends fluid of `class` along shortest paths. `tried` counts each node's dead ends.
    fn drain(&mut self, class: usize, distances: &[usize], tried: &mut [usize]) {
        // A loop with its own stack, as a path may pass through every class.
        let mut path: Vec<(usize, usize)> = Vec::new();
        let mut node = class;
        while self.spare[class] > 0 {
            if self.is_outlet(node) {
                self.send(class, &path, node);
                path.clear();
                node = class;
            } else if let Some(&shelf) = self.touching[node].get(tried[node]) {
                let (next, width) = self.cross(node, shelf);
                if width > 0 && distances[next] == distances[node] + 1 {
                    path.push((node, shelf));
                    node = next;
                } else {
                    tried[node] += 1;
                }
            } else if let Some((previous, _)) = path.pop() {
                tried[previous] += 1;
                node = previous;
            } else {
                return;
            }
        }
    }

    fn send(&mut self, class: usize, path: &[(usize, usize)], outlet: usize) {
        let widths = path.iter().map(|&(node, shelf)| self.cross(node, shelf).1);
        let amount = widths.fold(self.spare[class].min(self.spare[outlet]), u128::min);
        self.spare[class] -= amount;
        self.spare[outlet] -= amount;
        for &(node, shelf) in path {
            if node < self.classes {
                self.amounts[shelf] += amount;
            } else {
                self.amounts[shelf] -= amount;
            }
        }
    }
}
