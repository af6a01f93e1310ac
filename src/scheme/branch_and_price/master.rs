//! The configuration LP over the columns found so far: one row for each group and fluid that is
//! still wanted, and one for each side constraint.
//!
//! Costs leave this file in steps. In the simplex and in prices, the dearest bin costs 1.

use std::sync::Arc;

use crate::certificate::Feature;
use crate::effort::{Budget, Exhausted, Sort};
use crate::lp::simplex::{COST_TOLERANCE, Simplex, retain};
use crate::scheme::configuration::{Column, Configuration, Demand, RoundedInstance};
use crate::scheme::pricing::{Prices, Term};

/// A number of bins that is this close to a whole number is taken for it, where a mistake costs only time.
pub(super) const NEARLY: f64 = 0.01;
/// So little of a bin is as good as nothing, and yet far above the simplex's tolerances.
pub(super) const NEGLIGIBLE: f64 = 1e-3;
/// What breaking a side constraint by 1 costs at first, in bins.
const FIRST_PENALTY: f64 = 100.0;
/// The columns kept, per row, when there are half as many again.
const COLUMNS_PER_ROW: usize = 4;
/// A program with this share of the rows is much cheaper, and so worth building or keeping.
pub(super) const SHRINK_AT: f64 = 0.75;

/// A term, and a limit on its sum over all bins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Constraint(pub Term, pub u64, pub Reason);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// A class needs at least so many shelves for its volume, or all classes do to be linked.
    FewestShelves,
    /// There are only so many bins of this type.
    Supply(usize),
    /// Some items make at most so many multiples of a modulus.
    Cut,
    /// The two sides of a split.
    AtMost,
    AtLeast,
}

impl Constraint {
    /// The factor that turns it into a covering row.
    fn sign(&self) -> f64 {
        match self.2 {
            Reason::FewestShelves | Reason::AtLeast => 1.0,
            _ => -1.0,
        }
    }
}

/// A row, and the amount that is 1 in it. That is about a bin's worth, so entries are at most 1.
#[derive(Clone, Copy)]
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
    pub constraints: Vec<Constraint>,
    /// For the perturbations of the next program that is built.
    pub seed: u64,
    /// For each of [`Demand::amounts`]. The rows of the constraints come after these.
    demand_rows: Vec<Option<Row>>,
    first_constraint: usize,
    penalty: f64,
    simplex: Simplex<Arc<Column>>,
}

