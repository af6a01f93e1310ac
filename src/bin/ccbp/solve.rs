//! `ccbp solve`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use ccbp::{Balance, Error, Instance, Method, Preference, Solution, Solver, Status};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::exit::Exit;
use crate::input;
use crate::message::{self, Failure, note, say};
use crate::output::{Targets, gap_percent};
use crate::plan::{Bound, Outcome, Packing, Plan};
use crate::{args, measure, progress, shortage};

pub fn run(args: &args::Solve) -> message::Result<Exit> {
    let targets = Targets::new(args)?;
    let source = input::open(&args.file, &args.reading)?;
    let order = input::read(&source, &args.reading, &args.rules, args.bins)?;
    targets.check(&order, args)?;
    let (instance, scale) = match args.bins {
        Some(_) => order.without_capacity()?,
        None => order.instance()?,
    };

    let costs = instance.has_bin_types().then_some((scale, &order.notation));
    let (outcome, interrupted) = interruptible(solver(args)?, |solver| {
        let run = |solver| solve(&solver, &instance, args.bins);
        progress::show(solver, args.time_limit, costs, run)
    });
    let outcome = match outcome {
        Err(Error::NotEnoughSupply { certificate, .. }) => {
            targets.write_shortage(&certificate)?;
            let cause = shortage::cause(&order, &instance, scale);
            return Err(Failure::new(shortage::message(cause)));
        }
        Err(Error::StoppedWithoutPacking { lower_bound, .. }) => {
            if let cause @ Some(_) = shortage::cause(&order, &instance, scale) {
                return Err(Failure::new(shortage::message(cause)));
            }
            let cost = order.notation.cost(scale.to_cost(lower_bound));
            say("", why_no_plan(&cost, interrupted));
            return Ok(Exit::LimitReached);
        }
        outcome => outcome?,
    };

    let plan = Plan::new(args, &order, (&instance, scale), &outcome);
    targets.write(&plan)?;
    if outcome.status != Status::LimitReached {
        return Ok(Exit::Done);
    }
    note(why_stopped(&plan, interrupted));
    Ok(Exit::LimitReached)
}

fn solver(args: &args::Solve) -> Result<Solver, Error> {
    let mut solver = Solver::new().tolerance(args.eps)?.gap(args.gap)?;
    if let Some(units) = args.work_limit {
        solver = solver.work_limit(units);
    }
    if let Some(threads) = args.threads {
        solver = solver.threads(threads.try_into().unwrap_or(usize::MAX));
    }
    if let Some(prefer) = args.prefer {
        solver = solver.prefer(match prefer {
            args::Prefer::Offcut => Preference::LongOffcut,
            args::Prefer::FewPatterns => Preference::FewPatterns,
            args::Prefer::Even => Preference::Even,
        });
    }
    match (args.effort, args.prefer) {
        (Some(effort), Some(_)) => solver = solver.preference_effort(measure::float(effort)),
        (Some(_), None) => note("--effort has no effect, because there is no --prefer"),
        (None, _) => {}
    }
    let method = match args.method {
        args::Method::Auto => Method::Auto,
        args::Method::Scheme => Method::Scheme,
    };
    Ok(solver.method(method).time_limit(args.time_limit))
}

/// What is known after a run that was stopped with no packing, only a lower bound on the `cost`.
fn why_no_plan(cost: &str, interrupted: bool) -> String {
    let advice = "; allow more with --time-limit, more bins, or some overflow with --eps";
    let (how, advice) = match interrupted {
        true => ("interrupted", ""),
        false => ("stopped at the limit", advice),
    };
    format!(
        "No plan: {how} before one within the supply of bins was found. One may still exist, \
         and without overflow it costs at least {cost}{advice}."
    )
}

/// How far a stopped run is from its bound, and the flags that would have let it end.
fn why_stopped(plan: &Plan, interrupted: bool) -> String {
    let (value, bound) = plan.value_and_bound();
    let how = match interrupted {
        true => "interrupted; this is the best plan so far",
        false => "stopped at the limit",
    };
    let (distance, gap) = match gap_percent(value, bound) {
        Some(percent) => (percent.clone(), format!("--gap {percent} accepts that")),
        None => ("over 100%".into(), "no --gap accepts that".into()),
    };
    let advice = "allow more with --time-limit, or some overflow with --eps";
    match plan.args.method {
        args::Method::Auto => format!("{how}, {distance} above the bound; {gap}, or {advice}"),
        // The scheme falls back on its first packing only at a limit, so a gap would save no time.
        args::Method::Scheme => {
            format!("{how}, {distance} above the bound; use --method auto, {advice}")
        }
    }
}

/// Lets Ctrl-C cancel `run`, and says whether it did. Afterwards Ctrl-C ends the process as usual,
/// so that a write that blocks can be given up.
fn interruptible<T>(solver: Solver, run: impl FnOnce(Solver) -> T) -> (T, bool) {
    let [pressed, done] = [false; 2].map(|flag| Arc::new(AtomicBool::new(flag)));
    // Where no handler can be set, Ctrl-C keeps its usual meaning.
    let _ = flag::register(SIGINT, pressed.clone())
        .and_then(|_| flag::register_conditional_default(SIGINT, done.clone()));
    let result = run(solver.cancel_token(pressed.clone().into()));
    let interrupted = pressed.load(Ordering::Relaxed);
    if interrupted {
        // `timeout` and its kind send one interrupt twice, which must not cost the plan.
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(Duration::from_millis(100));
            done.store(true, Ordering::Relaxed);
        });
    } else {
        done.store(true, Ordering::Relaxed);
    }
    (result, interrupted)
}

fn solve(solver: &Solver, instance: &Instance, bins: Option<u64>) -> Result<Outcome, Error> {
    use Packing::{Bins, Shelves};
    Ok(match (bins, instance.shelf_size()) {
        (None, None) => fewest(solver.ccbp(instance)?, Bins),
        (None, Some(_)) => fewest(solver.ccsbp(instance)?, Shelves),
        (Some(bins), None) => lightest(solver.balance_ccbp(instance, bins)?, bins, Bins),
        (Some(bins), Some(_)) => lightest(solver.balance_ccsbp(instance, bins)?, bins, Shelves),
    })
}

fn fewest<P>(solution: Solution<P>, wrap: fn(P) -> Packing) -> Outcome {
    Outcome {
        status: solution.status(),
        is_preference_proved: solution.is_preference_proved(),
        bound: Bound::Bins(solution.lower_bound()),
        certificate: solution.certificate().clone(),
        packing: wrap(solution.into_packing()),
    }
}

fn lightest<P>(balance: Balance<P>, max_bins: u64, wrap: fn(P) -> Packing) -> Outcome {
    let load = balance.lower_bound();
    Outcome {
        status: balance.status(),
        is_preference_proved: balance.is_preference_proved(),
        bound: Bound::Load { max_bins, load },
        certificate: balance.certificate().clone(),
        packing: wrap(balance.into_packing()),
    }
}
