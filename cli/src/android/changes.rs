//! The changes that a run makes to the device, and how to undo them.
//!
//! The GPU debug settings survive a reboot, and an app whose named layer is missing cannot start Vulkan. So their old
//! values are saved on the device before they are touched, where `clean` finds them after a pulled cable, even from
//! another computer.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use tilelint_core::LAYER_NAME;
use tilelint_core::settings::{ANDROID_REPORT_FILE, ANDROID_SAVE_REQUEST_FILE, ANDROID_SETTINGS_FILE};

use super::adb::Device;
use super::app::App;
use super::library;
use crate::say;

const ENABLE: &str = "enable_gpu_debug_layers";
const APP: &str = "gpu_debug_app";
const LAYERS: &str = "gpu_debug_layers";
/// The one place that both adb and an app can reach.
const STAGING: &str = "/data/local/tmp";
const RECORD: &str = "/data/local/tmp/tilelint-undo.json";
const COPIED_IN: [&str; 2] = [library::FILE_NAME, ANDROID_SETTINGS_FILE];

#[derive(Serialize, Deserialize)]
struct Before {
    package: String,
    #[serde(default)]
    user: u32,
    settings: BTreeMap<String, Option<String>>,
}

pub struct Changes<'a> {
    app: &'a App<'a>,
    before: Before,
}

impl<'a> Changes<'a> {
    pub fn begin(device: &Device, app: &'a App) -> Result<Self> {
        if let Some(earlier) = Before::saved(device)? {
            say("tilelint: undoing what an earlier run left on the device");
            earlier.restore(device)?;
        }
        let before = Before::now(device, &app.package, app.user)?;
        device.write(RECORD, &serde_json::to_string(&before)?)?;
        Ok(Self { app, before })
    }

    pub fn enable(&self, library: &Path, settings: &str) -> Result<()> {
        let App { device, package, .. } = self.app;
        device.push(library, &staged(library::FILE_NAME))?;
        device.write(&staged(ANDROID_SETTINGS_FILE), settings)?;
        for name in COPIED_IN {
            device.shell(&["chmod", "644", &staged(name)])?;
            self.app.copy_in(&staged(name), name)?;
        }
        // Layers that the user has switched on for this app stay on.
        let was = |name: &str| self.before.settings.get(name).and_then(Option::as_deref);
        let others = was(LAYERS).filter(|_| was(APP) == Some(package) && was(ENABLE) == Some("1"));
        let layers: Vec<_> = [LAYER_NAME].into_iter().chain(other_layers(others.unwrap_or_default())).collect();
        [(LAYERS, &*layers.join(":")), (APP, package), (ENABLE, "1")]
            .into_iter()
            .try_for_each(|(name, value)| put(device, name, Some(value)))
    }

    pub fn undo(self) -> Result<()> {
        self.before.restore(self.app.device)
    }

    /// Returns whether there was anything to undo. With no record, it takes just this layer out of the settings.
    pub fn clean(device: &Device) -> Result<bool> {
        let before = match Before::saved(device)? {
            Some(before) => Some(before),
            None => Before::now(device, "", device.current_user()?)?.without_this_layer(),
        };
        before.map(|before| before.restore(device)).transpose().map(|restored| restored.is_some())
    }
}

impl Drop for Changes<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let _ = self.before.restore(self.app.device);
        }
    }
}

impl Before {
    fn now(device: &Device, package: &str, user: u32) -> Result<Self> {
        let read = |name: &str| {
            let value = device.shell(&["settings", "get", "global", name])?;
            Ok((name.to_owned(), Some(value).filter(|value| value != "null")))
        };
        Ok(Self {
            package: package.to_owned(),
            user,
            settings: [ENABLE, APP, LAYERS].into_iter().map(read).collect::<Result<_>>()?,
        })
    }

    /// A truncated record was still being written, so no setting had been changed yet.
    fn saved(device: &Device) -> Result<Option<Self>> {
        let reply = device.ask(&["cat", RECORD])?;
        Ok(serde_json::from_str(&reply.text).ok().filter(|_| reply.is_ok))
    }

    fn without_this_layer(mut self) -> Option<Self> {
        let layers =
            self.settings.get(LAYERS)?.clone().filter(|layers| layers.split(':').any(|it| it == LAYER_NAME))?;
        self.package = self.settings.get(APP)?.clone().unwrap_or_default();
        match other_layers(&layers).collect::<Vec<_>>().join(":") {
            others if others.is_empty() => self.settings.values_mut().for_each(|value| *value = None),
            others => drop(self.settings.insert(LAYERS.into(), Some(others))),
        }
        Some(self)
    }

    /// The record is deleted last, so that an interrupted restore can be run again.
    fn restore(&self, device: &Device) -> Result<()> {
        // Restore only the settings that differ, so that a device which refused the change is not asked again.
        let now = Self::now(device, &self.package, self.user)?;
        for name in [ENABLE, APP, LAYERS].into_iter().filter(|&name| now.settings.get(name) != self.settings.get(name))
        {
            put(device, name, self.settings.get(name).and_then(Option::as_deref))?;
        }
        // If the earlier settings name this layer, they still need its library.
        let is_still_named =
            self.settings.get(LAYERS).is_some_and(|it| it.as_ref().is_some_and(|it| it.contains(LAYER_NAME)));
        let library = (!is_still_named).then_some(library::FILE_NAME);
        let files = [ANDROID_SETTINGS_FILE, ANDROID_REPORT_FILE, ANDROID_SAVE_REQUEST_FILE].into_iter().chain(library);
        // This may fail: the app may have been uninstalled since.
        App { device, package: self.package.clone(), user: self.user }.try_to_remove(&files.collect::<Vec<_>>())?;
        let [library, settings] = COPIED_IN.map(staged);
        device.shell(&["rm", "-f", &library, &settings, RECORD]).map(drop)
    }
}

fn other_layers(list: &str) -> impl Iterator<Item = &str> {
    list.split(':').filter(|layer| !layer.is_empty() && *layer != LAYER_NAME)
}

fn put(device: &Device, name: &str, value: Option<&str>) -> Result<()> {
    let reply = match value {
        Some(value) => device.ask(&["settings", "put", "global", name, value])?,
        None => device.ask(&["settings", "delete", "global", name])?,
    };
    ensure!(
        !reply.errors.contains("WRITE_SECURE_SETTINGS"),
        "the device does not let adb change settings. In its developer options, switch on \"USB debugging (Security \
         settings)\" (Xiaomi) or \"Disable permission monitoring\" (Oppo, OnePlus, Realme)"
    );
    ensure!(reply.is_ok, "cannot change the device's setting {name}: {}", reply.text);
    Ok(())
}

fn staged(name: &str) -> String {
    format!("{STAGING}/{name}")
}
