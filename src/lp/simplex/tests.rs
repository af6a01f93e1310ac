//! The simplex against minilp, through every kind of change.

use minilp::{ComparisonOp, OptimizationDirection, Problem};

use super::Simplex;
use crate::effort::{Budget, Random};

const PENALTY: f64 = 100.0;
/// The rows from this one on are added and removed.
const FIXED: usize = 8;
const ROWS: usize = 14;

/// The optimum over the rows `present`, from a column's entry in each of all rows.
fn reference(columns: &[Vec<f64>], present: &[usize], rhs: &[f64]) -> f64 {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<_> = columns
        .iter()
        .map(|_| program.add_var(1.0, (0.0, f64::INFINITY)))
        .collect();
    for &row in present {
        let mut terms: Vec<_> = variables
            .iter()
            .zip(columns)
            .map(|(&variable, column)| (variable, column[row]))
            .collect();
        terms.extend((row >= FIXED).then(|| (program.add_var(PENALTY, (0.0, f64::INFINITY)), 1.0)));
        program.add_constraint(terms, ComparisonOp::Ge, rhs[row]);
    }
    program.solve().unwrap().objective()
}

#[test]
fn every_change_leads_to_the_optimum_even_when_interrupted() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let sign = |row: usize| {
            if row >= FIXED && row.is_multiple_of(2) {
                -1.0
            } else {
                1.0
            }
        };
        let mut rhs: Vec<f64> = (0..ROWS)
            .map(|row| sign(row) * (1 + random.below(4)) as f64)
            .collect();
        let mut present: Vec<usize> = (0..FIXED).collect();
        let mut simplex = Simplex::new(rhs[..FIXED].to_vec(), seed);
        let mut columns = Vec::new();
        for step in 0..60 {
            let row = random.below(ROWS);
            if step < FIXED || random.below(2) == 0 {
                let entry = |row| {
                    sign(row)
                        * (random.below(5).saturating_sub(2) + usize::from(row == step)) as f64
                };
                let column: Vec<f64> = (0..ROWS).map(entry).collect();
                let entries = present
                    .iter()
                    .map(|&row| column[row])
                    .enumerate()
                    .filter(|entry| entry.1 != 0.0);
                simplex.add_column(column.clone(), 1.0, entries);
                columns.push(column);
            } else if row < FIXED {
                rhs[row] = random.below(4) as f64;
                simplex.set_rhs(row, rhs[row]);
            } else if present.contains(&row) {
                let keep: Vec<bool> = present
                    .iter()
                    .map(|&other| other != row && other != row + 1)
                    .collect();
                simplex.retain_rows(&keep);
                present.retain(|&other| other != row && other != row + 1);
            } else {
                simplex.add_row(rhs[row], PENALTY, |column: &Vec<f64>| column[row]);
                present.push(row);
            }
            if step >= FIXED && step % 3 != 0 {
                while Budget::unlimited()
                    .within(2_000, |budget| simplex.solve(budget))
                    .is_err()
                {}
                let expected = reference(&columns, &present, &rhs);
                assert!(
                    (simplex.objective() - expected).abs() < 1e-4,
                    "seed {seed}, step {step}"
                );
            }
        }
    }
}

/// A covering program with a unit column for each row, and `5 * rows` of two to five entries.
fn random_cover(rows: usize) -> Simplex<Vec<usize>> {
    let mut random = Random::new(rows as u64);
    let mut simplex = Simplex::new(vec![1.0; rows], 0);
    let mut all: Vec<usize> = (0..rows).collect();
    for column in 0..6 * rows {
        let count = 2 + random.below(4);
        random.choose(&mut all, count);
        let members = match column < rows {
            true => vec![column],
            false => all[..count].to_vec(),
        };
        let entries: Vec<_> = members.iter().map(|&row| (row, 1.0)).collect();
        simplex.add_column(members, 1.0, entries);
    }
    simplex
}

#[test]
fn sparse_factors_reach_a_solution_and_duals_that_prove_each_other_optimal() {
    let rows = 250;
    let mut simplex = random_cover(rows);
    simplex.solve(&mut Budget::unlimited()).unwrap();
    let (mut covered, mut cost) = (vec![0.0; rows], 0.0);
    for (members, value) in simplex.solution() {
        assert!(value > -1e-8);
        members.iter().for_each(|&row| covered[row] += value);
        cost += value;
    }
    assert!(covered.iter().all(|&amount| amount > 1.0 - 1e-6));
    let duals = simplex.duals();
    assert!(duals.iter().all(|&dual| dual > -1e-8));
    let basic = simplex.solution().map(|entry| entry.0);
    for members in basic.chain(simplex.others()) {
        assert!(members.iter().map(|&row| duals[row]).sum::<f64>() < 1.0 + 1e-8);
    }
    assert!((simplex.objective() - cost).abs() < 1e-4);
}

#[test]
fn a_singular_basis_is_repaired() {
    let mut simplex = Simplex::new(vec![1.0; 3], 0);
    for rows in [[0, 1], [0, 1], [1, 2]] {
        simplex.add_column((), 1.0, rows.map(|row| (row, 1.0)));
    }
    simplex.basic = vec![3, 4, 5];
    simplex.locate_basis();
    simplex.solve(&mut Budget::unlimited()).unwrap();
    assert!((simplex.objective() - 2.0).abs() < 1e-6);
}

#[test]
fn the_work_of_a_sparse_program_is_far_from_the_square_of_its_rows() {
    // Disjoint pairs of 8,000 rows, where a dense inverse alone would have 64 million entries.
    let rows = 8_000;
    let mut simplex = Simplex::new(vec![1.0; rows], 0);
    for row in (0..rows).step_by(2) {
        simplex.add_column((), 1.0, [(row, 1.0), (row + 1, 1.0)]);
    }
    simplex.start_from(rows / 2, vec![false; rows]);
    let mut budget = Budget::new(None, Some(64_000_000), None);
    simplex.solve(&mut budget).unwrap();
    assert!((simplex.objective() - 4_000.0).abs() < 1e-3);
}
