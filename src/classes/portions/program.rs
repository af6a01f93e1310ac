//! The linear program over portions, by column generation.
//!
//! It has a row for each width, which bins supply and classes use up, then one for each limited supply of bins,
//! and one for each kind of class. The dearest bin costs 1. Prices are smoothed toward the best so far.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::grid::{Grid, Kind};
use super::subsets::{Cutter, MOST_COPIES, Subsets, of_small_classes};
use super::tables::{Bins, Cuts, HEAVIEST, TOO_HEAVY};
use crate::bounds::cheapest_mix;
use crate::certificate::{Bound, ClassProof, Portions, Proof};
use crate::effort::{Budget, Exhausted, work};
use crate::lp::simplex::Simplex;
use crate::problem::Problem;

/// How far prices are moved toward the best so far, on each try to find columns.
const SMOOTHING: [f64; 3] = [0.7, 0.35, 0.0];
/// A higher class limit is left out of the program, since each class in a bin is a layer of the tables.
pub(super) const MOST_LAYERS: usize = 12;
/// What a bin beyond a supply costs.
const PENALTY: f64 = 100.0;
/// A column must gain this much, which is a little more than rounding the weights loses.
const LEAST_GAIN: f64 = 1e-6;
/// The columns that are kept for each row.
const COLUMNS_PER_ROW: usize = 4;

/// Widths, ascending, each with its number of portions. Only a long class has a part of one.
pub(super) type Widths = Vec<(usize, f64)>;

#[derive(Clone)]
pub(super) enum Column {
    /// A bin of this type.
    Bin(usize, Widths),
    /// One way to cut a class. Unless it is a fluid, this has the width and the subset of each portion too.
    Cut(Kind, Widths, Vec<(usize, usize)>),
    /// A portion takes the place of one that is a cell wider.
    Narrower,
}

pub(super) struct Program {
    pub grid: Grid,
    pub simplex: Simplex<Column>,
    /// Per class, unless it counts as a fluid.
    pub subsets: Vec<Option<Subsets>>,
    most_portions: Option<usize>,
    /// The cost that is 1 in the program.
    unit: f64,
    /// For each bin type, its cells and the row of any supply.
    bin_types: Vec<(usize, Option<usize>)>,
    /// The row of each kind, and its classes.
    kinds: BTreeMap<Kind, (usize, u64)>,
    /// The best prices so far, of the widths and then of the bin types, and the cost that they suggest.
    centre: Vec<f64>,
    estimate: f64,
    /// What those prices prove: the weights of the widths, the limits of the bin types and the total weight.
    proof: (Vec<i32>, Vec<u64>, u128),
}

impl Program {
    /// With no classes yet.
    pub fn new(problem: &Problem, grid: Grid) -> Self {
        let (rules, cells) = (grid.rules.clone(), grid.cells);
        let mut simplex = Simplex::new(vec![0.0; cells + 1], 0);
        let most_portions = (problem.rules.max_classes()).filter(|&limit| limit <= MOST_LAYERS);
        let unit = (rules.bin_types().iter()).fold(1, |most, bin| bin.cost.max(most)) as f64;
        let (mut bin_types, mut rate) = (Vec::new(), f64::MAX);
        for bin in rules.bin_types() {
            let row = bin.supply.map(|_| simplex.rows());
            if row.is_some() {
                simplex.add_row(0.0, PENALTY, |_| 0.0);
            }
            bin_types.push((grid.room(bin.capacity), row));
            rate = rate.min(bin.cost as f64 / unit / grid.room(bin.capacity).max(1) as f64);
        }
        let by_width = (0..=cells).map(|width| rate * width as f64);
        let costs = rules.bin_types().iter().map(|bin| bin.cost as f64 / unit);
        let mut program = Self {
            centre: by_width.chain(costs).collect(),
            subsets: of_small_classes(problem, &grid),
            grid,
            simplex,
            most_portions,
            unit,
            bin_types,
            kinds: BTreeMap::new(),
            estimate: f64::MIN,
            proof: (vec![0; cells + 1], Vec::new(), 0),
        };
        program.add_first_columns();
        program
    }

