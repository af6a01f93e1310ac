//! Cuts for a demand that no whole numbers of the columns in use add up to.
//!
//! With large counts a split only makes the solution slide along its optimal face, one bin at a
//! time. What stands in the way there is divisibility: multipliers u and a modulus m under which
//! every column in use holds a multiple of m while the demand does not. Then Σ ⌊u · column / m⌋ is at
//! most ⌊u · demand / m⌋ in every packing, and the solution breaks that whatever the counts are.
//! Such multipliers are rows of the inverse of a triangular basis of the columns' lattice.

use num_integer::Integer;

use super::master::{Constraint, Master, NEGLIGIBLE, Reason};
use crate::scheme::configuration::Column;
use crate::scheme::pricing::Term;

/// The tables do not see a cut, so it counts little: this is the most of its groups, of a group's
/// copies in a bin, and of its modulus.
const MOST_COUNTED: usize = 24;
/// With fewer bins to a column than this, splits are as quick.
const FEWEST_REPEATS: f64 = 8.0;

/// The cuts that the solution of `master` breaks.
pub(super) fn cuts(master: &Master) -> Vec<Constraint> {
    let (counts, mut cuts) = (&master.demand.groups, Vec::new());
    let copies = |group: usize| counts[group].min(master.instance.most_copies(group));
    let is_counted =
        |&group: &usize| master.is_tight(group) && copies(group) <= MOST_COUNTED as u64;
    let groups = Vec::from_iter((0..counts.len()).filter(is_counted));
    let solution = Vec::from_iter(master.solution().filter(|used| used.1 > NEGLIGIBLE));
    let bins: f64 = solution.iter().map(|used| used.1).sum();
    if groups.len() > MOST_COUNTED || bins < FEWEST_REPEATS * solution.len() as f64 {
        return cuts;
    }
    let copies = |column: &Column| groups.iter().map(|&g| column.copies(g).into()).collect();
    let columns = solution.iter().map(|used| copies(used.0)).collect();
    for (multipliers, modulus) in congruences(columns, groups.len()).unwrap_or_default() {
        let times = groups.iter().zip(multipliers);
        let listed = Vec::from_iter(times.flat_map(|(&group, n)| vec![group; n as usize]));
        let total: i128 = listed.iter().map(|&group| i128::from(counts[group])).sum();
        let term = Term::Multiples(listed, modulus as u32);
        let cut = Constraint(term, (total / modulus) as u64, Reason::Cut);
        if total % modulus != 0 && !master.constraints.contains(&cut) && !cuts.contains(&cut) {
            cuts.push(cut);
        }
    }
    cuts
}

/// Multipliers below a small modulus, under which each of `columns` holds a multiple of it. `None`
/// if the numbers grow too large.
fn congruences(columns: Vec<Vec<i128>>, rows: usize) -> Option<Vec<(Vec<i128>, i128)>> {
    let basis = triangular_basis(columns, rows)?;
    let mut found = Vec::new();
    for last in 0..basis.len() {
        // Back substitution for the multipliers that give `modulus` on the last vector, and 0 on the
        // earlier ones. The later ones are 0 in all these rows.
        let mut multipliers = vec![0i128; rows];
        let (row, vector) = &basis[last];
        let mut modulus = vector[*row];
        multipliers[*row] = 1;
        for (row, vector) in basis[..last].iter().rev() {
            let mut sum = 0i128;
            for (multiplier, &entry) in multipliers.iter().zip(vector) {
                sum = sum.checked_add(multiplier.checked_mul(entry)?)?;
            }
            let factor = vector[*row] / sum.gcd(&vector[*row]);
            for number in multipliers.iter_mut().chain([&mut modulus]) {
                *number = number.checked_mul(factor)?;
            }
            multipliers[*row] = sum.checked_mul(-factor)? / vector[*row];
        }
        let common = multipliers.iter().fold(modulus, |common, n| common.gcd(n));
        // Any factor of the modulus is a modulus too.
        for small in (2..=MOST_COUNTED as i128).filter(|small| (modulus / common) % small == 0) {
            let reduced = multipliers.iter().map(|n| (n / common).rem_euclid(small));
            found.push((reduced.collect(), small));
        }
    }
    Some(found)
}

/// A basis of the lattice of `columns`. Each vector comes with the row of its first entry, which is
/// above 0, and these rows ascend.
fn triangular_basis(mut columns: Vec<Vec<i128>>, rows: usize) -> Option<Vec<(usize, Vec<i128>)>> {
    let mut basis = Vec::new();
    for row in 0..rows {
        // Euclid's algorithm, on whole columns.
        while let Some(least) = (0..columns.len())
            .filter(|&index| columns[index][row] != 0)
            .min_by_key(|&index| columns[index][row].unsigned_abs())
        {
            let mut pivot = columns.swap_remove(least);
            let sign = pivot[row].signum();
            pivot.iter_mut().for_each(|entry| *entry *= sign);
            for column in &mut columns {
                let times = column[row] / pivot[row];
                for (entry, &unit) in column.iter_mut().zip(&pivot) {
                    *entry = i64::try_from(*entry - times * unit).ok()?.into();
                }
            }
            match columns.iter().all(|column| column[row] == 0) {
                true => basis.push((row, pivot)),
                false => columns.push(pivot),
            }
        }
    }
    Some(basis)
}

#[cfg(test)]
mod tests {
    use super::congruences;

    #[test]
    fn every_column_holds_a_multiple_of_the_modulus() {
        let columns = vec![
            vec![8, 0, 0, 0],
            vec![2, 2, 0, 0],
            vec![0, 0, 3, 0],
            vec![0, 0, 1, 2],
            vec![0, 0, 0, 3],
        ];
        let found = congruences(columns.clone(), 4).unwrap();
        for (multipliers, modulus) in &found {
            for column in &columns {
                let sum: i128 = multipliers.iter().zip(column).map(|(a, b)| a * b).sum();
                assert_eq!(sum % modulus, 0, "{multipliers:?} modulo {modulus}");
            }
        }
        assert!(found.contains(&(vec![0, 0, 1, 1], 3)), "{found:?}");
    }
}
