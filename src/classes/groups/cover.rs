//! Covering the classes with groups at the least cost, as a linear program with a row per class.

use super::group::{Accept, ClassGroup};
use super::subsets::Subsets;
use crate::bounds::class_load;
use crate::certificate::{Bound, Proof};
use crate::effort::{Budget, Exhausted, Halt, Random, Sort};
use crate::lp::simplex::Simplex;
use crate::problem::Problem;

/// With more classes, a table of affordable size is too coarse to prove anything.
const MOST_CLASSES: usize = 150;
/// The most entries of the table.
const MOST_ENTRIES: usize = 2 << 20;
/// The checker's table is not cut to ranges. This keeps it below about 10^9 steps.
const MOST_CHECKER_STEPS: u128 = 500_000_000;
/// The weight of a price of one bin.
const UNIT: f64 = (1u64 << 30) as f64;
/// A group that costs more bins than this would overflow the weights.
const MOST_BINS: u128 = 1 << 24;
/// How far prices are moved toward the best so far, on each try to find a group.
const SMOOTHING: [f64; 2] = [0.6, 0.0];
/// The groups of a solution that are tried before a division gives up.
const TRIES: usize = 6;

#[derive(Clone)]
pub(super) struct Cover {
    capacity: u64,
    max_classes: usize,
    grid: u64,
    /// The problem's class of each row, in ascending order of load, and its load in cells.
    classes: Vec<usize>,
    cells: Vec<usize>,
    /// The rows that are still to be covered.
    open: Vec<usize>,
    subsets: Subsets,
    /// Each column carries its rows.
    simplex: Simplex<Vec<usize>>,
    centre: Vec<f64>,
    /// The best weights so far, by row, and the unit that they hold with.
    proof: (Vec<i64>, i64),
}

impl Cover {
    pub fn new(problem: &Problem) -> Option<Self> {
        let count = problem.classes.len();
        let max_classes = problem
            .rules
            .max_classes()
            .filter(|_| count <= MOST_CLASSES)?;
        let load = |index: usize| class_load(problem, &problem.classes[index]);
        let mut classes: Vec<usize> = (0..count).collect();
        classes.order_by_key(|&class| load(class));
        let total: u128 = (0..count).map(load).sum();
        if total / u128::from(problem.rules.capacity()) > MOST_BINS {
            return None;
        }
        let common = (0..count).map(load).fold(0, num_integer::gcd).max(1);
        let mut grid = common
            * (total / common * (count * count) as u128)
                .div_ceil(MOST_CHECKER_STEPS)
                .max(1);
        let cells = |grid: u128| {
            classes
                .iter()
                .map(|&class| (load(class) / grid) as usize)
                .collect::<Vec<_>>()
        };
        while Subsets::new(cells(grid)).entries() > MOST_ENTRIES {
            grid += common * (grid / common).div_ceil(2);
        }
        let mut cover = Self {
            capacity: problem.rules.capacity(),
            max_classes,
            grid: u64::try_from(grid).ok()?,
            cells: cells(grid),
            open: (0..count).collect(),
            subsets: Subsets::new(cells(grid)),
            simplex: Simplex::new(vec![1.0; count], 0),
            centre: classes
                .iter()
                .map(|&class| load(class) as f64 / problem.rules.capacity() as f64)
                .collect(),
            proof: (vec![0; count], 1),
            classes,
        };
        (0..count).for_each(|row| cover.add(vec![row]));
        Some(cover)
    }

    pub fn bound(&mut self, budget: &mut Budget) -> Result<Bound, Exhausted> {
        self.generate(0, budget)?;
        let mut weights = vec![0; self.classes.len()];
        self.classes
            .iter()
            .zip(&self.proof.0)
            .for_each(|(&class, &weight)| weights[class] = weight as u64);
        Ok(Bound {
            cost: self.proved(),
            proof: Proof::Groups {
                weights,
                unit: self.proof.1 as u64,
                grid: self.grid,
            },
        })
    }

    /// Rounds the program: takes one of its groups, and solves it again for the other classes.
    pub fn divide(
        &self,
        mut bins: u64,
        random: &mut Random,
        accept: Accept<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Vec<ClassGroup>>, Halt> {
        let (mut rest, mut groups) = (self.clone(), Vec::new());
        'groups: while !rest.open.is_empty() {
            if rest.cost(&rest.open) <= bins {
                let last = rest.class_group(&rest.open, bins);
                if accept(&last, budget)? {
                    groups.push(last);
                    break;
                }
            }
            rest.generate(bins, budget)?;
            if rest.simplex.objective() > bins as f64 + 1e-5 {
                return Ok(None);
            }
            let claims = rest
                .simplex
                .solution()
                .map(|(rows, value)| (rows.clone(), value * (0.2 + random.unit())));
            let mut claims: Vec<_> = claims.filter(|claim| claim.1 > 1e-4).collect();
            claims.order_by(|a, b| b.1.total_cmp(&a.1));
            for (rows, _) in claims.iter().take(TRIES) {
                let rows: Vec<_> = rows
                    .iter()
                    .copied()
                    .filter(|row| rest.open.contains(row))
                    .collect();
                let group = rest.class_group(&rows, rest.cost(&rows));
                if !rows.is_empty() && group.bins <= bins && accept(&group, budget)? {
                    bins -= group.bins;
                    rest.close(&rows);
                    groups.push(group);
                    continue 'groups;
                }
            }
            return Ok(None);
        }
        Ok(Some(groups))
    }

