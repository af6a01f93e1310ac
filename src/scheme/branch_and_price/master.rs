//! The configuration LP over the columns found so far: one row for each group and fluid that is
//! still wanted, and one for each side constraint.
//!
//! Costs leave this file in *steps* of their greatest common divisor, so that every packing costs a
//! whole number. In the simplex and in prices, the dearest bin costs 1.

use std::sync::Arc;

use crate::certificate::Feature;
use crate::effort::{Budget, Exhausted};
use crate::lp::simplex::{Simplex, retain};
use crate::problem::BinType;
use crate::scheme::configuration::{Column, Configuration, Demand, RoundedInstance};
use crate::scheme::pricing::{Prices, Term};

/// What breaking a side constraint by 1 costs at first, in bins.
const FIRST_PENALTY: f64 = 100.0;
/// A smaller price is taken for the error of floats, where a free bin type must weigh exactly 0.
const NOISE: f64 = 1e-9;
/// The steps that a bound may lose so that a free bin type with a supply gets a price above 0.
const FREE_TYPE_ALLOWANCE: f64 = 1e-3;
/// The columns kept, per row, when there are half as many again.
const COLUMNS_PER_ROW: usize = 4;
/// The program is rebuilt once no more than this share of its rows are still wanted.
const SHRINK_AT: f64 = 0.75;

/// A limit on the sum of a term over all bins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Constraint {
    pub term: Term,
    pub limit: u64,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// A class needs at least `limit` shelves for its volume, or all classes do to be one group.
    FewestShelves,
    /// There are `limit` bins of a type.
    Supply,
    /// A set of items makes at most `limit` pairs.
    Cut,
    /// A branch has at most `limit`.
    AtMost,
    /// A branch has at least `limit`.
    AtLeast,
}

impl Constraint {
    /// The factor that turns it into a covering row.
    pub fn sign(&self) -> f64 {
        if matches!(self.reason, Reason::FewestShelves | Reason::AtLeast) {
            1.0
        } else {
            -1.0
        }
    }
}

/// A row, and the amount that is 1 in it. That is about a bin's worth, so entries are at most 1.
#[derive(Clone, Copy, Debug)]
struct Row {
    index: usize,
    unit: u64,
}

#[derive(Clone)]
pub(super) struct Master {
    pub instance: Arc<RoundedInstance>,
    pub demand: Demand,
    /// The steps that the dearest bin costs, or 1 if all are free.
    pub scale: f64,
    /// The cost of one step.
    pub step: u64,
    /// Supplies come first.
    constraints: Vec<Constraint>,
    group_rows: Vec<Option<Row>>,
    fluid_rows: Vec<Option<Row>>,
    demand_rows: usize,
    penalty: f64,
    seed: u64,
    simplex: Simplex<Arc<Column>>,
}

impl Master {
    pub fn new(
        instance: Arc<RoundedInstance>,
        demand: Demand,
        seeds: impl IntoIterator<Item = Configuration>,
    ) -> Self {
        let bin_types = instance.rules.bin_types();
        let dearest = bin_types.iter().map(|own| own.cost).max().unwrap_or(0);
        let supply = |(index, own): (usize, &BinType)| {
            Some(Constraint {
                term: Term::Feature(Feature::Types { types: vec![index] }),
                limit: own.supply?,
                reason: Reason::Supply,
            })
        };
        // A supply that exceeds the items is never used up, and would only swamp the other rows.
        let groups = demand.groups.iter().map(|&count| u128::from(count));
        let most_bins: u128 = groups.chain(demand.fluids.iter().copied()).sum();
        let supplies = bin_types.iter().enumerate().filter_map(supply);
        let supplies = supplies
            .filter(|supply| u128::from(supply.limit) < most_bins)
            .collect();
        let column =
            |configuration| Arc::new(Column::new(&instance, configuration, &[], &demand, &[]));
        let columns = seeds.into_iter().map(column).collect();
        let mut master = Self {
            scale: (dearest / instance.rules.cost_step()).max(1) as f64,
            step: instance.rules.cost_step(),
            constraints: Vec::new(),
            group_rows: vec![None; instance.groups.len()],
            fluid_rows: vec![None; instance.classes.len()],
            demand_rows: 0,
            penalty: FIRST_PENALTY,
            seed: 0,
            simplex: Simplex::new(Vec::new(), 0),
            demand,
            instance,
        };
        master.rebuild(columns, 0);
        master.constrain(&[], supplies);
        master
    }

