//! The state of the fake Android device behind `fake-adb`: a folder with a small file for each fact.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

pub const SERIAL: &str = "R58M123";
pub const PACKAGE: &str = "com.example.game";

pub struct Phone(PathBuf);

impl Phone {
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self(folder.into())
    }

    /// One authorized device, with a debuggable app that renders and then stays open.
    pub fn set_up(&self) {
        ["settings", "tmp", "data"].into_iter().for_each(|folder| fs::create_dir_all(self.path(folder)).unwrap());
        self.set("devices", &format!("{SERIAL}\tdevice\n"));
        for (fact, value) in [
            ("ro.build.version.sdk", "34"),
            ("ro.product.cpu.abi", "arm64-v8a"),
            ("abi", "x86_64"),
            ("debuggable", ""),
            ("app-options", "hang"),
            ("logcat", ""),
            ("launchers", ".Main$Launcher"),
            ("process", PACKAGE),
            ("user", "0"),
            ("current-user", "0"),
            ("properties", ""),
            ("crashes", ""),
        ] {
            self.set(fact, value);
        }
    }

    pub fn path(&self, fact: &str) -> PathBuf {
        self.0.join(fact)
    }

    pub fn get(&self, fact: &str) -> Option<String> {
        fs::read_to_string(self.path(fact)).ok()
    }

    pub fn set(&self, fact: &str, value: &str) {
        fs::write(self.path(fact), value).unwrap();
    }

    /// Returns whether it was set.
    pub fn unset(&self, fact: &str) -> bool {
        fs::remove_file(self.path(fact)).is_ok()
    }

    /// The process id of the app, while it runs.
    pub fn app(&self) -> Option<i32> {
        let pid = self.get("pid")?.parse().ok()?;
        fs::read_link(format!("/proc/{pid}/exe")).ok()?.ends_with("android-app").then_some(pid)
    }

    /// The settings with their values, and the files, that a run must leave as it found them.
    pub fn lasting_state(&self) -> BTreeMap<String, Option<String>> {
        let names = |folder: &'static str| {
            fs::read_dir(self.path(folder))
                .unwrap()
                .map(move |entry| format!("{folder}/{}", entry.unwrap().file_name().display()))
        };
        ["settings", "tmp", "data"].into_iter().flat_map(names).map(|name| (name.clone(), self.get(&name))).collect()
    }
}
