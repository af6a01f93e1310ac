//! Writing a file whole or not at all: beside its place first, then renamed over it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Fails if `path` cannot be written, or if it is the input.
pub fn check(path: &Path, input: &Path) -> io::Result<()> {
    let Some(target) = regular(path)? else {
        return Ok(());
    };
    if fs::canonicalize(input).is_ok_and(|input| input == target) {
        return Err(io::Error::other("it is the input file"));
    }
    beside(&target).map(drop)
}

pub fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let Some(target) = regular(path)? else {
        return fill(&mut File::create(path)?);
    };
    let mut draft = beside(&target)?;
    if let Ok(old) = fs::metadata(&target) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft
        .persist(target)
        .map(drop)
        .map_err(|failure| failure.error)
}

/// The file behind any links, or `None` for a pipe or a device, which must not be replaced.
fn regular(path: &Path) -> io::Result<Option<PathBuf>> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(None),
        Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
        Ok(_) => fs::canonicalize(path).map(Some),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            std::path::absolute(path).map(Some)
        }
        Err(error) => Err(error),
    }
}

/// An empty file in the same folder, with the permissions of any new file.
fn beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    tempfile::Builder::new()
        .prefix(".ccbp-")
        .make_in(folder, |path| File::create_new(path))
}
