//! `tilelint install`, `uninstall` and `doctor`.

pub mod doctor;
#[cfg(windows)]
mod registry;

use std::io::{ErrorKind, Write};
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail};
use tilelint_core::LAYER_NAME;
use tilelint_core::text::printable;

use crate::manifest::{self, Activation, manifest};
use crate::{carried, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// Use DIR/lib and DIR/share/vulkan instead of your own data directory
    #[arg(long, value_name = "DIR")]
    prefix: Option<PathBuf>,
}

/// Where an installation's files are.
struct Layout {
    library: PathBuf,
    data: PathBuf,
}

impl Layout {
    fn new(prefix: Option<&Path>) -> Result<Self> {
        if let Some(prefix) = prefix {
            let prefix = without_parent_steps(prefix).context("--prefix")?;
            return Ok(Self { library: prefix.join("lib").join(carried::FILE_NAME), data: prefix.join("share") });
        }
        let directory = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
        let data = match cfg!(windows) {
            true => directory("LOCALAPPDATA"),
            false => directory("XDG_DATA_HOME").or_else(|| Some(directory("HOME")?.join(".local/share"))),
        };
        let data = data.context("the environment names no home directory; give --prefix")?;
        Ok(Self { library: data.join("tilelint").join(carried::FILE_NAME), data })
    }

    fn manifest(&self, activation: Activation) -> PathBuf {
        self.data.join("vulkan").join(activation.folder()).join(manifest::FILE_NAME)
    }

    /// The receipt marks the installation as this command's, and lists the library and the directories that it created.
    fn receipt(&self) -> PathBuf {
        self.data.join("tilelint").join("installed.json")
    }

    /// The files in the order of writing, since a manifest must never name a library that is not there.
    fn files(&self) -> [PathBuf; 4] {
        [self.receipt(), self.library.clone(), self.manifest(Activation::Explicit), self.manifest(Activation::Implicit)]
    }

    /// `--prefix ~/.local` and no prefix share their manifests and receipt, and each has its own library.
    fn libraries(&self) -> [PathBuf; 2] {
        [self.data.join("tilelint"), self.data.with_file_name("lib")].map(|folder| folder.join(carried::FILE_NAME))
    }

    fn made(&self) -> Vec<PathBuf> {
        fs::read(self.receipt()).ok().and_then(|json| serde_json::from_slice(&json).ok()).unwrap_or_default()
    }
}

/// Makes the path absolute and removes `..`, since a manifest must stay valid after the working directory is deleted.
fn without_parent_steps(path: &Path) -> Result<PathBuf> {
    let mut direct = PathBuf::new();
    for component in std::path::absolute(path)?.components() {
        if component == Component::ParentDir {
            direct = direct.canonicalize().unwrap_or(direct);
            direct.pop();
        } else {
            direct.push(component);
        }
    }
    Ok(direct)
}

pub fn install(arguments: &Arguments) -> Result<i32> {
    let layout = Layout::new(arguments.prefix.as_deref())?;
    let [explicit, implicit] = Activation::BOTH.map(|activation| manifest(activation, &layout.library));
    let (explicit, implicit, files) = (explicit?, implicit?, layout.files());
    let mut made = layout.made();
    made.push(layout.library.clone());
    made.extend(
        files.iter().flat_map(|file| file.ancestors().skip(1)).filter(|path| !path.exists()).map(Path::to_owned),
    );
    made.sort();
    made.dedup();

    let contents = [&serde_json::to_vec_pretty(&made)?, carried::LIBRARY, explicit.as_bytes(), implicit.as_bytes()];
    for (file, contents) in files.iter().zip(contents) {
        replace(file, contents).with_context(|| format!("cannot write {}", file.display()))?;
    }
    #[cfg(windows)]
    Activation::BOTH.into_iter().try_for_each(|activation| registry::add(activation, &layout.manifest(activation)))?;

    let mut lines: Vec<_> = files[1..].iter().map(|file| format!("wrote {}", shown(file))).collect();
    if cfg!(unix) && !doctor::data_directories().contains(&layout.data) {
        lines.push(format!("The loader does not look there: add {} to XDG_DATA_DIRS.", shown(&layout.data)));
    }
    lines
        .push(format!("Switch it on with TILELINT=1 or VK_INSTANCE_LAYERS={LAYER_NAME}. `tilelint doctor` checks it."));
    print(&lines.join("\n"))
}

pub fn uninstall(arguments: &Arguments) -> Result<i32> {
    let layout = Layout::new(arguments.prefix.as_deref())?;
    if !layout.receipt().exists() {
        if let Some(foreign) = layout.files().iter().find(|file| file.exists()) {
            bail!("{} was not written by `tilelint install`, so it stays", foreign.display());
        }
        return print(&format!("tilelint is not installed under {}.", shown(&layout.data)));
    }
    #[cfg(windows)]
    Activation::BOTH
        .into_iter()
        .try_for_each(|activation| registry::remove(activation, &layout.manifest(activation)))?;

    let (made, mut lines) = (layout.made(), Vec::new());
    let mut files = layout.files().to_vec();
    files.splice(1..1, layout.libraries().into_iter().filter(|library| made.contains(library)));
    for file in files.iter().rev() {
        match fs::remove_file(file) {
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            removed => removed.with_context(|| format!("cannot remove {}", file.display()))?,
        }
        lines.push(format!("removed {}", shown(file)));
    }
    remove_retired(&layout.library);
    // Removing a directory that now holds other files fails, which is intended.
    made.iter().rev().for_each(|directory| drop(fs::remove_dir(directory)));
    print(&lines.join("\n"))
}

/// Replaces the file by a rename, so that a running program keeps the library that it has mapped.
fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    let directory = path.parent().context("it has no directory")?;
    fs::create_dir_all(directory)?;
    let mut file = tempfile::Builder::new().prefix(".tilelint-").tempfile_in(directory)?;
    file.write_all(contents)?;
    #[cfg(unix)]
    file.as_file().set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o644))?;
    // Windows lets a loaded library be renamed, but not replaced or removed.
    if cfg!(windows) && path.ends_with(carried::FILE_NAME) && path.exists() {
        fs::rename(path, path.with_extension(format!("{}.{RETIRED}", std::process::id())))?;
        remove_retired(path);
    }
    file.persist(path)?;
    Ok(())
}

const RETIRED: &str = "tilelint-retired";

/// Removes replaced libraries. One that is still loaded stays until the next time.
fn remove_retired(library: &Path) {
    let siblings = library.parent().and_then(|directory| fs::read_dir(directory).ok()).into_iter().flatten().flatten();
    let retired = siblings.map(|entry| entry.path()).filter(|path| path.extension().is_some_and(|it| it == RETIRED));
    retired.for_each(|path| drop(fs::remove_file(path)));
}

fn shown(path: &Path) -> String {
    printable(&path.display().to_string())
}
