//! Rendering a plan, and where it goes.

mod blocks;
mod csv;
mod file;
mod json;
mod summary;
mod svg;
mod text;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use ccbp::Certificate;

use crate::args;
use crate::message::{Failure, Result, say};
use crate::plan::Plan;
use file::{Out, Sink};
pub use summary::gap_percent;

/// Large enough for most plans to leave in one write.
const BUFFER: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Text,
    Json,
    Csv(csv::Reader),
    Svg,
}

/// Each form to write, with its file or `None` for standard output.
pub struct Targets<'a>(Vec<(Form, Option<&'a Path>)>);

impl<'a> Targets<'a> {
    /// Checks the files now, so that a mistyped folder does not cost a long run.
    pub fn new(args: &'a args::Output, inputs: &[&Path]) -> Result<Self> {
        let file = |path: &'a Path| Some(path).filter(|&path| path != Path::new("-"));
        let path = args.path.as_deref().and_then(file);
        let ending = path.and_then(Path::extension).unwrap_or_default();
        let form = match ending.to_ascii_lowercase().to_str() {
            _ if args.json => Form::Json,
            _ if args.spreadsheet => Form::Csv(csv::Reader::Spreadsheet),
            _ if args.csv => Form::Csv(csv::Reader::Program),
            Some("json") => Form::Json,
            Some("csv") => Form::Csv(csv::Reader::Program),
            Some("svg") => Form::Svg,
            _ => Form::Text,
        };
        let mut targets = vec![(form, path)];
        match args.svg.as_deref().map(file) {
            Some(None) if targets[0] == (Form::Text, None) => targets[0].0 = Form::Svg,
            Some(svg) => targets.push((Form::Svg, svg)),
            None => {}
        }
        let sinks = targets.iter().map(|&(_, path)| checked_sink(path, inputs));
        if let [plan, drawing] = &sinks.collect::<Result<Vec<_>>>()?[..]
            && plan.collides_with(drawing)
        {
            let message = "the plan and the drawing cannot go to the same place";
            return Err(Failure::new(message));
        }
        Ok(Self(targets))
    }

    /// Writes every target, even if one fails.
    pub fn write(&self, plan: &Plan) -> Result<()> {
        let mut result = Ok(());
        for &(form, path) in &self.0 {
            let render = |out: &mut Out| match form {
                Form::Text => text::write(out, plan),
                Form::Json => json::write(out, plan),
                Form::Csv(reader) => csv::write(out, plan, reader),
                Form::Svg => svg::write(out, plan),
            };
            result = result.and(write_to(path, render));
        }
        // CSV has no place for what is proved, and a file is not seen.
        if result.is_ok() && matches!(self.0[0], (Form::Csv(_), _) | (_, Some(_))) {
            let lines = [summary::fetch_list(plan), summary::lines(plan)];
            lines.iter().flatten().for_each(|line| say("", line));
        }
        result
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
    match path {
        Some(path) => Sink::of(path)
            .and_then(|sink| sink.write(|file| buffered(file, render)))
            .map_err(|error| unwritable(path, &error)),
        None => to_stdout(render),
    }
}

/// Where `path` leads, if it can be written and is none of the inputs. `None` is standard output.
fn checked_sink(path: Option<&Path>, inputs: &[&Path]) -> Result<Sink> {
    let Some(path) = path else {
        return Ok(Sink::Stdout);
    };
    let sink = match inputs.iter().any(|input| file::is_input(path, input)) {
        true => Err(io::Error::other("it is the input file")),
        false => Sink::of(path).and_then(|sink| sink.check().map(|()| sink)),
    };
    sink.map_err(|error| unwritable(path, &error))
}

/// A reader that has seen enough, as `head` does, is no failure.
pub fn to_stdout(render: impl FnOnce(&mut Out) -> io::Result<()>) -> Result<()> {
    match buffered(&mut io::stdout().lock(), render) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(unwritable(Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

fn buffered(to: &mut dyn Write, render: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER, to);
    render(&mut out)?;
    out.flush()
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format_args!("cannot write {}: {error}", path.display()))
}
