//! An oracle for the tests that shares no code with the library, and seeded inputs for it.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod brute_force;
pub mod gaps;
pub mod generate;
pub mod layout;

use std::collections::BTreeMap;

use ccbp::{Certificate, Instance, Ratio, Solver, Status, verify};
use layout::Layout;

/// An instance as plain data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    pub capacity: u64,
    pub kerf: u64,
    pub max_classes: Option<usize>,
    /// The shelf size and the default divisor.
    pub shelves: Option<(u64, u64)>,
    pub class_divisors: BTreeMap<u32, u64>,
    /// Size, class and count.
    pub items: Vec<(u64, u32, u64)>,
}

impl Case {
    pub fn new(capacity: u64, items: &[(u64, u32, u64)]) -> Self {
        Self {
            capacity,
            items: items.to_vec(),
            ..Self::default()
        }
    }

    pub fn limited(mut self, max_classes: usize) -> Self {
        self.max_classes = Some(max_classes);
        self
    }

    pub fn shelved(mut self, size: u64, divisor: u64) -> Self {
        self.shelves = Some((size, divisor));
        self
    }

    pub fn instance(&self) -> Instance {
        let mut builder = Instance::builder(self.capacity).kerf(self.kerf);
        if let Some(limit) = self.max_classes {
            builder = builder.max_classes(limit);
        }
        if let Some((size, divisor)) = self.shelves {
            builder = builder.shelves(size, divisor);
        }
        for (&class, &divisor) in &self.class_divisors {
            builder = builder.class_divisor(class, divisor);
        }
        for &(size, class, count) in &self.items {
            builder = builder.items(size, class, count);
        }
        builder.build().unwrap_or_else(|e| panic!("{e}: {self:?}"))
    }

    pub fn divisor(&self, class: u32) -> u64 {
        let default = self.shelves.map_or(0, |(_, divisor)| divisor);
        self.class_divisors.get(&class).copied().unwrap_or(default)
    }

    /// The largest size that `class` may have.
    pub fn room(&self, class: u32) -> u64 {
        let shelf = self.shelves.map_or(u64::MAX, |(size, _)| size);
        shelf.min(self.capacity - self.divisor(class))
    }

    /// Every length times `factor`.
    pub fn scaled(&self, factor: u64) -> Self {
        let mut case = self.clone();
        case.capacity *= factor;
        case.kerf *= factor;
        case.shelves = (self.shelves).map(|(size, d)| (size.saturating_mul(factor), d * factor));
        case.class_divisors.values_mut().for_each(|d| *d *= factor);
        case.items.iter_mut().for_each(|item| item.0 *= factor);
        case
    }
}

/// A solution of either problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub layout: Layout,
    pub lower_bound: u64,
    pub status: Status,
    pub certificate: Certificate,
}

/// ⌊(1 + eps) · size⌋.
pub fn stretch(size: u64, eps: Ratio<u64>) -> u128 {
    u128::from(size) + u128::from(size) * u128::from(*eps.numer()) / u128::from(*eps.denom())
}

/// Solves, and checks all that must hold of any solution, stopped or not.
pub fn solve(case: &Case, solver: &Solver, eps: Ratio<u64>) -> Outcome {
    let (instance, solver) = (case.instance(), solver.clone().tolerance(eps).unwrap());
    let context = || format!("eps {eps}, {solver:?}, {case:?}");
    macro_rules! outcome {
        ($solution:expr) => {{
            let solution = $solution.unwrap_or_else(|e| panic!("{e}: {}", context()));
            Outcome {
                layout: solution.packing().into(),
                lower_bound: solution.lower_bound(),
                status: solution.status(),
                certificate: solution.certificate().clone(),
            }
        }};
    }
    let outcome = match case.shelves {
        None => outcome!(solver.ccbp(&instance)),
        Some(_) => outcome!(solver.ccsbp(&instance)),
    };

    let loads = (outcome.layout.loads(case)).unwrap_or_else(|e| panic!("{e}: {}", context()));
    assert!(loads.fit(case, eps), "overfull: {}", context());
    let status = if outcome.layout.bins() > outcome.lower_bound {
        Status::LimitReached
    } else if loads.fit(case, Ratio::from(0)) {
        assert_eq!(outcome.layout.bins(), outcome.lower_bound, "{}", context());
        Status::Optimal
    } else {
        Status::WithinTolerance
    };
    assert_eq!(outcome.status, status, "{}", context());
    let proved = verify::lower_bound(&instance, &outcome.certificate);
    assert_eq!(proved, Ok(outcome.lower_bound), "{}", context());
    outcome
}

/// Solves with no limit, and checks the promise against the known `optimum`.
pub fn keep_promise(case: &Case, solver: &Solver, eps: Ratio<u64>, optimum: u64) -> Outcome {
    let outcome = solve(case, solver, eps);
    let (bins, bound) = (outcome.layout.bins(), outcome.lower_bound);
    assert!(
        bins <= bound && bound <= optimum && (*eps.numer() > 0 || bins == optimum),
        "{bins} bins, bound {bound}, optimum {optimum}: eps {eps}, {solver:?}, {case:?}"
    );
    outcome
}
