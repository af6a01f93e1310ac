//! The `ccbp` command: files in, plans out. `docs/command-line.md` is its manual.
//!
//! `input` reads any format into an `order`, the instance in the user's own terms. `solve` hands it
//! to the library and wraps the answer in a `plan`, which `output` renders.

mod args;
mod exit;
mod input;
mod measure;
mod message;
mod order;
mod output;
mod plan;
mod progress;
mod shortage;
mod solve;
mod source;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use args::Command;

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Solve(args) => solve::run(&args),
        Command::Verify(args) => verify::run(&args),
    };
    ExitCode::from(outcome.unwrap_or_else(message::Failure::report) as u8)
}