    /// Adds groups until the objective is down to `settle`, or its rounded value is proved.
    fn generate(&mut self, settle: u64, budget: &mut Budget) -> Result<(), Exhausted> {
        'rounds: loop {
            self.simplex.solve(budget)?;
            if self.simplex.objective() <= settle.max(self.proved()) as f64 + 1e-5
                || (settle > 0 && self.proved() > settle)
            {
                return Ok(());
            }
            let duals = self.simplex.duals().to_vec();
            for smoothing in SMOOTHING {
                let price = |&row: &usize| {
                    (duals[row] + smoothing * (self.centre[row] - duals[row]))
                        .clamp(0.0, 2.0 * MOST_BINS as f64)
                };
                let weights: Vec<i64> = self
                    .open
                    .iter()
                    .map(|row| (price(row) * UNIT) as i64)
                    .collect();
                let mut is_improved = false;
                for rows in self.price(&weights) {
                    if rows.iter().map(|&row| duals[row]).sum::<f64>()
                        > self.cost(&rows) as f64 + 1e-7
                    {
                        self.add(rows);
                        is_improved = true;
                    }
                }
                budget.spend(self.subsets.entries() as u64 / 2 + 1000 * self.open.len() as u64)?;
                if is_improved {
                    continue 'rounds;
                }
            }
            return Ok(());
        }
    }

    /// The group of each size with the most weight for its cost. Keeps the bound that this proves.
    fn price(&mut self, weights: &[i64]) -> Vec<Vec<usize>> {
        self.subsets.fill(weights);
        let (mut unit, mut groups) = (1, Vec::new());
        for count in 1..=self.open.len() {
            let (mut best, mut cost, mut holds) = ((0, 1, None), 0, None);
            for (total, weight) in self.subsets.totals(count) {
                if holds.is_none_or(|holds| total > holds) {
                    cost = self.cost_of(count, total);
                    holds = Some(
                        (u128::from(cost) * u128::from(self.capacity) / u128::from(self.grid))
                            .min(usize::MAX as u128) as usize,
                    );
                }
                if i128::from(weight) * i128::from(best.1) > i128::from(best.0) * i128::from(cost) {
                    best = (weight, cost, Some(total));
                }
            }
            unit = unit.max((best.0 as u64).div_ceil(best.1) as i64);
            let members = best.2.map(|total| self.subsets.members(count, total));
            groups.extend(
                members.map(|members| members.iter().map(|&member| self.open[member]).collect()),
            );
        }
        let sum = |weights: &[i64]| {
            weights
                .iter()
                .map(|&weight| i128::from(weight))
                .sum::<i128>()
        };
        if sum(weights) * i128::from(self.proof.1) > sum(&self.proof.0) * i128::from(unit) {
            self.open
                .iter()
                .zip(weights)
                .for_each(|(&row, &weight)| self.centre[row] = weight as f64 / unit as f64);
            self.proof = (weights.to_vec(), unit);
        }
        groups
    }

    fn proved(&self) -> u64 {
        self.proof
            .0
            .iter()
            .map(|&weight| weight as u128)
            .sum::<u128>()
            .div_ceil(self.proof.1 as u128) as u64
    }

    fn add(&mut self, rows: Vec<usize>) {
        let cost = self.cost(&rows);
        self.simplex.add_column(
            rows.clone(),
            cost as f64,
            rows.iter().map(|&row| (row, 1.0)),
        );
    }

    fn close(&mut self, rows: &[usize]) {
        rows.iter().for_each(|&row| self.simplex.set_rhs(row, 0.0));
        self.open.retain(|row| !rows.contains(row));
        self.subsets = Subsets::new(self.open.iter().map(|&row| self.cells[row]).collect());
        self.proof = (Vec::new(), 1);
    }

    fn class_group(&self, rows: &[usize], bins: u64) -> ClassGroup {
        let mut classes: Vec<_> = rows.iter().map(|&row| self.classes[row]).collect();
        classes.sort_unstable();
        ClassGroup {
            classes,
            bins,
            is_tight: false,
        }
    }

    fn cost(&self, rows: &[usize]) -> u64 {
        self.cost_of(rows.len(), rows.iter().map(|&row| self.cells[row]).sum())
    }

    fn cost_of(&self, classes: usize, cells: usize) -> u64 {
        let by_load = (cells as u128 * u128::from(self.grid)).div_ceil(self.capacity.into()) as u64;
        by_load
            .max(classes.saturating_sub(1).div_ceil(self.max_classes - 1) as u64)
            .max(1)
    }
}
