//! Where an output goes, and writing a file whole or not at all: beside its place first, then
//! renamed over it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

pub type Out<'a> = BufWriter<&'a mut dyn Write>;

/// What a path leads to, however it is spelled.
#[derive(PartialEq, Eq)]
pub enum Sink {
    /// The file that standard output or standard error is writing. Replacing it would lose what the
    /// shell has put there, or will.
    Stdout,
    Stderr,
    /// A pipe, a device or an open descriptor, which is added to.
    Stream(PathBuf),
    /// A regular file, perhaps a new one, by its path with every link resolved.
    File(PathBuf),
}

impl Sink {
    pub fn of(path: &Path) -> io::Result<Self> {
        let found = match fs::metadata(path) {
            Ok(found) => Some(found),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let target = match found {
            Some(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(found) if is_open_as(&found, io::stdout()) => return Ok(Self::Stdout),
            Some(found) if is_open_as(&found, io::stderr()) => return Ok(Self::Stderr),
            Some(found) if !found.is_file() => None,
            Some(found) if found.permissions().readonly() => {
                return Err(io::Error::other("it is read-only"));
            }
            _ => follow_links(path)?,
        };
        Ok(target.map_or_else(|| Self::Stream(path.to_owned()), Self::File))
    }

    /// Fails if this cannot be written.
    pub fn check(&self) -> io::Result<()> {
        match self {
            Self::File(target) => beside(target).map(drop),
            _ => Ok(()),
        }
    }

    /// Whether one of two outputs would destroy the other, or end up inside it.
    pub fn collides_with(&self, other: &Self) -> bool {
        match (self, other) {
            // Their file systems usually ignore letter case, and a new file cannot be asked.
            (Self::File(a), Self::File(b)) if cfg!(any(windows, target_os = "macos")) => {
                a.as_os_str().eq_ignore_ascii_case(b)
            }
            _ => self == other,
        }
    }

    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let target = match self {
            Self::Stdout => return fill(&mut io::stdout().lock()),
            Self::Stderr => return fill(&mut io::stderr().lock()),
            Self::Stream(path) => return fill(&mut File::options().append(true).open(path)?),
            Self::File(target) => target,
        };
        let mut draft = beside(target)?;
        if let Ok(old) = fs::metadata(target) {
            draft.as_file().set_permissions(old.permissions())?;
        }
        fill(draft.as_file_mut())?;
        draft.as_file().sync_all()?;
        (draft.persist(target).map(drop)).map_err(|failure| failure.error)
    }
}

/// Whether `output` is the regular file that is read as `input`, where `-` is standard input.
pub fn is_input(output: &Path, input: &Path) -> bool {
    let Some(found) = fs::metadata(output).ok().filter(fs::Metadata::is_file) else {
        return false;
    };
    if input == Path::new("-") {
        return is_open_as(&found, io::stdin());
    }
    fs::canonicalize(input).is_ok_and(|input| fs::canonicalize(output).is_ok_and(|it| it == input))
}

/// The end of a chain of links, which need not exist. None if the chain passes through one of the
/// process's open descriptors, as `/dev/fd/3` does.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        // `file_name` would drop a final slash, which asks for a folder.
        let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        let folder = fs::canonicalize(folder)?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return fs::metadata(&path).map(|_| None);
        }
        path = folder.join(name);
        if !path.is_symlink() {
            return Ok(Some(path));
        }
        path = folder.join(fs::read_link(&path)?);
    }
    Err(io::Error::other("it leads through too many links"))
}

/// Whether `stream` has this file open. Pipes and devices do not count: they can be opened again,
/// and several outputs may share a terminal or `/dev/null`.
#[cfg(unix)]
fn is_open_as(file: &fs::Metadata, stream: impl std::os::fd::AsFd) -> bool {
    use std::os::unix::fs::{FileTypeExt, MetadataExt};

    let open = (stream.as_fd().try_clone_to_owned()).and_then(|fd| File::from(fd).metadata());
    (file.is_file() || file.file_type().is_socket())
        && open.is_ok_and(|open| (open.dev(), open.ino()) == (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn is_open_as<S>(_: &fs::Metadata, _: S) -> bool {
    false
}

/// An empty file in the same folder, with the permissions of any new file.
fn beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    let create = |path: &Path| File::create_new(path);
    Builder::new().prefix(".ccbp-").make_in(folder, create)
}