    /// Whether some bin costs several steps.
    pub fn has_costs(&self) -> bool {
        self.scale > 1.0
    }

    /// What a bin of this type costs, in steps.
    pub fn steps(&self, bin_type: usize) -> u64 {
        self.instance.rules.bin_types()[bin_type].cost / self.step
    }

    /// The same where the dearest bin costs 1.
    pub fn cost(&self, bin_type: usize) -> f64 {
        self.steps(bin_type) as f64 / self.scale
    }

    /// The rows for supplies: each one's position among the constraints, its type, and the bins left.
    pub fn supplies(&self) -> impl Iterator<Item = (usize, usize, u64)> + '_ {
        let constraints = self.constraints.iter().enumerate();
        constraints.map_while(
            |(index, constraint)| match (constraint.reason, &constraint.term) {
                (Reason::Supply, Term::Feature(Feature::Types { types })) => {
                    Some((index, types[0], constraint.limit))
                }
                _ => None,
            },
        )
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    pub fn rows(&self) -> usize {
        self.demand_rows + self.constraints.len()
    }

    pub fn pivot_work(&self) -> u64 {
        self.simplex.pivot_work()
    }

    pub fn copy_work(&self) -> u64 {
        2 * self.pivot_work() + 100 * self.rows() as u64
    }

    pub fn solve(&mut self, budget: &mut Budget) -> Result<f64, Exhausted> {
        self.simplex.solve(budget)?;
        self.simplex
            .limit_columns(COLUMNS_PER_ROW * self.rows() + 50);
        Ok(self.scale * self.simplex.objective())
    }

    pub fn polish(&mut self, budget: &mut Budget) -> Result<f64, Exhausted> {
        self.simplex.polish(budget)?;
        Ok(self.scale * self.simplex.objective())
    }

    pub fn add(&mut self, column: Arc<Column>) {
        let entries: Vec<_> = self.entries(&column).collect();
        let cost = self.cost(column.bin_type());
        self.simplex.add_column(column, cost, entries);
    }

    /// Adds the columns of `other` that it does not share with this program.
    pub fn adopt_columns(&mut self, other: &Self) {
        let mut known: Vec<_> = self.simplex.columns().map(Arc::as_ptr).collect();
        known.sort_unstable();
        for column in other.simplex.columns() {
            if known.binary_search(&Arc::as_ptr(column)).is_err() {
                self.add(Arc::clone(column));
            }
        }
    }

    pub fn reduced_cost(&self, column: &Column) -> f64 {
        self.cost(column.bin_type())
            - self
                .entries(column)
                .map(|(row, entry)| entry * self.simplex.duals()[row])
                .sum::<f64>()
    }

    pub fn prices(&self) -> Prices {
        let duals = self.simplex.duals();
        let price =
            |row: Option<Row>| row.map_or(0.0, |row| duals[row.index].max(0.0) / row.unit as f64);
        let portion = |class| self.demand.portion(class, self.instance.capacity()) as f64;
        let groups = self.group_rows.iter().zip(&self.demand.groups);
        let terms = self.constraints.iter().zip(&duals[self.demand_rows..]);
        let mut prices = Prices {
            bins: Vec::new(),
            groups: groups
                .map(|(&row, &count)| if count > 0 { price(row) } else { 0.0 })
                .collect(),
            fluids: self
                .fluid_rows
                .iter()
                .enumerate()
                .map(|(class, &row)| price(row) * portion(class))
                .collect(),
            terms: terms
                .map(|(constraint, dual)| constraint.sign() * dual.max(0.0))
                .collect(),
        };
        prices.bins = self.bin_prices();
        for (index, bin_type, _) in self.supplies() {
            prices.bins[bin_type] -= std::mem::take(&mut prices.terms[index]);
        }
        if (0..prices.bins.len()).any(|bin_type| self.cost(bin_type) == 0.0) {
            let noise = prices.terms.iter_mut().filter(|price| price.abs() < NOISE);
            noise.for_each(|price| *price = 0.0);
        }
        prices
    }

