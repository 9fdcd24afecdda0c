//! The layer's manifests for the desktop loader.

use serde_json::json;
use tilelint_core::LAYER_NAME;

pub const FILE_NAME: &str = "VkLayer_tilelint.json";

/// The loader needs one manifest for each: naming an implicit layer does not switch it on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activation {
    /// By `VK_INSTANCE_LAYERS` or `ppEnabledLayerNames`.
    Explicit,
    /// By `TILELINT=1`.
    #[cfg_attr(not(test), expect(dead_code, reason = "only the file in manifests/ is made with it"))]
    Implicit,
}

pub fn manifest(activation: Activation, library_path: &str) -> String {
    let mut layer = json!({
        "name": LAYER_NAME,
        "type": "GLOBAL",
        "library_path": library_path,
        "api_version": "1.4.0",
        "implementation_version": "1",
        "description": "Finds what will be slow on tile-based phone GPUs",
        "instance_extensions": [{"name": "VK_EXT_layer_settings", "spec_version": "2"}],
    });
    if activation != Activation::Explicit {
        layer["enable_environment"] = json!({"TILELINT": "1"});
        layer["disable_environment"] = json!({"TILELINT_OFF": "1"});
    }
    format!("{:#}\n", json!({"file_format_version": "1.2.0", "layer": layer}))
}
