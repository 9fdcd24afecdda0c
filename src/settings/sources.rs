//! Settings from environment variables and from the application.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::Entry;
use crate::text::spelling;

/// The prefixes of environment variables, in canonical spelling and with the strongest first.
const PREFIXES: [&str; 3] = ["tilelint-", "vk-tilelint-advisor-", "vk-advisor-"];

const PROPERTY_PREFIX: &str = "debug.vulkan.tilelint-advisor.";
/// In an app's data directory: what `tilelint android run` pushes, and where the report goes unless a setting says.
pub const ANDROID_SETTINGS_FILE: &str = "tilelint-settings.txt";
pub const ANDROID_REPORT_FILE: &str = "tilelint-report.json";
/// There too: the command creates it, and the layer removes it once the report is current.
pub const ANDROID_SAVE_REQUEST_FILE: &str = "tilelint-save-request";
/// The `pEngineName` of the instance on which Android may run OpenGL ES.
pub const ANGLE_ENGINE_NAME: &str = "ANGLE";

/// What a process inherits that bears on its settings.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    variables: Vec<(OsString, OsString)>,
    pub(super) working_directory: PathBuf,
    /// `None` anywhere but on Android.
    pub(super) properties: Option<Vec<(String, String)>>,
}

impl Environment {
    pub fn current() -> Self {
        Self {
            variables: env::vars_os().collect(),
            working_directory: env::current_dir().unwrap_or_default(),
            properties: None,
        }
    }

    /// An app's data directory stands in for its working directory, where it could not write.
    pub fn of_android_app(data_directory: PathBuf, properties: Vec<(String, String)>) -> Self {
        Self { working_directory: data_directory, properties: Some(properties), ..Self::current() }
    }

    pub fn set(&mut self, name: &str, value: impl Into<OsString>) {
        self.variables.retain(|(other, _)| other != name);
        self.variables.push((name.into(), value.into()));
    }

    /// An empty variable counts as unset.
    pub(super) fn get(&self, name: &str) -> Option<&OsStr> {
        let (_, value) = self.variables.iter().find(|(other, value)| other == name && !value.is_empty())?;
        Some(value)
    }

    pub(super) fn home(&self) -> Option<&Path> {
        self.get("HOME").map(Path::new)
    }

    /// The application may change its working directory later, and no shell expands the `~` in a file.
    pub(super) fn absolute(&self, path: &OsStr) -> PathBuf {
        match (path.to_str().and_then(|path| path.strip_prefix("~/")), self.home()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.working_directory.join(path),
        }
    }

    /// Strongest first.
    pub(super) fn entries(&self, is_meant_as_setting: impl Fn(&str) -> bool) -> Vec<Entry> {
        let mut ranked = Vec::new();
        for (variable, value) in &self.variables {
            let Some(variable) = variable.to_str() else { continue };
            let canonical = spelling::canonical(variable);
            let Some(rank) = PREFIXES.iter().position(|prefix| canonical.starts_with(prefix)) else { continue };
            let name = &canonical[PREFIXES[rank].len()..];
            // People's scripts have variables such as TILELINT_BIN, and the loader reads TILELINT_OFF.
            if rank == 0 && !is_meant_as_setting(name) {
                continue;
            }
            // The usual spelling wins, so that `tilelint run` can override any other.
            let is_unusual = variable.contains(|character: char| character.is_lowercase() || character == '-');
            let entry = Entry { name: name.to_owned(), value: value.clone(), origin: variable.to_owned() };
            ranked.push(((rank, is_unusual), entry));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let properties = self.properties.iter().flatten().filter_map(|(property, value)| {
            let name = setting_of_property(property)?;
            Some(Entry { name, value: value.into(), origin: format!("the property {property}") })
        });
        ranked.into_iter().map(|(_, entry)| entry).chain(properties).collect()
    }
}

/// The setting that an Android property gives, if it is one of this layer's.
pub fn setting_of_property(property: &str) -> Option<String> {
    spelling::canonical(property).strip_prefix(PROPERTY_PREFIX).map(str::to_owned)
}

/// Strongest first: of two with one name, the later counts.
pub(super) fn application_entries(pairs: &[(String, String)]) -> impl Iterator<Item = Entry> {
    pairs.iter().rev().map(|(name, value)| Entry {
        name: spelling::canonical(name),
        value: value.into(),
        origin: "VK_EXT_layer_settings".into(),
    })
}
