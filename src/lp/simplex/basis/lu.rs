//! The basis as a product L · K · U · D, with its rows and positions in pivot order.
//!
//! L and U are sparse triangles, K is the identity but for a dense last block, and D is diagonal.

use super::super::vector::Vector;
use super::dense_lu::DenseLu;
use super::markowitz::{Elimination, Failure, charge};
use super::triangle::Triangle;
use crate::effort::Budget;

/// The rows or the positions in pivot order, and the place of each in that order.
#[derive(Clone, Debug)]
struct Order {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl Order {
    fn new(members: Vec<u32>) -> Self {
        let mut places = vec![0; members.len()];
        for (place, &member) in members.iter().enumerate() {
            places[member as usize] = place as u32;
        }
        Self { members, places }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Lu {
    rows: Order,
    positions: Order,
    /// Each with its transpose.
    lower: [Triangle; 2],
    upper: [Triangle; 2],
    block: DenseLu,
    /// The reciprocals of D.
    scales: Vec<f64>,
    /// The vector being solved, in pivot order.
    scratch: Vector,
}

impl Lu {
    pub fn new(columns: &[&[(usize, f64)]], budget: &mut Budget) -> Result<Self, Failure> {
        let size = columns.len();
        let Elimination {
            mut rows,
            positions,
            mut scales,
            mut lower,
            mut upper,
            rest,
        } = Elimination::new(columns, budget)?;
        let sparse = scales.len();
        let block = DenseLu::new(rest, &mut rows[sparse..], &positions[sparse..], budget)?;
        let (rows, positions) = (Order::new(rows), Order::new(positions));
        scales.resize(size, 1.0);
        for entry in &mut lower {
            entry.to = rows.places[entry.to as usize];
        }
        for entry in &mut upper {
            entry.from = positions.places[entry.from as usize];
            entry.value *= scales[entry.from as usize];
        }
        charge(8 * (size + lower.len() + upper.len()), budget)?;
        Ok(Self {
            lower: Triangle::with_transpose(size, &lower),
            upper: Triangle::with_transpose(size, &upper),
            rows,
            positions,
            block,
            scales,
            scratch: Vector::default(),
        })
    }

    /// The work of a solve whose result has no zeros.
    pub fn full_work(&self) -> u64 {
        (2 * self.scales.len() + self.lower[0].len() + self.upper[0].len()) as u64
            + self.block.work()
    }

    /// Adds the inverse times `column` to `out`, which is zero. Returns the work.
    pub fn solve(&mut self, column: &Vector, out: &mut Vector) -> u64 {
        self.scratch.reset(self.scales.len());
        for (row, value) in column.entries() {
            self.scratch.add(self.rows.places[row] as usize, value);
        }
        let work = self.lower[0].solve_forward(&mut self.scratch)
            + self.solve_block(DenseLu::solve)
            + self.upper[0].solve_backward(&mut self.scratch);
        let scale = |place: usize| self.scales[place];
        work + unpermute(&mut self.scratch, &self.positions, scale, out)
    }

    /// Adds `vector` times the inverse to `out`, which is zero. Returns the work.
    pub fn solve_transposed(&mut self, vector: &Vector, out: &mut Vector) -> u64 {
        self.scratch.reset(self.scales.len());
        for (position, value) in vector.entries() {
            let place = self.positions.places[position] as usize;
            self.scratch.add(place, value * self.scales[place]);
        }
        let work = self.upper[1].solve_forward(&mut self.scratch)
            + self.solve_block(DenseLu::solve_transposed)
            + self.lower[1].solve_backward(&mut self.scratch);
        work + unpermute(&mut self.scratch, &self.rows, |_| 1.0, out)
    }

    fn solve_block(&mut self, solve: impl Fn(&DenseLu, &mut [f64])) -> u64 {
        let (vector, end) = (&mut self.scratch, self.scales.len());
        let start = end - self.block.size();
        if vector.values[start..].iter().all(|&value| value == 0.0) {
            return self.block.size() as u64 / 2;
        }
        solve(&self.block, &mut vector.values[start..]);
        (start..end).for_each(|place| vector.marks.insert(place));
        self.block.work()
    }
}

/// Moves a vector out of pivot order, scaling each entry. Returns the work.
fn unpermute(
    vector: &mut Vector,
    order: &Order,
    scale: impl Fn(usize) -> f64,
    out: &mut Vector,
) -> u64 {
    if vector.is_dense {
        out.is_dense = true;
        for (place, (&member, value)) in order.members.iter().zip(&vector.values).enumerate() {
            out.values[member as usize] = value * scale(place);
        }
        return order.members.len() as u64;
    }
    vector.index(0.0);
    for (place, value) in vector.entries() {
        out.add(order.members[place] as usize, value * scale(place));
    }
    vector.work()
}