    /// The price of each bin type while no supply is scarce.
    pub fn bin_prices(&self) -> Vec<f64> {
        let bin_types = self.instance.rules.bin_types();
        let price = |(index, own): (usize, &BinType)| match (own.cost, own.supply) {
            (0, Some(supply)) => {
                FREE_TYPE_ALLOWANCE / (self.scale * bin_types.len() as f64 * supply.max(1) as f64)
            }
            _ => self.cost(index),
        };
        bin_types.iter().enumerate().map(price).collect()
    }

    /// The columns in use, and how many bins of each.
    pub fn solution(&self) -> impl Iterator<Item = (&Arc<Column>, f64)> {
        self.simplex.solution().filter(|entry| entry.1 > 0.0)
    }

    /// By how much the solution breaks side constraints.
    pub fn shortfall(&self) -> f64 {
        self.simplex.shortfall()
    }

    /// Makes breaking a side constraint dearer, unless floats could no longer tell.
    pub fn raise_penalty(&mut self) -> bool {
        self.penalty *= 30.0;
        self.simplex.set_penalty(self.penalty);
        self.penalty < 1e8
    }

    pub fn reseed(&mut self, seed: u64) {
        self.seed = seed;
    }

    /// Whether the solution covers a group with no copy to spare.
    pub fn is_tight(&self, group: usize) -> bool {
        self.demand.groups[group] > 0
            && self.group_rows[group].is_some_and(|row| !self.simplex.is_slack(row.index))
    }

    /// Whether a side constraint has room to spare, so that dropping it changes nothing now.
    pub fn is_slack(&self, constraint: usize) -> bool {
        self.simplex.is_slack(self.demand_rows + constraint)
    }

    /// Keeps the side constraints for which `keep` is true, and adds `new` after them.
    pub fn constrain(&mut self, keep: &[bool], new: Vec<Constraint>) {
        let rows: Vec<bool> = std::iter::repeat_n(true, self.demand_rows)
            .chain(keep.iter().copied())
            .collect();
        self.simplex.retain_rows(&rows);
        retain(&mut self.constraints, keep);
        for constraint in new {
            let entry =
                |column: &Arc<Column>| constraint.sign() * constraint.term.of(column) as f64;
            self.simplex.add_row(
                constraint.sign() * constraint.limit as f64,
                self.penalty,
                entry,
            );
            self.constraints.push(constraint);
        }
    }

    /// Takes bins out of the demand. The only side constraints are `Supply` and `FewestShelves`.
    pub fn remove(&mut self, bins: &[(Arc<Column>, u64)]) {
        bins.iter()
            .for_each(|(column, repeat)| self.demand.remove(column, *repeat));
        let wanted = self
            .demand
            .groups
            .iter()
            .filter(|&&count| count > 0)
            .count()
            + self
                .demand
                .fluids
                .iter()
                .filter(|&&fluid| fluid > 0)
                .count();
        let mut stale = wanted as f64 <= SHRINK_AT * self.demand_rows as f64;
        for (row, amount) in self.amounts().collect::<Vec<_>>() {
            self.simplex
                .set_rhs(row.index, amount as f64 / row.unit as f64);
            // What is left of a row must stay well above the simplex's tolerances.
            stale |= amount > 0 && amount < u128::from(row.unit / 1000);
        }
        for (row, constraint) in (self.demand_rows..).zip(&mut self.constraints) {
            if let Term::Feature(Feature::Shelves { class }) = constraint.term {
                constraint.limit = self.demand.fewest_shelves(&self.instance, class);
            } else {
                let used = bins
                    .iter()
                    .map(|(column, repeat)| constraint.term.of(column).saturating_mul(*repeat));
                constraint.limit = used.fold(constraint.limit, u64::saturating_sub);
            }
            self.simplex.set_rhs(row, constraint.limit as f64);
        }
        if stale {
            self.shrink();
        }
    }

    /// Rebuilds the program without the rows and columns that are no longer wanted.
    pub fn shrink(&mut self) {
        let mut basic: Vec<_> = self
            .simplex
            .solution()
            .filter(|entry| self.demand.wants(entry.0))
            .collect();
        basic.sort_by(|a, b| b.1.total_cmp(&a.1));
        let others = self
            .simplex
            .others()
            .filter(|column| self.demand.wants(column));
        self.rebuild(
            basic
                .iter()
                .map(|entry| entry.0)
                .chain(others)
                .cloned()
                .collect(),
            basic.len(),
        );
    }

