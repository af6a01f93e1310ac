//! Orders with too many classes for branch-and-price, in each of the program's shapes.

use ccbp::Solver;

use crate::orders::{Order, Sharing};
use crate::{closes, needs};

fn with_copies(sharing: Sharing, rows: usize, sizes: (f64, f64)) -> Order {
    Order {
        most_copies: 100,
        ..Order::new(sharing, rows, sizes)
    }
}

#[test]
fn setups_with_large_items() {
    let order = with_copies(Sharing::Setups(0.25), 400, (0.2, 0.5));
    needs("decomposition", &order.instance(), 0.01, 60_000_000);
}

#[test]
fn shelves_under_a_class_limit() {
    let instance = with_copies(Sharing::Shelves(0.3, 0.02, Some(2)), 250, (0.25, 0.75)).instance();
    // At a size that suits a test, other tactics close such orders too.
    let others = [
        "scheme",
        "patterns",
        "annealing",
        "local search",
        "class groups",
        "shelf counts",
        "class-free relaxation",
    ];
    let solver = others
        .into_iter()
        .fold(Solver::new(), Solver::without_tactic);
    assert!(closes(&solver, &instance, 0.01, 200_000_000));
    assert!(!closes(
        &solver.without_tactic("decomposition"),
        &instance,
        0.01,
        200_000_000
    ));
}

#[test]
fn setups_in_several_bin_types() {
    let order = Order {
        more_types: 3,
        ..with_copies(Sharing::Setups(0.1), 300, (0.2, 0.5))
    };
    needs("decomposition", &order.instance(), 0.01, 60_000_000);
}
