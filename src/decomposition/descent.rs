//! The method of multipliers, by coordinate descent.
//!
//! A row's price is its multiplier plus a stiffness times its shortfall. A sweep moves each column to
//! where its reduced cost is 0 at those prices, and then the multipliers follow the prices. It costs
//! one pass over the nonzeros, and there is no basis. Prices move smoothly, which also steadies the
//! generation of columns.

use super::program::{BINS, Price, Program, Stage, larger};

/// No price exceeds so many typical bins, which keeps it finite when the supply falls short.
const MOST_PRICE: f64 = 64.0;
/// A row is off when it misses by this share. That makes it up to so many times stiffer.
const OFF_BY: f64 = 0.05;
const MOST_STRAIN: f64 = 8.0;

impl Program {
    /// Sets every stiffness so that a shortfall of a row's whole flow would raise its price by `rate`
    /// times its worth. Call it after any change to the rows or columns.
    pub fn set_stiffness(&mut self, rate: f64) {
        let shortfalls = self.measure_flows();
        self.stiffen_rows(rate);
        for (price, shortfall) in self.prices.iter_mut().zip(shortfalls) {
            if price.stiffness == 0.0 {
                price.multiplier = 0.0;
            }
            price.pressure = price.multiplier + price.stiffness * shortfall;
        }
        self.set_compliances();
    }

    /// Sets the flow of every row, and returns what each lacks.
    fn measure_flows(&mut self) -> Vec<f64> {
        let mut shortfalls: Vec<f64> = self.rows.iter().map(|row| row.demand).collect();
        self.rows.iter_mut().for_each(|row| row.flow = 0.0);
        for stage in &self.stages {
            for (index, column) in stage.columns.iter().enumerate() {
                for &(row, copies) in stage.entries_of(index) {
                    shortfalls[row as usize] -= column.amount * f64::from(copies);
                }
                shortfalls[stage.count_row as usize] -= column.amount;
                shortfalls[column.output as usize] += column.amount;
                self.rows[column.output as usize].flow += column.amount;
            }
        }
        shortfalls
    }

    fn stiffen_rows(&mut self, rate: f64) {
        for (row, price) in self.rows.iter().zip(&mut self.prices) {
            price.stiffness = match row.demand.abs() {
                0.0 => 0.0,
                demand => rate * row.worth / demand,
            };
        }
        for (index, bin_type) in self.rules.bin_types().iter().enumerate() {
            if bin_type.supply.is_some() && self.rows[index].demand == 0.0 {
                self.prices[index].stiffness = rate * self.rows[index].worth;
            }
        }
        // A slot that few blocks use would otherwise swing in price with each of them.
        for stage in self.stages.iter().filter(|stage| !stage.has_items) {
            let flows = stage.inputs.iter().map(|&row| self.rows[row as usize].flow);
            let least = (flows.sum::<f64>() / stage.inputs.len().max(1) as f64).max(1.0);
            for &index in &stage.inputs {
                let row = &self.rows[index as usize];
                self.prices[index as usize].stiffness = rate * row.worth / row.flow.max(least);
            }
        }
        let cap = 1.0 / rate;
        for (row, price) in self.rows.iter().zip(&mut self.prices) {
            price.stiffness *= row.strain.abs().min(cap).max(1.0);
        }
    }

    fn set_compliances(&mut self) {
        for stage in &mut self.stages {
            for index in 0..stage.columns.len() {
                let stiffness = |row: u32| self.prices[row as usize].stiffness;
                let inputs = stage.entries_of(index).iter();
                let term = |&(row, n): &(u32, u32)| stiffness(row) * f64::from(n) * f64::from(n);
                let curvature: f64 = inputs.map(term).sum();
                let others = stiffness(stage.count_row) + stiffness(stage.columns[index].output);
                stage.columns[index].compliance = 1.0 / (curvature + others).max(1e-300);
            }
        }
    }

    /// Stiffens the rows that are off in the same direction as a round ago, so that a price with far to
    /// go gathers speed, and relaxes the others.
    pub fn update_strains(&mut self) {
        for (row, price) in self.rows.iter_mut().zip(&self.prices) {
            let drift = price.value() - price.multiplier;
            let is_off =
                drift.abs() > OFF_BY * price.stiffness * (row.demand.abs() + row.flow).max(1.0);
            let persists = is_off && drift * row.strain > 0.0;
            let factor = if persists { 1.4 } else { 0.6 };
            let strain = (row.strain.abs() * factor).clamp(0.5, MOST_STRAIN);
            row.strain = strain.copysign(drift);
        }
    }

    /// One step of the method. The multipliers go this share of the way to the prices.
    pub fn sweep(&mut self, pace: f64) {
        for (index, stage) in self.stages.iter_mut().enumerate().rev() {
            let costs: &[f64] = if index == BINS { &self.costs } else { &[] };
            descend(stage, &mut self.prices, costs);
        }
        for price in &mut self.prices {
            let step = pace * (price.value().min(MOST_PRICE) - price.multiplier);
            price.multiplier += step;
            price.pressure += step;
        }
    }

    /// Drops the unused columns whose reduced cost is above this share of their output's worth.
    pub fn drop_idle_columns(&mut self, share: f64) {
        for stage in &mut self.stages {
            let count_price = self.prices[stage.count_row as usize].value();
            stage.rewrite(|column, entries| {
                let output = column.output as usize;
                let cost = self.costs.get(output).unwrap_or(&0.0) + self.prices[output].value();
                let reduced_cost = || cost - count_price - value_of(entries, &self.prices);
                if column.amount == 0.0 && reduced_cost() > share * self.rows[output].worth {
                    entries.clear();
                }
            });
        }
    }
}

/// Minimises along each column of `stage` in turn. `costs` are those of its outputs, if any.
fn descend(stage: &mut Stage, prices: &mut [Price], costs: &[f64]) {
    let (count_row, mut start) = (stage.count_row as usize, 0);
    let mut count = prices[count_row];
    for column in &mut stage.columns {
        let entries = &stage.entries[start..column.end as usize];
        start = column.end as usize;
        let output = column.output as usize;
        let cost = costs.get(output).unwrap_or(&0.0) + prices[output].value();
        let gain = value_of(entries, prices) + count.value() - cost;
        if column.amount == 0.0 && gain <= 0.0 {
            continue;
        }
        let step = larger(gain * column.compliance, -column.amount);
        column.amount += step;
        for &(row, copies) in entries {
            let price = &mut prices[row as usize];
            price.pressure -= step * price.stiffness * f64::from(copies);
        }
        count.pressure -= step * count.stiffness;
        prices[output].pressure += step * prices[output].stiffness;
    }
    prices[count_row] = count;
}

#[inline]
fn value_of(entries: &[(u32, u32)], prices: &[Price]) -> f64 {
    let value = |&(row, copies): &(u32, u32)| prices[row as usize].value() * f64::from(copies);
    entries.iter().map(value).sum()
}
