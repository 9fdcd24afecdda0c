//! On Windows the loader finds manifests through the registry.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use windows_registry::{CURRENT_USER, LOCAL_MACHINE};

use crate::manifest::Activation;

fn key(activation: Activation) -> &'static str {
    match activation {
        Activation::Explicit => r"SOFTWARE\Khronos\Vulkan\ExplicitLayers",
        Activation::Implicit => r"SOFTWARE\Khronos\Vulkan\ImplicitLayers",
    }
}

/// A value of 0 means that the layer may be used.
pub fn add(activation: Activation, manifest: &Path) -> Result<()> {
    let added = CURRENT_USER.create(key(activation)).and_then(|key| key.set_u32(manifest.to_string_lossy(), 0));
    added.with_context(|| format!("cannot write to HKEY_CURRENT_USER\\{}", key(activation)))
}

pub fn remove(activation: Activation, manifest: &Path) -> Result<()> {
    let name = manifest.to_string_lossy();
    let removed = CURRENT_USER.create(key(activation)).and_then(|key| match key.get_u32(&name) {
        Ok(_) => key.remove_value(&name),
        Err(_) => Ok(()),
    });
    removed.with_context(|| format!("cannot write to HKEY_CURRENT_USER\\{}", key(activation)))
}

/// The registered manifests of all layers with this kind of activation.
pub fn manifests(activation: Activation) -> Vec<PathBuf> {
    let keys: Vec<_> =
        [CURRENT_USER, LOCAL_MACHINE].into_iter().filter_map(|hive| hive.open(key(activation)).ok()).collect();
    keys.iter().filter_map(|key| key.values().ok()).flatten().map(|(name, _)| name.into()).collect()
}