    /// The columns that make the program feasible and keep its prices from falling with the width.
    fn add_first_columns(&mut self) {
        for width in 0..self.grid.cells {
            (self.simplex).add_column(Column::Narrower, 0.0, [(width, 1.0), (width + 1, -1.0)]);
        }
        if self.most_portions.is_none() {
            self.simplex.add_column(Column::Narrower, 0.0, [(0, 1.0)]);
        }
        for bin_type in 0..self.bin_types.len() {
            let whole = vec![(self.bin_types[bin_type].0, 1.0)];
            self.add(Column::Bin(bin_type, whole), f64::MIN);
        }
    }

    /// Sets the classes of each kind, and takes the supplies from `grid`.
    pub fn set_demands(&mut self, kinds: impl Iterator<Item = (Kind, u64)>) {
        self.kinds.values_mut().for_each(|kind| kind.1 = 0);
        for (kind, classes) in kinds {
            if !self.kinds.contains_key(&kind) {
                // Falling short costs more than bins of its own would.
                let bins = match kind {
                    Kind::Fluid(shelving, volume) => {
                        volume as f64 / shelving.volume(self.grid.cells).max(1) as f64
                    }
                    Kind::Items(..) => MOST_COPIES as f64,
                };
                self.kinds.insert(kind, (self.simplex.rows(), 0));
                (self.simplex).add_row(0.0, 2.0 * PENALTY * (1.0 + bins), |_| 0.0);
            }
            self.kinds.entry(kind).and_modify(|kind| kind.1 = classes);
        }
        for &(row, classes) in self.kinds.values() {
            self.simplex.set_rhs(row, classes as f64);
        }
        for (bin, (_, row)) in self.grid.rules.bin_types().iter().zip(&self.bin_types) {
            if let Some((row, supply)) = row.zip(bin.supply) {
                self.simplex.set_rhs(row, -(supply as f64));
            }
        }
        self.estimate = f64::MIN;
        self.price(self.centre.clone(), f64::MIN);
    }

    /// The cost of the last solution, and about what the best prices prove.
    pub fn objective_and_estimate(&self) -> (f64, f64) {
        let objective = self.simplex.objective();
        (self.unit * objective, self.unit * self.estimate)
    }

