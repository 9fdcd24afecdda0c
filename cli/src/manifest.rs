//! The layer's manifests for the desktop loader.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use tilelint_core::gpu::GPUS;
use tilelint_core::report::Level;
use tilelint_core::{LAYER_DESCRIPTION, LAYER_NAME, rules, settings};

pub const FILE_NAME: &str = "VkLayer_tilelint.json";

/// How the layer is enabled. Each way needs its own manifest, since naming an implicit layer does not enable it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activation {
    /// The layer is switched on by `VK_INSTANCE_LAYERS` or `ppEnabledLayerNames`.
    Explicit,
    /// The layer is switched on by `TILELINT=1`.
    Implicit,
}

impl Activation {
    pub const BOTH: [Self; 2] = [Self::Explicit, Self::Implicit];

    pub fn folder(self) -> &'static str {
        match self {
            Self::Explicit => "explicit_layer.d",
            Self::Implicit => "implicit_layer.d",
        }
    }
}

pub fn manifest(activation: Activation, library: &Path) -> Result<String> {
    let library =
        library.to_str().with_context(|| format!("a manifest cannot name {}: not UTF-8", library.display()))?;
    let mut layer = json!({
        "name": LAYER_NAME,
        "type": "GLOBAL",
        "library_path": library,
        "api_version": "1.4.0",
        "implementation_version": "1",
        "description": LAYER_DESCRIPTION,
        "instance_extensions": [{"name": "VK_EXT_layer_settings", "spec_version": "2"}],
        "features": {"settings": form()},
    });
    if activation == Activation::Implicit {
        layer["enable_environment"] = json!({"TILELINT": "1"});
        layer["disable_environment"] = json!({"TILELINT_OFF": "1"});
    }
    Ok(format!("{:#}\n", json!({"file_format_version": "1.2.0", "layer": layer})))
}

/// The settings from which Vulkan Configurator builds its form.
fn form() -> Vec<Value> {
    let choice = |key: &str, description: &str| json!({"key": key, "label": key, "description": description});
    let text = || json!({"type": "STRING", "default": ""});
    let describe = |name: &str| match name {
        "target" => {
            let gpus: Vec<_> = GPUS.iter().map(|gpu| choice(gpu.name, gpu.name)).collect();
            (
                "GPUs to judge for. With none, the real one or a typical set.",
                json!({"type": "FLAGS", "flags": gpus, "default": []}),
            )
        }
        "level" => {
            let levels = Level::ALL.map(|level| choice(level.name(), level.name()));
            (
                "The lowest level that is printed and sent to callbacks.",
                json!({"type": "ENUM", "flags": levels, "default": "warning"}),
            )
        }
        "disable" => {
            let rules: Vec<_> = rules::all().map(|rule| choice(rule.name, rule.summary)).collect();
            ("Rules to switch off.", json!({"type": "FLAGS", "flags": rules, "default": []}))
        }
        "enable" => ("Rules, codes or families to keep on, whatever is disabled.", text()),
        "ignore" => ("RULE:GLOB pairs, matched against object names and debug labels.", text()),
        "frames" => ("The frames to judge, such as 100- to skip loading screens.", text()),
        "log" => ("stderr, none or a file.", json!({"type": "SAVE_FILE", "filter": "*.txt", "default": "stderr"})),
        "report" => (
            "A JSON file, or a directory for one file a process.",
            json!({"type": "SAVE_FILE", "filter": "*.json", "default": ""}),
        ),
        "source" => ("Gives each finding the application's call stack.", json!({"type": "BOOL", "default": true})),
        "trace" => ("Rules that say in the log why they keep quiet about each object.", text()),
        "break" => ("Rules at which to stop in the debugger.", text()),
        "memory-report" => (
            "Adds the driver's own allocations to the report, by enabling VK_EXT_device_memory_report.",
            json!({"type": "BOOL", "default": false}),
        ),
        _ => ("", text()),
    };
    let mut seen = BTreeSet::new();
    let thresholds =
        rules::all().flat_map(|rule| rule.thresholds).filter(|threshold| seen.insert(threshold.name)).map(|it| {
            let range = json!({"min": it.range.start(), "max": it.range.end().min(&(i32::MAX as u64))});
            (it.name, (it.meaning, json!({"type": "INT", "range": range, "default": it.default, "view": "ADVANCED"})))
        });
    let field = |(name, (description, mut field)): (&str, (&str, Value))| {
        let key = name.replace('-', "_");
        field["env"] = format!("TILELINT_{}", key.to_uppercase()).into();
        (field["key"], field["label"], field["description"]) = (key.into(), name.into(), description.into());
        field
    };
    settings::NAMES.into_iter().map(|name| (name, describe(name))).chain(thresholds).map(field).collect()
}

#[cfg(test)]
mod tests {
    use tilelint_core::settings::{Environment, Settings};

    use super::*;

    #[test]
    fn every_setting_is_described_and_its_default_is_accepted() {
        let default = |field: &Value| match &field["default"] {
            Value::String(text) => text.clone(),
            Value::Array(_) => String::new(),
            other => other.to_string(),
        };
        let form = form();
        assert!(form.iter().all(|field| field["description"] != ""), "{form:#?}");
        let pairs: Vec<_> =
            form.iter().map(|field| (field["key"].as_str().unwrap().to_owned(), default(field))).collect();
        let (_, problems) = Settings::load(tilelint_core::rules::catalogue(), &Environment::default(), &pairs);
        assert_eq!(problems.iter().map(ToString::to_string).collect::<Vec<_>>(), [""; 0]);
    }
}
