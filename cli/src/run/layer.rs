//! Makes the loader find and enable the layer, with nothing installed.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use tilelint_core::LAYER_NAME;

use crate::manifest::{self, Activation, manifest};

/// Writes a manifest under `scratch` and points the command's environment at it.
pub fn switch_on(command: &mut Command, scratch: &Path) -> Result<()> {
    let library = library()?;
    let library =
        library.to_str().with_context(|| format!("a manifest cannot name {}: not UTF-8", library.display()))?;
    let directory = scratch.join("layer");
    fs::create_dir(&directory)
        .and_then(|()| fs::write(directory.join(manifest::FILE_NAME), manifest(Activation::Explicit, library)))
        .with_context(|| format!("cannot write a manifest in {}", directory.display()))?;

    // VK_LAYER_PATH hides the system's layers, and makes the loader ignore VK_ADD_LAYER_PATH.
    let search_path = if env::var_os("VK_LAYER_PATH").is_some() { "VK_LAYER_PATH" } else { "VK_ADD_LAYER_PATH" };
    add_to_list(command, search_path, directory)?;
    add_to_list(command, "VK_INSTANCE_LAYERS", LAYER_NAME.into())
}

fn library() -> Result<PathBuf> {
    let executable = env::current_exe().context("cannot tell where the tilelint executable is")?;
    let library = executable.with_file_name(format!("{DLL_PREFIX}VkLayer_tilelint{DLL_SUFFIX}"));
    ensure!(library.is_file(), "{} is missing; `cargo build --release` makes it", library.display());
    Ok(library)
}

/// A new item goes first, which is nearest to the application. One that the user listed keeps its place.
fn add_to_list(command: &mut Command, variable: &str, item: PathBuf) -> Result<()> {
    let list = env::var_os(variable).unwrap_or_default();
    let mut items: Vec<PathBuf> = env::split_paths(&list).filter(|item| !item.as_os_str().is_empty()).collect();
    if !items.contains(&item) {
        items.insert(0, item.clone());
    }
    let list = env::join_paths(items).with_context(|| format!("cannot put {} in {variable}", item.display()))?;
    command.env(variable, list);
    Ok(())
}
