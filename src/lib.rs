//! Bin packing with class constraints: **never more bins than the optimum, and none fuller than
//! 1 + eps.**
//!
//! Items have a size, a class and a count. They are packed into as few bins as possible, under
//! either or both of these rules:
//!
//! - **A class limit** (CCBP): a bin holds at most C classes. With no limit, this is plain bin packing.
//! - **Shelves** (CCSBP): items stand on shelves, a shelf holds one class and has a size of its own,
//!   and every shelf costs the bin a divisor.
//!
//! # Packing
//!
//! Build an [`Instance`], then call [`dual_ptas::ccsbp`] if it has shelves and [`dual_ptas::ccbp`]
//! if not. The tolerance is exact: `0.01` means 1/100. [`exact`] allows no overflow at all.
//!
//! ```
//! use ccbp::{Instance, dual_ptas};
//!
//! let instance = Instance::builder(1200) // the capacity of a bin
//!     .shelves(450, 20) // the size of a shelf, and its divisor
//!     .item(310, 0) // size, class
//!     .items(85, 1, 40) // size, class, count
//!     .build()?;
//!
//! let packing = dual_ptas::ccsbp(&instance, 0.01)?;
//! assert_eq!(packing.num_bins(), 4);
//! # Ok::<(), ccbp::Error>(())
//! ```
//!
//! A packing names items by their index in [`Instance::items`]. It lists equal bins once, with a
//! repeat count, so a billion equal items cost no more than ten.
//!
//! # Limits and proofs
//!
//! The problems are NP-hard, so a tiny tolerance can take long. A [`Solver`] takes a time limit, and
//! returns the best packing with a lower bound and its proof. [`verify`] checks both, and shares no
//! code with the solver.
//!
//! ```
//! use std::time::Duration;
//!
//! use ccbp::{Instance, Solver, Status, verify};
//!
//! let instance = Instance::builder(100)
//!     .max_classes(2)
//!     .items(10, 0, 3)
//!     .items(10, 1, 3)
//!     .items(10, 2, 3)
//!     .build()?;
//!
//! let solution = Solver::new().time_limit(Duration::from_secs(10)).ccbp(&instance)?;
//! assert_eq!(solution.status(), Status::Optimal);
//! verify::bin_packing(&instance, solution.packing(), 0)?;
//! assert_eq!(verify::lower_bound(&instance, solution.certificate())?, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to go next
//!
//! | To | See |
//! |---|---|
//! | pack a slice of your own type, and get references back | [`ItemList`] |
//! | choose among bin types with costs and supplies | [`Instance::with_bin_types`] |
//! | ask for a long offcut, few patterns or even loads | [`Solver::prefer`] |
//! | use decimal or rational sizes | [`Instance::scaled_builder`] |
//! | spread items over a fixed number of bins | [`Solver::balance_ccbp`], [`Solver::balance_ccsbp`] |
//! | compare with first fit or best fit | [`heuristics`] |
//! | replace a part of the scheme | [`ConfigEnumerator`], [`SmallItemFiller`] |
//!
//! | Feature | Adds |
//! |---|---|
//! | `proptest` | the module `testing`, for property tests of your own heuristic |
//! | `serde` | versioned, validated JSON for instances, packings, solutions and certificates |
//! | `parallel` | threads for hard instances, with the same output |
//! | `cli` | the program `ccbp` |

mod bounds;
mod certificate;
mod classes;
mod construct;
mod decomposition;
mod effort;
mod error;
mod improve;
#[cfg(feature = "serde")]
mod io;
mod item_list;
mod model;
mod polish;
mod problem;
mod scheme;
mod search;
mod solver;
mod tactics;

pub mod dual_ptas;
pub mod exact;
pub mod heuristics;
pub mod lp;
#[cfg(feature = "proptest")]
pub mod testing;
pub mod verify;

pub use certificate::Certificate;
pub use effort::CancelToken;
pub use enumeration::ConfigEnumerator;
pub use error::Error;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use io::cli_support;
pub use item_list::{ItemList, Packed, PackedBin, PackedShelf};
pub use lp::SmallItemFiller;
pub use model::{
    Bin, BinPacking, BinType, Instance, InstanceBuilder, IntoSize, IntoTolerance, Item, Scale,
    ScaledBinType, ScaledBuilder, Shelf, ShelfBin, ShelfPacking, Size, Tolerance,
};
pub use num_rational::Ratio;
pub use polish::Preference;
pub use scheme::{enumeration, rounding};
pub use search::Method;
pub use solver::{Balance, Progress, Solution, Solver, Status};

#[cfg(doctest)]
#[doc = include_str!("../docs/balancing.md")]
mod balancing_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/preferences.md")]
mod preferences_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/bin-types.md")]
mod bin_types_page {}

#[cfg(doctest)]
#[doc = include_str!("../docs/rules.md")]
mod rules_page {}

#[cfg(all(doctest, feature = "proptest"))]
#[doc = include_str!("../docs/testing-heuristics.md")]
mod testing_page {}

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/file-formats.md")]
mod formats_page {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
