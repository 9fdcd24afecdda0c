//! Manifests for the layers and the driver of a test run.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::artifacts::built;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Tilelint,
    FakePhone,
    Khronos,
}

impl Layer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tilelint => tilelint_core::LAYER_NAME,
            Self::FakePhone => "VK_LAYER_TILELINT_fake_phone",
            Self::Khronos => "VK_LAYER_KHRONOS_validation",
        }
    }

    /// Writes the manifest into a new folder below `parent`, and returns that folder.
    ///
    /// A folder for each fixes their order: some loaders stack `VK_INSTANCE_LAYERS` in the order of discovery.
    pub fn install(self, parent: &Path) -> PathBuf {
        let manifest = match self {
            Self::Tilelint => self.manifest("libVkLayer_tilelint.so"),
            Self::FakePhone => self.manifest("libVkLayer_tilelint_fake_phone.so"),
            Self::Khronos => fs::read_to_string(khronos()).unwrap(),
        };
        let folder = parent.join(self.name());
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("manifest.json"), manifest).unwrap();
        folder
    }

    fn manifest(self, library: &str) -> String {
        let layer = json!({
            "name": self.name(),
            "type": "GLOBAL",
            "library_path": built(library),
            "api_version": "1.4.305",
            "implementation_version": "1",
            "description": "Under test",
        });
        json!({"file_format_version": "1.2.0", "layer": layer}).to_string()
    }
}

/// Writes the manifest of the fake phone's own driver into `folder`.
pub(crate) fn null_driver_manifest(folder: &Path) -> PathBuf {
    let driver = json!({"library_path": built("libVkLayer_tilelint_fake_phone.so"), "api_version": "1.3.0"});
    let path = folder.join("null-driver.json");
    fs::write(&path, json!({"file_format_version": "1.0.0", "ICD": driver}).to_string()).unwrap();
    path
}

pub(crate) fn lavapipe() -> PathBuf {
    system_manifest("icd.d", "lvp_icd")
}

/// The libraries of lavapipe and the Khronos layer, as their manifests name them.
#[cfg(unix)]
pub(crate) fn system_libraries() -> [String; 2] {
    [(lavapipe(), "ICD"), (khronos(), "layer")].map(|(manifest, kind)| {
        let manifest: serde_json::Value = serde_json::from_slice(&fs::read(manifest).unwrap()).unwrap();
        manifest[kind]["library_path"].as_str().unwrap().to_owned()
    })
}

fn khronos() -> PathBuf {
    system_manifest("explicit_layer.d", "VkLayer_khronos_validation")
}

fn system_manifest(folder: &str, prefix: &str) -> PathBuf {
    ["/usr/local/share/vulkan", "/usr/share/vulkan", "/etc/vulkan"]
        .iter()
        .filter_map(|root| fs::read_dir(Path::new(root).join(folder)).ok())
        .flatten()
        .map(|entry| entry.unwrap())
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix))
        .map(|entry| entry.path())
        // Some systems keep a manifest for each architecture.
        .max_by_key(|path| path.to_string_lossy().contains(std::env::consts::ARCH))
        .unwrap_or_else(|| panic!("no {prefix} manifest on this system; run scripts/setup test"))
}
