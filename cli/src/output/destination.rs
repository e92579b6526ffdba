//! Where an output goes. A file is either replaced whole or left as it was.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tempfile::NamedTempFile;

const MAX_LINKS: usize = 40;

pub struct Destination {
    name: String,
    kind: Kind,
}

#[derive(PartialEq)]
enum Kind {
    StandardOutput,
    /// A pipe, a device or an open descriptor, which cannot be replaced.
    Stream(PathBuf),
    /// The path at the end of any symbolic links.
    File(PathBuf),
}

impl Destination {
    /// Checks the path before any long work starts. It may not be one of the run's `inputs`.
    pub fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let name = path.display().to_string();
        let kind = classify(path, inputs).with_context(|| format!("cannot write {name}"))?;
        Ok(Self { name, kind })
    }

    /// If it is, the command prints nothing else there.
    pub fn is_standard_output(&self) -> bool {
        self.kind == Kind::StandardOutput
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.kind == other.kind && !matches!(self.kind, Kind::Stream(_))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.write_in_pieces(|put| put(bytes))
    }

    /// `produce` hands each piece to the function that it is given. If it fails, a file stays as it was.
    pub fn write_in_pieces(
        &self,
        produce: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let failed = || format!("cannot write {}", self.name);
        let fill = |out: &mut dyn Write| {
            let mut out = BufWriter::new(out);
            produce(&mut |bytes| out.write_all(bytes).with_context(failed))?;
            out.flush().with_context(failed)
        };
        match &self.kind {
            Kind::StandardOutput => fill(&mut io::stdout()),
            Kind::Stream(path) => {
                let mut stream = OpenOptions::new().append(true).open(path).with_context(failed)?;
                // Only standard output may close quietly; here the run's other results would be lost.
                fill(&mut stream).map_err(|error| anyhow!("{error:#}"))
            }
            Kind::File(path) => {
                let mut draft = draft_beside(path).with_context(failed)?;
                fill(draft.as_file_mut())?;
                replace(path, draft).with_context(failed)
            }
        }
    }
}

fn classify(path: &Path, inputs: &[PathBuf]) -> Result<Kind> {
    let existing = fs::metadata(path).ok();
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    ensure!(!ends_in_separator && !existing.as_ref().is_some_and(fs::Metadata::is_dir), "it is a folder; name a file");
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        if ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].map(Path::new).contains(&target.as_path()) {
            return Ok(Kind::StandardOutput);
        }
        if target.starts_with("/dev/fd") || target.starts_with("/proc/self/fd") {
            return Ok(Kind::Stream(target));
        }
        match (fs::read_link(&target), &existing) {
            (Ok(link), _) => target = folder_of(&target).join(link),
            (Err(_), Some(about)) if !about.is_file() => return Ok(Kind::Stream(target)),
            (Err(_), _) => return checked_file(&target, existing.as_ref(), inputs).map(Kind::File),
        }
    }
    bail!("its symbolic links form a loop")
}

fn checked_file(path: &Path, existing: Option<&fs::Metadata>, inputs: &[PathBuf]) -> Result<PathBuf> {
    // The comparison opens both files, which would wait for ever on an input that is a named pipe.
    let is_input = |input: &PathBuf| input.is_file() && same_file::is_same_file(input, path).unwrap_or(false);
    ensure!(!inputs.iter().any(is_input), "it is an input of this run; choose another name");
    ensure!(!existing.is_some_and(|about| about.permissions().readonly()), "it is read-only");
    let folder = folder_of(path);
    let folder = folder.canonicalize().with_context(|| format!("the folder {}", folder.display()))?;
    let path = folder.join(path.file_name().context("it names no file")?);
    draft_beside(&path)?;
    Ok(path)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A rename is atomic only within one file system. The draft gets the permissions of any new file.
fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    let create = |draft: &Path| OpenOptions::new().write(true).create_new(true).open(draft);
    tempfile::Builder::new().prefix(".rxva-").suffix(".part").make_in(folder_of(path), create)
}

fn replace(path: &Path, draft: NamedTempFile) -> io::Result<()> {
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