    /// Builds the program anew for what is wanted, starting from the first `basic` of `columns`.
    fn rebuild(&mut self, columns: Vec<Arc<Column>>, basic: usize) {
        let mut slack = Vec::new();
        let constraints_slack: Vec<bool> = (0..self.constraints.len())
            .map(|index| self.is_slack(index))
            .collect();
        let mut number = |row: &mut Option<Row>, unit: u64| {
            let was_slack = row.is_some_and(|row| self.simplex.is_slack(row.index));
            *row = (unit > 0).then_some(Row {
                index: slack.len(),
                unit,
            });
            slack.extend(row.map(|_| was_slack));
        };
        let capacity = self.instance.capacity();
        for (group, row) in self.group_rows.iter_mut().enumerate() {
            number(
                row,
                self.demand.groups[group].min(self.instance.most_copies(group)),
            );
        }
        for (class, row) in self.fluid_rows.iter_mut().enumerate() {
            number(row, self.demand.portion(class, capacity));
        }
        (self.demand_rows, self.seed) = (slack.len(), self.seed + 1);
        slack.extend(constraints_slack);
        self.simplex = Simplex::new(
            self.amounts()
                .map(|(row, amount)| amount as f64 / row.unit as f64)
                .collect(),
            self.seed,
        );
        let constraints = std::mem::take(&mut self.constraints);
        self.constrain(&[], constraints);
        let mut covered = vec![false; self.rows()];
        for column in columns {
            self.entries(&column)
                .for_each(|(row, entry)| covered[row] |= entry >= 1e-3);
            self.add(column);
        }
        self.cover_every_row(&covered);
        self.simplex.start_from(basic, slack);
    }

    /// Adds a one-shelf column for each row that has none, which keeps the program feasible.
    fn cover_every_row(&mut self, covered: &[bool]) {
        let instance = Arc::clone(&self.instance);
        let groups = (instance.groups.iter().enumerate())
            .map(|(index, group)| (self.group_rows[index], group.class, Some(index)));
        let fluids = (self.fluid_rows.iter().enumerate()).map(|(class, &row)| (row, class, None));
        let bare = groups.chain(fluids).filter_map(|(row, class, group)| {
            let row = row.filter(|row| !covered[row.index])?;
            // A start that keeps within the supplies has prices that are not swollen by penalties.
            let is_endless = |own: usize| instance.rules.bin_types()[own].supply.is_none();
            let endless = instance.lone_bin(class, group, row.unit.into(), is_endless);
            endless.or_else(|| instance.lone_bin(class, group, row.unit.into(), |_| true))
        });
        for (configuration, _) in bare.collect::<Vec<_>>() {
            let column = Column::new(&instance, configuration, &[], &self.demand, &[]);
            self.add(Arc::new(column));
        }
    }

    /// The demand rows in order, each with the amount wanted.
    fn amounts(&self) -> impl Iterator<Item = (Row, u128)> + '_ {
        let groups = self
            .group_rows
            .iter()
            .zip(self.demand.groups.iter().map(|&count| u128::from(count)));
        let fluids = self
            .fluid_rows
            .iter()
            .zip(self.demand.fluids.iter().copied());
        groups
            .chain(fluids)
            .filter_map(|(row, amount)| Some(((*row)?, amount)))
    }

    fn entries<'a>(&'a self, column: &'a Column) -> impl Iterator<Item = (usize, f64)> + 'a {
        let groups = column
            .groups
            .iter()
            .map(|&(group, copies)| (self.group_rows[group], copies));
        let fluids = column
            .shares
            .iter()
            .map(|share| (self.fluid_rows[share.class], share.fluid));
        let demands = groups.chain(fluids).filter_map(|(row, amount)| {
            row.map(|row| (row.index, amount.min(row.unit) as f64 / row.unit as f64))
        });
        let limits = (self.demand_rows..).zip(&self.constraints);
        let limits = limits
            .map(|(row, constraint)| (row, constraint.sign() * constraint.term.of(column) as f64));
        demands.chain(limits).filter(|entry| entry.1 != 0.0)
    }
}
