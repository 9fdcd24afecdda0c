//! Makes the loader find and enable the layer, with nothing installed.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use tilelint_core::LAYER_NAME;

use crate::carried;
use crate::manifest::{self, Activation, manifest};

/// Writes the library and a manifest under `scratch`, and points the command's environment at them.
pub fn switch_on(command: &mut Command, scratch: &Path) -> Result<()> {
    let directory = scratch.join("layer");
    let library = directory.join(carried::FILE_NAME);
    let manifest = manifest(Activation::Explicit, &library)?;
    fs::create_dir(&directory)
        .and_then(|()| fs::write(&library, carried::LIBRARY))
        .and_then(|()| fs::write(directory.join(manifest::FILE_NAME), manifest))
        .with_context(|| format!("cannot write the layer to {}", directory.display()))?;

    // VK_LAYER_PATH hides the system's layers, and makes the loader ignore VK_ADD_LAYER_PATH.
    let search_path = if env::var_os("VK_LAYER_PATH").is_some() { "VK_LAYER_PATH" } else { "VK_ADD_LAYER_PATH" };
    add_to_list(command, search_path, directory)?;
    add_to_list(command, "VK_INSTANCE_LAYERS", LAYER_NAME.into())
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
