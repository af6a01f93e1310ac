//! Rendering a plan, and where it goes.
//!
//! `breakdown`, `blocks` and `stock` turn a plan into data: where the length of each bin goes, the
//! bins as people number them, and what leaves the rack and returns to it. `wording` and `summary`
//! put that into words. Each form is then a file of its own.

mod blocks;
mod book;
mod breakdown;
mod csv;
mod file;
mod form;
mod json;
mod rack;
mod stock;
mod summary;
mod svg;
mod text;
mod wording;
mod workbook;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use calamine::{Reader, Xlsx, open_workbook};
use ccbp::Certificate;
use itertools::Itertools;

use crate::args;
use crate::message::{Failure, Result, note, say};
use crate::order::Order;
use crate::plan::Plan;
use book::MAX_ROWS;
use file::{Out, Sink};
use form::Form;
pub use summary::gap_percent;

/// Large enough for most plans to leave in one write.
const BUFFER: usize = 1 << 16;

/// The most lines of a list in the summary on standard error.
const LISTED: usize = 50;

const OWN_FILE: &str = "give --offcuts a file of its own";

/// Each form to write, with its file or `None` for standard output. The plan is first, and the next
/// rack is last.
pub struct Targets<'a>(Vec<(Form, Option<&'a Path>)>);

impl<'a> Targets<'a> {
    /// Checks the files now, so that a mistyped folder does not cost a long run.
    pub fn new(args: &'a args::Solve) -> Result<Self> {
        let output = &args.output;
        let target = |path: Option<&'a Path>, form: &dyn Fn(Option<&Path>) -> io::Result<Form>| {
            let path = path.filter(|&path| path != Path::new("-"));
            Ok::<_, Failure>((form(path).map_err(|error| unwritable(path, &error))?, path))
        };
        let mut targets = vec![target(output.path.as_deref(), &|it| {
            Form::of_plan(output, it)
        })?];
        if let Some(path) = &output.svg {
            let drawing = target(Some(path), &Form::of_drawing)?;
            targets.pop_if(|plan| *plan == (Form::Text, None) && drawing.1.is_none());
            targets.push(drawing);
        }
        if let Some(path) = &output.offcuts {
            targets.push(target(Some(path), &Form::of_rack)?);
        }
        let checked = |&(form, path): &(Form, Option<&Path>)| {
            let sink = path.map_or(Ok(Sink::Stdout), |path| checked_sink(form, path, args));
            Ok((form.noun(), sink.map_err(|error| unwritable(path, &error))?))
        };
        let sinks = targets.iter().map(checked).collect::<Result<Vec<_>>>()?;
        match sinks
            .iter()
            .array_combinations()
            .find(|[one, other]| one.1.collides_with(&other.1))
        {
            Some([(one, _), (other, _)]) => Err(Failure::new(format!(
                "{one} and {other} cannot go to the same place"
            ))),
            None => Ok(Self(targets)),
        }
    }

    /// The checks that need the order: a workbook must be able to hold it, and replacing the rack
    /// must lose nothing that it says.
    pub fn check(&self, order: &Order, args: &args::Solve) -> Result<()> {
        for &(form, path) in &self.0 {
            let cause = if form == Form::Workbook && order.rows.len() > MAX_ROWS {
                format!("the order has more than the {MAX_ROWS} rows of a sheet; use .csv")
            } else if order.has_unread_stock_cells && path.is_some_and(|it| is_old_rack(it, args)) {
                format!("its cells that are not read would be lost; {OWN_FILE}")
            } else {
                continue;
            };
            return Err(unwritable(path, &io::Error::other(cause)));
        }
        Ok(())
    }

    /// Writes every form of the plan, even if one fails. The next rack is written only if none does,
    /// since it may replace the rack that another try would need.
    pub fn write(&self, plan: &Plan) -> Result<()> {
        let mut result = Ok(());
        for &(form, path) in &self.0 {
            let render = |out: &mut Out| match form {
                Form::Text => text::write(out, plan),
                Form::Json => json::write(out, plan),
                Form::Csv(reader) => csv::write(out, plan, reader),
                Form::Workbook => workbook::write(out, plan),
                Form::Svg => svg::write(out, plan),
                Form::RackCsv => rack::write_csv(out, plan),
                Form::RackWorkbook => rack::write_workbook(out, plan),
            };
            if result.is_ok() || !form.is_rack() {
                result = result.and(write_to(path, render));
            }
        }
        result?;
        // CSV has no place for what is proved, and a file is not seen.
        if matches!(self.0[0], (Form::Csv(_), _) | (_, Some(_))) {
            (summary::abridged(plan, LISTED).iter()).for_each(|line| say("", line));
        }
        if let Some(rack) = &plan.args.output.offcuts
            && is_old_rack(rack, plan.args)
        {
            let rack = rack.display();
            note(format!(
                "{rack} now holds what this plan leaves, so another run would cut from that"
            ));
        }
        Ok(())
    }

    /// Writes the proof that there are not enough bins, if JSON was asked for.
    pub fn write_shortage(&self, certificate: &Certificate) -> Result<()> {
        match self.0[0] {
            (Form::Json, path) => write_to(path, |out| json::write_shortage(out, certificate)),
            _ => Ok(()),
        }
    }
}

/// `None` is standard output.
fn write_to(path: Option<&Path>, render: impl FnOnce(&mut Out) -> io::Result<()>) -> Result<()> {
    let Some(file) = path else {
        return to_stdout(render);
    };
    let written = Sink::of(file).and_then(|sink| sink.write(|to| buffered(to, render)));
    written.map_err(|error| unwritable(path, &error))
}

/// Where `path` leads, if it can be written. Only the next rack may replace an input: the old rack.
fn checked_sink(form: Form, path: &Path, args: &args::Solve) -> io::Result<Sink> {
    let is_rack = is_old_rack(path, args);
    let has_sheets = || open_workbook(path).is_ok_and(|it: Xlsx<_>| it.sheet_names().len() > 1);
    let cause = if file::is_input(path, &args.file) || (is_rack && !form.is_rack()) {
        "it is the input file".into()
    } else if is_rack && has_sheets() {
        format!("its other sheets would be lost; {OWN_FILE}")
    } else if is_rack && args.rules.stock.names_a_column() {
        // By their numbers, the same flags would read prices as lengths in the next job.
        format!("its columns would no longer be those that the flags name; {OWN_FILE}")
    } else {
        return Sink::of(path).and_then(|sink| sink.check().map(|()| sink));
    };
    Err(io::Error::other(cause))
}

fn is_old_rack(path: &Path, args: &args::Solve) -> bool {
    (args.rules.bin_types.as_ref()).is_some_and(|rack| file::is_input(path, rack))
}

/// A reader that has seen enough, as `head` does, is no failure.
pub fn to_stdout(render: impl FnOnce(&mut Out) -> io::Result<()>) -> Result<()> {
    match buffered(&mut io::stdout().lock(), render) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(unwritable(None, &error)),
        _ => Ok(()),
    }
}

fn buffered(to: &mut dyn Write, render: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER, to);
    render(&mut out)?;
    out.flush()
}

fn unwritable(path: Option<&Path>, error: &io::Error) -> Failure {
    let path = path.unwrap_or(Path::new("standard output"));
    Failure::new(format_args!("cannot write {}: {error}", path.display()))
}
