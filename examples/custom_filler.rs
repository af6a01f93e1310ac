//! A caller's own rule for placing small items: spread each class over all bins open to it.
//!
//! The filler states only a wish. `FillRequest::complete` cuts it to the room there is and places
//! the rest, and the solver's promise holds whichever valid answer it gets.
//!
//! Run with `cargo run --example custom_filler`.

use ccbp::lp::FillRequest;
use ccbp::{Error, Instance, Method, SmallItemFiller, Solver, verify};

/// Gives every shelf a part of its class's fluid in proportion to its room.
struct Proportional;

impl SmallItemFiller for Proportional {
    fn fill(&self, request: &FillRequest) -> Vec<u128> {
        let mut open = vec![0; request.fluids().len()];
        for shelf in request.shelves() {
            open[shelf.class()] += shelf.room();
        }
        // Floats are fine here: a wish does not have to be exact.
        request.complete(request.shelves().iter().map(|shelf| {
            let part = shelf.room() as f64 / open[shelf.class()] as f64;
            (request.fluids()[shelf.class()] as f64 * part) as u128
        }))
    }
}

fn main() -> Result<(), Error> {
    // Three tenants with a few large services and many small ones; a host takes two tenants.
    let instance = Instance::builder(1000)
        .max_classes(2)
        .items(620, 0, 3)
        .items(12, 0, 70)
        .items(540, 1, 2)
        .items(9, 1, 90)
        .items(15, 2, 80)
        .build()?;

    // The shortcuts would settle so easy an instance without asking any filler.
    let solver = Solver::new().tolerance(0.05)?.method(Method::Scheme);
    let solution = solver.filler(Proportional).ccbp(&instance)?;
    assert!(verify::bin_packing(&instance, solution.packing(), 0.05).is_ok());

    println!(
        "{} hosts, and at least {} are needed without overflow",
        solution.packing().num_bins(),
        solution.lower_bound()
    );
    Ok(())
}
