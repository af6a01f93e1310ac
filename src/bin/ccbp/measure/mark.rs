//! The decimal mark.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Mark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl Mark {
    pub fn decimal(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub fn thousands(self) -> char {
        if self == Self::Point { ',' } else { '.' }
    }
}
