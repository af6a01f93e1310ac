//! The JSON forms of instances, packings, results and certificates, which `docs/file-formats.md`
//! specifies. Any self-describing `serde` format can carry them.
//!
//! The `ccbp` program reads and writes the same forms, with the names, places and loads that the
//! library has no use for. What it needs is in `cli_support`.

mod certificate;
mod classes;
mod format;
mod instance;
mod list;
mod object;
mod packing;
mod result;
mod scalar;

/// The file forms and the checks that the `ccbp` program shares with the library, so that the two
/// agree. It is public only because the program is a crate of its own: it is no part of the API, and
/// may change in any release.
#[cfg(feature = "cli")]
pub mod cli_support {
    pub use super::classes::{class_numbers, normal_form};
    pub use super::format::Format;
    pub use super::instance::InstanceFile;
    pub use super::object::Each;
    pub use super::result::ResultFile;
    pub use super::scalar::{Fault, Scalar};
    pub use crate::cli_object as object;
    use crate::error::Error;
    use crate::model::{Instance, Scale, ScaledBuilder};
    use crate::problem::Folded;

    /// Each item that fits no bin, and the first item of each whole class that fits none, with the
    /// error that `build` has for it. The sizes in those errors are scaled.
    pub fn misfits(builder: ScaledBuilder) -> Result<(Vec<(usize, Error)>, Scale), Error> {
        let (builder, scale) = builder.scaled()?;
        Ok((builder.misfits()?, scale))
    }

    /// The instance with its bins trimmed, and the first item of each whole class standing for all.
    pub fn folded(instance: &Instance) -> Result<Instance, Error> {
        Ok(Folded::new(instance)?.instance.into_owned())
    }
}
