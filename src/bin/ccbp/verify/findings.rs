//! What a check has found so far, and the report of it.

use std::io::Write;

use ccbp::verify::Rejection::{self, InvalidPacking, MemoryLimit, WorkLimit};
use ccbp::verify::Violation;

use crate::exit::Exit;
use crate::message::{Result, printable};
use crate::output;

#[derive(Default)]
pub struct Findings {
    faults: Vec<String>,
    /// Flags that the caller may have forgotten. They are shown only with faults.
    hints: Vec<String>,
    /// Why the certificate was neither accepted nor rejected.
    undecided: Option<Rejection>,
}

impl Findings {
    pub fn require(&mut self, holds: bool, fault: impl Into<String>) {
        self.faults.extend((!holds).then(|| fault.into()));
    }

    pub fn hint(&mut self, hint: String) {
        self.hints.push(hint);
    }

    /// Records the faults of a packing.
    pub fn reject(&mut self, rejection: Rejection, describe: impl Fn(Violation) -> String) {
        let InvalidPacking { omitted, .. } = rejection else {
            return self.faults.push(rejection.to_string());
        };
        let violations = rejection.violations().iter().copied();
        self.faults.extend(violations.map(describe));
        self.require(omitted == 0, format!("and {omitted} more"));
    }

    /// What a certificate proved, if there is one and it holds.
    pub fn accept<T>(&mut self, checked: Option<std::result::Result<T, Rejection>>) -> Option<T> {
        match checked {
            Some(Ok(proved)) => return Some(proved),
            Some(Err(limit @ (WorkLimit { .. } | MemoryLimit))) => self.undecided = Some(limit),
            Some(Err(rejection)) => self.faults.push(rejection.to_string()),
            None => (self.faults).push("a bound is claimed with no certificate".into()),
        }
        None
    }

    /// Prints the faults, or `verdict` if there are none.
    pub fn report(&self, verdict: &str) -> Result<Exit> {
        let (lines, exit) = match (&self.faults[..], &self.undecided) {
            ([], None) => (verdict.to_owned(), Exit::Done),
            ([], Some(limit)) => {
                let lines = format!("{verdict}\nThe bound is undecided: {limit}.");
                (lines, Exit::LimitReached)
            }
            (faults, _) => {
                let faults = faults.iter().map(|it| format!("\n  {}", printable(it)));
                let hints = self.hints.iter().map(|hint| format!("\n{hint}"));
                let list: String = faults.chain(hints).collect();
                (format!("The result is invalid:{list}"), Exit::Fault)
            }
        };
        output::to_stdout(|out| writeln!(out, "{lines}"))?;
        Ok(exit)
    }
}
