//! An oracle for the tests that shares no code with the library, and seeded inputs for it.
#![allow(dead_code, reason = "each test program uses a part")]

pub mod brute_force;
pub mod gaps;
pub mod generate;
pub mod layout;

use std::collections::BTreeMap;

use ccbp::{BinType, Certificate, Error, Instance, Ratio, Solver, Status, verify};
use layout::Layout;

/// An instance as plain data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Case {
    /// With bin types, the largest of theirs.
    pub capacity: u64,
    /// Empty for a plain capacity.
    pub bin_types: Vec<Offer>,
    pub max_items: Option<u64>,
    pub kerf: u64,
    pub trim: u64,
    /// If there is a list, every class that is not on it is whole.
    pub loose_classes: Option<Vec<u32>>,
    pub max_classes: Option<usize>,
    /// The shelf size and the default divisor.
    pub shelves: Option<(u64, u64)>,
    pub class_divisors: BTreeMap<u32, u64>,
    /// Size, class and count.
    pub items: Vec<(u64, u32, u64)>,
}

/// A bin type as plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offer {
    pub capacity: u64,
    pub cost: u64,
    pub count: Option<u64>,
    pub class: Option<u32>,
}

impl Offer {
    pub fn new(capacity: u64, cost: u64) -> Self {
        Self {
            capacity,
            cost,
            count: None,
            class: None,
        }
    }

    pub fn count(self, count: u64) -> Self {
        Self {
            count: Some(count),
            ..self
        }
    }

    pub fn class(self, class: u32) -> Self {
        Self {
            class: Some(class),
            ..self
        }
    }

    fn bin_type(&self) -> BinType {
        let bin = BinType::new(self.capacity).cost(self.cost);
        let bin = self.count.map_or(bin, |count| bin.count(count));
        self.class.map_or(bin, |class| bin.class(class))
    }
}

impl Case {
    pub fn new(capacity: u64, items: &[(u64, u32, u64)]) -> Self {
        Self {
            capacity,
            items: items.to_vec(),
            ..Self::default()
        }
    }

    pub fn typed(bin_types: &[Offer], items: &[(u64, u32, u64)]) -> Self {
        let largest = bin_types.iter().map(|offer| offer.capacity).max();
        Self {
            bin_types: bin_types.to_vec(),
            ..Self::new(largest.unwrap(), items)
        }
    }

    /// The bin types, or for a plain capacity one that costs 1.
    pub fn offers(&self) -> Vec<Offer> {
        match self.bin_types.is_empty() {
            true => vec![Offer::new(self.capacity, 1)],
            false => self.bin_types.clone(),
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
        self.try_instance()
            .unwrap_or_else(|e| panic!("{e}: {self:?}"))
    }

    pub fn try_instance(&self) -> Result<Instance, Error> {
        let mut builder = match self.bin_types.is_empty() {
            true => Instance::builder(self.capacity),
            false => Instance::with_bin_types(self.bin_types.iter().map(Offer::bin_type)),
        };
        builder = builder.kerf(self.kerf).trim(self.trim);
        if let Some(loose) = &self.loose_classes {
            builder =
                (loose.iter()).fold(builder.whole_classes(), |b, &class| b.loose_class(class));
        }
        if let Some(limit) = self.max_items {
            builder = builder.max_items(limit);
        }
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
        builder.build()
    }

    pub fn is_whole(&self, class: u32) -> bool {
        (self.loose_classes.as_ref()).is_some_and(|loose| !loose.contains(&class))
    }

    /// Whether a bin of `capacity` takes items that come to `load`.
    pub fn holds(&self, capacity: u64, load: u128) -> bool {
        capacity > self.trim && load + u128::from(self.trim) <= capacity.into()
    }

    pub fn divisor(&self, class: u32) -> u64 {
        let default = self.shelves.map_or(0, |(_, divisor)| divisor);
        self.class_divisors.get(&class).copied().unwrap_or(default)
    }

    /// The largest size that `class` may have.
    pub fn room(&self, class: u32) -> u64 {
        let shelf = self.shelves.map_or(u64::MAX, |(size, _)| size);
        let open =
            (self.offers().into_iter()).filter(|offer| offer.class.is_none_or(|own| own == class));
        shelf.min(open.map(|offer| offer.capacity).max().unwrap() - self.trim - self.divisor(class))
    }

    /// Every length times `factor`.
    pub fn scaled(&self, factor: u64) -> Self {
        let mut case = self.clone();
        case.capacity *= factor;
        (case.bin_types.iter_mut()).for_each(|offer| offer.capacity *= factor);
        case.kerf *= factor;
        case.trim *= factor;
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
    try_solve(case, solver, eps).unwrap_or_else(|e| panic!("{e}: eps {eps}, {solver:?}, {case:?}"))
}

/// The same for a case that may have no packing.
pub fn try_solve(case: &Case, solver: &Solver, eps: Ratio<u64>) -> Result<Outcome, Error> {
    let (instance, solver) = (case.instance(), solver.clone().tolerance(eps).unwrap());
    let context = || format!("eps {eps}, {solver:?}, {case:?}");
    macro_rules! outcome {
        ($solution:expr) => {{
            let solution = $solution?;
            let layout = Layout::from(solution.packing());
            assert_eq!(solution.cost(), layout.cost(case), "{}", context());
            Outcome {
                layout,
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
    let cost = outcome.layout.cost(case);
    let status = if cost > outcome.lower_bound {
        Status::LimitReached
    } else if loads.fit(case, Ratio::from(0)) {
        assert_eq!(cost, outcome.lower_bound, "{}", context());
        Status::Optimal
    } else {
        Status::WithinTolerance
    };
    assert_eq!(outcome.status, status, "{}", context());
    let proved = verify::lower_bound(&instance, &outcome.certificate);
    assert_eq!(proved, Ok(outcome.lower_bound), "{}", context());
    Ok(outcome)
}

/// Solves with no limit, and checks the promise against the known `optimum`.
pub fn keep_promise(case: &Case, solver: &Solver, eps: Ratio<u64>, optimum: u64) -> Outcome {
    let outcome = solve(case, solver, eps);
    let (cost, bound) = (outcome.layout.cost(case), outcome.lower_bound);
    assert!(
        cost <= bound && bound <= optimum && (*eps.numer() > 0 || cost == optimum),
        "cost {cost}, bound {bound}, optimum {optimum}: eps {eps}, {solver:?}, {case:?}"
    );
    outcome
}