impl Master {
    pub fn new(instance: Arc<RoundedInstance>, demand: Demand, seeds: Vec<Configuration>) -> Self {
        let (bin_types, step) = (instance.rules.bin_types(), instance.rules.cost_step());
        let dearest = bin_types.iter().map(|bin| bin.cost).max().unwrap_or(0);
        let column = |bin| Arc::new(demand.column(&instance, bin, &[], &[]));
        let columns = seeds.into_iter().map(column).collect();
        // A supply that exceeds the items is never used up, and would only swamp the other rows.
        let most_bins: u128 = demand.amounts().sum();
        let mut master = Self {
            instance: Arc::clone(&instance),
            demand_rows: vec![None; demand.amounts().count()],
            demand,
            scale: (dearest / step).max(1) as f64,
            step,
            constraints: Vec::new(),
            seed: 0,
            first_constraint: 0,
            penalty: FIRST_PENALTY,
            simplex: Simplex::new(Vec::new(), 0),
        };
        master.rebuild(columns, 0);
        for (index, bin_type) in bin_types.iter().enumerate() {
            if let Some(supply) = bin_type.supply.filter(|&bins| most_bins > bins.into()) {
                let term = Term::Feature(Feature::Types { types: vec![index] });
                master.push_constraint(Constraint(term, supply, Reason::Supply(index)));
            }
        }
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

    /// What a bin of this type costs, if the dearest costs 1.
    pub fn cost(&self, bin_type: usize) -> f64 {
        self.steps(bin_type) as f64 / self.scale
    }

    /// The type and the bins left of each constraint on a supply.
    pub fn supplies(&self) -> impl Iterator<Item = (usize, u64)> {
        self.constraints.iter().map_while(|side| match side.2 {
            Reason::Supply(bin_type) => Some((bin_type, side.1)),
            _ => None,
        })
    }

    pub fn rows(&self) -> usize {
        self.simplex.rows()
    }

    pub fn pivot_work(&self) -> u64 {
        self.simplex.pivot_work()
    }

    pub fn copy_work(&self) -> u64 {
        2 * self.pivot_work() + 100 * self.rows() as u64
    }

    /// About its bytes in memory, with a column of its own for each row. Copies share the other columns.
    pub fn bytes(&self) -> usize {
        self.simplex.bytes() + 500 * self.rows()
    }

    pub fn solve(&mut self, budget: &mut Budget) -> Result<f64, Exhausted> {
        self.simplex.solve(budget)?;
        (self.simplex).limit_columns(COLUMNS_PER_ROW * self.simplex.rows() + 50);
        Ok(self.scale * self.simplex.objective())
    }

    pub fn polish(&mut self, budget: &mut Budget) -> Result<f64, Exhausted> {
        self.simplex.polish(budget)?;
        Ok(self.scale * self.simplex.objective())
    }

    pub fn add(&mut self, column: Arc<Column>) {
        let (cost, entries) = (self.cost(column.bin_type()), self.entries(&column));
        let entries = Vec::from_iter(entries);
        self.simplex.add_column(column, cost, entries);
    }

    /// Adds the columns of `other` that it does not share with this program.
    pub fn adopt_columns(&mut self, other: &Self) {
        let address = |column: &Arc<Column>| Arc::as_ptr(column).addr();
        let mut known: Vec<usize> = self.simplex.columns().map(address).collect();
        known.sort_unstable();
        let is_new = |column: &&Arc<Column>| known.binary_search(&address(column)).is_err();
        (other.simplex.columns().filter(is_new)).for_each(|column| self.add(Arc::clone(column)));
    }

    pub fn reduced_cost(&self, column: &Column) -> f64 {
        let worth = |(row, entry): (usize, f64)| entry * self.simplex.duals()[row];
        self.cost(column.bin_type()) - self.entries(column).map(worth).sum::<f64>()
    }

    /// The duals as prices.
    pub fn prices(&self) -> Prices {
        let (duals, demand) = (self.simplex.duals(), &self.demand);
        let price = |(row, amount): (&Option<Row>, u128)| {
            let row = row.filter(|_| amount > 0);
            row.map_or(0.0, |row| duals[row.index].max(0.0) / row.unit as f64)
        };
        let mut groups = Vec::from_iter(self.demand_rows.iter().zip(demand.amounts()).map(price));
        let fluids = groups.split_off(demand.groups.len()).into_iter().zip(0..);
        let terms = self.constraints.iter().zip(&duals[self.first_constraint..]);
        let mut prices = Prices {
            groups,
            fluids: Vec::from_iter(fluids.map(|(price, c)| price * demand.portion(c) as f64)),
            terms: Vec::from_iter(terms.map(|(side, dual)| side.sign() * dual.max(0.0))),
            bins: self.bin_prices(),
        };
        for (price, (bin_type, _)) in prices.terms.iter_mut().zip(self.supplies()) {
            prices.bins[bin_type] -= std::mem::take(price);
        }
        // A free bin must weigh exactly 0, which the error of floats would spoil.
        if (0..prices.bins.len()).any(|bin_type| self.cost(bin_type) == 0.0) {
            let is_noise = |price: &&mut f64| price.abs() < 10.0 * COST_TOLERANCE;
            let noise = prices.terms.iter_mut().filter(is_noise);
            noise.for_each(|price| *price = 0.0);
        }
        prices
    }

    /// Prices in proportion to size with a share of a divisor, at the rate of the cheapest room.
    pub fn prices_by_size(&self) -> Prices {
        let (instance, bins) = (&self.instance, self.bin_prices());
        let rates = bins.iter().zip(instance.rules.bin_types());
        let rates = rates.map(|(price, bin)| price / bin.capacity as f64);
        let rate = rates.fold(f64::MAX, f64::min);
        let price = |size: u64, class: usize| {
            let room = instance.shelf_room(class).max(1) as f64;
            size as f64 * (1.0 + instance.classes[class].divisor as f64 / room) * rate
        };
        let (groups, classes) = (instance.groups.iter(), 0..instance.classes.len());
        Prices {
            groups: groups.map(|group| price(group.size, group.class)).collect(),
            fluids: classes.map(|c| price(self.demand.portion(c), c)).collect(),
            terms: vec![0.0; self.constraints.len()],
            bins,
        }
    }

    /// The price of each bin type while no supply is scarce. A free type with a supply gets one above
    /// 0, which costs a bound next to nothing.
    fn bin_prices(&self) -> Vec<f64> {
        let bin_types = self.instance.rules.bin_types();
        let tiny = NEGLIGIBLE / (self.scale * bin_types.len() as f64);
        let price = |index: usize| match (bin_types[index].cost, bin_types[index].supply) {
            (0, Some(supply)) => tiny / supply.max(1) as f64,
            _ => self.cost(index),
        };
        (0..bin_types.len()).map(price).collect()
    }

    /// The columns in use, and how many bins of each.
    pub fn solution(&self) -> impl Iterator<Item = (&Arc<Column>, f64)> {
        self.simplex.solution().filter(|entry| entry.1 > 0.0)
    }

    /// Whether the solution pays a penalty to break a side constraint.
    pub fn falls_short(&self) -> bool {
        self.simplex.shortfall() > 1e-6
    }

    /// Makes breaking a side constraint dearer, unless floats could no longer tell.
    pub fn raise_penalty(&mut self) -> bool {
        self.penalty *= 30.0;
        self.simplex.set_penalty(self.penalty);
        self.penalty < 1e8
    }

    /// Whether the solution covers a group with no copy to spare.
    pub fn is_tight(&self, group: usize) -> bool {
        self.demand.groups[group] > 0
            && self.demand_rows[group].is_some_and(|row| !self.simplex.is_slack(row.index))
    }

    /// Whether a side constraint has room to spare, so that dropping it changes nothing now.
    pub fn is_slack(&self, constraint: usize) -> bool {
        self.simplex.is_slack(self.first_constraint + constraint)
    }

    pub fn retain_constraints(&mut self, keep: &[bool]) {
        (self.simplex).retain_rows(&[&vec![true; self.first_constraint], keep].concat());
        retain(&mut self.constraints, keep);
    }

    pub fn push_constraint(&mut self, side: Constraint) {
        let entry = |column: &Arc<Column>| side.sign() * side.0.of(column) as f64;
        (self.simplex).add_row(side.sign() * side.1 as f64, self.penalty, entry);
        self.constraints.push(side);
    }

    /// Takes bins out of the demand, and out of the limits of the side constraints.
    pub fn remove(&mut self, bins: &[(Arc<Column>, u64)]) {
        (bins.iter()).for_each(|(column, repeat)| self.demand.remove(column, *repeat));
        let wanted = self.demand.amounts().filter(|&amount| amount > 0).count();
        let mut is_stale = wanted as f64 <= SHRINK_AT * self.first_constraint as f64;
        for (row, rhs) in self.right_hand_sides().into_iter().enumerate() {
            self.simplex.set_rhs(row, rhs);
            is_stale |= 0.0 < rhs && rhs < NEGLIGIBLE;
        }
        for (row, side) in (self.first_constraint..).zip(&mut self.constraints) {
            let (sign, Constraint(term, limit, _)) = (side.sign(), side);
            let used = bins.iter().map(|bin| term.of(&bin.0).saturating_mul(bin.1));
            *limit = match *term {
                Term::Feature(Feature::Shelves { class }) => {
                    self.demand.fewest_shelves(&self.instance, class)
                }
                _ => used.fold(*limit, u64::saturating_sub),
            };
            self.simplex.set_rhs(row, sign * *limit as f64);
        }
        if is_stale {
            self.shrink();
        }
    }

    /// Rebuilds the program without the rows and columns that are no longer wanted.
    pub fn shrink(&mut self) {
        let is_wanted = |column: &Arc<Column>| self.demand.wants(column);
        let mut basic = Vec::from_iter(self.simplex.solution().filter(|used| is_wanted(used.0)));
        basic.order_by(|a, b| b.1.total_cmp(&a.1));
        let others = self.simplex.others().filter(|column| is_wanted(column));
        let columns = basic.iter().map(|entry| entry.0).chain(others);
        self.rebuild(columns.cloned().collect(), basic.len());
    }

    /// Builds the program anew for what is wanted, starting from the first `basic` of `columns`.
    fn rebuild(&mut self, columns: Vec<Arc<Column>>, basic: usize) {
        let (instance, demand, mut slack) = (&self.instance, &self.demand, Vec::new());
        let groups = (demand.groups.iter().zip(0..)).map(|(&n, g)| n.min(instance.most_copies(g)));
        let units = groups.chain((0..demand.fluids.len()).map(|class| demand.portion(class)));
        for (row, unit) in self.demand_rows.iter_mut().zip(units) {
            let was_slack = row.is_some_and(|row| self.simplex.is_slack(row.index));
            let index = slack.len();
            *row = (unit > 0).then_some(Row { index, unit });
            slack.extend(row.map(|_| was_slack));
        }
        let first_constraint = slack.len();
        slack.extend((0..self.constraints.len()).map(|index| self.is_slack(index)));
        (self.first_constraint, self.seed) = (first_constraint, self.seed + 1);
        self.simplex = Simplex::new(self.right_hand_sides(), self.seed);
        for constraint in std::mem::take(&mut self.constraints) {
            self.push_constraint(constraint);
        }
        let mut covered = vec![false; self.rows()];
        for column in columns {
            (self.entries(&column)).for_each(|(row, entry)| covered[row] |= entry >= NEGLIGIBLE);
            self.add(column);
        }
        self.cover_every_row(&covered);
        self.simplex.start_from(basic, slack);
    }

    /// Adds a one-shelf column for each row that has none, which keeps the program feasible.
    fn cover_every_row(&mut self, covered: &[bool]) {
        let instance = Arc::clone(&self.instance);
        let groups = (instance.groups.iter().zip(0..)).map(|(group, g)| (group.class, Some(g)));
        let fluids = (0..instance.classes.len()).map(|class| (class, None));
        for ((class, group), row) in groups.chain(fluids).zip(self.demand_rows.clone()) {
            // A start that keeps within the supplies has prices that are not swollen by penalties.
            let is_endless = |bin: usize| instance.rules.bin_types()[bin].supply.is_none();
            if let Some(Row { unit, .. }) = row.filter(|row| !covered[row.index])
                && let Some((bin, _)) = (instance.lone_bin(class, group, unit.into(), is_endless))
                    .or_else(|| instance.lone_bin(class, group, unit.into(), |_| true))
            {
                self.add(Arc::new(self.demand.column(&instance, bin, &[], &[])));
            }
        }
    }

    /// What the rows of the demand ask for.
    fn right_hand_sides(&self) -> Vec<f64> {
        let rows = self.demand_rows.iter().zip(self.demand.amounts());
        Vec::from_iter(rows.filter_map(|(&row, amount)| Some(amount as f64 / row?.unit as f64)))
    }

    fn entries(&self, column: &Column) -> impl Iterator<Item = (usize, f64)> {
        let first_fluid = self.demand.groups.len();
        let fluids = (column.shares.iter()).map(move |of| (first_fluid + of.class, of.fluid));
        let demands =
            (column.groups.iter().copied().chain(fluids)).filter_map(|(wanted, amount)| {
                let Row { index, unit } = self.demand_rows[wanted]?;
                Some((index, amount.min(unit) as f64 / unit as f64))
            });
        let sides = (self.first_constraint..).zip(&self.constraints);
        let sides = sides.map(|(row, side)| (row, side.sign() * side.0.of(column) as f64));
        demands.chain(sides).filter(|entry| entry.1 != 0.0)
    }
}
