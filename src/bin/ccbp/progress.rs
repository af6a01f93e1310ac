//! The progress bar. It exists only on a terminal, and appears only once a run is slow.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use ccbp::{Progress, Scale, Solver};
use indicatif::{ProgressBar, ProgressStyle};

use crate::measure::Notation;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

type Latest = Mutex<Option<Progress>>;

/// What turns a cost of the instance into the user's text.
type Costs<'a> = (Scale, &'a Notation);

/// Calls `run`, showing its time against `limit`, its best packing and its bound. Only an instance
/// with bin types has `costs`.
pub fn show<T>(
    solver: Solver,
    limit: Duration,
    costs: Option<Costs>,
    run: impl FnOnce(Solver) -> T,
) -> T {
    if !io::stderr().is_terminal() {
        return run(solver);
    }
    let latest = Arc::new(Mutex::new(None));
    let shared = Arc::clone(&latest);
    let solver = solver.on_progress(move |progress| {
        if let Ok(mut latest) = shared.lock() {
            *latest = Some(progress);
        }
    });
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel();
        // If no thread can be started, the run goes without a bar.
        let drawing = move || draw(&latest, limit, costs, &ended);
        let _ = thread::Builder::new().spawn_scoped(scope, drawing);
        run(solver)
    })
}

fn draw(latest: &Latest, limit: Duration, costs: Option<Costs>, ended: &Receiver<()>) {
    let start = Instant::now();
    let goes_on = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !goes_on(DELAY) {
        return;
    }
    let (bar, template) = match u64::try_from(limit.as_millis()) {
        Ok(millis) => (ProgressBar::new(millis), "{bar:20} {wide_msg}"),
        Err(_) => (ProgressBar::new_spinner(), "{spinner} {wide_msg}"),
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    while goes_on(TICK) {
        let latest = latest.lock().ok().and_then(|latest| *latest);
        let state = latest.map_or(String::new(), |progress| describe(progress, costs));
        let elapsed = start.elapsed();
        bar.set_position(elapsed.as_millis() as u64);
        bar.set_message(format!("{} s{state}; Ctrl-C stops here", elapsed.as_secs()));
    }
    bar.finish_and_clear();
}

fn describe(progress: Progress, costs: Option<Costs>) -> String {
    let (bins, bound) = (progress.bins(), progress.lower_bound());
    match costs {
        _ if bound == u64::MAX => format!(", {bins} bins, too few for a plan without overflow"),
        None => format!(", {bins} bins, at least {bound} needed"),
        Some((scale, notation)) => {
            let [cost, bound] = [progress.cost(), bound].map(|it| notation.cost(scale.to_cost(it)));
            format!(", cost {cost}, at least {bound} needed")
        }
    }
}
