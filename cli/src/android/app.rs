//! A debuggable app on the device.

use anyhow::{Context, Result, bail, ensure};
use tilelint_core::report::text::printable;

use super::adb::Device;
use crate::say;

/// The intent that a tap on the app's icon sends.
const LAUNCH: [&str; 4] = ["-a", "android.intent.action.MAIN", "-c", "android.intent.category.LAUNCHER"];

pub struct App<'a> {
    pub device: &'a Device,
    pub package: String,
}

pub fn check_name(package: &str) -> Result<()> {
    let is_part = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_alphabetic())
            && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    ensure!(package.split('.').all(is_part), "\"{package}\" is not a package name, such as com.example.game");
    Ok(())
}

impl<'a> App<'a> {
    pub fn find(device: &'a Device, package: &str) -> Result<Self> {
        if !device.ask(&["pm", "path", package])?.text.starts_with("package:") {
            bail!("{package} is not installed. Install it, or find its name with `adb shell pm list packages`");
        }
        let access = device.ask(&["run-as", package, "id"])?;
        ensure!(
            access.is_ok,
            "{package} is not debuggable ({}). Install a build with android:debuggable=\"true\", or follow \
             docs/android.md for a rooted device",
            access.text
        );
        Ok(Self { device, package: package.to_owned() })
    }

    /// An app with no native libraries runs with the device's first.
    pub fn abi(&self) -> Result<String> {
        let facts = self.device.shell(&["dumpsys", "package", &self.package])?;
        match facts.split_whitespace().find_map(|fact| fact.strip_prefix("primaryCpuAbi=")) {
            Some(abi) if abi != "null" => Ok(abi.to_owned()),
            _ => self.device.shell(&["getprop", "ro.product.cpu.abi"]),
        }
    }

    /// The component to start.
    pub fn activity(&self, class: Option<&str>) -> Result<String> {
        if let Some(class) = class {
            return Ok(if class.contains('/') { class.to_owned() } else { format!("{}/{class}", self.package) });
        }
        // `resolve-activity` would answer with the system's chooser for an app that has several, as debug builds do.
        let query = [&["cmd", "package", "query-activities", "--components"], &LAUNCH[..], &[&self.package]].concat();
        let (found, prefix) = (self.device.ask(&query)?.text, format!("{}/", self.package));
        let all: Vec<_> = found.lines().map(str::trim).filter(|line| line.starts_with(&prefix)).collect();
        // Libraries add theirs from their own Java packages, which are not abbreviated to a dot.
        let chosen = all.iter().find(|component| component.contains("/.")).or(all.first());
        let chosen =
            chosen.with_context(|| format!("{} has no launcher activity. Name one with --activity", self.package))?;
        if all.len() > 1 {
            say(&printable(&format!("tilelint: starting {chosen}; --activity chooses among {}", all.join(", "))));
        }
        Ok((*chosen).to_owned())
    }

    /// With an action, since apps read it without a check for null.
    pub fn start(&self, activity: &str) -> Result<()> {
        let reply = self.device.ask(&[&["am", "start"], &LAUNCH[..], &["-n", activity]].concat())?;
        ensure!(reply.is_ok, "cannot start {activity}: {}", reply.text);
        // Older versions of `am` report a failure only in words.
        match reply.errors.lines().chain(reply.text.lines()).find_map(|line| line.strip_prefix("Error: ")) {
            Some(cause) => bail!("cannot start {activity}: {cause}"),
            None => Ok(()),
        }
    }

    pub fn stop(&self) -> Result<()> {
        self.device.shell(&["am", "force-stop", &self.package]).map(drop)
    }

    /// Many games render in a process such as `com.example.game:main`, which `pidof` would miss.
    pub fn is_running(&self) -> Result<bool> {
        let names = self.device.shell(&["ps", "-A", "-w", "-o", "NAME"])?;
        Ok(names.lines().any(|name| name.trim().split(':').next() == Some(&self.package)))
    }

    /// This and those below take names within its data directory.
    pub fn copy_in(&self, from: &str, name: &str) -> Result<()> {
        self.remove(&[name])?;
        self.device.shell(&["run-as", &self.package, "cp", from, name]).map(drop)
    }

    pub fn remove(&self, names: &[&str]) -> Result<()> {
        self.device.shell(&[&["run-as", &self.package, "rm", "-f"], names].concat()).map(drop)
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        // `exec-out` has no exit status, and would hand over the error message as the file.
        let exists = self.device.ask(&["run-as", &self.package, "ls", name])?.is_ok;
        exists.then(|| self.device.output(&["run-as", &self.package, "cat", name])).transpose()
    }
}
