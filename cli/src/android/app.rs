//! A debuggable app on the device.

use anyhow::{Context, Result, bail, ensure};
use tilelint_core::text::printable;

use super::adb::{Device, Reply};
use crate::say;

/// The intent that a tap on the app's icon sends.
const LAUNCH: [&str; 4] = ["-a", "android.intent.action.MAIN", "-c", "android.intent.category.LAUNCHER"];

/// Android gives each of its users this many user ids.
const IDS_A_USER: u32 = 100_000;

pub struct App<'a> {
    pub device: &'a Device,
    pub package: String,
    /// Each of a device's users has a data directory and processes of its own.
    pub user: u32,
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
    pub fn find(device: &'a Device, package: &str, user: u32) -> Result<Self> {
        if !device.ask(&["pm", "path", "--user", &user.to_string(), package])?.text.starts_with("package:") {
            bail!(
                "{package} is not installed for user {user}. Install it, find its name with `adb shell pm list \
                 packages`, or name another user with --user"
            );
        }
        let app = Self { device, package: package.to_owned(), user };
        let access = app.run_as(&["id"], Device::ask)?;
        ensure!(
            access.is_ok,
            "{package} is not debuggable ({}). Install a build with android:debuggable=\"true\", or follow \
             docs/android.md for a rooted device",
            access.text
        );
        Ok(app)
    }

    /// Has `run` start a program as the app, in its data directory.
    fn run_as<T>(&self, program: &[&str], run: impl Fn(&Device, &[&str]) -> T) -> T {
        run(self.device, &[&["run-as", &self.package, "--user", &self.user.to_string()], program].concat())
    }

    /// An app with no native libraries runs with the device's primary ABI.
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
        let user = self.user.to_string();
        let query =
            [&["cmd", "package", "query-activities", "--components", "--user", &user], &LAUNCH[..], &[&self.package]]
                .concat();
        let (found, prefix) = (self.device.ask(&query)?.text, format!("{}/", self.package));
        let all: Vec<_> = found.lines().map(str::trim).filter(|line| line.starts_with(&prefix)).collect();
        // Prefer the app's own activity. Those of libraries are in other Java packages, so they do not start with a
        // dot.
        let chosen = all.iter().find(|component| component.contains("/.")).or(all.first());
        let chosen =
            chosen.with_context(|| format!("{} has no launcher activity. Name one with --activity", self.package))?;
        if all.len() > 1 {
            say(&printable(&format!("tilelint: starting {chosen}; --activity chooses among {}", all.join(", "))));
        }
        Ok((*chosen).to_owned())
    }

    /// The intent has an action, since apps read that without a check for null.
    pub fn start(&self, activity: &str) -> Result<()> {
        let reply = self
            .device
            .ask(&[&["am", "start", "--user", &self.user.to_string()], &LAUNCH[..], &["-n", activity]].concat())?;
        ensure!(reply.is_ok, "cannot start {activity}: {}", reply.text);
        // Older versions of `am` report a failure only in their output, not in the exit status.
        match reply.errors.lines().chain(reply.text.lines()).find_map(|line| line.strip_prefix("Error: ")) {
            Some(cause) => bail!("cannot start {activity}: {cause}"),
            None => Ok(()),
        }
    }

    pub fn stop(&self) -> Result<()> {
        self.device.shell(&["am", "force-stop", "--user", &self.user.to_string(), &self.package]).map(drop)
    }

    /// Many games render in a process such as `com.example.game:main`, which `pidof` would miss.
    fn owns(&self, process: &str) -> bool {
        process.trim().split(':').next() == Some(&self.package)
    }

    pub fn is_running(&self) -> Result<bool> {
        let processes = self.device.shell(&["ps", "-A", "-w", "-o", "UID,NAME"])?;
        let is_users = |id: &str| id.parse::<u32>().is_ok_and(|id| id / IDS_A_USER == self.user);
        let mut processes = processes.lines().filter_map(|line| line.trim().split_once(' '));
        Ok(processes.any(|(id, name)| is_users(id) && self.owns(name)))
    }

    /// Returns the exception, or "Native crash", if one of the app's processes has crashed since `time`. The process
    /// list cannot tell: a crashed process stays while the system's dialog is up, and may be restarted at once.
    pub fn crash_since(&self, time: &str) -> Result<Option<String>> {
        let log = self.device.ask(&["logcat", "-d", "-b", "events", "-v", "raw", "-T", time, "-s", "am_crash"])?.text;
        Ok(log.lines().find_map(|event| match event.split(',').collect::<Vec<_>>()[..] {
            [_, _, process, _flags, exception, ..] if self.owns(process) => Some(exception.to_owned()),
            _ => None,
        }))
    }

    /// File names in this method and the following ones are relative to the app's data directory.
    pub fn copy_in(&self, from: &str, name: &str) -> Result<()> {
        self.remove(&[name])?;
        self.run_as(&["cp", from, name], Device::shell).map(drop)
    }

    pub fn create(&self, name: &str) -> Result<()> {
        self.run_as(&["touch", name], Device::shell).map(drop)
    }

    pub fn remove(&self, names: &[&str]) -> Result<()> {
        let reply = self.try_to_remove(names)?;
        ensure!(reply.is_ok, "cannot remove {} from the app's data directory: {}", names.join(" and "), reply.text);
        Ok(())
    }

    pub fn try_to_remove(&self, names: &[&str]) -> Result<Reply> {
        self.run_as(&[&["rm", "-f"], names].concat(), Device::ask)
    }

    pub fn has(&self, name: &str) -> Result<bool> {
        Ok(self.run_as(&["ls", name], Device::ask)?.is_ok)
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        // `exec-out` has no exit status, and would hand over the error message as the file.
        self.has(name)?.then(|| self.run_as(&["cat", name], Device::output)).transpose()
    }
}