    /// Solves the program, and adds columns. Returns false if there are none.
    pub fn round(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        self.simplex.solve(budget)?;
        (self.simplex).limit_columns(COLUMNS_PER_ROW * self.simplex.rows());
        let duals = self.simplex.duals();
        let bins = (self.grid.rules.bin_types().iter().zip(&self.bin_types))
            .map(|(bin, (_, row))| bin.cost as f64 / self.unit + row.map_or(0.0, |row| duals[row]));
        let duals = Vec::from_iter(duals[..=self.grid.cells].iter().copied().chain(bins));
        for smoothing in SMOOTHING {
            let blend = |(dual, centre): (&f64, &f64)| dual + smoothing * (centre - dual);
            let prices = duals.iter().zip(&self.centre).map(blend).collect();
            let (columns, work) = self.price(prices, LEAST_GAIN);
            budget.overspend(work)?;
            if columns > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the best bin for each width and the best cut of each kind at `prices`, if they gain `least_gain` at the
    /// duals. Keeps the prices if they are the best so far. Returns the new columns and the work.
    fn price(&mut self, mut prices: Vec<f64>, least_gain: f64) -> (u64, u64) {
        let (of_widths, of_bins) = prices.split_at_mut(self.grid.cells + 1);
        let scale = f64::from(HEAVIEST) / of_bins.iter().fold(1e-9, |most, price| price.max(most));
        let weigh = |price: &f64| ((price * scale) as i32).clamp(0, HEAVIEST);
        let mut weights = Vec::from_iter(of_widths.iter().map(weigh));
        weights[0] *= i32::from(self.most_portions.is_some());
        for width in 1..weights.len() {
            weights[width] = weights[width].max(weights[width - 1]);
        }

        let (mut columns, limits) = self.heaviest_bins(&weights, of_bins, scale);
        let (fluids, cells) = self.cut_fluids(&weights, &mut columns);
        let (items, steps) = self.cut_items(&weights, &mut columns);
        let total = fluids + items;
        let ratio = |(&limit, price): (&u64, &f64)| limit as f64 / price.max(1e-12);
        let rate = limits.iter().zip(&*of_bins).map(ratio).fold(1.0, f64::max);
        let rents = (self.grid.rules.bin_types().iter().zip(&*of_bins)).map(|(bin, price)| {
            (price - bin.cost as f64 / self.unit) * bin.supply.unwrap_or(0) as f64
        });
        let estimate = total as f64 / rate - rents.sum::<f64>();
        let layers = self.most_portions.unwrap_or(1) + 1;
        let work = work::vectorised(cells + layers * weights.len().pow(2))
            + 2 * work::LOOKUP * steps as u64
            + columns.len() as u64 * (work::BIN + weights.len() as u64);
        if estimate > self.estimate && limits.iter().all(|&limit| limit < TOO_HEAVY as u64) {
            (of_widths.iter_mut().zip(&weights))
                .for_each(|(price, &weight)| *price = f64::from(weight) / rate);
            (self.centre, self.estimate, self.proof) = (prices, estimate, (weights, limits, total));
        }
        let add = |column| u64::from(self.add(column, least_gain));
        (columns.into_iter().map(add).sum(), work)
    }

    /// For each width the bin that exceeds its price most, and for each type the most that a bin weighs.
    fn heaviest_bins(
        &self,
        weights: &[i32],
        prices: &[f64],
        scale: f64,
    ) -> (Vec<Column>, Vec<u64>) {
        let table = Bins::new(weights, self.most_portions);
        let (mut bins, mut limits) = (Vec::new(), vec![0; prices.len()]);
        // A width that weighs no more than the one below is in no better bin.
        let rises = |&width: &usize| width == 0 || weights[width] > weights[width - 1];
        for width in (0..weights.len()).filter(rises) {
            let (mut best, bin_types) = ((f64::MIN, 0), self.bin_types.iter().enumerate());
            for (bin_type, &(cells, _)) in bin_types.filter(|bin| bin.1.0 >= width) {
                let weight = table.weight(cells, width);
                limits[bin_type] = limits[bin_type].max(weight as u64);
                let gain = f64::from(weight) - scale * prices[bin_type];
                if gain > best.0 {
                    best = (gain, bin_type);
                }
            }
            bins.push((best.1, table.widths(self.bin_types[best.1].0, width)));
        }
        bins.sort_unstable();
        let column =
            |(bin_type, widths): (usize, Vec<usize>)| Column::Bin(bin_type, counted(widths));
        (bins.into_iter().dedup().map(column).collect(), limits)
    }

    /// Appends the lightest cut of each fluid to `columns`. Returns what all those classes then weigh, and the cells
    /// that it read.
    fn cut_fluids(&self, weights: &[i32], columns: &mut Vec<Column>) -> (u128, usize) {
        let fluids = self.kinds.iter().filter_map(|kind| match kind {
            (&Kind::Fluid(shelving, volume), &(_, classes @ 1..)) => {
                Some((shelving, volume, classes))
            }
            _ => None,
        });
        let (fluids, mut total, mut cells) = (Vec::from_iter(fluids), 0, 0);
        for alike in fluids.chunk_by(|a, b| a.0 == b.0) {
            let shelving = alike[0].0;
            let most_counted =
                u128::from(Portions::MOST_COUNTED) * shelving.volume(self.grid.cells) as u128;
            let longest = alike.iter().rfind(|fluid| fluid.1 <= most_counted);
            let longest = longest.map_or(0, |fluid| fluid.1 as usize);
            let table = Cuts::new(weights, shelving, longest);
            let frugal = table.most_frugal();
            cells += (longest + 30) * weights.len();
            for &(_, volume, classes) in alike {
                let (weight, widths) = match volume > most_counted {
                    true => (
                        volume * table.single[frugal] as u128 / frugal as u128,
                        vec![(shelving.width(frugal), volume as f64 / frugal as f64)],
                    ),
                    false => (
                        table.least[volume as usize] as u128,
                        counted(table.widths(volume as usize)),
                    ),
                };
                total += weight * u128::from(classes);
                let kind = Kind::Fluid(shelving, volume);
                columns.push(Column::Cut(kind, widths, Vec::new()));
            }
        }
        (total, cells)
    }

    /// Appends the lightest cut of each class of few items to `columns`. Returns what those weigh, and the steps.
    fn cut_items(&self, weights: &[i32], columns: &mut Vec<Column>) -> (u128, usize) {
        let (mut total, mut steps) = (0, 0);
        for (&kind, &(_, classes)) in &self.kinds {
            if let (Kind::Items(class, subset), 1) = (kind, classes)
                && let Some(subsets) = &self.subsets[class]
            {
                let mut cutter = Cutter::new(subsets, weights);
                total += cutter.least(subset) as u128;
                steps += cutter.steps;
                let portions = cutter.portions(subset);
                let widths = counted(portions.iter().map(|portion| portion.0).collect());
                columns.push(Column::Cut(kind, widths, portions));
            }
        }
        (total, steps)
    }

    /// Adds `column` if it gains more than `least_gain`, and says whether it does.
    fn add(&mut self, column: Column, least_gain: f64) -> bool {
        let (cost, widths, sign, row) = match &column {
            Column::Bin(bin_type, widths) => {
                let cost = self.grid.rules.bin_types()[*bin_type].cost as f64 / self.unit;
                (cost, widths, 1.0, self.bin_types[*bin_type].1)
            }
            Column::Cut(kind, widths, _) => (0.0, widths, -1.0, Some(self.kinds[kind].0)),
            Column::Narrower => return false,
        };
        let entries = widths.iter().map(|&(width, count)| (width, sign * count));
        let entries = Vec::from_iter(entries.chain(row.map(|row| (row, -sign))));
        let worth = |&(row, entry): &(usize, f64)| entry * self.simplex.duals()[row];
        let gains = entries.iter().map(worth).sum::<f64>() - cost > least_gain;
        if gains {
            self.simplex.add_column(column, cost, entries);
        }
        gains
    }

    /// What the best prices prove, if the grid is relaxed.
    pub fn bound(&self, problem: &Problem) -> Bound {
        let (weights, limits, total) = &self.proof;
        let cost = cheapest_mix(&self.grid.rules, limits, *total).lower_bound;
        let small = (problem.classes.iter().zip(&self.subsets)).filter(|class| class.1.is_some());
        let classes = small.map(|(class, _)| ClassProof {
            class: class.label,
            proof: Proof::Subsets {
                limited: Vec::new(),
            },
        });
        let proof = Proof::Portions(Portions {
            cost,
            limits_classes: self.most_portions.is_some(),
            weights: weights.iter().map(|weight| weight.unsigned_abs()).collect(),
            limits: limits.clone(),
            classes: classes.collect(),
        });
        Bound { cost, proof }
    }
}

fn counted(mut widths: Vec<usize>) -> Widths {
    widths.sort_unstable();
    let runs = widths.into_iter().dedup_with_count();
    Vec::from_iter(runs.map(|(portions, width)| (width, portions as f64)))
}
