//! A debuggable app on the device.

use anyhow::{Context, Result, bail, ensure};

use super::adb::Device;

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
            "{package} is not debuggable ({}). Install a build with android:debuggable=\"true\", or use a rooted device",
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
        let launcher = "android.intent.category.LAUNCHER";
        let found =
            self.device.ask(&["cmd", "package", "resolve-activity", "--brief", "-c", launcher, &self.package])?;
        let component = found.text.lines().map(str::trim).rfind(|line| line.starts_with(&format!("{}/", self.package)));
        component
            .map(str::to_owned)
            .with_context(|| format!("{} has no launcher activity. Name one with --activity", self.package))
    }

    pub fn start(&self, activity: &str) -> Result<()> {
        // Older versions of `am` report a failure only in words.
        let reply = self.device.ask(&["am", "start", "-n", activity])?;
        ensure!(reply.is_ok && !reply.text.contains("Error"), "cannot start {activity}: {}", reply.text);
        Ok(())
    }

    pub fn stop(&self) -> Result<()> {
        self.device.shell(&["am", "force-stop", &self.package]).map(drop)
    }

    pub fn is_running(&self) -> Result<bool> {
        Ok(self.device.ask(&["pidof", &self.package])?.is_ok)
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
