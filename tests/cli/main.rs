//! The `ccbp` command, run as a user runs it.
#![cfg(feature = "cli")]

mod bin_types;
mod drawing;
mod formats;
mod headings;
mod offcuts;
mod output;
mod peoples_files;
mod plan_workbook;
mod preferences;
mod process;
mod real_lists;
mod reports;
mod rules;
mod sheets;
mod tables;
mod units;
mod verify;
mod workbooks;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;

const COIL_ORDER: &str = "examples/data/coil-order.json";

#[derive(Debug)]
struct Run {
    code: i32,
    out: String,
    err: String,
}

fn command(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ccbp"));
    command
        .args(args.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let mut child = command.spawn().unwrap();
    // A refusal may come before the input is read.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        code: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

fn ccbp(args: &str) -> Run {
    finish(&mut command(args), "")
}

/// `ccbp solve -` on `input`.
fn solve(input: impl AsRef<[u8]>, flags: &str) -> Run {
    finish(&mut command(&format!("solve - {flags}")), input)
}

/// A folder to run in, for a job that reads and writes files.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, args: &str, input: &str) -> Run {
        finish(command(args).current_dir(&self.0), input)
    }

    fn solve(&self, input: &str, flags: &str) -> Run {
        self.run(&format!("solve - {flags}"), input)
    }
}

/// An order that no cheap bound closes: 900 sizes that fill 300 bins exactly, three to a bin.
fn hard() -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let triple = |_| {
        let (a, b) = (
            random.u64(250_000_000..370_000_000),
            random.u64(250_000_000..370_000_000),
        );
        [a, b, 1_000_000_000 - a - b]
    };
    format!(
        "900\n1000000000\n{}",
        itertools::join((0..300).flat_map(triple), "\n")
    )
}

impl Run {
    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    fn refused(&self, cause: &str) {
        assert!(
            self.code == 2 && self.out.is_empty() && self.err.contains(cause),
            "expected {cause:?}: {self:?}"
        );
    }
}

/// The run succeeds, and tells the user `note`.
#[track_caller]
fn says(table: &str, flags: &str, note: &str) {
    let run = solve(table, flags);
    assert!(
        run.code == 0 && run.err.contains(note),
        "expected {note:?}: {run:?}"
    );
}

/// The items as they were understood: `count×size`, then class and name, in the file's order.
#[track_caller]
fn items(input: impl AsRef<[u8]>, flags: &str) -> String {
    let run = solve(input, &format!("--csv {flags}"));
    assert_eq!(run.code, 0, "{run:?}");
    let mut found = std::collections::BTreeMap::new();
    for row in csv::Reader::from_reader(run.out.as_bytes())
        .records()
        .map(Result::unwrap)
        // An item that is left out is in no pattern.
        .filter(|row| !row[0].is_empty())
    {
        let number = |column: usize| row[column].parse::<u64>().unwrap();
        let text = format!("{} {} {}", &row[6], &row[5], &row[4]);
        found.entry(number(3)).or_insert((0, text)).0 += number(1) * number(7);
    }
    let show = |(count, text): (u64, String)| {
        format!("{count}×{}", itertools::join(text.split_whitespace(), " "))
    };
    itertools::join(found.into_values().map(show), "; ")
}
